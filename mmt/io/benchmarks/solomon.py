"""Reads the text formats of Solomon (time windows) and of Li and Lim (pickup and delivery).

Ids are the node numbers, and demand counts as pallets. The cost is the distance alone, and
vehicles drive at 60 km/h, so that a minute is a unit of distance.
"""

import re
from collections.abc import Iterator, Mapping
from pathlib import Path
from typing import NamedTuple, NoReturn

import numpy as np

from mmt.io.benchmarks.text import NUMBER, numbered_lines, read_text, values_of
from mmt.io.tables.limits import MAX_ROWS
from mmt.model.errors import Fault, InputError
from mmt.model.network import Network
from mmt.model.problem import Depot, Order, Problem, Recipient, VehicleType

_SOLOMON_HEADING = re.compile(r"^\s*(VEHICLE\s+)?NUMBER\s+CAPACITY\s*$", re.I | re.MULTILINE)
_SOLOMON_WIDTH, _PAIRED_WIDTH = 7, 9


class _Node(NamedTuple):
    line: int
    id: float
    x: float
    y: float
    demand: float
    open: float
    close: float
    service: float
    pickup: float = 0
    delivery: float = 0


def is_solomon(head: str) -> bool:
    return bool(_SOLOMON_HEADING.search(head))


def is_li_lim(head: str) -> bool:
    """Its first line has three numbers, and its second has the depot's nine."""
    rows = [words for _, words in numbered_lines(head)][:2]
    numeric = all(NUMBER.fullmatch(word) for words in rows for word in words)
    return numeric and list(map(len, rows)) == [3, _PAIRED_WIDTH]


def read_solomon(path: Path) -> Problem:
    """Reads either format."""
    text, source = read_text(path), path.name
    heading = _SOLOMON_HEADING.search(text)
    skipped = text.count("\n", 0, heading.end(0) - 1) + 1 if heading else 0
    lines = [
        (number, words)
        for number, words in numbered_lines(text)
        if number > skipped and not words[0].upper().startswith(("CUST", "EOF"))
    ]
    if not 2 <= len(lines) <= MAX_ROWS["recipients"] + 2:
        problem = f"has no nodes, or more than {MAX_ROWS['recipients']:,}"
        raise InputError(Fault(problem, "List the depot and then the customers.", source))
    fleet_columns = ("vehicles", "capacity") if heading else ("vehicles", "capacity", "speed")
    count, capacity, *speed = values_of(source, *lines[0], fleet_columns)
    if count < 1 or not count.is_integer():
        problem, remedy = "is not a number of vehicles", "Give a whole number of at least 1."
        raise InputError(Fault(problem, remedy, source, lines[0][0], "vehicles", f"{count:g}"))
    columns = _Node._fields[1 : 1 + (_SOLOMON_WIDTH if heading else _PAIRED_WIDTH)]
    nodes = [_Node(line, *values_of(source, line, words, columns)) for line, words in lines[1:]]
    depot, *clients = nodes
    sites = _sites(source, nodes)
    orders = _deliveries(source, nodes) if heading else _pairs(source, nodes, sites)
    odd_speed = f"{source}: the speed is ignored, and travel time equals distance."
    return Problem(
        path.stem,
        (Depot(_id(depot), open=depot.open, close=depot.close),),
        tuple(Recipient(_id(n), "", None, n.open, n.close, n.service) for n in clients),
        tuple(orders),
        (VehicleType("v1", "local", capacity, cost_per_km=1.0, speed_kmh=60.0, count=count),),
        Network(np.array([(node.x, node.y) for node in nodes])),
        warnings=(odd_speed,) if set(speed) - {0, 1} else (),
        sources=(path,),
    )


def _id(node: _Node) -> str:
    return str(int(node.id))


def _refuse(source: str, node: _Node, column: str, problem: str, remedy: str) -> NoReturn:
    value = f"{getattr(node, column):.10g}"
    raise InputError(Fault(problem, remedy, source, node.line, column, value))


def _sites(source: str, nodes: list[_Node]) -> dict[float, int]:
    """The site of each node number."""
    sites: dict[float, int] = {}
    if nodes[0].demand:
        _refuse(source, nodes[0], "demand", "is not 0", "List the depot first, with no demand.")
    for site, node in enumerate(nodes):
        if not node.id.is_integer() or sites.setdefault(node.id, site) != site:
            _refuse(source, node, "id", "is not a new node number", "Number the rows 0, 1, 2.")
        if node.close < node.open:
            _refuse(source, node, "close", "is before the opening time", "Swap the times.")
    return sites


def _deliveries(source: str, nodes: list[_Node]) -> Iterator[Order]:
    for site, node in enumerate(nodes[1:], 1):
        if node.demand < 0:
            _refuse(source, node, "demand", "is negative", "Give 0 or more.")
        yield Order(_id(node), 0, site, node.demand, 0.0)


def _pairs(source: str, nodes: list[_Node], sites: Mapping[float, int]) -> Iterator[Order]:
    """An order for each pickup, named after it."""
    for site, node in enumerate(nodes[1:], 1):
        own, back = ("pickup", "delivery") if node.pickup else ("delivery", "pickup")
        partner = sites.get(getattr(node, own), 0)
        if not partner or getattr(node, back) or getattr(nodes[partner], back) != node.id:
            remedy = "Give each pickup its delivery's number, and each delivery its pickup's."
            _refuse(source, node, own, "is not a node that names this one in return", remedy)
        if not node.pickup:
            if node.demand < 0 or node.demand != -nodes[partner].demand:
                remedy = "Give the load at the pickup, and its negative at the delivery."
                _refuse(source, node, "demand", "is not what its delivery puts down", remedy)
            yield Order(_id(node), site, partner, node.demand, 0.0)
