"""Lays out all the tables of an instance, and keeps the rows that are asked for."""

import re
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, field, replace

from mmt.io.tables.cells.units import UNNAMED
from mmt.io.tables.columns.column import LOAD_PREFIX, name_key
from mmt.io.tables.columns.header_units import asked_unit
from mmt.io.tables.columns.headers import Headers
from mmt.io.tables.columns.layout import lay_out
from mmt.io.tables.columns.matrix import Matrix, as_matrix
from mmt.io.tables.columns.named_loads import shared_loads
from mmt.io.tables.columns.positions import with_parted_positions
from mmt.io.tables.columns.products import multiply_out
from mmt.io.tables.columns.schema import REQUIRED_TABLES, TABLES
from mmt.io.tables.columns.table import Table, share_decimal_marks
from mmt.io.tables.edits.filters import filtered
from mmt.io.tables.files.grids import Grid
from mmt.io.tables.findings import CellError, Findings, first_few
from mmt.io.tables.options import Options
from mmt.io.tables.problem import sites
from mmt.io.tables.problem.namesakes import is_timetable
from mmt.io.tables.settings import FILE_NAME
from mmt.model.errors import Fault, InputError

_IN_TONS = re.compile(r"(.*[0-9]) ?(tons?|tan)", re.IGNORECASE)  # which have no one size


@dataclass
class Tables:
    """Every table by name. One that is absent or unreadable is present, with no rows."""

    all: dict[str, Table]
    given: set[str]
    readable: set[str]
    whole: dict[str, Table] = field(default_factory=dict)  # as before any --where or --set
    left_out: dict[str, set[int]] = field(default_factory=dict)  # the rows that --where dropped

    def __getitem__(self, name: str) -> Table:
        return self.all[name]

    @property
    def of_recipients(self) -> Table:
        """The orders describe their recipients, unless there is a table of them."""
        return self.all["recipients" if "recipients" in self.given else "orders"]


def lay_out_all(
    instance: str, grids: Mapping[str, Grid], options: Options, findings: Findings
) -> Tables:
    tables = Tables({}, {name for name, grid in grids.items() if grid.rows}, set())
    added = {(each.table, each.column): each.column for each in options.changes}
    named = {key: name for key, name in added.items() if name.startswith(LOAD_PREFIX)}
    loads = shared_loads(grids, named | dict(options.columns))
    for name in TABLES:
        asked = {column: h for (table, column), h in options.columns.items() if table == name}
        with_units = [column for table, column in options.units if table == name]
        headers = Headers(name, "recipients" not in tables.given, asked, loads, with_units)
        if name == "timetable" and name in tables.given:
            _drop_other_timetable(tables, grids[name], headers, options)
        table: Table | None = None
        if name in tables.given:
            table = as_matrix(grids[name], headers, findings) if name == "distances" else None
            if table is None:
                supplied = [column for own, column in added if _home(own, tables) == name]
                used = [each.header for each in options.filters if each.table == name]
                grid = with_parted_positions(grids[name], headers, findings)
                table = lay_out(name, grid, headers, findings, supplied, used)
        elif name in REQUIRED_TABLES:
            source = grids[name].source if name in grids else instance
            findings.add(_missing_table(name, source, findings.unrecognised_sources))
        if table is not None and not table and name in ("depots", "vehicles"):
            findings.add(Fault("has no rows", f"List the {name} under the header.", table.source))
        elif table is not None:
            tables.readable.add(name)
        empty = Table(name, name, headers.columns, {}, [], findings)
        tables.all[name] = replace(empty if table is None else table, decimal=options.decimal)
    share_decimal_marks(tables.all.values())
    _apply_units(tables, options)
    for each in tables.all.values():
        multiply_out(each)
    _apply_filters(tables, options)
    return tables


def _drop_other_timetable(tables: Tables, grid: Grid, headers: Headers, options: Options) -> None:
    """One that an option names, or that is passed as a DataFrame, is meant to be read."""
    edited = [each.table for each in options.filters] + [each.table for each in options.changes]
    if grid.path is None or headers.asked or "timetable" in (*options.tables, *edited):
        return
    depots, vehicles = tables["depots"], tables["vehicles"]
    if not is_timetable(grid, headers, depots, vehicles):
        tables.given.remove("timetable")
        depots.findings.warn(
            f"{grid.source} is ignored, because it lists no departures between the depots. A "
            "timetable has the columns type, from, to, departs and arrives."
        )


