#include "study/expansion/higher_terms.h"

#include <stdlib.h>

/* Where wedges are as large as their legs the expansion no longer converges, and a triplet's tail
 * is taken to be this many times the triplet. Such a triplet is then of use only if negligible. */
static const double longest_tail = 3;
/* For each sphere. More would take longer to list than the grid takes to solve. */
static const double most_wedges = 1e4;

int member_compare(const Member *a, const Member *b) {
    int order = a->sphere - b->sphere;
    for (int k = 0; k < 3 && order == 0; k++)
        order = a->shift[k] - b->shift[k];
    return order;
}

typedef double WedgeTable[MAX_MANY_BODY_SPHERES][MAX_MANY_BODY_SPHERES][MAX_MANY_BODY_SPHERES];

/* ratios[l][j][k] is the wedges that join sphere l to the pair (j, k), over that pair. */
static void tabulate_wedges(Terms *terms, WedgeTable ratios) {
    for (const PairTerm *pair = terms->pairs; pair < terms->pairs + terms->pair_count; pair++) {
        const Macroion ends[2] = {terms_macroion(terms, &pair->members[0]),
                                  terms_macroion(terms, &pair->members[1])};
        const int j = pair->members[0].sphere, k = pair->members[1].sphere;
        const Subset both = members_subset(2, pair->members);
        terms->subset_sizes[both] = pair->size;
        for (int l = 0; l < terms->clouds->cluster->count; l++) {
            if (subset_has(both, l))
                continue;
            const Macroion third = terms_macroion(terms, &(Member){l});
            const double wedges =
                wedge_size(&ends[0], &ends[1], &third) + wedge_size(&ends[1], &ends[0], &third);
            terms->subset_sizes[both | 1U << l] += wedges / 2;
            ratios[l][j][k] = ratios[l][k][j] = pair->size > 0 ? fmin(wedges / pair->size, 1) : 0;
        }
    }
}

static double grown_size(const Terms *terms, WedgeTable ratios, Subset subset) {
    const int count = terms->clouds->cluster->count;
    double size = 0;
    for (int l = 0; l < count; l++) {
        const Subset rest = subset & ~(1U << l);
        double ratio = 0;
        for (int j = 0; j < count && rest != subset; j++)
            for (int k = 0; k < j && subset_has(rest, j); k++)
                ratio = subset_has(rest, k) ? fmax(ratio, ratios[l][j][k]) : ratio;
        size += rest != subset ? ratio * terms->subset_sizes[rest] / 2 : 0;
    }
    return size;
}

PetscErrorCode higher_terms_of_all(Terms *terms) {
    PetscFunctionBeginUser;
    const int count = terms->clouds->cluster->count;
    WedgeTable ratios = {{{0}}};
    PetscCall(PetscCalloc1(1U << count, &terms->subset_sizes));
    PetscCall(PetscMalloc1(1U << count, &terms->higher));
    tabulate_wedges(terms, ratios);
    for (Subset subset = 0; subset < 1U << count; subset++) {
        if (subset_size(subset) > 3)
            terms->subset_sizes[subset] = grown_size(terms, ratios, subset);
        if (subset_size(subset) < 3 || subset_size(subset) > MAX_MULTIPLET)
            continue;
        HigherTerm *term = &terms->higher[terms->higher_count++];
        *term = (HigherTerm){.size = terms->subset_sizes[subset], .figure = -1};
        for (int i = 0; i < count; i++)
            if (subset_has(subset, i))
                term->members[term->count++] = (Member){i};
    }
    PetscFunctionReturn(PETSC_SUCCESS);
}

/* A pair as one of its spheres, the apex, sees it. */
typedef struct {
    int apex;
    Member end;
    double strength; /* from wedge_leg */
    PairTerm *pair;
} Leg;

typedef struct {
    Member members[3]; /* in order, with the first not moved */
    double size;
    PairTerm *legs[2];
} Wedge;

static int by_apex_then_strength(const void *left, const void *right) {
    const Leg *a = left, *b = right;
    if (a->apex != b->apex)
        return a->apex - b->apex;
    return a->strength != b->strength ? (a->strength < b->strength ? 1 : -1)
                                      : member_compare(&a->end, &b->end);
}

static int by_member(const void *left, const void *right) {
    return member_compare(left, right);
}

static int by_members(const void *left, const void *right) {
    int order = 0;
    for (int i = 0; i < 3 && order == 0; i++)
        order =
            member_compare(&((const Wedge *)left)->members[i], &((const Wedge *)right)->members[i]);
    return order;
}

