#include "functional/ionic/ionic.h"

#include "functional/ionic/cubic.h"
#include "functional/ionic/derivatives.h"
#include "functional/ionic/fields.h"
#include "functional/ionic/unseen.h"
#include "grid/events.h"
#include "theory/surface.h"

/* Solutions are kept for this many subsets, to start the next grid from. */
enum {
    MAX_KEPT = 32
};

/* Peak memory, measured, with a tenth or more to spare. A node has the solver's vectors too. */
static const double bytes_per_node = 260, bytes_per_point = 100;
/* Measured likewise. Surfaces with a kink take more steps, and each reads their probes' tables. */
static const double seconds_per_site = 1.4e-6, slowing_by_probes = 2.5,
                    seconds_per_probe_byte = 2e-8;

typedef struct {
    Functional interface;
    const Team *team;
    Electrolyte electrolyte; /* as the job gives it */
    Clouds clouds;
    Layout layout;
    Grid *grid;    /* the last one, which the next subset often shares */
    bool is_stale; /* it has the probes of another scheme, but still serves the last solution */
    FastInverse inverse;
    struct {
        Subset subset;
        Snapshot u;
    } kept[MAX_KEPT]; /* the first is for ALL_SPHERES */
    Solved solved;
} Ionic;

static PetscErrorCode drop_grid(Ionic *ionic) {
    PetscFunctionBeginUser;
    PetscCall(surfaces_destroy(&ionic->solved.surfaces));
    PetscCall(fast_inverse_destroy(&ionic->inverse));
    PetscCall(grid_destroy(&ionic->grid));
    PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode use_grid(Ionic *ionic, double resolution, unsigned mirrors) {
    PetscFunctionBeginUser;
    if (ionic->grid && !ionic->is_stale && ionic->grid->resolution == resolution &&
        ionic->grid->mirrors == mirrors)
        PetscFunctionReturn(PETSC_SUCCESS);
    PetscCall(drop_grid(ionic));
    ionic->is_stale = false;
    CALL_LOGGED(EVENT_GRID_SETUP,
                grid_create(ionic->team, &ionic->layout, resolution, mirrors, &ionic->grid));
    PetscCall(remainder_prepare_inverse(&ionic->clouds, ionic->grid, &ionic->inverse));
    PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode place(Functional *self, const Cluster *cluster, Error *failure) {
    PetscFunctionBeginUser;
    Ionic *ionic = (Ionic *)self;
    failure->message[0] = '\0';
    PetscCall(drop_grid(ionic));
    PetscCall(layout_destroy(&ionic->layout));
    /* The last cluster's solutions would speed up only the coarsest grid, and would make the last
     * digits depend on the order of the points. */
    for (int slot = 0; slot < MAX_KEPT; slot++)
        PetscCall(snapshot_clear(&ionic->kept[slot].u));
    PetscCall(clouds_place(&ionic->clouds, &ionic->electrolyte, cluster, failure));
    if (failure->message[0])
        PetscFunctionReturn(PETSC_SUCCESS);

    /* A single sphere in open space is its orbital, and is never solved. */
    PetscCall(PetscFree(ionic->solved.charges));
    ionic->solved = (Solved){.clouds = &ionic->clouds,
                             .u = &ionic->kept[0].u,
                             .ions = {.electrolyte = ionic->clouds.electrolyte,
                                      .equivalent = ionic->clouds.electrolyte}};
    PetscCall(PetscMalloc1(cluster->count, &ionic->solved.charges));

    Ball *balls = NULL;
    PetscCall(PetscMalloc1(cluster->count, &balls));
    for (int i = 0; i < cluster->count; i++)
        ionic->solved.charges[i] = ionic->clouds.orbitals[i]->charge;
    const Scene scene = clouds_scene(&ionic->clouds, ionic->team->size, balls);
    PetscCall(layout_create(&scene, &ionic->layout));
    PetscCall(PetscFree(balls));
    PetscFunctionReturn(PETSC_SUCCESS);
}

/* Gives the ordinary spheres surface modes too. A thin layer has no use for them. */
static PetscErrorCode enrich(Functional *self, Enrichment *outcome) {
    PetscFunctionBeginUser;
    Ionic *ionic = (Ionic *)self;
    const Scene *scene = &ionic->layout.scene;
    int added = 0;
    for (int i = 0; i < scene->ball_count; i++) {
        if (scene->balls[i].probed || layer_is_thin(ionic->clouds.orbitals[i]))
            continue;
        scene->balls[i].probed = true;
        added++;
    }
    *outcome = added == scene->ball_count ? ENRICHED_ALL : added ? ENRICHED_SOME : ENRICHED_NONE;
    ionic->is_stale = ionic->is_stale || added;
    PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode simplify(Functional *self) {
    PetscFunctionBeginUser;
    Ionic *ionic = (Ionic *)self;
    const Scene *scene = &ionic->layout.scene;
    for (int i = 0; i < scene->ball_count; i++)
        scene->balls[i].probed = scene->balls[i].kinked;
    ionic->is_stale = true;
    PetscFunctionReturn(PETSC_SUCCESS);
}

Quantity ionic_own_energy(const Clouds *clouds) {
    if (clouds->electrolyte.cubic_only)
        return cubic_own_energy(clouds);
    Quantity sum = {0, 0};
    for (int i = 0; i < clouds->cluster->count; i++) {
        sum.value +=
            clouds->orbitals[i]->self_energy +
            surface_own_energy(&clouds->cluster->spheres[i], clouds->orbitals[i], clouds->offset);
        sum.error += fabs(clouds->orbitals[i]->self_energy) * clouds->orbitals[i]->relative_error;
    }
    return sum;
}

static Quantity own_energy(const Functional *self) {
    return ionic_own_energy(&((const Ionic *)self)->clouds);
}

PetscErrorCode ionic_grid_cost(const Clouds *clouds, const Layout *layout, double resolution,
                               unsigned mirrors, int kept, Cost *result) {
    PetscFunctionBeginUser;
    GridSize size;
    PetscCall(grid_measure(layout, resolution, mirrors, &size));
    double eigenvectors = 0; /* every rank has them all, and their transposes */
    for (int k = 0; k < 3; k++)
        eigenvectors += 2. * sizeof(double) * size.shape[k] * size.shape[k];
    const int *ranks = layout->scene.ranks;
    const double multigrid = remainder_needs_multigrid(clouds) ? sparse_inverse_bytes_per_node : 0;
    const double snapshots = (double)sizeof(double) * PetscMin(kept, MAX_KEPT);
    *result = (Cost){.shape = {size.shape[0], size.shape[1], size.shape[2]},
                     .nodes = size.nodes,
                     .bytes = size.nodes * (bytes_per_node + multigrid + snapshots) +
                              size.points * bytes_per_point + size.probe_bytes +
                              eigenvectors * ranks[0] * ranks[1] * ranks[2],
                     .seconds = (size.nodes + size.points) * seconds_per_site *
                                    (size.probe_bytes > 0 ? slowing_by_probes : 1) +
                                size.probe_bytes * seconds_per_probe_byte};
    PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode cost(const Functional *self, Subset subset, double resolution, int kept,
                           Cost *result) {
    const Ionic *ionic = (const Ionic *)self;
    return ionic_grid_cost(&ionic->clouds, &ionic->layout, resolution,
                           cluster_mirrors(ionic->clouds.cluster, subset), kept, result);
}

/* The place of a subset's last solution, or NULL if there is no room for one. */
static Snapshot *kept_solution(Ionic *ionic, Subset subset) {
    for (int slot = 0; slot < MAX_KEPT; slot++)
        if (ionic->kept[slot].subset == subset || ionic->kept[slot].subset == 0) {
            ionic->kept[slot].subset = subset;
            return &ionic->kept[slot].u;
        }
    return NULL;
}

/* All that the whole cluster's solution gives besides its energy. */
static PetscErrorCode observe(Ionic *ionic, Remainder *remainder, Vec u, const Request *request,
                              double excess, Solution *solution) {
    PetscFunctionBeginUser;
    if (request->forces || request->pressure)
        CALL_LOGGED(EVENT_FORCES,
                    ionic_derivatives(remainder, u, excess, request->forces,
                                      request->pressure ? &solution->scalars[PRESSURE] : NULL));
    if (box_is_periodic(ionic->clouds.cluster->box) && !ion_term_is_canonical(&remainder->ions))
        PetscCall(ion_term_census(&remainder->ions, remainder->phi, ionic->grid->copies, excess,
                                  &solution->scalars[MEAN_POTENTIAL], solution->ion_numbers));
    if (request->surfaces)
        PetscCall(ionic_surface_states(remainder, u, excess, request->surfaces));

    /* The fields need these after the remainder is gone. */
    Solved *solved = &ionic->solved;
    for (int i = 0; request->surfaces && i < ionic->clouds.cluster->count; i++)
        solved->charges[i] = request->surfaces[i].charge.value;
    solved->ions = remainder->ions;
    PetscCall(surfaces_destroy(&solved->surfaces));
    solved->surfaces = remainder->surfaces;
    remainder->surfaces = (Surfaces){.any = false};
    PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode solve(Functional *self, const Request *request, Solution *solution) {
    PetscFunctionBeginUser;
    Ionic *ionic = (Ionic *)self;
    Clouds *clouds = &ionic->clouds;
    const Subset subset = request->subset;
    PetscCall(clouds_list_pairs(clouds, ionic->team->comm, request->forces || request->pressure));
    PetscCall(use_grid(ionic, request->resolution, cluster_mirrors(clouds->cluster, subset)));
    Grid *grid = ionic->grid;
    Snapshot *kept = kept_solution(ionic, subset);
    Remainder remainder;
    Minimum minimum;
    Vec u = NULL;
    PetscCall(DMCreateGlobalVector(grid->dm, &u));
    if (kept && kept->values)
        PetscCall(snapshot_transfer(kept, grid, u));
    PetscCall(remainder_create(clouds, subset, grid, &ionic->inverse, &remainder));
    const bool cubic = clouds->electrolyte.cubic_only;
    PetscCall(remainder_minimise(&remainder, cubic ? 0 : request->target, u, &minimum));
    if (kept)
        PetscCall(minimum.converged ? snapshot_take(grid, u, kept) : snapshot_clear(kept));

    const Quantity known = clouds_superposition(clouds, subset);
    const double rounding = grid->copies * remainder_problem(&remainder).rounding;
    const int *shape = grid->block.total;
    *solution =
        (Solution){.converged = minimum.converged,
                   .energy = {known.value - minimum.value, known.error + minimum.excess + rounding},
                   .nodes = (double)shape[0] * shape[1] * shape[2],
                   .newton_steps = minimum.newton_steps,
                   .linear_steps = minimum.linear_steps};
    if (cubic)
        PetscCall(cubic_energy(&remainder, subset, minimum.excess, &solution->energy));
    minimum_explain(&minimum, solution->failure, sizeof solution->failure);
    if (minimum.converged && !cubic)
        PetscCall(ionic_unseen(&remainder, u, request, &solution->unseen));
    if (minimum.converged && subset == ALL_SPHERES)
        PetscCall(observe(ionic, &remainder, u, request, minimum.excess, solution));
    PetscCall(remainder_destroy(&remainder));
    PetscCall(VecDestroy(&u));
    PetscFunctionReturn(PETSC_SUCCESS);
}

static const Layout *layout(const Functional *self) {
    return &((const Ionic *)self)->layout;
}

static void list_fields(const Functional *self, FieldList *volume, FieldList *surface) {
    ionic_list_fields(&((const Ionic *)self)->solved, volume, surface);
}

static PetscErrorCode sample_volume(const Functional *self, int count, const double *positions,
                                    double *values) {
    return ionic_sample_volume(&((const Ionic *)self)->solved, count, positions, values);
}

static PetscErrorCode sample_surface(const Functional *self, int sphere, int count,
                                     const double *positions, double *values) {
    return ionic_sample_surface(&((const Ionic *)self)->solved, sphere, count, positions, values);
}

static PetscErrorCode destroy(Functional *self) {
    PetscFunctionBeginUser;
    Ionic *ionic = (Ionic *)self;
    for (int slot = 0; slot < MAX_KEPT; slot++)
        PetscCall(snapshot_clear(&ionic->kept[slot].u));
    PetscCall(drop_grid(ionic));
    PetscCall(layout_destroy(&ionic->layout));
    PetscCall(clouds_destroy(&ionic->clouds));
    PetscCall(PetscFree(ionic->solved.charges));
    PetscCall(PetscFree(ionic));
    PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode ionic_create(const Team *team, const Electrolyte *electrolyte,
                            Functional **functional) {
    PetscFunctionBeginUser;
    Ionic *ionic = NULL;
    PetscCall(PetscNew(&ionic));
    ionic->interface = (Functional){.place = place,
                                    .enrich = enrich,
                                    .simplify = simplify,
                                    .own_energy = own_energy,
                                    .cost = cost,
                                    .solve = solve,
                                    .layout = layout,
                                    .list_fields = list_fields,
                                    .sample_volume = sample_volume,
                                    .sample_surface = sample_surface,
                                    .destroy = destroy};
    ionic->team = team;
    ionic->electrolyte = *electrolyte;
    ionic->kept[0].subset = ALL_SPHERES;
    *functional = &ionic->interface;
    PetscFunctionReturn(PETSC_SUCCESS);
}
