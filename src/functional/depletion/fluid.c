#include "functional/depletion/fluid.h"

#include "functional/depletion/depletion.h"
#include "functional/depletion/lone.h"
#include "grid/events.h"
#include "model/vector.h"

typedef struct {
    Depletion base;
    MPI_Comm comm;
    Halos halos;
    double resolution; /* of the lones */
    Lones lones;
    Grand *grand; /* the last solution, which the fields are sampled from */
} Fluid;

static PetscErrorCode place(Functional *self, const Cluster *cluster, Error *failure) {
    PetscFunctionBeginUser;
    Fluid *fluid = (Fluid *)self;
    failure->message[0] = '\0';
    PetscCall(grand_destroy(&fluid->grand));
    PetscCall(lones_clear(&fluid->lones));
    PetscCall(halos_place(&fluid->halos, fluid->base.depletants, cluster, failure));
    PetscCall(depletion_place(&fluid->base, cluster, halos_range(&fluid->halos, 1e-3)));
    PetscFunctionReturn(PETSC_SUCCESS);
}

static Quantity own_energy(const Functional *self) {
    const Fluid *fluid = (const Fluid *)self;
    Quantity sum = {0, 0};
    for (int i = 0; i < fluid->base.cluster->count; i++) {
        sum.value += fluid->halos.of_sphere[i]->energy.value;
        sum.error += fluid->halos.of_sphere[i]->energy.error;
    }
    return sum;
}

static Domain domain_for(const Fluid *fluid, Subset subset, Subset mirrored, double resolution) {
    const Cluster *cluster = fluid->base.cluster;
    return domain_of(fluid->base.depletants, cluster, &fluid->halos, subset,
                     cluster_mirrors(cluster, mirrored), resolution);
}

/* Measured. The arrays that take the memory are also those that each step transforms. */
static const double seconds_per_byte = 5e-9;

static void raise_cost(const Domain *domain, Cost *cost) {
    const Line *lines = domain->lines;
    const double bytes = grand_bytes(domain);
    if (bytes > cost->bytes)
        *cost = (Cost){{lines[0].count, lines[1].count, lines[2].count},
                       domain_nodes(domain),
                       bytes,
                       seconds_per_byte * bytes};
}

/* A bound for all subsets with these mirrors, and for their spheres alone. */
static PetscErrorCode cost(const Functional *self, Subset subset, double resolution, int kept,
                           Cost *result) {
    (void)kept;
    const Domain domain = domain_for((const Fluid *)self, ALL_SPHERES, subset, resolution);
    *result = (Cost){.bytes = 0};
    raise_cost(&domain, result);
    for (int i = 0; i < domain.cluster->count; i++) {
        Sphere moved;
        Cluster single;
        const Domain alone = lone_domain(&domain, i, &moved, &single);
        raise_cost(&alone, result);
    }
    return PETSC_SUCCESS;
}

/* The parts of a subset's result, as they are gathered. */
typedef struct {
    Solution *solution;
    double *forces;
    double force_error; /* the lones' largest, and then the sum with the subset's */
    Quantity swelling;
} Tally;

static void count_minimum(const Minimum *minimum, double sign, Solution *solution) {
    solution->converged = minimum->converged;
    solution->energy.value += sign * minimum->value;
    solution->energy.error += minimum->excess;
    solution->newton_steps += minimum->newton_steps;
    solution->linear_steps += minimum->linear_steps;
    minimum_explain(minimum, solution->failure, sizeof solution->failure);
}

