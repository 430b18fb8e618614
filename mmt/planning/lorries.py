"""Plans identical rows of the vehicles table as one type, and hands their names back out."""

from collections import Counter, defaultdict
from collections.abc import Hashable, Mapping, Sequence
from dataclasses import replace
from functools import cached_property
from typing import NamedTuple, TypeVar

from mmt.model.plan import Plan, Route, Shipment, VehicleRun
from mmt.model.problem import Problem, VehicleType

D = TypeVar("D", Shipment, Route, VehicleRun)


class _Job(NamedTuple):
    """What one vehicle does: a route, a run, or a shipment that is in none."""

    depot: str
    vehicle: str
    orders: Sequence[str]
    calls: Sequence[str]
    day: int = 1
    locked: bool = False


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

        shipments, routes = renamed(plan.shipments), renamed(plan.routes)
        return replace(plan, shipments=shipments, routes=routes, runs=renamed(plan.runs))

    def named(self, plan: Plan, initial: Plan | None = None) -> Plan:
        """Gives each duty a row of its group. A lorry keeps the work that it had in `initial`."""
        if self.pooled is self.original:
            return plan
        before = initial or Plan()
        parts = {name: part.order for each in (before, plan) for name, part in each.parts.items()}
        hauling = iter(self._dealt(_hauls(plan), _hauls(before), parts))
        runs = tuple(replace(run, vehicle=next(hauling)) for run in plan.runs)
        in_runs = {at: run.vehicle for run in runs for at in run.shipments}
        shipments = tuple(
            replace(each, vehicle=in_runs.get(at) or next(hauling))
            for at, each in enumerate(plan.shipments)
        )
        local = iter(self._dealt(_rounds(plan), _rounds(before), parts))
        routes = tuple(replace(route, vehicle=next(local)) for route in plan.routes)
        return replace(plan, shipments=shipments, routes=routes, runs=runs)

    def _dealt(self, duties: list[_Job], before: list[_Job], parts: Mapping[str, str]) -> list[str]:
        """A duty that continues none from `before` gets the first row with a vehicle left."""
        problem, used = self.original, Counter[tuple[str, str, int]]()
        names: dict[int, str] = {}

        def take(at: int, name: str) -> bool:
            depot, vehicle = duties[at].depot, problem.vehicle_by_type[name]
            pool = depot, name, duties[at].day
            if used[pool] >= problem.available(problem.depot_site[depot], vehicle):
                return False
            used[pool] += 1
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
        return [names.get(at, duty.vehicle) for at, duty in enumerate(duties)]

    def _most_alike(
        self, duties: list[_Job], before: list[_Job], parts: Mapping[str, str]
    ) -> list[tuple[int, int]]:
        """Pairs of a new and an old duty of one depot and group, by orders in common, then calls.

        The calls find a round again when its orders are new.
        """
        had = defaultdict(list)
        for old, duty in enumerate(before):
            if len(self.groups.get(group := self._group_of.get(duty.vehicle, ""), ())) > 1:
                for work in _work(duty, parts):
                    had[duty.depot, group, work].append(old)
        shared: dict[tuple[int, int], Counter[str]] = defaultdict(Counter)
        for new, duty in enumerate(duties):
            for work in _work(duty, parts):
                for old in had.get((duty.depot, duty.vehicle, work), ()):
                    shared[new, old][work[0]] += 1

        def rank(pair: tuple[int, int]) -> tuple[object, ...]:
            locked = duties[pair[0]].locked and before[pair[1]].locked and shared[pair]["order"]
            return not locked, -shared[pair]["order"], -shared[pair]["call"], pair

        return sorted(shared, key=rank)


def _hauls(plan: Plan) -> list[_Job]:
    """The runs, and then the other shipments. An initial plan may name places that it lacks."""
    jobs = []
    for run in plan.runs:
        own = [plan.shipments[at] for at in run.shipments if 0 <= at < len(plan.shipments)]
        orders = [name for each in own for name in each.orders]
        calls = [each.destination for each in own]
        jobs.append(_Job(run.depot, run.vehicle, orders, calls, locked=run.locked))
    return jobs + [
        _Job(s.origin, s.vehicle, s.orders, [s.destination], locked=s.locked) for s in plan.one_way
    ]


def _rounds(plan: Plan) -> list[_Job]:
    return [
        _Job(r.depot, r.vehicle, r.orders, [s.recipient for s in r.stops], r.day, r.locked)
        for r in plan.routes
    ]


def _work(duty: _Job, parts: Mapping[str, str]) -> set[tuple[str, str]]:
    """Its orders and its calls. A part counts as its order too, since parts are numbered afresh."""
    orders = {*duty.orders, *(parts.get(name, name) for name in duty.orders)}
    return {("order", name) for name in orders} | {("call", site) for site in duty.calls}
