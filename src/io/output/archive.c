/* Writing and restoring walk the same list of arrays, so that they cannot disagree. */
#include "io/output/archive.h"

#include "io/output/archive_comparisons.h"
#include "io/output/same_job.h"
#include "model/frames.h"
#include "study/point.h"

#include <limits.h>
#include <stddef.h>

typedef struct {
    Hdf5File file;
    bool restoring, has_surfaces;
    const Job *job;
    size_t count;
    PointResult *points;
    const PointResult *widest; /* arrays by sphere or by term are padded to its lengths */
    double *buffer;            /* with room for the largest array */
} Archive;

/* Entry `index` of a point, in an array. */
typedef double Given(const Configuration *point, size_t index);
/* The same for a result; NULL where the point has none. */
typedef double *Found(const Archive *archive, PointResult *point, size_t index);

typedef struct {
    const char *path, *unit, *meaning;
    size_t width, depth; /* of the axes after the point's; 0 for none */
    bool integer;
} Array;

static size_t row_of(const Array *array) {
    return PetscMax(array->width, 1) * PetscMax(array->depth, 1);
}

/* Between the buffer and the file. */
static void exchange(Archive *archive, const Array *array) {
    const size_t size = archive->count * row_of(array);
    if (archive->restoring) {
        hdf5_read(&archive->file, array->path, H5T_NATIVE_DOUBLE, size, archive->buffer);
        return;
    }
    for (size_t n = 0; array->integer && n < size; n++)
        memcpy(&archive->buffer[n], &(int64_t){(int64_t)archive->buffer[n]}, sizeof(int64_t));
    hdf5_array(&archive->file, array->path, array->integer ? H5T_NATIVE_INT64 : H5T_NATIVE_DOUBLE,
               (Extent){{archive->count, array->width, array->depth}}, archive->buffer, array->unit,
               array->meaning);
}

/* Restoring fails if the file has other values than the job. */
static void exchange_given(Archive *archive, Array array, Given *get) {
    const size_t row = row_of(&array);
    if (archive->restoring)
        exchange(archive, &array);
    for (size_t n = 0; n < archive->count * row; n++) {
        const double value = get(&archive->job->points[n / row], n % row);
        if (archive->restoring && !isnan(value) &&
            !(fabs(archive->buffer[n] - value) <= 1e-12 * fabs(value)))
            archive->file.failed = true;
        archive->buffer[n] = value;
    }
    if (!archive->restoring)
        exchange(archive, &array);
}

/* Entry n of a point is the number `skip` after the one that get(first + n) gives. */
static void exchange_found(Archive *archive, Array array, Found *get, size_t first, size_t skip) {
    const size_t row = row_of(&array);
    if (archive->restoring)
        exchange(archive, &array);
    for (size_t n = 0; n < archive->count * row; n++) {
        double *place = get(archive, &archive->points[n / row], first + n % row);
        if (!archive->restoring)
            archive->buffer[n] = place ? place[skip] : NAN;
        else if (place)
            place[skip] = archive->buffer[n];
    }
    if (!archive->restoring)
        exchange(archive, &array);
}

/* A group with a value and an error for each point, or for each point and `width` indices. */
static void exchange_quantities(Archive *archive, Array group, Found *get, size_t first) {
    char path[64];
    Array part = group;
    part.path = path;
    snprintf(path, sizeof path, "%s/value", group.path);
    exchange_found(archive, part, get, first, 0);
    snprintf(path, sizeof path, "%s/error", group.path);
    part.meaning = "the absolute error bar of each value";
    exchange_found(archive, part, get, first, 1);
}

#define GIVEN(name, exists, value)                                                                 \
    static double name(const Configuration *point, size_t n) {                                     \
        (void)n;                                                                                   \
        return (exists) ? (value) : NAN;                                                           \
    }

GIVEN(separation, true, point->separation)
GIVEN(gap, true, point->gap)
GIVEN(volume_fraction, true, point->volume_fraction)
GIVEN(box, true, point->box[n])
GIVEN(sphere_count, true, (double)point->count)
GIVEN(position, n / 3 < (size_t)point->count, point->spheres[n / 3].centre[n % 3])
GIVEN(radius, n < (size_t)point->count, point->spheres[n].radius)
GIVEN(charge, n < (size_t)point->count && point->spheres[n].surface == FIXED_CHARGE,
      point->spheres[n].charge)

