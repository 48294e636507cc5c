#include "functional/ionic/remainder.h"

#include "grid/events.h"
#include "grid/operators.h"
#include "grid/tiles.h"
#include "model/vector.h"

#include <float.h>

enum {
    MAX_ROUNDS = 200 /* of updating the multipliers */
};

/* Sums over the spheres so far, at the sites of a tile. Those after the first two count a sphere
 * only where the site is outside it. */
typedef struct {
    double total[BATCH], accessible[BATCH];
    double w[BATCH], sigma[BATCH], rho[BATCH], gross[BATCH]; /* the last of |rho| */
    double known[BATCH], overlap[BATCH];
} Superposition;

INLINE void superpose(const Orbital *orbital, int count, const double *r,
                      Superposition *restrict sums) {
    const double radius = orbital->radius, screening = orbital->screening;
    Profiles own;
    orbital_profiles(orbital, count, r, false, &own);
#pragma omp simd
    for (int i = 0; i < count; i++) {
        const double outside = r[i] > radius ? 1 : 0, w = outside * own.potential[i];
        const double sigma = own.charge[i] + screening * w / 2, size = fabs(own.charge[i]);
        sums->total[i] += own.potential[i];
        sums->accessible[i] *= outside;
        sums->known[i] += sigma * sums->w[i] + sums->sigma[i] * w - own.pressure[i];
        sums->overlap[i] += size * sums->w[i] + sums->gross[i] * w;
        sums->w[i] += w;
        sums->sigma[i] += sigma;
        sums->gross[i] += size;
        sums->rho[i] += own.charge[i];
    }
}

/* Leaves the weighted sum of the |rho_i| in the scratch. Returns what the sum over i != j would
 * gain if each rho_i gained |rho_i|. */
HOT_LOOP static double fill_tile(const Tile *tile, Subset subset, Remainder *remainder) {
    const Clouds *clouds = remainder->clouds;
    Superposition sums = {.total = {0}};
    for (int i = 0; i < BATCH; i++)
        sums.accessible[i] = 1;
    for (Nearby near = centres_within(&clouds->centres, tile->low, tile->high, clouds->reach);
         nearby_next(&near);)
        if (subset_has(subset, near.sphere)) {
            double r[BATCH];
            tile_distances(tile, near.centre, r);
            superpose(clouds->orbitals[near.sphere], tile->count, r, &sums);
        }
    double known = 0, overlap = 0;
    for (int i = 0; i < tile->count; i++) {
        const size_t site = tile->sites[i];
        const double weight = remainder->grid->weights[site];
        remainder->orbitals[site] = clouds->offset + sums.total[i];
        remainder->free_volume[site] = weight * sums.accessible[i];
        remainder->cloud_charge[site] = weight * sums.rho[i];
        remainder->scratch[site] = weight * sums.gross[i];
        known += weight * sums.known[i];
        overlap += weight * sums.overlap[i];
    }
    remainder->constant += known;
    return overlap;
}

/* The quadrature leaves the clouds slightly short of neutral. A canonical R would then fall without
 * bound as a constant is added to u. The defect is made good where it arose, in the clouds. */
static PetscErrorCode neutralise(Remainder *remainder, double charge, double gross_overlap) {
    PetscFunctionBeginUser;
    const Grid *grid = remainder->grid;
    long double net = 0, gross = 0;
    for (size_t site = 0; site < grid->site_count; site++) {
        net += remainder->cloud_charge[site];
        gross += remainder->scratch[site];
    }
    double sums[2] = {(double)net, (double)gross};
    PetscCallMPI(MPI_Allreduce(MPI_IN_PLACE, sums, 2, MPI_DOUBLE, MPI_SUM, grid->team->comm));
    const double fraction = sums[1] > 0 ? -(charge + sums[0]) / sums[1] : 0;
    for (size_t site = 0; site < grid->site_count; site++)
        remainder->cloud_charge[site] += fraction * remainder->scratch[site];
    remainder->constant += fraction * gross_overlap;
    PetscFunctionReturn(PETSC_SUCCESS);
}

bool remainder_needs_multigrid(const Clouds *clouds) {
    /* A step is cheap on spheres without a kink, so up to this kappa a the fast inverse takes no
     * longer, and it needs less than half the memory. */
    const double break_even = 12;
    for (const Kind *kind = clouds->kinds; kind < clouds->kinds + clouds->kind_count; kind++)
        if (sphere_has_kink(&kind->sphere)
                ? layer_is_thin(&kind->orbital)
                : kind->orbital.kappa * kind->orbital.radius > break_even)
            return true;
    return false;
}

