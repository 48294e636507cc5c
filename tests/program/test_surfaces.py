"""Dielectric spheres, fixed potentials and charge regulation."""

import math

import numpy as np
import pytest
from scipy.special import spherical_in, spherical_kn

import ioncloud
import vtk_files
from program import PAIR, agree, numbers

SALT = {"salt": "40 uM"}
CLOSE = {"shape": "pair", "separation": 115}
MIXED = [{"position": [0, 0, 0], "radius": 50, "potential": -2.5},
         {"position": [125, 0, 0], "radius": 40, "acid": {"sites": 1500, "pK": 4},
          "permittivity_ratio": 0.05},
         {"position": [40, 120, 0], "radius": 45, "charge": 300, "permittivity_ratio": 5}]


def pair(program, pH=None, **macroion):
    point, = program.solve({"electrolyte": SALT | ({} if pH is None else {"pH": pH}),
                            "macroion": {"radius": 50} | macroion, "geometry": CLOSE})
    return point


def conductors(first, second, apart):
    return {"electrolyte": SALT, "macroion": {"radius": 50}, "geometry": {"spheres": [
        {"position": [0, 0, 0], "potential": first},
        {"position": [apart, 0, 0], "potential": second}]}}


def test_a_ratio_of_one_changes_nothing(program):
    plain = pair(program, charge=-700)["interaction"]
    assert pair(program, charge=-700, permittivity_ratio=1)["interaction"] == plain
    assert agree(pair(program, charge=-700, permittivity_ratio=1 + 1e-9)["interaction"], plain)


def test_acid_sites_far_above_their_pk_are_a_fixed_charge(program):
    fixed = pair(program, charge=-700, permittivity_ratio=0)["interaction"]["value"]
    points = [pair(program, pH, acid={"sites": 700, "pK": 4}, permittivity_ratio=0)
              for pH in (7, 8, 12)]
    misses = [1 - point["interaction"]["value"] / fixed for point in points]
    assert misses[0] > 5 * misses[1] > 0 and abs(misses[2]) < 2e-4
    assert points[2]["surfaces"][1]["charge"]["value"] == pytest.approx(-700, rel=1e-5)


def test_many_sites_of_both_kinds_hold_the_potential(program):
    potential = math.log(10) * ((5 + 7) / 2 - 7)
    fixed = pair(program, potential=potential)
    points = [pair(program, 7, acid={"sites": n, "pK": 5}, base={"sites": n, "pK": 7})
              for n in (1e4, 1e5, 1e6)]
    misses = [abs(point["interaction"]["value"] / fixed["interaction"]["value"] - 1)
              for point in points]
    assert misses[0] > 5 * misses[1] > 25 * misses[2] and misses[2] < 5e-3
    for name in ("charge", "potential"):
        assert points[2]["surfaces"][0][name]["value"] == pytest.approx(
            fixed["surfaces"][0][name]["value"], rel=5e-3)


@pytest.mark.parametrize("ratio", [0, 0.3, 4, 1e9])
def test_a_neutral_sphere_feels_the_image_force_of_the_multipole_series(program, ratio):
    """The charged sphere is small, so that it reflects next to nothing back."""
    a, b, charge, apart = 50, 2, 10, 75
    kappa = math.sqrt(8 * math.pi * 0.714 * 4e-5 * 0.602214076)
    n, x = np.arange(60), kappa * a
    reflection = ((ratio * n * spherical_in(n, x) - x * spherical_in(n, x, True))
                  / (x * spherical_kn(n, x, True) - ratio * n * spherical_kn(n, x)))
    strength = 0.714 * kappa / math.pi * (charge * math.exp(kappa * b) / (1 + kappa * b)) ** 2
    terms = strength * (2 * n + 1) * reflection * spherical_kn(n, kappa * apart)
    energy = terms @ spherical_kn(n, kappa * apart)
    force = -2 * kappa * terms @ spherical_kn(n, kappa * apart, True)

    point, = program.solve({
        "theory": "debye_huckel", "electrolyte": SALT, "compute": ["forces"],
        "accuracy": {"tolerance": 5e-3, "floor": 0}, "geometry": {"spheres": [
            {"position": [apart, 0, 0], "radius": b, "charge": charge},
            {"position": [0, 0, 0], "radius": a, "charge": 0, "permittivity_ratio": ratio}]}})
    assert point["interaction"]["value"] == pytest.approx(energy, rel=2e-3)
    assert [f["value"][0] for f in point["forces"]] == pytest.approx([force, -force], rel=5e-3)


def test_a_lone_sphere_takes_the_charge_of_the_linear_theory(program):
    point, = program.solve({"theory": "debye_huckel", "electrolyte": SALT,
                            "macroion": {"radius": 50, "potential": "-25.69257912 mV"},
                            "geometry": {"shape": "single"}})
    charge = -50 / 0.714 * (1 + 50 * math.sqrt(8 * math.pi * 0.714 * 4e-5 * 0.602214076))
    assert point["surfaces"][0]["charge"]["value"] == pytest.approx(charge, rel=1e-7)
    assert point["free_energy"]["value"] == pytest.approx(charge / 2, rel=1e-7)


def test_like_signed_spheres_at_unequal_potentials_attract_when_close(program):
    def solve(apart):
        return program.solve(conductors(-3, -1, apart) | {"compute": ["forces"],
                                                          "accuracy": {"tolerance": 1e-2}})[0]

    near, far = solve(105), solve(200)
    assert near["forces"][1]["value"][0] < 0 < far["forces"][1]["value"][0]
    assert far["surfaces"][1]["charge"]["value"] < 1.5 * near["surfaces"][1]["charge"]["value"]


