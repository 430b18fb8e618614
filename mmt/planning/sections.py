"""Cuts a draft into tasks for the engines, and translates between the two."""

from collections import defaultdict
from collections.abc import Container, Iterable, Iterator, Sequence
from dataclasses import dataclass, replace
from math import ceil

import numpy as np

from mmt.engines import bounds, greedy
from mmt.engines.packing import Band, PackingTask, bands_of
from mmt.engines.routing import Kind, Router, RoutingTask
from mmt.engines.solution import Solution, Trip
from mmt.model.network import Ints
from mmt.model.prices import quote
from mmt.model.problem import Problem, Stage
from mmt.planning.draft import STAGES, Draft, Move

MAX_SITES = 5000
"""The most sites in one task. A distance matrix of this size takes 200 MB."""

Fleet = tuple[tuple[int, int], ...]
"""The depot and the vehicle type of each kind in a task."""


@dataclass(frozen=True, eq=False)
class Section:
    """A task, with what its items and kinds stand for."""

    stage: Stage
    task: PackingTask | RoutingTask
    orders: tuple[int, ...]
    fleet: Fleet
    depots: tuple[int, ...]
    whole: bool = True  # false for a sector of a depot, whose bounds say nothing of the depot

    def pricer(self) -> PackingTask | Router:
        return Router(self.task) if isinstance(self.task, RoutingTask) else self.task

    def moves(self, trips: Iterable[Trip]) -> list[Move]:
        return [
            Move(*self.fleet[trip.kind], tuple(self.orders[i] for i in trip.items), trip.cost)
            for trip in trips
        ]

    def trips(self, draft: Draft, pricer: PackingTask | Router) -> list[Trip]:
        """As much of the draft's moves as is valid in this task, priced afresh."""
        item_of = {order: item for item, order in enumerate(self.orders)}
        kind_of = {pair: kind for kind, pair in enumerate(self.fleet)}
        spare, trips = self.task.counts.copy(), []
        for move in (m for depot in self.depots for m in draft.moves_from[self.stage, depot]):
            kind = kind_of.get((move.depot, move.vehicle))
            items = [item_of[order] for order in move.orders if order in item_of]
            while items and kind is not None and spare[kind]:
                if trip := pricer.trip(kind, items):
                    trips.append(trip)
                    spare[kind] -= 1
                    break
                items.pop()
        return trips

    def begin(self, draft: Draft) -> Solution:
        """What the draft has, completed greedily, with a first bound."""
        pricer = self.pricer()
        kept = self.trips(draft, pricer)
        if isinstance(pricer, Router):
            return greedy.route(pricer, kept).bounded(bounds.routing_bound(pricer))
        return greedy.pack(pricer, kept).bounded(bounds.packing_bound(pricer))


def cut(draft: Draft, without: Container[int] = ()) -> list[Section]:
    """One task for each depot that sends shipments, and one for each that runs routes."""
    problem = draft.problem
    hauled, routed = defaultdict(list), defaultdict(list)
    for order, (lane, depot) in enumerate(zip(draft.lanes, draft.serving.tolist(), strict=True)):
        if lane and order not in without:
            hauled[lane[0]].append(order)
        if depot >= 0 and order not in without:
            routed[depot].append(order)
    sections = [packing_section(draft, hauled[depot]) for depot in sorted(hauled)]
    for depot in sorted(routed):
        sections += _sectors(problem, depot, routed[depot])
    return sections


def assemble(draft: Draft, solved: Iterable[tuple[Section, Sequence[Trip]]]) -> Draft:
    """The draft that these trips make, in which an order may lack one of its stages."""
    moves: dict[Stage, list[Move]] = {stage: [] for stage in STAGES}
    for section, trips in solved:
        moves[section.stage] += section.moves(trips)
    return replace(draft, shipments=tuple(moves["linehaul"]), routes=tuple(moves["local"]))


def _fleet(problem: Problem, depots: Sequence[int], stage: Stage, most: int) -> tuple[Fleet, Ints]:
    """No task needs more vehicles of a kind than it has items."""
    pairs = [(depot, v) for depot in depots for v in problem.fleet_at(depot, stage)]
    counts = [min(problem.available(depot, vehicle), most) for depot, vehicle in pairs]
    return tuple((d, problem.vehicles.index(v)) for d, v in pairs), np.array(counts, np.int64)


