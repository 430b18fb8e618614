"""The smallest tasks there are, to compile the searches with."""

import numpy as np

from mmt.engines.packing import NO_FLOOR, Band, PackingTask
from mmt.engines.routing import Kind, RoutingTask
from mmt.model.network import Network
from mmt.model.problem import VehicleType


def routing_sample() -> RoutingTask:
    one, times = np.ones(1), np.zeros(2)
    kinds = (Kind(0, VehicleType("van", cost_per_km=1), 1),)
    site, collected, allowed = np.array([1]), np.array([False]), np.array([[True]])
    network = Network(np.eye(2))
    return RoutingTask(
        network, times, times + np.inf, times, site, one, one, collected, allowed, kinds
    )


def packing_sample() -> PackingTask:
    bands = ((Band(0, 1.0, NO_FLOOR, 1.0, 1.0, 0.0),),)
    return PackingTask(np.ones(1), np.ones(1), np.array([0]), bands, np.array([1]), (0,))
