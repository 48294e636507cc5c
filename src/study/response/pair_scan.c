/* A scan of separations as one table of every theory's pair energy, shifted in a box to zero at the
 * largest separation, and the fit of a screened Coulomb energy to the full one. */
#include "study/response/parts.h"
#include "theory/response/fit.h"

#include <stdlib.h>

typedef struct {
    const Trial *trial;
    const Results *results;
    int zero; /* the point at which the energies are shifted to zero, or -1 */
    Quantity *full, *theory;
    double *column;
} Scan;

static void add_column(const Scan *scan, const char *name, const char *suffix, const char *unit,
                       const char *meaning) {
    Label label = {""};
    append(label.name, sizeof label.name, "%s%s", name, suffix);
    append(label.unit, sizeof label.unit, "%s", unit);
    append(label.meaning, sizeof label.meaning, "%s", meaning);
    comparison_add_curve(scan->trial->out, "pair_scan", label, scan->results->count, scan->column);
}

static void add_energies(const Scan *scan, const char *name, const Quantity *energies,
                         bool has_error) {
    const int count = scan->results->count;
    for (int p = 0; p < count; p++)
        scan->column[p] = energies[p].value;
    add_column(scan, name, "", "kT",
               scan->zero < 0 ? "the pair energy of spheres 0 and 1"
                              : "the pair energy less that at the largest separation");
    for (int p = 0; p < count; p++)
        scan->column[p] = energies[p].error;
    if (has_error)
        add_column(scan, name, "_error", "kT", "its error bar");
    if (energies == scan->full)
        return;
    for (int p = 0; p < count; p++)
        scan->column[p] = quantity_ratio(energies[p], scan->full[p]).value;
    add_column(scan, name, "_ratio", "", "over the full pair energy");
    for (int p = 0; p < count; p++)
        scan->column[p] = quantity_ratio(energies[p], scan->full[p]).error;
    add_column(scan, name, "_ratio_error", "", "its error bar");
}

/* NaN at a point that missed the tolerance. */
static Quantity full_energy(const Scan *scan, const PointResult *point) {
    if (!point->converged)
        return NO_QUANTITY;
    if (scan->zero < 0)
        return trial_term(scan->trial, point, FIRST_PAIR);
    if (point->term_count > 0)
        return point->terms[0].relative;
    return scan->trial->configuration->count == 2 ? point->scalars[RELATIVE_ENERGY] : NO_QUANTITY;
}

/* A lone pair in a box has no v2 without many_body, but its free energy differs by a constant. */
static const Entry *entry_at(const Scan *scan, int p, const char *theory) {
    const Comparison *response = &scan->results->points[p].response;
    char term[NAME_SIZE] = "", whole[NAME_SIZE] = "";
    append(term, sizeof term, "v2_%s", theory);
    append(whole, sizeof whole, "free_energy_%s", theory);
    const Entry *entry = comparison_find(response, term);
    return entry || scan->trial->configuration->count > 2 ? entry
                                                          : comparison_find(response, whole);
}

static Quantity quantity_of(const Entry *entry) {
    if (!entry)
        return NO_QUANTITY;
    return entry->has_error ? entry->quantity : formula_quantity(entry->quantity.value);
}

static void add_theory(const Scan *scan, const char *name) {
    const Entry *zero = scan->zero < 0 ? NULL : entry_at(scan, scan->zero, name), *any = NULL;
    const Quantity shift = scan->zero < 0 ? (Quantity){0, 0} : quantity_of(zero);
    for (int p = 0; p < scan->results->count; p++) {
        const Entry *entry = entry_at(scan, p, name);
        const Quantity energy = quantity_of(entry);
        any = entry ? entry : any;
        scan->theory[p] = (Quantity){energy.value - shift.value,
                                     entry && entry == zero ? 0 : energy.error + shift.error};
    }
    if (any)
        add_energies(scan, name, scan->theory, any->has_error);
}

/* Those known to a tenth or better. Returns why they cannot be fitted, or NULL. */
static const char *collect_samples(const Scan *scan, Sample *samples, int *count) {
    const Configuration *points = scan->results->job->points;
    double nearest = INFINITY, furthest = 0;
    for (int p = 0; p < scan->results->count; p++) {
        if (!(fabs(scan->full[p].value) > 10 * scan->full[p].error))
            continue;
        samples[*count].energy = scan->full[p];
        pair_offset(&points[p], samples[(*count)++].offset);
        nearest = fmin(nearest, points[p].separation);
        furthest = fmax(furthest, points[p].separation);
        if ((scan->full[p].value > 0) != (samples[0].energy.value > 0))
            return "the pair energy changes sign";
    }
    return *count < 3 || nearest == furthest
               ? "it needs the pair energy, to 10% or better, at three separations"
               : NULL;
}

