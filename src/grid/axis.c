#include "grid/axis.h"

#include "model/box.h"

/* Weights of the squared differences over one, two and three steps. Together they cancel the
 * errors of second and fourth order, on a mapped axis too. */
static const double difference_weights[STENCIL_REACH] = {1.5, -0.6, 0.1};

static size_t storage_size(int count) {
    return (size_t)2 * (count + WINDOW) + (size_t)STENCIL_WIDTH * count;
}

static PetscErrorCode allocate(int count, bool mirrored, double period, Axis *axis) {
    PetscFunctionBeginUser;
    *axis = (Axis){.count = count, .mirrored = mirrored, .period = period};
    PetscCall(PetscCalloc1(storage_size(count), &axis->storage));
    axis->nodes = axis->storage + STENCIL_REACH;
    axis->widths = axis->nodes + count + WINDOW;
    axis->stiffness = axis->widths + count + STENCIL_REACH;
    PetscFunctionReturn(PETSC_SUCCESS);
}

/* Replaces a node by its mirror image among the unknowns. False where the value is zero. */
static bool reflect(const Axis *axis, int *node) {
    if (axis->mirrored && *node < 0)
        *node = -1 - *node;
    else if (axis->mirrored && axis->period > 0 && *node >= axis->count)
        *node = 2 * axis->count - 1 - *node;
    return axis_wraps(axis) || (*node >= 0 && *node < axis->count);
}

static void add_stiffness(Axis *axis, int row, int node, double value) {
    if (reflect(axis, &node))
        axis->stiffness[(node - row + STENCIL_REACH) * axis->count + row] += value;
}

PetscErrorCode axis_create(const Grading *grading, double resolution, int below, int above,
                           bool mirrored, Axis *axis) {
    PetscFunctionBeginUser;
    if (mirrored)
        below = 0;
    PetscCheck(below + above >= WINDOW, PETSC_COMM_SELF, PETSC_ERR_ARG_SIZ,
               "an axis needs at least %d nodes", WINDOW);
    PetscCall(allocate(below + above, mirrored, grading->period, axis));
    for (int i = -STENCIL_REACH; i < axis->count + STENCIL_REACH; i++) {
        grading_evaluate(grading, (i - below + 0.5) / resolution, &axis->nodes[i],
                         &axis->widths[i]);
        axis->widths[i] /= resolution;
    }
    for (int i = 0; i < axis->count; i++)
        for (int step = -STENCIL_REACH; step <= STENCIL_REACH; step++) {
            if (step == 0)
                continue;
            double x = 0, slope = 0;
            grading_evaluate(grading, (i - below + 0.5 + step / 2.) / resolution, &x, &slope);
            const double bond =
                difference_weights[abs(step) - 1] * resolution / (slope * step * step);
            add_stiffness(axis, i, i, bond);
            add_stiffness(axis, i, i + step, -bond);
        }
    PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode axis_copy(const Axis *source, Axis *copy) {
    PetscFunctionBeginUser;
    PetscCall(allocate(source->count, source->mirrored, source->period, copy));
    PetscCall(PetscArraycpy(copy->storage, source->storage, storage_size(source->count)));
    PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode axis_destroy(Axis *axis) {
    PetscFunctionBeginUser;
    PetscCall(PetscFree(axis->storage));
    PetscFunctionReturn(PETSC_SUCCESS);
}

int axis_cell(const Axis *axis, double x) {
    int cell = -1;
    for (int length = axis->count + 1; length > 1; length -= length / 2)
        cell += axis->nodes[cell + length / 2] <= x ? length / 2 : 0;
    return cell;
}

/* x, moved by the period and the mirror to between nodes -1 and count. */
static double fold(const Axis *axis, double x) {
    if (axis_wraps(axis))
        return fmax(x - axis->period * floor((x - axis->nodes[0]) / axis->period), axis->nodes[0]);
    x = axis->mirrored ? fabs(wrap(x, axis->period)) : x;
    return PetscClipInterval(x, axis->nodes[-1], axis->nodes[axis->count]);
}

static inline int lagrange(const Axis *axis, double x, bool derivative, double weights[WINDOW]) {
    x = fold(axis, x);
    const int first = axis_cell(axis, x) - (STENCIL_REACH - 1);
    const int start = axis_wraps(axis) ? first : PetscClipInterval(first, 0, axis->count - WINDOW);
    const double *nodes = axis->nodes + first;
    for (int i = 0; i < WINDOW; i++)
        weights[i] = 0;
    for (int i = 0; i < WINDOW; i++) {
        double numerator = 1, slope = 0, denominator = 1;
        for (int j = 0; j < WINDOW; j++)
            if (j != i) {
                slope = slope * (x - nodes[j]) + numerator;
                numerator *= x - nodes[j];
                denominator *= nodes[i] - nodes[j];
            }
        int node = first + i;
        if (reflect(axis, &node))
            weights[node - start] += (derivative ? slope : numerator) / denominator;
    }
    return start;
}

int axis_interpolate(const Axis *axis, double x, double weights[WINDOW]) {
    return lagrange(axis, x, false, weights);
}

void axis_differentiate(const Axis *axis, double x, double weights[WINDOW]) {
    lagrange(axis, x, true, weights);
}

/* Cubic Hermite interpolation of the widths, with slopes from central differences. */
double axis_spacing(const Axis *axis, double x) {
    x = fold(axis, x);
    const int cell = axis_cell(axis, x);
    const double *node = axis->nodes + cell, *width = axis->widths + cell;
    const double length = node[1] - node[0], t = (x - node[0]) / length;
    const double rise = width[1] - width[0];
    const double start = length * (width[1] - width[-1]) / (node[1] - node[-1]) - rise;
    const double end = length * (width[2] - width[0]) / (node[2] - node[0]) - rise;
    return width[0] + t * (rise + (1 - t) * (start * (1 - t) - end * t));
}
