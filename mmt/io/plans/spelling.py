"""Respells a plan's ids as the problem has them, where they differ only in case or as 101.0."""

from collections import Counter
from collections.abc import Collection
from dataclasses import replace
from functools import cached_property

from mmt.io.tables.cells.id_text import id_key
from mmt.model.plan import Consignment, Plan, Route, Shipment, Stop
from mmt.model.problem import Problem


class Speller:
    """Gives the one known id that a text can mean, or else the text itself."""

    def __init__(self, ids: Collection[str]) -> None:
        self._ids = ids

    def __call__(self, text: str) -> str:
        return text if text in self._ids else self._by_key.get(id_key(text), text)

    def knows(self, text: str) -> bool:
        return self(text) in self._ids

    @cached_property
    def _by_key(self) -> dict[str, str]:
        keys = {name: id_key(name) for name in self._ids}
        uses = Counter(keys.values())
        return {key: name for name, key in keys.items() if uses[key] == 1}


class Spellings:
    """A speller for each kind of id in a problem."""

    def __init__(self, problem: Problem) -> None:
        self.problem = problem
        self.depot = Speller(problem.depot_site)
        self.recipient = Speller(problem.recipient_site)
        self.site = Speller(problem.depot_site.keys() | problem.recipient_site.keys())
        self.vehicle = Speller(problem.vehicle_by_type)
        self.order = Speller(problem.order_by_id)
        self.service = Speller(problem.service_by_id)

    def cargo(self, parts: Collection[str]) -> Speller:
        """For the ids of orders and of these parts together."""
        return Speller({*self.problem.order_by_id, *parts})

    def applied(self, plan: Plan) -> Plan:
        cargo = self.cargo(plan.parts)
        return replace(
            plan,
            shipments=tuple(self._shipment(each, cargo) for each in plan.shipments),
            runs=tuple(
                replace(run, depot=self.depot(run.depot), vehicle=self.vehicle(run.vehicle))
                for run in plan.runs
            ),
            routes=tuple(self._route(route, cargo) for route in plan.routes),
            consignments=tuple(self._consignment(each, cargo) for each in plan.consignments),
            unserved=tuple(replace(each, order=cargo(each.order)) for each in plan.unserved),
            parts={
                k: replace(part, order=self.order(part.order)) for k, part in plan.parts.items()
            },
        )

    def _shipment(self, shipment: Shipment, cargo: Speller) -> Shipment:
        lane = self.depot(shipment.origin), self.depot(shipment.destination)
        orders = tuple(map(cargo, shipment.orders))
        service = self.service(shipment.service) if shipment.service else None
        vehicle, locked = self.vehicle(shipment.vehicle), shipment.locked
        return Shipment(*lane, vehicle, orders, shipment.cost, service=service, locked=locked)

    def _consignment(self, stated: Consignment, cargo: Speller) -> Consignment:
        ends = self.site(stated.origin), self.site(stated.destination)
        carrier = stated.vehicle and self.vehicle(stated.vehicle)
        orders = tuple(map(cargo, stated.orders))
        return Consignment(*ends, carrier, orders, stated.cost, locked=stated.locked)

    def _route(self, route: Route, cargo: Speller) -> Route:
        stops = (
            Stop(self.recipient(s.recipient), tuple(map(cargo, s.orders)), trip=s.trip)
            for s in route.stops
        )
        names = self.depot(route.depot), self.vehicle(route.vehicle)
        return Route(*names, tuple(stops), route.cost, day=route.day, locked=route.locked)
