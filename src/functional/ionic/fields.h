/* The potential and the ions' densities, from the orbitals and either the grid's part u or the
 * pair orbitals. */
#pragma once

#include "functional/functional.h"
#include "functional/ionic/pair_clouds.h"
#include "functional/ionic/surfaces.h"
#include "grid/snapshot.h"

/* The whole cluster's last solution. A single sphere in open space needs none: its snapshot is
 * empty, for u = 0, and so are its surfaces. */
typedef struct {
    const Clouds *clouds;
    const Snapshot *u;
    const PairClouds *pairs; /* in place of u and the surfaces; or NULL */
    double datum;            /* with those: the potential that is reported as zero */
    IonTerm ions;            /* its sites are gone */
    Surfaces surfaces;
    double *charges; /* by sphere */
} Solved;

void ionic_list_fields(const Solved *solved, FieldList *volume, FieldList *surface);
/* With fixed numbers of ions, the potential is given relative to its mean over the free volume. */
PetscErrorCode ionic_sample_volume(const Solved *solved, int count, const double *positions,
                                   double *values);
PetscErrorCode ionic_sample_surface(const Solved *solved, int sphere, int count,
                                    const double *positions, double *values);
