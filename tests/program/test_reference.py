"""Values and error bars against independent solvers."""

import json

import pytest

from program import ROOT, numbers

CASES = [case for path in sorted((ROOT / "tests" / "reference").glob("*.json"))
         for case in json.loads(path.read_text())]


@pytest.mark.parametrize("case", CASES, ids=lambda case: case["name"])
def test_every_error_bar_meets_the_tolerance_and_covers(program, case):
    accuracy = {"floor": 1e-4} | case["run"]["accuracy"]
    for point, expected in zip(program.solve(case["run"]), case["expected"], strict=True):
        found = numbers(point)
        wanted = {name: entry for name, entry in expected.items() if name != "terms"}
        for name, exact in (wanted | expected.get("terms", {})).items():
            value, bar = found[name]["value"], found[name]["error"]
            assert bar <= max(accuracy["tolerance"] * abs(value), accuracy["floor"]), name
            assert abs(value - exact["value"]) <= bar + exact["error"], name
