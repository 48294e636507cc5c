/* What some solves took, and what kept them from being more accurate. */
#pragma once

#include <math.h>

typedef struct {
    double nodes; /* of the largest solve */
    int solves, newton_steps, linear_steps;
} Effort;

static inline void effort_add(Effort *sum, Effort more) {
    sum->nodes = fmax(sum->nodes, more.nodes);
    sum->solves += more.solves;
    sum->newton_steps += more.newton_steps;
    sum->linear_steps += more.linear_steps;
}

typedef enum {
    LIMIT_NONE,
    LIMIT_ROUNDING,
    LIMIT_MEMORY,
    LIMIT_NEWTON,   /* it did not converge */
    LIMIT_CONTACT,  /* the number is singular where the spheres touch */
    LIMIT_GRID,     /* a grid around the spheres missed its tolerance, and says why */
    LIMIT_MANY_BODY /* the pair orbitals leave too much out */
} Limit;
