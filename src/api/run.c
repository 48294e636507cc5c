/* A whole job: planned, refused if it cannot fit, solved, and saved after every point. */
#include "api/session.h"
#include "functional/newton.h"
#include "io/output/atomic_file.h"
#include "io/output/fields.h"
#include "io/output/folder.h"
#include "io/output/summary.h"
#include "study/memory.h"
#include "study/relative.h"
#include "theory/validity.h"

typedef struct {
    const Job *job;
    const char *directory;
    bool overwrite;
    Results *results;
    ioncloud_format format;
    FILE *stream;
} Order;

static Status refuse_if_too_large(const Study *study, const Plan *plan, Error *error) {
    const Job *job = study->job;
    const int *shape = plan->cost.shape;
    const char *mend =
        job->mesh.resolution > 0
            ? "Use a coarser mesh, or more memory"
            : "Use fewer spheres, a smaller box, or more memory: the ranks of mpiexec share a grid";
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

/* Creates the study, even of a job that it refuses. */
static PetscErrorCode admit(const Job *job, Study *study, Plan *plan, Status *status,
                            Error *error) {
    PetscFunctionBeginUser;
    PetscCall(study_create(PETSC_COMM_WORLD, job, study));
    if (newton_try_options(study->team.comm) != PETSC_SUCCESS) {
        const Error cause = *error;
        *status = FAIL(error, IONCLOUD_BAD_INPUT, "a PETSc option is wrong: %s", cause.message);
        PetscFunctionReturn(PETSC_SUCCESS);
    }
    PetscCall(study_plan(study, plan));
    *status = refuse_if_too_large(study, plan, error);
    if (*status == IONCLOUD_OK)
        job_warn_of_validity(study->job);
    PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode check(void *context, Status *status, Error *error) {
    PetscFunctionBeginUser;
    const Order *order = context;
    Study study;
    Plan plan;
    PetscCall(admit(order->job, &study, &plan, status, error));
    if (*status == IONCLOUD_OK && ioncloud_rank() == 0)
        *status = summary_print(&study, &plan, order->format, order->stream, error);
    PetscCall(session_share(status, error));
    PetscCall(study_destroy(&study));
    PetscFunctionReturn(PETSC_SUCCESS);
}

ioncloud_status ioncloud_check(const ioncloud_job *job, ioncloud_format format, FILE *stream,
                               ioncloud_error *error) {
    return session_call(check, &(Order){.job = job, .format = format, .stream = stream}, error);
}

static PetscErrorCode save_field(const Order *order, const Study *study, int point, FieldFile kind,
                                 Status *status, Error *error) {
    PetscFunctionBeginUser;
    AtomicFile file = {.stream = NULL};
    char name[64];
    folder_field_name(kind, point, name);
    if (ioncloud_rank() == 0)
        *status = atomic_open(order->directory, name, &file, error);
    PetscCall(session_share(status, error));
    if (*status != IONCLOUD_OK)
        PetscFunctionReturn(PETSC_SUCCESS);
    const bool converged = order->results->points[point].converged;
    PetscCall(kind == FIELD_CLOUD ? cloud_write(study, point, converged, file.stream)
                                  : spheres_write(study, point, converged, file.stream));
    if (file.stream)
        *status = atomic_close(&file, error);
    PetscCall(session_share(status, error));
    PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode save_numbers(const Order *order, Status *status, Error *error) {
    PetscFunctionBeginUser;
    if (ioncloud_rank() == 0)
        *status = folder_save(order->directory, order->results, error);
    PetscCall(session_share(status, error));
    PetscFunctionReturn(PETSC_SUCCESS);
}

/* The numbers go first, so that fields which fill the disk do not cost them. */
static PetscErrorCode save_point(const Order *order, const Study *study, int point, Status *status,
                                 Error *error) {
    PetscFunctionBeginUser;
    PointResult *result = &order->results->points[point];
    if (point == 0 && ioncloud_rank() == 0)
        folder_clear_extras(order->directory);
    PetscCall(save_numbers(order, status, error));
    if (!(order->job->compute & COMPUTE_FIELDS) || isnan(result->scalars[FREE_ENERGY].value))
        PetscFunctionReturn(PETSC_SUCCESS);
    for (FieldFile kind = FIELD_CLOUD; kind <= FIELD_SPHERES && *status == IONCLOUD_OK; kind++)
        PetscCall(save_field(order, study, point, kind, status, error));
    result->has_fields = *status == IONCLOUD_OK;
    if (result->has_fields)
        PetscCall(save_numbers(order, status, error));
    PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode warn_of_unused_options(const Job *job) {
    PetscFunctionBeginUser;
    PetscInt count = 0;
    char **names = NULL, **values = NULL;
    PetscCall(PetscOptionsLeftGet(NULL, &count, &names, &values));
    /* Options of these kinds are read only when PETSc finishes. */
    for (PetscInt i = 0; i < count; i++)
        if (!strstr(names[i], "_view") && !strstr(names[i], "options_") &&
            !strstr(names[i], "malloc") && !strstr(names[i], "_dump"))
            job_say(job, IONCLOUD_WARNING, "PETSc has made no use of the option -%s", names[i]);
    PetscCall(PetscOptionsLeftRestore(NULL, &count, &names, &values));
    PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode solve_points(const Order *order, Study *study, Status *status, Error *error) {
    PetscFunctionBeginUser;
    const Job *job = order->job;
    for (int point = 0; point < job->point_count && *status == IONCLOUD_OK; point++) {
        PointResult *result = &order->results->points[point];
        PetscCall(study_solve(study, point, NULL, result));
        order->results->count++;
        if (!result->converged)
            job_say(job, IONCLOUD_WARNING, "point %d: %s", point, result->reason);
        if (point == 0)
            PetscCall(warn_of_unused_options(job));
        if (order->directory)
            PetscCall(save_point(order, study, point, status, error));
    }
    if (*status == IONCLOUD_OK && job_reports(job, RELATIVE_ENERGY)) {
        PetscCall(study_relate(study, order->results));
        if (order->directory)
            PetscCall(save_numbers(order, status, error));
    }
    int missed = 0;
    for (int point = 0; point < order->results->count; point++)
        missed += !order->results->points[point].converged;
    if (*status == IONCLOUD_OK && missed > 0)
        *status = FAIL(error, IONCLOUD_NOT_CONVERGED,
                       "%d of %d points did not meet the tolerance, and are marked", missed,
                       job->point_count);
    PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode run(void *context, Status *status, Error *error) {
    PetscFunctionBeginUser;
    const Order *order = context;
    Study study;
    Plan plan;
    PetscCall(admit(order->job, &study, &plan, status, error));
    if (*status == IONCLOUD_OK && order->directory && ioncloud_rank() == 0)
        *status = folder_prepare(order->directory, order->job, order->overwrite, error);
    PetscCall(session_share(status, error));
    if (*status == IONCLOUD_OK)
        PetscCall(solve_points(order, &study, status, error));
    PetscCall(study_destroy(&study));
    PetscFunctionReturn(PETSC_SUCCESS);
}

ioncloud_status ioncloud_run(const ioncloud_job *job, const char *directory, unsigned flags,
                             ioncloud_results **results, ioncloud_error *error) {
    *results = results_create(job);
    if (!*results)
        return OUT_OF_MEMORY(error);
    Order order = {.job = job,
                   .directory = directory,
                   .overwrite = flags & IONCLOUD_OVERWRITE,
                   .results = *results};
    const Status status = session_call(run, &order, error);
    if (status != IONCLOUD_OK && status != IONCLOUD_NOT_CONVERGED) {
        results_destroy(*results);
        *results = NULL;
    }
    return status;
}
