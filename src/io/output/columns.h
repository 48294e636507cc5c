/* A point's quantities but for the forces and the response, in the order of the tables. */
#pragma once

#include "model/results.h"

typedef struct {
    char name[80];
    const char *unit;
    Quantity quantity;
} Column;

typedef enum {
    EVERY_TERM_PLAIN,
    EVERY_TERM,
    DISTINCT_TERMS /* congruent terms are equal, and share a column */
} TermStyle;

/* Gives the column at or after *index and moves past it; false at the end. Every point has the
 * columns of the one with the most spheres. It is in the units that the job displays. */
bool next_column(const Results *results, int point, TermStyle style, int *index, Column *column);
