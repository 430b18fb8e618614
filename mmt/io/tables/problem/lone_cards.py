"""Makes the tables that a rate card needs round it, to price one load with no instance."""

import re
from collections.abc import Sequence

from mmt.io.tables.columns.column import name_key
from mmt.io.tables.files.grids import Cell, Grid

ENDS = ("the origin", "the destination")
"""The ids of the two sites, which no label on a card is likely to share."""

_COUNTRY_FIRST = re.compile(r"([A-Za-z]{2,}):(.*)|([A-Z]{2})-([0-9].*)")


def carriers_grid(sheets: Sequence[Grid], named: Sequence[str]) -> Grid:
    """A carrier for each name that --table gives, or else for each file or sheet but the zones.

    A workbook with only one such sheet gives the carrier its own name.
    """
    cards = [grid for grid in sheets if grid.rows and not _is_zones(grid.name)]
    names = [name for name in named if not _is_zones(name)]
    for grid in () if names else cards:
        is_alone = sum(other.path == grid.path for other in cards) == 1
        names.append(grid.path.stem if is_alone and grid.path else grid.name)
    return _grid("vehicles", [("type", "stage"), *((name, "carrier") for name in names)])


def load_grids(ends: tuple[str, str], pallets: float, kg: float) -> dict[str, Grid]:
    """A depot and a recipient at the two ends, and one order between them.

    The order has an outsource_cost, so that it is no fault if no card has a price for it.
    """
    sites = ("id", "zone", "postcode", "country")
    orders = ("origin", "destination", "pallets", "weight_kg", "outsource_cost")
    return {
        "depots": _grid("depots", [sites, (ENDS[0], *address_of(ends[0]))]),
        "recipients": _grid("recipients", [sites, (ENDS[1], *address_of(ends[1]))]),
        "orders": _grid("orders", [orders, (*ENDS, pallets, kg, 1.0)]),
    }


def address_of(text: str) -> tuple[str, str, str]:
    """The zone, the postcode and the country in an end such as `Zone 2`, `30-511` or `AT:1010`."""
    country = ""
    if found := _COUNTRY_FIRST.fullmatch(text):
        country, text = found[1] or found[3], found[2] or found[4] or ""
    if len(text) == 1 or re.search(r"[^\W\d]{4}", text) or not any(map(str.isdigit, text)):
        return text, "", country
    return "", text, country


def _is_zones(name: str) -> bool:
    return name_key(name).endswith("zones")


def _grid(table: str, rows: Sequence[Sequence[Cell]]) -> Grid:
    return Grid(table, "--quote", rows, range(1, len(rows) + 1))
