#include "theory/superposition.h"

#include <gsl/gsl_errno.h>
#include <gsl/gsl_integration.h>
#include <math.h>

enum {
    MAX_SUBINTERVALS = 200
};

typedef struct {
    const Orbital *own, *other;
    double separation;
} Pair;

/* The mean of the other's w, taken as zero inside it, on the sphere of radius r around this one. */
static double spherical_mean(const Pair *pair, double r) {
    const double near = fmax(fabs(pair->separation - r), pair->other->radius);
    return (orbital_tail(pair->other, near) - orbital_tail(pair->other, pair->separation + r)) /
           (2 * r * pair->separation);
}

/* The two volume integrals, per unit of t = ln(1 + (r - a) / layer). */
static double integrand(double t, void *context) {
    const Pair *pair = context;
    const Orbital *own = pair->own, *other = pair->other;
    const double r = own->radius + own->layer * expm1(t), w = orbital_potential(own, r);
    const double off_centre = pair->separation - r;
    const double area_within_other =
        M_PI * r * fmax(other->radius * other->radius - off_centre * off_centre, 0) /
        pair->separation;
    const double nu = electrolyte_nonlinear_charge(&own->electrolyte, w);
    const double rho = electrolyte_response(&own->electrolyte, w).charge;
    return own->layer * exp(t) *
           (4 * M_PI * r * r * nu * spherical_mean(pair, r) -
            other->surface_potential * rho * area_within_other);
}

static void add_half(Pair pair, gsl_integration_workspace *workspace, ioncloud_quantity *energy) {
    const Orbital *own = pair.own;
    const double near_side = fmax(pair.separation - pair.other->radius, own->radius);
    const double far_side = pair.separation + pair.other->radius;
    const double table_end = own->knots[own->intervals].r;
    const double breaks[4] = {own->radius, near_side, far_side, fmax(far_side, table_end)};
    const double surface = own->charge * spherical_mean(&pair, own->radius);
    double size = fabs(surface);
    energy->value += surface / 2;
    for (int piece = 0; piece < 3; piece++) {
        const gsl_function function = {integrand, &pair};
        double value = 0, error = 0;
        /* A piece that misses the precision asked for says so in its error, which is kept. */
        gsl_integration_qag(&function, log1p((breaks[piece] - own->radius) / own->layer),
                            log1p((breaks[piece + 1] - own->radius) / own->layer), 1e-10 * size,
                            1e-10, MAX_SUBINTERVALS, GSL_INTEG_GAUSS21, workspace, &value, &error);
        energy->value += value / 2;
        energy->error += error / 2;
        size += fabs(value);
    }
    energy->error += size * (own->relative_error + pair.other->relative_error);
}

Status superposition_energy(const Orbital *first, const Orbital *second, double separation,
                            ioncloud_quantity *energy, Error *error) {
    *energy = (ioncloud_quantity){0, 0};
    gsl_error_handler_t *handler = gsl_set_error_handler_off();
    gsl_integration_workspace *workspace = gsl_integration_workspace_alloc(MAX_SUBINTERVALS);
    const bool allocated = workspace != NULL;
    if (allocated) {
        add_half((Pair){first, second, separation}, workspace, energy);
        add_half((Pair){second, first, separation}, workspace, energy);
        gsl_integration_workspace_free(workspace);
    }
    gsl_set_error_handler(handler);
    return allocated ? IONCLOUD_OK : OUT_OF_MEMORY(error);
}
