"""What the labels of a grid say of each of its rows and columns."""

import re
from collections.abc import Sequence
from dataclasses import dataclass, field
from itertools import pairwise
from math import inf

from mmt.io.tables.cards import captions as c
from mmt.io.tables.cards.axes import Line
from mmt.io.tables.cards.captions import Role, read_caption
from mmt.io.tables.cards.frame import Frame, has_no_price
from mmt.io.tables.cards.labels import Basis, bases_in, folded, marks_in, read_label
from mmt.io.tables.cells.bands import DIMENSIONS, Size, Span, span_of
from mmt.io.tables.cells.quantities import ANY_NUMBER, decimal_marks, is_unlimited
from mmt.io.tables.cells.zone_text import joined_ranges
from mmt.io.tables.columns.rate_table import Spot
from mmt.io.tables.files.grids import Cell, text_of
from mmt.io.tables.findings import CellError
from mmt.model.tariffs import zone_key

_ARROW = re.compile(r"\s*(?:-+>|=>|[>→–—])\s*|\s+(?:-|to|do|nach)\s+")
_FURTHER = re.compile(r"\b(addition\w*|add|extra|further|each|weitere\w*|kolejn\w+|nastepn\w+)\b")
_BAND_REMEDY = "Write it as in 0-50 kg, up to 100 kg, over 1000 kg, 3 pallets or up to 200 km."


@dataclass
class Key:
    """All that is known of one row or one column of prices."""

    places: dict[str, tuple[Cell, Spot]] = field(default_factory=dict)  # by a column of tariffs
    spans: dict[str, Span] = field(default_factory=dict)  # by dimension
    basis: Basis | None = None
    part: str = ""
    marks: set[str] = field(default_factory=set)  # that point to footnotes
    skipped: str = ""  # the label for which it is left out


def read_keys(frame: Frame, lines: Sequence[Line], across: bool) -> list[Key]:
    """Raises InputError for a label that cannot be read."""
    keys = [Key() for _ in (frame.values if across else frame.body)]
    own = [line for line in lines if line.across == across]
    _join_postcode_ranges(own)
    for line in own:
        _fill_merged(line, own)
        decimal = _decimal_mark(line)
        for at, (key, text) in enumerate(zip(keys, line.texts, strict=True)):
            row, place = (line.at, frame.values[at]) if across else (frame.body[at], line.at)
            spot = Spot(frame.grid.numbers[row], frame.header(place) or str(place + 1), text)
            try:
                _add(key, line, line.cells[at], spot, decimal)
            except CellError as error:
                raise frame.fault(error.problem, error.remedy, row, place) from error
    sections = {} if across else {row: frame.section_basis(row) for row in frame.notes}
    for key, row in zip(keys, frame.body if any(sections.values()) else (), strict=False):
        above = (basis for start, basis in reversed(sections.items()) if basis and start < row)
        key.basis = key.basis or next(above, None)
    return keys


def _decimal_mark(line: Line) -> str | None:
    """As in a column of numbers, `0,500` shows what the `1,500` beside it means."""
    if line.kind not in DIMENSIONS:
        return None
    bands = [band for text in set(line.texts) for band in read_label(text).bands]
    marks = decimal_marks([band.last or band.first for band in bands], ANY_NUMBER)
    return marks.pop() if len(marks) == 1 else None


