"""Applies a grid's titles and notes to its bands and prices, and quotes those that it cannot."""

import re
from collections.abc import Iterator, Sequence
from math import floor, inf

from mmt.io.tables.cards import captions as c
from mmt.io.tables.cards.axes import Line
from mmt.io.tables.cards.captions import read_caption
from mmt.io.tables.cards.frame import Frame
from mmt.io.tables.cards.keys import Key
from mmt.io.tables.cards.labels import FLAT, Basis, bases_in, folded, marks_in, read_label
from mmt.io.tables.cards.ladders import limits_of
from mmt.io.tables.cards.notes import Statement, could_matter, names_other_unit, statements_in
from mmt.io.tables.cells.bands import DIMENSIONS, KG, PALLETS, SIZES, Size, Span, span_of
from mmt.io.tables.findings import CellError

_SAY_WHICH = "Say which in each band's label, as in 'over 100 kg (per 100 kg)' or '0-100 kg flat'."
_ROUNDED = re.compile("started|angef|rozpocz")
_QUOTED, _QUOTED_LETTERS = 20, 160


class Terms:
    """All that is written round a grid. Each statement ends up either applied or quoted."""

    def __init__(self, frame: Frame, lines: Sequence[Line], told: list[Statement]) -> None:
        """`told` is what mmt.toml says of the prices, which outranks the card's own text."""
        self._frame, self._lines = frame, lines
        titles = [s for row in frame.titles for s in statements_in(frame.line(row), True)]
        rows = [row for row in frame.notes if row > frame.body[-1] or not frame.section_basis(row)]
        read = {row: statements_in(frame.line(row), False) for row in rows}
        notes = [s for row in rows for s in read[row]]
        self._all = [*told, *titles, *notes, *map(Statement, self._unread_headers())]
        # A note between the rows may be for only those above it, or those below.
        below = [s for row in rows for s in read[row] if row > frame.body[-1] or s.mark]
        self._usable = [*told, *titles, *below]
        corner = [
            Statement(text, bases=read_caption(text).bases)
            for text in map(frame.header, frame.side)
        ]
        self._ranks = [[s for s in each if s.bases] for each in (told, corner, titles, below)]
        self._marks: set[str] = set()
        self._covered: dict[Statement, set[tuple[str, Span]]] = {}

    def _unread_headers(self) -> list[str]:
        """The header's text that is no band, no place and no caption."""
        frame = self._frame
        keyed = {line.at for line in self._lines if line.across and line.kind != c.BASIS}
        keyed |= frame.choosers
        cells = [(row, p) for row in frame.headers if row not in keyed for p in frame.values]
        cells += [(row, place) for row in frame.headers for place in frame.side]
        texts = [
            text
            for text in dict.fromkeys(frame.text(*cell) for cell in cells)
            if not (read_label(text).understood or read_caption(text).understood)
            and not bases_in(f"per {folded(text)}")[1].isspace()
            and could_matter(text)
        ]
        headers = map(frame.header, frame.values)
        return texts + [text for text in headers if _ROUNDED.search(folded(text))][:1]

    def set_units(self) -> None:
        """Gives bare bands the unit that a title or a note names. Call it before reading them."""
        for line in (line for line in self._lines if line.kind in DIMENSIONS):
            assert line.role
            labels = (bases_in(folded(text))[1] for text in set(line.texts))
            words = re.findall("[a-z]+", " ".join(labels))
            own = {SIZES[word] for word in words if word in SIZES} | {line.role.unit} - {None}
            named = [(s, u) for s in self._usable for u in s.units if u.dimension == line.kind]
            if not own and line.kind == KG:
                self._refuse_other_units()
                named = named or self._pounds()
            if not own and len({unit for _, unit in named}) == 1:
                line.role = line.role._replace(unit=named[0][1])
                own = {line.role.unit}
            for statement, unit in named:
                statement.applied |= own == {unit} and not statement.bases

    def _pounds(self) -> list[tuple[Statement, Size]]:
        """A card that charges by the pound has its bands in pounds."""
        return [
            (statement, SIZES["lb"])
            for rank in self._ranks
            for statement in rank
            if any(re.search(r"\b(lbs?|pounds?|cwt)$", basis.text) for basis in statement.bases)
        ]

    def _refuse_other_units(self) -> None:
        texts = [s.text for s in self._usable if s.other_unit]
        texts += filter(names_other_unit, self._unread_headers())
        if texts:
            problem = f"has bands with no unit, and {texts[0]!r} says that they are not kg"
            remedy = (
                "Write each band in kg, t, lb or pallets, as in 'up to 100 kg'. For bands of m³ or "
                "loading metres, convert them to kg and set kg_per_m3 or kg_per_ldm."
            )
            raise self._frame.fault(problem, remedy, self._frame.headers[-1])

    def locate(self, keys: Sequence[Key]) -> None:
        """Finds the footnote marks in the grid, and the bands that each statement is for."""
        frame = self._frame
        if any(statement.mark for statement in self._usable):
            cells = {frame.text(row, place) for row in frame.body for place in frame.values}
            self._marks = set().union(*map(marks_in, cells), *(key.marks for key in keys))
        for statement in (s for s in self._usable if s.bases and s.scope):
            self._covered[statement] = set(self._bands_within(statement, keys))

    def _bands_within(self, said: Statement, keys: Sequence[Key]) -> Iterator[tuple[str, Span]]:
        assert said.scope and said.scope.unit
        dimension = said.scope.unit.dimension
        try:
            scope = span_of(said.scope, said.scope.unit)
        except CellError:
            return
        low, high = scope.low or 0.0, inf if scope.high is None else scope.high
        spans = {key.spans[dimension] for key in keys if dimension in key.spans}
        for span, (least, most, gap) in limits_of(spans, dimension)[0].items() if spans else ():
            if dimension == PALLETS:
                ends = min(floor(least) + 1 if gap is None else least, most), most
            else:  # just inside the band, since `over 500` and `from 501` mean the same
                ends = min(least + max(scope.step, span.step) + 0.001, most), most
            inside = {
                (low < end or (low == end and dimension == PALLETS and scope.sign != "over"))
                and (
                    end < high or (end == high and (dimension != PALLETS or scope.sign != "under"))
                )
                for end in ends
            }
            if len(inside) > 1:
                problem = f"is ambiguous: {said.text!r} holds for only a part of a band"
                raise self._frame.fault(problem, _SAY_WHICH, self._frame.headers[-1])
            if all(inside):
                yield dimension, span

    def basis(self, own: Basis | None, spans: dict[str, Span], marks: set[str]) -> Basis:
        """What a price is for. `own` is what its cell or its labels say.

        Next come mmt.toml, a statement for its mark or band, the corner, the titles and the notes.
        """
        holding = [[s for s in rank if self._holds(s, spans, marks)] for rank in self._ranks]
        stated = [statement for rank in holding for statement in rank]
        rivals = holding[0] or stated
        narrow = [s for s in rivals if s.scope or s.mark in self._marks]
        first = next(filter(None, (narrow, *holding)), [])
        bases = [own] if own else list(dict.fromkeys(b for s in first for b in s.bases))
        if len(bases) > 1:
            named = " and ".join(f"per {basis.text.removeprefix('a ')}" for basis in bases)
            problem = f"is ambiguous: it speaks of prices {named}, in {_quoted(first)}"
            raise self._frame.fault(problem, _SAY_WHICH, self._frame.headers[-1])
        for statement in stated:
            statement.applied |= list(statement.bases) == bases
        return bases[0] if bases else FLAT

    def minimum(self, marks: set[str]) -> float:
        """The least charge that the titles and notes set for a price, or 0."""
        stated = [s for s in self._usable if s.minimum and self._holds(s, {}, marks)]
        for statement in stated:
            statement.applied = True
        return max((statement.minimum or 0.0 for statement in stated), default=0.0)

    def _holds(self, statement: Statement, spans: dict[str, Span], marks: set[str]) -> bool:
        if statement.mark in self._marks and statement.mark not in marks:
            return False
        return not statement.scope or not self._covered[statement].isdisjoint(spans.items())

    def account(self) -> str:
        """What the notice adds: the text that was applied, and any that seems only to describe."""
        applied = [s for s in self._all if s.applied]
        passed = [s for s in self._all if not s.applied and not could_matter(s.text)]
        parts = ("applied", applied), ("passed over", passed)
        return "".join(f". It {verb} {_quoted(each)}" for verb, each in parts if each)

    def warnings(self) -> Iterator[str]:
        left = [
            s
            for s in self._all
            if (not s.applied and could_matter(s.text)) or _ROUNDED.search(folded(s.text))
        ]
        if left:
            yield (
                f"did not apply {_quoted(left)}. If that changes a price or a band, say so in the "
                "band's label, as in 'over 500 kg (per 100 kg)'. A surcharge and the billed weight "
                "are set in vehicles, and weights are not rounded up."
            )


def _quoted(statements: Sequence[Statement]) -> str:
    texts = list(dict.fromkeys(repr(s.text[:_QUOTED_LETTERS]) for s in statements))
    more = f" and {len(texts) - _QUOTED} more" if texts[_QUOTED:] else ""
    return ", ".join(texts[:_QUOTED]) + more
