"""Writes the value of one `--set` into the cells of one column."""

import re
from collections.abc import Callable, Sequence
from dataclasses import replace
from math import floor, isclose, isfinite, isnan, nan

from mmt.io.tables.cells.dates import dated
from mmt.io.tables.cells.id_text import id_key
from mmt.io.tables.cells.quantities import Quantity, is_blank, typed_number
from mmt.io.tables.cells.times import read_time
from mmt.io.tables.columns.table import Field, Notation, Table
from mmt.io.tables.edits.requests import Change
from mmt.io.tables.files.grids import Cell, text_of
from mmt.io.tables.files.number_formats import Formatted
from mmt.io.tables.findings import CellError

_RELATIVE = re.compile(r"([-+−–]) ?([0-9]{1,9}(?:[.,][0-9]+)?) ?%")


def percentage(value: str) -> float | None:
    """The change that a value such as `+10%` or `-5%` asks for, in per cent."""
    found = _RELATIVE.fullmatch(value)
    return float(found[2].replace(",", ".")) * (1 if found[1] == "+" else -1) if found else None


def write_value(table: Table, rows: Sequence[int], change: Change) -> int:
    """Says how many of the rows at these indices now mean something else. Raises CellError."""
    table.settle()
    name, kind = change.column, table.columns[change.column].kind
    if not isinstance(kind, Quantity):
        rewrite, empty = _text(change.value, kind == "time"), ""
    else:
        rewrite, empty = _number(table, change, kind), "0" if kind.blank is None else ""
    field = table.fields.get(name) or Field(name, [empty] * len(table), notation=Notation())
    new = {cell: rewrite(cell) for cell in {field.cells[index] for index in rows}}
    changed = [index for index in rows if new[field.cells[index]] is not None]
    cells = list(field.cells)
    for index in changed:
        cell = new[cells[index]]
        cells[index] = "" if cell is None else cell
        table.changed_by[table.rows[index], name] = f"{change.option} {change}"
    if changed or (name not in table and percentage(change.value) is None):
        table.fields = {**table.fields, name: replace(field, cells=cells)}
    return len(changed)


def _text(value: str, is_time: bool) -> Callable[[Cell], Cell | None]:
    """Like `_number`, it gives None for a cell that already says so."""
    if percentage(value) is not None:
        raise CellError("is a percentage, but the column holds no amounts", "Give the new value.")
    if is_time and value and not dated(value):
        read_time(value, 0.0)
        value += ":00" if value.isdigit() else ""  # which a header's unit cannot then rescale

    def meaning(cell: Cell) -> object:
        try:
            return read_time(cell, -1.0) if is_time else id_key(text_of(cell))
        except CellError:
            return text_of(cell)

    return lambda cell: None if meaning(cell) == meaning(value) else value


def _number(table: Table, change: Change, kind: Quantity) -> Callable[[Cell], Cell | None]:
    """The value is in our column's unit, whichever unit the file has."""
    reader, scale = table.number_reader(change.column), table.unit(change.column).scale
    percent = percentage(change.value)
    if percent is None and change.value.startswith("+"):
        raise CellError("is unclear", "Give the new value, or a change in per cent such as +10%.")
    if percent is not None and percent < -100:
        raise CellError("takes away more than all", "Give -100% or more.")
    fixed = typed_number(change.value, kind, table.decimal) if percent is None else nan

    def rewrite(cell: Cell) -> Cell | None:
        shown = isinstance(cell, Formatted) and kind.measure.dimension == "share"
        try:
            old = reader(cell.shown if shown and isinstance(cell, Formatted) else cell)
        except CellError:  # which is reported when the column is read, unless it is overwritten
            old = nan
        if percent is None:
            if old == fixed and is_blank(cell) == (not change.value):
                return None
            return fixed / scale if change.value and isfinite(fixed) else change.value
        if not isfinite(old):
            return None
        new = float(f"{old * (100 + percent) / 100:.12g}")
        new = floor(new + 0.5) if kind.whole else new
        return None if isnan(new) or isclose(new, old) else new / scale

    return rewrite
