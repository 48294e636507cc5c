/* The part of a subset's free energy that needs the grid. With phi = offset + sum_i w_i + u, the
 * free energy is the self-energies and the superposition energy less the minimum over u of
 *
 *     R[u] = the ions' term + the surfaces' terms
 *            + integral of [ |grad u|^2 / (8 pi lambda) + u sum_i rho_i
 *                            - sum_i pressure_i + sum_{i != j} chi_i chi_j sigma_i w_j ].
 *
 * The sums run over images too. chi_i is 1 outside sphere i, rho_i and pressure_i are from its
 * orbital's profile, and sigma_i = rho_i + screening w_i / 2. In open space the terms cancel point
 * by point up to second order in the overlap of the clouds, so neither the self-energies nor the
 * thin layers burden the quadrature. In a box they do so wherever a layer is like its orbital's. */
#pragma once

#include "functional/ionic/surfaces.h"
#include "functional/newton.h"
#include "grid/fast_inverse.h"
#include "grid/sparse_inverse.h"

typedef struct {
    const Clouds *clouds;
    Grid *grid;
    /* The preconditioner is the first of these, or if that is NULL the second. */
    FastInverse *inverse;
    SparseInverse sparse;
    bool sparse_is_current; /* with the last evaluation */
    IonTerm ions;
    Surfaces surfaces;
    /* By site. All but the first two include the site's weight. */
    double *orbitals, *phi;
    double *free_volume, *cloud_charge, *curvature;
    double *scratch;
    long double constant; /* this rank's part of the terms without u */
    double field_energy;  /* the first term of the integral, in the last evaluation */
    double energy_scale;  /* kT: the size of the terms that cancel */
    double stiffness_ratio;
    double locked; /* kT: the multipliers' gap in modes that the grid is too coarse to move */
    /* The canonical Hessian's rank-one terms, made when first needed after an evaluation. */
    Vec *couplings;
    bool has_couplings;
} Remainder;

/* The fast inverse screens inside the spheres too, so its steps grow with kappa a. */
bool remainder_needs_multigrid(const Clouds *clouds);

/* The fast inverse that all subsets on a grid share. It is left alone where multigrid is needed. */
PetscErrorCode remainder_prepare_inverse(const Clouds *clouds, const Grid *grid,
                                         FastInverse *inverse);

/* `inverse` is from that, or NULL for multigrid in any case. */
PetscErrorCode remainder_create(const Clouds *clouds, Subset subset, Grid *grid,
                                FastInverse *inverse, Remainder *remainder);
PetscErrorCode remainder_destroy(Remainder *remainder);

/* R over the kept part of space. */
ConvexProblem remainder_problem(Remainder *remainder);
/* Minimises R over all space, with the true P, starting from u. The last evaluation is then that of
 * the solution. */
PetscErrorCode remainder_minimise(Remainder *remainder, double target, Vec u, Minimum *minimum);
