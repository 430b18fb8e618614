"""Inspects an .ods workbook before it is parsed, as `workbook_precheck` does for .xlsx.

Repeated rows and columns are counted without being expanded.
"""

import re
from collections.abc import Hashable, Iterator
from itertools import product, repeat
from xml.etree import ElementTree
from zipfile import ZipFile

from mmt.io.tables.files.formulas import UNCALCULATED, SuspectCells

CONTENT = "content.xml"

_TABLE = "{urn:oasis:names:tc:opendocument:xmlns:table:1.0}"
_VALUE_TYPE = "{urn:oasis:names:tc:opendocument:xmlns:office:1.0}value-type"
_ERROR = re.compile(r"#[A-Z/0]{3,12}[!?]?|Err:\d+")


class OdsSheet:
    def __init__(self) -> None:
        self.name = ""
        self._height = self._width = self._filled_height = 0
        self._rows: list[tuple[int | None, int]] = []  # (hash or None if numeric, repeats)
        self._errors: list[tuple[range, range, str]] = []

    def row_count_bound(self) -> int:
        return self._filled_height

    def rows(self) -> Iterator[tuple[Hashable, bool]]:
        """Each filled row's content, and whether it has a number."""
        for content, repeats in self._rows:
            yield from repeat((None, True), repeats) if content is None else [(content, False)]

    def extent(self) -> int:
        """The cells in the rectangle from A1 to the last filled row and column."""
        return self._filled_height * self._width

    def suspects(self) -> SuspectCells:
        errors = self._errors
        return SuspectCells({at: text for rows, span, text in errors for at in product(rows, span)})

    def add(self, row: ElementTree.Element) -> None:
        rows = range(self._height, self._height + _repeats(row, "rows"))
        self._height, column, filled = rows.stop, 0, []
        for cell in row:
            columns = range(column, column + _repeats(cell, "columns"))
            column = columns.stop
            if len(cell) or _VALUE_TYPE in cell.attrib or f"{_TABLE}formula" in cell.attrib:
                filled.append(cell)
                self._width, self._filled_height = max(self._width, column), rows.stop
                if text := _error_text(cell):
                    self._errors.append((rows, columns, text))
        if any(cell.get(_VALUE_TYPE, "string") != "string" for cell in filled):
            self._rows.append((None, len(rows)))
        elif filled:
            self._rows.append((hash(tuple(row.itertext())), len(rows)))


def ods_sheets(archive: ZipFile) -> Iterator[OdsSheet]:
    sheet = OdsSheet()
    with archive.open(CONTENT) as content:
        for _, element in ElementTree.iterparse(content):
            if element.tag == f"{_TABLE}table-row":
                sheet.add(element)
                element.clear()
            elif element.tag == f"{_TABLE}table":
                sheet.name = element.get(f"{_TABLE}name", "")
                yield sheet
                sheet = OdsSheet()


def _error_text(cell: ElementTree.Element) -> str:
    """What to show for a formula that has an error or no result. Otherwise nothing."""
    if f"{_TABLE}formula" not in cell.attrib:
        return ""
    text = "".join(cell.itertext()).strip()
    marked = any(key.endswith("value-type") and kind == "error" for key, kind in cell.items())
    if marked or _ERROR.fullmatch(text):
        return text if text in ("#N/A", "#NAME?") or re.fullmatch("#[A-Z/0]+!", text) else "#ERROR!"
    has_result = len(cell) or any(key.endswith(("}value", "-value")) for key in cell.attrib)
    return "" if has_result or cell.get(_VALUE_TYPE) == "string" else UNCALCULATED


def _repeats(element: ElementTree.Element, axis: str) -> int:
    return int(element.get(f"{_TABLE}number-{axis}-repeated", 1))
