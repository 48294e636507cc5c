/* The solver that stays alive while the spheres move. */
#include "support/testing.h"

static const char pair[] = "electrolyte: {salt: 40 uM}\n"
                           "macroion: {radius: 50, charge: -700}\n"
                           "geometry: {shape: pair, separation: 150}\n"
                           "compute: [forces]\n"
                           "accuracy: {tolerance: 1e-2}\n";

typedef struct {
    ioncloud_job *job;
    ioncloud_solver *solver;
    const ioncloud_results *results;
    ioncloud_error error;
} Fixture;

static ioncloud_status set_up(Fixture *fixture, const char *change, const char *other) {
    const char *changes[] = {change, other, NULL};
    assert_ok(ioncloud_job_parse(pair, changes, &fixture->job, NULL));
    return ioncloud_solver_create(fixture->job, &fixture->solver, &fixture->error);
}

static void tear_down(Fixture *fixture) {
    ioncloud_solver_destroy(fixture->solver);
    ioncloud_job_destroy(fixture->job);
}

static ioncloud_status solve_at(Fixture *fixture, double y) {
    return ioncloud_solver_solve(fixture->solver, 2, (const double[]){0, 0, 0, 0, y, 0},
                                 &fixture->results, &fixture->error);
}

static void assert_refused(const Fixture *fixture, ioncloud_status status, const char *words) {
    assert_int_equal(status, IONCLOUD_BAD_INPUT);
    assert_non_null(strstr(fixture->error.message, words));
    assert_null(fixture->results);
}

static void interrupt(ioncloud_message_kind kind, const char *message, void *context) {
    (void)kind, (void)message, (void)context;
    ioncloud_interrupt();
}

TEST(a_solver_gives_the_right_answer_after_other_steps_refusals_and_an_interrupt) {
    Fixture fixture = {NULL};
    assert_ok(set_up(&fixture, NULL, NULL));
    assert_ok(solve_at(&fixture, 190));
    assert_refused(&fixture, solve_at(&fixture, 99), "spheres 0 and 1 overlap by 1 nm");
    assert_refused(&fixture, solve_at(&fixture, NAN), "y of sphere 1 is nan");
    assert_refused(&fixture, solve_at(&fixture, 1e300), "y of sphere 1");
    assert_refused(&fixture,
                   ioncloud_solver_solve(fixture.solver, 1, (const double[3]){0}, &fixture.results,
                                         &fixture.error),
                   "1 positions for the job's 2 spheres");
    ioncloud_job_listen(fixture.job, interrupt, NULL);
    assert_int_equal(solve_at(&fixture, 195), IONCLOUD_FAILED);
    assert_null(fixture.results);
    ioncloud_job_listen(fixture.job, NULL, NULL);

    assert_ok(solve_at(&fixture, 200));
    const ioncloud_quantity v2 = ioncloud_results_quantity(fixture.results, 0, "interaction");
    assert_within(v2.value, 23.64905, v2.error);
    double force[3], bar = 0;
    ioncloud_results_force(fixture.results, 0, 1, force, &bar);
    assert_true(force[1] > bar && fabs(force[0]) < bar);
    tear_down(&fixture);
}

TEST(a_step_that_misses_the_tolerance_is_marked) {
    Fixture fixture = {NULL};
    assert_ok(set_up(&fixture, "mesh={resolution: 5}", "accuracy={tolerance: 1e-9, floor: 0}"));
    assert_int_equal(solve_at(&fixture, 150), IONCLOUD_NOT_CONVERGED);
    assert_false(ioncloud_results_converged(fixture.results, 0));
    assert_non_null(strstr(fixture.error.message, "finer mesh"));
    tear_down(&fixture);
}

TEST(a_step_too_large_for_the_memory_is_refused) {
    Fixture fixture = {NULL};
    assert_ok(set_up(&fixture, "memory_limit=1 MB", "mesh=coarse"));
    assert_refused(&fixture, solve_at(&fixture, 150), "MB of memory");
    tear_down(&fixture);
}

TEST(a_scan_and_fields_are_refused) {
    static const char *const cases[][2] = {{"geometry.separation=[150, 160]", "has 2 points"},
                                           {"compute=[fields]", "Remove them from compute"}};
    for (int i = 0; i < COUNT_OF(cases); i++) {
        Fixture fixture = {NULL};
        assert_refused(&fixture, set_up(&fixture, cases[i][0], NULL), cases[i][1]);
        assert_null(fixture.solver);
        tear_down(&fixture);
    }
}

RUN_TESTS(
    cmocka_unit_test(a_solver_gives_the_right_answer_after_other_steps_refusals_and_an_interrupt),
    cmocka_unit_test(a_step_that_misses_the_tolerance_is_marked),
    cmocka_unit_test(a_step_too_large_for_the_memory_is_refused),
    cmocka_unit_test(a_scan_and_fields_are_refused))
