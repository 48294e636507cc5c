/* Spheres in space, and subsets of them. */
#pragma once

#include "model/box.h"

#include <stdint.h>

typedef enum {
    FIXED_CHARGE,
    FIXED_POTENTIAL,
    REGULATING
} SurfaceKind;

typedef struct {
    double count, pK;
} Sites;

/* What a sphere's kind of surface does not use is zero. */
typedef struct {
    double centre[3]; /* nm */
    double radius;    /* nm */
    double charge;    /* e */
    double contrast;  /* the permittivity over the solvent's, less 1 */
    SurfaceKind surface;
    double potential; /* kT/e */
    Sites acid, base;
} Sphere;

typedef struct {
    int count;
    Sphere *spheres;
    double box[3];
    double separation;      /* nm between centres 0 and 1 of a named shape, and otherwise NaN */
    double volume_fraction; /* for a lattice or a spherical cell, and otherwise NaN */
    double gap;             /* nm between surfaces if that placed a shape, and otherwise NaN */
} Configuration;

/* Bit i stands for sphere i. ALL_SPHERES is the whole of a configuration of any size. */
typedef uint32_t Subset;
#define ALL_SPHERES UINT32_MAX

static inline bool subset_has(Subset subset, int sphere) {
    return subset == ALL_SPHERES || (sphere < 32 && (subset >> sphere & 1));
}

static inline int subset_size(Subset subset) {
    return __builtin_popcount(subset);
}

double sphere_volume(const Sphere *sphere);
/* Whether a neighbour changes the jump in the field across its surface. */
bool sphere_has_kink(const Sphere *sphere);
bool spheres_alike(const Sphere *a, const Sphere *b);

bool configuration_has(const Configuration *configuration, SurfaceKind surface);
bool configuration_charges_vary(const Configuration *configuration);
/* Of the spheres whose charge is fixed. */
double configuration_charge(const Configuration *configuration);
/* Of the box or the spherical cell, less the spheres'. */
double configuration_free_volume(const Configuration *configuration);

typedef struct {
    int first, second; /* equal if a sphere meets its own image */
    double depth;      /* nm */
    bool across_face;
} Overlap;

/* Finds two spheres that overlap by more than rounding. */
bool configuration_find_overlap(const Configuration *configuration, Overlap *overlap);
