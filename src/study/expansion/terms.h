/* The terms of the many-body expansion F = sum of v1 + v2 + v3 + ... that can matter at a job's
 * accuracy, each with an estimate of its size. In a box they run over the images too. */
#pragma once

#include "functional/ionic/clouds.h"
#include "functional/multiplet/multiplet.h"
#include "functional/pair/degrees.h"
#include "theory/term_sizes.h"

/* A sphere, moved by whole sides of the box. */
typedef struct {
    int sphere, shift[3];
} Member;

typedef struct {
    Member members[2]; /* the first is not moved */
    double gap;        /* nm */
    double size;       /* kT */
    double coupling;   /* the wedges that have it as a leg, over its size */
    double accuracy;   /* that it was solved for; 0 while it is only estimated */
    PairEstimate estimate;
} PairTerm;

/* Of three or more spheres. */
typedef struct {
    int count;
    Member members[MAX_MULTIPLET];
    double size;       /* kT */
    double tail;       /* kT: of the higher terms that grow from it and are not listed */
    int figure;        /* the solved multiplet that it is congruent to, or -1 */
    double axes[3][3]; /* of that multiplet's frame; the members are then in its order */
} HigherTerm;

typedef struct {
    const Clouds *clouds;
    size_t pair_count, higher_count;
    PairTerm *pairs;
    HigherTerm *higher;
    /* For a few spheres in open space, the sizes of all subsets' terms, of which those of up to
     * MAX_MULTIPLET spheres are listed. Otherwise NULL, and only triplets are. */
    double *subset_sizes;
    double typical;   /* kT: the root mean square over the spheres of their nearest pair's size */
    double *unlisted; /* kT, by sphere: all that is too small to list */
} Terms;

/* `complete` is false, and the lists are of no use, if they would be too long or take over `memory`
 * bytes. */
PetscErrorCode terms_list(const Job *job, const Clouds *clouds, double memory, Terms *terms,
                          bool *complete);
PetscErrorCode terms_destroy(Terms *terms);
double terms_bytes(const Terms *terms);

Macroion terms_macroion(const Terms *terms, const Member *member);
Pair terms_pair(const Terms *terms, const PairTerm *term);
Multiplet terms_multiplet(const Terms *terms, const HigherTerm *term);
/* The spheres of up to 32 that the members are images of. */
Subset members_subset(int count, const Member *members);
