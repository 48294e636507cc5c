"""What all pictures share: colours, labels and saving."""

from __future__ import annotations

import os
import re
import textwrap
from pathlib import Path

import numpy as np
from matplotlib.axis import Axis
from matplotlib.figure import Figure
from matplotlib.ticker import NullFormatter

# Okabe and Ito's, and last Tol's wine, which stay apart under the common colour blindnesses.
BLACK, VERMILION, GREY = "#000000", "#D55E00", "#777777"
COLOURS = ["#0072B2", "#E69F00", "#009E73", "#CC79A7", "#56B4E9", VERMILION, "#882255"]
MARKERS = "osD^v<>"
DASHES = ["--", "-.", ":", (0, (6, 1.5, 1, 1.5, 1, 1.5)), (0, (8, 2)), (0, (2, 2)),
          (0, (4, 1, 4, 3))]


def new_figure(width: float, height: float, title: str = "") -> Figure:
    """Sizes are in inches. The title is the user's, so no part of it is read as mathematics."""
    figure = Figure(figsize=(width, height), dpi=130, layout="constrained")
    figure.get_layout_engine().set(w_pad=0.1, h_pad=0.08)
    if title:
        figure.suptitle(textwrap.fill(title, int(10 * width), max_lines=3), parse_math=False,
                        usetex=False)
    return figure


def typeset(unit: str) -> str:
    """With raised powers, and the signs for micro and ångström."""
    raised = str.maketrans("-123", "⁻¹²³")
    unit = re.sub(r"(?:\^|(?<=m))(-?\d)", lambda power: power[1].translate(raised), unit)
    return re.sub(r"\bu(?=[mN])", "µ", "Å" if unit == "A" else unit)


def with_unit(name: str, unit: str) -> str:
    """The label of an axis."""
    return f"{name} ({typeset(unit)})" if unit else name


def fill_decades(axis: Axis, low: float, high: float) -> None:
    """Labels a short logarithmic axis at 2 and 5 too. Its ends may both be negative."""
    if low * high <= 0 or abs(np.log10(high / low)) > 2.5:
        return
    decades = 10.0 ** (np.floor(np.log10(abs(low))) + np.arange(-3, 4))
    ticks = np.sign(low) * np.outer(decades, [1, 2, 5]).ravel()
    ticks = ticks[(low <= ticks) & (ticks <= high)]
    form = ".0e" if abs(np.log10(abs(low * high))) > 6 else "g"
    axis.set_ticks(ticks, [f"{tick:{form}}".replace("e-0", "e-").replace("-", "−")
                           for tick in ticks])
    axis.set_minor_formatter(NullFormatter())


def save(figure: Figure, path: Path) -> Path:
    """In the format of the extension. An earlier picture stays until the new one is whole."""
    formats = figure.canvas.get_supported_filetypes()
    extension = path.suffix[1:].lower()
    if extension not in formats:
        raise ValueError(f"{path}: end the name in .png, .pdf or .svg, to say which format it has")
    path.parent.mkdir(parents=True, exist_ok=True)
    partial = path.with_name(f".{path.name}.{os.getpid()}")
    try:
        figure.savefig(partial, format=extension)
        partial.replace(path)
    finally:
        partial.unlink(missing_ok=True)
    return path
