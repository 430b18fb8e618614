"""Reads numbers as people write them: `1 200 kg`, `$0.71`, `1.234,5`."""

import re
import unicodedata
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field, replace
from math import inf, isnan

from mmt.io.tables import limits
from mmt.io.tables.findings import CellError
from mmt.io.tables.grids import Cell, text_of


@dataclass(frozen=True)
class Quantity:
    """What a numeric column holds."""

    most: float
    units: Mapping[str, float] = field(default_factory=dict)  # each in the column's own unit
    least: float = 0.0
    blank: float | None = 0.0  # what an empty cell means; None if it needs a value
    whole: bool = False
    grouped: bool = True  # whether it can be large enough for thousands separators

    def blank_is(self, value: float | None) -> "Quantity":
        return replace(self, blank=value)


def _units(names: str, size: float = 1.0) -> dict[str, float]:
    return dict.fromkeys(names.split(), size)


_CURRENCIES = _units("$ € £ ¥ zł zl pln eur euro usd gbp chf czk kč huf ft sek nok dkk kr ron lei")
_MINUTES = _units("min mins minute minutes minut minuty") | _units("h hr hrs hour hours godz", 60)
_MILE, _POUND = 1.609344, 0.45359237

MONEY = Quantity(limits.MAX_MONEY, _CURRENCIES)
KG = Quantity(
    limits.MAX_KG, _units("kg kgs") | _units("t tonne tonnes", 1000) | _units("lb lbs", _POUND)
)
PALLETS = Quantity(limits.MAX_PALLETS, _units("pallet pallets pal plt palet palety ep szt m3 cbm"))
KM = Quantity(limits.MAX_KM, {"km": 1.0, "m": 0.001} | _units("mi mile miles", _MILE))
MINUTES = Quantity(limits.MAX_MINUTES, _MINUTES | _units("s sec seconds", 1 / 60))
HOURS = Quantity(limits.MAX_MINUTES / 60, {name: size / 60 for name, size in _MINUTES.items()})
SPEED = Quantity(10_000, _units("km/h kmh kph") | {"mph": _MILE}, least=0.1, blank=50.0)
COUNT = Quantity(limits.MAX_COUNT, _units("szt pcs"), blank=inf, whole=True)
PLANE = replace(KM, least=-limits.MAX_KM, blank=float("nan"))
_DEGREES = _units("° deg degrees")
LATITUDE = Quantity(90, _DEGREES | {"n": 1, "s": -1}, -90, float("nan"), grouped=False)
LONGITUDE = Quantity(180, _DEGREES | {"e": 1, "w": -1}, -180, float("nan"), grouped=False)


def rate_per(*names: str) -> Quantity:
    """Money, which may be written with what it is charged for, as in `2.60 zł/km`."""
    units = {f"{currency}/{name}": 1.0 for currency in ("", *_CURRENCIES) for name in names}
    return replace(MONEY, units=_CURRENCIES | units)


_PLAIN = re.compile(r"-?[0-9]+(\.[0-9]{1,2}|\.[0-9]{4,})?")
_WRITTEN = re.compile(
    r"(?P<sign>[-+]?)(?P<before>[^-+0-9.,]{0,5}?) ?(?P<late_sign>-?)"
    r"(?P<digits>[.,]?[0-9](?:[0-9.,' ]*[0-9])?)(?:[.,]-?)?(?P<power>e[-+]?[0-9]+)?"
    r"[ °]*?(?P<after>[^-+0-9 ][^-+]{0,12})?"
)
_EITHER_WAY = re.compile(r"[1-9][0-9]{0,2}[.,][0-9]{3}")
_GROUPS = re.compile(r"[1-9][0-9]{0,2}([.,' ])(?:[0-9]{2,3}\1)*[0-9]{3}")
_NO_LIMIT = ("inf", "infinity", "∞", "unlimited", "no limit", "bez limitu")
_LOOKALIKES = str.maketrans("−–—’", "---'")
_LONGEST = 60


