#include "functional/ionic/unseen.h"

#include "grid/operators.h"
#include "grid/quadrature.h"
#include "grid/rays.h"
#include "grid/sight.h"
#include "model/vector.h"
#include "theory/surface.h"

#include <float.h>

typedef struct {
    const Remainder *remainder;
    Subset subset;
    const double *u; /* with ghosts */
} State;

/* False if the position is another rank's. */
static bool potential_at(const State *state, const double position[3], double *phi) {
    const Remainder *remainder = state->remainder;
    Spot spot;
    if (!grid_locate(remainder->grid, position, &spot))
        return false;
    const Clouds *clouds = remainder->clouds;
    double x[3] = {position[0], position[1], position[2]};
    int count = 0;
    const Neighbour *first = neighbours_at(&clouds->neighbours, x, &count);
    *phi = clouds->offset + grid_value_at(remainder->grid, state->u, &spot);
    for (const Neighbour *near = first; near < first + count; near++)
        if (subset_has(state->subset, near->sphere))
            *phi += orbital_potential(clouds->orbitals[near->sphere], distance(x, near->centre));
    return true;
}

/* What this rank's part of the surfaces loses. */
typedef struct {
    const State *state;
    int sphere;
    double *energy;
    double *moments; /* three for each sphere: the energy times the direction in which it is lost */
} Jumps;

/* A step rho in the charge has the Fourier transform rho / k, and a grid of spacing h loses the
 * energy of its short waves. For each area that is 4 pi lambda rho^2 h^3 / 2 times the integral of
 * (1 / k^2 - S^2 / K) / (2 pi k^2), where S and K are the transforms of the interpolation and of
 * the difference stencil at unit spacing. */
static void add_jump(const double direction[3], double solid_angle, void *context) {
    const double integral_over_waves = 0.0086;
    const Jumps *jumps = context;
    const Remainder *remainder = jumps->state->remainder;
    const Ball *ball = &remainder->grid->layout->scene.balls[jumps->sphere];
    double x[3], phi = 0;
    add_scaled(ball->centre, ball->radius, direction, x);
    if (!potential_at(jumps->state, x, &phi))
        return;
    const Jump jump = surfaces_jump(&remainder->surfaces, jumps->sphere, &remainder->ions, x, phi);
    const double area = remainder->grid->copies * solid_angle * square(ball->radius);
    const double energy = area * electrolyte_coupling(&remainder->clouds->electrolyte) / 2 *
                          integral_over_waves * square(jump.charge * jump.spacing) * jump.spacing;
    double *moment = jumps->moments + 3 * jumps->sphere;
    *jumps->energy += energy;
    add_scaled(moment, energy, direction, moment);
}

static void add_jumps(Jumps jumps) {
    const Remainder *remainder = jumps.state->remainder;
    const Grid *grid = remainder->grid;
    for (; jumps.sphere < remainder->clouds->cluster->count; jumps.sphere++) {
        const Ball *ball = &grid->layout->scene.balls[jumps.sphere];
        if (subset_has(jumps.state->subset, jumps.sphere) &&
            !surfaces_have_bends(&remainder->surfaces, jumps.sphere) &&
            quadrature_may_hold(grid->layout, grid->axes, &grid->block, ball->centre, ball->radius))
            rays_visit(ball, grid->axes, grid->resolution, 0, add_jump, &jumps);
    }
}

/* A jump comes from a neighbour's cloud, so its energy falls as exp(-2 kappa r) as the two part.
 * The neighbour's surface loses as much again. A force that symmetry makes zero has no error. */
static void finish_forces(const Clouds *clouds, const double *moments, UnseenAtSphere *spheres) {
    for (int i = 0; i < clouds->cluster->count; i++) {
        double moment[3];
        bool free = true;
        cluster_symmetrise(clouds->cluster, moments, i, moment, &free);
        spheres[i].force =
            free ? spheres[i].force + 4 * clouds->orbitals[i]->kappa * norm(moment) : 0;
    }
}

/* Two flat surfaces at a small distance H have an energy strength / (H + slip) for each area, in
 * size. The slip is the width below which the surfaces give way, and the energy stops growing. */
typedef struct {
    double strength, slip;
} Film;

/* A surface answers a wave of potential with a charge of this times the potential over 4 pi lambda.
 * `ratio` is the permittivity ratio that counts. */
static double admittance(const Clouds *clouds, int index, double ratio, double wavenumber,
                         double phi) {
    const Sphere *sphere = &clouds->cluster->spheres[index];
    if (sphere->surface == FIXED_POTENTIAL)
        return INFINITY;
    const double capacity = sphere->surface == REGULATING
                                ? site_response(sphere, clouds->electrolyte.pH, phi).capacity
                                : 0;
    return fmax(ratio, 0) * wavenumber +
           capacity * clouds->electrolyte.bjerrum_length / square(sphere->radius);
}

