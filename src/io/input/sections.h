/* The readers of a run file's larger sections. Each takes the whole document. */
#pragma once

#include "io/input/keys.h"
#include "model/job.h"

typedef enum {
    KEY_TITLE,
    KEY_THEORY,
    KEY_SOLVENT,
    KEY_ELECTROLYTE,
    KEY_DEPLETANTS,
    KEY_MACROION,
    KEY_GEOMETRY,
    KEY_COMPUTE,
    KEY_ACCURACY,
    KEY_MESH,
    KEY_MEMORY_LIMIT,
    KEY_UNITS
} RootKey;

extern const Key root_keys[];

#define LARGEST_CHARGE 1e10 /* e */

/* What is known of the solvent besides its Bjerrum length. */
typedef struct {
    double temperature; /* K */
    double permittivity;
} Solvent;

#define WATER ((Solvent){ROOM_TEMPERATURE, WATER_PERMITTIVITY})

Status read_title(const Node *root, Job *job, Error *error);
/* `accuracy` and `memory_limit`. */
Status read_accuracy(Node *root, Job *job, Error *error);
/* `solvent`. What it does not give is as in WATER. */
Status read_solvent(Node *root, Job *job, Solvent *solvent, Error *error);
/* `macroion` and `geometry`: sets the job's points. The ions are not known yet, so a sphere with a
 * zeta potential is left as one of fixed charge whose `potential` is not zero. */
Status read_geometry(Node *root, Solvent solvent, Job *job, Error *error);
/* `theory` and `electrolyte`, once the points are known. It converts the zeta potentials. */
Status read_electrolyte(Node *root, Job *job, Error *error);
/* `units`. The temperature, in K, gives the size of kT. */
Status read_display_units(Node *root, double temperature, Job *job, Error *error);

/* Refuses the key zeta_potential, wherever it is, for the reason given. */
Status refuse_zeta_potential(const Node *root, const char *reason, Error *error);
/* Replaces each zeta potential by the charge that gives it to the sphere alone. */
Status convert_zeta_potentials(const Node *root, Job *job, Error *error);
/* Sets the job's `assumptions`, once all else is read. */
void note_assumptions(const Node *root, Job *job);
