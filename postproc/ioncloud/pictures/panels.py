"""Chooses what to plot from a run's results. It draws nothing."""

from __future__ import annotations

from dataclasses import dataclass, field

import numpy as np

from ioncloud.pictures.theories import force_theories, pair_theories, theories_of
from ioncloud.results import Array, Quantity, Results

FULL = "full solution"
MOST_CURVES = 6  # of one panel, beyond which neither the colours nor the legend can be read


@dataclass(frozen=True)
class Panel:
    """Curves in one unit, by their labels. The theories are compared with the first curve."""

    name: str
    curves: dict[str, Quantity]
    theories: dict[str, Quantity] = field(default_factory=dict)

    @property
    def unit(self) -> str:
        return next(iter((self.curves | self.theories).values())).unit


def abscissa(results: Results) -> Quantity:
    """What the scan varies, named by its meaning."""
    none = np.zeros(len(results.converged))
    if np.isfinite(results.gap).any():
        return Quantity(results.gap, none, "nm", "gap")
    if np.isfinite(results.separation).all():
        return Quantity(results.separation, none, "nm", "separation")
    if np.isfinite(results.volume_fraction).all():
        return Quantity(results.volume_fraction, none, "", "volume fraction")
    return Quantity(np.arange(len(none), dtype=float), none, "", "frame")


def _distinct(curves: dict[str, Quantity]) -> dict[str, Quantity]:
    """Congruent terms and equivalent spheres repeat a curve, so only the first is kept."""
    labels: dict[bytes, str] = {}
    for label, curve in curves.items():
        labels.setdefault((curve.value.astype(np.float32) + 0).tobytes(), label)
    return {label: curves[label] for label in labels.values()}


def _panel_of_largest(name: str, curves: dict[str, Quantity]) -> Panel:
    curves = _distinct(curves)
    sizes = {label: float(np.abs(np.nan_to_num(curve.value)).max())
             for label, curve in curves.items()}
    largest = sorted(curves, key=lambda label: -sizes[label])[:MOST_CURVES]
    return Panel(name if len(largest) == len(curves) else
                 f"{name}, largest {len(largest)} of {len(curves)}",
                 {label: curve for label, curve in curves.items() if label in largest})


def _term_panels(results: Results, order: int) -> list[Panel]:
    """The theories are for the first term, so it has a panel of its own if others differ."""
    name, shifted = f"v{order}", bool(results.relative_terms)
    terms = _distinct({f"spheres {', '.join(map(str, spheres))}": term
                       for spheres, term in results.terms.items() if len(spheres) == order})
    theories = pair_theories(results) if order == 2 and not shifted else theories_of(results, name)
    label, first = next(iter(terms.items()))
    if len(terms) == 1:
        return [Panel(name, {FULL: first}, theories)]
    trial = [Panel(f"{name}: {label}", {FULL: first}, theories)] if theories else []
    return [*trial, _panel_of_largest(name, terms)]


def _shifted_panels(results: Results) -> list[Panel]:
    """Of a scan in a box, once it has ended."""
    energy = results.quantities.get("relative_energy")
    if energy is None or np.isnan(energy.value).all():
        return []
    shift, theories = "less that at the largest separation", pair_theories(results)
    if results.radii.shape[1] == 2:
        return [Panel(f"energy {shift}", {FULL: energy}, theories)]
    panels = [Panel(f"energy {shift}", {FULL: energy})]
    if results.relative_terms and theories:
        panels.append(Panel(f"v2 {shift}", {FULL: results.relative_terms[0, 1]}, theories))
    return panels


def _scalar_panel(results: Results, name: str) -> Panel:
    return Panel(name.replace("_", " "), {FULL: results[name]}, theories_of(results, name))


def _energies(results: Results) -> list[Panel]:
    """The terms, and then the most telling total unless it repeats one."""
    terms = [panel for order in sorted({len(spheres) for spheres in results.terms})
             for panel in _term_panels(results, order)]
    spheres = results.radii.shape[1]
    if shifted := _shifted_panels(results):
        return terms + shifted
    if spheres == 1 or "interaction" not in results.quantities:
        return [_scalar_panel(results, "free_energy")]
    if spheres == 2:
        return terms or [Panel("v2", {FULL: results["interaction"]}, pair_theories(results))]
    return [*terms, _scalar_panel(results, "interaction")]


def _rms(values: Array) -> Array:
    """Over the spheres that a frame has; NaN for a point that failed."""
    counts = np.isfinite(values).sum(axis=1)
    return np.array(np.sqrt(np.nansum(values ** 2, axis=1) / np.where(counts, counts, np.nan)))


def _forces(results: Results) -> Panel:
    forces = results["forces"]
    if np.isfinite(results.separation).all():
        outward = results.positions[:, 0] - results.positions.mean(axis=1)
        along = (forces.value[:, 0] * outward).sum(axis=1) / np.linalg.norm(outward, axis=1)
        return Panel("outward force on sphere 0",
                     {FULL: Quantity(along, forces.error[:, 0], forces.unit)},
                     force_theories(results))
    sizes = np.linalg.norm(forces.value, axis=2)
    return Panel("force", {
        "root mean square": Quantity(_rms(sizes), _rms(forces.error), forces.unit),
        "largest": Quantity(np.fmax.reduce(sizes, axis=1), np.fmax.reduce(forces.error, axis=1),
                            forces.unit)})


def _by_sphere(quantity: Quantity) -> dict[str, Quantity]:
    return {f"sphere {i}": Quantity(value, error, quantity.unit)
            for i, (value, error) in enumerate(zip(quantity.value.T, quantity.error.T))}


def choose_panels(results: Results) -> list[Panel]:
    """Those whose abscissa is the scan's."""
    panels = _energies(results)
    if "forces" in results.quantities:
        panels.append(_forces(results))
    panels += [_scalar_panel(results, name) for name in results.quantities
               if name in ("pressure", "renormalised_charge", "free_volume_fraction")]
    panels += [_panel_of_largest(name.replace("_", " "), _by_sphere(results[name]))
               for name in results.quantities if name in ("surface_charge", "surface_potential")]
    return panels
