"""Looks at a user's own exports, and proposes the `mmt.toml` that reads them.

`vocabulary` and `translations` have the words that exports use. `sheets` chooses each file's table,
`matching` each header's column, and `identifiers` the best of several ids. `needs` gathers what the
rows call for, from `selections`, `units` and `gaps`. `text` writes it all down, and `renewal`
decides whether an earlier file may give way.
"""

import os
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, replace
from pathlib import Path

from mmt.io.proposal.identifiers import prefer_codes, prefer_customer_codes, prefer_used_ids
from mmt.io.proposal.needs import Needs, needs_of
from mmt.io.proposal.renewal import sealed
from mmt.io.proposal.sheets import Layout, choose_tables, row_limit
from mmt.io.proposal.text import settings_text
from mmt.io.tables.cells.id_text import id_key
from mmt.io.tables.columns.named_sources import named_grids
from mmt.io.tables.columns.schema import TABLES, table_named
from mmt.io.tables.files.grids import (
    TEXT_SUFFIXES,
    WORKBOOK_SUFFIXES,
    Grid,
    read_files,
    table_files,
)
from mmt.io.tables.files.row_limits import TooManyRowsError
from mmt.io.tables.findings import did_you_mean
from mmt.io.tables.limits import MAX_ROWS
from mmt.model.errors import Fault, InputError


@dataclass(frozen=True)
class Proposal:
    text: str
    folder: Path  # where the file belongs
    instance: Path  # what to give to `solve`
    layout: Layout
    needs: Needs


def propose(
    paths: Sequence[Path],
    folder: Path | None,
    encoding: str | None,
    country: str | None,
    tables: Mapping[str, str],
) -> Proposal:
    """`folder` is where the file will lie. By default that is beside the first of the exports.

    `tables` has the file or sheet that the user names for a table, or for a type's rate card.
    """
    files = list(dict.fromkeys(file for path in paths for file in _files(path)))
    folder = folder or files[0].parent
    chosen = _named(files, tables, encoding)
    exports = _exports(files, encoding, chosen.values())
    grids = {(g.path and g.path.resolve(), g.name): g for g in exports if g.rows}
    named = {
        table: grids.setdefault((grid.path and grid.path.resolve(), grid.name), grid)
        for table, grid in chosen.items()
    }
    layout = choose_tables(list(grids.values()), named)
    _check_types(layout, named)
    prefer_used_ids(layout)
    prefer_codes(layout)
    prefer_customer_codes(layout)
    needs = needs_of(layout, country)
    beside = all(file.parent.resolve() == folder.resolve() for file in files)
    lone = beside and len(files) == 1 and files[0].suffix.lower() in WORKBOOK_SUFFIXES
    names = {}
    for table, grid in layout.grids.items():
        assert grid.path
        file = Path(os.path.relpath(grid.path.resolve(), folder.resolve())).as_posix()
        names[table] = grid.name if lone else file if grid.delimiter else f"{file}:{grid.name}"
    text = sealed(settings_text(layout, names, needs, encoding))
    return Proposal(text, folder, files[0] if lone else folder, layout, needs)


def _exports(files: Sequence[Path], encoding: str | None, chosen: Iterable[Grid]) -> list[Grid]:
    """Refuses, before it is read, a file or sheet that is too long for what it may hold."""
    counted = {grid.name for grid in chosen}  # against the limits of the tables they are named for
    try:
        return read_files(
            files, encoding, lambda name: None if name in counted else row_limit(name)
        )
    except TooManyRowsError as error:
        remedy = (
            f"Divide the job into ones of at most {MAX_ROWS['orders']:,} orders, or leave this "
            "file out. If it holds distances, say so with --table distances=NAME."
        )
        raise InputError(replace(error.faults[0], remedy=remedy)) from error


def _named(
    files: Sequence[Path], tables: Mapping[str, str], encoding: str | None
) -> dict[str, Grid]:
    """A name counts from the first export's folder, unless it is the path of one of the exports."""
    paths = {str(file): str(file.resolve()) for file in files}
    names = {table_named(table) or table: paths.get(name, name) for table, name in tables.items()}
    grids = named_grids(files[0].parent, names, encoding)
    for table in (each for each, grid in grids.items() if not grid.rows):
        raise InputError(Fault("is empty", f"Name another for {table}.", grids[table].source))
    return grids


def _check_types(layout: Layout, named: Mapping[str, Grid]) -> None:
    vehicles = layout.matches.get("vehicles")
    header = vehicles.headers.get("type") if vehicles else None
    types = vehicles.sheet.keys(header) if vehicles and header else set()
    for name in (each for each in named if each not in TABLES and id_key(each) not in types):
        remedy = f"{did_you_mean(name, TABLES)}The tables are {', '.join(TABLES)}."
        raise InputError(Fault(f"--table {name} names no table or vehicle type", remedy))


def _files(path: Path) -> list[Path]:
    remedy = "Give CSV files, workbooks or their folder. --out says where to write."
    if path.is_dir() and (files := table_files(path)):
        return files
    if not path.is_file() or path.suffix.lower() not in TEXT_SUFFIXES + WORKBOOK_SUFFIXES:
        problem = "holds no tables" if path.exists() else "is no file or folder"
        raise InputError(Fault(problem, remedy, str(path)))
    return [path]
