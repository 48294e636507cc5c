"""The jobs that the benchmark runs."""

from __future__ import annotations

import itertools
import json
import math
import random
from pathlib import Path

from measuring import Job

REFERENCE = Path(__file__).resolve().parents[2] / "tests" / "reference"

TRIPLET: Job = {"electrolyte": {"salt": "40 uM"}, "macroion": {"radius": 50, "charge": -700},
                "geometry": {"shape": "triangle", "separation": 150}, "compute": ["many_body"]}
EXACT = (84.605377, -16.198463)  # its v2 and v3 from high-order finite elements, to 2e-7
SCAN = TRIPLET | {"geometry": {"shape": "triangle", "separation": list(range(110, 401, 10))}}
SCALENE = TRIPLET | {"geometry": {"spheres": [{"position": [0, 0, 0]}, {"position": [130, 0, 0]},
                                              {"position": [40, 155, 0]}]}}
PAIR: Job = {"macroion": {"radius": 50}, "geometry": {"shape": "pair", "separation": 115}}
GAUSSIAN_PAIR = PAIR | {"depletants": {
    "functional": "mean_field", "species": [{"radius": 20, "density": 4e-5}],
    "potential": {"kind": "gaussian", "strength": 2, "width": 25}}}
ROSENFELD_PAIR = PAIR | {"depletants": {
    "functional": "rosenfeld", "species": [{"radius": 10, "packing_fraction": 0.2}]}}
THERMAL_SPREAD = 7  # nm along each axis: about that of a sphere among fixed neighbours


def fcc_corners(cells: int) -> list[tuple[int, ...]]:
    """In halves of the cubic cell."""
    return [corner for corner in itertools.product(range(2 * cells), repeat=3)
            if sum(corner) % 2 == 0]


def thermal_crystal(cells: int) -> Job:
    """Salt-free fcc at a volume fraction of 0.1, with Gaussian displacements."""
    draw, side = random.Random(1), 275.6
    spheres = [{"position": [side * index / 2 + draw.gauss(0, THERMAL_SPREAD) for index in corner]}
               for corner in fcc_corners(cells)]
    return {"electrolyte": {"ensemble": "canonical"}, "macroion": {"radius": 50, "charge": -700},
            "geometry": {"box": cells * side, "spheres": spheres}, "compute": ["forces"],
            "accuracy": {"tolerance": 1e-2}}


def monolayer(side: int) -> Job:
    """A shaken triangular layer in open space, as a microscope would see it, with κa = 3.3."""
    draw = random.Random(1)
    spheres = [{"position": [180 * (i + j % 2 / 2) + draw.gauss(0, THERMAL_SPREAD),
                             156 * j + draw.gauss(0, THERMAL_SPREAD), draw.gauss(0, 3)]}
               for i, j in itertools.product(range(side), repeat=2)]
    return {"electrolyte": {"salt": "400 uM"}, "macroion": {"radius": 50, "charge": -700},
            "geometry": {"spheres": spheres}, "compute": ["forces"],
            "accuracy": {"tolerance": 1e-2}}


def force_curve() -> Job:
    """Regulating silica at κa = 500."""
    return {"electrolyte": {"salt": "10 mM", "pH": 6},
            "macroion": {"radius": 1520, "acid": {"site_density": 0.5, "pK": 5},
                         "permittivity": 3.8},
            "geometry": {"shape": "pair",
                         "gap": {"from": 0.3, "to": 30, "count": 50, "spacing": "log"}},
            "compute": ["forces"]}


def latex_crystal(cells: int) -> Job:
    """Latex at κa = 16 in fcc at a volume fraction of 0.57. Neighbours are 91 nm apart, and each
    sphere is displaced by up to 28 nm along each axis."""
    draw, side = random.Random(1), 500 * (16 * math.pi / 3 / 0.57) ** (1 / 3)
    spheres = [{"position": [side * index / 2 + draw.uniform(-28, 28) for index in corner]}
               for corner in fcc_corners(cells)]
    return {"electrolyte": {"salt": "0.1 mM"},
            "macroion": {"radius": 500, "charge_density": "-2.4 mC/m2", "permittivity": 2.5},
            "geometry": {"box": cells * side, "spheres": spheres}, "compute": ["forces"],
            "accuracy": {"tolerance": 1e-2}}


def latex_shape(shape: str, kappa_radius: float) -> Job:
    """Spheres of 1 µm radius, half a Debye length apart."""
    return {"electrolyte": {"debye_length": 1000 / kappa_radius},
            "macroion": {"radius": 1000, "zeta_potential": "-60 mV", "permittivity": 2.5},
            "geometry": {"shape": shape, "gap": 500 / kappa_radius}, "compute": ["many_body"]}


def reference_points(group: str) -> dict[str, list[Job]]:
    """Each case of a group, as a job for each of its points."""
    cases = {}
    for case in json.loads((REFERENCE / f"{group}.json").read_text()):
        geometry = case["run"]["geometry"]
        separations = geometry.get("separation", [])
        points = [geometry | {"separation": one}
                  for one in (separations if isinstance(separations, list) else [separations])]
        cases[case["name"]] = [case["run"] | {"geometry": point} for point in points or [geometry]]
    return cases
