#include "functional/ionic/remainder.h"

#include "grid/operators.h"
#include "model/vector.h"

#include <float.h>

static void fill_site(const Clouds *clouds, Subset subset, double screening, size_t site,
                      Remainder *remainder) {
    double x[3];
    grid_site_position(remainder->grid, site, x);
    double total = 0, rho = 0, known = 0;
    double w_before = 0, sigma_before = 0; /* sums over the spheres so far that x is outside of */
    bool accessible = true;
    for (int i = 0; i < clouds->cluster->count; i++) {
        if (!subset_has(subset, i))
            continue;
        const Orbital *orbital = clouds->orbitals[i];
        const double r = distance(x, clouds->cluster->spheres[i].centre);
        const double w = orbital_potential(orbital, r);
        total += w;
        if (r <= orbital->radius) {
            accessible = false;
            continue;
        }
        const IonResponse alone = electrolyte_response(&clouds->electrolyte, w);
        const double sigma = alone.charge + screening * w / 2;
        known += sigma * w_before + sigma_before * w - alone.pressure;
        w_before += w;
        sigma_before += sigma;
        rho += alone.charge;
    }
    const double weight = remainder->grid->weights[site];
    remainder->orbitals[site] = total;
    remainder->free_volume[site] = accessible ? weight : 0;
    remainder->cloud_charge[site] = weight * rho;
    remainder->constant += weight * known;
}

static void widen_range(Remainder *remainder, double e_foldings) {
    const double margin = e_foldings / electrolyte_counterion_valence(remainder->electrolyte, 0);
    remainder->lowest -= margin;
    remainder->highest += margin;
}

