/* The part of two spheres' interaction that is of first order in the overlap of their orbitals:
 *
 *     C = S_12 + S_21,
 *     S_ij = (Q_i <w_j>_i + integral outside both of nu_i w_j - w_j(a_j) integral over j of rho_i)
 *            / 2,
 *
 * with nu the nonlinear part of the cloud's charge rho. It is the whole interaction of a far pair,
 * and it reduces to integrals in one dimension, so the grid need not supply it. */
#pragma once

#include "theory/orbital.h"

Status superposition_energy(const Orbital *first, const Orbital *second, double separation,
                            ioncloud_quantity *energy, Error *error);
