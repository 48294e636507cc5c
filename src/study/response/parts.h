/* The parts of the comparison. Each adds what applies, and a note on what it leaves out. */
#pragma once

#include "study/response/trial.h"
#include "study/study.h"

/* For each point. */
Status add_formulas(const Trial *trial, Error *error);
PetscErrorCode add_rungs(const Study *study, const Trial *trial);
PetscErrorCode add_renormalised(const Study *study, const Trial *trial);
void add_derjaguin(const Trial *trial);
void add_bulk_state(const Trial *trial);
/* The one part for depletants. */
PetscErrorCode add_ideal_depletants(const Study *study, const Trial *trial);

/* For the job, with the trial of its first point. */
void add_cloud_table(const Trial *trial);
Status add_pair_scan(const Trial *trial, const Results *results, Error *error);
PetscErrorCode add_bulk_tables(const Study *study, const Trial *trial);
