#include "study/expansion/terms.h"

#include "model/vector.h"
#include "study/expansion/higher_terms.h"

/* A term is not listed if it is this far below the error that a typical pair may have. */
static const double negligible = 1e-4;
/* The pairs past the cutoff fall off exponentially, and together are as large as this many at it.
 */
static const double pairs_at_cutoff = 30;
/* For each sphere. With more pairs than this in range, the clouds are too wide to expand in. */
static const double most_pairs = 300;

Macroion terms_macroion(const Terms *terms, const Member *member) {
    const Cluster *cluster = terms->clouds->cluster;
    Macroion macroion = {&cluster->spheres[member->sphere],
                         terms->clouds->orbitals[member->sphere]};
    for (int k = 0; k < 3; k++)
        macroion.centre[k] = macroion.sphere->centre[k] + member->shift[k] * cluster->box[k];
    return macroion;
}

Pair terms_pair(const Terms *terms, const PairTerm *term) {
    const Macroion first = terms_macroion(terms, &term->members[0]);
    const Macroion second = terms_macroion(terms, &term->members[1]);
    return (Pair){.spheres = {first.sphere, second.sphere},
                  .orbitals = {first.orbital, second.orbital},
                  .gap = term->gap,
                  .census = box_is_periodic(terms->clouds->cluster->box)};
}

Multiplet terms_multiplet(const Terms *terms, const HigherTerm *term) {
    Multiplet multiplet = {.count = term->count};
    for (int i = 0; i < term->count; i++) {
        const Macroion macroion = terms_macroion(terms, &term->members[i]);
        multiplet.spheres[i] = *macroion.sphere;
        multiplet.orbitals[i] = macroion.orbital;
        memcpy(multiplet.spheres[i].centre, macroion.centre, sizeof macroion.centre);
    }
    return multiplet;
}

Subset members_subset(int count, const Member *members) {
    Subset subset = 0;
    for (int i = 0; i < count; i++)
        subset |= (Subset)1 << members[i].sphere % 32;
    return subset;
}

static Member member_at(const Cluster *cluster, const Nearby *near) {
    Member member = {.sphere = near->sphere};
    for (int k = 0; k < 3 && box_is_periodic(cluster->box); k++)
        member.shift[k] = (int)rint((near->centre[k] - cluster->spheres[near->sphere].centre[k]) /
                                    cluster->box[k]);
    return member;
}

/* The sides are in the order of their kinds, so that like pairs can share their solutions. */
static PairTerm pair_term_of(const Terms *terms, Member own, Member other) {
    const Orbital *const *orbitals = terms->clouds->orbitals;
    PairTerm term = {.members = {own, other}};
    if (orbitals[other.sphere] < orbitals[own.sphere])
        term = (PairTerm){
            .members = {{other.sphere},
                        {own.sphere, {-other.shift[0], -other.shift[1], -other.shift[2]}}}};
    const Macroion first = terms_macroion(terms, &term.members[0]);
    const Macroion second = terms_macroion(terms, &term.members[1]);
    term.gap = fmax(
        distance(first.centre, second.centre) - first.sphere->radius - second.sphere->radius, 0);
    term.size = pair_term_size(&first, &second, term.gap);
    return term;
}

/* The size of the largest pair that each sphere has among its nearest neighbours. */
static double typical_size(const Terms *terms, double farthest) {
    const Cluster *cluster = terms->clouds->cluster;
    const double widest = cluster_largest_radius(cluster);
    double sum = 0;
    for (int i = 0; i < cluster->count; i++) {
        double largest = -1;
        for (int round = 0; largest < 0 && ldexp(widest, round) < 2 * (farthest + widest); round++)
            for (Nearby near = centres_near(&terms->clouds->centres, cluster->spheres[i].centre,
                                            2 * widest + ldexp(widest, round));
                 nearby_next(&near);) {
                const Member own = {i}, other = member_at(cluster, &near);
                if (member_compare(&own, &other) != 0)
                    largest = fmax(largest, pair_term_of(terms, own, other).size);
            }
        sum += square(fmax(largest, 0)) / cluster->count;
    }
    return sqrt(sum);
}

