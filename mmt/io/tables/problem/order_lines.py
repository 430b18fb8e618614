"""Sums the rows that repeat an order's number, as the lines of one order."""

from collections import defaultdict
from collections.abc import Callable, Sequence
from dataclasses import replace
from math import fsum, inf, isnan

from mmt.io.tables.cells.id_text import id_key
from mmt.io.tables.cells.quantities import Quantity, is_blank
from mmt.io.tables.columns.schema import is_further_measure
from mmt.io.tables.columns.table import Table
from mmt.io.tables.files.grids import Cell, text_of
from mmt.io.tables.findings import first_few
from mmt.io.tables.problem.ids import Ids
from mmt.model.tariffs import zone_key

_OPENING, _CLOSING = ("ready", "not_before", "open"), ("collect_by", "due", "close")
_PLACE = ("x", "y", "lat", "lon", "postcode", "town")

_Merge = Callable[[Sequence[int]], Cell]
"""Gives an order's cell, from the indices of two or more lines that have a value."""


def is_summed(column: str) -> bool:
    return column in ("pallets", "weight_kg", "outsource_cost") or is_further_measure(column)


def sum_lines(table: Table, types: Ids) -> Table:
    """One row for each order, in the place of its first line."""
    if "id" not in table:
        table.warn("--sum-lines has no effect, because there is no id column.")
        return table
    table.settle()
    orders = _lines_by_order(table)
    several = [lines for lines in orders if len(lines) > 1]
    if not several:
        return table
    fields = {}
    for name, field in table.fields.items():
        merger, cells = _Merger(table, name, types), list(field.cells)
        for lines in several:
            cells[lines[0]] = merger.cell(lines)
        merger.report()
        fields[name] = replace(field, cells=cells)
    count = f"{len(several):,} order{'s' * (len(several) > 1)}"
    table.confirm(f"summed {sum(map(len, several)):,} rows as the lines of {count}.")
    return replace(table, fields=fields).only([lines[0] for lines in orders])


def _lines_by_order(table: Table) -> list[list[int]]:
    """A row that repeats a number with other ends is a fault. An empty cell agrees with any."""
    names = ["origin", "destination", *(() if any(table.texts("destination")) else _PLACE)]
    ends = {name: _meanings(table, name) for name in names if name in table}
    orders: dict[str | int, list[int]] = {}
    known: dict[tuple[str, str], int] = {}
    for index, text in enumerate(table.texts("id")):
        number = text.removesuffix(".0")
        for name, values in ends.items():
            if number and values[index] != "":
                first = known.setdefault((number, name), index)
                if values[first] != values[index]:
                    problem = f"differs from row {table.rows[first]}, which has the same id"
                    remedy = "Only lines with the same ends are summed. Give this one its own id."
                    table.fault(index, name, problem, remedy)
        orders.setdefault(number or index, []).append(index)
    return list(orders.values())


def _meanings(table: Table, name: str) -> list[object]:
    """Values that are equal where the cells mean the same, and "" for an empty or faulty cell."""
    if isinstance(table.columns[name].kind, Quantity):
        pairs = zip(table.numbers(name), table.texts(name), strict=True)
        return ["" if isnan(number) or not text else number for number, text in pairs]
    fold = zone_key if table.columns[name].kind == "zone" else id_key
    return [fold(text) for text in table.texts(name)]


class _Merger:
    """Merges the lines' cells in one column, and notes the orders whose lines differ."""

    def __init__(self, table: Table, name: str, types: Ids) -> None:
        self.table, self.name, self.cells = table, name, table.fields[name].cells
        self.ids = table.texts("id")
        self.notes: dict[str, list[str]] = defaultdict(list)
        self.values: list[float] = []
        self.merge: _Merge = lambda lines: self.cells[lines[0]]
        if is_summed(name) or name == "priority":
            self.values = table.numbers(name) if name != "outsource_cost" else self._quotes()
            special = {"outsource_cost": self._quote, "priority": self._highest}
            self.merge = special.get(name, self._total)
        elif name in _OPENING + _CLOSING:
            self.values, self.merge = table.times(name, inf), self._tightest
        elif name == "vehicles":
            self.lists, self.merge = types.lists(table, name), self._common_types
        elif name not in ("id", "origin", "destination", "name", "street", "town", "country"):
            self.meanings, self.merge = _meanings(table, name), self._agreed

    def cell(self, lines: Sequence[int]) -> Cell:
        if not all(self.table.is_valid(index, self.name) for index in lines):
            self.table.mark_faulty(lines[0], self.name)
            return self.cells[lines[0]]
        filled = [index for index in lines if not is_blank(self.cells[index])]
        return self.merge(filled) if len(filled) > 1 else self.cells[(filled or lines)[0]]

    def report(self) -> None:
        for note, orders in self.notes.items():
            header = self.table.fields[self.name].header
            self.table.warn(f"under {header!r}, the lines of order {first_few(orders)} {note}")

    def _note(self, lines: Sequence[int], note: str) -> None:
        self.notes[note].append(self.ids[lines[0]])

    def _differ(self, lines: Sequence[int]) -> bool:
        return len({self.values[index] for index in lines}) > 1

    def _sum(self, lines: Sequence[int]) -> Cell:
        total = fsum(self.values[index] for index in lines) / self.table.unit(self.name).scale
        return float(f"{total:.12g}") if total < inf else ""

    def _total(self, lines: Sequence[int]) -> Cell:
        if self.name == "weight_kg" and self.values[lines[0]] and not self._differ(lines):
            self._note(lines, "weigh the same, and were added up. Check that it is not a total.")
        return self._sum(lines)

    def _quotes(self) -> list[float]:
        read = self.table.number_reader(self.name)
        return self.table.parsed(self.name, lambda c: inf if is_blank(c) else read(c), inf, inf)

    def _quote(self, lines: Sequence[int]) -> Cell:
        if self._differ(lines):
            self._note(lines, "have different quotes, which were added up.")
            return self._sum(lines)
        self._note(lines, "repeat one quote, which is taken once, for the whole order.")
        return self.cells[lines[0]]

    def _highest(self, lines: Sequence[int]) -> Cell:
        if self._differ(lines):
            self._note(lines, "differ, so the highest priority holds.")
        return self.cells[max(lines, key=self.values.__getitem__)]

    def _tightest(self, lines: Sequence[int]) -> Cell:
        pick, word = (max, "latest") if self.name in _OPENING else (min, "earliest")
        if self._differ(lines):
            self._note(lines, f"differ, so the {word} time holds.")
        return self.cells[pick(lines, key=self.values.__getitem__)]

    def _common_types(self, lines: Sequence[int]) -> Cell:
        lists = [listed for index in lines if (listed := self.lists[index])]
        if len(set(lists)) <= 1:
            return self.cells[lines[0]]
        if common := frozenset.intersection(*lists):
            self._note(lines, "differ, so only the types that all of them allow may carry it.")
            return "|".join(sorted(common))
        problem = f"leaves no type that may carry all the lines of order {self.ids[lines[0]]}"
        self.table.fault(lines[-1], self.name, problem, "Give this line its own id.")
        return self.cells[lines[0]]

    def _agreed(self, lines: Sequence[int]) -> Cell:
        first = lines[0]
        for index in (each for each in lines if self.meanings[each] != self.meanings[first]):
            problem = f"differs from {text_of(self.cells[first])!r} in row {self.table.rows[first]}"
            remedy = "Make the lines of one order agree, or give each its own id."
            self.table.fault(index, self.name, problem, remedy)
        return self.cells[first]
