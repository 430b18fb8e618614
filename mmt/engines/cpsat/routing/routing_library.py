"""The adapter over OR-Tools' routing library."""

from collections.abc import Iterator, Sequence
from functools import cache
from math import inf
from typing import Any

import numpy as np
from ortools.constraint_solver import pywrapcp
from ortools.constraint_solver import routing_enums_pb2 as enums

from mmt.engines.tasks.budget import Budget
from mmt.engines.tasks.matrices import IMPASSABLE
from mmt.engines.tasks.route_evaluator import RouteEvaluator
from mmt.engines.tasks.solution import Duty
from mmt.model.network import Floats, Ints

_LARGE = 2**44  # stands for no limit; sums of it stay well within 64 bits
_SCALE = 1000  # the library takes integers: thousandths of a pallet, kg, km or minute
_MONEY = 10**6  # so that a rate for each thousandth of a minute is precise enough


def _up(values: Floats | float, scale: float = _SCALE) -> Ints:
    """Loads and times are rounded up, and limits down, so that what fits truly fits."""
    scaled: Floats = np.ceil(np.minimum(np.asarray(values) * scale, _LARGE) - 1e-5)
    return scaled.astype(np.int64)


def _down(values: Floats | float) -> Ints:
    return -_up(-np.minimum(values, _LARGE / _SCALE))