def _add(key: Key, line: Line, cell: Cell, spot: Spot, decimal: str | None) -> None:
    assert line.role
    text, role = spot.value, line.role
    if not re.fullmatch(r"[0-9-]*\*+", text) or role.kind not in c.PLACES:  # `30*` is a prefix.
        key.marks |= marks_in(text)
    if role.kind in (c.TYPE, c.LANE, *c.PLACES):
        label = read_label(text)
        if label.part and label.understood and not label.bands and len(text) > 1:
            key.part = label.part
        elif role.kind == c.LANE:
            ends = _lane(text)
            key.places |= {"from": (ends[0], spot), "to": (ends[1], spot)}
        else:
            key.places.setdefault(_column(role), (cell, spot))
        return
    if has_no_price(text) or is_unlimited(text):
        endless = is_unlimited(text) or (role.end == c.TO and text in ("", "-") and not line.across)
        if endless and role.kind in DIMENSIONS and role.end != c.FROM:
            key.spans.setdefault(role.kind, Span(high=inf))
        return
    label = read_label(text)
    key.basis, key.part = label.basis or key.basis, label.part or key.part
    if role.kind == c.BASIS:
        said, _ = bases_in(f"per {folded(text)}")
        key.basis = key.basis or (said[0] if said else None)
    elif not label.understood:
        if any(map(str.isdigit, text)) and not _FURTHER.search(folded(text)):
            raise CellError(f"is no band of {role.kind}", _BAND_REMEDY)
        key.skipped, key.part = text, ""
    for band in label.bands if label.understood else ():
        unit = role.unit or Size(role.kind, 1.0)
        if band.unit and (band.unit.dimension != unit.dimension or band.unit.size != 1):
            unit = band.unit
        words = folded(line.caption).split()
        lower = "over" if {"over", "above"} & set(words) else "from"
        span = span_of(band, unit, lower if role.end == c.FROM else "", decimal)
        if other := key.spans.get(unit.dimension):  # a limit in each of two lines
            low, high = (other, span) if other.low is not None else (span, other)
            span = low._replace(high=low.high if high.high is None else high.high)
        key.spans[unit.dimension] = span


def _column(role: Role) -> str:
    if role.kind == c.TYPE:
        return "type"
    end = role.end or c.TO
    if role.is_country:
        return f"{end}_country"
    if role.kind in (c.SITE, c.REGION):
        return end
    return f"{end}_zone" if role.kind == c.ZONE else f"{end}_postcode"


def _lane(text: str) -> list[str]:
    ends = _ARROW.split(text) if _ARROW.search(text) else re.split("[-/]", text)
    if text and len(ends) != 2:
        raise CellError("is not a lane", "Write it as A > B, or give the columns from and to.")
    return ends if text else ["", ""]


def _fill_merged(line: Line, own: Sequence[Line]) -> None:
    """A label that is merged over several bands is saved in only the first of them."""
    banded = [other.texts for other in own if other.kind in DIMENSIONS]
    heads_a_block = line.kind == c.TYPE or bool(line.role and line.role.is_country)
    if not heads_a_block and not (banded and line.kind in (c.LANE, *c.PLACES)):
        return
    for at in range(1, len(line.cells)):
        restarts = not heads_a_block and all(texts[at] == texts[0] for texts in banded)
        if not text_of(line.cells[at]) and not restarts:
            line.cells[at] = line.cells[at - 1]


def _join_postcode_ranges(own: list[Line]) -> None:
    """`PLZ von` and `PLZ bis` are the two ends of a range, and not those of a lane."""
    pair = [line for line in own if line.kind == c.POSTCODE and line.role and line.role.end]
    if len(pair) != 2 or not any(r.trailing for r in read_caption(pair[1].caption).roles):
        return
    first, last = pair
    lands = next((line for line in own if line.role and line.role.is_country), None)
    if lands:
        _fill_merged(lands, own)
    countries = lands.texts if lands else [""] * len(first.cells)
    rows = zip(countries, first.texts, last.texts, strict=True)
    keys = {(country, zone_key(a), zone_key(b or a)) for country, a, b in rows if a}
    if not keys or not all(a.isdecimal() and b.isdecimal() for _, a, b in keys):
        return
    ranges = sorted((country, int(a), int(b)) for country, a, b in keys)
    apart = all(one[0] != other[0] or one[2] < other[1] for one, other in pairwise(ranges))
    if apart and all(a <= b for _, a, b in ranges):
        first.cells = list(joined_ranges(first.texts, last.texts, countries))
        first.role = Role(c.POSTCODE)
        own.remove(last)
        last.role = None
