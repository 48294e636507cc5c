/* The fields of an expansion: the orbitals, and the pair orbitals of all close pairs. */
#pragma once

#include "functional/functional.h"
#include "study/expansion/terms.h"

/* A functional that has only its layout, its fields and `destroy`. `surfaces` may be NULL.
 * The potential is given relative to `datum`. */
PetscErrorCode sampler_create(const Terms *terms, const SurfaceState *surfaces, double datum,
                              Functional **functional);
