"""Ratios of time and memory, all measured in one run. It fails if one misses its target."""

from __future__ import annotations

import argparse
import os
import sys
import tempfile
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from pathlib import Path

import accuracy_curve
import apbs
import jobs
import screening_curve
from measuring import Bench, Job, Measurement, typical


@dataclass(frozen=True)
class Target:
    name: str
    value: float
    least: float = 0
    most: float = float("inf")

    @property
    def met(self) -> bool:
        return self.least <= self.value <= self.most

    def __str__(self) -> str:
        bound = (f"at least {self.least:g}" if self.most == float("inf")
                 else f"{self.least:g} to {self.most:g}" if self.least
                 else f"at most {self.most:g}")
        return f"{self.name:58}{self.value:9.3g}   {bound:20}{'met' if self.met else 'MISSED'}"


def report(name: str, run: Measurement, more: str = "") -> Measurement:
    print(f"{name:44}{run.seconds:9.2f} s{run.megabytes:8.0f} MB   {more}".rstrip(), flush=True)
    return run


def errors(terms: tuple[float, float]) -> str:
    return "errors of v2 and v3: " + ", ".join(f"{abs(value / exact - 1):.1e}"
                                               for value, exact in zip(terms, jobs.EXACT))


def on_one_rank_and_two(bench: Bench, name: str, job: Job,
                        repeats: int) -> tuple[Measurement, list[Target]]:
    """The two take turns, so that a drift in the machine's speed affects them alike."""
    if len(os.sched_getaffinity(0)) < 2:
        print("There is one core, so two ranks are not measured.")
        return report(name, bench.run(job, repeats)), []
    pairs = [(bench.run(job), bench.run(job, ranks=2)) for _ in range(repeats)]
    one = report(name, typical([pair[0] for pair in pairs]))
    two = report(f"{name}, two ranks", typical([pair[1] for pair in pairs]), "in the larger rank")
    return one, [Target(f"{name}: speed on two ranks over one", one.seconds / two.seconds,
                        least=1.6)]


def triplets(bench: Bench) -> Iterator[Target]:
    """Triplets against APBS"""
    baseline = bench.baseline
    report(f"APBS, {apbs.NODES}^3 nodes", baseline, errors(apbs.read_terms(baseline.output)))
    run = bench.run(jobs.TRIPLET, repeats=9)
    terms = run.points[0]["terms"]
    report("Equilateral", run, errors((terms[0]["value"], terms[-1]["value"])))
    yield Target("Equilateral: times faster than APBS", baseline.seconds / run.seconds, least=50)
    yield Target("Equilateral: MB", run.megabytes, most=200)
    run = report("Scalene", bench.run(jobs.SCALENE, repeats=9))
    yield Target("Scalene: times faster", baseline.seconds / run.seconds, least=20)
    run, speedup = on_one_rank_and_two(bench, "Scan of 30 sides", jobs.SCAN, repeats=7)
    yield Target("Scan: times faster for each point",
                 baseline.seconds * len(run.points) / run.seconds, least=200)
    yield from speedup


def accuracy(bench: Bench) -> Iterator[Target]:
    """Error against time"""
    accuracy_curve.draw(bench, bench.build / "error-against-time.png")
    yield from ()


def costliest_point(bench: Bench, name: str, points: list[Job]) -> Measurement:
    runs = [bench.run(point) for point in points]
    return report(name, Measurement(max(run.seconds for run in runs),
                                    max(run.megabytes for run in runs), ""))


def surfaces(bench: Bench) -> Iterator[Target]:
    """Close gaps, real surfaces and five digits: the costliest point of each case"""
    runs = [costliest_point(bench, *case) for case in jobs.reference_points("surface").items()]
    yield Target("Surfaces: time over APBS's",
                 max(run.seconds for run in runs) / bench.baseline.seconds, most=1)
    yield Target("Surfaces: MB", max(run.megabytes for run in runs), most=1000)


def colloids(bench: Bench) -> Iterator[Target]:
    """Real colloids, with thin double layers"""
    apbs_seconds = bench.baseline.seconds
    run = report("50 gaps with forces, regulating, κa = 500", bench.run(jobs.force_curve(), 5))
    yield Target("Force curve: time over APBS's", run.seconds / apbs_seconds, most=1 / 15)
    runs = [report(name.removeprefix("thin_"), bench.run(points[0], repeats=3))
            for name, points in jobs.reference_points("thin").items()
            if len(points[0]["geometry"].get("spheres", [])) == 3]
    yield Target("Thin triplets: the longest time over APBS's",
                 max(run.seconds for run in runs) / apbs_seconds, most=1 / 10)
    run = report("Forces on 500 latex spheres", bench.run(jobs.latex_crystal(5), repeats=3))
    yield Target("Latex box: time over APBS's", run.seconds / apbs_seconds, most=2)
    yield Target("Latex box: MB", run.megabytes, most=2000)


