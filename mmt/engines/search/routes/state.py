"""The arrays that hold a set of routes.

Nodes are the items, then one node for each route. A route is a ring of nodes in which its own
node stands for the depot, both as the start and as the end.
"""

from collections.abc import Iterator
from typing import Any, NamedTuple

import numpy as np

from mmt.engines.parameters import (
    FREE_VEHICLES_IN_TIME,
    MIXED_FLEET,
    ONE_KIND,
    ONE_KIND_IN_TIME,
    SPARSE_ROADS,
    WHOLE_DAYS,
    RoundParams,
)
from mmt.engines.search.control import NONE, new_control, new_limits
from mmt.engines.search.days.state import Days, days_of, new_traces
from mmt.engines.search.jit import Records, record
from mmt.engines.search.parameters import DAY_SEARCH
from mmt.engines.search.vectors import padded
from mmt.engines.tasks.day import VehicleTerms
from mmt.engines.tasks.matrices import IMPASSABLE, Profile
from mmt.engines.tasks.route_cost import RouteTerms
from mmt.engines.tasks.route_evaluator import RouteEvaluator
from mmt.engines.tasks.routing import RoutingTask
from mmt.engines.tasks.segments import NEVER
from mmt.model.rules import LATENESS, WORK_BREAKS

PREFIX, SUFFIX, WHOLE = 0, 1, 2
NEIGHBOURS = 64
_ANOTHER_DAY = 1e5  # km
_WAITING = 0.1  # of a km, for each that could be driven meanwhile

LINK = record(floats="leg", ints="site next prev route")
"""`leg` is the km to the next node, for the route's present kind."""
TRAVEL = record(floats="km minutes warp early late")
ROUTE = record(
    floats="penalised_cost best_cost", ints="seen kind size faults slot is_saved best_kind"
)
PROFILE = record(floats="pace", ints="km km_into minutes")
RULES = record(
    floats=f"blink gap_km {' '.join(RoundParams._fields)}",
    ints="scans upsizes favoured timed simple segments load_segments pooling items",
)
"""The task's rules, and this round's random choices. `scans` numbers each pass over routes.

`segments` says whether prefixes and suffixes are kept, and `load_segments` whether those of loads
are. `items` counts those that this state works on.

`gap_km` is 0 unless some legs have no distance. The search may drive such a gap at a penalty,
since on sparse roads a route often becomes possible only once several stops are in place.
"""
SAVED = record(ints="route kind start size")


RouteSteps = tuple[int, list[int], list[int]]
"""A route's kind, its items and their marks."""


class Place(NamedTuple):
    cost: float
    after: int  # a node, or NONE for a new route
    kind: int  # NONE if there is no place


class RouteMove(NamedTuple):
    """`length` items from `item` on go to follow `anchor`, and `taken` items come back."""

    delta: float
    what: int
    item: int
    anchor: int
    length: int
    taken: int
    kind: int  # of the item's route afterwards
    other_kind: int


class Routes(NamedTuple):
    link: Records  # by node
    stop: Records  # by node
    load: Records  # the route up to each node (PREFIX), from each node (SUFFIX), and WHOLE by route
    travel: Records  # the same, and by profile
    route: Records
    slots: Records
    kind: Records
    profile: Records
    matrix: Records
    near: Records  # for each item, the nearest others
    rules: Records  # one record
    control: Records  # one record
    limits: Records
    journal: Records  # the routes changed since the last commit, as they were
    journal_items: Records
    unassigned: Records  # the items waiting to be put back
    keys: Records  # scratch space for sorting them
    # Numba drops the branches that test an argument for None, so `days` is passed as one.
    days: Days | None  # under the rules of a vehicle's day, in place of `load` and `travel`
    trace: Any  # by node, if there are `days`


