#include "functional/multiplet/partition.h"

#include "model/vector.h"
#include "theory/gauss.h"

/* A place whose share is below this is left out. */
static const double least_share = 1e-11;
/* Debye lengths into a sphere. The integrands there are of third order in the potential. */
static const double deepest = 8;

enum {
    MAX_AZIMUTHS = 2048,
    NEAR_AXIS_AZIMUTHS = 8
};

typedef struct {
    int count;
    double directions[MAX_AZIMUTHS][3], weights[MAX_AZIMUTHS];
} Azimuths;

typedef struct {
    const Multiplet *multiplet;
    const Integrand *integrand;
    const GaussRule *rule;
    /* The pair in hand. */
    int members[2];
    AxialMesh mesh;
    double origin[3], axes[3][3]; /* the last is z */
    Azimuths all, few;
    double near_axis; /* nm within which the few will do */
    Elements depths[2];
    /* The batch in hand. */
    int count;
    double places[BATCH][3], volumes[BATCH];
    Subset inside[BATCH];
} Walk;

static void flush(Walk *walk) {
    if (walk->count > 0)
        walk->integrand->volume(walk->integrand->context, walk->count,
                                (const double(*)[3])walk->places, walk->inside, walk->volumes);
    walk->count = 0;
}

static void add_place(Walk *walk, const double place[3], Subset inside, double volume) {
    memcpy(walk->places[walk->count], place, sizeof *walk->places);
    walk->inside[walk->count] = inside;
    walk->volumes[walk->count] = volume;
    if (++walk->count == BATCH)
        flush(walk);
}

static double fourth_power(double x) {
    return square(square(x));
}

/* With n = 4. A higher power makes the shares smoother on the spheres, but steeper between them. */
static double share_at(const Walk *walk, const AxialPoint *point, const double place[3]) {
    const Multiplet *multiplet = walk->multiplet;
    double own[2], sum = 1, earlier = 0;
    for (int side = 0; side < 2; side++)
        own[side] = point->height[side] *
                    (point->height[side] + 2 * multiplet->spheres[walk->members[side]].radius);
    for (int k = 0; k < multiplet->count; k++) {
        if (k == walk->members[0] || k == walk->members[1])
            continue;
        double offset[3];
        add_scaled(place, -1, multiplet->spheres[k].centre, offset);
        const double power = dot(offset, offset) - square(multiplet->spheres[k].radius);
        if (power <= 0)
            return 0;
        /* The pairs of sphere k with each of these two, and with the others before it. */
        const double first = fourth_power(own[0] / power), second = fourth_power(own[1] / power);
        sum += first + second + earlier * second;
        earlier += first;
    }
    return 1 / sum;
}

static void add_azimuth(const Walk *walk, double angle, double weight, Azimuths *azimuths) {
    double *direction = azimuths->directions[azimuths->count];
    for (int k = 0; k < 3; k++)
        direction[k] = cos(angle) * walk->axes[0][k] + sin(angle) * walk->axes[1][k];
    azimuths->weights[azimuths->count++] = weight;
}

/* The x axis points at the sphere that is furthest from the pair's axis. Returns how far. */
static double choose_axes(Walk *walk) {
    const Multiplet *multiplet = walk->multiplet;
    const double *z = walk->axes[2];
    double furthest = 0;
    perpendicular(z, walk->axes[0]);
    for (int k = 0; k < multiplet->count; k++) {
        double offset[3];
        add_scaled(multiplet->spheres[k].centre, -1, walk->origin, offset);
        const double length = norm(offset);
        add_scaled(offset, -dot(offset, z), z, offset);
        if (norm(offset) > fmax(furthest, 1e-10 * length)) {
            furthest = norm(offset);
            memcpy(walk->axes[0], offset, sizeof offset);
        }
    }
    normalise(walk->axes[0]);
    cross(z, walk->axes[0], walk->axes[1]);
    return furthest;
}

/* Gauss panels around the axis, which are narrow towards the other spheres. */
static void choose_azimuths(Walk *walk) {
    const Multiplet *multiplet = walk->multiplet;
    const bool collinear = choose_axes(walk) == 0;
    ElementSizes sizes = {.ratio = 1.7, .largest = 1.2};
    bool planar = true;
    double smallest = INFINITY;
    for (int k = 0; k < multiplet->count; k++) {
        const double radius = multiplet->spheres[k].radius;
        double offset[3];
        add_scaled(multiplet->spheres[k].centre, -1, walk->origin, offset);
        const double x = dot(offset, walk->axes[0]), y = dot(offset, walk->axes[1]);
        smallest = fmin(smallest, radius);
        planar = planar && fabs(y) <= 1e-10 * norm(offset);
        if (k == walk->members[0] || k == walk->members[1])
            continue;
        /* The pair's share is small around a small sphere, which then needs no panel of its size.
         */
        const double size = fmax(0.4 * radius / hypot(x, y), 0.1), angle = atan2(y, x);
        sizes.marks[sizes.count++] = (SizeMark){angle, size};
        sizes.marks[sizes.count++] = (SizeMark){angle - copysign(2 * M_PI, angle), size};
    }
    const double start = planar ? 0 : -M_PI, copies = planar ? 2 : 1;
    walk->near_axis = collinear ? INFINITY : 1.5 / (multiplet->orbitals[0]->kappa + 4 / smallest);
    walk->all.count = walk->few.count = 0;
    const int few = collinear ? 1 : (int)(NEAR_AXIS_AZIMUTHS / copies);
    for (int n = 0; n < few; n++)
        add_azimuth(walk, start + (n + 0.5) * (M_PI - start) / few, 2 * M_PI / few, &walk->few);
    Elements panels = elements_from(start);
    elements_extend(&panels, &sizes, M_PI);
    for (int panel = 0; panel < panels.count; panel++)
        for (int g = 0; g < walk->rule->order; g++)
            add_azimuth(
                walk, panels.edges[panel] + element_width(&panels, panel) * walk->rule->points[g],
                copies * element_width(&panels, panel) * walk->rule->weights[g], &walk->all);
}

