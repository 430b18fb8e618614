"""The adapter over OR-Tools' routing library, with one method for each rule.

One of the library's vehicles makes one trip. What it finds is priced again by the task, so a rule
that it can only approximate, such as breaks, never reaches a plan broken.
"""

from collections.abc import Callable, Iterator, Sequence
from itertools import pairwise
from math import inf
from typing import Any, NamedTuple, Self

import numpy as np
from ortools.constraint_solver import pywrapcp
from ortools.constraint_solver import routing_enums_pb2 as enums
from ortools.util.optional_boolean_pb2 import BOOL_FALSE, BOOL_TRUE

from mmt.engines.cpsat.routing.scaling import LARGE, SCALE, down, up
from mmt.engines.parameters import ROUTING_LNS
from mmt.engines.tasks.budget import Budget
from mmt.engines.tasks.matrices import IMPASSABLE
from mmt.engines.tasks.route_evaluator import RouteEvaluator
from mmt.engines.tasks.routing import RoutingTask
from mmt.model.network import Floats, Ints
from mmt.model.problem import DAY

_MONEY = 10**6  # so that a rate for each thousandth of a minute is precise enough
_SLOW_OPERATORS = (
    "lin_kernighan",
    "or_opt",
    "relocate_expensive_chain",
    "global_cheapest_insertion_path_lns",
    "local_cheapest_insertion_path_lns",
    "relocate_path_global_cheapest_insertion_insert_unperformed",
)
"""In a call of a tenth of a second, these take more time than they repay."""


class Slot(NamedTuple):
    """Room for one trip in a vehicle's day."""

    kind: int
    returns: bool
    fixed_cost: float  # of using it
    earliest: float  # departure
    latest: float  # end
    minutes: float  # the most that it may take
    km: float
    stops: float
    driving: float  # minutes
    regular: float  # the minutes that it may take without overtime

    @classmethod
    def whole_day(cls, task: RoutingTask, kind: int) -> Self:
        v, terms = task.kinds[kind].vehicle, task.vehicle_terms(kind)
        hours = terms.opens, min(terms.ends, terms.closes if v.returns else inf)
        limits = v.max_hours * 60, v.max_km, v.max_stops, v.max_driving_hours * 60
        return cls(kind, v.returns, v.fixed_cost, *hours, *limits, v.overtime_after_hours * 60)


