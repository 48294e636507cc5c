/* Solves a point on finer and finer grids, until every number it reports meets the tolerance. */
#pragma once

#include "study/point.h"

/* Fills the point's result. No grid is tried that needs more than `memory` bytes. `ceilings` is
 * NULL, or has for each number a further limit on its error. */
PetscErrorCode refine_point(const Point *point, double memory, const double *ceilings,
                            const char *label);
