/* Linear elements on radii r = a + layer (exp(t) - 1), evenly spaced in t. Their error is a series
 * in the square of the spacing, so two meshes give every number to fourth order. */
#include "functional/ionic/cell.h"

#include "functional/ionic/clouds.h"
#include "functional/ionic/ion_term.h"
#include "model/vector.h"

#include <float.h>
#include <gsl/gsl_linalg.h>
#include <petscdmda.h>

static const double elements_per_resolution = 200;

typedef struct {
    Functional interface;
    Electrolyte typed, electrolyte;
    Sphere sphere;
    double free_volume, edge;
    /* The first guess: a jellium's orbital at the mean densities. */
    Orbital orbital;
    double offset;
} Cell;

/* Minus the free energy: bonds_i (phi_{i+1} - phi_i)^2 / 2 - Q phi_0 + the ions' term. */
typedef struct {
    const Cell *cell;
    int count; /* of nodes */
    double *volumes, *bonds, *phi, *curvatures, *scratch, *off_diagonal;
    IonTerm ions;
} Mesh1D;

/* Adds the field term's matrix times x to y, and returns its energy. */
static double add_bonds(const Mesh1D *mesh, const double *x, double *y) {
    double energy = 0;
    for (int i = 0; i + 1 < mesh->count; i++) {
        const double flux = mesh->bonds[i] * (x[i + 1] - x[i]);
        energy += flux * (x[i + 1] - x[i]) / 2;
        y[i] -= flux;
        y[i + 1] += flux;
    }
    return energy;
}

