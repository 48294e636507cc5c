#include "functional/ionic/surfaces.h"

#include "model/vector.h"
#include "theory/surface.h"

#include <float.h>

/* The penalty over the stiffness of the fields around a surface. The multipliers' error falls by
 * about this factor with each update, and the iterations grow with its root. */
static const double first_penalty_ratio = 15, most_penalty_ratio = 2000;

/* One sphere's share of the arrays. */
typedef struct {
    const Sphere *sphere;
    const Orbital *orbital;
    const Probe *probe;
    size_t modes;     /* 0 if it is absent or has no probe */
    double potential; /* its orbital's on the surface, with the offset */
    double coupling, penalty_ratio;
    double trust; /* 1 less the softening */
    double *moments, *loads, *multipliers, *bends;
} Part;

/* Where the layer is thin, the cells on the cap are so fine that the grid can all but make a kink
 * mode itself. The Hessian would then be nearly singular, and would magnify the grid's errors. So
 * such a sphere is softened from the start, as surfaces_soften describes. This much keeps a
 * triangle's coarsest grid convex at kappa a = 30, and the high power spares the fine grids. */
static double least_softening(const Surfaces *surfaces, int i) {
    return layer_is_thin(surfaces->clouds->orbitals[i])
               ? 0.2 * pow(COARSEST_RESOLUTION / surfaces->grid->resolution, 4)
               : 0;
}

static Part part_of(const Surfaces *surfaces, int i) {
    const Clouds *clouds = surfaces->clouds;
    const size_t start = surfaces->starts[i];
    return (Part){.sphere = &clouds->cluster->spheres[i],
                  .orbital = clouds->orbitals[i],
                  .probe = &surfaces->grid->probes[i],
                  .modes = surfaces->starts[i + 1] - start,
                  .potential = clouds->offset + clouds->orbitals[i]->surface_potential,
                  .coupling = electrolyte_coupling(&clouds->electrolyte),
                  .penalty_ratio = surfaces->penalty_ratio,
                  .trust = 1 - fmax(surfaces->softening, least_softening(surfaces, i)),
                  .moments = surfaces->moments + MOMENT_KINDS * start,
                  .loads = surfaces->loads + MOMENT_KINDS * start,
                  .multipliers = surfaces->multipliers + start,
                  .bends = surfaces->bends + start};
}

static int sphere_count(const Surfaces *surfaces) {
    return surfaces->clouds->cluster->count;
}

/* A narrow gap is a capacitor, which is stiffer than the field around a sphere alone by a / width,
 * for modes of a degree near sqrt(a / width). The penalty may rise until it is as far above that.
 */
static double sufficient_penalty_ratio(const Layout *layout) {
    double stiffest = 1;
    for (const Gap *gap = layout->gaps; gap < layout->gaps + layout->gap_count; gap++)
        for (int side = 0; side < 2; side++) {
            const Ball *ball = &layout->scene.balls[gap->balls[side]];
            const double narrowness = ball->radius / fmax(gap->width, DBL_EPSILON * ball->radius);
            stiffest =
                fmax(stiffest, narrowness / (2 * sqrt(narrowness) + ball->radius / ball->layer));
        }
    return fmin(first_penalty_ratio * stiffest, most_penalty_ratio);
}

