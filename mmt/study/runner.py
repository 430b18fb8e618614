"""Makes a study's runs: one core each, and as many at once as there are workers."""

from collections import deque
from collections.abc import Callable, Iterator, Sequence
from concurrent.futures import FIRST_COMPLETED, Future, wait
from contextlib import suppress
from dataclasses import dataclass
from math import inf
from pathlib import Path
from time import monotonic

from mmt.model.problem import Problem
from mmt.planning.settings import Settings, usable_cores
from mmt.planning.solve import prepare, solve
from mmt.runtime.pools import WorkerPool, open_pool
from mmt.study.logbook import EARLIER, RUNS, Logbook
from mmt.study.records import Record, Trial, failure, result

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


def run_trials(trials: Sequence[Trial], bench: Bench) -> list[Record]:
    """A row for each trial, in order. Trials that already have one are not run again."""
    logbook = Logbook(bench.out, [trial.blank for trial in trials])
    waiting = [trial for trial in trials if trial.blank.key not in logbook]
    done = len(trials) - len(waiting)
    if logbook.archived:
        bench.log(f"Moved {logbook.archived} rows of other runs from {RUNS} to {EARLIER}.")
    if done:
        bench.log(f"Resuming: {done} of {len(trials)} runs are already done.")
    if waiting:
        with open_pool(_local_workers(bench), bench.scheduler) as pool:
            bench.log(f"Runs to make: {len(waiting)}, up to {pool.workers} at a time.")
            for warning in pool.warnings:
                bench.log(warning)
            for trial in {(t.settings.engine, t.instance.name): t for t in waiting}.values():
                with suppress(Exception):  # Its runs will meet the same error, and record it.
                    prepare(trial.instance.problem, trial.settings)
            for number, record in enumerate(_as_completed(pool, waiting), done + 1):
                logbook.add(record)
                bench.log(f"[{number}/{len(trials)}] {_outcome(record)}")
    return logbook.records


def _local_workers(bench: Bench) -> int:
    """Runs that shared a core would not have the budget that their rows claim."""
    cores = usable_cores()
    if bench.scheduler is None and (bench.workers or 0) > cores:
        bench.log(f"Using {cores} workers, not {bench.workers}, so that each run has a core.")
    return min(bench.workers or cores, cores)


def _as_completed(pool: WorkerPool, trials: Sequence[Trial]) -> Iterator[Record]:
    waiting = deque(trials)
    running: dict[Future[Record], tuple[Trial, float]] = {}
    while waiting or running:
        while waiting and len(running) < pool.workers:
            trial = waiting.popleft()
            future = pool.submit(make_run, trial.blank, trial.instance.problem, trial.settings)
            allowed = 2 * (trial.settings.time_limit or inf) + GRACE_SECONDS
            running[future] = trial, monotonic() + allowed
        wait(running, _POLL_SECONDS, FIRST_COMPLETED)
        for future, (trial, deadline) in list(running.items()):
            if future.done():
                del running[future]
                yield failure(trial.blank, e) if (e := future.exception()) else future.result()
            elif monotonic() > deadline:
                del running[future]
                pool.abandon(future)
                yield failure(trial.blank, TimeoutError("stopped, far past its time limit"))


def make_run(blank: Record, problem: Problem, settings: Settings) -> Record:
    """Runs in a worker, which loads the engine before the clock starts."""
    prepare(problem, settings)
    return result(blank, problem, solve(problem, settings, inline=True))


def _outcome(record: Record) -> str:
    run = f"{record.instance}, {record.engine}, seed {record.seed}"
    if record.failed:
        return f"{run}: failed. {record.reason}"
    return f"{run}: {record.status}, {record.total:,.2f} in {record.seconds:.1f} s"
