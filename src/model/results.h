/* What a run finds. A number that a failed solve did not give is NaN. */
#pragma once

#include "model/comparison.h"
#include "model/job.h"

typedef ioncloud_quantity Quantity;
#define NO_QUANTITY ((Quantity){NAN, NAN})

typedef enum {
    FREE_ENERGY,
    INTERACTION,
    RELATIVE_ENERGY,
    PRESSURE,
    MEAN_POTENTIAL,
    RENORMALISED_CHARGE,
    SCREENING_LENGTH,
    FREE_VOLUME_FRACTION,
    SCALAR_COUNT
} Scalar;

typedef struct {
    const char *name, *unit, *meaning;
} ScalarInfo;

extern const ScalarInfo scalar_info[SCALAR_COUNT];

bool job_reports(const Job *job, Scalar scalar);
/* How many species have their number reported: all, in a box or cell against a reservoir. */
int job_reported_species(const Job *job);

typedef struct {
    Subset spheres;
    int congruent; /* the first term whose spheres form the same figure */
    Quantity energy;
    Quantity relative; /* less that at the largest separation, with RELATIVE_ENERGY */
} Term;

typedef struct {
    double value[3]; /* kT/nm */
    double error;    /* of the vector as a whole */
} Force;

typedef struct {
    Quantity charge;    /* e */
    Quantity potential; /* kT/e: the mean over the surface */
} SurfaceState;

/* How a point was solved. */
typedef enum {
    SCHEME_GRID,
    SCHEME_AXISYMMETRIC,
    SCHEME_PAIR_ORBITALS,
    SCHEME_COUNT
} Scheme;

/* As in the JSON and in results.h5. */
extern const char *const scheme_names[SCHEME_COUNT];

typedef struct {
    bool finished; /* the run has dealt with it, well or badly */
    bool converged;
    bool short_of_memory;
    bool has_fields;
    char reason[256]; /* why not */
    Quantity scalars[SCALAR_COUNT];
    Quantity ion_numbers[MAX_SPECIES];
    int sphere_count, term_count;
    Force *forces;          /* by sphere, if asked for */
    SurfaceState *surfaces; /* by sphere, if the charge of any can vary */
    Term *terms;            /* by size, then in dictionary order */
    Comparison response;    /* numbers and notes, but no tables */
    /* The finest grid: its resolution, the nodes of its largest solve and its number of solves. */
    double resolution, nodes;
    int solves;
    Scheme scheme;
    int newton_steps, linear_steps; /* over all solves on all grids */
    double seconds;
} PointResult;

struct ioncloud_results {
    const Job *job;
    int count;         /* up to the last point that is finished */
    int widest;        /* the first of those with the most spheres */
    bool has_surfaces; /* at any point */
    PointResult *points;
    Comparison response; /* what belongs to the job as a whole, once all points are finished */
    Comparison reported; /* each number and note that any point's response has, once */
};

typedef struct ioncloud_results Results;

/* With room for all points, and none finished. NULL if memory runs out. */
Results *results_create(const Job *job);
void results_destroy(Results *results);
/* Takes over what `result` holds, in place of what the point had. */
Status results_put(Results *results, int point, const PointResult *result, Error *error);

static inline const PointResult *results_widest(const Results *results) {
    return &results->points[results->widest];
}

/* The point's term of the same spheres as term `index` of the model; NULL if it has none. */
Term *term_like(const PointResult *point, const PointResult *model, int index);

/* Sets every number to NaN. */
void point_result_blank(PointResult *result);
void point_result_clear(PointResult *result);

/* "v3(0,1,2)" if `separator` is a comma, and otherwise such as "v3_0_1_2". */
void term_name(Subset spheres, char separator, char name[64]);
