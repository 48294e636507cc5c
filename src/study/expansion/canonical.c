#include "study/expansion/canonical.h"

#include "model/vector.h"
#include "theory/root.h"

/* The numbers of ions come almost wholly from the spheres alone and their pairs, so the search
 * needs no many-body terms. The last solve leaves part of the tolerance to the reservoir's error.
 */
static const double searching_tolerance = 0.03, last_share = 0.7;
/* Of the tolerance, for the error of the numbers of ions and for their miss. */
static const double ions_share = 0.02;

enum {
    MAX_STEPS = 30
};

static Electrolyte box_ions(const Point *point) {
    return electrolyte_spread(&point->job->electrolyte, point->cluster->free_volume);
}

static double net_charge_at(double potential, void *context) {
    const Electrolyte *ions = context;
    double sum = 0;
    for (int s = 0; s < ions->species_count; s++)
        sum -= ions->species[s].valence * electrolyte_density(ions, s, potential);
    return sum;
}

/* A constant added to the potential changes the densities and nothing else. One makes them neutral.
 */
static void neutralise(Electrolyte *ions) {
    const double potential = rising_root(net_charge_at, ions, 0, 0.5, 1e-15);
    for (int s = 0; s < ions->species_count; s++)
        ions->species[s].density = electrolyte_density(ions, s, potential);
}

Electrolyte reservoir_of_coions(const Point *point) {
    Electrolyte ions = box_ions(point);
    double charges[2] = {0, 0}; /* of the anions and of the cations */
    for (const Species *one = ions.species; one < ions.species + ions.species_count; one++)
        charges[one->valence > 0] += abs(one->valence) * one->density;
    for (Species *one = ions.species; one < ions.species + ions.species_count; one++)
        one->density *= fmin(charges[0], charges[1]) / charges[one->valence > 0];
    ions.ensemble = ENSEMBLE_RESERVOIR;
    ions.species_count = charges[0] > 0 && charges[1] > 0 ? ions.species_count : 0;
    return ions;
}

/* The last step of the fixed-point iteration n_s <- n_s N_s / N_s(n), in logarithms. */
typedef struct {
    bool any;
    double target[MAX_SPECIES], step[MAX_SPECIES];
} LastStep;

/* With Anderson's acceleration at depth one, which for a single salt is the secant method. */
static void improve(const Point *point, const PointResult *found, LastStep *last,
                    Electrolyte *reservoir) {
    const Electrolyte wanted = box_ions(point);
    Electrolyte plain = *reservoir;
    LastStep next = {.any = true};
    double overlap = 0, change = 0;
    for (int s = 0; s < plain.species_count; s++)
        plain.species[s].density *=
            wanted.species[s].density * point->cluster->free_volume / found->ion_numbers[s].value;
    neutralise(&plain);
    for (int s = 0; s < plain.species_count; s++) {
        next.target[s] = log(plain.species[s].density);
        next.step[s] = next.target[s] - log(reservoir->species[s].density);
        overlap += next.step[s] * (next.step[s] - last->step[s]);
        change += square(next.step[s] - last->step[s]);
    }
    const double weight = last->any && change > 0 ? fmax(fmin(overlap / change, 1), -3) : 0;
    for (int s = 0; s < plain.species_count; s++)
        reservoir->species[s].density =
            exp(next.target[s] - weight * (next.target[s] - last->target[s]));
    neutralise(reservoir);
    *last = next;
}

/* The largest relative miss in a number of ions, and the largest relative error of one. */
static Quantity mismatch(const Point *point, const PointResult *found) {
    const Electrolyte wanted = box_ions(point);
    Quantity worst = {0, 0};
    for (int s = 0; s < wanted.species_count; s++) {
        const double number = wanted.species[s].density * point->cluster->free_volume;
        const double miss = fabs(found->ion_numbers[s].value / number - 1);
        worst.value = miss <= worst.value ? worst.value : miss;
        worst.error = fmax(worst.error, found->ion_numbers[s].error / number);
    }
    return worst;
}

/* A species' number grows at least about as its density does. A pair's force changes with the salt
 * as its amplitudes do, and as exp(-kappa gap). */
