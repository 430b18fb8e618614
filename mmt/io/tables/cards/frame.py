"""Finds a grid's prices, and the titles, headers, side labels and notes round them."""

import re
from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass, field
from functools import lru_cache

from mmt.io.tables.cards.captions import REGION, SITE, TYPE, read_caption
from mmt.io.tables.cards.labels import (
    FILLER,
    Basis,
    bases_in,
    folded,
    is_unit,
    marks_in,
    read_label,
)
from mmt.io.tables.cells.bands import DIMENSIONS
from mmt.io.tables.cells.digits import DIGITS_TO_ONE
from mmt.io.tables.cells.quantities import words_beside
from mmt.io.tables.cells.unit_words import meaning
from mmt.io.tables.columns.headers import SEARCHED_ROWS
from mmt.io.tables.files.grids import Cell, Grid, text_of
from mmt.io.tables.files.row_limits import too_many_tariffs
from mmt.io.tables.limits import MAX_ROWS
from mmt.model.errors import Fault, InputError

_NO_PRICE = re.compile(
    r"[-x/*?. ]*|null|nan|none|n[./ ]?[ad]\.?|poa|p\.o\.a\.?|tba|tbc|tbd|ask|call|quote|spot|o/r|"
    r"(price )?(on|upon|by) (request|application|quote|demand)|no service|not (available|served)|"
    r"(preis )?auf anfrage|a\. ?a\.?|anfrage|na zapytanie|brak|(wycena )?indywidualn\w+|wycena"
)
_NO_ZONE = re.compile(
    r"surcharge|zuschlag|paliwow|^(grand )?(total|sum|summe|suma|razem|average):?$"
)
_SAMPLE, _HEADER_ROWS = 200, 3
LAYOUT = (
    "A grid has zones, lanes or km down one side, weight or pallet bands along the other, and a "
    "price in each cell."
)


@dataclass
class Frame:
    """Rows are indices into the grid, and columns are places in a row."""

    grid: Grid
    titles: range
    headers: range
    body: list[int]
    notes: list[int]
    side: list[int]
    values: list[int]
    ignored: list[int]  # columns that only describe
    choosers: set[int] = field(default_factory=set)  # rows of the header that only served --where

    def cell(self, row: int, place: int) -> Cell:
        cells = self.grid.rows[row]
        return cells[place] if place < len(cells) else ""

    def text(self, row: int, place: int) -> str:
        return text_of(self.cell(row, place))

    def line(self, row: int) -> str:
        return " ".join(filter(None, map(text_of, self.grid.rows[row])))

    def header(self, place: int) -> str:
        return " ".join(filter(None, dict.fromkeys(self.text(r, place) for r in self.headers)))

    def spread(self, row: int) -> list[Cell]:
        """A row of the header, over the prices. A merged cell is saved only where it starts."""
        cells = [self.cell(row, place) for place in self.values]
        for at in range(1, len(cells)) if row != self.headers[-1] else ():
            if not text_of(cells[at]) and self.text(self.headers[-1], self.values[at]):
                cells[at] = cells[at - 1]
        return cells

    def section_basis(self, row: int) -> Basis | None:
        """What a row such as `Rates per 100 kg` says that the prices under it are for."""
        labels = (read_label(text) for cell in self.grid.rows[row] if (text := text_of(cell)))
        first = next(labels)
        alone = first.understood and not first.bands and not first.part
        alone = alone and not marks_in(self.line(row)[:1])
        return first.basis if alone and all(label == first for label in labels) else None

    def fault(self, problem: str, remedy: str, row: int, place: int | None = None) -> InputError:
        fault = Fault(problem, remedy, self.grid.source, self.grid.numbers[row])
        if place is not None:
            column = self.header(place) or str(place + 1)
            value = None if row in self.headers else self.text(row, place)
            fault = Fault(problem, remedy, fault.file, fault.row, column, value)
        return InputError(fault)


def is_amount(cell: Cell) -> bool:
    """Whether a cell is a number, with at most a currency and what it is charged for."""
    return isinstance(cell, float) or _is_amount(cell[:60].translate(DIGITS_TO_ONE))


def has_no_price(cell: Cell) -> bool:
    """Whether a cell is empty, a dash, or says that the price is on request."""
    return isinstance(cell, str) and _has_no_price(cell[:60].translate(DIGITS_TO_ONE))


@lru_cache(maxsize=5000)
def _is_amount(shape: str) -> bool:
    words = words_beside(bases_in(folded(text_of(shape)))[1].strip(" *"))
    if words is None:
        return False
    units = (meaning(word, "money") for word in words if word not in FILLER)
    return all(unit and unit.dimension == "money" for unit in units)


@lru_cache(maxsize=5000)
def _has_no_price(shape: str) -> bool:
    return bool(_NO_PRICE.fullmatch(folded(text_of(shape)).rstrip("*")))


