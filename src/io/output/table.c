#include "io/output/table.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>

enum {
    COLUMN_WIDTH = 25
};

/* The power of ten of an error's second digit, once it is rounded up. */
static int last_digit_of(double error) {
    return (int)floor(log10(error / 0.99) - 1e-9) - 1;
}

static double rounded_up(double error) {
    const double unit = error < 1e-300 ? 1 : pow(10, last_digit_of(error));
    return error < 1e-300 ? 0 : ceil(error / unit - 1e-9) * unit;
}

void quantity_text(Quantity quantity, char text[64]) {
    if (!isfinite(quantity.value) || !isfinite(quantity.error)) {
        snprintf(text, 64, "-");
        return;
    }
    if (quantity.error < 1e-150) {
        snprintf(text, 64, "%.12g +- 0", quantity.value);
        return;
    }
    /* More than ten digits would not fit a column. The files have them all. */
    quantity.error = fmax(quantity.error, 1e-8 * fabs(quantity.value));
    const int last_digit = last_digit_of(quantity.error);
    const double unit = pow(10, last_digit), error = rounded_up(quantity.error);
    if (last_digit >= -8 && (fabs(quantity.value) >= 1e-3 || last_digit > -7) &&
        fabs(quantity.value) < 1e12) {
        const int decimals = last_digit < 0 ? -last_digit : 0;
        snprintf(text, 64, "%.*f +- %.*f", decimals, quantity.value, decimals, error);
    } else {
        const double digits = floor(log10(fmax(fabs(quantity.value), unit))) - last_digit + 1;
        snprintf(text, 64, "%.*g +- %.1e", (int)fmin(digits, 15), quantity.value, error);
    }
}

/* A point's quantities but for the forces, in the order of the tables. */
typedef struct {
    char name[80];
    const char *unit, *plain_unit;
    Quantity quantity;
} Column;

typedef enum {
    EVERY_TERM_PLAIN,
    EVERY_TERM,
    DISTINCT_TERMS /* congruent terms are equal, and share a column */
} TermStyle;

/* False if the style leaves the term out. One that stands for all of its order needs no spheres. */
static bool name_term(const PointResult *point, int index, TermStyle style, char name[64]) {
    const Subset spheres = point->terms[index].spheres;
    term_name(spheres, style == EVERY_TERM_PLAIN ? '_' : ',', name);
    if (style != DISTINCT_TERMS)
        return true;
    bool alone = true;
    for (int t = 0; t < point->term_count; t++)
        if (subset_size(point->terms[t].spheres) == subset_size(spheres))
            alone = alone && point->terms[t].congruent == index;
    if (alone)
        name[strcspn(name, "(")] = '\0';
    return point->terms[index].congruent == index;
}

/* Gives the column at or after *index and moves past it; false at the end. */
static bool next_column(const Results *results, int p, TermStyle style, int *index,
                        Column *column) {
    const Job *job = results->job;
    const PointResult *point = &results->points[p];
    const int ions = SCALAR_COUNT, surfaces = ions + job_reported_species(job);
    const int terms = surfaces + (point->surfaces ? 2 * job->points[p].count : 0);
    const int versions = job_reports(job, RELATIVE_ENERGY) ? 2 : 1;
    while (*index < terms + versions * point->term_count) {
        const int n = (*index)++;
        char name[64];
        if (n < ions && job_reports(job, n)) {
            *column =
                (Column){"", scalar_info[n].unit, scalar_info[n].plain_unit, point->scalars[n]};
            append(column->name, sizeof column->name, "%s", scalar_info[n].name);
            return true;
        }
        if (n >= surfaces && n < terms && point->surfaces) {
            const SurfaceState *state = &point->surfaces[(n - surfaces) / 2];
            const bool potential = (n - surfaces) % 2;
            *column = potential ? (Column){"potential", "kT/e", "kT_per_e", state->potential}
                                : (Column){"charge", "e", "e", state->charge};
            append(column->name, sizeof column->name, "_%d", (n - surfaces) / 2);
            return true;
        }
        if (n >= ions && n < surfaces) {
            const int valence = job->electrolyte.species[n - ions].valence;
            *column = (Column){"", "ions", "ions", point->ion_numbers[n - ions]};
            append(column->name, sizeof column->name, "number_%s%d", valence > 0 ? "plus" : "minus",
                   abs(valence));
            return true;
        }
        if (n >= terms && name_term(results->points, (n - terms) / versions, style, name)) {
            const Term *term = &point->terms[(n - terms) / versions];
            const bool relative = (n - terms) % versions;
            *column = (Column){"", "kT", "kT", relative ? term->relative : term->energy};
            append(column->name, sizeof column->name, "%s%s", relative ? "relative_" : "", name);
            return true;
        }
    }
    return false;
}

static void print_quantity(Quantity quantity, FILE *stream) {
    char text[64];
    quantity_text(quantity, text);
    fprintf(stream, " %*s", COLUMN_WIDTH, text);
}

