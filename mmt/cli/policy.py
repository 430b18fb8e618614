"""The options that decide which plans are valid, and what they cost."""

from typing import Annotated

import typer

_PANEL = "Cross-docks and emissions"

Crossdock = Annotated[
    bool | None,
    typer.Option(
        "--crossdock/--no-crossdock",
        help="Let orders change vehicle at every depot whose crossdock cell is blank or absent.",
        show_default=False,
        rich_help_panel=_PANEL,
    ),
]
MaxLegs = Annotated[
    int | None,
    typer.Option(
        "--max-legs",
        metavar="N",
        help="The most shipments that one order rides. Default: 3, or a checked plan's own.",
        rich_help_panel=_PANEL,
    ),
]
Days = Annotated[
    int | None,
    typer.Option(
        "--days",
        metavar="N",
        help="Plan the plan's day and the N - 1 after it. Default: 1, or a checked plan's own.",
    ),
]
CarbonPrice = Annotated[
    float | None,
    typer.Option(
        "--carbon-price",
        metavar="P",
        help="Money for each tonne of CO2e. Default: 0, or a checked plan's own.",
        rich_help_panel=_PANEL,
    ),
]