/* A charge that is not fixed is taken at the largest separation that has one. */
static bool charge_is_negative(const Scan *scan) {
    const Results *results = scan->results;
    double charge = results->job->points->spheres->charge, furthest = 0;
    for (int p = 0; p < results->count; p++) {
        const PointResult *point = &results->points[p];
        if (point->surfaces && point->converged && results->job->points[p].separation > furthest) {
            furthest = results->job->points[p].separation;
            charge = point->surfaces[0].charge.value;
        }
    }
    return charge < 0;
}

static void add_fit(const Scan *scan, Sample *samples) {
    const Configuration *points = scan->results->job->points;
    Comparison *out = scan->trial->out;
    double zero[3], offset[3];
    PairScan data = {.box = points->box, .samples = samples, .zero = scan->zero < 0 ? NULL : zero};
    if (data.zero)
        pair_offset(&points[scan->zero], zero);
    Fit fit;
    const char *obstacle = collect_samples(scan, samples, &data.count);
    if (obstacle || !fit_screened_pair(&data, trial_pair(scan->trial), &fit)) {
        comparison_add_note(out, "The screened Coulomb fit is left out, because %s",
                            obstacle ? obstacle : "no positive kappa fits best");
        return;
    }
    if (charge_is_negative(scan))
        fit.charge.value *= -1;
    comparison_add_quantity(out, (Label){"fit_charge", "e", "of the screened Coulomb fit"},
                            fit.charge);
    comparison_add_quantity(out, (Label){"fit_kappa", "1/nm", "of the screened Coulomb fit"},
                            fit.kappa);
    comparison_add_number(
        out, (Label){"fit_residual", "", "the fit's largest relative deviation from the scan"},
        fit.residual);
    if (fit.residual > 0.1)
        comparison_add_note(
            out,
            "The screened Coulomb fit is off by up to %.0f%%, so its charge and kappa "
            "depend on the range of the scan",
            100 * fit.residual);
    if (fit.pair.charges[1] < 0)
        comparison_add_note(out, "The pair attracts, so the fit has charges of opposite sign");
    for (int p = 0; p < scan->results->count; p++) {
        pair_offset(&points[p], offset);
        scan->theory[p] = (Quantity){scan_model(&data, &fit.pair, offset), 0};
    }
    add_energies(scan, "fit", scan->theory, false);
}

static void fill(Scan *scan, Sample *samples) {
    static const char *const theories[] = {"linear",     "corrected",    "debye_huckel",
                                           "with_cubic", "renormalised", "derjaguin"};
    const Job *job = scan->results->job;
    for (int p = 0; p < scan->results->count; p++)
        scan->column[p] = job->points[p].gap;
    if (!isnan(job->points[0].gap))
        add_column(scan, "gap", "", "nm", "between the surfaces");
    for (int p = 0; p < scan->results->count; p++) {
        scan->column[p] = job->points[p].separation;
        if (job_reports(job, RELATIVE_ENERGY) &&
            (p == 0 || scan->column[p] > scan->column[scan->zero]))
            scan->zero = p;
    }
    add_column(scan, "separation", "", "nm", "between the centres");
    for (int p = 0; p < scan->results->count; p++)
        scan->full[p] = full_energy(scan, &scan->results->points[p]);
    add_energies(scan, "full", scan->full, true);
    for (int t = 0; t < COUNT_OF(theories); t++)
        add_theory(scan, theories[t]);
    add_fit(scan, samples);
}

Status add_pair_scan(const Trial *trial, const Results *results, Error *error) {
    const size_t count = results->count;
    if (!trial->has_pair || count < 2 || isnan(trial->configuration->separation))
        return IONCLOUD_OK;
    Scan scan = {.trial = trial,
                 .results = results,
                 .zero = -1,
                 .full = calloc(count, sizeof(Quantity)),
                 .theory = calloc(count, sizeof(Quantity)),
                 .column = calloc(count, sizeof(double))};
    Sample *samples = calloc(count, sizeof(Sample));
    const bool allocated = scan.full && scan.theory && scan.column && samples;
    if (allocated)
        fill(&scan, samples);
    free(samples);
    free(scan.full);
    free(scan.theory);
    free(scan.column);
    return allocated ? IONCLOUD_OK : OUT_OF_MEMORY(error);
}
