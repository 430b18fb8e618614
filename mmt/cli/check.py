"""The `check` command."""

from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

import typer

from mmt.cli import console, policy, reading
from mmt.cli.solve import Split
from mmt.model.errors import Fault, InputError

if TYPE_CHECKING:
    from mmt.model.plan import Plan
    from mmt.model.problem import Problem
    from mmt.planning.settings import Settings

_REASONS_SHOWN = 50
_CARDS = "Checking rate cards"
_LARGEST_AMOUNT = 1e9


def _amount(option: str, what: str) -> Any:
    text = f"The {what} of the load to quote."
    return typer.Option(option, metavar="N", help=text, rich_help_panel=_CARDS)


def check(
    instance: Annotated[
        Path, typer.Argument(help="A folder of tables, a workbook or a VRPLIB file.")
    ],
    plan: Annotated[
        Path | None, typer.Argument(help="plan.json, plan.xlsx, or a folder of CSV files.")
    ] = None,
    assign: Annotated[
        str | None,
        typer.Option(
            metavar="nearest|best",
            help="The rule for serving depots. Default: the plan's own, or nearest with no plan.",
        ),
    ] = None,
    split: Split = None,
    tariffs: Annotated[
        bool,
        typer.Option(
            "--tariffs",
            help="Print the tariff rows, those made from grids included, as a CSV table.",
            rich_help_panel=_CARDS,
        ),
    ] = False,
    quote: Annotated[
        tuple[str, str] | None,
        typer.Option(
            metavar="FROM TO",
            help="Price one load on every type. Each end is a site, a postcode or a zone. "
            "A rate card alone may stand for the instance.",
            rich_help_panel=_CARDS,
        ),
    ] = None,
    kg: Annotated[float | None, _amount("--kg", "weight")] = None,
    pallets: Annotated[float | None, _amount("--pallets", "pallets")] = None,
    m3: Annotated[float | None, _amount("--m3", "volume")] = None,
    ldm: Annotated[float | None, _amount("--ldm", "loading metres")] = None,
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
    """Validate the tables. With a plan, price it, and list its slack and its broken rules."""
    from dataclasses import replace

    from mmt.io.plans import plan_policy, plan_reading, read_plan
    from mmt.io.plans.edits import Reading, judged_against
    from mmt.io.policy import Choices
    from mmt.io.tables import solve_defaults
    from mmt.io.tables.files.grids import WORKBOOK_SUFFIXES
    from mmt.io.tables.problem.lone_cards import ENDS
    from mmt.planning.settings import Settings

    load = {"pallets": pallets, "weight": kg, "volume_m3": m3, "ldm": ldm}
    amounts = {name: amount for name, amount in load.items() if amount is not None}
    _check_request(plan, tariffs, quote, amounts)
    choices = Choices(crossdock, max_legs, carbon_price, days).checked()
    expected = choices.over(plan_policy(plan)) if plan else choices
    asked = reading.edits(table, where, changes, sum_lines, country)
    record = plan_reading(plan) if plan else Reading()
    notation = reading.Notation(column, decimal, encoding, detour, date)
    if quote and (cards := reading.load_cards(instance, notation, asked, quote, pallets, kg)):
        raise typer.Exit(0 if _show_prices(cards, ENDS, amounts) else console.BROKEN_RULES)
    problem = reading.load(instance, notation, asked, plan, expected, record)
    if tariffs or quote:
        raise typer.Exit(0 if _show_prices(problem, quote, amounts) else console.BROKEN_RULES)
    given = {
        name: value for name, value in (("assign", assign), ("split", split)) if value is not None
    }
    saved = {
        name: value
        for name, value in solve_defaults(instance).items()
        if name in ("assign", "split")
    }
    options: dict[str, Any] = {"assign": problem.default_assign} | saved | given
    settings = Settings(**options)
    if plan is None:
        clean = _check_tables(reading.for_run(problem, settings.assign), settings)
    else:
        stated = choices.imposed_on(
            judged_against(problem, read_plan(plan, problem, encoding), record, console.warning)
        )
        if plan.suffix.lower() in WORKBOOK_SUFFIXES:
            console.note(
                "Only the sheets Shipments, Routes, Consignments and Unserved are read, and "
                "Summary's options."
            )
        if assign:
            stated = replace(stated, assign=settings.assign)
        clean = _check_plan(reading.for_run(problem, stated.assign or "nearest"), stated)
    raise typer.Exit(0 if clean else console.BROKEN_RULES)


def _check_request(
    plan: Path | None, tariffs: bool, quote: tuple[str, str] | None, amounts: dict[str, float]
) -> None:
    example = "Write it as in --quote WAW 30-511 --kg 400 --pallets 2."
    if sum(map(bool, (plan, tariffs, quote))) > 1:
        raise InputError(Fault("check takes a plan, --tariffs or --quote", "Give one at a time."))
    if bool(quote) != bool(amounts):
        raise InputError(Fault("--quote goes with --kg, --pallets, --m3 or --ldm", example))
    for amount in (each for each in amounts.values() if not 0 <= each <= _LARGEST_AMOUNT):
        remedy = f"Give a number from 0 to {_LARGEST_AMOUNT:,.0f}."
        raise InputError(Fault(f"--quote cannot price an amount of {amount:g}", remedy))


def _show_prices(
    problem: "Problem", quote: tuple[str, str] | None, amounts: dict[str, float]
) -> bool:
    """False if no type has a price for the load."""
    from mmt.cli.quote import quote_lines
    from mmt.cli.tariff_rows import tariffs_csv

    lines, priced = (
        quote_lines(problem, quote, amounts) if quote else ([tariffs_csv(problem)], True)
    )
    typer.echo(console.printable("\n".join(lines)))
    return priced


def _check_tables(problem: "Problem", settings: "Settings") -> bool:
    from mmt.planning.shortage import impossibilities
    from mmt.report.wording import counted

    sizes = (
        counted(len(problem.depots), "depot"),
        counted(len(problem.recipients), "recipient"),
        counted(len(problem.orders), "order"),
        counted(len(problem.vehicles), "vehicle type"),
    )
    console.say(f"The tables are valid: {', '.join(sizes)}.")
    found = impossibilities(problem, settings.assign, settings.split)
    console.say("No plan can serve everything:" if found else "Nothing is known to be impossible.")
    for reason in found[:_REASONS_SHOWN]:
        console.say(f"  {reason}")
    if len(found) > _REASONS_SHOWN:
        console.say(f"  ... and {len(found) - _REASONS_SHOWN:,} more, which `solve` lists.")
    return not found


def _check_plan(problem: "Problem", plan: "Plan") -> bool:
    from mmt.model.checker import check
    from mmt.model.stand_ins import stand_in_warnings
    from mmt.report.slack import slack_lines

    verdict = check(problem, plan)
    console.warn(stand_in_warnings(problem, plan))
    cost = verdict.plan.cost
    assert cost is not None
    stages = (
        f"line-haul {cost.linehaul:,.2f}, handling {cost.handling:,.2f}, local {cost.local:,.2f}"
    )
    if cost.carrier or verdict.plan.consignments:
        stages += f", carrier {cost.carrier:,.2f}"
    if cost.depots:
        stages += f", depots {cost.depots:,.2f}"
    console.say(f"The plan costs {cost.total:,.2f} ({stages}).")
    if co2_kg := verdict.plan.co2_kg:
        price = verdict.plan.carbon_price
        priced = f", which its cost includes at {price:,.10g} a tonne" if price else ""
        console.say(f"It emits {co2_kg:,.1f} kg of CO2e{priced}.")
    if plan.unserved:
        console.say(f"Orders that it lists as unserved: {len(plan.unserved):,}.")
    if plan.has_locks:
        console.say(f"Locked: {', '.join(plan.locked_duties)}.")
    for line in slack_lines(problem, verdict.plan):
        console.say(line)
    console.say(
        "It obeys every rule." if verdict.ok else f"Broken rules: {len(verdict.violations):,}."
    )
    for violation in verdict.violations:
        console.say(f"  {violation}")
    return verdict.ok
