"""Guesses the table that each file or sheet holds, from its name and its headers."""

import re
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field

from mmt.io.proposal.matching import LOAD, Match, Sheet, link, match, share
from mmt.io.proposal.vocabulary import A_LIMIT, TABLE_WORDS, words
from mmt.io.tables.cards.detection import has_bands, is_grid
from mmt.io.tables.cards.labels import read_label
from mmt.io.tables.cells.quantities import is_blank
from mmt.io.tables.columns.column import name_key
from mmt.io.tables.columns.headers import Headers
from mmt.io.tables.columns.matrix import as_matrix
from mmt.io.tables.columns.schema import CHARGES, TABLES, table_named
from mmt.io.tables.files.grids import Grid, text_of
from mmt.io.tables.findings import Findings
from mmt.io.tables.limits import MAX_ROWS

PLACE = ("lat", "x", "postcode", "town")
_SIGNS: dict[str, tuple[tuple[str, ...], ...]] = {
    "depots": (("id",), PLACE),
    "recipients": (("id",), PLACE),
    "orders": (LOAD, ("destination", *PLACE)),
    "vehicles": (("type",), ("pallets", "payload_kg", "volume_m3", "cost_per_km", "fixed_cost")),
    "fleet": (("depot",), ("type",), ("count",)),
    "tariffs": (CHARGES, ("up_to_kg", "up_to_km", "up_to_pallets", "to_zone", "to")),
    "distances": (("from",), ("to",), ("km",)),
    "timetable": (("from",), ("to",), ("departs",), ("arrives",)),
}
"""A grid looks like a table if it has a column from each group."""

_NAMED, _MENTIONED, _SHAPED = 12, 6, 5  # points, beside one for each column that is found
_FIGURES = 0.9  # the share of a matrix's cells that must be distances
LINKS = (
    ("orders", "destination", "recipients", "id"),
    ("orders", "origin", "depots", "id"),
    ("recipients", "depot", "depots", "id"),
    ("vehicles", "depot", "depots", "id"),
    ("fleet", "depot", "depots", "id"),
    ("fleet", "type", "vehicles", "type"),
)


@dataclass
class Layout:
    grids: dict[str, Grid] = field(default_factory=dict)  # by table, or by type for a rate card
    matches: dict[str, Match] = field(default_factory=dict)  # of those that have headers
    unused: list[Grid] = field(default_factory=list)
    unclaimed: list[Grid] = field(default_factory=list)  # rate cards of no known vehicle type
    doubts: list[str] = field(default_factory=list)


def row_limit(name: str) -> int:
    """The most rows for a file or sheet of this name, before its headers have been seen."""
    if table_named(name) == "orders":
        return MAX_ROWS["orders"]
    if table_named(name) == "distances" or _mentions(name, "distances"):
        return MAX_ROWS["distances"]
    return MAX_ROWS["tariffs"]  # No other table may be longer.


def choose_tables(grids: Sequence[Grid], named: Mapping[str, Grid]) -> Layout:
    """After those that the user has `named`, the likeliest pairing is settled first."""
    sheets, layout = [Sheet(grid) for grid in grids], Layout(dict(named))
    scored = [(_score(sheet, table), table, sheet) for sheet in sheets for table in TABLES]
    free = {
        id(sheet): sheet for sheet in sheets if all(sheet.grid is not g for g in named.values())
    }
    for score, table, sheet in sorted(scored, key=lambda each: -each[0]):
        if score > 0 and table not in layout.grids and id(sheet) in free:
            layout.grids[table] = free.pop(id(sheet)).grid
    if "orders" not in layout.grids and "recipients" not in named:
        _take_customers_for_orders(layout)
    layout.grids = {name: layout.grids[name] for name in (*TABLES, *named) if name in layout.grids}
    for table, grid in layout.grids.items():
        if table in TABLES and not _is_cross_table(grid, table):
            sheet = next(each for each in sheets if each.grid is grid)
            layout.matches[table] = match(sheet, table, "recipients" not in layout.grids)
    for table, column, other, key in LINKS:
        if table in layout.matches:
            link(layout.matches[table], column, layout.matches.get(other), key)
    _find_cards(layout, [sheet.grid for sheet in free.values()], named)
    return layout


def _take_customers_for_orders(layout: Layout) -> None:
    """A list of customers that says how much each one gets is a list of orders."""
    if not (grid := layout.grids.get("recipients")):
        return
    found = match(Sheet(grid), "orders", with_details=True).headers
    if loads := [found[c] for c in LOAD if c in found and not re.search(A_LIMIT, words(found[c]))]:
        layout.grids["orders"] = layout.grids.pop("recipients")
        layout.doubts.append(
            f"{grid.source} lists customers with their {loads[0]!r}, and there is no other table "
            "of orders. So each of its rows is taken for an order."
        )


