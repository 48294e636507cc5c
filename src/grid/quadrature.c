#include "grid/quadrature.h"

#include "grid/rays.h"
#include "model/exponential.h"
#include "model/vector.h"
#include "theory/gauss.h"

/* The shells around all surfaces. */
typedef struct {
    const Layout *layout;
    const Axis *axes;
    const Block *block;
    double thickest;                 /* nm */
    double of_spacings, of_thickest; /* their factors in the inverse fourth power of a thickness */
    double log_resolution;
} Shells;

/* The rays of one ball. */
typedef struct {
    const Shells *shells;
    const Ball *ball;
    Ball *neighbours; /* the balls and images whose shells may meet this one's */
    int neighbour_count;
    bool shared; /* with other ranks, so some rays may be theirs alone */
    PointVisitor *visit;
    void *context;
} Star;

/* Rises from 0 to 1 with two continuous derivatives. */
INLINE double ramp(double t) {
    t = at_least(at_most(t, 1), 0);
    return t * t * t * (10 + t * (6 * t - 15));
}

INLINE double fourth_power(double x) {
    return square(square(x));
}

/* A shell's thickness in local spacings. It grows on fine grids, so that the error of summing the
 * ramp over the nodes falls faster than the others. */
static double shell_spacings(const Quadrature *quadrature) {
    return 3.5 * sqrt(fmax(quadrature->resolution / 6, 1));
}

static Shells shells_of(const Quadrature *quadrature, const Block *block) {
    const double spacings = shell_spacings(quadrature);
    const double thickest =
        1.2 * spacings * quadrature->layout->largest_radius / quadrature->resolution;
    return (Shells){quadrature->layout,
                    quadrature->axes,
                    block,
                    thickest,
                    3 / fourth_power(spacings),
                    1 / fourth_power(thickest),
                    log(quadrature->resolution)};
}

/* The shells' thickness follows the coarsest of the three local spacings. It is one function for
 * all balls, so a point is within some shell only if it is within that of the nearest surface.
 * This takes the sum of the spacings' fourth powers, and gives 1 over the thickness. */
INLINE double thinness(const Shells *shells, double spacings) {
    return sqrt(sqrt(shells->of_spacings / spacings + shells->of_thickest));
}

INLINE double spacings_at(const Shells *shells, const double x[3]) {
    return fourth_power(axis_spacing(&shells->axes[0], x[0])) +
           fourth_power(axis_spacing(&shells->axes[1], x[1])) +
           fourth_power(axis_spacing(&shells->axes[2], x[2]));
}

/* The depth of radius r in a ball, in a form that has no corner at the centre. */
INLINE double smooth_depth(const Ball *ball, double r) {
    return (square(ball->radius) - r * r) * (0.5 / ball->radius);
}

/* Outside, the shares of all balls multiply. Inside, a ball's own share replaces them. */
HOT_LOOP static void share_nodes(const Shells *restrict shells, const Ball *restrict ball,
                                 bool inside, double *restrict shares) {
    const Block *block = shells->block;
    const double extent = ball->radius + (inside ? 0 : shells->thickest), *centre = ball->centre;
    const double *nodes[3], *widths[3];
    int from[3], to[3];
    for (int k = 0; k < 3; k++) {
        const Axis *axis = &shells->axes[k];
        from[k] = PetscMax(axis_cell(axis, centre[k] - extent) + 1 - block->start[k], 0);
        to[k] =
            PetscMin(axis_cell(axis, centre[k] + extent) + 1 - block->start[k], block->count[k]);
        nodes[k] = axis->nodes + block->start[k];
        widths[k] = axis->widths + block->start[k];
    }
    for (int k = from[2]; k < to[2]; k++)
        for (int j = from[1]; j < to[1]; j++) {
            const double across = square(nodes[1][j] - centre[1]) + square(nodes[2][k] - centre[2]);
            const double spacings = fourth_power(widths[1][j]) + fourth_power(widths[2][k]);
            double *row = shares + ((size_t)k * block->count[1] + j) * block->count[0];
            if (across > square(extent))
                continue;
#pragma omp simd
            for (int i = from[0]; i < to[0]; i++) {
                const double r = sqrt(square(nodes[0][i] - centre[0]) + across), before = row[i];
                const double depth = inside ? smooth_depth(ball, r) : r - ball->radius;
                const double own =
                    ramp(depth * thinness(shells, spacings + fourth_power(widths[0][i])));
                row[i] = inside ? (r <= ball->radius ? own : before) : before * own;
            }
        }
}

static Ball ball_at(const Ball *ball, const double centre[3]) {
    Ball moved = *ball;
    memcpy(moved.centre, centre, sizeof moved.centre);
    return moved;
}

