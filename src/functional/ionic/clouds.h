/* A cluster's spheres with their orbitals: all that is known before there is a grid. */
#pragma once

#include "grid/petsc_support.h"
#include "model/cluster.h"
#include "theory/orbital.h"

typedef struct {
    Electrolyte electrolyte;
    const Cluster *cluster;
    const Orbital **orbitals; /* by sphere */
    int kind_count;
    Orbital *kinds;           /* one orbital for each radius and charge */
    ioncloud_quantity *pairs; /* superposition energies, computed on first use */
} Clouds;

/* Start from a zeroed Clouds with its electrolyte set. The orbitals of the last cluster are kept
 * if they fit. One that does not converge is reported in `failure`. */
PetscErrorCode clouds_place(Clouds *clouds, const Cluster *cluster, Error *failure);
PetscErrorCode clouds_destroy(Clouds *clouds);

/* The sum of the superposition energies of a subset's pairs. */
PetscErrorCode clouds_superposition(Clouds *clouds, Subset subset, ioncloud_quantity *energy);
