"""Reads a VRPLIB file as a problem with local routes only.

Sites are numbered from 0, as solution files number them. Demand counts as pallets, and vehicles
drive at 60 km/h, so that a minute is a unit of distance.
"""

from collections import Counter
from collections.abc import Iterator
from dataclasses import replace
from math import inf, nan
from pathlib import Path

import numpy as np

from mmt.io.benchmarks.vrplib_text import VrplibFile
from mmt.io.tables.limits import MAX_PALLETS, MAX_ROWS
from mmt.model.network import Ints, Network, Roads
from mmt.model.problem import Depot, Order, Problem, Recipient, VehicleType

_COST_SCALE = 100
_COST_SECTIONS = ("vehicles_fixed_cost", "vehicles_unit_distance_cost")
_MAX_VEHICLES = 100_000

_Fleet = dict[VehicleType, frozenset[int] | None]
"""Each type, and the nodes that it may visit. None allows all."""


def read_vrplib(path: Path) -> Problem:
    file = VrplibFile(path)
    size = file.count("dimension", MAX_ROWS["recipients"])
    homes = _depot_nodes(file, size)
    clients = sorted(set(range(size)) - set(homes))
    windows = _windows(file, size)
    service = file.numbers("service_time", (size,), 0.0).tolist()
    release = file.numbers("release_time", (size,), 0.0).tolist()
    demand = file.numbers("demand", (size,)).tolist()
    # As in PyVRP, a client with no prize must be visited.
    quotes = [prize or inf for prize in file.numbers("prize", (size,), 0.0).tolist()]
    if max(demand) > MAX_PALLETS:
        file.refuse("demand", f"has a value above {MAX_PALLETS:,.0f}", "Use a larger unit.")
    fleet = _fleet(file, size, homes)
    recipients = (
        Recipient(str(node), "", None, *windows[node], service[node], _admitted(fleet, node))
        for node in clients
    )
    origins = tuple(range(len(homes))) if len(homes) > 1 else ()
    orders = (
        Order(
            str(node),
            0,
            site,
            demand[node],
            0.0,
            ready=release[node] or -inf,
            outsource_cost=quotes[node],
            origins=origins,
        )
        for site, node in enumerate(clients, len(homes))
    )
    return Problem(
        path.stem,
        tuple(Depot(str(home), "", 0.0, *windows[home]) for home in homes),
        tuple(recipients),
        tuple(orders),
        tuple(fleet),
        _network(file, np.array([*homes, *clients])),
        warnings=tuple(_warnings(file, homes)),
        sources=(path,),
        default_assign="best" if origins else "nearest",
    ).with_usual_origins()


def _depot_nodes(file: VrplibFile, size: int) -> list[int]:
    nodes = np.ravel(file.values.get("depot", [0])).tolist()
    known = len(set(nodes) & set(range(size))) == len(nodes)
    if not known or not 1 <= len(nodes) <= MAX_ROWS["depots"]:
        problem = f"must name from 1 to {MAX_ROWS['depots']} different nodes"
        file.refuse("depot", problem, f"Give node numbers from 1 to {size}.")
    return list(map(int, nodes))


def _windows(file: VrplibFile, size: int) -> list[tuple[float, float]]:
    if "time_window" not in file:
        return [(0.0, inf)] * size
    windows = file.numbers("time_window", (size, 2))
    for node in np.flatnonzero(windows[:, 1] < windows[:, 0])[:1]:
        file.refuse("time_window", f"closes node {node + 1} before it opens", "Swap the times.")
    return [(start, end) for start, end in windows.tolist()]


def _network(file: VrplibFile, nodes: Ints) -> Network:
    size = len(nodes)
    explicit = file.values.get("edge_weight_type") == "EXPLICIT"
    positions = file.numbers("node_coord", (size, 2), nan if explicit else None, signed=True)
    if not explicit:
        return Network(positions[nodes])
    km = file.matrix(size)[np.ix_(nodes, nodes)].ravel()
    start, end = np.divmod(np.arange(size * size), size)
    roads = Roads.from_rows(start, end, km, np.full(km.shape, nan))
    return Network(positions[nodes], roads={None: roads})