/* Surfaces that hold their potentials make a capacitor, in series with their own admittances. Only
 * a permittivity above the solvent's draws the field in. The waves that count are as long as the
 * patch where the gap is as wide as the slip, and the iteration finds the two together. */
static Film capacitor(const Clouds *clouds, const Gap *gap, const double potentials[2]) {
    Film film = {square(potentials[0] - potentials[1]) /
                     (2 * electrolyte_coupling(&clouds->electrolyte)),
                 gap->radius};
    for (int step = 0; step < 10 && film.slip > 0 && isfinite(film.slip); step++) {
        const double wavenumber = 1 / sqrt(gap->radius * (gap->width + film.slip));
        film.slip = 0;
        for (int side = 0; side < 2; side++) {
            const int index = gap->balls[side];
            film.slip += 1 / admittance(clouds, index, clouds->cluster->spheres[index].contrast,
                                        wavenumber, potentials[side]);
        }
    }
    return film;
}

/* Surfaces that hold their charges and keep the field out leave the ions in the gap to balance
 * them. The grid finds those ions spread over the width that it sees. The field escapes into the
 * spheres, and along the gap as it would through an admittance of 1 / radius. */
static Film trap(const Remainder *remainder, const Gap *gap, double phi, double seen) {
    const Clouds *clouds = remainder->clouds;
    const IonResponse ions = ion_term_local(&remainder->ions, phi);
    double escape = 1 / gap->radius;
    for (int side = 0; side < 2; side++) {
        const int index = gap->balls[side];
        escape += admittance(clouds, index, 1 + clouds->cluster->spheres[index].contrast,
                             1 / sqrt(gap->radius * seen), phi);
    }
    return (Film){square(ions.charge * seen) / (2 * ions.curvature),
                  escape / (electrolyte_coupling(&clouds->electrolyte) * ions.curvature)};
}

/* What the grid may miss in one gap. */
typedef struct {
    double energy, force;
    double charge;     /* that passes across it */
    double coarseness; /* how many times finer the grid would have to be, not to miss it */
} Miss;

/* Derjaguin's approximation sums the film over the rings of the gap. The grid has all of it, but as
 * if no ring were narrower than `seen`. Touching conductors would give infinity, so a width counts
 * as no less than its rounding error. */
static Miss miss_of_film(Film film, const Gap *gap, double seen) {
    const double width = fmax(gap->width + film.slip, DBL_EPSILON * gap->radius);
    if (!(width < seen && film.strength > 0))
        return (Miss){.energy = 0};
    /* A bar is the larger of this and the ladder's own, and twice the larger covers their sum. */
    const double safety = 2;
    const double scale = safety * 2 * M_PI * gap->radius * film.strength;
    return (Miss){.energy = scale * (log(seen / width) - 1 + width / seen),
                  .force = scale * (1 / width - 1 / seen),
                  .coarseness = sqrt(seen / width)};
}

/* Inside each sphere the grid must cancel the other's cloud, which falls as exp(-kappa z). In
 * pairs, crystals and chains with kappa h from 0.3 to 3, the share of a pair's force and energy
 * that is lost there stays below 0.02 (kappa h)^2. The ladder shows as much of that as sharp caps
 * would leave, and the rest counts here. The force is Derjaguin's, from the two clouds in the
 * middle. */
static Miss miss_of_layers(const Remainder *remainder, const Gap *gap) {
    const Clouds *clouds = remainder->clouds;
    const double kappa = clouds->orbitals[gap->balls[0]]->kappa;
    const double coarseness = sight_coarseness(remainder->grid->layout, remainder->grid->axes, gap);
    if (coarseness <= 1)
        return (Miss){.energy = 0};
    const double share = fmin(0.02 * square(SIGHT_WIDEST_SPACING) * (square(coarseness) - 1), 1);
    double force =
        share * 4 * M_PI * gap->radius * kappa / electrolyte_coupling(&clouds->electrolyte);
    for (int side = 0; side < 2; side++) {
        const Orbital *orbital = clouds->orbitals[gap->balls[side]];
        force *= fabs(orbital_potential(orbital, orbital->radius + gap->width / 2));
    }
    return (Miss){.energy = force / kappa, .force = force, .coarseness = coarseness};
}

static Miss sum_of(Miss a, Miss b) {
    return (Miss){a.energy + b.energy, a.force + b.force, a.charge + b.charge,
                  fmax(a.coarseness, b.coarseness)};
}

