/* The rungs between the formulas and the full solution: Debye-Hueckel theory with the cores
 * excluded, and the cubic term of the functional on that solution. */
#include "study/response/parts.h"
#include "study/response/variants.h"
#include "theory/validity.h"

/* In kappa a. Past this the grid, which the cubic rung of three or more spheres needs, would take
 * far longer than the pair orbitals took for the full solution. */
static const double thinnest_for_cubic = 30;

/* A number of the results: a term if it has spheres, and otherwise a scalar. */
typedef struct {
    const char *name;
    Subset spheres;
    Scalar scalar;
} Number;

static Quantity number_in(const Trial *trial, const Number *number, const PointResult *result) {
    if (number->spheres)
        return trial_term(trial, result, number->spheres);
    return job_reports(trial->job, number->scalar) ? result->scalars[number->scalar] : NO_QUANTITY;
}

static Label label_of(const Number *number, const char *suffix, const char *meaning) {
    Label label = {""};
    append(label.name, sizeof label.name, "%s_%s", number->name, suffix);
    append(label.unit, sizeof label.unit, "%s", scalar_info[number->scalar].unit);
    append(label.meaning, sizeof label.meaning, "%s", meaning);
    return label;
}

/* `cubic` is NULL where that term is left out or vanishes. */
static void add_number(const Trial *trial, const Number *number, const PointResult *linearised,
                       const PointResult *cubic, bool vanishes) {
    const Quantity full = number_in(trial, number, trial->result);
    const Quantity second = number_in(trial, number, linearised);
    trial_add_estimate(
        trial,
        label_of(number, "debye_huckel", "linearised, with the ions kept out of all spheres"),
        second, full);
    if (isnan(second.value) || number->scalar == PRESSURE || !(cubic || vanishes))
        return;
    const Quantity third = cubic ? number_in(trial, number, cubic) : (Quantity){0, 0};
    trial_add_estimate(trial,
                       label_of(number, "cubic", "the cubic term on the linearised solution"),
                       third, NO_QUANTITY);
    trial_add_estimate(trial, label_of(number, "with_cubic", "linearised, plus the cubic term"),
                       (Quantity){second.value + third.value, second.error + third.error}, full);
}

PetscErrorCode add_rungs(const Study *study, const Trial *trial) {
    PetscFunctionBeginUser;
    static const Number numbers[] = {{"v2", FIRST_PAIR, INTERACTION},
                                     {"v3", FIRST_TRIPLET, INTERACTION},
                                     {"interaction", 0, INTERACTION},
                                     {"free_energy", 0, FREE_ENERGY},
                                     {"pressure", 0, PRESSURE}};
    const Job *job = trial->job;
    if (job->electrolyte.linearised) {
        comparison_add_note(trial->out, "The theory is debye_huckel, so the ratios are to that "
                                        "solution, and the rungs from the grid are left out");
        PetscFunctionReturn(PETSC_SUCCESS);
    }
    const bool fixed = !configuration_charges_vary(trial->configuration);
    const bool vanishes = fixed && job->electrolyte.ensemble == ENSEMBLE_RESERVOIR &&
                          common_valence(&job->electrolyte) > 0;
    const bool has_cubic = fixed && !vanishes && job->boundary != BOUNDARY_CELL &&
                           (trial->result->scheme != SCHEME_PAIR_ORBITALS ||
                            job_scales(job).kappa_radius < thinnest_for_cubic);
    PointResult linearised = {.converged = false}, cubic = {.converged = false};
    Job variant = *job;
    variant.compute &= COMPUTE_MANY_BODY | COMPUTE_PRESSURE;
    variant.electrolyte.linearised = true;
    PetscCall(solve_variant(study, &variant, trial->point, &linearised));
    trial_require(trial, &linearised, "Debye-Hueckel rung");
    variant.compute &= COMPUTE_MANY_BODY;
    variant.electrolyte.cubic_only = true;
    if (has_cubic) {
        PetscCall(solve_variant(study, &variant, trial->point, &cubic));
        trial_require(trial, &cubic, "cubic rung");
    } else if (fixed && !vanishes)
        comparison_add_note(trial->out,
                            job->boundary == BOUNDARY_CELL
                                ? "A spherical cell has no cubic rung: use a cubic lattice"
                                : "The cubic rung of three or more spheres needs the grid, for "
                                  "which these layers are too thin");
    /* With up to two spheres, the interaction is zero or v2. */
    for (const Number *number = numbers; number < numbers + COUNT_OF(numbers); number++)
        if (number->spheres || number->scalar != INTERACTION || trial->configuration->count > 2)
            add_number(trial, number, &linearised, has_cubic ? &cubic : NULL, vanishes);
    point_result_clear(&linearised);
    point_result_clear(&cubic);
    PetscFunctionReturn(PETSC_SUCCESS);
}
