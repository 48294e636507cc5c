/* The derivatives of a multiplet's trial term, by central differences. The pair orbitals follow
 * each change, so the result is the derivative of a stationary functional, and like the term itself
 * is off only by the relaxation's. */
#pragma once

#include "functional/multiplet/trial.h"

typedef struct {
    int degree, order; /* of the pair orbitals and of the quadrature */
} TrialLevel;

/* `converged` is cleared if any solve fails, and is otherwise left alone. */
typedef struct {
    TrialLevel level;
    Effort effort;
    bool converged;
} TrialWork;

PetscErrorCode trial_solve(const Multiplet *multiplet, TrialWork *work, TrialTerm *term);

/* A derivative of the trial energy, and of each bound on the relaxation. */
enum {
    SLOPE_TRIAL,
    SLOPE_LEAST,
    SLOPE_MOST,
    SLOPE_PARTS
};

typedef struct {
    double parts[SLOPE_PARTS];
} TrialSlope;

/* The error of the differences, relative to the derivatives. */
#define TRIAL_TRUNCATION 3e-4

/* Three components for each sphere of a standardised multiplet, none of which may touch. */
PetscErrorCode trial_forces(const Multiplet *multiplet, TrialWork *work, TrialSlope *forces);
/* The change in each sphere's charge and mean potential. */
PetscErrorCode trial_surfaces(const Multiplet *multiplet, TrialWork *work, TrialSlope *states);
double multiplet_narrowest_gap(const Multiplet *multiplet);
