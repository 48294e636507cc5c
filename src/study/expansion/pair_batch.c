#include "study/expansion/pair_batch.h"

#include "study/expansion/sharing.h"
#include "theory/root.h"

#include <stdlib.h>

/* A pair's numbers are analytic in ln(gap) + kappa gap, within about pi / 2 of the real axis. On a
 * panel of this width each further node then gains nearly a digit. */
static const double panel_width = 1;

enum {
    MAX_NODES = 16
};

typedef struct {
    PairTerm *term;
    const Orbital *kinds[2];
    double x; /* that variable */
} Wanted;

/* Entries from `first` on that are solved at the gaps of the tasks from `task` on. */
typedef struct {
    size_t first, count, task;
    int nodes; /* 1 if their gaps are all the same */
} Panel;

typedef struct {
    Pair pair;
    double accuracy;
    PairEstimate estimate;
} Task;

typedef struct {
    const Terms *terms;
    double memory;
    double accuracy; /* for pairs that ask for none */
    size_t count, panel_count, task_count;
    Wanted *entries;
    Panel *panels;
    Task *tasks; /* NULL to count them only */
} Batch;

static double panel_of(const Wanted *entry) {
    return floor(entry->x / panel_width);
}

static int compare(double a, double b) {
    return (a > b) - (a < b);
}

static int by_kinds_then_gap(const void *left, const void *right) {
    const Wanted *a = left, *b = right;
    for (int side = 0; side < 2; side++)
        if (a->kinds[side] != b->kinds[side])
            return a->kinds[side] < b->kinds[side] ? -1 : 1;
    return compare(a->term->gap, b->term->gap);
}

/* The pairs of a crystal agree but for rounding. */
static bool same_gap(const Wanted *a, const Wanted *b) {
    return fabs(a->term->gap - b->term->gap) <= 1e-12 * a->term->gap;
}

static double excess_over(double log_gap, void *target) {
    return log_gap + exp(log_gap) - *(const double *)target;
}

static double chebyshev_node(int node, int nodes) {
    return cos(M_PI * (node + 0.5) / nodes);
}

static void add_panel(Batch *batch, size_t first, size_t count, int nodes, double accuracy) {
    const Wanted *low = &batch->entries[first], *high = low + count - 1;
    batch->panels[batch->panel_count++] = (Panel){first, count, batch->task_count, nodes};
    for (int node = 0; node < nodes && batch->tasks; node++) {
        Task *task = &batch->tasks[batch->task_count + node];
        double x = (low->x + high->x + (high->x - low->x) * chebyshev_node(node, nodes)) / 2;
        *task = (Task){.pair = terms_pair(batch->terms, low->term), .accuracy = accuracy};
        if (nodes > 1)
            task->pair.gap = exp(rising_root(excess_over, &x, x < 1 ? x : log(x), 0.5, 1e-15)) /
                             low->kinds[0]->kappa;
    }
    batch->task_count += nodes;
}

static void plan_panels(Batch *batch) {
    const Wanted *entries = batch->entries;
    batch->panel_count = batch->task_count = 0;
    for (size_t first = 0, end = 0; first < batch->count; first = end) {
        double accuracy = INFINITY;
        int distinct = 0;
        for (end = first; end < batch->count && entries[end].kinds[0] == entries[first].kinds[0] &&
                          entries[end].kinds[1] == entries[first].kinds[1] &&
                          panel_of(&entries[end]) == panel_of(&entries[first]);
             end++) {
            distinct += end == first || !same_gap(&entries[end], &entries[end - 1]);
            accuracy = fmin(accuracy, fmax(entries[end].term->accuracy, batch->accuracy));
        }
        const int nodes = PetscMin(3 + (int)ceil(-1.2 * log10(accuracy)), MAX_NODES);
        if (distinct > nodes) {
            add_panel(batch, first, end - first, nodes, accuracy / 2);
            continue;
        }
        for (size_t start = first, next = first + 1; start < end; next++)
            if (next == end || !same_gap(&entries[next], &entries[next - 1])) {
                add_panel(batch, start, next - start, 1, accuracy);
                start = next;
            }
    }
}

