#include "study/point.h"

#include "study/differencing.h"

Status point_result_start(const Job *job, int index, PointResult *result, Error *error) {
    const Configuration *configuration = &job->points[index];
    const bool forces = job->compute & COMPUTE_FORCES,
               surfaces = configuration_charges_vary(configuration);
    *result = (PointResult){
        .sphere_count = configuration->count,
        .forces = forces ? calloc(configuration->count, sizeof(Force)) : NULL,
        .surfaces = surfaces ? calloc(configuration->count, sizeof(SurfaceState)) : NULL};
    if ((forces && !result->forces) || (surfaces && !result->surfaces))
        return OUT_OF_MEMORY(error);
    if (job->compute & COMPUTE_MANY_BODY)
        TRY(terms_create(configuration, &result->term_count, &result->terms, error));
    point_result_blank(result);
    return IONCLOUD_OK;
}

/* With many_body, the whole cluster as a set of bits. Otherwise 0. */
static Subset whole_of(const Point *point) {
    return point->job->compute & COMPUTE_MANY_BODY ? ((Subset)1 << point->cluster->count) - 1 : 0;
}

/* A sphere alone in open space has nothing but its own energy. */
static bool needs_solving(const Point *point, int spheres) {
    return spheres > (point->job->boundary == BOUNDARY_OPEN);
}

