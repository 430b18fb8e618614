"""The joint task: both stages at once, with a choice of serving depot for each order."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from mmt.engines.packing import PackingTask
from mmt.engines.routing import RoutingTask
from mmt.engines.solution import Solution, Trip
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

    @property
    def size(self) -> int:
        return self.packing.size

    def lanes_taken(self, routes: Sequence[Trip]) -> NDArray[np.int64]:
        """The lane of each item, given the depots of these routes."""
        lane = self.packing.lane.copy()
        for route in routes:
            items = list(route.items)
            lane[items] = self.lanes[items, self.routing.kinds[route.kind].home]
        return lane

    def combined(self, routes: Sequence[Trip], shipments: Sequence[Trip]) -> Solution:
        lane, first = self.lanes_taken(routes), len(self.routing.kinds)
        hauls = [Trip(first + t.kind, t.items, t.cost + self._handling(t, lane)) for t in shipments]
        return Solution.of([*routes, *hauls], self.packing.worth)

    def separated(self, solution: Solution) -> tuple[list[Trip], list[Trip]]:
        """The routes, and the shipments without their handling."""
        first = len(self.routing.kinds)
        routes = [trip for trip in solution.trips if trip.kind < first]
        lane = self.lanes_taken(routes)
        return routes, [
            Trip(trip.kind - first, trip.items, round(trip.cost - self._handling(trip, lane), 2))
            for trip in solution.trips
            if trip.kind >= first
        ]

    def _handling(self, shipment: Trip, lane: NDArray[np.int64]) -> float:
        return float(self.handling[lane[shipment.items[0]]]) * self.packing.load(shipment.items)[0]
