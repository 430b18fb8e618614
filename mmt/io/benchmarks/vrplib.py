"""Reads a VRPLIB file as a problem with one depot and local routes only.

Sites are numbered from 0, as solution files number them. Demand counts as pallets, and vehicles
drive at 60 km/h, so that a minute is a unit of distance.
"""

from collections import Counter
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
    home = _depot_node(file, size)
    clients = [node for node in range(size) if node != home]
    windows = _windows(file, size)
    service = file.numbers("service_time", (size,), 0.0).tolist()
    demand = file.numbers("demand", (size,)).tolist()
    if max(demand) > MAX_PALLETS:
        file.refuse("demand", f"has a value above {MAX_PALLETS:,.0f}", "Use a larger unit.")
    fleet = _fleet(file, size)
    recipients = (
        Recipient(str(node), "", None, *windows[node], service[node], _admitted(fleet, node))
        for node in clients
    )
    orders = (Order(str(node), 0, site, demand[node], 0.0) for site, node in enumerate(clients, 1))
    return Problem(
        path.stem,
        (Depot(str(home), "", 0.0, *windows[home]),),
        tuple(recipients),
        tuple(orders),
        tuple(fleet),
        _network(file, np.array([home, *clients])),
        warnings=_warnings(file),
        sources=(path,),
    )


def _depot_node(file: VrplibFile, size: int) -> int:
    nodes = np.ravel(file.values.get("depot", [0])).tolist()
    if len(nodes) != 1 or nodes[0] not in range(size):
        file.refuse("depot", "must name exactly one node", "Several depots need mmt's own tables.")
    return int(nodes[0])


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


def _fleet(file: VrplibFile, size: int) -> _Fleet:
    """Identical vehicles make one type, named after the first of them."""
    limited = "vehicles" in file
    count = file.count("vehicles", _MAX_VEHICLES) if limited else 1
    vehicles = list(zip(_vehicles(file, count), _allowed_nodes(file, count, size), strict=True))
    kinds = Counter(vehicles)
    if len(kinds) > MAX_ROWS["vehicles"]:
        problem = f"are of {len(kinds):,} kinds, over the limit of {MAX_ROWS['vehicles']}"
        file.refuse("vehicles", problem, "Make more of them alike.")
    return {
        replace(
            kind[0], type=f"v{vehicles.index(kind) + 1}", count=alike if limited else inf
        ): kind[1]
        for kind, alike in kinds.items()
    }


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


def _allowed_nodes(file: VrplibFile, count: int, size: int) -> list[frozenset[int] | None]:
    name = "vehicles_allowed_clients"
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


def _warnings(file: VrplibFile) -> tuple[str, ...]:
    scaled = [f"{name.upper()}_SECTION" for name in _COST_SECTIONS if name in file]
    warning = (
        f"{file.source}: the values of {' and '.join(scaled)} are divided by {_COST_SCALE}, "
        f"because PyVRP's instances give {_COST_SCALE} times the true costs."
    )
    return (warning,) if scaled else ()