static void transform(const Point *point, const Point *against, double typical_gap,
                      Quantity *numbers) {
    const Electrolyte wanted = box_ions(point), *reservoir = &against->job->electrolyte;
    const PointResult *found = against->result;
    const Quantity miss = mismatch(point, found);
    const double doubt = miss.value + miss.error, volume = point->cluster->free_volume;
    const double rate = 1 + electrolyte_kappa(reservoir) * typical_gap / 2;
    numbers[FREE_ENERGY] = found->scalars[FREE_ENERGY];
    numbers[PRESSURE] = found->scalars[PRESSURE];
    numbers[PRESSURE].error += rate * doubt * fabs(numbers[PRESSURE].value);
    for (int s = 0; s < wanted.species_count; s++) {
        const double n = reservoir->species[s].density, mean = wanted.species[s].density;
        numbers[FREE_ENERGY].value += volume * (mean - n + mean * log(n / mean));
        numbers[FREE_ENERGY].error += volume * mean * square(doubt);
        numbers[PRESSURE].value += n;
        numbers[PRESSURE].error += n * doubt;
    }
    const int first = numbers_index(point->job, point->result).forces;
    for (int n = 0; found->forces && n < 3 * found->sphere_count; n++) {
        const Force *force = &found->forces[n / 3];
        numbers[first + n] = (Quantity){
            force->value[n % 3], n % 3 ? 0 : force->error + rate * doubt * norm(force->value)};
    }
}

static PetscErrorCode conclude(const Point *point, const Point *against, const double *ceilings,
                               double typical_gap) {
    PetscFunctionBeginUser;
    PointResult *result = point->result;
    const PointResult *found = against->result;
    const int count = numbers_index(point->job, result).count;
    Quantity *numbers = NULL;
    double *allowances = NULL, *energies = NULL;
    PetscCall(PetscCalloc3(count, &numbers, count, &allowances, count, &energies));
    transform(point, against, typical_gap, numbers);
    numbers_store(point->job, numbers, result);
    numbers_allow(point->job, point->configuration, result, numbers, allowances, energies);
    result->converged = true;
    for (int n = 0; n < count && result->converged; n++) {
        const double allowance = fmin(allowances[n], ceilings ? ceilings[n] : INFINITY);
        result->converged = isinf(allowance) || numbers[n].error <= allowance;
        if (!result->converged && found->converged)
            numbers_explain_miss(point->job, result, n, numbers[n].error, allowance,
                                 "The salt between the spheres is known no better: raise the "
                                 "tolerance");
    }
    if (!result->converged && !found->converged)
        append(result->reason, sizeof result->reason, "%s", found->reason);
    result->short_of_memory = !result->converged && found->short_of_memory;
    result->resolution = found->resolution;
    result->nodes = found->nodes;
    PetscCall(PetscFree3(numbers, allowances, energies));
    PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode solve_against(const Point *point, const Point *against,
                                    const ReservoirSolver *solver, const double *ceilings,
                                    bool last) {
    PetscFunctionBeginUser;
    PointResult *found = against->result;
    double *limits = NULL;
    Error error;
    point_result_clear(found);
    CALL_STATUS(point_result_start(against->job, 0, found, &error), error);
    const NumberIndex index = numbers_index(against->job, found);
    const Electrolyte wanted = box_ions(point);
    PetscCall(PetscMalloc1(index.count, &limits));
    for (int n = 0; n < index.count; n++)
        limits[n] = n == FREE_ENERGY && ceilings && last ? last_share * ceilings[n] : INFINITY;
    for (int s = 0; s < wanted.species_count; s++)
        limits[index.ions + s] = ions_share * point->job->accuracy.tolerance *
                                 wanted.species[s].density * point->cluster->free_volume;
    PetscCall(solver->solve(solver->context, against, limits));
    point->result->solves += found->solves;
    point->result->newton_steps += found->newton_steps;
    point->result->linear_steps += found->linear_steps;
    PetscCall(PetscFree(limits));
    PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode canonical_solve(const Point *point, const double *ceilings, Job *reservoir,
                               const ReservoirSolver *solver, double *mean_potential) {
    PetscFunctionBeginUser;
    const Accuracy *accuracy = &point->job->accuracy;
    PointResult found = {.converged = false};
    Point against = *point;
    LastStep last = {.any = false};
    against.job = reservoir;
    against.result = &found;
    reservoir->accuracy.tolerance = fmax(searching_tolerance, accuracy->tolerance);
    reservoir->compute = 0;
    for (int step = 0; step < MAX_STEPS; step++) {
        PetscCall(solve_against(point, &against, solver, ceilings, false));
        const Quantity miss = mismatch(point, &found);
        if (!(miss.value > ions_share * accuracy->tolerance))
            break;
        improve(point, &found, &last, &reservoir->electrolyte);
    }
    reservoir->accuracy =
        (Accuracy){last_share * accuracy->tolerance, last_share * accuracy->floor};
    reservoir->compute = point->job->compute;
    PetscCall(solve_against(point, &against, solver, ceilings, true));
    PetscCall(conclude(point, &against, ceilings, solver->typical_gap));
    *mean_potential = found.scalars[MEAN_POTENTIAL].value;
    point_result_clear(&found);
    PetscFunctionReturn(PETSC_SUCCESS);
}
