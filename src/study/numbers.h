/* All that a point reports, as one flat list, so that refinement can treat it alike: the scalars,
 * the numbers of ions, each surface's charge and potential, the terms, and three components for
 * each force. */
#pragma once

#include "model/results.h"

typedef struct {
    int ions, surfaces, terms, forces, count; /* where each part starts, and the end */
} NumberIndex;

NumberIndex numbers_index(const Job *job, const PointResult *result);

/* Gives each component of a force the error of the whole vector, and copies all to the result. */
void numbers_store(const Job *job, Quantity *numbers, PointResult *result);

/* Gives the result the reason that a number has missed its allowance, and what to do about it. */
void numbers_explain_miss(const Job *job, PointResult *result, int index, double error,
                          double allowance, const char *advice);

/* For each number, the error that the job allows it: infinite if it is not reported, or is found
 * only after the scan. `energies` gets the same as an error in kT that would cause it. */
void numbers_allow(const Job *job, const Configuration *configuration, const PointResult *result,
                   const Quantity *numbers, double *allowances, double *energies);