def empty_routes(evaluator: RouteEvaluator, seed: int) -> Routes:
    """A state with every item left out."""
    task = evaluator.task
    size, most = task.size, int(min(task.counts.sum(), task.size)) + 2
    loads = padded(task.loads, task.width)
    segment = record(loads="delivery pickup peak", width=loads.shape[1], ints="allowed")
    profiles = list(dict.fromkeys(_effective(evaluator)))
    matrix, profile, gap_km = _matrices(evaluator, profiles)
    kind, stop = _kinds(evaluator, profiles, profile, gap_km), _stops(evaluator, size + most)
    link, route = np.zeros(size + most, LINK), np.zeros(most, ROUTE)
    link["site"][:size], link["route"] = task.site, np.append(np.full(size, NONE), range(most))
    link["next"] = link["prev"] = np.arange(size + most)
    route["kind"], route["best_kind"], route["slot"] = NONE, NONE, np.arange(most)
    rules = np.zeros(1, RULES)
    for name, value in _round_params(task, gap_km > 0)._asdict().items():
        rules[name] = value
    rules["items"] = size
    rules["timed"], rules["gap_km"] = task.timed, gap_km
    far = (kind["max_km"] < IMPASSABLE / 2).any() or gap_km > 0
    rules["simple"] = not (task.timed or task.collected.any() or far or len(profiles) > 1)
    km = np.maximum(2 * stop["remoteness"][:size], gap_km)
    minutes = km.max() * profile["pace"].max() + task.service.max()
    duty = (kind["fixed"] + kind["per_km"] * km.max() + kind["per_minute"] * minutes).max()
    sizes = (minutes / 6, km.max() / 2, 1.0, *loads.mean(axis=0))
    limits = new_limits([max(duty, 1.0) / 4 / (each or 1.0) for each in sizes], size)
    days = days_of(task, matrix, kind, limits) if task.day else None
    stored = 0 if days else size + most
    return Routes(
        link=link,
        stop=stop,
        load=np.zeros((3, stored), segment),
        travel=np.zeros((3, stored, len(profiles)), TRAVEL),
        route=route,
        slots=np.arange(most, dtype=np.int64),
        kind=kind,
        profile=profile,
        matrix=matrix,
        near=_neighbours(evaluator),
        rules=rules,
        control=new_control(seed, duty, task.prize),
        limits=limits,
        journal=np.zeros(most, SAVED),
        journal_items=np.zeros(size, np.int64),
        unassigned=np.zeros(size, np.int64),
        keys=np.zeros(size),
        days=days,
        trace=new_traces(size + most, task.width) if days else None,
    )


def _round_params(task: RoutingTask, sparse: bool) -> RoundParams:
    if task.has_day_rules:
        return WHOLE_DAYS
    if sparse:
        return SPARSE_ROADS
    several_depots = len({kind.home for kind in task.kinds}) > 1
    mixed = len({kind.vehicle.type for kind in task.kinds}) > 1
    if task.size <= NEIGHBOURS or (several_depots and mixed):
        return RoundParams()
    if mixed:
        return RoundParams() if task.timed else MIXED_FLEET
    if task.timed:
        return ONE_KIND_IN_TIME if task.kinds[0].vehicle.fixed_cost else FREE_VEHICLES_IN_TIME
    return ONE_KIND


def best_routes(state: Routes) -> Iterator[RouteSteps]:
    """Those of the best state found."""
    return _routes(
        state, state.route["best_kind"], state.stop["best_next"], state.stop["best_mark"]
    )


def present_routes(state: Routes) -> Iterator[RouteSteps]:
    return _routes(state, state.route["kind"], state.link["next"], state.stop["mark"])


def _routes(state: Routes, kinds: Records, nexts: Records, marks: Records) -> Iterator[RouteSteps]:
    following, size = nexts.tolist(), len(state.near)
    for route in np.flatnonzero(kinds != NONE).tolist():
        items = [following[size + route]]
        while items[-1] < size:
            items.append(following[items[-1]])
        yield int(kinds[route]), items[:-1], marks[items[:-1]].tolist()


def _effective(evaluator: RouteEvaluator) -> list[Profile]:
    """Where the clock does not matter, kinds that differ only in speed share a profile."""
    if evaluator.task.timed or evaluator.task.day:
        return evaluator.profiles
    return [Profile(profile.km, profile.km, 0.0) for profile in evaluator.profiles]


