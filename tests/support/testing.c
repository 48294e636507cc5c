#include "support/testing.h"

#include <stdlib.h>
#include <unistd.h>

#ifdef __SANITIZE_ADDRESS__
#include <sanitizer/lsan_interface.h>
#endif

static Team team;
static char scratch_path[64];

void check_within(double value, double expected, double bound, const char *file, int line) {
    if (fabs(value - expected) <= bound)
        return;
    print_error("%.15g differs from %.15g by %.2e, and may by %.2e\n", value, expected,
                fabs(value - expected), bound);
    _fail(file, line);
}

void testing_start(int argc, char **argv) {
    /* Open MPI keeps much of what it allocates at the start. */
#ifdef __SANITIZE_ADDRESS__
    __lsan_disable();
#endif
    if (ioncloud_initialize(argc, argv, NULL) != IONCLOUD_OK ||
        team_create(PETSC_COMM_WORLD, &team) != PETSC_SUCCESS)
        exit(EXIT_FAILURE);
#ifdef __SANITIZE_ADDRESS__
    __lsan_enable();
#endif
}

int testing_finish(int failures) {
    if (scratch_path[0])
        unlink(scratch_path);
#ifdef __SANITIZE_ADDRESS__
    __lsan_do_leak_check(); /* while MPI still holds its memory; this replaces the one at exit */
#endif
    /* A rank that failed has left its test, and the others may be waiting for it. */
    if (failures > 0)
        MPI_Abort(PETSC_COMM_WORLD, EXIT_FAILURE);
    const bool released = team_destroy(&team) == PETSC_SUCCESS;
    ioncloud_finalize();
    return released ? EXIT_SUCCESS : EXIT_FAILURE;
}

const Team *testing_team(void) {
    return &team;
}

double testing_sum_over_ranks(double value) {
    MPI_Allreduce(MPI_IN_PLACE, &value, 1, MPI_DOUBLE, MPI_SUM, PETSC_COMM_WORLD);
    return value;
}

Electrolyte testing_salt(double molar) {
    return (Electrolyte){.bjerrum_length = 0.714,
                         .species_count = 2,
                         .species = {{1, molar * MOLAR}, {-1, molar * MOLAR}}};
}

const char *testing_file(const char *bytes, size_t size) {
    if (scratch_path[0])
        unlink(scratch_path);
    snprintf(scratch_path, sizeof scratch_path, "scratch-XXXXXX");
    const int descriptor = mkstemp(scratch_path);
    assert_int_equal(write(descriptor, bytes, size), size);
    close(descriptor);
    return scratch_path;
}
