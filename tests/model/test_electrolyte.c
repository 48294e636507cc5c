#include "support/testing.h"

static const Electrolyte mixture = {
    .bjerrum_length = 0.714, .species_count = 3, .species = {{2, 1e-5}, {1, 3e-5}, {-1, 2e-5}}};

TEST(response_is_the_formula_on_both_sides_of_the_series) {
    const double potentials[] = {-4, -0.26, -0.124, -0.01, 0.02, 0.126, 0.24, 3};
    for (int i = 0; i < COUNT_OF(potentials); i++) {
        long double pressure = 0, charge = 0, curvature = 0;
        for (int s = 0; s < mixture.species_count; s++) {
            const long double z = mixture.species[s].valence, n = mixture.species[s].density;
            pressure += n * (expm1l(-z * potentials[i]) + z * potentials[i]);
            charge += z * n * expm1l(-z * potentials[i]);
            curvature += z * z * n * expl(-z * potentials[i]);
        }
        const IonResponse response = electrolyte_response(&mixture, potentials[i]);
        assert_relative(response.pressure, (double)pressure, 1e-13);
        assert_relative(response.charge, (double)charge, 1e-13);
        assert_relative(response.curvature, (double)curvature, 1e-13);
    }
}

TEST(nonlinear_charge_keeps_its_precision_at_tiny_potentials) {
    const double third_moment = 8 * 1e-5 + 3e-5 - 2e-5, phi = 1e-12;
    assert_relative(electrolyte_nonlinear_charge(&mixture, phi), third_moment * phi * phi / 2,
                    1e-9);
}

TEST(debye_length_of_a_millimolar_salt) {
    const Electrolyte salt = testing_salt(1e-3);
    assert_within(1 / electrolyte_kappa(&salt), 9.62, 0.01);
}

TEST(ions_of_one_valence_are_one_species) {
    Electrolyte electrolyte = testing_salt(1);
    assert_true(electrolyte_add(&electrolyte, (Species){1, MOLAR}));
    assert_int_equal(electrolyte.species_count, 2);
    assert_relative(electrolyte_net_charge(&electrolyte), MOLAR, 1e-15);
}

TEST(the_donnan_potential_of_a_symmetric_salt) {
    const Electrolyte salt = testing_salt(1e-6);
    const double ratios[] = {-3e5, -1e-9, 0, 2};
    for (int i = 0; i < COUNT_OF(ratios); i++)
        assert_relative(electrolyte_donnan_potential(&salt, 2e-6 * MOLAR * ratios[i]),
                        -asinh(ratios[i]), 1e-13);
}

RUN_TESTS(cmocka_unit_test(the_donnan_potential_of_a_symmetric_salt),
          cmocka_unit_test(response_is_the_formula_on_both_sides_of_the_series),
          cmocka_unit_test(nonlinear_charge_keeps_its_precision_at_tiny_potentials),
          cmocka_unit_test(debye_length_of_a_millimolar_salt),
          cmocka_unit_test(ions_of_one_valence_are_one_species))
