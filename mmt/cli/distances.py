"""The `distances` command."""

from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from mmt.cli import console, reading
from mmt.cli.reading import Column, Date, Decimal, Encoding
from mmt.model.errors import Fault, InputError

if TYPE_CHECKING:
    from mmt.io.roads.fetch import Progress
    from mmt.io.tables import Source
    from mmt.model.problem import Problem


def distances(
    instance: Annotated[Path, typer.Argument(help="A folder of tables, or a workbook.")],
    osrm: Annotated[str, typer.Option(metavar="URL", help="The address of your OSRM server.")],
    all_pairs: Annotated[
        bool, typer.Option("--all-pairs", help="Fetch every pair of recipients, for --assign best.")
    ] = False,
    max_snap: Annotated[
        float, typer.Option(min=0, metavar="KM", help="Refuse a site this far from any road.")
    ] = 5.0,
    tile: Annotated[int, typer.Option(min=1, max=1000, help="Sites a side in one request.")] = 100,
    timeout: Annotated[
        int, typer.Option(min=1, max=3600, metavar="S", help="Seconds to wait for each answer.")
    ] = 60,
    column: Column = None,
    decimal: Decimal = None,
    encoding: Encoding = None,
    date: Date = None,
    table: reading.Table = None,
    sum_lines: reading.SumLines = None,
    country: reading.Country = None,
    where: reading.Where = None,
) -> None:
    """Write the distances table from a road router."""
    from mmt.io.files import prepare_folder
    from mmt.io.roads.fetch import with_road_distances
    from mmt.io.roads.osrm import OsrmClient
    from mmt.io.roads.to_csv import write_distances
    from mmt.io.tables import built
    from mmt.io.tables.columns.discovery import distances_file

    client = OsrmClient(osrm, tile, timeout)
    asked = reading.edits(table, where, None, sum_lines, country)
    source = reading.opened(
        instance, reading.Notation(column, decimal, encoding, None, date), asked
    )
    _check_replaceable(source)
    problem = built(source)
    console.warn(problem.warnings, problem.confirmations)
    path = distances_file(instance)
    prepare_folder(path.parent)
    with _progress() as progress:
        problem = with_road_distances(problem, client, all_pairs, max_snap, progress)
    console.warn(problem.warnings, problem.confirmations)
    console.say(f"Wrote {write_distances(problem, path):,} rows to {path}")


def _check_replaceable(source: "Source | Problem") -> None:
    """The table is written again from the rows that were read, so none may be changed or lost."""
    from mmt.io.tables import Source

    if not isinstance(source, Source):
        return
    options = source.options
    changed = {each.table for each in options.changes}
    filtered = {each.table for each in options.filters}
    if "distances" in {*options.tables, *changed} or (filtered and "distances" in source.grids):
        problem = "the distances table cannot be renewed under --table, --where or [set]"
        remedy = "Take distances out of [tables] and [set], and give --where none."
        raise InputError(Fault(problem, remedy))


@contextmanager
def _progress() -> Iterator["Progress"]:
    """A bar on a terminal. Elsewhere, a line for each tenth of a phase."""
    import rich.progress

    shown: dict[str, int] = {}

    def line(phase: str, done: int, total: int) -> None:
        if shown.get(phase) != (tenths := 10 * done // total):
            shown[phase] = tenths
            console.note(f"{phase}: {done:,} of {total:,} pairs")

    if not console.err.is_terminal:
        yield line
        return
    with rich.progress.Progress(console=console.err, transient=True) as bar:
        task = bar.add_task("Depots", total=None)
        yield lambda phase, done, total: bar.update(
            task, description=phase, completed=done, total=total
        )
