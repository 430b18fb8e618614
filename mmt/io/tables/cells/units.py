"""Works out the unit that a header or a cell names, and converts it or refuses it."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from math import isclose, isnan, log10, prod

from mmt.io.tables.cells.unit_words import (
    CLOSE,
    FILLER_WORDS,
    MULTIPLES,
    OPEN,
    PER,
    PER_NOUNS,
    UNITS,
    meaning,
)
from mmt.io.tables.findings import CellError

# Other dimensions that a column accepts unconverted. Load space may be a volume or a count.
_OTHER_DIMENSIONS = {
    "pallets": ("volume", "pieces"),
    "latitude": ("angle",),
    "longitude": ("angle",),
}
_DESCRIPTIVE_WORDS = {"day", "days", "week", "month", "year"} | {
    word for word, unit in UNITS.items() if unit.dimension == "pallets"
}
_TONS_REMEDY = (
    "Write tonnes (1,000 kg), short tons (2,000 lb) or long tons (2,240 lb) in its place."
)


@dataclass(frozen=True)
class Measure:
    """The unit that a column is kept in, such as money for each 1,000 kg."""

    name: str
    accepted: str  # some of the units that are converted, for messages
    dimension: str
    size: float = 1.0
    per: tuple[str, ...] = ()
    per_size: float = 1.0


@dataclass(frozen=True)
class Unit:
    """A unit as a multiple of the column's own. A part that was not named is None."""

    size: float | None = None
    per: float | None = None
    volume: float | None = None  # in m³, where space is given as a volume

    @property
    def scale(self) -> float:
        return (self.size or 1.0) / (self.per or 1.0)

    def within(self, header: "Unit") -> "Unit":
        """A cell's unit, completed by its header's: `$0.70` under `Rate per kg`."""
        return Unit(self.size or header.size, self.per or header.per)


UNNAMED = Unit()


class UnclearUnitError(CellError):
    """The unit is of the right kind, but has no one size."""


@dataclass(frozen=True)
class _Term:
    """A word that bears on the unit. One that names no unit has no dimension."""

    word: str
    dimension: str
    size: float
    number: float | None  # the one just before it, as in `100 kg`
    in_denominator: bool  # after `per` or a slash
    bracketed: bool


def read_unit(words: Sequence[str], measure: Measure, strict: bool = False) -> Unit:
    """The unit that the words name. Raises CellError if the column cannot be read in it.

    Words that name no unit are passed over. Unless `strict`, so are units that only describe the
    column, as in `Cost of a 24 t truck`.
    """
    terms = list(_terms(words, measure, strict))
    kinds = (measure.dimension, *_OTHER_DIMENSIONS.get(measure.dimension, ()))
    numerators = [t for t in terms if t.dimension in kinds and not t.in_denominator]
    denominators = [
        t
        for t in terms
        if t.dimension in measure.per and (t.in_denominator or t.number is None)
        if t not in numerators
    ]
    for term in terms:
        named = bool(denominators if measure.per else numerators and measure.dimension != "money")
        if term not in numerators + denominators and _contradicts_column(
            term, measure, named, strict
        ):
            raise _wrong_unit_error(
                f"per {term.word}" if term.in_denominator else term.word, measure
            )
    if denominators and {term.dimension for term in denominators} != set(measure.per):
        raise _wrong_unit_error(f"per {denominators[0].word}", measure)
    if measure.dimension == "pallets":
        volumes = [term.size for term in numerators if term.dimension == "volume"]
        return Unit(_multiple(terms), volume=volumes[-1] if volumes else None)
    size = _size(numerators, measure) / measure.size if numerators else None
    if multiple := _multiple(terms):
        size = multiple * (size or 1.0)
    sizes = (
        _size([t for t in denominators if t.dimension == each], measure) for each in measure.per
    )
    return Unit(size, prod(sizes) / measure.per_size if denominators else None)


def unknown_words(words: Sequence[str], measure: Measure) -> list[str]:
    """The words that are no part of any unit."""
    return [
        word
        for before, word in zip(["", *words], words, strict=False)
        if not (
            word in (PER, OPEN, CLOSE, *MULTIPLES)
            or word in FILLER_WORDS
            or (word in PER_NOUNS and before == PER)
            or (meaning(word, measure.dimension) and not _is_minimum(word, before, measure))
        )
        and not (word[0].isdigit() and _counts_a_unit(words, word, measure))
    ]


