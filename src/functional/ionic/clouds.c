#include "functional/ionic/clouds.h"

#include "model/vector.h"
#include "theory/superposition.h"

static bool fits(const Orbital *orbital, const Sphere *sphere) {
    return orbital->knots && orbital->radius == sphere->radius && orbital->charge == sphere->charge;
}

static Orbital *find_kind(const Clouds *clouds, const Sphere *sphere) {
    for (int kind = 0; kind < clouds->kind_count; kind++)
        if (fits(&clouds->kinds[kind], sphere))
            return &clouds->kinds[kind];
    return NULL;
}

PetscErrorCode clouds_place(Clouds *clouds, const Cluster *cluster, Error *failure) {
    PetscFunctionBeginUser;
    Clouds last = *clouds;
    const size_t count = cluster->count;
    *clouds = (Clouds){.electrolyte = last.electrolyte, .cluster = cluster};
    PetscCall(PetscCalloc1(count, &clouds->orbitals));
    PetscCall(PetscCalloc1(count, &clouds->kinds));
    for (size_t i = 0; i < count; i++) {
        const Sphere *sphere = &cluster->spheres[i];
        clouds->orbitals[i] = find_kind(clouds, sphere);
        if (clouds->orbitals[i])
            continue;
        Orbital *orbital = &clouds->kinds[clouds->kind_count++], *known = find_kind(&last, sphere);
        clouds->orbitals[i] = orbital;
        if (known) {
            *orbital = *known;
            known->knots = NULL;
        } else if (orbital_create(&clouds->electrolyte, sphere->radius, sphere->charge, orbital,
                                  failure) != IONCLOUD_OK) {
            orbital_destroy(orbital);
            break;
        }
    }
    PetscCall(clouds_destroy(&last));
    PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode clouds_destroy(Clouds *clouds) {
    PetscFunctionBeginUser;
    for (int kind = 0; kind < clouds->kind_count; kind++)
        orbital_destroy(&clouds->kinds[kind]);
    PetscCall(PetscFree(clouds->kinds));
    PetscCall(PetscFree(clouds->orbitals));
    PetscCall(PetscFree(clouds->pairs));
    PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode compute_pairs(Clouds *clouds) {
    PetscFunctionBeginUser;
    const Sphere *spheres = clouds->cluster->spheres;
    const size_t count = clouds->cluster->count;
    PetscCall(PetscMalloc1(count * (count - 1) / 2, &clouds->pairs));
    Error error;
    ioncloud_quantity *pair = clouds->pairs;
    for (size_t j = 1; j < count; j++)
        for (size_t i = 0; i < j; i++)
            CALL_STATUS(superposition_energy(clouds->orbitals[i], clouds->orbitals[j],
                                             distance(spheres[i].centre, spheres[j].centre), pair++,
                                             &error),
                        error);
    PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode clouds_superposition(Clouds *clouds, Subset subset, ioncloud_quantity *energy) {
    PetscFunctionBeginUser;
    if (!clouds->pairs)
        PetscCall(compute_pairs(clouds));
    *energy = (ioncloud_quantity){0, 0};
    const ioncloud_quantity *pair = clouds->pairs;
    for (int j = 1; j < clouds->cluster->count; j++)
        for (int i = 0; i < j; i++, pair++)
            if (subset_has(subset, i) && subset_has(subset, j)) {
                energy->value += pair->value;
                energy->error += pair->error;
            }
    PetscFunctionReturn(PETSC_SUCCESS);
}
