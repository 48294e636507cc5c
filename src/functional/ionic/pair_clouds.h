/* The pair orbitals of a whole cluster, for drawing its fields. */
#pragma once

#include "functional/ionic/clouds.h"
#include "functional/pair/placed.h"

/* The first sphere is where the cluster has it, and the second may be an image. */
typedef struct {
    int spheres[2];
    double second[3];
} PairPlace;

/* A pair as one of its spheres sees it, with that sphere at the origin. */
typedef struct {
    PlacedPair placed;
    int side, partner;
    double offset[3]; /* of the partner */
} PairEnd;

typedef struct {
    const Clouds *clouds;
    Sphere *spheres; /* the cluster's, with a field in every interior */
    int solution_count;
    PairSolution *solutions;
    int *starts; /* of each sphere's ends, and then their end */
    PairEnd *ends;
} PairClouds;

PetscErrorCode pair_clouds_create(const Clouds *clouds, int count, const PairPlace *places,
                                  int degree, PairClouds *pairs);
PetscErrorCode pair_clouds_destroy(PairClouds *pairs);

/* The potential anywhere, with the orbitals. */
double pair_clouds_potential(const PairClouds *pairs, const double position[3]);
/* At an offset from a sphere's centre that is on its surface: the potential, and the charge per
 * area times the sphere's whole area. */
void pair_clouds_contact(const PairClouds *pairs, int sphere, const double offset[3],
                         double *potential, double *charge);
