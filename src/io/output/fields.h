/* A point's solution as VTK files, in the user's coordinates. All ranks call these, and `stream`
 * is NULL on all but the first. */
#pragma once

#include "study/study.h"

/* A rectilinear grid: even over the spheres, and coarser with distance. */
PetscErrorCode cloud_write(const Study *study, int point, bool converged, FILE *stream);
/* The spheres as one surface of triangles. */
PetscErrorCode spheres_write(const Study *study, int point, bool converged, FILE *stream);
