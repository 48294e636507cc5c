/* The spherical Wigner-Seitz cell: the same functional around one sphere, in a ball with no field
 * at its edge. It also gives Alexander's renormalised charge. Every rank solves it alone. */
#pragma once

#include "functional/functional.h"

PetscErrorCode cell_create(const Electrolyte *electrolyte, Functional **functional);
