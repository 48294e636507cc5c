/* A cluster's spheres with their orbitals: all that is known before there is a grid. */
#pragma once

#include "grid/layout.h"
#include "model/centres.h"
#include "model/results.h"
#include "theory/interstices.h"
#include "theory/orbital.h"

/* Two spheres, or a sphere and an image, whose orbitals overlap. Each pair is listed once. */
typedef struct {
    int spheres[2];
    double offset[3];   /* from the first to the second */
    Quantity energy;    /* of their superposition */
    Quantity slopes[2]; /* with that sphere as the one moved; only with forces or pressure */
} CloudPair;

typedef struct {
    Sphere sphere;
    Orbital orbital; /* with the charge that such a sphere takes alone */
} Kind;

typedef struct {
    const Cluster *cluster;
    int count;               /* of its spheres, for when it is gone */
    bool tapered;            /* its orbitals are those of a box */
    MeanCell cell;           /* in a box of spheres with fixed charges */
    Electrolyte electrolyte; /* as densities, for this cluster */
    /* In a box the orbitals are those of a jellium at the ions' densities between the spheres,
     * `local`. Against a reservoir those go with the Donnan potential `offset`, which is added to
     * the orbitals. */
    Electrolyte local;
    double offset;
    const Orbital **orbitals; /* by sphere */
    int kind_count;
    Kind *kinds;
    double reach; /* of the orbital that goes furthest */
    Neighbours neighbours;
    Centres centres;
    size_t pair_count;
    CloudPair *pairs; /* NULL until clouds_list_pairs */
    bool has_slopes;
} Clouds;

/* Start from a zeroed Clouds. The orbitals of the last cluster are kept if they fit.
 * One that does not converge is reported in `failure`. */
PetscErrorCode clouds_place(Clouds *clouds, const Electrolyte *electrolyte, const Cluster *cluster,
                            Error *failure);
/* The same with the orbitals of open space, even in a box. Use one of the two for any one Clouds.
 */
PetscErrorCode clouds_place_in_bulk(Clouds *clouds, const Electrolyte *electrolyte,
                                    const Cluster *cluster, Error *failure);
PetscErrorCode clouds_destroy(Clouds *clouds);

/* What a solver's grids must resolve. `balls` has room for the spheres. */
Scene clouds_scene(const Clouds *clouds, const int ranks[3], Ball *balls);

/* The ranks share the work. Does nothing if they are listed already. */
PetscErrorCode clouds_list_pairs(Clouds *clouds, MPI_Comm comm, bool slopes);
/* The part of a subset's energy that needs no grid, besides the self-energies. */
Quantity clouds_superposition(const Clouds *clouds, Subset subset);
/* The sum of the sizes of the self-energies, which is the scale of the terms that cancel. */
double clouds_energy_scale(const Clouds *clouds, Subset subset);
/* The largest part of it that one sphere has. */
double clouds_largest_energy(const Clouds *clouds);
/* Of the orbitals. */
double clouds_charge(const Clouds *clouds, Subset subset);
/* The sum of the orbitals and the offset. */
double clouds_potential(const Clouds *clouds, const double position[3]);
