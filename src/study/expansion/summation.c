#include "study/expansion/summation.h"

#include "functional/interrupt.h"
#include "study/expansion/pair_batch.h"
#include "study/expansion/sharing.h"

/* The share of the tolerance that a term is first solved for, and what each refinement takes off.
 */
static const double first_share = 0.3, pair_step = 0.05, group_step = 0.3;
/* A round refines the terms whose error is at least this share of the largest in the same number.
 */
static const double blame_share = 0.15;
/* A number that cannot meet its allowance is left once the part of its error that can still be
 * lowered is this share of the rest. */
static const double worthwhile_share = 0.3;

enum {
    MAX_ROUNDS = 200
};

/* Of one number. */
typedef struct {
    double open, largest_open; /* the errors that refinement can lower, and the largest of them */
    double stuck, largest_stuck;
    Source worst_stuck;
    double threshold; /* an error from which a term is refined */
} Blame;

typedef struct {
    const Point *point;
    const Summation *summation;
    Series *series;
    NumberIndex index;
    Quantity *sums, *numbers;
    double *allowances, *energies, *vectors;
    Blame *blames;
    bool *pairs_wanted, *groups_wanted;
    unsigned char *aspects_wanted; /* bits, by higher term */
    int worst;
    double worst_ratio, rank_memory;
    Effort effort;
} Rounds;

static void add_part(void *context, const Source *source, int number, Quantity part) {
    Rounds *rounds = context;
    Blame *blame = &rounds->blames[number];
    rounds->sums[number].value += part.value;
    rounds->sums[number].error += part.error;
    if (source->limit == LIMIT_NONE) {
        blame->open += part.error;
        blame->largest_open = fmax(blame->largest_open, part.error);
        return;
    }
    blame->stuck += part.error;
    if (part.error > blame->largest_stuck) {
        blame->largest_stuck = part.error;
        blame->worst_stuck = *source;
    }
}

/* Along the user's axes, and exactly zero where symmetry leaves a sphere no direction. */
static void turn_forces(Rounds *rounds) {
    const int first = rounds->index.forces, count = rounds->index.count - first;
    for (int n = 0; n < count; n++)
        rounds->vectors[n] = rounds->sums[first + n].value;
    for (int n = 0; n < count; n += 3) {
        double force[3];
        bool free = true;
        cluster_symmetrise(rounds->point->cluster, rounds->vectors, n / 3, force, &free);
        for (int k = 0; k < 3; k++)
            rounds->numbers[first + n + k] =
                (Quantity){force[k], free && k == 0 ? rounds->sums[first + n].error : 0};
    }
}

static PetscErrorCode assess(Rounds *rounds) {
    PetscFunctionBeginUser;
    const Point *point = rounds->point;
    const double *ceilings = rounds->summation->ceilings;
    const int count = rounds->index.count;
    PetscCall(PetscArrayzero(rounds->sums, count));
    PetscCall(PetscArrayzero(rounds->blames, count));
    PetscCall(tally_walk(point, rounds->series, add_part, rounds));
    PetscCall(PetscArraycpy(rounds->numbers, rounds->sums, count));
    turn_forces(rounds);
    /* Congruent terms are reported as equal. */
    for (int t = 0; t < point->result->term_count; t++) {
        Quantity *first = &rounds->numbers[rounds->index.terms + point->result->terms[t].congruent];
        if (rounds->numbers[rounds->index.terms + t].error < first->error)
            *first = rounds->numbers[rounds->index.terms + t];
    }
    for (int t = 0; t < point->result->term_count; t++)
        rounds->numbers[rounds->index.terms + t] =
            rounds->numbers[rounds->index.terms + point->result->terms[t].congruent];
    numbers_store(point->job, rounds->numbers, point->result);
    numbers_allow(point->job, point->configuration, point->result, rounds->numbers,
                  rounds->allowances, rounds->energies);
    rounds->worst_ratio = 0;
    for (int n = 0; n < count; n++) {
        Blame *blame = &rounds->blames[n];
        const double error = rounds->numbers[n].error;
        const double allowance = rounds->allowances[n] =
            fmin(rounds->allowances[n], ceilings ? ceilings[n] : INFINITY);
        const bool lost = !isfinite(error + rounds->numbers[n].value);
        const double ratio = isinf(allowance) ? 0
                             : lost           ? INFINITY
                             : error == 0     ? 0
                                              : error / allowance;
        const bool hopeless = blame->stuck > allowance && isfinite(blame->open) &&
                              blame->open <= worthwhile_share * blame->stuck;
        blame->threshold = ratio > 1 && !hopeless ? blame_share * blame->largest_open : NAN;
        if (ratio > rounds->worst_ratio) {
            rounds->worst = n;
            rounds->worst_ratio = ratio;
        }
    }
    PetscFunctionReturn(PETSC_SUCCESS);
}

