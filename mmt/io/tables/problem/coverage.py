"""Checks that the pairs of sites that planning needs have a distance."""

from collections.abc import Iterator

import numpy as np
from numpy.typing import NDArray

from mmt.io.tables.findings import Findings, first_few
from mmt.model.network import Ints
from mmt.model.problem import Problem

_MAX_STOPS = 1500  # checked for each depot, since the pairs grow as the square


def stops_in_use(problem: Problem) -> Ints:
    stops = {problem.stop_of(order) for order in problem.orders}
    stops |= {order.destination for order in problem.orders if problem.is_pair(order)}
    return np.array(sorted(stop for stop in stops if stop is not None), np.int64)


def unlocated_sites(problem: Problem) -> list[int]:
    """The sites of orders that have neither coordinates nor any row in the distances table."""
    located = ~np.isnan(problem.network.positions[:, 0])
    for roads in problem.network.roads.values():
        for sites in np.divmod(roads.pairs, 1 << 32):
            located[sites] = True
    moving = (order for order in problem.orders if order.origin != order.destination)
    used = {site for order in moving for site in (order.origin, order.destination)}
    return sorted(site for site in used if not located[site])


def check_coverage(problem: Problem, source: str, findings: Findings) -> None:
    """Says which pairs the distances table lacks, and what becomes of them."""
    roads = problem.network.roads
    estimated, unknown = [], []
    for start, end in _needed_pairs(problem):
        there, back = _lacks(problem, start, end), _lacks(problem, end, start)
        pairs = np.column_stack([np.where(there, start, end), np.where(there, end, start)])
        pairs = pairs[there | back]
        finite = np.isfinite(problem.network.km(pairs[:, 0], pairs[:, 1]))
        estimated.append(pairs[finite])
        unknown.append(pairs[~finite])
    if None in roads and (text := _described(problem, np.concatenate(estimated))):
        findings.warn(f"{source} lacks {text}. Their km are estimated from coordinates.")
    if text := _described(problem, np.concatenate(unknown)):
        findings.warn(
            f"{source} lacks {text}, which have no coordinates either. No vehicle will go "
            "straight between them. Add the rows, or coordinates."
        )


def barred_warnings(problem: Problem, source: str) -> Iterator[str]:
    """Warns if one direction of every pair is barred, as when half a matrix is filled with -."""
    if roads := problem.network.roads.get(None):
        start, end = np.divmod(roads.pairs, 1 << 32)
        barred, apart = np.isinf(roads.km), start != end
        if barred.any() and 2 * barred.sum() == apart.sum():
            given, rows = roads.find(end[barred], start[barred])
            if given.all() and not barred[rows].any():
                yield (
                    f"{source} bars one direction of every pair, since x, - and null mean no road. "
                    "Leave a cell empty to use the distance of the other direction."
                )


def _lacks(problem: Problem, start: Ints, end: Ints) -> NDArray[np.bool_]:
    """Which directions have no row. To bar a road to one type says nothing of the others."""
    lacking: NDArray[np.bool_] = start != end
    for vehicle, roads in problem.network.roads.items():
        given, rows = roads.find(start, end)
        if vehicle is not None:
            given[np.flatnonzero(given)[np.isinf(roads.km[rows])]] = False
        lacking &= ~given
    return lacking


def _needed_pairs(problem: Problem) -> Iterator[tuple[Ints, Ints]]:
    """The lanes in use, and then each depot's pairs among itself and its stops."""
    serving, stops = problem.serving_depot, stops_in_use(problem)
    lanes = {
        leg
        for o in problem.orders
        for leg in problem.itinerary(o, serving[problem.stop_of(o) or 0])
    }
    ends = {(min(lane), max(lane)) for lane in lanes if min(lane) >= 0}
    for order in filter(problem.is_pair, problem.orders):
        depot, end = serving[order.origin], order.destination
        if 0 <= depot != serving[end]:  # otherwise the depot's own pairs cover it
            ends |= {(min(order.origin, end), max(order.origin, end)), (depot, end)}
    ends |= {(d, s) for s in stops[serving[stops] < 0] for d in problem.local_depots[:1]}
    pairs = np.array(sorted(ends), np.int64).reshape(-1, 2)
    yield pairs[:, 0], pairs[:, 1]
    for depot in range(len(problem.depots)):
        sites = np.append(depot, stops[serving[stops] == depot][:_MAX_STOPS])
        first, second = np.triu_indices(len(sites), 1)
        yield sites[first], sites[second]


def _described(problem: Problem, pairs: Ints) -> str:
    if not len(pairs):
        return ""
    examples = first_few([f"{problem.sites[a].id} to {problem.sites[b].id}" for a, b in pairs[:3]])
    return f"{len(pairs):,} of the pairs that planning needs, such as {examples}"
