/* The relaxation energy of a multiplet on one grid. The unknown is the many-body rest u in
 * phi = phi_0 + u, and the functional is that of ionic/remainder.h with the pair orbitals among its
 * known terms. Inside a sphere its own pairs are exact, so only t + u is left there. */
#pragma once

#include "functional/functional.h"
#include "functional/multiplet/multiplet.h"

typedef struct {
    double resolution;
    double target;          /* kT, for the solver */
    double memory, seconds; /* that it may take */
} RestRequest;

/* The alternating sum over the subsets of what u gains, without the stray energy that the trial
 * term has. Its error leaves out the grid's. If there is none, `limit` says why. */
PetscErrorCode rest_solve(const Multiplet *multiplet, const RestRequest *request, Quantity *gain,
                          Limit *limit, Effort *effort);
