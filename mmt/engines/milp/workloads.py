"""Who has to move what, and the vehicles that the program considers for it.

A vehicle is named after its type and its leader, the first of its orders. Each plan then has
exactly one encoding, and the number of vehicles needs no cap other than the fleet itself.
"""

from collections import defaultdict
from collections.abc import Iterator
from dataclasses import dataclass
from operator import add
from typing import NamedTuple

from mmt.model.problem import Order, Problem, Stage, VehicleType


class Item(NamedTuple):
    """An order in one stage."""

    number: int  # its place among the orders, from 1
    order: Order
    site: int  # where this stage takes it


@dataclass(frozen=True)
class Workload:
    """All that one depot sends in one stage, which shares a fleet."""

    stage: Stage
    depot: int
    groups: tuple[tuple[Item, ...], ...]  # only items of one group can share a vehicle

    @property
    def items(self) -> list[Item]:
        return [item for group in self.groups for item in group]


@dataclass(frozen=True)
class Slot:
    """A vehicle that runs if, and only if, it carries its first item."""

    depot: int
    vehicle: VehicleType
    items: tuple[Item, ...]
    name: str


def workloads_of(problem: Problem) -> list[Workload]:
    """The work of deliveries and transfers, apart from those that no depot serves."""
    lanes: dict[int, dict[int, list[Item]]] = defaultdict(lambda: defaultdict(list))
    rounds: dict[int, list[Item]] = defaultdict(list)
    largest_first = sorted(enumerate(problem.orders, 1), key=lambda each: -each[1].pallets)
    for number, order in largest_first:
        serving = int(problem.serving_depot[order.destination])
        delivery = not problem.is_depot(order.destination)
        if problem.is_collection(order) or (delivery and serving < 0):
            continue
        for lane in problem.itinerary(order, serving):
            lanes[lane[0]][lane[1]].append(Item(number, order, lane[1]))
        if delivery:
            rounds[serving].append(Item(number, order, order.destination))
    return [
        *(
            Workload("linehaul", depot, tuple(map(tuple, to.values())))
            for depot, to in lanes.items()
        ),
        *(
            Workload("local", d, (_farthest_first(problem, d, items),))
            for d, items in rounds.items()
        ),
    ]


def _farthest_first(problem: Problem, depot: int, items: list[Item]) -> tuple[Item, ...]:
    """A route then pays for reaching its farthest stop even in the linear relaxation."""
    sites = [item.site for item in items]
    km = dict(zip(sites, problem.network.km(depot, sites), strict=True))
    return tuple(sorted(items, key=lambda item: (-km[item.site], item.site)))


def slots_of(problem: Problem, workload: Workload) -> Iterator[Slot]:
    for vehicle in problem.fleet_at(workload.depot, workload.stage):
        kind = problem.vehicles.index(vehicle) + 1
        for group in workload.groups:
            allowed = [item for item in group if _may_carry(problem, vehicle, item)]
            for place, leader in enumerate(allowed):
                others = [item for item in allowed[place + 1 :] if _share(vehicle, leader, item)]
                name = f"{workload.stage}_k{kind}_z{leader.number}"
                yield Slot(workload.depot, vehicle, (leader, *others), name)


def _may_carry(problem: Problem, vehicle: VehicleType, item: Item) -> bool:
    admitted = problem.is_depot(item.site) or problem.recipient(item.site).admits(vehicle.type)
    return admitted and vehicle.holds(item.order.load)


def _share(vehicle: VehicleType, first: Item, second: Item) -> bool:
    return vehicle.holds(tuple(map(add, first.order.load, second.order.load)))
