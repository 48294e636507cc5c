#include "study/refinement.h"

#include "model/vector.h"
#include "study/ladder.h"
#include "study/memory.h"

/* The share of a number's allowed error that the solver's may take. */
static const double solver_share = 0.01;
/* A first estimate this far over its allowance is two grids short or more. Starting again with the
 * enriched scheme is then the faster way. */
static const double worth_enriching = 4;
/* Nothing gains from going further: rounding has taken over long before. */
static const double finest_resolution = 300;

typedef struct {
    const Point *point;
    const double *ceilings;
    NumberIndex index;
    Enrichment enrichment;
    Ladder ladder;
    bool closer;       /* a fixed mesh is on its second ladder */
    Quantity *history; /* the numbers on the last rungs, coarsest first */
    Quantity *latest, *estimates;
    BlindSpots blind;     /* of the latest rung */
    Quantity *once_blind; /* their numbers on the rung before */
    double *allowances, *energies;
    /* The number that is furthest over its allowance, or nearest to it. */
    int worst;
    double worst_ratio;
} Refinement;

static void allow(Refinement *refinement, const Quantity *numbers) {
    const Point *point = refinement->point;
    numbers_allow(point->job, point->configuration, point->result, numbers, refinement->allowances,
                  refinement->energies);
    for (int n = 0; refinement->ceilings && n < refinement->index.count; n++)
        if (refinement->ceilings[n] < refinement->allowances[n])
            refinement->allowances[n] = refinement->energies[n] = refinement->ceilings[n];
}

/* A term of k spheres collects the errors of 2^k solves. A number that is no energy is off by the
 * first power of the solution's error, where an energy is off by the second. A force feels that
 * error near one sphere only. */
static Targets solver_targets(Refinement *refinement) {
    const Point *point = refinement->point;
    const NumberIndex *index = &refinement->index;
    const double scale = fabs(point->functional->own_energy(point->functional).value) +
                         fabs(refinement->latest[FREE_ENERGY].value);
    Targets targets = {INFINITY, INFINITY};
    allow(refinement, refinement->latest);
    for (int n = 0; n < index->count; n++) {
        const double share = solver_share * refinement->energies[n];
        if (n >= index->terms && n < index->forces)
            targets.subset =
                fmin(targets.subset,
                     ldexp(share, -subset_size(point->result->terms[n - index->terms].spheres)));
        else if (n == FREE_ENERGY || n == INTERACTION)
            targets.subset = fmin(targets.subset, share);
        else if (n != FREE_VOLUME_FRACTION) /* which is geometry alone */
            targets.whole =
                fmin(targets.whole,
                     square(share) / scale * (n >= index->forces ? point->cluster->count : 1));
    }
    targets.whole = fmin(targets.whole, targets.subset);
    return targets;
}

static void estimate_numbers(Refinement *refinement) {
    const int count = refinement->index.count;
    for (int n = 0, components = 1; n < count; n += components) {
        Quantity values[3 * LADDER_RUNGS];
        components = n < refinement->index.forces ? 1 : 3;
        for (int i = 0; i < components * LADDER_RUNGS; i++)
            values[i] = refinement->history[i % LADDER_RUNGS * count + n + i / LADDER_RUNGS];
        const bool energy = n == FREE_ENERGY || n == INTERACTION ||
                            (n >= refinement->index.terms && n < refinement->index.forces);
        const Orders orders = ladder_orders(refinement->point->functional,
                                            energy && refinement->enrichment == ENRICHED_ALL);
        ladder_estimate(&refinement->ladder, components, values, orders, &refinement->estimates[n]);
    }
    for (int n = 0; n < count; n++) {
        const double least = fabs(refinement->blind.numbers[n].value);
        if (refinement->estimates[n].error < least)
            refinement->estimates[n].error = least;
    }
    numbers_store(refinement->point->job, refinement->estimates, refinement->point->result);
    allow(refinement, refinement->estimates);
    refinement->worst_ratio = 0;
    for (int n = 0; n < count && !isnan(refinement->worst_ratio); n++) {
        const double error = refinement->estimates[n].error, allowance = refinement->allowances[n];
        const double ratio = error == 0 || isinf(allowance) ? 0 : error / allowance;
        if (!(ratio <= refinement->worst_ratio)) {
            refinement->worst = n;
            refinement->worst_ratio = ratio;
        }
    }
}

/* Whether the worst number's bar is mostly that of a gap which the grid does not resolve. */
static bool gap_is_to_blame(const Refinement *refinement) {
    const int worst = refinement->worst;
    const double components = worst >= refinement->index.forces ? 3 : 1;
    return refinement->blind.gap.resolution > 0 &&
           fabs(refinement->blind.numbers[worst].value) * sqrt(components) >
               refinement->estimates[worst].error / 2;
}

/* The resolution at which the gap's part of the worst bar would meet the allowance, if it goes on
 * falling as it did over the last step. It is gone once the gap is resolved. */
