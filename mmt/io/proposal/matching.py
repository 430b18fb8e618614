"""Guesses the column that each header of a grid stands for, if the grid held a certain table."""

import re
from collections.abc import Collection, Iterable, Iterator, Mapping
from contextlib import suppress
from dataclasses import dataclass, field, replace
from functools import cached_property
from math import nan

from mmt.io.proposal.vocabulary import (
    A_LIMIT,
    AN_EVENT,
    COLUMN_WORDS,
    OF_A_LINE,
    OF_ALL_UNITS,
    OF_ONE_UNIT,
    QUANTITY,
    words,
)
from mmt.io.tables.cells.dates import dated
from mmt.io.tables.cells.id_text import id_key
from mmt.io.tables.cells.intervals import read_intervals
from mmt.io.tables.cells.quantities import (
    ANY_NUMBER,
    Quantity,
    decimal_marks,
    is_blank,
    read_number,
)
from mmt.io.tables.cells.times import read_time
from mmt.io.tables.columns.column import Column
from mmt.io.tables.columns.header_units import asked_unit
from mmt.io.tables.columns.headers import SEARCHED_ROWS, Headers
from mmt.io.tables.columns.unread_rules import is_outcome
from mmt.io.tables.files.grids import Cell, Grid, text_of
from mmt.io.tables.findings import CellError

LOAD = ("pallets", "weight_kg", "volume_m3", "ldm")
_MOST_LINES = 20  # A value that this many rows all share is a remark, and no order's number.
_SAMPLED, _MOST_HEADERS = 200, 300
_MOSTLY = 0.7  # the share of values that must fit, which leaves room for totals and slips
_CLOCK = re.compile(r"(1899-12-3[01][ T])?[0-9]{1,2}:[0-5][0-9](:00)?( ?[AaPp][Mm])?")
_SPANS = dict.fromkeys(("depots", "recipients", "orders"), ("open", "close"))
_SPANS["vehicles"] = ("shift_start", "shift_end")


@dataclass
class Sheet:
    """A grid, with its header row found by shape, since none of its headers may be known."""

    grid: Grid
    known_top: int | None = None

    @cached_property
    def top(self) -> int:
        """The first row with nearly as many words as any has."""
        if self.known_top is not None:
            return self.known_top
        rows = self.grid.rows[:SEARCHED_ROWS]
        counts = [sum(any(map(str.isalpha, text_of(cell))) for cell in row) for row in rows]
        return next(index for index, count in enumerate(counts) if count >= _MOSTLY * max(counts))

    @cached_property
    def titles(self) -> list[str]:
        return [text_of(cell) for cell in self.grid.rows[self.top][:_MOST_HEADERS]]

    @cached_property
    def values(self) -> dict[str, list[Cell]]:
        """The filled cells under each header."""
        header = self.grid.rows[self.top]
        body = [row for row in self.grid.rows[self.top + 1 :] if row != header]
        return {
            title: [row[place] for row in body if place < len(row) and text_of(row[place])]
            for place, title in enumerate(self.titles)
            if title and self.titles.index(title) == place
        }

    def texts(self, title: str) -> list[str]:
        """The text under a header in every row, so that columns can be compared row by row."""
        place, header = self.titles.index(title), self.grid.rows[self.top]
        body = (row for row in self.grid.rows[self.top + 1 :] if row != header)
        return [text_of(row[place]) if place < len(row) else "" for row in body]

    def amounts(self, title: str) -> list[float]:
        """Likewise the numbers: 0 where there is none, and NaN where it is unclear, as 1.200 is."""
        texts, marks = self.texts(title), decimal_marks(self.values[title], ANY_NUMBER)
        mark = min(marks) if len(marks) == 1 else None
        read = {text: nan if any(map(str.isdigit, text)) else 0.0 for text in set(texts)}
        for cell in set(self.values[title]):
            with suppress(CellError):
                read[text_of(cell)] = read_number(cell, ANY_NUMBER, mark)
        return [read[text] for text in texts]

    def only(self, title: str, values: Collection[str]) -> "Sheet":
        """The rows that have one of these values under the header."""
        place, wanted, rows = self.titles.index(title), set(map(id_key, values)), self.grid.rows
        kept = [
            index
            for index, row in enumerate(rows)
            if index <= self.top or (place < len(row) and id_key(text_of(row[place])) in wanted)
        ]
        numbers = [self.grid.numbers[index] for index in kept]
        return Sheet(replace(self.grid, rows=[rows[i] for i in kept], numbers=numbers), self.top)

    def keys(self, title: str) -> set[str]:
        return {id_key(text_of(cell)) for cell in set(self.values[title])}

    def repeats(self, title: str) -> bool:
        return len(self.keys(title)) < len(self.values[title])

    def titled(self, pattern: str) -> str:
        """The first header whose words have the pattern, if any has."""
        return next((title for title in self.values if re.search(pattern, words(title))), "")


