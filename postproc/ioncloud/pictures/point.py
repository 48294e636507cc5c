"""Draws a run of one point, which has no curves: its numbers, bars to compare them, its forces."""

from __future__ import annotations

import numpy as np
from matplotlib.axes import Axes
from matplotlib.patches import Circle
from matplotlib.ticker import MaxNLocator

from ioncloud.pictures.chart import curve_styles
from ioncloud.pictures.panels import FULL, Panel
from ioncloud.pictures.style import BLACK, COLOURS, GREY, typeset, with_unit
from ioncloud.pictures.units import display_unit, displayed
from ioncloud.results import Quantity, Results

MOST_ARROWS = 8  # More spheres hide one another.


def _number(quantity: Quantity) -> str:
    """To the second digit of the error, which is rounded up, and with ten digits at most."""
    value, error = quantity.value[0], quantity.error[0]
    if not error > 0:
        return "failed" if np.isnan(value) else f"{value:.6g}"
    error = max(error, 1e-8 * abs(value))
    last = np.floor(np.log10(error)) - 1
    digits = max(np.floor(np.log10(abs(value) or error)) - last + 1, 1)
    parts = f"{value:#.{digits:.0f}g}", f"{np.ceil(error / 10 ** last) * 10 ** last:#.2g}"
    return " ± ".join(part.replace(".e", "e").rstrip(".") for part in parts)


def _named_curves(panels: list[Panel]) -> dict[str, Quantity]:
    return {panel.name if label == FULL else f"{panel.name}: {label}": curve
            for panel in panels for label, curve in panel.curves.items()}


def draw_numbers(axes: Axes, panels: list[Panel]) -> None:
    rows = [(with_unit(name, curve.unit), _number(curve))
            for name, curve in _named_curves(panels).items()]
    height = min(0.08 * len(rows), 1)
    table = axes.table(rows, colWidths=[0.6, 0.4], cellLoc="left", edges="horizontal",
                       bbox=(0, (1 - height) / 2, 1, height))
    for cell in table.get_celld().values():
        cell.set_edgecolor("lightgrey")
        cell.PAD = 0.02
    axes.set_axis_off()


def worth_bars(panels: list[Panel]) -> list[Panel]:
    """Each quantity that has theories, or else the energies if there are several."""
    energies = _named_curves([panel for panel in panels if panel.unit == "kT"])
    return ([panel for panel in panels if panel.theories]
            or [Panel("energy", energies)] * (len(energies) > 1))


def draw_bars(axes: Axes, panel: Panel) -> None:
    """A theory's label has its value and its residual."""
    styles, everything = curve_styles(panel), panel.curves | panel.theories
    full = next(iter(panel.curves.values()))
    names = []
    for row, (label, curve) in enumerate(everything.items()):
        axes.barh(row, curve.value[0], 0.6, xerr=curve.error[0] or None, capsize=3,
                  color=styles[label]["color"] if label in panel.theories else GREY)
        names.append(f"{label}\n{_number(curve)}" if panel.theories else label)
        if label in panel.theories and abs(full.value[0]) > full.error[0]:
            names[-1] += f" ({100 * (curve.value[0] / full.value[0] - 1):+.3g}%)"
    axes.set_yticks(range(len(names)), names, fontsize="small")
    axes.invert_yaxis()
    axes.axvline(0, color=BLACK, linewidth=0.8)
    axes.set_xlabel(with_unit(panel.name, panel.unit))


def _draw_arrows(axes: Axes, results: Results) -> None:
    """Seen along the axis in which the cluster is thinnest. The longest arrow is a radius long."""
    length, size = display_unit(results, "nm")
    centres, radii = results.positions[0] / size, results.radii[0] / size
    forces = displayed(results, results["forces"])
    hidden = 2 - int(np.ptp(centres, axis=0)[::-1].argmin())
    seen = [axis for axis in range(3) if axis != hidden]
    for index, (centre, radius) in enumerate(zip(centres[:, seen], radii)):
        axes.add_patch(Circle(centre, radius, facecolor=GREY, edgecolor=BLACK, alpha=0.3))
        axes.annotate(str(index), centre, (4, 6), textcoords="offset points")
    vectors = forces.value[0][:, seen]
    sizes = np.linalg.norm(vectors, axis=1)
    if (clear := sizes > forces.error[0]).any():
        axes.quiver(*centres[clear][:, seen].T, *vectors[clear].T, color=COLOURS[0], angles="xy",
                    scale_units="xy", scale=sizes.max() / (0.9 * radii.max()), zorder=3)
    axes.set_title(f"forces: the longest arrow is {sizes.max():.3g} {typeset(forces.unit)}"
                   if clear.any() else "forces: zero in this plane, within their errors",
                   fontsize="medium")
    axes.set_aspect("equal", "datalim")
    axes.autoscale()
    axes.set(xlabel=with_unit("xyz"[seen[0]], length), ylabel=with_unit("xyz"[seen[1]], length))


def draw_forces(axes: Axes, results: Results) -> None:
    """Arrows on a few spheres, or a histogram for many."""
    forces = displayed(results, results["forces"])
    if results.radii.shape[1] <= MOST_ARROWS:
        _draw_arrows(axes, results)
        return
    sizes = np.linalg.norm(forces.value[0], axis=1)
    axes.hist(sizes, "sturges", (0, max(sizes.max(), forces.error.max())), color=COLOURS[0],
              edgecolor="white")
    axes.yaxis.set_major_locator(MaxNLocator(integer=True))
    axes.set(xlabel=with_unit("size of the force", forces.unit), ylabel="spheres")
