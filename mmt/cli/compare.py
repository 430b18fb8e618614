"""`mmt compare`, and what it shares with `mmt paper`."""

from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from dataclasses import replace
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, cast

import typer

from mmt.cli import console, policy, reading
from mmt.cli.solve import Bounding

if TYPE_CHECKING:
    from mmt.model.plan import Assign
    from mmt.study.records import Record
    from mmt.study.runner import Bench
    from mmt.study.text_table import TextTable

Out = Annotated[
    Path, typer.Option(metavar="DIR", help="Where to write. A study already there is resumed.")
]
Workers = Annotated[
    int | None,
    typer.Option(metavar="N", help="Runs at a time, one core each. Default: every usable core."),
]
Scheduler = Annotated[
    str | None, typer.Option(metavar="ADDRESS", help="Make the runs on a Dask cluster.")
]
Vary = Annotated[
    list[str] | None,
    typer.Option(
        metavar="TARGET=A,B,...",
        help="A scenario for each value, as in vehicles.van.count=2..6 or carbon_price=0,100. "
        "Repeatable, for every combination.",
    ),
]


def compare(
    instances: Annotated[list[Path], typer.Argument(help="Folders of tables, or workbooks.")],
    engine: Annotated[
        list[str] | None,
        typer.Option(
            metavar="NAME",
            help=(
                "hybrid, cpsat, tabu, greedy or milp. Repeatable. Default: the first three, or "
                "hybrid with --vary."
            ),
        ),
    ] = None,
    seeds: Annotated[int, typer.Option(metavar="N", help="Run with seeds 1 to N.")] = 1,
    time_limit: Annotated[
        float | None,
        typer.Option(metavar="S", help="Seconds for each run. Default: 10, without --iterations."),
    ] = None,
    iterations: Annotated[
        int | None, typer.Option(metavar="N", help="Iterations of the search, as in solve.")
    ] = None,
    tenure: Annotated[
        int | None, typer.Option(metavar="N", help="How long a move stays tabu.")
    ] = None,
    assign: Annotated[
        str | None,
        typer.Option(metavar="nearest|best", help="How serving depots are chosen, as in solve."),
    ] = None,
    split: Annotated[bool, typer.Option("--split", help="Let orders travel in parts.")] = False,
    out: Out = Path("out/compare"),
    workers: Workers = None,
    scheduler: Scheduler = None,
    crossdock: policy.Crossdock = None,
    max_legs: policy.MaxLegs = None,
    carbon_price: policy.CarbonPrice = None,
    days: policy.Days = None,
    column: reading.Column = None,
    decimal: reading.Decimal = None,
    encoding: reading.Encoding = None,
    detour: reading.Detour = None,
    date: reading.Date = None,
    table: reading.Table = None,
    sum_lines: reading.SumLines = None,
    country: reading.Country = None,
    where: reading.Where = None,
    changes: reading.Set = None,
    vary: Vary = None,
    bound: Bounding = None,
    independent: Annotated[
        bool, typer.Option("--independent", help="Do not let scenarios share their plans.")
    ] = False,
) -> None:
    """Run each engine on each instance. With one engine, compare the instances as scenarios."""
    from mmt.io.policy import Choices
    from mmt.planning.settings import Settings, default_assign
    from mmt.study.compare import PAGE, named, run_instances
    from mmt.study.scenarios import parse_axis, scenario_warnings
    from mmt.study.summary import summary

    choices = Choices(crossdock, max_legs, carbon_price, days).checked()
    budget = Settings(
        time_limit=time_limit,
        iterations=iterations,
        tenure=tenure,
        assign=cast("Assign", "nearest" if assign is None else assign),
        split=split,
        bound=bound is not False,
    )
    asked = reading.edits(table, where, changes, sum_lines, country)
    notation = reading.Notation(column, decimal, encoding, detour, date)
    axes = [parse_axis(text) for text in vary or []]
    with resumable(out, workers, scheduler) as bench:
        bases = [
            reading.opened(each, notation, asked, choices) for each in dict.fromkeys(instances)
        ]
        cases = named(bases, axes)
        engines = engine or (["hybrid"] if axes else ["hybrid", "cpsat", "tabu"])
        defaults = {default_assign(case.problem, name) for case in cases for name in engines}
        if assign is None and defaults == {"best"}:  # One rule holds for all, so that they compare.
            budget = replace(budget, assign="best")
        confirmations = {text for case in cases for text in case.problem.confirmations}
        console.warn(scenario_warnings(cases, budget.assign), confirmations)
        study = run_instances(cases, engines, seeds, budget, bench, independent)
    print_results(study.records, summary(study.records, study.explanations), out / PAGE)


@contextmanager
def resumable(out: Path, workers: int | None, scheduler: str | None) -> Iterator["Bench"]:
    from mmt.study.runner import Bench

    try:
        yield Bench(out, workers, scheduler, console.note)
    except KeyboardInterrupt:
        console.note(f"Interrupted. Finished runs are kept in {out}, and the same command resumes.")
        raise typer.Exit(console.INTERRUPTED) from None


def print_results(
    records: Sequence["Record"], tables: Sequence["TextTable"], written: Path
) -> None:
    """Prints the results. A study fails only if none of its runs gave a plan."""
    from mmt.study.logbook import RUNS
    from mmt.study.what_if import SCENARIOS

    for table in tables:
        if table.rows:
            console.say(table.text() + "\n")
    console.say(f"Files written\n  {written.with_name(RUNS)}\n  {written}")
    if any(record.report for record in records):
        console.say(f"  {written.with_name(SCENARIOS)}, with each scenario's plan and report")
    if all(record.failed for record in records):
        console.note("No run gave a plan.")
        refused = all(record.refused for record in records)
        raise typer.Exit(console.BAD_INPUT if refused else console.INTERNAL_FAULT)
