/* The orbital w(r): the potential of one sphere alone in the electrolyte,
 *
 *     (r w)'' / r = -4 pi lambda rho(w),    w'(a) = -Q lambda / a^2,    w -> 0 far away,
 *
 * continued as a constant inside the sphere. */
#pragma once

#include "model/electrolyte.h"
#include "model/status.h"

typedef struct {
    Electrolyte electrolyte;
    double radius, charge, kappa;
    double layer; /* nm: the shortest length on which w varies, at the surface */
    double range; /* nm beyond the surface, past which |w| < 1 */
    double surface_potential;
    double self_energy;    /* kT: the free energy of the sphere alone */
    double relative_error; /* of w and the self-energy, from a table half as fine */

    /* A table of y = r w exp(kappa (r - a)), which tends to a constant. Its knots are
     * r = a + layer (exp(k step) - 1), and it has one quintic between each two. */
    int intervals;
    double step, far_value;
    struct OrbitalKnot {
        double r, y[6]; /* coefficients of the powers of (r - knot) */
        double tail;    /* the integral of r w from here outward */
    } * knots;
} Orbital;

/* Destroy the orbital even after a failure. */
Status orbital_create(const Electrolyte *electrolyte, double radius, double charge,
                      Orbital *orbital, Error *error);
void orbital_destroy(Orbital *orbital);

double orbital_potential(const Orbital *orbital, double r);
/* The integral of s w(s) from s = r >= a outward. */
double orbital_tail(const Orbital *orbital, double r);
