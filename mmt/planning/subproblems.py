"""Cuts a draft into tasks for the engines, and translates between the two."""

from collections import defaultdict
from collections.abc import Container, Iterable, Iterator, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from math import ceil
from typing import Generic, TypeVar

import numpy as np

from mmt.engines import bounds, greedy
from mmt.engines.tasks.packing import PackingTask
from mmt.engines.tasks.protocols import Evaluator, Task
from mmt.engines.tasks.routing import RoutingTask
from mmt.engines.tasks.solution import Duty, Solution
from mmt.engines.tasks.widths import route_width
from mmt.model.problem import Stage
from mmt.planning.depot_room import crowded_out
from mmt.planning.draft import STAGES, Draft, PlannedDuty, Step
from mmt.planning.task_building import Fleet, Kind, counts_of, fleet_of, packing_task, routing_task

MAX_SITES = 5000
"""The most sites in one task. A distance matrix of this size takes 200 MB."""

T_co = TypeVar("T_co", bound=Task, covariant=True)


@dataclass(frozen=True, eq=False)
class Subproblem(Generic[T_co]):
    """A task, with what its items and kinds stand for."""

    stage: Stage
    task: T_co
    steps: tuple[Step, ...]
    fleet: Fleet
    depots: tuple[int, ...]
    whole: bool = True  # false if it has only some of a depot's orders, and so bounds nothing

    @property
    def key(self) -> tuple[Stage, int]:
        return self.stage, self.depots[0]

    @cached_property
    def items_of(self) -> dict[int, list[int]]:
        """By order."""
        found = defaultdict(list)
        for item, (order, _) in enumerate(self.steps):
            found[order].append(item)
        return dict(found)

    def planned(self, duties: Iterable[Duty]) -> list[PlannedDuty]:
        return [
            PlannedDuty(depot, vehicle, tuple(self.steps[i] for i in items), cost, marks, day)
            for kind, items, cost, marks in duties
            for depot, vehicle, day in [self.fleet[kind]]
        ]

    def duties(self, draft: Draft, evaluator: Evaluator) -> list[Duty]:
        """As much of the draft's duties as is valid in this task, priced afresh."""
        item_of = {step: item for item, step in enumerate(self.steps)}
        kind_of = {each: kind for kind, each in enumerate(self.fleet)}
        spare, duties = self.task.counts.copy(), []
        for planned in (each for d in self.depots for each in draft.duties_from[self.stage, d]):
            kind = kind_of.get(Kind(planned.depot, planned.vehicle, planned.day))
            valid = planned.keeping(item_of.__contains__)
            items = [item_of[step] for step in valid.steps]
            while items and kind is not None and spare[kind]:
                if duty := evaluator.duty(kind, items, valid.marks[: len(items)]):
                    duties.append(duty)
                    spare[kind] -= 1
                    break
                items.pop()
        return duties

    def begin(self, draft: Draft) -> Solution:
        """What the draft has, completed greedily, with a first bound."""
        evaluator = self.task.evaluator()
        start = greedy.start(evaluator, self.duties(draft, evaluator))
        return start.bounded(bounds.simple_bound(evaluator))


def cut(draft: Draft, without: Container[int] = ()) -> list[Subproblem[Task]]:
    """One task for each depot and departure that ships, and one for each depot that runs routes."""
    hauled, routed = defaultdict(list), defaultdict(list)
    crowded, own = crowded_out(draft, without), np.flatnonzero(~draft.consigned).tolist()
    orders = [order for order in own if order not in without and order not in crowded]
    locked = {(s, step) for s in STAGES for duty in draft.locked(s) for step in duty.steps}
    for step in draft.steps("linehaul", orders):
        ride = draft.leg(step)
        if not ride.in_run and ("linehaul", step) not in locked:
            hauled[ride.origin, ride.service].append(step)
    serving = draft.serving.tolist()
    for order in orders:
        if serving[order] >= 0 and ("local", (order, 0)) not in locked:
            routed[serving[order]].append(order)
    found: list[Subproblem[Task]] = [packing_subproblem(draft, hauled[d]) for d in sorted(hauled)]
    for depot in sorted(routed):
        found += _sectors(draft, depot, routed[depot])
    return [replace(each, whole=False) for each in found] if crowded else found


def assemble(draft: Draft, solved: Iterable[tuple[Subproblem[Task], Sequence[Duty]]]) -> Draft:
    """The draft that these duties make, with its locks. An order may lack one of its stages."""
    planned = {stage: draft.locked(stage) for stage in STAGES}
    for subproblem, duties in solved:
        planned[subproblem.stage] += subproblem.planned(duties)
    return replace(draft, shipments=tuple(planned["linehaul"]), routes=tuple(planned["local"]))


def packing_subproblem(draft: Draft, steps: Sequence[Step]) -> Subproblem[PackingTask]:
    lanes = list(dict.fromkeys(map(draft.leg, steps)))
    depots = sorted({lane.origin for lane in lanes})
    fleet = fleet_of(draft.problem, depots, "linehaul")
    if service := draft.problem.service_by_id.get(lanes[0].service if lanes else ""):
        fleet = (
            Kind(service.origin, [v.type for v in draft.problem.vehicles].index(service.type)),
        )
    task = packing_task(draft, steps, lanes, fleet)
    return Subproblem("linehaul", task, tuple(steps), fleet, tuple(depots))


def routing_subproblem(
    draft: Draft, depots: Sequence[int], orders: Iterable[int], width: int = 0
) -> Subproblem[RoutingTask]:
    steps, fleet = draft.steps("local", orders), fleet_of(draft.problem, depots, "local")
    task = routing_task(draft, steps, depots, fleet, width or route_width(draft.problem))
    return Subproblem("local", task, tuple(steps), fleet, tuple(depots))


def _sectors(draft: Draft, depot: int, orders: list[int]) -> Iterator[Subproblem[RoutingTask]]:
    """A depot with too many sites for one matrix is cut by bearing, and shares out its fleet."""
    problem = draft.problem
    stops = np.array([draft.site((order, 0)) for order in orders], np.int64)
    sites = np.unique(stops)
    if len(sites) <= MAX_SITES:
        yield routing_subproblem(draft, [depot], orders)
        return
    offsets = np.nan_to_num(problem.network.positions[sites] - problem.network.positions[depot])
    by_bearing = sites[np.argsort(np.arctan2(*offsets.T), kind="stable")]
    counts = counts_of(draft, fleet_of(problem, [depot], "local"), "local", len(orders))
    sizes = np.array([problem.orders[order].pallets + 1e-9 for order in orders])
    done, given = 0.0, counts * 0
    for slice_of_sites in np.array_split(by_bearing, ceil(2 * len(sites) / MAX_SITES)):
        inside = np.isin(stops, slice_of_sites)
        sector = routing_subproblem(draft, [depot], np.array(orders)[inside].tolist())
        done += sizes[inside].sum() / sizes.sum()
        share = np.rint(counts * done).astype(np.int64) - given
        given += share
        yield replace(sector, task=sector.task.with_counts(share), whole=False)
