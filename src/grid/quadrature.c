#include "grid/quadrature.h"

#include "grid/rays.h"
#include "model/vector.h"
#include "theory/gauss.h"

/* The rays of one ball. */
typedef struct {
    const Quadrature *quadrature;
    const Ball *ball;
    Ball *neighbours; /* the balls and images whose shells may meet this one's */
    int neighbour_count;
    PointVisitor *visit;
    void *context;
} Star;

/* Rises from 0 to 1 with two continuous derivatives. */
static double ramp(double t) {
    return t >= 1 ? 1 : t <= 0 ? 0 : t * t * t * (10 + t * (6 * t - 15));
}

/* A shell's thickness in local spacings. It grows on fine grids, so that the error of summing the
 * ramp over the nodes falls faster than the others. */
static double shell_spacings(const Quadrature *quadrature) {
    return 3.5 * sqrt(fmax(quadrature->resolution / 6, 1));
}

static double thickest_shell(const Quadrature *quadrature) {
    return 1.2 * shell_spacings(quadrature) * quadrature->layout->largest_radius /
           quadrature->resolution;
}

/* The shells' thickness follows the coarsest of the three local spacings. It is one function for
 * all balls, so a point is within some shell only if it is within that of the nearest surface. */
static double thickness_at(const Quadrature *quadrature, const double x[3]) {
    const double spacings = shell_spacings(quadrature);
    double mean = 0;
    for (int k = 0; k < 3; k++)
        mean += square(square(spacings * axis_spacing(&quadrature->axes[k], x[k]))) / 3;
    return 1 / sqrt(sqrt(1 / mean + 1 / square(square(thickest_shell(quadrature)))));
}

/* The depth of radius r in a ball, in a form that has no corner at the centre. */
static double smooth_depth(const Ball *ball, double r) {
    return (square(ball->radius) - r * r) / (2 * ball->radius);
}

/* Outside, the shares of all balls multiply. Inside, a ball's own share replaces them. */
static void share_nodes(const Quadrature *quadrature, const Ball *ball, bool inside,
                        const Block *block, double *shares) {
    const Axis *axes = quadrature->axes;
    const double extent = ball->radius + (inside ? 0 : thickest_shell(quadrature));
    int from[3], to[3];
    for (int k = 0; k < 3; k++) {
        from[k] = PetscMax(axis_cell(&axes[k], ball->centre[k] - extent) + 1 - block->start[k], 0);
        to[k] = PetscMin(axis_cell(&axes[k], ball->centre[k] + extent) + 1 - block->start[k],
                         block->count[k]);
    }
    for (int k = from[2]; k < to[2]; k++)
        for (int j = from[1]; j < to[1]; j++)
            for (int i = from[0]; i < to[0]; i++) {
                const double x[3] = {axes[0].nodes[block->start[0] + i],
                                     axes[1].nodes[block->start[1] + j],
                                     axes[2].nodes[block->start[2] + k]};
                const double r = distance(x, ball->centre);
                if (r > extent || inside != (r <= ball->radius))
                    continue;
                double *share = &shares[((size_t)k * block->count[1] + j) * block->count[0] + i];
                const double thickness = thickness_at(quadrature, x);
                *share = inside ? ramp(smooth_depth(ball, r) / thickness)
                                : *share * ramp((r - ball->radius) / thickness);
            }
}

static Ball ball_at(const Ball *ball, const double centre[3]) {
    Ball moved = *ball;
    memcpy(moved.centre, centre, sizeof moved.centre);
    return moved;
}

/* The images of a ball whose shells come near a block, or its ghosts. */
static Images images_at_block(const Quadrature *quadrature, const Ball *ball, const Block *block) {
    double low[3], high[3];
    for (int k = 0; k < 3; k++) {
        const double *nodes = quadrature->axes[k].nodes + block->start[k];
        low[k] = nodes[-STENCIL_REACH];
        high[k] = nodes[block->count[k] + STENCIL_REACH - 1];
    }
    return images_within(quadrature->layout->scene.box, ball->centre, low, high,
                         ball->radius + thickest_shell(quadrature));
}

void quadrature_node_weights(const Quadrature *quadrature, const Block *block, double *weights) {
    const Scene *scene = &quadrature->layout->scene;
    for (size_t n = 0; n < block_size(block); n++)
        weights[n] = 1;
    for (int inside = 0; inside < 2; inside++)
        for (int b = 0; b < scene->ball_count; b++)
            for (Images image = images_at_block(quadrature, &scene->balls[b], block);
                 images_next(&image);) {
                const Ball ball = ball_at(&scene->balls[b], image.position);
                share_nodes(quadrature, &ball, inside, block, weights);
            }
    const Axis *axes = quadrature->axes;
    for (int k = block->start[2]; k < block->start[2] + block->count[2]; k++)
        for (int j = block->start[1]; j < block->start[1] + block->count[1]; j++)
            for (int i = block->start[0]; i < block->start[0] + block->count[0]; i++)
                *weights++ *= axes[0].widths[i] * axes[1].widths[j] * axes[2].widths[k];
}

