"""The dispatch workbook: a summary, one sheet for each table, and the handouts."""

from collections import defaultdict
from heapq import nlargest
from io import BytesIO
from itertools import groupby
from math import ceil
from pathlib import Path
from typing import Any

from xlsxwriter import Workbook

from mmt.io.plans.notation import list_text
from mmt.model.schedule import clock_text
from mmt.report.cover import write_cover
from mmt.report.handouts.piles import piles_of
from mmt.report.handouts.worksheets import write_pile
from mmt.report.sheet import Sheet, Styles
from mmt.report.table import OutputTable, Row
from mmt.report.typesetting import DIGIT, width_of, wrapped
from mmt.report.view import View

WIDEST_COLUMN = 48
PAGE_WIDTH = 180
"""The characters that fit across A4 on its side, when the type is shrunk to about 8 points."""
_TEXTS_MEASURED = 100  # the longest of each column
_LINE_HEIGHT, _HIGHEST_ROW = 13, 409  # points

# Where Calibri is missing, its stand-in widens every column and so shrinks the print.
_OPTIONS = {"in_memory": True, "default_format_properties": {"font_name": "Arial", "font_size": 10}}


def write_workbook(path: Path, view: View) -> None:
    content = BytesIO()
    with Workbook(content, _OPTIONS) as book:
        styles = Styles(book, view.features.days)
        write_cover(Sheet(book, "Summary", styles), view)
        for name in view.names:
            if name != "stops":
                _write_table(Sheet(book, name.capitalize(), styles), view.sheet(name))
        for pile in view.shared(piles_of):
            write_pile(book, styles, pile)
    path.write_bytes(content.getvalue())


def _write_table(sheet: Sheet, table: OutputTable) -> None:
    widths = [_width(table, name, sheet.styles.several_days) for name in table.columns]
    for index, (width, kind) in enumerate(zip(widths, table.columns.values(), strict=True)):
        sheet.page.set_column(index, index, width, sheet.styles.of(kind))
    sheet.add_heading(table.columns)
    if "stop" in table.columns and "recipient" in table.columns:
        for variants, rows in groupby(table.rows, _line_above):
            sheet.add_rows(rows, table.columns, *variants)
    else:
        sheet.add_rows(table.rows, table.columns)
    _make_room(sheet, table, widths)
    sheet.page.freeze_panes(1, 1)
    sheet.page.autofilter(0, 0, sheet.row - 1, len(table.columns) - 1)
    sheet.page.repeat_rows(0)
    keys = [
        at for at, name in enumerate(table.columns) if at < 6 and name in ("trip", "stop", "leg")
    ]
    _spread(sheet, widths, max(keys, default=0) + 1)


def _make_room(sheet: Sheet, table: OutputTable, widths: list[float]) -> None:
    """Heightens the rows whose text wraps. LibreOffice would print it over the next row."""
    lines: dict[int, int] = defaultdict(int)
    for (name, kind), width in zip(table.columns.items(), widths, strict=True):
        if width == WIDEST_COLUMN and kind in ("text", "list"):
            for row, value in enumerate(table.column(name), 1):
                # Any item of a list may start a line.
                text = list_text(value or ()).replace("|", " ") if kind == "list" else value or ""
                lines[row] = max(lines[row], len(wrapped(text, (width - 3) * DIGIT)))
    for row, count in lines.items():
        if count > 1:
            sheet.page.set_height(row, min(count * _LINE_HEIGHT + 2, _HIGHEST_ROW))


def _spread(sheet: Sheet, widths: list[float], keys: int) -> None:
    """A wide table prints on several pages side by side, each with its first `keys` columns."""
    widths = [width + 1 for width in widths]  # with the cell's padding
    if sum(widths) <= PAGE_WIDTH:
        return
    if sum(widths[:keys]) > PAGE_WIDTH / 2:
        keys = 1
    pages, used = 1, 0.0
    for width in widths:
        if used + width > PAGE_WIDTH:
            pages, used = pages + 1, sum(widths[:keys])
        used += width
    sheet.page.fit_to_pages(pages, 0)
    sheet.page.repeat_columns(0, keys - 1)
    sheet.page.print_across()


def _line_above(stop: Row) -> list[str]:
    """A solid line starts each route, and a dotted one each further trip."""
    if "departure" in stop:
        return ["ruled"]
    return ["dotted"] if "trip_departure" in stop else []


def _width(table: OutputTable, name: str, several_days: bool) -> float:
    """Wide enough for the values, and for the heading beside its filter button."""
    kind = table.columns[name]
    values: list[Any] = [value for value in table.column(name) if value]
    if kind in ("text", "list"):
        texts = set(map(list_text, values) if kind == "list" else values)
        widest = max(map(width_of, nlargest(_TEXTS_MEASURED, texts, key=len)), default=0)
        longest = ceil(widest / DIGIT) + 1
    elif kind == "time" and several_days:
        longest = len("00:00 +10d")
    elif kind == "time" and min(values, default=0) < 0:
        longest = len(clock_text(min(values)))
    else:
        longest = len(f"{max(values, default=0):,.2f}")
    return min(max(longest + 2, len(name) + 4), WIDEST_COLUMN)
