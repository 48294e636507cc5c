/* A point as a many-body expansion on exact pair solutions, in place of one grid around all of its
 * spheres. A pair in open space is the simplest case. */
#pragma once

#include "study/expansion/summation.h"

typedef enum {
    EXPANSION_UNFIT,
    EXPANSION_SECOND_CHOICE, /* worth trying if the grid misses the tolerance */
    EXPANSION_FIRST_CHOICE
} ExpansionFit;

/* It starts zeroed. */
typedef struct {
    Clouds clouds; /* with the orbitals that the spheres have in the bulk */
    Series series;
    bool listed;
    Job reservoir;       /* for a canonical box: its job, against the reservoir that matches it */
    Functional *sampler; /* the fields of the last point that asked for them */
} Expansion;

/* Turns to a point, and says how well the expansion suits it. */
PetscErrorCode expansion_place(Expansion *expansion, const Point *point, double memory,
                               ExpansionFit *fit);
/* Whether the grid may be faster than a first choice, so that both are worth costing. */
bool expansion_has_rival(const Point *point);
/* Whether the terms that a first choice cannot solve look small enough for the tolerance. */
bool expansion_is_promising(const Expansion *expansion, const Point *point);
Scheme expansion_scheme(const Point *point);

/* For a first choice: its largest solve, with the seconds of the whole point. */
PetscErrorCode expansion_cost(Expansion *expansion, const Point *point, Cost *cost, int *solves);
/* The same for a second choice. The seconds are infinite if it has no prospect. */
PetscErrorCode expansion_reconsider(Expansion *expansion, const Point *point, double memory,
                                    Cost *cost, int *solves);
/* Fills the point's result. With `fields`, the sampler then has them. */
PetscErrorCode expansion_solve(Expansion *expansion, const Point *point,
                               const Summation *summation);
PetscErrorCode expansion_destroy(Expansion *expansion);
