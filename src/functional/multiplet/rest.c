#include "functional/multiplet/rest.h"

#include "functional/ionic/ionic.h"
#include "functional/ionic/remainder.h"
#include "functional/multiplet/trial.h"
#include "grid/events.h"
#include "model/vector.h"
#include "theory/surface.h"

/* The rest is wanted to a part in a thousand at best. This degree gives its sources to better. */
enum {
    ORBITAL_DEGREE = 7
};

/* The gaps themselves are in the pair orbitals, so the grid's caps may be this much wider than a
 * Debye length asks. That takes a third less time for the same accuracy. */
static const double cap_widening = 3;

/* The multiplet in the frame that shows its mirrors, with a grid of this rank's own around it. */
typedef struct {
    Team team;
    Cluster cluster;
    Clouds clouds;
    Layout layout;
    unsigned mirrors;
    Multiplet multiplet;
    PairOrbitals pairs;
    Grid *grid;
    FastInverse inverse;
} Stage;

static Subset sphere_around(const Multiplet *multiplet, const double place[3]) {
    for (int i = 0; i < multiplet->count; i++)
        if (distance(place, multiplet->spheres[i].centre) <= multiplet->spheres[i].radius)
            return 1U << i;
    return 0;
}

/* Of the subset's pair orbitals at place n. */
static void sum_pairs(const PairOrbitals *pairs, const TrialParts *parts, Subset subset, int n,
                      double *potential, double *charge) {
    *potential = *charge = 0;
    for (int p = 0; p < pairs->count; p++)
        if (pair_orbitals_within(pairs, p, subset)) {
            *potential += parts->pair_potentials[p][n];
            *charge += parts->pair_charges[p][n];
        }
}

/* The remainder has the orbitals already. Its constant becomes minus the ions' term at u = 0. */
static void add_to_volume(const Stage *stage, Subset subset, Remainder *remainder) {
    const Grid *grid = stage->grid;
    const size_t sites = grid_first_probe_site(grid);
    remainder->constant = 0;
    for (size_t start = 0; start < sites; start += BATCH) {
        const int count = batch_length(start, sites);
        double places[BATCH][3];
        Subset inside[BATCH];
        TrialParts parts;
        IonResponses ions;
        for (int n = 0; n < count; n++) {
            grid_site_position(grid, start + n, places[n]);
            inside[n] = sphere_around(&stage->multiplet, places[n]);
        }
        pair_orbitals_evaluate(&stage->pairs, count, (const double(*)[3])places, inside, &parts);
        for (int n = 0; n < count; n++) {
            double potential = 0, charge = 0, *cloud = &remainder->cloud_charge[start + n];
            sum_pairs(&stage->pairs, &parts, subset, n, &potential, &charge);
            remainder->orbitals[start + n] += potential;
            *cloud = (inside[n] & subset ? 0 : *cloud) + grid->weights[start + n] * charge;
        }
        electrolyte_responses(&stage->clouds.electrolyte, count, remainder->orbitals + start,
                              &ions);
        for (int n = 0; n < count; n++)
            remainder->constant -= remainder->free_volume[start + n] * ions.pressure[n];
    }
}

/* What a sphere's own pairs have made of a place on its surface. */
static KnownContact known_contact(const Stage *stage, Subset subset, int index,
                                  const double place[3]) {
    const Sphere *sphere = &stage->multiplet.spheres[index];
    const Orbital *orbital = stage->multiplet.orbitals[index];
    TrialContact contacts[MAX_MULTIPLET_SUBSETS];
    TrialParts parts;
    pair_orbitals_contact(&stage->pairs, index, place, contacts);
    pair_orbitals_evaluate(&stage->pairs, 1, (const double(*)[3])place, (Subset[1]){0}, &parts);
    const TrialContact *at = &contacts[subset];
    KnownContact known = {.shift = at->change - at->stray,
                          .charge =
                              orbital->charge + 4 * M_PI * square(sphere->radius) * at->charge};
    known.energy =
        site_response(sphere, orbital->electrolyte.pH, orbital->surface_potential + at->change)
            .energy -
        known.charge * at->stray;
    for (int i = 0; i < stage->multiplet.count; i++)
        known.ions += subset_has(subset, i) ? parts.charges[i][0] : 0;
    for (int p = 0; p < stage->pairs.count; p++)
        if (subset_has(pair_orbitals_members(&stage->pairs, p), index) &&
            pair_orbitals_within(&stage->pairs, p, subset))
            known.ions += parts.pair_charges[p][0];
    return known;
}

/* A probe sees its sphere's potential alone, and the stray potential. */
static void add_to_probe(const Stage *stage, Subset subset, int index, Remainder *remainder,
                         KnownContact *contacts) {
    const Probe *probe = &stage->grid->probes[index];
    for (int n = 0; n < probe->site_count; n++) {
        const size_t site = probe->first_site + n;
        double place[3], *phi = &remainder->orbitals[site];
        grid_site_position(stage->grid, site, place);
        *phi = stage->multiplet.orbitals[index]->surface_potential;
        for (int p = 0; p < stage->pairs.count; p++)
            if (pair_orbitals_within(&stage->pairs, p, subset & ~(1U << index)))
                *phi += placed_pair_outside(&stage->pairs.pairs[p], place, NULL);
        if (probe->slots[n] < probe->ray_count)
            contacts[site - grid_first_probe_site(stage->grid)] =
                known_contact(stage, subset, index, place);
    }
}