static bool prepare(Batch *batch, PairTerm **pairs) {
    batch->entries = malloc((batch->count + 1) * sizeof(Wanted));
    batch->panels = malloc((batch->count + 1) * sizeof(Panel));
    if (!batch->entries || !batch->panels)
        return false;
    for (size_t n = 0; n < batch->count; n++) {
        const Pair pair = terms_pair(batch->terms, pairs[n]);
        /* Touching pairs have a panel to themselves. */
        const double gap =
            pair.gap < pair_least_gap(&pair) ? 0 : pair.orbitals[0]->kappa * pair.gap;
        pairs[n]->gap = gap > 0 ? pair.gap : 0;
        batch->entries[n] =
            (Wanted){pairs[n], {pair.orbitals[0], pair.orbitals[1]}, log(gap) + gap};
    }
    qsort(batch->entries, batch->count, sizeof(Wanted), by_kinds_then_gap);
    plan_panels(batch);
    return true;
}

static void release(Batch *batch) {
    free(batch->entries);
    free(batch->panels);
    free(batch->tasks);
}

size_t pair_batch_solves(const Terms *terms, size_t count, PairTerm **pairs, double accuracy) {
    Batch batch = {.terms = terms, .accuracy = accuracy, .count = count};
    const size_t solves = prepare(&batch, pairs) ? batch.task_count : count;
    release(&batch);
    return solves;
}

/* The error is that of the nodes, carried by the sizes of their weights, and twice the last two
 * coefficients of the series, which fall geometrically. */
static void interpolate(const Batch *batch, const Panel *panel, const Wanted *entry) {
    const Task *tasks = &batch->tasks[panel->task];
    const double low = batch->entries[panel->first].x;
    const double high = batch->entries[panel->first + panel->count - 1].x;
    const double angle = acos(fmax(fmin((2 * entry->x - low - high) / (high - low), 1), -1));
    const int nodes = panel->nodes;
    double weights[MAX_NODES], last[2][MAX_NODES];
    PairEstimate *estimate = &entry->term->estimate;
    *estimate = (PairEstimate){.limit = LIMIT_NONE};
    for (int node = 0; node < nodes; node++) {
        const double at = M_PI * (node + 0.5) / nodes;
        weights[node] = 1. / nodes;
        for (int k = 1; k < nodes; k++)
            weights[node] += 2 * cos(k * at) * cos(k * angle) / nodes;
        for (int back = 0; back < 2; back++)
            last[back][node] = 2 * cos((nodes - 1 - back) * at) / nodes;
        estimate->degree = PetscMax(estimate->degree, tasks[node].estimate.degree);
        estimate->limit = PetscMax(estimate->limit, tasks[node].estimate.limit);
    }
    for (int n = 0; n < PAIR_NUMBERS; n++) {
        double coefficients[2] = {0, 0};
        for (int node = 0; node < nodes; node++) {
            const Quantity number = tasks[node].estimate.numbers[n];
            estimate->numbers[n].value += weights[node] * number.value;
            estimate->numbers[n].error += (fabs(weights[node]) + 1e-9) * number.error;
            for (int back = 0; back < 2; back++)
                coefficients[back] += last[back][node] * number.value;
        }
        estimate->numbers[n].error += 2 * (fabs(coefficients[0]) + fabs(coefficients[1]));
    }
}

static PetscErrorCode solve_task(void *context, size_t index, void *estimate) {
    const Batch *batch = context;
    const Task *task = &batch->tasks[index];
    return pair_estimate(&task->pair, task->accuracy, batch->memory, estimate);
}

PetscErrorCode pair_batch_solve(const Terms *terms, MPI_Comm comm, double memory, size_t count,
                                PairTerm **pairs, Effort *effort) {
    PetscFunctionBeginUser;
    Batch batch = {.terms = terms, .memory = memory, .count = count};
    if (prepare(&batch, pairs))
        batch.tasks = calloc(batch.task_count + 1, sizeof(Task));
    PetscErrorCode code = batch.tasks ? PETSC_SUCCESS : PETSC_ERR_MEM;
    if (batch.tasks) {
        plan_panels(&batch);
        code =
            share_tasks(comm, &(Tasks){batch.task_count, &batch, solve_task, &batch.tasks->estimate,
                                       sizeof(PairEstimate), sizeof(Task)});
    }
    for (size_t p = 0; code == PETSC_SUCCESS && p < batch.panel_count; p++) {
        const Panel *panel = &batch.panels[p];
        for (int node = 0; node < panel->nodes; node++)
            effort_add(effort, batch.tasks[panel->task + node].estimate.effort);
        for (size_t n = panel->first; n < panel->first + panel->count; n++)
            if (panel->nodes > 1)
                interpolate(&batch, panel, &batch.entries[n]);
            else
                batch.entries[n].term->estimate = batch.tasks[panel->task].estimate;
    }
    release(&batch);
    PetscFunctionReturn(code);
}
