#include "io/output/table.h"

#include "io/output/cells.h"
#include "io/output/columns.h"
#include "io/output/comparisons.h"

#include <string.h>

enum {
    RESPONSE_COLUMNS = 4 /* side by side */
};

static void print_quantity(Quantity quantity, FILE *stream) {
    char text[64];
    quantity_text(quantity, text);
    fprintf(stream, " %*s", COLUMN_WIDTH, text);
}

static void print_heading(const Column *column, FILE *stream) {
    fprintf(stream, " %*s", COLUMN_WIDTH, heading_of(column->name, column->unit).text);
}

static void print_verdict(const PointResult *point, FILE *stream) {
    if (!point->converged)
        fprintf(stream, "  %s", isnan(point->scalars[0].value) ? "FAILED" : "MISSED THE TOLERANCE");
    fputc('\n', stream);
}

static void print_scan_heading(const Job *job, FILE *stream) {
    const Configuration *first = job->points;
    const char *length = display_unit(job->units, "nm").name;
    const Heading heading = !isnan(first->gap)               ? heading_of("gap", length)
                            : !isnan(first->separation)      ? heading_of("separation", length)
                            : !isnan(first->volume_fraction) ? heading_of("volume fraction", "")
                                                             : heading_of("frame", "");
    fprintf(stream, "%15s", heading.text);
}

static void print_scan_value(const Job *job, int point, FILE *stream) {
    const bool is_length = !isnan(job->points[point].separation);
    const double value =
        job_scan_value(job, point) / display_unit(job->units, is_length ? "nm" : "").size;
    fprintf(stream, "%15.7g", isnan(value) ? point : value);
}

/* One row for each point. */
static void print_scan(const Results *results, FILE *stream) {
    /* Frames do not share their symmetry. */
    const TermStyle style = isnan(job_scan_value(results->job, 0)) ? EVERY_TERM : DISTINCT_TERMS;
    Column column;
    print_scan_heading(results->job, stream);
    for (int n = 0; next_column(results, 0, style, &n, &column);)
        print_heading(&column, stream);
    fputc('\n', stream);
    for (int p = 0; p < results->count; p++) {
        print_scan_value(results->job, p, stream);
        for (int n = 0; next_column(results, p, style, &n, &column);)
            print_quantity(column.quantity, stream);
        print_verdict(&results->points[p], stream);
    }
}

/* One row for each number. */
static void print_point(const Results *results, FILE *stream) {
    Column column;
    for (int n = 0; next_column(results, 0, EVERY_TERM, &n, &column);) {
        print_heading(&column, stream);
        print_quantity(column.quantity, stream);
        print_verdict(results->points, stream);
    }
}

static void print_forces(const Results *results, bool scan, FILE *stream) {
    const DisplayUnit unit = display_unit(results->job->units, "kT/nm");
    fputc('\n', stream);
    if (scan)
        print_scan_heading(results->job, stream);
    fprintf(stream, " %6s %14s %14s %14s %9s   (forces in %s)\n", "sphere", "x", "y", "z", "error",
            unit.name);
    for (int p = 0; p < results->count; p++)
        for (int i = 0; i < results->job->points[p].count; i++) {
            const Force *force = &results->points[p].forces[i];
            if (scan)
                print_scan_value(results->job, p, stream);
            fprintf(stream, " %6d", i);
            if (!isnan(force->error))
                fprintf(stream, " %14.7g %14.7g %14.7g %9.1e", force->value[0] / unit.size,
                        force->value[1] / unit.size, force->value[2] / unit.size,
                        error_rounded_up(force->error / unit.size));
            print_verdict(&results->points[p], stream);
        }
}

static int width_of(const Entry *entry, const DisplayUnit *units) {
    const int length = (int)strlen(entry_heading(entry, units).text) + 1;
    return length > COLUMN_WIDTH ? length : COLUMN_WIDTH;
}

static void print_response_scan(const Results *results, const Entry *first, const Entry *end,
                                FILE *stream) {
    const DisplayUnit *units = results->job->units;
    fputc('\n', stream);
    print_scan_heading(results->job, stream);
    for (const Entry *like = first; like < end; like++)
        fprintf(stream, " %*s", width_of(like, units), entry_heading(like, units).text);
    fputc('\n', stream);
    for (int p = 0; p < results->count; p++) {
        print_scan_value(results->job, p, stream);
        for (const Entry *like = first; like < end; like++) {
            const Entry *entry = comparison_find(&results->points[p].response, like->label.name);
            char text[64] = "-";
            if (entry)
                entry_text(entry, units, text);
            fprintf(stream, " %*s", width_of(like, units), text);
        }
        print_verdict(&results->points[p], stream);
    }
}

static void print_response(const Results *results, FILE *stream) {
    const Comparison all = results->reported;
    fputs("\nSimpler theories\n", stream);
    if (results->count == 1)
        comparison_print(&results->points[0].response, results->job->units, stream);
    else {
        for (int e = 0; e < all.entry_count; e += RESPONSE_COLUMNS) {
            const int end =
                e + RESPONSE_COLUMNS < all.entry_count ? e + RESPONSE_COLUMNS : all.entry_count;
            print_response_scan(results, all.entries + e, all.entries + end, stream);
        }
        comparison_print_notes(&all, stream);
    }
    if (results->response.entry_count > 0)
        fputc('\n', stream);
    comparison_print(&results->response, results->job->units, stream);
}

/* Frames may differ in their spheres and their boxes. */
static bool points_share(const Job *job, double (*property)(const Job *job, int point)) {
    for (int p = 1; p < job->point_count; p++)
        if (property(job, p) != property(job, 0))
            return false;
    return true;
}

static double sphere_count(const Job *job, int point) {
    return job->points[point].count;
}

static void print_model(const Job *job, FILE *stream) {
    if (job->depletants)
        fputs("Uncharged depletants, ", stream);
    else
        fprintf(stream, "%s theory, ",
                job->electrolyte.linearised ? "Debye-Hueckel" : "Poisson-Boltzmann");
    const DisplayUnit length = display_unit(job->units, "nm");
    if (!job->depletants && points_share(job, job_kappa))
        fprintf(stream, "Debye length %.5g %s, ", 1 / job_kappa(job, 0) / length.size, length.name);
    const IndexMatching matching = job_index_matching(job);
    if (matching != NONE_MATCHED)
        fputs(matching == ALL_MATCHED ? "index-matched, " : "partly index-matched, ", stream);
    if (job->boundary == BOUNDARY_PERIODIC && points_share(job, sphere_count))
        fprintf(stream, "a box of %d sphere%s, ", job->points[0].count,
                job->points[0].count > 1 ? "s" : "");
    fprintf(stream, "tolerance %g\n\n", job->accuracy.tolerance);
}

void table_print(const Results *results, FILE *stream) {
    const Job *job = results->job;
    const bool scan = !isnan(job_scan_value(job, 0)) || job->point_count > 1;
    title_print(job->title, stream);
    print_model(job, stream);
    if (scan)
        print_scan(results, stream);
    else
        print_point(results, stream);
    if (results->points[0].forces)
        print_forces(results, scan, stream);
    if (job->compute & COMPUTE_RESPONSE)
        print_response(results, stream);
}
