/* The keys of one sphere. */
#pragma once

#include "io/input/sections.h"

/* In nm. Rounding in the farthest coordinate is 1e-6 nm. */
#define FARTHEST 1e10
#define SMALLEST_BOX 1e-2
#define LARGEST_BOX 1e8

typedef enum {
    AS_TOTAL_CHARGE,
    AS_CHARGE_DENSITY,
    AS_ZETA_POTENTIAL
} ChargeForm;

/* A sphere as far as it has been described: the radius is NaN until it is given, and so is the
 * charge until that or something in its place is. The charge and the numbers of sites stay as they
 * were given, because a later key or a file may yet change the radius. */
typedef struct {
    Sphere sphere;
    ChargeForm charge_form;
    bool acid_per_area, base_per_area;
    Solvent solvent;
    bool uncharged; /* among depletants, where the keys of charge are refused */
} SphereDraft;

/* The section `macroion`. */
Status sphere_read_defaults(Node *root, Node **section, SphereDraft *draft, Error *error);
/* A map with the keys of `macroion`, on top of the draft. */
Status sphere_read_kind(Node *map, SphereDraft *draft, Error *error);
/* An entry of a list of spheres, on top of the defaults. */
Status sphere_read(Node *entry, SphereDraft defaults, Sphere *sphere, Error *error);
/* Turns what is given per area into totals. It refuses `place` if the sphere still lacks a
 * property, or has one outside the range of its key. */
Status sphere_finish(Node *place, const SphereDraft *draft, Sphere *sphere, Error *error);
