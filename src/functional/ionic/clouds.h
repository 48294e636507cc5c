/* A cluster's spheres with their orbitals: all that is known before there is a grid. */
#pragma once

#include "grid/petsc_support.h"
#include "model/neighbours.h"
#include "model/results.h"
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
    Electrolyte electrolyte; /* as densities, for this cluster */
    /* In a box the orbitals are those of a jellium at the ions' mean densities, `local`. Against a
     * reservoir those go with the Donnan potential `offset`, which is added to the orbitals. */
    Electrolyte local;
    double offset;
    const Orbital **orbitals; /* by sphere */
    int kind_count;
    Kind *kinds;
    Neighbours neighbours;
    size_t pair_count;
    CloudPair *pairs; /* NULL until clouds_list_pairs */
    bool has_slopes;
} Clouds;

/* Start from a zeroed Clouds. In open space the orbitals of the last cluster are kept if they fit.
 * One that does not converge is reported in `failure`. */
PetscErrorCode clouds_place(Clouds *clouds, const Electrolyte *electrolyte, const Cluster *cluster,
                            Error *failure);
PetscErrorCode clouds_destroy(Clouds *clouds);

/* Does nothing if they are listed already. */
PetscErrorCode clouds_list_pairs(Clouds *clouds, bool slopes);
/* The part of a subset's energy that needs no grid, besides the self-energies. */
Quantity clouds_superposition(const Clouds *clouds, Subset subset);
/* The sum of the sizes of the self-energies, which is the scale of the terms that cancel. */
double clouds_energy_scale(const Clouds *clouds, Subset subset);
/* Of the orbitals. */
double clouds_charge(const Clouds *clouds, Subset subset);
/* The sum of the orbitals and the offset. */
double clouds_potential(const Clouds *clouds, const double position[3]);

/* The mean densities of ions in a box or cell, and the Donnan potential that goes with them. */
Electrolyte local_electrolyte(const Electrolyte *electrolyte, double free_volume, double charge,
                              double *offset);
