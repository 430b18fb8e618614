"""Columns that are mapped to a product of two headers, such as `QTY*UNIT_KG`."""

import re
from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import replace
from itertools import pairwise

from mmt.io.tables.cells.quantities import COUNT, Quantity, is_blank, read_number
from mmt.io.tables.cells.unit_words import CLOSE, OPEN, PER, meaning, words_of
from mmt.io.tables.cells.units import UNNAMED, Measure, Unit, read_unit
from mmt.io.tables.columns.column import Column, name_key
from mmt.io.tables.columns.table import Factors, Field, Table
from mmt.io.tables.files.grids import Cell, text_of
from mmt.io.tables.findings import CellError, did_you_mean

_COUNTED = ("pieces", "pallets")
_POWER_OF_TEN = re.compile(r"1(?:0+|0{0,2}(?:[.,]000)+)|000")
_CELLS_SAMPLED = 50


def factor_places(asked: str, titles: Sequence[str]) -> tuple[int, int] | None:
    """Where the two headers are. None if `asked` is one header, or if either is missing."""
    if any("*" in title and name_key(title) == name_key(asked) for title in titles):
        return None
    for parts in _splits(asked):
        first, second = (_place(part, titles) for part in parts)
        if first is not None and second is not None:
            return first, second
    return None


def missing_factor_hint(asked: str, titles: Sequence[str]) -> str:
    """Words to put before a remedy, if `asked` looks like a product."""
    parts = [part.strip() for part in asked.split("*")]
    if len(parts) < 2 or not all(parts):
        return ""
    for part in (each for each in parts if _place(each, titles) is None):
        return f"To multiply, it needs a header {part!r}. {did_you_mean(part, titles)}"
    return "Only two headers can be multiplied. "


def _splits(asked: str) -> Iterator[tuple[str, str]]:
    """At each star, since a header may have one of its own."""
    return ((asked[:at], asked[at + 1 :]) for at, sign in enumerate(asked) if sign == "*")


def _place(name: str, titles: Sequence[str]) -> int | None:
    name = name.strip()
    exact = (place for place, title in enumerate(titles) if name and title == name)
    key = name_key(name)
    alike = (place for place, title in enumerate(titles) if key and name_key(title) == key)
    return next(exact, next(alike, None))


def product_field(
    asked: str, column: Column, factors: Sequence[tuple[str, Sequence[Cell]]]
) -> Field:
    """It holds the amounts for one unit until `multiply_out`. Raises CellError.

    `factors` has two headers with their cells. The one that names a unit is the amount, and the
    other the count.
    """
    if not isinstance(column.kind, Quantity):
        raise CellError("is a product, but that column holds no amounts", "Name one header.")
    if not (measure := column.measure):
        (count, _), (amount, cells) = factors
        return Field(asked, cells, asked=True, factors=Factors(count, UNNAMED, amount))

    def evidence(factor: tuple[str, Sequence[Cell]]) -> tuple[bool, bool]:
        texts = map(text_of, factor[1][:_CELLS_SAMPLED])
        return _names_unit(factor[0], measure), any(_names_unit(text, measure) for text in texts)

    (count, _), (amount, cells) = sorted(factors, key=evidence)
    if _names_unit(count, measure) and measure.dimension not in _COUNTED:
        remedy = "Multiply a quantity by an amount for one unit."
        raise CellError("names a unit in both of its headers", remedy)
    if any(_is_density(header, measure) for header in (count, amount)):
        remedy = "Multiply a count by an amount for one unit, or add a column with the result."
        raise CellError("multiplies by a density, and densities are not supported", remedy)
    if _multiplier(amount, measure) != 1:
        raise CellError(f"has {amount!r}, which is not for one unit", "Give the amount for one.")
    unit, times = _unit(count, measure), _multiplier(count, measure)
    parts = Factors(count, unit if times == 1 else Unit(unit.scale * times), amount)
    return Field(asked, cells, _unit(amount, measure), asked=True, factors=parts)


def _names_unit(text: str, measure: Measure) -> bool:
    words = (meaning(word, measure.dimension) for word in words_of(text))
    return any(word and word.dimension == measure.dimension for word in words)


