/* Each integral runs over spheres of radius r around one centre. The mean of the other's w on such
 * a sphere is (T(|R - r|) - T(R + r)) / (2 r R), with T the orbital's tail. */
#include "theory/superposition.h"

#include <gsl/gsl_errno.h>
#include <gsl/gsl_integration.h>
#include <math.h>

enum {
    MAX_SUBINTERVALS = 200
};

typedef struct Pair {
    const Orbital *own, *other;
    double separation;
    double (*shell)(const struct Pair *pair, double r); /* the integrand, per unit of r */
} Pair;

/* Leaves out the part of the sphere that is within `hole` of the other's centre. */
static double spherical_mean(const Pair *pair, double r, double hole) {
    const double near = fmax(fabs(pair->separation - r), hole);
    return (orbital_tail(pair->other, near) - orbital_tail(pair->other, pair->separation + r)) /
           (2 * r * pair->separation);
}

static double spherical_mean_slope(const Pair *pair, double r) {
    const double far = pair->separation + r, near = pair->separation - r;
    const double ends = far * orbital_potential(pair->other, far) -
                        near * orbital_potential(pair->other, fabs(near));
    return (ends / (2 * r) - spherical_mean(pair, r, 0)) / pair->separation;
}

static double energy_shell(const Pair *pair, double r) {
    const Orbital *own = pair->own, *other = pair->other;
    const double off_centre = pair->separation - r;
    const double area_within_other =
        M_PI * r * (other->radius * other->radius - off_centre * off_centre) / pair->separation;
    double sum =
        4 * M_PI * r * r * orbital_excess_charge(own, r) * spherical_mean(pair, r, other->radius);
    if (area_within_other > 0)
        sum -= other->surface_potential * orbital_profile(own, r).charge * area_within_other;
    return sum;
}

static double slope_shell(const Pair *pair, double r) {
    return 4 * M_PI * r * r * orbital_excess_charge(pair->own, r) * spherical_mean_slope(pair, r);
}

static double slope_inside(double r, void *context) {
    const Pair *pair = context;
    const double nu = pair->own->screening * pair->own->surface_potential;
    return 4 * M_PI * r * r * nu * spherical_mean_slope(pair, r);
}

/* The integrand per unit of t = ln(1 + (r - a) / layer). */
static double stretched(double t, void *context) {
    const Pair *pair = context;
    const Orbital *own = pair->own;
    return own->layer * exp(t) * pair->shell(pair, own->radius + own->layer * expm1(t));
}

typedef struct {
    ioncloud_quantity total;
    double size; /* the sum of the parts' magnitudes */
    bool failed;
} Sum;

/* A piece that misses the precision asked for says so in its error, which is kept. */
static void add_piece(gsl_function function, double from, double to, Sum *sum) {
    if (!(from < to))
        return;
    gsl_error_handler_t *handler = gsl_set_error_handler_off();
    gsl_integration_workspace *workspace = gsl_integration_workspace_alloc(MAX_SUBINTERVALS);
    double value = 0, error = 0;
    sum->failed = sum->failed || !workspace;
    if (workspace)
        gsl_integration_qag(&function, from, to, 1e-10 * sum->size, 1e-10, MAX_SUBINTERVALS,
                            GSL_INTEG_GAUSS21, workspace, &value, &error);
    gsl_integration_workspace_free(workspace);
    gsl_set_error_handler(handler);
    sum->total.value += value;
    sum->total.error += error;
    sum->size += fabs(value);
}

/* Adds the surface charge's part and the cloud's, in pieces that end at the other's surface. */
static void add_outside(Pair *pair, double surface, Sum *sum) {
    const Orbital *own = pair->own, *other = pair->other;
    const double far_side = pair->separation + other->radius;
    const double breaks[4] = {pair->separation - other->cutoff, pair->separation - other->radius,
                              far_side, fmax(far_side, own->knots[own->intervals].r)};
    double t[4];
    for (int i = 0; i < 4; i++)
        t[i] = log1p(fmax(fmin(breaks[i], own->cutoff) - own->radius, 0) / own->layer);
    sum->total.value += surface;
    sum->size += fabs(surface);
    for (int piece = 0; piece < 3; piece++)
        add_piece((gsl_function){stretched, pair}, t[piece], t[piece + 1], sum);
}

static Status finish(const Pair *pair, const Sum *sum, double factor, ioncloud_quantity *result,
                     Error *error) {
    const double tables = sum->size * (pair->own->relative_error + pair->other->relative_error);
    *result = (ioncloud_quantity){factor * sum->total.value, factor * (sum->total.error + tables)};
    return sum->failed ? OUT_OF_MEMORY(error) : IONCLOUD_OK;
}

Status superposition_energy(const Orbital *first, const Orbital *second, double separation,
                            ioncloud_quantity *energy, Error *error) {
    Pair halves[2] = {{first, second, separation, energy_shell},
                      {second, first, separation, energy_shell}};
    const int distinct = first == second ? 1 : 2;
    Sum sum = {.size = 0};
    for (Pair *pair = halves; pair < halves + distinct; pair++)
        add_outside(
            pair, pair->own->charge * spherical_mean(pair, pair->own->radius, pair->other->radius),
            &sum);
    return finish(halves, &sum, 1. / distinct, energy, error);
}

Status superposition_slope(const Orbital *source, const Orbital *moved, double separation,
                           ioncloud_quantity *slope, Error *error) {
    Pair pair = {source, moved, separation, slope_shell};
    Sum sum = {.size = 0};
    add_outside(&pair, source->charge * spherical_mean_slope(&pair, source->radius), &sum);
    if (source->screening > 0)
        add_piece((gsl_function){slope_inside, &pair}, 0, source->radius, &sum);
    return finish(&pair, &sum, 1, slope, error);
}
