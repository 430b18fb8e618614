"""Looks inside a zipped workbook for what the parser would choke on, or hide.

The parser lays a sheet out as a full rectangle, so one far cell can ask for gigabytes. It also
gives a cell that shows an error as empty, which would read as "no limit".
"""

import re
from collections.abc import Iterator
from pathlib import PurePosixPath
from xml.etree import ElementTree
from zipfile import ZipFile

Spoilt = dict[tuple[int, int], str]
"""What to show for each cell that has no value, by row and column counted from 0."""

_FILLED_CELL = re.compile(rb"""<(?:\w+:)?c\s[^<>]*?\br=["']([A-Z]{1,7})(\d{1,10})[^<>]*(?<!/)>""")
_ERROR = re.compile(rb"""\bt=["']e["'][^<>]*>(?:<f[^<]*(?:</f>)?)?<v>([^<]{1,20})""")
_UNCALCULATED = re.compile(rb"</f>(?:<v ?/>|<v></v>)?</c>")


def largest_extent(archive: ZipFile) -> int:
    """The cells in the rectangle from A1 to the last filled row and column, in the worst sheet."""
    if "content.xml" in archive.namelist():
        return max(_ods_extents(archive), default=0)
    return max((_xlsx_extent(xml) for _, xml in _xlsx_sheets(archive)), default=0)


def spoilt_cells(archive: ZipFile) -> dict[str, Spoilt]:
    """The error cells and the formulas without a saved result, for each sheet of an .xlsx."""
    return {name: dict(_spoilt(xml)) for name, xml in _xlsx_sheets(archive)}


def _xlsx_sheets(archive: ZipFile) -> Iterator[tuple[str, bytes]]:
    if "xl/workbook.xml" not in archive.namelist():
        return
    parts = {PurePosixPath(name).parts[-2:]: name for name in archive.namelist()}
    links = ElementTree.fromstring(archive.read("xl/_rels/workbook.xml.rels"))
    targets = {link.get("Id"): PurePosixPath(link.get("Target", "")).parts[-2:] for link in links}
    for sheet in ElementTree.fromstring(archive.read("xl/workbook.xml")).iterfind(".//{*}sheet"):
        link = next((value for key, value in sheet.items() if key.endswith("}id")), None)
        if part := parts.get(targets.get(link, ())):
            yield sheet.get("name", ""), archive.read(part)


def _column_number(letters: bytes) -> int:
    return sum((letter - 64) * 26**place for place, letter in enumerate(reversed(letters)))


def _xlsx_extent(xml: bytes) -> int:
    columns, rows = set(), set()
    for cell in _FILLED_CELL.finditer(xml):
        columns.add(cell[1])
        rows.add(cell[2])
    return max(map(_column_number, columns), default=0) * max(map(int, rows), default=0)


def _spoilt(xml: bytes) -> Iterator[tuple[tuple[int, int], str]]:
    errors = ((found.start(), found[1].decode(errors="replace")) for found in _ERROR.finditer(xml))
    formulas = ((found.start(), "#UNCALCULATED!") for found in _UNCALCULATED.finditer(xml))
    for position, shown in (*errors, *formulas):
        cell = _FILLED_CELL.match(xml, max(xml.rfind(b"<c ", 0, position), 0))
        if cell and b't="str"' not in cell[0]:  # which marks a result that is empty text
            yield (int(cell[2]) - 1, _column_number(cell[1]) - 1), shown


def _ods_extents(archive: ZipFile) -> Iterator[int]:
    """The extent so far after each filled row. Repeats are counted, not laid out."""
    height = width = 0
    with archive.open("content.xml") as content:
        for _, element in ElementTree.iterparse(content):
            if element.tag.endswith("}table"):
                height = width = 0
            elif element.tag.endswith("}table-row"):
                height += _repeats(element, "rows")
                if filled := _ods_width(element):
                    width = max(width, filled)
                    yield height * width
                element.clear()


def _ods_width(row: ElementTree.Element) -> int:
    column = filled = 0
    for cell in row:
        column += _repeats(cell, "columns")
        if len(cell) or any(key.endswith("value-type") for key in cell.attrib):
            filled = column
    return filled


def _repeats(element: ElementTree.Element, axis: str) -> int:
    key = f"{{urn:oasis:names:tc:opendocument:xmlns:table:1.0}}number-{axis}-repeated"
    return int(element.get(key, 1))