def _score(sheet: Sheet, table: str) -> float:
    """0 if the grid has neither the table's name nor its columns."""
    grid = sheet.grid
    names = [grid.name, grid.path.stem] if grid.path else [grid.name]
    said = max(
        (_NAMED * (table_named(name) == table) or _MENTIONED * _mentions(name, table)) / place
        for place, name in enumerate(names, 1)
    )
    if table != "tariffs" and said < _NAMED and _is_card(sheet):
        return 0
    found = match(sheet, table, with_details=True).headers
    shaped = _is_shaped(found, table)
    if _is_cross_table(grid, table):
        if table == "distances" and not said and not _holds_distances(sheet):
            return 0
        return said + _SHAPED * (3 if table == "distances" else 1)
    if not shaped and (said < _MENTIONED or not found):
        return 0
    if table == "fleet" and (not shaped or len(match(sheet, "vehicles", False).headers) > 3):
        return 0
    own = found.get("id", "") if table in ("depots", "recipients") else ""
    if own and said < _MENTIONED and sheet.repeats(own) and _has_loads(sheet):
        return 0  # These are orders, which name their sites again and again.
    hint = 2 * _mentions(own, table)
    size = len(grid.rows) / (len(grid.rows) + 10)  # Of two lists of sites, the shorter is depots.
    return said + _SHAPED * shaped + len(found) + hint + (-size if table == "depots" else size) / 2


def _is_shaped(found: Mapping[str, str], table: str) -> bool:
    return all(any(column in found for column in group) for group in _SIGNS[table])


def _holds_distances(sheet: Sheet) -> bool:
    """Any list whose rows are numbered can have the outline of a matrix by chance."""
    if _mentions(sheet.grid.source, "vehicles") and _is_shaped(
        match(sheet, "vehicles", False).headers, "vehicles"
    ):
        return False
    matrix = as_matrix(sheet.grid, Headers("distances", False, {}), Findings())
    texts = [text for text in matrix.texts("km")[:1000] if not is_blank(text)] if matrix else []
    return share(bool(re.match("[0-9]|[xX]$", text)) for text in texts) >= _FIGURES


def _has_loads(sheet: Sheet) -> bool:
    return not set(LOAD).isdisjoint(match(sheet, "orders", with_details=True).headers)


def _is_card(sheet: Sheet) -> bool:
    """Whether its headers are bands, such as `up to 50 kg`, whatever the file is called."""
    return sum(read_label(title).is_plain_band for title in sheet.titles) > 1 and has_bands(
        sheet.grid
    )


def _mentions(name: str, table: str) -> bool:
    return bool(re.search(TABLE_WORDS[table], words(name)))


def _is_cross_table(grid: Grid, table: str) -> bool:
    """Whether it is a matrix of distances or a rate card's grid, which have no headers to map."""
    headers = Headers(table, False, {})
    if table == "distances":
        return as_matrix(grid, headers, Findings()) is not None
    named = table == "tariffs" and _mentions(grid.source, table)
    return named and is_grid(grid, headers, needs_type=True)


def _find_cards(layout: Layout, others: Sequence[Grid], named: Mapping[str, Grid]) -> None:
    """A grid whose name mentions a vehicle type may be that type's rate card."""
    vehicles = layout.matches.get("vehicles")
    cells = (
        vehicles.sheet.values[vehicles.headers["type"]]
        if vehicles and "type" in vehicles.headers
        else []
    )
    types = [name for name in map(text_of, cells) if name_key(name) and name not in TABLES]
    crossed = "tariffs" in layout.grids and "tariffs" not in {*layout.matches, *named}
    for grid in (*([layout.grids["tariffs"]] if crossed else []), *others):
        owners = (name for name in types if f" {words(name)} " in f" {words(grid.source)} ")
        owner = next((name for name in owners if name not in layout.grids), "")
        priced = is_grid(grid, Headers("tariffs", False, {}), needs_type=False)
        if owner and (priced or name_key(owner) == name_key(grid.name)):
            layout.grids = {k: g for k, g in layout.grids.items() if g is not grid} | {owner: grid}
        elif grid is not layout.grids.get("tariffs"):
            card = _is_card(Sheet(grid))
            if card:
                layout.unclaimed.append(grid)
            if card and vehicles is None and grid.name not in (*TABLES, *layout.grids):
                layout.grids[grid.name] = grid
            else:
                layout.unused.append(grid)
