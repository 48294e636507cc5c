#include "grid/probe.h"

#include "grid/rays.h"
#include "model/vector.h"
#include "theory/gauss.h"

#include <gsl/gsl_sf_legendre.h>
#include <petscblaslapack.h>

/* The mode with laplacian -Y rho^l / a^2 is Y rho^l (1 - s) flat(l), and the kink mode is that less
 * Y rho^l (1 - s^2) steep(l). The bend mode is the first less blend(l) times the second. */
static double flat(int l) {
    return 0.5 / (2 * l + 3);
}

static double steep(int l) {
    return 0.25 / (2 * l + 5);
}

static double blend(int l) {
    return (2 * l + 5) / 2.;
}

void mode_profiles(int l, double rho, double *kink, double *bend) {
    const double s = rho * rho, power = pow(rho, l), first = power * (1 - s) * flat(l);
    *kink = first - power * (1 - s * s) * steep(l);
    *bend = first - blend(l) * *kink;
}

ModeProducts mode_products(int l, double radius) {
    /* Integrals of rho^(2 l + 2) (1 - s)^j for j = 1, 2 and 3. */
    const double one = 2. / ((2 * l + 3) * (2 * l + 5)), two = 4 * one / (2 * l + 7);
    const double three = 6 * two / (2 * l + 9);
    const double first = flat(l) * one, mixed = flat(l) * two;
    const double kink = mixed - steep(l) * (2 * two - three), b = blend(l);
    return (ModeProducts){radius * kink, radius * (mixed - b * kink),
                          radius * (first - 2 * b * mixed + b * b * kink)};
}

/* Without a kink the harmonics left out only lose their share of a small gain, so fewer will do. */
static int degree_at(const Ball *ball, double resolution) {
    return (int)ceil(ball->degree_scale *
                     (ball->kinked ? resolution : fmin(resolution, 2 * sqrt(resolution))));
}

/* The levels must be closer than the nodes, or the grid would see each as a sheet of charge. */
static const GaussRule *radial_rule(const Ball *ball, const Axis axes[3], double resolution) {
    const int steps = 32;
    double cells = 0; /* along a radius, where the grid is finest */
    for (int side = 0; side < 6; side++) {
        double sum = 0;
        for (int step = 0; step < steps; step++) {
            const double reach = (side % 2 ? -1 : 1) * ball->radius * (step + 0.5) / steps;
            sum += ball->radius / steps /
                   axis_spacing(&axes[side / 2], ball->centre[side / 2] + reach);
        }
        cells = fmax(cells, sum);
    }
    return gauss_rule(fmax(0.6 * ball->degree_scale * resolution, 1.3 * cells) + 5);
}

static bool lies_on_mirror(const Ball *ball, const Axis axes[3], int k) {
    return axes[k].mirrored && fabs(wrap(ball->centre[k], axes[k].period / 2)) < ball->radius / 4;
}

/* Returns their number, and stores them if given room. */
static int list_modes(const Ball *ball, const Axis axes[3], int degree, Harmonic *modes) {
    int count = 0;
    for (int l = 0; l <= degree; l++)
        for (int m = -l; m <= l; m++) {
            const bool odd[3] = {(abs(m) + (m < 0)) % 2, m < 0, (l + abs(m)) % 2};
            bool kept = true;
            for (int k = 0; k < 3; k++)
                kept = kept && !(odd[k] && lies_on_mirror(ball, axes, k));
            if (kept && modes)
                modes[count] = (Harmonic){l, m};
            count += kept;
        }
    return count;
}

static double count_rays(const Ball *ball, const Axis axes[3], double resolution) {
    return ball->probed
               ? rays_visit(ball, axes, resolution, 2 * degree_at(ball, resolution), NULL, NULL)
               : 0;
}

void probe_measure(const Ball *ball, const Axis axes[3], double resolution, double *points,
                   double *bytes) {
    const int degree = degree_at(ball, resolution);
    *points = *bytes = ball->probed && degree > MAX_DEGREE ? INFINITY : 0;
    if (!ball->probed || degree > MAX_DEGREE)
        return;
    const double rays = count_rays(ball, axes, resolution);
    *points = rays * (radial_rule(ball, axes, resolution)->order + 1);
    *bytes = sizeof(double) * (rays * list_modes(ball, axes, degree, NULL) + 2 * *points);
}

