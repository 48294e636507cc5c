/* Solves a point on finer and finer grids, until every number it reports meets the tolerance. */
#pragma once

#include "study/point.h"

/* Fills the point's result. No grid is tried that needs more than `memory` bytes. */
PetscErrorCode refine_point(const Point *point, double memory, const char *label);
