"""Time and memory of whole processes on one core, against APBS in the same run."""

from __future__ import annotations

import itertools
import json
import os
import random
import statistics
import subprocess
import sys
import tempfile
import time
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import apbs

TRIPLET = {"electrolyte": {"salt": "40 uM"}, "macroion": {"radius": 50, "charge": -700},
           "geometry": {"shape": "triangle", "separation": 150}, "compute": ["many_body"]}
EXACT = (84.605377, -16.198463)  # v2 and v3 from high-order finite elements
LEAST_SPEEDUP, MOST_MEGABYTES, MOST_SURFACE_MEGABYTES = 15, 200, 1000
SURFACE_CASES = Path(__file__).resolve().parents[2] / "tests" / "reference" / "surface.json"


@dataclass(frozen=True)
class Measurement:
    seconds: float
    megabytes: float
    output: str


def measure(command: list[str], directory: Path) -> Measurement:
    start = time.perf_counter()
    process = subprocess.run(["/usr/bin/time", "-f", "%M", "-o", "peak", *command], cwd=directory,
                             stdout=subprocess.PIPE, stderr=subprocess.DEVNULL, text=True,
                             check=True, env=os.environ | {"OMP_NUM_THREADS": "1"})
    seconds = time.perf_counter() - start
    return Measurement(seconds, int((directory / "peak").read_text()) * 1024 / 1e6, process.stdout)


def measure_ioncloud(program: str, job: object, directory: Path, repeats: int = 1) -> Measurement:
    """The median time and the largest memory of several runs."""
    (directory / "run.yaml").write_text(json.dumps(job))
    runs = [measure([program, "run", "run.yaml", "--json", "--force"], directory)
            for _ in range(repeats)]
    return Measurement(statistics.median(run.seconds for run in runs),
                       max(run.megabytes for run in runs), runs[0].output)


def report(name: str, run: Measurement, terms: tuple[float, float]) -> None:
    errors = "".join(f"{abs(value / exact - 1):14.1e}" for value, exact in zip(terms, EXACT))
    print(f"{name:18}{run.seconds:9.2f}{run.megabytes:9.0f}{errors}", flush=True)


def verdict(target: str, met: bool) -> bool:
    print(f"The target, {target}, is {'met' if met else 'MISSED'}.", flush=True)
    return met


def triplet(program: str, directory: Path, baseline: Measurement) -> bool:
    print("Equilateral triplet: a = 50 nm, Q = -700, side 150 nm, 40 uM salt\n")
    print(f"{'':18}{'seconds':>9}{'MB':>9}{'error of v2':>14}{'error of v3':>14}")
    ours = measure_ioncloud(program, TRIPLET, directory, repeats=5)
    terms = json.loads(ours.output)["points"][0]["terms"]
    report("ioncloud", ours, (terms[0]["value"], terms[-1]["value"]))
    report(f"APBS, {apbs.NODES}^3 nodes", baseline, apbs.read_terms(baseline.output))
    speedup = baseline.seconds / ours.seconds
    print(f"\nioncloud is {speedup:.0f} times faster.")
    return verdict(f"at least {LEAST_SPEEDUP} times in under {MOST_MEGABYTES} MB",
                   speedup >= LEAST_SPEEDUP and ours.megabytes < MOST_MEGABYTES)


def surfaces(program: str, directory: Path, baseline: Measurement) -> bool:
    print("\nClose gaps, real surfaces and five digits: the costliest point of each case\n")
    print(f"{'':38}{'seconds':>9}{'MB':>9}{'over APBS':>11}")
    met = True
    for case in json.loads(SURFACE_CASES.read_text()):
        geometry = case["run"]["geometry"]
        points = [geometry | {"separation": one} for one in geometry.get("separation", [])]
        runs = [measure_ioncloud(program, case["run"] | {"geometry": point}, directory)
                for point in points or [geometry]]
        seconds, megabytes = max(run.seconds for run in runs), max(run.megabytes for run in runs)
        print(f"{case['name']:38}{seconds:9.2f}{megabytes:9.0f}{seconds / baseline.seconds:11.3f}",
              flush=True)
        met = met and seconds < baseline.seconds and megabytes < MOST_SURFACE_MEGABYTES
    return verdict(f"less time than APBS in under {MOST_SURFACE_MEGABYTES} MB", met)


def shaken_crystal(cells: int, **keys: Any) -> dict[str, Any]:
    """Salt-free fcc at a volume fraction of 0.1, with each sphere moved by up to 10 nm an axis."""
    draw, side = random.Random(1), 275.6
    corners = [corner for corner in itertools.product(range(2 * cells), repeat=3)
               if sum(corner) % 2 == 0]
    return {"electrolyte": {"ensemble": "canonical"}, "accuracy": {"tolerance": 0.3},
            "macroion": {"radius": 50, "charge": -700}, "mesh": "coarse",
            "geometry": {"box": cells * side, "spheres": [
                {"position": [side * index / 2 + draw.uniform(-10, 10) for index in corner]}
                for corner in corners]}} | keys


def scaling(program: str, directory: Path) -> None:
    print("\nA shaken crystal on a fixed mesh: seconds and MB for each sphere\n")
    print(f"{'':20}{'32 spheres':>16}{'108 spheres':>16}")
    dielectric = {"radius": 50, "charge": -700, "permittivity_ratio": 0.032}
    kinds: dict[str, dict[str, Any]] = {
        "energy": {}, "with forces": {"compute": ["forces"]},
        "and as dielectrics": {"compute": ["forces"], "macroion": dielectric}}
    for name, keys in kinds.items():
        runs = {4 * cells**3: measure_ioncloud(program, shaken_crystal(cells, **keys), directory)
                for cells in (2, 3)}
        print(f"{name:20}" + "".join(f"{run.seconds / count:10.3f}{run.megabytes / count:6.1f}"
                                     for count, run in runs.items()), flush=True)


def main(program: str) -> int:
    os.sched_setaffinity(0, {min(os.sched_getaffinity(0))})
    with tempfile.TemporaryDirectory() as scratch:
        directory = Path(scratch)
        baseline = measure(apbs.write_job(directory), directory)
        met = [target(program, directory, baseline) for target in (triplet, surfaces)]
        scaling(program, directory)
    return 0 if all(met) else 1


if __name__ == "__main__":
    sys.exit(main(sys.argv[1]))
