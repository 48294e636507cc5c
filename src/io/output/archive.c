#include "io/output/archive.h"

#include "io/output/hdf5_file.h"

#include <stdlib.h>
#include <string.h>

/* `buffer` has room for the largest array. */
typedef struct {
    Hdf5File file;
    const Results *results;
    void *buffer;
} Archive;

static void put_doubles(Archive *archive, const char *path, Extent extent, const char *unit,
                        const char *meaning) {
    hdf5_array(&archive->file, path, H5T_NATIVE_DOUBLE, extent, archive->buffer, unit, meaning);
}

static void put_number(Archive *archive, const char *path, double value, const char *unit,
                       const char *meaning) {
    hdf5_array(&archive->file, path, H5T_NATIVE_DOUBLE, (Extent){{0}}, &value, unit, meaning);
}

static void put_integers(Archive *archive, const char *path, Extent extent, const char *meaning) {
    hdf5_array(&archive->file, path, H5T_NATIVE_INT64, extent, archive->buffer, NULL, meaning);
}

/* Fills the buffer with `expression` for each `index` below `count`. */
#define GATHER(archive, type, index, count, expression)                                            \
    for (size_t index = 0; (index) < (size_t)(count); (index)++)                                   \
    ((type *)(archive)->buffer)[index] = (type)(expression)

static void put_job(Archive *archive) {
    const Job *job = archive->results->job;
    const Electrolyte at_first = job_electrolyte(job, 0), *electrolyte = &at_first;
    const int format = ARCHIVE_FORMAT_VERSION;
    const char *input = job->input;
    hdf5_text_attribute(&archive->file, "/", "format", "ioncloud results");
    hdf5_attribute(&archive->file, "/", "format_version", H5T_NATIVE_INT, &format);
    hdf5_text_attribute(&archive->file, "/", "version", IONCLOUD_VERSION);
    hdf5_text_attribute(&archive->file, "/", "title", job->title);
    hdf5_attribute(&archive->file, "/", "planned_points", H5T_NATIVE_INT, &job->point_count);
    hdf5_strings(&archive->file, "input", 0, &input,
                 "a run file for this job, with overrides, defaults and mesh written out");
    put_number(archive, "bjerrum_length", electrolyte->bjerrum_length, "nm", "of the solvent");
    put_number(archive, "kappa", electrolyte_kappa(electrolyte), "1/nm",
               "inverse Debye length, at the first point");

    const Extent by_species = {{electrolyte->species_count}};
    GATHER(archive, int64_t, s, electrolyte->species_count, electrolyte->species[s].valence);
    put_integers(archive, "ions/valence", by_species, "by species");
    GATHER(archive, double, s, electrolyte->species_count, electrolyte->species[s].density / MOLAR);
    put_doubles(archive, "ions/concentration", by_species, "mol/L",
                "by species, at the first point");
}

static double fixed_charge(const Sphere *sphere) {
    return sphere->surface == FIXED_CHARGE ? sphere->charge : NAN;
}

static void put_spheres(Archive *archive) {
    const Configuration *at = archive->results->job->points;
    const size_t points = archive->results->count, spheres = at->count;
    GATHER(archive, double, p, points, at[p].separation);
    put_doubles(archive, "separation", (Extent){{points}}, "nm",
                "by point: between centres in a named shape, and otherwise NaN");
    GATHER(archive, double, p, points, at[p].volume_fraction);
    put_doubles(archive, "volume_fraction", (Extent){{points}}, NULL,
                "by point: of a lattice or a spherical cell, and otherwise NaN");
    GATHER(archive, double, n, 3 * points, at[n / 3].box[n % 3]);
    put_doubles(archive, "box", (Extent){{points, 3}}, "nm",
                "by point and axis: the periodic box, or zeros if there is none");
    GATHER(archive, double, n, 3 * points * spheres,
           at[n / 3 / spheres].spheres[n / 3 % spheres].centre[n % 3]);
    put_doubles(archive, "positions", (Extent){{points, spheres, 3}}, "nm",
                "by point, sphere and axis");
    GATHER(archive, double, n, points *spheres, at[n / spheres].spheres[n % spheres].radius);
    put_doubles(archive, "radii", (Extent){{points, spheres}}, "nm", "by point and sphere");
    GATHER(archive, double, n, points *spheres,
           fixed_charge(&at[n / spheres].spheres[n % spheres]));
    put_doubles(archive, "charges", (Extent){{points, spheres}}, "e",
                "by point and sphere; NaN where it is not fixed");
}

typedef Quantity Getter(const PointResult *point, size_t index);

static Quantity scalar(const PointResult *point, size_t index) {
    return point->scalars[index];
}

static Quantity ion_number(const PointResult *point, size_t index) {
    return point->ion_numbers[index];
}

static Quantity surface_charge(const PointResult *point, size_t index) {
    return point->surfaces[index].charge;
}

static Quantity surface_potential(const PointResult *point, size_t index) {
    return point->surfaces[index].potential;
}

static Quantity term(const PointResult *point, size_t index) {
    return point->terms[index].energy;
}

