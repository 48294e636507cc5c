/* PETSc and MPI as the public functions see them. */
#pragma once

#include "grid/petsc_support.h"

/* Runs `work` with PETSc's errors caught. One becomes IONCLOUD_FAILED and its message; otherwise
 * the outcome is what `work` left in `status`. */
typedef PetscErrorCode Work(void *context, Status *status, Error *error);
Status session_call(Work *work, void *context, Error *error);

/* Gives every rank the status and the message of the first. */
PetscErrorCode session_share(Status *status, Error *error);
