"""What a worker runs."""

import time
from collections.abc import Callable, Collection
from dataclasses import dataclass, replace

from mmt.engines import Engine
from mmt.engines.search import cache
from mmt.engines.search.cache import Kernel
from mmt.engines.tasks.budget import Budget, Meter
from mmt.engines.tasks.journeys import ExactJourneyTask, JourneyTask
from mmt.engines.tasks.network import NetworkBoundTask
from mmt.engines.tasks.packing import PackingTask
from mmt.engines.tasks.protocols import Schedulable
from mmt.engines.tasks.routing import RouteBoundTask
from mmt.engines.tasks.run_choice import RunChoiceTask
from mmt.engines.tasks.solution import Solution
from mmt.engines.tasks.widths import PLAIN, route_width, shipment_width
from mmt.model.problem import Problem


def task_kernels(engine: Engine, problem: Problem, size: int) -> list[Kernel]:
    """The compiled searches that an engine may call on, for tasks of up to `size` items."""
    width, kernels = route_width(problem), []
    most = engine.compiled_above
    if any(problem.order_visits) and size > (most if width == PLAIN else engine.day_compiled_above):
        kernels.append(Kernel(engine.route_search, width))
    if len(problem.depots) > 1 and size > most:
        kernels.append(Kernel("pack_tabu", shipment_width(problem)))
    return kernels


def bounding_kernels() -> list[Kernel]:
    return [Kernel("labelling")]


def warm_up(
    engine: Engine | None, kernels: Collection[Kernel], on_compiling: Callable[[], None]
) -> None:
    """The kernels go first: importing one may fail, and `cache.load` knows what to do then."""
    for kernel in kernels:
        cache.load(kernel, on_compiling)
    if engine:
        engine.load()


@dataclass(frozen=True)
class Job:
    engine: Engine
    task: Schedulable
    start: Solution
    seconds: float
    budget: Budget  # whose deadline is set when the job starts

    def run(self, report: Callable[[Solution], None]) -> Solution:
        meter = Meter()
        budget = replace(
            self.budget,
            deadline=time.monotonic() + self.seconds,
            meter=meter,
            report=lambda found: report(replace(found, pool=(), searched=meter.steps > 0)),
        )
        return replace(self._solution(budget), searched=meter.steps > 0)

    def _solution(self, budget: Budget) -> Solution:
        if isinstance(self.task, JourneyTask):
            from mmt.engines import journeys

            return journeys.improve(self.task, self.start, budget)
        if isinstance(self.task, ExactJourneyTask):
            from mmt.engines.cpsat import exact_journeys

            return exact_journeys.prove(self.task.journeys, self.start, budget)
        if isinstance(self.task, RunChoiceTask):
            from mmt.engines.cpsat.linehaul import run_lns

            return run_lns.improve(self.task, self.start, budget)
        if isinstance(self.task, NetworkBoundTask):
            from mmt.engines.bounds.itineraries import prove

            return prove(self.task, self.start, budget)
        if isinstance(self.task, RouteBoundTask):
            from mmt.engines.bounds import columns

            return columns.prove(self.task, self.start, budget)
        module = self.engine.load()
        improve = module.pack if isinstance(self.task, PackingTask) else module.route
        solution: Solution = improve(self.task, self.start, budget)
        return solution
