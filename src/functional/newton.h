/* Minimises a convex function of a grid's nodal values with SNES: Newton steps by preconditioned
 * conjugate gradients on a matrix-free Hessian, and a line search on the function itself. */
#pragma once

#include "grid/petsc_support.h"

#include <petscdm.h>

typedef struct {
    void *context;
    PetscErrorCode (*evaluate)(void *context, Vec u, double *value, Vec gradient);
    /* The Hessian at the u that was evaluated last, times v. */
    PetscErrorCode (*hessian)(void *context, Vec v, Vec product);
    PetscErrorCode (*precondition)(void *context, Vec residual, Vec correction);
    /* How many times stiffer than the Hessian the preconditioner can be, in any direction. If
     * conjugate gradients meet a larger ratio, that is used. */
    double stiffness_ratio;
    /* The rounding error of the value. */
    double rounding;
    /* Whether to give up if the Hessian turns out not to be positive, rather than go on downhill.
     */
    bool may_be_indefinite;
} ConvexProblem;

typedef struct {
    bool converged;
    const char *reason; /* PETSc's name for why the iteration ended */
    bool indefinite;    /* it ended because the Hessian was found not to be positive */
    double value;
    double excess; /* a bound on how far the value lies above the minimum */
    int newton_steps, linear_steps;
} Minimum;

/* Starts from u and stops once the excess is within `target`. */
PetscErrorCode newton_minimise(DM dm, const ConvexProblem *problem, double target, Vec u,
                               Minimum *minimum);

/* Says why it did not converge, and leaves the text alone if it did. */
void minimum_explain(const Minimum *minimum, char *text, size_t size);

/* Fails if PETSc's options name a solver or a value that does not exist. */
PetscErrorCode newton_try_options(MPI_Comm comm);
