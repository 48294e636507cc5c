/* What each term of the expansion adds to each number that a point reports. One walk serves both to
 * sum them and to find the terms that are to blame for an error. */
#pragma once

#include "functional/multiplet/term.h"
#include "study/expansion/groups.h"

/* A standardised multiplet, which stands for all the terms that are congruent to it. */
typedef struct {
    Multiplet multiplet;
    double size;
    MultipletTerm term;
} Figure;

typedef struct {
    Terms terms;
    Groups groups;
    int figure_count;
    Figure *figures;
} Series;

typedef enum {
    SOURCE_FIXED, /* the spheres alone, and the terms that are not listed */
    SOURCE_PAIR,
    SOURCE_HIGHER,
    SOURCE_GROUP
} SourceKind;

typedef struct {
    SourceKind kind;
    size_t index;
    Aspect aspect;
    Limit limit; /* unless this is LIMIT_NONE, its error can be made no smaller */
} Source;

/* `number` is as in study/numbers.h. Forces are along the axes of the cluster's frame, and the
 * first component carries the error of the whole vector. */
typedef void Tally(void *context, const Source *source, int number, Quantity part);

PetscErrorCode tally_walk(const Point *point, const Series *series, Tally *tally, void *context);