@dataclass
class Match:
    sheet: Sheet
    table: str
    columns: Mapping[str, Column]
    headers: dict[str, str] = field(default_factory=dict)  # by column
    guessed: set[str] = field(default_factory=set)  # the columns that the reader would not find
    doubts: list[str] = field(default_factory=list)

    @property
    def unused(self) -> list[str]:
        return [title for title in self.sheet.values if title not in self.headers.values()]

    def filled(self, *columns: str) -> int:
        """The most rows that any of these columns has a value in."""
        return max(len(self.sheet.values.get(self.headers.get(c, ""), ())) for c in columns)

    def guess(self, column: str, title: str) -> None:
        for other in [name for name, header in self.headers.items() if header == title]:
            del self.headers[other]
        self.headers[column] = title
        self.guessed.add(column)


def match(sheet: Sheet, table: str, with_details: bool) -> Match:
    """What the reader knows comes first, and then the vocabulary, where the values fit it."""
    headers = Headers(table, with_details, {})
    found = Match(sheet, table, headers.columns)
    for column, places in headers.candidates(sheet.titles).items():
        title = sheet.titles[places[0][1]]
        if column != "id" or title not in found.headers.values():  # A name can stand in for an id.
            found.headers[column] = title
            if len(places) > 1 and places[0][0].rank == places[1][0].rank:
                found.guessed.add(column)  # The reader would not choose between them.
    for column, patterns in COLUMN_WORDS.get(table, {}).items():
        if column in found.headers or column not in headers.columns:
            continue
        if title := next(fitting(found, column, patterns), ""):
            found.guess(column, title)
    if table == "orders":
        _prefer_line_totals(found)
    if table == "vehicles":
        _prefer_own_names(found)
    if table in _SPANS:
        _pair_clocks(found, *_SPANS[table])
    if table in ("depots", "recipients") and "id" not in found.headers and "name" in found.headers:
        found.guess("id", found.headers["name"])
    for pair in (("lat", "lon"), ("lon", "lat")):
        if pair[0] in found.guessed and pair[1] not in found.headers:
            found.headers.pop(pair[0], None)
    return found


def fitting(found: Match, column: str, patterns: Iterable[str]) -> Iterator[str]:
    """The unused headers that could hold the column, the likeliest first."""
    named = (t for like in patterns for t in found.unused if re.search(like, words(t)))
    if found.table == "vehicles":
        # An order's actual weight is its weight, but a lorry's is no limit.
        named = (title for title in named if not is_outcome(title))
    if found.table == "orders" and column in LOAD:
        named = (title for title in named if not re.search(A_LIMIT, words(title)))
    if (found.table, column) == ("orders", "id"):
        sheet = found.sheet
        named = (t for t in named if len(sheet.values[t]) < _MOST_LINES or len(sheet.keys(t)) > 1)
    return (title for title in named if _fits(found.columns[column], title, found.sheet))


def _prefer_line_totals(found: Match) -> None:
    """Beside a quantity and a line's weight, a plain `Weight` is that of one unit.

    So is a size such as `Bottle Volume`, which yields to any other.
    """
    whole = f"{OF_A_LINE}|{OF_ALL_UNITS}" if found.sheet.titled(QUANTITY) else OF_A_LINE
    for column in ("weight_kg", "volume_m3"):
        if column in found.headers and not re.search(whole, words(found.headers[column])):
            others = list(fitting(found, column, COLUMN_WORDS["orders"][column]))
            better = [t for t in others if re.search(whole, words(t))]
            if not better and re.search(OF_ONE_UNIT, words(first := found.headers[column])):
                better = [t for t in others if not re.search(OF_ONE_UNIT, words(t))]
                found.doubts += [
                    f"{title!r} is taken for the whole row's size, and {first!r} for one unit's."
                    for title in better[:1]
                ]
            if better:
                found.guess(column, better[0])


