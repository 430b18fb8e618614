"""Makes a study's runs: one core each, and as many at once as there are workers."""

from collections import deque
from collections.abc import Callable, Collection, Iterable, Iterator, Sequence
from concurrent.futures import FIRST_COMPLETED, Future, wait
from contextlib import ExitStack, suppress
from dataclasses import dataclass
from functools import cached_property, partial
from math import inf
from pathlib import Path
from time import monotonic
from typing import TypeVar

from mmt.model.plan import Plan
from mmt.model.problem import Problem
from mmt.planning.settings import Settings, usable_cores
from mmt.planning.solve import prepare, solve
from mmt.runtime.pools import WorkerPool, open_pool
from mmt.study.logbook import EARLIER, RUNS, Logbook
from mmt.study.records import Record, Trial, failure, result
from mmt.study.store import PlanStore

T = TypeVar("T")

GRACE_SECONDS = 300
"""How long past twice its limit a run may go. A fresh cluster worker has kernels to compile."""

_POLL_SECONDS = 0.5  # An endless wait cannot be interrupted on Windows.


@dataclass(frozen=True)
class Bench:
    """A study's output folder, its workers or cluster, and a callback for progress lines."""

    out: Path | None = None
    workers: int | None = None
    scheduler: str | None = None
    log: Callable[[str], None] = lambda _: None

    def __post_init__(self) -> None:
        if self.workers is not None:
            Settings(workers=self.workers)  # which refuses a bad number


class Runner(ExitStack):
    """A study's rows, plans and workers. Leaving its `with` block stops the workers."""

    def __init__(self, trials: Sequence[Trial], bench: Bench, keeps_plans: bool = False) -> None:
        super().__init__()
        self.trials, self.bench, self.keeps_plans = trials, bench, keeps_plans
        self.logbook = Logbook(bench.out, [trial.blank for trial in trials])
        self.plans = PlanStore(bench.out)
        self.resumed: set[str] = set()  # the keys of the rows that an earlier command made

    def run(self, sharing: Collection[str] = ()) -> None:
        """Makes the trials that have no row yet. The instances in `sharing` need the plan too."""
        self._resume(sharing)
        waiting = [trial for trial in self.trials if trial.blank.key not in self.resumed]
        total, done = len(self.trials), len(self.trials) - len(waiting)
        if done:
            self.bench.log(f"Resuming: {done} of {total} runs are already done.")
        if waiting:
            self.bench.log(f"Runs to make: {len(waiting)}, up to {self._pool.workers} at a time.")
        for number, record in enumerate(self.search(waiting), done + 1):
            self.logbook.add(record)
            self.bench.log(f"[{number}/{total}] {outcome(record)}")

    def _resume(self, sharing: Collection[str]) -> None:
        """A row that showed a shared plan shows its own again: the scenarios may now be others."""
        restored, planless = [], []
        for trial in self.trials:
            if (row := self.logbook.get(trial.blank.key)) is None:
                continue
            plan = self.plans.load(trial) if self.keeps_plans or row.plan_from else None
            if plan is not None:
                restored.append(result(trial.blank, trial.instance.problem, plan))
            elif row.plan_from or row.instance in sharing:
                planless.append(row)
            else:
                restored.append(row.without_what_if())
        if self.logbook.archived:
            moved = self.logbook.archived
            self.bench.log(f"Moved {moved} rows of other runs from {RUNS} to {EARLIER}.")
        if planless:
            self.logbook.archive(planless)
            self.bench.log(
                f"Runs to make again, because their plans are needed and are not saved: "
                f"{len(planless)}. Their rows are now in {EARLIER}."
            )
        self.logbook.add(*restored)
        self.resumed = {row.key for row in restored}

    def search(self, trials: Sequence[Trial]) -> Iterator[Record]:
        """The row of each trial, as it ends. Its plan is kept first, if plans are."""
        for trial in {(t.settings.engine, t.instance.name): t for t in trials}.values():
            with suppress(Exception):  # Its runs will meet the same error, and record it.
                prepare(trial.instance.problem, trial.settings)
        jobs = (partial(make_run, t.blank, t.instance.problem, t.settings) for t in trials)
        longest = max((trial.settings.time_limit or inf for trial in trials), default=inf)
        for at, made in self.as_completed(jobs, 2 * longest + GRACE_SECONDS):
            if isinstance(made, BaseException):
                yield failure(trials[at].blank, made)
                continue
            record, plan = made
            if self.keeps_plans and not record.failed:
                self.plans.save(trials[at], plan)
            yield record

    def as_completed(
        self, jobs: Iterable[Callable[[], T]], seconds: float = inf
    ) -> Iterator[tuple[int, T | BaseException]]:
        """Each job's place, with its result or its error. One that passes `seconds` is stopped."""
        waiting = deque(enumerate(jobs))
        running: dict[Future[T], tuple[int, float]] = {}
        while waiting or running:
            while waiting and len(running) < self._pool.workers:
                at, job = waiting.popleft()
                running[self._pool.submit(job)] = at, monotonic() + seconds
            wait(running, _POLL_SECONDS, FIRST_COMPLETED)
            for future, (at, deadline) in list(running.items()):
                if future.done():
                    del running[future]
                    yield at, future.exception() or future.result()
                elif monotonic() > deadline:
                    del running[future]
                    self._pool.abandon(future)
                    yield at, TimeoutError("stopped, far past its time limit")

    @cached_property
    def _pool(self) -> WorkerPool:
        """Opened when there is work for it."""
        pool = self.enter_context(open_pool(_local_workers(self.bench), self.bench.scheduler))
        for warning in pool.warnings:
            self.bench.log(warning)
        return pool


def run_trials(trials: Sequence[Trial], bench: Bench) -> list[Record]:
    """A row for each trial, in order. Trials that already have one are not run again."""
    with Runner(trials, bench) as runner:
        runner.run()
    return runner.logbook.records


def _local_workers(bench: Bench) -> int:
    """Runs that shared a core would not have the budget that their rows claim."""
    cores = usable_cores()
    if bench.scheduler is None and (bench.workers or 0) > cores:
        bench.log(f"Using {cores} workers, not {bench.workers}, so that each run has a core.")
    return min(bench.workers or cores, cores)


def make_run(blank: Record, problem: Problem, settings: Settings) -> tuple[Record, Plan]:
    """Runs in a worker, which loads the engine before the clock starts."""
    prepare(problem, settings)
    plan = solve(problem, settings, inline=True)
    return result(blank, problem, plan), plan


def outcome(record: Record, how: str = "") -> str:
    """A line of progress. `how` tells of a search that has no row, in place of its seed."""
    run = f"{record.instance}, {record.engine}, {how or f'seed {record.seed}'}"
    if record.failed:
        return f"{run}: failed. {record.reason}"
    return f"{run}: {record.status}, {record.total:,.2f} in {record.seconds:.1f} s"
