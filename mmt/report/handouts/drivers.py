"""A sheet for each route: the driver's day, from leaving the depot to signing off."""

from collections.abc import Iterator

from mmt.model.driving import trips_of
from mmt.model.plan import Route, Stop, Trip
from mmt.model.problem import Order
from mmt.report.days import overtime_minutes
from mmt.report.handouts.paper import Column, Handout, Line, Pile, band, fitted, note
from mmt.report.handouts.phrases import (
    UNKNOWN_ORDER,
    Phrases,
    address,
    listed,
    name_of,
    order_text,
)
from mmt.report.handouts.runs import run_sheets
from mmt.report.wording import counted, duration, whole

_COLUMNS = fitted(
    Column("Stop", 12, figures=True),
    Column("Place", 40),
    Column("Arrive", 18),
    Column("Leave", 14),
    Column("Window", 22),
    Column("Goods", 64),
    Column("Signed", 20),
)
_MOST_BREAKS_LISTED = 10  # on one leg. A very long one can have millions.
_BLANKS = "Driver", "Registration", "Km out and in", "Signature"


def driver_sheets(say: Phrases) -> Pile:
    routes = enumerate(say.plan.routes, 1)
    sheets = [_sheet(say.on(route.day), number, route) for number, route in routes]
    sheets += run_sheets(say)
    return Pile("Drivers", "Drivers' sheets", _COLUMNS, _BLANKS, sheets, signed_rows=True)


def _sheet(say: Phrases, number: int, route: Route) -> Handout:
    day, trips = _Day(say, route), len(trips_of(route))
    overtime = round(overtime_minutes(say.problem, route) or 0)
    ends = "Back" if day.returns else "Ends"
    facts = listed(
        say.day,
        None if route.departure is None else f"Leaves {say.clock(route.departure)}",
        None if route.back is None else f"{ends} {say.clock(route.back)}",
        counted(trips, "trip") if trips > 1 else None,
        counted(len(route.stops), "stop"),
        None if route.km is None else f"{whole(route.km)} km",
        f"{duration(overtime)} of overtime" if overtime else None,
        "Locked" if route.locked else None,
    )
    heading = [f"Depot: {address(say.depot(route.depot))}", facts, *say.caution]
    if day.depot.rough or any(say.recipient(stop.recipient).rough for stop in route.stops):
        heading.append(
            "Km and times are rough: sites are placed by postcode or town, not by street."
        )
    title = f"Route {number}: {route.vehicle}"
    return Handout(title, route.depot, heading, list(day.lines()), say.day_number)


