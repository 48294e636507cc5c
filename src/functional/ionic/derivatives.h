/* Forces and pressure: derivatives of the functional at the frozen solution, in which the orbitals
 * move with their spheres and u stays put, or stretches with the box. */
#pragma once

#include "functional/ionic/remainder.h"
#include "grid/snapshot.h"

/* For the whole cluster, whose pairs have their slopes. `excess` is the solver's, in kT. Either
 * output may be NULL. */
PetscErrorCode ionic_derivatives(const Remainder *remainder, const Snapshot *u, double excess,
                                 Force *forces, Quantity *pressure);