def packing_section(
    draft: Draft, orders: Sequence[int], other_lanes: Sequence[tuple[int, int]] = ()
) -> Section:
    """With `other_lanes`, which come first in the task, any order may move to any lane."""
    problem = draft.problem
    own = [draft.lanes[order] for order in orders]
    lanes = {lane: at for at, lane in enumerate(dict.fromkeys([*other_lanes, *filter(None, own)]))}
    depots = sorted({origin for origin, _ in lanes})
    fleet, counts = _fleet(problem, depots, "linehaul", len(orders))
    kinds_at = defaultdict(list)
    for kind, (depot, vehicle) in enumerate(fleet):
        kinds_at[depot].append((kind, problem.vehicles[vehicle]))
    lane = np.array([lanes[each] if each else -1 for each in own], np.int64)
    pallets = np.array([problem.orders[order].pallets for order in orders], float)
    kg = np.array([problem.orders[order].weight_kg for order in orders], float)

    def bands(pair: tuple[int, int], at: int) -> Iterator[Band]:
        riders = slice(None) if other_lanes else lane == at
        totals = float(pallets[riders].sum()), float(kg[riders].sum())
        for kind, vehicle in kinds_at[pair[0]]:
            yield from bands_of(quote(problem, vehicle, pair), kind, *totals)

    sizes = [(problem.vehicles[v].pallets, problem.vehicles[v].payload_kg) for _, v in fleet]
    largest_first = tuple(sorted(range(len(fleet)), key=sizes.__getitem__, reverse=True))
    all_bands = tuple(tuple(bands(pair, at)) for pair, at in lanes.items())
    task = PackingTask(pallets, kg, lane, all_bands, counts, largest_first)
    return Section("linehaul", task, tuple(orders), fleet, tuple(depots))


def routing_section(problem: Problem, depots: Sequence[int], orders: Sequence[int]) -> Section:
    units = [problem.orders[order] for order in orders]
    stops = np.array([problem.stop_of(order) for order in units], np.int64)
    shops, site = np.unique(stops, return_inverse=True)
    sites = np.append(np.array(depots, np.int64), shops)
    recipients = [problem.recipient(shop) for shop in shops]
    fleet, counts = _fleet(problem, depots, "local", len(orders))
    kinds = tuple(
        Kind(depots.index(depot), problem.vehicles[vehicle], int(count))
        for (depot, vehicle), count in zip(fleet, counts, strict=True)
    )
    admits = np.array([[r.admits(v.type) for v in problem.vehicles] for r in recipients], bool)
    admits = admits.reshape(len(recipients), len(problem.vehicles))
    task = RoutingTask(
        network=problem.network.subset(sites),
        open=np.array([problem.sites[s].open for s in sites], float),
        close=np.array([problem.sites[s].close for s in sites], float),
        service=np.array([0.0] * len(depots) + [r.service_min for r in recipients], float),
        site=site + len(depots),
        pallets=np.array([order.pallets for order in units], float),
        kg=np.array([order.weight_kg for order in units], float),
        collected=np.array([problem.is_collection(order) for order in units], bool),
        allowed=admits[:, [vehicle for _, vehicle in fleet]][site],
        kinds=kinds,
    )
    return Section("local", task, tuple(orders), fleet, tuple(depots))


def _sectors(problem: Problem, depot: int, orders: list[int]) -> Iterator[Section]:
    """A depot with too many sites for one matrix is cut by bearing, and shares out its fleet."""
    stops = np.array([problem.stop_of(problem.orders[order]) for order in orders], np.int64)
    sites = np.unique(stops)
    if len(sites) <= MAX_SITES:
        yield routing_section(problem, [depot], orders)
        return
    offsets = np.nan_to_num(problem.network.positions[sites] - problem.network.positions[depot])
    by_bearing = sites[np.argsort(np.arctan2(*offsets.T), kind="stable")]
    _, counts = _fleet(problem, [depot], "local", len(orders))
    sizes = np.array([problem.orders[order].pallets + 1e-9 for order in orders])
    done, given = 0.0, counts * 0
    for slice_of_sites in np.array_split(by_bearing, ceil(2 * len(sites) / MAX_SITES)):
        inside = np.isin(stops, slice_of_sites)
        section = routing_section(problem, [depot], np.array(orders)[inside].tolist())
        assert isinstance(section.task, RoutingTask)
        done += sizes[inside].sum() / sizes.sum()
        share = np.rint(counts * done).astype(np.int64) - given
        given += share
        kinds = (k._replace(limit=int(n)) for k, n in zip(section.task.kinds, share, strict=True))
        yield replace(section, task=replace(section.task, kinds=tuple(kinds)), whole=False)