static PetscErrorCode evaluate(void *context, Vec u, double *value, Vec gradient) {
    PetscFunctionBeginUser;
    Mesh1D *mesh = context;
    const double *phi = NULL;
    double *slopes = NULL;
    PetscCall(VecGetArrayRead(u, &phi));
    PetscCall(PetscArraycpy(mesh->phi, phi, mesh->count));
    PetscCall(VecRestoreArrayRead(u, &phi));
    PetscCall(VecGetArrayWrite(gradient, &slopes));
    long double energy = -mesh->cell->sphere.charge * mesh->phi[0];
    PetscCall(ion_term_evaluate(&mesh->ions, mesh->phi, &energy, slopes, mesh->curvatures));
    slopes[0] -= mesh->cell->sphere.charge;
    *value = (double)(energy + add_bonds(mesh, mesh->phi, slopes));
    PetscCall(VecRestoreArrayWrite(gradient, &slopes));
    PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode hessian(void *context, Vec v, Vec product) {
    PetscFunctionBeginUser;
    Mesh1D *mesh = context;
    const double *x = NULL;
    double *y = NULL;
    PetscCall(VecGetArrayRead(v, &x));
    PetscCall(VecGetArrayWrite(product, &y));
    for (int i = 0; i < mesh->count; i++)
        y[i] = mesh->curvatures[i] * x[i];
    add_bonds(mesh, x, y);
    const IonTerm *ions = &mesh->ions;
    for (int s = 0; s < ions->electrolyte.species_count && ion_term_is_canonical(ions); s++) {
        ion_term_coupling(ions, s, mesh->phi, mesh->scratch);
        double overlap = 0;
        for (int i = 0; i < mesh->count; i++)
            overlap += mesh->scratch[i] * x[i];
        for (int i = 0; i < mesh->count; i++)
            y[i] -= overlap * mesh->scratch[i];
    }
    PetscCall(VecRestoreArrayWrite(product, &y));
    PetscCall(VecRestoreArrayRead(v, &x));
    PetscFunctionReturn(PETSC_SUCCESS);
}

/* The Hessian without its rank-one terms is tridiagonal. */
static PetscErrorCode precondition(void *context, Vec residual, Vec correction) {
    PetscFunctionBeginUser;
    Mesh1D *mesh = context;
    const size_t n = mesh->count;
    const double *x = NULL;
    double *y = NULL;
    for (size_t i = 0; i < n; i++) {
        mesh->scratch[i] = mesh->curvatures[i] + mesh->bonds[i] + (i > 0 ? mesh->bonds[i - 1] : 0);
        mesh->scratch[i] *= 1 + 4 * DBL_EPSILON; /* or few ions would leave it singular */
    }
    PetscCall(VecGetArrayRead(residual, &x));
    PetscCall(VecGetArrayWrite(correction, &y));
    const gsl_vector_const_view diagonal = gsl_vector_const_view_array(mesh->scratch, n);
    const gsl_vector_const_view beside = gsl_vector_const_view_array(mesh->off_diagonal, n - 1);
    const gsl_vector_const_view right = gsl_vector_const_view_array(x, n);
    gsl_vector_view solution = gsl_vector_view_array(y, n);
    gsl_linalg_solve_symm_tridiag(&diagonal.vector, &beside.vector, &right.vector,
                                  &solution.vector);
    PetscCall(VecRestoreArrayWrite(correction, &y));
    PetscCall(VecRestoreArrayRead(residual, &x));
    PetscFunctionReturn(PETSC_SUCCESS);
}

/* Also puts the first guess in `guess`. */
static PetscErrorCode create_mesh(const Cell *cell, int elements, double *guess, Mesh1D *mesh) {
    PetscFunctionBeginUser;
    const int n = elements + 1;
    const double a = cell->sphere.radius, layer = cell->orbital.layer;
    const double step = log1p((cell->edge - a) / layer) / elements;
    *mesh = (Mesh1D){.cell = cell, .count = n};
    PetscCall(PetscCalloc6(n, &mesh->volumes, n, &mesh->bonds, n, &mesh->phi, n, &mesh->curvatures,
                           n, &mesh->scratch, n, &mesh->off_diagonal));
    for (int i = 0; i < n; i++) {
        const double r = a + layer * expm1(i * step), middle = a + layer * expm1((i + 0.5) * step);
        mesh->volumes[i] =
            4 * M_PI * r * r * (r - a + layer) * step * (i == 0 || i == elements ? 0.5 : 1);
        if (i < elements)
            mesh->bonds[i] =
                square(middle) / (cell->electrolyte.bjerrum_length * (middle - a + layer) * step);
        mesh->off_diagonal[i] = -mesh->bonds[i];
        guess[i] = cell->offset + orbital_potential(&cell->orbital, r);
    }
    PetscCall(ion_term_create(PETSC_COMM_SELF, n, mesh->volumes, &cell->electrolyte,
                              cell->free_volume, cell->sphere.charge, &mesh->ions));
    ion_term_include(&mesh->ions, guess[0]);
    ion_term_include(&mesh->ions, guess[elements]);
    ion_term_widen(&mesh->ions);
    PetscFunctionReturn(PETSC_SUCCESS);
}

/* What the solver, which goes as far as rounding allows, can leave in the potential. */
static double potential_noise(const Mesh1D *mesh) {
    return 5e-14 * fabs(mesh->phi[0] - mesh->phi[mesh->count - 1]);
}

/* The charge whose potential, linearised about the edge, has the same value and no slope there. */
static double charge_from_edge(const Cell *cell, double edge_charge, double kappa) {
    const double a = cell->sphere.radius, x = kappa * (cell->edge - a);
    const double cubic =
        x < 0.03 ? x * x * x * (1. / 3 + x * x * (1. / 30 + x * x / 840)) : x * cosh(x) - sinh(x);
    return -4 * M_PI * edge_charge * (kappa * kappa * a * cell->edge * sinh(x) + cubic) /
           (kappa * kappa * kappa);
}

/* In a wide cell the charge at the edge is lost in rounding. But the answer is then that of a
 * sphere alone among the edge's ions, but for a correction of the size of the potential at the
 * edge. */
static Quantity renormalised_charge(const Mesh1D *mesh, IonResponse edge, double kappa) {
    const Cell *cell = mesh->cell;
    const double a = cell->sphere.radius, widest = 14;
    if (kappa * (cell->edge - a) < widest || cell->sphere.charge == 0) {
        const double charge = charge_from_edge(cell, edge.charge, kappa);
        const double noise = charge_from_edge(cell, potential_noise(mesh) * edge.curvature, kappa);
        return cell->sphere.charge == 0 ? (Quantity){0, 0}
                                        : (Quantity){charge, fabs(noise) + 1e-11 * fabs(charge)};
    }
    Electrolyte bulk = cell->electrolyte;
    for (int s = 0; s < bulk.species_count && !bulk.linearised; s++)
        bulk.species[s].density = ion_term_density(&mesh->ions, s, mesh->phi[mesh->count - 1]);
    Orbital alone;
    Quantity charge = {NAN, NAN};
    if (orbital_create(&bulk, a, cell->sphere.charge, &alone, NULL) == IONCLOUD_OK) {
        charge.value = alone.far_value * (1 + alone.kappa * a) / bulk.bjerrum_length;
        charge.error = fabs(charge.value) *
                       (alone.relative_error + 1e-11 + 10 * fabs(edge.charge) / edge.curvature);
    }
    orbital_destroy(&alone);
    return charge;
}

static PetscErrorCode read_solution(const Mesh1D *mesh, const Minimum *minimum, double rounding,
                                    Solution *solution) {
    PetscFunctionBeginUser;
    const IonResponse edge = ion_term_local(&mesh->ions, mesh->phi[mesh->count - 1]);
    const double kappa = sqrt(electrolyte_coupling(&mesh->cell->electrolyte) * edge.curvature);
    const double pressure = edge.pressure + ion_term_ideal_pressure(&mesh->ions);
    const double noise = potential_noise(mesh);
    *solution = (Solution){
        .converged = minimum->converged,
        .energy = {-minimum->value, minimum->excess + rounding},
        .scalars = {[PRESSURE] = {pressure, noise * (fabs(edge.charge) + noise * edge.curvature) +
                                                1e-11 * fabs(pressure)},
                    [RENORMALISED_CHARGE] = renormalised_charge(mesh, edge, kappa),
                    [SCREENING_LENGTH] = {1 / kappa, (noise + 1e-11) / kappa}},
        .nodes = mesh->count,
        .newton_steps = minimum->newton_steps,
        .linear_steps = minimum->linear_steps};
    PetscCall(ion_term_census(&mesh->ions, mesh->phi, 1, minimum->excess,
                              &solution->scalars[MEAN_POTENTIAL], solution->ion_numbers));
    minimum_explain(minimum, solution->failure, sizeof solution->failure);
    PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode solve_mesh(const Cell *cell, int elements, Solution *solution) {
    PetscFunctionBeginUser;
    DM dm = NULL;
    Vec u = NULL;
    double *guess = NULL;
    Mesh1D mesh;
    Minimum minimum;
    PetscCall(DMDACreate1d(PETSC_COMM_SELF, DM_BOUNDARY_NONE, elements + 1, 1, 1, NULL, &dm));
    PetscCall(DMSetUp(dm));
    PetscCall(DMCreateGlobalVector(dm, &u));
    PetscCall(VecGetArrayWrite(u, &guess));
    PetscCall(create_mesh(cell, elements, guess, &mesh));
    PetscCall(VecRestoreArrayWrite(u, &guess));
    const double scale = fabs(cell->orbital.self_energy) + fabs(cell->offset * cell->sphere.charge);
    const ConvexProblem problem = {.context = &mesh,
                                   .evaluate = evaluate,
                                   .hessian = hessian,
                                   .precondition = precondition,
                                   .stiffness_ratio = 10,
                                   .rounding = DBL_EPSILON * elements * scale};
    PetscCall(ion_term_minimise(&mesh.ions, dm, &problem, 0, u, &minimum));
    PetscCall(read_solution(&mesh, &minimum, problem.rounding, solution));
    PetscCall(PetscFree6(mesh.volumes, mesh.bonds, mesh.phi, mesh.curvatures, mesh.scratch,
                         mesh.off_diagonal));
    PetscCall(VecDestroy(&u));
    PetscCall(DMDestroy(&dm));
    PetscFunctionReturn(PETSC_SUCCESS);
}

static void extrapolate(Quantity coarse, Quantity *fine) {
    *fine = (Quantity){(4 * fine->value - coarse.value) / 3, (4 * fine->error + coarse.error) / 3};
}

static PetscErrorCode solve(Functional *self, const Request *request, Solution *solution) {
    PetscFunctionBeginUser;
    const int elements = (int)(elements_per_resolution * request->resolution);
    PetscCall(solve_mesh((Cell *)self, elements, solution));
    if (!solution->converged)
        PetscFunctionReturn(PETSC_SUCCESS);
    const Solution coarse = *solution;
    PetscCall(solve_mesh((Cell *)self, 2 * elements, solution));
    extrapolate(coarse.energy, &solution->energy);
    for (int s = 0; s < SCALAR_COUNT; s++)
        extrapolate(coarse.scalars[s], &solution->scalars[s]);
    for (int s = 0; s < MAX_SPECIES; s++)
        extrapolate(coarse.ion_numbers[s], &solution->ion_numbers[s]);
    PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode place(Functional *self, const Cluster *cluster, Error *failure) {
    PetscFunctionBeginUser;
    Cell *cell = (Cell *)self;
    const Sphere *sphere = cluster->spheres;
    cell->sphere = *sphere;
    cell->free_volume = cluster->free_volume;
    cell->edge = sphere->radius * cbrt(1 + cluster->free_volume / sphere_volume(sphere));
    cell->electrolyte = electrolyte_spread(&cell->typed, cell->free_volume);
    const Electrolyte local =
        local_electrolyte(&cell->electrolyte, cell->free_volume, sphere->charge, &cell->offset);
    failure->message[0] = '\0';
    orbital_destroy(&cell->orbital);
    orbital_create(&local, sphere->radius, sphere->charge, &cell->orbital, failure);
    PetscFunctionReturn(PETSC_SUCCESS);
}

static Quantity own_energy(const Functional *self) {
    (void)self;
    return (Quantity){0, 0};
}

static PetscErrorCode cost(const Functional *self, Subset subset, double resolution, int kept,
                           Cost *result) {
    PetscFunctionBeginUser;
    (void)self, (void)subset, (void)kept;
    const int nodes = 2 * (int)(elements_per_resolution * resolution) + 1;
    *result = (Cost){
        .shape = {nodes, 1, 1}, .nodes = nodes, .bytes = 200. * nodes, .seconds = 1e-5 * nodes};
    PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode destroy(Functional *self) {
    PetscFunctionBeginUser;
    Cell *cell = (Cell *)self;
    orbital_destroy(&cell->orbital);
    PetscCall(PetscFree(cell));
    PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode cell_create(const Electrolyte *electrolyte, Functional **functional) {
    PetscFunctionBeginUser;
    Cell *cell = NULL;
    PetscCall(PetscNew(&cell));
    cell->interface = (Functional){
        .place = place, .own_energy = own_energy, .cost = cost, .solve = solve, .destroy = destroy};
    cell->typed = *electrolyte;
    *functional = &cell->interface;
    PetscFunctionReturn(PETSC_SUCCESS);
}
