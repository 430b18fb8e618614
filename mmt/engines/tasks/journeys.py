"""The journey task: choose for each order a carrier, or its legs and its place on a route."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass
from itertools import pairwise

import numpy as np
from numpy.typing import NDArray

from mmt.engines.tasks.network import NOWHERE, NetworkTask
from mmt.engines.tasks.routing import RoutingTask
from mmt.engines.tasks.runs import Run
from mmt.engines.tasks.solution import Duty, Solution
from mmt.model.loads import PALLETS
from mmt.model.network import Floats, Ints

_DEPOT = -1  # the kind of a duty that stands for a depot's fixed cost
_FEW = 30  # orders, which the search over journeys anneals several times

Carried = tuple[int, Sequence[int]]
"""An offer of the network, and the orders that one such vehicle holds."""


@dataclass(frozen=True, eq=False)
class JourneyTask:
    """Its items are orders. Each takes one of its hauls, and a route if that names a depot.

    A delivery's trip leaves after its last shipment is off the dock, whatever release the routing
    task gives it. A solution numbers the routing task's kinds first, and then the network's.
    """

    network: NetworkTask
    routing: RoutingTask
    homes: tuple[int, ...]  # the network's depot for each of the routing task's
    visit: Ints  # by order: the first of its visits in the routing task, or -1
    required: NDArray[np.bool_]  # by order: whether every solution has to serve it
    depot_cost: Floats  # paid once, by a depot that routes or transfers any order
    depot_room: Floats  # for the pallets of those orders
    locked: tuple[Duty, ...] = ()  # shipments and consignments that stay, with their whole runs

    may_end_early = pools_routes = False

    @property
    def size(self) -> int:
        return self.network.size

    @property
    def weight(self) -> float:
        """An order's choices in two stages take longer to settle than a visit's in one."""
        return 3.0 * self.size

    @property
    def chooses_depots(self) -> bool:
        return any(len({h.depot for h in hauls} - {NOWHERE}) > 1 for hauls in self.network.hauls)

    @property
    def has_legs(self) -> bool:
        """Whether any order might ride a shipment or go by carrier."""
        return any(haul.start != haul.end for hauls in self.network.hauls for haul in hauls)

    @property
    def is_only_routing(self) -> bool:
        """Whether any of several depots may serve any order, with no legs, rent or limit."""
        if len(self.homes) < 2 or self.size <= _FEW:
            return False
        are_free = not self.depot_cost.any() and bool(np.isinf(self.depot_room).all())
        everywhere = all(len(hauls) == len(self.homes) for hauls in self.network.hauls)
        routed = bool((self.visit >= 0).all()) and not self.network.timed
        return are_free and everywhere and routed and not self.has_legs

    def solution(
        self,
        routes: Iterable[Duty],
        loads: Iterable[Carried],
        chosen: Mapping[int, int],
        runs: Sequence[Run] = (),
    ) -> Solution:
        """Prices loads that are held to be valid. `chosen` has each served order's haul."""
        hauled, first = self.network.solution(loads, chosen, runs), len(self.routing.kinds)
        duties = [*routes, *(duty._replace(kind=first + duty.kind) for duty in hauled.duties)]
        if self.depot_cost.any():
            used = self.handled(hauled)
            duties += [Duty(_DEPOT, (), float(self.depot_cost[depot])) for depot in used]
        return Solution(tuple(duties), hauled.unserved_demand, runs=hauled.runs)

    def separated(self, solution: Solution) -> tuple[list[Duty], Solution]:
        """The routes, and the network's solution."""
        first = len(self.routing.kinds)
        routes = [duty for duty in solution.duties if 0 <= duty.kind < first]
        hauled = (d._replace(kind=d.kind - first) for d in solution.duties if d.kind >= first)
        return routes, Solution(tuple(hauled), solution.unserved_demand, runs=solution.runs)

    def handled(self, hauled: Solution) -> dict[int, float]:
        """The pallets that each depot in use routes or transfers."""
        network, pallets = self.network, dict[int, float]()
        shipments, chosen = network.unpacked(hauled)
        # These shipments follow the one before in the same run, so an order on both stays aboard.
        goes_on = [at > 0 for run in hauled.runs for at in range(len(run.legs))]
        goes_on[:0] = [False] * (len(shipments) - len(goes_on))
        for order, chain in network.chains(hauled).items():
            boarded = (b for a, b in pairwise(chain) if not (b == a + 1 and goes_on[b]))
            changes = [network.offers[shipments[at].kind].origin for at in boarded]
            for depot in {*changes, network.hauls[order][chosen[order]].depot} - {NOWHERE}:
                pallets[depot] = pallets.get(depot, 0.0) + float(network.loads[order, PALLETS])
        return pallets


@dataclass(frozen=True, eq=False)
class ExactJourneyTask:
    """A journey task with no transfers or times, small enough for all its duties to be listed."""

    journeys: JourneyTask

    may_end_early, pools_routes = True, False

    @property
    def size(self) -> int:
        return self.journeys.size

    @property
    def weight(self) -> float:
        return self.size
