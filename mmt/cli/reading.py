"""The options that every command which reads an instance shares."""

from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from mmt.cli import console
from mmt.model.errors import Fault, InputError

if TYPE_CHECKING:
    from mmt.io.policy import Choices
    from mmt.model.problem import Problem

_PANEL = "Reading the tables"

Column = Annotated[
    list[str] | None,
    typer.Option(
        "--column",
        metavar="TABLE.COLUMN=HEADER",
        help="Use a header of your own, as in orders.weight_kg=TOTAL_WEIGHT_KG. Repeatable.",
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
        help="The plan's day. Default: a saved plan's, the commonest due, or the earliest date.",
        rich_help_panel=_PANEL,
    ),
]


def load(
    instance: Path,
    column: list[str] | None,
    decimal: str | None,
    encoding: str | None,
    detour: float | None,
    date: str | None,
    plan: Path | None = None,
    policy: "Choices | None" = None,
) -> "Problem":
    """Reads an instance, and prints the reader's warnings. `plan` supplies the default day."""
    from mmt.io.plans import plan_date
    from mmt.io.policy import UNSTATED
    from mmt.io.tables import read

    mappings = [_mapping(option) for option in column or []]
    columns = dict(mappings)
    console.warn(
        f"--column {name}={header} has no effect, as a later one maps it to {columns[name]}."
        for name, header in mappings
        if header != columns[name]
    )
    saved = plan_date(plan) if plan and date is None else None
    problem = read(
        instance,
        columns=columns,
        decimal=decimal,
        encoding=encoding,
        detour=detour,
        date=date,
        plan_date=saved,
        policy=policy or UNSTATED,
    )
    console.warn(problem.warnings)
    emitting = (v.co2_kg_per_km or v.co2_kg_per_tonne_km for v in problem.vehicles)
    if problem.policy.carbon_price and not any(emitting):
        console.warning(
            "The carbon price has no effect, because no vehicle type has a co2_kg_per_km or a "
            "co2_kg_per_tonne_km."
        )
    if saved and problem.date:
        console.note(f"The day is {saved}, as in the saved plan. --date chooses another.")
    return problem


def _mapping(option: str) -> tuple[str, str]:
    column, _, header = option.partition("=")
    if not header.strip():
        remedy = "Write it as in orders.weight_kg=TOTAL_WEIGHT_KG."
        raise InputError(Fault(f"--column {option} names no header", remedy))
    return column.strip(), header.strip()