/* The sparse matrix has the true coefficients, but only their diagonal. In a cell that a surface
 * cuts, the nodes' values can cancel where the ions are, and the diagonal is then too stiff. For
 * cells of up to h = a / n, converged Lanczos iterations from kappa a = 10 to 1000 give a ratio
 * below 4 + 1.4 kappa h. */
static double sparse_stiffness_ratio(const Grid *grid, const Orbital *orbital) {
    return 8 + 2 * orbital->kappa * orbital->radius / grid->resolution;
}

/* The fast inverse screens everywhere with the mean densities, and the Hessian only where there
 * are ions. The slowest mode of a hole of radius b has a wavenumber of about 2 / b. In a box, ions
 * condensed on the spheres also thin out the rest. */
static double stiffness_ratio(const Clouds *clouds, const Orbital *orbital) {
    const Electrolyte *local = &clouds->local;
    const double bulk = electrolyte_response(local, 0).curvature;
    const bool depletes = electrolyte_response(local, orbital->surface_potential).curvature < bulk;
    const double hole = orbital->radius + (depletes ? orbital->range : 0);
    const double thinning = box_is_periodic(clouds->cluster->box)
                                ? fabs(orbital->charge) * local->bjerrum_length / orbital->radius
                                : 0;
    return 2 + square(orbital->kappa * hole / 2) + thinning;
}

static double field_factor(const Remainder *remainder) {
    return 1 / electrolyte_coupling(&remainder->clouds->electrolyte);
}

