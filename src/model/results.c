#include "model/results.h"

#include <stdlib.h>

const ScalarInfo scalar_info[SCALAR_COUNT] = {
    [FREE_ENERGY] = {"free_energy", "kT", "of the spheres and their ions"},
    [INTERACTION] = {"interaction", "kT", "the sum of all terms of two or more spheres"},
};

bool job_reports(const Job *job, Scalar scalar) {
    (void)job, (void)scalar;
    return true;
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
        free(results->points[p].terms);
    free(results->points);
    free(results);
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
