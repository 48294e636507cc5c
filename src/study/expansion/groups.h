/* Where layers are thick and three spheres are close, the expansion converges slowly and the grid
 * is fast. Spheres that such triplets join form a group, which is solved whole on a grid of its
 * own. Its energy stands for all terms within it. */
#pragma once

#include "study/expansion/terms.h"
#include "study/point.h"

typedef struct {
    Configuration configuration; /* its spheres, in the cluster's frame */
    int *spheres;                /* their numbers in the cluster */
    double accuracy;             /* that it was solved for, or 0 */
    PointResult result;
} Group;

typedef struct {
    int count;
    Group *groups;
    int *group_of; /* by sphere; -1 for none */
} Groups;

/* Whether a sphere's layer is thick enough for that. */
bool grid_is_fast(double kappa, double radius);

/* Joins the spheres of every thick triplet that is larger than `least` kT. */
PetscErrorCode groups_find(const Terms *terms, double least, Groups *groups);
PetscErrorCode groups_destroy(Groups *groups);
/* Whether one group has all these members. */
bool groups_hold(const Groups *groups, int count, const Member *members);

/* These use the whole point's functional and ranks, and leave the functional on no cluster. */
PetscErrorCode group_cost(const Point *whole, Group *group, Cost *cost);
PetscErrorCode group_solve(const Point *whole, double memory, const char *label, Group *group);
