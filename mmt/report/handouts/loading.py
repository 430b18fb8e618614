"""A loading list for each shipment: its orders, where each comes from, and how it goes on."""

from typing import NamedTuple

from mmt.model.haulage import chains_of, staying_aboard
from mmt.model.plan import Shipment
from mmt.report.days import day_of
from mmt.report.handouts.paper import Column, Handout, Line, Pile, fitted
from mmt.report.handouts.phrases import UNKNOWN_ORDER, Phrases, address, listed, name_of
from mmt.report.wording import counted, whole

_BLANKS = "Loaded by", "Vehicle and seal", "Driver", "Received by"


class _Link(NamedTuple):
    """The ride before or after a shipment. Links sort in the order of the plan."""

    rank: tuple[int, ...]
    text: str


def loading_lists(say: Phrases) -> Pile:
    columns = fitted(
        Column("Order", 29),
        Column("For", 48),
        Column("Comes by", 24),
        Column("Goes on by", 42),
        *say.load_columns(),
        Column("Tick", 12),
    )
    links = _Links(say)
    shipments = enumerate(say.plan.shipments)
    lists = [_list(say.on(day_of(each)), links, index, each) for index, each in shipments]
    return Pile("Loading", "Loading lists", columns, _BLANKS, lists)


class _Links:
    def __init__(self, say: Phrases) -> None:
        self._say, self._chains = say, chains_of(say.plan.shipments)
        self._aboard = staying_aboard(say.plan)
        self._calls = {
            name: (number, position, stop.trip if route.stops[-1].trip > 1 else None)
            for number, route in enumerate(say.plan.routes, 1)
            for position, stop in enumerate(route.stops, 1)
            for name in stop.orders
        }

    def before(self, name: str, index: int) -> str:
        """Nothing for an order that starts where the shipment does."""
        if leg := (chain := self._chains[name]).index(index):
            if (chain[leg - 1], name) in self._aboard:
                return "Aboard already"
            return f"Shipment {chain[leg - 1] + 1}"
        collected = not self._say.problem.is_depot(self._say.units[name].origin)
        return f"Route {self._calls[name][0]}" if collected and name in self._calls else ""

    def after(self, name: str, index: int) -> _Link:
        chain = self._chains[name]
        if (index, name) in self._aboard:
            return _Link((-1,), "Stays aboard")
        if later := chain[chain.index(index) + 1 :]:
            day = day_of(self._say.plan.shipments[index])
            when = self._say.on(day).at(self._say.plan.shipments[later[0]].departure)
            return _Link((0, later[0]), f"Shipment {later[0] + 1}{when}")
        if self._say.problem.is_depot(self._say.units[name].destination):
            return _Link((2,), "Ends there")
        if name not in self._calls:
            return _Link((3,), "No route")
        route, stop, trip = self._calls[name]
        on_trip = f", trip {trip}" if trip else ""
        day = self._say.on(self._say.plan.routes[route - 1].day).day_number
        on_day = f", day {day}" if day else ""
        return _Link((1, route, stop), f"Route {route}{on_day}{on_trip}, stop {stop}")


def _list(say: Phrases, links: _Links, index: int, shipment: Shipment) -> Handout:
    """Orders that go on together are listed together."""
    known = [name for name in shipment.orders if name in say.units]
    lines = []
    for onward, name in sorted((links.after(name, index), name) for name in known):
        end = address(say.problem.sites[say.units[name].destination])
        way = links.before(name, index), onward.text
        lines.append(Line((name, end, *way, *say.load_cells([name]), "")))
    totals = say.load_cells(known)
    for name in (name for name in shipment.orders if name not in say.units):
        lines.append(Line((name, UNKNOWN_ORDER, "", "", *[""] * len(totals), "")))
    lines.append(Line(("Total", counted(len(lines), "order"), "", "", *totals, ""), "total"))
    start, finish = say.depot(shipment.origin), say.depot(shipment.destination)
    facts = listed(
        say.day,
        f"Run {say.plan.run_of[index] + 1}" if index in say.plan.run_of else None,
        shipment.service and f"Service {shipment.service}",
        None if shipment.departure is None else f"Leaves {say.clock(shipment.departure)}",
        None if shipment.arrival is None else f"Arrives {say.clock(shipment.arrival)}",
        None if shipment.km is None else f"{whole(shipment.km)} km",
        counted(shipment.breaks, "break") if shipment.breaks else None,
        counted(shipment.rests, "rest") if shipment.rests else None,
        say.load(say.total(known)),
        "Locked" if shipment.locked else None,
    )
    heading = [f"From {name_of(start)} to {address(finish)}", facts, *say.caution]
    title = f"Shipment {index + 1}: {shipment.vehicle}"
    return Handout(title, shipment.origin, heading, lines, say.day_number)
