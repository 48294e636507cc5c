"""What the validations of error bars share."""

import math

SALTS = [[(1, 1), (-1, 1)]] * 3 + [[(2, 1), (-1, 2)], [(1, 2), (-2, 1)], [(3, 1), (-1, 3)]]


def between(draw, low, high):
    return math.exp(draw.uniform(math.log(low), math.log(high)))


def random_ions(draw, kappa, salts):
    salt = draw.choice(salts)
    molar = kappa**2 / (4 * math.pi * 0.714 * 0.602214076 * sum(z * z * n for z, n in salt))
    return {"ensemble": "jellium" if sum(z * n for z, n in salt) else "reservoir",
            "ions": [{"valence": z, "concentration": f"{n * molar} M"} for z, n in salt]}


def assert_they_cover(ratios, title):
    covered, worst = sum(ratio <= 1 for ratio, *_ in ratios), max(ratios)
    print(f"\n{title}: {covered} of {len(ratios)} bars cover, and the worst miss is "
          f"{worst[0]:.2f} bars")
    assert covered >= 0.9 * len(ratios) and worst[0] <= 3, worst
