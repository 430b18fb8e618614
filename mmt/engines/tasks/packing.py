"""The line-haul task: put items into vehicles, lane by lane, from fleets that lanes share."""

from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from itertools import pairwise
from typing import NamedTuple, Self

import numpy as np

from mmt.engines.parameters import EFFORT
from mmt.engines.tasks.solution import Duty, Marks, Solution
from mmt.model.errors import InternalError
from mmt.model.loads import KG, TOLERANCE, Load, fits
from mmt.model.network import Floats, Ints
from mmt.model.prices import LaneTerms, money
from mmt.model.rules import Rules

NO_FLOOR = -1.0


class Band(NamedTuple):
    """A kind of vehicle on one lane, over a range of weights in which its price is linear.

    A load costs the least of the bands that hold it. So a band needs a floor only where its
    formula would undercharge a lighter load, as it does when a tariff falls.
    """

    kind: int
    capacity: Load  # whose kg are the top of the band
    floor: float  # kg; the load must be heavier than this
    base: float
    slope: float  # for each kg

    @property
    def kg(self) -> float:
        return self.capacity[KG]

    def holds(self, load: Load) -> bool:
        return self.floor < load[KG] - TOLERANCE and fits(load, self.capacity)

    def price(self, kg: float) -> float:
        return self.base + self.slope * kg

    def enough(self, loads: Floats) -> int:
        """The most vehicles of this band that an optimal plan for these items needs.

        Two that are each at most half full could be one at no greater cost, unless the fixed
        part of the price is negative.
        """
        room = np.array(self.capacity) + TOLERANCE
        fill = (loads[(loads <= room).all(axis=1)].sum(axis=0) / room).sum()
        return len(loads) if self.base < 0 else min(len(loads), int(2 * fill) + 1)


def bands_of(terms: LaneTerms, kind: int, capacity: Load) -> list[Band]:
    """Cuts a type's prices on a lane into bands. `capacity` is finite."""
    heaviest = capacity[KG]
    kinks = [terms.vehicle.min_billed_kg, *(row.up_to_kg for row in terms.bands)]
    kinks += [1000 * (r.min_price - r.price) / r.per_tonne for r in terms.bands if r.per_tonne]
    tops = sorted({kg for kg in kinks if 0 <= kg < heaviest} | {heaviest})
    bands: list[Band] = []
    corners: list[tuple[float, float]] = []
    for floor, top in pairwise([NO_FLOOR, *tops]):
        if (row := terms.band(top)) is None:
            break
        low = max(floor, 0.0)
        ends = [(kg, terms.price_in(row, kg)) for kg in (low, top)]
        slope = (ends[1][1] - ends[0][1]) / (top - low) if top > low else 0.0
        base = ends[1][1] - slope * top
        undercharges = any(base + slope * kg < price - 1e-9 for kg, price in corners)
        room = *capacity[:KG], top, *capacity[KG + 1 :]
        bands.append(Band(kind, room, floor if undercharges else NO_FLOOR, base, slope))
        corners += ends
    return [band for band, after in pairwise(bands) if not _absorbs(after, band)] + bands[-1:]


def _absorbs(heavier: Band, band: Band) -> bool:
    """Whether the next band takes the same loads at the same price."""
    if heavier.floor > band.floor:
        return False
    return all(heavier.price(kg) <= band.price(kg) + 1e-9 for kg in (0.0, band.kg))


@dataclass(frozen=True, eq=False)
class PackingTask:
    """Its items are legs. It needs no matrix, so it is its own evaluator."""

    loads: Floats
    lane: Ints
    prize: Floats
    bands: tuple[tuple[Band, ...], ...]  # for each lane
    counts: Ints  # for each kind of vehicle
    preference: tuple[int, ...]  # the kinds, largest first
    rules: Rules

    may_end_early = True
    pools_routes = sequenced = False
    step_cost = 1

    @property
    def size(self) -> int:
        return len(self.loads)

    @property
    def weight(self) -> float:
        """The vehicle-mix program grows with the lanes more than with the items."""
        return EFFORT.leg * self.size + min(EFFORT.lane * len(self.bands), 2 * self.size)

    @property
    def task(self) -> Self:
        return self

    @cached_property
    def places(self) -> list[int]:
        return list(map(int, self.lane))

    @property
    def most_carried(self) -> Load:
        rooms = [band.capacity for bands in self.bands for band in bands]
        return tuple(np.max([*rooms, (0.0,) * self.loads.shape[1]], axis=0))

    @cached_property
    def item_loads(self) -> list[Load]:
        return list(map(tuple, self.loads.tolist()))

    def evaluator(self) -> Self:
        return self

    def with_counts(self, counts: Ints) -> Self:
        return replace(self, counts=counts)

    def lanes(self) -> Iterator[tuple[list[int], tuple[Band, ...]]]:
        """The items and bands of each lane that has items."""
        for lane in np.unique(self.lane):
            yield np.flatnonzero(self.lane == lane).tolist(), self.bands[lane]

    def restricted(self, items: list[int], counts: Ints) -> Self:
        """The task of packing these items alone, numbered in this order, with other counts."""
        used, lane = np.unique(self.lane[items], return_inverse=True)
        bands, loads, prize = (
            tuple(self.bands[at] for at in used),
            self.loads[items],
            self.prize[items],
        )
        return replace(self, loads=loads, lane=lane, prize=prize, bands=bands, counts=counts)

    def load(self, items: Sequence[int]) -> Load:
        """Of at least one item."""
        return tuple(map(sum, zip(*map(self.item_loads.__getitem__, items), strict=True)))

    def price(self, lane: int, kind: int, load: Load) -> float | None:
        prices = [b.price(load[KG]) for b in self.bands[lane] if b.kind == kind and b.holds(load)]
        return money(min(prices)) if prices else None

    def duty(self, kind: int, items: Sequence[int], marks: Marks = None) -> Duty | None:
        """The priced shipment, or None if this kind cannot carry it."""
        cost = self.price(self.lane[items[0]], kind, self.load(items))
        return None if cost is None else Duty(kind, tuple(items), cost)

    def solution(self, loads: Iterable[tuple[int, Sequence[int]]]) -> Solution:
        """Prices loads that an engine holds to be valid."""
        duties = [self.duty(kind, items) for kind, items in loads if len(items)]
        if None in duties:
            raise InternalError("an engine overloaded a shipment")
        return Solution.of(filter(None, duties), self.prize)