def screening(bench: Bench) -> Iterator[Target]:
    """Time against κa"""
    screening_curve.draw(bench, bench.build / "time-against-screening.png")
    yield from ()


def depletion(bench: Bench) -> Iterator[Target]:
    """A pair of colloids among soft depletants, and among hard spheres"""
    for name, job, most in (("Gaussian", jobs.GAUSSIAN_PAIR, 1),
                            ("Rosenfeld", jobs.ROSENFELD_PAIR, 5)):
        run = report(name, bench.run(job, repeats=3))
        yield Target(f"{name}: time over APBS's", run.seconds / bench.baseline.seconds, most=most)
        yield Target(f"{name}: MB", run.megabytes, most=4000)


def growth(name: str, runs: dict[int, Measurement]) -> Iterator[Target]:
    """How the cost of each sphere changes with their number."""
    for count, run in runs.items():
        print(f"For each of {count}: {run.seconds / count:.4f} s, {run.megabytes / count:.2f} MB "
              f"and {run.points[0]['nodes'] / count:.0f} nodes, at a resolution of "
              f"{run.points[0]['resolution']:.3g}")
    few, many = min(runs), max(runs)
    yield Target(f"{name}: time for each of {many} over that with {few}",
                 runs[many].seconds / many / (runs[few].seconds / few), most=1.5)


def layers(bench: Bench) -> Iterator[Target]:
    """Forces in a monolayer in open space"""
    runs = {side**2: report(f"{side**2} spheres", bench.run(jobs.monolayer(side)))
            for side in (10, 20)}
    yield from growth("Layer", runs)


def boxes(bench: Bench) -> Iterator[Target]:
    """Forces in a thermally displaced fcc crystal"""
    runs = {108: report("108 spheres", bench.run(jobs.thermal_crystal(3), repeats=5))}
    runs[1372], speedup = on_one_rank_and_two(bench, "1372 spheres", jobs.thermal_crystal(7), 1)
    yield from growth("Box", runs)
    yield Target("Box: MB for each sphere", max(run.megabytes / n for n, run in runs.items()),
                 most=5)
    yield Target("Box: memory planned over that used",
                 bench.planned_megabytes(jobs.thermal_crystal(7)) / runs[1372].megabytes, 1, 1.5)
    yield from speedup
    job = jobs.thermal_crystal(2)
    job["macroion"]["permittivity_ratio"] = 0.03
    report("32 dielectric spheres", bench.run(job))


def steps(bench: Bench) -> Iterator[Target]:
    """A step of the calculator for ASE"""
    script = Path(__file__).with_name("steps.py")
    print(bench.measure([sys.executable, "-B", str(script)]).output, end="")
    yield from ()


def kernels(bench: Bench) -> Iterator[Target]:
    """The hot kernels against the machine's limits"""
    print(bench.measure([str(bench.build / "kernels")]).output, end="")
    yield from ()


PARTS: dict[str, Callable[[Bench], Iterator[Target]]] = {
    part.__name__: part
    for part in (triplets, accuracy, surfaces, colloids, screening, depletion, layers, boxes,
                 steps, kernels)}


def main() -> int:
    parser = argparse.ArgumentParser(prog="scripts/benchmark", description=__doc__)
    parser.add_argument("--build", type=Path, required=True, help=argparse.SUPPRESS)
    parser.add_argument("parts", nargs="*", metavar="PART",
                        help=f"any of {', '.join(PARTS)}; all by default")
    arguments = parser.parse_args()
    for name in set(arguments.parts) - set(PARTS):
        parser.error(f"there is no part {name}. The parts are {', '.join(PARTS)}")
    targets: list[Target] = []
    with tempfile.TemporaryDirectory() as scratch:
        bench = Bench(arguments.build, Path(scratch))
        for name in arguments.parts or PARTS:
            print(f"\n{PARTS[name].__doc__}\n", flush=True)
            targets += PARTS[name](bench)
    print("", *targets, sep="\n")
    return 0 if all(target.met for target in targets) else 1


if __name__ == "__main__":
    sys.exit(main())
