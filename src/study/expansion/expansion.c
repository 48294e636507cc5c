#include "study/expansion/expansion.h"

#include "study/expansion/canonical.h"
#include "study/expansion/pair_batch.h"
#include "study/expansion/sampler.h"

/* A term matters if it is this share of the error that a typical pair may have. */
static const double matters = 0.1;
/* Debye lengths between the surfaces, on average, below which a box of thick layers has no bulk to
 * expand about. */
static const double least_dilute_gap = 5;
/* In kappa a. Up to this the grid may be the faster. */
static const double thinnest_for_rivalry = 8;

static double kappa_of(const Point *point) {
    const Electrolyte ions =
        electrolyte_spread(&point->job->electrolyte, point->cluster->free_volume);
    return electrolyte_kappa(&ions);
}

static bool is_canonical(const Point *point) {
    return point->job->electrolyte.ensemble == ENSEMBLE_CANONICAL;
}

Scheme expansion_scheme(const Point *point) {
    return point->job->boundary == BOUNDARY_OPEN && point->cluster->count == 2
               ? SCHEME_AXISYMMETRIC
               : SCHEME_PAIR_ORBITALS;
}

bool expansion_has_rival(const Point *point) {
    return expansion_scheme(point) == SCHEME_PAIR_ORBITALS &&
           kappa_of(point) * cluster_largest_radius(point->cluster) < thinnest_for_rivalry;
}

bool expansion_is_promising(const Expansion *expansion, const Point *point) {
    const Terms *terms = &expansion->series.terms;
    double tails = 0;
    for (const HigherTerm *term = terms->higher; term < terms->higher + terms->higher_count; term++)
        if (!groups_hold(&expansion->series.groups, term->count, term->members))
            tails += term->count * term->tail / point->cluster->count;
    return tails < accuracy_allowance(&point->job->accuracy, terms->typical, 1);
}

/* The expansion needs a bulk electrolyte, which only a box with enough salt has. The transform to
 * it holds neither for the linear theory nor for the subsets of many_body. */
static bool canonical_box_suits(const Point *point) {
    const Electrolyte least = reservoir_of_coions(point);
    return least.species_count > 0 && !least.linearised &&
           !(point->job->compute & COMPUTE_MANY_BODY) &&
           electrolyte_kappa(&least) * cluster_largest_radius(point->cluster) >=
               thinnest_for_rivalry;
}

/* As far as can be told without listing the terms. Of the cubic terms it has only a pair's. */
static ExpansionFit fit_at_sight(const Point *point) {
    const Job *job = point->job;
    const Cluster *cluster = point->cluster;
    if (job->depletants || job->boundary == BOUNDARY_CELL || job->mesh.resolution > 0 ||
        (is_canonical(point) && !canonical_box_suits(point)) ||
        (job->electrolyte.cubic_only && expansion_scheme(point) != SCHEME_AXISYMMETRIC) ||
        (job->boundary == BOUNDARY_OPEN && cluster->count == 1))
        return EXPANSION_UNFIT;
    if (expansion_scheme(point) == SCHEME_AXISYMMETRIC ||
        !grid_is_fast(kappa_of(point), cluster_largest_radius(point->cluster)))
        return EXPANSION_FIRST_CHOICE;
    const double spacing = cbrt(box_volume(cluster->box) / cluster->count);
    if (job->boundary == BOUNDARY_PERIODIC &&
        (cluster->count < 3 ||
         kappa_of(point) * (spacing - 2 * cluster_largest_radius(point->cluster)) <
             least_dilute_gap))
        return EXPANSION_UNFIT;
    return job->compute & COMPUTE_MANY_BODY ? EXPANSION_SECOND_CHOICE : EXPANSION_FIRST_CHOICE;
}

