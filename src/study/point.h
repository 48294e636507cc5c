/* One configuration on one grid: every subset that it needs, solved and differenced. */
#pragma once

#include "functional/functional.h"
#include "study/numbers.h"

typedef struct {
    const Job *job;
    const Configuration *configuration;
    Functional *functional;
    const Cluster *cluster;
    PointResult *result; /* its terms are listed, and its forces allocated */
    MPI_Comm across;     /* its ranks take the subsets in turn */
} Point;

/* A result with room for all that the job reports, and every number NaN. Clear it even after a
 * failure. */
Status point_result_start(const Job *job, int index, PointResult *result, Error *error);

/* How close a solve must come to the grid's exact energy, in kT. */
typedef struct {
    double subset, whole;
} Targets;

/* The largest solve at a resolution, with the seconds of all of them, and how many there are. */
PetscErrorCode point_cost(const Point *point, double resolution, Cost *cost, int *solves);

/* What one grid may miss without a ladder of grids showing it. */
typedef struct {
    Quantity *numbers; /* room for all; the size of each value is the least for that number's bar */
    UnseenGap gap;
} BlindSpots;

/* Gives every number at one resolution, with the errors that no grid removes. If a solve fails,
 * the result's reason says why. `label` starts each line of progress. */
PetscErrorCode point_measure(const Point *point, double resolution, Targets targets,
                             const char *label, Quantity *numbers, BlindSpots *blind);