def _counts_a_unit(words: Sequence[str], number: str, measure: Measure) -> bool:
    following = words[words.index(number) + 1 :]
    return bool(following and meaning(following[0], measure.dimension))


def _is_minimum(word: str, before: str, measure: Measure) -> bool:
    return word == "min" and before != PER and measure.dimension in ("money", "mass", "pallets")


def _terms(words: Sequence[str], measure: Measure, strict: bool) -> Iterator[_Term]:
    in_denominator = bracketed = False
    for before, word, after in zip(["", *words], words, [*words[1:], ""], strict=False):
        if word in (OPEN, CLOSE):
            bracketed, in_denominator = word == OPEN, before == PER
        elif word == PER:
            in_denominator = True
        elif word in MULTIPLES:
            if len(word) > 1 or strict or bracketed or meaning(after, measure.dimension):
                if in_denominator:
                    raise _wrong_unit_error(f"per {word}", measure)
                yield _Term(word, "multiple", MULTIPLES[word], None, in_denominator, bracketed)
        elif not word[0].isdigit():
            number = float(before.replace(",", ".")) if before[:1].isdigit() else None
            unit = None if _is_minimum(word, before, measure) else meaning(word, measure.dimension)
            placed = strict or in_denominator or bracketed or after == PER or before == "in"
            if unit and (placed or _stands_alone(word, after)):
                yield _Term(word, *unit, number, in_denominator, bracketed)
            else:
                if in_denominator and (before == PER or number):
                    yield _Term(word, "", 1.0, number, in_denominator, bracketed)
                in_denominator = False


def _stands_alone(word: str, after: str) -> bool:
    """A lone letter is a unit only at the end of a header, and `Rate C` is not in cents."""
    if word in ("c", "p", "d", "q"):
        return False
    return not after or not word.isalpha() or (len(word) > 1 and word not in ("st", "dt", "gr"))


def _contradicts_column(term: _Term, measure: Measure, named: bool, strict: bool) -> bool:
    """Whether a term shows that the column holds something else. `named`: its unit is there too."""
    if term.dimension == "multiple":
        return False
    if term.in_denominator and (term.word in PER_NOUNS or not term.dimension):
        return bool(measure.per) and not named
    if term.in_denominator or strict:
        return True
    if term.number is not None:
        return term.dimension in measure.per and not named
    return term.bracketed or not (named or len(term.word) == 1 or term.word in _DESCRIPTIVE_WORDS)


def _multiple(terms: Sequence[_Term]) -> float | None:
    multiples = [term.size for term in terms if term.dimension == "multiple"]
    return prod(multiples) if multiples else None


def _size(terms: Sequence[_Term], measure: Measure) -> float:
    """The size that terms of one dimension agree on. The most explicit ones decide."""
    terms = [term for term in terms if term.bracketed] or terms
    terms = [term for term in terms if term.in_denominator] or terms
    terms = [term for term in terms if term.word not in _DESCRIPTIVE_WORDS] or terms
    for term in terms:
        if isnan(term.size) or (term.in_denominator and term.size == 24 * 60) or term.number == 0:
            tons = term.word in ("ton", "tons", "tn", "tonnage")
            problem = f"is in {term.word!r}, which has no one size that mmt can convert"
            raise UnclearUnitError(problem, _TONS_REMEDY if tons else _remedy(measure))
    sizes = [term.size * _factor(term) for term in terms]
    if terms[0].dimension in ("money", "latitude", "longitude", "angle"):
        sizes = [size for size in sizes if size != 1] or sizes  # as in `euro cents` or `° W`
    if not all(isclose(size, sizes[0]) for size in sizes):
        problem = f"names two units, {terms[0].word!r} and {terms[-1].word!r}"
        raise CellError(problem, "Name only the one that the figures are in.")
    return sizes[0]


def _factor(term: _Term) -> float:
    """`per 50 kg` and `(100 kg)` are units. The number in `Weight 2024 kg` is no part of one."""
    number = term.number or 1.0
    return number if term.in_denominator or log10(number).is_integer() else 1.0


def _wrong_unit_error(written: str, measure: Measure) -> CellError:
    return CellError(f"says {written!r}, but this column holds {measure.name}", _remedy(measure))


def _remedy(measure: Measure) -> str:
    return f"Write it bare, or in {measure.accepted}."