def _matrices(evaluator: RouteEvaluator, profiles: list[Profile]) -> tuple[Records, Records, float]:
    """The layers, the profiles that index them, and the km that a gap is priced at.

    One-way distances get a transposed layer, so that the legs into a site are one row too. A gap
    stays IMPASSABLE in km, which is how gaps are counted, but takes no time.
    """
    layers, into, timing, gap_km = evaluator.layers, {}, {}, 0.0
    for km in {profile.km for profile in profiles}:
        into[km] = km
        if evaluator.task.network.roads and not np.array_equal(layers[km], layers[km].T):
            into[km], layers = len(layers), np.concatenate([layers, layers[km].T[None]])
        if layers[km].max() >= IMPASSABLE:
            gap_km = max(gap_km, layers[km].max(where=layers[km] < IMPASSABLE, initial=1.0))
    for minutes in {profile.minutes for profile in profiles}:
        timing[minutes] = minutes
        if gap_km and (evaluator.task.timed or evaluator.task.day):
            passable = np.where(layers[minutes] < IMPASSABLE, layers[minutes], 0.0)
            timing[minutes], layers = len(layers), np.concatenate([layers, passable[None]])
    rows = [(p.pace, p.km, into[p.km], timing[p.minutes]) for p in profiles]
    return np.ascontiguousarray(layers), np.array(rows, PROFILE), gap_km


def _type_bits(evaluator: RouteEvaluator) -> Records:
    """A task with more types than bits has `days`, and does not use these."""
    names = [kind.vehicle.type for kind in evaluator.task.kinds]
    bit = {name: 1 << at % 63 for at, name in enumerate(dict.fromkeys(names))}
    return np.array([bit[name] for name in names], np.int64)


def _kinds(
    evaluator: RouteEvaluator, profiles: list[Profile], ways: Records, gap_km: float
) -> Records:
    """Each has the fields of its `RouteTerms`, its `VehicleTerms` and its row of `ways`.

    Siblings are the kinds at one depot on one day, and there are as many on each of its `days`.
    `bit` marks the kind in a stop's `allowed`. `exhaustive` turns off the estimates for a
    vehicle's day, where they would mislead or there is no hurry.
    """
    task, hours = evaluator.task, VehicleTerms._fields[1:]
    fields = record(
        loads="capacity none",
        width=task.width,
        floats=" ".join([*RouteTerms._fields, *hours, "per_minute pace"]),
        ints="bit home depot_day day days profile spare first_sibling last_sibling "
        "returns km km_into minutes exhaustive in_full",
    )
    table = np.zeros(len(task.kinds), fields)
    for kind, profile in enumerate(_effective(evaluator)):
        row, (home, vehicle, count, day) = table[kind], task.kinds[kind]
        terms = task.route_terms(kind)._replace(gap_km=gap_km)
        if not profile.pace:  # The clock is not kept, so the hours are paid for by the km.
            per_km = terms.per_km + terms.per_hour / vehicle.speed_kmh
            terms = terms._replace(per_km=per_km, per_hour=0.0)
        table[list(terms._fields)][kind] = terms
        table[list(hours)][kind] = task.vehicle_terms(kind)[1:]
        row["home"], row["spare"], row["returns"] = home, count, vehicle.returns
        row["depot_day"], row["day"], row["days"] = task.depot_day(kind), day, task.days
        row["profile"] = profiles.index(profile)
    for name in ("pace", "km", "km_into", "minutes"):
        table[name] = ways[name][table["profile"]]
    table["capacity"], table["bit"] = padded(task.capacities, task.width), _type_bits(evaluator)
    table["per_minute"] = table["per_hour"] / 60
    groups = table["depot_day"]
    table["first_sibling"] = np.searchsorted(groups, groups, side="left")
    table["last_sibling"] = np.searchsorted(groups, groups, side="right") - 1
    few = DAY_SEARCH.exhaustive_on_gaps if gap_km else DAY_SEARCH.exhaustive
    table["exhaustive"] = task.size <= few
    table["in_full"] = not task.rules.isdisjoint({LATENESS, WORK_BREAKS})
    return table


