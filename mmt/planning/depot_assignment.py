"""Builds the task in which both stages are searched together, and reads its answer."""

from collections import Counter
from dataclasses import dataclass, replace
from math import ceil

import numpy as np
from numpy.typing import NDArray

from mmt.engines.tasks.joint import BARRED, DIRECT, JointTask
from mmt.engines.tasks.packing import PackingTask
from mmt.engines.tasks.routing import RoutingTask
from mmt.engines.tasks.solution import Solution
from mmt.engines.tasks.widths import joint_width
from mmt.model.problem import Order
from mmt.planning.draft import Draft, Ride
from mmt.planning.repair import repaired
from mmt.planning.screening import Screen
from mmt.planning.subproblems import (
    MAX_SITES,
    Subproblem,
    cut,
    packing_subproblem,
    routing_subproblem,
)

_DEPOTS_TRIED = 20  # the nearest ones, besides the order's own
_LANES_TRIED = 4000  # with many depots, fewer are tried so as to keep to about this many lanes


@dataclass(frozen=True)
class JointProblem:
    base: Draft
    routing: Subproblem[RoutingTask]
    packing: Subproblem[PackingTask]
    task: JointTask
    start: Solution

    @staticmethod
    def regions(draft: Draft) -> list[NDArray[np.bool_]]:
        """Masks of orders, each with whole routes and few enough sites for one matrix."""
        problem = draft.problem
        local = draft.needed("local") > 0
        sites = np.array([problem.stop_of(order) or 0 for order in problem.orders], np.int64)
        strips = ceil(len(np.unique(sites[local])) / MAX_SITES)
        if strips <= 1:
            return [local] * strips
        across = np.nan_to_num(problem.network.positions[sites, 1])
        for route in draft.routes:
            across[route.orders] = across[route.orders[0]]
        edges = np.quantile(across[local], np.linspace(0, 1, 2 * strips + 1)[1:-1])
        strip = np.searchsorted(edges, across)
        return [local & (strip == each) for each in np.unique(strip[local])]

    @classmethod
    def of(cls, draft: Draft, screen: Screen, region: NDArray[np.bool_]) -> "JointProblem":
        """Orders in `region` are free in both stages. Others may only change their shipment."""
        problem, free = draft.problem, np.flatnonzero(region).tolist()
        choices = [candidate_depots(screen, problem.orders[o], draft.serving[o]) for o in free]
        depots = sorted({depot for each in choices for depot in each})
        routing = _less_busy_vehicles(
            routing_subproblem(draft, depots, free, joint_width(problem)), draft, region
        )
        lanes: dict[Ride, int] = {}
        options = np.full((routing.task.size, len(depots)), BARRED, np.int64)
        column = {depot: at for at, depot in enumerate(depots)}
        for order, each in zip(free, choices, strict=True):
            for depot in each:
                legs = problem.itinerary(problem.orders[order], depot)
                lane = lanes.setdefault(Ride(*legs[0]), len(lanes)) if legs else DIRECT
                options[routing.items_of[order], column[depot]] = lane
        riding = (draft.made("linehaul") > 0) | (draft.needed("local") == 0)
        others = draft.steps("linehaul", np.flatnonzero(~region & riding).tolist())
        for step in others:
            lanes.setdefault(draft.leg(step), len(lanes))
        packing = packing_subproblem(draft, [*routing.steps, *others], list(lanes))
        handling = np.array(
            [problem.depots[ride.destination].handling_per_pallet for ride in lanes], float
        )
        task = JointTask(routing.task, packing.task, options, handling)
        duties = (
            subproblem.duties(draft, subproblem.task.evaluator())
            for subproblem in (routing, packing)
        )
        return cls(draft, routing, packing, task, task.combined(*duties))

    def draft(self, solution: Solution) -> Draft:
        routes, shipments = self.task.separated(solution)
        moves, serving = self.routing.planned(routes), self.base.serving.copy()
        for planned in moves:
            serving[planned.orders] = planned.depot
        free = self.routing.items_of
        kept = [route for route in self.base.routes if route.orders[0] not in free]
        draft = Draft(
            self.base.problem, serving, tuple(self.packing.planned(shipments)), (*kept, *moves)
        )
        return repaired(draft, cut(draft)) if draft.unserved.any() else draft


def candidate_depots(
    screen: Screen, order: Order, current: int, most: int = _DEPOTS_TRIED
) -> list[int]:
    """The depots worth trying: the present one, the order's own, and the nearest to its stop."""
    problem = screen.problem
    depots = [depot for depot in screen.depots_for(order) if depot >= 0]
    most = min(most, max(_LANES_TRIED // len(problem.depots), 4))
    if len(depots) <= most:
        return depots
    km = problem.network.km(depots, problem.stop_of(order) or 0)
    own = {int(current), order.origin, order.destination}.intersection(depots)
    return sorted(own.union(depots[at] for at in np.argsort(km)[:most]))


def _less_busy_vehicles(
    routing: Subproblem[RoutingTask], draft: Draft, region: NDArray[np.bool_]
) -> Subproblem[RoutingTask]:
    """Takes the vehicles of routes outside the region out of the fleet."""
    problem = draft.problem
    busy = Counter((r.depot, r.vehicle) for r in draft.routes if not region[r.steps[0][0]])
    free = [problem.available(d, problem.vehicles[v]) - busy[d, v] for d, v in routing.fleet]
    counts = np.minimum(free, routing.task.counts).astype(np.int64)
    return replace(routing, task=routing.task.with_counts(counts))
