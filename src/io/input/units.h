/* Numbers with units, as people type them. */
#pragma once

#include "io/input/node.h"

typedef enum {
    DIMENSIONLESS,
    LENGTH,        /* nm */
    CHARGE,        /* e */
    CONCENTRATION, /* nm^-3; the unit is required */
    ENERGY,        /* kT */
    TEMPERATURE,   /* K */
    MEMORY         /* bytes; the unit is required */
} Dimension;

/* The name of the unit that values come in. */
const char *units_base(Dimension dimension);
/* A finite number in that unit. */
Status units_read(const Node *node, Dimension dimension, double *value, Error *error);