def _stops(evaluator: RouteEvaluator, nodes: int) -> Records:
    task, loads = evaluator.task, padded(evaluator.task.loads, evaluator.task.width)
    fields = record(
        loads="delivery pickup",
        width=loads.shape[1],
        floats="open close service prize remoteness",
        ints="allowed key tabu_until best_next is_unassigned mark best_mark partner follows",
    )
    table = np.zeros(nodes, fields)
    table["allowed"], items = -1, table[: task.size]
    items["delivery"], items["pickup"] = (
        loads * way[:, None] for way in (~task.collected, task.collected)
    )
    items["open"], items["close"] = task.open[task.site], np.minimum(task.close[task.site], NEVER)
    items["service"], items["prize"] = task.service[task.site], task.prize
    items["allowed"] = np.bitwise_or.reduce(task.allowed * _type_bits(evaluator), axis=1)
    table["partner"], items["follows"] = NONE, task.pairing < 0
    if task.day:
        items["partner"] = task.day.partner
        days = slice(task.days)  # of the first depot
        is_open = task.day.window_count[days] > 0
        items["open"] = task.day.windows[days, :, 0, 0].min(axis=0, where=is_open, initial=NEVER)
        items["close"] = task.day.on_time[days].max(axis=0, where=is_open, initial=-NEVER)
    items["key"] = np.random.default_rng(0).integers(2**62, size=task.size)
    km = evaluator.km(0)[sorted({kind.home for kind in task.kinds})].min(axis=0)[task.site]
    items["remoteness"] = np.where(km < IMPASSABLE, km, 0.0)
    return table


def _neighbours(evaluator: RouteEvaluator) -> Records:
    """Each item comes first in its own list. Windows that keep two apart add to their distance.

    Those that have no day in common come after all the others.
    """
    task, km = evaluator.task, evaluator.km(0)
    count = min(NEIGHBOURS, task.size)
    near, on_day = np.empty((task.size, count), np.int64), task.possible_days.astype(float)
    for rows in np.array_split(np.arange(task.size), task.size // 128 + 1):
        away = km[task.site[rows]][:, task.site]
        if task.timed and not task.day and task.size > NEIGHBOURS:
            away += _km_of_windows(evaluator, rows)
        if task.days > 1:
            away += np.where(on_day[rows] @ on_day.T, 0.0, _ANOTHER_DAY)
        away += 1e-9 * np.abs(rows[:, None] - np.arange(task.size))
        away[np.arange(len(rows)), rows] = -1.0
        nearest = np.argpartition(away, count - 1, axis=1)[:, :count]
        order = np.take_along_axis(away, nearest, axis=1).argsort(axis=1)
        near[rows] = np.take_along_axis(nearest, order, axis=1)
    return near


def _km_of_windows(evaluator: RouteEvaluator, rows: Records) -> Records:
    """From these items to all: a part of the km that could be driven between their windows."""
    task = evaluator.task
    opens, closes = task.open[task.site], np.minimum(task.close[task.site], NEVER)
    apart = np.maximum(opens - closes[rows, None], opens[rows, None] - closes).clip(0)
    return np.asarray(_WAITING * apart * task.kinds[0].vehicle.speed_kmh / 60)


def typical_stop_cost(state: Routes) -> float:
    """What driving costs for each stop of a good plan, roughly. It sets the scale of annealing."""
    size, kind = len(state.near), state.kind
    sites, routed = state.link["site"][:size], state.link["route"][:size] != NONE
    gaps = state.matrix[state.profile["km"][0], sites[:, None], sites[state.near]]
    gaps = np.where((gaps > 0) & (gaps < IMPASSABLE), gaps, np.inf).min(axis=1)
    between = gaps[gaps < np.inf].mean() if (gaps < np.inf).any() else 0.0
    radial = (
        2
        * state.stop["remoteness"][:size].mean()
        * state.control["in_use"][0]
        / max(routed.sum(), 1)
    )
    per_km = kind["per_km"] + kind["per_minute"] * state.profile["pace"][kind["profile"]]
    return float(per_km.mean() * (1.3 * between + radial) or kind["fixed"].mean() / 20)
