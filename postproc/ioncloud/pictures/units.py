"""Converts what is drawn to the units that the run file chose."""

from __future__ import annotations

from dataclasses import replace

from ioncloud.results import Quantity, Results


def display_unit(results: Results, own: str) -> tuple[str, float]:
    """The name and the size of what is shown in place of a unit such as "nm"."""
    return results.display_units.get(own, (own, 1.0))


def displayed(results: Results, quantity: Quantity) -> Quantity:
    name, size = display_unit(results, quantity.unit)
    return replace(quantity, value=quantity.value / size, error=quantity.error / size, unit=name)


def all_displayed(results: Results, quantities: dict[str, Quantity]) -> dict[str, Quantity]:
    return {name: displayed(results, quantity) for name, quantity in quantities.items()}
