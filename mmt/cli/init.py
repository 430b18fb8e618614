"""The `init` command."""

from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from mmt.cli import console, reading
from mmt.model.errors import Fault, InputError

if TYPE_CHECKING:
    from mmt.io.proposal import Proposal


def init(
    paths: Annotated[
        list[Path],
        typer.Argument(
            metavar="OUT | --from FILES...",
            help="A new folder, or a file that ends in .xlsx. With --from, your own exports.",
        ),
    ],
    from_files: Annotated[
        bool, typer.Option("--from", help="Look at these files, and write an mmt.toml to review.")
    ] = False,
    out: Annotated[
        str | None,
        typer.Option(
            metavar="DIR",
            help="With --from, the folder for mmt.toml. Default: the files'. With - it is printed.",
        ),
    ] = None,
    table: reading.Table = None,
    encoding: reading.Encoding = None,
    country: reading.Country = None,
) -> None:
    """Write a small instance to edit, or with --from, the settings that read your own files."""
    from mmt.io.tables.template import write_template

    if from_files:
        _propose(paths, out, table, encoding, country)
        return
    if len(paths) > 1 or out or table or encoding or country:
        remedy = "Write mmt init OUT for an example, or mmt init --from FILES for your own."
        raise InputError(Fault("init takes one name and no options, without --from", remedy))
    guide = write_template(paths[0])
    console.say(f"Wrote {paths[0]}. The columns are explained in {guide}.")
    console.say(f'Put in your own data, then run: mmt solve "{paths[0]}"')


def _propose(
    paths: list[Path],
    out: str | None,
    table: list[str] | None,
    encoding: str | None,
    country: str | None,
) -> None:
    from mmt.io.files import prepare_folder, replacing
    from mmt.io.proposal import propose
    from mmt.io.proposal.renewal import lines_replaced
    from mmt.io.tables.options import reading_options
    from mmt.io.tables.settings import FILE_NAME

    reading_options(None, None, None, encoding, None, None)  # which refuses a bad encoding
    tables = reading.edits(table, None, None, None, None).tables or {}
    proposal = propose(paths, Path(out) if out and out != "-" else None, encoding, country, tables)
    if out == "-":
        typer.echo(console.printable(proposal.text), nl=False)
        return
    path = proposal.folder / FILE_NAME
    gone = lines_replaced(path, proposal.text)
    prepare_folder(path.parent)
    with replacing(path) as scratch:
        scratch.write_text(proposal.text, encoding="utf-8")
    console.say(f"Wrote {path}. Review its guesses.")
    if gone:
        console.warning(
            f"The earlier proposal had {'; '.join(gone)}, which this one has not. To keep what "
            "you chose with --table, --country or --encoding, give that option again."
        )
    _describe(proposal)
    _try(proposal.instance)


def _describe(proposal: "Proposal") -> None:
    layout, needs = proposal.layout, proposal.needs
    for table, grid in layout.grids.items():
        found, counts = layout.matches.get(table), ""
        if found:
            guessed = len(found.guessed & set(found.headers))
            counts = (
                f" (headers: {len(found.headers) - guessed} known, {guessed} guessed, "
                f"{len(found.unused)} not used)"
            )
        console.say(f"  {table}: {grid.source}{counts}")
    for grid in layout.unused:
        console.say(f"  not used: {grid.source}")
    if needs.days:
        console.say(
            f"The orders are for {len(needs.days):,} days. It keeps {next(iter(needs.days))}. "
            f"To plan them all, delete that line under [where], and {needs.for_all_days}."
        )
    lists = {
        "Missing": needs.missing,
        "Check": needs.doubts,
        "Worth adding": [*map(str, needs.additions)],
    }
    for heading, items in lists.items():
        if items:
            console.say("\n  ".join([f"{heading}:", *(i.replace("\n", "\n    ") for i in items)]))


def _try(instance: Path) -> None:
    """Reads the tables as the new file says."""
    from mmt.io.tables import read
    from mmt.report.wording import counted

    try:
        problem = read(instance)
    except InputError as error:
        console.say(
            "\n  ".join(["As it stands, the tables cannot be read:", *str(error).splitlines()])
        )
        console.say(f'Mend that, then run: mmt check "{instance}"')
        return
    console.warn(each for each in problem.warnings if each not in problem.confirmations)
    depots, recipients, orders, types = (
        counted(len(problem.depots), "depot"),
        counted(len(problem.recipients), "recipient"),
        counted(len(problem.orders), "order"),
        counted(len(problem.vehicles), "vehicle type"),
    )
    console.say(f"As it stands, it reads {depots}, {recipients}, {orders} and {types}.")
    console.say(f'Next, run: mmt solve "{instance}"')