static void exchange_spheres(Archive *archive) {
    const size_t spheres = archive->widest->sphere_count;
    exchange_given(archive,
                   (Array){"separation", "nm",
                           "by point: between centres 0 and 1 in a named shape, and otherwise NaN"},
                   separation);
    /* A file need not have the gaps. Its positions and radii are checked, which fix them. */
    if (!archive->restoring && !isnan(archive->job->points[0].gap))
        exchange_given(archive,
                       (Array){"gap", "nm", "by point: between the surfaces of neighbours"}, gap);
    exchange_given(archive,
                   (Array){"volume_fraction", NULL,
                           "by point: of a lattice or a spherical cell, and otherwise NaN"},
                   volume_fraction);
    exchange_given(
        archive,
        (Array){"box", "nm", "by point and axis: the periodic box, or zeros if there is none", 3},
        box);
    if (!archive->restoring || hdf5_size(&archive->file, "sphere_counts") > 0)
        exchange_given(archive,
                       (Array){"sphere_counts", NULL,
                               "by point; arrays by sphere are padded with NaN", .integer = true},
                       sphere_count);
    exchange_given(archive, (Array){"positions", "nm", "by point, sphere and axis", spheres, 3},
                   position);
    exchange_given(archive, (Array){"radii", "nm", "by point and sphere", spheres}, radius);
    exchange_given(
        archive, (Array){"charges", "e", "by point and sphere; NaN where it is not fixed", spheres},
        charge);
}

#define FOUND(name, exists, number)                                                                \
    static double *name(const Archive *archive, PointResult *point, size_t n) {                    \
        (void)archive, (void)n;                                                                    \
        return (exists) ? &(number) : NULL;                                                        \
    }
#define HAS_SPHERE(list, index) (point->list && (index) < (size_t)point->sphere_count)
#define TERM term_like(point, archive->widest, (int)n)

FOUND(scalar, true, point->scalars[n].value)
FOUND(ion_number, true, point->ion_numbers[n].value)
FOUND(surface_charge, HAS_SPHERE(surfaces, n), point->surfaces[n].charge.value)
FOUND(surface_potential, HAS_SPHERE(surfaces, n), point->surfaces[n].potential.value)
FOUND(term, TERM, TERM->energy.value)
FOUND(relative_term, TERM, TERM->relative.value)
FOUND(force, HAS_SPHERE(forces, n / 3), point->forces[n / 3].value[n % 3])
FOUND(force_error, HAS_SPHERE(forces, n), point->forces[n].error)
FOUND(resolution, true, point->resolution)
FOUND(nodes, true, point->nodes)
FOUND(seconds, true, point->seconds)

static void exchange_numbers(Archive *archive) {
    const Job *job = archive->job;
    const size_t spheres = archive->widest->sphere_count, terms = archive->widest->term_count;
    for (int s = 0; s < SCALAR_COUNT; s++)
        if (job_reports(job, s))
            exchange_quantities(
                archive, (Array){scalar_info[s].name, scalar_info[s].unit, scalar_info[s].meaning},
                scalar, s);
    if (terms > 0)
        exchange_quantities(
            archive, (Array){"terms", "kT", "by point and term: the many-body energy", terms}, term,
            0);
    if (terms > 0 && job_reports(job, RELATIVE_ENERGY))
        exchange_quantities(archive,
                            (Array){"terms/relative", "kT",
                                    "by point and term: less that at the scan's largest separation",
                                    terms},
                            relative_term, 0);
    if (archive->has_surfaces) {
        exchange_quantities(archive, (Array){"surface_charge", "e", "by point and sphere", spheres},
                            surface_charge, 0);
        exchange_quantities(archive,
                            (Array){"surface_potential", "kT/e",
                                    "by point and sphere: the mean over its surface", spheres},
                            surface_potential, 0);
    }
    if (job->compute & COMPUTE_FORCES) {
        exchange_found(archive,
                       (Array){"forces/value", "kT/nm", "by point, sphere and axis", spheres, 3},
                       force, 0, 0);
        exchange_found(archive,
                       (Array){"forces/error", "kT/nm",
                               "by point and sphere: absolute error bar of the vector", spheres},
                       force_error, 0, 0);
    }
    if (job_reported_species(job) > 0)
        exchange_quantities(archive,
                            (Array){"ion_numbers", "ions",
                                    "by point and species: in the box or cell",
                                    job_reported_species(job)},
                            ion_number, 0);
    exchange_found(archive, (Array){"resolution", NULL, "by point: of the finest grid"}, resolution,
                   0, 0);
    exchange_found(
        archive, (Array){"nodes", NULL, "by point: unknowns of the largest solve", .integer = true},
        nodes, 0, 0);
    exchange_found(archive, (Array){"seconds", "s", "by point: wall-clock time to solve it"},
                   seconds, 0, 0);
}

