"""Breaks a handout into lines and pages for the workbook.

A spreadsheet repeats one heading for a whole sheet, so each handout's has to be written again on
every page. That needs the height of every row, in points, and so the width of its text.
"""

from collections.abc import Iterator, Sequence
from functools import lru_cache
from itertools import zip_longest
from typing import NamedTuple

from mmt.report.handouts.paper import WIDTH_MM, Column, Handout, Line, Pile
from mmt.report.typesetting import wrapped

FONT_SIZES = {"title": 15, "fact": 10, "heading": 9, "band": 9, "note": 9, "row": 9, "total": 9}
PAGE_HEIGHT = 735  # A4 is 842. The rest is margins, and room for printers that differ.
BLANKS_HEIGHT = 54

_MM_A_POINT = 25.4 / 72
_PADDING_MM, _INDENT_MM = 2.2, 2
_LEADING, _PADDING = 1.28, 5
_ROOM_TO_SIGN = 27
_MOST_LINES = 12  # in one row, as a row cannot be broken between pages
_MOST_HEADING_LINES = 3
_BOLD = 1.07


class Strip(NamedTuple):
    """A row of the worksheet."""

    cells: tuple[str, ...]
    style: str
    height: float


def pages_of(pile: Pile, handout: Handout) -> list[list[Strip]]:
    """Each page has the heading. The last has room left for the blanks."""
    heading = [s for fact in handout.facts for s in _across(fact, "fact", _MOST_HEADING_LINES)]
    heading += _in_columns(pile.columns, tuple(c.heading for c in pile.columns), "heading")
    longest_title = _title(handout, 998, 999)
    room = PAGE_HEIGHT - sum(strip.height for strip in (*longest_title, *heading))
    strips = [strip for line in handout.lines for strip in _strips(pile, line)]
    bodies, left = [list[Strip]()], room
    for strip, need in zip(strips, _needs(strips), strict=True):
        if need > left and bodies[-1]:
            bodies.append([])
            left = room
        bodies[-1].append(strip)
        left -= strip.height
    return [
        [*_title(handout, number, len(bodies)), *heading, *body]
        for number, body in enumerate(bodies, 1)
    ]


def _needs(strips: list[Strip]) -> Iterator[float]:
    """The room that each needs: a band stays with its first row, and the last with the blanks."""
    for strip, after in zip_longest(strips, strips[1:]):
        if after is None:
            yield strip.height + BLANKS_HEIGHT
        else:
            yield strip.height + (after.height if strip.style == "band" else 0)


def _title(handout: Handout, page: int, pages: int) -> list[Strip]:
    count = f", page {page} of {pages}" if pages > 1 else ""
    return _across(handout.title + count, "title", _MOST_HEADING_LINES)


def _strips(pile: Pile, line: Line) -> list[Strip]:
    if line.style in ("band", "note"):
        return _across(line.cells[0], line.style)
    least = _ROOM_TO_SIGN if pile.signed_rows else 0
    return _in_columns(pile.columns, line.cells, line.style, least)


def _height(lines: int, style: str) -> float:
    return round(lines * FONT_SIZES[style] * _LEADING + _PADDING)


def _across(text: str, style: str, most: int | None = None) -> list[Strip]:
    """Text runs on over empty cells only if it is one line, so each line is a row."""
    lines = _wrapped(text, WIDTH_MM, style)
    if most and len(lines) > most:
        lines = [*lines[: most - 1], f"{lines[most - 1][:-1]}…"]
    return [Strip((line,), style, _height(1, style)) for line in lines]


def _in_columns(
    columns: Sequence[Column], cells: tuple[str, ...], style: str, least: float = 0
) -> list[Strip]:
    """One row, or several if it has too many lines. Each then has the number in the first cell."""
    texts = [
        _wrapped(text, column.mm - _INDENT_MM * column.figures, style)
        for text, column in zip(cells, columns, strict=True)
    ]
    count = max(map(len, texts))
    if count > _MOST_LINES and len(texts[0]) == 1:
        texts[0] = ["" if line % _MOST_LINES else texts[0][0] for line in range(count)]
    return [
        Strip(
            tuple("\n".join(lines[first : first + _MOST_LINES]).rstrip("\n") for lines in texts),
            style,
            max(_height(min(count - first, _MOST_LINES), style), least),
        )
        for first in range(0, count, _MOST_LINES)
    ]


@lru_cache(4096)  # Headings, times and loads come again and again.
def _wrapped(text: str, mm: float, style: str) -> Sequence[str]:
    size = FONT_SIZES[style] * (1 if style in ("row", "note", "fact") else _BOLD)
    return wrapped(text, (mm - _PADDING_MM) / (size * _MM_A_POINT))
