#include "io/output/table.h"
#include "support/testing.h"

TEST(an_error_is_rounded_up_and_its_value_to_match) {
    const struct {
        Quantity quantity;
        const char *text;
    } cases[] = {{{-37.71285, 0.03701}, "-37.713 +- 0.038"},
                 {{157.218, 0.00999}, "157.218 +- 0.010"},
                 {{24596.8, 761}, "24597 +- 770"},
                 {{1.234567e-9, 3.21e-12}, "1.2346e-09 +- 3.3e-12"},
                 {{0, 0}, "0 +- 0"},
                 {{NAN, NAN}, "-"}};
    for (int c = 0; c < COUNT_OF(cases); c++) {
        char text[64];
        quantity_text(cases[c].quantity, text);
        assert_string_equal(text, cases[c].text);
    }
}

RUN_TESTS(cmocka_unit_test(an_error_is_rounded_up_and_its_value_to_match))
