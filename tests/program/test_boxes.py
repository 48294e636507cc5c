"""What must hold in a periodic box, and in the spherical cell."""

import math

import pytest

from program import agree, numbers, spheres

MACROION = {"radius": 50, "charge": -700}
SALT_FREE, RESERVOIR = {"ensemble": "canonical"}, {"salt": "40 uM"}


def lattice(kind, fraction, electrolyte=SALT_FREE, **geometry):
    return {"electrolyte": electrolyte, "macroion": MACROION, "compute": ["pressure"],
            "geometry": {"lattice": kind, "volume_fraction": fraction} | geometry}


def test_a_sphere_at_a_corner_gives_what_one_at_the_centre_gives(program):
    def solve(*rows):
        return numbers(*program.solve({"electrolyte": SALT_FREE, "compute": ["forces", "pressure"],
                                       "geometry": spheres(*rows) | {"box": [200, 240, 180]},
                                       "accuracy": {"tolerance": 1e-2}}))

    for centred, cornered in [
            ([(100, 120, 90, 50, -700)], [(0, 0, 0, 50, -700)]),
            ([(100, 120, 90, 50, -700), (30, 50, 90, 30, -200)],
             [(0, 240, -180, 50, -700), (730, 170, 0, 30, -200)])]:
        second = solve(*cornered)
        for name, quantity in solve(*centred).items():
            assert second[name]["value"] == pytest.approx(quantity["value"], rel=1e-6), name


@pytest.mark.parametrize("electrolyte", [RESERVOIR, SALT_FREE | {"salt": "20 uM"}])
def test_a_doubled_cell_gives_twice_the_energy(program, electrolyte):
    one, two = (program.solve(lattice("bcc", 0.2, electrolyte, repeat=[1, repeat, 1]),
                              "--set", "accuracy.tolerance=2e-4")[0]
                for repeat in (1, 2))
    assert len(two["positions"]) == 4 and agree(one["pressure"], two["pressure"])
    assert agree({part: 2 * x for part, x in one["free_energy"].items()}, two["free_energy"])


def test_an_fcc_crystal_is_also_a_tetragonal_box_of_two(program):
    cubic, = program.solve(lattice("fcc", 0.3))
    side = cubic["box"][0]
    base = side / math.sqrt(2)
    other, = program.solve(lattice("fcc", 0.3) | {"geometry": {
        "box": [base, base, side],
        "spheres": [{"position": [0, 0, 0]}, {"position": [base / 2, base / 2, side / 2]}]}})
    assert agree({part: x / 2 for part, x in cubic["free_energy"].items()}, other["free_energy"])
    assert agree(cubic["pressure"], other["pressure"])


def test_spheres_may_touch_their_own_images(program):
    touching, near = program.solve(lattice("sc", [math.pi / 6, 0.5235]) | {"compute": []})
    assert touching["free_energy"]["value"] == pytest.approx(near["free_energy"]["value"], 1e-3)


def test_a_canonical_box_with_a_reservoirs_ions_has_its_forces(program):
    job = {"geometry": spheres((0, 0, 0, 50, -700), (90, 70, 0, 40, -300)) | {"box": 240},
           "compute": ["forces", "pressure"]}
    grand, = program.solve(job | {"electrolyte": RESERVOIR})
    plus, minus = (ions["value"] for ions in grand["ion_numbers"])
    assert plus - minus == pytest.approx(1000, rel=1e-5)
    assert minus < 4e-5 * 0.602214076 * 240**3 and grand["mean_potential"]["value"] < 0
    fixed, = program.solve(job | {"electrolyte": SALT_FREE | {"ions": [
        {"valence": 1, "number": minus + 1000}, {"valence": -1, "number": minus}]}})
    assert all(map(agree, grand["forces"], fixed["forces"]))
    assert fixed["pressure"]["value"] - 8e-5 * 0.602214076 == pytest.approx(
        grand["pressure"]["value"], rel=1e-3)


def test_terms_in_a_growing_canonical_box_tend_to_the_open_reservoirs(program):
    job = {"macroion": MACROION, "compute": ["many_body"], "accuracy": {"tolerance": 1e-3}}
    triangle = {"shape": "triangle", "separation": 150}
    misses = []
    for side in (1000, 2000, 4000):
        terms = numbers(*program.solve(job | {"electrolyte": SALT_FREE | RESERVOIR,
                                              "geometry": triangle | {"box": side}}))
        misses.append((abs(terms["0,1"]["value"] / 84.605377 - 1),
                       abs(terms["0,1,2"]["value"] / -16.198463 - 1)))
    # The counterions, and so the difference, fall as 1 / volume.
    for small, middle, large in zip(*misses):
        assert small / middle == pytest.approx(8, rel=0.25)
        assert middle / large == pytest.approx(8, rel=0.25)
        assert large < 0.01


