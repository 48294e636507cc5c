#include "functional/ionic/ionic.h"

#include "functional/ionic/fields.h"
#include "functional/ionic/remainder.h"

/* Solutions are kept for this many subsets, to start the next grid or the next point from. */
enum {
    MAX_KEPT = 32
};

/* Peak memory, measured. A node has the solver's vectors, and a point its interpolation. */
static const double bytes_per_node = 260, bytes_per_point = 250;

typedef struct {
    Functional interface;
    const Team *team;
    Clouds clouds;
    Layout layout;
    Grid *grid; /* the last one, which the next subset often shares */
    FastInverse inverse;
    struct {
        Subset subset;
        Snapshot u;
    } kept[MAX_KEPT]; /* the first is for ALL_SPHERES */
} Ionic;

static PetscErrorCode drop_grid(Ionic *ionic) {
    PetscFunctionBeginUser;
    PetscCall(fast_inverse_destroy(&ionic->inverse));
    PetscCall(grid_destroy(&ionic->grid));
    PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode use_grid(Ionic *ionic, double resolution, unsigned mirrors) {
    PetscFunctionBeginUser;
    if (ionic->grid && ionic->grid->resolution == resolution && ionic->grid->mirrors == mirrors)
        PetscFunctionReturn(PETSC_SUCCESS);
    const Electrolyte *electrolyte = &ionic->clouds.electrolyte;
    PetscCall(drop_grid(ionic));
    PetscCall(grid_create(ionic->team, &ionic->layout, resolution, mirrors, &ionic->grid));
    PetscCall(fast_inverse_create(ionic->grid, 1 / electrolyte_coupling(electrolyte),
                                  electrolyte_kappa(electrolyte), &ionic->inverse));
    PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode place(Functional *self, const Cluster *cluster, Error *failure) {
    PetscFunctionBeginUser;
    Ionic *ionic = (Ionic *)self;
    failure->message[0] = '\0';
    PetscCall(drop_grid(ionic));
    PetscCall(layout_destroy(&ionic->layout));
    if (cluster->count == 1)
        PetscCall(snapshot_clear(&ionic->kept[0].u));
    PetscCall(clouds_place(&ionic->clouds, cluster, failure));
    if (failure->message[0])
        PetscFunctionReturn(PETSC_SUCCESS);

    Ball *balls = NULL;
    PetscCall(PetscMalloc1(cluster->count, &balls));
    for (int i = 0; i < cluster->count; i++) {
        const Orbital *orbital = ionic->clouds.orbitals[i];
        balls[i] =
            (Ball){.radius = orbital->radius, .layer = orbital->layer, .range = orbital->range};
        memcpy(balls[i].centre, cluster->spheres[i].centre, sizeof balls[i].centre);
    }
    PetscCall(layout_create(balls, cluster->count,
                            1 / electrolyte_kappa(&ionic->clouds.electrolyte), LAYOUT_FOR_SOLVING,
                            &ionic->layout));
    PetscCall(PetscFree(balls));
    PetscFunctionReturn(PETSC_SUCCESS);
}

static ioncloud_quantity own_energy(const Functional *self) {
    const Clouds *clouds = &((const Ionic *)self)->clouds;
    ioncloud_quantity sum = {0, 0};
    for (int i = 0; i < clouds->cluster->count; i++) {
        sum.value += clouds->orbitals[i]->self_energy;
        sum.error += fabs(clouds->orbitals[i]->self_energy) * clouds->orbitals[i]->relative_error;
    }
    return sum;
}

static PetscErrorCode cost(const Functional *self, Subset subset, double resolution, int kept,
                           Cost *result) {
    PetscFunctionBeginUser;
    const Ionic *ionic = (const Ionic *)self;
    GridSize size;
    PetscCall(grid_measure(ionic->team, &ionic->layout, resolution,
                           cluster_mirrors(ionic->clouds.cluster, subset), &size));
    double eigenvectors = 0; /* every rank has them all, and their transposes */
    for (int k = 0; k < 3; k++)
        eigenvectors += 2. * sizeof(double) * size.shape[k] * size.shape[k];
    const int *ranks = ionic->team->size;
    const double snapshots = (double)sizeof(double) * PetscMin(kept, MAX_KEPT);
    *result =
        (Cost){.shape = {size.shape[0], size.shape[1], size.shape[2]},
               .nodes = size.nodes,
               .bytes = size.nodes * (bytes_per_node + snapshots) + size.points * bytes_per_point +
                        eigenvectors * ranks[0] * ranks[1] * ranks[2]};
    PetscFunctionReturn(PETSC_SUCCESS);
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

static PetscErrorCode minimise(Ionic *ionic, Subset subset, double target, Minimum *minimum) {
    PetscFunctionBeginUser;
    Snapshot *kept = kept_solution(ionic, subset);
    Remainder remainder;
    Vec u = NULL;
    PetscCall(DMCreateGlobalVector(ionic->grid->dm, &u));
    if (kept && kept->values)
        PetscCall(snapshot_transfer(kept, ionic->grid, u));
    PetscCall(remainder_create(&ionic->clouds, subset, ionic->grid, &ionic->inverse, &remainder));
    PetscCall(remainder_minimise(&remainder, target, u, minimum));
    PetscCall(remainder_destroy(&remainder));
    if (kept)
        PetscCall(minimum->converged ? snapshot_take(ionic->grid, u, kept) : snapshot_clear(kept));
    PetscCall(VecDestroy(&u));
    PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode solve(Functional *self, Subset subset, double resolution, double target,
                            Solution *solution) {
    PetscFunctionBeginUser;
    Ionic *ionic = (Ionic *)self;
    Minimum minimum;
    ioncloud_quantity pairs;
    PetscCall(use_grid(ionic, resolution, cluster_mirrors(ionic->clouds.cluster, subset)));
    PetscCall(minimise(ionic, subset, target, &minimum));
    PetscCall(clouds_superposition(&ionic->clouds, subset, &pairs));
    const int *shape = ionic->grid->block.total;
    *solution =
        (Solution){.converged = minimum.converged,
                   .interaction = {pairs.value - minimum.value, pairs.error + minimum.excess},
                   .nodes = (double)shape[0] * shape[1] * shape[2],
                   .newton_steps = minimum.newton_steps,
                   .linear_steps = minimum.linear_steps};
    if (!minimum.converged)
        snprintf(solution->failure, sizeof solution->failure,
                 "Newton's method did not converge (%s after %d steps)", minimum.reason,
                 minimum.newton_steps);
    PetscFunctionReturn(PETSC_SUCCESS);
}

static const Layout *layout(const Functional *self) {
    return &((const Ionic *)self)->layout;
}

static void list_fields(const Functional *self, FieldList *volume, FieldList *surface) {
    ionic_list_fields(&((const Ionic *)self)->clouds, volume, surface);
}

static PetscErrorCode sample_volume(const Functional *self, int count, const double *positions,
                                    double *values) {
    const Ionic *ionic = (const Ionic *)self;
    return ionic_sample_volume(&ionic->clouds, &ionic->kept[0].u, count, positions, values);
}

static PetscErrorCode sample_surface(const Functional *self, int sphere, int count,
                                     const double *positions, double *values) {
    const Ionic *ionic = (const Ionic *)self;
    return ionic_sample_surface(&ionic->clouds, &ionic->kept[0].u, sphere, count, positions,
                                values);
}

static PetscErrorCode destroy(Functional *self) {
    PetscFunctionBeginUser;
    Ionic *ionic = (Ionic *)self;
    for (int slot = 0; slot < MAX_KEPT; slot++)
        PetscCall(snapshot_clear(&ionic->kept[slot].u));
    PetscCall(drop_grid(ionic));
    PetscCall(layout_destroy(&ionic->layout));
    PetscCall(clouds_destroy(&ionic->clouds));
    PetscCall(PetscFree(ionic));
    PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode ionic_create(const Team *team, const Electrolyte *electrolyte,
                            Functional **functional) {
    PetscFunctionBeginUser;
    Ionic *ionic = NULL;
    PetscCall(PetscNew(&ionic));
    ionic->interface = (Functional){.place = place,
                                    .own_energy = own_energy,
                                    .cost = cost,
                                    .solve = solve,
                                    .layout = layout,
                                    .list_fields = list_fields,
                                    .sample_volume = sample_volume,
                                    .sample_surface = sample_surface,
                                    .destroy = destroy};
    ionic->team = team;
    ionic->clouds.electrolyte = *electrolyte;
    ionic->kept[0].subset = ALL_SPHERES;
    *functional = &ionic->interface;
    PetscFunctionReturn(PETSC_SUCCESS);
}