/* The images of a point that come within a margin of a block, or its ghosts. */
static Images images_at_block(const Axis axes[3], const Block *block, const Layout *layout,
                              const double x[3], double margin) {
    double low[3], high[3];
    for (int k = 0; k < 3; k++) {
        const double *nodes = axes[k].nodes + block->start[k];
        low[k] = nodes[-STENCIL_REACH];
        high[k] = nodes[block->count[k] + STENCIL_REACH - 1];
    }
    return images_within(layout->scene.box, x, low, high, margin);
}

bool quadrature_may_hold(const Layout *layout, const Axis axes[3], const Block *block,
                         const double x[3], double margin) {
    Images image = images_at_block(axes, block, layout, x, margin);
    return images_next(&image);
}

void quadrature_node_weights(const Quadrature *quadrature, const Block *block, double *weights) {
    const Scene *scene = &quadrature->layout->scene;
    const Shells shells = shells_of(quadrature, block);
    for (size_t n = 0; n < block_size(block); n++)
        weights[n] = 1;
    for (int inside = 0; inside < 2; inside++)
        for (const Ball *ball = scene->balls; ball < scene->balls + scene->ball_count; ball++)
            for (Images image = images_at_block(shells.axes, block, shells.layout, ball->centre,
                                                ball->radius + shells.thickest);
                 images_next(&image);) {
                const Ball moved = ball_at(ball, image.position);
                share_nodes(&shells, &moved, inside, weights);
            }
    const Axis *axes = quadrature->axes;
    for (int k = block->start[2]; k < block->start[2] + block->count[2]; k++)
        for (int j = block->start[1]; j < block->start[1] + block->count[1]; j++)
            for (int i = block->start[0]; i < block->start[0] + block->count[0]; i++)
                *weights++ *= axes[0].widths[i] * axes[1].widths[j] * axes[2].widths[k];
}

/* The radii at which a ray leaves the shell: between the surface and a limit within it, and one
 * without. The two searches take turns, so that the processor need not wait for either. */
INLINE void find_shell_ends(const Star *star, const double ray[3], double limits[2]) {
    const Ball *ball = star->ball;
    const Shells *shells = star->shells;
    double within[2] = {ball->radius, ball->radius};
    for (int step = 0; step < 6; step++)
        for (int side = 0; side < 2; side++) {
            const double r = (within[side] + limits[side]) / 2;
            double x[3];
            add_scaled(ball->centre, r, ray, x);
            const double depth = side ? r - ball->radius : smooth_depth(ball, r);
            const double spacings = spacings_at(shells, x);
            *(fourth_power(depth) * (shells->of_spacings + shells->of_thickest * spacings) <
                      spacings
                  ? &within[side]
                  : &limits[side]) = r;
        }
}

/* The radius past which a neighbour's surface is nearer than the ball's own. */
static double territory_end(const Star *star, const double ray[3]) {
    double end = star->ball->radius + star->shells->thickest;
    for (int n = 0; n < star->neighbour_count; n++) {
        double offset[3];
        add_scaled(star->neighbours[n].centre, -1, star->ball->centre, offset);
        const double larger = star->neighbours[n].radius - star->ball->radius;
        const double facing = 2 * (larger + dot(ray, offset));
        if (facing > 0)
            end = at_most((dot(offset, offset) - larger * larger) / facing, end);
    }
    return end;
}

/* The rule for a piece of a ray. Its order also rises with the resolution, or the rule's error
 * would fall only as fast as the shell's thickness. */
static const GaussRule *radial_rule(const Star *star, const double ray[3], double from, double to,
                                    double extra_order) {
    double start[3], end[3];
    add_scaled(star->ball->centre, from, ray, start);
    add_scaled(star->ball->centre, to, ray, end);
    return gauss_rule(0.8 * cells_between(star->shells->axes, start, end) +
                      star->shells->log_resolution + extra_order);
}

INLINE void visit_outer_shell(const Star *star, const double ray[3], double solid_angle,
                              double end) {
    const Ball *ball = star->ball;
    /* Evenly in t = ln(1 + height / layer), which follows a Gouy-Chapman profile. */
    const double span = log1p((end - ball->radius) / ball->layer);
    const GaussRule *rule = radial_rule(star, ray, ball->radius, end, span + 1.5);
    double x[MAX_GAUSS_ORDER][3], weights[MAX_GAUSS_ORDER];
    for (int g = 0; g < rule->order; g++) {
        const double stretch = ball->layer * exp_inline(span * rule->points[g]);
        const double height = stretch - ball->layer, r = ball->radius + height;
        add_scaled(ball->centre, r, ray, x[g]);
        const double steepness = thinness(star->shells, spacings_at(star->shells, x[g]));
        double share = ramp(height * steepness);
        for (int n = 0; n < star->neighbour_count; n++) {
            const Ball *other = &star->neighbours[n];
            share *= ramp((distance(x[g], other->centre) - other->radius) * steepness);
        }
        weights[g] = (1 - share) * solid_angle * r * r * rule->weights[g] * span * stretch;
    }
    for (int g = 0; g < rule->order; g++)
        if (weights[g] > 0)
            star->visit(x[g], weights[g], star->context);
}

