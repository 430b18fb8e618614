"""The clock, the workers and the running commentary of one solve."""

import os
import threading
import time
from collections.abc import Collection, Iterator, Sequence
from concurrent.futures import Future, wait
from dataclasses import dataclass, field
from math import inf
from typing import Any, Protocol

from mmt.engines import Engine, jobs
from mmt.engines.search import cache
from mmt.engines.search.cache import Kernel
from mmt.runtime.parameters import DISPATCH
from mmt.runtime.pools import InlinePool, WorkerLost, WorkerPool, announce, open_pool, usable_cores

_COMPILING = "Compiling the search. This happens once, outside the time limit."


class Observer:
    """Hears how a solve is going. This one says nothing."""

    def notice(self, text: str) -> None:
        """Something that the user should know now."""

    def progress(self, seconds: float, cost: float | None) -> None:
        """Called often, with the time used and the best complete cost so far."""


class RunSettings(Protocol):
    """The choices that running a solve depends on."""

    @property
    def time_limit(self) -> float | None: ...
    @property
    def iterations(self) -> int | None: ...
    @property
    def tenure(self) -> int | None: ...
    @property
    def seed(self) -> int: ...
    @property
    def workers(self) -> int: ...
    @property
    def scheduler(self) -> str | None: ...


def warm_up(engine: Engine | None, kernels: Collection[Kernel]) -> None:
    """Runs in a worker, and announces as soon as a kernel turns out to need compiling."""
    jobs.warm_up(engine, kernels, lambda: announce("compiling"))


