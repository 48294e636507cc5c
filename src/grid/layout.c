#include "grid/layout.h"

#include "model/vector.h"

/* How fast the length scale grows with the distance from a ball, and from a cap. Like the factors
 * in face_focus, they lie in a flat optimum of error times cost over random clusters. */
static const double ball_growth = 1.2, cap_growth = 0.8;
static const double viewing_growth = 2.5;
/* The farthest that a grid may reach, in decay lengths. */
static const double longest_reach = 40;

/* The largest scale in a box, in radii. It bounds the contrast between the cells of one period. */
static const double longest_in_box = 200;
/* Up to this many caps, as in a tetrahedron, get all that they ask for. */
enum {
    FEW_CAPS = 12
};

/* The focus of a ball on the cap that faces another, centred at `there`. False if it needs none.
 * Raises the ball's degree scale to what that cap needs. */
static bool face_focus(Ball *ball, const Ball *other, const double there[3], double decay_length,
                       Focus focus[3]) {
    double normal[3];
    add_scaled(there, -1, ball->centre, normal);
    const double gap = fmax(norm(normal) - ball->radius - other->radius, 0);
    normalise(normal);
    /* The other's field falls by e over `depth`, and the gap widens by as much over `width`. */
    const double near_field = 1.5 * (gap + other->layer) + 0.1 * other->radius;
    const double depth = 1 / (1 / (1.3 * decay_length) + 1 / near_field);
    const double curvature_radius = 1 / (1 / ball->radius + 1 / (other->radius + gap));
    const double width = fmax(depth, sqrt(curvature_radius * depth));
    ball->degree_scale = fmax(ball->degree_scale, ball->radius / width);
    for (int k = 0; k < 3; k++) {
        const double along = square(normal[k]), across = fmax(1 - along, 0);
        focus[k] = (Focus){.centre = ball->centre[k] + ball->radius * normal[k],
                           .half_width = 0.5 * sqrt(along * square(depth) + across * square(width)),
                           .scale = 1 / sqrt(along / square(depth) + across / square(width)),
                           .growth = cap_growth};
    }
    return depth < ball->radius;
}

/* In open space even a far pair's tiny energy is wanted to the tolerance. */
static double widest_gap(const Scene *scene, const Ball *ball, const Ball *other) {
    const double gap = 12 * scene->decay_length + ball->range + other->range;
    return box_is_periodic(scene->box) ? fmin(gap, ball->radius + other->radius) : gap;
}

bool layout_is_self(const Layout *layout, const Ball *ball, const Nearby *near) {
    return &layout->scene.balls[near->sphere] == ball &&
           distance(near->centre, ball->centre) < ball->radius;
}

/* Returns the number of foci on each axis, the balls' own first, and stores them if given room. */
static int list_foci(Layout *layout, Focus *foci[3]) {
    const Scene *scene = &layout->scene;
    const bool solving = scene->purpose == LAYOUT_FOR_SOLVING;
    int count = scene->ball_count;
    Ball largest = {.radius = layout->largest_radius};
    for (int i = 0; i < scene->ball_count; i++)
        largest.range = fmax(largest.range, scene->balls[i].range);
    for (int i = 0; i < scene->ball_count; i++) {
        Ball *ball = &scene->balls[i];
        ball->degree_scale = 0;
        for (int k = 0; foci && k < 3; k++)
            foci[k][i] = (Focus){ball->centre[k], ball->radius, ball->radius,
                                 solving ? ball_growth : viewing_growth};
        const double farthest = ball->radius + largest.radius + widest_gap(scene, ball, &largest);
        for (Nearby near = centres_near(&layout->centres, ball->centre, farthest);
             solving && nearby_next(&near);) {
            const Ball *other = &scene->balls[near.sphere];
            const double reach = ball->radius + other->radius + widest_gap(scene, ball, other);
            Focus face[3];
            if (layout_is_self(layout, ball, &near) ||
                distance(near.centre, ball->centre) > reach ||
                !face_focus(ball, other, near.centre, scene->decay_length, face))
                continue;
            for (int k = 0; foci && k < 3; k++)
                foci[k][count] = face[k];
            count++;
        }
    }
    return count;
}

/* Returns their number, and stores them if given room. */
static int list_gaps(const Layout *layout, Gap *gaps) {
    const Ball *balls = layout->scene.balls;
    int count = 0;
    for (int i = 0; i < layout->scene.ball_count; i++)
        for (Nearby near = centres_near(&layout->centres, balls[i].centre,
                                        2 * balls[i].radius + layout->largest_radius);
             nearby_next(&near);) {
            const double first = balls[i].radius, second = balls[near.sphere].radius;
            Gap gap = {.balls = {i, near.sphere}, .radius = first * second / (first + second)};
            add_scaled(near.centre, -1, balls[i].centre, gap.normal);
            gap.width = fmax(norm(gap.normal) - first - second, 0);
            if (near.sphere < i ||
                gap.width >=
                    fmin(gap.radius, widest_gap(&layout->scene, &balls[i], &balls[near.sphere])) ||
                layout_is_self(layout, &balls[i], &near))
                continue;
            normalise(gap.normal);
            add_scaled(balls[i].centre, first + gap.width / 2, gap.normal, gap.middle);
            if (gaps)
                gaps[count] = gap;
            count++;
        }
    return count;
}

static Demand demand_on(const Layout *layout, int axis, Focus *foci, int count) {
    const double period = layout->scene.box[axis];
    return demand_of(foci, count, period,
                     period > 0 ? longest_in_box * layout->largest_radius : INFINITY);
}

