"""The local task: make visits on routes from a depot, with a mixed and limited fleet."""

from dataclasses import dataclass, replace
from functools import cached_property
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
from mmt.model.problem import VehicleType
from mmt.model.rules import NEED_THE_DAY, Rules

if TYPE_CHECKING:
    from mmt.engines.tasks.route_evaluator import RouteEvaluator


OUTSIDE = -1


class DepotVehicleType(NamedTuple):
    """A vehicle type at a depot. Its place in a task's list is its `kind`."""

    home: int  # the depot's site
    vehicle: VehicleType
    limit: int  # how many there are


@dataclass(frozen=True, eq=False)
class DayRules:
    """What the rules of a vehicle's day add to each item. Some of it depends on the depot."""

    windows: Floats  # by depot, item and window: when service may start. The last is repeated.
    window_count: Ints  # by depot and item
    release: Floats  # by depot and item
    deadline: Floats  # by depot and item
    unloading: Floats  # minutes
    partner: Ints  # the other visit of an order between recipients, or -1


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

    def vehicle_terms(self, kind: int) -> VehicleTerms:
        home, v, _ = self.kinds[kind]
        hours = (
            max(self.open[home], v.shift_start),
            min(self.close[home], NEVER),
            min(v.shift_end, NEVER),
        )
        pauses = v.reload_min, min(v.break_after_min, NEVER), v.break_min
        return VehicleTerms(v.capacity, *map(float, (*hours, *pauses)))

    def route_terms(self, kind: int) -> RouteTerms:
        v = self.kinds[kind].vehicle
        prices = v.fixed_cost, v.cost_per_km, v.cost_per_hour, v.cost_per_stop
        return RouteTerms(*prices, v.max_km, v.max_hours * 60, v.max_trips, v.max_stops)

    def carriable(self, kind: int) -> NDArray[np.bool_]:
        """The items that a kind may carry, and has room for one at a time."""
        small = (self.loads <= self.capacities[kind] + TOLERANCE).all(axis=1)
        return np.asarray(small & self.allowed[:, kind])

    @cached_property
    def timed(self) -> bool:
        """Whether the clock matters, beyond a price for each km."""
        vehicles = [kind.vehicle for kind in self.kinds]
        if self.has_day_rules or np.isfinite([*self.close, *(v.max_hours for v in vehicles)]).any():
            return True
        given = any(np.isfinite(roads.minutes).any() for roads in self.network.roads.values())
        return (given or bool(self.service.any())) and any(v.cost_per_hour for v in vehicles)

    def with_counts(self, counts: Ints) -> Self:
        kinds = (kind._replace(limit=int(n)) for kind, n in zip(self.kinds, counts, strict=True))
        return replace(self, kinds=tuple(kinds))

    def evaluator(self) -> "RouteEvaluator":
        from mmt.engines.tasks.day_evaluator import DayEvaluator
        from mmt.engines.tasks.route_evaluator import OneTripEvaluator

        return DayEvaluator(self) if self.has_day_rules else OneTripEvaluator(self)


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
