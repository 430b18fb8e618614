"""Shares one deadline and a pool of workers among tasks."""

import time
from collections.abc import Sequence
from concurrent.futures import FIRST_COMPLETED, Future, wait
from dataclasses import dataclass, replace
from math import inf

import numpy as np

from mmt.engines.jobs import Job
from mmt.engines.tasks.budget import Budget
from mmt.engines.tasks.protocols import Schedulable
from mmt.engines.tasks.solution import Solution
from mmt.runtime.parameters import DISPATCH
from mmt.runtime.pools import announce
from mmt.runtime.session import Session


@dataclass(frozen=True, eq=False)
class TaskState:
    """A task and all that is known about it."""

    task: Schedulable
    best: Solution
    polish: bool = False  # the start is too good to abandon for a short search
    seed: int = 0  # beside the solve's, for a task that is posed more than once
    runs: int = 0
    fruitless: int = 0  # runs in a row that found nothing, though time was no object
    seconds: float = 0.0
    searches: bool = True  # false if only its proof is to be run
    proof: Schedulable | None = None  # a task with the same solutions, to be run once in its place
    proof_seconds: float = inf  # the most for that


@dataclass(frozen=True)
class _Attempt:
    at: int  # the task's place in the list
    began: float
    seconds: float
    ample: bool  # it has all the time that a task of its size can use
    cost_before: float
    threads: int  # the workers whose cores it uses


def run_job(job: Job) -> Solution:
    return job.run(announce)


def dispatch(
    session: Session, states: Sequence[TaskState], seconds: float, other_costs: float
) -> tuple[TaskState, ...]:
    """The states after a search. `other_costs` complete the total that progress shows."""
    dispatcher = _Dispatcher(session, list(states), other_costs)
    dispatcher.run(seconds)
    return tuple(replace(state, proof=None) for state in dispatcher.states)


