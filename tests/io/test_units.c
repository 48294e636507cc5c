#include "io/input/units.h"
#include "support/testing.h"

static Status read_text(const char *text, Dimension dimension, double *value) {
    Node *node = node_create(NODE_SCALAR, text, "test", 1);
    const Status status = units_read(node, dimension, value, NULL, NULL);
    node_destroy(node);
    return status;
}

TEST(spellings_of_one_quantity_agree) {
    const struct {
        Dimension dimension;
        double value;
        const char *texts[10];
    } cases[] = {
        {LENGTH, 50, {"50", "50nm", "50 NM", "500 Å", "500 \u212B", "0.05 µm", "5e-8 m", "+5E1"}},
        {CONCENTRATION,
         4e-5 * MOLAR,
         {"40 uM", "40 µM", "40 \u03BCM", "0.04 mM", "4e-5 M", "4e-5 mol/l", "0.04 mol/m³",
          "2.408856304e-5 nm^-3", "2.408856304e-5 nm⁻³"}},
        {CHARGE, -700, {"-700", "-700e", "-700 e", "-7e2", "\u2013700"}},
        {POTENTIAL, -77 / 25.69257912108585, {"-77 mV", "-0.077V"}},
        {TEMPERATURE, 298.15, {"298.15", "298.15 K", "25 °C"}}};
    for (int c = 0; c < COUNT_OF(cases); c++)
        for (const char *const *text = cases[c].texts; *text; text++) {
            double value = 0;
            assert_ok(read_text(*text, cases[c].dimension, &value));
            assert_relative(value, cases[c].value, 1e-14);
        }
}

TEST(anything_doubtful_is_refused) {
    const char *const lengths[] = {"",     "1,5",  "1 500",  "1_000", "0x10",
                                   "nan",  ".inf", "1e999",  "50 uM", "50 nM",
                                   "10^3", "10³",  "5e-1.5", "1.2.3", "- 5"};
    const char *const concentrations[] = {"40", "40 um",     "1 mm",  "1 m",
                                          "uM", "4*10^-5 M", "10⁻³ M"};
    double value = 0;
    for (int i = 0; i < COUNT_OF(lengths); i++)
        assert_int_equal(read_text(lengths[i], LENGTH, &value), IONCLOUD_BAD_INPUT);
    for (int i = 0; i < COUNT_OF(concentrations); i++)
        assert_int_equal(read_text(concentrations[i], CONCENTRATION, &value), IONCLOUD_BAD_INPUT);
}

RUN_TESTS(cmocka_unit_test(spellings_of_one_quantity_agree),
          cmocka_unit_test(anything_doubtful_is_refused))
