#include "functional/ionic/pair_clouds.h"

#include "model/vector.h"
#include "theory/surface.h"

/* A perfect insulator has a field inside, though no energy. This permittivity gives that field, and
 * changes the rest by less than single precision shows. */
static const double least_permittivity = 1e-7;

/* A crystal has few distinct pairs, and they all turn up among the first. */
static const PairSolution *find_solved(const PairClouds *pairs, const Pair *pair) {
    for (int n = 0; n < PetscMin(pairs->solution_count, 200); n++)
        if (pairs_alike(&pairs->solutions[n].pair, pair))
            return &pairs->solutions[n];
    return NULL;
}

static PetscErrorCode add_pair(PairClouds *pairs, const PairPlace *place, int degree, int *filled) {
    PetscFunctionBeginUser;
    const int *spheres = place->spheres;
    double offset[3], back[3];
    add_scaled(place->second, -1, pairs->spheres[spheres[0]].centre, offset);
    add_scaled(offset, -2, offset, back);
    Pair pair = {
        .spheres = {&pairs->spheres[spheres[0]], &pairs->spheres[spheres[1]]},
        .orbitals = {pairs->clouds->orbitals[spheres[0]], pairs->clouds->orbitals[spheres[1]]},
        .tail = true};
    pair.gap = fmax(norm(offset) - pair.spheres[0]->radius - pair.spheres[1]->radius, 0);
    const PairSolution *solution = find_solved(pairs, &pair);
    if (!solution) {
        PetscCall(pair_solve_afresh(&pair, degree, &pairs->solutions[pairs->solution_count]));
        solution = &pairs->solutions[pairs->solution_count++];
    }
    const double origin[3] = {0, 0, 0};
    for (int side = 0; side < 2; side++) {
        PairEnd *end = &pairs->ends[pairs->starts[spheres[side]] + filled[spheres[side]]++];
        *end = (PairEnd){placed_pair(solution, side ? back : origin, side ? origin : offset), side,
                         spheres[!side]};
        memcpy(end->offset, side ? back : offset, sizeof offset);
    }
    PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode pair_clouds_create(const Clouds *clouds, int count, const PairPlace *places,
                                  int degree, PairClouds *pairs) {
    PetscFunctionBeginUser;
    const int spheres = clouds->count;
    int *filled = NULL;
    *pairs = (PairClouds){.clouds = clouds};
    PetscCall(PetscCalloc4(spheres, &pairs->spheres, count + 1, &pairs->solutions, spheres + 1,
                           &pairs->starts, 2 * count + 1, &pairs->ends));
    PetscCall(PetscCalloc1(spheres, &filled));
    for (int n = 0; n < 2 * count; n++)
        pairs->starts[places[n / 2].spheres[n % 2] + 1]++;
    for (int i = 0; i < spheres; i++) {
        pairs->starts[i + 1] += pairs->starts[i];
        pairs->spheres[i] = clouds->cluster->spheres[i];
        pairs->spheres[i].contrast = fmax(pairs->spheres[i].contrast, least_permittivity - 1);
    }
    for (int n = 0; n < count; n++)
        PetscCall(add_pair(pairs, &places[n], degree, filled));
    PetscCall(PetscFree(filled));
    PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode pair_clouds_destroy(PairClouds *pairs) {
    PetscFunctionBeginUser;
    for (int n = 0; n < pairs->solution_count; n++)
        PetscCall(pair_solution_destroy(&pairs->solutions[n]));
    PetscCall(PetscFree4(pairs->spheres, pairs->solutions, pairs->starts, pairs->ends));
    PetscFunctionReturn(PETSC_SUCCESS);
}

static const PairEnd *first_end(const PairClouds *pairs, int sphere) {
    return pairs->ends + pairs->starts[sphere];
}

/* The pairs that a sphere is not in are left out of its interior. They meet its surface only where
 * three layers overlap. */
static double potential_inside(const PairClouds *pairs, int sphere, const double offset[3]) {
    double phi = pairs->clouds->orbitals[sphere]->surface_potential;
    for (const PairEnd *end = first_end(pairs, sphere); end < first_end(pairs, sphere + 1); end++)
        phi += placed_pair_inside(&end->placed, end->side, offset);
    return phi;
}

/* The pairs in which this sphere is the nearer, so that each is counted once. */
static double nearer_pairs(const PairClouds *pairs, int sphere, const double offset[3]) {
    const double height = norm(offset) - pairs->spheres[sphere].radius;
    double sum = 0;
    for (const PairEnd *end = first_end(pairs, sphere); end < first_end(pairs, sphere + 1); end++) {
        const double other = distance(offset, end->offset) - pairs->spheres[end->partner].radius;
        const double tie = 1e-9 * pairs->spheres[sphere].radius;
        if (other > height - tie)
            sum +=
                (other < height + tie ? 0.5 : 1) * placed_pair_outside(&end->placed, offset, NULL);
    }
    return sum;
}

double pair_clouds_potential(const PairClouds *pairs, const double position[3]) {
    const Clouds *clouds = pairs->clouds;
    double x[3] = {position[0], position[1], position[2]}, offset[3], phi = 0;
    int count = 0;
    const Neighbour *near = neighbours_at(&clouds->neighbours, x, &count);
    for (int n = 0; n < count; n++) {
        const Orbital *orbital = clouds->orbitals[near[n].sphere];
        add_scaled(x, -1, near[n].centre, offset);
        if (norm(offset) < orbital->radius)
            return potential_inside(pairs, near[n].sphere, offset);
        if (norm(offset) < orbital_reach(orbital))
            phi += orbital_potential(orbital, norm(offset)) +
                   nearer_pairs(pairs, near[n].sphere, offset);
    }
    return phi;
}

void pair_clouds_contact(const PairClouds *pairs, int sphere, const double offset[3],
                         double *potential, double *charge) {
    const Sphere *own = &pairs->spheres[sphere];
    const Orbital *orbital = pairs->clouds->orbitals[sphere];
    *potential = potential_inside(pairs, sphere, offset);
    *charge = own->surface == REGULATING
                  ? site_response(own, orbital->electrolyte.pH, *potential).charge
                  : orbital->charge;
    for (const PairEnd *end = first_end(pairs, sphere);
         end < first_end(pairs, sphere + 1) && own->surface == FIXED_POTENTIAL; end++) {
        double gradient[3], away[3];
        add_scaled(offset, -1, end->offset, away);
        placed_pair_outside(&end->placed, offset, gradient);
        const Profile other = orbital_profile(pairs->clouds->orbitals[end->partner], norm(away));
        add_scaled(gradient, other.slope / norm(away), away, gradient);
        *charge -= own->radius * dot(gradient, offset) / orbital->electrolyte.bjerrum_length;
    }
}
