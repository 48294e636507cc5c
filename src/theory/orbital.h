/* The orbital w(r): the potential of one sphere alone in the electrolyte,
 *
 *     (r w)'' / r = -4 pi lambda rho(w),    w'(a) = -Q lambda / a^2,    w -> 0 far away,
 *
 * continued as a constant inside the sphere. For a periodic box it is tapered smoothly to zero at
 * a cutoff. Its cloud is then whatever has that potential, and is still neutral with the sphere. */
#pragma once

#include "model/electrolyte.h"
#include "model/status.h"

typedef struct {
    Electrolyte electrolyte;
    double radius, charge, kappa;
    double layer;  /* nm: the shortest length on which w varies, at the surface */
    double range;  /* nm beyond the surface, past which |w| < 1 */
    double cutoff; /* nm from the centre; infinite if it is not tapered */
    /* P''(0), with which the far cloud is -screening w; 0 once tapered, as there is no far cloud.
     */
    double screening;
    double surface_potential;
    /* kT: Q w(a) / 2 - integral of (rho w / 2 + pressure), the free energy of the sphere alone. */
    double self_energy;
    double self_virial;    /* kT: the integral of (r rho w' - 3 pressure) */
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

/* A cutoff beyond the table is moved to its end. */
void orbital_taper(Orbital *orbital, double cutoff);
/* nm from the centre, past which it is zero or lost in rounding. */
double orbital_reach(const Orbital *orbital);
/* e for each kT/e: of the sphere and its layer, in the linear theory. */
double orbital_capacitance(const Orbital *orbital);
/* Sets the tails, the self-energy and the virial from the table. The two above call it. */
void orbital_integrate(Orbital *orbital);

/* At one radius. Inside the sphere all but the potential are zero. */
typedef struct {
    double potential, slope;     /* w and w' */
    double charge, charge_slope; /* rho = -laplacian(w) / (4 pi lambda), and rho' */
    double pressure;             /* P(w), tapered like w */
} Profile;

Profile orbital_profile(const Orbital *orbital, double r);

typedef struct {
    double potential[BATCH], slope[BATCH], charge[BATCH], charge_slope[BATCH], pressure[BATCH];
} Profiles;

/* The same for a batch. Without `slopes`, those two arrays are left with nothing of use. */
void orbital_profiles(const Orbital *orbital, int count, const double *r, bool slopes,
                      Profiles *out);
/* Just outside the surface. */
Profile orbital_contact(const Orbital *orbital);
/* rho + screening w outside the sphere, without the cancellation of taking that sum. */
double orbital_excess_charge(const Orbital *orbital, double r);
double orbital_potential(const Orbital *orbital, double r);
/* The integrals outside the sphere of w, and of each species' density less that in the bulk. */
void orbital_census(const Orbital *orbital, double *potential, double ions[MAX_SPECIES]);
/* The integral of s w(s) from s = r outward. */
double orbital_tail(const Orbital *orbital, double r);
