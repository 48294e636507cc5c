"""Draws a panel: curves with their error bars, theories, and the theories' residuals."""

from __future__ import annotations

import textwrap
from itertools import cycle
from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.ticker import MaxNLocator
from numpy.typing import NDArray

from ioncloud.pictures.panels import Panel
from ioncloud.pictures.style import (BLACK, COLOURS, DASHES, GREY, MARKERS, VERMILION, fill_decades,
                                     with_unit)
from ioncloud.pictures.theories import style_numbers
from ioncloud.results import Array, Quantity

LOGARITHMIC_SPAN = 50  # an axis is logarithmic if its values have one sign and this ratio
MOST_MARKERS = 60
MISSED = {"marker": "x", "color": VERMILION, "markersize": 10, "markeredgewidth": 2, "zorder": 5,
          "linestyle": "none", "label": "missed the tolerance"}


def _scale(values: Array, errors: Array | float = 0) -> dict[str, Any]:
    known = np.isfinite(values)
    sizes = np.abs(values[known])
    if (len(sizes) < 2 or sizes.max() <= LOGARITHMIC_SPAN * sizes.min()
            or (np.abs(values) <= errors).any() or np.ptp(np.sign(values[known])) > 0):
        return {"value": "linear"}
    if values[known][0] > 0:
        return {"value": "log"}
    return {"value": "symlog", "linthresh": sizes.min() / 100}


def _suits_logarithmic_axis(x: Quantity) -> bool:
    """It spans a decade. Distances must also be spread more evenly on such an axis."""
    if not 0 < 10 * x.value.min() <= x.value.max():
        return False
    if x.meaning not in ("gap", "separation"):
        return x.meaning == "volume fraction"
    widest_linear, widest_logarithmic = (np.diff(places).max() / np.ptp(places) for places in
                                         (np.sort(x.value), np.sort(np.log(x.value))))
    return bool(widest_logarithmic < widest_linear)


def curve_styles(panel: Panel) -> dict[str, dict[str, Any]]:
    """Beside theories the full solution is black. Every curve differs by more than its colour."""
    styles: dict[str, dict[str, Any]] = {}
    colours = cycle([BLACK] if panel.theories else COLOURS)
    for label, marker in zip(panel.curves, cycle(MARKERS)):
        styles[label] = {"color": next(colours), "marker": marker, "linewidth": 1, "zorder": 3,
                         "markersize": 4}
    for label, number in style_numbers(list(panel.theories)).items():
        styles[label] = {"color": COLOURS[number % len(COLOURS)], "linewidth": 1.8,
                         "linestyle": DASHES[number % len(DASHES)]}
    return styles


def _draw_curve(axes: Axes, x: Array, curve: Quantity, **style: Any) -> None:
    """The error bars of many points merge into a band."""
    order = np.argsort(x, kind="stable")
    x, value, error = x[order], curve.value[order], curve.error[order]
    if np.isfinite(value).sum() == 1:
        style.setdefault("marker", "o")
    if len(x) > MOST_MARKERS:
        axes.plot(x, value, **style | {"marker": ""})
        axes.fill_between(x, value - error, value + error, color=style["color"], alpha=0.3,
                          linewidth=0)
    else:
        axes.errorbar(x, value, error if (error > 0).any() else None, capsize=2, elinewidth=1,
                      **style)


def _legend(axes: Axes, panel: Panel) -> None:
    """A long one goes above the curves, since it would hide them."""
    entries = dict(zip(*reversed(axes.get_legend_handles_labels())))
    labels = [*panel.curves, *panel.theories]
    labels += [label for label in entries if label not in labels]
    above = {"loc": "lower center", "bbox_to_anchor": (0.5, 1), "ncol": 2, "frameon": False}
    if len(labels) > 1:
        axes.legend([entries[label] for label in labels], labels, fontsize="small",
                    handlelength=2.8, **(above if len(labels) > 3 else {}))


def draw_scan(axes: Axes, panel: Panel, x: Quantity, converged: NDArray[np.bool_]) -> None:
    """The quantity `x` is named by its meaning."""
    styles, everything = curve_styles(panel), panel.curves | panel.theories
    for label, curve in everything.items():
        _draw_curve(axes, x.value, curve, label=label, **styles[label])
    for curve in panel.curves.values():
        solved = np.isfinite(curve.value)
        if (missed := solved & ~converged).any():
            axes.plot(x.value[missed], curve.value[missed], **MISSED)
        for place in x.value[~solved & ~converged]:
            axes.axvline(place, color=VERMILION, linestyle=":", label="failed")
    axes.set_yscale(**_scale(np.concatenate([curve.value for curve in everything.values()]),
                             np.concatenate([curve.error for curve in everything.values()])))
    if axes.get_yscale() != "linear":
        fill_decades(axes.yaxis, *axes.get_ylim())
    if x.meaning == "frame":
        axes.xaxis.set_major_locator(MaxNLocator(integer=True))
        axes.set_xlim(-0.5, len(x.value) - 0.5)
    elif _suits_logarithmic_axis(x):
        axes.set_xscale("log")
        fill_decades(axes.xaxis, *axes.get_xlim())
    axes.set(xlabel=with_unit(x.meaning, x.unit),
             ylabel=textwrap.fill(with_unit(panel.name, panel.unit), 32))
    axes.grid(alpha=0.25)
    _legend(axes, panel)


def draw_residuals(axes: Axes, panel: Panel, x: Quantity) -> None:
    """In per cent of the full solution, wherever that stands clear of its error bar."""
    styles, full = curve_styles(panel), next(iter(panel.curves.values()))
    size = np.where(np.abs(full.value) > full.error, full.value, np.nan)
    some_are_close = False
    for label, theory in panel.theories.items():
        ratio = theory.value / size
        some_are_close |= bool((np.abs(ratio - 1) < 0.1).any())
        error = (theory.error + np.abs(ratio) * full.error) / np.abs(size)
        _draw_curve(axes, x.value, Quantity(100 * (ratio - 1), 100 * error, "%"), label=label,
                    **styles[label])
    axes.axhspan(-10, 10, color=GREY, alpha=0.15, linewidth=0)
    axes.axhline(0, color=BLACK, linewidth=0.8)
    axes.grid(alpha=0.25)
    if np.abs(axes.get_ylim()).max() > (100 if some_are_close else 1000):
        axes.set_yscale("symlog", linthresh=10)
        axes.set_ylim(np.multiply(axes.get_ylim(), 1.8))
        axes.yaxis.set_major_formatter(lambda tick, _: f"{tick:g}".replace("-", "−"))
    axes.set(xlabel=with_unit(x.meaning, x.unit), ylabel="theory / full\n− 1 (%)")
