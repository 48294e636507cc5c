"""A calculator for ASE, in which each atom stands for a sphere."""

from __future__ import annotations

import weakref
from ctypes import POINTER, byref, c_double, c_void_p
from typing import Any, Mapping, Sequence

import numpy as np
from ase import Atoms
from ase.calculators.calculator import CalculationFailed, Calculator
from ase.data import chemical_symbols

from ioncloud import _library
from ioncloud.results import Array
from ioncloud.running import Job, as_text

__all__ = ["Ioncloud"]


def _pointer(array: Array) -> Any:
    return array.ctypes.data_as(POINTER(c_double))


class _Solver:
    """The library's solver, which stays alive from step to step."""

    def __init__(self, description: Mapping[str, Any]) -> None:
        self._job, self._handle = Job(description), c_void_p()
        weakref.finalize(self, self._release, self._handle, self._job)
        _library.attempt("solver_create", self._job.handle, byref(self._handle))

    @staticmethod
    def _release(handle: c_void_p, job: Job) -> None:
        _library.call("solver_destroy", handle)
        job.close()

    def solve(self, positions: Array, name: bytes) -> tuple[Any, Array, Array]:
        """The energy of that name, the forces and their errors."""
        positions, results = np.ascontiguousarray(positions, float), c_void_p()
        missed = _library.attempt("solver_solve", self._handle, len(positions),
                                  _pointer(positions), byref(results))
        self._job.warn()
        if missed is not None:
            raise CalculationFailed(missed)
        forces, errors = np.empty_like(positions), np.empty(len(positions))
        for i, force in enumerate(forces):
            _library.call("results_force", results, 0, i, _pointer(force), _pointer(errors[i:]))
        return _library.call("results_quantity", results, 0, name), forces, errors


def _box(atoms: Atoms) -> Array | None:
    if not atoms.pbc.any():
        return None
    if not atoms.pbc.all():
        raise ValueError(f"pbc is {atoms.pbc.tolist()}. Make all three axes periodic, or none")
    sides: Array = np.diag(atoms.cell.array)
    if not (sides > 0).all() or abs(atoms.cell.array - np.diag(sides)).max() > 1e-10 * sides.max():
        raise ValueError(f"the cell {atoms.cell.array.tolist()} is not a box along +x, +y and +z. "
                         "Use such a cell, as from ase.build.bulk(..., cubic=True)")
    return sides


class Ioncloud(Calculator):  # type: ignore[misc]
    """The free energy and the forces of spheres, in open space or an orthorhombic box.

    `job` has the keys of a run file but for `geometry` and `compute`. `kinds` gives `macroion` keys
    for the atoms of a chemical symbol. The atoms' array "radius" and their initial charges, unless
    all are zero, take precedence over both.

    `nm` and `kT` are the sizes of those units in the atoms' units. By default, then, positions are
    in nm and energies in kT. For Å and eV, give nm=10 and kT=ase.units.kB * temperature.

    `results` also has "energy_error" and "forces_error". A step that misses the tolerance raises
    CalculationFailed, and one with overlapping spheres ValueError.
    """

    implemented_properties = ["energy", "free_energy", "forces"]
    discard_results_on_any_change = True

    def __init__(self, job: Mapping[str, Any], *,
                 kinds: Mapping[str, Mapping[str, Any]] | None = None,
                 nm: float = 1.0, kT: float = 1.0) -> None:
        super().__init__(job=job, kinds=kinds or {}, nm=nm, kT=kT)
        self._solver: _Solver | None = None
        self._system = ""  # all that the solver was made from, but for the positions

    def __getstate__(self) -> dict[str, Any]:
        """A copy, or another process, makes a solver of its own."""
        return self.__dict__ | {"_solver": None}

    def check_state(self, atoms: Atoms, tol: float = 1e-15) -> list[str]:
        changes: list[str] = super().check_state(atoms, tol)
        if not changes and as_text(self._describe(atoms)) != self._system:
            return ["job"]
        return changes

    def _describe(self, atoms: Atoms) -> dict[str, Any]:
        """The job for these atoms, without their positions."""
        job, kinds, nm, kT = (self.parameters[name] for name in ("job", "kinds", "nm", "kT"))
        if not (0 < nm < np.inf and 0 < kT < np.inf):
            raise ValueError(f"nm is {nm} and kT is {kT}. Both must be positive")
        for key in job:
            if str(key).lower() in ("geometry", "compute"):
                raise ValueError(f"the calculator sets '{key}' itself. Remove it from the job")
        for symbol in kinds:
            if symbol not in chemical_symbols:
                raise ValueError(f"kinds has {symbol!r}, which is no chemical symbol. Write one "
                                 "such as 'Si'")
        spheres = [dict(kinds.get(symbol, {})) for symbol in atoms.get_chemical_symbols()]
        if atoms.has("radius"):
            for sphere, radius in zip(spheres, atoms.arrays["radius"]):
                sphere.pop("diameter", None)
                sphere["radius"] = radius / nm
        if atoms.get_initial_charges().any():
            for sphere, charge in zip(spheres, atoms.get_initial_charges()):
                sphere.pop("charge_density", None)
                sphere.pop("zeta_potential", None)
                sphere["charge"] = charge
        box = _box(atoms)
        geometry = {"spheres": spheres} | ({} if box is None else {"box": list(box / nm)})
        return {**job, "geometry": geometry, "compute": ["forces"]}

    def calculate(self, atoms: Atoms | None = None, properties: Sequence[str] = (),
                  system_changes: Sequence[str] = ()) -> None:
        super().calculate(atoms, properties, system_changes)
        self.results: dict[str, Any] = {}
        description = self._describe(self.atoms)
        system, nm, kT = as_text(description), self.parameters["nm"], self.parameters["kT"]
        positions = self.atoms.positions / nm
        if self._solver is None or system != self._system:
            self._solver = None  # its memory is free for the next
            for sphere, position in zip(description["geometry"]["spheres"], positions):
                sphere["position"] = position
            self._solver, self._system = _Solver(description), system
        energy, forces, errors = self._solver.solve(
            positions, b"free_energy" if self.atoms.pbc.all() else b"interaction")
        self.results = {"energy": energy.value * kT, "free_energy": energy.value * kT,
                        "forces": forces * kT / nm,
                        "energy_error": energy.error * kT, "forces_error": errors * kT / nm}
