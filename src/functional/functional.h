/* What a study needs of a model: the free energy of a subset of spheres at a resolution, its
 * derivatives, and the fields. Differencing, error bars and output see every model through this. */
#pragma once

#include "grid/layout.h"
#include "model/cluster.h"
#include "model/results.h"

/* The work of one solve, summed over the ranks. */
typedef struct {
    int shape[3]; /* nodes along each axis, after folding by the mirrors */
    double nodes, bytes;
    double seconds; /* on one core, within a factor of a few */
} Cost;

/* PETSc numbers the ghost nodes too, hence the margin. */
static inline bool cost_is_indexable(const Cost *cost) {
    return cost->nodes < PETSC_MAX_INT / 2.;
}

/* A ladder of grids shows an error only by how the values change. These are estimates, from one
 * grid, of errors that can stay the same on all of them. No error bar may be less. */
typedef struct {
    double force, charge, potential;
} UnseenAtSphere;

typedef struct {
    int spheres[2];
    double width;      /* nm */
    double resolution; /* that would resolve it; 0 if there is no such gap */
} UnseenGap;

typedef struct {
    double energy; /* it is a sum over places, so it is differenced as the energy is */
    double pressure;
    UnseenGap gap; /* the one that matters most */
} Unseen;

typedef struct {
    Subset subset;
    double resolution;
    double target; /* kT: how close the energy must come to the grid's exact answer */
    /* What to take from the solution besides. All is for ALL_SPHERES only. */
    bool pressure;
    Force *forces;          /* room for each sphere's, along the user's axes; or NULL */
    SurfaceState *surfaces; /* likewise */
    UnseenAtSphere *unseen; /* likewise, and zeroed */
} Request;

/* The errors leave out the grid's. */
typedef struct {
    bool converged;
    char failure[240]; /* why not */
    Quantity energy;   /* the free energy, less the own energy of the subset's spheres */
    /* Those of the pressure and the scalars after it that the model has. */
    Quantity scalars[SCALAR_COUNT];
    Quantity ion_numbers[MAX_SPECIES];
    Unseen unseen;
    double nodes;
    int newton_steps, linear_steps;
} Solution;

enum {
    MAX_FIELDS = 40
};

/* The arrays of a field output. A name ends in its unit. */
typedef struct {
    int count;
    char names[MAX_FIELDS][64];
    int shown; /* the array that a viewer should colour by */
    /* An array whose integral is known, which tells how well a grid resolves it. A shortfall is
     * judged against the scale, and ignored if that is 0. */
    int conserved;
    double conserved_total, conserved_scale;
} FieldList;

typedef enum {
    ENRICHED_NONE,
    ENRICHED_SOME,
    ENRICHED_ALL /* and energies now converge at a higher order */
} Enrichment;

/* Powers of the spacing at which the grid's error falls: the slowest to allow for, and the usual.
 */
typedef struct {
    double slowest, typical;
} Orders;

typedef struct Functional Functional;

struct Functional {
    Orders orders; /* zero unless they are higher than a second-order scheme's with cut cells */
    /* Turns to a cluster, which must stay alive until the next. Where the model cannot describe
     * it, `failure` gets the reason, and is otherwise left empty. */
    PetscErrorCode (*place)(Functional *self, const Cluster *cluster, Error *failure);
    /* Until the next `place`, uses a scheme that costs more on a grid and converges faster. NULL in
     * a model that has none. */
    PetscErrorCode (*enrich)(Functional *self, Enrichment *outcome);
    /* Undoes that. Neither solves anything, so the two schemes can be costed in turn. */
    PetscErrorCode (*simplify)(Functional *self);
    /* The part of the free energy that is a sum over the spheres and needs no grid. In open space
     * it is that of each sphere alone. */
    Quantity (*own_energy)(const Functional *self);
    /* Of solving a subset, while the solutions of `kept` subsets are remembered. */
    PetscErrorCode (*cost)(const Functional *self, Subset subset, double resolution, int kept,
                           Cost *cost);
    PetscErrorCode (*solve)(Functional *self, const Request *request, Solution *solution);
    /* Whether the term of these spheres is exactly zero, which differencing would blur by rounding.
     * NULL in a model that has no such terms. */
    bool (*term_vanishes)(const Functional *self, Subset spheres);

    /* The rest, but for `destroy`, is NULL in a model without fields. The layout has the spheres
     * with their length scales, in the cluster's frame. */
    const Layout *(*layout)(const Functional *self);
    void (*list_fields)(const Functional *self, FieldList *volume, FieldList *surface);
    /* Sample the last solution for ALL_SPHERES, at positions in the cluster's frame that all ranks
     * give alike. Array f gets values[f * count] onward. */
    PetscErrorCode (*sample_volume)(const Functional *self, int count, const double *positions,
                                    double *values);
    PetscErrorCode (*sample_surface)(const Functional *self, int sphere, int count,
                                     const double *positions, double *values);

    PetscErrorCode (*destroy)(Functional *self);
};
