#include "study/numbers.h"

#include "model/vector.h"

NumberIndex numbers_index(const Job *job, const PointResult *result) {
    NumberIndex index = {.ions = SCALAR_COUNT};
    index.surfaces = index.ions + job_reported_species(job);
    index.terms = index.surfaces + (result->surfaces ? 2 * result->sphere_count : 0);
    index.forces = index.terms + result->term_count;
    index.count = index.forces + (result->forces ? 3 * result->sphere_count : 0);
    return index;
}

void numbers_store(const Job *job, Quantity *numbers, PointResult *result) {
    const NumberIndex index = numbers_index(job, result);
    for (int s = 0; s < SCALAR_COUNT; s++)
        if (job_reports(job, s) && s != RELATIVE_ENERGY)
            result->scalars[s] = numbers[s];
    for (int n = index.surfaces, i = 0; n < index.terms; n += 2, i++)
        result->surfaces[i] = (SurfaceState){numbers[n], numbers[n + 1]};
    for (int n = index.ions; n < index.surfaces; n++)
        result->ion_numbers[n - index.ions] = numbers[n];
    for (int n = index.terms; n < index.forces; n++)
        result->terms[n - index.terms].energy = numbers[n];
    for (int n = index.forces, i = 0; n < index.count; n += 3, i++) {
        Quantity *parts = &numbers[n];
        const double error = hypot(hypot(parts[0].error, parts[1].error), parts[2].error);
        result->forces[i] = (Force){{parts[0].value, parts[1].value, parts[2].value}, error};
        parts[0].error = parts[1].error = parts[2].error = error;
    }
}

static void name_number(const Job *job, const PointResult *result, int index, char name[64]) {
    const NumberIndex parts = numbers_index(job, result);
    if (index < parts.ions)
        snprintf(name, 64, "%s", scalar_info[index].name);
    else if (index >= parts.surfaces && index < parts.terms)
        snprintf(name, 64, "the %s of sphere %d",
                 (index - parts.surfaces) % 2 ? "potential" : "charge",
                 (index - parts.surfaces) / 2);
    else if (index < parts.surfaces)
        snprintf(name, 64, "the number of ions of valence %+d",
                 job->electrolyte.species[index - parts.ions].valence);
    else if (index < parts.forces)
        term_name(result->terms[index - parts.terms].spheres, ',', name);
    else
        snprintf(name, 64, "the force on sphere %d", (index - parts.forces) / 3);
}

void numbers_explain_miss(const Job *job, PointResult *result, int index, double error,
                          double allowance, const char *advice) {
    char name[64];
    name_number(job, result, index, name);
    if (isinf(error))
        append(result->reason, sizeof result->reason, "%s could not be found. %s", name, advice);
    else
        append(result->reason, sizeof result->reason,
               "%s has an error bar of %.2g where the tolerance allows %.2g. %s", name, error,
               allowance, advice);
}

void numbers_allow(const Job *job, const Configuration *configuration, const PointResult *result,
                   const Quantity *numbers, double *allowances, double *energies) {
    const NumberIndex index = numbers_index(job, result);
    const int spheres = configuration->count;
    double mean_square_force = 0, volume = configuration_free_volume(configuration);
    for (int n = index.forces; n < index.count; n++)
        mean_square_force += square(numbers[n].value) / spheres;
    double mean_square_state[2] = {0, 0}; /* of the charges and of the potentials */
    for (int n = index.surfaces; n < index.terms; n++)
        mean_square_state[(n - index.surfaces) % 2] += square(numbers[n].value) / spheres;
    for (int i = 0; i < spheres; i++)
        volume += sphere_volume(&configuration->spheres[i]);

    for (int n = 0; n < index.count; n++) {
        const bool force = n >= index.forces;
        const double unit = force ? 1 / configuration->spheres[(n - index.forces) / 3].radius
                            : n == PRESSURE ? spheres / volume
                                            : 1;
        const bool state = n >= index.surfaces && n < index.terms;
        const double size = force   ? sqrt(mean_square_force)
                            : state ? sqrt(mean_square_state[(n - index.surfaces) % 2])
                                    : numbers[n].value;
        const bool judged = n >= SCALAR_COUNT || (job_reports(job, n) && n != RELATIVE_ENERGY);
        allowances[n] = judged ? accuracy_allowance(&job->accuracy, size, unit) : INFINITY;
        energies[n] = allowances[n] / unit;
        if (state && (n - index.surfaces) % 2)
            energies[n] *= fmax(sqrt(mean_square_state[0]), 1); /* a potential acts on a charge */
    }
}
