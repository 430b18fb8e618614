"""Tells a grid from a tidy table of tariffs."""

from collections.abc import Mapping
from dataclasses import replace

from mmt.io.tables.cards.frame import is_amount
from mmt.io.tables.cards.labels import read_label
from mmt.io.tables.columns.column import name_key
from mmt.io.tables.columns.headers import SEARCHED_ROWS, Headers
from mmt.io.tables.columns.schema import CHARGES
from mmt.io.tables.files.grids import Grid, shown_text, text_of

_SAMPLE = 50


def is_grid(grid: Grid, headers: Headers, needs_type: bool) -> bool:
    """`needs_type` is for the tariffs table, whose tidy rows each name their type."""
    top = headers.row_in(grid)
    titles = list(map(shown_text, grid.rows[top]))
    found = headers.candidates(titles)
    labels = list(map(read_label, titles))
    plain = {place for place, label in enumerate(labels) if label.is_plain_band}
    plain -= {found[name][0][1] for name in CHARGES if name in headers.asked and name in found}
    known = {places[0][1]: name for name, places in found.items() if places[0][1] not in plain}
    charged = not set(known.values()).isdisjoint(CHARGES)
    if len(plain) > 1:
        return True
    if needs_type and "type" in found and charged:
        return False
    if plain or sum(label.understood and bool(label.bands) for label in labels) > 1:
        return True
    unknown = [place for place, title in enumerate(titles) if title and place not in known]
    sample = [row for row in grid.rows[top + 1 : top + _SAMPLE] if len(row) > 1]
    # A weight may have its unit in a tidy table, but it is neither a range nor `up to`.
    bands = (
        band
        for row in sample
        for place, cell in enumerate(row)
        if known.get(place) not in ("type", "from", "to", "from_zone", "to_zone", "to_country")
        if isinstance(cell, str) and (label := read_label(cell)).is_plain_band
        for band in label.bands
        if band.sign or band.last or place not in known
    )
    if any(bands):
        return True
    if needs_type and "type" in found:
        return False
    figures = any(is_amount(row[p]) for row in sample for p in unknown if p < len(row))
    tidy = charged and len(known) > len(unknown) and not (figures and not needs_type)
    return not (tidy or (charged and len(titles) == 1))


def has_bands(grid: Grid) -> bool:
    """Whether it is plainly meant as a rate card, whatever is wrong with it."""
    cells = (shown_text(cell) for row in grid.rows[:SEARCHED_ROWS] for cell in row[:_SAMPLE])
    labels = (label for label in map(read_label, cells) if label.is_plain_band)
    return any(band.sign or band.last for label in labels for band in label.bands)


def with_asked_headers(grid: Grid, asked: Mapping[str, str]) -> Grid:
    """The grid with mmt's names in place of the headers that `--column` maps to them."""
    names = {name_key(header): name for name, header in asked.items()}
    if not names:
        return grid
    head = [[names.get(name_key(text_of(c)), c) for c in row] for row in grid.rows[:SEARCHED_ROWS]]
    return replace(grid, rows=[*head, *grid.rows[SEARCHED_ROWS:]])
