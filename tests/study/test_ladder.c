#include "study/ladder.h"
#include "support/testing.h"

static const Mesh automatic = {0};

TEST(the_bar_covers_any_order_from_one_half_upward) {
    for (int tenths = 5; tenths <= 60; tenths += 5) {
        Quantity values[LADDER_RUNGS];
        for (int rung = 0; rung < LADDER_RUNGS; rung++)
            values[rung] =
                (Quantity){7 + pow(ladder_resolution(&automatic, rung), -tenths / 10.), 0};
        const Quantity estimate = ladder_estimate(values, false);
        assert_within(estimate.value, 7, estimate.error);
        assert_true(estimate.error < 2 * (values[0].value - 7));
    }
}

TEST(three_grids_that_agree_by_chance_do_not_shrink_the_bar) {
    const Quantity values[LADDER_RUNGS] = {{1, 0}, {0.1, 0}, {0.1, 0}, {0.1, 0}};
    assert_true(ladder_estimate(values, false).error > 0.1);
}

TEST(the_solvers_error_is_part_of_the_bar) {
    const Quantity values[LADDER_RUNGS] = {{1, 0}, {1, 0}, {1, 0}, {1, 1e-3}};
    assert_true(ladder_estimate(values, false).error >= 1e-3);
}

TEST(a_fixed_ladder_ends_on_its_resolution) {
    assert_relative(ladder_resolution(&(Mesh){.resolution = 9}, LADDER_RUNGS - 1), 9, 1e-15);
}

RUN_TESTS(cmocka_unit_test(the_bar_covers_any_order_from_one_half_upward),
          cmocka_unit_test(three_grids_that_agree_by_chance_do_not_shrink_the_bar),
          cmocka_unit_test(the_solvers_error_is_part_of_the_bar),
          cmocka_unit_test(a_fixed_ladder_ends_on_its_resolution))
