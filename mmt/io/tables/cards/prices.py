"""Reads the cells of a grid, and gathers those that make up one tariff row."""

import re
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property

from mmt.io.tables.cards.frame import Frame, has_no_price
from mmt.io.tables.cards.keys import Key
from mmt.io.tables.cards.labels import Basis, bases_in, folded, marks_in
from mmt.io.tables.cards.terms import Terms
from mmt.io.tables.cells.bands import Span
from mmt.io.tables.cells.unit_words import meaning
from mmt.io.tables.columns.rate_table import Spot
from mmt.io.tables.columns.table import Field, Table
from mmt.io.tables.files.grids import Cell, shown_text, text_of
from mmt.io.tables.files.number_formats import Worded
from mmt.io.tables.findings import Findings, first_few

_RATE = re.compile(r"\s*(/|\b(per|je|pro|za)\b).*|[*†‡¹²³⁴⁵]+$", re.I)
_NAMED_FAULTS = 5
_CHARGED = "Prices may be for a load, or per kg, per 100 kg, per tonne or per pallet."


@dataclass
class Entry:
    """A band in a zone. With no amounts, the card has no price for it."""

    places: dict[str, tuple[Cell, Spot]]
    spans: dict[str, Span]
    spot: Spot
    amounts: dict[str, float] = field(default_factory=dict)  # by a column of tariffs

    @cached_property
    def where(self) -> tuple[Cell, ...]:
        return tuple(cell for cell, _ in self.places.values())


def read_entries(
    frame: Frame, rows: Sequence[Key], columns: Sequence[Key], terms: Terms, blank: Table
) -> tuple[list[Entry], list[str]]:
    """The entries, and what their prices are for. `blank` knows the decimal mark."""
    terms.locate([*rows, *columns])
    entries: list[Entry] = []
    extras: dict[object, list[tuple[Entry, str, float]]] = {}
    latest: dict[object, Entry] = {}
    used: dict[str, None] = {}
    for row, column, spot, amount, own in _cells(frame, rows, columns, blank):
        entry = Entry(row.places | column.places, row.spans | column.spans, spot)
        if part := column.part or row.part:
            if amount is not None:
                name = "min_price" if part == "min" else "price"
                extras.setdefault(entry.where, []).append((entry, name, amount))
            continue
        marks = row.marks | column.marks | marks_in(spot.value)
        basis = terms.basis(own or column.basis or row.basis, entry.spans, marks)
        if not basis.column:
            problem = f"has prices per {basis.text}, which a tariff cannot hold"
            remedy = f"{_CHARGED} See kg_per_m3, kg_per_ldm and cost_per_km in vehicles."
            raise frame.fault(problem, remedy, frame.headers[-1])
        same = entry.where, *entry.spans.items()
        earlier = latest.get(same)
        beside = earlier and (earlier.spot.row == spot.row or row.basis)
        if earlier and beside and basis.column not in earlier.amounts:
            entry = earlier  # a flat price and a rate for one band
        else:
            latest[same] = entry
            entries.append(entry)
        if amount is not None:
            entry.amounts[basis.column] = round(amount * basis.scale, 10)
            used[basis.text] = None
            if least := terms.minimum(marks):
                entry.amounts["min_price"] = least
    for entry in (entry for entry in entries if entry.amounts) if extras else ():
        _add_extras(entry, extras)
    return entries, list(used)


def _add_extras(entry: Entry, extras: dict[object, list[tuple[Entry, str, float]]]) -> None:
    """A least or a base charge holds for each price that shares its labels."""
    shared = {entry.where, (), *((cell,) for cell in entry.where)}
    for extra, name, amount in (each for where in shared for each in extras.get(where, ())):
        if extra.spans.items() <= entry.spans.items():
            before = entry.amounts.get(name, 0.0)
            entry.amounts[name] = max(before, amount) if name == "min_price" else before + amount


def _cells(
    frame: Frame, rows: Sequence[Key], columns: Sequence[Key], blank: Table
) -> Iterator[tuple[Key, Key, Spot, float | None, Basis | None]]:
    """Each cell's row, column, place and amount, and what the cell itself says that it is for."""
    wanted = [
        (key, place, frame.header(place))
        for key, place in zip(columns, frame.values, strict=True)
        if not key.skipped
    ]
    found = [
        (row, column, Spot(frame.grid.numbers[at], header, shown_text(cell)), cell)
        for row, at in zip(rows, frame.body, strict=True)
        if not row.skipped
        for column, place, header in wanted
        for cell in [frame.cell(at, place)]
    ]
    # Equal numbers may have different formats.
    spots = {(cell, spot.value): spot for _, _, spot, cell in reversed(found)}
    distinct = dict.fromkeys((cell, spot.value) for _, _, spot, cell in found)
    priced = {key: _split(key[0]) for key in distinct if not has_no_price(key[0])}
    amounts = _amounts([figure for figure, _ in priced.values()], [spots[c] for c in priced], blank)
    known = dict(zip(priced, amounts, strict=True))
    for row, column, spot, cell in found:
        key = cell, spot.value
        yield row, column, spot, known.get(key), priced[key][1] if key in priced else None


def _split(cell: Cell) -> tuple[Cell, Basis | None]:
    """`0,45 €/kg` is a figure and what it is for."""
    if isinstance(cell, Worded):
        figure, basis = _split(cell.shown)
        units = (meaning(word, "money") for word in re.findall("[a-z]+", folded(text_of(figure))))
        return cell * min((unit.size for unit in units if unit), default=1.0), basis
    if isinstance(cell, float) or not (rate := _RATE.search(cell)):
        return cell, None
    bases, rest = bases_in(folded(rate[0]))
    return (cell, None) if rest.strip(" *") else (cell[: rate.start()], next(iter(bases), None))


def _amounts(figures: list[Cell], spots: Sequence[Spot], blank: Table) -> list[float]:
    """Many cells often fail for one reason, so only the first few are faults."""
    scratch = Findings()
    fields = {"price": Field("price", figures)}
    table = replace(
        blank, fields=fields, rows=range(len(figures)), findings=scratch, faulty_cells={}
    )
    table.nearby_marks = table.marks(["price"]) or blank.nearby_marks
    amounts = table.numbers("price")
    for fault in scratch.faults[:_NAMED_FAULTS]:
        spot = spots[fault.row or 0]
        remedy = fault.remedy.replace("empty for none", "empty for no price")
        if fault is scratch.faults[:_NAMED_FAULTS][-1] and scratch.faults[_NAMED_FAULTS:]:
            rows = sorted({spots[other.row or 0].row for other in scratch.faults[_NAMED_FAULTS:]})
            remedy += f" Row {first_few(rows)} has more cells that cannot be read."
        blank.findings.add(replace(fault, remedy=remedy, **spot._asdict()))
    return amounts