/* The solves of a point, with those that share a grid next to each other and the whole last. */
static PetscErrorCode list_solves(const Point *point, int *count, Subset **subsets) {
    PetscFunctionBeginUser;
    PetscCall(PetscMalloc1(whole_of(point) + 1, subsets));
    *count = 0;
    for (unsigned mirrors = 0; mirrors < 8; mirrors++)
        for (Subset subset = 1; subset < whole_of(point); subset++)
            if (needs_solving(point, subset_size(subset)) &&
                cluster_mirrors(point->cluster, subset) == mirrors &&
                cluster_representative(point->cluster, subset) == subset)
                (*subsets)[(*count)++] = subset;
    if (needs_solving(point, point->cluster->count) || point->result->surfaces)
        (*subsets)[(*count)++] = ALL_SPHERES;
    PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode point_cost(const Point *point, double resolution, Cost *cost, int *solves) {
    PetscFunctionBeginUser;
    Subset *subsets = NULL;
    Cost by_mirrors[8];
    unsigned measured = 0;
    double seconds = 0;
    *cost = (Cost){.nodes = 0};
    PetscCall(list_solves(point, solves, &subsets));
    for (int s = 0; s < *solves; s++) {
        const unsigned mirrors = cluster_mirrors(point->cluster, subsets[s]);
        if (!(measured >> mirrors & 1))
            PetscCall(point->functional->cost(point->functional, subsets[s], resolution, *solves,
                                              &by_mirrors[mirrors]));
        measured |= 1U << mirrors;
        const Cost one = by_mirrors[mirrors];
        seconds += one.seconds;
        if (one.bytes > cost->bytes)
            *cost = one;
    }
    cost->seconds = seconds;
    PetscCall(PetscFree(subsets));
    PetscFunctionReturn(PETSC_SUCCESS);
}

/* `energies` has the solved subsets. */
static void difference(const Point *point, Quantity *energies, Quantity *numbers) {
    const PointResult *result = point->result;
    for (Subset subset = 1; subset <= whole_of(point); subset++) {
        energies[subset] = energies[cluster_representative(point->cluster, subset)];
        if (subset_size(subset) == 1) {
            numbers[INTERACTION].value -= energies[subset].value;
            numbers[INTERACTION].error += energies[subset].error;
        }
    }
    if (result->term_count == 0) {
        numbers[INTERACTION] = (Quantity){0, 0};
        return;
    }
    terms_by_differencing(point->cluster->count, energies);
    const Functional *functional = point->functional;
    for (int t = 0; functional->term_vanishes && t < result->term_count; t++)
        if (functional->term_vanishes(functional, result->terms[t].spheres))
            energies[result->terms[t].spheres] = (Quantity){0, 0};
    terms_average_congruent(result->term_count, result->terms, energies,
                            numbers + numbers_index(point->job, result).terms);
}

/* From the whole cluster's solution, whose forces and surfaces are in the result for now. */
static void take_whole(const Point *point, const Solution *whole, Quantity *numbers) {
    const NumberIndex index = numbers_index(point->job, point->result);
    const Quantity own = point->functional->own_energy(point->functional);
    memcpy(numbers, whole->scalars, sizeof whole->scalars);
    numbers[INTERACTION] = whole->energy;
    numbers[FREE_ENERGY] =
        (Quantity){own.value + whole->energy.value, own.error + whole->energy.error};
    for (int n = index.surfaces, i = 0; n < index.terms; n += 2, i++) {
        numbers[n] = point->result->surfaces[i].charge;
        numbers[n + 1] = point->result->surfaces[i].potential;
    }
    for (int n = index.ions; n < index.surfaces; n++)
        numbers[n] = whole->ion_numbers[n - index.ions];
    for (int n = 0; n < index.count - index.forces; n++) {
        const Force *force = &point->result->forces[n / 3];
        numbers[index.forces + n] = (Quantity){force->value[n % 3], force->error / sqrt(3)};
    }
}

/* The same for what the whole cluster's grid may miss. */
static void take_unseen(const Point *point, const Unseen *whole, const UnseenAtSphere *spheres,
                        BlindSpots *blind) {
    const NumberIndex index = numbers_index(point->job, point->result);
    Quantity *numbers = blind->numbers;
    memset(numbers, 0, index.count * sizeof *numbers);
    numbers[FREE_ENERGY].value = numbers[INTERACTION].value = whole->energy;
    numbers[PRESSURE].value = whole->pressure;
    for (int n = index.surfaces, i = 0; n < index.terms; n += 2, i++) {
        numbers[n].value = spheres[i].charge;
        numbers[n + 1].value = spheres[i].potential;
    }
    for (int n = 0; n < index.count - index.forces; n++)
        numbers[index.forces + n].value = spheres[n / 3].force / sqrt(3);
    blind->gap = whole->gap;
}

/* The first team has the last solve, which is the whole cluster's. */
static int team_of_solve(int solve, int solves, int teams) {
    return (solves - 1 - solve) % teams;
}

/* Gives every team the energies of all, and the solution of the first or else of one that failed.
 */
static PetscErrorCode pool(const Point *point, Quantity *energies, Solution *solution) {
    PetscFunctionBeginUser;
    PointResult *result = point->result;
    int team = 0;
    PetscCallMPI(MPI_Comm_rank(point->across, &team));
    int source = solution->converged ? 0 : team;
    PetscCallMPI(MPI_Allreduce(MPI_IN_PLACE, &source, 1, MPI_INT, MPI_MAX, point->across));
    PetscCallMPI(MPI_Bcast(solution, sizeof *solution, MPI_BYTE, source, point->across));
    PetscCallMPI(MPI_Allreduce(MPI_IN_PLACE, energies, 2 * ((int)whole_of(point) + 1), MPI_DOUBLE,
                               MPI_SUM, point->across));
    PetscCallMPI(
        MPI_Allreduce(MPI_IN_PLACE, &result->nodes, 1, MPI_DOUBLE, MPI_MAX, point->across));
    if (result->forces)
        PetscCallMPI(MPI_Bcast(result->forces, result->sphere_count * (int)sizeof(Force), MPI_BYTE,
                               0, point->across));
    if (result->surfaces)
        PetscCallMPI(MPI_Bcast(result->surfaces, result->sphere_count * (int)sizeof(SurfaceState),
                               MPI_BYTE, 0, point->across));
    PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode pool_unseen(const Point *point, Quantity *energies, UnseenAtSphere *spheres) {
    PetscFunctionBeginUser;
    PetscCallMPI(MPI_Allreduce(MPI_IN_PLACE, energies, 2 * ((int)whole_of(point) + 1), MPI_DOUBLE,
                               MPI_SUM, point->across));
    PetscCallMPI(MPI_Bcast(spheres, point->cluster->count * (int)sizeof *spheres, MPI_BYTE, 0,
                           point->across));
    PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode point_measure(const Point *point, double resolution, Targets targets,
                             const char *label, Quantity *numbers, BlindSpots *blind) {
    PetscFunctionBeginUser;
    PointResult *result = point->result;
    Subset *subsets = NULL;
    Quantity *energies = NULL, *unseen_energies = NULL;
    UnseenAtSphere *unseen = NULL;
    Solution solution = {.converged = true};
    PetscCall(list_solves(point, &result->solves, &subsets));
    const size_t entries = (size_t)whole_of(point) + 1;
    PetscCall(PetscCalloc3(entries, &energies, entries, &unseen_energies, point->cluster->count,
                           &unseen));
    if (result->forces)
        PetscCall(PetscArrayzero(result->forces, point->cluster->count));
    result->resolution = resolution;
    result->nodes = 0;
    int team = 0, teams = 1, steps[2] = {0, 0};
    PetscCallMPI(MPI_Comm_rank(point->across, &team));
    PetscCallMPI(MPI_Comm_size(point->across, &teams));
    for (int s = 0; s < result->solves && solution.converged; s++) {
        if (team_of_solve(s, result->solves, teams) != team)
            continue;
        job_say(point->job, IONCLOUD_PROGRESS, "%s, solve %d of %d", label, s + 1, result->solves);
        const bool whole = subsets[s] == ALL_SPHERES;
        const Request request = {.subset = subsets[s],
                                 .resolution = resolution,
                                 .target = whole ? targets.whole : targets.subset,
                                 .pressure = whole && job_reports(point->job, PRESSURE),
                                 .forces = whole ? result->forces : NULL,
                                 .surfaces = whole ? result->surfaces : NULL,
                                 .unseen = whole ? unseen : NULL};
        PetscCall(point->functional->solve(point->functional, &request, &solution));
        energies[whole ? whole_of(point) : subsets[s]] = solution.energy;
        unseen_energies[whole ? whole_of(point) : subsets[s]].value = solution.unseen.energy;
        result->nodes = fmax(result->nodes, solution.nodes);
        steps[0] += solution.newton_steps;
        steps[1] += solution.linear_steps;
    }
    PetscCallMPI(MPI_Allreduce(MPI_IN_PLACE, steps, 2, MPI_INT, MPI_SUM, point->across));
    result->newton_steps += steps[0];
    result->linear_steps += steps[1];
    if (teams > 1) {
        PetscCall(pool(point, energies, &solution));
        PetscCall(pool_unseen(point, unseen_energies, unseen));
    }
    append(result->reason, sizeof result->reason, "%s", solution.failure);
    take_whole(point, &solution, numbers);
    take_unseen(point, &solution.unseen, unseen, blind);
    if (whole_of(point)) {
        difference(point, energies, numbers);
        difference(point, unseen_energies, blind->numbers);
    }
    PetscCall(PetscFree3(energies, unseen_energies, unseen));
    PetscCall(PetscFree(subsets));
    PetscFunctionReturn(PETSC_SUCCESS);
}
