/* Sums the many-body expansion of a point to the job's tolerance. Every term starts as an error of
 * its estimated size. In each round, the terms that are most to blame for an error bar that is too
 * wide are solved, or solved more finely. */
#pragma once

#include "study/expansion/tally.h"

typedef struct {
    MPI_Comm comm;          /* its ranks share the pairs and the multiplets */
    double memory;          /* bytes, for all of them */
    double grid_memory;     /* for a group's grid */
    const double *ceilings; /* as for refine_point */
    const char *label;
} Summation;

/* Fills the point's result. */
PetscErrorCode series_sum(const Point *point, const Summation *summation, Series *series);
