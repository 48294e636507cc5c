/* Let d_i = phi - w_i, let p and q be the ions' local excess pressure and charge, and let
 * m = sum_i rho_i - chi q be the charge that the orbitals have and the solution has not. Then
 *
 *     dF/dR_i = pairs + surface integral of (p + rho_i d_i) n
 *               + integral of [ (m + screening sum_{j != i} w_j) grad w_i + d_i grad rho_i ],
 *
 * and under a stretch of the box by 1 + e, with r_i the distance from centre i,
 *
 *     dF/de = pairs + self-virials - field energy of u
 *             - sum_i a_i surface integral of (p + rho_i d_i)
 *             - integral of [ sum_i (3 rho_i + r_i rho_i') d_i + m sum_i r_i w_i'
 *                             + 3 (chi p - sum_i pressure_i) ].
 *
 * Parts have been integrated so that u is never differentiated, and so that the large terms of a
 * thin layer cancel point by point. A constant in d_i changes neither, and is chosen to help that.
 *
 * A probe moves with its sphere, so the surfaces' terms add their slopes times the change of v at
 * each of its points.
 */
#include "functional/ionic/derivatives.h"

#include "grid/operators.h"
#include "grid/rays.h"
#include "model/vector.h"

#include <float.h>

typedef struct {
    Remainder *remainder;
    double gauge;      /* the potential at which the ions have the orbitals' densities */
    double *gradients; /* this rank's part of each dF/dR_i, and then of dF/de */
    double *stretch;
    Profile *profiles; /* room for one site's neighbours */
} Sums;

static double find_gauge(const Remainder *remainder) {
    const IonTerm *ions = &remainder->ions;
    const Species *species = ions->electrolyte.species;
    int main = 0;
    for (int s = 1; s < ions->electrolyte.species_count; s++)
        if (ions->remainders[s] * species[s].density >
            ions->remainders[main] * species[main].density)
            main = s;
    const double shift = ions->electrolyte.linearised ? 0 : log1p(ions->remainders[main]);
    return remainder->clouds->offset + ions->mean - shift / species[main].valence;
}

static void add_site(const Sums *sums, size_t site) {
    const Remainder *remainder = sums->remainder;
    const Clouds *clouds = remainder->clouds;
    const double weight = remainder->grid->weights[site], phi = remainder->phi[site];
    const IonResponse ions =
        remainder->free_volume[site] > 0 ? ion_term_local(&remainder->ions, phi) : (IonResponse){0};
    double x[3], missing = -ions.charge, stretch = 3 * ions.pressure;
    int count = 0;
    grid_site_position(remainder->grid, site, x);
    const Neighbour *near = neighbours_at(&clouds->neighbours, x, &count);
    for (int n = 0; n < count; n++) {
        sums->profiles[n] =
            orbital_profile(clouds->orbitals[near[n].sphere], distance(x, near[n].centre));
        missing += sums->profiles[n].charge;
    }
    for (int n = 0; n < count; n++) {
        const Profile *own = &sums->profiles[n];
        if (own->slope == 0)
            continue;
        double outward[3];
        add_scaled(x, -1, near[n].centre, outward);
        const double r = norm(outward), rest = phi - sums->gauge - own->potential;
        const double others = remainder->orbitals[site] - own->potential;
        const double radial = missing * own->slope + rest * own->charge_slope;
        const double far = clouds->orbitals[near[n].sphere]->screening * others * own->slope;
        double *gradient = sums->gradients + 3 * near[n].sphere;
        add_scaled(gradient, weight * (radial + far) / r, outward, gradient);
        stretch += r * radial + 3 * (own->charge * rest - own->pressure);
    }
    *sums->stretch -= weight * stretch;
}

/* `slope` is that of R by the potential at a point of sphere i's probe, and `gradient` is u's. */
static void add_probe_point(const Sums *sums, int i, size_t site, double slope,
                            const double gradient[3]) {
    const Clouds *clouds = sums->remainder->clouds;
    double x[3], within[3], *own = sums->gradients + 3 * i;
    int count = 0;
    grid_site_position(sums->remainder->grid, site, x);
    add_scaled(x, -1, clouds->cluster->spheres[i].centre, within);
    add_scaled(own, -slope, gradient, own);
    *sums->stretch += slope * dot(within, gradient);
    const Neighbour *near = neighbours_at(&clouds->neighbours, x, &count);
    for (int n = 0; n < count; n++) {
        double outward[3], between[3], *other = sums->gradients + 3 * near[n].sphere;
        add_scaled(x, -1, near[n].centre, outward);
        add_scaled(outward, -1, within, between);
        if (norm(between) < clouds->cluster->spheres[i].radius / 2)
            continue; /* the sphere itself */
        const double r = norm(outward);
        const double push = slope * orbital_profile(clouds->orbitals[near[n].sphere], r).slope / r;
        add_scaled(own, -push, outward, own);
        add_scaled(other, push, outward, other);
        *sums->stretch -= push * dot(between, outward);
    }
}

