/* Derjaguin's approximation for two spheres in a reservoir. */
#pragma once

#include "model/configuration.h"
#include "model/electrolyte.h"

typedef struct {
    double energy; /* kT */
    double force;  /* kT/nm, positive if the spheres repel */
} Derjaguin;

/* At a gap above zero, in nm. The spheres' centres are not used. Both are NaN if a solve fails. */
Derjaguin derjaguin(const Electrolyte *electrolyte, const Sphere *first, const Sphere *second,
                    double gap);
