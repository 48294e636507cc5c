/* What a grid can see of a gap.
 *
 * In a gap of width g between surfaces with a radius of curvature R, fields vary along the gap over
 * sqrt(2 R g). The quadrature has the gap's exact shape, but neither the nodes nor the harmonics of
 * a probe can follow a field that varies faster than they do. */
#pragma once

#include "grid/layout.h"

/* nm: in a gap narrower than this, the error no longer falls from one grid to the next as a ladder
 * of grids assumes. It goes as the inverse square of the resolution. */
double sight_least_width(const Layout *layout, const Axis axes[3], double resolution,
                         const Gap *gap);

/* Only between two surfaces with kinks can a gap trap the field. */
static inline bool sight_can_trap(const Layout *layout, const Gap *gap) {
    return layout->scene.balls[gap->balls[0]].kinked && layout->scene.balls[gap->balls[1]].kinked;
}

/* The spacing across a gap, in decay lengths, on the coarsest grid with sharp caps. */
#define SIGHT_WIDEST_SPACING 0.6

/* The spacing across a gap over that one. Above 1, the grid is too coarse for the layers. */
double sight_coarseness(const Layout *layout, const Axis axes[3], const Gap *gap);
