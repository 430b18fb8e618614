"""One local vehicle: its arcs y, with constraints (11) and (12) and the limits on a route.

An arc variable counts drives, since without the triangle inequality it can pay to pass through a
recipient twice. Each call needs an order of its own.
"""

from collections import defaultdict
from collections.abc import Iterator
from itertools import permutations
from math import inf
from typing import NamedTuple

import numpy as np

from mmt.engines.milp.linear import Linear, Terms, Variable, ones
from mmt.engines.milp.loads import Contents
from mmt.engines.milp.workloads import Slot
from mmt.model.loads import TOLERANCE
from mmt.model.plan import Route, Stop
from mmt.model.problem import Problem


class Arc(NamedTuple):
    start: int
    end: int
    km: float
    minutes: float  # with the service at its end
    drives: Variable


class Tour:
    def __init__(self, model: Linear, problem: Problem, slot: Slot) -> None:
        self._model, self._problem, self._slot = model, problem, slot
        self.load = Contents(model, slot)
        self._orders_at: dict[int, list[Variable]] = defaultdict(list)
        for item, carried in self.load.carries.items():
            self._orders_at[item.site].append(carried)
        self._arcs = list(self._new_arcs())
        self._call_where_orders_go()
        self._stay_connected()
        self._keep_limits()
        vehicle = slot.vehicle
        self.cost: Terms = [(vehicle.fixed_cost, self.load.runs)] + [
            (vehicle.cost_per_km * arc.km + vehicle.cost_per_hour * arc.minutes / 60, arc.drives)
            for arc in self._arcs
        ]

    def _new_arcs(self) -> Iterator[Arc]:
        problem, slot = self._problem, self._slot
        calls = {slot.depot: 1} | {site: len(each) for site, each in self._orders_at.items()}
        pairs = list(permutations(calls, 2))
        starts, ends = np.transpose(pairs)
        legs = problem.network.travel(starts, ends, slot.vehicle.type, slot.vehicle.speed_kmh)
        for (a, b), km, minutes in zip(pairs, *(each.tolist() for each in legs), strict=True):
            if km < inf:
                service = 0 if b == slot.depot else problem.recipient(b).service_min
                name = f"{slot.name}_drives_{a + 1}_{b + 1}"
                drives = self._model.integer(name, min(calls[a], calls[b]))
                yield Arc(a, b, km, minutes + service, drives)

    def _entering(self, site: int) -> Terms:
        return ones(arc.drives for arc in self._arcs if arc.end == site)

    def _leaving(self, site: int) -> Terms:
        return ones(arc.drives for arc in self._arcs if arc.start == site)

    def _call_where_orders_go(self) -> None:
        """It leaves the depot once, leaves wherever it arrives, and calls only with an order."""
        self._model.equal(self._leaving(self._slot.depot), [(1, self.load.runs)])
        for site, orders in self._orders_at.items():
            self._model.equal(self._entering(site), self._leaving(site))
            self._model.at_most(self._entering(site), ones(orders))

    def _stay_connected(self) -> None:
        """One unit of flow reaches each recipient served, from the depot, along arcs driven."""
        model, name = self._model, self._slot.name
        inflow: dict[int, Terms] = defaultdict(list)
        for arc in (arc for arc in self._arcs if arc.end != self._slot.depot):
            flow = model.real(f"{name}_flow_{arc.start + 1}_{arc.end + 1}")
            ahead = len(self._orders_at) - (arc.start != self._slot.depot)
            model.at_most([(1, flow)], [(ahead, arc.drives)])
            inflow[arc.end].append((1, flow))
            inflow[arc.start].append((-1, flow))
        for site, orders in self._orders_at.items():
            served = [(1.0, model.real(f"{name}_serves_{site + 1}", 1))]
            model.equal(inflow[site], served)
            model.at_most(served, self._entering(site))
            for carried in orders:
                model.at_most([(1, carried)], served)

    def _keep_limits(self) -> None:
        """With no waiting, the depot's hours are one more limit on the route's duration."""
        vehicle, depot = self._slot.vehicle, self._problem.depots[self._slot.depot]
        longest = min(vehicle.max_hours * 60, depot.close - depot.open)
        for terms, limit in (
            ([(arc.km, arc.drives) for arc in self._arcs], vehicle.max_km),
            ([(arc.minutes, arc.drives) for arc in self._arcs], longest),
        ):
            if limit < inf:
                self._model.at_most(terms, [(limit + TOLERANCE / 2, self.load.runs)])

    def solution(self) -> Route:
        """The first call at a recipient brings all its orders, but one for each later call."""
        waiting: dict[int, list[str]] = defaultdict(list)
        for item in self.load.on_board():
            waiting[item.site].append(item.order.id)
        calls, stops = self._circuit()[1:-1], []
        for place, site in enumerate(calls):
            now = len(waiting[site]) - calls[place + 1 :].count(site)
            stops.append(Stop(self._problem.sites[site].id, tuple(waiting[site][:now])))
            del waiting[site][:now]
        depot = self._problem.depots[self._slot.depot]
        return Route(depot.id, self._slot.vehicle.type, tuple(stops))

    def _circuit(self) -> list[int]:
        """The sites in an order that uses every drive once, by Hierholzer's algorithm."""
        onward: dict[int, list[int]] = defaultdict(list)
        for arc in self._arcs:
            onward[arc.start] += [arc.end] * round(arc.drives.solution_value())
        path, circuit = [self._slot.depot], []
        while path:
            if onward[path[-1]]:
                path.append(onward[path[-1]].pop())
            else:
                circuit.append(path.pop())
        return circuit[::-1]
