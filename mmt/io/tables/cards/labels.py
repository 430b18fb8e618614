"""Reads the label of a grid's row or column: its bands, and what its prices are for."""

import re
from functools import lru_cache
from typing import NamedTuple

from mmt.io.tables.cells.bands import (
    BAND,
    KM,
    NOUNS,
    PALLETS,
    SIZES,
    UNIT,
    Band,
    Size,
    bands_of,
    limit_in,
    sizes_named,
)
from mmt.io.tables.cells.digits import GROUPED_NUMBER
from mmt.io.tables.cells.unit_words import CURRENCIES, LEXICON, UNITS, Word, any_of, plain_text


class Basis(NamedTuple):
    """What a price is charged for."""

    column: str  # of the tariffs table. Empty if mmt cannot charge so.
    scale: float = 1.0
    text: str = "a load"


class Label(NamedTuple):
    bands: tuple[Band, ...] = ()
    basis: Basis | None = None
    part: str = ""  # `min` for the least charge, and `base` for one that is added to every band
    understood: bool = True  # whether that is all that it says

    @property
    def is_plain_band(self) -> bool:
        """Whether it has a band that could not be a zone or a price."""
        return self.understood and any(band.sign or band.unit for band in self.bands)


FLAT = Basis("price")
CENTS = frozenset(word for word, unit in UNITS.items() if unit == Word("money", 0.01))
_FILLER = (
    "price prices rate rates charge cost costs tariff freight cena ceny stawka stawki preis preise "
    "fracht net netto excl incl vat in w band bands break breaks chargeable billed gross brutto"
)
FILLER = frozenset(word for word in (*CURRENCIES, *CENTS) if len(word) > 1).union(_FILLER.split())

# What a carrier may charge by, and a tariff cannot. Short words such as `ML` may be postcodes.
_VOLUMES = [word for word, unit in UNITS.items() if unit.dimension == "volume" and len(word) > 2]
OTHER_UNIT = any_of(["m3", *_VOLUMES, *LEXICON["words"]["other_measures"].split()])
_HOUR = any_of(word for word, unit in UNITS.items() if unit == Word("time", 60))
_LOADS = r"shipment|consignment|load|delivery|sendung|przesylke|przesylka"
_BASIS = re.compile(
    r"(?:/|\b(?:per|je|pro|za)(?![a-z])) ?(?:(?:started|angef\w*\.?|kazde|rozpoczete|each) )*"
    rf"(?:(?P<number>{GROUPED_NUMBER}) ?)?(?P<unit>{UNIT}|{OTHER_UNIT}|{_HOUR}|(?:{_LOADS})\b)"
)
_FLAT = re.compile(r"\b(flat|lump sum|pauschal\w*|ryczalt)\b")
_IN_CENTS = re.compile(rf"\b{any_of(CENTS)} ?\(?(/|per|je|pro|za)|\bin (cents?|pence)\b")
_MINIMUM = re.compile(r"min|m|mini\w+|mindest\w*")
_BASE = re.compile(r"base|basic|grundpreis|grundbetrag|bazowa|podstawowa")
_MARK = re.compile(r"\*+|[†‡]+|(?<![mM])[¹²³⁴⁵]")
_EACH = re.compile(r"\(?\b(each|ea)\b\.?\)?[ *]*$")
# A lone letter beside a figure is no word: `M1` is a postcode, and `1 m` is no minimum.
_WORD = re.compile(r"[a-z]{2,}|(?<![0-9])(?<![0-9] )[a-z](?![0-9])")
_REWRITES = (
    (r"\b(half|halbe|pol|1/2) ?(?=pal)", "0.5 "),
    (r"\b(quarter|viertel|1/4) ?(?=pal)", "0.25 "),
    (r"\b(full|one|single) (?=pallet)", "1 "),
    (r"^n$", "+0"),  # air freight's normal rate
    (r"(?<=[a-z0-9])-(?=[a-z])", " "),  # as in `up-to-100-kg`
    (r"^(de|da|van) (?=[0-9][0-9., ]*(kg )?(a|tot) )", ""),  # Without a range, DE is a country.
)