def _pair_clocks(found: Match, first: str, last: str) -> None:
    """Two columns that hold only times of day are a span, whatever they are called."""
    if {first, last, "hours", "not_before", "due"} & set(found.headers):
        return
    sheet = found.sheet
    clocks = [
        title
        for title in found.unused
        if not is_outcome(title) and not re.search(AN_EVENT, words(title))
        if (cells := [cell for cell in sheet.values[title][:_SAMPLED] if not is_blank(cell)])
        if all(_CLOCK.fullmatch(text_of(cell)) for cell in cells)
    ]
    if len(clocks) != 2:
        return
    rows = list(zip(*map(sheet.texts, clocks), strict=True))[:_SAMPLED]
    with suppress(CellError):
        # A span that ends at 00:00 ends at midnight.
        spans = [(read_time(a, 0.0), read_time(b, 0.0)) for a, b in rows if a and b]
        if share(start > end > 0 for start, end in spans) > _MOSTLY:
            clocks.reverse()
        found.guess(first, clocks[0])
        found.guess(last, clocks[1])
        found.doubts.append(
            f"{clocks[0]!r} and {clocks[1]!r} hold only times of day, so they are taken for "
            f"{found.table}.{first} and {found.table}.{last}."
        )


def _prefer_own_names(found: Match) -> None:
    """A list of single vehicles repeats their types, so each goes by its plate or its number."""
    sheet, kind = found.sheet, found.headers.get("type")
    if kind and sheet.repeats(kind):
        others = fitting(found, "type", COLUMN_WORDS["vehicles"]["type"])
        whole = (t for t in others if len(sheet.keys(t)) >= len(sheet.values[kind]))
        if title := next(whole, ""):
            found.guess("type", title)


def _fits(column: Column, title: str, sheet: Sheet) -> bool:
    cells = [cell for cell in sheet.values[title][:_SAMPLED] if not is_blank(cell)]
    try:
        unit = asked_unit(title, column)
    except CellError:
        return (
            bool(cells)
            and isinstance(column.kind, Quantity)
            and bool(column.measure and not column.measure.per)
            and _is_unclear(title)
        )

    def reads(cell: Cell) -> bool:
        try:
            if isinstance(column.kind, Quantity):
                read_number(cell, column.kind, ".", unit)
            elif column.kind == "time" and not dated(cell):
                read_time(cell, 0.0, unit.size)
            elif column.name == "hours":
                read_intervals(cell)
        except CellError:
            return False
        return (
            column.kind == "time"
            or not isinstance(cell, str)
            or column.kind != "id"
            or not _is_date(cell)
        )

    return bool(cells) and share(map(reads, cells)) >= _MOSTLY


def _is_unclear(title: str) -> bool:
    """Such a header is proposed, so that the reader says how to mend it."""
    return bool(re.search(r"\btons?\b", words(title)))


def _is_date(text: str) -> bool:
    return not text.isdigit() and bool(dated(text))


def share(tests: Iterable[bool]) -> float:
    results = list(tests)
    return sum(results) / len(results) if results else 0.0


def is_telling(keys: Iterable[str]) -> bool:
    """Small whole numbers are in many columns by chance."""
    return not all(key.isdigit() and len(key) < 3 for key in keys)


def link(found: Match, column: str, other: Match | None, key: str) -> None:
    """Takes the header whose values are the other table's ids, whatever it is called."""
    if other is None or key not in other.headers or column not in found.columns:
        return
    ids = other.sheet.keys(other.headers[key])

    def overlap(title: str) -> float:
        return share(value in ids for value in found.sheet.keys(title))

    if column in found.headers and (column not in found.guessed or overlap(found.headers[column])):
        return
    telling = [title for title in found.unused if is_telling(found.sheet.keys(title))]
    best = max(telling, key=overlap, default="")
    if best and overlap(best) >= _MOSTLY:
        found.guess(column, best)
    elif column in found.guessed and column == "depot":
        found.headers.pop(column, None)
