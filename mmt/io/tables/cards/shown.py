"""What a card shows beside its numbers: the words of number formats, and currencies."""

import re
from collections.abc import Iterable, Iterator
from dataclasses import replace

from mmt.io.tables.cards.frame import is_amount
from mmt.io.tables.cards.labels import bases_in, folded, read_label
from mmt.io.tables.cells.unit_words import CURRENCIES, FURTHER_CURRENCIES
from mmt.io.tables.columns.table import Table
from mmt.io.tables.files.grids import Cell, Grid, shown_text
from mmt.io.tables.files.number_formats import Formatted, Worded, WordedText

_CODE_BY_FIGURE = re.compile(r"^([A-Z]{3}) ?[0-9]|[0-9] ?([A-Z]{3})\b")


def as_shown(grid: Grid) -> Grid:
    """The grid with text in place of each number that its format makes a label, as `ab 100 kg`."""
    if grid.delimiter:
        return grid
    return replace(grid, rows=[list(map(_as_shown, row)) for row in grid.rows])


def _as_shown(cell: Cell) -> Cell:
    if isinstance(cell, Formatted) and cell.shown.endswith("%"):
        return f"{cell * 100:g}%"
    if isinstance(cell, WordedText) or (isinstance(cell, Worded) and not is_amount(cell.shown)):
        return cell.shown
    return cell


def unread_formats(grid: Grid) -> str:
    """What the notice adds for a workbook whose number formats are not read."""
    suffix = grid.path.suffix.lower() if grid.path else ""
    said = f". Any units in the number formats of an {suffix} file are not read: type them in"
    return said if suffix in (".xls", ".ods") else ""


def unapplied_formats(table: Table, columns: Iterable[str]) -> Iterator[str]:
    """In a tidy table, the header alone gives a column's unit."""
    for name in columns:
        given = table.fields[name]
        for shown in (cell.shown for cell in given.cells if isinstance(cell, Worded)):
            if not _agrees(shown, name, given.header):
                yield (
                    f"a cell under {given.header!r} shows {shown!r}, but only its number is read. "
                    "Put the unit in the header."
                )
                break


def _agrees(shown: str, column: str, header: str) -> bool:
    words = set(re.findall("[a-z]+", folded(shown))) - _currencies(shown)
    if words <= set(re.findall("[a-z]+", folded(f"{column} {header}"))) and "/" not in shown:
        return True
    label = read_label(shown)
    if label.basis:
        return (label.basis.column, label.basis.scale) == (column, 1)
    return is_amount(shown) and bool(_currencies(shown))


def mixed_currencies(cells: Iterable[Cell]) -> Iterator[str]:
    """Warns unless one currency could be meant by every sign and code."""
    found: dict[frozenset[str], str] = {}
    for text in dict.fromkeys(shown_text(cell) for cell in cells if type(cell) is not float):
        for word in sorted(_currencies(text)):
            found.setdefault(frozenset(CURRENCIES.get(word, [word])), text)
    if found and not frozenset.intersection(*found):
        quoted = " and ".join(repr(text[:80]) for text in dict.fromkeys(found.values()))
        yield (
            f"has more than one currency, in {quoted}. Nothing is converted, so give all prices "
            "in the currency of your other costs."
        )


def _currencies(text: str) -> set[str]:
    if not re.search(r"[^0-9., ]", text):
        return set()
    words = re.findall(r"[a-z]+|[$€£¥₹]", bases_in(folded(text))[1])
    found = {word for word in words if word in CURRENCIES}
    codes = {(before or after).lower() for before, after in _CODE_BY_FIGURE.findall(text)}
    return found | (codes & FURTHER_CURRENCIES)
