/* One configuration on one grid: every subset that it needs, solved and differenced. */
#pragma once

#include "functional/functional.h"
#include "model/results.h"

typedef struct {
    const Job *job;
    Functional *functional;
    const Cluster *cluster;
    PointResult *result; /* its terms are listed */
} Point;

/* The numbers that a point reports are its scalars and then its terms. */
int point_number_count(const Point *point);
Quantity *point_number(const Point *point, int index);
bool point_reports(const Point *point, int index);
void point_number_name(const Point *point, int index, char name[64]);

/* The most costly solve at a resolution, and how many solves there are. */
PetscErrorCode point_cost(const Point *point, double resolution, Cost *cost, int *solves);

/* Gives every number at one resolution, with the errors that no grid removes. If a solve fails,
 * the result's reason says why. `label` starts each line of progress. */
PetscErrorCode point_measure(const Point *point, double resolution, double target,
                             const char *label, Quantity *numbers);
