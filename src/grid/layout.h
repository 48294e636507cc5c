/* Where a cluster's grids put their nodes, at any resolution.
 *
 * The resolution is the number of spacings in the local length scale. That scale is a sphere's
 * radius on the sphere, less where it faces a close neighbour, and grows with distance elsewhere.
 */
#pragma once

#include "grid/axis.h"
#include "grid/team.h"
#include "model/centres.h"

enum {
    COARSEST_RESOLUTION = 2,
    MAX_DEGREE = 128 /* of a probe's harmonics */
};

/* A sphere as the grid sees it. Lengths are in nm. */
typedef struct {
    double centre[3], radius;
    double layer; /* over which the integrands first fall, outside the surface */
    double range; /* beyond the surface, from where they decay exponentially */
    bool kinked;  /* the function has a kink at its surface */
    bool probed;  /* it has surface modes */
    /* The degree of its harmonics over the resolution. A layout sets this in its own balls. */
    double degree_scale;
} Ball;

typedef enum {
    LAYOUT_FOR_SOLVING,
    LAYOUT_FOR_VIEWING /* the scale is the radius all over a sphere, and grows faster outside */
} LayoutPurpose;

/* What a layout is for. In open space the origin must lie within the bounds of the balls. */
typedef struct {
    LayoutPurpose purpose;
    int ball_count;
    Ball *balls;
    double decay_length;
    double box[3];
    int ranks[3]; /* that share each axis */
} Scene;

/* Where two balls, or a ball and an image, feel each other across less than the radius of
 * curvature. At a distance r from its axis, a gap is width + r^2 / (2 radius) wide. */
typedef struct {
    int balls[2];
    double middle[3], normal[3]; /* which points from the first to the second */
    double width, radius;
} Gap;

typedef struct {
    Scene scene;     /* with balls of its own */
    Centres centres; /* of the balls */
    double largest_radius;
    double low[3], high[3]; /* bounds of the balls with their ranges, or of the box */
    Grading gradings[3];
    int gap_count;
    Gap *gaps; /* each once, but from both sides if it is between a ball and its own image */
} Layout;

PetscErrorCode layout_create(const Scene *scene, Layout *layout);
PetscErrorCode layout_destroy(Layout *layout);

/* Whether a centre that was found near a ball is the ball's own, and not an image or another's. */
bool layout_is_self(const Layout *layout, const Ball *ball, const Nearby *near);

/* The decay lengths from the balls to the edge of a solver's grid. It grows with the resolution,
 * so that the error of cutting off space falls faster than the grid's. */
double layout_reach(double resolution);

/* Bit k of `mirrors` folds axis k, unless that leaves a periodic one too short. An open axis too
 * short to share among its ranks is extended. A box ignores the reach. */
PetscErrorCode layout_axes(const Layout *layout, double resolution, double reach, unsigned mirrors,
                           Axis axes[3]);
