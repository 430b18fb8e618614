"""Reads numbers as people write them: `1 200 kg`, `$0.71`, `1.234,5`."""

import re
import unicodedata
from collections.abc import Iterable
from dataclasses import dataclass, replace
from functools import lru_cache
from math import inf, isnan

from mmt.io.tables import limits
from mmt.io.tables.cells.digits import DIGITS_TO_ONE, evident_mark, is_ambiguous, number_from
from mmt.io.tables.cells.times import duration_minutes
from mmt.io.tables.cells.unit_words import MULTIPLES, PER, meaning, words_of
from mmt.io.tables.cells.units import UNNAMED, Measure, Unit, read_unit, unknown_words
from mmt.io.tables.files.grids import Cell, text_of
from mmt.io.tables.findings import CellError


@dataclass(frozen=True)
class Quantity:
    """What a numeric column holds."""

    most: float
    measure: Measure
    least: float = 0.0
    blank: float | None = 0.0  # what an empty cell means; None if it needs a value
    whole: bool = False
    unlimited: bool = False  # whether it may say `unlimited`, though a blank means otherwise
    grouped: bool = True  # whether it can be large enough for thousands separators

    def blank_is(self, value: float | None) -> "Quantity":
        return replace(self, blank=value)

    def unbounded(self) -> "Quantity":
        """The same, but with any number allowed."""
        return replace(self, least=-inf, most=inf, whole=False)


class UnclearMarkError(CellError):
    """A number such as 1,200, where nothing shows which mark starts the decimals."""


NEGATIVE = "is negative"


def _rate(name: str, accepted: str, *per: str, size: float = 1.0) -> Quantity:
    measure = Measure(f"money per {name}", f"money per {accepted}", "money", 1.0, per, size)
    return Quantity(limits.MAX_MONEY, measure)


def _factor(name: str, per: str) -> Quantity:
    measure = Measure(f"kg per {name}", f"kg or t per {name}", "mass", per=(per,))
    return Quantity(limits.MAX_KG, measure)


def _degrees(most: float, axis: str) -> Quantity:
    return Quantity(most, Measure("degrees", "degrees", axis), -most, float("nan"), grouped=False)


_TIME_UNITS = "minutes, hours, seconds or H:MM"

MONEY = Quantity(limits.MAX_MONEY, Measure("a flat amount", "a currency alone", "money"))
PER_KM = _rate("km", "km, 100 km or mile", "length")
PER_HOUR = _rate("hour", "hour or minute", "time", size=60)
PER_TONNE = _rate("tonne", "tonne, kg, 100 kg, lb or cwt", "mass", size=1000)
PER_KG = _rate("kg", "kg, 100 kg, tonne or lb", "mass")
PER_TONNE_KM = _rate("tonne-km", "tonne-km or tonne-mile", "mass", "length", size=1000)
PER_PALLET = _rate("pallet", "pallet", "pallets")
KG = Quantity(limits.MAX_KG, Measure("kg", "kg, t, g or lb", "mass"))
PALLETS = Quantity(limits.MAX_PALLETS, Measure("pallets", "pallets or m3", "pallets"))
KM = Quantity(limits.MAX_KM, Measure("km", "km, m or miles", "length"))
MINUTES = Quantity(limits.MAX_MINUTES, Measure("minutes", _TIME_UNITS, "time"))
DRIVING_SPELL = replace(MINUTES, least=1.0, blank=inf)
HOURS = Quantity(limits.MAX_MINUTES / 60, Measure("hours", _TIME_UNITS, "time", 60))
SPEED = Quantity(
    10_000, Measure("km/h", "km/h, mph or m/s", "length", 1.0, ("time",), 60), 0.1, 50.0
)
COUNT = Quantity(limits.MAX_COUNT, Measure("a count", "pcs", "pieces"), blank=inf, whole=True)
TRIPS = replace(COUNT, least=1.0, blank=1.0, unlimited=True)
STOPS = replace(COUNT, least=1.0)
RANK = replace(COUNT, least=-limits.MAX_COUNT, blank=0.0)
MINUTES_PER_PALLET = Quantity(
    limits.MAX_MINUTES,
    Measure("minutes per pallet", "minutes or seconds per pallet", "time", per=("pallets",)),
)
VOLUME = Quantity(limits.MAX_KG, Measure("m3", "m3, litres or cubic feet", "volume"))
DECK = Quantity(limits.MAX_KG, Measure("loading metres", "ldm, m, cm or feet", "deck"))
NAMED_LOAD = Quantity(limits.MAX_KG, Measure("its own unit", "the same unit in both tables", "own"))
CO2_PER_KM = Quantity(
    limits.MAX_KG, Measure("kg per km", "kg or g per km or mile", "mass", per=("length",))
)
CO2_PER_TONNE_KM = Quantity(
    limits.MAX_KG,
    Measure("kg per tonne-km", "kg or g per tonne-km", "mass", 1.0, ("mass", "length"), 1000),
)
KG_PER_M3 = _factor("m3", "volume")
KG_PER_LDM = _factor("ldm", "pieces")
KG_PER_PALLET = _factor("pallet", "pallets")
PERCENT = Quantity(1000, Measure("per cent", "per cent", "share"), grouped=False)
PLANE = replace(KM, least=-limits.MAX_KM, blank=float("nan"))
ANY_NUMBER = Quantity(inf, NAMED_LOAD.measure, -inf, None)
LATITUDE, LONGITUDE = _degrees(90, "latitude"), _degrees(180, "longitude")

