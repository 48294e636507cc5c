#include "functional/ionic/clouds.h"

#include "model/vector.h"
#include "theory/root.h"
#include "theory/superposition.h"
#include "theory/surface.h"

Electrolyte local_electrolyte(const Electrolyte *electrolyte, double free_volume, double charge,
                              double *offset) {
    Electrolyte local = *electrolyte;
    *offset = electrolyte->ensemble == ENSEMBLE_RESERVOIR
                  ? electrolyte_donnan_potential(electrolyte, -charge / free_volume)
                  : 0;
    for (int s = 0; s < local.species_count && !local.linearised; s++)
        local.species[s].density = electrolyte_density(electrolyte, s, *offset);
    return local;
}

static Orbital *find_kind(const Clouds *clouds, const Sphere *sphere) {
    for (Kind *kind = clouds->kinds; kind && kind < clouds->kinds + clouds->kind_count; kind++)
        if (kind->orbital.knots && spheres_alike(&kind->sphere, sphere))
            return &kind->orbital;
    return NULL;
}

/* A longer taper leaves the grid less to do, and one of about the spheres' spacing costs little. */
static double cutoff_in_box(const Cluster *cluster, double radius) {
    const double *box = cluster->box;
    const double spacing = cbrt(box_volume(box) / cluster->count);
    return radius + fmax(2.5 * radius, 0.7 * fmin(fmin(spacing, box[0]), fmin(box[1], box[2])));
}

static bool create_orbitals(Clouds *clouds, Clouds *last, Error *failure) {
    const Cluster *cluster = clouds->cluster;
    const bool periodic = box_is_periodic(cluster->box);
    for (int i = 0; i < cluster->count; i++) {
        const Sphere *sphere = &cluster->spheres[i];
        clouds->orbitals[i] = find_kind(clouds, sphere);
        if (clouds->orbitals[i])
            continue;
        clouds->kinds[clouds->kind_count].sphere = *sphere;
        Orbital *orbital = &clouds->kinds[clouds->kind_count++].orbital;
        Orbital *known = last ? find_kind(last, sphere) : NULL;
        clouds->orbitals[i] = orbital;
        if (known) {
            *orbital = *known;
            known->knots = NULL;
        } else if (equilibrium_orbital(&clouds->local, sphere, clouds->offset, orbital, failure) !=
                   IONCLOUD_OK) {
            orbital_destroy(orbital);
            return false;
        }
        if (periodic)
            orbital_taper(orbital, cutoff_in_box(cluster, sphere->radius));
    }
    return true;
}

static PetscErrorCode create_neighbours(Clouds *clouds) {
    PetscFunctionBeginUser;
    double *reaches = NULL;
    Error error;
    PetscCall(PetscMalloc1(clouds->cluster->count, &reaches));
    for (int i = 0; i < clouds->cluster->count; i++)
        reaches[i] = clouds->orbitals[i]->cutoff;
    CALL_STATUS(neighbours_create(clouds->cluster, reaches, &clouds->neighbours, &error), error);
    PetscCall(PetscFree(reaches));
    PetscFunctionReturn(PETSC_SUCCESS);
}

typedef struct {
    Clouds *clouds;
    Error *failure;
} Trial;

/* The spheres' total charge that the box is set up for, less that which they then take. */
static double charge_mismatch(double charge, void *context) {
    Clouds *clouds = ((Trial *)context)->clouds;
    for (; clouds->kind_count > 0; clouds->kind_count--)
        orbital_destroy(&clouds->kinds[clouds->kind_count - 1].orbital);
    clouds->local = local_electrolyte(&clouds->electrolyte, clouds->cluster->free_volume, charge,
                                      &clouds->offset);
    return create_orbitals(clouds, NULL, ((Trial *)context)->failure)
               ? charge - clouds_charge(clouds, ALL_SPHERES)
               : NAN;
}

/* Charges that vary need be only about right, as the surfaces' terms make up the difference. */
static bool settle_box(Clouds *clouds, Error *failure) {
    const Configuration spheres = {clouds->cluster->count, clouds->cluster->spheres};
    Trial trial = {clouds, failure};
    double charge = configuration_charge(&spheres);
    if (configuration_charges_vary(&spheres)) {
        const double step = fabs(charge_mismatch(charge, &trial));
        const double found = rising_root(charge_mismatch, &trial, charge, step / 2, 1e-3);
        charge = isnan(found) ? charge : found;
    }
    failure->message[0] = '\0';
    return !isnan(charge_mismatch(charge, &trial));
}

