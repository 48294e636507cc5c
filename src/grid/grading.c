/* dx/ds is the least that any focus asks for. That has corners, which would spoil the order of
 * the differences, so the map is convolved with a Gaussian in s. */
#include "grid/grading.h"

#include <math.h>

enum {
    SAMPLES_PER_UNIT = 8,
    SMOOTHING_SAMPLES = 20, /* on either side: eight standard deviations */
    SPARE_SAMPLES = 16 * SAMPLES_PER_UNIT
};

static const double smoothing = 2.5; /* the standard deviation, in samples */

static double scale_at(const Focus *foci, int count, double x) {
    double scale = INFINITY;
    for (int f = 0; f < count; f++) {
        const double outside = PetscMax(fabs(x - foci[f].centre) - foci[f].half_width, 0);
        scale = PetscMin(scale, foci[f].scale + foci[f].growth * outside);
    }
    return scale;
}

/* Steps from 0 to SPARE_SAMPLES past `end`, and returns the count. Stores them if given room. */
static int march(const Focus *foci, int focus_count, double end, double *origin) {
    const int direction = end > 0 ? 1 : -1;
    const double step = (double)direction / SAMPLES_PER_UNIT;
    double x = 0;
    int count = 0;
    for (int spare = 0; spare<SPARE_SAMPLES; spare += fabs(x)> fabs(end)) {
        x += step * scale_at(foci, focus_count, x + step / 2 * scale_at(foci, focus_count, x));
        count++;
        if (origin)
            origin[direction * count] = x;
    }
    return count;
}

PetscErrorCode grading_create(const Focus *foci, int focus_count, double low, double high,
                              Grading *grading) {
    PetscFunctionBeginUser;
    PetscCheck(focus_count > 0 && low < 0 && high > 0, PETSC_COMM_SELF, PETSC_ERR_ARG_OUTOFRANGE,
               "a grading needs a focus, and a range around zero");
    grading->below = march(foci, focus_count, low, NULL);
    grading->count = grading->below + 1 + march(foci, focus_count, high, NULL);
    PetscCall(PetscCalloc1(grading->count, &grading->samples));
    march(foci, focus_count, low, grading->samples + grading->below);
    march(foci, focus_count, high, grading->samples + grading->below);
    PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode grading_destroy(Grading *grading) {
    PetscFunctionBeginUser;
    PetscCall(PetscFree(grading->samples));
    PetscFunctionReturn(PETSC_SUCCESS);
}

/* Past the ends of the table the samples go on in a straight line. */
static double sample(const Grading *grading, int index) {
    const int inside = PetscClipInterval(index, 0, grading->count - 2);
    const double *x = &grading->samples[inside];
    return index == inside ? x[0] : x[0] + (index - inside) * (x[1] - x[0]);
}

void grading_evaluate(const Grading *grading, double s, double *x, double *slope) {
    const double position = s * SAMPLES_PER_UNIT + grading->below;
    const int nearest = (int)lround(position);
    const double base = sample(grading, nearest);
    double sum = 0, moment = 0;
    for (int i = nearest - SMOOTHING_SAMPLES; i <= nearest + SMOOTHING_SAMPLES; i++) {
        const double t = (i - position) / smoothing;
        const double term = (sample(grading, i) - base) * exp(-t * t / 2);
        sum += term;
        moment += term * t;
    }
    const double normalisation = smoothing * sqrt(2 * M_PI);
    *x = base + sum / normalisation;
    *slope = moment / normalisation * SAMPLES_PER_UNIT / smoothing;
}

int grading_nodes_to(const Grading *grading, double resolution, double x) {
    const int direction = x > 0 ? 1 : -1;
    int steps = 0;
    while (fabs(sample(grading, grading->below + direction * steps)) < fabs(x))
        steps++;
    /* The offset keeps a whole number of nodes from depending on rounding. */
    return (int)ceil(resolution * steps / SAMPLES_PER_UNIT - 1e-6);
}
