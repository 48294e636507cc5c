#include "study/study.h"

#include "functional/depletion/fluid.h"
#include "functional/depletion/ideal.h"
#include "functional/interrupt.h"
#include "functional/ionic/cell.h"
#include "functional/ionic/ionic.h"
#include "study/ladder.h"
#include "study/memory.h"
#include "study/refinement.h"

static PetscErrorCode create_functional(const Job *job, const Team *team, Functional **functional) {
    if (job->depletants)
        return job->depletants->functional == DEPLETANTS_IDEAL
                   ? ideal_create(job->depletants, functional)
                   : fluid_create(team->comm, job->depletants, functional);
    return job->boundary == BOUNDARY_CELL ? cell_create(&job->electrolyte, functional)
                                          : ionic_create(team, &job->electrolyte, functional);
}

static PetscErrorCode assemble(MPI_Comm comm, int teams, const Job *job, Study *study) {
    PetscFunctionBeginUser;
    int rank = 0, ranks = 1;
    MPI_Comm team = MPI_COMM_NULL;
    *study = (Study){.job = job, .comm = comm};
    PetscCallMPI(MPI_Comm_rank(comm, &rank));
    PetscCallMPI(MPI_Comm_size(comm, &ranks));
    PetscCallMPI(MPI_Comm_split(comm, rank / (ranks / teams), rank, &team));
    PetscCallMPI(MPI_Comm_split(comm, rank % (ranks / teams), rank, &study->across));
    PetscCall(team_create(team, &study->team));
    PetscCall(create_functional(job, &study->team, &study->functional));
    PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode study_create(MPI_Comm comm, const Job *job, Study *study) {
    PetscFunctionBeginUser;
    PetscCall(assemble(comm, 1, job, study));
    PetscCall(memory_available(comm, &study->memory));
    if (job->memory_limit > 0)
        study->memory = fmin(study->memory, job->memory_limit);
    PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode study_create_part(const Study *whole, MPI_Comm comm, int teams, Study *part) {
    PetscFunctionBeginUser;
    int all = 1, some = 1;
    PetscCall(assemble(comm, teams, whole->job, part));
    PetscCallMPI(MPI_Comm_size(whole->team.comm, &all));
    PetscCallMPI(MPI_Comm_size(part->team.comm, &some));
    part->memory = whole->memory * some / all;
    PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode study_destroy(Study *study) {
    PetscFunctionBeginUser;
    PetscCall(study->functional->destroy(study->functional));
    cluster_destroy(&study->cluster);
    PetscCall(team_destroy(&study->team));
    PetscCallMPI(MPI_Comm_free(&study->team.comm));
    PetscCallMPI(MPI_Comm_free(&study->across));
    PetscFunctionReturn(PETSC_SUCCESS);
}

/* Starts a result with every number NaN. Its reason is set if the point cannot be solved. */
static PetscErrorCode turn_to(Study *study, int index, PointResult *result, Point *point) {
    PetscFunctionBeginUser;
    const Configuration *configuration = &study->job->points[index];
    Error error;
    *point = (Point){study->job,      configuration, study->functional,
                     &study->cluster, result,        study->across};
    CALL_STATUS(point_result_start(study->job, index, result, &error), error);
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
    for (int index = 0; index < job->point_count && plan->cost.bytes <= study->memory; index++) {
        if (index > 0)
            PetscCall(interrupt_poll(study->comm, &plan->interrupted));
        if (plan->interrupted) {
            interrupt_set(false); /* the refusal answers it */
            break;
        }
        PointResult result;
        Point point;
        Plan one = {.point = index, .resolution = plan->resolution};
        PetscCall(turn_to(study, index, &result, &point));
        if (!result.reason[0])
            PetscCall(point_cost(&point, one.resolution, &one.cost, &one.solves));
        point_result_clear(&result);
        plan->seconds = one.seconds = plan->seconds + one.cost.seconds * ladder_work(&ladder);
        if (one.cost.bytes > plan->cost.bytes)
            *plan = one;
    }
    PetscFunctionReturn(PETSC_SUCCESS);
}

Status study_refuse_if_too_large(const Study *study, const Plan *plan, Error *error) {
    const Job *job = study->job;
    const int *shape = plan->cost.shape;
    const char *mend = job->mesh.resolution > 0 ? "Use a coarser mesh, or more memory"
                       : job->depletants
                           ? "Use larger depletants, fewer or closer spheres, or more memory"
                           : "Use fewer spheres, a smaller box, or more memory: the ranks of "
                             "mpiexec share a grid";
    if (plan->interrupted)
        return FAIL(error, IONCLOUD_FAILED, "interrupted before any point was solved");
    if (isinf(plan->cost.bytes))
        return FAIL(
            error, IONCLOUD_BAD_INPUT,
            "%s: point %d needs more surface modes than any memory would hold. Use a coarser "
            "mesh, or less salt",
            job->path, plan->point);
    if (plan->cost.bytes > study->memory)
        return FAIL(error, IONCLOUD_BAD_INPUT,
                    "%s: point %d needs about %s of memory for %d x %d x %d nodes, and %s is "
                    "free%s. %s",
                    job->path, plan->point, bytes_text(plan->cost.bytes).text, shape[0], shape[1],
                    shape[2], bytes_text(study->memory).text,
                    study->memory == job->memory_limit ? " under memory_limit" : "", mend);
    if (!cost_is_indexable(&plan->cost))
        return FAIL(error, IONCLOUD_BAD_INPUT,
                    "%s: %d x %d x %d nodes are too many for this build's indices. Use a PETSc "
                    "with 64-bit indices",
                    job->path, shape[0], shape[1], shape[2]);
    return IONCLOUD_OK;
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
    PetscCallMPI(MPI_Bcast(&result->seconds, 1, MPI_DOUBLE, 0, study->comm));
    PetscFunctionReturn(PETSC_SUCCESS);
}
