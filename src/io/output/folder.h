/* The directory of a run's results. One rank calls these. */
#pragma once

#include "model/results.h"

/* Makes the directory. It refuses one that has another job's results, unless told to overwrite. */
Status folder_prepare(const char *directory, const Job *job, bool overwrite, Error *error);
/* Removes the forces and fields of an earlier run, so that none is taken for one of this run's. */
void folder_clear_extras(const char *directory);
/* Writes results.h5, the tables, and the collections that list the fields. */
Status folder_save(const char *directory, const Results *results, Error *error);

typedef enum {
    FIELD_CLOUD,
    FIELD_SPHERES
} FieldFile;

/* The path of a point's fields within the directory. */
void folder_field_name(FieldFile kind, int point, char name[64]);
