/* A job's points, one after another, on the functional that its model calls for. */
#pragma once

#include "functional/functional.h"
#include "model/results.h"

typedef struct {
    const Job *job;
    Team team;
    Functional *functional;
    Cluster cluster; /* of the point in hand */
    double memory;   /* bytes that a solve may take */
} Study;

/* The largest solve that the job needs even if no point has to be refined further. */
typedef struct {
    int point, solves;
    double resolution;
    Cost cost;
} Plan;

PetscErrorCode study_create(MPI_Comm comm, const Job *job, Study *study);
PetscErrorCode study_destroy(Study *study);

PetscErrorCode study_plan(Study *study, Plan *plan);
/* Afterward the functional holds the point's solution, unless the result's numbers are NaN.
 * `ceilings` is as for refine_point. */
PetscErrorCode study_solve(Study *study, int index, const double *ceilings, PointResult *result);
