#include "grid/rays.h"

#include "model/vector.h"
#include "theory/gauss.h"

/* A rectangle of two angles on the face of the cube that `sign` times axis `face` points to. */
typedef struct {
    int face, sign;
    double low[2], high[2];
} Patch;

typedef struct {
    const Ball *ball;
    const Axis *axes;
    double resolution;
    int degree;
    RayVisitor *visit;
    void *context;
} Sweep;

double cells_between(const Axis axes[3], const double start[3], const double end[3]) {
    const int pieces = 2;
    double cells = 0;
    for (int piece = 0; piece < pieces; piece++) {
        double steps[3];
        for (int k = 0; k < 3; k++) {
            const double length = (end[k] - start[k]) / pieces;
            steps[k] = length / axis_spacing(&axes[k], start[k] + (piece + 0.5) * length);
        }
        cells += norm(steps);
    }
    return cells;
}

/* The direction at fractions t of a patch's sides. Returns the solid angle per unit area of t. */
static double patch_direction(const Patch *patch, const double t[2], double direction[3]) {
    double jacobian = 1;
    direction[patch->face] = patch->sign;
    for (int side = 0; side < 2; side++) {
        const double width = patch->high[side] - patch->low[side];
        const double tangent = tan(patch->low[side] + t[side] * width);
        direction[(patch->face + 1 + side) % 3] = tangent;
        jacobian *= width * (1 + tangent * tangent);
    }
    const double length = norm(direction);
    normalise(direction);
    return jacobian / (length * length * length);
}

/* The most spacings crossed along one side of a patch, at its two edges and its middle. */
static double patch_cells(const Sweep *sweep, const Patch *patch, int side) {
    double most = 0;
    for (int line = 0; line < 3; line++) {
        double x[3][3];
        for (int step = 0; step < 3; step++) {
            double t[2];
            t[side] = step / 2.;
            t[1 - side] = line / 2.;
            patch_direction(patch, t, x[step]);
            add_scaled(sweep->ball->centre, sweep->ball->radius, x[step], x[step]);
        }
        most = fmax(most, cells_between(sweep->axes, x[0], x[1]) +
                              cells_between(sweep->axes, x[1], x[2]));
    }
    return most;
}

static double visit_patch(const Sweep *sweep, const Patch *patch) {
    /* A Gauss rule of high order is sparser in its middle than the nodes are, and the grid would
     * begin to see the single rays. */
    const double oversampling = 1 + 0.03 * PetscClipInterval(sweep->resolution - 6, 0, 15);
    const GaussRule *rules[2];
    int parts[2];
    for (int side = 0; side < 2; side++) {
        const double cells = patch_cells(sweep, patch, side);
        const double waves = 0.29 * sweep->degree * (patch->high[side] - patch->low[side]);
        parts[side] = cells > fmin(1.5 * sweep->resolution, MAX_GAUSS_ORDER / 2.) ? 2 : 1;
        rules[side] = gauss_rule(fmax(oversampling * cells + 1, sweep->degree > 0 ? waves + 3 : 0));
    }
    if (parts[0] * parts[1] > 1) {
        double count = 0;
        for (int p = 0; p < parts[0] * parts[1]; p++) {
            const int index[2] = {p % parts[0], p / parts[0]};
            Patch part = *patch;
            for (int side = 0; side < 2; side++) {
                const double width = (patch->high[side] - patch->low[side]) / parts[side];
                part.low[side] = patch->low[side] + index[side] * width;
                part.high[side] = part.low[side] + width;
            }
            count += visit_patch(sweep, &part);
        }
        return count;
    }
    for (int i = 0; sweep->visit && i < rules[0]->order; i++)
        for (int j = 0; j < rules[1]->order; j++) {
            const double t[2] = {rules[0]->points[i], rules[1]->points[j]};
            double direction[3];
            const double jacobian = patch_direction(patch, t, direction);
            sweep->visit(direction, jacobian * rules[0]->weights[i] * rules[1]->weights[j],
                         sweep->context);
        }
    return rules[0]->order * rules[1]->order;
}

/* A ball is either centred on a mirror plane or clear of it, and its rays stop short of its
 * image's, so each octant is wholly kept or wholly dropped. */
static bool octant_is_kept(const Sweep *sweep, const int signs[3]) {
    for (int k = 0; k < 3; k++)
        if (sweep->axes[k].mirrored &&
            wrap(sweep->ball->centre[k] + signs[k] * sweep->ball->radius / 2,
                 sweep->axes[k].period) < 0)
            return false;
    return true;
}

double rays_visit(const Ball *ball, const Axis axes[3], double resolution, int degree,
                  RayVisitor *visit, void *context) {
    const Sweep sweep = {ball, axes, resolution, degree, visit, context};
    double count = 0;
    for (int octant = 0; octant < 8; octant++) {
        const int signs[3] = {octant & 1 ? -1 : 1, octant & 2 ? -1 : 1, octant & 4 ? -1 : 1};
        for (int face = 0; face < 3 && octant_is_kept(&sweep, signs); face++) {
            Patch patch = {.face = face, .sign = signs[face]};
            for (int side = 0; side < 2; side++) {
                patch.low[side] = signs[(face + 1 + side) % 3] < 0 ? -M_PI / 4 : 0;
                patch.high[side] = patch.low[side] + M_PI / 4;
            }
            count += visit_patch(&sweep, &patch);
        }
    }
    return count;
}