PetscErrorCode clouds_place(Clouds *clouds, const Electrolyte *electrolyte, const Cluster *cluster,
                            Error *failure) {
    PetscFunctionBeginUser;
    Clouds last = *clouds;
    *clouds = (Clouds){.cluster = cluster,
                       .electrolyte = electrolyte_spread(electrolyte, cluster->free_volume)};
    clouds->local = clouds->electrolyte;
    PetscCall(PetscCalloc1(cluster->count, &clouds->orbitals));
    PetscCall(PetscCalloc1(cluster->count, &clouds->kinds));
    if (box_is_periodic(cluster->box) ? settle_box(clouds, failure)
                                      : create_orbitals(clouds, &last, failure))
        PetscCall(create_neighbours(clouds));
    PetscCall(clouds_destroy(&last));
    PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode clouds_destroy(Clouds *clouds) {
    PetscFunctionBeginUser;
    for (int kind = 0; kind < clouds->kind_count; kind++)
        orbital_destroy(&clouds->kinds[kind].orbital);
    neighbours_destroy(&clouds->neighbours);
    PetscCall(PetscFree(clouds->kinds));
    PetscCall(PetscFree(clouds->orbitals));
    PetscCall(PetscFree(clouds->pairs));
    PetscFunctionReturn(PETSC_SUCCESS);
}

/* Returns their number, and stores them if given room. */
static size_t find_pairs(const Clouds *clouds, CloudPair *pairs) {
    const Cluster *cluster = clouds->cluster;
    size_t count = 0;
    for (int j = 0; j < cluster->count; j++)
        for (int i = 0; i <= j; i++) {
            const double *centre = cluster->spheres[i].centre;
            const double reach = clouds->orbitals[i]->cutoff + clouds->orbitals[j]->cutoff;
            for (Images image =
                     images_near(cluster->box, cluster->spheres[j].centre, centre, reach);
                 images_next(&image);) {
                CloudPair pair = {.spheres = {i, j}};
                add_scaled(image.position, -1, centre, pair.offset);
                if ((i == j && images_side(&image) <= 0) || norm(pair.offset) >= reach)
                    continue;
                if (pairs)
                    pairs[count] = pair;
                count++;
            }
        }
    return count;
}

/* A crystal has few distinct pairs, and they all turn up among the first. */
static const CloudPair *find_twin(const Clouds *clouds, const CloudPair *pair) {
    const double separation = norm(pair->offset);
    for (const CloudPair *twin = clouds->pairs; twin < pair && twin < clouds->pairs + 1000; twin++)
        if (clouds->orbitals[twin->spheres[0]] == clouds->orbitals[pair->spheres[0]] &&
            clouds->orbitals[twin->spheres[1]] == clouds->orbitals[pair->spheres[1]] &&
            fabs(norm(twin->offset) - separation) <= 1e-14 * separation)
            return twin;
    return NULL;
}

static Status integrate_pair(const Clouds *clouds, CloudPair *pair, Error *error) {
    const Orbital *first = clouds->orbitals[pair->spheres[0]];
    const Orbital *second = clouds->orbitals[pair->spheres[1]];
    const CloudPair *twin = find_twin(clouds, pair);
    const double separation = norm(pair->offset);
    if (twin) {
        pair->energy = twin->energy;
        memcpy(pair->slopes, twin->slopes, sizeof pair->slopes);
        return IONCLOUD_OK;
    }
    TRY(superposition_energy(first, second, separation, &pair->energy, error));
    if (clouds->has_slopes)
        TRY(superposition_slope(second, first, separation, &pair->slopes[0], error));
    pair->slopes[1] = pair->slopes[0];
    if (clouds->has_slopes && first != second)
        TRY(superposition_slope(first, second, separation, &pair->slopes[1], error));
    return IONCLOUD_OK;
}

PetscErrorCode clouds_list_pairs(Clouds *clouds, bool slopes) {
    PetscFunctionBeginUser;
    if (clouds->pairs && (clouds->has_slopes || !slopes))
        PetscFunctionReturn(PETSC_SUCCESS);
    PetscCall(PetscFree(clouds->pairs));
    PetscCall(PetscMalloc1(find_pairs(clouds, NULL) + 1, &clouds->pairs));
    clouds->pair_count = find_pairs(clouds, clouds->pairs);
    clouds->has_slopes = slopes;
    Error error;
    for (size_t p = 0; p < clouds->pair_count; p++)
        CALL_STATUS(integrate_pair(clouds, &clouds->pairs[p], &error), error);
    PetscFunctionReturn(PETSC_SUCCESS);
}

Quantity clouds_superposition(const Clouds *clouds, Subset subset) {
    Quantity sum = {clouds->offset * clouds_charge(clouds, subset), 0};
    for (const CloudPair *pair = clouds->pairs; pair < clouds->pairs + clouds->pair_count; pair++)
        if (subset_has(subset, pair->spheres[0]) && subset_has(subset, pair->spheres[1])) {
            sum.value += pair->energy.value;
            sum.error += pair->energy.error;
        }
    return sum;
}

double clouds_energy_scale(const Clouds *clouds, Subset subset) {
    double scale = fabs(clouds->offset * clouds_charge(clouds, subset));
    for (int i = 0; i < clouds->cluster->count; i++)
        if (subset_has(subset, i))
            scale += fabs(clouds->orbitals[i]->self_energy) +
                     fabs(surface_own_energy(&clouds->cluster->spheres[i], clouds->orbitals[i],
                                             clouds->offset));
    return scale;
}

double clouds_charge(const Clouds *clouds, Subset subset) {
    double charge = 0;
    for (int i = 0; i < clouds->cluster->count; i++)
        charge += subset_has(subset, i) ? clouds->orbitals[i]->charge : 0;
    return charge;
}

double clouds_potential(const Clouds *clouds, const double position[3]) {
    double x[3] = {position[0], position[1], position[2]}, phi = clouds->offset;
    int count = 0;
    const Neighbour *near = neighbours_at(&clouds->neighbours, x, &count);
    for (int n = 0; n < count; n++)
        phi += orbital_potential(clouds->orbitals[near[n].sphere], distance(x, near[n].centre));
    return phi;
}
