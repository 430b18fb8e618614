"""What a worker runs."""

import time
from collections.abc import Collection
from dataclasses import dataclass, replace
from importlib import import_module

from mmt.engines import REGISTRY, load_engine
from mmt.engines.joint import JointTask
from mmt.engines.packing import PackingTask
from mmt.engines.routing import RoutingTask
from mmt.engines.search import cache
from mmt.engines.solution import Budget, Meter, Solution
from mmt.planning.pools import announce

AnyTask = PackingTask | RoutingTask | JointTask


def kernels_for(engine: str, size: int) -> tuple[str, ...]:
    """The compiled searches that an engine may call on, for tasks of up to `size` items."""
    searches = engine == "tabu" or (engine == "hybrid" and size > cache.EXACT_SIZE)
    return ("route_tabu", "pack_tabu") if searches else ()


def warm_up(engine: str, kernels: Collection[str]) -> None:
    """Announces as soon as a kernel turns out to need compiling."""
    if engine in REGISTRY:
        load_engine(engine)
    for name in kernels:
        cache.load(name, lambda: announce("compiling"))


@dataclass(frozen=True)
class Job:
    engine: str
    task: AnyTask
    start: Solution
    seconds: float
    seed: int
    iterations: int | None = None
    tenure: int | None = None
    polish: bool = False
    shared: bool = False


def run_job(job: Job) -> Solution:
    meter = Meter()
    budget = Budget(
        meter=meter,
        deadline=time.monotonic() + job.seconds,
        seed=job.seed,
        iterations=job.iterations,
        tenure=job.tenure,
        polish=job.polish,
        shared=job.shared,
        report=lambda solution: announce(replace(solution, pool=(), searched=meter.steps > 0)),
    )
    return replace(_solution(job, budget), searched=meter.steps > 0)


def _solution(job: Job, budget: Budget) -> Solution:
    if isinstance(job.task, JointTask):
        joint = import_module("mmt.engines.search.joint")
        solution: Solution = joint.improve(job.task, job.start, budget)
        return solution
    if isinstance(job.task, PackingTask):
        return load_engine(job.engine).pack(job.task, job.start, budget)
    return load_engine(job.engine).route(job.task, job.start, budget)
