"""Runs the built program as a user would, in a scratch directory."""

import json
import os
import subprocess
from pathlib import Path

import numpy as np

ROOT = Path(__file__).resolve().parents[2]
EXECUTABLE = os.environ.get("IONCLOUD", str(ROOT / "build" / "ioncloud"))

PAIR = {"electrolyte": {"salt": "40 uM"}, "macroion": {"radius": 50, "charge": -700},
        "geometry": {"shape": "pair", "separation": 150}}
TRIPLET = PAIR | {"geometry": {"shape": "triangle", "separation": 150}, "compute": ["many_body"]}


class Program:
    def __init__(self, directory):
        self.directory = directory
        self.output = directory / "out"

    def call(self, *arguments, ranks=1, **options):
        launcher = [os.environ.get("MPIEXEC", "mpiexec"), "-n", str(ranks)] * (ranks > 1)
        options = {"stdout": subprocess.PIPE, "stderr": subprocess.PIPE} | options
        return subprocess.run([*launcher, EXECUTABLE, *map(str, arguments)], cwd=self.directory,
                              text=True, **options)

    def write(self, job):
        """A job is a dict, the bytes of a run file, or the path of one."""
        if isinstance(job, Path):
            return job
        text = job if isinstance(job, bytes) else json.dumps(job).encode()
        (self.directory / "run.yaml").write_bytes(text)
        return "run.yaml"

    def run(self, job, *arguments, **options):
        return self.call("run", self.write(job), "-o", self.output, *arguments, **options)

    def solve(self, job, *arguments, status=0, **options):
        """The points of a run that ends with the status given, or with 0 or 3 for None."""
        process = self.run(job, "--json", "--force", *arguments, **options)
        assert process.returncode in ((0, 3) if status is None else (status,)), process.stderr
        return json.loads(process.stdout)["points"]


def numbers(point):
    """Every quantity of a point's full solution, named as "pressure", "0,1,2" or "force 0"."""
    return ({name: entry for name, entry in point.items()
             if isinstance(entry, dict) and "value" in entry}
            | {",".join(map(str, term["spheres"])): term for term in point.get("terms", [])}
            | {f"force {i}": force for i, force in enumerate(point.get("forces", []))}
            | {f"ions {i}": ions for i, ions in enumerate(point.get("ion_numbers", []))}
            | {f"{name} {i}": entry for i, surface in enumerate(point.get("surfaces", []))
               for name, entry in surface.items()})


def miss(first, second):
    """The distance between two quantities' values, which may be vectors."""
    return np.linalg.norm(np.subtract(first["value"], second["value"]))


def agree(first, second):
    """Whether two quantities are within their error bars of each other."""
    return miss(first, second) <= first["error"] + second["error"]


def spheres(*rows):
    """A geometry from rows of x, y, z, radius and charge."""
    return {"spheres": [{"position": [x, y, z], "radius": radius, "charge": charge}
                        for x, y, z, radius, charge in rows]}