def folded(text: str) -> str:
    """The start of the text, as plain text, with a star for each mark of a footnote."""
    return plain_text(_MARK.sub("*", text[:200]))


def is_unit(text: str) -> bool:
    """Whether a cell holds a unit of bands and nothing else, as `[kg]` does."""
    return bool(sizes_named([folded(text).strip("()")]))


def marks_in(text: str) -> set[str]:
    """The signs that point to a footnote."""
    return set(_MARK.findall(text))


def bases_in(text: str, prose: bool = False) -> tuple[list[Basis], str]:
    """What folded text says that prices are for, and the rest of it.

    In `prose`, `250 kg per pallet` and `tail lift 5 per pallet` say nothing of the grid's prices.
    """
    cents = 0.01 if _IN_CENTS.search(text) else 1.0
    found = [FLAT] if _FLAT.search(text) else []

    def note(match: re.Match[str]) -> str:
        before = text[: match.start()]
        if prose and re.search(r"(?<![0-9])[0-9]{1,3}([.,][0-9]+)? ?[a-z€$£%]{0,3} ?$", before):
            return match[0]
        if re.search(r"\b(kg|km|t|zones?|postcodes?|plz|strefa|weight|pallets?) ?$", before) and (
            match[0][0] == "/" or prose
        ):
            return match[0]  # as in a corner that says `zone / kg`
        found.append(_basis(match["number"], match["unit"], cents))
        return " "

    rest = _FLAT.sub(" ", _BASIS.sub(note, text))
    return list(dict.fromkeys(found)), rest


def _basis(number: str | None, word: str, cents: float) -> Basis:
    if re.fullmatch(_LOADS, word):
        return FLAT
    unit, text = SIZES.get(word), f"{number} {word}" if number else word
    amount = limit_in(number or "1", unit) if unit else 0.0
    if not unit or unit.dimension == KM or not amount:
        return Basis("", 1.0, text)
    if unit.dimension == PALLETS:
        return Basis(
            "per_pallet", cents / amount, f"{amount:g} pallets" if amount != 1 else "pallet"
        )
    if amount == 1:
        return Basis("per_kg", cents, "kg")
    return Basis("per_tonne", cents * 1000 / amount, "tonne" if amount == 1000 else text)


@lru_cache(maxsize=20_000)
def read_label(text: str) -> Label:
    text = folded(text)
    for pattern, replacement in _REWRITES:
        text = re.sub(pattern, replacement, text)
    if re.fullmatch(r"[0-9]+(\.[0-9]+)?e\+?0?[0-9]", text):
        text = f"{float(text):.4f}"
    if any(SIZES[word].dimension == PALLETS for word in re.findall(UNIT, text)):
        text = _EACH.sub(" per pallet", text)
    bases, text = bases_in(text)
    text = re.sub(r"[()\[\]€$£*:]|,(?![0-9])", " ", text)
    words = _WORD.findall(text)
    part = "min" if any(map(_MINIMUM.fullmatch, words)) else ""
    part = "base" if any(map(_BASE.fullmatch, words)) else part
    named = next((Size(NOUNS[word], 1.0) for word in words if word in NOUNS), None)

    def kept(word: re.Match[str]) -> str:
        idle = word[0] in FILLER or word[0] in NOUNS
        return "" if idle or _MINIMUM.fullmatch(word[0]) or _BASE.fullmatch(word[0]) else word[0]

    text = " ".join(_WORD.sub(kept, text).split())
    if leading := re.match(rf"({UNIT}) (?=.*[0-9])", text):  # as in `kg 0-50`
        named, text = SIZES[leading[1]], text[leading.end() :]
    bands = [band for found in BAND.finditer(text) for band in bands_of(found, named)]
    understood = not BAND.sub("", text).strip(" ./") and len(bases) < 2
    kinds = {band.unit and band.unit.dimension for band in bands}
    understood &= len(bands) < 2 or (len(kinds) == len(bands) and None not in kinds)
    understood &= not (part and named and not bands)  # `Min weight` is no least charge.
    return Label(tuple(bands), bases[0] if bases else None, part, understood)
