#include "study/response.h"

#include "study/response/parts.h"

static PetscErrorCode ions_at_point(const Study *study, const Trial *trial) {
    PetscFunctionBeginUser;
    Error error;
    CALL_STATUS(add_formulas(trial, &error), error);
    PetscCall(add_rungs(study, trial));
    PetscCall(add_renormalised(study, trial));
    add_derjaguin(trial);
    add_bulk_state(trial);
    PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode ions_of_job(const Study *study, Results *results) {
    PetscFunctionBeginUser;
    const Trial first = trial_of(study->job, 0, results->points, &results->response);
    Error error;
    add_cloud_table(&first);
    CALL_STATUS(add_pair_scan(&first, results, &error), error);
    PetscCall(add_bulk_tables(study, &first));
    PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode response_of_point(const Study *study, int point, PointResult *result) {
    PetscFunctionBeginUser;
    const double start = MPI_Wtime();
    comparison_clear(&result->response);
    const Trial trial = trial_of(study->job, point, result, &result->response);
    PetscCall(study->job->depletants ? add_ideal_depletants(study, &trial)
                                     : ions_at_point(study, &trial));
    result->seconds += MPI_Wtime() - start;
    PetscCallMPI(MPI_Bcast(&result->seconds, 1, MPI_DOUBLE, 0, study->comm));
    PetscCheck(!result->response.failed, PETSC_COMM_SELF, PETSC_ERR_MEM, "out of memory");
    PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode response_of_job(const Study *study, Results *results) {
    PetscFunctionBeginUser;
    comparison_clear(&results->response);
    if (!study->job->depletants)
        PetscCall(ions_of_job(study, results));
    PetscCheck(!results->response.failed, PETSC_COMM_SELF, PETSC_ERR_MEM, "out of memory");
    PetscFunctionReturn(PETSC_SUCCESS);
}