static PetscErrorCode subtract_lones(Fluid *fluid, const Domain *domain, const Request *request,
                                     Tally *tally) {
    PetscFunctionBeginUser;
    const int count = domain->cluster->count;
    if (fluid->resolution != request->resolution)
        PetscCall(lones_clear(&fluid->lones));
    fluid->resolution = request->resolution;
    for (int i = 0; i < count && tally->solution->converged; i++) {
        Lone lone;
        if (!subset_has(request->subset, i))
            continue;
        PetscCall(lones_get(&fluid->lones, fluid->comm, domain, i, request->target / count,
                            request->pressure, &lone));
        count_minimum(&lone.minimum, -1, tally->solution);
        add_scaled(tally->forces + 3 * i, -1, lone.force, tally->forces + 3 * i);
        tally->force_error = fmax(tally->force_error, lone.stresses.force_error);
        tally->swelling.value -= lone.stresses.swelling.value;
        tally->swelling.error += lone.stresses.swelling.error;
    }
    PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode add_subset(Fluid *fluid, const Domain *domain, const Request *request,
                                 Tally *tally) {
    PetscFunctionBeginUser;
    Minimum minimum;
    Stresses stresses;
    CALL_LOGGED(EVENT_GRID_SETUP, grand_create(fluid->comm, domain, &fluid->grand));
    PetscCall(grand_minimise(fluid->grand, request->target, &minimum));
    count_minimum(&minimum, 1, tally->solution);
    tally->solution->energy.error +=
        2 * fluid->grand->lattice.copies * grand_problem(fluid->grand).rounding;
    if (!request->forces && !request->pressure)
        PetscFunctionReturn(PETSC_SUCCESS);
    CALL_LOGGED(EVENT_FORCES, grand_stresses(fluid->grand, &minimum, request->pressure,
                                             tally->forces, &stresses));
    tally->force_error += stresses.force_error;
    tally->swelling.value += stresses.swelling.value;
    tally->swelling.error += stresses.swelling.error;
    PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode solve(Functional *self, const Request *request, Solution *solution) {
    PetscFunctionBeginUser;
    Fluid *fluid = (Fluid *)self;
    const Cluster *cluster = fluid->base.cluster;
    const Domain domain = domain_for(fluid, request->subset, request->subset, request->resolution);
    Tally tally = {solution};
    PetscCall(grand_destroy(&fluid->grand));
    PetscCall(PetscCalloc1(3 * cluster->count, &tally.forces));
    *solution = depletion_overlaps(&fluid->base, request->subset, tally.forces);
    solution->nodes = domain_nodes(&domain);
    PetscCall(subtract_lones(fluid, &domain, request, &tally));
    if (solution->converged)
        PetscCall(add_subset(fluid, &domain, request, &tally));
    if (!solution->converged && domain.depletants->functional == DEPLETANTS_ROSENFELD)
        append(solution->failure, sizeof solution->failure,
               ". Rosenfeld's functional has no minimum where dense hard spheres line up in the "
               "groove between two colloids, so try a lower packing fraction");
    if (request->pressure) {
        solution->scalars[PRESSURE].value -= tally.swelling.value / (3 * box_volume(cluster->box));
        solution->scalars[PRESSURE].error += tally.swelling.error / (3 * box_volume(cluster->box));
    }
    if (request->forces)
        depletion_report_forces(cluster, tally.forces, tally.force_error, request->forces);
    PetscCall(PetscFree(tally.forces));
    PetscFunctionReturn(PETSC_SUCCESS);
}

static double lone_exponent(const Depletion *self, int sphere, int species, double height) {
    return halo_exponent(((const Fluid *)self)->halos.of_sphere[sphere], species, height);
}

/* Within the lattice of open space, what the images add is taken away again. Beyond it, and for one
 * sphere, which has no lattice, the spheres' own exponents are added up. */
static double open_exponent(const Fluid *fluid, int species, const double position[3],
                            double sampled) {
    const Cluster *cluster = fluid->base.cluster;
    const bool inside = fluid->grand && lattice_spans(&fluid->grand->lattice, position);
    const double skin = fluid->base.depletants->species[species].radius;
    double periods[3] = {0, 0, 0}, sum = inside ? sampled : 0;
    for (int k = 0; inside && k < 3; k++) {
        const Line *line = &fluid->grand->domain.lines[k];
        periods[k] = (1 + line->mirrored) * line->count * line->spacing;
    }
    for (int i = 0; i < cluster->count; i++) {
        const Halo *halo = fluid->halos.of_sphere[i];
        const double radius = halo->radius + skin;
        for (Images image =
                 images_near(periods, cluster->spheres[i].centre, position, radius + halo->far);
             images_next(&image);)
            if (!inside || images_side(&image) != 0)
                sum += (inside ? -1 : 1) *
                       halo_exponent(halo, species, distance(position, image.position) - radius);
    }
    return sum;
}

static PetscErrorCode sample_exponent(const Depletion *self, int species, int count,
                                      const double *positions, double *exponents) {
    PetscFunctionBeginUser;
    const Fluid *fluid = (const Fluid *)self;
    PetscCall(fluid->grand ? grand_sample(fluid->grand, species, count, positions, exponents)
                           : PetscArrayzero(exponents, count));
    for (size_t p = 0; !box_is_periodic(self->cluster->box) && p < (size_t)count; p++)
        exponents[p] = open_exponent(fluid, species, positions + 3 * p, exponents[p]);
    PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode destroy(Functional *self) {
    PetscFunctionBeginUser;
    Fluid *fluid = (Fluid *)self;
    PetscCall(grand_destroy(&fluid->grand));
    PetscCall(lones_clear(&fluid->lones));
    PetscCall(halos_destroy(&fluid->halos));
    PetscCall(depletion_clear(&fluid->base));
    PetscCall(PetscFree(fluid));
    PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode fluid_create(MPI_Comm comm, const Depletants *depletants, Functional **functional) {
    PetscFunctionBeginUser;
    Fluid *fluid = NULL;
    PetscCall(PetscNew(&fluid));
    fluid->base = (Depletion){.interface = {.place = place,
                                            .own_energy = own_energy,
                                            .cost = cost,
                                            .solve = solve,
                                            .destroy = destroy},
                              .sample_exponent = sample_exponent,
                              .lone_exponent = lone_exponent};
    depletion_start(&fluid->base, depletants);
    if (depletants_are_smooth(depletants))
        fluid->base.interface.orders = (Orders){4, 6}; /* the interpolation's */
    fluid->comm = comm;
    *functional = &fluid->base.interface;
    PetscFunctionReturn(PETSC_SUCCESS);
}
