#include "grid/axial/elements.h"

#include <gsl/gsl_sf_legendre.h>
#include <math.h>

/* The points are the zeros of x P_n(x) - P_(n-1)(x), whose derivative is (n + 1) P_n(x). */
static void find_points(LobattoRule *rule) {
    const int n = rule->degree;
    for (int i = 0; i <= n; i++) {
        double x = -cos(M_PI * i / n);
        for (int step = 0; step < 20 && i > 0 && i < n; step++)
            x -= (x - gsl_sf_legendre_Pl(n - 1, x) / gsl_sf_legendre_Pl(n, x)) / (n + 1);
        rule->points[i] = (1 + x) / 2;
        rule->weights[i] = 1 / (n * (n + 1) * pow(gsl_sf_legendre_Pl(n, x), 2));
    }
}

static void find_slopes(LobattoRule *rule) {
    const int n = rule->degree;
    for (int j = 0; j <= n; j++) {
        rule->barycentric[j] = 1;
        for (int k = 0; k <= n; k++)
            rule->barycentric[j] /= k == j ? 1 : rule->points[j] - rule->points[k];
    }
    for (int i = 0; i <= n; i++)
        for (int j = 0; j <= n; j++)
            if (j != i) {
                rule->slopes[i][j] = rule->barycentric[j] / rule->barycentric[i] /
                                     (rule->points[i] - rule->points[j]);
                rule->slopes[i][i] -= rule->slopes[i][j];
            }
}

const LobattoRule *lobatto_rule(int degree) {
    static LobattoRule rules[MAX_ELEMENT_DEGREE + 1];
    LobattoRule *rule = &rules[degree];
    if (rule->degree == 0) {
        rule->degree = degree;
        find_points(rule);
        find_slopes(rule);
    }
    return rule;
}

void lobatto_basis(const LobattoRule *rule, double t, double *values) {
    double before = 1, after = 1;
    for (int j = 0; j <= rule->degree; j++) {
        values[j] = before * rule->barycentric[j];
        before *= t - rule->points[j];
    }
    for (int j = rule->degree; j >= 0; j--) {
        values[j] *= after;
        after *= t - rule->points[j];
    }
}

static double size_at(const ElementSizes *sizes, double growth, double x) {
    double size = sizes->largest;
    for (const SizeMark *mark = sizes->marks; mark < sizes->marks + sizes->count; mark++)
        size = fmin(size, mark->size + growth * fabs(x - mark->place));
    return size;
}

/* Walks from x towards `end` until the integral of 1 / size is `wanted`, which it lowers by what it
 * has covered. Returns where it got to. */
static double walk(const ElementSizes *sizes, double x, double end, double *wanted) {
    const double growth = log(sizes->ratio);
    while (*wanted > 0 && x < end) {
        const double stride = fmin(*wanted, 0.125);
        const double size = size_at(sizes, growth, x + stride / 2 * size_at(sizes, growth, x));
        const double next = fmax(x + stride * size, nextafter(x, end));
        *wanted -= next < end ? stride : (end - x) / size;
        x = fmin(next, end);
    }
    return x;
}

void elements_extend(Elements *elements, const ElementSizes *sizes, double end) {
    double x = elements->edges[elements->count], left = MAX_ELEMENTS;
    walk(sizes, x, end, &left);
    /* Half of the room stays for the stretches that follow. */
    const double span = MAX_ELEMENTS - left;
    const int count = (int)fmax(fmin(ceil(span - 0.2), (MAX_ELEMENTS - elements->count) / 2.), 1);
    for (int added = 1; added < count; added++) {
        double share = span / count;
        x = walk(sizes, x, end, &share);
        elements->edges[++elements->count] = x;
    }
    elements->edges[++elements->count] = end;
}

int elements_find(const Elements *elements, int first, int last, double x) {
    while (last - first > 1) {
        const int middle = (first + last) / 2;
        if (x < elements->edges[middle])
            last = middle;
        else
            first = middle;
    }
    return first;
}

double elements_node(const Elements *elements, const LobattoRule *rule, int node) {
    const int element = node / rule->degree, point = node % rule->degree;
    return elements->edges[element] +
           (point > 0 ? element_width(elements, element) * rule->points[point] : 0);
}

double elements_weight(const Elements *elements, const LobattoRule *rule, int first, int last,
                       int node) {
    const int element = node / rule->degree, point = node % rule->degree;
    double width = element >= first && element < last ? element_width(elements, element) : 0;
    if (point == 0 && element > first && element <= last)
        width += element_width(elements, element - 1);
    return width * rule->weights[point];
}
