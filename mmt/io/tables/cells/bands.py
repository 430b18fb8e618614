"""Reads a band of weight, pallets or distance: `0-50 kg`, `bis 1.000 kg`, `3+ pallets`."""

import re
from collections.abc import Iterable
from typing import NamedTuple

from mmt.io.tables.cells.digits import GROUPED_NUMBER, number_from
from mmt.io.tables.cells.unit_words import LEXICON, UNITS, any_of
from mmt.io.tables.findings import CellError

KG, PALLETS, KM = "kg", "pallets", "km"
DIMENSIONS = (KG, PALLETS, KM)
_DIMENSION_OF = {"mass": KG, "pallets": PALLETS, "length": KM}


class Size(NamedTuple):
    dimension: str
    size: float  # in kg, pallets or km


class Band(NamedTuple):
    """The numbers stay text, since the unit decides what `1.500` means."""

    sign: str  # a key of the lexicon's `bands.before`, or empty
    first: str
    last: str = ""  # of a range
    first_unit: Size | None = None
    unit: Size | None = None


class Span(NamedTuple):
    """A band in kg, pallets or km, as printed."""

    low: float | None = None
    high: float | None = None
    sign: str = ""
    step: float = 1.0  # how far above the band before it a band may start, and leave no gap


# A band in metres or feet is one of load space, and not of distance.
SIZES = {
    word: Size(_DIMENSION_OF[dimension], size)
    for word, (dimension, size) in UNITS.items()
    if dimension in _DIMENSION_OF and size > 0 and (dimension != "length" or size >= 1)
}
NOUNS = {word: name for name, words in LEXICON["nouns"].items() for word in words.split()}
_DOUBTFUL = frozenset(LEXICON["words"]["doubtful_units"].split())
_WORDS = LEXICON["bands"]
_SIGNS = {word: sign for sign, words in _WORDS["before"].items() for word in words}

# Patterns for text that `plain_text` has folded.
UNIT, SIGN = any_of(SIZES), any_of(_SIGNS)
BETWEEN, AND_MORE = any_of(_WORDS["between"]), any_of(_WORDS["and_more"])
BAND = re.compile(
    rf"(?:(?P<sign>{SIGN})[-.]?)? ?(?P<first>{GROUPED_NUMBER}) ?(?P<first_unit>{UNIT})?"
    rf"(?: ?(?:{BETWEEN}-?|(?=<)) ?(?P<strict><(?!=))?(?:<=)? ?(?P<last>{GROUPED_NUMBER}) ?"
    rf"(?P<unit>{UNIT})?)?\.? ?(?P<more>{AND_MORE})? ?(?P<less>{any_of(_WORDS['or_less'])})? ?"
    rf"(?P<late_unit>{UNIT})?"
)


def sizes_named(words: Iterable[str]) -> dict[str, Size]:
    """The units among words that have no figure. `G` alone may be a zone, and `MT` a country."""
    words = list(words)
    has_noun = any(word in NOUNS for word in words)
    return {w: SIZES[w] for w in words if w in SIZES and (has_noun or w not in _DOUBTFUL)}


def bands_of(found: re.Match[str], named: Size | None) -> list[Band]:
    """What a match of `BAND` says. `named` is the unit that the text round it gives."""
    sign = _SIGNS.get(found["sign"], "")
    if found["more"]:
        sign = "from"
    elif found["less"]:
        sign = "up to"
    first_unit, unit = SIZES.get(found["first_unit"]), SIZES.get(found["unit"])
    if first_unit and unit and first_unit.dimension != unit.dimension:  # `1 pallet up to 500 kg`
        return [
            Band(sign, found["first"], unit=first_unit),
            Band("up to", found["last"], unit=unit),
        ]
    if found["strict"]:
        sign = "under"
    unit = unit or SIZES.get(found["late_unit"]) or first_unit or named
    return [Band(sign, found["first"], found["last"] or "", first_unit, unit)]


def limit_in(digits: str, unit: Size, decimal: str | None = None) -> float:
    """A band's limit in kg, pallets or km. `decimal` is the mark that the bands beside it show.

    With none, `1,500` is 1,500 kg or a tonne and a half, since no other reading makes a band.
    """
    if unit.size >= 900:
        decimal = "," if "," in digits else "."
    elif decimal is None:
        decimal = "." if "," in digits else ","
    number = number_from(digits, decimal)
    if number is None:
        raise CellError("is not a number", "Write one such as 12.5.")
    return float(number) * unit.size


def span_of(band: Band, unit: Size, sign: str = "", decimal: str | None = None) -> Span:
    """`unit` and `sign` are the caption's, for a band that has none of its own."""
    unit, sign = band.unit or unit, band.sign or sign
    first_unit = band.first_unit or unit
    first = limit_in(band.first, first_unit, decimal)
    decimals = re.search(r"[.,]([0-9]+)$", band.first)
    step = first_unit.size / 10 ** len(decimals[1]) if decimals else min(first_unit.size, 2.0)
    step = max(step, 1.0) if unit.dimension != PALLETS else 1.0
    if not band.last:
        low, high = (first, None) if sign in ("from", "over") else (None, first)
        return Span(low, high, sign, step)
    last = limit_in(band.last, unit, decimal)
    if first > last and decimals and len(decimals[1]) == 3:  # as in `50,001-100`
        first /= 1000
    if first > last:
        raise CellError("is a band that runs backwards", "Put its lower limit first.")
    return Span(first, last, sign, step)
