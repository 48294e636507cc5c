/* The Poisson-Boltzmann equation between plates at x = 0 and x = h. Its solution minimises
 *
 *     integral of (phi'^2 / (8 pi lambda) + P(phi)) dx - g_0(phi(0)) - g_1(phi(h)),
 *
 * where g' is a plate's charge per area. The disjoining pressure is its first integral,
 *
 *     Pi = P(phi) - phi'^2 / (8 pi lambda).
 *
 * Only a symmetric salt has that in elliptic functions, so the equation is solved with spectral
 * elements, which double in width away from each plate, and a damped Newton iteration. */
#include "theory/planar.h"

#include "model/vector.h"
#include "theory/lobatto.h"
#include "theory/root.h"
#include "theory/surface.h"

#include <gsl/gsl_linalg.h>
#include <string.h>

enum {
    DEGREE = 6,
    ELEMENT_NODES = DEGREE + 1,
    MAX_ELEMENTS = 200,
    MAX_NODES = MAX_ELEMENTS * DEGREE + 1
};

/* The integrals over an element of unit width of the products of its polynomials' slopes. */
static void find_stiffness(const LobattoRule *rule, double stiffness[][ELEMENT_NODES]) {
    for (int i = 0; i <= DEGREE; i++)
        for (int j = 0; j <= DEGREE; j++) {
            stiffness[i][j] = 0;
            for (int q = 0; q <= DEGREE; q++)
                stiffness[i][j] += rule->weights[q] * rule->slopes[q][i] * rule->slopes[q][j];
        }
}

/* The charge per area, and minus its derivative by the potential. */
static SiteResponse plate_response(const Plate *plate, double pH, double phi) {
    const double area = 4 * M_PI * square(plate->sphere.radius);
    const SiteResponse sites = site_response(&plate->sphere, pH, phi);
    return (SiteResponse){.charge = sites.charge / area, .capacity = sites.capacity / area};
}

typedef struct {
    const Electrolyte *electrolyte;
    const Plate *plate;
} LonePlate;

/* Grahame's equation for a plate alone: 2 pi lambda sigma^2 = P(phi). */
static double grahame_imbalance(double phi, void *context) {
    const LonePlate *lone = context;
    const double pressure = electrolyte_response(lone->electrolyte, phi).pressure;
    return copysign(sqrt(2 * pressure / electrolyte_coupling(lone->electrolyte)), phi) -
           plate_response(lone->plate, lone->electrolyte->pH, phi).charge;
}

Plates plates_like(const Electrolyte *electrolyte, const Sphere *first, const Sphere *second) {
    Plates plates = {*electrolyte, {{*first, first->potential}, {*second, second->potential}}};
    for (Plate *plate = plates.sides; plate < plates.sides + 2; plate++)
        if (plate->sphere.surface != FIXED_POTENTIAL)
            plate->potential_alone =
                rising_root(grahame_imbalance, &(LonePlate){electrolyte, plate}, 0, 1, 1e-12);
    return plates;
}

typedef struct {
    const Plates *plates;
    const LobattoRule *rule;
    double stiffness[ELEMENT_NODES][ELEMENT_NODES];
    int element_count, node_count;
    double widths[MAX_ELEMENTS];
    double phi[MAX_NODES], gradient[MAX_NODES];
    double hessian[MAX_NODES][ELEMENT_NODES]; /* [i][k] is the entry of nodes i and i + k */
    double pressure;
} Slit;

/* The widths of the elements from a plate to the middle of the gap. The first is the Debye length
 * of the ions at the plate, and none is over 1.5 of the bulk's. Returns their number, or 0 if there
 * would be too many. */
static int grade_half(const Electrolyte *ions, const Plate *plate, double half, double *widths) {
    const double curvature = electrolyte_response(ions, plate->potential_alone).curvature;
    const double widest = fmin(1.5 / electrolyte_kappa(ions), half / 2);
    double width = 1 / sqrt(electrolyte_coupling(ions) * curvature), covered = 0;
    int count = 0;
    for (; !(covered >= half); count++) {
        if (count == MAX_ELEMENTS / 2)
            return 0;
        widths[count] = fmin(width, widest);
        covered += widths[count];
        width *= 2;
    }
    for (int e = 0; e < count; e++)
        widths[e] *= half / covered;
    return count;
}