PetscErrorCode remainder_prepare_inverse(const Clouds *clouds, const Grid *grid,
                                         FastInverse *inverse) {
    PetscFunctionBeginUser;
    if (!remainder_needs_multigrid(clouds))
        CALL_LOGGED(EVENT_PRECONDITIONER_SETUP,
                    fast_inverse_create(grid, 1 / electrolyte_coupling(&clouds->local),
                                        electrolyte_kappa(&clouds->local), inverse));
    PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode remainder_create(const Clouds *clouds, Subset subset, Grid *grid,
                                FastInverse *inverse, Remainder *remainder) {
    PetscFunctionBeginUser;
    if (remainder_needs_multigrid(clouds))
        inverse = NULL;
    const Cluster *cluster = clouds->cluster;
    const size_t sites = grid->site_count;
    const double charge = clouds_charge(clouds, subset) / grid->copies;
    *remainder = (Remainder){.clouds = clouds,
                             .grid = grid,
                             .inverse = inverse,
                             .energy_scale = clouds_energy_scale(clouds, subset)};
    PetscCall(PetscMalloc6(sites, &remainder->orbitals, sites, &remainder->phi, sites,
                           &remainder->free_volume, sites, &remainder->cloud_charge, sites,
                           &remainder->curvature, sites, &remainder->scratch));
    double gross_overlap = 0;
    for (Tile tile = tiles_of(grid, sites); tile_next(&tile);)
        gross_overlap += fill_tile(&tile, subset, remainder);
    if (box_is_periodic(cluster->box))
        PetscCall(neutralise(remainder, charge, gross_overlap));

    IonTerm *ions = &remainder->ions;
    PetscCall(ion_term_create(grid->team->comm, sites, remainder->free_volume, &clouds->electrolyte,
                              cluster->free_volume / grid->copies, charge, ions));
    ion_term_include(ions, clouds->offset);
    for (int i = 0; i < cluster->count; i++)
        if (subset_has(subset, i)) {
            ion_term_include(ions, clouds->offset + clouds->orbitals[i]->surface_potential);
            remainder->stiffness_ratio =
                fmax(remainder->stiffness_ratio,
                     inverse ? stiffness_ratio(clouds, clouds->orbitals[i])
                             : sparse_stiffness_ratio(grid, clouds->orbitals[i]));
        }
    ion_term_widen(ions);
    PetscCall(surfaces_create(clouds, grid, subset, &remainder->surfaces));
    /* The grid can nearly make a kink mode, and only the difference then has any stiffness. */
    if (remainder->surfaces.in_hessian)
        remainder->stiffness_ratio += 20 * grid->resolution;
    if (!inverse)
        CALL_LOGGED(EVENT_PRECONDITIONER_SETUP,
                    sparse_inverse_create(grid, field_factor(remainder), &remainder->sparse));
    PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode remainder_destroy(Remainder *remainder) {
    PetscFunctionBeginUser;
    PetscCall(surfaces_destroy(&remainder->surfaces));
    PetscCall(sparse_inverse_destroy(&remainder->sparse));
    if (remainder->couplings)
        PetscCall(VecDestroyVecs(remainder->ions.electrolyte.species_count, &remainder->couplings));
    PetscCall(PetscFree6(remainder->orbitals, remainder->phi, remainder->free_volume,
                         remainder->cloud_charge, remainder->curvature, remainder->scratch));
    PetscFunctionReturn(PETSC_SUCCESS);
}

/* Turns u into phi, and returns the integral of u times the clouds' charge. */
HOT_LOOP static long double add_orbitals(Remainder *remainder) {
    const size_t sites = remainder->grid->site_count;
    long double integral = 0;
    for (size_t start = 0; start < sites; start += BATCH) {
        const double *charge = remainder->cloud_charge + start,
                     *orbitals = remainder->orbitals + start;
        const int count = batch_length(start, sites);
        double *phi = remainder->phi + start, sum = 0;
#pragma omp simd reduction(+ : sum)
        for (int i = 0; i < count; i++) {
            sum += charge[i] * phi[i];
            phi[i] += orbitals[i];
        }
        integral += sum;
    }
    return integral;
}

/* Takes u at the sites from `phi`. Gives R less the field energy, and its slopes in the scratch. */
static PetscErrorCode integrate(Remainder *remainder, double *value) {
    PetscFunctionBeginUser;
    const size_t sites = remainder->grid->site_count;
    long double integral = remainder->constant + add_orbitals(remainder);
    PetscCall(ion_term_evaluate(&remainder->ions, remainder->phi, &integral, remainder->scratch,
                                remainder->curvature));
    PetscCall(surfaces_evaluate(&remainder->surfaces, remainder->phi, &integral, remainder->scratch,
                                remainder->curvature));
    for (size_t site = 0; site < sites; site++)
        remainder->scratch[site] += remainder->cloud_charge[site];
    remainder->has_couplings = remainder->sparse_is_current = false;
    *value = (double)integral;
    PetscCallMPI(MPI_Allreduce(MPI_IN_PLACE, value, 1, MPI_DOUBLE, MPI_SUM, remainder->ions.comm));
    PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode evaluate(void *context, Vec u, double *value, Vec gradient) {
    PetscFunctionBeginUser;
    Remainder *remainder = context;
    Grid *grid = remainder->grid;
    PetscCall(grid_apply(grid, field_factor(remainder), NULL, u, gradient));
    PetscCall(VecDot(u, gradient, &remainder->field_energy));
    remainder->field_energy /= 2;
    PetscCall(grid_sample(grid, u, remainder->phi));
    PetscCall(integrate(remainder, value));
    PetscCall(grid_spread(grid, remainder->scratch, gradient));
    *value += remainder->field_energy;
    PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode subtract_couplings(Remainder *remainder, Vec v, Vec product) {
    PetscFunctionBeginUser;
    const int species = remainder->ions.electrolyte.species_count;
    if (!remainder->couplings)
        PetscCall(VecDuplicateVecs(v, species, &remainder->couplings));
    for (int s = 0; s < species && !remainder->has_couplings; s++) {
        ion_term_coupling(&remainder->ions, s, remainder->phi, remainder->scratch);
        PetscCall(VecZeroEntries(remainder->couplings[s]));
        PetscCall(grid_spread(remainder->grid, remainder->scratch, remainder->couplings[s]));
    }
    remainder->has_couplings = true;
    double overlaps[MAX_SPECIES];
    PetscCall(VecMDot(v, species, remainder->couplings, overlaps));
    for (int s = 0; s < species; s++)
        overlaps[s] = -overlaps[s];
    PetscCall(VecMAXPY(product, species, overlaps, remainder->couplings));
    PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode add_surfaces(Remainder *remainder, Vec v, Vec product) {
    PetscFunctionBeginUser;
    PetscCall(grid_sample_probes(remainder->grid, v, remainder->scratch));
    PetscCall(surfaces_apply(&remainder->surfaces, remainder->scratch));
    PetscCall(grid_spread_probes(remainder->grid, remainder->scratch, product));
    PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode hessian(void *context, Vec v, Vec product) {
    PetscFunctionBeginUser;
    Remainder *remainder = context;
    PetscCall(
        grid_apply(remainder->grid, field_factor(remainder), remainder->curvature, v, product));
    if (remainder->surfaces.in_hessian)
        PetscCall(add_surfaces(remainder, v, product));
    if (ion_term_is_canonical(&remainder->ions))
        PetscCall(subtract_couplings(remainder, v, product));
    PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode update_sparse(Remainder *remainder) {
    PetscFunctionBeginUser;
    for (size_t site = 0; site < remainder->grid->site_count; site++)
        remainder->scratch[site] = at_least(remainder->curvature[site], 0);
    surfaces_add_springs(&remainder->surfaces, remainder->scratch);
    PetscCall(sparse_inverse_update(&remainder->sparse, remainder->scratch));
    remainder->sparse_is_current = true;
    PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode precondition(void *context, Vec residual, Vec correction) {
    PetscFunctionBeginUser;
    Remainder *remainder = context;
    if (!remainder->inverse && !remainder->sparse_is_current)
        CALL_LOGGED(EVENT_PRECONDITIONER_SETUP, update_sparse(remainder));
    PetscCall(remainder->inverse ? fast_inverse_apply(remainder->inverse, residual, correction)
                                 : sparse_inverse_apply(&remainder->sparse, residual, correction));
    PetscFunctionReturn(PETSC_SUCCESS);
}

ConvexProblem remainder_problem(Remainder *remainder) {
    return (ConvexProblem){.context = remainder,
                           .evaluate = evaluate,
                           .hessian = hessian,
                           .precondition = precondition,
                           .may_be_indefinite = remainder->surfaces.in_hessian,
                           .stiffness_ratio = remainder->stiffness_ratio,
                           .rounding = 4 * DBL_EPSILON * remainder->energy_scale};
}

/* Adds its steps to those in `minimum`. */
static PetscErrorCode minimise_once(Remainder *remainder, double target, Vec u, Minimum *minimum) {
    PetscFunctionBeginUser;
    const ConvexProblem problem = remainder_problem(remainder);
    const Minimum before = *minimum;
    PetscCall(
        ion_term_minimise(&remainder->ions, remainder->grid->dm, &problem, target, u, minimum));
    minimum->newton_steps += before.newton_steps;
    minimum->linear_steps += before.linear_steps;
    PetscFunctionReturn(PETSC_SUCCESS);
}

/* A rough solve gives the bend modes. Then each solve is only as good as the multipliers are. */
static PetscErrorCode minimise_with_surfaces(Remainder *remainder, double target, Vec u,
                                             Minimum *minimum) {
    PetscFunctionBeginUser;
    Surfaces *surfaces = &remainder->surfaces;
    const double least = 1e-7 * remainder_problem(remainder).rounding;
    const double rough = fmax(target, 1e-7 * remainder->energy_scale);
    target = fmax(target, least);
    PetscCall(minimise_once(remainder, rough, u, minimum));
    if (minimum->converged)
        PetscCall(
            surfaces_set_bends(surfaces, &remainder->ions, remainder->phi, remainder->scratch));
    double gap = surfaces_multiplier_gap(surfaces), last_gap = INFINITY;
    bool locked = false;
    for (int round = 0; minimum->converged; round++) {
        const bool slow = gap > target && gap > last_gap / 8;
        locked = locked || (slow && surfaces_penalty_suffices(surfaces));
        surfaces_update_multipliers(surfaces, slow);
        last_gap = gap;
        const double aim = fmax(target / 2, locked ? 0 : fmin(1e-3 * gap, rough));
        PetscCall(minimise_once(remainder, aim, u, minimum));
        gap = surfaces_multiplier_gap(surfaces);
        /* A solve that rounding stopped short of the target also limits the multipliers. */
        const double reachable = minimum->excess > target ? 100 * minimum->excess : target / 2;
        if (locked || (aim <= target && gap <= reachable))
            break;
        if (round == MAX_ROUNDS) {
            minimum->converged = false;
            minimum->reason = "the surfaces' charges kept changing";
        }
    }
    /* What is locked belongs to the grid's error, and not to the solver's. */
    remainder->locked = locked ? gap * remainder->grid->copies : 0;
    minimum->excess += locked ? 0 : gap;
    PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode remainder_minimise(Remainder *remainder, double target, Vec u, Minimum *minimum) {
    PetscFunctionBeginUser;
    const int copies = remainder->grid->copies;
    *minimum = (Minimum){.newton_steps = 0};
    PetscCall(remainder->surfaces.any
                  ? minimise_with_surfaces(remainder, target / copies, u, minimum)
                  : minimise_once(remainder, target / copies, u, minimum));
    while (minimum->indefinite && surfaces_soften(&remainder->surfaces)) {
        PetscCall(VecZeroEntries(u));
        PetscCall(minimise_with_surfaces(remainder, target / copies, u, minimum));
    }
    minimum->value *= copies;
    minimum->excess *= copies;
    PetscFunctionReturn(PETSC_SUCCESS);
}
