"""Runs each engine on each instance, with several seeds and equal budgets."""

from collections import Counter
from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path
from typing import TYPE_CHECKING

from mmt.io.policy import Choices
from mmt.io.tables import read
from mmt.model.errors import Fault, InputError
from mmt.model.plan import Assign
from mmt.model.problem import Problem
from mmt.planning.settings import Settings
from mmt.study.logbook import COLUMNS
from mmt.study.page import write_page
from mmt.study.records import Instance, Record, Trial
from mmt.study.runner import Bench, run_trials

if TYPE_CHECKING:
    import pandas as pd

DEFAULT_SECONDS = 10.0
MAX_SEEDS = 10_000
PAGE = "compare.html"


def compare(
    instances: Sequence[str | Path | Problem],
    engines: Sequence[str],
    *,
    seeds: int = 1,
    time_limit: float | None = None,
    iterations: int | None = None,
    tenure: int | None = None,
    assign: Assign = "nearest",
    split: bool = False,
    crossdock: bool | None = None,
    max_legs: int | None = None,
    carbon_price: float | None = None,
    workers: int | None = None,
    out: str | Path | None = None,
    scheduler: str | None = None,
) -> "pd.DataFrame":
    """A row for each instance, engine and seed from 1 to `seeds`, as in `runs.csv`.

    Each run has one core and `time_limit` seconds: 10, unless that or `iterations` is given. With
    `out`, the rows are saved as they come, a second call resumes, and `compare.html` is written.
    """
    import pandas as pd

    if isinstance(instances, str | Path | Problem):
        instances = [instances]
    choices = Choices(crossdock, max_legs, carbon_price).checked()
    given = (each if isinstance(each, Problem) else read(Path(each)) for each in instances)
    problems = [problem.under(*choices) for problem in given]
    budget = Settings(
        time_limit=time_limit, iterations=iterations, tenure=tenure, assign=assign, split=split
    )
    bench = Bench(None if out is None else Path(out), workers, scheduler)
    records = run_comparison(problems, engines, seeds, budget, bench)
    frame = pd.DataFrame([vars(record) for record in records], columns=COLUMNS)
    unfilled = frame.columns[frame.isna().all()]
    return frame.astype(dict.fromkeys(unfilled, float))


def run_comparison(
    problems: Sequence[Problem], engines: Sequence[str], seeds: int, budget: Settings, bench: Bench
) -> list[Record]:
    """Seeds go outermost, so that an interrupted study has covered every pairing."""
    if not problems:
        raise InputError(Fault("there is nothing to compare", "Give at least one instance."))
    if budget.time_limit is None and budget.iterations is None:
        budget = replace(budget, time_limit=DEFAULT_SECONDS)
    instances = named(problems)
    trials = [
        Trial(instance, replace(budget, engine=engine, seed=seed, workers=1))
        for seed in seed_range(seeds)
        for instance in instances
        for engine in distinct(engines)
    ]
    records = run_trials(trials, bench)
    if bench.out is not None:
        write_page(records, bench.out / PAGE)
    return records


def seed_range(seeds: int) -> range:
    if not 1 <= seeds <= MAX_SEEDS:
        raise InputError(Fault(f"--seeds cannot be {seeds}", f"Give 1 to {MAX_SEEDS:,}."))
    return range(1, seeds + 1)


def distinct(engines: Sequence[str]) -> list[str]:
    if not engines:
        raise InputError(Fault("no engine is given", "Name at least one."))
    return [engines] if isinstance(engines, str) else list(dict.fromkeys(engines))


def named(problems: Sequence[Problem]) -> list[Instance]:
    """Instances that share a name are told apart by their folders, or else by a number."""
    uses = Counter(problem.name for problem in problems)
    instances: dict[str, Instance] = {}
    for problem in problems:
        name = base = problem.name if uses[problem.name] == 1 else _with_folder(problem)
        number = 1
        while name in instances:
            number += 1
            name = f"{base} ({number})"
        instances[name] = Instance(name, problem)
    return list(instances.values())


def _with_folder(problem: Problem) -> str:
    """The name, after that of the folder in which the instance lies."""
    if not problem.sources:
        return problem.name
    source = problem.sources[0].resolve()
    instance = source.parent if source.suffix.lower() == ".csv" else source
    return f"{instance.parent.name}/{problem.name}"
