#include "io/input/run_file.h"
#include "model/vector.h"
#include "support/testing.h"

#include <string.h>

#define IONS "electrolyte: {salt: 1 mM}\n"
#define MACROION "macroion: {radius: 50, charge: -700}\n"
#define PAIR "geometry: {shape: pair, gap: 10}\n"

/* Also checks that the saved input repeats the job. */
static Job *read_job(const char *text, const char *override) {
    Job *job = NULL, *again = NULL;
    Error error = {""};
    run_file_parse(text, (const char *[]){override, NULL}, &job, &error);
    assert_string_equal(error.message, "");
    assert_ok(run_file_parse(job->input, NULL, &again, NULL));
    assert_string_equal(again->input, job->input);
    for (int i = 0; i < job->points[0].count; i++)
        assert_true(spheres_alike(&job->points[0].spheres[i], &again->points[0].spheres[i]));
    job_destroy(again);
    return job;
}

static void expect_refusals(const char *text, int count, const char *const cases[][2]) {
    for (int c = 0; c < count; c++) {
        Job *job = NULL;
        Error error = {""};
        const Status status =
            run_file_parse(text, (const char *[]){cases[c][0], NULL}, &job, &error);
        if (status != IONCLOUD_BAD_INPUT || !strstr(error.message, cases[c][1]))
            fail_msg("expected '%s', and got '%s'", cases[c][1], error.message);
    }
}

static double gap_between(const Sphere *a, const Sphere *b) {
    return distance(a->centre, b->centre) - a->radius - b->radius;
}

TEST(all_neighbours_among_unequal_spheres_have_the_gap) {
    Job *job =
        read_job(IONS MACROION "geometry: {shape: tetrahedron, gap: [0, 7], kinds: "
                               "[{}, {radius: 80}, {diameter: 60, charge: 9}, {radius: 45}]}",
                 NULL);
    for (int p = 0; p < 2; p++)
        for (int i = 0; i < 4; i++)
            for (int j = 0; j < i; j++)
                assert_within(gap_between(&job->points[p].spheres[i], &job->points[p].spheres[j]),
                              7 * p, 1e-12);
    assert_true(job->points[1].gap == 7 && job->points[1].separation == 137);
    assert_true(job->points[1].spheres[1].charge == -700 && job->points[1].spheres[2].charge == 9);
    job_destroy(job);

    job =
        read_job(IONS "geometry: {shape: line, gap: 2, direction: [0, 0, 1], kinds: [{radius: 10, "
                      "charge: 1}, {radius: 20, potential: 1}, {radius: 40, charge: 1}]}",
                 NULL);
    assert_within(job->points[0].spheres[1].centre[2], 32, 1e-13);
    assert_within(job->points[0].spheres[2].centre[2], 94, 1e-13);
    job_destroy(job);
}

TEST(a_shape_that_cannot_be_built_is_refused) {
    const char *const cases[][2] = {
        {"geometry.separation=150", "the gap is given too"},
        {"geometry.gap=-1", "out of range"},
        {"geometry.shape=single", "gap: has no effect on a single sphere"},
        {"geometry.kinds=[{}]", "the shape 'pair' has 2"},
        {"geometry.kinds=[{}, {position: [0, 0, 0]}]", "kinds[1].position: unknown key"},
        {"geometry={shape: triangle, separation: 0}", "overlap by 100 nm"},
        {"geometry={shape: tetrahedron, gap: 0, kinds: [{}, {}, {}, {radius: 5}]}", "cannot reach"},
        {"geometry={lattice: sc, volume_fraction: 0.1, kinds: [{}]}", "no effect on a lattice"},
        {"geometry={spheres: [{position: [0, 0, 0]}], gap: 1}", "when the spheres are listed"}};
    expect_refusals(IONS MACROION PAIR, COUNT_OF(cases), cases);
}

RUN_TESTS(cmocka_unit_test(all_neighbours_among_unequal_spheres_have_the_gap),
          cmocka_unit_test(a_shape_that_cannot_be_built_is_refused))
