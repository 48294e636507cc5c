"""The contents of results.h5 as NumPy arrays."""

from __future__ import annotations

import os
from dataclasses import dataclass
from pathlib import Path

import h5py
import numpy as np
from numpy.typing import NDArray

FORMAT_VERSION = 1

Array = NDArray[np.float64]


@dataclass(frozen=True)
class Quantity:
    """Values and their absolute error bars, whose first index is the point."""

    value: Array
    error: Array
    unit: str


@dataclass(frozen=True)
class Results:
    """The finished points of a run. Lengths are in nm, and charges in e."""

    title: str
    version: str
    input: str
    kappa: float
    separation: Array
    positions: Array
    radii: Array
    charges: Array
    converged: NDArray[np.bool_]
    quantities: dict[str, Quantity]
    terms: dict[tuple[int, ...], Quantity]
    relative_terms: dict[tuple[int, ...], Quantity]
    volume_fraction: Array
    box: Array
    valences: NDArray[np.int64]

    def __getitem__(self, key: str | tuple[int, ...]) -> Quantity:
        """A quantity by name, as results["interaction"], or a term, as results[0, 1, 2]."""
        return self.quantities[key] if isinstance(key, str) else self.terms[tuple(sorted(key))]


def _quantity(group: h5py.Group) -> Quantity:
    return Quantity(group["value"][()], group["error"][()], group["value"].attrs["unit"])


def _terms(file: h5py.File, path: str) -> dict[tuple[int, ...], Quantity]:
    if path not in file:
        return {}
    table = _quantity(file[path])
    return {tuple(np.flatnonzero(members).tolist()):
            Quantity(table.value[:, column], table.error[:, column], table.unit)
            for column, members in enumerate(file["terms/members"][()])}


def load(directory: str | os.PathLike[str]) -> Results:
    """Read a results directory, or its results.h5. Check `converged` before using a point."""
    path = Path(directory)
    with h5py.File(path / "results.h5" if path.is_dir() else path) as file:
        if file.attrs.get("format") != "ioncloud results":
            raise ValueError(f"{path} does not hold ioncloud results")
        if file.attrs["format_version"] > FORMAT_VERSION:
            raise ValueError(f"{path} was written by ioncloud {file.attrs['version']}, "
                             "and needs this package from that version or a later one")
        return Results(
            title=file.attrs["title"],
            version=file.attrs["version"],
            input=file["input"].asstr()[()],
            kappa=float(file["kappa"][()]),
            separation=file["separation"][()],
            positions=file["positions"][()],
            radii=file["radii"][()],
            charges=file["charges"][()],
            converged=file["converged"][()] != 0,
            quantities={name: _quantity(group) for name, group in file.items() if name != "terms"
                        and isinstance(group, h5py.Group) and "value" in group},
            terms=_terms(file, "terms"),
            relative_terms=_terms(file, "terms/relative"),
            volume_fraction=file["volume_fraction"][()],
            box=file["box"][()],
            valences=file["ions/valence"][()])
