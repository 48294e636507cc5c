#include "functional/multiplet/relaxation.h"

Quantity relaxation_estimate(const Relaxation *relaxation, const TrialTerm *trial) {
    (void)relaxation;
    return (Quantity){(trial->most_relaxation + trial->least_relaxation) / 2,
                      0.6 * (trial->most_relaxation - trial->least_relaxation)};
}

PetscErrorCode relaxation_refine(const Multiplet *multiplet, const TrialTerm *trial, double memory,
                                 Relaxation *relaxation, Effort *effort) {
    (void)multiplet, (void)trial, (void)memory, (void)effort;
    relaxation->limit = LIMIT_MANY_BODY;
    return PETSC_SUCCESS;
}