static void list_legs(const Terms *terms, Leg *legs) {
    for (size_t n = 0; n < 2 * terms->pair_count; n++) {
        PairTerm *pair = &terms->pairs[n / 2];
        const Member *apex = &pair->members[n % 2], *end = &pair->members[1 - n % 2];
        const Macroion macroions[2] = {terms_macroion(terms, apex), terms_macroion(terms, end)};
        legs[n] =
            (Leg){apex->sphere, *end, wedge_leg(&macroions[0], &macroions[1], pair->gap), pair};
        for (int k = 0; k < 3; k++)
            legs[n].end.shift[k] -= apex->shift[k];
    }
    qsort(legs, 2 * terms->pair_count, sizeof *legs, by_apex_then_strength);
}

static Wedge wedge_of(const Terms *terms, const Leg *first, const Leg *second) {
    Wedge wedge = {.members = {{first->apex}, first->end, second->end},
                   .legs = {first->pair, second->pair}};
    Macroion macroions[3];
    for (int i = 0; i < 3; i++)
        macroions[i] = terms_macroion(terms, &wedge.members[i]);
    wedge.size = wedge_size(&macroions[0], &macroions[1], &macroions[2]);
    qsort(wedge.members, 3, sizeof(Member), by_member);
    for (int i = 2; i >= 0; i--)
        for (int k = 0; k < 3; k++)
            wedge.members[i].shift[k] -= wedge.members[0].shift[k];
    return wedge;
}

/* Without `wedges` it only counts those that the legs' strengths do not rule out. */
static size_t find_wedges(Terms *terms, const Leg *legs, double least, Wedge *wedges) {
    const Leg *end = legs + 2 * terms->pair_count;
    size_t count = 0;
    for (const Leg *first = legs; first < end; first++)
        for (const Leg *second = first + 1; second < end && second->apex == first->apex; second++) {
            Wedge wedge = {.size = first->strength * second->strength};
            if (wedges && wedge.size > least)
                wedge = wedge_of(terms, first, second);
            if (wedges && wedge.size > least)
                wedges[count] = wedge;
            count += wedge.size > least;
            if (!wedges || wedge.size > least)
                continue;
            terms->unlisted[first->apex] += wedge.size;
            terms->unlisted[first->end.sphere] += wedge.size;
            terms->unlisted[second->end.sphere] += wedge.size;
        }
    return count;
}

static double share_of(const Wedge *wedge, int leg) {
    return wedge->legs[leg]->size > 0 ? wedge->size / wedge->legs[leg]->size : 0;
}

/* Each term of four is found from both of its wedges. The orders after it are a geometric series.
 */
static double tail_of(const Wedge *wedge) {
    double ratio = 0;
    for (int leg = 0; leg < 2; leg++)
        ratio += fmax(wedge->legs[leg]->coupling - share_of(wedge, leg), 0) / 2;
    return wedge->size * fmin(ratio / fmax(1 - ratio, 1e-9), longest_tail);
}

PetscErrorCode higher_terms_of_wedges(Terms *terms, double least, double memory, bool *complete) {
    PetscFunctionBeginUser;
    Leg *legs = NULL;
    Wedge *wedges = NULL;
    PetscCall(PetscMalloc1(2 * terms->pair_count + 1, &legs));
    list_legs(terms, legs);
    size_t count = find_wedges(terms, legs, least, NULL);
    *complete = (double)count * (sizeof(Wedge) + sizeof(HigherTerm)) <= memory &&
                (double)count <= most_wedges * terms->clouds->count;
    if (!*complete) {
        PetscCall(PetscFree(legs));
        PetscFunctionReturn(PETSC_SUCCESS);
    }
    PetscCall(PetscMalloc1(count + 1, &wedges));
    count = find_wedges(terms, legs, least, wedges);
    qsort(wedges, count, sizeof *wedges, by_members);
    for (size_t n = 0; n < 2 * count; n++)
        wedges[n / 2].legs[n % 2]->coupling += share_of(&wedges[n / 2], (int)(n % 2));
    PetscCall(PetscMalloc1(count + 1, &terms->higher));
    for (const Wedge *wedge = wedges; wedge < wedges + count; wedge++) {
        if (wedge == wedges || by_members(wedge - 1, wedge) != 0)
            terms->higher[terms->higher_count++] =
                (HigherTerm){.count = 3,
                             .members = {wedge->members[0], wedge->members[1], wedge->members[2]},
                             .figure = -1};
        terms->higher[terms->higher_count - 1].size += wedge->size;
        terms->higher[terms->higher_count - 1].tail += tail_of(wedge);
    }
    PetscCall(PetscFree(wedges));
    PetscCall(PetscFree(legs));
    PetscFunctionReturn(PETSC_SUCCESS);
}
