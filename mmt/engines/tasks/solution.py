"""What an engine gives back."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from math import fsum
from typing import NamedTuple, Self

import numpy as np

from mmt.engines.tasks.runs import Run
from mmt.model.network import Floats

NEGLIGIBLE = 1e-6
ROUNDING = 0.005
"""The most by which rounding changes the cost of one vehicle."""
SOLVER_TOLERANCE = 1e-6
"""The share by which a solver's bound may pass the true optimum."""


class Duty(NamedTuple):
    """One vehicle's work: a shipment, or a route with its items in driving order."""

    kind: int
    items: tuple[int, ...]
    cost: float
    marks: tuple[int, ...] = ()  # for each visit, under the rules of `day.py`


Marks = Sequence[int | None] | None
"""How a route's visits follow each other. The evaluator chooses wherever this says None."""


@dataclass(frozen=True)
class Solution:
    duties: tuple[Duty, ...] = ()
    unserved_demand: float = 0.0  # the sum of the prizes of the items left out
    bound: float = 0.0  # on the cost of carrying every item; infinite if that is impossible
    proved: bool = False  # nothing better exists
    pool: tuple[Duty, ...] = ()  # other good routes, for a later run to recombine
    refuted: bool = False  # a solution has beaten a bound or a proof, so neither is believed
    searched: bool = False  # an engine has had time to work on it
    generated: bool = False  # the bound is from column generation, and not the simple one
    runs: tuple[Run, ...] = ()  # in a network, beside the one-way shipments

    @classmethod
    def of(cls, duties: Iterable[Duty], prize: Floats) -> Self:
        kept = tuple(duties)
        left_out = np.ones(len(prize), bool)
        left_out[[item for duty in kept for item in duty.items]] = False
        return cls(kept, float(prize[left_out].sum()))

    @cached_property
    def cost(self) -> float:
        return fsum(each.cost for each in self.duties + self.runs)

    def missing(self, size: int) -> list[int]:
        return sorted(set(range(size)).difference(*(duty.items for duty in self.duties)))

    def beats(self, other: "Solution") -> bool:
        """Carrying more comes first, then costing less, then using fewer vehicles.

        What a further vehicle saves by rounding alone does not count as a saving.
        """
        if abs(self.unserved_demand - other.unserved_demand) > 1e-9:
            return self.unserved_demand < other.unserved_demand
        further = len(self.duties) - len(other.duties)
        return self.cost + 0.9 * ROUNDING * further < other.cost - NEGLIGIBLE

    @property
    def _rounding(self) -> float:
        return 2 * ROUNDING * len(self.duties) + NEGLIGIBLE

    def bounded(self, bound: float) -> "Solution":
        """With one more lower bound, which may prove it optimal to within the rounding."""
        bound = max(bound, self.bound)
        beaten = (
            not self.unserved_demand and self.cost * (1 + SOLVER_TOLERANCE) + self._rounding < bound
        )
        if self.refuted or beaten:
            return replace(self, bound=0.0, proved=False, refuted=True)
        closed = not self.unserved_demand and self.cost - bound <= self._rounding
        return replace(self, bound=bound, proved=self.proved or closed)

    def merged(self, other: "Solution | None") -> "Solution":
        """The better of two solutions to one task, with all that either has proved."""
        if other is None:
            return self
        better, worse = (other, self) if other.beats(self) else (self, other)
        saving = worse.cost * (1 - SOLVER_TOLERANCE) - better.cost
        disproved = worse.proved and (
            better.unserved_demand < worse.unserved_demand - 1e-9 or saving > worse._rounding
        )
        known = replace(
            better,
            proved=self.proved or other.proved,
            refuted=self.refuted or other.refuted or disproved,
            searched=self.searched or other.searched,
            generated=self.generated or other.generated,
        )
        return known.bounded(max(self.bound, other.bound))
