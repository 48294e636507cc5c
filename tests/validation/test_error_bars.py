"""Error bars of random configurations, against the same on a grid twice as fine."""

import math
import random

import numpy as np
import pytest

from program import miss, numbers, spheres

SALTS = [[(1, 1), (-1, 1)]] * 3 + [[(2, 1), (-1, 2)], [(1, 2), (-2, 1)], [(3, 1), (-1, 3)]]
A = 50


def between(draw, low, high):
    return math.exp(draw.uniform(math.log(low), math.log(high)))


def random_ions(draw, kappa, salts):
    salt = draw.choice(salts)
    molar = kappa**2 / (4 * math.pi * 0.714 * 0.602214076 * sum(z * z * n for z, n in salt))
    return {"ensemble": "jellium" if sum(z * n for z, n in salt) else "reservoir",
            "ions": [{"valence": z, "concentration": f"{n * molar} M"} for z, n in salt]}


def random_kinds(draw, count):
    """Z lambda / a from 1 to 100. Three times in ten the spheres differ in size and sign."""
    charge, unequal = -between(draw, 1, 100) * A / 0.714, draw.random() < 0.3
    kinds = [(A, charge)]
    for _ in range(count - 1):
        radius = A * between(draw, 0.3, 1)
        factor = draw.choice([-1, 1]) * between(draw, 0.3, 1) * (radius / A) ** 2
        kinds.append((radius, factor * charge) if unequal else kinds[0])
    return kinds


def random_cluster(draw):
    """kappa a from 0.05 to 15, and gaps down to a fiftieth of a radius or three Debye lengths."""
    kappa, (first, *others) = between(draw, 0.05, 15) / A, random_kinds(draw, draw.choice([2, 3]))
    rows = [(0, 0, 0, *first)]
    for radius, charge in others:
        reach = A + radius + between(draw, 0.02, 3) * min(A, 3 / kappa)
        while True:
            angle = draw.uniform(0, 2 * math.pi)
            centre = (reach * math.cos(angle), reach * math.sin(angle), 0)
            if all(math.dist(centre, row[:3]) > radius + row[3] for row in rows):
                break
        rows.append((*centre, radius, charge))
    return {"electrolyte": random_ions(draw, kappa, SALTS + [[(1, 1), (-1, 0.06)]]),
            "geometry": spheres(*rows), "compute": ["many_body", "forces"]}


def random_box(draw):
    """One to three spheres at volume fractions from 0.003 to 0.3, canonical or not."""
    kinds, kappa = random_kinds(draw, draw.choice([1, 2, 3])), between(draw, 0.05, 5) / A
    while True:
        side = A * (len(kinds) * 4.19 / between(draw, 0.003, 0.3)) ** (1 / 3)
        box = np.array([side * between(draw, 0.85, 1.2) for _ in range(3)])
        centres = [box * [draw.random() for _ in range(3)] for _ in kinds]
        if all(np.linalg.norm((x - y + box / 2) % box - box / 2) > kinds[i][0] + kinds[j][0]
               for i, x in enumerate(centres) for j, y in enumerate(centres[:i])):
            break
    salt = random_ions(draw, kappa, SALTS[:1])["ions"][0]["concentration"]
    return {"electrolyte": draw.choice([random_ions(draw, kappa, SALTS), {"ensemble": "canonical"},
                                        {"ensemble": "canonical", "salt": salt}]),
            "geometry": spheres(*[(*x, *kind) for x, kind in zip(centres, kinds)])
            | {"box": box.tolist()}, "compute": ["forces", "pressure"]}


@pytest.mark.parametrize("generate, count", [(random_cluster, 40), (random_box, 30)])
def test_nine_bars_in_ten_cover_and_three_times_a_bar_always_does(program, generate, count):
    draw, ratios = random.Random(2026), []
    for _ in range(count):
        job = generate(draw) | {"accuracy": {"tolerance": 1e-4}}
        # The coarsest grid that the program ever stops on is the hardest test of a bar.
        coarse, fine = (numbers(*program.solve(job | {"mesh": {"resolution": n}}, status=None))
                        for n in (5.66, 11.3))
        ratios += [(miss(coarse[name], truth) / coarse[name]["error"], name, str(job))
                   for name, truth in fine.items() if truth["error"] > 0]
    covered, worst = sum(ratio <= 1 for ratio, *_ in ratios), max(ratios)
    print(f"\n{generate.__name__}: {covered} of {len(ratios)} bars cover, and the worst miss is "
          f"{worst[0]:.2f} bars")
    assert covered >= 0.9 * len(ratios) and worst[0] <= 3, worst
