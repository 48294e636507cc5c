"""The time of a latex pair and of a triplet against κa."""

from __future__ import annotations

from pathlib import Path

from jobs import latex_shape
from matplotlib.figure import Figure
from measuring import Bench

KAPPA_RADII = (0.3, 1, 2, 3.3, 5, 7, 10, 20, 33, 100, 300, 1000)


def draw(bench: Bench, path: Path) -> None:
    figure = Figure(figsize=(6.4, 4.2), dpi=110, layout="constrained")
    axes = figure.subplots()
    for shape, label, style, colour in (("triangle", "triplet: $v_2$ and $v_3$", "s-", "#D55E00"),
                                        ("pair", "pair: $v_2$", "o-", "#0072B2")):
        runs = [bench.run(latex_shape(shape, size), repeats=3) for size in KAPPA_RADII]
        for size, run in zip(KAPPA_RADII, runs):
            print(f"{shape:10}κa = {size:<8g}{run.seconds:7.2f} s{run.megabytes:6.0f} MB   "
                  f"{run.points[0]['scheme']}", flush=True)
        axes.loglog(KAPPA_RADII, [run.seconds for run in runs], style, color=colour, label=label)
    axes.axhline(bench.baseline.seconds, color="grey", linestyle="--",
                 label="APBS: one triplet at κa = 1")
    axes.set(xlabel="κa", ylabel="time of the whole process on one core (s)",
             title="Latex spheres half a Debye length apart")
    axes.grid(alpha=0.3)
    axes.legend(loc="upper right", bbox_to_anchor=(1, 0.92))
    figure.savefig(path)
    print(f"The plot is {path}")
