/* The keys of one sphere. A property that has not been given is NaN. */
#pragma once

#include "io/input/sections.h"

#define FARTHEST 1e10 /* nm; rounding in a coordinate is then 1e-6 nm */

/* The section `macroion`. */
Status sphere_read_defaults(Node *root, Node **section, Sphere *sphere, Error *error);
/* An entry of a list of spheres, on top of the defaults. */
Status sphere_read(Node *entry, Sphere *sphere, Error *error);
/* Refuses the map if the sphere still lacks a property. */
Status sphere_require(Node *map, const Sphere *sphere, Error *error);
