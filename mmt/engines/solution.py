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
        """Carrying more comes before costing less."""
        if abs(self.lost - other.lost) > 1e-9:
            return self.lost < other.lost
        return self.cost < other.cost - NEGLIGIBLE

    def bounded(self, bound: float) -> "Solution":
        """With one more lower bound, which may prove it optimal to within the rounding."""
        bound = max(bound, self.bound)
        closed = not self.lost and self.cost - bound <= 2 * ROUNDING * len(self.trips) + NEGLIGIBLE
        return replace(self, bound=bound, proved=self.proved or closed)

    def merged(self, other: "Solution | None") -> "Solution":
        """The better of two solutions to one task, with all that either has proved."""
        if other is None:
            return self
        better = other if other.beats(self) else self
        known = replace(better, proved=self.proved or other.proved)
        return known.bounded(max(self.bound, other.bound))


def worth_of(pallets: Floats) -> Floats:
    """What leaving each item out loses. Items of no pallets count for less than any other."""
    least = pallets[pallets > 0].min(initial=1.0)
    return np.where(pallets > 0, pallets, max(least / (10 * len(pallets) + 10), 1e-8))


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