static void turn_to_pair(Walk *walk, int i, int j) {
    const Multiplet *multiplet = walk->multiplet;
    const Pair pair = multiplet_pair(multiplet, i, j);
    const double kappa = pair.orbitals[0]->kappa;
    double thinnest = INFINITY, range = 0;
    for (int k = 0; k < multiplet->count; k++) {
        thinnest = fmin(thinnest, multiplet->orbitals[k]->layer);
        range = fmax(range, multiplet->orbitals[k]->range);
    }
    walk->members[0] = i;
    walk->members[1] = j;
    pair_outer_mesh(&pair, &walk->mesh);
    add_scaled(pair.spheres[1]->centre, -1, pair.spheres[0]->centre, walk->axes[2]);
    normalise(walk->axes[2]);
    add_scaled(pair.spheres[0]->centre,
               pair.spheres[0]->radius - bispherical_pole(&walk->mesh.frame, 0), walk->axes[2],
               walk->origin);
    choose_azimuths(walk);
    for (int side = 0; side < 2; side++) {
        const double gap = multiplet->design ? pair.design_gap : pair.gap;
        const ElementSizes sizes = {1, {{0, thinnest + gap / 2}}, 3, INFINITY};
        walk->depths[side] = elements_from(0);
        elements_extend(&walk->depths[side], &sizes,
                        fmin(pair.spheres[side]->radius, range + deepest / kappa));
    }
}

/* The surface itself, and the ray from it towards the centre. */
static void add_ray(Walk *walk, int side, const double place[3], double area) {
    const int member = walk->members[side];
    const Sphere *sphere = &walk->multiplet->spheres[member];
    const Elements *depths = &walk->depths[side];
    double inward[3], below[3];
    walk->integrand->surface(walk->integrand->context, member, place, area);
    add_scaled(sphere->centre, -1, place, inward);
    for (int panel = 0; panel < depths->count; panel++)
        for (int g = 0; g < walk->rule->order; g++) {
            const double width = element_width(depths, panel);
            const double part =
                (depths->edges[panel] + width * walk->rule->points[g]) / sphere->radius;
            add_scaled(place, part, inward, below);
            add_place(walk, below, 1U << member,
                      area * square(1 - part) * width * walk->rule->weights[g]);
        }
}

/* A circle around the axis, on the surface of `side`, or outside both if that is -1. `weight` is
 * the quadrature's, in xi and eta. */
static void add_ring(Walk *walk, const XiLine *xi, const EtaLine *eta, int side, double weight) {
    const AxialPoint point = bispherical_point(&walk->mesh.frame, xi, eta);
    const Azimuths *azimuths = point.rho < walk->near_axis ? &walk->few : &walk->all;
    const double measure = weight * point.rho * point.scale * (side < 0 ? point.scale : 1);
    double middle[3], place[3];
    add_scaled(walk->origin, point.z, walk->axes[2], middle);
    for (int n = 0; n < azimuths->count; n++) {
        add_scaled(middle, point.rho, azimuths->directions[n], place);
        const double share = share_at(walk, &point, place);
        if (share < least_share)
            continue;
        if (side < 0)
            add_place(walk, place, 0, share * measure * azimuths->weights[n]);
        else
            add_ray(walk, side, place, share * measure * azimuths->weights[n]);
    }
}

static void add_line(Walk *walk, double xi, int side, double weight) {
    const Elements *along = &walk->mesh.eta;
    const XiLine line = xi_line(&walk->mesh.frame, xi);
    for (int element = 0; element < along->count; element++)
        for (int g = 0; g < walk->rule->order; g++) {
            const double width = element_width(along, element);
            const EtaLine eta = eta_line(along->edges[element] + width * walk->rule->points[g]);
            add_ring(walk, &line, &eta, side, weight * width * walk->rule->weights[g]);
        }
}

void partition_integrate(const Multiplet *multiplet, int order, const Integrand *integrand) {
    Walk walk = {.multiplet = multiplet, .integrand = integrand, .rule = gauss_rule(order)};
    for (int j = 1; j < multiplet->count; j++)
        for (int i = 0; i < j; i++) {
            turn_to_pair(&walk, i, j);
            const Elements *across = &walk.mesh.xi;
            for (int element = 0; element < across->count; element++)
                for (int g = 0; g < order; g++) {
                    const double width = element_width(across, element);
                    add_line(&walk, across->edges[element] + width * walk.rule->points[g], -1,
                             width * walk.rule->weights[g]);
                }
            for (int side = 0; side < 2; side++)
                add_line(&walk, walk.mesh.frame.surface[side], side, 1);
        }
    flush(&walk);
}
