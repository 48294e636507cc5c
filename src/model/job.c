#include "model/job.h"

#include "model/depletants.h"
#include "model/frames.h"

#include <math.h>
#include <stdarg.h>
#include <stdlib.h>

void job_destroy(Job *job) {
    if (!job)
        return;
    for (int p = 0; p < job->point_count; p++)
        free(job->points[p].spheres);
    free(job->points);
    depletants_destroy(job->depletants);
    frames_destroy(job->frames);
    free(job->title);
    free(job->path);
    free(job->input);
    free(job);
}

Electrolyte job_electrolyte(const Job *job, int point) {
    return electrolyte_spread(&job->electrolyte, configuration_free_volume(&job->points[point]));
}

double job_kappa(const Job *job, int point) {
    const Electrolyte electrolyte = job_electrolyte(job, point);
    return electrolyte_kappa(&electrolyte);
}

double job_scan_value(const Job *job, int point) {
    const Configuration *at = &job->points[point];
    if (!isnan(at->gap))
        return at->gap;
    return isnan(at->separation) ? at->volume_fraction : at->separation;
}

IndexMatching job_index_matching(const Job *job) {
    bool matched = false, unmatched = false;
    for (const Configuration *at = job->points; at < job->points + job->point_count; at++)
        for (const Sphere *sphere = at->spheres; sphere < at->spheres + at->count; sphere++) {
            matched |= sphere->surface != FIXED_POTENTIAL && sphere->contrast == 0;
            unmatched |= sphere->surface != FIXED_POTENTIAL && sphere->contrast != 0;
        }
    if (job->depletants || !matched)
        return NONE_MATCHED;
    return unmatched ? SOME_MATCHED : ALL_MATCHED;
}

void job_say(const Job *job, ioncloud_message_kind kind, const char *format, ...) {
    if (!job->listener)
        return;
    Error text;
    va_list arguments;
    va_start(arguments, format);
    vsnprintf(text.message, sizeof text.message, format, arguments);
    va_end(arguments);
    job->listener(kind, text.message, job->listener_context);
}

double accuracy_allowance(const Accuracy *accuracy, double size, double unit) {
    return fmax(accuracy->tolerance * fabs(size), accuracy->floor * unit);
}
