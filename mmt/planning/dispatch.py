"""Shares one deadline and a pool of workers among tasks."""

import time
from collections.abc import Sequence
from concurrent.futures import FIRST_COMPLETED, Future, wait
from dataclasses import dataclass, replace
from math import inf

import numpy as np

from mmt.engines.joint import JointTask
from mmt.engines.packing import PackingTask
from mmt.engines.solution import Solution
from mmt.planning.jobs import AnyTask, Job, run_job
from mmt.planning.session import POLL_SECONDS, Session

_SHORTEST_JOB = 0.15  # seconds; a shorter second run is not worth starting
_GRACE = 0.3  # seconds that results may take to arrive after the deadline
_PACKING_WEIGHT, _LANE_WEIGHT = 0.4, 45  # against an item to route
_BEFORE_POOLING = 0.65  # of the time, when several workers have one task
_SMALL = 45  # items; such a task may well be proved, and pass its time on


@dataclass(eq=False)
class Work:
    """A task and all that is known about it."""

    task: AnyTask
    best: Solution
    runs: int = 0
    fruitless: int = 0  # runs in a row that found nothing, though time was no object
    seconds: float = 0.0
    polish: bool = False  # the start is too good to abandon for a short search

    @property
    def weight(self) -> float:
        """Its claim on the time. The program for line-haul grows with lanes more than items."""
        task = self.task
        if isinstance(task, PackingTask):
            return _PACKING_WEIGHT * task.size + min(_LANE_WEIGHT * len(task.bands), 2 * task.size)
        return task.size


@dataclass(frozen=True)
class _Run:
    work: Work
    began: float
    seconds: float
    ample: bool  # it has all the time that a task of its size can use
    cost_before: float


