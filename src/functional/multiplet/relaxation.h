/* What a multiplet's term gains as its potential relaxes from phi_0 to the true one. This many-body
 * rest is all that the three-dimensional grid carries, and only when its bounds are too wide. */
#pragma once

#include "functional/multiplet/trial.h"

enum {
    MAX_RELAXATION_GRIDS = 8
};

/* It starts zeroed. */
typedef struct {
    int grids;
    Quantity values[MAX_RELAXATION_GRIDS]; /* their errors leave out the grid's */
    Limit limit;                           /* why there can be no finer one */
} Relaxation;

Quantity relaxation_estimate(const Relaxation *relaxation, const TrialTerm *trial);
/* Solves on the next grid, or sets the limit. */
PetscErrorCode relaxation_refine(const Multiplet *multiplet, const TrialTerm *trial, double memory,
                                 Relaxation *relaxation, Effort *effort);
