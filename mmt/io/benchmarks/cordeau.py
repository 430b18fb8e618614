"""Reads Cordeau's text format for routing from one or several depots, with or without windows.

Ids are the node numbers, and demand counts as pallets. The cost is the distance alone, and
vehicles drive at 60 km/h, so that a minute is a unit of distance.
"""

from math import inf
from pathlib import Path
from typing import NamedTuple

import numpy as np

from mmt.io.benchmarks.text import numbered_lines, read_text, values_of
from mmt.io.tables.limits import MAX_ROWS
from mmt.model.errors import Fault, InputError
from mmt.model.network import Network
from mmt.model.problem import Depot, Order, Problem, Recipient, VehicleType

_ONE_DEPOT, _SEVERAL_DEPOTS, _WITH_WINDOWS = (0, 4), (2, 6), (4, 6)
"""The numbers by which the first line gives the kind of problem."""

_NODE_COLUMNS = ("id", "x", "y", "service", "demand")


class _Node(NamedTuple):
    id: str
    x: float
    y: float
    service: float
    demand: float
    open: float = 0.0
    close: float = inf


def is_cordeau(head: str) -> bool:
    """Its first line has four whole numbers, and its second has two values."""
    rows = [words for _, words in numbered_lines(head)][:2]
    return list(map(len, rows)) == [4, 2] and all(word.isdecimal() for word in rows[0])


def read_cordeau(path: Path) -> Problem:
    source = path.name
    first, *lines = numbered_lines(read_text(path))
    heading = values_of(source, *first, ("type", "vehicles", "customers", "depots"))
    kind, count, clients, homes = map(int, heading)
    if kind not in (*_ONE_DEPOT, *_SEVERAL_DEPOTS):
        problem, remedy = "is a kind of problem that mmt does not read", "Give type 0, 2, 4 or 6."
        raise InputError(Fault(problem, remedy, source, first[0], "type", str(kind)))
    if not 1 <= homes <= MAX_ROWS["depots"] or len(lines) != clients + 2 * homes:
        problem = f"has {len(lines):,} more lines, for {clients:,} customers and {homes:,} depots"
        remedy = (
            f"Give one for each customer, and two for each of 1 to {MAX_ROWS['depots']} depots."
        )
        raise InputError(Fault(problem, remedy, source, first[0]))

    limits = [values_of(source, *line, ("duration", "capacity")) for line in lines[:homes]]
    nodes = _nodes(source, lines[homes:], kind in _WITH_WINDOWS)
    if kind in _SEVERAL_DEPOTS:  # The depots are then listed last.
        nodes = nodes[clients:] + nodes[:clients]
    origins = tuple(range(homes)) if homes > 1 else ()
    return Problem(
        path.stem,
        tuple(Depot(node.id, open=node.open, close=node.close) for node in nodes[:homes]),
        tuple(Recipient(n.id, "", None, n.open, n.close, n.service) for n in nodes[homes:]),
        tuple(
            Order(node.id, 0, site, node.demand, 0.0, origins=origins)
            for site, node in enumerate(nodes[homes:], homes)
        ),
        tuple(_vehicle(depot, count, *own) for depot, own in enumerate(limits)),
        Network(np.array([(node.x, node.y) for node in nodes])),
        sources=(path,),
        default_assign="best" if origins else "nearest",
    ).with_usual_origins()


def _nodes(source: str, lines: list[tuple[int, list[str]]], windows: bool) -> list[_Node]:
    """The patterns of visiting days, between a node's demand and its window, do not apply."""
    nodes: dict[str, _Node] = {}
    for line, words in lines:
        number, *values = values_of(source, line, words[: len(_NODE_COLUMNS)], _NODE_COLUMNS)
        if windows:
            values += values_of(source, line, words[len(_NODE_COLUMNS) :][-2:], ("open", "close"))
        node = _Node(f"{number:.10g}", *values)
        if node.id in nodes:
            fault = "is not a new node number", "Number the rows 1, 2, 3."
            raise InputError(Fault(*fault, source, line, "id", node.id))
        if node.demand < 0 or node.close < node.open:
            fault = "has a negative demand, or closes before it opens", "Correct the line."
            raise InputError(Fault(*fault, source, line))
        nodes[node.id] = node
    return list(nodes.values())


def _vehicle(depot: int, count: int, duration: float, capacity: float) -> VehicleType:
    """A duration of 0 is no limit."""
    return VehicleType(
        f"v{depot + 1}",
        "local",
        capacity,
        cost_per_km=1.0,
        speed_kmh=60.0,
        max_hours=duration / 60 or inf,
        count=count,
        depot=depot,
    )
