"""The local task: make visits on routes from a depot, with a mixed and limited fleet."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from math import inf
from typing import TYPE_CHECKING, NamedTuple, Self

import numpy as np
from numpy.typing import NDArray

from mmt.engines.parameters import BOUNDING, EFFORT
from mmt.engines.tasks.day import VehicleTerms
from mmt.engines.tasks.route_cost import RouteTerms
from mmt.engines.tasks.segments import NEVER
from mmt.engines.tasks.widths import PLAIN
from mmt.model.loads import TOLERANCE
from mmt.model.network import Floats, Ints, Network
from mmt.model.problem import DAY, Interval, VehicleType
from mmt.model.rules import NEED_THE_DAY, Rules

if TYPE_CHECKING:
    from mmt.engines.tasks.route_evaluator import RouteEvaluator


OUTSIDE = -1


class DepotVehicleType(NamedTuple):
    """A vehicle type at a depot, on one day. Its place in a task's list is its `kind`."""

    home: int  # the depot's site
    vehicle: VehicleType
    limit: int  # how many there are
    day: int = 1


@dataclass(frozen=True, eq=False)
class DayRules:
    """What the rules of a vehicle's day add to each item.

    Some of it depends on the depot, and some on the depot day: see `RoutingTask.depot_day`.
    """

    windows: Floats  # by depot day, item and window: when service may start. The last is repeated.
    window_count: Ints  # by depot day and item
    on_time: Floats  # by depot day and item: the rest of its last window is late
    release: Floats  # by depot and item
    deadline: Floats  # by depot and item
    unloading: Floats  # minutes
    partner: Ints  # the other visit of an order between recipients, or -1
    late_per_hour: Floats


def window_tables(
    intervals: Sequence[Sequence[Sequence[Interval]]], grace: Sequence[float]
) -> tuple[Floats, Ints, Floats]:
    """The first three fields of `DayRules`.

    `intervals` says, by depot day and item, when a visit is on time. It may be `grace` later.
    """
    count = np.array([[len(own) for own in row] for row in intervals], np.int64)
    most = int(count.max(initial=1))

    def filled(own: Sequence[Interval]) -> list[Interval]:
        return [*own, *[own[-1] if own else (0.0, 0.0)] * (most - len(own))]

    windows = np.clip([[filled(own) for own in row] for row in intervals], -NEVER, NEVER)
    on_time, is_last = windows[:, :, -1, 1].copy(), np.arange(1, most + 1) >= count[..., None]
    latest = np.minimum(on_time + np.where(count > 0, grace, 0.0), NEVER)
    windows[..., 1] = np.where(is_last, latest[..., None], windows[..., 1])
    return windows, count, on_time


