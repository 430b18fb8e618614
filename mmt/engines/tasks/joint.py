"""The joint task: both stages at once, with a choice of serving depot for each order."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from mmt.engines.tasks.packing import PackingTask
from mmt.engines.tasks.routing import RoutingTask
from mmt.engines.tasks.solution import Duty, Solution
from mmt.model.network import Floats

DIRECT = -1
"""In place of a lane: this depot serves the item with no shipment."""
BARRED = -2
"""In place of a lane: this depot may not serve the item."""


@dataclass(frozen=True, eq=False)
class JointTask:
    """The packing task's first items are the routing task's. The rest keep to their lanes.

    A solution numbers the routing task's kinds first, and then the packing task's. Its shipments'
    costs include handling.
    """

    routing: RoutingTask  # with several depots
    packing: PackingTask  # with every lane that an item might take
    lanes: NDArray[np.int64]  # by routed item and depot
    handling: Floats  # for each pallet, by lane

    pools_routes = False

    @property
    def size(self) -> int:
        return self.packing.size

    @property
    def weight(self) -> float:
        return self.size

    @property
    def may_end_early(self) -> bool:
        return False

    def lanes_taken(self, routes: Sequence[Duty]) -> NDArray[np.int64]:
        """The lane of each item, given the depots of these routes."""
        lane = self.packing.lane.copy()
        for route in routes:
            items = list(route.items)
            lane[items] = self.lanes[items, self.routing.kinds[route.kind].home]
        return lane

    def combined(self, routes: Sequence[Duty], shipments: Sequence[Duty]) -> Solution:
        lane, first = self.lanes_taken(routes), len(self.routing.kinds)
        hauls = [Duty(first + t.kind, t.items, t.cost + self._handling(t, lane)) for t in shipments]
        return Solution.of([*routes, *hauls], self.packing.prize)

    def separated(self, solution: Solution) -> tuple[list[Duty], list[Duty]]:
        """The routes, and the shipments without their handling."""
        first = len(self.routing.kinds)
        routes = [duty for duty in solution.duties if duty.kind < first]
        lane = self.lanes_taken(routes)
        return routes, [
            Duty(duty.kind - first, duty.items, round(duty.cost - self._handling(duty, lane), 2))
            for duty in solution.duties
            if duty.kind >= first
        ]

    def _handling(self, shipment: Duty, lane: NDArray[np.int64]) -> float:
        return float(self.handling[lane[shipment.items[0]]]) * self.packing.load(shipment.items)[0]