static void collect_ray(const double direction[3], double solid_angle, void *context) {
    Probe *probe = context;
    memcpy(probe->directions[probe->ray_count], direction, sizeof *probe->directions);
    probe->solid_angles[probe->ray_count++] = solid_angle / probe->share;
}

/* A harmonic function has no moment but the surface's, whatever the radial rule's error. */
static void fill_kernels(Probe *probe, const GaussRule *rule) {
    /* Evenly in the logarithm of the depth plus that of the finest cap, as the nodes are. */
    const double cap = 6 / square(probe->ball->degree_scale), span = log1p(1 / cap);
    probe->levels[0] = 1;
    for (int g = 0; g < rule->order; g++)
        probe->levels[g + 1] = 1 - cap * expm1(span * rule->points[g]);
    const size_t levels = probe->level_count, stride = levels * (probe->degree + 1);
    for (int l = 0; l <= probe->degree; l++) {
        double *surface = probe->kernels + l * levels, *kink = surface + stride;
        double *bend = kink + stride;
        surface[0] = 1;
        for (size_t g = 1; g < levels; g++) {
            const double rho = probe->levels[g], power = pow(rho, l), depth = 1 - rho * rho;
            const double weight = probe->ball->radius * rule->weights[g - 1] * span *
                                  (1 - rho + cap) * rho * rho * power;
            kink[g] = weight * depth;
            bend[g] = weight * (1 - blend(l) * depth);
            kink[0] -= kink[g] * power;
            bend[0] -= bend[g] * power;
        }
    }
}

PetscErrorCode probe_create(const Ball *ball, const Axis axes[3], double resolution, Probe *probe) {
    PetscFunctionBeginUser;
    const size_t rays = (size_t)count_rays(ball, axes, resolution);
    *probe = (Probe){.ball = ball, .share = 1};
    if (rays == 0)
        PetscFunctionReturn(PETSC_SUCCESS);
    const int degree = probe->degree = degree_at(ball, resolution);
    const GaussRule *rule = radial_rule(ball, axes, resolution);
    const size_t levels = probe->level_count = rule->order + 1;
    PetscCheck(degree <= MAX_DEGREE, PETSC_COMM_SELF, PETSC_ERR_SUP, "too many surface modes");
    for (int k = 0; k < 3; k++)
        probe->share /= lies_on_mirror(ball, axes, k) ? 2 : 1;
    probe->mode_count = list_modes(ball, axes, degree, NULL);
    PetscCall(PetscCalloc6(probe->mode_count, &probe->modes, rays, &probe->directions, rays,
                           &probe->solid_angles, levels, &probe->levels, rays * levels,
                           &probe->slots, MOMENT_KINDS * (degree + 1) * levels, &probe->kernels));
    list_modes(ball, axes, degree, probe->modes);
    rays_visit(ball, axes, resolution, 2 * degree, collect_ray, probe);
    fill_kernels(probe, rule);
    PetscFunctionReturn(PETSC_SUCCESS);
}

void probe_position(const Probe *probe, int slot, double position[3]) {
    add_scaled(probe->ball->centre, probe->ball->radius * probe->levels[slot / probe->ray_count],
               probe->directions[slot % probe->ray_count], position);
}

void probe_harmonics(const Probe *probe, const double direction[3], double *values) {
    double legendre[(MAX_DEGREE + 1) * (MAX_DEGREE + 2) / 2 + 2 * MAX_DEGREE + 2];
    double waves[2 * MAX_DEGREE + 1], *wave = waves + MAX_DEGREE;
    gsl_sf_legendre_array(GSL_SF_LEGENDRE_SPHARM, probe->degree, fmin(fmax(direction[2], -1), 1),
                          legendre);
    const double azimuth = atan2(direction[1], direction[0]);
    wave[0] = 1;
    for (int m = 1; m <= probe->degree; m++) {
        wave[m] = M_SQRT2 * cos(m * azimuth);
        wave[-m] = M_SQRT2 * sin(m * azimuth);
    }
    for (int k = 0; k < probe->mode_count; k++) {
        const Harmonic mode = probe->modes[k];
        values[k] = legendre[mode.l * (mode.l + 1) / 2 + abs(mode.m)] * wave[mode.m];
    }
}