static void want_if_blamed(void *context, const Source *source, int number, Quantity part) {
    Rounds *rounds = context;
    if (source->limit != LIMIT_NONE || part.error == 0 ||
        !(part.error >= rounds->blames[number].threshold))
        return;
    if (source->kind == SOURCE_PAIR)
        rounds->pairs_wanted[source->index] = true;
    if (source->kind == SOURCE_GROUP)
        rounds->groups_wanted[source->index] = true;
    if (source->kind == SOURCE_HIGHER)
        rounds->aspects_wanted[source->index] |= 1U << source->aspect;
}

static PetscErrorCode refine_pairs(Rounds *rounds, size_t *count) {
    PetscFunctionBeginUser;
    Terms *terms = &rounds->series->terms;
    PairTerm **wanted = NULL;
    PetscCall(PetscMalloc1(terms->pair_count + 1, &wanted));
    for (size_t n = 0; n < terms->pair_count; n++) {
        PairTerm *pair = &terms->pairs[n];
        if (!rounds->pairs_wanted[n])
            continue;
        wanted[(*count)++] = pair;
        pair->accuracy = pair->accuracy > 0 ? pair_step * pair->accuracy
                                            : first_share * rounds->point->job->accuracy.tolerance;
    }
    if (*count > 0)
        job_say(rounds->point->job, IONCLOUD_PROGRESS, "%s: %zu pair%s", rounds->summation->label,
                *count, *count > 1 ? "s" : "");
    PetscCall(pair_batch_solve(terms, rounds->summation->comm, rounds->rank_memory, *count, wanted,
                               &rounds->effort));
    for (size_t n = 0; n < *count; n++)
        if (wanted[n]->accuracy < 1e-13 && !wanted[n]->estimate.limit)
            wanted[n]->estimate.limit = LIMIT_ROUNDING;
    PetscCall(PetscFree(wanted));
    PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode refine_groups(Rounds *rounds, size_t *count) {
    PetscFunctionBeginUser;
    for (int g = 0; g < rounds->series->groups.count; g++) {
        Group *group = &rounds->series->groups.groups[g];
        if (!rounds->groups_wanted[g])
            continue;
        char label[128] = "";
        append(label, sizeof label, "%s, group %d of %d", rounds->summation->label, g + 1,
               rounds->series->groups.count);
        group->accuracy =
            group_step *
            (group->accuracy > 0 ? group->accuracy : 2 * rounds->point->job->accuracy.tolerance);
        PetscCall(group_solve(rounds->point, rounds->summation->grid_memory, label, group));
        const PointResult *result = &group->result;
        effort_add(&rounds->effort, (Effort){result->nodes, result->solves, result->newton_steps,
                                             result->linear_steps});
        ++*count;
    }
    PetscFunctionReturn(PETSC_SUCCESS);
}

/* Finds the figure that a term is congruent to, or adds one. There is room for it. */
static void give_figure(Series *series, HigherTerm *term) {
    Multiplet multiplet = terms_multiplet(&series->terms, term);
    const HigherTerm given = *term;
    int order[MAX_MULTIPLET];
    multiplet_standardise(&multiplet, order, term->axes);
    for (int i = 0; i < term->count; i++)
        term->members[i] = given.members[order[i]];
    for (term->figure = 0; term->figure < series->figure_count; term->figure++)
        if (multiplets_alike(&series->figures[term->figure].multiplet, &multiplet))
            return;
    series->figures[series->figure_count++] = (Figure){.multiplet = multiplet, .size = term->size};
}

typedef struct {
    int figure;
    unsigned aspects;
    MultipletTerm term;
} FigureTask;

typedef struct {
    const Rounds *rounds;
    size_t count;
    FigureTask *tasks;
} FigureBatch;

static PetscErrorCode refine_figure(void *context, size_t index, void *term) {
    PetscFunctionBeginUser;
    const FigureBatch *batch = context;
    const FigureTask *task = &batch->tasks[index];
    const Figure *figure = &batch->rounds->series->figures[task->figure];
    job_say(batch->rounds->point->job, IONCLOUD_PROGRESS, "%s: many-body term %zu of %zu",
            batch->rounds->summation->label, index + 1, batch->count);
    for (Aspect aspect = 0; aspect < ASPECT_COUNT; aspect++)
        if (task->aspects >> aspect & 1)
            PetscCall(multiplet_term_refine(&figure->multiplet, figure->size, aspect,
                                            batch->rounds->rank_memory, term));
    PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode refine_higher(Rounds *rounds, size_t *count) {
    PetscFunctionBeginUser;
    Series *series = rounds->series;
    size_t wanted = 0;
    for (size_t n = 0; n < series->terms.higher_count; n++)
        wanted += rounds->aspects_wanted[n] != 0;
    const size_t most = series->figure_count + wanted + 1;
    const int earlier = series->figure_count;
    FigureBatch batch = {.rounds = rounds};
    unsigned *aspects = NULL;
    PetscCall(PetscRealloc(most * sizeof(Figure), &series->figures));
    PetscCall(PetscCalloc2(most, &aspects, wanted + 1, &batch.tasks));
    for (size_t n = 0; n < series->terms.higher_count; n++) {
        HigherTerm *term = &series->terms.higher[n];
        if (!rounds->aspects_wanted[n])
            continue;
        const bool unsolved = term->figure < 0;
        if (unsolved)
            give_figure(series, term);
        /* A term that has just found a figure of an earlier round is first judged with that. */
        if (!unsolved || term->figure >= earlier)
            aspects[term->figure] |= rounds->aspects_wanted[n];
    }
    for (int f = 0; f < series->figure_count; f++)
        if (aspects[f])
            batch.tasks[batch.count++] = (FigureTask){f, aspects[f], series->figures[f].term};
    PetscCall(share_tasks(rounds->summation->comm,
                          &(Tasks){batch.count, &batch, refine_figure, &batch.tasks->term,
                                   sizeof(MultipletTerm), sizeof(FigureTask)}));
    for (size_t n = 0; n < batch.count; n++)
        series->figures[batch.tasks[n].figure].term = batch.tasks[n].term;
    *count = wanted;
    PetscCall(PetscFree2(aspects, batch.tasks));
    PetscFunctionReturn(PETSC_SUCCESS);
}

/* The pairs come first, as they are cheap and they set the sizes that the rest is judged against.
 */
static PetscErrorCode refine_blamed(Rounds *rounds, size_t *count) {
    PetscFunctionBeginUser;
    const Series *series = rounds->series;
    PetscCall(PetscArrayzero(rounds->pairs_wanted, series->terms.pair_count));
    PetscCall(PetscArrayzero(rounds->groups_wanted, series->groups.count));
    PetscCall(PetscArrayzero(rounds->aspects_wanted, series->terms.higher_count));
    PetscCall(tally_walk(rounds->point, series, want_if_blamed, rounds));
    *count = 0;
    PetscCall(refine_pairs(rounds, count));
    if (*count == 0)
        PetscCall(refine_groups(rounds, count));
    if (*count == 0)
        PetscCall(refine_higher(rounds, count));
    PetscFunctionReturn(PETSC_SUCCESS);
}

static const char *advice_for(const Rounds *rounds, const Source *source) {
    switch (source->limit) {
    case LIMIT_MEMORY:
        return "A finer solve needs more memory than is free, or than memory_limit gives";
    case LIMIT_NEWTON:
        return "Newton's method did not converge for a pair. Check the charges and the salt";
    case LIMIT_CONTACT:
        return "It can be found no better, and may be infinite, where spheres touch: give them a "
               "gap";
    case LIMIT_MANY_BODY:
        return "The terms of three or more spheres are known no better: raise the tolerance or "
               "the floor";
    case LIMIT_GRID:
        return rounds->series->groups.groups[source->index].result.reason;
    default:
        return "Rounding allows no better: raise the tolerance or the floor";
    }
}

static void conclude(Rounds *rounds) {
    const Series *series = rounds->series;
    PointResult *result = rounds->point->result;
    for (int f = 0; f < series->figure_count; f++)
        effort_add(&rounds->effort, series->figures[f].term.effort);
    result->resolution = 0;
    for (size_t n = 0; n < series->terms.pair_count; n++)
        result->resolution = fmax(result->resolution, series->terms.pairs[n].estimate.degree);
    result->nodes = rounds->effort.nodes;
    result->solves = rounds->effort.solves;
    result->newton_steps += rounds->effort.newton_steps;
    result->linear_steps += rounds->effort.linear_steps;
    result->converged = rounds->worst_ratio <= 1;
    if (result->converged)
        return;
    const Source *source = &rounds->blames[rounds->worst].worst_stuck;
    const double error = rounds->numbers[rounds->worst].error;
    result->short_of_memory = source->limit == LIMIT_MEMORY;
    numbers_explain_miss(rounds->point->job, result, rounds->worst, error,
                         rounds->allowances[rounds->worst], advice_for(rounds, source));
    if (!isfinite(error + rounds->numbers[rounds->worst].value))
        point_result_blank(result);
}

PetscErrorCode series_sum(const Point *point, const Summation *summation, Series *series) {
    PetscFunctionBeginUser;
    int ranks = 1;
    PetscCallMPI(MPI_Comm_size(summation->comm, &ranks));
    Rounds rounds = {.point = point,
                     .summation = summation,
                     .series = series,
                     .index = numbers_index(point->job, point->result),
                     .rank_memory = summation->memory / ranks - terms_bytes(&series->terms)};
    const size_t count = rounds.index.count;
    PetscCall(PetscCalloc6(count, &rounds.sums, count, &rounds.numbers, count, &rounds.allowances,
                           count, &rounds.energies, count, &rounds.vectors, count, &rounds.blames));
    PetscCall(PetscCalloc3(series->terms.pair_count + 1, &rounds.pairs_wanted,
                           series->groups.count + 1, &rounds.groups_wanted,
                           series->terms.higher_count + 1, &rounds.aspects_wanted));
    bool interrupted = false;
    size_t refined = 1;
    PetscCall(assess(&rounds));
    for (int round = 0; round < MAX_ROUNDS && rounds.worst_ratio > 1 && refined && !interrupted;
         round++) {
        PetscCall(refine_blamed(&rounds, &refined));
        PetscCall(interrupt_poll(summation->comm, &interrupted));
        PetscCall(assess(&rounds));
    }
    conclude(&rounds);
    PetscCall(PetscFree6(rounds.sums, rounds.numbers, rounds.allowances, rounds.energies,
                         rounds.vectors, rounds.blames));
    PetscCall(PetscFree3(rounds.pairs_wanted, rounds.groups_wanted, rounds.aspects_wanted));
    PetscFunctionReturn(PETSC_SUCCESS);
}