/* `phi` is the potential in the middle of the gap. */
static Miss miss_in_gap(const Remainder *remainder, const Gap *gap, double phi) {
    const Grid *grid = remainder->grid;
    const Miss layers = miss_of_layers(remainder, gap);
    if (!sight_can_trap(grid->layout, gap))
        return layers;
    const double seen = sight_least_width(grid->layout, grid->axes, grid->resolution, gap);
    const double potentials[2] = {surfaces_mean_potential(&remainder->surfaces, gap->balls[0]),
                                  surfaces_mean_potential(&remainder->surfaces, gap->balls[1])};
    Miss across = miss_of_film(capacitor(remainder->clouds, gap, potentials), gap, seen);
    /* A capacitor's energy is half its charge times its voltage. */
    if (across.energy > 0)
        across.charge = 2 * across.energy / fabs(potentials[0] - potentials[1]);
    return sum_of(sum_of(layers, across), miss_of_film(trap(remainder, gap, phi, seen), gap, seen));
}

/* The gaps of a sphere push it in different directions, so their forces add in quadrature. A charge
 * moves a sphere's potential most where it has no ions around it. */
static void add_to_spheres(const Clouds *clouds, const Gap *gap, Miss miss,
                           UnseenAtSphere *spheres) {
    for (int side = 0; side < 2; side++) {
        const Sphere *sphere = &clouds->cluster->spheres[gap->balls[side]];
        UnseenAtSphere *at = &spheres[gap->balls[side]];
        at->force = hypot(at->force, miss.force);
        if (sphere->surface != FIXED_CHARGE)
            at->charge += miss.charge;
        if (sphere->surface != FIXED_POTENTIAL)
            at->potential += miss.charge * clouds->electrolyte.bjerrum_length / sphere->radius;
    }
}

/* `potentials` has that in the middle of each gap that can trap the field. */
static void add_gaps(const Remainder *remainder, const Request *request, const double *potentials,
                     Unseen *unseen) {
    const Layout *layout = remainder->grid->layout;
    const Cluster *cluster = remainder->clouds->cluster;
    double largest_force = 0;
    for (int g = 0; g < layout->gap_count; g++) {
        const Gap *gap = &layout->gaps[g];
        if (!subset_has(request->subset, gap->balls[0]) ||
            !subset_has(request->subset, gap->balls[1]))
            continue;
        const Miss miss = miss_in_gap(remainder, gap, potentials[g]);
        const double apart = cluster->spheres[gap->balls[0]].radius + gap->width +
                             cluster->spheres[gap->balls[1]].radius;
        unseen->energy += miss.energy;
        if (request->pressure) /* by the virial theorem */
            unseen->pressure += miss.force * apart / (3 * box_volume(cluster->box));
        if (request->unseen)
            add_to_spheres(remainder->clouds, gap, miss, request->unseen);
        if (miss.force > largest_force) {
            largest_force = miss.force;
            unseen->gap = (UnseenGap){{gap->balls[0], gap->balls[1]},
                                      gap->width,
                                      remainder->grid->resolution * miss.coarseness};
        }
    }
}

PetscErrorCode ionic_unseen(const Remainder *remainder, Vec u, const Request *request,
                            Unseen *unseen) {
    PetscFunctionBeginUser;
    Grid *grid = remainder->grid;
    const Layout *layout = grid->layout;
    const int gaps = layout->gap_count, entries = gaps + 1 + 3 * layout->scene.ball_count;
    State state = {remainder, request->subset};
    double *sums = NULL; /* the potential in each gap, and then the jumps' energy and moments */
    PetscCall(PetscCalloc1(entries, &sums));
    const Jumps jumps = {&state, .energy = sums + gaps, .moments = sums + gaps + 1};
    PetscCall(grid_lend_values(grid, u, &state.u));
    for (int g = 0; g < gaps; g++)
        if (sight_can_trap(layout, &layout->gaps[g]))
            potential_at(&state, layout->gaps[g].middle, &sums[g]);
    add_jumps(jumps);
    PetscCall(grid_return_values(grid, &state.u));
    PetscCallMPI(MPI_Allreduce(MPI_IN_PLACE, sums, entries, MPI_DOUBLE, MPI_SUM, grid->team->comm));

    *unseen = (Unseen){.energy = *jumps.energy + remainder->locked};
    add_gaps(remainder, request, sums, unseen);
    if (request->unseen)
        finish_forces(remainder->clouds, jumps.moments, request->unseen);
    PetscCall(PetscFree(sums));
    PetscFunctionReturn(PETSC_SUCCESS);
}
