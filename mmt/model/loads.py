"""Loads, as vectors over a problem's measures."""

from collections.abc import Iterable
from math import fsum
from typing import NamedTuple

TOLERANCE = 1e-6
"""How far a sum may pass a limit, in any measure, km or minutes, so that 0.1 + 0.2 fits 0.3."""

Load = tuple[float, ...]
"""An amount for each of `Problem.measures`. The first two are pallets and kg."""

PALLETS, KG = 0, 1


class Measure(NamedTuple):
    name: str  # a further measure's column, and the name of the rule that an overload breaks
    unit: str

    def text(self, amount: float) -> str:
        unit = self.unit.removesuffix("s") if amount == 1 else self.unit
        return f"{amount:,.10g} {unit}"


STANDARD_MEASURES = (Measure("pallets", "pallets"), Measure("weight", "kg"))


def total(loads: Iterable[Load], measures: int) -> Load:
    return tuple(map(fsum, zip((0.0,) * measures, *loads, strict=True)))


def fits(load: Load, capacity: Load) -> bool:
    for amount, limit in zip(load, capacity, strict=True):  # noqa: SIM110 (a loop is quicker)
        if amount > limit + TOLERANCE:
            return False
    return True
