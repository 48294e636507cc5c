#include "functional/ionic/ion_term.h"

#include <math.h>

static PetscErrorCode sum_over_ranks(const IonTerm *term, int count, double *sums) {
    PetscFunctionBeginUser;
    PetscCallMPI(MPI_Allreduce(MPI_IN_PLACE, sums, count, MPI_DOUBLE, MPI_SUM, term->comm));
    PetscFunctionReturn(PETSC_SUCCESS);
}

/* The integral of the values over the free volume, or that volume if they are NULL. */
static PetscErrorCode integrate(const IonTerm *term, const double *values, double *integral) {
    PetscFunctionBeginUser;
    long double sum = 0;
    for (size_t site = 0; site < term->count; site++)
        sum += term->free_volume[site] * (values ? values[site] : 1);
    *integral = (double)sum;
    PetscCall(sum_over_ranks(term, 1, integral));
    PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode ion_term_create(MPI_Comm comm, size_t count, const double *free_volume,
                               const Electrolyte *electrolyte, double filled, double charge,
                               IonTerm *term) {
    PetscFunctionBeginUser;
    const double edge = electrolyte->linearised ? -INFINITY : INFINITY;
    *term = (IonTerm){.comm = comm,
                      .count = count,
                      .free_volume = free_volume,
                      .electrolyte = *electrolyte,
                      .charge = charge,
                      .lowest = edge,
                      .highest = -edge};
    PetscCall(integrate(term, NULL, &term->volume));
    for (int s = 0; s < electrolyte->species_count && ion_term_is_canonical(term); s++)
        term->electrolyte.species[s].density *= filled / term->volume;
    PetscFunctionReturn(PETSC_SUCCESS);
}

void ion_term_include(IonTerm *term, double phi) {
    term->lowest = fmin(term->lowest, phi);
    term->highest = fmax(term->highest, phi);
}

void ion_term_widen(IonTerm *term) {
    const double margin = 3. / electrolyte_counterion_valence(&term->electrolyte, 0);
    term->lowest -= margin;
    term->highest += margin;
}

/* A canonical species' density over its mean, less 1. `pressure` is the same for its pressure,
 * which differs only in the linearised theory. */
static double canonical_excess(const IonTerm *term, int species, double phi, double *pressure) {
    const Electrolyte *electrolyte = &term->electrolyte;
    const double x = -electrolyte->species[species].valence * (phi - term->mean);
    const double mean = term->remainders[species];
    *pressure = x + electrolyte_remainder(electrolyte, x) - mean;
    if (electrolyte->linearised)
        return x;
    *pressure /= 1 + mean;
    return *pressure;
}

IonResponse ion_term_local(const IonTerm *term, double phi) {
    const Electrolyte *electrolyte = &term->electrolyte;
    if (!ion_term_is_canonical(term))
        return electrolyte_response(electrolyte, phi);
    IonResponse sum = {.charge = -term->charge / term->volume};
    for (int s = 0; s < electrolyte->species_count; s++) {
        const double z = electrolyte->species[s].valence, n = electrolyte->species[s].density;
        double pressure = 0;
        const double excess = canonical_excess(term, s, phi, &pressure);
        sum.pressure += n * pressure;
        sum.charge += z * n * excess;
        sum.curvature += z * z * n * (electrolyte->linearised ? 1 : 1 + excess);
    }
    return sum;
}

double ion_term_density(const IonTerm *term, int species, double phi) {
    const double density = electrolyte_density(&term->electrolyte, species, phi - term->mean);
    return term->electrolyte.linearised ? density : density / (1 + term->remainders[species]);
}

double ion_term_ideal_pressure(const IonTerm *term) {
    double sum = 0;
    for (int s = 0; s < term->electrolyte.species_count && ion_term_is_canonical(term); s++)
        sum += term->electrolyte.species[s].density;
    return sum;
}

static PetscErrorCode evaluate_grand(IonTerm *term, const double *phi, long double *energy,
                                     double *slopes, double *curvatures) {
    PetscFunctionBeginUser;
    long double integral = *energy;
    double out_of_range = 0;
    for (size_t site = 0; site < term->count; site++) {
        const double volume = term->free_volume[site];
        slopes[site] = curvatures[site] = 0;
        if (volume == 0)
            continue;
        const double within = PetscClipInterval(phi[site], term->lowest, term->highest);
        const double beyond = phi[site] - within;
        const IonResponse ions = electrolyte_response(&term->electrolyte, within);
        integral += volume * (ions.pressure + beyond * (beyond * ions.curvature / 2 - ions.charge));
        slopes[site] = volume * (beyond * ions.curvature - ions.charge);
        curvatures[site] = volume * ions.curvature;
        out_of_range += beyond != 0;
    }
    *energy = integral;
    PetscCall(sum_over_ranks(term, 1, &out_of_range));
    term->left_range = out_of_range > 0;
    PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode evaluate_canonical(IonTerm *term, const double *phi, long double *energy,
                                         double *slopes, double *curvatures) {
    PetscFunctionBeginUser;
    const Electrolyte *electrolyte = &term->electrolyte;
    PetscCall(integrate(term, phi, &term->mean));
    term->mean /= term->volume;
    double total = term->charge * term->mean;
    for (int s = 0; s < electrolyte->species_count; s++) {
        const Species *ions = &electrolyte->species[s];
        /* The slopes serve as scratch. */
        for (size_t site = 0; site < term->count; site++)
            slopes[site] =
                term->free_volume[site] == 0
                    ? 0
                    : electrolyte_remainder(electrolyte, ions->valence * (term->mean - phi[site]));
        PetscCall(integrate(term, slopes, &term->remainders[s]));
        const double mean = term->remainders[s] /= term->volume;
        total += ions->density * term->volume * (electrolyte->linearised ? mean : log1p(mean));
    }
    int rank = 0;
    PetscCallMPI(MPI_Comm_rank(term->comm, &rank));
    *energy += rank == 0 ? total : 0;
    for (size_t site = 0; site < term->count; site++) {
        const double volume = term->free_volume[site];
        const IonResponse ions = volume == 0 ? (IonResponse){0} : ion_term_local(term, phi[site]);
        slopes[site] = -volume * ions.charge;
        curvatures[site] = volume * ions.curvature;
    }
    PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode ion_term_evaluate(IonTerm *term, const double *phi, long double *energy,
                                 double *slopes, double *curvatures) {
    return ion_term_is_canonical(term) ? evaluate_canonical(term, phi, energy, slopes, curvatures)
                                       : evaluate_grand(term, phi, energy, slopes, curvatures);
}

void ion_term_coupling(const IonTerm *term, int species, const double *phi, double *coupling) {
    const Species *ions = &term->electrolyte.species[species];
    const double factor = ions->valence / sqrt(ions->density * term->volume);
    for (size_t site = 0; site < term->count; site++) {
        coupling[site] = factor * term->free_volume[site];
        if (coupling[site] != 0)
            coupling[site] *= term->electrolyte.linearised
                                  ? ions->density
                                  : ion_term_density(term, species, phi[site]);
    }
}

PetscErrorCode ion_term_census(const IonTerm *term, const double *phi, int copies, double excess,
                               ioncloud_quantity *mean_potential, ioncloud_quantity *numbers) {
    PetscFunctionBeginUser;
    const Electrolyte *electrolyte = &term->electrolyte;
    const int species = electrolyte->species_count;
    /* The numbers, and then the integrals of phi and of 1 / P''. */
    double sums[MAX_SPECIES + 2] = {0};
    for (size_t site = 0; site < term->count; site++) {
        const double volume = term->free_volume[site];
        if (volume == 0)
            continue;
        for (int s = 0; s < species; s++)
            sums[s] += volume * ion_term_density(term, s, phi[site]);
        sums[species] += volume * phi[site];
        sums[species + 1] += volume / ion_term_local(term, phi[site]).curvature;
    }
    PetscCall(sum_over_ranks(term, species + 2, sums));
    /* An error d in phi costs at least the integral of P'' d^2 / 2. Then Cauchy and Schwarz. */
    *mean_potential = (ioncloud_quantity){
        sums[species] / term->volume, sqrt(2 * excess / copies * sums[species + 1]) / term->volume};
    for (int s = 0; s < species; s++)
        numbers[s] =
            (ioncloud_quantity){copies * sums[s], sqrt(2 * excess * copies * fabs(sums[s]))};
    PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode ion_term_minimise(IonTerm *term, DM dm, const ConvexProblem *problem, double target,
                                 Vec u, Minimum *minimum) {
    PetscFunctionBeginUser;
    int newton_steps = 0, linear_steps = 0;
    do {
        PetscCall(newton_minimise(dm, problem, target, u, minimum));
        newton_steps += minimum->newton_steps;
        linear_steps += minimum->linear_steps;
        ion_term_widen(term);
    } while (minimum->converged && term->left_range);
    minimum->newton_steps = newton_steps;
    minimum->linear_steps = linear_steps;
    PetscFunctionReturn(PETSC_SUCCESS);
}
