/* The readers of a run file's larger sections. Each takes the whole document. */
#pragma once

#include "io/input/keys.h"
#include "model/job.h"

typedef enum {
    KEY_TITLE,
    KEY_THEORY,
    KEY_SOLVENT,
    KEY_ELECTROLYTE,
    KEY_MACROION,
    KEY_GEOMETRY,
    KEY_COMPUTE,
    KEY_ACCURACY,
    KEY_MESH,
    KEY_MEMORY_LIMIT
} RootKey;

extern const Key root_keys[];

/* `macroion` and `geometry`: sets the job's points. */
Status read_geometry(Node *root, Job *job, Error *error);
/* `theory`, `solvent` and `electrolyte`, once the points are known. */
Status read_electrolyte(Node *root, Job *job, Error *error);
