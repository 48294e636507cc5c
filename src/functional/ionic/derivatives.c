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
 */
#include "functional/ionic/derivatives.h"

#include "grid/rays.h"
#include "model/vector.h"

#include <float.h>

typedef struct {
    const Remainder *remainder;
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

typedef struct {
    const Ball *ball;
    int count;
    double *positions, *areas;
} Surface;

static void collect_ray(const double direction[3], double solid_angle, void *context) {
    Surface *surface = context;
    const Ball *ball = surface->ball;
    add_scaled(ball->centre, ball->radius, direction, surface->positions + 3 * surface->count);
    surface->areas[surface->count++] = solid_angle * square(ball->radius);
}

/* Every rank gets all of a surface's values, and takes its share of the points. */
static PetscErrorCode add_surface(const Sums *sums, const Snapshot *u, int sphere) {
    PetscFunctionBeginUser;
    const Remainder *remainder = sums->remainder;
    const Grid *grid = remainder->grid;
    const Profile own = orbital_contact(remainder->clouds->orbitals[sphere]);
    Surface surface = {.ball = &grid->layout->scene.balls[sphere]};
    const size_t rays = (size_t)rays_visit(surface.ball, grid->axes, grid->resolution, NULL, NULL);
    double *values = NULL, *gradient = sums->gradients + 3 * sphere;
    int rank = 0, ranks = 1;
    PetscCallMPI(MPI_Comm_rank(grid->team->comm, &rank));
    PetscCallMPI(MPI_Comm_size(grid->team->comm, &ranks));
    PetscCall(PetscMalloc3(3 * rays + 1, &surface.positions, rays + 1, &surface.areas, rays + 1,
                           &values));
    rays_visit(surface.ball, grid->axes, grid->resolution, collect_ray, &surface);
    PetscCall(snapshot_sample(u, surface.count, surface.positions, values));
    for (int p = rank; p < surface.count; p += ranks) {
        const double *x = surface.positions + 3 * p;
        const double phi = values[p] + clouds_potential(remainder->clouds, x);
        const double load = ion_term_local(&remainder->ions, phi).pressure - own.pressure +
                            own.charge * (phi - sums->gauge - own.potential);
        double outward[3];
        add_scaled(x, -1, surface.ball->centre, outward);
        add_scaled(gradient, surface.areas[p] * load / surface.ball->radius, outward, gradient);
        *sums->stretch -= surface.areas[p] * surface.ball->radius * load;
    }
    PetscCall(PetscFree3(surface.positions, surface.areas, values));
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

PetscErrorCode ionic_derivatives(const Remainder *remainder, const Snapshot *u, double excess,
                                 Force *forces, Quantity *pressure) {
    PetscFunctionBeginUser;
    const Clouds *clouds = remainder->clouds;
    const Grid *grid = remainder->grid;
    const int spheres = clouds->cluster->count, count = 3 * spheres + 1;
    Sums sums = {.remainder = remainder, .gauge = find_gauge(remainder)};
    PetscCall(PetscCalloc2(count, &sums.gradients, clouds->neighbours.most, &sums.profiles));
    sums.stretch = sums.gradients + count - 1;
    for (size_t site = 0; site < grid->site_count; site++)
        add_site(&sums, site);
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
