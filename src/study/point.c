#include "study/point.h"

#include "study/differencing.h"

int point_number_count(const Point *point) {
    return SCALAR_COUNT + point->result->term_count;
}

Quantity *point_number(const Point *point, int index) {
    return index < SCALAR_COUNT ? &point->result->scalars[index]
                                : &point->result->terms[index - SCALAR_COUNT].energy;
}

bool point_reports(const Point *point, int index) {
    return index >= SCALAR_COUNT || job_reports(point->job, index);
}

void point_number_name(const Point *point, int index, char name[64]) {
    if (index < SCALAR_COUNT)
        snprintf(name, 64, "%s", scalar_info[index].name);
    else
        term_name(point->result->terms[index - SCALAR_COUNT].spheres, ',', name);
}

/* The solves of a point, with those that share a grid next to each other and the whole last. */
static PetscErrorCode list_solves(const Point *point, int *count, Subset **subsets) {
    PetscFunctionBeginUser;
    const PointResult *result = point->result;
    PetscCall(PetscMalloc1(result->term_count + 1, subsets));
    *count = 0;
    for (unsigned mirrors = 0; mirrors < 8; mirrors++)
        for (int t = 0; t < result->term_count - 1; t++) {
            const Subset subset = result->terms[t].spheres;
            if (cluster_mirrors(point->cluster, subset) == mirrors &&
                cluster_representative(point->cluster, subset) == subset)
                (*subsets)[(*count)++] = subset;
        }
    if (point->cluster->count > 1)
        (*subsets)[(*count)++] = ALL_SPHERES;
    PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode point_cost(const Point *point, double resolution, Cost *cost, int *solves) {
    PetscFunctionBeginUser;
    Subset *subsets = NULL;
    unsigned measured = 0;
    *cost = (Cost){.nodes = 0};
    PetscCall(list_solves(point, solves, &subsets));
    for (int s = 0; s < *solves; s++) {
        const unsigned kind = 1U << cluster_mirrors(point->cluster, subsets[s]);
        Cost one = *cost;
        if (!(measured & kind))
            PetscCall(
                point->functional->cost(point->functional, subsets[s], resolution, *solves, &one));
        measured |= kind;
        if (one.bytes > cost->bytes)
            *cost = one;
    }
    PetscCall(PetscFree(subsets));
    PetscFunctionReturn(PETSC_SUCCESS);
}

/* `energies` has the solved subsets. */
static void difference(const Point *point, Quantity *energies, Quantity *terms) {
    const PointResult *result = point->result;
    for (int t = 0; t < result->term_count; t++) {
        const Subset subset = result->terms[t].spheres;
        energies[subset] = energies[cluster_representative(point->cluster, subset)];
    }
    terms_by_differencing(point->cluster->count, energies);
    terms_average_congruent(result->term_count, result->terms, energies, terms);
}

PetscErrorCode point_measure(const Point *point, double resolution, double target,
                             const char *label, Quantity *numbers) {
    PetscFunctionBeginUser;
    PointResult *result = point->result;
    const Subset last = result->term_count ? result->terms[result->term_count - 1].spheres : 0;
    Subset *subsets = NULL;
    Quantity *energies = NULL;
    PetscCall(list_solves(point, &result->solves, &subsets));
    PetscCall(PetscCalloc1((size_t)last + 1, &energies));
    result->resolution = resolution;
    result->nodes = 0;
    for (int s = 0; s < result->solves && !result->reason[0]; s++) {
        job_say(point->job, IONCLOUD_PROGRESS, "%s, solve %d of %d", label, s + 1, result->solves);
        Solution solution;
        PetscCall(
            point->functional->solve(point->functional, subsets[s], resolution, target, &solution));
        energies[subsets[s] == ALL_SPHERES ? last : subsets[s]] = solution.interaction;
        result->nodes = fmax(result->nodes, solution.nodes);
        if (!solution.converged)
            snprintf(result->reason, sizeof result->reason, "%s", solution.failure);
    }
    const Quantity own = point->functional->own_energy(point->functional), whole = energies[last];
    numbers[INTERACTION] = whole;
    numbers[FREE_ENERGY] = (Quantity){own.value + whole.value, own.error + whole.error};
    if (result->term_count > 0)
        difference(point, energies, numbers + SCALAR_COUNT);
    PetscCall(PetscFree(energies));
    PetscCall(PetscFree(subsets));
    PetscFunctionReturn(PETSC_SUCCESS);
}
