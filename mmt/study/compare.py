"""Runs each engine on each instance, with several seeds and equal budgets."""

from collections import Counter
from collections.abc import Mapping, Sequence
from dataclasses import replace
from pathlib import Path
from typing import TYPE_CHECKING
from warnings import warn

from mmt.io.policy import Choices
from mmt.io.tables import Edits, Source, open_instance
from mmt.io.tables.edits.requests import parse_change, parse_filter
from mmt.io.tables.options import NO_EDITS, merged_filters
from mmt.model.errors import Fault, InputError
from mmt.model.plan import Assign
from mmt.model.problem import Problem
from mmt.planning.settings import Settings
from mmt.study.logbook import COLUMNS
from mmt.study.page import write_page
from mmt.study.records import Instance, Record, Trial
from mmt.study.runner import Bench, run_trials
from mmt.study.scenarios import Axis, axes_of, number_of, scenario_warnings, scenarios
from mmt.study.standings import is_what_if
from mmt.study.what_if import Study, run_scenarios

if TYPE_CHECKING:
    import pandas as pd

DEFAULT_SECONDS = 10.0
MAX_SEEDS = 10_000
PAGE = "compare.html"


def compare(
    instances: Sequence[str | Path | Problem | Source],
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
    bound: bool = True,
    edits: Edits = NO_EDITS,
    vary: Mapping[str, object] | None = None,
    independent: bool = False,
    days: int | None = None,
) -> "pd.DataFrame":
    """A row for each instance, engine and seed from 1 to `seeds`, as in `runs.csv`.

    Each run has one core and `time_limit` seconds: 10, unless that or `iterations` is given. With
    `out`, the rows are saved as they come, a second call resumes, and `compare.html` is written.
    """
    import pandas as pd

    if isinstance(instances, str | Path | Problem):
        instances = [instances]
    choices = Choices(crossdock, max_legs, carbon_price, days).checked()
    axes = axes_of(vary)
    cases = named([_opened(each, choices, edits) for each in instances], axes)
    budget = Settings(
        time_limit=time_limit,
        iterations=iterations,
        tenure=tenure,
        assign=assign,
        split=split,
        bound=bound,
    )
    known = {text for each in instances if isinstance(each, Problem) for text in each.warnings}
    known |= {text for case in cases for text in case.problem.confirmations}
    for warning in scenario_warnings(cases, assign) if cases else ():
        if warning not in known:
            warn(warning, stacklevel=3)
    bench = Bench(None if out is None else Path(out), workers, scheduler)
    records = run_instances(cases, engines, seeds, budget, bench, independent).records
    frame = pd.DataFrame([vars(record) for record in records], columns=COLUMNS)
    unfilled = frame.columns[frame.isna().all()]
    frame = frame.astype(dict.fromkeys(unfilled, float))
    values = {case.name: dict(case.varied) for case in cases}
    for target, texts in axes:
        plain = all(number_of(text) is not None and "%" not in text for text in texts)
        column = pd.Series([values[record.instance][target] for record in records])
        frame[target] = pd.to_numeric(column) if plain else column
    return frame


def _opened(
    given: str | Path | Problem | Source, choices: Choices, edits: Edits
) -> Source | Problem:
    """Tables that were read earlier take the filters and changes after their own."""
    if isinstance(given, str | Path):
        return open_instance(given, policy=choices, edits=edits)
    if isinstance(given, Problem):
        if edits.where or edits.changes:
            remedy = "Give a folder, a workbook, or a problem straight from read or from_frames."
            raise InputError(Fault(f"{given.name} has no tables for where and set", remedy))
        return given.under(*choices)
    own = given.options
    filters = merged_filters(own.filters, tuple(map(parse_filter, edits.where or ())), own.columns)
    options = replace(own, policy=choices.over(own.policy), filters=filters)
    return replace(given, options=options).changed(list(map(parse_change, edits.changes or ())))


def run_comparison(
    problems: Sequence[Problem], engines: Sequence[str], seeds: int, budget: Settings, bench: Bench
) -> list[Record]:
    return run_instances(named(problems), engines, seeds, budget, bench).records


def run_instances(
    instances: Sequence[Instance],
    engines: Sequence[str],
    seeds: int,
    budget: Settings,
    bench: Bench,
    independent: bool = False,
) -> Study:
    """Scenarios share their plans, unless they are `independent` or engines are being ranked.

    Seeds go outermost, so that an interrupted study has covered every pairing.
    """
    if not instances:
        raise InputError(Fault("there is nothing to compare", "Give at least one instance."))
    if budget.time_limit is None and budget.iterations is None:
        budget = replace(budget, time_limit=DEFAULT_SECONDS)
    trials = [
        Trial(instance, replace(budget, engine=engine, seed=seed, workers=1, **instance.options))
        for seed in seed_range(seeds)
        for instance in instances
        for engine in distinct(engines)
    ]
    if is_what_if([trial.blank for trial in trials]):
        shared = not independent and len(distinct(engines)) == 1
        study = run_scenarios(instances, trials, bench, shared)
    else:
        study = Study(run_trials(trials, bench))
    if bench.out is not None:
        write_page(study.records, bench.out / PAGE, instances, study.explanations)
    return study


def seed_range(seeds: int) -> range:
    if not 1 <= seeds <= MAX_SEEDS:
        raise InputError(Fault(f"--seeds cannot be {seeds}", f"Give 1 to {MAX_SEEDS:,}."))
    return range(1, seeds + 1)


def distinct(engines: Sequence[str]) -> list[str]:
    if not engines:
        raise InputError(Fault("no engine is given", "Name at least one."))
    return [engines] if isinstance(engines, str) else list(dict.fromkeys(engines))


def named(bases: Sequence[Source | Problem], axes: Sequence[Axis] = ()) -> list[Instance]:
    """The scenarios of each. Those that share a name are told apart by folder, or by number."""
    uses = Counter(base.name for base in bases)
    by_name: dict[str, Source | Problem] = {}
    for base in bases:
        name = stem = base.name if uses[base.name] == 1 else _with_folder(base)
        number = 1
        while name in by_name:
            number += 1
            name = f"{stem} ({number})"
        by_name[name] = base
    return [each for name, base in by_name.items() for each in scenarios(name, base, axes)]


def _with_folder(base: Source | Problem) -> str:
    """The name, after that of the folder in which the instance lies."""
    files = base.files if isinstance(base, Source) else base.sources
    if not files:
        return base.name
    source = files[0].resolve()
    instance = source.parent if source.suffix.lower() == ".csv" else source
    return f"{instance.parent.name}/{base.name}"
