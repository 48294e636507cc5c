"""Read the results of the ioncloud program."""

from ioncloud.results import Quantity, Results, load

__all__ = ["Quantity", "Results", "load"]
