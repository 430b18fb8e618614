"""How the runs of a comparison stand against each other. Only complete plans compete."""

from collections import defaultdict
from collections.abc import Callable, Hashable, Iterable, Sequence
from dataclasses import dataclass
from operator import attrgetter
from statistics import fmean, stdev
from typing import TypeVar

from mmt.study.records import Record

K = TypeVar("K", bound=Hashable)
T = TypeVar("T")


def grouped(items: Iterable[T], key: Callable[[T], K]) -> dict[K, list[T]]:
    groups: dict[K, list[T]] = defaultdict(list)
    for item in items:
        groups[key(item)].append(item)
    return dict(groups)


def mean(values: Iterable[float | None]) -> float | None:
    """Of the values that are known."""
    known = [value for value in values if value is not None]
    return fmean(known) if known else None


def totals(records: Iterable[Record]) -> list[float]:
    return [record.total for record in records if record.total is not None]


def spread(records: Iterable[Record]) -> float | None:
    """The sample standard deviation of the totals."""
    values = totals(records)
    return stdev(values) if len(values) > 1 else None


def priced_runs(records: Sequence[Record]) -> list[Record]:
    """The runs whose costs describe a group: the complete ones, or else the partial ones."""
    return [r for r in records if r.complete] or [r for r in records if not r.failed]


def best_run(runs: Iterable[Record]) -> Record:
    """The one that leaves out the fewest pallets, and then costs the least."""

    def rank(run: Record) -> tuple[float, ...]:
        # Orders count where no pallets do: they have none, or the row is of an earlier release.
        orders = 0 if run.unserved_pallets else run.unserved or 0
        return run.failed, not run.complete, run.unserved_pallets or 0, orders, run.total or 0

    return min(runs, key=rank)


def best_runs(records: Iterable[Record]) -> list[Record]:
    """One for each instance or scenario."""
    return [best_run(runs) for runs in grouped(records, lambda r: r.instance).values()]


def reference(plans: Sequence[Record]) -> Record:
    """What changes are measured from: the first value that serves all, or else the first plan."""
    return next((plan for plan in plans if plan.complete and plan.varied), plans[0])


def serve_alike(one: Record, other: Record) -> bool:
    """Whether two plans leave out as much at each priority, so that their costs compare."""
    if one.complete or other.complete or None in (one.unserved_pallets, other.unserved_pallets):
        return one.complete and other.complete
    left_out = attrgetter("unserved", "unserved_pallets", "unserved_by_priority")
    return bool(left_out(one) == left_out(other))


def is_what_if(records: Sequence[Record]) -> bool:
    """Whether a study sets scenarios against each other, and not only engines."""
    instances, engines = {r.instance for r in records}, {r.engine for r in records}
    return any(record.varied for record in records) or (len(instances) > 1 and len(engines) == 1)


def excess(cost: float | None, reference: float | None) -> float | None:
    """By how many percent a cost is above a reference."""
    if cost is None or reference is None or (cost and not reference):
        return None
    return 100 * (cost / reference - 1) if reference else 0.0


@dataclass(frozen=True)
class _InstanceBest:
    """The lowest cost and the highest bound that any run found on one instance."""

    best: float
    bound: float | None
    best_by_seed: dict[int, float]


class Standings:
    def __init__(self, records: Iterable[Record]) -> None:
        complete = grouped((r for r in records if r.complete), lambda r: r.instance)
        self._instance_best = {
            instance: _instance_best(runs) for instance, runs in complete.items()
        }

    def to_best(self, record: Record) -> float | None:
        """Percent above the cheapest complete plan for its instance."""
        return self._above_best(record, record.total)

    def to_best_after(self, record: Record, seconds: float) -> float | None:
        """The same for the plan that the run held by then, if it held one."""
        held = [total for time, total in record.history if time <= seconds]
        return self._above_best(record, min(held, default=None))

    def to_bound(self, record: Record) -> float | None:
        """Percent above the highest bound that any run proved for its instance."""
        gap = (
            excess(record.total, self._instance_best[record.instance].bound)
            if record.complete
            else None
        )
        return None if gap is None else max(gap, 0.0)

    def wins(self, record: Record) -> bool:
        """No complete plan for the same instance and seed is cheaper."""
        if not record.complete:
            return False
        return record.total == self._instance_best[record.instance].best_by_seed[record.seed]

    def _above_best(self, record: Record, cost: float | None) -> float | None:
        return excess(cost, self._instance_best[record.instance].best) if record.complete else None


def _instance_best(runs: Sequence[Record]) -> _InstanceBest:
    bounds = (run.total if run.status == "optimal" else run.bound for run in runs)
    by_seed = grouped(runs, lambda run: run.seed)
    return _InstanceBest(
        min(totals(runs)),
        max((bound for bound in bounds if bound is not None), default=None),
        {seed: min(totals(same_seed)) for seed, same_seed in by_seed.items()},
    )
