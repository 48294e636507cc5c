#include "grid/sight.h"

#include "model/vector.h"

double sight_least_width(const Layout *layout, const Axis axes[3], double resolution,
                         const Gap *gap) {
    /* The shortest length along the gap that both the nodes and the harmonics follow. */
    double along_squared = 0;
    for (int k = 0; k < 3; k++)
        along_squared +=
            (1 - square(gap->normal[k])) / 2 * square(axis_spacing(&axes[k], gap->middle[k]));
    for (int side = 0; side < 2; side++) {
        const Ball *ball = &layout->scene.balls[gap->balls[side]];
        along_squared =
            fmax(along_squared, square(ball->radius / (ball->degree_scale * resolution)));
    }
    /* A multipole series that is cut at a wavenumber 1 / w errs by about exp(-2 sqrt(2 R g) / w).
     * That falls faster than the ladder's slowest power, w^2, once sqrt(2 R g) is over w. */
    return along_squared / (2 * gap->radius);
}

double sight_coarseness(const Layout *layout, const Axis axes[3], const Gap *gap) {
    double steps[3];
    for (int k = 0; k < 3; k++)
        steps[k] = gap->normal[k] * axis_spacing(&axes[k], gap->middle[k]);
    return norm(steps) / (SIGHT_WIDEST_SPACING * layout->scene.decay_length);
}
