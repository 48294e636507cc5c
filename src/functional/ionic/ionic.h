/* The Poisson-Boltzmann functional of charged spheres among point ions, or its Debye-Hueckel limit:
 *
 *     F = max over phi of [ sum_i Q_i <phi>_i - integral of (|grad phi|^2 / (8 pi lambda)
 *                                                            + chi P(phi)) ]
 *
 * in open space or a periodic box. With fixed numbers of ions, ion_term.h has what replaces P. */
#pragma once

#include "functional/functional.h"
#include "functional/ionic/clouds.h"

PetscErrorCode ionic_create(const Team *team, const Electrolyte *electrolyte,
                            Functional **functional);

/* Its `own_energy` and its `cost`, for schemes that have clouds and grids of their own. */
Quantity ionic_own_energy(const Clouds *clouds);
PetscErrorCode ionic_grid_cost(const Clouds *clouds, const Layout *layout, double resolution,
                               unsigned mirrors, int kept, Cost *result);
