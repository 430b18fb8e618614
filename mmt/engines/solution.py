"""What an engine is given to spend, and what it gives back."""

import time
from collections.abc import Callable, Iterable, Iterator
from dataclasses import dataclass, field, replace
from itertools import count, islice
from math import ceil, fsum, inf
from typing import NamedTuple, Self

import numpy as np

from mmt.model.network import Floats

_ITERATIONS_A_CALL = 250  # what one call of OR-Tools counts for
NEGLIGIBLE = 1e-6
ROUNDING = 0.005
"""The most by which rounding changes the cost of one vehicle."""
SOLVER_TOLERANCE = 1e-6
"""The share by which a solver's bound may pass the true optimum."""


class Trip(NamedTuple):
    """One vehicle's work: a shipment, or a route with its items in driving order."""

    kind: int
    items: tuple[int, ...]
    cost: float


@dataclass(frozen=True)
class Solution:
    trips: tuple[Trip, ...] = ()
    lost: float = 0.0  # the worth of the items left out
    bound: float = 0.0  # on the cost of carrying every item; infinite if that is impossible
    proved: bool = False  # nothing better exists
    pool: tuple[Trip, ...] = ()  # other good trips, for a later run to recombine
    refuted: bool = False  # a solution has beaten a bound or a proof, so neither is believed
    searched: bool = False  # an engine has had time to work on it

    @classmethod
    def of(cls, trips: Iterable[Trip], worth: Floats) -> Self:
        kept = tuple(trips)
        left_out = np.ones(len(worth), bool)
        left_out[[item for trip in kept for item in trip.items]] = False
        return cls(kept, float(worth[left_out].sum()))

    @property
    def cost(self) -> float:
        return fsum(trip.cost for trip in self.trips)

    def missing(self, size: int) -> list[int]:
        return sorted(set(range(size)).difference(*(trip.items for trip in self.trips)))

    def beats(self, other: "Solution") -> bool:
        """Carrying more comes first, then costing less, then using fewer vehicles.

        What a further vehicle saves by rounding alone does not count as a saving.
        """
        if abs(self.lost - other.lost) > 1e-9:
            return self.lost < other.lost
        further = len(self.trips) - len(other.trips)
        return self.cost + 0.9 * ROUNDING * further < other.cost - NEGLIGIBLE

    @property
    def _rounding(self) -> float:
        return 2 * ROUNDING * len(self.trips) + NEGLIGIBLE

    def bounded(self, bound: float) -> "Solution":
        """With one more lower bound, which may prove it optimal to within the rounding."""
        bound = max(bound, self.bound)
        beaten = not self.lost and self.cost * (1 + SOLVER_TOLERANCE) + self._rounding < bound
        if self.refuted or beaten:
            return replace(self, bound=0.0, proved=False, refuted=True)
        closed = not self.lost and self.cost - bound <= self._rounding
        return replace(self, bound=bound, proved=self.proved or closed)

    def merged(self, other: "Solution | None") -> "Solution":
        """The better of two solutions to one task, with all that either has proved."""
        if other is None:
            return self
        better, worse = (other, self) if other.beats(self) else (self, other)
        saving = worse.cost * (1 - SOLVER_TOLERANCE) - better.cost
        disproved = worse.proved and (better.lost < worse.lost - 1e-9 or saving > worse._rounding)
        known = replace(
            better,
            proved=self.proved or other.proved,
            refuted=self.refuted or other.refuted or disproved,
            searched=self.searched or other.searched,
        )
        return known.bounded(max(self.bound, other.bound))


def worth_of(pallets: Floats) -> Floats:
    """What leaving each item out loses. Items of no pallets count for less than any other."""
    least = pallets[pallets > 0].min(initial=1.0)
    return np.where(pallets > 0, pallets, max(least / (10 * len(pallets) + 10), 1e-8))


@dataclass
class Meter:
    """Counts iterations and calls of a solver, to show whether a job searched at all."""

    steps: int = 0


@dataclass(frozen=True)
class Budget:
    """When to stop. With `iterations` and no deadline, a search is repeatable."""

    deadline: float = inf  # on this process's monotonic clock
    seed: int = 0
    iterations: int | None = None
    tenure: int | None = None
    polish: bool = False  # the start is good, and there is time only to refine it
    shared: bool = False  # other workers have this task too, and a later run pools their trips
    report: Callable[[Solution], None] = field(default=lambda _: None)
    meter: Meter = field(default_factory=Meter)  # shared with every part of this budget

    @property
    def left(self) -> float:
        return max(self.deadline - time.monotonic(), 0.0)

    def share(self, part: float, most: float = inf) -> "Budget":
        """A budget for one step: `part` of the time left, but at most `most` seconds."""
        return replace(self, deadline=time.monotonic() + min(self.left * part, most))

    def rounds(self, parts: int = 1) -> Iterator[int]:
        """Counts calls of a solver, until the deadline or for 1/`parts` of the iterations."""
        most = (
            None if self.iterations is None else ceil(self.iterations / _ITERATIONS_A_CALL / parts)
        )
        for done in islice(count(), most):
            if not self.left:
                return
            yield done
