#include "study/response/variants.h"

PetscErrorCode solve_variant(const Study *study, const Job *variant, int point,
                             PointResult *result) {
    PetscFunctionBeginUser;
    Study pattern = *study, own;
    int teams = 1;
    pattern.job = variant;
    PetscCallMPI(MPI_Comm_size(study->across, &teams));
    PetscCall(study_create_part(&pattern, study->comm, teams, &own));
    PetscCall(study_solve(&own, point, NULL, result));
    PetscCall(study_destroy(&own));
    PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode solve_spherical_cell(const Study *study, const Electrolyte *electrolyte,
                                    const Sphere *sphere, double volume_fraction,
                                    PointResult *result) {
    PetscFunctionBeginUser;
    Sphere plain = {.radius = sphere->radius, .charge = sphere->charge};
    Configuration cell = {.count = 1,
                          .spheres = &plain,
                          .separation = NAN,
                          .volume_fraction = volume_fraction,
                          .gap = NAN};
    const Job variant = {.path = study->job->path,
                         .electrolyte = *electrolyte,
                         .boundary = BOUNDARY_CELL,
                         .point_count = 1,
                         .points = &cell,
                         .compute = COMPUTE_PRESSURE,
                         .accuracy = study->job->accuracy};
    PetscCall(solve_variant(study, &variant, 0, result));
    PetscFunctionReturn(PETSC_SUCCESS);
}
