#!/usr/bin/python3
"""The static free energy of fcc less bcc for each sphere, against salt and density."""

import math

from examples import solve

SALTS = ["1 uM", "10 uM", "100 uM"]


def energies(lattice: str, salt: str) -> dict[float, tuple[float, float]]:
    """The value and its error for each sphere, by volume fraction."""
    points = solve("crystal-energy.yaml", f"results/fcc_less_bcc/{lattice}-{salt.replace(' ', '')}",
                   f"geometry.lattice={lattice}", f"electrolyte.salt={salt}")
    return {point["volume_fraction"]: (point["free_energy"]["value"] / len(point["positions"]),
                                       point["free_energy"]["error"] / len(point["positions"]))
            for point in points}


def main() -> None:
    print(f"{'salt':>8} {'volume fraction':>16} {'fcc less bcc / kT':>20}  lower")
    for salt in SALTS:
        bcc = energies("bcc", salt)
        for fraction, (value, error) in energies("fcc", salt).items():
            difference, bar = value - bcc[fraction][0], error + bcc[fraction][1]
            lower = "undecided" if abs(difference) <= bar else "fcc" if difference < 0 else "bcc"
            print(f"{salt:>8} {fraction:16g} {difference:10.4f} +- "
                  f"{math.ceil(bar * 1e4) / 1e4:.4f}  {lower}", flush=True)


if __name__ == "__main__":
    main()
