"""What the exports lack: what a plan cannot do without, and what a realistic one needs."""

from collections.abc import Iterator
from typing import NamedTuple

from mmt.io.proposal.matching import LOAD, Match
from mmt.io.proposal.selections import loaded_rows
from mmt.io.proposal.sheets import Layout
from mmt.io.tables.columns.schema import REQUIRED_TABLES

_COSTS = ("fixed_cost", "cost_per_km", "cost_per_hour", "cost_per_tonne_km", "cost_per_stop")
_LIMITS = {
    "pallets": ("pallets", "12"),
    "weight_kg": ("payload_kg", "3500"),
    "volume_m3": ("volume_m3", "20"),
    "ldm": ("ldm", "6"),
}
"""For each measure of the orders, the vehicles' column that limits it, and an example."""


class Addition(NamedTuple):
    reason: str
    line: str  # for [set], with an example's value

    def __str__(self) -> str:
        return f"{self.reason} Under [set], write for example {self.line}."


def additions(layout: Layout) -> Iterator[Addition]:
    """Without these a plan is valid, but no driver could keep to it."""
    found = {name: set(each.headers) for name, each in layout.matches.items()}
    vehicles = layout.matches.get("vehicles")
    if _has_only_carriers(vehicles) if vehicles else layout.unclaimed:
        return
    if not {"max_hours", "shift_end"} & found.get("vehicles", set()):
        closes = "close" in found.get("depots", ())
        length = "last as long as the depot is open" if closes else "run day and night"
        yield Addition(
            f"A shift's length. Without it a route may {length}.", "vehicles.max_hours = 9"
        )
    if "shift_start" not in found.get("vehicles", ()) and "open" not in found.get("depots", ()):
        reason = "A shift's start. Without it a route may leave at midnight."
        yield Addition(reason, 'vehicles.shift_start = "07:00"')
    sites = found.get("recipients", found.get("orders"))
    if sites is not None and not {"service_min", "min_per_pallet"} & sites:
        reason = "The time at each stop. Without it unloading takes no time."
        yield Addition(reason, "recipients.service_min = 10")


def _has_only_carriers(vehicles: Match) -> bool:
    """They need no count, limits or costs beside their rate cards."""
    stage = vehicles.headers.get("stage")
    return stage is not None and vehicles.sheet.keys(stage) == {"carrier"}


def missing(layout: Layout, one_of_each: bool) -> Iterator[str]:
    found = {name: each.headers for name, each in layout.matches.items()}
    for card in layout.unclaimed:
        yield (
            f"The carrier whose rate card is {card.source}. Add a row to the vehicles table, with "
            f"the type {card.name!r} and the stage carrier."
            + ("" if found.get("vehicles") else " A vehicles.csv of those two columns is enough.")
        )
    for name in (each for each in REQUIRED_TABLES if each not in layout.grids):
        if name == "vehicles" and layout.unclaimed:
            continue
        yield _new_table(name, layout)
    for name, each in layout.matches.items():
        for column in each.columns.values():
            if column.required and column.name not in each.headers:
                yield f"{name}.{column.name}: {column.meaning}"
    orders, vehicles = found.get("orders"), found.get("vehicles")
    if orders is not None and not set(LOAD) & set(orders):
        yield (
            "orders.pallets or orders.weight_kg: the size of each order. To count each row as one "
            "pallet, write orders.pallets = 1 under [set]. For a unit of your own, name its "
            'header under [columns], as in orders.load_gallons = "HEADER", and give the vehicles '
            "a column load_gallons."
        )
    depots = layout.matches.get("depots")
    if orders is not None and "origin" not in orders and depots and depots.filled("id") > 1:
        yield "orders.origin: the depot at which each order waits."
    for name in ("depots", "recipients" if "recipients" in layout.grids else "orders"):
        located = {"lat", "x", "postcode", "town", "zone"} & set(found.get(name, ("lat",)))
        if not located and "distances" not in layout.grids:
            yield f"{name}.lat and {name}.lon, or a postcode or a town, or a table of distances."
    if vehicles is None or _has_only_carriers(layout.matches["vehicles"]):
        return
    if (
        not set(_COSTS) & set(vehicles)
        and not set(layout.grids) - set(found) - {"distances"}
        and "tariffs" not in found
    ):
        yield "The vehicles' costs. Give at least vehicles.cost_per_km, in the file or under [set]."
    if not {"count", "depot"} & set(vehicles) and "fleet" not in found and not one_of_each:
        yield "vehicles.count. Without it there is no limit. " + (
            "A count holds at every depot, and once for each stage, line-haul and local. If each "
            "row is one vehicle, give its depot as vehicles.depot instead, and its vehicles.stage."
            if depots and depots.filled("id") > 1
            else "If each row is one vehicle, set it to 1."
        )
    limits = dict(limit for name, limit in _LIMITS.items() if name in (orders or ()))
    if limits and not set(limits) & set(vehicles):
        limit, example = next(iter(limits.items()))
        yield (
            f"vehicles.{limit}. No vehicle limits what the orders are measured in, so no load "
            f"limit applies. Under [set], write for example vehicles.{limit} = {example}."
        )


def _new_table(name: str, layout: Layout) -> str:
    """The advice for a table that is absent, with lines to paste."""
    orders = layout.matches.get("orders")
    if name == "orders":
        return (
            "A table of orders. Add orders.csv, with the columns destination, and pallets or "
            "weight_kg. If one of the files holds them, run init again with --table orders=FILE."
        )
    if name == "vehicles":
        loads = [load for load in LOAD if orders and load in orders.headers] or ["pallets"]
        row = {"type": "truck", **dict(map(_LIMITS.__getitem__, loads))}
        row |= {"cost_per_km": "1.1", "count": "4"}
        advice = "Add vehicles.csv, with your own figures in lines like these:"
    elif orders and (row := _unloaded_site(orders)):
        advice = (
            f"One row of {orders.sheet.grid.source} has no load. If it is the depot, move it to a "
            "depots.csv with these lines:"
        )
    else:
        sites = layout.matches.get("recipients", orders)
        columns = (c for c in ("postcode", "town") if sites and c in sites.headers)
        places = ("x", "y") if sites and "x" in sites.headers else (*columns,) or ("lat", "lon")
        row = {"id": "depot", **{column: column.upper() for column in places}}
        advice = "Add depots.csv with these lines, and fill in the capitals:"
    return f"A table of {name}. {advice}\n{','.join(row)}\n{','.join(row.values())}"


def _unloaded_site(orders: Match) -> dict[str, str]:
    """The one row that has coordinates but no load, as a row of depots."""
    loaded = loaded_rows(orders)
    axes: list[str] = [name for name in ("lat", "lon", "x", "y") if name in orders.headers]
    if not axes or len(loaded) < 2 or loaded.count(False) != 1:
        return {}
    cells = {name: orders.sheet.texts(orders.headers[name])[loaded.index(False)] for name in axes}
    row = {name: text.replace(",", ".") for name, text in cells.items()}
    return {"id": "depot", **row} if all(row.values()) else {}