def _home(name: str, tables: Tables) -> str:
    """The table that holds a table's columns."""
    return "orders" if name == "recipients" and name not in tables.given else name


def _apply_units(tables: Tables, options: Options) -> None:
    """The units in `mmt.toml` take the place of those that the headers name.

    A kind of ton also settles the size of a cell such as `5 ton`.
    """
    for (name, column), text in options.units.items():
        table, line = tables[name], f"{name}.{column} = {text!r} under [units]"
        if column not in table:
            table.findings.warn(f"{FILE_NAME}: {line} has no effect, as there is no such column.")
            continue
        measure = table.columns[column].measure
        remedy = f"Give {measure.accepted}." if measure else "That column holds no amounts."
        try:
            unit = asked_unit(f"({text})", table.columns[column])
        except CellError as error:
            if re.search("gal", text, re.IGNORECASE):
                remedy += (
                    " Or keep the gallons as a measure of their own: under [columns], name the "
                    "headers as orders.load_gallons and vehicles.load_gallons."
                )
            elif "bare" not in error.remedy:
                remedy = error.remedy
            raise InputError(Fault(f"{line} {error.problem}", remedy, FILE_NAME)) from error
        if unit == UNNAMED:
            raise InputError(Fault(f"{line} names no unit", remedy, FILE_NAME))
        given = table.fields[column]
        cells = given.cells
        if measure and measure.dimension == "mass" and re.search(r"\b(t|ton\w*)$", text.lower()):
            cells = [
                found[1] if isinstance(c, str) and (found := _IN_TONS.fullmatch(c.strip())) else c
                for c in cells
            ]
        table.fields = {**table.fields, column: replace(given, unit=unit, cells=cells)}
        if unit.scale != 1 or given.unit.scale != 1:
            table.confirm(f"read the column {given.header!r} in {text}, as {FILE_NAME} says.")


def _apply_filters(tables: Tables, options: Options) -> None:
    tables.whole = {name: replace(table) for name, table in tables.all.items()}
    for name in dict.fromkeys(each.table for each in options.filters):
        filters = [each for each in options.filters if each.table == name]
        if name in tables.readable:
            tables.all[name] = filtered(tables[name], filters)
            tables.left_out[name] = set(tables.whole[name].rows) - set(tables[name].rows)
        elif name not in tables.given:
            problem = f"--where {filters[0]} has no {name} table with headers to choose from"
            tables[name].findings.add(Fault(problem, "Name a table that the instance has."))


def _missing_table(name: str, source: str, unrecognised_sources: Sequence[str]) -> Fault:
    remedy = f"Add {name}.csv, or a sheet named {name}, with a header row. "
    remedy += f"Or name yours with --table {name}=FILE. See `mmt init`."
    others = (
        f" These have no table's name: {first_few(unrecognised_sources)}."
        if unrecognised_sources
        else ""
    )
    return Fault(f"has no {name} table", remedy + others, source)


def unused_column_options(tables: Tables, options: Options) -> Iterator[str]:
    """Warnings of each --column that has no effect."""
    yield from options.warnings
    planar = sites.PLANE if any(tables["depots"].texts("lat")) else ()
    for (name, column), header in options.columns.items():
        if name not in tables.given:
            reason = f"there is no {name} table"
            if name == "recipients" and column in tables["orders"].columns and column != "id":
                reason += f". For a column of the orders, write orders.{column}"
        elif isinstance(tables[name], Matrix):
            reason = "the distances are a matrix, whose corner may name their unit"
        elif column.startswith(LOAD_PREFIX):
            if name_key(column) in map(name_key, tables[name].columns):
                continue
            reason = "a measure must be in both the orders and the vehicles"
        elif column not in tables[name].columns:
            reason = f"there is a recipients table, which is where {column} is read from"
        elif (
            (name, column) == ("vehicles", "count")
            and "fleet" in tables.given
            and "depot" not in tables[name]
        ):
            reason = "the fleet table gives the counts"
        elif column in planar:
            reason = "lat and lon are used"
        else:
            continue
        yield f"--column {name}.{column}={header} has no effect, because {reason}."
