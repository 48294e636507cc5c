#include "io/output/folder.h"

#include "io/output/archive.h"
#include "io/output/atomic_file.h"
#include "io/output/table.h"

#include <dirent.h>
#include <errno.h>
#include <math.h>
#include <string.h>
#include <sys/stat.h>
#include <unistd.h>

static const struct {
    const char *stem, *extension, *collection;
} field_files[] = {[FIELD_CLOUD] = {"cloud_", ".vtr", "cloud.pvd"},
                   [FIELD_SPHERES] = {"spheres_", ".vtp", "spheres.pvd"}};

void folder_field_name(FieldFile kind, int point, char name[64]) {
    snprintf(name, 64, "fields/%s%04d%s", field_files[kind].stem, point,
             field_files[kind].extension);
}

static bool make_directories(char *path) {
    for (char *slash = strchr(path + 1, '/'); slash; slash = strchr(slash + 1, '/')) {
        *slash = '\0';
        const bool made = mkdir(path, 0777) == 0 || errno == EEXIST;
        *slash = '/';
        if (!made)
            return false;
    }
    return access(path, W_OK | X_OK) == 0;
}

Status folder_prepare(const char *directory, const Job *job, bool overwrite, Error *error) {
    char path[PATH_MAX];
    if (directory[0] == '\0' || strlen(directory) > PATH_MAX - 100)
        return FAIL(error, IONCLOUD_BAD_INPUT, "the output directory's name is empty or too long");
    snprintf(path, sizeof path, "%s/results.h5", directory);
    if (!overwrite && access(path, F_OK) == 0 && !archive_is_of(path, job))
        return FAIL(error, IONCLOUD_BAD_INPUT,
                    "%s holds the results of a different job. Choose another directory with -o, "
                    "or replace them with --force",
                    directory);
    snprintf(path, sizeof path, "%s/%s", directory, job->compute & COMPUTE_FIELDS ? "fields/" : "");
    if (!make_directories(path))
        return FAIL(error, IONCLOUD_FAILED, "cannot write in %s: %s", directory, strerror(errno));
    return IONCLOUD_OK;
}

static bool is_field_file(const char *name, FieldFile kind) {
    const size_t stem = strlen(field_files[kind].stem);
    if (strncmp(name, field_files[kind].stem, stem) != 0)
        return false;
    const size_t digits = strspn(name + stem, "0123456789");
    return digits >= 4 && strcmp(name + stem + digits, field_files[kind].extension) == 0;
}

void folder_clear_extras(const char *directory) {
    char path[PATH_MAX];
    snprintf(path, sizeof path, "%s/forces.csv", directory);
    unlink(path);
    for (int kind = 0; kind < COUNT_OF(field_files); kind++) {
        snprintf(path, sizeof path, "%s/%s", directory, field_files[kind].collection);
        unlink(path);
    }
    snprintf(path, sizeof path, "%s/fields", directory);
    DIR *listing = opendir(path);
    if (!listing)
        return;
    for (const struct dirent *entry = readdir(listing); entry; entry = readdir(listing))
        if (is_field_file(entry->d_name, FIELD_CLOUD) ||
            is_field_file(entry->d_name, FIELD_SPHERES))
            unlinkat(dirfd(listing), entry->d_name, 0);
    closedir(listing);
}

/* ParaView sorts a collection by time, and merges equal times. The scan's values can serve as the
 * times only if no two points share one. */
static bool values_can_be_times(const Job *job) {
    bool rising = !isnan(job_scan_value(job, 0)), falling = rising;
    for (int p = 1; p < job->point_count; p++) {
        rising = rising && job_scan_value(job, p) > job_scan_value(job, p - 1);
        falling = falling && job_scan_value(job, p) < job_scan_value(job, p - 1);
    }
    return rising || falling;
}

static Status save_collection(const char *directory, const Results *results, FieldFile kind,
                              Error *error) {
    AtomicFile file;
    TRY(atomic_open(directory, field_files[kind].collection, &file, error));
    const bool by_value = values_can_be_times(results->job);
    fputs("<?xml version=\"1.0\"?>\n<VTKFile type=\"Collection\" version=\"1.0\">\n<Collection>\n",
          file.stream);
    for (int p = 0; p < results->count; p++) {
        char name[64];
        folder_field_name(kind, p, name);
        if (results->points[p].has_fields)
            fprintf(file.stream, "<DataSet timestep=\"%.12g\" part=\"0\" file=\"%s\"/>\n",
                    by_value ? job_scan_value(results->job, p) : p, name);
    }
    fputs("</Collection>\n</VTKFile>\n", file.stream);
    return atomic_close(&file, error);
}

Status folder_save(const char *directory, const Results *results, Error *error) {
    AtomicFile file;
    TRY(atomic_open(directory, "results.h5", &file, error));
    const Status status = archive_write(results, file.stream, error);
    if (status != IONCLOUD_OK) {
        atomic_abandon(&file);
        return status;
    }
    TRY(atomic_close(&file, error));
    TRY(atomic_open(directory, "results.csv", &file, error));
    csv_print(results, file.stream);
    TRY(atomic_close(&file, error));
    if (results->job->compute & COMPUTE_FORCES) {
        TRY(atomic_open(directory, "forces.csv", &file, error));
        csv_print_forces(results, file.stream);
        TRY(atomic_close(&file, error));
    }
    for (int kind = 0; kind < COUNT_OF(field_files); kind++)
        if (results->job->compute & COMPUTE_FIELDS)
            TRY(save_collection(directory, results, kind, error));
    return IONCLOUD_OK;
}