def _is_density(header: str, measure: Measure) -> bool:
    """As `kg/l` and `g/m2` are."""
    below = [b for a, b in pairwise(words_of(header)) if a == PER]
    units = (meaning(word, "volume") for word in below)
    spatial = any(unit and unit.dimension in ("volume", "length") for unit in units)
    return measure.dimension == "mass" and not measure.per and spatial


def _multiplier(header: str, measure: Measure) -> float:
    """The number in `Qty (1000 pcs)`, `Qty x 100` or `Qty ('000)`. That in `Qty 2027` is none."""
    words, times = words_of(re.sub(r"(?<=[0-9])[ '](?=000)|(?<=00)'?s\b", "", header)), 1.0
    for before, word, after in zip(["", *words], words, [*words[1:], ""], strict=False):
        if not word[0].isdigit() or before == PER or word == "1":
            continue
        unit = meaning(after, measure.dimension) if after else None
        if unit and unit.dimension not in _COUNTED:
            continue  # `_unit` reads the number in `(100 kg)`.
        if _POWER_OF_TEN.fullmatch(word):
            if unit or before in (OPEN, "x", "in") or after == CLOSE or len(word) > 2:
                times *= 10 ** word.count("0")
        elif unit and before == OPEN:
            remedy = "Give the number of units, and the amount for one."
            raise CellError(f"has {header!r}, in which {word} may be a multiplier", remedy)
    return times


def _unit(header: str, measure: Measure) -> Unit:
    """The header's unit, apart from what is counted, as in `kg per pallet` or `Qty (pcs)`."""
    words = words_of(header)
    if any(a == PER and b[0].isdigit() for a, b in pairwise(words)):
        raise CellError(f"has {header!r}, which is not for one unit", "Give the amount for one.")
    kept: list[str] = []
    for word in words:
        unit = meaning(word, measure.dimension)
        counted = unit and unit.dimension in _COUNTED and unit.dimension not in measure.per
        kept.append("unit" if counted else word)
    return read_unit(kept, measure)


def multiply_out(table: Table) -> None:
    """Gives each product its cells. Call it once units and decimal marks are known."""
    fields = dict(table.fields)
    for name, field in table.fields.items():
        if field.factors:
            cells, errors = _products(table, name, field.factors)
            fields[name] = replace(field, cells=cells, errors=errors)
    table.fields = fields


def _products(
    table: Table, column: str, factors: Factors
) -> tuple[list[Cell], Mapping[Cell, CellError]]:
    """A row that has no product shows both its cells. It is a fault only if the row is kept."""
    counts, field = table.cells_under(factors.quantity), table.fields[column]
    mark, any_count = table.mark_among(set(counts)), COUNT.unbounded()
    read_amount = table.number_reader(column, bounded=False)
    errors: dict[Cell, CellError] = {}

    def read_count(cell: Cell) -> float:
        return read_number(cell, any_count, mark, factors.quantity_unit)

    def product(count: Cell, amount: Cell) -> Cell:
        if is_blank(count) and is_blank(amount):
            return ""
        try:
            many = _factor(count, factors.quantity, read_count)
            each = _factor(amount, factors.amount, read_amount)
            if many < 0 and each < 0:
                raise CellError("multiplies two negative numbers", "Correct their signs.")
        except CellError as error:
            errors[shown := f"{text_of(count)} * {text_of(amount)}"] = error
            return shown
        return float(f"{many * each / field.unit.scale:.12g}")

    pairs = list(zip(counts, field.cells, strict=True))
    found = {pair: product(*pair) for pair in set(pairs)}
    return [found[pair] for pair in pairs], errors


def _factor(cell: Cell, header: str, read: Callable[[Cell], float]) -> float:
    if is_blank(cell):
        raise CellError(f"has nothing under {header!r}", "Give a number there, or 0 for none.")
    try:
        return read(cell)
    except CellError as error:
        remedy = error.remedy.partition(", or leave it empty")[0].rstrip(".") + "."
        raise type(error)(f"under {header!r} {error.problem}", remedy) from error
