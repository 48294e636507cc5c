#include "study/study.h"

#include "functional/depletion/fluid.h"
#include "functional/depletion/ideal.h"
#include "functional/interrupt.h"
#include "functional/ionic/cell.h"
#include "functional/ionic/ionic.h"
#include "study/ladder.h"
#include "study/memory.h"
#include "study/refinement.h"

/* A second choice of scheme is tried only if its first estimate is expected to take no longer than
 * this. The grid's is seldom its last. */
static const double longest_second_expansion = 600, longest_second_grid = 60; /* seconds */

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
    PetscCall(expansion_destroy(&study->expansion));
    cluster_destroy(&study->cluster);
    PetscCall(team_destroy(&study->team));
    PetscCallMPI(MPI_Comm_free(&study->team.comm));
    PetscCallMPI(MPI_Comm_free(&study->across));
    PetscFunctionReturn(PETSC_SUCCESS);
}

static double memory_of_a_rank(const Study *study) {
    int ranks = 1;
    MPI_Comm_size(study->team.comm, &ranks);
    return study->memory / ranks;
}

/* Starts a result with every number NaN, and finds how well the expansion suits the point. */
static PetscErrorCode turn_to(Study *study, int index, PointResult *result, Point *point,
                              ExpansionFit *fit) {
    PetscFunctionBeginUser;
    const Configuration *configuration = &study->job->points[index];
    Error error;
    *point = (Point){study->job,      configuration, study->functional,
                     &study->cluster, result,        study->across};
    CALL_STATUS(point_result_start(study->job, index, result, &error), error);
    cluster_destroy(&study->cluster);
    CALL_STATUS(cluster_create(configuration, true, &study->cluster, &error), error);
    PetscCall(expansion_place(&study->expansion, point, memory_of_a_rank(study), fit));
    PetscFunctionReturn(PETSC_SUCCESS);
}

/* Gives the result a reason if the grid cannot describe the point. */
static PetscErrorCode place_on_grid(const Point *point) {
    PetscFunctionBeginUser;
    Error failure;
    PetscCall(point->functional->place(point->functional, point->cluster, &failure));
    append(point->result->reason, sizeof point->result->reason, "%s", failure.message);
    PetscFunctionReturn(PETSC_SUCCESS);
}

/* The grids that every point needs. */
static PetscErrorCode plan_grids(const Point *point, Plan *plan) {
    PetscFunctionBeginUser;
    const Ladder ladder = ladder_first(&point->job->mesh);
    plan->resolution = ladder_top(&ladder);
    PetscCall(place_on_grid(point));
    if (!point->result->reason[0])
        PetscCall(point_cost(point, plan->resolution, &plan->cost, &plan->solves));
    plan->cost.seconds *= ladder_work(&ladder);
    PetscFunctionReturn(PETSC_SUCCESS);
}

static bool fits(const Study *study, const Cost *cost) {
    return cost->bytes <= study->memory && cost_is_indexable(cost);
}

/* Chooses a scheme, and costs it. Without `costs`, the plan is complete only if the choice needed
 * them. An expansion that loses to the grid becomes the second choice. */
static PetscErrorCode choose_scheme(Study *study, const Point *point, bool costs, ExpansionFit *fit,
                                    Plan *plan) {
    PetscFunctionBeginUser;
    /* The grid's cost is that of its first estimate, which seldom meets the tolerance. */
    const double refining = 5;
    const bool rivals = *fit == EXPANSION_FIRST_CHOICE && expansion_has_rival(point);
    Plan grids = *plan;
    if (*fit == EXPANSION_FIRST_CHOICE && (costs || rivals)) {
        plan->scheme = expansion_scheme(point);
        PetscCall(expansion_cost(&study->expansion, point, &plan->cost, &plan->solves));
    }
    const bool promising = rivals && expansion_is_promising(&study->expansion, point);
    if (*fit == EXPANSION_FIRST_CHOICE ? rivals && (!promising || plan->cost.seconds > 1) : costs)
        PetscCall(plan_grids(point, &grids));
    if (rivals && grids.solves > 0 && fits(study, &grids.cost) &&
        (!promising || refining * grids.cost.seconds < plan->cost.seconds)) {
        *fit = EXPANSION_SECOND_CHOICE;
        PetscCall(groups_destroy(&study->expansion.series.groups));
    }
    point->result->reason[0] = '\0';
    if (*fit != EXPANSION_FIRST_CHOICE)
        *plan = grids;
    PetscFunctionReturn(PETSC_SUCCESS);
}

