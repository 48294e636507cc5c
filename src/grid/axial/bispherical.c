#include "grid/axial/bispherical.h"

#include "model/vector.h"

#include <stddef.h>

/* The ratio of neighbouring elements. Layers decay exponentially, so they need a smaller one than
 * the interiors, where the solution is harmonic. Both were chosen for the least time to six digits.
 */
static const double outer_ratio = 2.5, inner_ratio = 3, eta_ratio = 2;
static const double tail_step = 4; /* decay lengths */
/* A body is meshed this far in xi past its surface. The hole left at the focus has exp(-3 depth) of
 * its volume, and at most that share of its field energy. */
static const double interior_depth = 10;
/* Beyond this many sizes of the pair even an unscreened potential holds no energy that counts. */
static const double farthest = 1e12;

Bispherical bispherical_of(double gap, const double curvature[2]) {
    const double sum = curvature[0] + curvature[1], product = gap * curvature[0] * curvature[1];
    Bispherical frame = {.gap = gap,
                         .focus = sqrt(gap * (2 + gap * curvature[0]) * (2 + gap * curvature[1]) *
                                       (product + 2 * sum)) /
                                  (2 * (product + sum))};
    for (int side = 0; side < 2; side++) {
        frame.curvature[side] = curvature[side];
        frame.surface[side] = side_sign(side) * asinh(frame.focus * curvature[side]);
    }
    return frame;
}

double bispherical_pole(const Bispherical *frame, int side) {
    return frame->focus * tanh(frame->surface[side] / 2);
}

XiLine xi_line(const Bispherical *frame, double xi) {
    XiLine line = {.sinh = sinh(xi), .half_square = 2 * square(sinh(xi / 2))};
    for (int side = 0; side < 2; side++) {
        line.sinh_to[side] = sinh(side_sign(side) * (frame->surface[side] - xi));
        line.cosh_to[side] = hypot(1, line.sinh_to[side]);
    }
    return line;
}

EtaLine eta_line(double eta) {
    return (EtaLine){sin(fmin(eta, M_PI - eta)), 2 * square(sin(eta / 2))};
}

AxialPoint bispherical_point(const Bispherical *frame, const XiLine *xi, const EtaLine *eta) {
    const double f = frame->focus, over = 1 / (xi->half_square + eta->half_square);
    AxialPoint point = {
        .z = f * over * xi->sinh,
        .rho = f * over * eta->sin,
        .scale = f * over,
        .axis = {over * (eta->half_square - xi->half_square * (1 - eta->half_square)),
                 -over * xi->sinh * eta->sin}};
    for (int side = 0; side < 2; side++) {
        /* With r the distance from the centre, power = (r^2 - a^2) / a and stretch = r / a. */
        const double power = 2 * point.scale * xi->sinh_to[side];
        const double stretch = sqrt(fmax(1 + frame->curvature[side] * power, 0));
        const double lean = over * xi->sinh_to[side];
        point.height[side] = power / (1 + stretch);
        point.rise[side][0] = -(side_sign(side) * xi->cosh_to[side] + lean * xi->sinh) / stretch;
        point.rise[side][1] = -lean * eta->sin / stretch;
    }
    return point;
}

static void add_interior(AxialMesh *mesh, int side, double end) {
    const double surface = mesh->frame.surface[side];
    const ElementSizes sizes = {
        1, {{surface, fmin(0.7 * fabs(surface), 1)}}, inner_ratio, INFINITY};
    elements_extend(&mesh->xi, &sizes, end);
}

void axial_mesh_create(const Bispherical *frame, const AxialFeatures *features, AxialMesh *mesh) {
    const double f = frame->focus, *surface = frame->surface;
    double extent = 0;
    ElementSizes across = {.count = 3, .ratio = outer_ratio, .largest = 1.5};
    for (int side = 0; side < 2; side++) {
        if (surface[side] != 0)
            extent = fmax(extent, f / tanh(fabs(surface[side]) / 2));
        /* A layer is thinnest in xi on the far side of its sphere. */
        across.marks[side] = (SizeMark){surface[side], features->layer[side] * 2 *
                                                           square(sinh(surface[side] / 2)) / f};
    }
    /* The square of this side at (0, 0) is further from the origin than sqrt(2) f / side. */
    const double corner = M_SQRT2 * atan(f / (extent + fmin(features->reach, farthest * extent)));
    across.marks[2] = (SizeMark){0, 0.5 * corner};

    const bool lower = !features->mirrored, hollow = lower && features->interior[0];
    *mesh = (AxialMesh){.frame = *frame,
                        .mirrored = features->mirrored,
                        .xi = elements_from(lower ? surface[0] - (hollow ? interior_depth : 0) : 0),
                        .eta = elements_from(0)};
    if (hollow)
        add_interior(mesh, 0, surface[0]);
    mesh->outside[0] = mesh->xi.count;
    if (lower && surface[0] < 0)
        elements_extend(&mesh->xi, &across, 0);
    mesh->middle = mesh->xi.count;
    elements_extend(&mesh->xi, &across, surface[1]);
    mesh->outside[1] = mesh->xi.count;
    if (features->interior[1])
        add_interior(mesh, 1, surface[1] + interior_depth);

    /* Two clouds overlap as exp(-gap (pi - eta)^2 / (4 decay_length)) beside the axis. */
    const double gap = frame->gap / features->decay_length;
    ElementSizes along = {2, {{0, 0.5 * corner}, {M_PI, 1.5 / sqrt(gap)}}, eta_ratio, 0.9};
    /* Further out the gap is gap / sin^2(eta / 2) wide, and the overlap falls as its exponential.
     * No element should span more than a few decay lengths of that, until the smaller body ends. */
    const double smaller =
        1 / (features->decay_length * fmax(frame->curvature[0], frame->curvature[1]));
    for (int n = 1; n <= features->tail_marks && n * tail_step < 2 * smaller; n++) {
        const double width = gap + n * tail_step, eta = 2 * asin(sqrt(gap / width));
        along.marks[along.count++] = (SizeMark){eta, tan(eta / 2) * tail_step / width};
    }
    elements_extend(&mesh->eta, &along, M_PI);
}

