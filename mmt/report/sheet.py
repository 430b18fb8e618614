"""Writes typed cells to a worksheet, row by row. Text is never taken for a formula or a link."""

from collections.abc import Iterable, Mapping
from itertools import count
from typing import Any

from xlsxwriter import Workbook

from mmt.io.plans.notation import list_text
from mmt.model.entities import DAY, MOST_DAYS
from mmt.model.schedule import clock_text
from mmt.report.table import CellKind, Columns, Row
from mmt.report.worksheet import Cell, RowWorksheet

_A4_PAPER = 9
_ACCENT_COLOUR = "#1F3A5F"

_KINDS: dict[CellKind, dict[str, Any]] = {
    "text": {"num_format": "@", "text_wrap": True, "align": "left", "indent": 1},
    "list": {"num_format": "@", "text_wrap": True, "align": "left", "indent": 1},
    "flag": {"align": "left", "indent": 1},
    "mark": {"align": "left", "indent": 1},
    "count": {"num_format": "0"},
    "amount": {},
    "km": {"num_format": "#,##0.0"},
    "money": {"num_format": "#,##0.00"},
    "share": {"num_format": "0%"},
    "time": {"num_format": "[hh]:mm", "align": "right"},
    "minutes": {"num_format": "#,##0"},
}
_VARIANTS: dict[str, dict[str, Any]] = {
    "ruled": {"top": 1, "top_color": "#9AA7B5"},
    "dotted": {"top": 4, "top_color": "#9AA7B5"},
    "bold": {"bold": True},
    "line": {"text_wrap": False},
    "title": {"bold": True, "font_size": 16, "font_color": _ACCENT_COLOUR},
    "heading": {
        "bold": True,
        "font_color": "#FFFFFF",
        "bg_color": _ACCENT_COLOUR,
        "text_wrap": True,
    },
}


class Styles:
    """The workbook's cell formats, each made once."""

    def __init__(self, book: Workbook, several_days: bool = False) -> None:
        self._book, self.several_days = book, several_days
        self._made: dict[tuple[object, ...], Any] = {}

    def of(self, kind: CellKind, *variants: str, days_later: int = 0) -> Any:
        key = (kind, days_later, *variants)
        if key not in self._made:
            extras = {
                name: value for variant in variants for name, value in _VARIANTS[variant].items()
            }
            if days_later:
                extras["num_format"] = f'hh:mm" +{days_later}d"'
            self._made[key] = self._book.add_format(_KINDS[kind] | extras | {"valign": "top"})
        return self._made[key]

    def of_time(self, minutes: float | None, *variants: str) -> Any:
        """In a plan of several days, 54:00 keeps its value and is shown as 06:00 +2d."""
        later = round(minutes or 0) // DAY
        if self.several_days and 0 < later <= MOST_DAYS:
            return self.of("time", *variants, days_later=later)
        return self.of("time", *variants)


class Sheet:
    """A worksheet set up to print one page wide, and the next row to write."""

    def __init__(self, book: Workbook, name: str, styles: Styles) -> None:
        self.page = book.add_worksheet(name, RowWorksheet)
        self.styles = styles
        self.row = 0
        self.page.set_paper(_A4_PAPER)
        self.page.set_landscape()
        self.page.fit_to_pages(1, 0)
        self.page.set_margins(left=0.4, right=0.4, top=0.5)
        self.page.set_footer("&L&A&RPage &P of &N")
        self.page.hide_gridlines(0)

    def add_heading(self, columns: Mapping[str, CellKind]) -> None:
        self.add_cells(
            (column, name, self.styles.of(kind, "heading"))
            for column, (name, kind) in enumerate(columns.items())
        )

    def add_line(self, text: str, *variants: str) -> None:
        """Text that runs on across the empty cells beside it."""
        self.add_row([text], ["text"], "line", *variants)

    def add_row(self, values: Iterable[Any], kinds: Iterable[CellKind], *variants: str) -> None:
        self.add_cells(
            (column, _cell(value, kind), self.styles.of(kind, *variants))
            for column, (value, kind) in enumerate(zip(values, kinds, strict=True))
            if value is not None or variants
        )

    def add_rows(self, rows: Iterable[Row], columns: Columns, *variants: str) -> None:
        """As `add_row`, and quicker for many."""
        looks = [
            (column, name, kind, self.styles.of(kind, *variants))
            for column, (name, kind) in enumerate(columns.items())
        ]
        of_time = self.styles.of_time
        for row in rows:
            self.add_cells(
                (column, _cell(value, kind), of_time(value, *variants) if kind == "time" else style)
                for column, name, kind, style in looks
                if (value := row.get(name)) is not None or variants
            )

    def add_texts(self, texts: Iterable[str], styles: Iterable[Any], height: float) -> None:
        """A row of a set height, in points, in formats of the caller's own."""
        self.page.set_height(self.row, height)
        self.add_cells(zip(count(), texts, styles))

    def add_cells(self, cells: Iterable[Cell]) -> None:
        self.page.put_row(self.row, cells)
        self.row += 1


def _cell(value: Any, kind: CellKind) -> Any:
    if value is None:
        return ""
    if kind == "list":
        return list_text(value)
    if kind == "flag":
        return "yes" if value else "no"
    if kind == "mark":
        return "yes" if value else ""
    if kind == "time":  # A spreadsheet shows a negative time as ####.
        return clock_text(value) if round(value) < 0 else round(value) / DAY
    return value
