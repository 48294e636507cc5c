/* How large a pair's or a triplet's term can be, from the orbitals alone and in a microsecond.
 * These are orders of magnitude in kT. They decide which terms are worth solving,
 * and with a margin they are the error of leaving a term out. */
#pragma once

#include "model/configuration.h"
#include "theory/orbital.h"

/* The constants of the sizes are fitted to random triplets of every kind, so that most terms are
 * well below their size and the largest about twice it. validation.thin_bars tests the margin. */
#define TERM_SIZE_MARGIN 3

/* A sphere, or an image of it, with the orbital that it has alone. */
typedef struct {
    const Sphere *sphere;
    const Orbital *orbital;
    double centre[3];
} Macroion;

/* Linear superposition at mid-gap, and each sphere's reflection of the other's field. */
double pair_term_size(const Macroion *first, const Macroion *second, double gap);
/* A floating conductor's potential follows the capacitance of its gap to another conductor, and a
 * dielectric acts as one down to gaps of its radius over the square of its permittivity. This is
 * the gap as they feel it, and infinite for other spheres. */
double floating_gap(const Macroion *first, const Macroion *second, double gap);
/* 1/nm: how fast a term with this pair in it can change with the pair's gap, relative to its size.
 */
double pair_term_rate(const Macroion *first, const Macroion *second, double gap);

/* A triplet's term is a sum over its three wedges. In each, the sphere at the apex passes on the
 * field of one end to the other: around its surface, or through its interior. */
double wedge_size(const Macroion *apex, const Macroion *first, const Macroion *second);
/* A wedge is no larger than the product of this for its two ends. */
double wedge_leg(const Macroion *apex, const Macroion *end, double gap);
