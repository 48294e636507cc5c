"""The axisymmetric solver and the many-body expansion, against the grid and against laws."""

import itertools
import json
import math

import numpy as np
import pytest

from program import PAIR, agree, miss, numbers
from vtk_files import arrays, read

LATEX = {"electrolyte": {"salt": "0.1 mM"},
         "macroion": {"radius": 300, "charge": -17000, "permittivity_ratio": 0.032}}
TIGHT = {"accuracy": {"tolerance": 1e-7, "floor": 0}}


def listed(*entries):
    return {"spheres": [entry if isinstance(entry, dict) else {"position": list(entry)}
                        for entry in entries]}


def assert_agree(first, second):
    assert numbers(first).keys() == numbers(second).keys()
    for name, number in numbers(first).items():
        other = numbers(second)[name]
        slack = 1e-12 * np.linalg.norm(other["value"])
        assert miss(number, other) <= number["error"] + other["error"] + slack, name


def shaken_crystal(side, shake):
    corners = [(0, 0, 0), (1, 1, 0), (1, 0, 1), (0, 1, 1)]
    shifts = np.random.default_rng(1).uniform(-shake, shake, (4, 3))
    return listed(*(np.array(corners) * side / 2 + shifts).tolist()) | {"box": side}


def test_a_fixed_mesh_checks_the_axisymmetric_solver(program):
    job = {"electrolyte": {"salt": "100 uM", "pH": 6}, "compute": ["forces"], "geometry": listed(
        {"position": [0, 0, 0], "radius": 50, "acid": {"sites": 900, "pK": 5}},
        {"position": [40, 60, 70], "radius": 30, "potential": 1})}
    axial, = program.solve(job | TIGHT)
    grid, = program.solve(job | {"mesh": {"resolution": 8}, "accuracy": {"tolerance": 0.02}})
    assert (axial["scheme"], grid["scheme"]) == ("axisymmetric", "grid")
    assert_agree(axial, grid)


@pytest.mark.parametrize("surface, key, conjugate, sign", [
    ({"potential": -2}, "potential", "charge", -1), ({"charge": -4e6}, "charge", "potential", 1)])
def test_a_thin_pair_has_the_derivatives_of_its_energy(program, surface, key, conjugate, sign):
    def solve(gap=1, factor=1):
        kinds = [{"radius": 3000} | surface | {key: surface[key] * factor},
                 {"radius": 200, "acid": {"sites": 2e5, "pK": 5}, "permittivity_ratio": 0.05}]
        return program.solve({"electrolyte": {"salt": "10 mM", "pH": 6}, "compute": ["forces"],
                              "geometry": {"shape": "pair", "kinds": kinds, "gap": gap}} | TIGHT)[0]

    def change(first, second):
        return second["interaction"]["value"] - first["interaction"]["value"]

    point, alone = solve(), solve(gap=200)
    assert point["forces"][1]["value"][0] == pytest.approx(
        -change(solve(0.999), solve(1.001)) / 0.002, rel=1e-5)
    induced = point["surfaces"][0][conjugate]["value"] - alone["surfaces"][0][conjugate]["value"]
    assert sign * induced == pytest.approx(
        change(solve(factor=0.999), solve(factor=1.001)) / (0.002 * surface[key]), rel=1e-4)


def touching_dielectrics(degree, charges, ratio, radius, bjerrum=0.714):
    """The interaction of two equal spheres at contact without salt, from their multipoles."""
    n = np.arange(degree + 1)
    log_factorial = np.concatenate([[0], np.cumsum(np.log(np.arange(1, 2 * degree + 1)))])
    coupling = np.exp(log_factorial[n[:, None] + n] - log_factorial[n][:, None] - log_factorial[n]
                      - (n[:, None] + n + 1) * math.log(2))
    answer = -(n * (ratio - 1) / (n * (ratio + 1) + 1))[:, None] * coupling
    energy = 0
    for parity in (1, -1):
        charge = (charges[0] + parity * charges[1]) / 2
        moments = np.linalg.solve(np.eye(degree + 1) - parity * answer, charge * (n == 0))
        energy += parity * charge * coupling[0] @ moments
    return bjerrum / radius * energy


