/* The exact inverse of factor (K + kappa^2 V) on a grid, with V the nodes' volumes.
 *
 * The operator is a sum of tensor products, so the eigenvectors of the three axes diagonalise it,
 * however stretched the cells are. */
#pragma once

#include "grid/grid.h"

typedef struct {
    const Grid *grid;
    double factor, kappa;
    double *eigenvalues[3], *vectors[3], *transposed[3];
    double *work;
} FastInverse;

PetscErrorCode fast_inverse_create(const Grid *grid, double factor, double kappa,
                                   FastInverse *inverse);
PetscErrorCode fast_inverse_destroy(FastInverse *inverse);
PetscErrorCode fast_inverse_apply(FastInverse *inverse, Vec in, Vec out);
