/* The grid's error falls as a power of the spacing between 2 and 3, with a scatter that depends on
 * where the surfaces cut the cells. So the value is extrapolated with a typical power, while the
 * error bar assumes the slowest one, and takes the worst that any two grids imply under it. Three
 * grids agree by chance too often for that; four do not. Surface modes raise both powers. */
#include "study/ladder.h"

#include "grid/layout.h"

static const double step = M_SQRT2;
static const double fastest_order = 4;
static const double safety = 1.25;

double ladder_resolution(const Mesh *mesh, int rung) {
    return mesh->resolution > 0 ? mesh->resolution * pow(step, rung + 1 - LADDER_RUNGS)
                                : COARSEST_RESOLUTION * pow(step, rung);
}

/* Near a singularity, such as touching dielectrics, the values creep steadily one way, more slowly
 * than any power assumed. This is what is then left of their geometric series. */
static double creep(const Quantity values[LADDER_RUNGS]) {
    const double first = values[1].value - values[0].value,
                 second = values[2].value - values[1].value;
    const double third = values[3].value - values[2].value;
    if (first * second <= 0 || first * third <= 0)
        return 0;
    const double ratio = fmin(fmin(sqrt(third / first), third / second), 0.9);
    return fabs(third) * ratio / (1 - ratio);
}

Quantity ladder_estimate(const Quantity values[LADDER_RUNGS], bool fast) {
    const double slowest_order = fast ? 2.75 : 2, typical_order = fast ? 4 : 2.6;
    const int last = LADDER_RUNGS - 1;
    double worst = creep(values);
    for (int coarse = 0; coarse < last; coarse++)
        for (int fine = coarse + 1; fine <= last; fine++)
            worst = fmax(worst, fabs(values[fine].value - values[coarse].value) /
                                    (pow(step, slowest_order * (last - coarse)) -
                                     pow(step, slowest_order * (last - fine))));
    const double weight = 1 / (pow(step, 2 * typical_order) - 1);
    const Quantity finest = values[last], earlier = values[last - 2];
    return (Quantity){finest.value + weight * (finest.value - earlier.value),
                      safety * worst + finest.error + weight * (finest.error + earlier.error)};
}

double ladder_refinement_for(double ratio) {
    return pow(ratio, 1 / fastest_order);
}
