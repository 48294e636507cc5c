/* The spherical-harmonic moments of a function on and inside one ball.
 *
 * A probe samples the function on rays, at the surface and at Gauss radii within. With rho = r / a,
 * s = rho^2, and v_lm(rho) the function's orthonormal moments on a sphere, it gives for each (l, m)
 *
 *     MOMENT_SURFACE   v_lm(1)
 *     MOMENT_KINK      the integral over the ball of grad v . grad psi, for a mode psi that is zero
 *                      on the surface and has laplacian -Y_lm rho^l (1 - s) / a^2
 *     MOMENT_BEND      the same with laplacian -Y_lm rho^l (1 - (2 l + 5) (1 - s) / 2) / a^2
 *
 * Taken as zero outside the ball, the first mode has a jump in its slope, and the second a jump in
 * its second derivative only. Those are what a smooth grid function lacks. */
#pragma once

#include "grid/layout.h"

typedef enum {
    MOMENT_SURFACE,
    MOMENT_KINK,
    MOMENT_BEND,
    MOMENT_KINDS
} MomentKind;

/* m >= 0 has cos(m phi), and m < 0 has sin(-m phi). */
typedef struct {
    int l, m;
} Harmonic;

typedef struct {
    const Ball *ball;
    int degree;
    /* The harmonics that are even in each mirror plane through the centre. There are none if the
     * ball has no probe, or is on the dropped side of a mirror. */
    int mode_count;
    Harmonic *modes;
    double share; /* of the ball that is on the kept side */
    int ray_count, level_count;
    double (*directions)[3];
    double *solid_angles; /* they sum to 4 pi, as if the whole ball were kept */
    double *levels;       /* rho of each level; the first is the surface */
    /* This rank's points, which are consecutive sites of the grid. Each is at one ray and level:
     * slot = level * ray_count + ray. */
    size_t first_site;
    int site_count, *slots;
    double *harmonics; /* by mode and ray; only on a rank that has points */
    double *kernels;   /* by kind, l and level */
    double *work;
} Probe;

/* Makes the rays and levels. The grid then fills in this rank's slots, and completes the probe. */
PetscErrorCode probe_create(const Ball *ball, const Axis axes[3], double resolution, Probe *probe);
PetscErrorCode probe_complete(Probe *probe);
PetscErrorCode probe_destroy(Probe *probe);
void probe_position(const Probe *probe, int slot, double position[3]);

/* The number of points of a probe and the bytes of its tables, without making it. */
void probe_measure(const Ball *ball, const Axis axes[3], double resolution, double *points,
                   double *bytes);

/* This rank's part of the moments of `values` less `constant`, from its sites' values. Moment
 * `kind` of mode k goes to moments[kind * mode_count + k]. */
void probe_analyse(const Probe *probe, const double *values, double constant, double *moments);
/* The transpose of that, added to `values`. */
void probe_synthesise(const Probe *probe, const double *moments, double *values);

/* The integrals of grad psi . grad psi' over the ball, for the two modes of one harmonic. */
typedef struct {
    double kink, mixed, bend;
} ModeProducts;

ModeProducts mode_products(int l, double radius);
/* The radial factors of those two modes. */
void mode_profiles(int l, double rho, double *kink, double *bend);
/* The probe's harmonics in one direction. */
void probe_harmonics(const Probe *probe, const double direction[3], double *values);
