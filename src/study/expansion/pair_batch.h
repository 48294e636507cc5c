/* Solves many pairs at once. Pairs of the same two kinds differ only in their gap, so where there
 * are more of them than it takes, a few are solved and the rest come from Chebyshev interpolation.
 * The ranks share the solves. */
#pragma once

#include "study/expansion/terms.h"

/* Fills the estimate of each of `count` pairs, for the accuracy that it asks for.
 * A solve may take `memory` bytes. */
PetscErrorCode pair_batch_solve(const Terms *terms, MPI_Comm comm, double memory, size_t count,
                                PairTerm **pairs, Effort *effort);
/* How many solves that would be, if all asked for this accuracy. */
size_t pair_batch_solves(const Terms *terms, size_t count, PairTerm **pairs, double accuracy);
