"""Turns a plan's grid into lines of text by column, ignoring the columns that only hold figures."""

import re
from collections.abc import Sequence
from dataclasses import dataclass

from mmt.io.plans.notation import unescape_formula
from mmt.io.tables.files.grids import Cell, Grid, text_of
from mmt.model.errors import Fault

_SEARCHED_ROWS = 30

# For each table: its columns, each with the other names that it may go by.
_DUTY = {"orders": ("order", "orderid", "orderids"), "parts": (), "locked": ("lock",)}
_VEHICLE = {"vehicle": ("type", "vehicletype")}
_COLUMNS: dict[str, dict[str, tuple[str, ...]]] = {
    "shipments": {"shipment": ("shipmentid", "id"), "from": ("origin",), "to": ("destination",)}
    | {"service": ("serviceid",), "run": ("runid",), "turn": ()}
    | {"run_depot": ("rundepot",), "run_leaves": ("runleaves", "leaves")}
    | {"run_locked": ("runlocked",)}
    | _VEHICLE
    | _DUTY,
    "routes": {"route": ("routeid", "id"), "depot": (), "stop": ("sequence", "seq")}
    | {"trip": ("tripno", "tripnumber"), "recipient": ("shop", "customer"), "day": ()}
    | _VEHICLE
    | _DUTY,
    "consignments": {"consignment": ("consignmentid", "id"), "from": ("origin",)}
    | {"to": ("destination",), "vehicle": ("carrier", *_VEHICLE["vehicle"]), "quote": ()}
    | _DUTY,
    "unserved": {"order": ("orders", "id"), "parts": (), "proved": (), "reason": ()},
}
_REQUIRED = {
    "shipments": ("from", "to", "vehicle", "orders"),
    "routes": ("route", "depot", "vehicle", "orders"),
    "consignments": ("from", "to", "vehicle", "orders"),
    "unserved": ("order",),
}


@dataclass(frozen=True)
class Line:
    """A row of a plan's table. A column that the table lacks reads as blank."""

    source: str
    row: int
    cells: dict[str, str]

    def __getitem__(self, column: str) -> str:
        return self.cells.get(column, "")

    def fault(self, column: str, problem: str, remedy: str) -> Fault:
        return Fault(problem, remedy, self.source, self.row, column, self[column] or None)


def lines_of(table: str, grid: Grid, faults: list[Fault]) -> list[Line]:
    """The rows below the header, without repeated headers and rows of totals."""
    if not grid.rows:
        return []
    found = [_places(table, row) for row in grid.rows[:_SEARCHED_ROWS]]
    top = max(range(len(found)), key=lambda index: len(found[index]))
    header, places = grid.rows[top], found[top]
    if wrong := _header_faults(table, places, grid.source, grid.numbers[top]):
        faults += wrong
        return []
    lines = []
    for number, row in zip(grid.numbers[top + 1 :], grid.rows[top + 1 :], strict=True):
        cells = {name: _text(grid, row, place) for name, (place, *_) in places.items()}
        if grid.delimiter and any(map(text_of, row[len(header) :])):
            remedy = f"Separate orders with |, or put quotes round a cell with {grid.delimiter!r}."
            faults.append(Fault("has more cells than the header", remedy, grid.source, number))
        elif row != header and not _is_non_data_row(table, cells):
            lines.append(Line(grid.source, number, cells))
    return lines


def _places(table: str, row: Sequence[Cell]) -> dict[str, list[int]]:
    """The positions of each column's header in the row. Of its names, the first found is used."""
    titles = [re.sub(r"[\W_]", "", text_of(cell).casefold()) for cell in row]
    places = {}
    for column, aliases in _COLUMNS[table].items():
        if name := next((name for name in (column, *aliases) if name in titles), None):
            places[column] = [place for place, title in enumerate(titles) if title == name]
    return places


def _header_faults(table: str, places: dict[str, list[int]], source: str, row: int) -> list[Fault]:
    needs = f"The {table} table needs the columns {', '.join(_REQUIRED[table])}."
    missing = [name for name in _REQUIRED[table] if name not in places]
    doubled = [name for name, found in places.items() if len(found) > 1]
    return [Fault("is missing", needs, source, row, name) for name in missing] + [
        Fault("appears twice", "Rename or delete one.", source, row, name) for name in doubled
    ]


def _text(grid: Grid, row: Sequence[Cell], place: int) -> str:
    text = text_of(row[place]) if place < len(row) else ""
    return unescape_formula(text) if grid.delimiter else text


def _is_non_data_row(table: str, cells: dict[str, str]) -> bool:
    """Whether only the column that numbers the duties is filled, as in a row headed `Total`."""
    return not any(text for name, text in cells.items() if f"{name}s" != table)
