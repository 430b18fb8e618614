"""Works out which file or sheet holds which table."""

import re
from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import NamedTuple

from mmt.io.tables.columns.column import name_key
from mmt.io.tables.columns.headers import Headers
from mmt.io.tables.columns.named_sources import named_grids
from mmt.io.tables.columns.schema import TABLES, table_mentioned, table_named
from mmt.io.tables.files.grids import WORKBOOK_SUFFIXES, Grid, read_files, table_files, text_of
from mmt.io.tables.files.row_limits import TooManyRowsError
from mmt.io.tables.findings import Findings, closest, did_you_mean
from mmt.io.tables.limits import MAX_ROWS
from mmt.model.errors import Fault, InputError

_NOT_TABLES = ("readme", "guide", "help", "notes", "plan", "shipments", "routes", "license")


_LONGEST_SHEET_NAME = 31

ZONE_SHEET = " zones"
"""After a type's name, the key among the tables of the sheet that has its zones' postcodes."""


class Card(NamedTuple):
    """A rate card, and the vehicle type that its file or sheet is named after, if any."""

    type: str | None
    grid: Grid


def distances_file(instance: Path) -> Path:
    """Where fetched distances are kept. It takes the place of a sheet, so no workbook is edited."""
    if not instance.is_dir():
        return instance.with_name(f"{instance.stem}.distances.csv")
    named = (p for p in table_files(instance) if table_named(p.stem) == "distances")
    return next((p for p in named if not _is_workbook(p)), instance / "distances.csv")


def find_tables(
    instance: Path,
    encoding: str | None,
    type_header: str | None,
    names: Mapping[str, str],
    findings: Findings,
    carriers: Grid | None = None,
) -> tuple[dict[str, Grid], list[Card]]:
    """The grid of each table in a folder or a workbook, and those named after vehicle types.

    `type_header` is the one that --column names for the vehicles' type. `names` has the file
    or sheet that --table names for a table, or for a type's rate card. `carriers` stands in for
    the vehicles table, if there is none.
    """
    fetched = distances_file(instance)
    chosen = named_grids(instance, names, encoding)
    taken = {(grid.path.resolve(), grid.name) for grid in chosen.values() if grid.path}
    if instance.is_dir():
        files = [
            path
            for path in table_files(instance)
            if (path.resolve(), path.stem) not in taken or _is_workbook(path)
        ]
        grids, others = _folder_grids(files, encoding, findings)
    else:
        files = [instance, fetched] if fetched.is_file() else [instance]
        grids, others = read_files(files, encoding, _row_limit), []
    free = [grid for grid in grids if grid.path and (grid.path.resolve(), grid.name) not in taken]
    vehicles = next((grid for grid in free if _table_in(grid, grids) == "vehicles"), carriers)
    types = _type_names(chosen.get("vehicles", vehicles), type_header)
    zoned = {key + name_key(ZONE_SHEET): name for key, name in types.items()}
    readable = {*types, *zoned, name_key(ZONE_SHEET)}
    for path in others:
        if name_key(path.stem) not in readable:
            _ignore(path.stem, path.name, types, findings)
    named = [path for path in others if name_key(path.stem) in readable]
    own = read_files(named, encoding, lambda _: MAX_ROWS["tariffs"])
    grids += own
    found, cards = _as_chosen(instance, chosen, types, zoned, findings)
    replaced = {*found, *(card.type for card in cards)}
    plain_zones = []
    for grid in sorted(free + own, key=lambda each: each.path != fetched):
        table = "distances" if grid.path == fetched else _table_in(grid, grids)
        if table is None and grid.rows and name_key(grid.name) in zoned:
            table = zoned[name_key(grid.name)] + ZONE_SHEET
        elif table is None and grid.rows and _is_plain_zones(grid) and "zones" not in types:
            plain_zones.append(grid)
            continue
        name = _type_of(grid, grids, types) if table in (None, "tariffs") else None
        if (name or table) in replaced:
            findings.warn(
                f"{grid.source} is ignored, because another is named for {name or table}."
            )
        elif name:
            cards.append(Card(name, grid))
        elif table is None:
            if grid.rows:
                _ignore(grid.name, grid.source, types, findings)
        elif table not in found:
            found[table] = grid
            findings.warnings += grid.warnings
        elif found[table].path == fetched and not grid.delimiter:
            findings.warn(f"{grid.source} is ignored, because {fetched.name} takes its place.")
        else:
            problem = f"holds the {table} table, and so does {found[table].source}"
            findings.add(Fault(problem, "Remove or rename one of them.", grid.source))
    for grid in plain_zones:  # Such a sheet is for the one card in its workbook, or the only card.
        owners = [card for card in cards if card.grid.path == grid.path] or cards
        if len(owners) != 1 or found.setdefault(f"{owners[0].type}{ZONE_SHEET}", grid) is not grid:
            _ignore(grid.name, grid.source, types, findings)
    return found, cards


