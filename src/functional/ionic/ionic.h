/* The Poisson-Boltzmann functional of charged spheres among point ions, or its Debye-Hueckel limit:
 *
 *     F = max over phi of [ sum_i Q_i <phi>_i - integral of (|grad phi|^2 / (8 pi lambda)
 *                                                            + chi P(phi)) ]
 *
 * in open space or a periodic box. With fixed numbers of ions, ion_term.h has what replaces P. */
#pragma once

#include "functional/functional.h"
#include "model/electrolyte.h"

PetscErrorCode ionic_create(const Team *team, const Electrolyte *electrolyte,
                            Functional **functional);