static bool make_elements(Slit *slit, double gap) {
    const Plates *plates = slit->plates;
    double far_widths[MAX_ELEMENTS / 2];
    const int near = grade_half(&plates->electrolyte, &plates->sides[0], gap / 2, slit->widths);
    const int far = grade_half(&plates->electrolyte, &plates->sides[1], gap / 2, far_widths);
    for (int e = 0; e < far; e++)
        slit->widths[near + e] = far_widths[far - 1 - e];
    slit->element_count = near + far;
    slit->node_count = DEGREE * slit->element_count + 1;
    return near > 0 && far > 0;
}

/* The first guess adds Gouy and Chapman's profile of each plate, faded out toward the other. */
static void add_guess(Slit *slit, int side, double gap) {
    const Electrolyte *ions = &slit->plates->electrolyte;
    const double kappa = electrolyte_kappa(ions), alone = slit->plates->sides[side].potential_alone;
    const double z = electrolyte_counterion_valence(ions, alone), gamma = tanh(z * alone / 4);
    const int last = slit->element_count - 1, direction = side == 0 ? 1 : -1;
    double *phi = &slit->phi[side == 0 ? 0 : slit->node_count - 1], start = 0;
    *phi = alone;
    for (int e = 0; e <= last; e++) {
        const double width = slit->widths[side == 0 ? e : last - e];
        for (int i = 1; i < (e < last ? ELEMENT_NODES : DEGREE); i++) {
            const double x = start + width * slit->rule->points[i], decay = exp(-kappa * x);
            const double profile = ions->linearised ? alone * decay : 4 / z * atanh(gamma * decay);
            phi += direction;
            *phi += profile * expm1(-2 * kappa * (gap - x)) / expm1(-2 * kappa * gap);
        }
        start += width;
    }
}

/* Adds an element's part of the gradient and the Hessian. At either end its part of the gradient
 * is the displacement field there, to twice the order of the polynomials, so that is where the
 * pressure is taken. Its two terms cancel least where their sum, `least`, is smallest. */
static void add_element(Slit *slit, int e, double *least) {
    const Electrolyte *ions = &slit->plates->electrolyte;
    const double coupling = electrolyte_coupling(ions), width = slit->widths[e];
    const double stiffness = 1 / (coupling * width);
    const int first = e * DEGREE;
    const double *phi = &slit->phi[first];
    for (int i = 0; i <= DEGREE; i++) {
        const IonResponse response = electrolyte_response(ions, phi[i]);
        const double weight = width * slit->rule->weights[i], *row = slit->stiffness[i];
        double gradient = -weight * response.charge;
        for (int j = 0; j <= DEGREE; j++)
            gradient += stiffness * row[j] * (phi[j] - phi[i]);
        slit->gradient[first + i] += gradient;
        slit->hessian[first + i][0] += weight * response.curvature;
        for (int j = i; j <= DEGREE; j++)
            slit->hessian[first + i][j - i] += stiffness * row[j];
        const double tension = coupling * square(gradient) / 2;
        if (i % DEGREE == 0 && response.pressure + tension < *least) {
            *least = response.pressure + tension;
            slit->pressure = response.pressure - tension;
        }
    }
}

static void add_plate(Slit *slit, int side) {
    const Plate *plate = &slit->plates->sides[side];
    const int node = side == 0 ? 0 : slit->node_count - 1;
    if (plate->sphere.surface != FIXED_POTENTIAL) {
        const SiteResponse response =
            plate_response(plate, slit->plates->electrolyte.pH, slit->phi[node]);
        slit->gradient[node] -= response.charge;
        slit->hessian[node][0] += response.capacity;
        return;
    }
    /* The node keeps its potential, so it is uncoupled from the others. */
    slit->gradient[node] = 0;
    for (int k = 1; k <= DEGREE; k++)
        slit->hessian[side == 0 ? 0 : node - k][k] = 0;
}

