"""The recipients that orders describe, when there is no recipients table."""

from collections import Counter
from collections.abc import Sequence
from dataclasses import replace
from typing import Any

import numpy as np

from mmt.io.tables.cells.id_text import id_key, id_of
from mmt.io.tables.cells.zone_text import code_of
from mmt.io.tables.columns.table import Field, Table
from mmt.io.tables.findings import CellError, first_few
from mmt.io.tables.problem import sites
from mmt.io.tables.problem.ids import Ids, defined_ids
from mmt.io.tables.problem.placing import place_sites
from mmt.model.network import Floats
from mmt.model.problem import Recipient
from mmt.model.tariffs import zone_key

_DETAILS = (
    *("open", "close", "service_min", "vehicles", "hours", "min_per_pallet", "banned"),
    *("days", "late_min", "late_per_hour"),
)
_ZONES = ("zone", "postcode")
_STREETS_SHOWN = 5


def name_stops(
    table: Table, positions: Floats, depots: Ids, depot_positions: Floats
) -> tuple[Table, list[str]]:
    """The recipient that each order describes ("" for a transfer), and a table that names them.

    Orders without a destination are for one recipient when their coordinates are the same, or
    for want of those, their postcodes.
    """
    origins, destinations = (table.parsed(c, id_of, "", "") for c in ("origin", "destination"))
    stops: list[str] = []
    postcodes, by_postcode = table.parsed("postcode", code_of, "", ""), []
    towns = table.texts("town")
    for index, (position, label) in enumerate(
        zip(positions, _labels(table, positions, postcodes), strict=True)
    ):
        placed = not np.isnan(position).any()
        if not destinations[index] and placed:
            destinations[index] = label
        elif not destinations[index] and not table.is_valid(index, "x", "y", "lat", "lon"):
            table.mark_faulty(index, "destination")  # which the coordinates would have given
        elif not destinations[index] and not postcodes[index] and towns[index]:
            destinations[index] = towns[index]
        elif not destinations[index] and postcodes[index]:
            destinations[index] = label
            by_postcode += [label] if label == postcodes[index] else []
        start, end = _depot(origins[index], depots), _depot(destinations[index], depots)
        at_a_depot = start is not None or (not placed and depots.is_choice(origins[index]))
        if end is not None and origins[index] and not at_a_depot:
            stops.append(origins[index])
        elif end is not None and (not placed or (position == depot_positions[end]).all()):
            stops.append("")
        else:
            stops.append(destinations[index])
    if shared := [code for code, orders in Counter(by_postcode).items() if orders > 1]:
        table.warn(
            f"the orders for the postcode {first_few(shared)} are taken to be for one recipient, "
            "and may share a consignment. Give them a destination to keep them apart."
        )
    header = table.fields["destination"].header if "destination" in table else "destination"
    return replace(
        table, fields={**table.fields, "destination": Field(header, destinations)}
    ), stops


def described_ids(orders: Table, depots: Table, country: str | None) -> list[str]:
    """The ids that `name_stops` will give. It leaves the tables alone, and reports nothing."""
    orders, depots = orders.trial(), depots.trial()
    if country is not None:
        place_sites(depots, orders, country)
    axes, ids = sites.shared_axes([depots, orders]), Ids("depot", defined_ids(depots, "id"), True)
    own, of_depots = (sites.read_positions(table, axes) for table in (orders, depots))
    return name_stops(orders, own, ids, of_depots)[1]


def _labels(table: Table, positions: Floats, postcodes: Sequence[str]) -> list[str]:
    """Each row's name if that belongs to one place, and otherwise its coordinates or postcode.

    Rough coordinates are shared by a whole town, so there the name and the address stand in.
    """
    located = zip(positions, postcodes, strict=True)
    places = [code if code and np.isnan(a) else f"{a:.10g} {b:.10g}" for (a, b), code in located]
    names = table.texts("name")
    uses = Counter(name for name, _ in set(zip(map(id_key, names), places, strict=True)))
    for index, row in enumerate(table.rows):
        if address := table.placed.get(row):
            own = names[index] not in ("", address)
            places[index] = f"{names[index]}, {address}" if own else address
    rows = zip(names, places, strict=True)
    return [name if name and uses[id_key(name)] == 1 else place for name, place in rows]


def _depot(name: str, depots: Ids) -> int | None:
    try:
        return depots.find(name)
    except CellError:  # which is reported when the orders are read
        return None


def merge_stops(
    table: Table, stops: Sequence[Recipient], positions: Floats, zoned: bool
) -> tuple[tuple[Recipient, ...], Floats]:
    """One recipient for each id. Its later orders repeat its details, or leave them empty.

    Zones and postcodes have to agree only if a tariff goes by them. A recipient that stands for
    a whole postcode or town may have several streets, and lists them.
    """
    merged: dict[str, dict[str, Any]] = {}
    first: dict[str, int] = {}
    streets: dict[str, dict[str, str]] = {}
    unset = _details(Recipient(""), np.full(2, np.nan))
    for index, stop in enumerate(stops):
        if key := id_key(stop.id):
            first.setdefault(key, index)
            known = merged.setdefault(key, {})
            if stop.town:
                known.setdefault("town", stop.town)
            if stop.street:
                streets.setdefault(key, {}).setdefault(id_key(stop.street), stop.street)
            if stop.rough:
                known["rough"] = True
            for name, value in _details(stop, positions[index]).items():
                given = value != unset[name] and table.is_valid(index, name)
                if not given or known.setdefault(name, value) == value:
                    continue
                if name not in _ZONES or (zoned and zone_key(known[name]) != zone_key(str(value))):
                    _conflict(table, index, name, table.rows[first[key]])
    for key, own in streets.items():
        more = [f"{len(own) - _STREETS_SHOWN:,} more"] * (len(own) > _STREETS_SHOWN)
        merged[key]["street"] = " / ".join([*own.values()][:_STREETS_SHOWN] + more)
    places = [details.pop("position", (np.nan, np.nan)) for details in merged.values()]
    recipients = (replace(stops[first[key]], **details) for key, details in merged.items())
    return tuple(recipients), np.array(places, float).reshape(-1, 2)


def pickup_sites(
    orders: Table, described: Sequence[Recipient], depots: Ids, distances: Table
) -> tuple[Recipient, ...]:
    """The origins that no order describes, but that the distances table places."""
    known = {id_key(name) for name in (*depots.names, *(each.id for each in described), "")}
    origins = dict.fromkeys(orders.parsed("origin", id_of, "", ""))
    unknown = {key: name for name in origins if (key := id_key(name)) not in known}
    if not unknown or not depots.readable:
        return ()
    placed = {id_key(text) for end in ("from", "to") for text in set(distances.texts(end))}
    return tuple(Recipient(name) for key, name in unknown.items() if key in placed)


def _details(stop: Recipient, position: Floats) -> dict[str, object]:
    details = {name: getattr(stop, name) for name in (*_DETAILS, *_ZONES)}
    return details | {"position": None if np.isnan(position).any() else tuple(position)}


def _conflict(table: Table, index: int, detail: str, first_row: int) -> None:
    column = detail if detail in table else "lat" if "lat" in table else "x"
    if detail == "position" and table.rows[index] in table.placed:
        column = "postcode" if table.texts("postcode")[index] else "town"
    problem = f"differs from an earlier order of this recipient, which is first in row {first_row}"
    table.fault(index, column, problem, "Make them agree, or give each its own destination.")