@dataclass
class Session:
    settings: RunSettings
    engine: Engine
    pool: WorkerPool = field(default_factory=InlinePool)
    observer: Observer = field(default_factory=Observer)
    stop: threading.Event = field(default_factory=threading.Event)
    reserve: float = 0.0  # seconds of the limit that are needed for other things
    started: float = field(default_factory=time.monotonic)
    history: list[tuple[float, float]] = field(default_factory=list)
    task_seconds: list[float] = field(default_factory=list)
    warnings: list[str] = field(default_factory=list)
    jobs_done: int = 0
    failures: list[str] = field(default_factory=list)  # the cause of each job that failed
    waited: float = 0.0  # seconds of the limit that went on starting workers
    _loaded: set[Kernel] | None = None  # the kernels that the workers were told to load
    _warming: list[Future[None]] = field(default_factory=list)

    @property
    def seconds(self) -> float:
        return time.monotonic() - self.started

    @property
    def left(self) -> float:
        """Seconds left for searching."""
        limit = self.settings.time_limit
        if limit is None:
            limit = DISPATCH.open_ended if self.settings.iterations is None else inf
        return 0.0 if self.stop.is_set() else max(limit - self.reserve - self.seconds, 0.0)

    def left_after(self, seconds: float) -> float:
        """What will be left once a step has used these seconds. One with no limit may use all."""
        return self.left - seconds if seconds < inf else 0.0

    def overdue(self) -> bool:
        """Whether even the time for breaking ties is gone. The rest is for checking and writing."""
        limit = self.settings.time_limit
        for_ties = min(self.reserve / 2, DISPATCH.least_for_ties + self.reserve / 20)
        late = limit is not None and self.seconds > limit - self.reserve + for_ties
        return self.stop.is_set() or late

    def warn(self, text: str) -> None:
        if text not in self.warnings:
            self.warnings.append(text)

    def record(self, cost: float | None) -> None:
        """Notes the cost of a complete plan, if it is the best so far."""
        if (
            cost is not None
            and cost < inf
            and (not self.history or cost < self.history[-1][1] - 0.005)
        ):
            self.history.append((round(self.seconds, 3), round(cost, 2)))
        self.observer.progress(self.seconds, self.history[-1][1] if self.history else None)

    def fail(self, cause: str | BaseException, during: str = "During the search") -> None:
        if isinstance(cause, BaseException) and os.environ.get("MMT_DEBUG"):
            raise cause
        if not isinstance(cause, str | WorkerLost):
            cause = f"a job failed ({type(cause).__name__}: {cause})"
        self.failures.append(str(cause))
        self.warn(f"{during}, {cause}.")

    @property
    def failure(self) -> str | None:
        """The first cause, if jobs failed and none gave a result."""
        return self.failures[0] if self.failures and not self.jobs_done else None

    @property
    def why_unsearched(self) -> str:
        if self.stop.is_set():
            return "the run was interrupted"
        if self.failures:
            return self.failures[0]
        if self.settings.iterations == 0:
            return "--iterations is 0"
        waiting = f", {self.waited:.1f} s of it on starting workers" if self.waited > 0.1 else ""
        return f"the time ran out{waiting}. Give a longer --time-limit"

    def compile(self, kernels: Collection[Kernel]) -> None:
        """Fills the cache of compiled code on all the cores, with the clock stopped."""
        missing = [name for name in kernels if not cache.is_compiled(name)]
        if not missing or self.settings.scheduler or self.stop.is_set():
            return
        self.observer.notice(_COMPILING)
        began = time.monotonic()
        with open_pool(min(usable_cores(), len(missing))) as pool:
            futures = [pool.submit(warm_up, None, [name]) for name in missing]
            for done, future in enumerate(self._as_they_end(futures)):
                self._await(pool, [future], timed=False)
                if not self.stop.is_set():
                    seconds = time.monotonic() - began
                    self.observer.notice(
                        f"Compiled part {done + 1} of {len(futures)} after {seconds:.0f} s."
                    )
        self.started += time.monotonic() - began

    def _as_they_end(self, futures: Sequence[Future[Any]]) -> Iterator[Future[Any]]:
        """After a stop, or a wait that is too long, the rest come unfinished."""
        pending, give_up = list(futures), time.monotonic() + DISPATCH.longest_compile
        while pending:
            ended = wait(pending, DISPATCH.poll).done
            waiting = not self.stop.is_set() and time.monotonic() < give_up
            for future in [each for each in pending if each in ended or not waiting]:
                pending.remove(future)
                yield future

    def start_workers(self, kernels: Collection[Kernel]) -> None:
        """Has the workers import the engine and load the kernels, while this process goes on."""
        if self._loaded is not None and self._loaded.issuperset(kernels):
            return
        self._loaded = {*(self._loaded or ()), *kernels}
        for text in self.pool.warnings:
            self.warn(text)
        self.compile(kernels)
        began, engine = time.monotonic(), self.engine
        futures = [self.pool.submit(warm_up, engine, kernels) for _ in range(self.pool.workers)]
        if any(future in self.pool.interim for future in futures):  # It compiled in this process.
            self.started += time.monotonic() - began
        self._warming += futures

    def await_workers(self) -> None:
        """The clock stops for a cluster's workers, and for any that find the cache incomplete."""
        began, futures, self._warming = time.monotonic(), self._warming, []
        if self._await(self.pool, futures, timed=self.settings.scheduler is None):
            self.waited += time.monotonic() - began
        else:
            self.started += time.monotonic() - began
        if self._loaded and self.settings.scheduler is None and cache.is_plain():
            self.warn("The search runs slower than usual, as it was compiled without shortcuts.")

    def _await(self, pool: WorkerPool, futures: Sequence[Future[Any]], timed: bool) -> bool:
        """Whether the wait counts against the time limit."""
        give_up = time.monotonic() + DISPATCH.longest_compile
        while pending := wait(futures, DISPATCH.poll).not_done:
            if timed and any(future in pool.interim for future in pending):
                self.observer.notice(_COMPILING)
                timed = False
            if self.stop.is_set() or (timed and not self.left):
                return timed
            if time.monotonic() > give_up:
                self.fail(
                    f"a worker was not ready after {DISPATCH.longest_compile:g} s", "While starting"
                )
                for future in pending:
                    pool.abandon(future)
                return timed
        for error in filter(None, (future.exception() for future in futures)):
            self.fail(error, "While starting")
        return timed
