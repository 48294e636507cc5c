"""The field files of the main example, as VTK reads them."""

from xml.etree import ElementTree

import numpy as np
import pytest
from vtkmodules.vtkFiltersCore import vtkMassProperties, vtkProbeFilter

import vtk_files
from program import PAIR, ROOT, Program, spheres


@pytest.fixture(scope="module")
def triplet(tmp_path_factory):
    program = Program(tmp_path_factory.mktemp("triplet"))
    points = program.solve(ROOT / "runs" / "triplet.yaml", "--set", "geometry.separation=[110,150]")
    return program.output, points


@pytest.fixture(scope="module")
def cloud(triplet):
    return vtk_files.Cloud(vtk_files.collection(triplet[0] / "cloud.pvd")[150])


def test_the_collections_list_a_scan_by_separation(triplet):
    for name in ("cloud.pvd", "spheres.pvd"):
        files = vtk_files.collection(triplet[0] / name)
        assert list(files) == [110, 150] and all(path.exists() for path in files.values())


def test_the_files_are_well_formed_xml_as_paraview_needs(triplet):
    for name in ("cloud_0000.vtr", "spheres_0000.vtp"):
        assert ElementTree.parse(triplet[0] / "fields" / name).getroot().tag == "VTKFile"


def test_the_clouds_charge_balances_the_spheres(cloud):
    assert cloud.integral(cloud.fields["charge_density_e_per_nm3"]) == pytest.approx(1500, 0.01)


def test_ions_follow_boltzmann_outside_the_spheres_and_are_absent_inside(triplet, cloud):
    outside = np.all([cloud.distances(centre) > 50 for centre in triplet[1][1]["positions"]], 0)
    phi = cloud.fields["potential_kT_per_e"]
    for name, bulk, valence in (("plus1", 1.70171516e-5, 1), ("minus1", 1e-6, -1)):
        np.testing.assert_allclose(cloud.fields[f"density_{name}_mol_per_L"],
                                   outside * bulk * np.exp(-valence * phi), rtol=1e-5)
    np.testing.assert_allclose(cloud.fields["continued_density_plus1_mol_per_L"],
                               1.70171516e-5 * np.exp(-phi), rtol=1e-5)


def test_the_potential_obeys_poissons_equation(triplet, cloud):
    nearest = np.min([cloud.distances(centre) for centre in triplet[1][1]["positions"]], 0)
    phi = cloud.fields["potential_kT_per_e"]
    laplacian = sum(np.gradient(np.gradient(phi, x, axis=k), x, axis=k)
                    for k, x in enumerate(cloud.axes))
    source = -4 * np.pi * 0.714 * cloud.fields["charge_density_e_per_nm3"]
    band = (nearest > 65) & (nearest < 90)
    assert np.linalg.norm((laplacian - source)[band]) < 0.1 * np.linalg.norm(source[band])


def test_the_surface_is_closed_and_carries_the_charge_and_the_volumes_potential(triplet):
    surface = vtk_files.read(triplet[0] / "fields" / "spheres_0001.vtp")
    values = vtk_files.arrays(surface)
    mass = vtkMassProperties()
    mass.SetInputData(surface)
    assert mass.GetVolume() == pytest.approx(4 * np.pi * 50**3, rel=0.005)
    np.testing.assert_allclose(values["surface_charge_density_e_per_nm2"] * mass.GetSurfaceArea(),
                               -1500, rtol=0.005)
    probe = vtkProbeFilter()
    probe.SetInputData(surface)
    probe.SetSourceData(vtk_files.read(triplet[0] / "fields" / "cloud_0001.vtr"))
    probe.Update()
    phi = values["potential_kT_per_e"]
    np.testing.assert_allclose(vtk_files.arrays(probe.GetOutput())["potential_kT_per_e"], phi,
                               atol=0.15)
    assert np.ptp(phi) > 0.3


def fields_of(program, *rows):
    program.solve(PAIR | {"geometry": spheres(*rows), "compute": ["fields"]})
    return vtk_files.Cloud(program.output / "fields" / "cloud_0000.vtr")


def test_the_nonadditive_part_is_the_cloud_less_those_of_each_sphere_alone(program):
    name = "density_plus1_mol_per_L"
    alone = fields_of(program, (0, 0, 0, 50, -700))
    r = alone.distances((0, 0, 0))
    radii, first = np.unique(r[r > 50], return_index=True)
    excess = alone.fields[name][r > 50][first] - 4e-5

    centres = [(1000, 0, -30), (1040, 60, 90)]
    pair = fields_of(program, *[(*centre, 50, -700) for centre in centres])
    added = sum(np.interp(pair.distances(centre), radii, excess) for centre in centres)
    outside = np.all([pair.distances(centre) > 50.5 for centre in centres], 0)
    nonadditive = pair.fields["nonadditive_" + name]
    np.testing.assert_allclose(nonadditive[outside], (pair.fields[name] - 4e-5 - added)[outside],
                               atol=2e-3 * abs(nonadditive).max())
    assert pair.integral(pair.fields["charge_density_e_per_nm3"]) == pytest.approx(1400, 0.02)


@pytest.mark.parametrize("ensemble", ["canonical", "reservoir"])
def test_a_box_is_periodic_neutral_and_has_its_spheres_drawn_across_the_faces(program, ensemble):
    sides = [300, 260, 220]
    point, = program.solve({"electrolyte": {"ensemble": ensemble, "salt": "10 uM"},
                            "geometry": spheres((0, 0, 0, 50, -400), (150, 130, 200, 40, -200))
                            | {"box": sides}, "compute": ["fields"]})
    cloud = vtk_files.Cloud(program.output / "fields" / "cloud_0000.vtr")
    assert [(axis[0], axis[-1]) for axis in cloud.axes] == [(0, side) for side in sides]
    phi, coions = cloud.fields["potential_kT_per_e"], cloud.fields["density_minus1_mol_per_L"]
    for axis in range(3):
        np.testing.assert_allclose(phi.take(0, axis), phi.take(-1, axis), atol=1e-5)
    assert cloud.integral(cloud.fields["charge_density_e_per_nm3"]) == pytest.approx(600, 0.01)
    free = cloud.integral(coions > 0)
    mean, number = ((0, 1e-5 * 0.602214076 * free) if ensemble == "canonical" else
                    (point["mean_potential"]["value"], point["ion_numbers"][1]["value"]))
    assert cloud.integral(phi * (coions > 0)) / free == pytest.approx(mean, abs=0.005)
    assert cloud.integral(coions) * 0.602214076 == pytest.approx(number, 0.01)

    drawn = vtk_files.arrays(vtk_files.read(program.output / "fields" / "spheres_0000.vtp"))
    corner, face = np.bincount(drawn["sphere_index"].astype(int))
    assert corner * 2 == face * 8


def test_an_output_grid_that_misses_the_cloud_is_warned_of(program):
    process = program.run(PAIR | {"compute": ["fields"], "mesh": {"field_reach": 0.5}})
    assert process.returncode == 0 and "field_reach" in process.stderr
