#include "grid/events.h"

/* -log_view has room for 16 characters. */
static const char *const names[EVENT_COUNT] = {
    [EVENT_GRID_SETUP] = "IonGridSetUp",   [EVENT_FUNCTIONAL] = "IonFunctional",
    [EVENT_HESSIAN] = "IonHessian",        [EVENT_PRECONDITIONER_SETUP] = "IonPCSetUp",
    [EVENT_PRECONDITIONER] = "IonPCApply", [EVENT_FORCES] = "IonForces",
    [EVENT_PAIR_SOLVE] = "IonPairSolve",   [EVENT_TRIAL_QUADRATURE] = "IonMultiplet"};

static bool registered;
static PetscLogEvent handles[EVENT_COUNT];

/* A host program that owns MPI can finalise PETSc and start it again, which voids the handles. */
static PetscErrorCode forget(void) {
    registered = false;
    return PETSC_SUCCESS;
}

PetscErrorCode events_register(void) {
    PetscFunctionBeginUser;
    if (registered)
        PetscFunctionReturn(PETSC_SUCCESS);
    PetscClassId owner = 0;
    PetscCall(PetscClassIdRegister("ioncloud", &owner));
    for (int event = 0; event < EVENT_COUNT; event++)
        PetscCall(PetscLogEventRegister(names[event], owner, &handles[event]));
    PetscCall(PetscRegisterFinalize(forget));
    registered = true;
    PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode event_begin(Event event) {
    PetscFunctionBeginUser;
    PetscCall(events_register());
    PetscCall(PetscLogEventBegin(handles[event], NULL, NULL, NULL, NULL));
    PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode event_end(Event event) {
    PetscFunctionBeginUser;
    PetscCall(PetscLogEventEnd(handles[event], NULL, NULL, NULL, NULL));
    PetscFunctionReturn(PETSC_SUCCESS);
}
