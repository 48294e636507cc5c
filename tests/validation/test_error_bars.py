"""Error bars of random clusters, against the same clusters on a grid at least twice as fine."""

import math
import random

from program import numbers, spheres

CLUSTERS = 100
SALTS = [[(1, 1), (-1, 1)]] * 3 + [[(2, 1), (-1, 2)], [(1, 2), (-2, 1)], [(3, 1), (-1, 3)],
                                   [(1, 1), (-1, 0.06)]]


def random_job(draw):
    """kappa a from 0.05 to 15, Z lambda / a from 1 to 100, and gaps down to a fiftieth of the
    radius or of three Debye lengths."""
    def between(low, high):
        return math.exp(draw.uniform(math.log(low), math.log(high)))

    a, salt = 50, draw.choice(SALTS)
    kappa, charge = between(0.05, 15) / a, -between(1, 100) * a / 0.714
    molar = kappa**2 / (4 * math.pi * 0.714 * 0.602214076 * sum(z * z * n for z, n in salt))
    rows, unequal = [(0, 0, 0, a, charge)], draw.random() < 0.3
    for _ in range(draw.choice([1, 2])):
        radius = a * between(0.3, 1) if unequal else a
        factor = draw.choice([-1, 1]) * between(0.3, 1) * (radius / a) ** 2 if unequal else 1
        reach = a + radius + between(0.02, 3) * min(a, 3 / kappa)
        while True:
            angle = draw.uniform(0, 2 * math.pi)
            centre = (reach * math.cos(angle), reach * math.sin(angle), 0)
            if all(math.dist(centre, row[:3]) > radius + row[3] for row in rows):
                break
        rows.append((*centre, radius, charge * factor))
    return {"electrolyte": {"ensemble": "jellium" if sum(z * n for z, n in salt) else "reservoir",
                            "ions": [{"valence": z, "concentration": f"{n * molar} M"}
                                     for z, n in salt]},
            "geometry": spheres(*rows), "compute": ["many_body"]}


def test_nine_bars_in_ten_cover_and_three_times_a_bar_always_does(program):
    draw, ratios = random.Random(2026), []
    for _ in range(CLUSTERS):
        job = random_job(draw)
        # The coarsest grid that the program ever stops on is the hardest test of a bar.
        coarse, = program.solve(job | {"mesh": {"resolution": 5.66},
                                       "accuracy": {"tolerance": 1e-4}}, status=None)
        fine, = program.solve(job | {"mesh": {"resolution": 13},
                                     "accuracy": {"tolerance": 1e-6, "floor": 1e-6}}, status=None)
        ratios += [abs(numbers(coarse)[name]["value"] - truth["value"])
                   / numbers(coarse)[name]["error"]
                   for name, truth in numbers(fine).items() if name[0].isdigit()]
    covered = sum(ratio <= 1 for ratio in ratios)
    print(f"\n{covered} of {len(ratios)} bars cover; the worst miss is {max(ratios):.2f} bars")
    assert covered >= 0.9 * len(ratios) and all(ratio <= 3 for ratio in ratios)