/* Gives a plan for the expansion as a second choice, and says whether it is worth trying. */
static PetscErrorCode plan_second_expansion(Study *study, const Point *point, Plan *plan,
                                            bool *worth) {
    PetscFunctionBeginUser;
    plan->scheme = expansion_scheme(point);
    PetscCall(expansion_reconsider(&study->expansion, point, memory_of_a_rank(study), &plan->cost,
                                   &plan->solves));
    *worth = plan->cost.seconds <= longest_second_expansion && fits(study, &plan->cost);
    PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode study_plan(Study *study, Plan *plan) {
    PetscFunctionBeginUser;
    const Job *job = study->job;
    *plan = (Plan){.point = 0};
    for (int index = 0; index < job->point_count; index++) {
        if (index > 0)
            PetscCall(interrupt_poll(study->comm, &plan->interrupted));
        if (plan->interrupted) {
            interrupt_set(false); /* the refusal answers it */
            break;
        }
        PointResult result;
        Point point;
        ExpansionFit fit = EXPANSION_UNFIT;
        Plan one = {.point = index};
        PetscCall(turn_to(study, index, &result, &point, &fit));
        PetscCall(choose_scheme(study, &point, true, &fit, &one));
        Plan second = {.point = index};
        bool worth = false;
        if (fit == EXPANSION_SECOND_CHOICE && !fits(study, &one.cost))
            PetscCall(plan_second_expansion(study, &point, &second, &worth));
        one = worth ? second : one;
        point_result_clear(&result);
        const bool room = fits(study, &one.cost),
                   first_with_room = room && plan->too_large == index;
        one.seconds = plan->seconds += room ? one.cost.seconds : 0;
        one.too_large = plan->too_large += !room;
        if (index == 0 || first_with_room || (room && one.cost.bytes > plan->cost.bytes))
            *plan = one;
    }
    PetscFunctionReturn(PETSC_SUCCESS);
}

/* What the user can do about a point that is too large. */
static const char *advice_on_size(const Job *job, const Plan *plan) {
    if (job->mesh.resolution > 0)
        return job->depletants ? "Use a coarser mesh, or more memory"
                               : "Use a coarser mesh, or leave the mesh to the program";
    if (job->depletants)
        return "Use larger depletants, fewer or closer spheres, or more memory";
    if (plan->scheme != SCHEME_GRID)
        return "Give it more memory, or raise the tolerance";
    if (isinf(plan->cost.bytes))
        return job->electrolyte.ensemble == ENSEMBLE_CANONICAL
                   ? "Use a reservoir, against which thin layers need no such grid"
                   : "Solve fewer spheres at a time";
    return "Use fewer spheres, a smaller box, or more memory: the ranks of mpiexec share a grid";
}

Status study_refuse_if_too_large(const Study *study, const Plan *plan, Error *error) {
    const Job *job = study->job;
    const int *shape = plan->cost.shape;
    const char *advice = advice_on_size(job, plan);
    if (plan->interrupted)
        return FAIL(error, IONCLOUD_FAILED, "interrupted before any point was solved");
    if (plan->too_large > 0 && plan->too_large < job->point_count)
        job_say(job, IONCLOUD_WARNING,
                "%d of the %d points are too large for the %s of memory, and will be marked",
                plan->too_large, job->point_count, bytes_text(study->memory).text);
    if (isinf(plan->cost.bytes))
        return FAIL(error, IONCLOUD_BAD_INPUT,
                    "%s: point %d needs surface harmonics beyond degree %d on the grid. %s",
                    job->path, plan->point, MAX_DEGREE, advice);
    if (plan->cost.bytes > study->memory)
        return FAIL(error, IONCLOUD_BAD_INPUT,
                    "%s: point %d needs about %s of memory for %d x %d x %d nodes, and %s is "
                    "free%s. %s",
                    job->path, plan->point, bytes_text(plan->cost.bytes).text, shape[0], shape[1],
                    shape[2], bytes_text(study->memory).text,
                    study->memory == job->memory_limit ? " under memory_limit" : "", advice);
    if (!cost_is_indexable(&plan->cost))
        return FAIL(error, IONCLOUD_BAD_INPUT,
                    "%s: %d x %d x %d nodes are too many for this build's indices. Use a PETSc "
                    "with 64-bit indices",
                    job->path, shape[0], shape[1], shape[2]);
    return IONCLOUD_OK;
}

typedef struct {
    Study *study;
    const double *ceilings;
    char label[64];
} Attempt;

static PetscErrorCode solve_by_expansion(const Attempt *attempt, const Point *point) {
    PetscFunctionBeginUser;
    Study *study = attempt->study;
    int teams = 1;
    PetscCallMPI(MPI_Comm_size(study->across, &teams));
    PetscCall(expansion_solve(&study->expansion, point,
                              &(Summation){study->comm, study->memory * teams, study->memory,
                                           attempt->ceilings, attempt->label}));
    PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode solve_on_grids(const Attempt *attempt, const Point *point, bool first) {
    PetscFunctionBeginUser;
    Plan plan = {.point = 0};
    PetscCall(first ? place_on_grid(point) : plan_grids(point, &plan));
    if (!point->result->reason[0] && plan.cost.seconds <= longest_second_grid)
        PetscCall(refine_point(point, attempt->study->memory, attempt->ceilings, attempt->label));
    PetscFunctionReturn(PETSC_SUCCESS);
}

/* The error bar of what is hardest to get. It is NaN for a result without numbers. */
static double telling_error(const PointResult *result) {
    double error = result->term_count > 0 ? result->terms[result->term_count - 1].energy.error
                                          : result->scalars[FREE_ENERGY].error;
    for (int i = 0; result->forces && i < result->sphere_count; i++)
        error = i == 0 ? result->forces[i].error : fmax(error, result->forces[i].error);
    return error;
}

/* Solves a point that has missed the tolerance by the other scheme, and keeps the better result. */
static PetscErrorCode try_other_scheme(const Attempt *attempt, int index, const Point *first) {
    PetscFunctionBeginUser;
    PointResult *result = first->result, other;
    Point second = *first;
    Error error;
    second.result = &other;
    CALL_STATUS(point_result_start(first->job, index, &other, &error), error);
    PetscCall(result->scheme == SCHEME_GRID ? solve_by_expansion(attempt, &second)
                                            : solve_on_grids(attempt, &second, false));
    result->newton_steps = other.newton_steps += result->newton_steps;
    result->linear_steps = other.linear_steps += result->linear_steps;
    other.short_of_memory = !other.converged && (other.short_of_memory || result->short_of_memory);
    result->short_of_memory = other.short_of_memory;
    const double errors[2] = {telling_error(result), telling_error(&other)};
    const bool better = other.converged || (!isnan(errors[1]) && !(errors[0] <= errors[1]));
    point_result_clear(better ? result : &other);
    if (better)
        *result = other;
    PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode study_solve(Study *study, int index, const double *ceilings, PointResult *result) {
    PetscFunctionBeginUser;
    const double start = MPI_Wtime();
    Attempt attempt = {study, ceilings};
    snprintf(attempt.label, sizeof attempt.label, "point %d of %d", index + 1,
             study->job->point_count);
    Point point;
    ExpansionFit fit = EXPANSION_UNFIT;
    bool interrupted = false;
    PetscCall(turn_to(study, index, result, &point, &fit));
    PetscCall(choose_scheme(study, &point, false, &fit, &(Plan){.point = index}));
    PetscCall(fit == EXPANSION_FIRST_CHOICE ? solve_by_expansion(&attempt, &point)
                                            : solve_on_grids(&attempt, &point, true));
    PetscCall(interrupt_poll(study->comm, &interrupted));
    bool worth = !result->converged && !interrupted && fit != EXPANSION_UNFIT;
    if (worth && fit == EXPANSION_SECOND_CHOICE)
        PetscCall(plan_second_expansion(study, &point, &(Plan){.point = index}, &worth));
    if (worth && (fit == EXPANSION_SECOND_CHOICE || result->scheme == SCHEME_PAIR_ORBITALS))
        PetscCall(try_other_scheme(&attempt, index, &point));
    study->sampler = result->scheme == SCHEME_GRID ? study->functional : study->expansion.sampler;
    result->seconds = MPI_Wtime() - start;
    PetscCallMPI(MPI_Bcast(&result->seconds, 1, MPI_DOUBLE, 0, study->comm));
    PetscFunctionReturn(PETSC_SUCCESS);
}
