"""Any number of ranks gives the same numbers and files."""

import numpy as np
import pytest

import ioncloud
import vtk_files
from program import Program, miss, numbers, spheres

JOB = {"electrolyte": {"salt": "40 uM"}, "compute": ["many_body", "fields"],
       "geometry": spheres((0, 0, 0, 50, -700), (130, 0, 20, 40, -400), (40, 115, 0, 45, 300)),
       "accuracy": {"tolerance": 1e-2}, "mesh": {"field_resolution": 6}}


def files(directory):
    return sorted(path.relative_to(directory) for path in directory.rglob("*.*"))


@pytest.fixture(scope="module")
def serial(tmp_path_factory):
    program = Program(tmp_path_factory.mktemp("serial"))
    program.solve(JOB)
    return program.output


@pytest.mark.parametrize("ranks", [2, 3])
def test_numbers_and_files_match_one_rank(program, serial, ranks):
    program.solve(JOB, ranks=ranks)
    assert files(program.output) == files(serial)
    one, many = ioncloud.load(serial), ioncloud.load(program.output)
    for name in [*one.quantities, *one.terms]:
        np.testing.assert_allclose(many[name].value, one[name].value, rtol=1e-9)
        np.testing.assert_allclose(many[name].error, one[name].error, rtol=1e-4)
    for path in serial.glob("fields/*"):
        found = vtk_files.arrays(vtk_files.read(program.output / "fields" / path.name))
        for name, values in vtk_files.arrays(vtk_files.read(path)).items():
            np.testing.assert_allclose(found[name], values, atol=1e-6 * abs(values).max())


@pytest.mark.parametrize("ensemble, geometry", [
    ("canonical", {"lattice": "bcc", "volume_fraction": 0.3}),
    ("reservoir", spheres((0, 0, 0, 50, -700), (90, 70, 20, 40, 300)) | {"box": [200, 170, 110]})])
def test_a_box_gives_the_same_numbers(program, ensemble, geometry):
    job = {"electrolyte": {"ensemble": ensemble, "salt": "40 uM"}, "geometry": geometry,
           "macroion": {"radius": 50, "charge": -700}, "compute": ["forces", "pressure"],
           "accuracy": {"tolerance": 1e-2}}
    one, *others = (numbers(*program.solve(job, ranks=ranks)) for ranks in (1, 2, 3))
    for other in others:
        for name, quantity in one.items():
            assert miss(other[name], quantity) <= 1e-7 * np.linalg.norm(quantity["value"]), name


def test_surface_modes_give_the_same_numbers(program):
    job = {"electrolyte": {"salt": "40 uM", "pH": 5}, "compute": ["forces"], "mesh": "coarse",
           "accuracy": {"tolerance": 1e-2}, "geometry": {"spheres": [
               {"position": [0, 0, 0], "radius": 50, "potential": -2},
               {"position": [130, 0, 0], "radius": 40, "acid": {"sites": 900, "pK": 4},
                "permittivity_ratio": 0}]}}
    one, three = (numbers(*program.solve(job, ranks=ranks)) for ranks in (1, 3))
    for name, quantity in one.items():
        assert miss(three[name], quantity) <= 1e-6 * np.linalg.norm(quantity["value"]), name


@pytest.mark.parametrize("ranks, separations", [(2, [140, 200]), (3, [140]), (4, [140, 200])])
def test_groups_of_ranks_share_points_and_subsets(program, ranks, separations):
    """The three cases make two groups, three teams, and two groups that each share a grid."""
    job = {"electrolyte": {"salt": "40 uM"}, "macroion": {"radius": 50, "charge": -700},
           "geometry": {"shape": "triangle", "separation": separations},
           "compute": ["many_body", "forces"], "accuracy": {"tolerance": 2e-2}}
    for one, many in zip(program.solve(job), program.solve(job, ranks=ranks), strict=True):
        for steps in ("newton_steps", "linear_steps"):
            assert many[steps] == one[steps] > 0
        for name, quantity in numbers(one).items():
            assert miss(numbers(many)[name], quantity) <= 1e-3 * quantity["error"], name


def test_groups_take_turns_where_mpi_has_no_shared_windows(program, monkeypatch):
    job = {"electrolyte": {"salt": "40 uM"}, "macroion": {"radius": 50, "charge": -700},
           "geometry": {"shape": "pair", "separation": [120, 150, 200, 250]}}
    alone = program.solve(job)
    monkeypatch.setenv("OMPI_MCA_osc", "^sm")
    for one, two in zip(alone, program.solve(job, ranks=2), strict=True):
        assert two["interaction"]["value"] == pytest.approx(one["interaction"]["value"], rel=1e-9)


def test_a_refusal_is_printed_once(program):
    process = program.run(JOB, "--set", "electrolyte.salt=40", ranks=2)
    assert process.returncode == 2
    assert process.stderr.count("needs a unit") == 1