static void print_heading(const Column *column, FILE *stream) {
    char text[128];
    snprintf(text, sizeof text, "%s / %s", column->name, column->unit);
    fprintf(stream, " %*s", COLUMN_WIDTH, text);
}

static void print_verdict(const PointResult *point, FILE *stream) {
    if (!point->converged)
        fprintf(stream, "  %s", isnan(point->scalars[0].value) ? "FAILED" : "MISSED THE TOLERANCE");
    fputc('\n', stream);
}

static const char *scan_heading(const Job *job) {
    return isnan(job->points[0].separation) ? "volume fraction" : "separation / nm";
}

/* One row for each point. */
static void print_scan(const Results *results, FILE *stream) {
    Column column;
    fputs(scan_heading(results->job), stream);
    for (int n = 0; next_column(results, 0, DISTINCT_TERMS, &n, &column);)
        print_heading(&column, stream);
    fputc('\n', stream);
    for (int p = 0; p < results->count; p++) {
        fprintf(stream, "%15.7g", job_scan_value(results->job, p));
        for (int n = 0; next_column(results, p, DISTINCT_TERMS, &n, &column);)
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
    fprintf(stream, "\n%s %6s %14s %14s %14s %9s   (forces in kT/nm)\n",
            scan ? scan_heading(results->job) : "", "sphere", "x", "y", "z", "error");
    for (int p = 0; p < results->count; p++)
        for (int i = 0; i < results->job->points[p].count; i++) {
            const Force *force = &results->points[p].forces[i];
            if (scan)
                fprintf(stream, "%15.7g", job_scan_value(results->job, p));
            fprintf(stream, " %6d", i);
            if (!isnan(force->error))
                fprintf(stream, " %14.7g %14.7g %14.7g %9.1e", force->value[0], force->value[1],
                        force->value[2], rounded_up(force->error));
            print_verdict(&results->points[p], stream);
        }
}

void table_print(const Results *results, FILE *stream) {
    const Job *job = results->job;
    const bool scan = !isnan(job_scan_value(job, 0));
    if (job->title[0])
        fprintf(stream, "%s\n", job->title);
    fprintf(stream, "%s theory, ",
            job->electrolyte.linearised ? "Debye-Hueckel" : "Poisson-Boltzmann");
    if (job_kappa(job, 0) == job_kappa(job, job->point_count - 1))
        fprintf(stream, "Debye length %.5g nm, ", 1 / job_kappa(job, 0));
    if (job->boundary == BOUNDARY_PERIODIC)
        fprintf(stream, "a box of %d sphere%s, ", job->points[0].count,
                job->points[0].count > 1 ? "s" : "");
    fprintf(stream, "tolerance %g\n\n", job->accuracy.tolerance);
    if (scan)
        print_scan(results, stream);
    else
        print_point(results, stream);
    if (results->points[0].forces)
        print_forces(results, scan, stream);
}

static void print_cell(double number, FILE *stream) {
    fputc(',', stream);
    if (isfinite(number))
        fprintf(stream, "%.15g", number);
}

void csv_print(const Results *results, FILE *stream) {
    const Job *job = results->job;
    const bool lattice = !isnan(job->points[0].volume_fraction);
    Column column;
    fprintf(stream, "point,%s,converged", lattice ? "volume_fraction" : "separation_nm");
    for (int n = 0; next_column(results, 0, EVERY_TERM_PLAIN, &n, &column);)
        fprintf(stream, ",%s_%s,%s_error_%s", column.name, column.plain_unit, column.name,
                column.plain_unit);
    fputc('\n', stream);
    for (int p = 0; p < results->count; p++) {
        fprintf(stream, "%d", p);
        print_cell(job_scan_value(job, p), stream);
        fputs(results->points[p].converged ? ",true" : ",false", stream);
        for (int n = 0; next_column(results, p, EVERY_TERM_PLAIN, &n, &column);) {
            print_cell(column.quantity.value, stream);
            print_cell(column.quantity.error, stream);
        }
        fputc('\n', stream);
    }
}

void csv_print_forces(const Results *results, FILE *stream) {
    fputs("point,sphere,converged,x_nm,y_nm,z_nm,force_x_kT_per_nm,force_y_kT_per_nm,"
          "force_z_kT_per_nm,force_error_kT_per_nm\n",
          stream);
    for (int p = 0; p < results->count; p++)
        for (int i = 0; i < results->job->points[p].count; i++) {
            const Force *force = &results->points[p].forces[i];
            fprintf(stream, "%d,%d,%s", p, i, results->points[p].converged ? "true" : "false");
            for (int k = 0; k < 3; k++)
                print_cell(results->job->points[p].spheres[i].centre[k], stream);
            for (int k = 0; k < 3; k++)
                print_cell(force->value[k], stream);
            print_cell(force->error, stream);
            fputc('\n', stream);
        }
}