PetscErrorCode probe_complete(Probe *probe) {
    PetscFunctionBeginUser;
    const size_t modes = probe->mode_count, rays = probe->ray_count;
    if (probe->site_count == 0)
        PetscFunctionReturn(PETSC_SUCCESS);
    PetscCall(PetscMalloc2(modes * rays, &probe->harmonics, (modes + rays) * probe->level_count,
                           &probe->work));
    for (size_t ray = 0; ray < rays; ray++)
        probe_harmonics(probe, probe->directions[ray], probe->harmonics + ray * modes);
    /* The rays' small error would give a constant moments with l > 0, and a canonical box, whose
     * energy must not depend on that constant, would have no minimum. So each mean is taken out. */
    double *sums = probe->work, whole = 0;
    PetscCall(PetscArrayzero(sums, modes));
    for (size_t ray = 0; ray < rays; ray++) {
        whole += probe->solid_angles[ray];
        for (size_t k = 1; k < modes; k++)
            sums[k] += probe->solid_angles[ray] * probe->harmonics[ray * modes + k];
    }
    for (size_t ray = 0; ray < rays; ray++)
        for (size_t k = 1; k < modes; k++)
            probe->harmonics[ray * modes + k] -= sums[k] / whole;
    PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode probe_destroy(Probe *probe) {
    PetscFunctionBeginUser;
    PetscCall(PetscFree6(probe->modes, probe->directions, probe->solid_angles, probe->levels,
                         probe->slots, probe->kernels));
    PetscCall(PetscFree2(probe->harmonics, probe->work));
    PetscFunctionReturn(PETSC_SUCCESS);
}

/* Between the work's two tables, on rays by level and on modes by level. */
static void transform(const Probe *probe, bool to_modes) {
    const PetscBLASInt modes = probe->mode_count, rays = probe->ray_count;
    const PetscBLASInt levels = probe->level_count;
    const double one = 1, zero = 0;
    double *on_rays = probe->work, *on_modes = on_rays + (size_t)rays * levels;
    if (to_modes)
        BLASgemm_("N", "N", &modes, &levels, &rays, &one, probe->harmonics, &modes, on_rays, &rays,
                  &zero, on_modes, &modes);
    else
        BLASgemm_("T", "N", &rays, &levels, &modes, &one, probe->harmonics, &modes, on_modes,
                  &modes, &zero, on_rays, &rays);
}

static const double *kernel_of(const Probe *probe, int kind, int mode) {
    return probe->kernels +
           (size_t)(kind * (probe->degree + 1) + probe->modes[mode].l) * probe->level_count;
}

void probe_analyse(const Probe *probe, const double *values, double constant, double *moments) {
    const size_t modes = probe->mode_count, slots = (size_t)probe->ray_count * probe->level_count;
    memset(moments, 0, MOMENT_KINDS * modes * sizeof *moments);
    if (probe->site_count == 0)
        return;
    memset(probe->work, 0, slots * sizeof(double));
    for (int i = 0; i < probe->site_count; i++)
        probe->work[probe->slots[i]] =
            (values[i] - constant) * probe->solid_angles[probe->slots[i] % probe->ray_count];
    transform(probe, true);
    for (int kind = 0; kind < MOMENT_KINDS; kind++)
        for (size_t k = 0; k < modes; k++) {
            const double *kernel = kernel_of(probe, kind, (int)k);
            for (int level = 0; level < probe->level_count; level++)
                moments[kind * modes + k] += kernel[level] * probe->work[slots + level * modes + k];
        }
}

void probe_synthesise(const Probe *probe, const double *moments, double *values) {
    const size_t modes = probe->mode_count, slots = (size_t)probe->ray_count * probe->level_count;
    if (probe->site_count == 0)
        return;
    memset(probe->work + slots, 0, modes * probe->level_count * sizeof(double));
    for (int kind = 0; kind < MOMENT_KINDS; kind++)
        for (size_t k = 0; k < modes; k++) {
            const double *kernel = kernel_of(probe, kind, (int)k);
            for (int level = 0; level < probe->level_count; level++)
                probe->work[slots + level * modes + k] += kernel[level] * moments[kind * modes + k];
        }
    transform(probe, false);
    for (int i = 0; i < probe->site_count; i++)
        values[i] +=
            probe->work[probe->slots[i]] * probe->solid_angles[probe->slots[i] % probe->ray_count];
}
