"""Finds legs of a plan whose distance looks like a stand-in for "no road", such as 999999."""

import re
from collections.abc import Iterator
from itertools import chain, pairwise

import numpy as np

from mmt.model.driving import trips_of
from mmt.model.network import Floats, Ints
from mmt.model.plan import Plan
from mmt.model.problem import Problem

_PATTERN = re.compile(r"9{3,}(\.9*)?|10{3,}")
_NINES_TIMES, _ROUND_TIMES = 3, 10  # how far above the usual figures a 999 or a 1000 must be
_ANY_TIMES = 100  # the same for any other figure, which must also pass _LONGEST
_LONGEST = 20_000  # km or minutes; no single drive is longer


def stand_in_warnings(problem: Problem, plan: Plan) -> Iterator[str]:
    """A warning for the km and one for the minutes, if the plan drives any such leg."""
    tables = problem.network.roads.values()
    legs = _legs(problem, plan) if tables else {}
    for column, unit in enumerate(("km", "minutes")) if legs else ():
        given = np.concatenate([(roads.km, roads.minutes)[column] for roads in tables])
        pairs = np.concatenate(list(legs.values()))
        values = np.concatenate(
            [problem.network.legs(at[:, 0], at[:, 1], name)[column] for name, at in legs.items()]
        )
        driven = np.flatnonzero(np.isin(values, list(_stand_ins(given, values))))
        if len(driven):
            (start, end), value = pairs[driven[0]], values[driven[0]]
            yield (
                f"The plan drives {problem.sites[start].id} to {problem.sites[end].id}, given as "
                f"{value:,.10g} {unit}, which looks like a stand-in for no road "
                f"(legs like it: {len(driven):,}). Write x in the distances table to bar a way."
            )


def _legs(problem: Problem, plan: Plan) -> dict[str, Ints]:
    """The pairs of known sites that each vehicle type drives."""
    depots, shops = problem.depot_site, problem.recipient_site
    paths = [(s.vehicle, [depots.get(s.origin), depots.get(s.destination)]) for s in plan.shipments]
    empty = ((r.vehicle, m) for r in plan.runs for m in r.moves if m.shipment is None)
    paths += [(name, [depots[move.origin], depots[move.destination]]) for name, move in empty]
    for route in plan.routes:
        home = depots.get(route.depot)
        trips = [[home, *(shops.get(s.recipient) for s in trip)] for trip in trips_of(route)]
        vehicle = problem.vehicle_by_type.get(route.vehicle)
        back = [home] if vehicle and vehicle.returns else []
        paths.append((route.vehicle, [*chain.from_iterable(trips), *back]))
    legs: dict[str, list[tuple[int, int]]] = {}
    for name, sites in paths:
        for start, end in pairwise(sites):
            if start is not None and end is not None:
                legs.setdefault(name, []).append((start, end))
    return {vehicle: np.array(pairs) for vehicle, pairs in legs.items()}


def _stand_ins(given: Floats, driven: Floats) -> set[float]:
    """The driven figures that are far above the median of the smaller ones, and look made up."""
    distinct = np.unique(given[(given > 0) & np.isfinite(given)])
    found = set()
    for smaller in np.flatnonzero((distinct >= 999) & np.isin(distinct, driven)).tolist():
        value = float(distinct[smaller])
        times = value / distinct[(smaller - 1) // 2] if smaller else 0.0
        if _PATTERN.fullmatch(f"{value:.10g}"):
            made_up = times >= (_NINES_TIMES if value % 10 else _ROUND_TIMES) or value > _LONGEST
        else:
            made_up = times >= _ANY_TIMES and value > _LONGEST
        if made_up:
            found.add(value)
    return found