static PetscErrorCode forget_point(Expansion *expansion) {
    PetscFunctionBeginUser;
    if (expansion->sampler)
        PetscCall(expansion->sampler->destroy(expansion->sampler));
    PetscCall(terms_destroy(&expansion->series.terms));
    PetscCall(groups_destroy(&expansion->series.groups));
    PetscCall(PetscFree(expansion->series.figures));
    expansion->series.figure_count = 0;
    expansion->sampler = NULL;
    expansion->listed = false;
    PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode list_terms(Expansion *expansion, const Point *point, double memory,
                                 Error *failure) {
    PetscFunctionBeginUser;
    failure->message[0] = '\0';
    /* Orbitals are kept from point to point, but not from one reservoir to another. */
    if (point->job == &expansion->reservoir) {
        PetscCall(clouds_destroy(&expansion->clouds));
        expansion->clouds = (Clouds){.cluster = NULL};
    }
    PetscCall(clouds_place_in_bulk(&expansion->clouds, &point->job->electrolyte, point->cluster,
                                   failure));
    if (!failure->message[0])
        PetscCall(terms_list(point->job, &expansion->clouds, memory, &expansion->series.terms,
                             &expansion->listed));
    PetscFunctionReturn(PETSC_SUCCESS);
}

/* A canonical box starts from a first guess at its reservoir. */
static PetscErrorCode list_point(Expansion *expansion, const Point *point, double memory) {
    PetscFunctionBeginUser;
    Point against = *point;
    Error failure;
    if (is_canonical(point)) {
        expansion->reservoir = *point->job;
        expansion->reservoir.points += point->configuration - point->job->points;
        expansion->reservoir.point_count = 1;
        expansion->reservoir.electrolyte = reservoir_of_coions(point);
        against.job = &expansion->reservoir;
    }
    PetscCall(list_terms(expansion, &against, memory, &failure));
    PetscFunctionReturn(PETSC_SUCCESS);
}

static double least_that_matters(const Point *point, const Terms *terms) {
    return matters * accuracy_allowance(&point->job->accuracy, terms->typical, 1);
}

/* Groups are of no use if one has most of the spheres. In a box they may have no end, and their
 * fields are not kept. */
static bool needs_one_grid(const Point *point, const Groups *groups) {
    for (int g = 0; g < groups->count; g++)
        if (point->job->boundary == BOUNDARY_PERIODIC || (point->job->compute & COMPUTE_FIELDS) ||
            groups->groups[g].configuration.count > 0.75 * point->cluster->count)
            return true;
    return false;
}

PetscErrorCode expansion_place(Expansion *expansion, const Point *point, double memory,
                               ExpansionFit *fit) {
    PetscFunctionBeginUser;
    Series *series = &expansion->series;
    PetscCall(forget_point(expansion));
    *fit = fit_at_sight(point);
    if (*fit != EXPANSION_FIRST_CHOICE)
        PetscFunctionReturn(PETSC_SUCCESS);
    PetscCall(list_point(expansion, point, memory));
    if (!expansion->listed)
        *fit = EXPANSION_UNFIT;
    if (!expansion->listed || (point->job->compute & COMPUTE_MANY_BODY))
        PetscFunctionReturn(PETSC_SUCCESS);
    PetscCall(
        groups_find(&series->terms, least_that_matters(point, &series->terms), &series->groups));
    if (needs_one_grid(point, &series->groups)) {
        PetscCall(groups_destroy(&series->groups));
        if (grid_is_fast(kappa_of(point), cluster_largest_radius(point->cluster)))
            *fit = EXPANSION_SECOND_CHOICE;
    }
    PetscFunctionReturn(PETSC_SUCCESS);
}

static void count_in(Cost *cost, const Cost *one, double seconds) {
    seconds += cost->seconds;
    if (one->bytes > cost->bytes)
        *cost = *one;
    cost->seconds = seconds;
}

static PetscErrorCode cost_pairs(const Series *series, const Job *job, double least, Cost *cost,
                                 int *solves) {
    PetscFunctionBeginUser;
    const Terms *terms = &series->terms;
    PairTerm **wanted = NULL, *closest = NULL;
    size_t count = 0;
    PetscCall(PetscMalloc1(terms->pair_count + 1, &wanted));
    for (PairTerm *pair = terms->pairs; pair < terms->pairs + terms->pair_count; pair++) {
        if (!closest || pair->gap < closest->gap)
            closest = pair;
        if (pair->size > least && !groups_hold(&series->groups, 2, pair->members))
            wanted[count++] = pair;
    }
    const Pair pair = closest ? terms_pair(terms, closest) : (Pair){.gap = 0};
    if (closest && !pair_is_isolated(&pair)) {
        AxialField shape;
        Cost one = {.bytes = 0};
        pair_estimate_cost(&pair, job->accuracy.tolerance, &shape, &one.bytes, &one.seconds);
        memcpy(one.shape, (int[3]){shape.rows, shape.columns, 1}, sizeof one.shape);
        one.nodes = (double)shape.rows * shape.columns;
        *solves =
            (int)PetscMax(pair_batch_solves(terms, count, wanted, job->accuracy.tolerance), 1);
        count_in(cost, &one, *solves * one.seconds);
    }
    PetscCall(PetscFree(wanted));
    PetscFunctionReturn(PETSC_SUCCESS);
}

/* The size from which the higher terms must be solved, if the smaller ones are to fit within the
 * allowance together. Each acts on its spheres about twice as steeply as a pair does. */
static PetscErrorCode least_higher(const Series *series, const Point *point, double *least) {
    PetscFunctionBeginUser;
    const Terms *terms = &series->terms;
    double *sizes = NULL, room = accuracy_allowance(&point->job->accuracy, terms->typical, 1) *
                                 point->cluster->count / 4;
    PetscInt count = 0;
    PetscCall(PetscMalloc1(terms->higher_count + 1, &sizes));
    for (const HigherTerm *term = terms->higher; term < terms->higher + terms->higher_count; term++)
        if (!groups_hold(&series->groups, term->count, term->members))
            sizes[count++] = term->size;
    PetscCall(PetscSortReal(count, sizes));
    *least = INFINITY;
    for (PetscInt n = 0; n < count && room > 0; n++) {
        room -= 2 * 3 * TERM_SIZE_MARGIN * sizes[n];
        *least = room > 0 ? INFINITY : 0.99 * sizes[n];
    }
    PetscCall(PetscFree(sizes));
    PetscFunctionReturn(PETSC_SUCCESS);
}

/* Congruent terms are solved once, and have the same size. */
static PetscErrorCode cost_higher(const Series *series, const Job *job, double least, Cost *cost) {
    PetscFunctionBeginUser;
    const Terms *terms = &series->terms;
    double *sizes = NULL;
    PetscCall(PetscMalloc1(terms->higher_count + 1, &sizes));
    for (int spheres = 3; spheres <= MAX_MULTIPLET; spheres++) {
        PetscInt count = 0;
        const HigherTerm *largest = NULL;
        for (const HigherTerm *term = terms->higher; term < terms->higher + terms->higher_count;
             term++)
            if (term->count == spheres && term->size > least &&
                !groups_hold(&series->groups, spheres, term->members)) {
                sizes[count++] = (float)term->size;
                largest = largest && largest->size > term->size ? largest : term;
            }
        if (largest) {
            const Multiplet multiplet = terms_multiplet(terms, largest);
            cost->bytes = fmax(cost->bytes, multiplet_term_bytes(&multiplet));
        }
        PetscCall(PetscSortRemoveDupsReal(&count, sizes));
        for (PetscInt n = 0; n < count; n++)
            cost->seconds += multiplet_term_seconds(
                spheres, sizes[n] / least, job->compute & (COMPUTE_FORCES | COMPUTE_PRESSURE));
    }
    PetscCall(PetscFree(sizes));
    PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode expansion_cost(Expansion *expansion, const Point *point, Cost *cost, int *solves) {
    PetscFunctionBeginUser;
    Series *series = &expansion->series;
    const Job *job = point->job;
    const double least = job->compute & COMPUTE_MANY_BODY
                             ? fmax(job->accuracy.floor, 1e-12)
                             : least_that_matters(point, &series->terms);
    *cost = (Cost){.bytes = 0};
    *solves = 0;
    PetscCall(cost_pairs(series, job, least, cost, solves));
    double threshold = least;
    if (!(job->compute & COMPUTE_MANY_BODY))
        PetscCall(least_higher(series, point, &threshold));
    PetscCall(cost_higher(series, job, threshold, cost));
    cost->bytes += terms_bytes(&series->terms);
    for (int g = 0; g < series->groups.count; g++) {
        Cost one;
        PetscCall(group_cost(point, &series->groups.groups[g], &one));
        count_in(cost, &one, one.seconds);
    }
    PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode expansion_reconsider(Expansion *expansion, const Point *point, double memory,
                                    Cost *cost, int *solves) {
    PetscFunctionBeginUser;
    *cost = (Cost){.seconds = INFINITY};
    if (!expansion->listed)
        PetscCall(list_point(expansion, point, memory));
    if (expansion->listed && expansion_is_promising(expansion, point))
        PetscCall(expansion_cost(expansion, point, cost, solves));
    PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode sum_terms(Expansion *expansion, const Point *point,
                                const Summation *summation) {
    PetscFunctionBeginUser;
    PointResult *result = point->result;
    Error failure = {""};
    if (!expansion->listed)
        PetscCall(list_terms(expansion, point, summation->memory, &failure));
    if (expansion->listed)
        PetscCall(series_sum(point, summation, &expansion->series));
    else
        append(result->reason, sizeof result->reason, "%s",
               failure.message[0] ? failure.message : "there are too many terms to list");
    PetscFunctionReturn(PETSC_SUCCESS);
}

typedef struct {
    Expansion *expansion;
    Summation summation;
} Resummation;

static PetscErrorCode sum_afresh(void *context, const Point *point, const double *ceilings) {
    PetscFunctionBeginUser;
    Resummation *again = context;
    again->summation.ceilings = ceilings;
    PetscCall(forget_point(again->expansion));
    PetscCall(sum_terms(again->expansion, point, &again->summation));
    PetscFunctionReturn(PETSC_SUCCESS);
}

/* Weighted by the pairs' sizes. */
static double mean_gap(const Terms *terms) {
    double sum = 0, weights = 0;
    for (const PairTerm *pair = terms->pairs; pair < terms->pairs + terms->pair_count; pair++) {
        sum += pair->size * pair->gap;
        weights += pair->size;
    }
    return weights > 0 ? sum / weights : 0;
}

PetscErrorCode expansion_solve(Expansion *expansion, const Point *point,
                               const Summation *summation) {
    PetscFunctionBeginUser;
    PointResult *result = point->result;
    double datum = 0;
    result->scheme = expansion_scheme(point);
    if (is_canonical(point))
        PetscCall(
            canonical_solve(point, summation->ceilings, &expansion->reservoir,
                            &(ReservoirSolver){&(Resummation){expansion, *summation}, sum_afresh,
                                               mean_gap(&expansion->series.terms)},
                            &datum));
    else
        PetscCall(sum_terms(expansion, point, summation));
    if ((point->job->compute & COMPUTE_FIELDS) && !isnan(result->scalars[FREE_ENERGY].value))
        PetscCall(
            sampler_create(&expansion->series.terms, result->surfaces, datum, &expansion->sampler));
    PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode expansion_destroy(Expansion *expansion) {
    PetscFunctionBeginUser;
    PetscCall(forget_point(expansion));
    PetscCall(clouds_destroy(&expansion->clouds));
    PetscFunctionReturn(PETSC_SUCCESS);
}