def test_a_large_box_against_a_reservoir_is_open_space(program):
    point, = program.solve({"electrolyte": RESERVOIR, "macroion": MACROION,
                            "geometry": {"shape": "pair", "separation": 150, "box": 1500},
                            "compute": ["many_body"]})
    assert agree(point["interaction"], {"value": 84.605377, "error": 1e-6})


@pytest.mark.parametrize("kind, madelung", [("sc", 0.880059), ("bcc", 0.895929), ("fcc", 0.895874)])
def test_a_weakly_charged_crystal_has_the_madelung_energy(program, kind, madelung):
    charge, fractions = 1e-4, [0.001, 0.1, 0.4]
    points = program.solve(lattice(kind, fractions) | {
        "macroion": {"radius": 50, "charge": charge}, "compute": [],
        "accuracy": {"tolerance": 1e-4, "floor": 0}})
    for eta, point in zip(fractions, points, strict=True):
        exact = (charge**2 * 0.714 / (50 * (1 - eta) ** 2)
                 * (1 / 2 - madelung * eta ** (1 / 3) + eta / 2 - eta**2 / 10))
        assert point["free_energy"]["value"] / len(point["positions"]) == pytest.approx(
            exact, rel=1e-4, abs=0)


def test_a_scan_is_also_given_relative_to_its_largest_separation(program):
    points = program.solve({
        "electrolyte": SALT_FREE, "macroion": {"diameter": 106, "charge": -200},
        "geometry": {"shape": "pair", "separation": [110, 265, 200], "box": 530},
        "compute": ["many_body"]})
    assert points[1]["relative_energy"] == {"value": 0, "error": 0}
    for point in (points[0], points[2]):
        for relative in (point["relative_energy"], point["terms"][0]["relative"]):
            assert relative["error"] <= 1e-3 * relative["value"]
            assert agree(relative, {"value": point["free_energy"]["value"]
                                    - points[1]["free_energy"]["value"], "error": 1e-3})


def test_relative_energies_that_a_fixed_mesh_cannot_give_are_marked(program):
    near, far = program.solve({
        "electrolyte": SALT_FREE, "macroion": MACROION, "mesh": "coarse", "accuracy": {"floor": 0},
        "geometry": {"shape": "pair", "separation": [149.9, 150], "box": 300}}, status=3)
    assert far["converged"] and not near["converged"] and "relative" in near["reason"]


@pytest.mark.parametrize("electrolyte", [SALT_FREE, RESERVOIR])
def test_a_weak_charge_is_not_renormalised(program, electrolyte):
    point, = program.solve(lattice("wigner_seitz", 0.05, electrolyte)
                           | {"macroion": {"radius": 50, "charge": 0.01}})
    assert point["renormalised_charge"]["value"] == pytest.approx(0.01, rel=1e-4)


def test_the_cells_screening_length_and_pressure_are_those_of_the_ions_at_its_edge(program):
    point, = program.solve(lattice("wigner_seitz", 0.05, SALT_FREE | {"salt": "10 uM"}))
    assert point["screening_length"]["value"] ** -2 == pytest.approx(
        4 * math.pi * 0.714 * point["pressure"]["value"], rel=1e-7)


@pytest.mark.parametrize("electrolyte", [
    {"salt": "1 mM"}, {"salt": "100 mM"},
    {"ions": [{"valence": 2, "concentration": "1 mM"}, {"valence": -1, "concentration": "2 mM"}]}])
def test_the_renormalised_charge_levels_off_in_a_cell_of_many_debye_lengths(program, electrolyte):
    points = program.solve(lattice("wigner_seitz", [0.04, 0.02, 0.015, 3e-3, 1e-5], electrolyte))
    charges = [point["renormalised_charge"]["value"] for point in points]
    assert -700 < charges[0] < -400 and charges == pytest.approx([charges[0]] * 5, rel=1e-5)


def test_uncharged_spheres_have_exactly_no_energy(program):
    for kind in ("bcc", "wigner_seitz"):
        point, = program.solve(lattice(kind, 0.1, RESERVOIR) | {
            "macroion": {"radius": 50, "charge": 0}, "accuracy": {"floor": 0}})
        assert point["free_energy"] == point["pressure"] == {"value": 0, "error": 0}


def test_a_separation_past_half_the_box_is_warned_of(program):
    process = program.run({"electrolyte": RESERVOIR, "macroion": MACROION,
                           "geometry": {"shape": "pair", "separation": 180, "box": 300}})
    assert process.returncode == 0 and "nearest image is 120 nm away" in process.stderr
