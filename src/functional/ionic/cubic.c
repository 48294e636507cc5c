#include "functional/ionic/cubic.h"

#include "model/vector.h"
#include "theory/gauss.h"

#include <float.h>

static double integral_of_cube(const Orbital *orbital) {
    const GaussRule *rule = gauss_rule(5);
    double sum = 0;
    for (int k = 0; k < orbital->intervals && orbital->knots[k].r < orbital->cutoff; k++) {
        const double start = orbital->knots[k].r;
        const double length = fmin(orbital->knots[k + 1].r, orbital->cutoff) - start;
        for (int g = 0; g < rule->order; g++) {
            const double r = start + length * rule->points[g];
            sum += 4 * M_PI * r * r * length * rule->weights[g] *
                   pow(orbital_potential(orbital, r), 3);
        }
    }
    return sum;
}

Quantity cubic_own_energy(const Clouds *clouds) {
    Quantity sum = {0, 0};
    double own = 0;
    for (int i = 0; i < clouds->cluster->count; i++) {
        const Orbital *orbital = clouds->orbitals[i];
        if (i == 0 || orbital != clouds->orbitals[i - 1])
            own = electrolyte_cubic_coefficient(&clouds->electrolyte) * integral_of_cube(orbital);
        sum.value += own;
        sum.error += 3 * orbital->relative_error * fabs(own);
    }
    return sum;
}

/* Of the orbitals whose spheres the site is outside of. */
static double sum_of_cubes(const Remainder *remainder, Subset subset, size_t site) {
    const Clouds *clouds = remainder->clouds;
    double x[3], sum = 0;
    int count = 0;
    grid_site_position(remainder->grid, site, x);
    const Neighbour *near = neighbours_at(&clouds->neighbours, x, &count);
    for (int n = 0; n < count; n++) {
        const Orbital *orbital = clouds->orbitals[near[n].sphere];
        const double r = distance(x, near[n].centre);
        if (subset_has(subset, near[n].sphere) && r > orbital->radius) {
            const double w = orbital_potential(orbital, r);
            sum += w * w * w;
        }
    }
    return sum;
}

PetscErrorCode cubic_energy(const Remainder *remainder, Subset subset, double excess,
                            Quantity *energy) {
    PetscFunctionBeginUser;
    const Grid *grid = remainder->grid;
    /* Fixed numbers of ions thin out where a sphere is absent, so the two coefficients differ. */
    const Electrolyte *ions = &remainder->ions.electrolyte;
    const double c = electrolyte_cubic_coefficient(ions);
    const double c_own = electrolyte_cubic_coefficient(&remainder->clouds->electrolyte);
    double sums[3] = {0, 0, 0}; /* the term, and the integrals of chi phi^4 and of chi |phi|^3 */
    for (size_t site = 0; site < grid_first_probe_site(grid); site++) {
        const double phi = remainder->phi[site] - remainder->ions.mean;
        const double cube = remainder->free_volume[site] * phi * phi * phi;
        sums[0] += c * cube - c_own * grid->weights[site] * sum_of_cubes(remainder, subset, site);
        sums[1] += cube * phi;
        sums[2] += fabs(cube);
    }
    PetscCallMPI(MPI_Allreduce(MPI_IN_PLACE, sums, 3, MPI_DOUBLE, MPI_SUM, grid->team->comm));
    /* The term is not stationary. An error d in phi costs at least the integral of P'' d^2 / 2,
     * and changes the term by that of 3 c phi^2 d. Then Cauchy and Schwarz. */
    const double curvature = electrolyte_response(ions, 0).curvature;
    *energy =
        (Quantity){grid->copies * sums[0],
                   fabs(c) * (3 * sqrt(2 * excess * grid->copies * fabs(sums[1]) / curvature) +
                              100 * DBL_EPSILON * grid->copies * sums[2])};
    PetscFunctionReturn(PETSC_SUCCESS);
}
