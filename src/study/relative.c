#include "study/relative.h"

#include "study/numbers.h"

/* Solving more finely moves a difference, and with it what is allowed; twice more is plenty. */
enum {
    MAX_ROUNDS = 3
};

typedef struct {
    Study *study;
    Results *results;
    int reference;
    NumberIndex index;
    double *ceilings;
} Scan;

/* Energy e of a point is its free energy for e = 0, and then each term. */
static const Quantity *energy_of(const PointResult *point, int e) {
    return e == 0 ? &point->scalars[FREE_ENERGY] : &point->terms[e - 1].energy;
}

static Quantity *relative_of(PointResult *point, int e) {
    return e == 0 ? &point->scalars[RELATIVE_ENERGY] : &point->terms[e - 1].relative;
}

static double allowance_of(const Scan *scan, PointResult *point, int e) {
    return accuracy_allowance(&scan->results->job->accuracy, relative_of(point, e)->value, 1);
}

static bool is_at_reference(const Scan *scan, int p) {
    const Configuration *points = scan->results->job->points;
    return points[p].separation == points[scan->reference].separation;
}

/* Returns the first energy of the point whose difference misses the tolerance, or -1. */
static int subtract(const Scan *scan, int p) {
    PointResult *point = &scan->results->points[p];
    const PointResult *reference = &scan->results->points[scan->reference];
    int missed = -1;
    for (int e = point->term_count; e >= 0; e--) {
        const Quantity *here = energy_of(point, e), *there = energy_of(reference, e);
        Quantity *relative = relative_of(point, e);
        *relative = (Quantity){here->value - there->value, here->error + there->error};
        if (is_at_reference(scan, p) && !isnan(relative->value))
            *relative = (Quantity){0, 0};
        if (!(relative->error <= allowance_of(scan, point, e)))
            missed = e;
    }
    return missed;
}

static double *ceiling_of(const Scan *scan, int e) {
    return &scan->ceilings[e == 0 ? FREE_ENERGY : scan->index.terms + e - 1];
}

/* The largest ratio of an error to its ceiling; NaN for a point that failed. */
static double excess_over_ceilings(const Scan *scan, const PointResult *point) {
    double most = energy_of(point, 0)->error / *ceiling_of(scan, 0);
    for (int e = 1; e <= point->term_count; e++)
        most = fmax(most, energy_of(point, e)->error / *ceiling_of(scan, e));
    return most;
}

/* Solves a point again if it is over the ceilings and can be helped, and then lifts them. */
static PetscErrorCode meet_ceilings(const Scan *scan, int p) {
    PetscFunctionBeginUser;
    PointResult *point = &scan->results->points[p];
    const double over = excess_over_ceilings(scan, point);
    if (over > 1 && point->converged) {
        PointResult finer = {.converged = false};
        PetscCall(study_solve(scan->study, p, scan->ceilings, &finer));
        finer.seconds += point->seconds;
        finer.newton_steps += point->newton_steps;
        finer.linear_steps += point->linear_steps;
        finer.has_fields = point->has_fields;
        /* Whether the differences meet the tolerance is judged at the end, point by point. */
        const bool better = excess_over_ceilings(scan, &finer) < over;
        finer.finished = finer.converged = true;
        finer.reason[0] = '\0';
        if (better) {
            finer.response = point->response;
            point->response = (Comparison){.failed = false};
        }
        point_result_clear(better ? point : &finer);
        if (better)
            *point = finer;
    }
    for (int n = 0; n < scan->index.count; n++)
        scan->ceilings[n] = INFINITY;
    PetscFunctionReturn(PETSC_SUCCESS);
}

/* The reference gets half of the tightest allowance, and each point what that leaves of its own. */
static PetscErrorCode tighten(const Scan *scan) {
    PetscFunctionBeginUser;
    PointResult *points = scan->results->points;
    const int energies = points[0].term_count + 1;
    for (int p = 0; p < scan->results->count; p++)
        for (int e = 0; subtract(scan, p) >= 0 && points[p].converged && e < energies; e++)
            *ceiling_of(scan, e) =
                fmin(*ceiling_of(scan, e), allowance_of(scan, &points[p], e) / 2);
    PetscCall(meet_ceilings(scan, scan->reference));
    for (int p = 0; p < scan->results->count; p++) {
        if (subtract(scan, p) < 0)
            continue;
        bool possible = true;
        for (int e = 0; e < energies; e++) {
            *ceiling_of(scan, e) = 0.95 * allowance_of(scan, &points[p], e) -
                                   energy_of(&points[scan->reference], e)->error;
            possible = possible && *ceiling_of(scan, e) > 0;
        }
        for (int e = 0; e < energies && !possible; e++)
            *ceiling_of(scan, e) = INFINITY;
        PetscCall(meet_ceilings(scan, p));
    }
    PetscFunctionReturn(PETSC_SUCCESS);
}

static double total_error(const Results *results) {
    double sum = 0;
    for (int p = 0; p < results->count; p++)
        sum += fmax(results->points[p].scalars[FREE_ENERGY].error, 0);
    return sum;
}

static void mark_if_missed(const Scan *scan, int p) {
    PointResult *point = &scan->results->points[p];
    const int missed = subtract(scan, p);
    if (missed < 0 || !point->converged)
        return;
    point->converged = false;
    if (isnan(relative_of(point, missed)->value))
        append(point->reason, sizeof point->reason,
               "it has no relative energies, because the largest separation failed");
    else
        append(point->reason, sizeof point->reason,
               "a relative energy has an error bar of %.2g where the tolerance allows %.2g. %s",
               relative_of(point, missed)->error, allowance_of(scan, point, missed),
               scan->results->job->mesh.resolution > 0
                   ? "Use a finer mesh"
                   : "No finer grid could be used: raise the floor");
    job_say(scan->results->job, IONCLOUD_WARNING, "point %d: %s", p, point->reason);
}

PetscErrorCode study_relate(Study *study, Results *results) {
    PetscFunctionBeginUser;
    const Job *job = results->job;
    Scan scan = {.study = study, .results = results, .index = numbers_index(job, results->points)};
    for (int p = 0; p < results->count; p++)
        if (job->points[p].separation > job->points[scan.reference].separation)
            scan.reference = p;
    PetscCall(PetscMalloc1(scan.index.count, &scan.ceilings));
    for (int n = 0; n < scan.index.count; n++)
        scan.ceilings[n] = INFINITY;
    double before = INFINITY;
    for (int round = 0;
         round < MAX_ROUNDS && job->mesh.resolution == 0 && total_error(results) < before;
         round++) {
        before = total_error(results);
        PetscCall(tighten(&scan));
    }
    for (int p = 0; p < results->count; p++)
        mark_if_missed(&scan, p);
    PetscCall(PetscFree(scan.ceilings));
    PetscFunctionReturn(PETSC_SUCCESS);
}
