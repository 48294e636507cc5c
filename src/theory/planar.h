/* Two parallel plates with a reservoir's electrolyte between them, and no field behind them. */
#pragma once

#include "model/configuration.h"
#include "model/electrolyte.h"

typedef struct {
    Sphere sphere;          /* whose surface the plate has, per area */
    double potential_alone; /* kT/e, far from the other plate */
} Plate;

typedef struct {
    Electrolyte electrolyte;
    Plate sides[2];
} Plates;

/* Plates with the surfaces of these spheres: their charge or sites per area, or their potential. */
Plates plates_like(const Electrolyte *electrolyte, const Sphere *first, const Sphere *second);
/* The disjoining pressure in kT/nm^3 across a gap above zero, positive if the plates repel. It is
 * good to about 1e-7, however small it is. NaN if the solve fails. */
double plates_pressure(const Plates *plates, double gap);
