#include "io/output/csv.h"

#include "io/output/cells.h"
#include "io/output/columns.h"
#include "model/frames.h"

#include <string.h>

static void print_cell(double number, FILE *stream) {
    fputc(',', stream);
    csv_number(number, stream);
}

/* A spreadsheet would run a type such as "=1+1" as a formula, unless an apostrophe leads it. */
static void print_identity(const FrameTags *frame, int sphere, FILE *stream) {
    const Identity *identity = &frame->identities[sphere];
    print_cell(frame->step, stream);
    print_cell(identity->id, stream);
    fprintf(stream, ",%s%s", strspn(identity->type, "=+-@") ? "'" : "", identity->type);
}

static void print_headings(const char *name, const char *unit, bool has_error, FILE *stream) {
    fprintf(stream, ",%s", csv_heading(name, "", unit).text);
    if (has_error)
        fprintf(stream, ",%s", csv_heading(name, "_error", unit).text);
}

static void print_cells(Quantity quantity, bool has_error, FILE *stream) {
    print_cell(quantity.value, stream);
    if (has_error)
        print_cell(quantity.error, stream);
}

static void print_length(const Job *job, double length, FILE *stream) {
    print_cell(length / display_unit(job->units, "nm").size, stream);
}

static void print_length_heading(const Job *job, const char *name, FILE *stream) {
    print_headings(name, display_unit(job->units, "nm").name, false, stream);
}

/* The columns that say where a point is in its scan. */
static void print_scan_headings(const Job *job, FILE *stream) {
    if (!isnan(job->points[0].gap))
        print_length_heading(job, "gap", stream);
    if (job->frames)
        fputs(",step", stream);
    else if (!isnan(job->points[0].volume_fraction))
        fputs(",volume_fraction", stream);
    else
        print_length_heading(job, "separation", stream);
}

static void print_scan_cells(const Job *job, int point, FILE *stream) {
    const Configuration *at = &job->points[point];
    if (!isnan(at->gap))
        print_length(job, at->gap, stream);
    if (job->frames)
        print_cell(job->frames->at[point].step, stream);
    else if (!isnan(at->volume_fraction))
        print_cell(at->volume_fraction, stream);
    else
        print_length(job, at->separation, stream);
}

void csv_print(const Results *results, FILE *stream) {
    const Job *job = results->job;
    const Comparison all = results->reported;
    Column column;
    fputs("point", stream);
    print_scan_headings(job, stream);
    fputs(",converged", stream);
    for (int n = 0; next_column(results, 0, EVERY_TERM_PLAIN, &n, &column);)
        print_headings(column.name, column.unit, true, stream);
    for (int e = 0; e < all.entry_count; e++)
        print_headings(all.entries[e].label.name,
                       display_unit(job->units, all.entries[e].label.unit).name,
                       all.entries[e].has_error, stream);
    fputc('\n', stream);
    for (int p = 0; p < results->count; p++) {
        fprintf(stream, "%d", p);
        print_scan_cells(job, p, stream);
        fputs(results->points[p].converged ? ",true" : ",false", stream);
        for (int n = 0; next_column(results, p, EVERY_TERM_PLAIN, &n, &column);)
            print_cells(column.quantity, true, stream);
        for (int e = 0; e < all.entry_count; e++) {
            const Entry *like = &all.entries[e];
            const Entry *entry = comparison_find(&results->points[p].response, like->label.name);
            print_cells(display_quantity(job->units, like->label.unit,
                                         entry ? entry->quantity : NO_QUANTITY),
                        like->has_error, stream);
        }
        fputc('\n', stream);
    }
}

static void print_force_headings(const Job *job, FILE *stream) {
    static const char *const axes[] = {"x", "y", "z"};
    static const char *const parts[] = {"force_x", "force_y", "force_z", "force_error"};
    fputs("point,sphere,converged", stream);
    for (int k = 0; k < COUNT_OF(axes); k++)
        print_length_heading(job, axes[k], stream);
    for (int k = 0; k < COUNT_OF(parts); k++)
        print_headings(parts[k], display_unit(job->units, "kT/nm").name, false, stream);
    if (!isnan(job->points[0].gap))
        print_length_heading(job, "gap", stream);
    fputs(job->frames ? ",step,id,type\n" : "\n", stream);
}

void csv_print_forces(const Results *results, FILE *stream) {
    const Job *job = results->job;
    const double unit = display_unit(job->units, "kT/nm").size;
    print_force_headings(job, stream);
    for (int p = 0; p < results->count; p++)
        for (int i = 0; i < job->points[p].count; i++) {
            const Force *force = &results->points[p].forces[i];
            fprintf(stream, "%d,%d,%s", p, i, results->points[p].converged ? "true" : "false");
            for (int k = 0; k < 3; k++)
                print_length(job, job->points[p].spheres[i].centre[k], stream);
            for (int k = 0; k < 3; k++)
                print_cell(force->value[k] / unit, stream);
            print_cell(force->error / unit, stream);
            if (!isnan(job->points[p].gap))
                print_length(job, job->points[p].gap, stream);
            if (job->frames)
                print_identity(&job->frames->at[p], i, stream);
            fputc('\n', stream);
        }
}
