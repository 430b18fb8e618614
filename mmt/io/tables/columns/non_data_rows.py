"""Leaves out the rows that are not data: dividing lines, units, totals and footnotes."""

import re
from contextlib import suppress
from math import isclose

from mmt.io.tables.cells.quantities import Quantity, cell_unit, is_blank, read_number
from mmt.io.tables.columns.table import Table
from mmt.io.tables.files.grids import text_of
from mmt.io.tables.findings import CellError, first_few

_TOTAL_LABEL = re.compile(
    r"(grand |sub-?)?(totals?|sum|suma( końcowa)?|razem|[łl][ąa]cznie|og[óo][łl]em) ?:?",
    re.IGNORECASE,
)
_DIVIDER = re.compile(r"[-=_*~`]{3,}")


def without_non_data_rows(table: Table) -> Table:
    table = _without(table, _dividers(table), "a dividing line")
    table = _without(table, _units_row(table), "a row of units")
    table = _without(table, _footnotes(table), "a note under the table")
    return _without(table, _totals(table), "a totals row")


def _without(table: Table, indices: set[int], reason: str) -> Table:
    if not indices:
        return table
    table.warn(f"left out row {first_few([table.rows[i] for i in sorted(indices)])} as {reason}.")
    return table.only([index for index in range(len(table)) if index not in indices])


def _filled(table: Table, index: int) -> dict[str, str]:
    row = {name: text_of(field.cells[index]) for name, field in table.fields.items()}
    return {name: text for name, text in row.items() if text}


def _dividers(table: Table) -> set[int]:
    """The rows of nothing but marks such as `-----`, as printed reports have."""
    found: set[int] = set()
    for field in table.fields.values():
        if marks := {c for c in set(field.cells) if isinstance(c, str) and _DIVIDER.search(c)}:
            found.update(index for index, cell in enumerate(field.cells) if cell in marks)
    return {i for i in found if all(map(_DIVIDER.fullmatch, _filled(table, i).values()))}


def _units_row(table: Table) -> set[int]:
    """The first row, if it only repeats the units that its columns are read in."""
    row = {name: text for name, text in _filled(table, 0).items() if text != "-"} if table else {}
    return {0} if row and all(_repeats_unit(table, *cell) for cell in row.items()) else set()


def _repeats_unit(table: Table, column: str, text: str) -> bool:
    measure, header = table.columns[column].measure, table.fields[column].unit
    if measure is None or is_blank(text):
        return False
    try:
        unit = cell_unit(text.lower().strip("[]()"), measure)
    except CellError:
        return False
    return isclose(unit.within(header).scale, header.scale)


def _footnotes(table: Table) -> set[int]:
    """The lone phrases, such as `Printed on 3 May`, that follow a blank row at the end."""
    start = len(table)
    while start > 1 and _is_phrase(_filled(table, start - 1)):
        start -= 1
    if start == len(table) or len(_filled(table, start - 1)) < 2:
        return set()
    gaps = (i for i in range(start, len(table)) if table.rows[i] > table.rows[i - 1] + 1)
    return set(range(next(gaps, len(table)), len(table)))


def _is_phrase(row: dict[str, str]) -> bool:
    return len(row) == 1 and " " in "".join(row.values())


def _totals(table: Table) -> set[int]:
    """The totals rows. One has no ids, and either says `Total` or ends the table with its sums."""
    names = [name for name in table.fields if table.columns[name].kind == "id"]
    first = table.fields[names[0]].cells if names else ()
    suspects = {cell for cell in set(first) if _is_blank_or_total(text_of(cell))}
    return {i for i, cell in enumerate(first) if cell in suspects and _is_total(table, i, names)}


def _is_blank_or_total(text: str) -> bool:
    return not text or bool(_TOTAL_LABEL.fullmatch(text))


def _is_total(table: Table, index: int, names: list[str]) -> bool:
    row = _filled(table, index)
    labels = [row[name] for name in names if name in row]
    if not all(map(_is_blank_or_total, labels)):
        return False
    ends = [name for name in names if name not in ("origin", "id")]
    if labels and table.name in ("orders", "fleet") and not all(name in row for name in ends):
        return True
    # `Total` may be a customer's name, so here the sums have to agree.
    return 1 < index == len(table) - 1 and any(_sums_up(table, n) for n in row)


def _sums_up(table: Table, column: str) -> bool:
    quantity = table.columns[column].kind
    if not isinstance(quantity, Quantity):
        return False
    for mark in ".,":
        with suppress(CellError):
            *values, last = (read_number(c, quantity, mark) for c in table.fields[column].cells)
            if last and isclose(sum(values), last, rel_tol=1e-4):
                return True
    return False
