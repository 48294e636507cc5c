/* Quadrature around a few spheres, by a partition of unity among their pairs. Pair (i, j) takes the
 * share
 *
 *     (p_i p_j)^-n / (the sum of that over all pairs),    p_i = r_i^2 - a_i^2,
 *
 * of the integrand, on Gauss points in its own bispherical coordinates. Those resolve its gap and
 * its two layers, and its share vanishes smoothly on every other sphere. */
#pragma once

#include "functional/multiplet/multiplet.h"

typedef struct {
    void *context;
    /* A batch of places with their volumes. `inside` is as for pair_orbitals_evaluate. Interiors
     * are covered as deep as the other spheres' clouds reach. */
    void (*volume)(void *context, int count, const double (*places)[3], const Subset *inside,
                   const double *volumes);
    void (*surface)(void *context, int sphere, const double place[3], double area);
} Integrand;

/* With `order` Gauss points along each side of an element. The integrand must have the spheres'
 * mirror plane, if they lie in one. */
void partition_integrate(const Multiplet *multiplet, int order, const Integrand *integrand);