class _Day:
    """The lines of one route's sheet."""

    def __init__(self, say: Phrases, route: Route) -> None:
        self.say, self.route = say, route
        self.depot = say.depot(route.depot)
        self.vehicle = say.problem.vehicle_by_type.get(route.vehicle)
        self.returns = self.vehicle is None or self.vehicle.returns

    def lines(self) -> Iterator[Line]:
        trips, first = trips_of(self.route), 1
        for index, stops in enumerate(trips):
            trip = self.route.trips[index] if self.route.trips else None
            yield self._leaving(stops, trip, several=len(trips) > 1)
            for number, stop in enumerate(stops, first):
                on_the_road = (stop.breaks or 0) - stop.break_on_arrival
                yield from self._road_breaks(stop.first_break, on_the_road)
                yield self._stop(number, stop)
            if trip:
                homeward = trip.breaks - sum(stop.breaks or 0 for stop in stops)
                homeward -= trip.break_before_reload
                yield from self._road_breaks(trip.first_break_home, homeward)
            last = index == len(trips) - 1
            rests = bool(trip) and not last and self.route.trips[index + 1].break_before_reload
            yield self._ending(stops, trip, last, rests)
            first += len(stops)

    def _orders(self, stops: tuple[Stop, ...]) -> list[Order]:
        units = self.say.units
        return [units[name] for stop in stops for name in stop.orders if name in units]

    def _leaving(self, stops: tuple[Stop, ...], trip: Trip | None, several: bool) -> Line:
        loaded = [o.id for o in self._orders(stops) if self.say.problem.is_depot(o.origin)]
        load = f"with {self._goods(loaded)}" if loaded else "empty"
        verb = f"Trip {stops[0].trip}: leave" if several else "Leave"
        when = self.say.at(trip.departure if trip else None)
        return band(f"{verb} {name_of(self.depot)}{when} {load}")

    def _ending(self, stops: tuple[Stop, ...], trip: Trip | None, last: bool, rests: bool) -> Line:
        """`rests` says whether a break comes before the reload."""
        when = self.say.at(trip.back if trip else None)
        if last and not self.returns:
            return note(f"The day ends at the last stop{when}.")
        steps = [f"Back at {name_of(self.depot)}{when}."]
        if rests and self.vehicle:
            steps.append(f"Break of {duration(self.vehicle.break_min)}.")
        if collected := [o.id for o in self._orders(stops) if self.say.problem.is_collection(o)]:
            steps.append(f"Unload {self._goods(collected)}.")
        if not last:
            minutes = self.vehicle.reload_min if self.vehicle else 0
            steps.append(f"Reload, {duration(minutes)}." if minutes else "Reload.")
        return note(" ".join(steps))

    def _goods(self, names: list[str]) -> str:
        return f"{counted(len(names), 'order')}: {self.say.load(self.say.total(names))}"

    def _road_breaks(self, first: float | None, count: int) -> Iterator[Line]:
        """Those of one leg. After the first, each follows the longest spell that is allowed."""
        if first is None or self.vehicle is None:
            return
        spell, rest = min(self.vehicle.spells), self.vehicle.break_min
        if count > _MOST_BREAKS_LISTED:
            yield note(
                f"{count:,} breaks of {duration(rest)} on the way: the first{self.say.at(first)}, "
                f"and then one after each {duration(spell)} of driving."
            )
            return
        for taken in range(count):
            when = self.say.at(first + taken * (rest + spell))
            yield note(f"Break of {duration(rest)} on the way{when}.")

    def _stop(self, number: int, stop: Stop) -> Line:
        clock, free = self.say.clock, stop.arrival
        arrival = clock(stop.arrival)
        if stop.break_on_arrival and self.vehicle and free is not None:
            free += self.vehicle.break_min
            arrival += f"\nbreak until {clock(free)}"
        if clock(stop.start) != clock(free):
            arrival += f"\nwait until {clock(stop.start)}"
        if stop.late_min:
            arrival += f"\nLATE by {duration(max(stop.late_min, 1))}"
        place = address(self.say.recipient(stop.recipient), "\n")
        place = f"{place}\n{self.say.position(stop.recipient)}".rstrip()
        times = arrival, clock(stop.departure), self._windows(stop)
        return Line((str(number), place, *times, "\n".join(self._handling(stop)), ""))

    def _windows(self, stop: Stop) -> str:
        """When service may start, by the site's hours and the times of the stop's orders."""
        problem = self.say.problem
        site = problem.recipient_site.get(stop.recipient)
        if site is None:
            return ""
        windows = problem.recipient(site).intervals(self.depot, self.route.day)
        for order in self._orders((stop,)):
            for visit in problem.visits(order):
                windows = visit.within(windows) if visit.site == site else windows
        return "\n".join(map(self.say.window, windows)) if windows else "none suits"

    def _handling(self, stop: Stop) -> list[str]:
        """Unloading comes first."""
        problem, down, up = self.say.problem, list[str](), list[str]()
        site = problem.recipient_site.get(stop.recipient)
        for name in stop.orders:
            if (order := self.say.units.get(name)) is None:
                down.append(f"{name}: {UNKNOWN_ORDER}")
            elif order.origin == site or problem.is_collection(order):
                end = problem.sites[order.destination]
                onward = "" if end is self.depot else f", for {name_of(end)}"
                up.append(f"PICK UP {order_text(name)}: {self.say.load(order.load)}{onward}")
            else:
                down.append(f"Put down {order_text(name)}: {self.say.load(order.load)}")
        return down + up