_PLAIN = re.compile(r"-?[0-9]+(\.[0-9]{1,2}|\.[0-9]{4,})?")
_NUMBER_WITH_UNIT = re.compile(
    r"(?P<sign>[-+]?)(?P<before>[^-+0-9.,]{0,5}?) ?(?P<late_sign>-?)"
    r"(?P<digits>[.,]?[0-9](?:[0-9.,' ]*[0-9])?)(?:[.,]-?)?(?P<power>e[-+]?[0-9]+)?"
    r"[ °]*?(?P<after>[^-+0-9 ](?:[^-+]|-(?=[a-z])){0,30})?"
)
# A number may follow only `per`, so that `1 t 200 kg` and `2 x 10 kg` are not taken for units.
_UNIT_SIGNS = re.compile(
    r"(?:(?:/|per|za|pro|je) ?[0-9][0-9,. ]*|(?:m|ft|in|yd)3|[^\W\d]|[ $€£¥₹¢°%/.·-])*"
)
_NO_LIMIT = ("inf", "infinity", "∞", "unlimited", "no limit", "bez limitu")
_LOOKALIKES = str.maketrans("−–—’", "---'")
_LONGEST = 60


def read_number(cell: Cell, quantity: Quantity, decimal: str | None, unit: Unit = UNNAMED) -> float:
    """The cell's value in the column's unit.

    `decimal` is the decimal mark to assume where the cell could be read either way. `unit` is
    the one that the header names, for cells that name none.
    """
    if isinstance(cell, float) or _PLAIN.fullmatch(cell):
        return _in_range(float(cell) * unit.scale, quantity)
    text = _tidied(cell)
    if text in ("", "null") or (text == "-" and quantity.blank == 0):
        if quantity.blank is None:
            raise CellError("is empty", "Give a number, or 0 for none.")
        return quantity.blank
    if text in _NO_LIMIT and (quantity.blank == inf or quantity.unlimited):
        return inf
    if quantity.measure.dimension == "time" and (minutes := duration_minutes(text)) is not None:
        return _in_range(minutes / quantity.measure.size, quantity)
    found = _NUMBER_WITH_UNIT.fullmatch(text) if len(text) <= _LONGEST else None
    if not found:
        raise _not_a_number(quantity)
    digits = _with_decimal_point(found["digits"], quantity, decimal)
    sign = "-" if "-" in found["sign"] + found["late_sign"] else ""
    size = (
        cell_unit(f"{found['before']} {found['after'] or ''}", quantity.measure).within(unit).scale
    )
    return _in_range(float(sign + digits + (found["power"] or "")) * size, quantity)


def typed_number(text: str, quantity: Quantity, decimal: str | None) -> float:
    """A number in an option. There a point always starts the decimals, whatever the files use."""
    return read_number(text, quantity, decimal if "," in text else ".")