static double total_span(const Layout *layout, Focus *foci[3], int count) {
    double span = 0;
    for (int k = 0; k < 3; k++) {
        const Demand demand = demand_on(layout, k, foci[k], count);
        span += demand_span(&demand, layout->low[k], layout->high[k]);
    }
    return span;
}

/* Each cap refines three slabs right across the grid, so many would refine it everywhere, and even
 * the coarsest grids would be large. They are blunted until they cost what a few sharp ones do. */
static void blunt_caps(Layout *layout, Focus *foci[3], int count) {
    const int balls = layout->scene.ball_count;
    double finest = layout->largest_radius;
    for (int k = 0; k < 3; k++)
        for (int f = balls; f < count; f++)
            finest = fmin(finest, foci[k][f].scale);
    const double budget =
        total_span(layout, foci, balls) + 3 * 3 * log(layout->largest_radius / finest);
    for (int round = 0; round < 100 && total_span(layout, foci, count) > budget; round++) {
        const double factor = 1.15;
        for (int k = 0; k < 3; k++)
            for (Focus *focus = foci[k]; focus < foci[k] + count; focus++)
                focus->scale *= focus->growth == cap_growth ? factor : 1;
        for (int i = 0; i < balls; i++)
            layout->scene.balls[i].degree_scale /= factor;
    }
}

static void find_bounds(Layout *layout) {
    const Scene *scene = &layout->scene;
    for (const Ball *ball = scene->balls; ball < scene->balls + scene->ball_count; ball++) {
        layout->largest_radius = fmax(layout->largest_radius, ball->radius);
        for (int k = 0; k < 3; k++) {
            const double extent = ball->radius + ball->range, half = scene->box[k] / 2;
            layout->low[k] = half > 0 ? -half : fmin(layout->low[k], ball->centre[k] - extent);
            layout->high[k] = half > 0 ? half : fmax(layout->high[k], ball->centre[k] + extent);
        }
    }
}

PetscErrorCode layout_create(const Scene *scene, Layout *layout) {
    PetscFunctionBeginUser;
    *layout = (Layout){.scene = *scene};
    PetscCall(PetscMalloc1(scene->ball_count, &layout->scene.balls));
    PetscCall(PetscArraycpy(layout->scene.balls, scene->balls, scene->ball_count));
    find_bounds(layout);
    Error error;
    CALL_STATUS(centres_create(scene->box, scene->ball_count, scene->balls->centre, sizeof(Ball),
                               &layout->centres, &error),
                error);

    PetscCall(PetscMalloc1(list_gaps(layout, NULL), &layout->gaps));
    layout->gap_count = list_gaps(layout, layout->gaps);

    const int count = list_foci(layout, NULL);
    Focus *foci[3];
    PetscCall(PetscMalloc3(count, &foci[0], count, &foci[1], count, &foci[2]));
    list_foci(layout, foci);
    if (count - scene->ball_count > FEW_CAPS)
        blunt_caps(layout, foci, count);
    for (int i = 0; i < scene->ball_count; i++)
        layout->scene.balls[i].degree_scale += 1;
    /* At the coarsest resolution a period must still give each rank a stencil's reach of nodes.
     * Room for three keeps the grids the same on up to that many along an axis. */
    const int ranks = PetscMax(PetscMax(scene->ranks[0], scene->ranks[1]), scene->ranks[2]);
    const double least_span = STENCIL_REACH * PetscMax(ranks, 3) / (double)COARSEST_RESOLUTION;
    const double reach = longest_reach * scene->decay_length;
    for (int k = 0; k < 3; k++) {
        const Demand demand = demand_on(layout, k, foci[k], count);
        PetscCall(demand.period > 0
                      ? grading_create_periodic(&demand, least_span, &layout->gradings[k])
                      : grading_create(&demand, layout->low[k] - reach, layout->high[k] + reach,
                                       &layout->gradings[k]));
    }
    PetscCall(PetscFree3(foci[0], foci[1], foci[2]));
    PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode layout_destroy(Layout *layout) {
    PetscFunctionBeginUser;
    for (int k = 0; k < 3; k++)
        PetscCall(grading_destroy(&layout->gradings[k]));
    centres_destroy(&layout->centres);
    PetscCall(PetscFree(layout->gaps));
    PetscCall(PetscFree(layout->scene.balls));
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
    const double edge = bound + copysign(reach * layout->scene.decay_length, bound);
    return PetscMax(grading_nodes_to(grading, resolution, edge),
                    grading_nodes_to(grading, resolution, bound) +
                        (layout->scene.purpose == LAYOUT_FOR_SOLVING ? WINDOW : 1));
}

PetscErrorCode layout_axes(const Layout *layout, double resolution, double reach, unsigned mirrors,
                           Axis axes[3]) {
    PetscFunctionBeginUser;
    for (int k = 0; k < 3; k++) {
        const Grading *grading = &layout->gradings[k];
        const int fewest = STENCIL_REACH * PetscMax(layout->scene.ranks[k], 2);
        const bool mirrored = mirrors >> k & 1;
        if (grading->period > 0) {
            const double span = grading_span(grading);
            const int half = (int)ceil(fmax(resolution * span, fewest) / 2 - 1e-6);
            PetscCall(axis_create(grading, 2 * half / span, half, half, mirrored && half >= fewest,
                                  &axes[k]));
            continue;
        }
        const int below = side_nodes(layout, k, resolution, layout->low[k], reach);
        const int above = side_nodes(layout, k, resolution, layout->high[k], reach);
        PetscCall(axis_create(grading, resolution, PetscMax(below, fewest), PetscMax(above, fewest),
                              mirrored, &axes[k]));
    }
    PetscFunctionReturn(PETSC_SUCCESS);
}