@dataclass(frozen=True, eq=False)
class RoutingTask:
    """Its items are visits. Sites are numbered within the task, depots first.

    It holds no matrix, so it is cheap to send to a worker.
    """

    network: Network
    open: Floats  # for each site
    close: Floats
    service: Floats
    site: Ints  # for each item
    loads: Floats
    collected: NDArray[np.bool_]  # true where goods are picked up
    allowed: NDArray[np.bool_]  # by item and kind
    prize: Floats
    kinds: tuple[DepotVehicleType, ...]
    rules: Rules
    width: int = PLAIN  # of the compiled search that it needs
    day: DayRules | None = None  # for any greater width
    days: int = 1  # of the plan

    pools_routes = True

    @property
    def size(self) -> int:
        return len(self.site)

    @property
    def weight(self) -> float:
        return self.size

    @property
    def may_end_early(self) -> bool:
        return self.size <= EFFORT.likely_proved

    @cached_property
    def counts(self) -> Ints:
        return np.array([kind.limit for kind in self.kinds], np.int64)

    @cached_property
    def capacities(self) -> Floats:
        """By kind and measure."""
        limits = np.array([kind.vehicle.capacity for kind in self.kinds], float)
        return limits.reshape(-1, self.loads.shape[1])

    @property
    def preference(self) -> list[int]:
        """The kinds, largest first."""
        sizes = [kind.vehicle.capacity for kind in self.kinds]
        return sorted(range(len(sizes)), key=lambda kind: sizes[kind], reverse=True)

    @property
    def has_day_rules(self) -> bool:
        return not NEED_THE_DAY.isdisjoint(self.rules)

    @cached_property
    def pairing(self) -> Ints:
        """1 where an order between recipients is picked up, -1 where it is put down, else 0."""
        paired = self.day.partner >= 0 if self.day else np.zeros(self.size, bool)
        return np.asarray(paired * np.where(self.collected, 1, -1), np.int64)

    @property
    def deliveries_and_pickups(self) -> tuple[Floats, Floats]:
        """What each item needs from the depot, and what it adds to the load otherwise."""
        gained = np.where(self.pairing, self.pairing, self.collected)[:, None]
        return self.loads * (gained == 0), self.loads * gained

    def depot_day(self, kind: int) -> int:
        """Numbers the kind's depot and day together. In a plan of one day, that is its depot."""
        return self.kinds[kind].home * self.days + self.kinds[kind].day - 1

    @cached_property
    def possible_days(self) -> NDArray[np.bool_]:
        """By item and day, from 0: whether any kind may take it then."""
        days = np.array([kind.day - 1 for kind in self.kinds])
        return np.column_stack([self.allowed[:, days == at].any(axis=1) for at in range(self.days)])

    def latest_start(self, home: int, item: int) -> float:
        """Of a visit from this depot, on any day."""
        if self.day is None:
            return inf
        days = slice(home * self.days, (home + 1) * self.days)
        is_open = self.day.window_count[days, item] > 0
        return float(self.day.windows[days, item, -1, 1].max(where=is_open, initial=-NEVER))

    def vehicle_terms(self, kind: int) -> VehicleTerms:
        home, v, _, day = self.kinds[kind]
        ends = min(v.shift_end, self.open[home] + DAY if self.days > 1 else inf)
        hours = max(self.open[home], v.shift_start), self.close[home], ends
        times = *(time + (day - 1) * DAY for time in hours), v.reload_min, *v.spells, v.break_min
        return VehicleTerms(v.capacity, *(float(min(time, NEVER)) for time in times))

    def route_terms(self, kind: int) -> RouteTerms:
        v = self.kinds[kind].vehicle
        prices = v.fixed_cost, v.cost_per_km, v.cost_per_hour, v.cost_per_stop
        may_reload = v.reload_min <= v.spells[1] + TOLERANCE
        limits = v.max_km, v.max_hours * 60, v.max_trips if may_reload else 1, v.max_stops
        overtime = v.overtime_after_hours * 60, v.overtime_per_hour
        return RouteTerms(*prices, *limits, v.max_driving_hours * 60, *overtime)

    def carriable(self, kind: int) -> NDArray[np.bool_]:
        """The items that a kind may carry, and has room for one at a time."""
        small = (self.loads <= self.capacities[kind] + TOLERANCE).all(axis=1)
        return np.asarray(small & self.allowed[:, kind])

    @cached_property
    def timed(self) -> bool:
        """Whether the clock matters, beyond a price for each km."""
        vehicles = [kind.vehicle for kind in self.kinds]
        limits = (min(v.max_hours, v.overtime_after_hours) for v in vehicles)
        if self.has_day_rules or np.isfinite([*self.close, *limits]).any():
            return True
        given = any(np.isfinite(roads.minutes).any() for roads in self.network.roads.values())
        return (given or bool(self.service.any())) and any(v.cost_per_hour for v in vehicles)

    def with_counts(self, counts: Ints) -> Self:
        kinds = (kind._replace(limit=int(n)) for kind, n in zip(self.kinds, counts, strict=True))
        return replace(self, kinds=tuple(kinds))

    def evaluator(self) -> "RouteEvaluator":
        from mmt.engines.tasks.route_evaluator import RouteEvaluator

        return RouteEvaluator(self)


@dataclass(frozen=True, eq=False)
class RouteBoundTask:
    """To bound the cost of a routing task. Its solutions are that task's.

    With `outside`, an item may be left out at that cost. A duty of the kind OUTSIDE has those.
    """

    routing: RoutingTask
    outside: Floats | None = None  # by item; infinite for one that must be routed

    may_end_early = pools_routes = False

    @property
    def size(self) -> int:
        return self.routing.size

    @property
    def weight(self) -> float:
        """About the seconds that a tight bound takes."""
        kinds = max(int(np.count_nonzero(self.routing.counts)), 2)
        return float(BOUNDING.least_seconds + BOUNDING.seconds * self.size**2 * kinds)
