/* What the unit tests share: cmocka, comparisons of numbers, and a `main` that starts PETSc. */
#pragma once

#include "functional/newton.h"
#include "grid/team.h"
#include "model/electrolyte.h"

#include <math.h>
#include <setjmp.h>
#include <stdarg.h>
#include <stddef.h>
#include <stdint.h>

#include <cmocka.h>

#define assert_within(value, expected, bound)                                                      \
    check_within(value, expected, bound, __FILE__, __LINE__)
#define assert_relative(value, expected, bound)                                                    \
    check_within(value, expected, fabs((double)(expected)) * (bound), __FILE__, __LINE__)
/* For a Status or a PetscErrorCode. */
#define assert_ok(call) assert_int_equal(call, 0)

#define TEST(name) static void name(void **state __attribute__((unused)))
#define RUN_TESTS(...)                                                                             \
    int main(int argc, char **argv) {                                                              \
        const struct CMUnitTest tests[] = {__VA_ARGS__};                                           \
        testing_start(argc, argv);                                                                 \
        return testing_finish(cmocka_run_group_tests(tests, NULL, NULL));                          \
    }

void check_within(double value, double expected, double bound, const char *file, int line);
void testing_start(int argc, char **argv);
int testing_finish(int failures);

/* All ranks of the test. */
const Team *testing_team(void);
double testing_sum_over_ranks(double value);
/* A 1:1 salt in water. */
Electrolyte testing_salt(double molar);
/* The path of a scratch file with these bytes, which the next call replaces. */
const char *testing_file(const char *bytes, size_t size);
/* Checks the gradient and the Hessian at u against differences along v. */
void testing_compare_with_differences(const ConvexProblem *problem, Vec u, Vec v);
