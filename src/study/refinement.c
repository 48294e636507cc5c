#include "study/refinement.h"

#include "study/ladder.h"
#include "study/memory.h"

/* The share of a number's allowed error that the solver's may take. */
static const double solver_share = 0.01;

/* The number that is furthest over its allowance, or nearest to it. */
typedef struct {
    int index;
    double ratio;
} Shortfall;

static double allowance(const Point *point, const Quantity *number) {
    return accuracy_allowance(&point->job->accuracy, number->value);
}

/* A term of k spheres collects the errors of 2^k solves. */
static double solver_target(const Point *point, const Quantity *numbers) {
    double target = INFINITY;
    for (int n = 0; n < point_number_count(point); n++) {
        const int spheres =
            n < SCALAR_COUNT ? 0 : subset_size(point->result->terms[n - SCALAR_COUNT].spheres);
        if (point_reports(point, n))
            target = fmin(target, ldexp(allowance(point, &numbers[n]), -spheres));
    }
    return solver_share * target;
}

/* `history` has the numbers of the last rungs, coarsest first. */
static Shortfall estimate_numbers(const Point *point, const Quantity *history) {
    const int count = point_number_count(point);
    Shortfall worst = {0, 0};
    for (int n = 0; n < count; n++) {
        if (!point_reports(point, n))
            continue;
        Quantity values[LADDER_RUNGS], *number = point_number(point, n);
        for (int rung = 0; rung < LADDER_RUNGS; rung++)
            values[rung] = history[rung * count + n];
        *number = ladder_estimate(values);
        const double ratio = number->error == 0 ? 0 : number->error / allowance(point, number);
        if (!(ratio <= worst.ratio))
            worst = (Shortfall){n, ratio};
    }
    return worst;
}

/* Sets the result's reason if no finer grid can mend the shortfall. `settled` is that number on
 * the last grid, with the error that no grid removes. */
static PetscErrorCode give_up_if_hopeless(const Point *point, int rung, Shortfall worst,
                                          Quantity settled, double memory) {
    PetscFunctionBeginUser;
    const Mesh *mesh = &point->job->mesh;
    const Quantity *number = point_number(point, worst.index);
    char why[128] = "";
    if (mesh->resolution > 0)
        append(why, sizeof why, "Use a finer mesh, or leave the mesh to the program");
    else if (settled.error > allowance(point, number) && settled.error > number->error / 4)
        append(why, sizeof why, "Rounding allows no better: raise the tolerance or the floor");
    else {
        /* Early estimates are too rough to look further ahead than the next grid. */
        double needed = ladder_resolution(mesh, rung + 1);
        if (rung > LADDER_RUNGS)
            needed = fmax(needed, ladder_resolution(mesh, rung - 1) *
                                      fmin(ladder_refinement_for(worst.ratio), 30));
        Cost cost;
        int solves = 0;
        PetscCall(point_cost(point, needed, &cost, &solves));
        if (cost.bytes > memory || !cost_is_indexable(&cost))
            append(why, sizeof why,
                   "A grid fine enough needs at least %s of memory, and %s is free",
                   bytes_text(cost.bytes).text, bytes_text(memory).text);
    }
    char name[64];
    point_number_name(point, worst.index, name);
    if (why[0])
        append(point->result->reason, sizeof point->result->reason,
               "%s has an error bar of %.2g where the tolerance allows %.2g. %s", name,
               number->error, allowance(point, number), why);
    PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode refine_point(const Point *point, double memory, const char *label) {
    PetscFunctionBeginUser;
    PointResult *result = point->result;
    const size_t count = point_number_count(point);
    Quantity *history = NULL;
    PetscCall(PetscCalloc1(LADDER_RUNGS * count, &history));
    Quantity *latest = history + (LADDER_RUNGS - 1) * count;
    Shortfall worst = {0, 0};
    for (int rung = 0; !result->converged && !result->reason[0]; rung++) {
        char progress[200] = "";
        append(progress, sizeof progress, "%s: grid %d", label, rung + 1);
        if (worst.ratio > 0)
            append(progress, sizeof progress, " (error %.1f times the tolerance)", worst.ratio);
        PetscCall(PetscArraymove(history, history + count, (LADDER_RUNGS - 1) * count));
        PetscCall(point_measure(point, ladder_resolution(&point->job->mesh, rung),
                                solver_target(point, latest), progress, latest));
        if (result->reason[0]) {
            for (size_t n = 0; n < count; n++)
                *point_number(point, (int)n) = (Quantity){NAN, NAN};
        } else if (rung >= LADDER_RUNGS - 1) {
            worst = estimate_numbers(point, history);
            result->converged = worst.ratio <= 1;
            if (!result->converged)
                PetscCall(give_up_if_hopeless(point, rung, worst, latest[worst.index], memory));
        }
    }
    PetscCall(PetscFree(history));
    PetscFunctionReturn(PETSC_SUCCESS);
}
