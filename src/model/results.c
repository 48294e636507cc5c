#include "model/results.h"

#include <stdlib.h>

const ScalarInfo scalar_info[SCALAR_COUNT] = {
    [FREE_ENERGY] = {"free_energy", "kT", "of the spheres and their ions"},
    [INTERACTION] = {"interaction", "kT", "the sum of all terms of two or more spheres"},
    [RELATIVE_ENERGY] = {"relative_energy", "kT",
                         "the free energy less that at the scan's largest separation"},
    [PRESSURE] = {"pressure", "kT/nm^3", "without the macroions' ideal term"},
    [MEAN_POTENTIAL] = {"mean_potential", "kT/e", "over the free volume, against the reservoir"},
    [RENORMALISED_CHARGE] = {"renormalised_charge", "e", "Alexander's, from the cell's edge"},
    [SCREENING_LENGTH] = {"screening_length", "nm", "of the ions at the cell's edge"},
    [FREE_VOLUME_FRACTION] =
        {"free_volume_fraction", "",
         "of the box that is open to depletants' centres, averaged over them by number"},
};

const char *const scheme_names[SCHEME_COUNT] = {[SCHEME_GRID] = "grid",
                                                [SCHEME_AXISYMMETRIC] = "axisymmetric",
                                                [SCHEME_PAIR_ORBITALS] = "pair_orbitals"};

bool job_reports(const Job *job, Scalar scalar) {
    switch (scalar) {
    case INTERACTION:
        return job->boundary == BOUNDARY_OPEN || (job->compute & COMPUTE_MANY_BODY);
    case RELATIVE_ENERGY:
        return job->boundary == BOUNDARY_PERIODIC && job->point_count > 1 &&
               !isnan(job->points[0].separation);
    case PRESSURE:
        return job->compute & COMPUTE_PRESSURE;
    case MEAN_POTENTIAL:
        return job_reported_species(job) > 0;
    case RENORMALISED_CHARGE:
    case SCREENING_LENGTH:
        return job->boundary == BOUNDARY_CELL;
    case FREE_VOLUME_FRACTION:
        return job->depletants && job->boundary == BOUNDARY_PERIODIC;
    default:
        return true;
    }
}

int job_reported_species(const Job *job) {
    const bool donnan =
        job->boundary != BOUNDARY_OPEN && job->electrolyte.ensemble == ENSEMBLE_RESERVOIR;
    return donnan ? job->electrolyte.species_count : 0;
}

void point_result_blank(PointResult *result) {
    const Quantity none = NO_QUANTITY;
    for (int s = 0; s < SCALAR_COUNT; s++)
        result->scalars[s] = none;
    for (int s = 0; s < MAX_SPECIES; s++)
        result->ion_numbers[s] = none;
    for (int t = 0; t < result->term_count; t++)
        result->terms[t].energy = result->terms[t].relative = none;
    for (int i = 0; result->surfaces && i < result->sphere_count; i++)
        result->surfaces[i] = (SurfaceState){none, none};
    for (int i = 0; result->forces && i < result->sphere_count; i++)
        result->forces[i] = (Force){{NAN, NAN, NAN}, NAN};
}

void point_result_clear(PointResult *result) {
    free(result->terms);
    free(result->forces);
    free(result->surfaces);
    comparison_clear(&result->response);
    *result = (PointResult){.converged = false};
}

Results *results_create(const Job *job) {
    Results *results = malloc(sizeof *results);
    if (!results)
        return NULL;
    *results = (Results){.job = job, .points = calloc(job->point_count, sizeof(PointResult))};
    if (results->points)
        return results;
    free(results);
    return NULL;
}

void results_destroy(Results *results) {
    if (!results)
        return;
    for (int p = 0; p < results->job->point_count; p++)
        point_result_clear(&results->points[p]);
    comparison_clear(&results->response);
    comparison_clear(&results->reported);
    free(results->points);
    free(results);
}

Status results_put(Results *results, int point, const PointResult *result, Error *error) {
    const Configuration *points = results->job->points;
    point_result_clear(&results->points[point]);
    results->points[point] = *result;
    for (; results->count <= point; results->count++)
        if (points[results->count].count > points[results->widest].count)
            results->widest = results->count;
    results->has_surfaces = results->has_surfaces || result->surfaces;
    comparison_merge(&results->reported, &result->response);
    return result->response.failed || results->reported.failed ? OUT_OF_MEMORY(error) : IONCLOUD_OK;
}

Term *term_like(const PointResult *point, const PointResult *model, int index) {
    if (point->term_count == model->term_count)
        return &point->terms[index];
    for (int t = 0; t < point->term_count; t++)
        if (point->terms[t].spheres == model->terms[index].spheres)
            return &point->terms[t];
    return NULL;
}

void term_name(Subset spheres, char separator, char name[64]) {
    const bool bracketed = separator == ',';
    snprintf(name, 64, "v%d", subset_size(spheres));
    for (int i = 0, listed = 0; i < MAX_MANY_BODY_SPHERES; i++)
        if (subset_has(spheres, i))
            append(name, 64, "%c%d", bracketed && !listed++ ? '(' : separator, i);
    if (bracketed)
        append(name, 64, ")");
}