static Quantity relative_term(const PointResult *point, size_t index) {
    return point->terms[index].relative;
}

/* A group with a value and an error for each point, or for each point and `width` indices. */
static void put_quantities(Archive *archive, const char *name, Getter *get, size_t first,
                           size_t width, const char *unit, const char *meaning) {
    const PointResult *at = archive->results->points;
    const Extent extent = {{archive->results->count, width}};
    const size_t row = width > 0 ? width : 1, count = row * archive->results->count;
    char path[64];
    snprintf(path, sizeof path, "%s/value", name);
    GATHER(archive, double, n, count, get(&at[n / row], first + n % row).value);
    put_doubles(archive, path, extent, unit, meaning);
    snprintf(path, sizeof path, "%s/error", name);
    GATHER(archive, double, n, count, get(&at[n / row], first + n % row).error);
    put_doubles(archive, path, extent, unit, "the absolute error bar of each value");
}

static void put_terms(Archive *archive) {
    const PointResult *first = archive->results->points;
    const size_t terms = first->term_count, spheres = archive->results->job->points->count;
    const size_t entries = terms * spheres;
    GATHER(archive, int64_t, n, entries,
           subset_has(first->terms[n / spheres].spheres, (int)(n % spheres)));
    put_integers(archive, "terms/members", (Extent){{terms, spheres}},
                 "by term and sphere: 1 if the term involves the sphere");
    put_quantities(archive, "terms", term, 0, terms, "kT",
                   "by point and term: the many-body energy");
    if (job_reports(archive->results->job, RELATIVE_ENERGY))
        put_quantities(archive, "terms/relative", relative_term, 0, terms, "kT",
                       "by point and term: less that at the scan's largest separation");
}

static void put_forces(Archive *archive) {
    const PointResult *at = archive->results->points;
    const size_t points = archive->results->count, spheres = archive->results->job->points->count;
    GATHER(archive, double, n, 3 * points * spheres,
           at[n / 3 / spheres].forces[n / 3 % spheres].value[n % 3]);
    put_doubles(archive, "forces/value", (Extent){{points, spheres, 3}}, "kT/nm",
                "by point, sphere and axis");
    GATHER(archive, double, n, spheres *points, at[n / spheres].forces[n % spheres].error);
    put_doubles(archive, "forces/error", (Extent){{points, spheres}}, "kT/nm",
                "by point and sphere: absolute error bar of the vector");
}

static void put_outcomes(Archive *archive) {
    const PointResult *at = archive->results->points;
    const int points = archive->results->count;
    const Extent extent = {{points}};
    GATHER(archive, int64_t, p, points, at[p].converged);
    put_integers(archive, "converged", extent, "by point: 1 if it met the tolerance");
    const char **reasons = archive->buffer;
    for (int p = 0; p < points; p++)
        reasons[p] = at[p].reason;
    hdf5_strings(&archive->file, "reason", points, reasons, "by point: why it did not converge");
    GATHER(archive, double, p, points, at[p].resolution);
    put_doubles(archive, "resolution", extent, NULL, "by point: of the finest grid");
    GATHER(archive, int64_t, p, points, at[p].nodes);
    put_integers(archive, "nodes", extent, "by point: unknowns of the largest solve");
    GATHER(archive, int64_t, p, points, at[p].solves);
    put_integers(archive, "solves", extent, "by point: subsets solved on each grid");
    GATHER(archive, double, p, points, at[p].seconds);
    put_doubles(archive, "seconds", extent, "s", "by point: wall-clock time to solve it");
}

Status archive_write(const Results *results, FILE *stream, Error *error) {
    const size_t spheres = results->job->points->count, terms = results->points->term_count;
    const size_t largest = results->count * (3 * spheres + terms + MAX_SPECIES) + terms * spheres;
    Archive archive = {.results = results, .buffer = calloc(largest, sizeof(double))};
    if (!archive.buffer)
        return OUT_OF_MEMORY(error);
    hdf5_start(&archive.file);
    put_job(&archive);
    put_spheres(&archive);
    for (int s = 0; s < SCALAR_COUNT; s++)
        if (job_reports(results->job, s))
            put_quantities(&archive, scalar_info[s].name, scalar, s, 0, scalar_info[s].unit,
                           scalar_info[s].meaning);
    if (terms > 0)
        put_terms(&archive);
    if (results->points->surfaces) {
        put_quantities(&archive, "surface_charge", surface_charge, 0, spheres, "e",
                       "by point and sphere");
        put_quantities(&archive, "surface_potential", surface_potential, 0, spheres, "kT/e",
                       "by point and sphere: the mean over its surface");
    }
    if (results->points->forces)
        put_forces(&archive);
    if (job_reported_species(results->job) > 0)
        put_quantities(&archive, "ion_numbers", ion_number, 0, job_reported_species(results->job),
                       "ions", "by point and species: in the box or cell");
    put_outcomes(&archive);
    free(archive.buffer);
    return hdf5_finish(&archive.file, stream, error);
}

bool archive_is_of(const char *path, const Job *job) {
    return hdf5_holds_string(path, "input", job->input);
}
