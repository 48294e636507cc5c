"""The contents of results.h5 as NumPy arrays."""

from __future__ import annotations

import os
from dataclasses import dataclass, field
from pathlib import Path

import h5py
import numpy as np
from numpy.typing import NDArray

FORMAT_VERSION = 3

Array = NDArray[np.float64]


@dataclass(frozen=True)
class Quantity:
    """Values and their absolute error bars, whose first index is the point.

    The error of a formula is zero.
    """

    value: Array
    error: Array
    unit: str
    meaning: str = ""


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
    model: str = "electrolyte"
    planned_points: int = 0  # more than len(converged) if the run was stopped
    step: Array = field(default_factory=lambda: np.empty(0))
    reasons: list[str] = field(default_factory=list)
    response: dict[str, Quantity] = field(default_factory=dict)
    response_notes: list[list[str]] = field(default_factory=list)
    summary: dict[str, Quantity] = field(default_factory=dict)
    summary_notes: list[str] = field(default_factory=list)
    tables: dict[str, dict[str, Quantity]] = field(default_factory=dict)
    scheme: list[str] = field(default_factory=list)
    newton_steps: NDArray[np.int64] = field(default_factory=lambda: np.empty(0, np.int64))
    linear_steps: NDArray[np.int64] = field(default_factory=lambda: np.empty(0, np.int64))
    gap: Array = field(default_factory=lambda: np.empty(0))
    # What plots show in place of a unit, and its size in that: {"nm": ("um", 1000.0)}.
    display_units: dict[str, tuple[str, float]] = field(default_factory=dict)

    @property
    def sphere_counts(self) -> NDArray[np.int64]:
        """By point. Where they differ, arrays by sphere are padded with NaN."""
        return np.array(np.isfinite(self.radii).sum(axis=1), np.int64)

    def __getitem__(self, key: str | tuple[int, ...]) -> Quantity:
        """A quantity by name, as results["interaction"], or a term, as results[0, 1, 2]."""
        return self.quantities[key] if isinstance(key, str) else self.terms[tuple(sorted(key))]


def _quantity(values: h5py.Dataset, errors: h5py.Dataset | None = None) -> Quantity:
    value = values[()]
    return Quantity(value, 0 * np.abs(value) if errors is None else errors[()],
                    values.attrs.get("unit", ""), values.attrs.get("meaning", ""))


def _quantities(parent: h5py.Group) -> dict[str, Quantity]:
    return {name: _quantity(group["value"], group.get("error")) for name, group in parent.items()
            if name != "terms" and isinstance(group, h5py.Group) and "value" in group}


def _tables(summary: h5py.Group) -> dict[str, dict[str, Quantity]]:
    return {name: {column: _quantity(values, group.get(f"{column}_error"))
                   for column, values in group.items() if not column.endswith("_error")}
            for name, group in summary.items() if "value" not in group}


def _terms(file: h5py.File, path: str) -> dict[tuple[int, ...], Quantity]:
    if path not in file:
        return {}
    table = _quantity(file[path]["value"], file[path]["error"])
    return {tuple(np.flatnonzero(members).tolist()):
            Quantity(table.value[:, column], table.error[:, column], table.unit, table.meaning)
            for column, members in enumerate(file["terms/members"][()])}


def _texts(file: h5py.File, path: str, count: int = 1) -> list[str]:
    return list(map(str, np.ravel(file[path].asstr()[()]))) if path in file else [""] * count


def _counts(file: h5py.File, path: str, count: int) -> NDArray[np.int64]:
    return np.array(file[path][()] if path in file else np.zeros(count), np.int64)


def _open(path: Path) -> h5py.File:
    try:
        return h5py.File(path)
    except OSError as error:
        if error.errno:
            raise OSError(error.errno, os.strerror(error.errno), str(path)) from None
        raise ValueError(f"{path} is damaged, or is not an HDF5 file") from error


def load(directory: str | os.PathLike[str]) -> Results:
    """Read a results directory, or its results.h5. Check `converged` before using a point."""
    path = Path(directory)
    with _open(path / "results.h5" if path.is_dir() else path) as file:
        if file.attrs.get("format") != "ioncloud results":
            raise ValueError(f"{path} does not hold ioncloud results")
        if file.attrs["format_version"] > FORMAT_VERSION:
            raise ValueError(f"{path} was written by ioncloud {file.attrs['version']}, "
                             "and needs this package from that version or a later one")
        points = len(file["converged"])
        return Results(
            title=file.attrs["title"],
            version=file.attrs["version"],
            input=file["input"].asstr()[()],
            kappa=float(file["kappa"][()]) if "kappa" in file else np.nan,
            separation=file["separation"][()],
            positions=file["positions"][()],
            radii=file["radii"][()],
            charges=file["charges"][()],
            converged=file["converged"][()] != 0,
            quantities=_quantities(file),
            terms=_terms(file, "terms"),
            relative_terms=_terms(file, "terms/relative"),
            volume_fraction=file["volume_fraction"][()],
            box=file["box"][()],
            valences=file["ions/valence"][()] if "ions" in file else np.zeros(0, np.int64),
            model=file.attrs.get("model", "electrolyte"),
            planned_points=int(file.attrs.get("planned_points", points)),
            step=file["step"][()] if "step" in file else np.full(points, np.nan),
            reasons=_texts(file, "reason", points),
            response=_quantities(file.get("response", {})),
            response_notes=[text.splitlines() for text in _texts(file, "response_notes", points)],
            summary=_quantities(file.get("summary", {})),
            summary_notes=_texts(file, "summary_notes")[0].splitlines(),
            tables=_tables(file.get("summary", {})),
            scheme=[name or "grid" for name in _texts(file, "scheme", points)],
            newton_steps=_counts(file, "newton_steps", points),
            linear_steps=_counts(file, "linear_steps", points),
            gap=file["gap"][()] if "gap" in file else np.full(points, np.nan),
            display_units={size.attrs["unit"]: (size.attrs["name"], float(size[()]))
                           for size in file.get("display_units", {}).values()})
