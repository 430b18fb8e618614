"""Contracts runs of visits into nodes, so that a small model can hold several long routes."""

from collections.abc import Container, Sequence
from dataclasses import replace

import numpy as np

from mmt.engines.tasks.route_evaluator import RouteEvaluator
from mmt.engines.tasks.routing import RoutingTask

Chain = tuple[int, ...]


def may_contract(task: RoutingTask) -> bool:
    """A chain has a load and a length, but no clock, and no order among its loads."""
    return not task.timed and task.day is None and not task.collected.any()


def chains_of(items: Sequence[int], free: Container[int]) -> list[Chain]:
    """Each free item is a chain of its own, and the others stay with their neighbours."""
    chains: list[Chain] = []
    for item in items:
        if chains and item not in free and chains[-1][-1] not in free:
            chains[-1] += (item,)
        else:
            chains.append((item,))
    return chains


class Contracted(RouteEvaluator):
    """A task whose items are chains. The km along a chain are paid on leaving it."""

    def __init__(self, whole: RouteEvaluator, chains: Sequence[Chain]) -> None:
        task, members = whole.task, [list(chain) for chain in chains]
        sites = [np.zeros(1, np.int64), *(task.site[items] for items in members)]
        first, last = [each[0] for each in sites], [each[-1] for each in sites]
        along = np.array([whole.layers[:, each[:-1], each[1:]].sum(axis=1) for each in sites])
        self.layers = whole.layers[:, last][:, :, first] + along.T[:, :, None]
        self.profiles = whole.profiles
        self._km = [self.layers[profile.km] for profile in self.profiles]
        self.task = replace(
            task,
            open=task.open[first],
            close=task.close[first],
            service=task.service[first],
            site=np.arange(1, len(sites)),
            loads=np.array([task.loads[items].sum(axis=0) for items in members]),
            collected=np.zeros(len(chains), bool),
            allowed=np.array([task.allowed[items].all(axis=0) for items in members]),
            prize=np.array([task.prize[items].sum() for items in members]),
        )