static PetscErrorCode add_probes(const Sums *sums, Vec u) {
    PetscFunctionBeginUser;
    Remainder *remainder = sums->remainder;
    Grid *grid = remainder->grid;
    const size_t first = grid_first_probe_site(grid), count = grid->site_count - first;
    double *gradients = NULL;
    long double unused = 0;
    PetscCall(PetscMalloc1(3 * count + 1, &gradients));
    PetscCall(grid_probe_gradients(grid, u, gradients));
    PetscCall(PetscArrayzero(remainder->scratch + first, count));
    PetscCall(surfaces_evaluate(&remainder->surfaces, remainder->phi, &unused, remainder->scratch,
                                remainder->curvature));
    for (int i = 0; i < remainder->clouds->cluster->count; i++)
        for (int n = 0; n < grid->probes[i].site_count; n++) {
            const size_t site = grid->probes[i].first_site + n;
            add_probe_point(sums, i, site, remainder->scratch[site],
                            gradients + 3 * (site - first));
        }
    PetscCall(PetscFree(gradients));
    PetscFunctionReturn(PETSC_SUCCESS);
}

/* The potential on the kept part of a sphere's surface, which every rank gets. */
typedef struct {
    const Ball *ball;
    int count;
    double *positions, *areas, *phi;
} Surface;

static void collect_ray(const double direction[3], double solid_angle, void *context) {
    Surface *surface = context;
    const Ball *ball = surface->ball;
    add_scaled(ball->centre, ball->radius, direction, surface->positions + 3 * surface->count);
    surface->areas[surface->count++] = solid_angle * square(ball->radius);
}