def _is_plain_zones(grid: Grid) -> bool:
    return name_key(grid.name) == name_key(ZONE_SHEET)


def _as_chosen(
    instance: Path,
    chosen: Mapping[str, Grid],
    types: Mapping[str, str],
    zoned: Mapping[str, str],
    findings: Findings,
) -> tuple[dict[str, Grid], list[Card]]:
    found, cards = {}, []
    for name, grid in chosen.items():
        if name in TABLES:
            found[name] = grid
            findings.warnings += grid.warnings
        elif name_key(name) in types:
            cards.append(Card(types[name_key(name)], grid))
        elif name_key(name) in zoned:
            found[zoned[name_key(name)] + ZONE_SHEET] = grid
        else:
            meant = did_you_mean(name, [*TABLES, *types.values()])
            remedy = f"{meant}The tables are {', '.join(TABLES)}."
            raise InputError(Fault(f"--table {name} names no table or vehicle type", remedy))
        if not instance.is_dir() and grid.path != instance:
            findings.warn(f"{name} is read from {grid.source}, and not from {instance.name}.")
    return found, cards


def _type_names(vehicles: Grid | None, header: str | None) -> dict[str, str]:
    """The vehicle types, by the key of a file or sheet that is named after one."""
    if vehicles is None or not vehicles.rows:
        return {}
    headers = Headers("vehicles", False, {"type": header} if header else {})
    top = headers.row_in(vehicles)
    places = [place for _, place in headers.candidates(vehicles.rows[top]).get("type", [])[:1]]
    cells = (row[p] for row in vehicles.rows[top + 1 :] for p in places if p < len(row))
    names = list(filter(name_key, map(text_of, cells)))
    return {name_key(name[:cut]): name for cut in (_LONGEST_SHEET_NAME, None) for name in names}


def _type_of(grid: Grid, grids: Sequence[Grid], types: Mapping[str, str]) -> str | None:
    """By its own name, or else by that of a workbook which holds nothing but a card."""
    if not grid.rows:
        return None
    if not table_named(grid.name) and (name := types.get(name_key(grid.name))):
        return name
    if grid.path is None or table_named(grid.path.stem):
        return None
    sheets = [each for each in grids if each.path == grid.path and each.rows]
    sheets = [each for each in sheets if not name_key(each.name).endswith("zones")] or sheets
    if any(
        table_named(s.name) not in (None, "tariffs") or name_key(s.name) in types for s in sheets
    ):
        return None
    chosen = next((each for each in sheets if table_named(each.name)), sheets[0])
    return types.get(name_key(grid.path.stem)) if chosen is grid else None


def _row_limit(name: str) -> int | None:
    return MAX_ROWS.get(table_named(name) or "")


def _is_workbook(path: Path) -> bool:
    return path.suffix.lower() in WORKBOOK_SUFFIXES


def _folder_grids(
    files: Sequence[Path], encoding: str | None, findings: Findings
) -> tuple[list[Grid], list[Path]]:
    """The files named after tables and the workbooks that can be read, and the other files."""
    others = []
    grids = read_files([path for path in files if table_named(path.stem)], encoding, _row_limit)
    for path in files:
        if table_named(path.stem) or name_key(path.stem) in _NOT_TABLES:
            continue
        if not _is_workbook(path):
            others.append(path)
            continue
        try:
            grids += read_files([path], encoding, _row_limit)
        except TooManyRowsError:
            raise
        except InputError as error:
            findings.warn(f"ignored {error}")
    return grids, others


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


def _ignore(name: str, source: str, types: Mapping[str, str], findings: Findings) -> None:
    if name_key(name) not in _NOT_TABLES:
        findings.unrecognised_sources.append(source)
        meant = table_mentioned(name) or closest(name, TABLES)
        hint = f" Did you mean {meant}? Rename it if so, or name it with --table." if meant else ""
        words = map(name_key, re.split(r"[\W_]+", name))
        if owner := next((types[word] for word in words if word in types), None):
            hint += f" If it is the rate card of {owner}, name it {owner}."
        if types and re.search("zon|stref", name_key(name)):
            hint += (
                f" If it has the postcodes of a card's zones, name it '{owner or 'TYPE'} zones'."
            )
        findings.warn(f"{source} is ignored, because no table has that name.{hint}")
