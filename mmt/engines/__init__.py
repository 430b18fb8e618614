"""The engines, which solve one origin's line-haul or one depot's routes at a time."""

from importlib import import_module
from typing import Protocol, cast

from mmt.engines.packing import PackingTask
from mmt.engines.routing import RoutingTask
from mmt.engines.solution import Budget, Solution

Task = PackingTask | RoutingTask

REGISTRY = {
    "hybrid": "mmt.engines.hybrid",
    "cpsat": "mmt.engines.cpsat",
    "tabu": "mmt.engines.search.tabu",
}
"""The engines that improve on the greedy start. Each is imported only when it is used."""


class Engine(Protocol):
    """Each method starts from a valid, perhaps partial, solution and returns one no worse."""

    def pack(self, task: PackingTask, start: Solution, budget: Budget) -> Solution: ...

    def route(self, task: RoutingTask, start: Solution, budget: Budget) -> Solution: ...


def load_engine(name: str) -> Engine:
    return cast(Engine, import_module(REGISTRY[name]))
