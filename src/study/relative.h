/* The energies of a scan in a box, less those at its largest separation. */
#pragma once

#include "study/study.h"

/* For a finished scan. A difference has the errors of both its points, so those are solved again,
 * more finely, wherever it would miss the tolerance. A point whose difference still does is marked.
 */
PetscErrorCode study_relate(Study *study, Results *results);