def is_blank(cell: Cell) -> bool:
    """Whether a cell holds nothing, or one of the marks that stand for nothing."""
    return isinstance(cell, str) and _tidied(cell) in ("", "null", "-")


def is_unlimited(cell: Cell) -> bool:
    """Whether a cell says in words that there is no limit."""
    return isinstance(cell, str) and _tidied(cell) in _NO_LIMIT


def words_beside(text: str) -> list[str] | None:
    """The words and signs beside a number that has no + or -. None if the text is no such thing."""
    found = _NUMBER_WITH_UNIT.fullmatch(_tidied(text))
    if not found or found["sign"] or found["late_sign"]:
        return None
    return re.findall(r"[a-z]+|[^\s.]", f"{found['before']} {found['after'] or ''}")


@lru_cache(maxsize=1000)
def cell_unit(written: str, measure: Measure) -> Unit:
    """The unit written beside a number. Every word must be part of it."""
    words = words_of(written)
    if not unknown_words(words, measure) and _UNIT_SIGNS.fullmatch(written):
        units = [meaning(word, measure.dimension) for word in words if word != PER]
        multiplied = measure.dimension == "money" and not MULTIPLES.keys().isdisjoint(words)
        dimensions = {unit.dimension for unit in units if unit}
        if PER in words:
            whole = words[-1] != PER
        else:  # `8 h` is no rate for each hour, and `50 km` is no speed
            amount = "time" if measure.dimension == "time" else "money"
            whole = (multiplied or all(units)) and (not measure.per or dimensions <= {amount})
        if whole and (words or not written.strip()):
            return read_unit(words, measure, strict=True)
    remedy = f"Write it bare, or in {measure.accepted}."
    raise CellError("is not a number in a unit of this column", remedy)


def decimal_marks(cells: Iterable[Cell], quantity: Quantity) -> set[str]:
    """The decimal marks that these cells prove to be in use."""
    marks = set()
    for shape in {cell.translate(DIGITS_TO_ONE) for cell in cells if isinstance(cell, str)}:
        found = _NUMBER_WITH_UNIT.fullmatch(_tidied(shape)[:_LONGEST])
        if found and not (quantity.grouped and is_ambiguous(found["digits"])):
            marks.add(evident_mark(found["digits"]))
    return marks - {""}


def _tidied(text: str) -> str:
    return unicodedata.normalize("NFKC", text_of(text)).translate(_LOOKALIKES).lower().lstrip("'")


def _with_decimal_point(digits: str, quantity: Quantity, decimal: str | None) -> str:
    if not quantity.grouped:
        decimal = None
    elif decimal is None and is_ambiguous(digits):
        small, large = float(digits.replace(",", ".")), re.sub("[.,]", "", digits)
        remedy = "Say which mark starts the decimals, with --decimal comma or --decimal point."
        raise UnclearMarkError(f"could mean {small:g} or {large}", remedy)
    if (number := number_from(digits, decimal)) is None:
        raise _not_a_number(quantity)
    return number


def _not_a_number(quantity: Quantity) -> CellError:
    example = "12.5 or 0:45" if quantity.measure.dimension == "time" else "12.5"
    if quantity.whole:
        example = "2 or unlimited" if quantity.unlimited else "2"
    empty = {0.0: "none", inf: "no limit", None: ""}.get(quantity.blank)
    blank = f", or leave it empty for {empty}" if empty else ""
    return CellError("is not a number", f"Write one such as {example}{blank}.")


def _in_range(value: float, quantity: Quantity) -> float:
    if isnan(value):
        raise _not_a_number(quantity)
    if not quantity.least <= value <= quantity.most:
        problem = NEGATIVE if value < 0 <= quantity.least else "is out of range"
        blank = ", or leave it empty for no limit" if quantity.blank == inf else ""
        blank = ", or unlimited" if quantity.unlimited else blank
        span = f"from {quantity.least:,.10g} to {quantity.most:,.0f}"
        raise CellError(problem, f"Give a number {span}{blank}.")
    if quantity.whole and not value.is_integer():
        raise CellError("is not a whole number", "Write it without a fraction.")
    return value + 0.0  # which turns -0.0 into 0.0
