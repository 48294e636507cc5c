#include "functional/multiplet/trial.h"

#include "functional/multiplet/partition.h"
#include "model/vector.h"
#include "theory/surface.h"

#include <float.h>

/* Integrals over one surface that bound what its stray potential t can cost. */
typedef struct {
    double squares, gradient_squares; /* of t, and of its gradient along the surface */
    double pinning;                   /* the energy of a layer that cancels t */
    double work;                      /* of the residual charge against t */
} StraySums;

typedef struct {
    const PairOrbitals *orbitals;
    const Electrolyte *electrolyte;
    double coupling;
    double extent; /* nm from the first centre to the furthest surface */
    TrialTerm term;
    /* The residual charges squared, each over the stiffness that holds it. */
    double volume_residual, surface_residual;
    StraySums strays[MAX_MULTIPLET];
} Sums;

static void sum_parts(const Sums *sums, const TrialParts *parts, Subset subset, int count,
                      double *restrict phi, double *restrict rho) {
    memset(phi, 0, count * sizeof *phi);
    memset(rho, 0, count * sizeof *rho);
    for (int i = 0; i < sums->orbitals->multiplet->count; i++)
        for (int n = 0; n < count && subset_has(subset, i); n++) {
            phi[n] += parts->potentials[i][n];
            rho[n] += parts->charges[i][n];
        }
    for (int p = 0; p < sums->orbitals->count; p++)
        for (int n = 0; n < count && pair_orbitals_within(sums->orbitals, p, subset); n++) {
            phi[n] += parts->pair_potentials[p][n];
            rho[n] += parts->pair_charges[p][n];
        }
}

/* Inside a sphere, half of t times its charge. */
static void add_stray_energy(Sums *sums, const TrialParts *parts, int n, Subset inside,
                             double volume) {
    const int count = sums->orbitals->multiplet->count;
    for (Subset subset = 0; subset < 1U << count; subset++) {
        double t = 0, rho = 0;
        for (int p = 0; p < sums->orbitals->count && (subset & inside); p++)
            if (pair_orbitals_within(sums->orbitals, p, subset)) {
                t += parts->pair_potentials[p][n];
                rho += parts->pair_charges[p][n];
            }
        sums->term.stray_energy += subset_sign(subset, count) * volume * t * rho / 2;
    }
}

static void add_volume(void *context, int count, const double (*places)[3], const Subset *inside,
                       const double *volumes) {
    Sums *sums = context;
    const Multiplet *multiplet = sums->orbitals->multiplet;
    TrialParts parts;
    double energies[BATCH] = {0}, residuals[BATCH] = {0}, gross[BATCH] = {0}, unscreened[BATCH];
    pair_orbitals_evaluate(sums->orbitals, count, places, inside, &parts);
    /* By Hardy's inequality, the field energy alone is as stiff as this. */
    for (int n = 0; n < count; n++)
        unscreened[n] = 0.25 / sums->coupling /
                        square(distance(places[n], multiplet->spheres[0].centre) + sums->extent);
    for (Subset subset = 1; subset < 1U << multiplet->count && !sums->electrolyte->linearised;
         subset++) {
        const double sign = subset_sign(subset, multiplet->count);
        double phi[BATCH], rho[BATCH];
        IonResponses ions;
        sum_parts(sums, &parts, subset, count, phi, rho);
        electrolyte_responses(sums->electrolyte, count, phi, &ions);
        for (int n = 0; n < count; n++) {
            const double open = inside[n] & subset ? 0 : sign;
            energies[n] -= open * (phi[n] * rho[n] / 2 + ions.pressure[n]);
            gross[n] += fabs(open * phi[n] * rho[n]);
            residuals[n] +=
                open * square(ions.charge[n] - rho[n]) / (ions.curvature[n] + unscreened[n]);
        }
    }
    for (int n = 0; n < count; n++) {
        sums->term.energy += volumes[n] * energies[n];
        sums->term.rounding += DBL_EPSILON * volumes[n] * gross[n];
        sums->volume_residual += volumes[n] * fabs(residuals[n]);
        if (inside[n])
            add_stray_energy(sums, &parts, n, inside[n], volumes[n]);
    }
}

/* The distance from a place on one sphere to the nearest other. */
static double clearance(const Multiplet *multiplet, int sphere, const double place[3]) {
    double least = INFINITY;
    for (int k = 0; k < multiplet->count; k++)
        if (k != sphere)
            least = fmin(least, distance(place, multiplet->spheres[k].centre) -
                                    multiplet->spheres[k].radius);
    return fmax(least, 1e-10 * multiplet->spheres[sphere].radius);
}