class _Dispatcher:
    """Runs every task once, on a share of the time that fits its size.

    Tasks that may end early go first, and the time that they leave is shared again. Then the
    largest go, so that the workers finish together. A worker with nothing new to do runs an
    unproved task again with another seed.

    If some tasks have a proof to try, only those proofs are new.
    """

    def __init__(self, session: Session, states: list[TaskState], other_costs: float) -> None:
        self.session, self.states, self.other_costs = session, states, other_costs
        self.settings, self.pool = session.settings, session.pool
        self.weights = [state.task.weight for state in states]
        self.claims = [(state.proof or state.task).weight for state in states]
        self.proving = any(state.proof for state in states)
        self.running: dict[Future[Solution], _Attempt] = {}
        new = (at for at, state in enumerate(states) if state.proof or not self.proving)
        unproved = (at for at in new if not states[at].best.proved)
        self.pending = sorted(unproved, key=self._precedence)
        self.deadline = inf

    def run(self, seconds: float) -> None:
        self.session.await_workers()
        now, seconds = time.monotonic(), min(seconds, self.session.left)
        if self._pooling_pays():
            self._run_until(now + seconds * DISPATCH.before_pooling, shared=True)
            self.states = [replace(state, polish=True) for state in self.states]
        self._run_until(now + seconds, shared=False)
        self.session.task_seconds += [round(state.seconds, 3) for state in self.states]

    def _free_workers(self) -> int:
        return self.pool.workers - sum(attempt.threads for attempt in self.running.values())

    def _threads_for(self, at: int) -> int:
        """Where workers outnumber the tasks, a large one is divided. A cluster shares no memory."""
        state, settings = self.states[at], self.settings
        if (
            not state.task.pools_routes
            or state.proof
            or settings.scheduler
            or settings.iterations is not None
        ):
            return 1
        total = sum(
            w for w, each in zip(self.weights, self.states, strict=True) if not each.best.proved
        )
        fair, useful = (
            self.pool.workers * self.weights[at] / total,
            state.task.size / self.session.engine.items_a_thread,
        )
        return (
            1
            if state.best.unserved_demand
            else max(int(min(fair + 1e-9, useful, self._free_workers())), 1)
        )

    def _precedence(self, at: int) -> tuple[bool, float]:
        early = (self.states[at].proof or self.states[at].task).may_end_early
        return not early, self.claims[at] if early else -self.claims[at]

    def _pooling_pays(self) -> bool:
        """Whether workers will double up on tasks whose routes the engine can recombine."""
        timed = self.settings.time_limit is not None and self.settings.iterations is None
        pooled = all(self.states[at].task.pools_routes for at in self.pending)
        crowded = 0 < sum(map(self._threads_for, self.pending)) < self.pool.workers
        return timed and pooled and crowded and not self.proving and self.session.engine.recombines

    def _run_until(self, deadline: float, shared: bool) -> None:
        self.deadline = deadline
        while not self.session.stop.is_set():
            while self._free_workers() and self._start_next(shared):
                pass
            if not self.running:
                return
            wait(self.running, DISPATCH.poll, FIRST_COMPLETED)
            for future in list(self.running):
                self._attend(future)
            cost = self.other_costs + sum(state.best.cost for state in self.states)
            short = any(state.best.unserved_demand for state in self.states)
            self.session.record(None if short else cost)
        for future in list(self.running):
            self._hear(future)
            self._drop(future)

    def _start_next(self, shared: bool) -> bool:
        now, weights = time.monotonic(), self.weights
        left = self.deadline - now
        if self.pending and left > 0:
            planned = (
                min(max(r.began + r.seconds - now, 0), left) * r.threads
                for r in self.running.values()
            )
            free = left * self.pool.workers - sum(planned) if left < inf else inf
            share = (
                free * self.claims[self.pending[0]] / sum(self.claims[at] for at in self.pending)
            )
            at, seconds = self.pending.pop(0), min(share, left)
        elif left > DISPATCH.shortest_job and (again := self._worth_repeating()):
            at = max(again, key=lambda i: weights[i] / (self._time_given(i, 1.0) + 1e-3))
            fair = left * self.pool.workers * weights[at] / sum(weights[i] for i in again)
            seconds = left if fair > left / 2 or left < 1 else max(fair, 2 * DISPATCH.shortest_job)
        else:
            return False
        state = self.states[at]
        most = state.proof_seconds if state.proof else self._most_useful(at)
        ample = most <= seconds and not state.proof
        attempt = _Attempt(
            at, now, min(seconds, most), ample, state.best.cost, self._threads_for(at)
        )
        self.running[self.pool.submit(run_job, self._job(attempt, shared))] = attempt
        self.states[at] = replace(state, runs=state.runs + 1, proof=None)
        return True

    def _job(self, attempt: _Attempt, shared: bool) -> Job:
        state, settings = self.states[attempt.at], self.settings
        entropy = [settings.seed, attempt.at, state.runs + 1000 * state.seed]
        brief = attempt.seconds < self._time_given(attempt.at, 0.5)
        budget = Budget(
            seed=int(np.random.SeedSequence(entropy).generate_state(1)[0] >> 1),
            iterations=settings.iterations,
            tenure=settings.tenure,
            polish=not attempt.ample and (state.polish or brief),
            shared=shared,
            threads=attempt.threads,
        )
        return Job(
            self.session.engine, state.proof or state.task, state.best, attempt.seconds, budget
        )

    def _time_given(self, at: int, share_of_running: float) -> float:
        planned = sum(each.seconds for each in self.running.values() if each.at == at)
        return self.states[at].seconds + share_of_running * planned

    def _worth_repeating(self) -> list[int]:
        if self.settings.iterations is not None:
            return []
        patience = 1 if self.settings.time_limit is None else 2
        states = ((at, state) for at, state in enumerate(self.states) if state.searches)
        return [at for at, state in states if not state.best.proved and state.fruitless < patience]

    def _most_useful(self, at: int) -> float:
        """The longest run that a task of this size deserves. It grows with each run."""
        if self.settings.iterations is not None:
            return inf
        state = self.states[at]
        seconds = DISPATCH.least_run + DISPATCH.run_for_each_pair * state.task.size**2
        if self.settings.time_limit is None:
            bearable = DISPATCH.least_open_run + DISPATCH.open_run_for_each_item * self.weights[at]
            seconds = min(seconds, bearable)
        return float(seconds * DISPATCH.run_growth ** min(state.runs, 20))

    def _attend(self, future: Future[Solution]) -> None:
        attempt, now = self.running[future], time.monotonic()
        out_of_time = now > self.deadline + DISPATCH.grace and self.session.left < DISPATCH.grace
        allowed = DISPATCH.overrun_share * attempt.seconds + DISPATCH.overrun_seconds
        self._hear(future)
        if future.done():
            self._collect(future, attempt)
        elif now > attempt.began + allowed:
            self._fail(future, "a worker overran its time, and was stopped")
        elif out_of_time or all(state.best.proved for state in self.states):
            self._drop(future)

    def _hear(self, future: Future[Solution]) -> None:
        if interim := self.pool.interim.pop(future, None):
            at = self.running[future].at
            known = self.states[at].best
            self.session.jobs_done += interim.searched
            best = replace(known.merged(interim), pool=known.pool)
            self.states[at] = replace(self.states[at], best=best)

    def _collect(self, future: Future[Solution], attempt: _Attempt) -> None:
        if error := future.exception():
            self._fail(future, error)
            return
        state = self.states[attempt.at]
        best = _pooled(state.best, future.result())
        gained = abs(attempt.cost_before - best.cost) > DISPATCH.gain * best.cost
        fruitless = 0 if gained else state.fruitless + attempt.ample
        self.states[attempt.at] = replace(state, best=best, fruitless=fruitless)
        self.session.jobs_done += 1
        self._drop(future)

    def _fail(self, future: Future[Solution], cause: str | BaseException) -> None:
        at = self.running[future].at
        self.session.fail(cause)
        self.states[at] = replace(self.states[at], fruitless=self.states[at].fruitless + 1)
        self._drop(future)

    def _drop(self, future: Future[Solution]) -> None:
        attempt = self.running.pop(future)
        state, took = self.states[attempt.at], time.monotonic() - attempt.began
        self.states[attempt.at] = replace(state, seconds=state.seconds + took)
        if not future.done():
            self.pool.abandon(future)


def _pooled(known: Solution, found: Solution) -> Solution:
    """Pools add up while workers share a task. A run that brings none has used them."""
    pool = known.pool + found.pool if found.pool else ()
    return replace(known.merged(found), pool=pool)
