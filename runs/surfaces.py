#!/usr/bin/python3
"""The pair energy at fixed charge, with regulation and at fixed potential, side by side.

The three spheres are the same when alone: the charge and potential are the regulating one's.
"""

from examples import solve


def main() -> None:
    folder = "results/surfaces"
    alone, = solve("regulation.yaml", f"{folder}/alone", "geometry={shape: single}")
    charge, potential = (alone["surfaces"][0][name]["value"] for name in ("charge", "potential"))
    fixed = ["macroion.acid=null", "electrolyte.pH=null"]
    kinds: dict[str, list[str]] = {
        "charge": [*fixed, f"macroion.charge={charge}"],
        "regulation": [],
        "potential": [*fixed, "macroion.permittivity_ratio=null",
                      f"macroion.potential={potential}"]}
    scans = [solve("regulation.yaml", f"{folder}/{name}", *changes)
             for name, changes in kinds.items()]
    print(f"Alone: {charge:.1f} e at {potential:.3f} kT/e. Pair energies in kT:")
    print("separation / nm" + "".join(f"{name:>22}" for name in kinds))
    for points in zip(*scans):
        print(f"{points[0]['separation']:15g}" + "".join(
            "{value:11.3f} +- {error:.1e}".format(**point["interaction"]) for point in points))


if __name__ == "__main__":
    main()