INLINE void visit_inner_shell(const Star *star, const double ray[3], double solid_angle,
                              double end) {
    const Ball *ball = star->ball;
    /* A neighbour's cloud reaches into the ball, and dies away within a few decay lengths. Where
     * that is a small part of the shell, the points must crowd toward the surface to find it. They
     * lie evenly in t = ln(1 + depth / scale). */
    const double scale = 2 * star->shells->layout->scene.decay_length;
    const double span = log1p((ball->radius - end) / scale);
    const GaussRule *rule = radial_rule(star, ray, end, ball->radius, at_least(1.5 * span, 1));
    double x[MAX_GAUSS_ORDER][3], weights[MAX_GAUSS_ORDER];
    for (int g = 0; g < rule->order; g++) {
        const double t = span * rule->points[g], depth = scale * (t + exp_remainder(t));
        const double r = ball->radius - depth;
        add_scaled(ball->centre, r, ray, x[g]);
        const double share =
            ramp(smooth_depth(ball, r) * thinness(star->shells, spacings_at(star->shells, x[g])));
        weights[g] = (1 - share) * solid_angle * r * r * rule->weights[g] * span * (scale + depth);
    }
    for (int g = 0; g < rule->order; g++)
        if (weights[g] > 0)
            star->visit(x[g], weights[g], star->context);
}

HOT_LOOP static void visit_ray(const double ray[3], double solid_angle, void *context) {
    const Star *star = context;
    const Shells *shells = star->shells;
    const double a = star->ball->radius;
    double ends[2] = {sqrt(at_least(a * (a - 2 * shells->thickest), 0)), territory_end(star, ray)};
    if (star->shared) {
        double middle[3];
        add_scaled(star->ball->centre, (ends[0] + ends[1]) / 2, ray, middle);
        if (!quadrature_may_hold(shells->layout, shells->axes, shells->block, middle,
                                 (ends[1] - ends[0]) / 2))
            return;
    }
    find_shell_ends(star, ray, ends);
    visit_inner_shell(star, ray, solid_angle, ends[0]);
    if (ends[1] > a)
        visit_outer_shell(star, ray, solid_angle, ends[1]);
}

/* Returns their number, and stores them if given room. */
static int list_neighbours(const Shells *shells, const Ball *ball, Ball *neighbours) {
    const Layout *layout = shells->layout;
    const double reach = ball->radius + 2 * shells->thickest;
    int count = 0;
    for (Nearby near = centres_near(&layout->centres, ball->centre, reach + layout->largest_radius);
         nearby_next(&near);) {
        const Ball *other = &layout->scene.balls[near.sphere];
        if (layout_is_self(layout, ball, &near) ||
            distance(ball->centre, near.centre) >= reach + other->radius)
            continue;
        if (neighbours)
            neighbours[count] = ball_at(other, near.centre);
        count++;
    }
    return count;
}

PetscErrorCode quadrature_visit_points(const Quadrature *quadrature, const Block *block,
                                       PointVisitor *visit, void *context) {
    PetscFunctionBeginUser;
    const Scene *scene = &quadrature->layout->scene;
    const Shells shells = shells_of(quadrature, block);
    const bool shared = memcmp(block->count, block->total, sizeof block->count) != 0;
    for (const Ball *ball = scene->balls; ball < scene->balls + scene->ball_count; ball++) {
        if (!quadrature_may_hold(shells.layout, shells.axes, block, ball->centre,
                                 ball->radius + shells.thickest))
            continue;
        Star star = {
            .shells = &shells, .ball = ball, .shared = shared, .visit = visit, .context = context};
        PetscCall(PetscMalloc1(list_neighbours(&shells, ball, NULL), &star.neighbours));
        star.neighbour_count = list_neighbours(&shells, ball, star.neighbours);
        rays_visit(ball, quadrature->axes, quadrature->resolution, 0, visit_ray, &star);
        PetscCall(PetscFree(star.neighbours));
    }
    PetscFunctionReturn(PETSC_SUCCESS);
}

double quadrature_estimate_points(const Quadrature *quadrature) {
    const double points_per_ray =
        7 + 1.7 * shell_spacings(quadrature) + 2 * log(quadrature->resolution);
    double rays = 0;
    for (int b = 0; b < quadrature->layout->scene.ball_count; b++)
        rays += rays_visit(&quadrature->layout->scene.balls[b], quadrature->axes,
                           quadrature->resolution, 0, NULL, NULL);
    return rays * points_per_ray;
}
