"""`mmt generate`"""

from pathlib import Path
from typing import Annotated

import typer

from mmt.cli import console
from mmt.model.errors import Fault, InputError


def generate(
    out: Annotated[Path, typer.Argument(help="The folder to write the tables into.")],
    depots: Annotated[int, typer.Option(min=1, max=1000, metavar="D", help="How many depots.")] = 5,
    recipients: Annotated[
        int, typer.Option(min=1, max=10**6, metavar="R", help="How many recipients.")
    ] = 10,
    orders: Annotated[
        int, typer.Option(min=1, max=10**6, metavar="O", help="How many orders.")
    ] = 50,
    seed: Annotated[
        int, typer.Option(min=0, metavar="S", help="The same seed draws the same instance.")
    ] = 1,
    force: Annotated[
        bool, typer.Option("--force", help="Replace the tables in a folder that is not empty.")
    ] = False,
) -> None:
    """Draw an instance from the paper's distributions."""
    from mmt.io.files import prepare_folder
    from mmt.study.generator import Size, draw, write_tables

    if out.suffix.lower() == ".xlsx":
        remedy = "Name a folder: this command writes CSV files."
        raise InputError(Fault("names a workbook", remedy, str(out)))
    prepare_folder(out)
    present = {path.name for path in out.glob("[!.]*")}
    if present and not force:
        remedy = "Choose a new folder, or add --force to replace its tables."
        raise InputError(Fault("is not empty", remedy, str(out)))
    tables = draw(Size(depots, recipients, orders), seed)
    write_tables(tables, out)
    others = sorted(present - {f"{name}.csv" for name in tables})
    console.warn(f"{out / name} is still there, and may be read with the tables" for name in others)
    console.say(f"Wrote {out}: {depots:,} depots, {recipients:,} recipients, {orders:,} orders")
