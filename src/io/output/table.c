#include "io/output/table.h"

#include <math.h>
#include <string.h>

enum {
    COLUMN_WIDTH = 24
};

void quantity_text(Quantity quantity, char text[64]) {
    if (!isfinite(quantity.value) || !isfinite(quantity.error)) {
        snprintf(text, 64, "-");
        return;
    }
    if (quantity.error < 1e-300) {
        snprintf(text, 64, "%.12g +- 0", quantity.value);
        return;
    }
    /* An error that rounds up to a power of ten gains a digit. */
    const int last_digit = (int)floor(log10(quantity.error / 0.99) - 1e-9) - 1;
    const double unit = pow(10, last_digit), error = ceil(quantity.error / unit - 1e-9) * unit;
    if (last_digit >= -8 && fabs(quantity.value) < 1e12) {
        const int decimals = last_digit < 0 ? -last_digit : 0;
        snprintf(text, 64, "%.*f +- %.*f", decimals, quantity.value, decimals, error);
    } else {
        const double digits = floor(log10(fmax(fabs(quantity.value), unit))) - last_digit + 1;
        snprintf(text, 64, "%.*g +- %.1e", (int)fmin(digits, 15), quantity.value, error);
    }
}

static void print_quantity(Quantity quantity, FILE *stream) {
    char text[64];
    quantity_text(quantity, text);
    fprintf(stream, " %*s", COLUMN_WIDTH, text);
}

static void print_heading(const char *name, const char *unit, FILE *stream) {
    char text[96];
    snprintf(text, sizeof text, "%s / %s", name, unit);
    fprintf(stream, " %*s", COLUMN_WIDTH, text);
}

/* A term's name, without the spheres if all terms of its order are congruent. */
static void short_name(const PointResult *point, int index, char name[64]) {
    const Subset spheres = point->terms[index].spheres;
    term_name(spheres, ',', name);
    for (int t = 0; t < point->term_count; t++)
        if (subset_size(point->terms[t].spheres) == subset_size(spheres) &&
            point->terms[t].congruent != index)
            return;
    name[strcspn(name, "(")] = '\0';
}

static void print_verdict(const PointResult *point, FILE *stream) {
    if (!point->converged)
        fprintf(stream, "  %s", isnan(point->scalars[0].value) ? "FAILED" : "MISSED THE TOLERANCE");
    fputc('\n', stream);
}

/* One row for each point. Congruent terms are equal, and share a column. */
static void print_scan(const Results *results, FILE *stream) {
    const PointResult *first = &results->points[0];
    fprintf(stream, "%15s", "separation / nm");
    for (int s = 0; s < SCALAR_COUNT; s++)
        if (job_reports(results->job, s))
            print_heading(scalar_info[s].name, scalar_info[s].unit, stream);
    for (int t = 0; t < first->term_count; t++)
        if (first->terms[t].congruent == t) {
            char name[64];
            short_name(first, t, name);
            print_heading(name, "kT", stream);
        }
    fputc('\n', stream);
    for (int p = 0; p < results->count; p++) {
        const PointResult *point = &results->points[p];
        fprintf(stream, "%15.7g", results->job->points[p].separation);
        for (int s = 0; s < SCALAR_COUNT; s++)
            if (job_reports(results->job, s))
                print_quantity(point->scalars[s], stream);
        for (int t = 0; t < first->term_count; t++)
            if (first->terms[t].congruent == t)
                print_quantity(point->terms[t].energy, stream);
        print_verdict(point, stream);
    }
}

static void print_line(const PointResult *point, const char *name, const char *unit,
                       Quantity quantity, FILE *stream) {
    print_heading(name, unit, stream);
    print_quantity(quantity, stream);
    print_verdict(point, stream);
}

/* One row for each number. */
static void print_point(const Job *job, const PointResult *point, FILE *stream) {
    for (int s = 0; s < SCALAR_COUNT; s++)
        if (job_reports(job, s))
            print_line(point, scalar_info[s].name, scalar_info[s].unit, point->scalars[s], stream);
    for (int t = 0; t < point->term_count; t++) {
        char name[64];
        term_name(point->terms[t].spheres, ',', name);
        print_line(point, name, "kT", point->terms[t].energy, stream);
    }
}

void table_print(const Results *results, FILE *stream) {
    const Job *job = results->job;
    const double kappa = electrolyte_kappa(&job->electrolyte);
    if (job->title[0])
        fprintf(stream, "%s\n", job->title);
    fprintf(stream, "%s theory, Debye length %.5g nm, tolerance %g\n\n",
            job->electrolyte.linearised ? "Debye-Hueckel" : "Poisson-Boltzmann", 1 / kappa,
            job->accuracy.tolerance);
    if (isnan(job->points[0].separation))
        print_point(job, &results->points[0], stream);
    else
        print_scan(results, stream);
}

static void print_cell(double number, FILE *stream) {
    fputc(',', stream);
    if (isfinite(number))
        fprintf(stream, "%.15g", number);
}

static void print_cells(Quantity quantity, FILE *stream) {
    print_cell(quantity.value, stream);
    print_cell(quantity.error, stream);
}

static void print_columns(const char *name, const char *unit, FILE *stream) {
    fprintf(stream, ",%s_%s,%s_error_%s", name, unit, name, unit);
}

void csv_print(const Results *results, FILE *stream) {
    const Job *job = results->job;
    fputs("point,separation_nm,converged", stream);
    for (int s = 0; s < SCALAR_COUNT; s++)
        if (job_reports(job, s))
            print_columns(scalar_info[s].name, scalar_info[s].unit, stream);
    for (int t = 0; t < results->points[0].term_count; t++) {
        char name[64];
        term_name(results->points[0].terms[t].spheres, '_', name);
        print_columns(name, "kT", stream);
    }
    fputc('\n', stream);
    for (int p = 0; p < results->count; p++) {
        const PointResult *point = &results->points[p];
        fprintf(stream, "%d", p);
        print_cell(job->points[p].separation, stream);
        fputs(point->converged ? ",true" : ",false", stream);
        for (int s = 0; s < SCALAR_COUNT; s++)
            if (job_reports(job, s))
                print_cells(point->scalars[s], stream);
        for (int t = 0; t < point->term_count; t++)
            print_cells(point->terms[t].energy, stream);
        fputc('\n', stream);
    }
}
