#include "theory/validity.h"

#include "model/vector.h"

Scales job_scales(const Job *job) {
    const Electrolyte *electrolyte = &job->electrolyte;
    const double lambda = electrolyte->bjerrum_length;
    double kappa = 0;
    for (int p = 0; p < job->point_count; p++)
        kappa = fmax(kappa, job_kappa(job, p));
    Scales scales = {.kappa = kappa,
                     .bulk_coupling =
                         square(electrolyte_counterion_valence(electrolyte, 0)) * kappa * lambda};
    for (int i = 0; i < job->points[0].count; i++) {
        const Sphere *sphere = &job->points[0].spheres[i];
        const double z = electrolyte_counterion_valence(electrolyte, sphere->charge);
        const double reduced_charge = fabs(sphere->charge) * lambda / sphere->radius;
        scales.kappa_radius = fmax(scales.kappa_radius, kappa * sphere->radius);
        scales.reduced_charge = fmax(scales.reduced_charge, reduced_charge);
        scales.surface_coupling = fmax(scales.surface_coupling,
                                       z * z * z * lambda * reduced_charge / (2 * sphere->radius));
    }
    return scales;
}

void job_warn_of_validity(const Job *job) {
    const Scales scales = job_scales(job);
    if (scales.surface_coupling > 1)
        job_say(job, IONCLOUD_WARNING,
                "the counterions' coupling at the surface is %.3g, and mean-field theory needs it "
                "below about 1. Ion correlations are left out, and the error bars do not cover "
                "them",
                scales.surface_coupling);
    if (scales.bulk_coupling > 1)
        job_say(job, IONCLOUD_WARNING,
                "the ions' coupling in the bulk is %.3g, and mean-field theory needs it below "
                "about 1. Ion correlations are left out, and the error bars do not cover them",
                scales.bulk_coupling);
}