@pytest.mark.parametrize("box", [
    None, pytest.param(np.array([270., 260, 170]), marks=pytest.mark.slow)], ids=["open", "box"])
def test_mixed_kinds_have_the_derivatives_of_their_energy(program, box):
    def solve(step=0, move=lambda entry, i: entry, stretch=0, **keys):
        scale = 1 + stretch * step
        entries = [move(entry | {"position": [scale * x for x in entry["position"]]}, i)
                   for i, entry in enumerate(MIXED)]
        return program.solve({
            "electrolyte": SALT | {"pH": 5}, "mesh": "coarse", "accuracy": {"tolerance": 1e-2},
            "geometry": {"spheres": entries} | ({} if box is None else {"box": list(scale * box)})}
            | keys)[0]

    def slope(point_at):
        return (point_at(1)["free_energy"]["value"] - point_at(-1)["free_energy"]["value"]) / 2

    point = solve(compute=["forces"] + ["pressure"] * (box is not None))
    forces = np.array([force["value"] for force in point["forces"]])
    assert np.linalg.norm(forces.sum(0)) <= sum(force["error"] for force in point["forces"])
    motion = np.array([(-1, -0.5, 0), (1.2, 0.4, 0), (0.3, 1.5, 0)])
    assert -np.sum(forces * motion) == pytest.approx(slope(lambda step: solve(
        move=lambda entry, i: entry | {"position": list(entry["position"] + step * motion[i])})),
        rel=0.01)
    by_potential = slope(lambda step: solve(
        move=lambda entry, i: entry | ({} if i else {"potential": -2.5 + 0.05 * step}))) / 0.05
    assert point["surfaces"][0]["charge"]["value"] == pytest.approx(-by_potential, rel=2e-3)
    if box is not None:
        assert point["pressure"]["value"] * 0.03 * box.prod() == pytest.approx(
            -slope(lambda step: solve(step, stretch=0.01)), rel=0.01)
        assert sum(surface["charge"]["value"] for surface in point["surfaces"]) == pytest.approx(
            point["ion_numbers"][1]["value"] - point["ion_numbers"][0]["value"], rel=1e-4)


def test_dielectrics_in_a_canonical_box_have_the_forces_of_the_same_ions_in_a_reservoir(program):
    job = {"macroion": {"radius": 50, "charge": -700, "permittivity_ratio": 0.032},
           "geometry": {"box": [260, 250, 170], "spheres": [{"position": [0, 0, 0]},
                                                            {"position": [110, 60, 20]}]},
           "compute": ["forces"], "accuracy": {"tolerance": 0.03, "floor": 0}}
    grand, = program.solve(job | {"electrolyte": SALT})
    minus = grand["ion_numbers"][1]["value"]
    fixed, = program.solve(job | {"electrolyte": {"ensemble": "canonical", "ions": [
        {"valence": 1, "number": minus + 1400}, {"valence": -1, "number": minus}]}})
    assert all(map(agree, grand["forces"], fixed["forces"]))


def test_a_large_box_has_the_terms_of_open_space(program):
    job = PAIR | {"macroion": {"radius": 50, "potential": -3}, "compute": ["many_body"]}
    boxed, free = (numbers(*program.solve(job, *more))
                   for more in (["--set", "geometry.box=1200"], []))
    assert all(agree(boxed[name], free[name]) for name in ("0,1", "charge 0"))


def test_fields_have_the_local_charge_and_the_potential_inside(program):
    entries = [MIXED[0], MIXED[1], MIXED[1] | {"position": [-125, 0, 0]}]
    point, = program.solve({"electrolyte": SALT | {"pH": 5}, "geometry": {"spheres": entries},
                            "compute": ["fields"], "accuracy": {"tolerance": 3e-3}})
    charges = [surface["charge"]["value"] for surface in point["surfaces"]]
    assert ioncloud.load(program.output)["surface_charge"].value[0] == pytest.approx(charges)
    cloud = vtk_files.Cloud(program.output / "fields" / "cloud_0000.vtr")
    assert cloud.integral(cloud.fields["charge_density_e_per_nm3"]) == pytest.approx(
        -sum(charges), rel=0.02)
    np.testing.assert_allclose(cloud.fields["potential_kT_per_e"][cloud.distances((0, 0, 0)) < 50],
                               -2.5, atol=0.01)

    surface = vtk_files.arrays(vtk_files.read(program.output / "fields" / "spheres_0000.vtp"))
    for index, entry in enumerate(entries):
        mine = surface["sphere_index"] == index
        normals = surface["normals"][mine]
        density = surface["surface_charge_density_e_per_nm2"][mine]
        area = np.hypot(normals[:, 0], normals[:, 1])
        mean = np.average(density, weights=area)
        assert mean * 4 * np.pi * entry["radius"] ** 2 == pytest.approx(charges[index], rel=2e-3)
        facing = normals[:, 0] * -np.sign(entry["position"][0] or -1) > 0.95
        assert density[facing].mean() > 0.97 * mean
    held = surface["potential_kT_per_e"][surface["sphere_index"] == 0]
    np.testing.assert_allclose(held, -2.5, atol=0.01)


def test_a_gap_too_narrow_for_the_mesh_ends_with_the_reason(program):
    point, = program.solve(conductors(-3, 1, 100.001) | {"mesh": "coarse"}, status=3)
    assert not point["converged"] and "error bar" in point["reason"]