def test_touching_dielectrics_have_the_energy_of_their_multipoles(program):
    kinds = [{"radius": 50, "charge": charge, "permittivity_ratio": 100} for charge in (100, 50)]
    point, = program.solve({"theory": "debye_huckel", "electrolyte": {"debye_length": "0.1 m"},
                            "geometry": {"shape": "pair", "kinds": kinds, "gap": 0}})
    exact = touching_dielectrics(1500, (100, 50), 100, 50) - 5000 * 0.714 / 1e8
    assert abs(point["interaction"]["value"] - exact) <= point["interaction"]["error"]


def test_touching_insulators_have_an_energy_but_no_force(program):
    job = PAIR | {"macroion": PAIR["macroion"] | {"permittivity_ratio": 0},
                  "geometry": {"shape": "pair", "separation": [100, 100.0001]}}
    touching, close = program.solve(job)
    assert miss(touching["interaction"], close["interaction"]) < 0.5
    touching, close = program.solve(job | {"compute": ["forces"]}, status=3)
    assert "give them a gap" in touching["reason"] and close["converged"]


def test_a_small_sphere_by_a_large_one_stays_within_a_small_memory(program):
    job = {"electrolyte": {"salt": "10 uM"}, "compute": ["forces"], "geometry": listed(
        {"position": [0, 0, 0], "radius": 500, "charge": -5000},
        {"position": [507, 0, 0], "radius": 5, "charge": -20})}
    point, = program.solve(job | {"memory_limit": "20 MB"})
    assert_agree(point, *program.solve(job | TIGHT))
    process = program.run(job | TIGHT | {"memory_limit": "5 MB"}, "--force")
    assert process.returncode == 2 and "raise the tolerance" in process.stderr


def test_a_point_that_does_not_fit_is_marked_and_the_rest_go_on(program):
    job = PAIR | {"geometry": {"lattice": "sc", "volume_fraction": [0.1, 1e-9, 0.2]},
                  "memory_limit": "20 MB"}
    assert "1 of the 3 points" in program.call("check", program.write(job)).stderr
    points = program.solve(job, status=3)
    assert [point["converged"] for point in points] == [True, False, True]
    assert "memory" in points[1]["reason"]


def test_the_forces_of_a_thin_triplet_are_derivatives_of_its_energy(program):
    def solve(shift, compute, tolerance):
        geometry = listed((0, 0, 0), (625, 0, 0), (300 + shift, 550 + shift, 0))
        return program.solve(LATEX | {"geometry": geometry, "compute": compute,
                                      "accuracy": {"tolerance": tolerance}})[0]

    point = solve(0, ["forces"], 2e-4)
    assert point["scheme"] == "pair_orbitals"
    ends = [solve(shift, [], 1e-5)["interaction"]["value"] for shift in (-0.5, 0.5)]
    force = point["forces"][2]
    assert sum(force["value"]) == pytest.approx(ends[0] - ends[1], abs=0.005)
    # Without the third sphere's share the force on the first would be off by far more.
    pairs = [program.solve(LATEX | {"geometry": listed(corner, (300, 550, 0)),
                                    "compute": ["forces"]})[0]["forces"][1]["value"]
             for corner in ((0, 0, 0), (625, 0, 0))]
    assert abs(np.sum(pairs) - sum(force["value"])) > 0.05


@pytest.mark.slow
def test_a_box_of_pair_orbitals_agrees_with_the_grid(program):
    job = {"electrolyte": {"ions": [{"valence": 2, "concentration": "1 mM"},
                                    {"valence": -1, "concentration": "2 mM"}]},
           "macroion": {"radius": 50, "charge": -1500}, "geometry": shaken_crystal(175, 5),
           "compute": ["forces", "pressure"]}
    expanded, = program.solve(job | {"accuracy": {"tolerance": 1e-2}})
    grid, = program.solve(job | {"mesh": {"resolution": 8}}, status=None)
    assert (expanded["scheme"], grid["scheme"]) == ("pair_orbitals", "grid")
    assert grid["pressure"]["error"] < 0.02 * grid["pressure"]["value"]
    assert_agree(expanded, grid)


