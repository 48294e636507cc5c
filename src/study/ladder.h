/* A ladder of ever finer grids, and the error bar that a number's values on it support. */
#pragma once

#include "model/results.h"

enum {
    LADDER_RUNGS = 4 /* the grids that an estimate uses */
};

/* The resolution of a rung, counted from 0. A ladder for a fixed resolution ends on it. */
double ladder_resolution(const Mesh *mesh, int rung);

/* From a number's values on the last rungs, coarsest first. Their errors are those that no grid
 * removes, such as the solver's. `fast` is for an energy of the enriched scheme. */
Quantity ladder_estimate(const Quantity values[LADDER_RUNGS], bool fast);

/* The least factor in resolution that can be hoped to shrink an error bar by `ratio`. */
double ladder_refinement_for(double ratio);
