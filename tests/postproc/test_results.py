import shutil

import h5py
import pytest

import ioncloud
from program import PAIR, ROOT

STORED = ROOT / "tests" / "postproc" / "format_1.h5"


def test_a_stored_file_of_format_1_opens_whole():
    results = ioncloud.load(STORED)
    assert list(results.separation) == [110, 150, 200, 300] and results.converged.all()
    assert results.positions.shape == (4, 3, 3) and (results.charges == -500).all()
    assert set(results.quantities) == {"free_energy", "interaction"}
    assert list(results.terms) == [(0, 1), (0, 2), (1, 2), (0, 1, 2)]
    assert abs(results[0, 1, 2].value[1] + 37.71285) <= results[0, 1, 2].error[1] < 0.04
    assert "jellium" in results.input and results.model == "electrolyte"
    assert list(results.sphere_counts) == [3] * 4 and results.planned_points == 4
    assert results.step.shape == (4,)
    assert not (results.response or results.summary or results.tables or results.summary_notes)


@pytest.mark.parametrize("attribute, value, words", [("format_version", 99, "later"),
                                                     ("format", "other", "does not hold")])
def test_a_file_that_would_be_misread_is_refused(tmp_path, attribute, value, words):
    with h5py.File(shutil.copy(STORED, tmp_path / "results.h5"), "r+") as file:
        file.attrs[attribute] = value
    with pytest.raises(ValueError, match=words):
        ioncloud.load(tmp_path)


def test_a_stored_file_of_format_2_opens_whole():
    results = ioncloud.load(STORED.with_name("format_2.h5"))
    assert list(results.separation) == [150, 200, 300] and results.converged.all()
    assert (results.model, results.planned_points) == ("electrolyte", 3)
    assert list(results.sphere_counts) == [3] * 3 and results.reasons == [""] * 3
    assert set(results.quantities) == {"free_energy", "interaction", "forces"}
    assert results["forces"].value.shape == (3, 3, 3) and results["forces"].unit == "kT/nm"
    v3 = results[0, 1, 2]
    assert abs(v3.value[0] + 37.71285) <= v3.error[0] < 0.4

    formula, ratio = results.response["v3"], results.response["v3_ratio"]
    assert formula.value[0] == pytest.approx(-111.44, abs=0.005) and not formula.error.any()
    assert ratio.value == pytest.approx(formula.value / v3.value) and (ratio.error > 0).all()
    assert (formula.unit, ratio.unit) == ("kT", "") and results.response_notes == [[]] * 3

    charge = results.summary["fit_charge"]
    assert -500 < charge.value < 0 < charge.error and charge.unit == "e"
    assert set(results.tables) == {"cloud", "pair_scan"}
    scan = results.tables["pair_scan"]
    assert list(scan["full"].error) == list(results[0, 1].error) and "full_error" not in scan
    assert list(scan["linear"].value) == list(results.response["v2_linear"].value)


def test_a_stored_file_of_format_3_has_schemes_and_steps():
    results = ioncloud.load(STORED.with_name("format_3.h5"))
    assert results.scheme == ["grid"] * 2 and results.converged.all()
    assert (results.linear_steps > results.newton_steps).all() and results.newton_steps.all()
    assert abs(results[0, 1, 2].value[0] + 37.71285) <= results[0, 1, 2].error[0] < 0.4


@pytest.mark.parametrize("version", [1, 2])
def test_earlier_formats_were_solved_on_the_grid_in_unknown_steps(version):
    results = ioncloud.load(STORED.with_name(f"format_{version}.h5"))
    none = [0] * len(results.converged)
    assert results.scheme == ["grid"] * len(none)
    assert list(results.newton_steps) == list(results.linear_steps) == none


def test_notes_are_lists_of_sentences(program):
    program.solve(PAIR | {"compute": ["response"], "accuracy": {"tolerance": 0.05}})
    (notes,) = ioncloud.load(program.output).response_notes
    assert notes[0].startswith("The reservoir is symmetric")
