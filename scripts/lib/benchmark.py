"""Time and memory of whole processes on one core, against APBS in the same run."""

from __future__ import annotations

import json
import os
import statistics
import subprocess
import sys
import tempfile
import time
from dataclasses import dataclass
from pathlib import Path

import apbs

TRIPLET = {"electrolyte": {"salt": "40 uM"}, "macroion": {"radius": 50, "charge": -700},
           "geometry": {"shape": "triangle", "separation": 150}, "compute": ["many_body"]}
EXACT = (84.605377, -16.198463)  # v2 and v3 from high-order finite elements
LEAST_SPEEDUP, MOST_MEGABYTES, REPEATS = 15, 200, 5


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


def measure_ioncloud(program: str, job: object, directory: Path) -> Measurement:
    """The median time and the largest memory of several runs."""
    (directory / "run.yaml").write_text(json.dumps(job))
    runs = [measure([program, "run", "run.yaml", "--json", "--force"], directory)
            for _ in range(REPEATS)]
    return Measurement(statistics.median(run.seconds for run in runs),
                       max(run.megabytes for run in runs), runs[0].output)


def report(name: str, run: Measurement, terms: tuple[float, float]) -> None:
    errors = "".join(f"{abs(value / exact - 1):14.1e}" for value, exact in zip(terms, EXACT))
    print(f"{name:18}{run.seconds:9.2f}{run.megabytes:9.0f}{errors}", flush=True)


def main(program: str) -> int:
    os.sched_setaffinity(0, {min(os.sched_getaffinity(0))})
    print("Equilateral triplet: a = 50 nm, Q = -700, side 150 nm, 40 uM salt\n")
    print(f"{'':18}{'seconds':>9}{'MB':>9}{'error of v2':>14}{'error of v3':>14}")
    with tempfile.TemporaryDirectory() as scratch:
        ours = measure_ioncloud(program, TRIPLET, Path(scratch))
        terms = json.loads(ours.output)["points"][0]["terms"]
        report("ioncloud", ours, (terms[0]["value"], terms[-1]["value"]))
        theirs = measure(apbs.write_job(Path(scratch)), Path(scratch))
        report(f"APBS, {apbs.NODES}^3 nodes", theirs, apbs.read_terms(theirs.output))
    speedup = theirs.seconds / ours.seconds
    met = speedup >= LEAST_SPEEDUP and ours.megabytes < MOST_MEGABYTES
    print(f"\nioncloud is {speedup:.0f} times faster. The target, at least {LEAST_SPEEDUP} times "
          f"in under {MOST_MEGABYTES} MB, is {'met' if met else 'MISSED'}.")
    return 0 if met else 1


if __name__ == "__main__":
    sys.exit(main(sys.argv[1]))
