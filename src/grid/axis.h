/* One axis of a tensor grid: its nodes, its second difference and its interpolation.
 *
 * The function is periodic, or zero beyond the ends. A mirrored axis holds an even function, and
 * keeps as unknowns only the nodes from 0 up to the end or to half the period. */
#pragma once

#include "grid/grading.h"

enum {
    STENCIL_REACH = 3, /* nodes on either side: sixth order */
    STENCIL_WIDTH = 2 * STENCIL_REACH + 1,
    WINDOW = 2 * STENCIL_REACH /* nodes in an interpolation */
};

typedef struct {
    int count;
    bool mirrored;
    double period; /* 0 in open space */
    /* Both can be indexed from -STENCIL_REACH to count + STENCIL_REACH - 1. */
    double *nodes, *widths;
    /* The matrix of the integral of u'^2, by diagonals: entry (i, i + d - STENCIL_REACH) is
     * stiffness[d * count + i]. On an axis that wraps, so does the column. */
    double *stiffness;
    double *storage;
} Axis;

/* `below` and `above` count the nodes on the two sides of 0; a mirrored axis ignores `below`. */
PetscErrorCode axis_create(const Grading *grading, double resolution, int below, int above,
                           bool mirrored, Axis *axis);
PetscErrorCode axis_copy(const Axis *source, Axis *copy);
PetscErrorCode axis_destroy(Axis *axis);

static inline bool axis_wraps(const Axis *axis) {
    return axis->period > 0 && !axis->mirrored;
}

/* The unknown that an index into a window or a stencil stands for. */
static inline int axis_unknown(const Axis *axis, int index) {
    return (index + axis->count) % axis->count;
}

/* The Lagrange weights of WINDOW nodes at x. Returns the first. They pass the ends only on an axis
 * that wraps. */
int axis_interpolate(const Axis *axis, double x, double weights[WINDOW]);
/* The weights of the derivative, on the same nodes. x must be on the kept side of a mirror. */
void axis_differentiate(const Axis *axis, double x, double weights[WINDOW]);
/* The local spacing, as a smooth function of x. */
double axis_spacing(const Axis *axis, double x);
/* The last node at or below x, from -1 to count - 1. */
int axis_cell(const Axis *axis, double x);