PetscErrorCode surfaces_create(const Clouds *clouds, const Grid *grid, Subset subset,
                               Surfaces *surfaces) {
    PetscFunctionBeginUser;
    const int count = clouds->cluster->count;
    *surfaces = (Surfaces){.clouds = clouds,
                           .grid = grid,
                           .penalty_ratio = first_penalty_ratio,
                           .most_penalty_ratio = sufficient_penalty_ratio(grid->layout)};
    PetscCall(PetscCalloc1(count + 1, &surfaces->starts));
    for (int i = 0; i < count; i++) {
        const int modes = subset_has(subset, i) ? grid->probes[i].mode_count : 0;
        surfaces->starts[i + 1] = surfaces->starts[i] + modes;
        surfaces->any = surfaces->any || modes > 0;
        surfaces->in_hessian =
            surfaces->in_hessian || (modes > 0 && sphere_has_kink(&clouds->cluster->spheres[i]));
    }
    const size_t total = surfaces->starts[count] + 1;
    PetscCall(PetscCalloc4(MOMENT_KINDS * total, &surfaces->moments, MOMENT_KINDS * total,
                           &surfaces->loads, total, &surfaces->multipliers, total,
                           &surfaces->bends));
    PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode surfaces_destroy(Surfaces *surfaces) {
    PetscFunctionBeginUser;
    surfaces->any = surfaces->in_hessian = false;
    PetscCall(PetscFree(surfaces->starts));
    PetscCall(
        PetscFree4(surfaces->moments, surfaces->loads, surfaces->multipliers, surfaces->bends));
    PetscFunctionReturn(PETSC_SUCCESS);
}

/* The term k (e + multiplier / penalty)^2 / 2 - multiplier^2 / (2 penalty) in a surface moment e.
 * The penalty is infinite where the true stiffness needs no cap. */
typedef struct {
    double stiffness, penalty;
} Spring;

static Spring spring_of(const Part *part, int l) {
    const double a = part->sphere->radius, unit = a / part->coupling;
    const double penalty = part->penalty_ratio * unit * (2 * l + 1 + a / part->orbital->layer);
    if (part->sphere->surface == FIXED_POTENTIAL)
        return (Spring){penalty, penalty};
    const double stiffness = fmax(part->sphere->contrast, -part->trust) * l * unit;
    return stiffness > penalty ? (Spring){stiffness * penalty / (stiffness + penalty), penalty}
                               : (Spring){stiffness, INFINITY};
}

/* The spring's force, which is also the next multiplier. */
static double spring_force(const Part *part, size_t k) {
    const Harmonic mode = part->probe->modes[k];
    const Spring spring = spring_of(part, mode.l);
    const bool pinned = mode.l == 0 && part->sphere->surface == FIXED_POTENTIAL;
    const double rest = pinned ? sqrt(4 * M_PI) * (part->sphere->potential - part->potential) : 0;
    return spring.stiffness * (part->moments[k] - rest + part->multipliers[k] / spring.penalty);
}

static double kink_amplitude(const Part *part, size_t k, const ModeProducts *products) {
    if (!sphere_has_kink(part->sphere))
        return 0;
    return -part->trust *
           (part->moments[MOMENT_KINK * part->modes + k] + part->bends[k] * products->mixed) /
           products->kink;
}

/* Sets the loads, which are the derivatives by the moments. Returns the energy. */
static double load_moments(const Part *part) {
    double energy = 0;
    for (size_t k = 0; k < part->modes; k++) {
        const int l = part->probe->modes[k].l;
        const ModeProducts products = mode_products(l, part->sphere->radius);
        const Spring spring = spring_of(part, l);
        const double force = spring_force(part, k), bend = part->bends[k];
        const double kink = kink_amplitude(part, k, &products);
        energy += (spring.stiffness != 0 ? square(force) / (2 * spring.stiffness) : 0) -
                  square(part->multipliers[k]) / (2 * spring.penalty);
        energy +=
            (bend * (part->moments[MOMENT_BEND * part->modes + k] + bend * products.bend / 2) -
             square(kink) * products.kink / (2 * part->trust)) /
            part->coupling;
        part->loads[k] = part->probe->share * force;
        part->loads[MOMENT_KINK * part->modes + k] = part->probe->share * kink / part->coupling;
        part->loads[MOMENT_BEND * part->modes + k] = part->probe->share * bend / part->coupling;
    }
    return part->probe->share * energy;
}

/* The share of the sphere's area that a site of its probe stands for; 0 below the surface. */
static double area_share(const Probe *probe, int site) {
    const int slot = probe->slots[site];
    return slot < probe->ray_count ? probe->solid_angles[slot] / (4 * M_PI) : 0;
}

static const KnownContact *known_at(const Surfaces *surfaces, size_t site) {
    return surfaces->known ? &surfaces->known[site - grid_first_probe_site(surfaces->grid)] : NULL;
}

static double regulate(const Surfaces *surfaces, const Part *part, const double *phi,
                       double *slopes, double *curvatures) {
    const Probe *probe = part->probe;
    const double pH = part->orbital->electrolyte.pH;
    const KnownContact alone = {.charge = part->orbital->charge,
                                .energy = site_response(part->sphere, pH, part->potential).energy};
    double energy = 0;
    for (int i = 0; i < probe->site_count && area_share(probe, i) > 0; i++) {
        const size_t site = probe->first_site + i;
        const KnownContact *known = surfaces->known ? known_at(surfaces, site) : &alone;
        const double weight = probe->share * area_share(probe, i);
        const SiteResponse sites = site_response(part->sphere, pH, phi[site] + known->shift);
        energy +=
            weight * (known->energy - sites.energy + known->charge * (phi[site] - part->potential));
        slopes[site] += weight * (known->charge - sites.charge);
        curvatures[site] += weight * sites.capacity;
    }
    return energy;
}

/* Into `moments`, which has the layout of the surfaces' own. */
static PetscErrorCode analyse(const Surfaces *surfaces, const double *values, bool less_own,
                              double *moments) {
    PetscFunctionBeginUser;
    for (int i = 0; i < sphere_count(surfaces); i++) {
        const Part part = part_of(surfaces, i);
        if (part.modes > 0)
            probe_analyse(part.probe, values + part.probe->first_site,
                          less_own ? part.potential : 0,
                          moments + MOMENT_KINDS * surfaces->starts[i]);
    }
    PetscCallMPI(MPI_Allreduce(MPI_IN_PLACE, moments,
                               (int)(MOMENT_KINDS * surfaces->starts[sphere_count(surfaces)]),
                               MPI_DOUBLE, MPI_SUM, surfaces->grid->team->comm));
    PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode surfaces_evaluate(Surfaces *surfaces, const double *phi, long double *energy,
                                 double *slopes, double *curvatures) {
    PetscFunctionBeginUser;
    if (!surfaces->any)
        PetscFunctionReturn(PETSC_SUCCESS);
    int rank = 0;
    PetscCallMPI(MPI_Comm_rank(surfaces->grid->team->comm, &rank));
    PetscCall(analyse(surfaces, phi, true, surfaces->moments));
    for (int i = 0; i < sphere_count(surfaces); i++) {
        const Part part = part_of(surfaces, i);
        if (part.modes == 0)
            continue;
        const double of_moments = load_moments(&part);
        *energy += rank == 0 ? of_moments : 0;
        probe_synthesise(part.probe, part.loads, slopes + part.probe->first_site);
        if (part.sphere->surface == REGULATING)
            *energy += regulate(surfaces, &part, phi, slopes, curvatures);
    }
    PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode surfaces_apply(Surfaces *surfaces, double *values) {
    PetscFunctionBeginUser;
    PetscCall(analyse(surfaces, values, false, surfaces->loads));
    const size_t first = grid_first_probe_site(surfaces->grid);
    PetscCall(PetscArrayzero(values + first, surfaces->grid->site_count - first));
    for (int i = 0; i < sphere_count(surfaces); i++) {
        const Part part = part_of(surfaces, i);
        if (part.modes == 0 || !sphere_has_kink(part.sphere))
            continue;
        for (size_t k = 0; k < part.modes; k++) {
            const int l = part.probe->modes[k].l;
            part.loads[k] *= part.probe->share * spring_of(&part, l).stiffness;
            part.loads[MOMENT_KINK * part.modes + k] *=
                -part.trust * part.probe->share /
                (part.coupling * mode_products(l, part.sphere->radius).kink);
            part.loads[MOMENT_BEND * part.modes + k] = 0;
        }
        probe_synthesise(part.probe, part.loads, values + part.probe->first_site);
    }
    PetscFunctionReturn(PETSC_SUCCESS);
}

/* A term that is diagonal in the moments is local on the surface only if it is the same for all
 * degrees. Here a third of the highest degree stands for them all. */
void surfaces_add_springs(const Surfaces *surfaces, double *curvatures) {
    for (int i = 0; i < sphere_count(surfaces); i++) {
        const Part part = part_of(surfaces, i);
        if (part.modes == 0)
            continue;
        const double stiffness = fmax(spring_of(&part, part.probe->degree / 3).stiffness, 0);
        for (int n = 0; n < part.probe->site_count; n++)
            curvatures[part.probe->first_site + n] +=
                4 * M_PI * part.probe->share * area_share(part.probe, n) * stiffness;
    }
}

/* A layer thinner than the cells acts on the grid with less than its contact value, so the jump is
 * damped there. `known` is the ions' charge that the known terms have there. */
static Jump jump_from(const Surfaces *surfaces, int sphere, const IonTerm *ions,
                      const double position[3], double phi, double known) {
    const Clouds *clouds = surfaces->clouds;
    const Orbital *orbital = clouds->orbitals[sphere];
    const IonResponse local = ion_term_local(ions, phi);
    double normal[3], spacing_squared = 0;
    box_offset(clouds->cluster->box, clouds->cluster->spheres[sphere].centre, position, normal);
    for (int k = 0; k < 3; k++)
        spacing_squared += square(normal[k] / orbital->radius *
                                  axis_spacing(&surfaces->grid->axes[k], position[k]));
    const double thinness =
        spacing_squared * electrolyte_coupling(&clouds->electrolyte) * local.curvature;
    return (Jump){(local.charge - known) / (1 + thinness / 2), sqrt(spacing_squared)};
}

Jump surfaces_jump(const Surfaces *surfaces, int sphere, const IonTerm *ions,
                   const double position[3], double phi) {
    return jump_from(surfaces, sphere, ions, position, phi,
                     orbital_contact(surfaces->clouds->orbitals[sphere]).charge);
}

/* A bend mode reaches far deeper than a thin layer does, and grows as (kappa a)^2. The grid would
 * have to cancel nearly all of it, and errs more in that than it would without. */
bool surfaces_have_bends(const Surfaces *surfaces, int sphere) {
    return surfaces->grid->layout->scene.balls[sphere].probed &&
           !layer_is_thin(surfaces->clouds->orbitals[sphere]);
}

double surfaces_mean_potential(const Surfaces *surfaces, int sphere) {
    const Cluster *cluster = surfaces->clouds->cluster;
    if (cluster->spheres[sphere].surface == FIXED_POTENTIAL)
        return cluster->spheres[sphere].potential;
    double centre[3];
    memcpy(centre, cluster->spheres[sphere].centre, sizeof centre);
    const Part part =
        part_of(surfaces, cluster_mirror_image(cluster, grid_fold(surfaces->grid, centre), sphere));
    return part.potential + part.moments[0] / sqrt(4 * M_PI);
}

PetscErrorCode surfaces_set_bends(Surfaces *surfaces, const IonTerm *ions, const double *phi,
                                  double *scratch) {
    PetscFunctionBeginUser;
    for (int i = 0; i < sphere_count(surfaces); i++) {
        const Part part = part_of(surfaces, i);
        for (int n = 0; part.modes > 0 && n < part.probe->site_count; n++) {
            const size_t site = part.probe->first_site + n;
            scratch[site] = 0;
            if (area_share(part.probe, n) == 0 || !surfaces_have_bends(surfaces, i))
                continue;
            double x[3];
            grid_site_position(surfaces->grid, site, x);
            const KnownContact *known = known_at(surfaces, site);
            scratch[site] =
                known
                    ? jump_from(surfaces, i, ions, x, phi[site] + known->shift, known->ions).charge
                    : surfaces_jump(surfaces, i, ions, x, phi[site]).charge;
        }
    }
    PetscCall(analyse(surfaces, scratch, false, surfaces->loads));
    for (int i = 0; i < sphere_count(surfaces); i++) {
        const Part part = part_of(surfaces, i);
        for (size_t k = 0; k < part.modes; k++)
            part.bends[k] = -part.coupling * square(part.sphere->radius) * part.loads[k];
    }
    PetscFunctionReturn(PETSC_SUCCESS);
}

double surfaces_multiplier_gap(const Surfaces *surfaces) {
    double gap = 0;
    for (int i = 0; i < sphere_count(surfaces); i++) {
        const Part part = part_of(surfaces, i);
        for (size_t k = 0; k < part.modes; k++)
            gap += part.probe->share * square(spring_force(&part, k) - part.multipliers[k]) /
                   spring_of(&part, part.probe->modes[k].l).penalty;
    }
    /* The next update gains half of this, and those after it less, unless a narrow gap is stiffer
     * than the penalty. */
    return 5 * gap;
}

bool surfaces_penalty_suffices(const Surfaces *surfaces) {
    return surfaces->penalty_ratio >= surfaces->most_penalty_ratio;
}

void surfaces_update_multipliers(Surfaces *surfaces, bool slow) {
    for (int i = 0; i < sphere_count(surfaces); i++) {
        const Part part = part_of(surfaces, i);
        for (size_t k = 0; k < part.modes; k++)
            if (isfinite(spring_of(&part, part.probe->modes[k].l).penalty))
                part.multipliers[k] = spring_force(&part, k);
    }
    if (slow)
        surfaces->penalty_ratio = fmin(4 * surfaces->penalty_ratio, surfaces->most_penalty_ratio);
}

bool surfaces_soften(Surfaces *surfaces) {
    const double least = 0.02 * pow(COARSEST_RESOLUTION / surfaces->grid->resolution, 3);
    const size_t total = surfaces->starts[sphere_count(surfaces)];
    surfaces->softening = fmax(least, 3 * surfaces->softening);
    /* It would be no change to ask for what a sphere has had from the start. */
    for (int i = 0; i < sphere_count(surfaces); i++)
        while (part_of(surfaces, i).modes > 0 &&
               surfaces->softening <= least_softening(surfaces, i))
            surfaces->softening *= 3;
    memset(surfaces->multipliers, 0, total * sizeof(double));
    memset(surfaces->bends, 0, total * sizeof(double));
    return surfaces->softening < 30 * least;
}

static void harmonics_toward(const Part *part, const double offset[3], double *values) {
    double direction[3] = {offset[0], offset[1], norm(offset) > 0 ? offset[2] : 1};
    normalise(direction);
    probe_harmonics(part->probe, direction, values);
}

double surfaces_mode_potential(const Surfaces *surfaces, int sphere, const double offset[3],
                               double *work) {
    const Part part = part_of(surfaces, sphere);
    if (part.modes == 0)
        return 0;
    harmonics_toward(&part, offset, work);
    double sum = 0, kink = 0, bend = 0;
    ModeProducts products = {1, 0, 0};
    for (size_t k = 0; k < part.modes; k++) {
        const int l = part.probe->modes[k].l;
        if (k == 0 || l != part.probe->modes[k - 1].l) {
            mode_profiles(l, norm(offset) / part.sphere->radius, &kink, &bend);
            products = mode_products(l, part.sphere->radius);
        }
        sum += work[k] * (kink * kink_amplitude(&part, k, &products) + bend * part.bends[k]);
    }
    return sum;
}

double surfaces_local_charge(const Surfaces *surfaces, int sphere, const double offset[3],
                             double phi, double *work) {
    const Part part = part_of(surfaces, sphere);
    if (part.sphere->surface == REGULATING)
        return site_response(part.sphere, part.orbital->electrolyte.pH, phi).charge;
    double charge = part.orbital->charge;
    if (part.sphere->surface == FIXED_POTENTIAL) {
        harmonics_toward(&part, offset, work);
        for (size_t k = 0; k < part.modes; k++)
            charge -= 4 * M_PI * work[k] * spring_force(&part, k);
    }
    return charge;
}

PetscErrorCode surfaces_charge(const Surfaces *surfaces, int sphere, const double *phi,
                               double *charge) {
    PetscFunctionBeginUser;
    const Part part = part_of(surfaces, sphere);
    *charge = 0;
    if (part.sphere->surface == REGULATING) {
        for (int i = 0; i < part.probe->site_count && area_share(part.probe, i) > 0; i++)
            *charge += area_share(part.probe, i) *
                       (site_response(part.sphere, part.orbital->electrolyte.pH,
                                      phi[part.probe->first_site + i])
                            .charge -
                        part.orbital->charge);
        PetscCallMPI(MPI_Allreduce(MPI_IN_PLACE, charge, 1, MPI_DOUBLE, MPI_SUM,
                                   surfaces->grid->team->comm));
    }
    if (part.sphere->surface == FIXED_POTENTIAL)
        *charge = -sqrt(4 * M_PI) * spring_force(&part, 0);
    *charge += part.orbital->charge;
    PetscFunctionReturn(PETSC_SUCCESS);
}
