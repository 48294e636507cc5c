"""Finds the simpler theories of a quantity. The program names each QUANTITY_THEORY."""

from __future__ import annotations

from itertools import count

from ioncloud.results import Quantity, Results

# The label, and the number of the colour and dashes that it has in every panel.
KNOWN = {"linear": ("linear response", 0),
         "corrected": ("first nonlinear response", 1),
         "debye_huckel": ("Debye-Hückel with cores", 2),
         "with_cubic": ("Debye-Hückel + cubic term", 3),
         "renormalised": ("renormalised charge", 4),
         "fit": ("screened Coulomb fit", 5),
         "derjaguin": ("Derjaguin", 6),
         "fluid": ("linear response, fluid", 0),
         "fcc": ("linear response, fcc", 1),
         "bcc": ("linear response, bcc", 3),
         "cell": ("spherical cell", 4)}


def labelled(theories: dict[str, Quantity]) -> dict[str, Quantity]:
    """From the program's names, with the simplest first."""
    return ({KNOWN[name][0]: theories[name] for name in KNOWN if name in theories}
            | {name.replace("_", " "): theory for name, theory in theories.items()
               if name not in KNOWN})


def style_numbers(labels: list[str]) -> dict[str, int]:
    known = {label: number for label, number in KNOWN.values() if label in labels}
    spare = (number for number in count() if number not in known.values())
    return {label: known[label] if label in known else next(spare) for label in labels}


def theories_of(results: Results, quantity: str) -> dict[str, Quantity]:
    """Among ions, an entry without a ratio is only a part of a theory, or is off by a constant."""
    return labelled({
        name[len(quantity) + 1:] or "corrected": entry for name, entry in results.response.items()
        if f"{name}_".startswith(f"{quantity}_") and not name.endswith("_ratio")
        and (results.model != "electrolyte" or f"{name}_ratio" in results.response)})


def pair_theories(results: Results) -> dict[str, Quantity]:
    """For spheres 0 and 1. Those of a scan in a box are zero at its largest separation."""
    table = results.tables.get("pair_scan")
    if table:
        return labelled({name: column for name, column in table.items()
                         if column.unit == "kT" and name != "full"})
    shifted = "relative_energy" in results.quantities
    return {} if shifted else theories_of(results, "v2")


def force_theories(results: Results) -> dict[str, Quantity]:
    """Of a lone pair: Derjaguin's, and (κ + 1/r) v2 for the energies that go as exp(-κr)/r."""
    if results.radii.shape[1] != 2 or results.box.any():
        return {}
    energies = pair_theories(results)
    forces = {}
    for name in ("linear", "renormalised", "fit"):
        label = KNOWN[name][0]
        if energy := energies.get(label):
            kappa = float(results.summary["fit_kappa"].value) if name == "fit" else results.kappa
            rate = kappa + 1 / results.separation
            forces[label] = Quantity(rate * energy.value, rate * energy.error, "kT/nm")
    if derjaguin := results.response.get("force_derjaguin"):
        forces[KNOWN["derjaguin"][0]] = derjaguin
    return forces
