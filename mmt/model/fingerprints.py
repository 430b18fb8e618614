"""A short hash of each table, by which a saved plan can tell that its problem has changed.

It covers the values that bear on costs and rules, as they were understood. So it is the same for
a CSV file and a workbook, and changes with a unit or a column's header in `mmt.toml`.
"""

import json
from collections.abc import Sequence
from dataclasses import MISSING, fields
from hashlib import sha256
from operator import attrgetter
from typing import Any

import numpy as np

from mmt.model.network import Network
from mmt.model.problem import Problem


def fingerprints(problem: Problem) -> dict[str, str]:
    """By table. The policy is left out, as a plan states its own."""
    depots, positions = len(problem.depots), problem.network.positions
    fleet = None if problem.fleet is None else sorted(problem.fleet.items())
    daily = {"daily": sorted(problem.daily_services)} if problem.daily_services else {}
    contents = {
        "depots": (_columns(problem.depots), positions[:depots]),
        "recipients": (_columns(problem.recipients), positions[depots:]),
        "orders": (_columns(problem.orders), [measure.name for measure in problem.measures]),
        "vehicles": (_columns(problem.vehicles), fleet),
        "tariffs": (_columns(problem.tariffs), problem.unpriced_types, *problem.site_countries),
        "distances": _distances(problem.network),
        "timetable": _columns(problem.timetable_rows) | daily,
    }
    return {
        table: _hash(json.dumps(content, sort_keys=True, default=_plain).encode())
        for table, content in contents.items()
    }


def _columns(rows: Sequence[Any]) -> dict[str, list[Any]]:
    """Those that no row sets are left out, so that a later release may add some."""
    found = {}
    for field in fields(rows[0]) if rows else ():
        if field.compare and field.name != "name":  # The others are only shown.
            values = list(map(attrgetter(field.name), rows))
            if field.default is MISSING or values.count(field.default) < len(values):
                found[field.name] = values
    return found


def _distances(network: Network) -> tuple[object, ...]:
    roads = {name or "": (r.pairs, r.km, r.minutes) for name, r in network.roads.items()}
    return network.geographic and float(network.detour), roads


def _plain(value: Any) -> object:
    """Of what JSON has no form for."""
    if isinstance(value, np.ndarray):
        known = np.nan_to_num(value, nan=-1e300)  # A NaN's bits differ between processors.
        return _hash(known.astype(f"<{value.dtype.kind}8").tobytes())
    return value.item() if isinstance(value, np.generic) else sorted(value)


def _hash(data: bytes) -> str:
    return sha256(data).hexdigest()[:12]
