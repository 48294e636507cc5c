"""Error bars of random real colloids, against the same at a far tighter tolerance."""

import itertools
import math
import random

import numpy as np
import pytest

from program import miss, numbers
from random_jobs import SALTS, assert_they_cover, between, random_ions

KAPPA = 0.02


def random_kind(draw, radius):
    """Any kind of surface, at a potential from 0.3 to 6 kT/e of either sign."""
    potential = between(draw, 0.3, 6) * draw.choice([-1, -1, -1, 1])
    charge = radius * (1 + KAPPA * radius) / 0.714 * 2 * math.sinh(potential / 2)
    ratio = {"permittivity_ratio": draw.choice([0, 0.03, 0.03, 1, between(draw, 2, 1000)])}
    sites = {"sites": 3 * abs(charge), "pK": draw.uniform(5, 9)}
    return {"radius": radius} | draw.choice([
        {"charge": charge} | ratio, {"charge": charge} | ratio, {"potential": potential},
        {"acid" if charge < 0 else "base": sites} | ratio])


def random_kinds(draw, count, least):
    """kappa a from `least` to 1000. Half the time the others are up to 200 times smaller."""
    first = random_kind(draw, between(draw, least, 1000) / KAPPA)
    if draw.random() < 0.5:
        return [first] * count
    return [first] + [random_kind(draw, first["radius"] / between(draw, 1, 200))
                      for _ in range(count - 1)]


def random_gap(draw, radius):
    """From a millionth of the radius to five Debye lengths, and half the time over a tenth."""
    return between(draw, draw.choice([1e-6 * radius, 0.1 / KAPPA]), 5 / KAPPA)


def job_of(draw, kinds, centres, compute, salts=SALTS + [[(1, 1), (-1, 0.3)]]):
    sites = any("acid" in kind or "base" in kind for kind in kinds)
    return {"electrolyte": random_ions(draw, KAPPA, salts) | ({"pH": 7} if sites else {}),
            "geometry": {"spheres": [kind | {"position": list(centre)}
                                     for kind, centre in zip(kinds, centres)]},
            "compute": compute}


def grow(draw, kinds):
    """Each sphere lies at a random gap from an earlier one. Of a few free places there, it takes
    the one nearest to a third."""
    centres = [np.zeros(3)]
    while len(centres) < len(kinds):
        radius, host = kinds[len(centres)]["radius"], draw.randrange(len(centres))
        reach = kinds[host]["radius"] + radius + random_gap(draw, radius)
        free = []
        for _ in range(5000):  # a host can be shut in
            if len(free) >= draw.choice([1, 30, 1000]):
                break
            direction = np.array([draw.gauss(0, 1) for _ in range(3)])
            centre = centres[host] + reach * direction / np.linalg.norm(direction)
            gaps = [math.dist(centre, other) - radius - kinds[i]["radius"]
                    for i, other in enumerate(centres) if i != host]
            if min(gaps, default=1) > 0:
                free.append((min(gaps, default=1), tuple(centre)))
        if free:
            centres.append(np.array(min(free)[1]))
    return centres


def random_pair(draw):
    kinds = random_kinds(draw, 2, 0.05)
    return job_of(draw, kinds, grow(draw, kinds), ["forces"])


def random_triplet(draw):
    kinds = random_kinds(draw, 3, 8)
    return job_of(draw, kinds, grow(draw, kinds), ["many_body", "forces"])


def random_aggregate(draw):
    kinds = random_kinds(draw, draw.choice([4, 6, 14]), 30)
    return job_of(draw, kinds, grow(draw, kinds), ["forces"])


def random_crystal(draw):
    """A shaken cell of fcc, with one to five Debye lengths between neighbours."""
    kind, gap = random_kinds(draw, 1, 10)[0], draw.uniform(1, 5) / KAPPA
    side = math.sqrt(2) * (2 * kind["radius"] + gap)
    centres = [[side * index / 2 + draw.uniform(-0.3, 0.3) * gap for index in corner]
               for corner in itertools.product(range(2), repeat=3) if sum(corner) % 2 == 0]
    job = job_of(draw, [kind] * 4, centres, ["forces", "pressure"], SALTS)
    job["geometry"]["box"] = side
    return job


@pytest.mark.parametrize("generate, count, tolerances", [
    (random_pair, 300, (1e-3, 1e-8)), (random_pair, 100, (1e-6, 1e-9)),
    (random_triplet, 40, (1e-2, 1e-4)), (random_aggregate, 10, (1e-2, 1e-3)),
    (random_crystal, 10, (5e-2, 5e-3))])
def test_nine_bars_in_ten_cover_and_three_times_a_bar_always_does(program, generate, count,
                                                                  tolerances):
    draw, ratios, converged = random.Random(2026), [], 0
    for _ in range(count):
        # The limit keeps this short. It marks the small spheres in grooves that need large grids.
        job = generate(draw) | {"memory_limit": "100 MB" if generate != random_pair else "2 GB"}
        coarse, fine = (program.solve(job | {"accuracy": {"tolerance": goal, "floor": goal / 10}},
                                      status=None)[0] for goal in tolerances)
        converged += coarse["converged"]
        # A number is compared only where the second solve has narrowed its bar.
        ratios += [(miss(number, truth) / number["error"], name, str(job))
                   for (name, number), truth in zip(numbers(coarse).items(), numbers(fine).values())
                   if truth["error"] is not None and truth["error"] < number["error"] / 3]
    assert_they_cover(ratios, f"{generate.__name__} at {tolerances[0]}, of which {converged} of "
                              f"{count} met it")
    assert len(ratios) >= count and converged >= 0.75 * count
