"""The `report` command."""

from dataclasses import replace
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from mmt.cli import console, policy, reading

if TYPE_CHECKING:
    from mmt.model.checker import Verdict
    from mmt.model.plan import Plan

RULES_SHOWN = 10


def report(
    instance: Annotated[Path, typer.Argument(help="A folder of CSV tables, or a workbook.")],
    plan: Annotated[Path, typer.Argument(help="plan.json, plan.xlsx, or a folder of CSV files.")],
    out: Annotated[
        Path | None,
        typer.Option(metavar="DIR", help="Where to write. The default is out/<instance name>."),
    ] = None,
    formats: Annotated[
        list[str] | None,
        typer.Option(
            "--format",
            metavar="json|csv|xlsx|html|print|geojson",
            help="Repeatable. The default is all that would not overwrite the plan.",
        ),
    ] = None,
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
) -> None:
    """Render a saved plan, without solving."""
    from mmt.io.plans import plan_files, plan_policy, plan_reading, read_plan
    from mmt.io.plans.edits import judged_against
    from mmt.io.policy import Choices
    from mmt.model.checker import check
    from mmt.report.outputs import FORMATS, check_destination, overwritten, write_outputs
    from mmt.report.summary import print_summary

    choices = Choices(crossdock, max_legs, carbon_price, days).checked()
    expected = choices.over(plan_policy(plan))
    asked = reading.edits(table, where, changes, sum_lines, country)
    record = plan_reading(plan)
    notation = reading.Notation(column, decimal, encoding, detour, date)
    problem = reading.load(instance, notation, asked, plan, expected, record)
    renumbered = replace(read_plan(plan, problem, encoding), labels={})  # as the outputs will be
    stated = judged_against(problem, renumbered, record, console.warning)
    problem = reading.for_run(problem, stated.assign or "nearest")
    verdict = check(problem, choices.imposed_on(stated))
    folder, saved = out or Path("out", problem.name), plan_files(plan)
    formats = formats or [each for each in FORMATS if not overwritten(folder, [each], saved)]
    check_destination(folder, formats, [*problem.sources, *saved])
    shown = verdict.plan if verdict.ok else _without_claims(verdict.plan)
    files = write_outputs(problem, shown, folder, formats, verdict.violations, console.warning)
    print_summary(console.out, problem, shown, files)
    _finish(verdict)


def _without_claims(plan: "Plan") -> "Plan":
    """A plan that breaks rules is not optimal, and saves nothing."""
    from mmt.model.plan import Bound

    return replace(plan, status=None, bound=Bound(), run=None)


def _finish(verdict: "Verdict") -> None:
    if not verdict.ok:
        console.warn(map(str, verdict.violations[:RULES_SHOWN]))
        console.note(f"Broken rules: {len(verdict.violations):,}. `mmt check` lists them all.")
        raise typer.Exit(console.BROKEN_RULES)
    if verdict.plan.unserved:
        raise typer.Exit(console.PARTIAL)
