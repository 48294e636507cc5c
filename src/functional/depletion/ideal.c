#include "functional/depletion/ideal.h"

#include "functional/depletion/depletion.h"

#include <float.h>

static PetscErrorCode place(Functional *self, const Cluster *cluster, Error *failure) {
    failure->message[0] = '\0';
    return depletion_place((Depletion *)self, cluster, 0);
}

static Quantity own_energy(const Functional *self) {
    const Depletion *ideal = (const Depletion *)self;
    const DepletantSpecies *species = ideal->depletants->species;
    long double sum = 0;
    for (int s = 0; s < ideal->depletants->species_count; s++)
        for (int i = 0; i < ideal->cluster->count; i++)
            sum += species[s].density *
                   ball_volume(ideal->cluster->spheres[i].radius + species[s].radius);
    return (Quantity){(double)sum, 8 * DBL_EPSILON * (double)sum};
}

static PetscErrorCode cost(const Functional *self, Subset subset, double resolution, int kept,
                           Cost *result) {
    (void)subset, (void)resolution, (void)kept;
    const double spheres = ((const Depletion *)self)->cluster->count;
    *result = (Cost){.bytes = sizeof(Sphere) * spheres, .seconds = 1e-4 * spheres};
    return PETSC_SUCCESS;
}

static PetscErrorCode solve(Functional *self, const Request *request, Solution *solution) {
    PetscFunctionBeginUser;
    Depletion *ideal = (Depletion *)self;
    const Cluster *cluster = ideal->cluster;
    double *forces = NULL, smallest = INFINITY;
    PetscCall(PetscCalloc1(3 * cluster->count, &forces));
    *solution = depletion_overlaps(ideal, request->subset, forces);
    for (int i = 0; i < cluster->count; i++)
        smallest = fmin(smallest, cluster->spheres[i].radius);
    if (request->forces)
        depletion_report_forces(cluster, forces, solution->energy.error / smallest,
                                request->forces);
    PetscCall(PetscFree(forces));
    PetscFunctionReturn(PETSC_SUCCESS);
}

static bool term_vanishes(const Functional *self, Subset spheres) {
    const Depletion *ideal = (const Depletion *)self;
    return !exclusions_meet(ideal->cluster, spheres, depletants_largest_radius(ideal->depletants));
}

static PetscErrorCode destroy(Functional *self) {
    PetscFunctionBeginUser;
    PetscCall(depletion_clear((Depletion *)self));
    PetscCall(PetscFree(self));
    PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode ideal_create(const Depletants *depletants, Functional **functional) {
    PetscFunctionBeginUser;
    Depletion *ideal = NULL;
    PetscCall(PetscNew(&ideal));
    ideal->interface = (Functional){.place = place,
                                    .own_energy = own_energy,
                                    .cost = cost,
                                    .solve = solve,
                                    .term_vanishes = term_vanishes,
                                    .destroy = destroy};
    depletion_start(ideal, depletants);
    *functional = &ideal->interface;
    PetscFunctionReturn(PETSC_SUCCESS);
}
