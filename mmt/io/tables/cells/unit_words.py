"""Loads the lexicon of units and currencies, and cuts a header or a cell into its words."""

import re
import tomllib
import unicodedata
from collections.abc import Iterable, Mapping
from pathlib import Path
from typing import NamedTuple

LEXICON = tomllib.loads(Path(__file__).with_name("lexicon.toml").read_text("utf-8"))
PER, OPEN, CLOSE = "/", "(", ")"


class Word(NamedTuple):
    dimension: str
    size: float  # in kg, km, minutes, m³, ldm or whole money. NaN if it has no one size


def _words(sizes: Mapping[str, list[tuple[float, str]]], dimension: str) -> dict[str, Word]:
    return {
        name: Word(dimension, size) for size, names in sizes[dimension] for name in names.split()
    }


def _currencies() -> dict[str, set[str]]:
    codes: dict[str, set[str]] = {}
    for code, names in LEXICON["currencies"].items():
        for name in (code, *names.split()):
            codes.setdefault(name, set()).add(code)
    return codes


CURRENCIES = _currencies()
"""Each code, sign or name, and the codes that it may stand for."""

FURTHER_CURRENCIES = frozenset(LEXICON["words"]["further_currencies"].split())
"""A header in one of these yields to one in a currency such as EUR, as it did in release 0.1."""

_MONEY = Word("money", 1)
UNITS = {
    word: unit
    for dimension in LEXICON["units"]
    for word, unit in _words(LEXICON["units"], dimension).items()
} | dict.fromkeys(CURRENCIES, _MONEY)
MILE = UNITS["mile"].size

_IN_COLUMNS_OF = {
    dimension: _words(LEXICON["units_in_columns_of"], dimension)
    for dimension in LEXICON["units_in_columns_of"]
}
_IN_COLUMNS_OF["money"] |= dict.fromkeys(FURTHER_CURRENCIES, _MONEY)

MULTIPLES = {
    **dict.fromkeys(("k", "thousand", "thousands", "tys", "tsd"), 1e3),
    **dict.fromkeys(("million", "millions", "mln", "mio"), 1e6),
    **dict.fromkeys(("hundred", "hundreds"), 1e2),
}
_PLAIN = (
    "in w of x optional required gross net brutto netto total max avg average decimal local "
    "after from since past midnight excl incl ex vat wgs approx approximate approximately "
    "est estimate estimated actual"
)
FILLER_WORDS = frozenset(_PLAIN.split())
"""Words that may stand beside a unit, and change nothing."""

_WHOLES = "day trip route shipment load vehicle truck order stop visit delivery shift"
PER_NOUNS = frozenset(_WHOLES.split())
"""What a plain amount may be said to be `per`, as in `km per day`."""

_HEADS = "weight|wt|wgt|payload|capacity|dist|distance|time|duration|speed|cost|rate|price|max"
_TAILS = "kgs?|lbs?|tons?|tonnes?|km|miles?|met[er]{2}s|mins?|minutes|hours?|hrs|secs?|seconds|mph"
_REWRITES = [
    (re.compile(pattern), replacement)
    for pattern, replacement in (
        (r"\bh?h ?: ?mm(:ss)?\b|\(24 ?h\)|\b(last|first)[ -]mile\b|(?<=[a-z])'s\b", " "),
        (r"\bmm?:ss\b|\bmin:sec\b", " mmss "),
        (r"\b(pallet|hour|minute|second|day|mile|metre|meter|tonne|ton|kg|lb)\(s\)", r"\1"),
        (rf"({_HEADS})(per)?({_TAILS})\b", r"\1 \2 \3"),
        (r"\b(?:kmh|kph|kmph)\b", "km/h"),
        (r"\bmph\b", "mi/h"),
        (r"\b(?:knots?|kn)\b", "nmi/h"),
        (r"\btkm\b", "t km"),
        (r"co2[ -]?eq?\b", "co2"),
        (r"^(k?g|t) ?co2\b", r"co2 \1"),
        (r"\b(k?g|t) ?co2\b", r"\1"),
        (r"\bco2(k?g)\b", r"co2 \1"),
        (r"\bg( t | ?)km\b", r"g/\1km"),
        (r"\bk(eur|usd|pln|gbp)\b", r"k \1"),
        (r"(?<=[0-9])[ ,.'](?=000\b)", ""),
        (r"(?<![0-9.,])'?000'?s?\b|\b1000s\b|(?<=\()1000(?=\))|(?<![a-z])x ?1000\b", " thousand "),
        (r"\b(?:per|za|na|pro|je)\b", "/"),
    )
]
_CAMEL = re.compile(r"(?<=[a-z]{2})(?=[A-Z])")
_WORD = re.compile(r"(?:[cd]?m|ft|in|yd)3\b|[^\W\d_]+|[0-9]+(?:[.,][0-9]+)?|[$€£¥₹°%/()]")
_SIGNS = str.maketrans(
    dict.fromkeys("‐‑‒–—−÷", "-")
    | {"ł": "l", "_": " ", "¢": " cents ", "×": "x", "[": "(", "]": ")"}
    | {"≤": "<=", "≥": ">=", "’": "'", "⁄": "/"}
)
_PHRASES = re.compile(
    "|".join(rf"\b(?P<{word}>{phrase})\b" for word, phrase in LEXICON["phrases"].items())
)


def any_of(words: Iterable[str]) -> str:
    """A pattern for any one of these words or signs, which does not stop inside a longer word."""
    longest_first = sorted(words, key=lambda word: (-len(word), word))
    return rf"(?:{'|'.join(map(re.escape, longest_first))})(?!(?<=[a-z])[a-z])"


def plain_text(text: str) -> str:
    """Lower case, with no accents, with plain signs, and with one word for each unit."""
    text = unicodedata.normalize("NFKD", text.casefold()).translate(_SIGNS)
    text = " ".join("".join(each for each in text if not unicodedata.combining(each)).split())
    return _PHRASES.sub(lambda found: found.lastgroup or "", text)


def words_of(text: str) -> list[str]:
    """Lower-case words, numbers, signs and brackets. `per` becomes a slash."""
    text = plain_text(_CAMEL.sub(" ", text))
    for pattern, replacement in _REWRITES:
        text = pattern.sub(replacement, text)
    return _WORD.findall(text)


def meaning(word: str, dimension: str) -> Word | None:
    """The unit that a word names, in a column of this dimension."""
    return _IN_COLUMNS_OF.get(dimension, {}).get(word) or UNITS.get(word)
