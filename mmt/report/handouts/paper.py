"""A handout as plain text in a grid, which the workbook and the page each lay out on A4."""

from dataclasses import dataclass
from typing import Literal, NamedTuple

WIDTH_MM = 190
"""Of A4 upright, within its margins."""


class Column(NamedTuple):
    heading: str
    mm: float
    figures: bool = False  # which are set to the right


class Line(NamedTuple):
    """A row has a cell for each column. A band or a note has one, which runs across the page."""

    cells: tuple[str, ...]
    style: Literal["row", "total", "band", "note"] = "row"


@dataclass(frozen=True)
class Handout:
    title: str
    depot: str  # the id of the depot that hands it out, or nothing
    facts: list[str]  # under the title, on each of its pages
    lines: list[Line]
    day: int | None = None  # in a plan of several, if its duty has one


@dataclass(frozen=True)
class Pile:
    """The handouts of one kind."""

    name: str  # of its sheet. It must not hold the name of a table that is read back
    label: str
    columns: list[Column]
    blanks: tuple[str, ...]  # what is filled in by hand at the end of each handout
    handouts: list[Handout]
    signed_rows: bool = False  # whether each row needs room for a signature


def band(text: str) -> Line:
    return Line((text,), "band")


def note(text: str) -> Line:
    return Line((text,), "note")


def fitted(*columns: Column) -> list[Column]:
    """Those of figures keep their widths. The others share the rest of the page, in proportion."""
    kept = sum(column.mm for column in columns if column.figures)
    scale = (WIDTH_MM - kept) / (sum(column.mm for column in columns) - kept)
    return [each if each.figures else each._replace(mm=each.mm * scale) for each in columns]
