"""Reads the unit of distances from a matrix's corner, or from a title above the table."""

import re
from dataclasses import replace
from typing import TypeVar

from mmt.io.tables.cells.quantities import KM
from mmt.io.tables.cells.unit_words import MILE, OPEN, meaning, words_of
from mmt.io.tables.cells.units import UNNAMED, Unit, read_unit, unknown_words
from mmt.io.tables.columns.table import Table
from mmt.io.tables.files.grids import Grid, text_of
from mmt.io.tables.findings import CellError
from mmt.model.errors import Fault

T = TypeVar("T", bound=Table)

_DISTANCE = re.compile(r"distan[ctz]\w*|dist|odleglosc\w*|dystans|entfernung\w*|afstand\w*")
_TIME = re.compile(
    r"(travel|drive|driving)?times?|durations?|czasy?|\w*(zeit|zeiten|dauer|tijd|tijden)"
    r"|tiempos?|temps|tempos?|durees?|durata|duracion"
)
# Words that label a matrix's edges, and say nothing of what its cells hold.
_LABEL = re.compile(
    r"from|to|origins?|orig|destinations?|dest|source|start|end|od|do|z|skad|dokad|von|nach|de|a"
    r"|id|ids|code|name|sites?|locations?|places?|nodes?|depots?|city|matrix|macierz|table|road"
    r"|by|and|index|unnamed|0"
)
_EDGE_INITIALS = re.compile(r"(?<![^\W_])(?!m ?/ ?[sh]\b)[a-z] ?[-/\\] ?[a-z](?![^\W_])", re.I)
_FACTOR = re.compile(
    r"(?<![a-z0-9])[x×*/] ?(10+|0[.,]0*1)\b|\b10+ ?[x×](?! ?[0-9])|\btenths\b", re.I
)
_DATES = {"day", "days", "week", "month", "year"}
_LONGEST = 200
_REMEDY = (
    "A matrix holds distances, in km, m or miles, and its corner may name the unit. "
    "Give travel times in a list with the columns from, to, km and minutes."
)


def with_caption_unit(table: T, grid: Grid, top: int, corner: str | None = None) -> T:
    """Distances in the unit that a matrix's corner names, or else the nearest title above."""
    captions = [(top, corner)] if corner else []
    captions += [(i, " ".join(map(text_of, grid.rows[i])).strip()) for i in reversed(range(top))]
    for index, text in captions:
        try:
            unit = _unit(text[:_LONGEST], is_title=index != top, of_matrix=corner is not None)
        except CellError as error:
            fault = Fault(error.problem, error.remedy, grid.source, grid.numbers[index], value=text)
            table.findings.add(fault)
            break
        if _is_unclear(text[:_LONGEST], unit, is_title=index != top):
            table.warn(
                f"did not understand all of {text!r}, and took each 1 in the distances for "
                f"{unit.scale:g} km. If that is wrong, name the unit there: km, m or miles."
            )
        if unit.size:
            if unit.scale != 1:
                table.warn(f"multiplied the distances by {unit.scale:g} to give km, for {text!r}.")
            km = replace(table.fields["km"], unit=unit)
            return replace(table, fields={**table.fields, "km": km})
    return table


def _is_unclear(text: str, unit: Unit, is_title: bool) -> bool:
    """Whether a caption has a factor that was not applied, or a corner may name an unknown unit."""
    if _FACTOR.search(text) and unit.scale in (1, MILE):
        return True
    strange = [] if is_title or unit.size else unknown_words(_words(text), KM.measure)
    return not all(_LABEL.fullmatch(word) or _DISTANCE.fullmatch(word) for word in strange)


def _words(text: str) -> list[str]:
    """The words of a caption, without initials such as `O/D`, which is not a rate for each day."""
    return words_of(_EDGE_INITIALS.sub(" ", text))


def _unit(text: str, is_title: bool, of_matrix: bool) -> Unit:
    """A title above a list may speak of its other columns, so only lengths count there."""
    words = said = _words(text)
    if is_title:
        words = _units_in_prose(words, ("length", "time") if of_matrix else ("length",))
    units = [unit.dimension for word in words if (unit := meaning(word, "length"))]
    times = any(map(_TIME.fullmatch, said)) and not any(map(_DISTANCE.fullmatch, said))
    if of_matrix and "length" not in units and times:
        raise CellError("says that the matrix holds times, not distances", _REMEDY)
    try:
        return read_unit(words, KM.measure) if words else UNNAMED
    except CellError as error:
        raise CellError(error.problem, _REMEDY if of_matrix else error.remedy) from error


def _units_in_prose(words: list[str], dimensions: tuple[str, ...]) -> list[str]:
    """Leaves out the likes of `within 100 km`, `at 50 km/h`, `week 18` and initials."""
    kept = []
    for before, word, after in zip(["", *words], words, [*words[1:], ""], strict=False):
        unit = meaning(word, "length")
        marked = before in ("in", "w", OPEN) or len(word) > 2 or word in ("km", "mi")
        counted = before[:1].isdigit() or "/" in (before, after)
        if unit and unit.dimension in dimensions and marked and not counted and word not in _DATES:
            kept.append(word)
    return kept
