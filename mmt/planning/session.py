"""The clock, the workers and the running commentary of one solve."""

import threading
import time
from collections.abc import Collection, Sequence
from concurrent.futures import Future, wait
from dataclasses import dataclass, field
from math import inf
from typing import Any

from mmt.engines.search import cache
from mmt.planning.jobs import warm_up
from mmt.planning.pools import InlinePool, Pool, WorkerLost, open_pool
from mmt.planning.settings import Settings

POLL_SECONDS = 0.05
OPEN_ENDED_SECONDS = 55.0
"""The most that a solve without a time limit takes, which leaves time to write within 60 s."""


class Observer:
    """Hears how a solve is going. This one says nothing."""

    def notice(self, text: str) -> None:
        """Something that the user should know now."""

    def progress(self, seconds: float, cost: float | None) -> None:
        """Called often, with the time used and the best complete cost so far."""


@dataclass
class Session:
    settings: Settings
    pool: Pool = field(default_factory=InlinePool)
    observer: Observer = field(default_factory=Observer)
    stop: threading.Event = field(default_factory=threading.Event)
    reserve: float = 0.0  # seconds of the limit that are needed for other things
    started: float = field(default_factory=time.monotonic)
    history: list[tuple[float, float]] = field(default_factory=list)
    task_seconds: list[float] = field(default_factory=list)
    warnings: list[str] = field(default_factory=list)
    _warming: list[Future[None]] = field(default_factory=list)

    @property
    def seconds(self) -> float:
        return time.monotonic() - self.started

    @property
    def left(self) -> float:
        """Seconds left for searching."""
        limit = self.settings.time_limit
        if limit is None:
            limit = OPEN_ENDED_SECONDS if self.settings.iterations is None else inf
        return 0.0 if self.stop.is_set() else max(limit - self.reserve - self.seconds, 0.0)

    def warn(self, text: str) -> None:
        if text not in self.warnings:
            self.warnings.append(text)

    def record(self, cost: float | None) -> None:
        """Notes the cost of a complete plan, if it is the best so far."""
        if cost is not None and (not self.history or cost < self.history[-1][1] - 0.005):
            self.history.append((round(self.seconds, 3), round(cost, 2)))
        self.observer.progress(self.seconds, self.history[-1][1] if self.history else None)

    def compile(self, kernels: Collection[str]) -> None:
        """Fills the cache of compiled code, with the clock stopped."""
        missing = [name for name in kernels if not cache.is_compiled(name)]
        if not missing or self.settings.scheduler or self.stop.is_set():
            return
        self.observer.notice("Compiling the search. This happens once, outside the time limit.")
        began = time.monotonic()
        with open_pool(min(self.settings.workers, len(missing))) as pool:
            self._await([pool.submit(warm_up, "tabu", [name]) for name in missing], timed=False)
        self.started += time.monotonic() - began

    def start_workers(self, kernels: Collection[str]) -> None:
        """Has the workers import the engine, while this process goes on."""
        self.compile(kernels)
        engine = self.settings.engine
        self._warming = [
            self.pool.submit(warm_up, engine, kernels) for _ in range(self.pool.workers)
        ]

    def await_workers(self) -> None:
        """A cluster's workers may have to compile, so the clock stops for them."""
        began, remote = time.monotonic(), self.settings.scheduler is not None
        self._await(self._warming, timed=not remote)
        self._warming = []
        self.started += (time.monotonic() - began) * remote

    def _await(self, futures: Sequence[Future[Any]], timed: bool) -> None:
        while wait(futures, POLL_SECONDS).not_done:
            if self.stop.is_set() or (timed and not self.left):
                return
        for future in futures:
            try:
                future.result()
            except WorkerLost as error:
                self.warn(f"While starting, {error}. Another took its place.")
