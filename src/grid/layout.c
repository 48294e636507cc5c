#include "grid/layout.h"

#include "model/vector.h"

/* How fast the length scale grows with the distance from a ball, and from a cap. Like the factors
 * in face_focus, they lie in a flat optimum of error times cost over random clusters. */
static const double ball_growth = 1.2, cap_growth = 0.8;
static const double viewing_growth = 2.5;
/* The farthest that a grid may reach, in decay lengths. */
static const double longest_reach = 40;

/* The focus of a ball on the cap that faces another. False if the gap is too wide to need one. */
static bool face_focus(const Ball *ball, const Ball *other, double decay_length, Focus focus[3]) {
    double normal[3];
    add_scaled(other->centre, -1, ball->centre, normal);
    const double gap = fmax(norm(normal) - ball->radius - other->radius, 0);
    if (gap > 12 * decay_length + ball->range + other->range)
        return false;
    normalise(normal);
    /* The other's field falls by e over `depth`, and the gap widens by as much over `width`. */
    const double near_field = 1.5 * (gap + other->layer) + 0.1 * other->radius;
    const double depth = 1 / (1 / (1.3 * decay_length) + 1 / near_field);
    const double curvature_radius = 1 / (1 / ball->radius + 1 / (other->radius + gap));
    const double width = fmax(depth, sqrt(curvature_radius * depth));
    for (int k = 0; k < 3; k++) {
        const double along = square(normal[k]), across = fmax(1 - along, 0);
        focus[k] = (Focus){.centre = ball->centre[k] + ball->radius * normal[k],
                           .half_width = 0.5 * sqrt(along * square(depth) + across * square(width)),
                           .scale = 1 / sqrt(along / square(depth) + across / square(width)),
                           .growth = cap_growth};
    }
    return depth < ball->radius;
}

/* Returns the number of foci on an axis, and stores them if given room. */
static int list_foci(const Layout *layout, int axis, Focus *foci) {
    const bool solving = layout->purpose == LAYOUT_FOR_SOLVING;
    int count = 0;
    for (int i = 0; i < layout->ball_count; i++) {
        const Ball *ball = &layout->balls[i];
        if (foci)
            foci[count] = (Focus){ball->centre[axis], ball->radius, ball->radius,
                                  solving ? ball_growth : viewing_growth};
        count++;
        for (int j = 0; solving && j < layout->ball_count; j++) {
            Focus face[3];
            if (j == i || !face_focus(ball, &layout->balls[j], layout->decay_length, face))
                continue;
            if (foci)
                foci[count] = face[axis];
            count++;
        }
    }
    return count;
}

PetscErrorCode layout_create(const Ball *balls, int ball_count, double decay_length,
                             LayoutPurpose purpose, Layout *layout) {
    PetscFunctionBeginUser;
    *layout = (Layout){.purpose = purpose, .ball_count = ball_count, .decay_length = decay_length};
    PetscCall(PetscMalloc1(ball_count, &layout->balls));
    PetscCall(PetscArraycpy(layout->balls, balls, ball_count));
    for (int i = 0; i < ball_count; i++) {
        layout->largest_radius = fmax(layout->largest_radius, balls[i].radius);
        for (int k = 0; k < 3; k++) {
            const double extent = balls[i].radius + balls[i].range;
            layout->low[k] = fmin(layout->low[k], balls[i].centre[k] - extent);
            layout->high[k] = fmax(layout->high[k], balls[i].centre[k] + extent);
        }
    }
    Focus *foci = NULL;
    PetscCall(PetscMalloc1(list_foci(layout, 0, NULL), &foci));
    const double reach = longest_reach * decay_length;
    for (int k = 0; k < 3; k++)
        PetscCall(grading_create(foci, list_foci(layout, k, foci), layout->low[k] - reach,
                                 layout->high[k] + reach, &layout->gradings[k]));
    PetscCall(PetscFree(foci));
    PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode layout_destroy(Layout *layout) {
    PetscFunctionBeginUser;
    for (int k = 0; k < 3; k++)
        PetscCall(grading_destroy(&layout->gradings[k]));
    PetscCall(PetscFree(layout->balls));
    PetscFunctionReturn(PETSC_SUCCESS);
}

double layout_reach(double resolution) {
    return 2 + 2 * log(resolution);
}

/* The nodes from the origin to `reach` past a bound, and never so few that the shells of a solver's
 * quadrature, or their interpolation, would leave the grid. */
static int side_nodes(const Layout *layout, int axis, double resolution, double bound,
                      double reach) {
    const Grading *grading = &layout->gradings[axis];
    const double edge = bound + copysign(reach * layout->decay_length, bound);
    return PetscMax(grading_nodes_to(grading, resolution, edge),
                    grading_nodes_to(grading, resolution, bound) +
                        (layout->purpose == LAYOUT_FOR_SOLVING ? WINDOW : 1));
}

PetscErrorCode layout_axes(const Layout *layout, const int ranks[3], double resolution,
                           double reach, unsigned mirrors, Axis axes[3]) {
    PetscFunctionBeginUser;
    for (int k = 0; k < 3; k++) {
        const int fewest = STENCIL_REACH * ranks[k];
        const int below = side_nodes(layout, k, resolution, layout->low[k], reach);
        const int above = side_nodes(layout, k, resolution, layout->high[k], reach);
        PetscCall(axis_create(&layout->gradings[k], resolution, PetscMax(below, fewest),
                              PetscMax(above, fewest), mirrors >> k & 1, &axes[k]));
    }
    PetscFunctionReturn(PETSC_SUCCESS);
}