def read_number(cell: Cell, quantity: Quantity, decimal: str | None, scale: float = 1.0) -> float:
    """The cell's value in the column's unit.

    `decimal` is the decimal mark to assume where the cell could be read either way. `scale` is
    the size of the unit that the header names, for cells that name none.
    """
    if isinstance(cell, float) or _PLAIN.fullmatch(cell):
        return _in_range(float(cell) * scale, quantity)
    text = _tidied(cell)
    if text in ("", "null") or (text == "-" and quantity.blank == 0):
        if quantity.blank is None:
            raise CellError("is empty", "Give a number, or 0 for none.")
        return quantity.blank
    if text in _NO_LIMIT and quantity.blank == inf:
        return inf
    found = _WRITTEN.fullmatch(text) if len(text) <= _LONGEST else None
    if not found:
        raise _not_a_number(quantity)
    digits = _pointed(found["digits"], quantity, decimal)
    sign = "-" if "-" in found["sign"] + found["late_sign"] else ""
    size = _unit_size(found["before"] + (found["after"] or ""), quantity, scale)
    return _in_range(float(sign + digits + (found["power"] or "")) * size, quantity)


def decimal_marks(cells: Iterable[Cell], quantity: Quantity) -> set[str]:
    """The decimal marks that these cells prove to be in use."""
    marks = set()
    # Only the places of the separators matter, and few cells differ in those.
    for shape in {cell.translate(_SHAPES) for cell in cells if isinstance(cell, str)}:
        found = _WRITTEN.fullmatch(_tidied(shape)[:_LONGEST])
        if found and not _ambiguous(found["digits"], quantity):
            marks.add(_evident_mark(found["digits"]))
    return marks - {""}


_SHAPES = str.maketrans("23456789", "11111111")


def _tidied(text: str) -> str:
    return unicodedata.normalize("NFKC", text_of(text)).translate(_LOOKALIKES).lower().lstrip("'")


def _ambiguous(digits: str, quantity: Quantity) -> bool:
    return quantity.grouped and bool(_EITHER_WAY.fullmatch(digits))


def _evident_mark(digits: str) -> str:
    """The last separator is the decimal mark, unless it repeats."""
    separators = [each for each in digits if each in ".,"]
    if not separators:
        return ""
    last = separators[-1]
    return last if separators.count(last) == 1 else ".,".replace(last, "")


def _pointed(digits: str, quantity: Quantity, decimal: str | None) -> str:
    """The digits with a decimal point and no other separator."""
    mark = decimal if _ambiguous(digits, quantity) else _evident_mark(digits) or "."
    if mark is None:
        small, large = float(digits.replace(",", ".")), re.sub("[.,]", "", digits)
        remedy = "Say which mark starts the decimals, with --decimal comma or --decimal point."
        raise CellError(f"could mean {small:g} or {large}", remedy)
    whole, _, fraction = digits.partition(mark)
    if not re.fullmatch("[0-9]*", fraction) or not (
        re.fullmatch("[0-9]*", whole) or _GROUPS.fullmatch(whole)
    ):
        raise _not_a_number(quantity)
    return f"{re.sub('[^0-9]', '', whole)}.{fraction}"


def _unit_size(written: str, quantity: Quantity, default: float) -> float:
    unit = written.replace(" ", "").rstrip(".")
    if not unit:
        return default
    size = quantity.units.get(unit) or quantity.units.get(unit.lstrip("°"))
    if size is None:
        known = ", ".join(list(quantity.units)[:6])
        raise CellError(
            "is not a number in a unit of this column", f"Write it bare, or in {known}."
        )
    return size


def _not_a_number(quantity: Quantity) -> CellError:
    blank = {0.0: ", or leave it empty for 0", inf: ", or leave it empty for no limit", None: ""}
    return CellError("is not a number", f"Write one such as 12.5{blank.get(quantity.blank, '')}.")


def _in_range(value: float, quantity: Quantity) -> float:
    if isnan(value):
        raise _not_a_number(quantity)
    if not quantity.least <= value <= quantity.most:
        problem = "is negative" if value < 0 <= quantity.least else "is out of range"
        blank = ", or leave it empty for no limit" if quantity.blank == inf else ""
        span = f"from {quantity.least:,.10g} to {quantity.most:,.0f}"
        raise CellError(problem, f"Give a number {span}{blank}.")
    if quantity.whole and not value.is_integer():
        raise CellError("is not a whole number", "Count whole vehicles.")
    return value + 0.0  # which turns -0.0 into 0.0
