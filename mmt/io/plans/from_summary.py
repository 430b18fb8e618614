"""Reads the policy and the reading options from the labelled rows of a workbook's summary sheet."""

from collections.abc import Callable
from contextlib import suppress
from datetime import date
from typing import Any

from mmt.io.plans.edits import Reading
from mmt.io.policy import Choices
from mmt.io.tables.cells.flags import read_flag
from mmt.io.tables.cells.quantities import MONEY, STOPS, is_blank, read_number
from mmt.io.tables.files.grids import Cell, Grid, text_of
from mmt.io.tables.findings import CellError
from mmt.model.errors import Fault, InputError

NONE = "none"
"""Stands for an empty list of options."""


def _count(cell: Cell) -> int:
    try:
        return int(read_number(cell, STOPS.blank_is(None), None))
    except CellError as error:
        raise CellError(error.problem, "Give a whole number, 1 or more.") from error


_READERS: dict[str, Callable[[Cell], object]] = {
    "crossdock": lambda cell: read_flag(cell, False),
    "max_legs": _count,
    "carbon_price": lambda cell: read_number(cell, MONEY, None),
    "days": _count,
}


def read_summary(grid: Grid) -> Choices:
    """Each value is in the cell to the right of its label."""
    found: dict[str, Any] = {}
    faults = []
    for number, row in zip(grid.numbers, grid.rows, strict=True):
        if len(row) > 1 and (label := text_of(row[0])) in _READERS and not is_blank(row[1]):
            try:
                found[label] = _READERS[label](row[1])
            except CellError as error:
                place = grid.source, number, label, text_of(row[1])
                faults.append(Fault(error.problem, error.remedy, *place))
    if faults:
        raise InputError(faults)
    return Choices(**found)


def summary_date(grid: Grid) -> str | None:
    """The first of the plan's days, as year-month-day, if the sheet has such a row."""
    for row in grid.rows:
        if len(row) > 1 and text_of(row[0]) == "date":
            with suppress(ValueError):
                return date.fromisoformat(text_of(row[1])[:10]).isoformat()
    return None


def summary_reading(grid: Grid) -> Reading | None:
    """Each option has a row of its own. None if the sheet has no such row."""
    found: dict[str, list[str]] = {}
    for row in grid.rows:
        if row and (label := text_of(row[0])) in Reading._fields:
            text = text_of(row[1]) if len(row) > 1 else ""
            found.setdefault(label, []).extend([] if text.lower() in ("", NONE) else [text])
    return Reading(*(tuple(found.get(name, ())) for name in Reading._fields)) if found else None
