/* The linear maps of a grid. S takes nodal values to all sites, and u.K.u is the integral of
 * |grad u|^2 over the kept part of space. */
#pragma once

#include "grid/grid.h"

/* values = S u */
PetscErrorCode grid_sample(Grid *grid, Vec u, double *values);
/* out += S^T values */
PetscErrorCode grid_spread(Grid *grid, const double *values, Vec out);
/* The same two, for the sites of the probes alone. */
PetscErrorCode grid_sample_probes(Grid *grid, Vec u, double *values);
PetscErrorCode grid_spread_probes(Grid *grid, const double *values, Vec out);
/* out += the diagonal of S^T diag(values) S */
PetscErrorCode grid_add_diagonal(Grid *grid, const double *values, Vec out);
/* The gradient of u at the probes' sites: three numbers for each, counted from the first. */
PetscErrorCode grid_probe_gradients(Grid *grid, Vec u, double *gradients);
/* out = (factor K + S^T diag(diagonal) S) u, where a NULL diagonal is zero */
PetscErrorCode grid_apply(Grid *grid, double factor, const double *diagonal, Vec u, Vec out);

/* This rank's values of u with their ghosts, to interpolate at its own spots. No other map may be
 * used until they are returned. */
PetscErrorCode grid_lend_values(Grid *grid, Vec u, const double **ghosted);
PetscErrorCode grid_return_values(Grid *grid, const double **ghosted);
double grid_value_at(const Grid *grid, const double *ghosted, const Spot *spot);