/* No pair is larger at this gap than that of some kind with itself, with the largest radii. */
static double largest_at(const Terms *terms, double gap) {
    double largest = 0;
    for (int n = 0; n < terms->clouds->kind_count; n++) {
        const Kind *kind = &terms->clouds->kinds[n];
        const Macroion macroion = {&kind->sphere, &kind->orbital};
        largest = fmax(largest, 2 * pair_term_size(&macroion, &macroion, gap));
    }
    return largest;
}

/* Returns their number, up to a few more than `most`, and stores them if given room. */
static size_t find_pairs(const Terms *terms, double cutoff, double most, PairTerm *pairs) {
    const Cluster *cluster = terms->clouds->cluster;
    const double widest = cluster_largest_radius(cluster);
    size_t count = 0;
    for (int i = 0; i < cluster->count && (double)count <= most; i++) {
        const Sphere *sphere = &cluster->spheres[i];
        for (Nearby near = centres_near(&terms->clouds->centres, sphere->centre,
                                        sphere->radius + widest + cutoff);
             (double)count <= most && nearby_next(&near);) {
            const Member own = {i}, other = member_at(cluster, &near);
            const double gap = distance(sphere->centre, near.centre) - sphere->radius -
                               cluster->spheres[near.sphere].radius;
            if (member_compare(&own, &other) >= 0 || gap > cutoff)
                continue;
            if (pairs)
                pairs[count] = pair_term_of(terms, own, other);
            count++;
        }
    }
    return count;
}

PetscErrorCode terms_list(const Job *job, const Clouds *clouds, double memory, Terms *terms,
                          bool *complete) {
    PetscFunctionBeginUser;
    const Cluster *cluster = clouds->cluster;
    const double kappa = clouds->orbitals[0]->kappa;
    const bool all = !box_is_periodic(cluster->box) && cluster->count <= MAX_MANY_BODY_SPHERES;
    *terms = (Terms){.clouds = clouds};
    PetscCall(PetscCalloc1(cluster->count, &terms->unlisted));
    /* Orbitals underflow some hundreds of Debye lengths past their reach. */
    const double farthest = clouds->reach + 300 / kappa;
    terms->typical = typical_size(terms, farthest);
    const double least =
        negligible * accuracy_allowance(&job->accuracy, terms->typical, 1) / sqrt(cluster->count);
    double cutoff = all ? INFINITY : 1 / kappa;
    while (cutoff < farthest && pairs_at_cutoff * largest_at(terms, cutoff) > least)
        cutoff += fmax(0.5 / kappa, 0.03 * cutoff);
    const double beyond = cutoff < farthest ? pairs_at_cutoff * largest_at(terms, cutoff) : 0;
    for (int i = 0; i < cluster->count; i++)
        terms->unlisted[i] = beyond;

    const double most = fmin(memory / 2 / sizeof(PairTerm), most_pairs * cluster->count);
    terms->pair_count = find_pairs(terms, cutoff, most, NULL);
    *complete = (double)terms->pair_count <= most;
    if (!*complete)
        PetscFunctionReturn(PETSC_SUCCESS);
    PetscCall(PetscMalloc1(terms->pair_count + 1, &terms->pairs));
    find_pairs(terms, cutoff, most, terms->pairs);
    PetscCall(all ? higher_terms_of_all(terms)
                  : higher_terms_of_wedges(terms, least, memory / 2, complete));
    PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode terms_destroy(Terms *terms) {
    PetscFunctionBeginUser;
    PetscCall(PetscFree(terms->pairs));
    PetscCall(PetscFree(terms->higher));
    PetscCall(PetscFree(terms->subset_sizes));
    PetscCall(PetscFree(terms->unlisted));
    *terms = (Terms){.clouds = NULL};
    PetscFunctionReturn(PETSC_SUCCESS);
}

double terms_bytes(const Terms *terms) {
    return (double)terms->pair_count * sizeof(PairTerm) +
           (double)terms->higher_count * sizeof(HigherTerm);
}
