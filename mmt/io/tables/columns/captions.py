"""Reads the unit of distances from a matrix's corner, or from a title above the table."""

from dataclasses import replace
from typing import TypeVar

from mmt.io.tables.cells.quantities import KM
from mmt.io.tables.cells.unit_words import OPEN, meaning, words_of
from mmt.io.tables.cells.units import UNNAMED, Unit, read_unit
from mmt.io.tables.columns.table import Table
from mmt.io.tables.files.grids import Grid, text_of
from mmt.io.tables.findings import CellError
from mmt.model.errors import Fault

T = TypeVar("T", bound=Table)

_DISTANCE = {"distance", "distances", "odleglosc", "odleglosci", "dystans"}
_TIME = {"time", "times", "duration", "durations", "czas", "czasy"}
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
        if unit.size:
            if unit.scale != 1:
                table.warn(f"multiplied the distances by {unit.scale:g} to give km, for {text!r}.")
            km = replace(table.fields["km"], unit=unit)
            return replace(table, fields={**table.fields, "km": km})
    return table


def _unit(text: str, is_title: bool, of_matrix: bool) -> Unit:
    """A title above a list may speak of its other columns, so only lengths count there."""
    words = words_of(text)
    if is_title:
        words = _units_in_prose(words, ("length", "time") if of_matrix else ("length",))
    units = [unit.dimension for word in words if (unit := meaning(word, "length"))]
    said = set(words_of(text))
    if of_matrix and "length" not in units and said & _TIME and not said & _DISTANCE:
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
