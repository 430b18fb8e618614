"""Notices a card whose zones are explained by a separate list of postcodes."""

from collections.abc import Callable, Iterator, Sequence

from mmt.io.tables.cards import captions as c
from mmt.io.tables.cards.axes import Line
from mmt.io.tables.cards.captions import read_caption
from mmt.io.tables.cells.zone_text import RESTATE_ZONES
from mmt.io.tables.files.grids import Grid, text_of
from mmt.model.errors import Fault, InputError

_SEARCHED_ROWS, _SEARCHED_PLACES = 500, 100


def refuse_zone_list(grid: Grid) -> None:
    """Beside the grid, its rows would pass for the labels of the prices next to them."""
    rows = [list(map(text_of, row[:_SEARCHED_PLACES])) for row in grid.rows[:_SEARCHED_ROWS]]
    zones = [(at, p) for at, row in enumerate(rows) for p, t in enumerate(row) if _is(t, c.ZONE)]
    for at, place in zones:
        used = {p for row in rows[at : at + 3] for p, text in enumerate(row) if text}
        first, end = place, place + 1
        while first - 1 in used:
            first -= 1
        while end in used:
            end += 1
        titles = [text for text in rows[at][first:end] if text]
        listing = any(_is(text, c.POSTCODE) for text in titles) and len(titles) == end - first
        elsewhere = any(row < at or not first <= p < end for row, p in zones)
        if listing and elsewhere and all(read_caption(text).understood for text in titles):
            problem = f"has a separate list of zones, under {' and '.join(map(repr, titles))}"
            remedy = f"Move it off this sheet. {RESTATE_ZONES}"
            raise InputError(Fault(problem, remedy, grid.source, grid.numbers[at]))


def _is(text: str, kind: str) -> bool:
    return text[:1].isalpha() and [role.kind for role in read_caption(text).roles] == [kind]


def numbered_zones(lines: Sequence[Line], knows_zone: Callable[[str], bool]) -> Iterator[str]:
    """The zones 1, 2 and 3 would otherwise match the postcodes that start so, unremarked."""
    if any(line.kind == c.POSTCODE or (line.role and line.role.is_country) for line in lines):
        return
    for line in (line for line in lines if line.kind == c.ZONE):
        zones = set(line.texts) - {""}
        counted = len(zones) > 1 and zones == {str(n + 1) for n in range(len(zones))}
        if counted and not any(map(knows_zone, zones)):
            yield (
                f"no site has any of the zones 1 to {len(zones)}, so they are matched with the "
                f"start of the postcodes. {RESTATE_ZONES}"
            )