void axial_mesh_stretch(const Bispherical *frame, AxialMesh *mesh) {
    for (int edge = 0; edge <= mesh->xi.count; edge++) {
        const int side = edge > mesh->middle;
        if (edge != mesh->middle)
            mesh->xi.edges[edge] =
                mesh->xi.edges[edge] / mesh->frame.surface[side] * frame->surface[side];
    }
    mesh->frame = *frame;
}

/* One row of an element of `to`, at the place where the polynomials of `from` have these weights.
 */
static void transfer_row(const AxialField *from, const double *corner, const double *weights,
                         const LobattoRule *rule, double *row) {
    double partial[MAX_ELEMENT_DEGREE + 1] = {0}, basis[MAX_ELEMENT_DEGREE + 1] = {0};
    for (int i = 0; i <= from->rule->degree; i++)
        for (int j = 0; j <= from->rule->degree; j++)
            partial[j] += weights[i] * corner[i * from->columns + j];
    for (int k = 0; k <= rule->degree; k++) {
        lobatto_basis(from->rule, rule->points[k], basis);
        row[k] = 0;
        for (int j = 0; j <= from->rule->degree; j++)
            row[k] += basis[j] * partial[j];
    }
}

void axial_field_transfer(const AxialField *from, AxialField *to) {
    const int coarse = from->rule->degree, fine = to->rule->degree;
    double weights[MAX_ELEMENT_DEGREE + 1] = {0};
    for (int k = 0; k <= fine; k++) {
        lobatto_basis(from->rule, to->rule->points[k], weights);
        for (int a = 0; a < to->mesh.xi.count; a++)
            for (int b = 0; b < to->mesh.eta.count; b++)
                transfer_row(from, from->values + (a * from->columns + b) * coarse, weights,
                             to->rule, to->values + (a * fine + k) * to->columns + b * fine);
    }
}

/* The element that holds x, and the polynomials there. */
static int locate(const Elements *elements, const LobattoRule *rule, int first, int last, double x,
                  double *basis) {
    const int element = elements_find(elements, first, last, x);
    const double t = (x - elements->edges[element]) / element_width(elements, element);
    lobatto_basis(rule, t < 0 ? 0 : t > 1 ? 1 : t, basis);
    return element;
}

/* The slope at the place where the polynomials have the values in `basis`. */
static double slope_of(const LobattoRule *rule, const double *basis, const double *values) {
    double slope = 0;
    for (int i = 0; i <= rule->degree; i++)
        for (int j = 0; j <= rule->degree; j++)
            slope += basis[i] * rule->slopes[i][j] * (values[j] - values[i]);
    return slope;
}

double axial_field_at(const AxialField *field, AxialRegion region, const double *jump, double z,
                      double rho, double *gradient) {
    const AxialMesh *mesh = &field->mesh;
    const int degree = field->rule->degree;
    const double f = mesh->frame.focus, flip = mesh->mirrored && z < 0 ? -1 : 1;
    z *= flip;
    region = mesh->mirrored && region == INSIDE_0 ? INSIDE_1 : region;
    const double near = square(fabs(z) - f) + rho * rho, excess = z * z + rho * rho - f * f;
    const double xi = copysign(log1p(4 * fabs(z) * f / near) / 2, z);
    const double eta = atan2(2 * f * rho, excess);
    const int firsts[3] = {0, mesh->outside[1], mesh->outside[0]};
    const int lasts[3] = {mesh->outside[0], mesh->xi.count, mesh->outside[1]};
    double across[MAX_ELEMENT_DEGREE + 1], along[MAX_ELEMENT_DEGREE + 1];
    const int a = locate(&mesh->xi, field->rule, firsts[region], lasts[region], xi, across);
    const int b = locate(&mesh->eta, field->rule, 0, mesh->eta.count, eta, along);
    const double *corner = field->values + (a * field->columns + b) * degree;
    double by_row[MAX_ELEMENT_DEGREE + 1], value = 0;
    for (int i = 0; i <= degree; i++) {
        const bool jumps =
            region != OUTSIDE_BOTH && a * degree + i == mesh->outside[region] * degree;
        double sum = 0;
        for (int j = 0; j <= degree; j++)
            sum += along[j] * corner[i * field->columns + j];
        for (int j = 0; jumps && j <= degree; j++)
            sum += along[j] * jump[b * degree + j];
        by_row[i] = sum;
        value += across[i] * sum;
    }
    if (!gradient)
        return value;
    double by_column[MAX_ELEMENT_DEGREE + 1] = {0};
    for (int i = 0; i <= degree; i++)
        for (int j = 0; j <= degree; j++)
            by_column[j] += across[i] * corner[i * field->columns + j];
    const double by_xi = slope_of(field->rule, across, by_row) / element_width(&mesh->xi, a);
    const double by_eta = slope_of(field->rule, along, by_column) / element_width(&mesh->eta, b);
    /* xi - i eta = ln((x + f) / (x - f)) with x = z + i rho, so its derivative is p + i q. */
    const double real = z * z - rho * rho - f * f, imaginary = 2 * z * rho;
    const double factor = 2 * f / (real * real + imaginary * imaginary);
    const double p = -factor * real, q = factor * imaginary;
    gradient[0] = flip * (by_xi * p - by_eta * q);
    gradient[1] = -by_xi * q - by_eta * p;
    return value;
}