class RoutingModel:
    """Some items of a task and some vehicles, as a routing model. Node 0 is the depot."""

    def __init__(
        self, evaluator: RouteEvaluator, items: Sequence[int], kinds: Sequence[int], optional: bool
    ) -> None:
        self.evaluator, self.task, self.items, self.kinds = (
            evaluator,
            evaluator.task,
            list(items),
            kinds,
        )
        self.sites = np.append(0, self.task.site[self.items])
        self.manager = pywrapcp.RoutingIndexManager(len(self.sites), len(kinds), 0)
        cached = pywrapcp.DefaultRoutingModelParameters()
        cached.max_callback_cache_size = len(self.sites) ** 2
        self.model = pywrapcp.RoutingModel(self.manager, cached)
        self.vehicles = [self.task.kinds[kind].vehicle for kind in kinds]
        self.indices = [self.manager.NodeToIndex(node) for node in range(1, len(self.sites))]
        self._add_costs(optional)
        for measure, sizes in enumerate(self.task.loads.T):
            self._add_load(f"load {measure}", sizes, [v.capacity[measure] for v in self.vehicles])
        self._add_access()
        self._add_range()
        if self.task.timed:
            self._add_clock()

    def _km(self, kind: int) -> Floats:
        return np.asarray(self.evaluator.km(kind)[np.ix_(self.sites, self.sites)])

    def _minutes(self, kind: int) -> Floats:
        """Service is paid for on leaving a site, so items at one site share it."""
        profile, sites = self.evaluator.profiles[kind], self.sites
        driving = self.evaluator.layers[profile.minutes][np.ix_(sites, sites)] * profile.pace
        return np.asarray((driving + self.task.service[sites, None]) * (sites[:, None] != sites))

    def _for_each_vehicle(self, matrices: dict[int, Ints]) -> list[int]:
        registered = {k: self.model.RegisterTransitMatrix(m.tolist()) for k, m in matrices.items()}
        return [registered[kind] for kind in self.kinds]

    def _add_costs(self, optional: bool) -> None:
        """A vehicle pays its fixed cost and its km. An item left out costs more than a route."""
        arcs = {}
        for kind in set(self.kinds):
            vehicle = self.task.kinds[kind].vehicle
            rate = vehicle.cost_per_km + (
                0 if self.task.timed else vehicle.cost_per_hour / vehicle.speed_kmh
            )
            arcs[kind] = self._km(kind) * rate
        usable = max(np.where(self._km(k) < IMPASSABLE, m, 0).max() for k, m in arcs.items())
        dearest = 1 + 2 * usable + max(v.fixed_cost + 24 * v.cost_per_hour for v in self.vehicles)
        self.money = min(_MONEY, _LARGE / 1e3 / dearest)
        callbacks = self._for_each_vehicle({k: _up(m, self.money) for k, m in arcs.items()})
        for at, (callback, vehicle) in enumerate(zip(callbacks, self.vehicles, strict=True)):
            self.model.SetArcCostEvaluatorOfVehicle(callback, at)
            self.model.SetFixedCostOfVehicle(round(vehicle.fixed_cost * self.money), at)
        prize = self.task.prize[self.items]
        for index, share in (
            zip(self.indices, prize / prize.mean(), strict=True) if optional else ()
        ):
            self.model.AddDisjunction([index], round(dearest * self.money * (2 + 30 * share)))

    def _add_load(self, name: str, sizes: Floats, limits: list[float]) -> None:
        """The load on every leg is within the limit. A route leaves with all that it delivers."""
        if sizes[self.items].sum() <= min(limits):
            return
        amounts, collected = _up(sizes[self.items]), self.task.collected[self.items]

        def dimension(label: str, changes: Ints, from_zero: bool) -> Any:
            callback = self.model.RegisterUnaryTransitVector([0, *changes.tolist()])
            capacities = _down(np.array(limits)).tolist()
            self.model.AddDimensionWithVehicleCapacity(callback, 0, capacities, from_zero, label)
            return self.model.GetDimensionOrDie(label)

        delivered = dimension(name, amounts * ~collected, True)
        if collected.any():
            on_board = dimension(f"{name} on board", np.where(collected, amounts, -amounts), False)
            for at in range(len(self.kinds)):
                leaving = on_board.CumulVar(self.model.Start(at))
                self.model.solver().Add(leaving == delivered.CumulVar(self.model.End(at)))

    def _add_access(self) -> None:
        """Only the allowed types call at a site."""
        for index, item in zip(self.indices, self.items, strict=True):
            barred = np.flatnonzero(~self.task.allowed[item, list(self.kinds)]).tolist()
            self.model.VehicleVar(index).RemoveValues(barred)

    def _add_range(self) -> None:
        """A route is no longer than `max_km`, and drives no leg that has no distance."""
        km = {kind: self._km(kind) for kind in set(self.kinds)}
        limits = np.array([v.max_km for v in self.vehicles])
        if limits.min() < inf or any(each.max() >= IMPASSABLE for each in km.values()):
            callbacks = self._for_each_vehicle({kind: _up(each) for kind, each in km.items()})
            capacities = _down(np.minimum(limits, IMPASSABLE - 1)).tolist()
            self.model.AddDimensionWithVehicleTransitAndCapacity(
                callbacks, 0, capacities, True, "km"
            )

    def _add_clock(self) -> None:
        """Service starts in opening hours. The hours of a route, waiting included, are paid."""
        callbacks = self._for_each_vehicle({k: _up(self._minutes(k)) for k in set(self.kinds)})
        opens, closes = (
            _up(self.task.open[self.sites]).tolist(),
            _down(self.task.close[self.sites]).tolist(),
        )
        self.model.AddDimensionWithVehicleTransits(callbacks, max(opens), _LARGE, False, "time")
        clock = self.model.GetDimensionOrDie("time")
        for node, index in enumerate(self.indices, 1):
            clock.CumulVar(index).SetRange(min(opens[node], closes[node]), closes[node])
        for at, vehicle in enumerate(self.vehicles):
            for end in (self.model.Start(at), self.model.End(at)):
                clock.CumulVar(end).SetRange(min(opens[0], closes[0]), closes[0])
            clock.SetSpanCostCoefficientForVehicle(
                round(vehicle.cost_per_hour / 60 * self.money / _SCALE), at
            )
            if vehicle.max_hours < inf:
                clock.SetSpanUpperBoundForVehicle(int(_down(vehicle.max_hours * 60)), at)

    def search(self, start: Sequence[Duty], budget: Budget) -> list[list[Duty]]:
        """The solutions that the search passed through. The first vehicles are those of `start`."""
        parameters, seen = _parameters(budget), self._watch()
        self.model.CloseModelWithParameters(parameters)  # or a warm start ignores them
        budget.meter.steps += 1
        index_of = dict(zip(self.items, self.indices, strict=True))
        routes = [[index_of[item] for item in duty.items] for duty in start]
        if (first := self.model.ReadAssignmentFromRoutes(routes, True)) is None:
            self.model.SolveWithParameters(parameters)
        else:
            self.model.SolveFromAssignmentWithParameters(first, parameters)
        price = cache(self.evaluator.duty)
        used = ((pair for pair in zip(self.kinds, each, strict=True) if pair[1]) for each in seen)
        return [[duty for pair in pairs if (duty := price(*pair))] for pairs in used]

    def _watch(self) -> dict[tuple[tuple[int, ...], ...], None]:
        """Collects the routes of each solution.

        The callback must not refer to `self`. The model holds it out of the garbage collector's
        sight, so the two would never be freed.
        """
        seen: dict[tuple[tuple[int, ...], ...], None] = {}
        item_of = dict(zip(self.indices, self.items, strict=True))
        following = [self.model.NextVar(index) for index in range(self.model.Size())]
        starts = [self.model.Start(vehicle) for vehicle in range(len(self.kinds))]

        def route(index: int) -> Iterator[int]:
            while (index := following[index].Value()) in item_of:
                yield item_of[index]

        self.model.AddAtSolutionCallback(
            lambda: seen.setdefault(tuple(tuple(route(start)) for start in starts))
        )
        return seen


def _parameters(budget: Budget) -> Any:
    parameters = pywrapcp.DefaultRoutingSearchParameters()
    parameters.time_limit.FromMilliseconds(max(int(budget.left * 1000), 5))
    parameters.first_solution_strategy = enums.FirstSolutionStrategy.PATH_CHEAPEST_ARC
    parameters.local_search_metaheuristic = enums.LocalSearchMetaheuristic.GUIDED_LOCAL_SEARCH
    return parameters
