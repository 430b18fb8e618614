"""The options that every command which reads an instance shares."""

from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any, NamedTuple

import typer

from mmt.cli import console
from mmt.model.errors import Fault, InputError

if TYPE_CHECKING:
    from mmt.io.plans.edits import Reading
    from mmt.io.policy import Choices
    from mmt.io.tables import Edits, Source
    from mmt.model.problem import Problem

_PANEL, _EDITS = "Reading the tables", "Choosing and changing the data"

Column = Annotated[
    list[str] | None,
    typer.Option(
        "--column",
        metavar="TABLE.COLUMN=HEADER",
        help="Use a header of your own, as in orders.weight_kg=TOTAL_WEIGHT_KG, or a product of "
        "two, as in 'orders.weight_kg=QTY*UNIT_KG'. Repeatable.",
        rich_help_panel=_PANEL,
    ),
]
Decimal = Annotated[
    str | None,
    typer.Option(
        "--decimal",
        metavar="comma|point",
        help="The decimal mark, for numbers such as 1,200 that could be read either way.",
        rich_help_panel=_PANEL,
    ),
]
Encoding = Annotated[
    str | None,
    typer.Option(
        "--encoding",
        metavar="NAME",
        help="The encoding of CSV files that are not Unicode, such as cp1250.",
        rich_help_panel=_PANEL,
    ),
]
Detour = Annotated[
    float | None,
    typer.Option(
        "--detour",
        metavar="FACTOR",
        help="Road km for each great-circle km, with lat and lon. The default is 1.3.",
        rich_help_panel=_PANEL,
    ),
]
Date = Annotated[
    str | None,
    typer.Option(
        "--date",
        metavar="YYYY-MM-DD",
        help="The plan's day. Default: a saved plan's, the commonest due (with --days, the "
        "earliest), or the earliest date.",
        rich_help_panel=_PANEL,
    ),
]
Table = Annotated[
    list[str] | None,
    typer.Option(
        "--table",
        metavar="TABLE=NAME",
        help="Read a table from a file or sheet of any name, or from FILE:SHEET. Repeatable.",
        rich_help_panel=_PANEL,
    ),
]
SumLines = Annotated[
    bool | None,
    typer.Option(
        "--sum-lines/--no-sum-lines",
        help="Add up the rows that repeat an order's number, as the lines of one order.",
        show_default=False,
        rich_help_panel=_PANEL,
    ),
]
Country = Annotated[
    str | None,
    typer.Option(
        "--country",
        metavar="CODE",
        help="Place sites by postcode or town, roughly and offline. Needs the places extra.",
        rich_help_panel=_PANEL,
    ),
]
Where = Annotated[
    list[str] | None,
    typer.Option(
        "--where",
        metavar="TABLE.HEADER=VALUE",
        help="Keep only the matching rows, as in orders.due=2027-03-01. Also !=, <, <=, > and >=, "
        "in quotes. Repeatable.",
        rich_help_panel=_EDITS,
    ),
]
Set = Annotated[
    list[str] | None,
    typer.Option(
        "--set",
        metavar="TABLE.COLUMN=VALUE",
        help="Change a column, as in orders.pallets=+10% or vehicles.van.count=4. Repeatable.",
        rich_help_panel=_EDITS,
    ),
]


class Notation(NamedTuple):
    """The options that say how the tables are written, as they were typed."""

    column: list[str] | None
    decimal: str | None
    encoding: str | None
    detour: float | None
    date: str | None


def edits(
    table: list[str] | None,
    where: list[str] | None,
    changes: list[str] | None,
    sum_lines: bool | None,
    country: str | None,
) -> "Edits":
    """The word `none` turns off what `mmt.toml` or a saved plan would supply."""
    from mmt.io.tables import Edits

    names = _mappings("--table", table, "file or sheet", "orders=export.csv")
    return Edits(
        names,
        _without_none(where) if where else None,
        _without_none(changes) if changes else None,
        sum_lines,
        country,
        toml_where=not _has_none(where),
        toml_changes=() if _has_none(changes) else None,
        plan_tables=not _has_none(table),
    )


def _has_none(given: list[str] | None) -> bool:
    return any(text.lower() == "none" for text in given or ())


def _without_none(given: list[str]) -> tuple[str, ...]:
    return tuple(text for text in given if text.lower() != "none")


def load(
    instance: Path,
    notation: Notation,
    asked: "Edits",
    plan: Path | None = None,
    policy: "Choices | None" = None,
    saved: "Reading | None" = None,
) -> "Problem":
    """Reads an instance, and prints the reader's warnings.

    `plan` supplies the default day, and `saved` the other options that were left out.
    """
    from mmt.io.plans import plan_date, plan_reading
    from mmt.io.plans.edits import missing_edits
    from mmt.io.tables import built

    day = plan_date(plan) if plan and notation.date is None else None
    problem = built(opened(instance, notation, asked, policy, day, saved))
    console.warn(problem.warnings, problem.confirmations)
    if day and problem.date:
        console.note(f"The day is {day}, as in the saved plan. --date chooses another.")
    console.warn(missing_edits(saved or plan_reading(plan), problem) if plan else ())
    return problem


def load_cards(
    path: Path,
    notation: Notation,
    asked: "Edits",
    ends: tuple[str, str],
    pallets: float | None,
    kg: float | None,
) -> "Problem | None":
    """Reads rate cards that have no instance round them, for one load. None for an instance."""
    from mmt.io.tables import open_cards

    given = _reading_arguments(notation)
    source = open_cards(path, ends, pallets or 0.0, kg or 0.0, edits=asked, **given)
    if source is None:
        return None
    problem = source.problem()
    console.warn(problem.warnings, problem.confirmations)
    return problem


def _reading_arguments(notation: Notation) -> dict[str, Any]:
    example = "orders.weight_kg=TOTAL_WEIGHT_KG"
    given: dict[str, Any] = notation._asdict()
    given["columns"] = _mappings("--column", given.pop("column"), "header", example)
    return given


def opened(
    instance: Path,
    notation: Notation,
    asked: "Edits",
    policy: "Choices | None" = None,
    plan_date: str | None = None,
    saved: "Reading | None" = None,
) -> "Source | Problem":
    from mmt.io.plans.recall import recalled
    from mmt.io.policy import UNSTATED
    from mmt.io.tables import open_instance

    given = _reading_arguments(notation)
    if saved:
        asked, given, taken = recalled(saved, asked, given, not _has_none(notation.column))
        if taken:
            console.note(
                f"The tables are read with {taken}, as for the saved plan. Your own options "
                "outrank these, and none turns off --where, --set, --table or --column."
            )
    return open_instance(
        instance, **given, plan_date=plan_date, policy=policy or UNSTATED, edits=asked
    )


def for_run(problem: "Problem", assign: str) -> "Problem":
    """Prints what has no effect under this run's options, and adds it to the warnings."""
    from mmt.io.tables import with_run_warnings

    warned = with_run_warnings(problem, assign)
    console.warn(warned.warnings[len(problem.warnings) :])
    return warned


def _mappings(
    option: str, given: list[str] | None, what: str, example: str
) -> dict[str, str] | None:
    if not given:
        return None
    pairs = []
    for text in _without_none(given):
        name, _, value = text.partition("=")
        if not value.strip():
            raise InputError(
                Fault(f"{option} {text} names no {what}", f"Write it as in {example}.")
            )
        pairs.append((name.strip(), value.strip()))
    latest = dict(pairs)
    console.warn(
        f"{option} {name}={value} has no effect, as a later one maps it to {latest[name]}."
        for name, value in pairs
        if value != latest[name]
    )
    return latest
