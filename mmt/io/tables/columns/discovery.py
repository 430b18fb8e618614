"""Works out which file or sheet holds which table."""

from collections.abc import Sequence
from pathlib import Path

from mmt.io.tables.columns.schema import TABLES, name_key, table_mentioned, table_named
from mmt.io.tables.files.grids import WORKBOOK_SUFFIXES, Grid, read_files, table_files
from mmt.io.tables.files.row_limits import TooManyRowsError
from mmt.io.tables.findings import Findings, closest
from mmt.io.tables.limits import MAX_ROWS
from mmt.model.errors import Fault, InputError

_NOT_TABLES = ("readme", "guide", "help", "notes", "plan", "shipments", "routes", "license")


def distances_file(instance: Path) -> Path:
    """Where fetched distances are kept. It takes the place of a sheet, so no workbook is edited."""
    if not instance.is_dir():
        return instance.with_name(f"{instance.stem}.distances.csv")
    named = (p for p in table_files(instance) if table_named(p.stem) == "distances")
    return next((p for p in named if not _is_workbook(p)), instance / "distances.csv")


def find_tables(instance: Path, encoding: str | None, findings: Findings) -> dict[str, Grid]:
    """The grid of each table in a folder or a workbook."""
    fetched = distances_file(instance)
    if instance.is_dir():
        grids = _folder_grids(instance, encoding, findings)
    else:
        files = [instance, fetched] if fetched.is_file() else [instance]
        grids = read_files(files, encoding, _row_limit)
    found: dict[str, Grid] = {}
    for grid in sorted(grids, key=lambda each: each.path != fetched):
        table = "distances" if grid.path == fetched else _table_in(grid, grids)
        if table is None:
            if grid.rows:
                _ignore(grid.name, grid.source, findings)
        elif table not in found:
            found[table] = grid
            findings.warnings += grid.warnings
        elif found[table].path == fetched and not grid.delimiter:
            findings.warn(f"{grid.source} is ignored, because {fetched.name} takes its place.")
        else:
            problem = f"holds the {table} table, and so does {found[table].source}"
            findings.add(Fault(problem, "Remove or rename one of them.", grid.source))
    return found


def _row_limit(name: str) -> int | None:
    return MAX_ROWS.get(table_named(name) or "")


def _is_workbook(path: Path) -> bool:
    return path.suffix.lower() in WORKBOOK_SUFFIXES


def _folder_grids(folder: Path, encoding: str | None, findings: Findings) -> list[Grid]:
    """The files named after tables, and the sheets of any other workbook that can be read."""
    files = table_files(folder)
    grids = read_files([path for path in files if table_named(path.stem)], encoding, _row_limit)
    for path in files:
        if table_named(path.stem) or name_key(path.stem) in _NOT_TABLES:
            continue
        if not _is_workbook(path):
            _ignore(path.stem, path.name, findings)
            continue
        try:
            grids += read_files([path], encoding, _row_limit)
        except TooManyRowsError:
            raise
        except InputError as error:
            findings.warn(f"ignored {error}")
    return grids


def _table_in(grid: Grid, grids: Sequence[Grid]) -> str | None:
    """The table that a grid holds, by its own name.

    Failing that, the first filled sheet takes its workbook's name, unless another sheet has it.
    """
    if table := table_named(grid.name):
        return table
    table = table_named(grid.path.stem) if grid.path else None
    sheets = [each for each in grids if each.path == grid.path and each.rows]
    named = any(table_named(each.name) == table for each in sheets)
    return table if sheets and sheets[0] is grid and not named else None


def _ignore(name: str, source: str, findings: Findings) -> None:
    if name_key(name) not in _NOT_TABLES:
        findings.unrecognised_sources.append(source)
        meant = table_mentioned(name) or closest(name, TABLES)
        hint = f" Did you mean {meant}? Rename it if so." if meant else ""
        findings.warn(f"{source} is ignored, because no table has that name.{hint}")