static double resolution_for_gap(const Refinement *refinement) {
    const Ladder *ladder = &refinement->ladder;
    const double fall = fabs(refinement->once_blind[refinement->worst].value /
                             refinement->blind.numbers[refinement->worst].value);
    const double order =
        log(fall) / log(ladder_top(ladder) / ladder->resolutions[LADDER_RUNGS - 2]);
    const double hoped =
        order > 0 ? ladder_top(ladder) * pow(refinement->worst_ratio, 1 / order) : INFINITY;
    return fmin(hoped, refinement->blind.gap.resolution);
}

/* Says in `why` what a grid needs that cannot be had, and leaves it empty if there is nothing. */
static PetscErrorCode explain_cost(const Point *point, double resolution, double memory, char *why,
                                   size_t size) {
    PetscFunctionBeginUser;
    Cost cost;
    int solves = 0;
    PetscCall(point_cost(point, resolution, &cost, &solves));
    point->result->short_of_memory = isfinite(cost.bytes) && cost.bytes > memory;
    if (isinf(cost.bytes))
        append(why, size, "A grid fine enough needs surface harmonics beyond degree %d",
               MAX_DEGREE);
    else if (cost.bytes > memory)
        append(why, size, "A grid fine enough needs at least %s of memory, and %s is free",
               bytes_text(cost.bytes).text, bytes_text(memory).text);
    else if (!cost_is_indexable(&cost))
        append(why, size, "A grid fine enough needs a PETSc with 64-bit indices");
    PetscFunctionReturn(PETSC_SUCCESS);
}

/* Sets the result's reason if there is no room even for the first rungs. */
static PetscErrorCode give_up_if_too_large(const Refinement *refinement, double memory) {
    PetscFunctionBeginUser;
    const Point *point = refinement->point;
    char *reason = point->result->reason;
    const size_t size = sizeof point->result->reason;
    PetscCall(explain_cost(point, ladder_top(&refinement->ladder), memory, reason, size));
    if (reason[0])
        append(reason, size, ". %s",
               point->job->mesh.resolution > 0
                   ? "Use a coarser mesh, or leave the mesh to the program"
                   : "Solve fewer spheres at a time, or spheres more alike in size");
    PetscFunctionReturn(PETSC_SUCCESS);
}

/* Sets the result's reason if no finer grid can bring the worst number within its allowance. */
static PetscErrorCode give_up_if_hopeless(const Refinement *refinement, int rung, double memory) {
    PetscFunctionBeginUser;
    const Point *point = refinement->point;
    const bool fixed = point->job->mesh.resolution > 0, gap = gap_is_to_blame(refinement);
    const double error = refinement->estimates[refinement->worst].error;
    const double allowance = refinement->allowances[refinement->worst];
    const double settled = refinement->latest[refinement->worst].error;
    const Ladder next = ladder_next(&refinement->ladder, refinement->worst_ratio);
    double needed = fmax(ladder_top(&next), gap ? resolution_for_gap(refinement) : 0);
    char why[160] = "";
    if (fixed)
        append(why, sizeof why, "Use a finer mesh, or leave the mesh to the program");
    else if ((settled > allowance && settled > error / 4) || needed > finest_resolution ||
             isnan(error))
        append(why, sizeof why, "Rounding allows no better: raise the tolerance or the floor");
    else {
        /* Early estimates are too rough to look further ahead than the next grid. */
        if (rung > LADDER_RUNGS)
            needed = fmax(needed, ladder_least_needed(&refinement->ladder,
                                                      ladder_orders(point->functional, false),
                                                      refinement->worst_ratio));
        PetscCall(explain_cost(point, needed, memory, why, sizeof why));
        if (why[0])
            append(why, sizeof why, ". Raise the tolerance%s",
                   point->result->short_of_memory ? ", or give it more memory" : "");
    }
    if (why[0] && gap)
        snprintf(why, sizeof why,
                 "The grid does not resolve the gap of %.2g nm between spheres %d and %d. %s",
                 refinement->blind.gap.width, refinement->blind.gap.spheres[0],
                 refinement->blind.gap.spheres[1],
                 fixed ? "Widen it, use a finer mesh, or leave the mesh to the program"
                       : "Widen it, or raise the tolerance");
    if (why[0])
        numbers_explain_miss(point->job, point->result, refinement->worst, error, allowance, why);
    PetscFunctionReturn(PETSC_SUCCESS);
}

/* Whether the functional, just enriched, is worth keeping so. It must have room for the rungs that
 * it starts again on and one more, and on those take no longer than the plain scheme would on the
 * grid that is expected to meet the tolerance. */
static PetscErrorCode enrichment_pays(const Refinement *refinement, const Cost *plain,
                                      double memory, bool *pays) {
    PetscFunctionBeginUser;
    const Ladder *ladder = &refinement->ladder;
    const Ladder next = ladder_next(ladder, refinement->worst_ratio);
    const bool fixed = refinement->point->job->mesh.resolution > 0;
    Cost again, further;
    int solves = 0;
    PetscCall(point_cost(refinement->point, ladder_top(ladder), &again, &solves));
    PetscCall(point_cost(refinement->point, ladder_top(fixed ? ladder : &next), &further, &solves));
    const double order = ladder_orders(refinement->point->functional, false).slowest;
    const double plain_seconds = plain->seconds * pow(refinement->worst_ratio, 3 / order);
    *pays = further.bytes <= memory && (fixed || again.seconds <= plain_seconds);
    PetscFunctionReturn(PETSC_SUCCESS);
}

