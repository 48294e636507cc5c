/* The potential and the ions' densities, from the orbitals and the grid's part u. */
#pragma once

#include "functional/functional.h"
#include "functional/ionic/clouds.h"
#include "functional/ionic/ion_term.h"
#include "grid/snapshot.h"

void ionic_list_fields(const Clouds *clouds, FieldList *volume, FieldList *surface);
/* An empty snapshot stands for u = 0, the solution for a single sphere in open space. With
 * fixed numbers of ions, the potential is given relative to its mean over the free volume. */
PetscErrorCode ionic_sample_volume(const Clouds *clouds, const IonTerm *ions, const Snapshot *u,
                                   int count, const double *positions, double *values);
PetscErrorCode ionic_sample_surface(const Clouds *clouds, const IonTerm *ions, const Snapshot *u,
                                    int sphere, int count, const double *positions, double *values);