def find_frame(grid: Grid) -> Frame:
    """Raises InputError if the grid has no such shape."""
    if sum(map(len, grid.rows)) > 5 * MAX_ROWS["tariffs"]:
        problem = f"has more than {5 * MAX_ROWS['tariffs']:,} cells"
        raise InputError(Fault(problem, "Leave out the zones that are not needed.", grid.source))
    start = _first_row_of_prices(grid)
    top = start - 1
    while top > max(start - _HEADER_ROWS, 0) and _continues_header(grid, top - 1):
        top -= 1
    rows = [i for i in range(start, len(grid.rows)) if grid.rows[i] not in grid.rows[top:start]]
    frame = Frame(grid, range(top), range(top, start), rows, [], [], [], [])
    _set_notes_aside(frame)
    _sort_columns(frame)
    _check_size(frame)
    _check_one_grid(frame)
    return frame


def _check_size(frame: Frame) -> None:
    """Each price becomes a row of the tariffs, which takes far longer than counting them."""
    prices = 0
    for row in frame.body:
        prices += sum(not has_no_price(frame.cell(row, place)) for place in frame.values)
        if prices > MAX_ROWS["tariffs"]:
            raise too_many_tariffs(frame.grid.source, frame.grid.numbers[row])


def _filled(row: Sequence[Cell]) -> list[int]:
    return [place for place, cell in enumerate(row) if text_of(cell)]


def _first_row_of_prices(grid: Grid) -> int:
    """The first that has figures, is no header itself, and has a header over most figures."""
    filled = [_filled(row) for row in grid.rows[:_SAMPLE]]
    sample = zip(grid.rows, filled, strict=False)
    figures = [
        [p for p in places[len(places) > 1 :] if is_amount(row[p])] for row, places in sample
    ]
    counts = Counter(place for places in figures for place in places)
    fullest = max(figures, key=len)
    priced = {place for place, count in counts.items() if count > 1}.union(fullest)
    for index in range(1, min(len(filled), SEARCHED_ROWS + 1)):
        row, above = grid.rows[index], filled[max(index - _HEADER_ROWS, 0) : index]
        covered = priced.intersection(place for places in above if places[1:] for place in places)
        covered |= priced.intersection(above[-1])
        marked = len(filled[index]) > 1 and all(has_no_price(row[p]) for p in filled[index][1:])
        is_data = marked or (figures[index] and not _is_header(row, filled[index], above[-1]))
        corner = read_caption(text_of(grid.rows[index - 1][above[-1][0]]))
        headed = 3 * len(covered) >= 2 * len(priced) or (corner.understood and len(covered) > 1)
        if is_data and covered and headed:
            while index > 1 and len(filled[index - 1]) == 1 and filled[index - 1][0] < min(priced):
                if read_caption(text_of(grid.rows[index - 1][filled[index - 1][0]])).understood:
                    break
                index -= 1  # a zone with no prices
            return index
    problem = "is no rate card: it has no row of prices under a header"
    raise InputError(Fault(problem, LAYOUT, grid.source))


def _is_header(row: Sequence[Cell], filled: list[int], above: list[int]) -> bool:
    """Whether a row's figures are labels: it has a caption beside them, or a gap in the corner."""
    first = text_of(row[filled[0]])
    caption, label = read_caption(first), read_label(first)
    named = caption.understood and not caption.is_note and not (label.part and label.understood)
    # A type may be named `carrier`, and a site `depot`.
    if named and (len(above) < len(filled) or caption.roles[0].kind not in (TYPE, SITE, REGION)):
        return True
    sparse = len([place for place in above if place >= filled[0]]) < len(filled)
    return filled[0] > above[0] and sparse and is_amount(row[filled[0]])


def _continues_header(grid: Grid, row: int) -> bool:
    """Whether a row belongs with the header under it, rather than being a title."""
    filled, below = _filled(grid.rows[row]), _filled(grid.rows[row + 1])
    if grid.numbers[row] + 1 != grid.numbers[row + 1]:
        return len(below) == 1
    texts = [text_of(grid.rows[row][place]) for place in filled]
    if len(below) == 1 or len(filled) >= len(below) > 2:
        return len(filled) > 1
    known = (
        read_caption(text).understood
        or (read_label(text).understood and not is_amount(text))
        or re.fullmatch(r"(zone|strefa) ?\w{1,3}", folded(text))
        for text in texts
    )
    margin = min(place for each in grid.rows[row : row + 3] for place in _filled(each))
    return filled[-1] > margin and (below[0] > filled[0] or all(known))