def test_a_thin_box_is_neutral_and_its_pressure_is_a_derivative(program):
    fractions = [0.4495, 0.45, 0.4505]
    job = LATEX | {"geometry": {"lattice": "fcc", "volume_fraction": fractions},
                   "compute": ["pressure", "forces"], "accuracy": {"tolerance": 1e-2}}
    loose, point, dense = program.solve(job)
    volumes = [np.prod(one["box"]) for one in (loose, dense)]
    energies = [one["free_energy"]["value"] for one in (loose, dense)]
    assert point["pressure"]["value"] == pytest.approx(
        -np.diff(energies)[0] / np.diff(volumes)[0], rel=3e-3)
    assert sum(ions["valence"] * ions["value"] for ions in point["ion_numbers"]) == pytest.approx(
        4 * 17000, abs=sum(ions["error"] for ions in point["ion_numbers"]))
    assert all(force["value"] == [0, 0, 0] for force in point["forces"])


@pytest.mark.slow
def test_a_canonical_box_with_thin_layers_agrees_with_the_grid(program):
    ions = [{"valence": 1, "number": 9000}, {"valence": 2, "number": 500},
            {"valence": -1, "number": 6000}]
    job = {"electrolyte": {"ensemble": "canonical", "ions": ions},
           "macroion": {"radius": 50, "charge": -1000}, "geometry": shaken_crystal(170, 5),
           "compute": ["forces", "pressure"]}
    expanded, = program.solve(job | {"accuracy": {"tolerance": 1e-2}})
    grid, = program.solve(job | {"mesh": {"resolution": 8}}, status=None)
    assert expanded["scheme"] == "pair_orbitals"
    assert grid["forces"][0]["error"] < 0.05 * np.linalg.norm(grid["forces"][0]["value"])
    assert_agree(expanded, grid)


def test_interpolated_pairs_agree_with_solved_ones(program):
    """Sixty pairs of a chain lie within one panel, and each feels only its two neighbours."""
    gaps = np.linspace(40, 55, 60)
    x = np.concatenate([[0], np.cumsum(600 + gaps)])
    job = LATEX | {"compute": ["forces"], "accuracy": {"tolerance": 1e-4}}
    job["macroion"] = job["macroion"] | {"permittivity_ratio": 0}
    chain, = program.solve(job | {"geometry": listed(*[(one, 0, 0) for one in x])})
    pairs = program.solve(job | TIGHT | {"geometry": {"shape": "pair", "gap": gaps.tolist()}})
    pushes = np.array([0, *(pair["forces"][1]["value"][0] for pair in pairs), 0])
    assert chain["solves"] < 3 * len(gaps)
    for force, exact in zip(chain["forces"], -np.diff(pushes), strict=True):
        assert abs(force["value"][0] - exact) <= force["error"] + 1e-6


def test_far_spheres_share_no_grid_and_a_close_trio_has_its_own(program):
    trio = [(0, 0, 0), (130, 0, 0), (40, 155, 0)]
    others = [(3000 * i, 3100 * j + 17 * i, 3000 + 50 * j) for i, j in
              itertools.product(range(6), repeat=2)] + [(0, 0, 2800)]
    job = PAIR | {"compute": ["forces"], "memory_limit": "300 MB"}
    stack, = program.solve(job | {"geometry": listed(*trio, *others)})
    alone, = program.solve(job | {"geometry": listed(*trio)})
    pair, = program.solve(job | {"geometry": listed(others[0], others[-1])})
    assert (stack["scheme"], alone["scheme"]) == ("pair_orbitals", "grid")
    assert all(agree(*forces) for forces in zip(stack["forces"], alone["forces"]))
    assert agree(stack["forces"][-1], pair["forces"][1])


def test_the_terms_of_a_thin_tetrahedron_are_those_of_its_parts(program):
    job = LATEX | {"compute": ["many_body"], "accuracy": {"tolerance": 1e-2, "floor": 1e-2}}
    four, = program.solve(job | {"geometry": {"shape": "tetrahedron", "gap": 30}})
    three, = program.solve(job | {"geometry": {"shape": "triangle", "gap": 30}})
    assert agree(numbers(four)["1,2,3"], numbers(three)["0,1,2"])
    v4 = numbers(four)["0,1,2,3"]
    assert v4["error"] < v4["value"] < -numbers(three)["0,1,2"]["value"] / 10


def test_two_ranks_give_the_same_expansion(program):
    job = LATEX | {"geometry": shaken_crystal(1000, 12), "compute": ["forces", "pressure"],
                   "accuracy": {"tolerance": 2e-2}}
    one, two = (program.solve(job, ranks=ranks)[0] for ranks in (1, 2))
    assert numbers(one) == numbers(two) and one["newton_steps"] == two["newton_steps"] > 0


