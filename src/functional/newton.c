#include "functional/newton.h"

#include "functional/interrupt.h"
#include "grid/events.h"

#include <float.h>
#include <petscsnes.h>

static const double loosest_accuracy = 0.03;

/* SNES asks for the value, the gradient and the Hessian at one place in separate calls, and one
 * pass gives all three, so the last is remembered. */
typedef struct {
    const ConvexProblem *problem;
    double target;
    bool evaluated, indefinite;
    Vec place, gradient;
    double value;
    /* The preconditioned gradient, which conjugate gradients start with, and the bound from it. */
    bool bounded;
    Vec descent;
    double decrement;       /* with the preconditioner in place of the Hessian */
    double stiffness_ratio; /* the problem's, or more if conjugate gradients have met more */
    double accuracy;        /* of the linear solves */
    double best;            /* the least excess so far */
    int stalls;             /* steps in a row that have not halved it */
} Iteration;

static PetscErrorCode move_to(Iteration *iteration, Vec u) {
    PetscFunctionBeginUser;
    PetscBool same = PETSC_FALSE;
    if (iteration->evaluated)
        PetscCall(VecEqual(u, iteration->place, &same));
    if (!same) {
        const ConvexProblem *problem = iteration->problem;
        CALL_LOGGED(EVENT_FUNCTIONAL,
                    problem->evaluate(problem->context, u, &iteration->value, iteration->gradient));
        PetscCall(VecCopy(u, iteration->place));
        iteration->evaluated = true;
        iteration->bounded = false;
    }
    PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode objective(SNES snes, Vec u, PetscReal *value, void *context) {
    PetscFunctionBeginUser;
    (void)snes;
    Iteration *iteration = context;
    PetscCall(move_to(iteration, u));
    *value = iteration->value;
    PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode gradient(SNES snes, Vec u, Vec result, void *context) {
    PetscFunctionBeginUser;
    (void)snes;
    Iteration *iteration = context;
    PetscCall(move_to(iteration, u));
    PetscCall(VecCopy(iteration->gradient, result));
    PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode jacobian(SNES snes, Vec u, Mat matrix, Mat preconditioner, void *context) {
    PetscFunctionBeginUser;
    (void)snes;
    (void)preconditioner;
    PetscCall(move_to(context, u));
    PetscCall(MatAssemblyBegin(matrix, MAT_FINAL_ASSEMBLY));
    PetscCall(MatAssemblyEnd(matrix, MAT_FINAL_ASSEMBLY));
    PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode multiply(Mat matrix, Vec v, Vec product) {
    PetscFunctionBeginUser;
    Iteration *iteration = NULL;
    PetscCall(MatShellGetContext(matrix, &iteration));
    CALL_LOGGED(EVENT_HESSIAN,
                iteration->problem->hessian(iteration->problem->context, v, product));
    PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode precondition(PC pc, Vec residual, Vec correction) {
    PetscFunctionBeginUser;
    Iteration *iteration = NULL;
    PetscCall(PCShellGetContext(pc, &iteration));
    PetscBool known = PETSC_FALSE;
    if (iteration->bounded)
        PetscCall(VecEqual(residual, iteration->gradient, &known));
    if (known)
        PetscCall(VecCopy(iteration->descent, correction));
    else
        CALL_LOGGED(EVENT_PRECONDITIONER, iteration->problem->precondition(
                                              iteration->problem->context, residual, correction));
    PetscFunctionReturn(PETSC_SUCCESS);
}

/* The Newton decrement g.H^-1.g / 2, bounded with the preconditioner in place of H. It does not
 * depend on the solver that the user's options choose. */
static PetscErrorCode bound_excess(Iteration *iteration, Vec u, double *excess) {
    PetscFunctionBeginUser;
    const ConvexProblem *problem = iteration->problem;
    PetscCall(move_to(iteration, u));
    if (!iteration->bounded) {
        CALL_LOGGED(
            EVENT_PRECONDITIONER,
            problem->precondition(problem->context, iteration->gradient, iteration->descent));
        PetscCall(VecDot(iteration->gradient, iteration->descent, &iteration->decrement));
        iteration->decrement = fabs(iteration->decrement) / 2;
        iteration->bounded = true;
    }
    *excess = iteration->decrement * iteration->stiffness_ratio;
    PetscFunctionReturn(PETSC_SUCCESS);
}

/* Conjugate gradients are a Lanczos iteration too, and its least Ritz value is that of a direction
 * that exists. So a problem that understates its stiffness ratio is corrected here. */
static PetscErrorCode learn_stiffness_ratio(SNES snes, Iteration *iteration) {
    PetscFunctionBeginUser;
    KSP ksp = NULL;
    KSPConvergedReason reason = KSP_CONVERGED_ITERATING;
    PetscReal largest = 0, least = 0;
    PetscCall(SNESGetKSP(snes, &ksp));
    PetscCall(KSPGetConvergedReason(ksp, &reason));
    if (reason > 0)
        PetscCall(KSPComputeExtremeSingularValues(ksp, &largest, &least));
    if (least > 0)
        iteration->stiffness_ratio = fmax(iteration->stiffness_ratio, 1 / least);
    PetscFunctionReturn(PETSC_SUCCESS);
}

/* Near the minimum the problem is nearly linear, so one long linear solve saves Newton steps. A
 * tolerance that the user has set is left alone. */
static PetscErrorCode aim_linear_solve(SNES snes, Iteration *iteration, double excess) {
    PetscFunctionBeginUser;
    KSP ksp = NULL;
    double accuracy = 0;
    PetscCall(SNESGetKSP(snes, &ksp));
    PetscCall(KSPGetTolerances(ksp, &accuracy, NULL, NULL, NULL));
    if (accuracy != iteration->accuracy)
        PetscFunctionReturn(PETSC_SUCCESS);
    const double energy = iteration->problem->rounding / DBL_EPSILON;
    if (iteration->stiffness_ratio > iteration->problem->stiffness_ratio)
        PetscCall(KSPSetTolerances(ksp, PETSC_DEFAULT,
                                   sqrt(iteration->target / iteration->stiffness_ratio),
                                   PETSC_DEFAULT, PETSC_DEFAULT));
    iteration->accuracy = fmin(fmax(sqrt(excess / energy), 1e-4), loosest_accuracy);
    PetscCall(
        KSPSetTolerances(ksp, iteration->accuracy, PETSC_DEFAULT, PETSC_DEFAULT, PETSC_DEFAULT));
    PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode find_indefinite(SNES snes, Iteration *iteration) {
    PetscFunctionBeginUser;
    KSP ksp = NULL;
    KSPConvergedReason reason = KSP_CONVERGED_ITERATING;
    PetscCall(SNESGetKSP(snes, &ksp));
    PetscCall(KSPGetConvergedReason(ksp, &reason));
    iteration->indefinite =
        iteration->problem->may_be_indefinite && reason == KSP_DIVERGED_INDEFINITE_MAT;
    PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode test_convergence(SNES snes, PetscInt step, PetscReal u_norm,
                                       PetscReal step_norm, PetscReal gradient_norm,
                                       SNESConvergedReason *reason, void *context) {
    PetscFunctionBeginUser;
    (void)u_norm, (void)step_norm, (void)gradient_norm;
    Iteration *iteration = context;
    Vec u = NULL;
    double excess = 0;
    PetscCall(SNESGetSolution(snes, &u));
    PetscCall(learn_stiffness_ratio(snes, iteration));
    PetscCall(bound_excess(iteration, u, &excess));
    PetscCall(aim_linear_solve(snes, iteration, excess));
    const bool near_rounding = excess < 1e5 * iteration->problem->rounding;
    /* A line search cannot see a gain that is lost in rounding, and so near it needs none. */
    if (near_rounding) {
        SNESLineSearch search = NULL;
        PetscCall(SNESGetLineSearch(snes, &search));
        PetscCall(SNESLineSearchSetType(search, SNESLINESEARCHBASIC));
    }
    /* There rounding may also stop all progress short of the target. */
    iteration->stalls = near_rounding && excess > iteration->best / 2 ? iteration->stalls + 1 : 0;
    iteration->best = fmin(iteration->best, excess);
    *reason = excess <= iteration->target ? SNES_CONVERGED_FNORM_ABS
              : iteration->stalls == 3    ? SNES_CONVERGED_SNORM_RELATIVE
                                          : SNES_CONVERGED_ITERATING;
    if (*reason == SNES_CONVERGED_ITERATING && !near_rounding && step > 0)
        PetscCall(find_indefinite(snes, iteration));
    if (iteration->indefinite)
        *reason = SNES_DIVERGED_LINEAR_SOLVE;
    bool interrupted = false;
    PetscCall(interrupt_poll(PetscObjectComm((PetscObject)snes), &interrupted));
    if (interrupted && *reason == SNES_CONVERGED_ITERATING)
        *reason = SNES_DIVERGED_MAX_IT;
    PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode configure(SNES snes, Mat hessian, Iteration *iteration) {
    PetscFunctionBeginUser;
    PetscCall(SNESSetObjective(snes, objective, iteration));
    PetscCall(SNESSetFunction(snes, NULL, gradient, iteration));
    PetscCall(SNESSetJacobian(snes, hessian, hessian, jacobian, iteration));
    PetscCall(SNESSetConvergenceTest(snes, test_convergence, iteration, NULL));
    PetscCall(SNESSetTolerances(snes, 0, 0, 0, 200, 100000));
    /* Conjugate gradients that were cut short still give a direction of descent. */
    PetscCall(SNESSetMaxLinearSolveFailures(snes, 200));

    KSP ksp = NULL;
    PC pc = NULL;
    PetscCall(SNESGetKSP(snes, &ksp));
    PetscCall(KSPSetType(ksp, KSPCG));
    PetscCall(KSPSetComputeSingularValues(ksp, PETSC_TRUE));
    PetscCall(KSPSetNormType(ksp, KSP_NORM_NATURAL));
    const double enough = sqrt(iteration->target / iteration->problem->stiffness_ratio);
    PetscCall(KSPSetTolerances(ksp, iteration->accuracy, enough, 1e10, 1000));
    PetscCall(KSPGetPC(ksp, &pc));
    PetscCall(PCSetType(pc, PCSHELL));
    PetscCall(PCShellSetName(pc, "the problem's own preconditioner"));
    PetscCall(PCShellSetContext(pc, iteration));
    PetscCall(PCShellSetApply(pc, precondition));
    PetscCall(SNESSetFromOptions(snes));
    PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode summarise(SNES snes, Iteration *iteration, Vec u, Minimum *minimum) {
    PetscFunctionBeginUser;
    SNESConvergedReason reason = SNES_CONVERGED_ITERATING;
    PetscInt newton_steps = 0, linear_steps = 0;
    PetscCall(SNESGetConvergedReason(snes, &reason));
    PetscCall(SNESGetIterationNumber(snes, &newton_steps));
    PetscCall(SNESGetLinearSolveIterations(snes, &linear_steps));
    *minimum = (Minimum){.reason = SNESConvergedReasons[reason],
                         .indefinite = iteration->indefinite,
                         .newton_steps = (int)newton_steps,
                         .linear_steps = (int)linear_steps};
    PetscCall(bound_excess(iteration, u, &minimum->excess));
    minimum->value = iteration->value;
    /* The bound can be well above the gain, so a search may stall on rounding all the same. The
     * excess goes into the error bars either way. */
    const bool stalled =
        (reason == SNES_DIVERGED_LINE_SEARCH || reason == SNES_CONVERGED_SNORM_RELATIVE) &&
        minimum->excess <= 1e7 * iteration->problem->rounding;
    minimum->converged =
        isfinite(minimum->value) && (minimum->excess <= iteration->target || stalled);
    PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode newton_minimise(DM dm, const ConvexProblem *problem, double target, Vec u,
                               Minimum *minimum) {
    PetscFunctionBeginUser;
    Iteration iteration = {.problem = problem,
                           .stiffness_ratio = problem->stiffness_ratio,
                           .best = INFINITY,
                           .accuracy = loosest_accuracy,
                           .target = fmax(target, 1e-9 * problem->rounding)};
    PetscCall(VecDuplicate(u, &iteration.place));
    PetscCall(VecDuplicate(u, &iteration.gradient));
    PetscCall(VecDuplicate(u, &iteration.descent));

    MPI_Comm comm = PetscObjectComm((PetscObject)dm);
    PetscInt local = 0, global = 0;
    Mat hessian = NULL;
    SNES snes = NULL;
    PetscCall(VecGetLocalSize(u, &local));
    PetscCall(VecGetSize(u, &global));
    PetscCall(MatCreateShell(comm, local, local, global, global, &iteration, &hessian));
    PetscCall(SET_SHELL_OPERATION(hessian, MATOP_MULT, multiply));
    PetscCall(SNESCreate(comm, &snes));
    PetscCall(SNESSetDM(snes, dm));
    PetscCall(configure(snes, hessian, &iteration));
    PetscCall(SNESSolve(snes, NULL, u));
    PetscCall(summarise(snes, &iteration, u, minimum));

    PetscCall(SNESDestroy(&snes));
    PetscCall(MatDestroy(&hessian));
    PetscCall(VecDestroy(&iteration.place));
    PetscCall(VecDestroy(&iteration.gradient));
    PetscCall(VecDestroy(&iteration.descent));
    PetscFunctionReturn(PETSC_SUCCESS);
}

void minimum_explain(const Minimum *minimum, char *text, size_t size) {
    if (!minimum->converged)
        snprintf(text, size, "Newton's method did not converge (%s after %d steps)",
                 minimum->reason, minimum->newton_steps);
}

PetscErrorCode newton_try_options(MPI_Comm comm) {
    PetscFunctionBeginUser;
    SNES snes = NULL;
    PetscCall(SNESCreate(comm, &snes));
    const PetscErrorCode outcome = SNESSetFromOptions(snes);
    PetscCall(SNESDestroy(&snes));
    PetscFunctionReturn(outcome);
}
