/* The grid's error falls as a power of the spacing between 2 and 3, with a scatter that depends on
 * where the surfaces cut the cells. So the value is extrapolated with a typical power, while the
 * error bar assumes the slowest one, and takes the worst that any two grids imply under it. Three
 * grids agree by chance too often for that; four do not. Surface modes raise both powers,
 * and so does a smooth model. */
#include "study/ladder.h"

#include "grid/layout.h"

static const double step = M_SQRT2, safety = 1.25, fastest_order = 4;

enum {
    LAST = LADDER_RUNGS - 1
};

Ladder ladder_first(const Mesh *mesh) {
    Ladder ladder;
    for (int rung = 0; rung <= LAST; rung++)
        ladder.resolutions[rung] = mesh->resolution > 0 ? mesh->resolution * pow(step, rung - LAST)
                                                        : COARSEST_RESOLUTION * pow(step, rung);
    return ladder;
}

/* A near miss takes half a step, as dropping the coarsest grid does most of the work. There is
 * never more than one among the rungs, or they would span too little to tell a trend from scatter.
 */
Ladder ladder_next(const Ladder *ladder, double shortfall) {
    const double top = ladder_top(ladder);
    const bool half = shortfall < 1.6 && top > 0.99 * step * step * ladder->resolutions[LAST - 2];
    Ladder next;
    for (int rung = 0; rung < LAST; rung++)
        next.resolutions[rung] = ladder->resolutions[rung + 1];
    next.resolutions[LAST] = top * (half ? sqrt(step) : step);
    return next;
}

Ladder ladder_closer(const Ladder *ladder) {
    Ladder closer = *ladder;
    for (int rung = 0; rung < LAST; rung++)
        closer.resolutions[rung] *= sqrt(step);
    return closer;
}

double ladder_work(const Ladder *ladder) {
    double work = 0;
    for (int rung = 0; rung <= LAST; rung++)
        work += pow(ladder->resolutions[rung] / ladder_top(ladder), 3);
    return work;
}

/* The change from one rung to the next, for a whole step. */
static double gain(const Ladder *ladder, const Quantity values[LADDER_RUNGS], int rung) {
    return (values[rung + 1].value - values[rung].value) * log(step) /
           log(ladder->resolutions[rung + 1] / ladder->resolutions[rung]);
}

/* Near a singularity, such as touching dielectrics, the values creep steadily one way, more slowly
 * than any power assumed. This is what is then left of their geometric series, in last gains. */
static double creep(const Ladder *ladder, int components, const Quantity *values) {
    double products[LAST][LAST] = {{0}};
    for (const Quantity *one = values; one < values + components * LADDER_RUNGS;
         one += LADDER_RUNGS)
        for (int i = 0; i < LAST; i++)
            for (int j = i; j < LAST; j++)
                products[i][j] += gain(ladder, one, i) * gain(ladder, one, j);
    if (products[0][1] <= 0 || products[0][2] <= 0 || products[1][2] <= 0)
        return 0;
    const double ratio =
        fmin(fmin(sqrt(products[0][2] / products[0][0]), products[1][2] / products[1][1]), 0.9);
    return ratio / (1 - ratio);
}

/* The error on a rung over that on the finest, under a power. */
static double error_ratio(const Ladder *ladder, int rung, double order) {
    return pow(ladder_top(ladder) / ladder->resolutions[rung], order);
}

Orders ladder_orders(const Functional *functional, bool enriched) {
    return functional->orders.slowest > 0 ? functional->orders
           : enriched                     ? (Orders){2.75, 4}
                                          : (Orders){2, 2.6};
}

static Quantity estimate(const Ladder *ladder, const Quantity values[LADDER_RUNGS], Orders orders,
                         double gains_left) {
    const double slowest = orders.slowest, typical = orders.typical;
    double worst = gains_left * fabs(gain(ladder, values, LAST - 1));
    for (int coarse = 0; coarse < LAST; coarse++)
        for (int fine = coarse + 1; fine <= LAST; fine++)
            worst = fmax(worst, fabs(values[fine].value - values[coarse].value) /
                                    (error_ratio(ladder, coarse, slowest) -
                                     error_ratio(ladder, fine, slowest)));
    const double weight = 1 / (error_ratio(ladder, LAST - 2, typical) - 1);
    const Quantity finest = values[LAST], earlier = values[LAST - 2];
    return (Quantity){finest.value + weight * (finest.value - earlier.value),
                      safety * worst + finest.error + weight * (finest.error + earlier.error)};
}

void ladder_estimate(const Ladder *ladder, int components, const Quantity *values, Orders orders,
                     Quantity *estimates) {
    const double gains_left = creep(ladder, components, values);
    for (int c = 0; c < components; c++)
        estimates[c] = estimate(ladder, values + c * LADDER_RUNGS, orders, gains_left);
}

double ladder_least_needed(const Ladder *ladder, Orders orders, double shortfall) {
    const double order = fmax(orders.typical, fastest_order);
    return ladder->resolutions[LAST - 1] * fmin(pow(shortfall, 1 / order), 30);
}
