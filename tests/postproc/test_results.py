import shutil

import h5py
import pytest

import ioncloud
from program import ROOT

STORED = ROOT / "tests" / "postproc" / "format_1.h5"


def test_a_stored_file_of_format_1_opens_whole():
    results = ioncloud.load(STORED)
    assert list(results.separation) == [110, 150, 200, 300] and results.converged.all()
    assert results.positions.shape == (4, 3, 3) and (results.charges == -500).all()
    assert set(results.quantities) == {"free_energy", "interaction"}
    assert list(results.terms) == [(0, 1), (0, 2), (1, 2), (0, 1, 2)]
    assert abs(results[0, 1, 2].value[1] + 37.71285) <= results[0, 1, 2].error[1] < 0.04
    assert "jellium" in results.input


@pytest.mark.parametrize("attribute, value, words", [("format_version", 99, "later"),
                                                     ("format", "other", "does not hold")])
def test_a_file_that_would_be_misread_is_refused(tmp_path, attribute, value, words):
    with h5py.File(shutil.copy(STORED, tmp_path / "results.h5"), "r+") as file:
        file.attrs[attribute] = value
    with pytest.raises(ValueError, match=words):
        ioncloud.load(tmp_path)
