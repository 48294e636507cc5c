/* The part of a subset's interaction that needs the grid. With phi = sum_i w_i + u, the
 * interaction is the sum of the pairs' superposition energies less the minimum over u of
 *
 *     R[u] = integral of [ |grad u|^2 / (8 pi lambda) + chi P(phi) + u sum_i rho_i
 *                          - sum_i chi_i P(w_i) + sum_{i != j} chi_i chi_j sigma_i w_j ],
 *
 * where chi_i is 1 outside sphere i, chi is their product, rho_i = -chi_i P'(w_i) and
 * sigma_i = rho_i + P''(0) w_i / 2. The terms cancel point by point up to second order in the
 * overlap of the clouds, so neither the self-energies nor the thin layers burden the quadrature. */
#pragma once

#include "functional/ionic/clouds.h"
#include "functional/newton.h"
#include "grid/fast_inverse.h"

typedef struct {
    const Electrolyte *electrolyte;
    Grid *grid;
    FastInverse *inverse;
    /* By site: the sum of the w_i, and times the site's weight chi, sum rho_i and chi P''(phi). */
    double *orbitals, *free_volume, *cloud_charge, *curvature;
    double *scratch;
    long double constant; /* this rank's part of the terms without u */
    double own_scale;     /* kT: the size of the terms that cancel */
    double stiffness_ratio;
    /* Outside this range of phi, P is continued as a parabola, so that no trial step overflows. */
    double lowest, highest;
    bool left_range; /* in the last evaluation */
} Remainder;

PetscErrorCode remainder_create(const Clouds *clouds, Subset subset, Grid *grid,
                                FastInverse *inverse, Remainder *remainder);
PetscErrorCode remainder_destroy(Remainder *remainder);

/* R over the kept part of space. */
ConvexProblem remainder_problem(Remainder *remainder);
/* Minimises R over all space, with the true P, starting from u or from zero if that is better. */
PetscErrorCode remainder_minimise(Remainder *remainder, double target, Vec u, Minimum *minimum);
