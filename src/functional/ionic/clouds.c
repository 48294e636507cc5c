#include "functional/ionic/clouds.h"

#include "model/vector.h"
#include "theory/root.h"
#include "theory/superposition.h"
#include "theory/surface.h"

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
        if (clouds->tapered)
            orbital_taper(orbital, cutoff_in_box(cluster, sphere->radius));
    }
    return true;
}

static PetscErrorCode create_neighbours(Clouds *clouds) {
    PetscFunctionBeginUser;
    double *reaches = NULL;
    Error error;
    PetscCall(PetscMalloc1(clouds->cluster->count, &reaches));
    for (int i = 0; i < clouds->cluster->count; i++) {
        reaches[i] = orbital_reach(clouds->orbitals[i]);
        clouds->reach = fmax(clouds->reach, reaches[i]);
    }
    CALL_STATUS(centres_create(clouds->cluster->box, clouds->cluster->count,
                               clouds->cluster->spheres->centre, sizeof(Sphere), &clouds->centres,
                               &error),
                error);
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
static bool settle_charges(Clouds *clouds, double charge, Error *failure) {
    Trial trial = {clouds, failure};
    const double step = fabs(charge_mismatch(charge, &trial));
    const double found = rising_root(charge_mismatch, &trial, charge, step / 2, 1e-3);
    failure->message[0] = '\0';
    return !isnan(charge_mismatch(isnan(found) ? charge : found, &trial));
}

static bool cells_alike(const MeanCell *a, const MeanCell *b) {
    return a->radius == b->radius && a->charge == b->charge && a->free_volume == b->free_volume;
}

static bool settle_box(Clouds *clouds, Clouds *last, Error *failure) {
    const Cluster *cluster = clouds->cluster;
    const Configuration spheres = {cluster->count, cluster->spheres};
    if (configuration_charges_vary(&spheres))
        return settle_charges(clouds, configuration_charge(&spheres), failure);
    clouds->cell = mean_cell(&spheres, cluster->free_volume);
    const bool known = cells_alike(&clouds->cell, &last->cell) && cluster->count == last->count;
    clouds->offset = last->offset;
    clouds->local =
        known ? last->local
              : interstitial_electrolyte(&clouds->electrolyte, &clouds->cell, &clouds->offset);
    return create_orbitals(clouds, known ? last : NULL, failure);
}

static PetscErrorCode place(Clouds *clouds, const Electrolyte *electrolyte, const Cluster *cluster,
                            bool tapered, Error *failure) {
    PetscFunctionBeginUser;
    Clouds last = *clouds;
    *clouds = (Clouds){.cluster = cluster,
                       .count = cluster->count,
                       .tapered = tapered,
                       .electrolyte = electrolyte_spread(electrolyte, cluster->free_volume)};
    clouds->local = clouds->electrolyte;
    PetscCall(PetscCalloc1(cluster->count, &clouds->orbitals));
    PetscCall(PetscCalloc1(cluster->count, &clouds->kinds));
    if (tapered ? settle_box(clouds, &last, failure) : create_orbitals(clouds, &last, failure))
        PetscCall(create_neighbours(clouds));
    PetscCall(clouds_destroy(&last));
    PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode clouds_place(Clouds *clouds, const Electrolyte *electrolyte, const Cluster *cluster,
                            Error *failure) {
    return place(clouds, electrolyte, cluster, box_is_periodic(cluster->box), failure);
}

PetscErrorCode clouds_place_in_bulk(Clouds *clouds, const Electrolyte *electrolyte,
                                    const Cluster *cluster, Error *failure) {
    return place(clouds, electrolyte, cluster, false, failure);
}

PetscErrorCode clouds_destroy(Clouds *clouds) {
    PetscFunctionBeginUser;
    for (int kind = 0; kind < clouds->kind_count; kind++)
        orbital_destroy(&clouds->kinds[kind].orbital);
    neighbours_destroy(&clouds->neighbours);
    centres_destroy(&clouds->centres);
    PetscCall(PetscFree(clouds->kinds));
    PetscCall(PetscFree(clouds->orbitals));
    PetscCall(PetscFree(clouds->pairs));
    PetscFunctionReturn(PETSC_SUCCESS);
}

Scene clouds_scene(const Clouds *clouds, const int ranks[3], Ball *balls) {
    const Cluster *cluster = clouds->cluster;
    for (int i = 0; i < cluster->count; i++) {
        const Orbital *orbital = clouds->orbitals[i];
        balls[i] = (Ball){.radius = orbital->radius,
                          .layer = orbital->layer,
                          .range = orbital->range,
                          .kinked = sphere_has_kink(&cluster->spheres[i]),
                          .probed = sphere_has_kink(&cluster->spheres[i])};
        memcpy(balls[i].centre, cluster->spheres[i].centre, sizeof balls[i].centre);
    }
    Scene scene = {.purpose = LAYOUT_FOR_SOLVING,
                   .ball_count = cluster->count,
                   .balls = balls,
                   .decay_length = 1 / electrolyte_kappa(&clouds->local)};
    memcpy(scene.box, cluster->box, sizeof scene.box);
    memcpy(scene.ranks, ranks, sizeof scene.ranks);
    return scene;
}

/* Of a sphere's offsets to itself and its images, this takes one from each opposite pair. */
static bool points_forward(const double offset[3], double radius) {
    for (int k = 0; k < 3; k++)
        if (fabs(offset[k]) > radius)
            return offset[k] > 0;
    return false;
}

/* Returns their number, and stores them if given room. */
static size_t find_pairs(const Clouds *clouds, CloudPair *pairs) {
    size_t count = 0;
    for (int i = 0; i < clouds->cluster->count; i++) {
        const Sphere *sphere = &clouds->cluster->spheres[i];
        const double reach = orbital_reach(clouds->orbitals[i]);
        for (Nearby near = centres_near(&clouds->centres, sphere->centre, reach + clouds->reach);
             nearby_next(&near);) {
            CloudPair pair = {.spheres = {i, near.sphere}};
            add_scaled(near.centre, -1, sphere->centre, pair.offset);
            if (near.sphere < i ||
                (near.sphere == i && !points_forward(pair.offset, sphere->radius)) ||
                norm(pair.offset) >= reach + orbital_reach(clouds->orbitals[near.sphere]))
                continue;
            if (pairs)
                pairs[count] = pair;
            count++;
        }
    }
    return count;
}

/* A crystal has few distinct pairs, and they all turn up among the first. */
static const CloudPair *find_twin(const Clouds *clouds, const CloudPair *first,
                                  const CloudPair *pair) {
    const double separation = norm(pair->offset);
    for (const CloudPair *twin = first; twin < pair && twin < first + 200; twin++)
        if (clouds->orbitals[twin->spheres[0]] == clouds->orbitals[pair->spheres[0]] &&
            clouds->orbitals[twin->spheres[1]] == clouds->orbitals[pair->spheres[1]] &&
            fabs(norm(twin->offset) - separation) <= 1e-14 * separation)
            return twin;
    return NULL;
}

static Status integrate_pair(const Clouds *clouds, const CloudPair *done, CloudPair *pair,
                             Error *error) {
    const Orbital *first = clouds->orbitals[pair->spheres[0]];
    const Orbital *second = clouds->orbitals[pair->spheres[1]];
    const CloudPair *twin = find_twin(clouds, done, pair);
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

PetscErrorCode clouds_list_pairs(Clouds *clouds, MPI_Comm comm, bool slopes) {
    PetscFunctionBeginUser;
    if (clouds->pairs && (clouds->has_slopes || !slopes))
        PetscFunctionReturn(PETSC_SUCCESS);
    PetscCall(PetscFree(clouds->pairs));
    PetscCall(PetscMalloc1(find_pairs(clouds, NULL) + 1, &clouds->pairs));
    clouds->pair_count = find_pairs(clouds, clouds->pairs);
    clouds->has_slopes = slopes;
    int rank = 0, ranks = 1, *counts = NULL, *starts = NULL;
    PetscCallMPI(MPI_Comm_rank(comm, &rank));
    PetscCallMPI(MPI_Comm_size(comm, &ranks));
    PetscCall(PetscMalloc2(ranks, &counts, ranks, &starts));
    for (int r = 0; r < ranks; r++) {
        starts[r] = (int)(clouds->pair_count * r / ranks);
        counts[r] = (int)(clouds->pair_count * (r + 1) / ranks) - starts[r];
    }
    CloudPair *own = clouds->pairs + starts[rank];
    Error error;
    for (int p = 0; p < counts[rank]; p++)
        CALL_STATUS(integrate_pair(clouds, own, own + p, &error), error);
    MPI_Datatype type = MPI_DATATYPE_NULL;
    PetscCallMPI(MPI_Type_contiguous(sizeof(CloudPair), MPI_BYTE, &type));
    PetscCallMPI(MPI_Type_commit(&type));
    PetscCallMPI(MPI_Allgatherv(MPI_IN_PLACE, 0, type, clouds->pairs, counts, starts, type, comm));
    PetscCallMPI(MPI_Type_free(&type));
    PetscCall(PetscFree2(counts, starts));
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

static double energy_size(const Clouds *clouds, int i) {
    const Orbital *orbital = clouds->orbitals[i];
    return fabs(orbital->self_energy) +
           fabs(surface_own_energy(&clouds->cluster->spheres[i], orbital, clouds->offset));
}

double clouds_energy_scale(const Clouds *clouds, Subset subset) {
    double scale = fabs(clouds->offset * clouds_charge(clouds, subset));
    for (int i = 0; i < clouds->cluster->count; i++)
        scale += subset_has(subset, i) ? energy_size(clouds, i) : 0;
    return scale;
}

double clouds_largest_energy(const Clouds *clouds) {
    double largest = 0;
    for (int i = 0; i < clouds->cluster->count; i++)
        largest = fmax(largest,
                       energy_size(clouds, i) + fabs(clouds->offset * clouds->orbitals[i]->charge));
    return largest;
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
