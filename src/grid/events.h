/* The parts of a solve that PETSc's -log_view times. A new one is an entry here and a name in
 * events.c. */
#pragma once

#include "grid/petsc_support.h"

typedef enum {
    EVENT_GRID_SETUP, /* the axes, the quadrature and the probes */
    EVENT_FUNCTIONAL, /* its value and gradient */
    EVENT_HESSIAN,    /* one product with a vector */
    EVENT_PRECONDITIONER_SETUP,
    EVENT_PRECONDITIONER,
    EVENT_FORCES,           /* and the pressure */
    EVENT_PAIR_SOLVE,       /* at one degree, with its set-up */
    EVENT_TRIAL_QUADRATURE, /* of a multiplet's pair orbitals */
    EVENT_COUNT
} Event;

/* Does nothing if they are registered already. The first event_begin would do it, but -log_view
 * needs the same list on ranks that never solve. */
PetscErrorCode events_register(void);

PetscErrorCode event_begin(Event event);
PetscErrorCode event_end(Event event);

/* PetscCall, timed as an event. */
#define CALL_LOGGED(event, call)                                                                   \
    do {                                                                                           \
        PetscCall(event_begin(event));                                                             \
        PetscCall(call);                                                                           \
        PetscCall(event_end(event));                                                               \
    } while (0)
