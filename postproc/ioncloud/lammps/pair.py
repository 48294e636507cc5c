"""A scan of two spheres as a table for `pair_style table`."""

from __future__ import annotations

import numpy as np

from ioncloud.lammps.interpolation import Interpolant
from ioncloud.lammps.table import KEYWORD, Table, Units, bound, require_converged
from ioncloud.results import Array, Results

FEWEST_POINTS, MOST_POINTS = 5, 200
FEWEST_ROWS, MOST_ROWS = 2000, 64000
WALL_DEPTH = 10  # in widths, where the wall is 100 kT high


def _distances(results: Results) -> Array:
    if (results.sphere_counts != 2).any():
        raise ValueError("a pair table needs a scan of two spheres. Use geometry.shape: pair")
    if results.box.any():
        raise ValueError("the energy of a pair in a box includes its images, which LAMMPS would "
                         "count again. Remove geometry.box")
    for column in (results.radii, results.charges):
        if not np.allclose(column, column[0], rtol=1e-9, atol=0, equal_nan=True):
            raise ValueError("the spheres change from point to point. Scan only their distance")
    distances: Array = np.linalg.norm(results.positions[:, 1] - results.positions[:, 0], axis=1)
    require_converged(results, [f"at {distance:g} nm" for distance in distances])
    return distances


def _alike(results: Results) -> bool:
    """Whether the two spheres are of one kind. Charges that vary must agree within their bars."""
    charges = results.quantities.get("surface_charge")
    if charges and (abs(np.diff(charges.value))[:, 0]
                    > 3 * charges.error.sum(axis=1) + 1e-9 * abs(charges.value[:, 0])).any():
        return False
    return all(np.array_equal(column[0, 0], column[0, 1], equal_nan=True)
               for column in (results.radii, results.charges))


def _sample(energy: Interpolant, ends: Array, count: int) -> tuple[Array, Array, Array, Array]:
    """Rows evenly spaced in r^2, as LAMMPS keeps them: r, and the energy and its slope. Then the r
    halfway between rows, and the error there of LAMMPS's straight lines in r^2."""
    r = np.sqrt(np.linspace(ends[0] ** 2, ends[1] ** 2, 2 * count - 1))
    exact = energy(r[:, None])
    scale = np.array([np.ones_like(r), r])  # it interpolates the force over r
    kept = (exact / scale)[:, ::2]
    halfway = (kept[:, 1:] + kept[:, :-1]) / 2 * scale[:, 1::2]
    return r[::2], exact[:, ::2], r[1::2], abs(halfway - exact[:, 1::2])


def _wall(rows: Array, width: float) -> Array:
    """Rows of r, energy and slope that go before those from contact, at the same spacing. They
    continue the energy in a straight line, and add (overlap / width)^2."""
    contact, value, slope = rows[0]
    step = (rows[-1, 0] ** 2 - contact**2) / (len(rows) - 1)
    count = (contact**2 - (contact - WALL_DEPTH * width) ** 2) // step
    r = np.sqrt(contact**2 - step * np.arange(count, 0, -1))
    overlap = (contact - r) / width
    return np.column_stack([r, value + slope * (r - contact) + overlap**2,
                            slope - 2 * overlap / width])


def pair_table(results: Results, name: str, temperature: float | None, wall: float) -> Table:
    """`name` is that of the table's file, and `wall` the wall's width over the contact distance."""
    knots, points = np.unique(_distances(results).round(9), return_index=True)
    if len(knots) < FEWEST_POINTS:
        raise ValueError(f"the scan has {len(knots)} separations, and the error of a table cannot "
                         f"be estimated from under {FEWEST_POINTS}. Use some 20")
    used = np.unique(np.linspace(0, len(knots) - 1, MOST_POINTS).round().astype(int))
    knots, points, solved = knots[used], points[used], results["interaction"]
    energy = Interpolant(knots[:, None], solved.value[points], solved.error[points], results.kappa)

    # By energy or force, and interval of the scan.
    within = np.linspace(knots[:-1], knots[1:], 9)
    errors = energy.error(within.reshape(-1, 1)).reshape(2, *within.shape).max(axis=1)
    count = FEWEST_ROWS
    while True:
        r, (value, slope), halfway, misses = _sample(energy, knots[[0, -1]], count)
        between_rows = np.zeros_like(errors)
        np.maximum.at(between_rows.T, np.searchsorted(knots, halfway) - 1, misses.T)
        if count >= MOST_ROWS or (between_rows.max(axis=1) <= errors.max(axis=1)).all():
            break
        count *= 2
    errors += between_rows

    contact, rows = results.radii[0].sum(), np.column_stack([r, value, slope])
    start = f"It starts at {r[0]:g} nm, and LAMMPS stops if two spheres come closer."
    if wall > 0 and r[0] <= contact * (1 + 1e-6):
        rows = np.vstack([_wall(rows, wall * contact), rows])
        start = f"Spheres that overlap meet a wall of (overlap / {wall * contact:g} nm)^2 kT."
    units = Units.of(contact, temperature)
    notes = [f"    pair_style table linear {len(rows)}",
             f"    pair_coeff 1 {1 if _alike(results) else 2} {name} {KEYWORD}", start,
             f"It ends at {r[-1]:g} nm, where it drops {value[-1]:.2g} kT and "
             f"{-slope[-1]:.2g} kT/nm.",
             "Estimated errors, of solving and interpolating together:",
             f"{'from / nm':>12}{'to / nm':>12}{'energy / kT':>16}{'force / (kT/nm)':>18}",
             *(f"{near:12g}{far:12g}{bound(in_energy):>16}{bound(in_force):>18}"
               for near, far, in_energy, in_force in zip(knots, knots[1:], *errors))]
    rows = rows * [units.nm, units.kT, -units.kT / units.nm]
    extent = f"N {len(rows)} RSQ {rows[0, 0]:.12g} {rows[-1, 0]:.12g}"
    return Table(units, notes, [KEYWORD, extent], rows)
