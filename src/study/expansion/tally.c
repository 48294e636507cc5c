#include "study/expansion/tally.h"

#include "functional/ionic/ionic.h"
#include "model/vector.h"

/* A term changes with the salt by up to this many times itself for each factor of e. That is half
 * of its exponent, and terms whose exponent is larger than twice this do not count. */
static const double census_rate = 10;

typedef struct {
    const Point *point;
    const Series *series;
    const Terms *terms;
    NumberIndex index;
    int *term_of; /* by subset, with many_body */
    double volume, free_volume;
    Tally *tally;
    void *context;
    Source source;
} Walk;

static void add(const Walk *walk, int number, Quantity part) {
    walk->tally(walk->context, &walk->source, number, part);
}

static Quantity scaled(Quantity quantity, double factor) {
    return (Quantity){quantity.value * factor, quantity.error * fabs(factor)};
}

/* In a box, a sphere's energy with its own images is no part of the interaction. */
static void add_energy(const Walk *walk, Subset spheres, Quantity energy) {
    const bool several = !walk->term_of || subset_size(spheres) > 1;
    add(walk, FREE_ENERGY, energy);
    if (several)
        add(walk, INTERACTION, energy);
    if (several && walk->term_of)
        add(walk, walk->index.terms + walk->term_of[spheres], energy);
}

static void add_force(const Walk *walk, int sphere, const double value[3], double error) {
    for (int k = 0; k < 3 && walk->point->result->forces; k++)
        add(walk, walk->index.forces + 3 * sphere + k, (Quantity){value[k], k ? 0 : error});
}

/* The sum over a term's spheres of position times force. */
static void add_virial(const Walk *walk, Quantity virial) {
    if (walk->volume > 0)
        add(walk, PRESSURE, scaled(virial, 1 / (3 * walk->volume)));
}

static void add_surface(const Walk *walk, int sphere, SurfaceState change) {
    if (!walk->point->result->surfaces)
        return;
    add(walk, walk->index.surfaces + 2 * sphere, change.charge);
    add(walk, walk->index.surfaces + 2 * sphere + 1, change.potential);
}

static void add_census(const Walk *walk, Quantity potential_integral, const Quantity *ions) {
    if (walk->volume > 0)
        add(walk, MEAN_POTENTIAL, scaled(potential_integral, 1 / walk->free_volume));
    for (int n = walk->index.ions; n < walk->index.surfaces; n++)
        add(walk, n, ions[n - walk->index.ions]);
}

/* What a term of this size can do to the census. */
static void bound_census(const Walk *walk, double size, const Orbital *orbital) {
    const double ions = census_rate * size / fmax(fmin(fabs(orbital->surface_potential), 1), 0.01);
    Quantity errors[MAX_SPECIES];
    for (int s = 0; s < MAX_SPECIES; s++)
        errors[s] = (Quantity){0, ions};
    add_census(walk, (Quantity){0, ions / orbital->screening}, errors);
}

/* Likewise to one sphere's force and surface, for a term that has not been looked at. */
static void bound_sphere(const Walk *walk, int sphere, double size, double rate) {
    const Orbital *orbital = walk->terms->clouds->orbitals[sphere];
    const SurfaceKind surface = walk->point->cluster->spheres[sphere].surface;
    const double charge = 2 * size / fmax(fmin(fabs(orbital->surface_potential), 2), 0.01);
    add_force(walk, sphere, (double[3]){0, 0, 0}, rate * size);
    add_virial(walk, (Quantity){0, (2 * orbital->radius * rate + census_rate) * size});
    add_surface(walk, sphere,
                (SurfaceState){
                    {0, surface == FIXED_CHARGE ? 0 : charge},
                    {0, surface == FIXED_POTENTIAL ? 0 : charge / orbital_capacitance(orbital)}});
}

static double smooth_rate(const Orbital *orbital) {
    return 2 * (orbital->kappa + 1 / orbital->radius);
}

static void walk_spheres(Walk *walk) {
    const Clouds *clouds = walk->terms->clouds;
    double potential = 0, excess[MAX_SPECIES] = {0};
    Quantity ions[MAX_SPECIES];
    walk->source = (Source){.kind = SOURCE_FIXED, .limit = LIMIT_ROUNDING};
    for (int s = 0; s < MAX_SPECIES; s++)
        ions[s] = (Quantity){clouds->electrolyte.species[s].density * walk->free_volume, 0};
    add_census(walk, (Quantity){0, 0}, ions);
    add(walk, FREE_ENERGY, ionic_own_energy(clouds));
    for (int i = 0; i < clouds->cluster->count; i++) {
        const Orbital *orbital = clouds->orbitals[i];
        const Sphere *sphere = &clouds->cluster->spheres[i];
        const double error = orbital->relative_error;
        const double w =
            sphere->surface == FIXED_POTENTIAL ? sphere->potential : orbital->surface_potential;
        add_surface(
            walk, i,
            (SurfaceState){{orbital->charge,
                            sphere->surface == FIXED_CHARGE ? 0 : error * fabs(orbital->charge)},
                           {w, sphere->surface == FIXED_POTENTIAL ? 0 : error * fabs(w)}});
        if (walk->volume > 0 && (i == 0 || orbital != clouds->orbitals[i - 1]))
            orbital_census(orbital, &potential, excess);
        /* Its table ends 30 Debye lengths out, and its integrals have that much more error. */
        for (int s = 0; s < MAX_SPECIES; s++)
            ions[s] = (Quantity){excess[s], 30 * error * fabs(excess[s])};
        add_census(walk, (Quantity){potential, 30 * error * fabs(potential)}, ions);
    }
}