/* Sets the gradient, the Hessian and the pressure at the present potential. */
static void evaluate(Slit *slit) {
    double least = INFINITY;
    slit->pressure = NAN;
    memset(slit->gradient, 0, slit->node_count * sizeof *slit->gradient);
    memset(slit->hessian, 0, slit->node_count * sizeof *slit->hessian);
    for (int e = 0; e < slit->element_count; e++)
        add_element(slit, e, &least);
    add_plate(slit, 0);
    add_plate(slit, 1);
}

/* Minus Newton's step. It overwrites the Hessian with its factors. */
static void solve_for_step(Slit *slit, double *step) {
    gsl_matrix_view band = gsl_matrix_view_array(slit->hessian[0], slit->node_count, ELEMENT_NODES);
    gsl_vector_view solution = gsl_vector_view_array(step, slit->node_count);
    memcpy(step, slit->gradient, slit->node_count * sizeof *step);
    gsl_linalg_ldlt_band_decomp(&band.matrix);
    gsl_linalg_ldlt_band_svx(&band.matrix, &solution.vector);
}

static double largest_size(int count, const double *values) {
    double largest = 0;
    for (int i = 0; i < count; i++)
        if (!(fabs(values[i]) <= largest))
            largest = fabs(values[i]);
    return largest;
}

/* How fast the free energy falls as the step is subtracted. */
static double descent(const Slit *slit, const double *step) {
    double sum = 0;
    for (int i = 0; i < slit->node_count; i++)
        sum += slit->gradient[i] * step[i];
    return sum;
}

static void subtract(Slit *slit, double fraction, const double *step) {
    for (int i = 0; i < slit->node_count; i++)
        slit->phi[i] -= fraction * step[i];
    evaluate(slit);
}

static bool minimise(Slit *slit) {
    const Electrolyte *ions = &slit->plates->electrolyte;
    double step[MAX_NODES];
    evaluate(slit);
    for (int iteration = 0; iteration < 200; iteration++) {
        solve_for_step(slit, step);
        const double size = largest_size(slit->node_count, step), start = descent(slit, step);
        if (!isfinite(size))
            return false;
        if (size <= 1e-6 * largest_size(slit->node_count, slit->phi)) {
            subtract(slit, 1, step);
            return true;
        }
        /* A Boltzmann factor makes the change 1 + s that Newton's method asks of it when its
         * exponent changes by ln(1 + s). A step that goes far past the minimum is then halved. */
        const double exponent = size * electrolyte_counterion_valence(ions, 0);
        double fraction = ions->linearised || exponent < 1 ? 1 : log1p(exponent) / exponent;
        subtract(slit, fraction, step);
        for (int halving = 0; halving < 40 && descent(slit, step) < -start / 2; halving++) {
            fraction /= 2;
            subtract(slit, -fraction, step);
        }
    }
    return false;
}

double plates_pressure(const Plates *plates, double gap) {
    /* Past 40 Debye lengths the pressure is exponential to within exp(-20). It decays twice as fast
     * if one plate is neutral when alone, because that only reflects the other's potential. */
    const double kappa = electrolyte_kappa(&plates->electrolyte), solved = fmin(gap, 40 / kappa);
    const bool reflects =
        plates->sides[0].potential_alone == 0 || plates->sides[1].potential_alone == 0;
    Slit slit;
    slit.plates = plates;
    slit.rule = lobatto_rule(DEGREE);
    find_stiffness(slit.rule, slit.stiffness);
    if (!make_elements(&slit, solved))
        return NAN;
    memset(slit.phi, 0, slit.node_count * sizeof *slit.phi);
    add_guess(&slit, 0, solved);
    add_guess(&slit, 1, solved);
    return minimise(&slit) ? slit.pressure * exp(-(reflects ? 2 : 1) * kappa * (gap - solved))
                           : NAN;
}