static PetscErrorCode surface_create(const Remainder *remainder, const Snapshot *u, int sphere,
                                     Surface *surface) {
    PetscFunctionBeginUser;
    const Grid *grid = remainder->grid;
    const Ball *ball = &grid->layout->scene.balls[sphere];
    const size_t rays = 1 + (size_t)rays_visit(ball, grid->axes, grid->resolution, 0, NULL, NULL);
    *surface = (Surface){.ball = ball};
    PetscCall(
        PetscMalloc3(3 * rays, &surface->positions, rays, &surface->areas, rays, &surface->phi));
    rays_visit(ball, grid->axes, grid->resolution, 0, collect_ray, surface);
    PetscCall(snapshot_sample(u, surface->count, surface->positions, surface->phi));
    for (int p = 0; p < surface->count; p++)
        surface->phi[p] += clouds_potential(remainder->clouds, surface->positions + 3 * p);
    PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode surface_destroy(Surface *surface) {
    return PetscFree3(surface->positions, surface->areas, surface->phi);
}

static PetscErrorCode add_surface(const Sums *sums, const Snapshot *u, int sphere) {
    PetscFunctionBeginUser;
    const Remainder *remainder = sums->remainder;
    const Profile own = orbital_contact(remainder->clouds->orbitals[sphere]);
    double *gradient = sums->gradients + 3 * sphere;
    int rank = 0, ranks = 1;
    Surface surface;
    PetscCallMPI(MPI_Comm_rank(remainder->ions.comm, &rank));
    PetscCallMPI(MPI_Comm_size(remainder->ions.comm, &ranks));
    PetscCall(surface_create(remainder, u, sphere, &surface));
    for (int p = rank; p < surface.count; p += ranks) {
        const double load = ion_term_local(&remainder->ions, surface.phi[p]).pressure -
                            own.pressure +
                            own.charge * (surface.phi[p] - sums->gauge - own.potential);
        double outward[3];
        add_scaled(surface.positions + 3 * p, -1, surface.ball->centre, outward);
        add_scaled(gradient, surface.areas[p] * load / surface.ball->radius, outward, gradient);
        *sums->stretch -= surface.areas[p] * surface.ball->radius * load;
    }
    PetscCall(surface_destroy(&surface));
    PetscFunctionReturn(PETSC_SUCCESS);
}

/* Of a sphere that is at least partly on the kept side of the mirrors. */
static PetscErrorCode find_state(const Remainder *remainder, const Snapshot *u, double excess,
                                 int index, SurfaceState *state) {
    PetscFunctionBeginUser;
    const Sphere *sphere = &remainder->clouds->cluster->spheres[index];
    const Orbital *orbital = remainder->clouds->orbitals[index];
    Surface surface;
    double area = 0, sum = 0;
    PetscCall(surface_create(remainder, u, index, &surface));
    for (int p = 0; p < surface.count; p++) {
        area += surface.areas[p];
        sum += surface.areas[p] * surface.phi[p];
    }
    PetscCall(surface_destroy(&surface));
    /* The solver's error follows from bounds on the sphere's capacity from below and above. */
    const double capacity = sphere->radius / orbital->electrolyte.bjerrum_length;
    const double most = 100 * capacity * (1 + sphere->radius / orbital->layer);
    state->potential = (Quantity){sum / area, sqrt(2 * excess / capacity)};
    state->charge.error = sqrt(2 * excess * most) + orbital->relative_error * fabs(orbital->charge);
    PetscCall(surfaces_charge(&remainder->surfaces, index, remainder->phi, &state->charge.value));
    if (sphere->surface == FIXED_POTENTIAL)
        state->potential = (Quantity){sphere->potential, 0};
    if (sphere->surface == FIXED_CHARGE)
        state->charge.error = 0;
    PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode ionic_surface_states(const Remainder *remainder, const Snapshot *u, double excess,
                                    SurfaceState *states) {
    PetscFunctionBeginUser;
    const Cluster *cluster = remainder->clouds->cluster;
    for (int pass = 0; pass < 2; pass++)
        for (int i = 0; i < cluster->count; i++) {
            double x[3];
            memcpy(x, cluster->spheres[i].centre, sizeof x);
            const int kept = cluster_mirror_image(cluster, grid_fold(remainder->grid, x), i);
            if (pass == 0 && kept == i)
                PetscCall(find_state(remainder, u, excess, i, &states[i]));
            if (pass == 1)
                states[i] = states[kept];
        }
    PetscFunctionReturn(PETSC_SUCCESS);
}

static void finish_forces(const Clouds *clouds, double *gradients, double noise, Force *forces) {
    const Cluster *cluster = clouds->cluster;
    for (int i = 0; i < cluster->count; i++)
        forces[i].error = noise / cluster->spheres[i].radius;
    for (const CloudPair *pair = clouds->pairs; pair < clouds->pairs + clouds->pair_count; pair++)
        for (int end = 0; end < 2; end++) {
            double *gradient = gradients + 3 * pair->spheres[end];
            const double slope = (end ? 1 : -1) * pair->slopes[end].value;
            add_scaled(gradient, slope / norm(pair->offset), pair->offset, gradient);
            forces[pair->spheres[end]].error += pair->slopes[end].error;
        }
    for (int n = 0; n < 3 * cluster->count; n++)
        gradients[n] = -gradients[n];
    for (int i = 0; i < cluster->count; i++) {
        bool free = true;
        cluster_symmetrise(cluster, gradients, i, forces[i].value, &free);
        forces[i].error *= free;
    }
}

static Quantity finish_pressure(const Remainder *remainder, double stretch, double noise) {
    const Clouds *clouds = remainder->clouds;
    Quantity sum = {stretch - remainder->grid->copies * remainder->field_energy, noise};
    for (const CloudPair *pair = clouds->pairs; pair < clouds->pairs + clouds->pair_count; pair++) {
        sum.value += norm(pair->offset) * pair->slopes[0].value;
        sum.error += norm(pair->offset) * pair->slopes[0].error;
    }
    for (int i = 0; i < clouds->cluster->count; i++) {
        const Orbital *orbital = clouds->orbitals[i];
        sum.value += orbital->self_virial - 3 * sphere_volume(&clouds->cluster->spheres[i]) *
                                                orbital_contact(orbital).pressure;
        sum.error += orbital->relative_error * fabs(orbital->self_virial);
    }
    /* The ions' mean densities refer to the quadrature's free volume. */
    const IonTerm *ions = &remainder->ions;
    const double ideal = ion_term_ideal_pressure(ions) * ions->volume * remainder->grid->copies /
                         clouds->cluster->free_volume;
    const double volume = box_volume(clouds->cluster->box);
    return (Quantity){ideal - sum.value / (3 * volume), sum.error / (3 * volume)};
}

PetscErrorCode ionic_derivatives(Remainder *remainder, Vec nodal, const Snapshot *u, double excess,
                                 Force *forces, Quantity *pressure) {
    PetscFunctionBeginUser;
    const Clouds *clouds = remainder->clouds;
    const Grid *grid = remainder->grid;
    const int spheres = clouds->cluster->count, count = 3 * spheres + 1;
    Sums sums = {.remainder = remainder, .gauge = find_gauge(remainder)};
    PetscCall(PetscCalloc2(count, &sums.gradients, clouds->neighbours.most, &sums.profiles));
    sums.stretch = sums.gradients + count - 1;
    for (size_t site = 0; site < grid_first_probe_site(grid); site++)
        add_site(&sums, site);
    if (remainder->surfaces.any)
        PetscCall(add_probes(&sums, nodal));
    for (int i = 0; i < spheres; i++)
        PetscCall(add_surface(&sums, u, i));
    for (int n = 0; n < count; n++)
        sums.gradients[n] *= grid->copies;
    PetscCallMPI(
        MPI_Allreduce(MPI_IN_PLACE, sums.gradients, count, MPI_DOUBLE, MPI_SUM, grid->team->comm));

    /* A derivative is off by the first power of the solution's error, and the energy by the second.
     */
    const double scale = remainder->energy_scale;
    const double noise = sqrt(excess * scale) + 10 * DBL_EPSILON * scale;
    if (pressure)
        *pressure = finish_pressure(remainder, *sums.stretch, noise);
    if (forces)
        finish_forces(clouds, sums.gradients, noise, forces);
    PetscCall(PetscFree2(sums.gradients, sums.profiles));
    PetscFunctionReturn(PETSC_SUCCESS);
}