def test_check_names_the_scheme_and_gives_a_time(program):
    job = LATEX | {"geometry": {"shape": "triangle", "gap": 30}, "compute": ["many_body"]}
    assert "pair orbitals" in program.call("check", program.write(job)).stdout
    one, ten = (json.loads(program.call("check", "run.yaml", "--json", "--set",
                                        f"geometry.gap={[30] * count}").stdout)["seconds"]
                for count in (1, 10))
    assert ten == pytest.approx(10 * one) and one > 0


def test_the_cubic_term_of_a_pair_agrees_with_the_grid(program):
    job = PAIR | {"electrolyte": {"ions": [{"valence": 2, "concentration": "20 uM"},
                                           {"valence": -1, "concentration": "40 uM"}]},
                  "compute": ["response"]}
    axial, grid = (program.solve(job | mesh, status=None)[0]["response"]
                   for mesh in ({}, {"mesh": {"resolution": 8}}))
    assert axial["v2_cubic"]["error"] < grid["v2_cubic"]["error"]
    for name in ("v2_cubic", "free_energy_cubic"):
        assert agree(axial[name], grid[name])


def test_a_pair_s_fields_agree_with_the_grid_s(program):
    job = {"electrolyte": {"salt": "100 uM"}, "compute": ["fields"], "geometry": listed(
        {"position": [0, 0, 0], "radius": 50, "charge": -500, "permittivity_ratio": 0},
        {"position": [40, 60, 70], "radius": 30, "potential": 1})}
    found = []
    for mesh in ({}, {"resolution": 10}):
        program.solve(job | {"mesh": mesh | {"field_resolution": 4}}, status=None)
        cloud, spheres = (arrays(read(program.output / "fields" / name))
                          for name in ("cloud_0000.vtr", "spheres_0000.vtp"))
        found.append([cloud["potential_kT_per_e"], spheres["potential_kT_per_e"],
                      spheres["surface_charge_density_e_per_nm2"]])
    for axial, grid in zip(*found):
        assert np.abs(axial - grid).max() < 0.02 * np.abs(grid).max()


def test_a_sphere_is_drawn_with_the_potential_of_a_far_neighbour(program):
    program.solve({"electrolyte": {"salt": "10 mM"}, "macroion": {"radius": 10, "charge": -100},
                   "geometry": listed((0, 0, 0), (21, 0, 0),
                                      {"position": [-34, 0, 0], "charge": 0}),
                   "compute": ["fields"], "mesh": {"field_resolution": 4}})
    drawn = arrays(read(program.output / "fields" / "spheres_0000.vtp"))
    lowest = drawn["potential_kT_per_e"][drawn["sphere_index"] == 2].min()
    assert lowest == pytest.approx(-0.0077, rel=0.05)  # as on the grid


def test_the_frames_of_a_canonical_box_may_differ_in_size(program):
    head = 'Lattice="120 0 0 0 60 0 0 0 60" Properties=species:S:1:pos:R:3:charge:R:1\n'
    two = f"2\n{head}A 0 0 0 -200\nA 22 0 0 -200\n"
    four = f"4\n{head}A 0 0 0 -100\nA 22 0 0 -100\nA 60 30 30 -100\nA 82 30 30 -100\n"
    found = []
    for text in (two + four, four + two):
        (program.directory / "frames.xyz").write_text(text)
        found.append(program.solve({"electrolyte": {"ensemble": "canonical", "salt": "100 mM"},
                                    "macroion": {"radius": 10}, "compute": ["forces"],
                                    "geometry": {"file": "frames.xyz", "length_unit": "nm"}}))
    assert [numbers(point) for point in found[0]] == [numbers(point) for point in found[1][::-1]]
    assert [len(point["forces"]) for point in found[0]] == [2, 4]


def test_the_grid_takes_over_where_the_pair_orbitals_miss(program):
    """The forces of touching triplets are only bounded, and this cell is small enough."""
    point, = program.solve({"electrolyte": {"salt": "100 mM"}, "compute": ["pressure"],
                            "macroion": {"radius": 30, "charge": -300},
                            "geometry": {"shape": "single", "box": 60}})
    assert point["scheme"] == "grid"