def _fleet(file: VrplibFile, size: int, homes: list[int]) -> _Fleet:
    """Identical vehicles make one type, named after the first of them."""
    limited = "vehicles" in file
    count = file.count("vehicles", _MAX_VEHICLES) if limited else 1
    bases = _bases(file, count, homes)
    placed = len(homes) > 1 and (limited or "vehicles_depot" in file)
    rows = zip(_vehicles(file, count), bases, _trips(file, bases, size), strict=True)
    based = (
        replace(vehicle, depot=homes.index(base) if placed else None, max_trips=trips)
        for vehicle, base, trips in rows
    )
    allowed = _node_lists(file, "vehicles_allowed_clients", count, size)
    vehicles = list(zip(based, allowed, strict=True))
    kinds = Counter(vehicles)
    if len(kinds) > MAX_ROWS["vehicles"]:
        problem = f"are of {len(kinds):,} kinds, over the limit of {MAX_ROWS['vehicles']:,}"
        file.refuse("vehicles", problem, "Make more of them alike.")
    first = {kind: number for number, kind in reversed(list(enumerate(vehicles, 1)))}
    return {
        replace(kind[0], type=f"v{first[kind]}", count=alike if limited else inf): kind[1]
        for kind, alike in kinds.items()
    }


def _bases(file: VrplibFile, count: int, homes: list[int]) -> list[int]:
    """The node of each vehicle's depot. By default it is the first."""
    bases = (file.numbers("vehicles_depot", (count,), homes[0] + 1) - 1).tolist()
    if not set(bases) <= set(homes):
        file.refuse("vehicles_depot", "names a node that is no depot", "See DEPOT_SECTION.")
    return list(map(int, bases))


def _trips(file: VrplibFile, bases: list[int], size: int) -> list[float]:
    """The most trips of each vehicle."""
    name, count = "vehicles_reload_depot", len(bases)
    reloads = file.numbers("vehicles_max_reloads", (count,), inf if name in file else 0.0)
    if (reloads != np.floor(reloads)).any():
        file.refuse("vehicles_max_reloads", "is not a whole number", "Give 0 or more.")
    places = _node_lists(file, name, count, size)
    if any(nodes and nodes != {base} for base, nodes in zip(bases, places, strict=True)):
        remedy = "In mmt a vehicle reloads only at its own depot, so list only that one."
        file.refuse(name, "has a vehicle reload away from its depot", remedy)
    rows = zip(reloads.tolist(), places, strict=True)
    return [most + 1 if nodes is None or nodes else 1 for most, nodes in rows]


def _vehicles(file: VrplibFile, count: int) -> list[VehicleType]:
    """The classic DISTANCE limit includes service time, so it limits the duration."""
    duration = "vehicles_max_duration" if "vehicles_max_duration" in file else "distance"
    columns = {
        "pallets": file.numbers("capacity", (count,), inf),
        "fixed_cost": file.numbers(_COST_SECTIONS[0], (count,), 0.0) / _COST_SCALE,
        "cost_per_km": file.numbers(_COST_SECTIONS[1], (count,), _COST_SCALE) / _COST_SCALE,
        "max_hours": file.numbers(duration, (count,), inf) / 60,
        "max_km": file.numbers("vehicles_max_distance", (count,), inf),
    }
    rows = np.column_stack(list(columns.values())).tolist()
    return [
        VehicleType("", "local", speed_kmh=60.0, **dict(zip(columns, row, strict=True)))
        for row in rows
    ]


def _node_lists(file: VrplibFile, name: str, count: int, size: int) -> list[frozenset[int] | None]:
    """The nodes that a section lists for each vehicle, or None if there is no such section."""
    if name not in file:
        return [None] * count
    rows = [np.ravel(row).tolist() for row in file.values[name]]
    known = set(range(1, size + 1))
    if len(rows) != count or not all(known.issuperset(row) for row in rows):
        remedy = f"Give {count} rows of node numbers from 1 to {size}."
        file.refuse(name, "does not fit the vehicles and nodes", remedy)
    return [frozenset(int(node) - 1 for node in row) for row in rows]


def _admitted(fleet: _Fleet, node: int) -> frozenset[str] | None:
    types = [kind.type for kind, nodes in fleet.items() if nodes is None or node in nodes]
    return None if len(types) == len(fleet) else frozenset(types)


def _warnings(file: VrplibFile, homes: list[int]) -> Iterator[str]:
    if scaled := [f"{name.upper()}_SECTION" for name in _COST_SECTIONS if name in file]:
        yield (
            f"{file.source}: the values of {' and '.join(scaled)} are divided by {_COST_SCALE}, "
            f"because PyVRP's instances give {_COST_SCALE} times the true costs."
        )
    if len(homes) > 1 and "vehicles" in file and "vehicles_depot" not in file:
        yield f"{file.source}: without VEHICLES_DEPOT_SECTION, every vehicle is at the first depot."