/* The int that lies `offset` bytes into each point's result. A damaged file may hold any number. */
static void exchange_counts(Archive *archive, const char *path, const char *meaning, size_t offset,
                            int most) {
    const Array array = {path, NULL, meaning, .integer = true};
    if (archive->restoring)
        exchange(archive, &array);
    for (size_t p = 0; p < archive->count; p++) {
        int *count = (int *)((char *)&archive->points[p] + offset);
        if (archive->restoring)
            *count = (int)fmin(fmax(archive->buffer[p], 0), most);
        archive->buffer[p] = *count;
    }
    if (!archive->restoring)
        exchange(archive, &array);
}

static void exchange_schemes(Archive *archive) {
    const int count = (int)archive->count;
    if (!archive->restoring) {
        const char **names = (void *)archive->buffer;
        for (int p = 0; p < count; p++)
            names[p] = scheme_names[archive->points[p].scheme];
        hdf5_strings(&archive->file, "scheme", count, names, "by point: how it was solved");
        return;
    }
    char **names = hdf5_read_strings(&archive->file, "scheme", count);
    for (int p = 0; names && p < count; p++)
        for (int scheme = 0; scheme < SCHEME_COUNT; scheme++)
            if (strcmp(names[p], scheme_names[scheme]) == 0)
                archive->points[p].scheme = scheme;
    hdf5_free_strings(names, count);
}

static void exchange_outcomes(Archive *archive) {
    PointResult *at = archive->points;
    for (size_t p = 0; p < archive->count; p++)
        archive->buffer[p] = at[p].converged;
    exchange(archive,
             &(Array){"converged", NULL, "by point: 1 if it met the tolerance", .integer = true});
    for (size_t p = 0; p < archive->count && archive->restoring; p++)
        at[p].finished = at[p].converged = archive->buffer[p] == 1;
    exchange_counts(archive, "solves", "by point: subsets solved on each grid",
                    offsetof(PointResult, solves), 1 << MAX_MANY_BODY_SPHERES);
    /* Formats 1 and 2 end here. Their points were all solved on the grid. */
    if (archive->restoring && hdf5_size(&archive->file, "scheme") == 0)
        return;
    exchange_schemes(archive);
    exchange_counts(archive, "newton_steps", "by point: over all its solves",
                    offsetof(PointResult, newton_steps), INT_MAX);
    exchange_counts(archive, "linear_steps",
                    "by point: of conjugate gradients, over all its solves",
                    offsetof(PointResult, linear_steps), INT_MAX);
}

static void write_reasons(Archive *archive) {
    const char **reasons = (void *)archive->buffer;
    for (size_t p = 0; p < archive->count; p++)
        reasons[p] = archive->points[p].reason;
    hdf5_strings(&archive->file, "reason", (int)archive->count, reasons,
                 "by point: why it did not converge");
}

static void write_steps(Archive *archive) {
    const Frames *frames = archive->job->frames;
    for (size_t p = 0; p < archive->count; p++)
        archive->buffer[p] = frames ? frames->at[p].step : NAN;
    exchange(archive,
             &(Array){"step", NULL,
                      "by point: the time step or number that a file gives its frame, or NaN"});
}

static void write_members(Archive *archive) {
    const size_t terms = archive->widest->term_count, spheres = archive->widest->sphere_count;
    int64_t *members = (void *)archive->buffer;
    for (size_t n = 0; n < terms * spheres; n++)
        members[n] = subset_has(archive->widest->terms[n / spheres].spheres, (int)(n % spheres));
    if (terms > 0)
        hdf5_array(&archive->file, "terms/members", H5T_NATIVE_INT64, (Extent){{terms, spheres}},
                   members, NULL, "by term and sphere: 1 if the term involves the sphere");
}

static void write_ions(Hdf5File *file, const Job *job) {
    const Electrolyte electrolyte = job_electrolyte(job, 0);
    const Extent one = {{0}}, by_species = {{electrolyte.species_count}};
    int64_t valences[MAX_SPECIES];
    double concentrations[MAX_SPECIES];
    for (int s = 0; s < electrolyte.species_count; s++) {
        valences[s] = electrolyte.species[s].valence;
        concentrations[s] = electrolyte.species[s].density / MOLAR;
    }
    hdf5_array(file, "bjerrum_length", H5T_NATIVE_DOUBLE, one, &electrolyte.bjerrum_length, "nm",
               "of the solvent");
    hdf5_array(file, "kappa", H5T_NATIVE_DOUBLE, one, &(double){job_kappa(job, 0)}, "1/nm",
               "inverse Debye length, at the first point");
    hdf5_array(file, "ions/valence", H5T_NATIVE_INT64, by_species, valences, NULL, "by species");
    hdf5_array(file, "ions/concentration", H5T_NATIVE_DOUBLE, by_species, concentrations, "mol/L",
               "by species, at the first point");
}

