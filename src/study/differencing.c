#include "study/differencing.h"

#include "model/vector.h"

#include <stdlib.h>

typedef struct {
    const Sphere *members[MAX_MANY_BODY_SPHERES];
    int count;
    double perimeter; /* the sum of all distances, which tells most figures apart at once */
} Figure;

static Figure figure_of(const Configuration *configuration, Subset subset) {
    Figure figure = {.count = 0};
    for (int i = 0; i < configuration->count; i++) {
        if (!subset_has(subset, i))
            continue;
        for (int m = 0; m < figure.count; m++)
            figure.perimeter +=
                distance(figure.members[m]->centre, configuration->spheres[i].centre);
        figure.members[figure.count++] = &configuration->spheres[i];
    }
    return figure;
}

static bool same_length(double a, double b) {
    return fabs(a - b) <= 1e-12 * a;
}

/* Whether the members of `a` from `placed` on can be matched to those of `b` not yet `used`. */
static bool match(const Figure *a, const Figure *b, int placed, unsigned used,
                  const Sphere **partners) {
    if (placed == a->count)
        return true;
    for (int m = 0; m < b->count; m++) {
        bool fits = !(used >> m & 1) && spheres_alike(a->members[placed], b->members[m]);
        for (int earlier = 0; fits && earlier < placed; earlier++)
            fits = same_length(distance(a->members[placed]->centre, a->members[earlier]->centre),
                               distance(b->members[m]->centre, partners[earlier]->centre));
        partners[placed] = b->members[m];
        if (fits && match(a, b, placed + 1, used | 1U << m, partners))
            return true;
    }
    return false;
}

static bool congruent(const Figure *a, const Figure *b) {
    const Sphere *partners[MAX_MANY_BODY_SPHERES];
    return a->count == b->count && same_length(a->perimeter, b->perimeter) &&
           match(a, b, 0, 0, partners);
}

static int by_size_then_members(const void *left, const void *right) {
    const Subset a = ((const Term *)left)->spheres, b = ((const Term *)right)->spheres;
    if (subset_size(a) != subset_size(b) || a == b)
        return subset_size(a) - subset_size(b);
    return subset_has(a, __builtin_ctz(a ^ b)) ? -1 : 1;
}

Status terms_create(const Configuration *configuration, int *count, Term **terms, Error *error) {
    const Subset subsets = (Subset)1 << configuration->count;
    Term *list = *terms = calloc(subsets, sizeof(Term));
    Figure *figures = calloc(subsets, sizeof(Figure));
    *count = 0;
    if (!list || !figures) {
        free(figures);
        return OUT_OF_MEMORY(error);
    }
    for (Subset subset = 0; subset < subsets; subset++)
        if (subset_size(subset) >= 2)
            list[(*count)++] = (Term){.spheres = subset};
    qsort(list, *count, sizeof *list, by_size_then_members);
    for (int t = 0; t < *count; t++) {
        figures[t] = figure_of(configuration, list[t].spheres);
        /* In a box a term also depends on how the figure is turned. */
        int first = box_is_periodic(configuration->box) ? t : 0;
        while (first < t &&
               !(list[first].congruent == first && congruent(&figures[first], &figures[t])))
            first++;
        list[t].congruent = first;
    }
    free(figures);
    return IONCLOUD_OK;
}

void terms_by_differencing(int spheres, Quantity *energies) {
    for (int i = 0; i < spheres; i++)
        for (Subset subset = 0; subset < (Subset)1 << spheres; subset++)
            if (subset_has(subset, i)) {
                const Quantity *without = &energies[subset ^ (Subset)1 << i];
                energies[subset].value -= without->value;
                energies[subset].error += without->error;
            }
}

void terms_average_congruent(int count, const Term *terms, const Quantity *by_subset,
                             Quantity *by_term) {
    for (int t = 0; t < count; t++) {
        if (terms[t].congruent != t) {
            by_term[t] = by_term[terms[t].congruent];
            continue;
        }
        Quantity sum = {0, 0};
        int copies = 0;
        for (int other = t; other < count; other++)
            if (terms[other].congruent == t) {
                sum.value += by_subset[terms[other].spheres].value;
                sum.error += by_subset[terms[other].spheres].error;
                copies++;
            }
        by_term[t] = (Quantity){sum.value / copies, sum.error / copies};
    }
}
