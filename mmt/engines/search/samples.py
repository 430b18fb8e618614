"""The smallest tasks there are, to compile the searches with."""

import numpy as np

from mmt.engines.search.cache import Kernel
from mmt.engines.tasks.bands import NO_FLOOR, Band
from mmt.engines.tasks.journeys import JourneyTask
from mmt.engines.tasks.network import Haul, NetworkTask, Offer
from mmt.engines.tasks.packing import PackingTask
from mmt.engines.tasks.routing import DayRules, DepotVehicleType, RoutingTask, window_tables
from mmt.engines.tasks.widths import PLAIN
from mmt.model.network import Network
from mmt.model.problem import VehicleType


def routing_sample(kernel: Kernel) -> RoutingTask:
    van = VehicleType("van", cost_per_km=1, other_limits=(1.0,) * (kernel.width - 2))
    times, hours = np.zeros((1, 1)), window_tables([[[(0.0, 9.0)]]], [0.0])
    day = DayRules(*hours, times, times + 9, times[0], -np.ones(1, np.int64), times[0])
    return RoutingTask(
        network=Network(np.eye(2)),
        open=np.zeros(2),
        close=np.full(2, np.inf),
        service=np.zeros(2),
        site=np.array([1]),
        loads=np.ones((1, kernel.width)),
        collected=np.array([False]),
        allowed=np.array([[True]]),
        prize=np.ones(1),
        kinds=(DepotVehicleType(0, van, 1),),
        rules=frozenset(),
        width=kernel.width,
        day=day if kernel.width > PLAIN else None,
    )


def packing_sample(kernel: Kernel) -> PackingTask:
    return PackingTask(
        loads=np.ones((1, kernel.width)),
        lane=np.array([0]),
        prize=np.ones(1),
        bands=((Band(0, (1.0,) * kernel.width, NO_FLOOR, 1.0, 0.0),),),
        counts=np.array([1]),
        preference=(0,),
        rules=frozenset(),
    )


def journey_sample(kernel: Kernel) -> JourneyTask:
    packing, none = packing_sample(kernel), np.zeros(2)
    network = NetworkTask(
        loads=packing.loads,
        prize=packing.prize,
        hauls=((Haul(0, 1, depot=1),),),
        offers=(Offer(0, 1, 0, 1.0, None, packing.bands[0]),),
        counts=packing.counts,
        handling=none,
        dock=none,
        crossdock=none > 0,
        max_legs=1,
        timed=False,
    )
    visit, routing = np.array([0]), routing_sample(kernel)
    return JourneyTask(network, routing, (1,), visit, visit > 0, none, none + np.inf)
