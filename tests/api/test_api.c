/* A whole job through the public functions, so that the sanitizers see every layer. */
#include "support/testing.h"

#include <stdlib.h>

static const char triplet[] = "electrolyte: {salt: 40 uM}\n"
                              "macroion: {radius: 50, charge: -700}\n"
                              "geometry: {shape: triangle, separation: 200}\n"
                              "compute: [many_body, fields]\n"
                              "accuracy: {tolerance: 1e-2}\n"
                              "mesh: {field_resolution: 8}\n";

static void count_message(ioncloud_message_kind kind, const char *message, void *context) {
    ((int *)context)[kind] += message[0] != '\0';
}

TEST(a_triplet_is_solved_saved_and_printed) {
    ioncloud_job *job = NULL;
    ioncloud_results *results = NULL;
    int messages[2] = {0, 0};
    assert_ok(ioncloud_job_read(testing_file(triplet, strlen(triplet)), NULL, &job, NULL));
    ioncloud_job_listen(job, count_message, messages);
    assert_ok(ioncloud_run(job, "api-results", IONCLOUD_OVERWRITE, &results, NULL));
    assert_true(messages[IONCLOUD_PROGRESS] > 0);
    assert_int_equal(messages[IONCLOUD_WARNING], 0);

    assert_int_equal(ioncloud_results_count(results), 1);
    assert_true(ioncloud_results_converged(results, 0));
    const ioncloud_quantity v2 = ioncloud_results_term(results, 0, 2, (const int[]){2, 0});
    const ioncloud_quantity v3 = ioncloud_results_term(results, 0, 3, (const int[]){0, 1, 2});
    assert_within(v2.value, 23.64905, v2.error);
    assert_within(v3.value, -1.91465, v3.error);
    assert_relative(ioncloud_results_quantity(results, 0, "interaction").value,
                    3 * v2.value + v3.value, 1e-12);
    assert_true(isnan(ioncloud_results_quantity(results, 0, "entropy").value));
    assert_true(isnan(ioncloud_results_quantity(results, 1, "interaction").value));
    assert_true(isnan(ioncloud_results_term(results, 0, 3, (const int[]){0, 1, 1}).value));

    char *text = NULL;
    size_t size = 0;
    FILE *stream = open_memstream(&text, &size);
    for (ioncloud_format format = IONCLOUD_TEXT; format <= IONCLOUD_JSON; format++) {
        assert_ok(ioncloud_check(job, format, stream, NULL));
        assert_ok(ioncloud_results_print(results, format, stream, NULL));
    }
    fclose(stream);
    assert_true(strstr(text, "Debye length") && strstr(text, "v3 / kT") &&
                strstr(text, "\"spheres\": [0, 1, 2]"));
    free(text);
    ioncloud_results_destroy(results);
    ioncloud_job_destroy(job);
}

TEST(a_job_too_large_is_refused_and_leaves_no_results) {
    ioncloud_job *job = NULL;
    ioncloud_results *results = NULL;
    ioncloud_error error;
    assert_ok(ioncloud_job_read(testing_file(triplet, strlen(triplet)),
                                (const char *[]){"memory_limit=1 MB", NULL}, &job, NULL));
    assert_int_equal(ioncloud_run(job, NULL, 0, &results, &error), IONCLOUD_BAD_INPUT);
    assert_null(results);
    assert_non_null(strstr(error.message, "MB of memory"));
    ioncloud_job_destroy(job);
}

static void solve_and_print(const char *text, int spheres) {
    ioncloud_job *job = NULL;
    ioncloud_results *results = NULL;
    assert_ok(ioncloud_job_read(testing_file(text, strlen(text)), NULL, &job, NULL));
    assert_ok(ioncloud_run(job, "api-results", IONCLOUD_OVERWRITE, &results, NULL));
    assert_true(ioncloud_results_quantity(results, 0, "pressure").value > 0);
    double force[3], error = 0;
    ioncloud_results_force(results, 0, spheres, force, &error);
    assert_true(isnan(error));
    ioncloud_results_force(results, 0, 0, force, &error);
    assert_true(spheres == 1 ? isnan(error) : force[0] < -error && fabs(force[1]) < error);
    FILE *sink = fopen("/dev/null", "w");
    for (ioncloud_format format = IONCLOUD_TEXT; format <= IONCLOUD_JSON; format++)
        assert_ok(ioncloud_results_print(results, format, sink, NULL));
    fclose(sink);
    ioncloud_results_destroy(results);
    ioncloud_job_destroy(job);
}

TEST(a_box_and_a_spherical_cell_give_all_their_numbers) {
    solve_and_print("electrolyte: {salt: 40 uM}\nmacroion: {radius: 50, charge: -300}\n"
                    "geometry: {shape: pair, separation: [140, 150], box: 300}\n"
                    "compute: [many_body, forces, pressure, fields]\n"
                    "accuracy: {tolerance: 3e-3}\nmesh: {field_resolution: 5}\n",
                    2);
    solve_and_print("electrolyte: {salt: 40 uM}\nmacroion: {radius: 50, potential: -2}\n"
                    "geometry: {shape: pair, separation: 140, box: 400}\n"
                    "compute: [forces, pressure, fields]\n"
                    "accuracy: {tolerance: 3e-2}\nmesh: {field_resolution: 5}\n",
                    2);
    solve_and_print("electrolyte: {ensemble: canonical, salt: 40 uM}\n"
                    "macroion: {radius: 50, charge: -700}\ncompute: [pressure]\n"
                    "geometry: {lattice: wigner_seitz, volume_fraction: [0.1, 0.2]}\n",
                    1);
}

RUN_TESTS(cmocka_unit_test(a_box_and_a_spherical_cell_give_all_their_numbers),
          cmocka_unit_test(a_triplet_is_solved_saved_and_printed),
          cmocka_unit_test(a_job_too_large_is_refused_and_leaves_no_results))