class RoutingModel:
    """Some items of a task and some slots, as a routing model. Node 0 is the depot."""

    def __init__(
        self, evaluator: RouteEvaluator, items: Sequence[int], slots: Sequence[Slot], optional: bool
    ) -> None:
        self.evaluator, self.task, self.items, self.slots = (
            evaluator,
            evaluator.task,
            list(items),
            slots,
        )
        self.sites = np.append(0, self.task.site[self.items])
        self.all_plain = not optional and self.task.day is None  # single visits, all to be made
        self.manager = pywrapcp.RoutingIndexManager(len(self.sites), len(slots), 0)
        cached = pywrapcp.DefaultRoutingModelParameters()
        cached.max_callback_cache_size = len(self.sites) ** 2
        self.model = pywrapcp.RoutingModel(self.manager, cached)
        self.vehicles = [self.task.kinds[slot.kind].vehicle for slot in slots]
        self.indices = [self.manager.NodeToIndex(node) for node in range(1, len(self.sites))]
        self._add_costs(optional)
        for measure in range(self.task.loads.shape[1]):
            self._add_load(measure)
        self._add_access()
        self._add_range()
        self._add_stop_limit()
        self._add_driving_limit()
        self._add_pairs()
        if self.task.timed:
            clock = self._add_clock()
            self._add_trip_times(clock)
            self._add_overtime(clock)
            self._add_lateness(clock)

    def _legs(self, layer: Floats, slot: Slot) -> Floats:
        legs = np.array(layer[np.ix_(self.sites, self.sites)])
        legs[:, 0] *= slot.returns
        return legs

    def _km(self, slot: Slot) -> Floats:
        return self._legs(self.evaluator.km(slot.kind), slot)

    def _stops(self, _: Slot) -> Floats:
        return np.asarray((self.sites[:, None] != self.sites) & (self.sites > 0), float)

    def _driving(self, slot: Slot) -> Floats:
        profile = self.evaluator.profiles[slot.kind]
        return self._legs(self.evaluator.layers[profile.minutes], slot) * profile.pace

    def _minutes(self, slot: Slot) -> Floats:
        """Service is paid for on leaving a site, so items at one site share it.

        Where a day is long enough for a break, work is slowed by the share that breaks take.
        """
        sites, v = self.sites, self.task.kinds[slot.kind].vehicle
        by_driving, by_work = (
            1 + v.break_min / spell if spell < v.max_hours * 60 else 1.0 for spell in v.spells
        )
        driving = self._driving(slot) * max(by_driving, by_work)
        minutes = (driving + self.task.service[sites, None] * by_work) * (sites[:, None] != sites)
        if self.task.day:
            minutes += np.append(0, self.task.day.unloading[self.items])[:, None] * by_work
        return np.asarray(minutes)

    def _for_each_vehicle(
        self, matrix: Callable[[Slot], Floats], scale: float = SCALE
    ) -> list[int]:
        alike = {slot[:2]: slot for slot in self.slots}
        registered = {
            key: self.model.RegisterTransitMatrix(up(matrix(slot), scale).tolist())
            for key, slot in alike.items()
        }
        return [registered[slot[:2]] for slot in self.slots]

    def _arc_costs(self, slot: Slot) -> Floats:
        v = self.task.kinds[slot.kind].vehicle
        rate = v.cost_per_km + (0 if self.task.timed else v.cost_per_hour / v.speed_kmh)
        return self._km(slot) * rate + self._stops(slot) * v.cost_per_stop

    def _add_costs(self, optional: bool) -> None:
        """A vehicle pays its fixed cost, its km and its stops. An item left out costs more."""
        alike = {slot[:2]: slot for slot in self.slots}.values()
        usable = max(
            self._arc_costs(s).max(where=self._km(s) < IMPASSABLE, initial=0) for s in alike
        )
        days = (v.fixed_cost + 24 * (v.cost_per_hour + v.overtime_per_hour) for v in self.vehicles)
        lateness = 24 * self.task.day.late_per_hour[self.items].max() if self.task.day else 0.0
        dearest = 1 + 2 * usable + max(days) + lateness
        self.money = min(_MONEY, LARGE / 1e3 / dearest)
        for at, callback in enumerate(self._for_each_vehicle(self._arc_costs, self.money)):
            self.model.SetArcCostEvaluatorOfVehicle(callback, at)
            self.model.SetFixedCostOfVehicle(round(self.slots[at].fixed_cost * self.money), at)
        prize = self.task.prize[self.items]
        for index, share in (
            zip(self.indices, prize / prize.mean(), strict=True) if optional else ()
        ):
            self.model.AddDisjunction([index], round(dearest * self.money * (2 + 30 * share)))

    def _add_load(self, measure: int) -> None:
        """The load on every leg is within the limit. A trip leaves with all that it delivers."""
        limits = self.task.capacities[[slot.kind for slot in self.slots], measure]
        if self.task.loads[self.items, measure].sum() <= limits.min():
            return
        delivery, pickup = (each[self.items, measure] for each in self.task.deliveries_and_pickups)

        def dimension(name: str, changes: Ints, from_zero: bool) -> Any:
            callback = self.model.RegisterUnaryTransitVector([0, *changes.tolist()])
            self.model.AddDimensionWithVehicleCapacity(
                callback, 0, down(limits).tolist(), from_zero, name
            )
            return self.model.GetDimensionOrDie(name)

        delivered = dimension(f"delivered {measure}", up(delivery), True)
        if pickup.any():
            changes = np.sign(pickup).astype(np.int64) * up(np.abs(pickup)) - up(delivery)
            on_board = dimension(f"on board {measure}", changes, not delivery.any())
            for at in range(len(self.slots)) if delivery.any() else ():
                leaving = on_board.CumulVar(self.model.Start(at))
                self.model.solver().Add(leaving == delivered.CumulVar(self.model.End(at)))

    def _add_access(self) -> None:
        """Only the allowed types make a visit, and only a trip that returns collects."""
        kinds, returns = (
            [slot.kind for slot in self.slots],
            np.array([s.returns for s in self.slots]),
        )
        for index, item in zip(self.indices, self.items, strict=True):
            collects = self.task.collected[item] and not self.task.pairing[item]
            allowed = self.task.allowed[item, kinds] & (returns | (not collects))
            self.model.VehicleVar(index).RemoveValues(np.flatnonzero(~allowed).tolist())

    def _add_limit(self, name: str, matrix: Callable[[Slot], Floats], limits: Floats) -> None:
        callbacks, capacities = self._for_each_vehicle(matrix), np.maximum(down(limits), 0).tolist()
        self.model.AddDimensionWithVehicleTransitAndCapacity(callbacks, 0, capacities, True, name)

    def _add_range(self) -> None:
        """A route is no longer than `max_km`, and drives no leg that has no distance."""
        limits = np.array([slot.km for slot in self.slots])
        gaps = not self.task.network.is_complete and any(
            self._km(s).max() >= IMPASSABLE for s in self.slots
        )
        if limits.min() < inf or gaps:
            self._add_limit("km", self._km, np.minimum(limits, IMPASSABLE - 1))

    def _add_stop_limit(self) -> None:
        limits = np.array([slot.stops for slot in self.slots])
        if limits.min() < len(self.items):
            self._add_limit("stops", self._stops, limits)

    def _add_driving_limit(self) -> None:
        limits = np.array([slot.driving for slot in self.slots])
        if limits.min() < inf:
            self._add_limit("driving", self._driving, limits)

    def _add_pairs(self) -> None:
        """The library keeps a pair on one vehicle, in order."""
        index_of = dict(zip(self.items, self.indices, strict=True))
        for item in (item for item in self.items if self.task.pairing[item] > 0):
            assert self.task.day is not None
            pickup, drop = index_of[item], index_of[int(self.task.day.partner[item])]
            self.model.AddPickupAndDelivery(pickup, drop)
            self.model.solver().Add(self.model.VehicleVar(pickup) == self.model.VehicleVar(drop))

    def _days_for(self, item: int) -> list[int]:
        """The depot days on which some slot may make the visit, in order."""
        kinds = (slot.kind for slot in self.slots if self.task.allowed[item, slot.kind])
        return sorted(set(map(self.task.depot_day, kinds)))

    def _windows(self, item: int) -> Floats:
        """Over several days, each day's are cut to that day, and so suit only its slots."""
        task, rules = self.task, self.task.day
        if rules is None:
            return np.array([[task.open[task.site[item]], task.close[task.site[item]]]])
        days, windows = self._days_for(item), []
        for day in days:
            own = rules.windows[day, item, : rules.window_count[day, item]].copy()
            if day != days[-1]:  # Lateness would have no price.
                own[:, 1] = np.minimum(own[:, 1], rules.on_time[day, item])
            if task.days > 1:
                opens = task.open[0] + day * DAY
                own = np.clip(own, [opens, -inf], [inf, opens + DAY])
            windows += own[own[:, 0] <= own[:, 1]].tolist()
        return np.array(windows or [[0.0, 0.0]])

    def _add_clock(self) -> Any:
        """Service starts in a window. The hours of a trip, waiting included, are paid."""
        self.model.AddDimensionWithVehicleTransits(
            self._for_each_vehicle(self._minutes), LARGE, LARGE, False, "time"
        )
        clock = self.model.GetDimensionOrDie("time")
        for index, item in zip(self.indices, self.items, strict=True):
            windows = self._windows(item)
            opens, closes = (
                np.maximum(f(windows[:, at]), 0).tolist() for at, f in enumerate((up, down))
            )
            clock.CumulVar(index).SetRange(min(opens[0], max(closes)), max(closes))
            for (_, closed), (reopens, _) in pairwise(
                zip(opens, np.maximum.accumulate(closes).tolist(), strict=True)
            ):
                if closed + 1 < reopens:
                    clock.CumulVar(index).RemoveInterval(closed + 1, reopens - 1)
        for at, (slot, vehicle) in enumerate(zip(self.slots, self.vehicles, strict=True)):
            latest = max(int(down(slot.latest)), 0)
            for end in (self.model.Start(at), self.model.End(at)):
                clock.CumulVar(end).SetRange(min(int(up(slot.earliest)), latest), latest)
            clock.SetSpanCostCoefficientForVehicle(self._rate(vehicle.cost_per_hour), at)
            if slot.minutes < inf:
                clock.SetSpanUpperBoundForVehicle(max(int(down(slot.minutes)), 0), at)
        return clock

    def _rate(self, per_hour: float) -> int:
        """For each unit of the clock."""
        return round(per_hour / 60 * self.money / SCALE)

    def _add_overtime(self, clock: Any) -> None:
        for at, (slot, vehicle) in enumerate(zip(self.slots, self.vehicles, strict=True)):
            if vehicle.overtime_per_hour and slot.regular < inf:
                regular, rate = max(int(down(slot.regular)), 0), vehicle.overtime_per_hour
                bound = pywrapcp.BoundCost(regular, self._rate(rate))
                clock.SetSoftSpanUpperBoundForVehicle(bound, at)

    def _add_lateness(self, clock: Any) -> None:
        """A stop pays once, so the visits at a site share its price.

        The library has one soft limit for a visit, so only the last of its days gets one.
        """
        if (rules := self.task.day) is None:
            return
        sharing = np.bincount(self.sites)
        for index, item in zip(self.indices, self.items, strict=True):
            if rules.late_per_hour[item] and (days := self._days_for(item)):
                rate = self._rate(rules.late_per_hour[item] / sharing[self.task.site[item]])
                on_time = max(int(down(rules.on_time[days[-1], item])), 0)
                clock.SetCumulVarSoftUpperBound(index, on_time, rate)

    def _add_trip_times(self, clock: Any) -> None:
        """A trip leaves after its items' releases, and is back by their deadlines.

        Each of the two times is a dimension that never changes, so that every visit sees it.
        """
        if self.task.day is None:
            return
        releases = np.maximum(up(self.task.day.release[0, self.items]), 0)
        deadlines = np.maximum(down(self.task.day.deadline[0, self.items]), 0)
        anytime = np.zeros_like(releases), np.full_like(releases, LARGE)
        for end, least, most in (
            (self.model.Start, releases, anytime[1]),
            (self.model.End, anytime[0], deadlines),
        ):
            if least.max() <= up(min(slot.earliest for slot in self.slots)) and most.min() == LARGE:
                continue
            name, still = end.__name__, self.model.RegisterUnaryTransitVector([0] * len(self.sites))
            self.model.AddDimension(still, 0, LARGE, False, name)
            time = self.model.GetDimensionOrDie(name)
            for index, low, high in zip(self.indices, least.tolist(), most.tolist(), strict=True):
                time.CumulVar(index).SetRange(low, high)
            for at in range(len(self.slots)):
                self.model.solver().Add(time.CumulVar(end(at)) == clock.CumulVar(end(at)))

    def search(
        self, start: Sequence[Sequence[int]], budget: Budget
    ) -> list[tuple[tuple[int, ...], ...]]:
        """The items of each slot, in each solution on the way from `start`, cheapest first."""
        parameters = _parameters(budget, self.all_plain)
        self.model.CloseModelWithParameters(parameters)  # or a warm start ignores them
        seen = self._watch()
        budget.meter.steps += 1
        index_of = dict(zip(self.items, self.indices, strict=True))
        routes = [[index_of[item] for item in items] for items in start]
        if (first := self.model.ReadAssignmentFromRoutes(routes, True)) is None:
            self.model.SolveWithParameters(parameters)
        else:
            self.model.SolveFromAssignmentWithParameters(first, parameters)
        return sorted(seen, key=seen.__getitem__)

    def _watch(self) -> dict[tuple[tuple[int, ...], ...], int]:
        """Collects the routes and the cost of each solution.

        The callback must not refer to `self`. The model holds it out of the garbage collector's
        sight, so the two would never be freed.
        """
        seen: dict[tuple[tuple[int, ...], ...], int] = {}
        item_of = dict(zip(self.indices, self.items, strict=True))
        following = [self.model.NextVar(index) for index in range(self.model.Size())]
        starts = [self.model.Start(vehicle) for vehicle in range(len(self.slots))]

        cost = self.model.CostVar()

        def route(index: int) -> Iterator[int]:
            while (index := following[index].Value()) in item_of:
                yield item_of[index]

        self.model.AddAtSolutionCallback(
            lambda: seen.setdefault(tuple(tuple(route(start)) for start in starts), cost.Min())
        )
        return seen


def _parameters(budget: Budget, all_plain: bool) -> Any:
    parameters = pywrapcp.DefaultRoutingSearchParameters()
    parameters.time_limit.FromMilliseconds(max(int(budget.left * 1000), 5))
    parameters.first_solution_strategy = enums.FirstSolutionStrategy.PATH_CHEAPEST_ARC
    parameters.local_search_metaheuristic = enums.LocalSearchMetaheuristic.GUIDED_LOCAL_SEARCH
    if all_plain:
        parameters.guided_local_search_lambda_coefficient = ROUTING_LNS.guidance
        parameters.guided_local_search_penalize_with_vehicle_classes = False
        parameters.heuristic_close_nodes_lns_num_nodes = ROUTING_LNS.reinserted
        operators = parameters.local_search_operators
        operators.use_local_cheapest_insertion_close_nodes_lns = BOOL_TRUE
        for name in _SLOW_OPERATORS:
            setattr(operators, f"use_{name}", BOOL_FALSE)
    return parameters
