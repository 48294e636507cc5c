/* Spheres in space, and subsets of them. */
#pragma once

#include <stdbool.h>
#include <stdint.h>

typedef struct {
    double centre[3]; /* nm */
    double radius;    /* nm */
    double charge;    /* e */
} Sphere;

typedef struct {
    int count;
    Sphere *spheres;
    double separation; /* nm between centres for a named shape, and otherwise NaN */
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
bool spheres_alike(const Sphere *a, const Sphere *b);
/* The distance between the surfaces; negative if they overlap. */
double spheres_gap(const Sphere *a, const Sphere *b);

/* Finds two spheres that overlap by more than rounding, with first < second. */
bool configuration_find_overlap(const Configuration *configuration, int *first, int *second);

typedef enum {
    SHAPE_SINGLE,
    SHAPE_PAIR,
    SHAPE_LINE,
    SHAPE_TRIANGLE,
    SHAPE_TETRAHEDRON
} Shape;

int shape_sphere_count(Shape shape);
/* Sets the centres, with sphere 0 at the origin. A pair or a line lies along the unit vector
 * `direction`; a triangle lies in the xy plane, and a tetrahedron stands on it. */
void shape_place(Shape shape, double separation, const double direction[3], Sphere *spheres);
