/* With the disjoining pressure Pi of two plates, and R = a_0 a_1 / (a_0 + a_1),
 *
 *     force = 2 pi R integral of Pi(s) ds,    energy = 2 pi R integral of (s - h) Pi(s) ds,
 *
 * both from the gap h to infinity. */
#include "theory/derjaguin.h"

#include "theory/gauss.h"
#include "theory/planar.h"

#include <gsl/gsl_integration.h>
#include <gsl/gsl_sf_legendre.h>

typedef struct {
    Plates plates;
    double gap;
    Derjaguin sum;
} Integral;

/* `part` is the pressure at s times the weight of that point. */
static void add_point(Integral *integral, double s, double part) {
    integral->sum.force += part;
    integral->sum.energy += (s - integral->gap) * part;
}

/* In a narrow gap the pressure goes as a power of s, so this is a Gauss-Legendre panel in ln s, of
 * the given width in that. Sites can lose their charge over a short range of gaps. The panel is
 * therefore halved, at most `halvings` times, until the last two Legendre coefficients of its
 * integrand are small. The rule's error is about their square. */
static void add_panel(Integral *integral, double start, double width, int halvings) {
    enum {
        ORDER = 10
    };
    const GaussRule *rule = gauss_rule(ORDER);
    double gaps[MAX_GAUSS_ORDER], parts[MAX_GAUSS_ORDER], size = 0, last[2] = {0, 0};
    for (int q = 0; q < rule->order; q++) {
        gaps[q] = start * exp(width * rule->points[q]);
        parts[q] = width * rule->weights[q] * gaps[q] * plates_pressure(&integral->plates, gaps[q]);
        size += fabs(parts[q]);
        for (int k = 0; k < 2; k++)
            last[k] += parts[q] * gsl_sf_legendre_Pl(rule->order - 1 - k, 2 * rule->points[q] - 1);
    }
    if (halvings > 0 && fabs(last[0]) + fabs(last[1]) > 2e-6 * size) {
        add_panel(integral, start, width / 2, halvings - 1);
        add_panel(integral, start * exp(width / 2), width / 2, halvings - 1);
        return;
    }
    for (int q = 0; q < rule->order; q++)
        add_point(integral, gaps[q], parts[q]);
}

static void add_near_part(Integral *integral, double end) {
    const double span = log(end / integral->gap), widest = 2;
    const int panels = (int)ceil(span / widest), most_halvings = 8;
    for (int panel = 0; panel < panels; panel++)
        add_panel(integral, integral->gap * exp(span * panel / panels), span / panels,
                  most_halvings);
}

/* In a wide gap it decays as exp(-kappa s), which is the weight of the Gauss-Laguerre rule. */
static bool add_far_part(Integral *integral, double start, double kappa) {
    const int order = 10;
    gsl_integration_fixed_workspace *rule =
        gsl_integration_fixed_alloc(gsl_integration_fixed_laguerre, order, 0, 1, 0, 0);
    if (!rule)
        return false;
    const double *points = gsl_integration_fixed_nodes(rule);
    const double *weights = gsl_integration_fixed_weights(rule);
    for (int q = 0; q < order; q++) {
        const double s = start + points[q] / kappa;
        add_point(integral, s,
                  weights[q] * exp(points[q]) / kappa * plates_pressure(&integral->plates, s));
    }
    gsl_integration_fixed_free(rule);
    return true;
}

Derjaguin derjaguin(const Electrolyte *electrolyte, const Sphere *first, const Sphere *second,
                    double gap) {
    const double kappa = electrolyte_kappa(electrolyte);
    Integral integral = {.plates = plates_like(electrolyte, first, second), .gap = gap};
    /* The far part begins where each plate feels little of the other's potential. In the linear
     * theory that potential does not saturate, so a high one reaches further. */
    const Plate *sides = integral.plates.sides;
    const double highest = fmax(fabs(sides[0].potential_alone), fabs(sides[1].potential_alone));
    const double junction = fmax(gap, (6 + (electrolyte->linearised ? log1p(highest) : 0)) / kappa);
    add_near_part(&integral, junction);
    if (!add_far_part(&integral, junction, kappa))
        return (Derjaguin){NAN, NAN};
    const double factor =
        2 * M_PI * first->radius * second->radius / (first->radius + second->radius);
    return (Derjaguin){factor * integral.sum.energy, factor * integral.sum.force};
}
