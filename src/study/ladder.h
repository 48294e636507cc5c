/* A ladder of ever finer grids, and the error bar that a number's values on it support. */
#pragma once

#include "functional/functional.h"

enum {
    LADDER_RUNGS = 4 /* the grids that an estimate uses */
};

/* The resolutions of the last rungs, coarsest first. */
typedef struct {
    double resolutions[LADDER_RUNGS];
} Ladder;

/* The rungs that every point needs. Those for a fixed resolution end on it. */
Ladder ladder_first(const Mesh *mesh);
/* One rung higher, for an error bar that is `shortfall` times too large. */
Ladder ladder_next(const Ladder *ladder, double shortfall);
/* The same top, with the others half a step nearer to it: the shape that a near miss leads to. */
Ladder ladder_closer(const Ladder *ladder);

static inline double ladder_top(const Ladder *ladder) {
    return ladder->resolutions[LADDER_RUNGS - 1];
}

/* The work on all rungs over that on the top one, for grids in three dimensions. */
double ladder_work(const Ladder *ladder);

/* The model's own if it states any. `enriched` is for an energy of the enriched scheme. */
Orders ladder_orders(const Functional *functional, bool enriched);

/* From the values on the rungs of a number, or of one component of a vector after another. Their
 * errors are those that no grid removes, such as the solver's. */
void ladder_estimate(const Ladder *ladder, int components, const Quantity *values, Orders orders,
                     Quantity *estimates);

/* The least resolution that can be hoped to make up the shortfall. */
double ladder_least_needed(const Ladder *ladder, Orders orders, double shortfall);
