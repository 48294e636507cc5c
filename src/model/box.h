/* Periodic boxes. A box is three sides in nm, and zeros stand for open space. */
#pragma once

#include <math.h>
#include <stdbool.h>

static inline bool box_is_periodic(const double box[3]) {
    return box[0] > 0;
}

static inline double box_volume(const double box[3]) {
    return box[0] * box[1] * box[2];
}

/* The image of x nearest to 0. */
static inline double wrap(double x, double period) {
    return period > 0 ? x - period * rint(x / period) : x;
}

/* From `from` to the nearest image of `to`. */
static inline void box_offset(const double box[3], const double from[3], const double to[3],
                              double offset[3]) {
    for (int k = 0; k < 3; k++)
        offset[k] = wrap(to[k] - from[k], box[k]);
}

/* Walks over the images of a point that lie in a region:
 *
 *     for (Images image = images_near(box, centre, x, reach); images_next(&image);)
 *         use(image.position);
 *
 * In open space the point is its only image. */
typedef struct {
    double position[3];
    int shift[3]; /* in sides of the box */
    double origin[3], period[3];
    int first[3], last[3];
} Images;

/* Those within `margin` of the cuboid from `low` to `high`, along each axis. */
Images images_within(const double box[3], const double point[3], const double low[3],
                     const double high[3], double margin);

static inline Images images_near(const double box[3], const double point[3], const double x[3],
                                 double reach) {
    return images_within(box, point, x, x, reach);
}

bool images_next(Images *images);
/* The sign of the first shift that is not zero, so 0 for the point itself. */
int images_side(const Images *images);