static PetscErrorCode solve_subset(Stage *stage, Subset subset, double target, Quantity *gain,
                                   Minimum *minimum) {
    PetscFunctionBeginUser;
    Grid *grid = stage->grid;
    Remainder remainder;
    KnownContact *contacts = NULL;
    Vec u = NULL;
    PetscCall(remainder_create(&stage->clouds, subset, grid, &stage->inverse, &remainder));
    PetscCall(PetscCalloc1(grid->site_count - grid_first_probe_site(grid) + 1, &contacts));
    add_to_volume(stage, subset, &remainder);
    for (int i = 0; i < stage->multiplet.count; i++)
        if (subset_has(subset, i))
            add_to_probe(stage, subset, i, &remainder, contacts);
    remainder.surfaces.known = contacts;
    PetscCall(DMCreateGlobalVector(grid->dm, &u));
    PetscCall(remainder_minimise(&remainder, target, u, minimum));
    *gain = (Quantity){-minimum->value, minimum->excess + remainder.locked +
                                            grid->copies * remainder_problem(&remainder).rounding};
    PetscCall(VecDestroy(&u));
    PetscCall(remainder_destroy(&remainder));
    PetscCall(PetscFree(contacts));
    PetscFunctionReturn(PETSC_SUCCESS);
}

static bool has_rest(const Multiplet *multiplet, Subset subset) {
    return subset_size(subset) >= 3 && subset < 1U << multiplet->count;
}

static PetscErrorCode set_stage(const Multiplet *multiplet, Stage *stage, Error *failure) {
    PetscFunctionBeginUser;
    *stage = (Stage){.multiplet = *multiplet, .mirrors = 7};
    const Configuration configuration = {
        .count = multiplet->count, .spheres = stage->multiplet.spheres, .volume_fraction = NAN};
    PetscCall(team_create(PETSC_COMM_SELF, &stage->team));
    CALL_STATUS(cluster_create(&configuration, true, &stage->cluster, failure), *failure);
    failure->message[0] = '\0';
    PetscCall(clouds_place(&stage->clouds, &multiplet->orbitals[0]->electrolyte, &stage->cluster,
                           failure));
    if (failure->message[0])
        PetscFunctionReturn(PETSC_SUCCESS);
    PetscCall(PetscArraycpy(stage->multiplet.spheres, stage->cluster.spheres, multiplet->count));
    for (Subset subset = 0; subset < MAX_MULTIPLET_SUBSETS; subset++)
        if (has_rest(multiplet, subset))
            stage->mirrors &= cluster_mirrors(&stage->cluster, subset);
    Ball balls[MAX_MULTIPLET];
    Scene scene = clouds_scene(&stage->clouds, stage->team.size, balls);
    scene.decay_length *= cap_widening;
    PetscCall(layout_create(&scene, &stage->layout));
    PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode clear_stage(Stage *stage) {
    PetscFunctionBeginUser;
    PetscCall(fast_inverse_destroy(&stage->inverse));
    PetscCall(grid_destroy(&stage->grid));
    PetscCall(pair_orbitals_destroy(&stage->pairs));
    PetscCall(layout_destroy(&stage->layout));
    PetscCall(clouds_destroy(&stage->clouds));
    cluster_destroy(&stage->cluster);
    PetscCall(team_destroy(&stage->team));
    PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode solve_subsets(Stage *stage, const RestRequest *request, Quantity *gain,
                                    Limit *limit, Effort *effort) {
    PetscFunctionBeginUser;
    const int count = stage->multiplet.count;
    PetscCall(pair_orbitals_create(&stage->multiplet, ORBITAL_DEGREE, &stage->pairs));
    effort_add(effort, stage->pairs.effort);
    CALL_LOGGED(EVENT_GRID_SETUP, grid_create(&stage->team, &stage->layout, request->resolution,
                                              stage->mirrors, &stage->grid));
    PetscCall(remainder_prepare_inverse(&stage->clouds, stage->grid, &stage->inverse));
    *limit = stage->pairs.converged ? LIMIT_NONE : LIMIT_NEWTON;
    for (Subset subset = 0; subset < MAX_MULTIPLET_SUBSETS && !*limit; subset++) {
        if (!has_rest(&stage->multiplet, subset))
            continue;
        Quantity one = {0, 0};
        Minimum minimum;
        PetscCall(solve_subset(stage, subset, ldexp(request->target, 3 - count), &one, &minimum));
        gain->value += subset_sign(subset, count) * one.value;
        gain->error += one.error;
        effort_add(effort, (Effort){(double)stage->grid->node_count, 1, minimum.newton_steps,
                                    minimum.linear_steps});
        *limit = minimum.converged ? LIMIT_NONE : LIMIT_MANY_BODY;
    }
    PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode rest_solve(const Multiplet *multiplet, const RestRequest *request, Quantity *gain,
                          Limit *limit, Effort *effort) {
    PetscFunctionBeginUser;
    Stage stage;
    Error failure;
    Cost cost = {.bytes = INFINITY};
    *gain = (Quantity){0, 0};
    PetscCall(set_stage(multiplet, &stage, &failure));
    if (!failure.message[0])
        PetscCall(ionic_grid_cost(&stage.clouds, &stage.layout, request->resolution, stage.mirrors,
                                  0, &cost));
    *limit = isinf(cost.bytes) || cost.seconds > request->seconds        ? LIMIT_MANY_BODY
             : cost.bytes > request->memory || !cost_is_indexable(&cost) ? LIMIT_MEMORY
                                                                         : LIMIT_NONE;
    if (!*limit)
        PetscCall(solve_subsets(&stage, request, gain, limit, effort));
    PetscCall(clear_stage(&stage));
    PetscFunctionReturn(PETSC_SUCCESS);
}