/* A term of these spheres or of any set that has them. */
static void add_unlisted(const Walk *walk, Subset spheres, double size) {
    const Quantity error = {0, size};
    add(walk, FREE_ENERGY, error);
    add(walk, INTERACTION, error);
    for (int t = 0; t < walk->point->result->term_count; t++)
        if (!(spheres & ~walk->point->result->terms[t].spheres))
            add(walk, walk->index.terms + t, error);
}

static void walk_unlisted(Walk *walk) {
    const Terms *terms = walk->terms;
    const int count = walk->point->cluster->count;
    walk->source = (Source){.kind = SOURCE_FIXED, .limit = LIMIT_MANY_BODY};
    for (int i = 0; i < count; i++) {
        const Orbital *orbital = terms->clouds->orbitals[i];
        const double size = TERM_SIZE_MARGIN * terms->unlisted[i];
        add_unlisted(walk, members_subset(1, &(Member){i}), size / 2);
        bound_sphere(walk, i, size, smooth_rate(orbital));
        bound_census(walk, size / 2, orbital);
    }
    for (Subset subset = 0; terms->subset_sizes && subset < 1U << count; subset++) {
        Member members[MAX_MANY_BODY_SPHERES];
        int size = 0;
        for (int i = 0; i < count; i++)
            if (subset_has(subset, i))
                members[size++] = (Member){i};
        if (size <= MAX_MULTIPLET || groups_hold(&walk->series->groups, size, members))
            continue;
        const double error = TERM_SIZE_MARGIN * terms->subset_sizes[subset];
        add_energy(walk, subset, (Quantity){0, error});
        for (int i = 0; i < size; i++)
            bound_sphere(walk, members[i].sphere, error,
                         smooth_rate(terms->clouds->orbitals[members[i].sphere]));
    }
}

static void walk_pair(Walk *walk, size_t index) {
    const PairTerm *term = &walk->terms->pairs[index];
    const Macroion ends[2] = {terms_macroion(walk->terms, &term->members[0]),
                              terms_macroion(walk->terms, &term->members[1])};
    const Subset spheres = members_subset(2, term->members);
    walk->source = (Source){SOURCE_PAIR, index, ASPECT_ENERGY, term->estimate.limit};
    if (term->accuracy == 0) {
        /* The estimate does not hold within a Debye length or two. A few spheres have all their
         * pairs solved, since those are what is asked for, however small. */
        const bool will_do = ends[0].orbital->kappa * term->gap > 2 && !walk->terms->subset_sizes;
        const double size = will_do || term->size == 0 ? TERM_SIZE_MARGIN * term->size : INFINITY;
        add_energy(walk, spheres, (Quantity){0, size});
        for (int side = 0; side < 2; side++)
            bound_sphere(walk, term->members[side].sphere, size,
                         pair_term_rate(&ends[0], &ends[1], term->gap));
        bound_census(walk, size, ends[0].orbital);
        return;
    }
    const Quantity *numbers = term->estimate.numbers, force = numbers[PAIR_FORCE];
    double offset[3];
    add_scaled(ends[1].centre, -1, ends[0].centre, offset);
    add_energy(walk, spheres, numbers[PAIR_ENERGY]);
    add_virial(walk, scaled(force, norm(offset)));
    add_census(walk, numbers[PAIR_POTENTIAL_INTEGRAL], numbers + PAIR_IONS);
    for (int side = 0; side < 2; side++) {
        double value[3];
        add_scaled((double[3]){0, 0, 0}, side_sign(side) * force.value / norm(offset), offset,
                   value);
        if (term->members[0].sphere != term->members[1].sphere)
            add_force(walk, term->members[side].sphere, value, force.error);
        add_surface(walk, term->members[side].sphere,
                    (SurfaceState){numbers[PAIR_CHARGE + side], numbers[PAIR_POTENTIAL + side]});
    }
}

static void turn_to_aspect(Walk *walk, const MultipletTerm *state, Aspect aspect) {
    walk->source.aspect = aspect;
    walk->source.limit = state->aspects[aspect].limit;
}

