"""Forces and pressure against differences of the free energy."""

import numpy as np
import pytest

from program import PAIR, spheres

SCALENE = np.array([(0, 0, 0, 50, -700), (130, 0, 10, 40, -400), (40, 115, 0, 45, 300)], float)
SPACES = {"open": ({"salt": "40 uM"}, {}),
          "reservoir": ({"salt": "40 uM"}, {"box": [260, 240, 150]}),
          "canonical": ({"ensemble": "canonical", "salt": "20 uM"}, {"box": [260, 240, 150]})}


def slope(energies, step):
    """Of fourth order from four points, with the error that their bars allow."""
    weights = np.array([1, -8, 8, -1]) / (12 * step)
    return (weights @ [energy["value"] for energy in energies],
            abs(weights) @ [energy["error"] for energy in energies])


@pytest.mark.parametrize("space", SPACES)
def test_forces_sum_to_zero_and_are_minus_the_gradient(program, space):
    electrolyte, box = SPACES[space]

    def solve(rows, **keys):
        return program.solve({"electrolyte": electrolyte, "geometry": spheres(*rows.tolist()) | box,
                              "accuracy": {"tolerance": 1e-2}} | keys)[0]

    forces = solve(SCALENE, compute=["forces"], accuracy={"tolerance": 2e-3})["forces"]
    values, errors = (np.array([force[part] for force in forces]) for part in ("value", "error"))
    assert np.linalg.norm(values.sum(0)) <= errors.sum()

    motion = np.zeros_like(SCALENE)
    motion[:, :3] = [(-0.5, -0.3, 0.4), (0.7, 0.1, -0.6), (0.2, 0.9, 0.3)]
    gradient, _ = slope([solve(SCALENE + 2.5 * n * motion)["free_energy"] for n in (-2, -1, 1, 2)],
                        2.5)
    assert -np.sum(values * motion[:, :3]) == pytest.approx(gradient, rel=3e-3)


def test_symmetry_that_forbids_a_force_gives_exactly_none(program):
    point, = program.solve(PAIR | {"geometry": {"shape": "line", "separation": 130,
                                                "direction": [0, 3, 4]},
                                   "compute": ["forces"], "accuracy": {"floor": 0}})
    first, middle, last = point["forces"]
    assert middle == {"value": [0, 0, 0], "error": 0}
    push = np.linalg.norm(last["value"]) * np.array([0, 0.6, 0.8])
    np.testing.assert_allclose([first["value"], last["value"]], [-push, push], atol=1e-12)
    assert push[2] > 1


@pytest.mark.parametrize("theory", ["poisson_boltzmann", "debye_huckel"])
@pytest.mark.parametrize("canonical", [False, True])
def test_pressure_is_minus_the_slope_in_volume_plus_any_ideal_term(program, theory, canonical):
    fixed = {"ensemble": "canonical",
             "ions": [{"valence": 2, "number": 600}, {"valence": -1, "number": 100}]}
    sides, rows = np.array([260., 150, 130]), [(0, 0, 0, 50, -700), (115, 0, 0, 40, -400)]
    volume = sides.prod()

    def solve(scale, **keys):
        stretched = [(*(scale * x for x in row[:3]), *row[3:]) for row in rows]
        return program.solve({
            "theory": theory, "accuracy": {"tolerance": 2e-5},
            "electrolyte": fixed if canonical else {"salt": "40 uM"},
            "geometry": spheres(*stretched) | {"box": list(scale * sides)}} | keys)[0]

    pressure = solve(1, compute=["pressure"], accuracy={"tolerance": 2e-4})["pressure"]
    gradient, error = slope([solve((1 + 0.04 * n) ** (1 / 3))["free_energy"]
                             for n in (-2, -1, 1, 2)], 0.04 * volume)
    ideal = canonical * 700 / (volume - 4 * np.pi / 3 * (50**3 + 40**3))
    assert abs(pressure["value"] - (ideal - gradient)) <= error + pressure["error"]
    assert error + pressure["error"] < 0.01 * abs(gradient)