/* After the first estimate, sends the point back to the first rung if that is worth it and fits. */
static PetscErrorCode enrich_if_worthwhile(Refinement *refinement, double memory, int *rung) {
    PetscFunctionBeginUser;
    const Point *point = refinement->point;
    Functional *functional = point->functional;
    Cost plain;
    int solves = 0;
    bool pays = false;
    if (*rung != LADDER_RUNGS - 1 || refinement->enrichment != ENRICHED_NONE ||
        !functional->enrich || !(refinement->worst_ratio > worth_enriching))
        PetscFunctionReturn(PETSC_SUCCESS);
    PetscCall(point_cost(point, ladder_top(&refinement->ladder), &plain, &solves));
    PetscCall(functional->enrich(functional, &refinement->enrichment));
    if (refinement->enrichment == ENRICHED_NONE)
        PetscFunctionReturn(PETSC_SUCCESS);
    PetscCall(enrichment_pays(refinement, &plain, memory, &pays));
    if (pays)
        *rung = -1;
    else {
        PetscCall(functional->simplify(functional));
        refinement->enrichment = ENRICHED_NONE;
    }
    PetscFunctionReturn(PETSC_SUCCESS);
}

/* A fixed mesh has no finer grid to go to, and its bar is often set by the coarsest rung alone. So
 * a miss of no more than a grid or two sends the point back once, to rungs nearer the mesh. */
static void look_closer_if_fixed(Refinement *refinement, int *rung) {
    if (refinement->point->job->mesh.resolution == 0 || refinement->closer ||
        !(refinement->worst_ratio > 1 && refinement->worst_ratio <= worth_enriching))
        return;
    refinement->closer = true;
    refinement->ladder = ladder_closer(&refinement->ladder);
    *rung = -1;
}

/* Solves on a rung, and moves to the next. */
static PetscErrorCode climb(Refinement *refinement, int *rung, double memory, const char *label) {
    PetscFunctionBeginUser;
    const Point *point = refinement->point;
    PointResult *result = point->result;
    const size_t count = refinement->index.count;
    char progress[200] = "";
    append(progress, sizeof progress, "%s: grid %d", label, *rung + 1);
    if (refinement->worst_ratio > 0)
        append(progress, sizeof progress, " (error %.1f times the tolerance)",
               refinement->worst_ratio);
    PetscCall(PetscArraymove(refinement->history, refinement->history + count,
                             (LADDER_RUNGS - 1) * count));
    PetscCall(PetscArraycpy(refinement->once_blind, refinement->blind.numbers, count));
    if (*rung >= LADDER_RUNGS)
        refinement->ladder = ladder_next(&refinement->ladder, refinement->worst_ratio);
    PetscCall(point_measure(
        point, refinement->ladder.resolutions[PetscMin(*rung, LADDER_RUNGS - 1)],
        solver_targets(refinement), progress, refinement->latest, &refinement->blind));
    if (result->reason[0])
        point_result_blank(result);
    else if (*rung >= LADDER_RUNGS - 1) {
        estimate_numbers(refinement);
        result->converged = refinement->worst_ratio <= 1;
        PetscCall(enrich_if_worthwhile(refinement, memory, rung));
        look_closer_if_fixed(refinement, rung);
        if (!result->converged && *rung >= 0)
            PetscCall(give_up_if_hopeless(refinement, *rung, memory));
    }
    ++*rung;
    PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode refine_point(const Point *point, double memory, const double *ceilings,
                            const char *label) {
    PetscFunctionBeginUser;
    Refinement refinement = {.point = point,
                             .ceilings = ceilings,
                             .ladder = ladder_first(&point->job->mesh),
                             .index = numbers_index(point->job, point->result)};
    const size_t count = refinement.index.count;
    PetscCall(PetscCalloc4(LADDER_RUNGS * count, &refinement.history, count, &refinement.estimates,
                           count, &refinement.allowances, count, &refinement.energies));
    PetscCall(PetscCalloc2(count, &refinement.blind.numbers, count, &refinement.once_blind));
    refinement.latest = refinement.history + (LADDER_RUNGS - 1) * count;
    PetscCall(give_up_if_too_large(&refinement, memory));
    for (int rung = 0; !point->result->converged && !point->result->reason[0];)
        PetscCall(climb(&refinement, &rung, memory, label));
    PetscCall(PetscFree2(refinement.blind.numbers, refinement.once_blind));
    PetscCall(PetscFree4(refinement.history, refinement.estimates, refinement.allowances,
                         refinement.energies));
    PetscFunctionReturn(PETSC_SUCCESS);
}