def _set_notes_aside(frame: Frame) -> None:
    """Lone phrases are notes. So are the short rows that follow an empty one at the end."""
    grid, body = frame.grid, frame.body
    widths = {row: len(_filled(grid.rows[row])) for row in body}
    end, usual = len(body), max(widths.values())
    while end > 1 and (widths[body[end - 1]] < min(usual, 3) or _is_remark(frame, body[end - 1])):
        end -= 1
    gaps = (
        i for i in range(end, len(body)) if grid.numbers[body[i]] > grid.numbers[body[i - 1]] + 1
    )
    after = [row for row in body[next(gaps, len(body)) :] if _is_footer(frame, row)]
    remarks = (row for row in body if _is_remark(frame, row) or frame.section_basis(row))
    frame.notes = sorted({*after, *remarks})
    frame.body = sorted(set(body) - set(frame.notes))
    if not frame.body:
        raise frame.fault("is a rate card with no prices", LAYOUT, frame.headers[-1])


def _is_footer(frame: Frame, row: int) -> bool:
    """Whether a short row that stands apart, under the grid, is no part of it."""
    first, *others = (frame.text(row, place) for place in _filled(frame.grid.rows[row]))
    return not others or _is_wordy(frame, row) or read_label(first).part == "min"


def _is_wordy(frame: Frame, row: int) -> bool:
    first = frame.text(row, _filled(frame.grid.rows[row])[0])
    named = re.match(r"zone|strefa|plz|other|rest", folded(first))
    wordy = re.search(r"[^\W\d]{4}|[^\W\d]{3} [^\W\d]{2}|^\*", first)
    return bool(wordy) and not named and not read_label(first).understood


def _is_remark(frame: Frame, row: int) -> bool:
    """A sentence, which a delimiter may have cut up, a surcharge or a total."""
    cells = [cell for cell in frame.grid.rows[row] if text_of(cell)]
    if len(cells) > 1 and any(is_amount(cell) or has_no_price(cell) for cell in cells[1:]):
        return bool(_NO_ZONE.search(folded(text_of(cells[0]))))
    said = folded(" ".join(map(text_of, cells)))
    label = read_label(said)
    if len(cells) == 1 and label.bands and (label.part or label.basis):
        return True  # as in `Minimum charge 50 EUR`
    if any(read_label(text_of(cell)).is_plain_band for cell in cells):
        return False
    return (" " in said and _is_wordy(frame, row)) or bool(re.search(r"[=%]|^\*.", said))


def _sort_columns(frame: Frame) -> None:
    rows = [*frame.headers, *frame.body]
    for place in sorted({place for row in rows for place in _filled(frame.grid.rows[row])}):
        own = [text for row in frame.headers if (text := frame.text(row, place))]
        own = [t for t in own if t != "-" and not is_unit(t)] or own
        cells = [
            cell for row in frame.body[:_SAMPLE] if not has_no_price(cell := frame.cell(row, place))
        ]
        wordy = 2 * sum(is_amount(c) or text_of(c)[0] == "#" for c in cells) < len(cells)
        label, caption = read_label(own[-1] if own else ""), read_caption(own[-1] if own else "")
        banded = label.understood and bool(label.bands)
        keyed = caption.understood and not (label.understood and label.part)
        if not frame.side and not frame.values:
            priced = label.understood and (label.bands or label.part) and not wordy
            mirrored = own and not wordy and not keyed and _labels_come_last(frame)
            (frame.values if priced or mirrored else frame.side).append(place)
        elif caption.is_note and not banded:
            frame.ignored.append(place)
        elif not banded and (keyed or (wordy and not (frame.values and frame.side))):
            frame.side.append(place)
        elif not own and cells:
            row = next(row for row in frame.body if not has_no_price(frame.cell(row, place)))
            remedy = "Give the column a header."
            if frame.grid.delimiter == ",":
                remedy += " If a price has a decimal comma, put quotes round it."
            raise frame.fault("has no header above it", remedy, row, place)
        elif own:
            (frame.ignored if wordy and not banded else frame.values).append(place)
    if not frame.values:
        raise frame.fault("is no rate card: it has no column of prices", LAYOUT, frame.headers[-1])


def _labels_come_last(frame: Frame) -> bool:
    row = frame.headers[-1]
    first, last = (frame.text(row, _filled(frame.grid.rows[row])[at]) for at in (0, -1))
    caption = read_caption(last)
    banded = any(role.kind in DIMENSIONS for role in caption.roles)
    return caption.understood and banded and any(map(str.isdigit, first))


def _check_one_grid(frame: Frame) -> None:
    corner = [frame.text(frame.headers[-1], place) for place in frame.side]
    for row in frame.body:
        cells = [cell for place in frame.values if not has_no_price(cell := frame.cell(row, place))]
        labels = [read_label(text_of(cell)) for cell in cells if not is_amount(cell)]
        banded = 2 * sum(label.is_plain_band for label in labels) > len(cells)
        same_corner = any(corner) and corner == [frame.text(row, place) for place in frame.side]
        if cells and (banded or same_corner):
            remedy = "Join them side by side under one header, or give each its own type and sheet."
            raise frame.fault("starts a second grid, with another header", remedy, row)
