"""Builds the task in which both stages are searched together, and reads its answer."""

from dataclasses import dataclass, replace
from math import ceil

import numpy as np
from numpy.typing import NDArray

from mmt.engines.joint import BARRED, DIRECT, JointTask
from mmt.engines.packing import PackingTask
from mmt.engines.routing import RoutingTask
from mmt.engines.solution import Solution
from mmt.model.problem import Order
from mmt.planning.draft import Draft
from mmt.planning.obstacles import Obstacles
from mmt.planning.sections import MAX_SITES, Section, cut, packing_section, routing_section
from mmt.planning.settle import settled

_DEPOTS_TRIED = 20  # the nearest ones, besides the order's own
_LANES_TRIED = 4000  # with many depots, fewer are tried so as to keep to about this many lanes


@dataclass(frozen=True)
class Joining:
    base: Draft
    routing: Section
    packing: Section
    task: JointTask
    start: Solution

    @staticmethod
    def regions(draft: Draft) -> list[NDArray[np.bool_]]:
        """Masks of orders, each with whole routes and few enough sites for one matrix."""
        problem = draft.problem
        local = draft.needs("local")
        sites = np.array([problem.stop_of(order) or 0 for order in problem.orders], np.int64)
        strips = ceil(len(np.unique(sites[local])) / MAX_SITES)
        if strips <= 1:
            return [local] * strips
        across = np.nan_to_num(problem.network.positions[sites, 1])
        for route in draft.routes:
            across[list(route.orders)] = across[route.orders[0]]
        edges = np.quantile(across[local], np.linspace(0, 1, 2 * strips + 1)[1:-1])
        strip = np.searchsorted(edges, across)
        return [local & (strip == each) for each in np.unique(strip[local])]

    @classmethod
    def of(cls, draft: Draft, obstacles: Obstacles, region: NDArray[np.bool_]) -> "Joining":
        """Orders in `region` are free in both stages. Others may only change their shipment."""
        problem, free = draft.problem, np.flatnonzero(region).tolist()
        choices = [_candidates(obstacles, problem.orders[o], draft.serving[o]) for o in free]
        depots = sorted({depot for each in choices for depot in each})
        lanes: dict[tuple[int, int], int] = {}
        options = np.full((len(free), len(depots)), BARRED, np.int64)
        column = {depot: at for at, depot in enumerate(depots)}
        for item, (order, each) in enumerate(zip(free, choices, strict=True)):
            for depot in each:
                lane = problem.lane_of(problem.orders[order], depot)
                options[item, column[depot]] = (
                    lanes.setdefault(lane, len(lanes)) if lane else DIRECT
                )
        riding = draft.carried("linehaul") | ~draft.needs("local")
        others = np.flatnonzero(draft.needs("linehaul") & ~region & riding).tolist()
        for lane in filter(None, (draft.lanes[order] for order in others)):
            lanes.setdefault(lane, len(lanes))
        routing = _less_busy_vehicles(routing_section(problem, depots, free), draft, region)
        packing = packing_section(draft, free + others, list(lanes))
        assert isinstance(routing.task, RoutingTask) and isinstance(packing.task, PackingTask)
        handling = np.array([problem.depots[end].handling_per_pallet for _, end in lanes], float)
        task = JointTask(routing.task, packing.task, options, handling)
        trips = (section.trips(draft, section.pricer()) for section in (routing, packing))
        return cls(draft, routing, packing, task, task.combined(*trips))

    def draft(self, solution: Solution) -> Draft:
        routes, shipments = self.task.separated(solution)
        moves, serving = self.routing.moves(routes), self.base.serving.copy()
        for move in moves:
            serving[list(move.orders)] = move.depot
        free = set(self.routing.orders)
        kept = [route for route in self.base.routes if route.orders[0] not in free]
        draft = Draft(
            self.base.problem, serving, tuple(self.packing.moves(shipments)), (*kept, *moves)
        )
        return settled(draft, cut(draft)) if draft.unserved.any() else draft


def _candidates(obstacles: Obstacles, order: Order, current: int) -> list[int]:
    """The depots worth trying: the present one, the order's own, and the nearest to its stop."""
    problem = obstacles.problem
    depots = [depot for depot in obstacles.depots_for(order) if depot >= 0]
    most = min(_DEPOTS_TRIED, max(_LANES_TRIED // len(problem.depots), 4))
    if len(depots) <= most:
        return depots
    km = problem.network.km(depots, problem.stop_of(order) or 0)
    own = {int(current), min(order.origin, order.destination)}.intersection(depots)
    return sorted(own.union(depots[at] for at in np.argsort(km)[:most]))


def _less_busy_vehicles(section: Section, draft: Draft, region: NDArray[np.bool_]) -> Section:
    """Takes the vehicles of routes outside the region out of the section's fleet."""
    assert isinstance(section.task, RoutingTask)
    kinds = []
    for kind, (depot, vehicle) in zip(section.task.kinds, section.fleet, strict=True):
        routes = draft.moves_from["local", depot]
        busy = sum(move.vehicle == vehicle and not region[move.orders[0]] for move in routes)
        free = draft.problem.available(depot, kind.vehicle) - busy
        kinds.append(kind._replace(limit=int(min(free, kind.limit))))
    return replace(section, task=replace(section.task, kinds=tuple(kinds)))