static void add_surface(void *context, int index, const double place[3], double area) {
    Sums *sums = context;
    const Multiplet *multiplet = sums->orbitals->multiplet;
    const Sphere *sphere = &multiplet->spheres[index];
    const double whole = 4 * M_PI * square(sphere->radius), c = sums->coupling;
    const double w = multiplet->orbitals[index]->surface_potential;
    const double sigma = multiplet->orbitals[index]->charge / whole;
    const double width = clearance(multiplet, index, place);
    TrialContact contacts[MAX_MULTIPLET_SUBSETS];
    StraySums stray = {0};
    double residual = 0;
    pair_orbitals_contact(sums->orbitals, index, place, contacts);
    for (Subset subset = 1; subset < 1U << multiplet->count; subset++) {
        if (!subset_has(subset, index))
            continue;
        const TrialContact *at = &contacts[subset];
        const double sign = subset_sign(subset, multiplet->count), t = at->stray;
        SiteResponse own = {.energy =
                                sphere->surface == FIXED_POTENTIAL ? whole * at->charge * t : 0,
                            .charge = whole * at->charge};
        if (sphere->surface == REGULATING)
            own = site_change(sphere, sums->electrolyte->pH, w, at->change);
        sums->term.energy += sign * area *
                             (own.energy / whole +
                              (sigma * t - at->change * at->charge +
                               (w + at->change) * at->stray_flux - t * (at->charge + at->flux)) /
                                  2);
        sums->term.stray_energy += sign * area * t * at->stray_flux / 2;

        /* The capacitance of a double layer lies between 1 / sqrt(2) and 1 times that of a uniform
         * one with its ions at contact. In a gap, a surface has only half of the ions there. */
        const double charge = at->stray_flux + own.charge / whole - at->charge;
        const double screening = electrolyte_response(sums->electrolyte, w + at->change).curvature;
        const double layer = sqrt(screening / c), bare = 1 / (c * sphere->radius);
        const double softest = fmin(M_SQRT1_2 * layer, screening * width / 2) +
                               own.capacity / whole + bare / multiplet->count;
        const double stiffest = layer + own.capacity / whole + bare + 1 / (c * width);
        residual += sign * square(charge) / softest;
        stray.squares += sign * t * t;
        stray.gradient_squares += sign * at->stray_square;
        stray.pinning += sign * stiffest * t * t / 2;
        stray.work += sign * charge * t;
    }
    sums->surface_residual += area * fabs(residual);
    sums->strays[index].squares += area * fabs(stray.squares);
    sums->strays[index].gradient_squares += area * fabs(stray.gradient_squares);
    sums->strays[index].pinning += area * fabs(stray.pinning);
    sums->strays[index].work += area * fabs(stray.work);
}

/* The relaxation is a maximum over the correction u. Leaving out the field energy along the layers
 * and inside the spheres can only raise it. Any one u lowers it: on each sphere the cheaper of
 * u = 0, which lets t in, and u = -t, which keeps it out. For four or more spheres the term is a
 * difference of such energies, and can have either sign. */
static void bound_relaxation(Sums *sums) {
    const Multiplet *multiplet = sums->orbitals->multiplet;
    double cost = 0, pinning = 0;
    for (int i = 0; i < multiplet->count; i++) {
        const Sphere *sphere = &multiplet->spheres[i];
        const StraySums *stray = &sums->strays[i];
        const double let_in = (1 + sphere->contrast) / (2 * sums->coupling) *
                              sqrt(stray->squares * stray->gradient_squares);
        const bool pinned =
            sphere->surface == FIXED_POTENTIAL || stray->pinning + stray->work < let_in;
        cost += pinned ? stray->pinning + stray->work : let_in;
        pinning += pinned ? stray->pinning : 0;
    }
    const double most = square(sqrt(sums->volume_residual) + sqrt(sums->surface_residual)) / 2;
    cost += sqrt(2 * pinning * sums->volume_residual);
    sums->term.most_relaxation = multiplet->count == 3 ? most : most + cost;
    sums->term.least_relaxation = multiplet->count == 3 ? -cost : -most - cost;
}

TrialTerm trial_term_of(const PairOrbitals *orbitals, int order) {
    const Multiplet *multiplet = orbitals->multiplet;
    Sums sums = {.orbitals = orbitals, .electrolyte = &multiplet->orbitals[0]->electrolyte};
    sums.coupling = electrolyte_coupling(sums.electrolyte);
    for (const Sphere *sphere = multiplet->spheres; sphere < multiplet->spheres + multiplet->count;
         sphere++)
        sums.extent = fmax(sums.extent,
                           distance(sphere->centre, multiplet->spheres->centre) + sphere->radius);
    partition_integrate(multiplet, order, &(Integrand){&sums, add_volume, add_surface});
    bound_relaxation(&sums);
    return sums.term;
}