class Dispatcher:
    """Runs every task once, on a share of the time that fits its size.

    Tasks that may end early go first, and the time that they leave is shared again. Then the
    largest go, so that the workers finish together. A worker with nothing new to do runs an
    unproved task again with another seed.
    """

    def __init__(self, session: Session, works: Sequence[Work], other_costs: float) -> None:
        self.session, self.works, self.other_costs = session, works, other_costs
        self.settings, self.pool = session.settings, session.pool
        self.running: dict[Future[Solution], _Run] = {}
        self.pending: list[Work] = []
        self.deadline = inf

    def run(self, seconds: float) -> None:
        self.session.await_workers()
        end = time.monotonic() + min(seconds, self.session.left)
        self.pending = sorted((w for w in self.works if not w.best.proved), key=_precedence)
        if self._pooling_pays():
            self._run_until(end - (end - time.monotonic()) * (1 - _BEFORE_POOLING), shared=True)
            for work in self.works:
                work.polish = True
        self._run_until(end, shared=False)
        self.session.task_seconds += [round(work.seconds, 3) for work in self.works]

    def _pooling_pays(self) -> bool:
        """Whether workers will double up on routing tasks, for an engine that recombines."""
        routing = [w for w in self.pending if not isinstance(w.task, PackingTask | JointTask)]
        timed = self.settings.time_limit is not None and self.settings.iterations is None
        crowded = len(routing) == len(self.pending) and 0 < len(routing) < self.pool.workers
        return timed and crowded and self.settings.engine != "tabu"

    def _run_until(self, deadline: float, shared: bool) -> None:
        self.deadline = deadline
        while not self.session.stop.is_set():
            while len(self.running) < self.pool.workers and self._start_next(shared):
                pass
            if not self.running:
                return
            wait(self.running, POLL_SECONDS, FIRST_COMPLETED)
            for future in list(self.running):
                self._attend(future)
            cost = self.other_costs + sum(work.best.cost for work in self.works)
            self.session.record(None if any(work.best.lost for work in self.works) else cost)
        for future in list(self.running):
            self._hear(future)
            self._drop(future)

    def _start_next(self, shared: bool) -> bool:
        now = time.monotonic()
        left = self.deadline - now
        if self.pending and left > 0:
            planned = (min(max(r.began + r.seconds - now, 0), left) for r in self.running.values())
            free = left * self.pool.workers - sum(planned) if left < inf else inf
            share = free * self.pending[0].weight / sum(work.weight for work in self.pending)
            work, seconds = self.pending.pop(0), min(share, left)
        elif left > _SHORTEST_JOB and (again := self._worth_repeating()):
            work = max(again, key=lambda w: w.weight / (w.seconds + self._planned(w) + 1e-3))
            fair = left * self.pool.workers * work.weight / sum(w.weight for w in again)
            seconds = left if fair > left / 2 or left < 1 else max(fair, 2 * _SHORTEST_JOB)
        else:
            return False
        most = self._most_useful(work)
        run = _Run(work, now, min(seconds, most), most <= seconds, work.best.cost)
        self.running[self.pool.submit(run_job, self._job(run, shared))] = run
        work.runs += 1
        return True

    def _job(self, run: _Run, shared: bool) -> Job:
        work, settings = run.work, self.settings
        searched = work.seconds + self._planned(work) / 2
        entropy = [settings.seed, self.works.index(work), work.runs]
        return Job(
            settings.engine,
            work.task,
            work.best,
            run.seconds,
            seed=int(np.random.SeedSequence(entropy).generate_state(1)[0] >> 1),
            iterations=settings.iterations,
            tenure=settings.tenure,
            polish=not run.ample and (work.polish or run.seconds < searched),
            shared=shared,
        )

    def _planned(self, work: Work) -> float:
        return sum(run.seconds for run in self.running.values() if run.work is work)

    def _worth_repeating(self) -> list[Work]:
        if self.settings.iterations is not None:
            return []
        patience = 1 if self.settings.time_limit is None else 2
        return [w for w in self.works if not w.best.proved and w.fruitless < patience]

    def _most_useful(self, work: Work) -> float:
        """The longest run that a task of this size deserves. It grows with each run."""
        size = work.task.size
        if self.settings.iterations is not None:
            return inf
        seconds = 0.1 + 0.005 * size**2
        if self.settings.time_limit is None:
            seconds = min(seconds, 0.3 + 0.012 * work.weight)
        return float(seconds * 1.5 ** min(work.runs, 20))

    def _attend(self, future: Future[Solution]) -> None:
        run, now = self.running[future], time.monotonic()
        out_of_time = now > self.deadline + _GRACE and self.session.left < _GRACE
        self._hear(future)
        if future.done():
            self._collect(future, run)
        elif now > run.began + 1.25 * run.seconds + 2:
            self.session.fail("a worker overran its time, and was stopped")
            run.work.fruitless += 1
            self._drop(future)
        elif out_of_time or all(work.best.proved for work in self.works):
            self._drop(future)

    def _hear(self, future: Future[Solution]) -> None:
        work = self.running[future].work
        interim = self.pool.interim.pop(future, None)
        self.session.jobs_done += interim is not None and interim.searched
        work.best = replace(work.best.merged(interim), pool=work.best.pool)

    def _collect(self, future: Future[Solution], run: _Run) -> None:
        work = run.work
        if error := future.exception():
            self.session.fail(error)
            work.fruitless += 1
        else:
            work.best = _pooled(work.best, future.result())
            self.session.jobs_done += 1
            gained = abs(run.cost_before - work.best.cost) > 2e-4 * work.best.cost
            work.fruitless = 0 if gained else work.fruitless + run.ample
        self._drop(future)

    def _drop(self, future: Future[Solution]) -> None:
        run = self.running.pop(future)
        run.work.seconds += time.monotonic() - run.began
        if not future.done():
            self.pool.abandon(future)


def _precedence(work: Work) -> tuple[bool, float]:
    may_end_early = isinstance(work.task, PackingTask) or work.task.size <= _SMALL
    return (False, work.weight) if may_end_early else (True, -work.weight)


def _pooled(known: Solution, found: Solution) -> Solution:
    """Pools add up while workers share a task. A run that brings none has used them."""
    pool = known.pool + found.pool if found.pool else ()
    return replace(known.merged(found), pool=pool)
