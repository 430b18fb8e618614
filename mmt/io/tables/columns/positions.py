"""Parts a position that is written in one cell, as maps copy it, into lat and lon."""

import re
from dataclasses import replace

from mmt.io.tables.columns.column import name_key
from mmt.io.tables.columns.headers import SEARCHED_ROWS, Headers
from mmt.io.tables.files.grids import Cell, Grid, text_of
from mmt.io.tables.findings import Findings

_LON_FIRST = re.compile(r"(lon|long|lng|longitude)(lat|latitude)")
_HEADER = re.compile(
    r"(gps|geo)?(coordinates?|coords?|position|location|koordinaten|wspolrzedne)|gps|geometry|wkt|"
    rf"(lat|latitude)(lon|long|lng|longitude)|{_LON_FIRST.pattern}"
)
_WITH_POINT = r"[-+−]?[0-9]{1,3}\.[0-9]+°?(?: ?[NSEW])?"
_WITH_ANY_MARK = r"[-+−]?[0-9]{1,3}(?:[.,][0-9]+)?°?(?: ?[NSEW])?"
_PAIRS = [
    re.compile(rf"(point ?)?[(\[]?({degrees})(?:{between})({degrees})[)\]]?", re.I)
    for degrees, between in ((_WITH_POINT, " ?[,;/] ?| +"), (_WITH_ANY_MARK, " ?; ?|, +| +"))
]


def with_parted_positions(grid: Grid, headers: Headers, findings: Findings) -> Grid:
    """The grid with two columns in place of one, unless it has other coordinates.

    `--column` may name any header for both lat and lon. `headers` then no longer asks for it.
    """
    if "lat" not in headers.columns or (spot := _header(grid, headers)) is None:
        return grid
    top, place = spot
    title = text_of(grid.rows[top][place])
    lon_first = bool(_LON_FIRST.fullmatch(name_key(title)))
    cells = [row[place] if place < len(row) else "" for row in grid.rows[top + 1 :]]
    pairs = [_pair(text_of(cell), lon_first) for cell in cells]
    if 2 * sum(map(bool, pairs)) <= sum(bool(text_of(cell)) for cell in cells):
        return grid
    rows = [*grid.rows[:top], (*grid.rows[top][:place], "lat", "lon", *grid.rows[top][place + 1 :])]
    for row, cell, pair in zip(grid.rows[top + 1 :], cells, pairs, strict=True):
        if row == grid.rows[top]:
            rows.append(rows[top])
        elif place < len(row):  # A cell that is no pair goes under lat, and is a fault there.
            rows.append((*row[:place], *(pair or (cell, "")), *row[place + 1 :]))
        else:
            rows.append(row)
    headers.asked = {name: h for name, h in headers.asked.items() if name not in ("lat", "lon")}
    lat, lon = next(filter(None, pairs))
    findings.warn(
        f"{grid.source}: read the column {title!r} as positions. The first has lat {lat} and lon "
        f"{lon}. If that is the wrong way round, head it 'lat, lon' or 'lon, lat'."
    )
    return replace(grid, rows=rows)


def _header(grid: Grid, headers: Headers) -> tuple[int, int] | None:
    """The row and the place of the header over positions."""
    asked = headers.asked.get("lat")
    if asked != headers.asked.get("lon") or asked == "":
        return None
    for top, row in enumerate(grid.rows[:SEARCHED_ROWS]):
        for place, key in enumerate(name_key(text_of(cell)) for cell in row):
            if asked and key == name_key(asked):
                return top, place
            if not asked and _HEADER.fullmatch(key):
                others = headers.candidates([*row[:place], *row[place + 1 :]])
                return None if "lat" in others or "x" in others else (top, place)
    return None


def _pair(text: str, lon_first: bool) -> tuple[Cell, Cell] | None:
    """Latitude, then longitude. `POINT (x y)` and a leading `E` or `W` have the longitude first."""
    found = next(filter(None, (pattern.fullmatch(text) for pattern in _PAIRS)), None)
    if not found:
        return None
    point, first, second = found.groups()
    if first.isdigit() and second.isdigit():  # as an aisle and a shelf are
        return None
    if lon_first or point or first[-1] in "EWew":
        return second, first
    return first, second
