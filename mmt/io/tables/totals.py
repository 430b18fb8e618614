"""Leaves out the rows that add up the others."""

import re
from contextlib import suppress
from dataclasses import replace
from math import isclose

from mmt.io.tables.findings import CellError, some
from mmt.io.tables.grids import text_of
from mmt.io.tables.quantities import Quantity, read_number
from mmt.io.tables.table import Table

_LABEL = re.compile(
    r"(grand |sub-?)?(totals?|sum|suma( końcowa)?|razem|[łl][ąa]cznie|og[óo][łl]em) ?:?",
    re.IGNORECASE,
)


def without_totals(table: Table) -> Table:
    """A totals row names nothing, and either says `Total` or ends the table with its sums."""
    names = [name for name in table.fields if table.columns[name].kind == "id"]
    if not names or not table:
        return table
    first = table.fields[names[0]].cells
    suspects = {cell for cell in set(first) if _names_nothing(text_of(cell))}
    totals = {i for i, cell in enumerate(first) if cell in suspects and _is_total(table, i, names)}
    if not totals:
        return table
    table.warn(f"left out row {some([table.rows[i] for i in sorted(totals)])} as a totals row.")
    kept = [index for index in range(len(table)) if index not in totals]
    fields = {
        name: replace(field, cells=[field.cells[index] for index in kept])
        for name, field in table.fields.items()
    }
    return replace(table, fields=fields, rows=[table.rows[index] for index in kept])


def _names_nothing(text: str) -> bool:
    return not text or bool(_LABEL.fullmatch(text))


def _is_total(table: Table, index: int, names: list[str]) -> bool:
    row = {name: text_of(field.cells[index]) for name, field in table.fields.items()}
    if not all(_names_nothing(row[name]) for name in names):
        return False
    labelled, last = any(row[name] for name in names), index == len(table) - 1
    if labelled and len(names) > 1 and not all(row[name] for name in names):
        return True
    # With one id column, `Total` may be a customer's name, so the sums have to agree.
    return last and index > 1 and any(_sums_up(table, name) for name in row if row[name])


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