/* The radius at which a ray leaves the shell, between the surface and `limit` on either side. */
static double shell_end(const Star *star, const double ray[3], double limit) {
    const Ball *ball = star->ball;
    double within = ball->radius;
    for (int step = 0; step < 6; step++) {
        const double r = (within + limit) / 2;
        double x[3];
        add_scaled(ball->centre, r, ray, x);
        const double depth = r > ball->radius ? r - ball->radius : smooth_depth(ball, r);
        *(depth < thickness_at(star->quadrature, x) ? &within : &limit) = r;
    }
    return limit;
}

/* The radius past which a neighbour's surface is nearer than the ball's own. */
static double territory_end(const Star *star, const double ray[3]) {
    double end = star->ball->radius + thickest_shell(star->quadrature);
    for (int n = 0; n < star->neighbour_count; n++) {
        double offset[3];
        add_scaled(star->neighbours[n].centre, -1, star->ball->centre, offset);
        const double larger = star->neighbours[n].radius - star->ball->radius;
        const double facing = 2 * (larger + dot(ray, offset));
        if (facing > 0)
            end = fmin(end, (dot(offset, offset) - larger * larger) / facing);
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
    return gauss_rule(0.8 * cells_between(star->quadrature->axes, start, end) +
                      log(star->quadrature->resolution) + extra_order);
}

static void visit_outer_shell(const Star *star, const double ray[3], double solid_angle) {
    const Ball *ball = star->ball;
    const double end = shell_end(star, ray, territory_end(star, ray));
    if (end <= ball->radius)
        return;
    /* Evenly in t = ln(1 + height / layer), which follows a Gouy-Chapman profile. */
    const double span = log1p((end - ball->radius) / ball->layer);
    const GaussRule *rule = radial_rule(star, ray, ball->radius, end, span + 1.5);
    for (int g = 0; g < rule->order; g++) {
        const double stretch = ball->layer * exp(span * rule->points[g]);
        const double height = stretch - ball->layer, r = ball->radius + height;
        double x[3];
        add_scaled(ball->centre, r, ray, x);
        const double thickness = thickness_at(star->quadrature, x);
        double share = ramp(height / thickness);
        for (int n = 0; n < star->neighbour_count; n++) {
            const Ball *other = &star->neighbours[n];
            share *= ramp((distance(x, other->centre) - other->radius) / thickness);
        }
        if (share < 1)
            star->visit(x, (1 - share) * solid_angle * r * r * rule->weights[g] * span * stretch,
                        star->context);
    }
}

static void visit_inner_shell(const Star *star, const double ray[3], double solid_angle) {
    const Ball *ball = star->ball;
    const double deepest = ball->radius * (ball->radius - 2 * thickest_shell(star->quadrature));
    const double end = shell_end(star, ray, sqrt(fmax(deepest, 0))), length = ball->radius - end;
    const GaussRule *rule = radial_rule(star, ray, end, ball->radius, 1);
    for (int g = 0; g < rule->order; g++) {
        const double r = end + length * rule->points[g];
        double x[3];
        add_scaled(ball->centre, r, ray, x);
        const double share = ramp(smooth_depth(ball, r) / thickness_at(star->quadrature, x));
        if (share < 1)
            star->visit(x, (1 - share) * solid_angle * r * r * rule->weights[g] * length,
                        star->context);
    }
}

static void visit_ray(const double ray[3], double solid_angle, void *context) {
    visit_inner_shell(context, ray, solid_angle);
    visit_outer_shell(context, ray, solid_angle);
}

/* Returns their number, and stores them if given room. */
static int list_neighbours(const Quadrature *quadrature, const Ball *ball, Ball *neighbours) {
    const Scene *scene = &quadrature->layout->scene;
    int count = 0;
    for (const Ball *other = scene->balls; other < scene->balls + scene->ball_count; other++) {
        const double reach = ball->radius + other->radius + 2 * thickest_shell(quadrature);
        for (Images image = images_near(scene->box, other->centre, ball->centre, reach);
             images_next(&image);) {
            if ((other == ball && images_side(&image) == 0) ||
                distance(ball->centre, image.position) >= reach)
                continue;
            if (neighbours)
                neighbours[count] = ball_at(other, image.position);
            count++;
        }
    }
    return count;
}

PetscErrorCode quadrature_visit_points(const Quadrature *quadrature, const Block *block,
                                       PointVisitor *visit, void *context) {
    PetscFunctionBeginUser;
    const Scene *scene = &quadrature->layout->scene;
    for (const Ball *ball = scene->balls; ball < scene->balls + scene->ball_count; ball++) {
        Images image = images_at_block(quadrature, ball, block);
        if (!images_next(&image))
            continue;
        Star star = {.quadrature = quadrature, .ball = ball, .visit = visit, .context = context};
        PetscCall(PetscMalloc1(list_neighbours(quadrature, ball, NULL), &star.neighbours));
        star.neighbour_count = list_neighbours(quadrature, ball, star.neighbours);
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