static void add_multiplet(Walk *walk, const HigherTerm *term, const Multiplet *multiplet,
                          const MultipletTerm *state, const TermNumbers *numbers) {
    turn_to_aspect(walk, state, ASPECT_ENERGY);
    add_energy(walk, members_subset(term->count, term->members), numbers->energy);

    turn_to_aspect(walk, state, ASPECT_FORCES);
    Quantity virial = {0, 0};
    double middle[3] = {0, 0, 0};
    for (int i = 0; i < term->count; i++)
        add_scaled(middle, 1. / term->count, multiplet->spheres[i].centre, middle);
    for (int i = 0; i < term->count; i++) {
        const Force *force = &numbers->forces[i];
        double value[3] = {0, 0, 0};
        for (int k = 0; k < 3; k++)
            add_scaled(value, force->value[k], term->axes[k], value);
        add_force(walk, term->members[i].sphere, value, force->error);
        virial.value += dot(multiplet->spheres[i].centre, force->value);
        virial.error += distance(multiplet->spheres[i].centre, middle) * force->error;
    }
    add_virial(walk, virial);

    turn_to_aspect(walk, state, ASPECT_SURFACES);
    for (int i = 0; i < term->count; i++)
        add_surface(walk, term->members[i].sphere, numbers->surfaces[i]);
}

static void walk_higher(Walk *walk, size_t index) {
    static const MultipletTerm unsolved;
    const HigherTerm *term = &walk->terms->higher[index];
    const Figure *figure = term->figure >= 0 ? &walk->series->figures[term->figure] : NULL;
    const Multiplet multiplet = figure ? figure->multiplet : terms_multiplet(walk->terms, term);
    const MultipletTerm *state = figure ? &figure->term : &unsolved;
    TermNumbers numbers = multiplet_term_numbers(&multiplet, term->size, state);
    /* A lone triplet's term is what is asked for, so it is solved unless rounding would hide it. */
    if (!figure && walk->term_of && walk->terms->higher_count == 1 &&
        term->size > 1e-12 * walk->terms->typical)
        numbers.energy.error = INFINITY;
    walk->source = (Source){.kind = SOURCE_HIGHER, .index = index};
    add_multiplet(walk, term, &multiplet, state, &numbers);

    /* The census has only a bound, which solving the term can narrow once. */
    walk->source.aspect = ASPECT_ENERGY;
    walk->source.limit = figure ? LIMIT_MANY_BODY : LIMIT_NONE;
    bound_census(walk, numbers.size, multiplet.orbitals[0]);

    const double tail = term->size > 0 ? term->tail * numbers.size / term->size : 0;
    walk->source = (Source){.kind = SOURCE_FIXED, .limit = LIMIT_MANY_BODY};
    bound_census(walk, tail, multiplet.orbitals[0]);
    if (tail > 0)
        add_unlisted(walk, members_subset(term->count, term->members), tail);
    for (int i = 0; i < term->count && tail > 0; i++)
        bound_sphere(walk, term->members[i].sphere, tail, smooth_rate(multiplet.orbitals[i]));
}

static void walk_group(Walk *walk, int index) {
    const Group *group = &walk->series->groups.groups[index];
    const PointResult *result = &group->result;
    const bool solved = group->accuracy > 0 && !isnan(result->scalars[INTERACTION].value);
    walk->source = (Source){SOURCE_GROUP, index, ASPECT_ENERGY,
                            group->accuracy == 0 || result->converged ? LIMIT_NONE : LIMIT_GRID};
    add_energy(walk, ALL_SPHERES, solved ? result->scalars[INTERACTION] : (Quantity){0, INFINITY});
    for (int n = 0; n < group->configuration.count && solved; n++) {
        const Orbital *orbital = walk->terms->clouds->orbitals[group->spheres[n]];
        if (result->forces)
            add_force(walk, group->spheres[n], result->forces[n].value, result->forces[n].error);
        if (!result->surfaces)
            continue;
        SurfaceState change = result->surfaces[n];
        change.charge.value -= orbital->charge;
        change.potential.value -= orbital->surface_potential;
        add_surface(walk, group->spheres[n], change);
    }
}

PetscErrorCode tally_walk(const Point *point, const Series *series, Tally *tally, void *context) {
    PetscFunctionBeginUser;
    const Terms *terms = &series->terms;
    const PointResult *result = point->result;
    Walk walk = {.point = point,
                 .series = series,
                 .terms = terms,
                 .index = numbers_index(point->job, result),
                 .volume = box_volume(point->cluster->box),
                 .free_volume =
                     box_is_periodic(point->cluster->box) ? point->cluster->free_volume : 0,
                 .tally = tally,
                 .context = context};
    if (point->job->compute & COMPUTE_MANY_BODY)
        PetscCall(PetscCalloc1(1U << point->cluster->count, &walk.term_of));
    for (int t = 0; t < result->term_count && walk.term_of; t++)
        walk.term_of[result->terms[t].spheres] = t;
    walk_spheres(&walk);
    walk_unlisted(&walk);
    for (size_t n = 0; n < terms->pair_count; n++)
        if (!groups_hold(&series->groups, 2, terms->pairs[n].members))
            walk_pair(&walk, n);
    for (size_t n = 0; n < terms->higher_count; n++)
        if (!groups_hold(&series->groups, terms->higher[n].count, terms->higher[n].members))
            walk_higher(&walk, n);
    for (int g = 0; g < series->groups.count; g++)
        walk_group(&walk, g);
    PetscCall(PetscFree(walk.term_of));
    PetscFunctionReturn(PETSC_SUCCESS);
}
