#include "theory/surface.h"

#include "theory/gauss.h"
#include "theory/root.h"

/* `sign` is that of a site's charge. */
static void add_sites(const Sites *sites, int sign, double pH, double phi, SiteResponse *sum) {
    const double x = -sign * (M_LN10 * (pH - sites->pK) + phi), small = exp(-fabs(x));
    sum->energy -= sites->count * (fmax(x, 0) + log1p(small));
    sum->charge += sign * sites->count * (x > 0 ? 1 : small) / (1 + small);
    sum->capacity += sites->count * small / ((1 + small) * (1 + small));
}

SiteResponse site_response(const Sphere *sphere, double pH, double phi) {
    SiteResponse sum = {sphere->charge * phi, sphere->charge, 0};
    add_sites(&sphere->acid, -1, pH, phi, &sum);
    add_sites(&sphere->base, 1, pH, phi, &sum);
    return sum;
}

SiteResponse site_change(const Sphere *sphere, double pH, double phi, double shift) {
    SiteResponse change = site_response(sphere, pH, phi + shift);
    if (fabs(shift) > 0.1) {
        const SiteResponse start = site_response(sphere, pH, phi);
        change.energy -= start.energy + start.charge * shift;
        change.charge -= start.charge;
        return change;
    }
    /* Taylor's remainders are integrals of the capacity, which is smooth on the scale of 1. */
    const GaussRule *rule = gauss_rule(4);
    change.energy = change.charge = 0;
    for (int g = 0; g < rule->order; g++) {
        const double lost = shift * rule->weights[g] *
                            site_response(sphere, pH, phi + shift * rule->points[g]).capacity;
        change.charge -= lost;
        change.energy -= lost * shift * (1 - rule->points[g]);
    }
    return change;
}

typedef struct {
    const Electrolyte *electrolyte;
    const Sphere *sphere;
    double offset;
} Search;

/* Rises with the charge, and is zero at the one that the sphere takes. */
static double imbalance(double charge, void *context) {
    const Search *search = context;
    const Sphere *sphere = search->sphere;
    Orbital orbital;
    const bool solved =
        orbital_create(search->electrolyte, sphere->radius, charge, &orbital, NULL) == IONCLOUD_OK;
    const double phi = solved ? search->offset + orbital.surface_potential : NAN;
    orbital_destroy(&orbital);
    return sphere->surface == FIXED_POTENTIAL
               ? phi - sphere->potential
               : charge - site_response(sphere, search->electrolyte->pH, phi).charge;
}

Status equilibrium_orbital(const Electrolyte *electrolyte, const Sphere *sphere, double offset,
                           Orbital *orbital, Error *error) {
    double charge = sphere->charge;
    if (sphere->surface != FIXED_CHARGE) {
        /* The first step is to the answer of the linear theory, or to a potential of 2. */
        Search search = {electrolyte, sphere, offset};
        const double a = sphere->radius;
        const double capacity =
            a * (1 + electrolyte_kappa(electrolyte) * a) / electrolyte->bjerrum_length;
        const double linear =
            fabs(imbalance(0, &search)) * (sphere->surface == FIXED_POTENTIAL ? capacity : 1);
        charge = rising_root(imbalance, &search, 0, fmin(linear, 2 * capacity), 1e-12);
    }
    *orbital = (Orbital){.knots = NULL};
    if (isnan(charge))
        return FAIL(error, IONCLOUD_NOT_CONVERGED,
                    "no charge was found that a sphere of radius %g nm takes alone",
                    sphere->radius);
    return orbital_create(electrolyte, sphere->radius, charge, orbital, error);
}

double surface_own_energy(const Sphere *sphere, const Orbital *orbital, double offset) {
    const double phi = offset + orbital->surface_potential;
    if (sphere->surface == REGULATING)
        return site_response(sphere, orbital->electrolyte.pH, phi).energy - orbital->charge * phi;
    return sphere->surface == FIXED_POTENTIAL ? -orbital->charge * sphere->potential : 0;
}
