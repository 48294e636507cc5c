"""Jobs stated in laboratory terms, and their tables, files and plots in laboratory units."""

import csv
import json

import numpy as np
import pytest
from ase import Atoms

import ioncloud
from ioncloud.calculator import Ioncloud
from ioncloud.pictures.plot import plot
from program import PAIR

PICONEWTON = 1e-21 / (1.380649e-23 * 298.15)  # in kT/nm; and a zeptojoule in kT
CURVE = {"electrolyte": {"debye_length": "30 nm"},
         "macroion": {"charge_density": "-1 mC/m2", "permittivity_ratio": 1},
         "geometry": {"shape": "pair", "kinds": [{"radius": 50}, {"diameter": "0.12 µm"}],
                      "gap": {"from": 10, "to": 160, "count": 3, "spacing": "log"}},
         "compute": ["forces", "response"], "accuracy": {"tolerance": 0.05},
         "units": {"force": "pN", "energy": "zJ", "length": "µm"}}


def column(path, name):
    with open(path) as file:
        return np.array([float(row[name]) for row in csv.DictReader(file)])


def test_the_table_and_the_csv_files_change_their_units_and_json_and_hdf5_do_not(program):
    points = program.solve(CURVE)
    results, out = ioncloud.load(program.output), program.output
    energy, force = results["interaction"], results["forces"].value[:, 1, 0]
    assert [point["gap"] for point in points] == pytest.approx([10, 40, 160]) == list(results.gap)
    assert [point["separation"] for point in points] == pytest.approx([120, 150, 270])
    assert [point["interaction"]["value"] for point in points] == pytest.approx(energy.value)
    derjaguin = results.response["force_derjaguin"].value
    for name, expected in {"gap_um": [0.01, 0.04, 0.16], "separation_um": [0.12, 0.15, 0.27],
                           "interaction_zJ": energy.value / PICONEWTON,
                           "interaction_error_zJ": energy.error / PICONEWTON,
                           "force_full_pN": force / PICONEWTON,
                           "force_derjaguin_pN": derjaguin / PICONEWTON,
                           "force_derjaguin_ratio": derjaguin / force}.items():
        assert column(out / "results.csv", name) == pytest.approx(expected), name
    assert column(out / "forces.csv", "force_x_pN")[1::2] == pytest.approx(force / PICONEWTON)
    assert column(out / "forces.csv", "gap_um")[1::2] == pytest.approx([0.01, 0.04, 0.16])
    assert column(out / "response_tables/pair_scan.csv", "derjaguin_zJ") == pytest.approx(
        results.response["v2_derjaguin"].value / PICONEWTON)

    axes = next(axes for axes in plot(out).axes if "force" in axes.get_ylabel())
    assert axes.get_ylabel().endswith("(pN)") and axes.get_xscale() == "log"
    assert "gap (µm)" in [other.get_xlabel() for other in axes.figure.axes]
    drawn = {label: handle.lines[0].get_data()
             for handle, label in zip(*axes.get_legend_handles_labels())}
    assert np.allclose(np.array(drawn["full solution"], float),
                       [[0.01, 0.04, 0.16], -results["forces"].value[:, 0, 0] / PICONEWTON])
    assert np.allclose(np.array(drawn["Derjaguin"][1], float), derjaguin / PICONEWTON)

    # Other units are the same job, so the points are kept and only the files change.
    again = program.run(CURVE, "--set", "units={force: nN}")
    assert again.returncode == 0 and "3 of the 3 points already" in again.stderr
    assert "gap / nm" in again.stdout and "(forces in nN)" in again.stdout
    assert f"{force[0] / PICONEWTON / 1000:.7g}" in again.stdout
    assert column(out / "forces.csv", "force_x_nN")[1] == pytest.approx(force[0] / PICONEWTON / 1e3)


def test_a_pressure_in_pascals_is_at_the_solvents_temperature(program):
    point, = program.solve(PAIR | {"solvent": {"temperature": 350, "permittivity": 62},
                                   "geometry": {"lattice": "wigner_seitz", "volume_fraction": 0.1},
                                   "compute": ["pressure"], "units": {"pressure": "Pa"}})
    assert column(program.output / "results.csv", "pressure_Pa") == pytest.approx(
        [point["pressure"]["value"] * 1.380649e-23 * 350 * 1e27])


@pytest.mark.parametrize("changes, heading, warning", [
    ([], "index-matched", ""),
    (["macroion={radius: 50, zeta_potential: -50 mV}"], "index-matched", "macroion.permittivity"),
    (["macroion={radius: 50, zeta_potential: -50 mV, permittivity: 2.5}"], "", ""),
    (["units.force=pN", "macroion.permittivity_ratio=1"], "index-matched", ""),
    (["units.force=pN", "macroion={radius: 50, potential: 1}"], "", ""),
    (["macroion.permittivity=2", "solvent.bjerrum_length=1"], "", "solvent.permittivity")])
def test_an_assumed_permittivity_is_stated(program, changes, heading, warning):
    process = program.run(PAIR | {"geometry": {"shape": "single"}},
                          *(word for change in changes for word in ("--set", change)))
    assert process.returncode == 0
    assert ("index-matched" in process.stdout.splitlines()[0]) == bool(heading)
    assert warning in process.stderr and bool(process.stderr) == bool(warning)


def test_derjaguin_is_given_only_for_a_pair_that_is_apart_in_a_reservoir(program):
    job = PAIR | {"compute": ["response"], "accuracy": {"tolerance": 0.1}}
    touching, apart = (point["response"] for point in program.solve(
        job | {"theory": "debye_huckel", "geometry": {"shape": "pair", "gap": [0, 50]}}))
    assert "v2_derjaguin" not in touching and "left out at contact" in json.dumps(touching)
    assert "force_derjaguin_ratio" not in apart and "v2_derjaguin_ratio" in apart
    # Wiese and Healy's energy for equal fixed charges.
    kappa = ioncloud.load(program.output).kappa
    assert apart["v2_derjaguin"] == pytest.approx(
        -700**2 * 0.714 / (2 * kappa**2 * 50**3) * np.log1p(-np.exp(-50 * kappa)), rel=1e-6)
    jellium, = program.solve(job | {"electrolyte": {"ensemble": "jellium",
                                                    "volume_fraction": 0.01}})
    assert "v2_derjaguin" not in jellium["response"]


def test_the_calculator_takes_densities_on_each_atoms_radius_unless_it_has_a_charge():
    job = {"electrolyte": {"debye_length": 40}, "macroion": {"permittivity_ratio": 1},
           "accuracy": {"tolerance": 0.05}}
    atoms = Atoms("HH", [[0, 0, 0], [150, 0, 0]],
                  calculator=Ioncloud(job, kinds={"H": {"charge_density": -0.01}}))
    atoms.set_array("radius", np.array([50., 30.]))
    by_density = atoms.get_potential_energy()
    atoms.set_initial_charges([-100 * np.pi, -36 * np.pi])
    assert atoms.get_potential_energy() == pytest.approx(by_density, rel=1e-6)
    atoms.set_initial_charges([-100 * np.pi, 36 * np.pi])
    assert atoms.get_potential_energy() < 0 < by_density
