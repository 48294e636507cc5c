/* Errors that a ladder of grids may not show, estimated from one grid's solution.
 *
 *  - All the grids may miss the narrowest part of a gap, or the layers in it, and so agree on a
 *    wrong value.
 *  - Without bend modes the grid misses the jump in the charge at each surface. That error always
 *    lowers the energy, while the differences' error on coarse grids raises it, so the sum can stay
 *    level over several grids.
 *  - Multipliers may have been left in modes that the grid cannot move. */
#pragma once

#include "functional/functional.h"
#include "functional/ionic/remainder.h"

/* The remainder's last evaluation must be that of u. Fills the request's `unseen` too. */
PetscErrorCode ionic_unseen(const Remainder *remainder, Vec u, const Request *request,
                            Unseen *unseen);
