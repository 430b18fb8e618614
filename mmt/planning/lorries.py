"""Plans identical rows of the vehicles table as one type, and hands their names back out."""

from collections import Counter, defaultdict
from collections.abc import Hashable, Mapping
from dataclasses import replace
from functools import cached_property
from typing import TypeVar

from mmt.model.plan import Plan, Route, Shipment
from mmt.model.problem import Problem, VehicleType

D = TypeVar("D", Shipment, Route)


class Lorries:
    """The first row of a group stands for all of it."""

    def __init__(self, problem: Problem) -> None:
        self.original = problem
        lists = {r.vehicles for r in problem.recipients} | {r.banned for r in problem.recipients}
        lists |= {order.vehicles for order in problem.orders}
        lists |= {depot.vehicles for depot in problem.depots}
        apart = {*problem.network.roads, *problem.unpriced_types, *problem.timetabled_types}
        apart |= {vehicle.type for vehicle in problem.vehicles if vehicle.stage == "carrier"}
        alike: dict[Hashable, list[VehicleType]] = defaultdict(list)
        for vehicle in problem.vehicles:
            rates = problem.rate_cards.get(vehicle.type)
            card = [replace(row, type="") for row in (rates.rows if rates else ())]
            listed = frozenset(each for each in lists if each and vehicle.type in each)
            own = vehicle.type if vehicle.type in apart else ""
            alike[replace(vehicle, type=own, count=0, depot=None), listed, frozenset(card)].append(
                vehicle
            )
        self.groups = {group[0].type: group for group in alike.values()}
        self._group_of = {v.type: name for name, group in self.groups.items() for v in group}

    @cached_property
    def pooled(self) -> Problem:
        problem = self.original
        if len(self.groups) == len(problem.vehicles):
            return problem
        fleet = {
            (depot, name): sum(problem.available(depot, vehicle) for vehicle in group)
            for depot in range(len(problem.depots))
            for name, group in self.groups.items()
        }
        vehicles = tuple(replace(group[0], depot=None) for group in self.groups.values())
        return replace(problem, vehicles=vehicles, fleet=fleet)

    def in_pooled_types(self, plan: Plan) -> Plan:
        first = self._group_of

        def renamed(duties: tuple[D, ...]) -> tuple[D, ...]:
            return tuple(replace(d, vehicle=first.get(d.vehicle, d.vehicle)) for d in duties)

        return replace(plan, shipments=renamed(plan.shipments), routes=renamed(plan.routes))

    def named(self, plan: Plan, initial: Plan | None = None) -> Plan:
        """Gives each duty a row of its group. A lorry keeps the work that it had in `initial`."""
        if self.pooled is self.original:
            return plan
        before = initial or replace(plan, shipments=(), routes=())
        parts = {name: part.order for each in (before, plan) for name, part in each.parts.items()}
        return replace(
            plan,
            shipments=self._dealt(plan.shipments, before.shipments, parts),
            routes=self._dealt(plan.routes, before.routes, parts),
        )

    def _dealt(
        self, duties: tuple[D, ...], before: tuple[D, ...], parts: Mapping[str, str]
    ) -> tuple[D, ...]:
        """A duty that continues none from `before` gets the first row with a vehicle left."""
        problem, used = self.original, Counter[tuple[str, str]]()
        names: dict[int, str] = {}

        def take(at: int, name: str) -> bool:
            depot, vehicle = _home(duties[at]), problem.vehicle_by_type[name]
            if used[depot, name] >= problem.available(problem.depot_site[depot], vehicle):
                return False
            used[depot, name] += 1
            names[at] = name
            return True

        continued = set()
        for new, old in self._most_alike(duties, before, parts):
            if new not in names and old not in continued and take(new, before[old].vehicle):
                continued.add(old)
        for at, duty in enumerate(duties):
            for vehicle in self.groups[duty.vehicle]:
                if at in names or take(at, vehicle.type):
                    break
        return tuple(replace(d, vehicle=names.get(at, d.vehicle)) for at, d in enumerate(duties))

    def _most_alike(
        self, duties: tuple[D, ...], before: tuple[D, ...], parts: Mapping[str, str]
    ) -> list[tuple[int, int]]:
        """Pairs of a new and an old duty of one depot and group, by orders in common, then calls.

        The calls find a round again when its orders are new.
        """
        had = defaultdict(list)
        for old, duty in enumerate(before):
            if len(self.groups.get(group := self._group_of.get(duty.vehicle, ""), ())) > 1:
                for work in _work(duty, parts):
                    had[_home(duty), group, work].append(old)
        shared: dict[tuple[int, int], Counter[str]] = defaultdict(Counter)
        for new, duty in enumerate(duties):
            for work in _work(duty, parts):
                for old in had.get((_home(duty), duty.vehicle, work), ()):
                    shared[new, old][work[0]] += 1
        return sorted(shared, key=lambda at: (-shared[at]["order"], -shared[at]["call"], at))


def _home(duty: Shipment | Route) -> str:
    return duty.depot if isinstance(duty, Route) else duty.origin


def _work(duty: Shipment | Route, parts: Mapping[str, str]) -> set[tuple[str, str]]:
    """Its orders and its calls. A part counts as its order too, since parts are numbered afresh."""
    calls = [s.recipient for s in duty.stops] if isinstance(duty, Route) else [duty.destination]
    orders = {*duty.orders, *(parts.get(name, name) for name in duty.orders)}
    return {("order", name) for name in orders} | {("call", site) for site in calls}
