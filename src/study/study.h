/* A job's points, one after another, each by the scheme that suits it: a grid around all its
 * spheres, with the functional that the model calls for, or the many-body expansion. */
#pragma once

#include "study/expansion/expansion.h"

typedef struct {
    const Job *job;
    MPI_Comm comm;   /* all that work on the point in hand */
    Team team;       /* those of them that share a grid with this rank */
    MPI_Comm across; /* one rank of each team; they solve different subsets */
    Functional *functional;
    Expansion expansion;
    const Functional *sampler; /* has the fields of the last point */
    Cluster cluster;           /* of the point in hand */
    double memory;             /* bytes that a solve may take */
} Study;

/* The largest solve that the job needs even if no point has to be refined further. Points
 * that do not fit the memory are left out, unless none does. */
typedef struct {
    int point, solves;
    int too_large; /* points that do not fit */
    Scheme scheme;
    double resolution;
    Cost cost;
    double seconds;   /* roughly, for all points on one core, if none is refined further */
    bool interrupted; /* so it is incomplete, and the job is refused */
} Plan;

PetscErrorCode study_create(MPI_Comm comm, const Job *job, Study *study);
/* The same job on some of the ranks, with their share of the memory. `teams` divides their number.
 */
PetscErrorCode study_create_part(const Study *whole, MPI_Comm comm, int teams, Study *part);
PetscErrorCode study_destroy(Study *study);

PetscErrorCode study_plan(Study *study, Plan *plan);
/* A job is refused if none of its points fits. Otherwise those that do not get a warning. */
Status study_refuse_if_too_large(const Study *study, const Plan *plan, Error *error);
/* Afterward the sampler holds the point's fields, unless the result's numbers are NaN.
 * `ceilings` is as for refine_point. */
PetscErrorCode study_solve(Study *study, int index, const double *ceilings, PointResult *result);
