"""The joint task: both stages at once, with each order's choice of serving depot or carrier."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass, replace

import numpy as np
from numpy.typing import NDArray

from mmt.engines.tasks.packing import PackingTask
from mmt.engines.tasks.routing import RoutingTask
from mmt.engines.tasks.solution import Duty, Solution
from mmt.model.loads import PALLETS
from mmt.model.network import Floats

DIRECT = -1
"""In place of a lane: this depot serves the item with no shipment."""
BARRED = -2
"""In place of a lane: this depot may not serve the item, or this carrier."""

Carried = tuple[int, Sequence[int]]
"""A kind of the packing task, and the items that one such vehicle holds."""


@dataclass(frozen=True, eq=False)
class JointTask:
    """The packing task's first items are the routing task's. The rest keep to their lanes.

    A solution numbers the routing task's kinds first, and then the packing task's. Its shipments'
    costs include handling.

    A consignment is a shipment on a lane that goes door to door, so its items need no route. The
    packing task's last kinds are for these, one for each column of `outside`.
    """

    routing: RoutingTask  # with several depots
    packing: PackingTask  # with every lane that an item might take
    lanes: NDArray[np.int64]  # by routed item and depot
    handling: Floats  # for each pallet, by lane
    outside: NDArray[np.int64]  # by item, and carrier or quote: its lane there, or BARRED

    pools_routes = False

    @property
    def size(self) -> int:
        return self.packing.size

    @property
    def chooses_depots(self) -> bool:
        return bool(((self.lanes != BARRED).sum(axis=1) > 1).any())

    @property
    def weight(self) -> float:
        return self.size

    @property
    def may_end_early(self) -> bool:
        return False

    @property
    def own_kinds(self) -> int:
        """How many of the packing task's kinds are the own fleet's."""
        return len(self.packing.counts) - int(self.outside.shape[1])

    def on_lanes(self, routes: Sequence[Duty], loads: Iterable[Carried]) -> PackingTask:
        """With each item on the lane that its route's depot, or its carrier, gives it."""
        lane = self.packing.lane.copy()
        for route in routes:
            items = list(route.items)
            lane[items] = self.lanes[items, self.routing.kinds[route.kind].home]
        for kind, held in loads:
            if kind >= self.own_kinds:
                lane[list(held)] = self.outside[held[0], kind - self.own_kinds]
        return replace(self.packing, lane=lane)

    def combined(self, routes: Sequence[Duty], loads: Sequence[Carried]) -> Solution:
        """Prices the shipments and consignments, which are held to be valid."""
        packing, first = self.on_lanes(routes, loads), len(self.routing.kinds)
        hauls = [
            Duty(first + each.kind, each.items, each.cost + self._handling(packing, each))
            for each in packing.solution(loads).duties
        ]
        prize = self.packing.prize.copy()
        if self.routing.day:  # A pair's first visit stands for both in a consignment.
            second = np.flatnonzero(self.routing.pairing < 0)
            prize[self.routing.day.partner[second]] += prize[second]
            prize[second] = 0.0
        return Solution.of([*routes, *hauls], prize)

    def separated(self, solution: Solution) -> tuple[list[Duty], list[Duty]]:
        """The routes, and the shipments and consignments without their handling."""
        first = len(self.routing.kinds)
        routes = [duty for duty in solution.duties if duty.kind < first]
        loads = [(duty.kind - first, duty.items) for duty in solution.duties if duty.kind >= first]
        return routes, list(self.on_lanes(routes, loads).solution(loads).duties)

    def _handling(self, packing: PackingTask, shipment: Duty) -> float:
        rate = float(self.handling[packing.lane[shipment.items[0]]])
        return rate and rate * packing.load(shipment.items)[PALLETS]


@dataclass(frozen=True, eq=False)
class ExactJointTask:
    """A joint task that is small enough to be solved by listing all its duties."""

    joint: JointTask

    may_end_early, pools_routes = True, False

    @property
    def size(self) -> int:
        return self.joint.size

    @property
    def weight(self) -> float:
        return self.size
