"""The dispatch workbook: a summary, then one sheet for each table."""

import gc
from collections.abc import Iterator
from contextlib import contextmanager
from io import BytesIO
from pathlib import Path
from typing import Any

from xlsxwriter import Workbook

from mmt.io.plans.notation import list_text
from mmt.model.schedule import clock_text
from mmt.report.cover import write_cover
from mmt.report.sheet import Sheet, Styles
from mmt.report.table import OutputTable, Row
from mmt.report.view import View

WIDEST_COLUMN = 48


def write_workbook(path: Path, view: View) -> None:
    content = BytesIO()
    with _without_collection(), Workbook(content, {"in_memory": True}) as book:
        styles = Styles(book)
        write_cover(Sheet(book, "Summary", styles), view)
        for name in view.names:
            if name != "stops":
                _write_table(Sheet(book, name.capitalize(), styles), view.sheet(name))
    path.write_bytes(content.getvalue())


@contextmanager
def _without_collection() -> Iterator[None]:
    """Every cell lives until the book is closed, so looking for garbage only takes time."""
    enabled = gc.isenabled()
    gc.disable()
    try:
        yield
    finally:
        if enabled:
            gc.enable()


def _write_table(sheet: Sheet, table: OutputTable) -> None:
    for index, (name, kind) in enumerate(table.columns.items()):
        sheet.page.set_column(index, index, _width(table, name), sheet.styles.of(kind))
    sheet.add_heading(table.columns)
    if "recipient" in table.columns:
        for row in table.rows:
            sheet.add_row(map(row.get, table.columns), table.columns.values(), *_line_above(row))
    else:
        sheet.add_rows(table.rows, table.columns)
    sheet.page.freeze_panes(1, 1)
    sheet.page.autofilter(0, 0, sheet.row - 1, len(table.columns) - 1)
    sheet.page.repeat_rows(0)


def _line_above(stop: Row) -> list[str]:
    """A solid line starts each route, and a dotted one each further trip."""
    if "departure" in stop:
        return ["ruled"]
    return ["dotted"] if "trip_departure" in stop else []


def _width(table: OutputTable, name: str) -> float:
    """Wide enough for the values, and for the heading beside its filter button."""
    kind = table.columns[name]
    values: list[Any] = [value for value in table.column(name) if value]
    if kind in ("text", "list"):
        longest = max(map(len, map(list_text, values) if kind == "list" else values), default=0)
    elif kind == "time" and min(values, default=0) < 0:
        longest = len(clock_text(min(values)))
    else:
        longest = len(f"{max(values, default=0):,.2f}")
    return min(max(longest + 2, len(name) + 4), WIDEST_COLUMN)
