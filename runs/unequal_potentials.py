#!/usr/bin/python3
"""The spheres of unequal-potentials.yaml as they approach: repulsion turns to attraction."""

from examples import solve


def main() -> None:
    print(f"separation / nm {'energy / kT':>22} {'force / kT/nm':>22}")
    for apart in (200, 160, 130, 120, 110, 105):
        point, = solve("unequal-potentials.yaml", f"results/unequal_potentials/{apart}",
                       f"geometry.spheres.1.position=[{apart}, 0, 0]", "compute=[forces]")
        energy, force = point["interaction"], point["forces"][1]
        print(f"{apart:15} {energy['value']:11.3f} +- {energy['error']:.1e}"
              f" {force['value'][0]:11.4f} +- {force['error']:.1e}"
              f"  {'repel' if force['value'][0] > 0 else 'attract'}", flush=True)


if __name__ == "__main__":
    main()
