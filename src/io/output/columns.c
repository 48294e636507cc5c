#include "io/output/columns.h"

#include <stdlib.h>
#include <string.h>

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

/* In the program's own units. */
static bool find_column(const Results *results, int point, TermStyle style, int *index,
                        Column *column) {
    const Job *job = results->job;
    const PointResult *at = &results->points[point], *widest = results_widest(results);
    const int ions = SCALAR_COUNT, surfaces = ions + job_reported_species(job);
    const int terms = surfaces + (results->has_surfaces ? 2 * widest->sphere_count : 0);
    const int versions = job_reports(job, RELATIVE_ENERGY) ? 2 : 1;
    while (*index < terms + versions * widest->term_count) {
        const int n = (*index)++;
        char name[64];
        if (n < ions && job_reports(job, n)) {
            *column = (Column){"", scalar_info[n].unit, at->scalars[n]};
            append(column->name, sizeof column->name, "%s", scalar_info[n].name);
            return true;
        }
        if (n >= surfaces && n < terms) {
            const int sphere = (n - surfaces) / 2;
            const SurfaceState state = at->surfaces && sphere < at->sphere_count
                                           ? at->surfaces[sphere]
                                           : (SurfaceState){NO_QUANTITY, NO_QUANTITY};
            *column = (n - surfaces) % 2 ? (Column){"potential", "kT/e", state.potential}
                                         : (Column){"charge", "e", state.charge};
            append(column->name, sizeof column->name, "_%d", sphere);
            return true;
        }
        if (n >= ions && n < surfaces) {
            const int valence = job->electrolyte.species[n - ions].valence;
            *column = (Column){"", "ions", at->ion_numbers[n - ions]};
            append(column->name, sizeof column->name, "number_%s%d", valence > 0 ? "plus" : "minus",
                   abs(valence));
            return true;
        }
        if (n >= terms && name_term(widest, (n - terms) / versions, style, name)) {
            const Term *term = term_like(at, widest, (n - terms) / versions);
            const bool relative = (n - terms) % versions;
            *column = (Column){"", "kT",
                               !term      ? NO_QUANTITY
                               : relative ? term->relative
                                          : term->energy};
            append(column->name, sizeof column->name, "%s%s", relative ? "relative_" : "", name);
            return true;
        }
    }
    return false;
}

bool next_column(const Results *results, int point, TermStyle style, int *index, Column *column) {
    if (!find_column(results, point, style, index, column))
        return false;
    column->quantity = display_quantity(results->job->units, column->unit, column->quantity);
    column->unit = display_unit(results->job->units, column->unit).name;
    return true;
}