PetscErrorCode remainder_create(const Clouds *clouds, Subset subset, Grid *grid,
                                FastInverse *inverse, Remainder *remainder) {
    PetscFunctionBeginUser;
    const Electrolyte *electrolyte = &clouds->electrolyte;
    const size_t sites = grid->site_count;
    *remainder = (Remainder){.electrolyte = electrolyte, .grid = grid, .inverse = inverse};
    PetscCall(PetscMalloc5(sites, &remainder->orbitals, sites, &remainder->free_volume, sites,
                           &remainder->cloud_charge, sites, &remainder->curvature, sites,
                           &remainder->scratch));
    const double screening = electrolyte_response(electrolyte, 0).curvature;
    for (size_t site = 0; site < sites; site++)
        fill_site(clouds, subset, screening, site, remainder);

    for (int i = 0; i < clouds->cluster->count; i++) {
        if (!subset_has(subset, i))
            continue;
        const Orbital *orbital = clouds->orbitals[i];
        const double w = orbital->surface_potential;
        remainder->own_scale += fabs(orbital->self_energy);
        remainder->lowest = fmin(remainder->lowest, w);
        remainder->highest = fmax(remainder->highest, w);
        /* The preconditioner screens everywhere, and the Hessian only where there are ions. The
         * slowest mode of a hole of radius b has a wavenumber of about 2 / b. */
        const bool depletes = electrolyte_response(electrolyte, w).curvature < screening;
        const double hole = orbital->radius + (depletes ? orbital->range : 0);
        remainder->stiffness_ratio =
            fmax(remainder->stiffness_ratio, 2 + square(orbital->kappa * hole / 2));
    }
    widen_range(remainder, electrolyte->linearised ? INFINITY : 3);
    PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode remainder_destroy(Remainder *remainder) {
    PetscFunctionBeginUser;
    PetscCall(PetscFree5(remainder->orbitals, remainder->free_volume, remainder->cloud_charge,
                         remainder->curvature, remainder->scratch));
    PetscFunctionReturn(PETSC_SUCCESS);
}

/* Turns the values of u at the sites into the derivatives of the integrand, in place. Gives this
 * rank's part of the integral, and how many of its sites are out of range. */
static void integrate(Remainder *remainder, double *values, double sums[2]) {
    long double integral = remainder->constant;
    size_t out_of_range = 0;
    for (size_t site = 0; site < remainder->grid->site_count; site++) {
        const double u = values[site], volume = remainder->free_volume[site];
        double energy = remainder->cloud_charge[site] * u;
        values[site] = remainder->cloud_charge[site];
        remainder->curvature[site] = 0;
        if (volume > 0) {
            const double phi = remainder->orbitals[site] + u;
            const double within = PetscClipInterval(phi, remainder->lowest, remainder->highest);
            const double beyond = phi - within;
            const IonResponse ions = electrolyte_response(remainder->electrolyte, within);
            energy +=
                volume * (ions.pressure + beyond * (beyond * ions.curvature / 2 - ions.charge));
            values[site] += volume * (beyond * ions.curvature - ions.charge);
            remainder->curvature[site] = volume * ions.curvature;
            out_of_range += beyond != 0;
        }
        integral += energy;
    }
    sums[0] = (double)integral;
    sums[1] = (double)out_of_range;
}

static PetscErrorCode evaluate(void *context, Vec u, double *value, Vec gradient) {
    PetscFunctionBeginUser;
    Remainder *remainder = context;
    Grid *grid = remainder->grid;
    double twice_field_energy = 0, sums[2];
    PetscCall(
        grid_apply(grid, 1 / electrolyte_coupling(remainder->electrolyte), NULL, u, gradient));
    PetscCall(VecDot(u, gradient, &twice_field_energy));
    PetscCall(grid_sample(grid, u, remainder->scratch));
    integrate(remainder, remainder->scratch, sums);
    PetscCall(grid_spread(grid, remainder->scratch, gradient));
    PetscCallMPI(MPI_Allreduce(MPI_IN_PLACE, sums, 2, MPI_DOUBLE, MPI_SUM, grid->team->comm));
    *value = twice_field_energy / 2 + sums[0];
    remainder->left_range = sums[1] > 0;
    PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode hessian(void *context, Vec v, Vec product) {
    PetscFunctionBeginUser;
    Remainder *remainder = context;
    PetscCall(grid_apply(remainder->grid, 1 / electrolyte_coupling(remainder->electrolyte),
                         remainder->curvature, v, product));
    PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode precondition(void *context, Vec residual, Vec correction) {
    PetscFunctionBeginUser;
    Remainder *remainder = context;
    PetscCall(fast_inverse_apply(remainder->inverse, residual, correction));
    PetscFunctionReturn(PETSC_SUCCESS);
}

ConvexProblem remainder_problem(Remainder *remainder) {
    return (ConvexProblem){.context = remainder,
                           .evaluate = evaluate,
                           .hessian = hessian,
                           .precondition = precondition,
                           .stiffness_ratio = remainder->stiffness_ratio,
                           .rounding = 4 * DBL_EPSILON * remainder->own_scale + DBL_MIN};
}

static PetscErrorCode zero_if_better(Remainder *remainder, Vec u) {
    PetscFunctionBeginUser;
    Grid *grid = remainder->grid;
    double size = 0, at_guess = 0, at_zero[2];
    Vec gradient = NULL;
    PetscCall(VecNorm(u, NORM_INFINITY, &size));
    if (size == 0)
        PetscFunctionReturn(PETSC_SUCCESS);
    PetscCall(VecDuplicate(u, &gradient));
    PetscCall(evaluate(remainder, u, &at_guess, gradient));
    PetscCall(VecDestroy(&gradient));
    PetscCall(PetscArrayzero(remainder->scratch, grid->site_count));
    integrate(remainder, remainder->scratch, at_zero);
    PetscCallMPI(MPI_Allreduce(MPI_IN_PLACE, at_zero, 1, MPI_DOUBLE, MPI_SUM, grid->team->comm));
    if (!(at_guess < at_zero[0]))
        PetscCall(VecZeroEntries(u));
    PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode remainder_minimise(Remainder *remainder, double target, Vec u, Minimum *minimum) {
    PetscFunctionBeginUser;
    const ConvexProblem problem = remainder_problem(remainder);
    const int copies = remainder->grid->copies;
    int newton_steps = 0, linear_steps = 0;
    PetscCall(zero_if_better(remainder, u));
    do {
        PetscCall(newton_minimise(remainder->grid->dm, &problem, target / copies, u, minimum));
        newton_steps += minimum->newton_steps;
        linear_steps += minimum->linear_steps;
        widen_range(remainder, 3);
    } while (minimum->converged && remainder->left_range);
    minimum->value *= copies;
    minimum->excess = copies * (minimum->excess + problem.rounding);
    minimum->newton_steps = newton_steps;
    minimum->linear_steps = linear_steps;
    PetscFunctionReturn(PETSC_SUCCESS);
}
