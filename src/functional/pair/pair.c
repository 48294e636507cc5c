#include "functional/pair/pair.h"

#include "functional/pair/observables.h"
#include "grid/events.h"

#include <petscdmshell.h>

/* Debye lengths past the nonlinear range, beyond which d is taken to be zero. What is lost there
 * falls as the square of the potential. */
static const double reach = 16;

double pair_least_gap(const Pair *pair) {
    return 1e-10 * fmin(pair->spheres[0]->radius, pair->spheres[1]->radius);
}

/* The gaps of congruent pairs differ by rounding. */
bool pairs_alike(const Pair *a, const Pair *b) {
    const double least = pair_least_gap(a), gap = fmax(a->gap, least);
    return a->orbitals[0] == b->orbitals[0] && a->orbitals[1] == b->orbitals[1] &&
           fabs(a->design_gap - b->design_gap) <= 1e-12 * gap &&
           fabs(gap - fmax(b->gap, least)) <= 1e-12 * gap;
}

bool pair_is_isolated(const Pair *pair) {
    const Orbital *const *orbitals = pair->orbitals;
    return (orbitals[0]->charge == 0 && orbitals[1]->charge == 0) ||
           orbitals[0]->kappa * (pair->gap - orbitals[0]->range - orbitals[1]->range) > 300;
}

bool pair_meshes_interior(const Sphere *sphere) {
    return sphere->surface != FIXED_POTENTIAL && sphere->contrast > -1;
}

static void create_mesh(const Pair *pair, bool for_solving, AxialMesh *mesh) {
    const double decay_length = 1 / pair->orbitals[0]->kappa;
    AxialFeatures features = {.decay_length = decay_length,
                              .tail_marks = for_solving && pair->tail ? 5 : 0,
                              .mirrored =
                                  for_solving && spheres_alike(pair->spheres[0], pair->spheres[1])};
    double curvature[2];
    for (int side = 0; side < 2; side++) {
        const Sphere *sphere = pair->spheres[side];
        curvature[side] = 1 / sphere->radius;
        features.layer[side] = pair->orbitals[side]->layer;
        features.reach = fmax(features.reach, pair->orbitals[side]->range + reach * decay_length);
        features.interior[side] = for_solving && pair_meshes_interior(sphere);
    }
    const Bispherical frame = bispherical_of(fmax(pair->gap, pair_least_gap(pair)), curvature);
    const Bispherical design =
        pair->design_gap > 0 ? bispherical_of(pair->design_gap, curvature) : frame;
    axial_mesh_create(&design, &features, mesh);
    axial_mesh_stretch(&frame, mesh);
}

void pair_outer_mesh(const Pair *pair, AxialMesh *mesh) {
    create_mesh(pair, false, mesh);
}

void pair_shape(const Pair *pair, int degree, AxialField *shape) {
    create_mesh(pair, true, &shape->mesh);
    shape->rule = lobatto_rule(degree);
    shape->rows = shape->mesh.xi.count * degree + 1;
    shape->columns = shape->mesh.eta.count * degree + 1;
    shape->values = NULL;
}

void pair_cost(const AxialField *shape, double *bytes, double *seconds) {
    const double nodes = (double)shape->rows * shape->columns;
    *bytes = axial_laplacian_bytes(shape) + 40 * sizeof(double) * nodes;
    *seconds = 3e-4 + nodes * 2e-8 * shape->columns;
}

/* The elements gain about a digit with each degree, and the solver stays two ahead of them. An
 * energy has twice the digits of the solution. */
static double relative_target(int degree) {
    return fmax(pow(10, -2 * (degree + 1)), 1e-24);
}

static PetscErrorCode minimise(PairEnergy *energy, AxialField *field, Minimum *minimum) {
    PetscFunctionBeginUser;
    const ConvexProblem problem = pair_energy_problem(energy);
    DM dm = NULL;
    Vec u = NULL;
    PetscCall(
        VecCreateSeqWithArray(PETSC_COMM_SELF, 1, field->rows * field->columns, field->values, &u));
    PetscCall(DMShellCreate(PETSC_COMM_SELF, &dm));
    PetscCall(DMShellSetGlobalVector(dm, u));
    PetscCall(newton_minimise(dm, &problem, relative_target(field->rule->degree) * energy->scale, u,
                              minimum));
    PetscCall(DMDestroy(&dm));
    PetscCall(VecDestroy(&u));
    PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode pair_solve(const Pair *pair, int degree, const PairSolution *guess,
                          PairSolution *solution) {
    PetscFunctionBeginUser;
    *solution = (PairSolution){.pair = *pair, .converged = true};
    solution->pair.gap = fmax(pair->gap, pair_least_gap(pair));
    if (pair_is_isolated(pair))
        PetscFunctionReturn(PETSC_SUCCESS);
    AxialField *field = &solution->field;
    pair_shape(pair, degree, field);
    const int columns = field->columns, nodes = field->rows * columns;
    PetscCall(PetscCalloc2(nodes, &field->values, 2 * columns, &solution->jumps));
    if (guess)
        axial_field_transfer(&guess->field, field);

    PairEnergy energy;
    Minimum minimum;
    PetscCall(event_begin(EVENT_PAIR_SOLVE));
    PetscCall(pair_energy_create(&solution->pair, field, &energy));
    PetscCall(minimise(&energy, field, &minimum));
    solution->converged = minimum.converged && energy.positive;
    solution->effort = (Effort){nodes, 1, minimum.newton_steps, minimum.linear_steps};
    const double of_orbitals =
        pair->orbitals[0]->relative_error + pair->orbitals[1]->relative_error;
    const double value = energy.known - minimum.value;
    solution->numbers[PAIR_ENERGY] =
        (Quantity){energy.copies * value,
                   energy.copies * (minimum.excess + pair_energy_problem(&energy).rounding +
                                    of_orbitals * (energy.scale + fabs(value)))};
    pair_observe(&energy, sqrt(minimum.excess / energy.scale) + of_orbitals, solution->numbers);
    for (int side = 0; side < 2; side++)
        PetscCall(PetscArraycpy(solution->jumps + side * columns,
                                energy.laplacian.jumps[field->mesh.mirrored ? 1 : side], columns));
    PetscCall(pair_energy_destroy(&energy));
    PetscCall(event_end(EVENT_PAIR_SOLVE));
    PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode pair_solve_afresh(const Pair *pair, int degree, PairSolution *solution) {
    PetscFunctionBeginUser;
    if (degree <= LOWEST_PAIR_DEGREE) {
        PetscCall(pair_solve(pair, degree, NULL, solution));
        PetscFunctionReturn(PETSC_SUCCESS);
    }
    PairSolution guess;
    PetscCall(pair_solve_afresh(pair, PetscMax(degree / 2, LOWEST_PAIR_DEGREE), &guess));
    PetscCall(pair_solve(pair, degree, guess.converged ? &guess : NULL, solution));
    effort_add(&solution->effort, guess.effort);
    PetscCall(pair_solution_destroy(&guess));
    PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode pair_solution_destroy(PairSolution *solution) {
    PetscFunctionBeginUser;
    PetscCall(PetscFree2(solution->field.values, solution->jumps));
    PetscFunctionReturn(PETSC_SUCCESS);
}
