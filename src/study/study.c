#include "study/study.h"

#include "functional/ionic/cell.h"
#include "functional/ionic/ionic.h"
#include "study/differencing.h"
#include "study/ladder.h"
#include "study/memory.h"
#include "study/refinement.h"

PetscErrorCode study_create(MPI_Comm comm, const Job *job, Study *study) {
    PetscFunctionBeginUser;
    *study = (Study){.job = job};
    PetscCall(team_create(comm, &study->team));
    PetscCall(memory_available(comm, &study->memory));
    if (job->memory_limit > 0)
        study->memory = fmin(study->memory, job->memory_limit);
    PetscCall(job->boundary == BOUNDARY_CELL
                  ? cell_create(&job->electrolyte, &study->functional)
                  : ionic_create(&study->team, &job->electrolyte, &study->functional));
    PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode study_destroy(Study *study) {
    PetscFunctionBeginUser;
    PetscCall(study->functional->destroy(study->functional));
    cluster_destroy(&study->cluster);
    PetscCall(team_destroy(&study->team));
    PetscFunctionReturn(PETSC_SUCCESS);
}

/* Starts a result with every number NaN. Its reason is set if the point cannot be solved. */
static PetscErrorCode turn_to(Study *study, int index, PointResult *result, Point *point) {
    PetscFunctionBeginUser;
    const Configuration *configuration = &study->job->points[index];
    Error error;
    *point = (Point){study->job, configuration, study->functional, &study->cluster, result};
    *result = (PointResult){.converged = false};
    if (study->job->compute & COMPUTE_FORCES) {
        result->forces = calloc(configuration->count, sizeof(Force));
        PetscCheck(result->forces, PETSC_COMM_SELF, PETSC_ERR_MEM, "out of memory");
    }
    if (configuration_charges_vary(configuration)) {
        result->surfaces = calloc(configuration->count, sizeof(SurfaceState));
        PetscCheck(result->surfaces, PETSC_COMM_SELF, PETSC_ERR_MEM, "out of memory");
    }
    if (study->job->compute & COMPUTE_MANY_BODY)
        CALL_STATUS(terms_create(configuration, &result->term_count, &result->terms, &error),
                    error);
    point_result_blank(study->job, result);
    cluster_destroy(&study->cluster);
    CALL_STATUS(cluster_create(configuration, true, &study->cluster, &error), error);
    PetscCall(study->functional->place(study->functional, &study->cluster, &error));
    append(result->reason, sizeof result->reason, "%s", error.message);
    PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode study_plan(Study *study, Plan *plan) {
    PetscFunctionBeginUser;
    const Job *job = study->job;
    const Ladder ladder = ladder_first(&job->mesh);
    *plan = (Plan){.resolution = ladder_top(&ladder)};
    for (int index = 0; index < job->point_count; index++) {
        PointResult result;
        Point point;
        Plan one = {.point = index, .resolution = plan->resolution};
        PetscCall(turn_to(study, index, &result, &point));
        if (!result.reason[0])
            PetscCall(point_cost(&point, one.resolution, &one.cost, &one.solves));
        point_result_clear(&result);
        if (one.cost.bytes > plan->cost.bytes)
            *plan = one;
    }
    PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode study_solve(Study *study, int index, const double *ceilings, PointResult *result) {
    PetscFunctionBeginUser;
    const double start = MPI_Wtime();
    char label[64];
    snprintf(label, sizeof label, "point %d of %d", index + 1, study->job->point_count);
    Point point;
    PetscCall(turn_to(study, index, result, &point));
    if (!result->reason[0])
        PetscCall(refine_point(&point, study->memory, ceilings, label));
    result->seconds = MPI_Wtime() - start;
    PetscCallMPI(MPI_Bcast(&result->seconds, 1, MPI_DOUBLE, 0, study->team.comm));
    PetscFunctionReturn(PETSC_SUCCESS);
}