static void write_display_units(Hdf5File *file, const Job *job) {
    for (int k = 0; k < DISPLAY_COUNT; k++) {
        if (!job->units[k].name)
            continue;
        char path[64] = "";
        append(path, sizeof path, "display_units/%s", displayed_names[k]);
        hdf5_array(file, path, H5T_NATIVE_DOUBLE, (Extent){{0}}, &job->units[k].size, own_units[k],
                   "the size of the unit that tables and plots show");
        hdf5_text_attribute(file, path, "name", job->units[k].name);
    }
}

static void write_job(Hdf5File *file, const Job *job) {
    const int format = ARCHIVE_FORMAT_VERSION;
    const char *input = job->input;
    hdf5_text_attribute(file, "/", "format", "ioncloud results");
    hdf5_attribute(file, "/", "format_version", H5T_NATIVE_INT, &format);
    hdf5_text_attribute(file, "/", "version", IONCLOUD_VERSION);
    hdf5_text_attribute(file, "/", "title", job->title);
    hdf5_text_attribute(file, "/", "model", job->depletants ? "depletants" : "electrolyte");
    hdf5_attribute(file, "/", "planned_points", H5T_NATIVE_INT, &job->point_count);
    hdf5_strings(file, "input", 0, &input,
                 "a run file for this job, with overrides, defaults and mesh written out");
    if (!job->depletants)
        write_ions(file, job);
    write_display_units(file, job);
}

static Archive archive_of(const Results *results, Hdf5File file, bool restoring) {
    const PointResult *widest = results_widest(results);
    const size_t spheres = widest->sphere_count, terms = widest->term_count;
    const size_t largest = results->count * (3 * spheres + terms + MAX_SPECIES) + terms * spheres;
    return (Archive){.file = file,
                     .restoring = restoring,
                     .has_surfaces = results->has_surfaces,
                     .job = results->job,
                     .count = results->count,
                     .points = results->points,
                     .widest = widest,
                     .buffer = calloc(largest, sizeof(double))};
}

Status archive_write(const Results *results, FILE *stream, Error *error) {
    Archive archive = archive_of(results, (Hdf5File){0}, false);
    if (!archive.buffer)
        return OUT_OF_MEMORY(error);
    hdf5_start(&archive.file);
    write_job(&archive.file, results->job);
    exchange_spheres(&archive);
    exchange_numbers(&archive);
    exchange_outcomes(&archive);
    write_steps(&archive);
    write_members(&archive);
    write_reasons(&archive);
    if (results->job->compute & COMPUTE_RESPONSE)
        comparisons_write(&archive.file, results, archive.buffer);
    free(archive.buffer);
    return hdf5_finish(&archive.file, stream, error);
}

static Status restore_points(Hdf5File *file, int count, Results *results, Error *error) {
    for (int p = 0; p < count; p++) {
        PointResult blank;
        const Status started = point_result_start(results->job, p, &blank, error);
        TRY(results_put(results, p, &blank, error));
        TRY(started);
    }
    Archive archive = archive_of(results, *file, true);
    if (!archive.buffer)
        return OUT_OF_MEMORY(error);
    exchange_spheres(&archive);
    exchange_numbers(&archive);
    exchange_outcomes(&archive);
    *file = archive.file;
    if (results->job->compute & COMPUTE_RESPONSE)
        comparisons_read(file, count, results->points, archive.buffer);
    free(archive.buffer);
    char **reasons = hdf5_read_strings(file, "reason", count);
    for (int p = 0; reasons && p < count; p++) {
        append(results->points[p].reason, sizeof results->points[p].reason, "%s", reasons[p]);
        comparison_merge(&results->reported, &results->points[p].response);
    }
    hdf5_free_strings(reasons, count);
    return IONCLOUD_OK;
}

static Status restore(Hdf5File *file, Results *results, Error *error) {
    if (hdf5_read_integer_attribute(file, "format_version") > ARCHIVE_FORMAT_VERSION)
        return FAIL(error, IONCLOUD_BAD_INPUT, "the results of a later version of ioncloud");
    char **input = hdf5_read_strings(file, "input", 1);
    const Status status =
        input ? require_same_input(*input, results->job->input, error) : IONCLOUD_OK;
    hdf5_free_strings(input, 1);
    TRY(status);
    const size_t count = hdf5_size(file, "converged");
    file->failed = file->failed || count == 0 || count > (size_t)results->job->point_count;
    return file->failed ? IONCLOUD_OK : restore_points(file, (int)count, results, error);
}

Status archive_restore(const char *path, Results *results, Error *error) {
    Hdf5File file;
    hdf5_open(path, &file);
    const Status status = restore(&file, results, error);
    if (!hdf5_close(&file) && status == IONCLOUD_OK)
        return FAIL(error, IONCLOUD_BAD_INPUT, "a results.h5 that is damaged, or not ioncloud's");
    return status;
}
