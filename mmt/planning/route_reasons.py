"""Says why no route from a depot can serve an order."""

from collections.abc import Iterator, Sequence
from math import inf

import numpy as np

from mmt.model.problem import DAY, Order, Problem, Recipient, VehicleType
from mmt.model.schedule import clock_text
from mmt.planning.reach import Reach
from mmt.planning.trip import Trip, TripTimes, drive
from mmt.planning.wording import listed, misfit, names

_WORKING_DAY = 8 * 60  # minutes, against which a delay is weighed
_TYPES_TRIED = 12  # up to so many are all tried, in search of the closest
_DAYS_TRIED = 7  # those nearest to the order's own times

_Cause = tuple[float, str]
"""By how much a limit is missed, as a share of it or of a working day, and the reason."""


def why_no_vehicle(problem: Problem, order: Order, depot: int) -> str:
    """For an order that no type at the depot both may carry and holds."""
    if depot < 0:
        remedy = "add a type of stage local or both, with a fixed, km or hourly cost"
        if idle := [v for v in problem.vehicles if problem.may_work(v, "local")]:
            remedy = f"give {names(idle)} a count above 0"
        if closed := [each.id for each in problem.depots if each.is_closed]:
            return f"no open depot has local vehicles; give {closed[0]} a max_pallets above 0"
        return f"no depot has local vehicles; {remedy}"
    home, fleet = problem.depots[depot].id, problem.fleet_at(depot, "local")
    shop, *others = (problem.recipient(visit.site) for visit in problem.visits(order))
    if problem.depots[depot].is_closed:
        return f"{shop.id} is pinned to {home}, which is closed: raise its max_pallets, or unpin it"
    if not fleet:
        return f"{shop.id} is pinned to {home}, which has no local vehicles; add one or unpin it"
    if not (fleet := [v for v in fleet if problem.may_carry(order, v, "local")]):
        return f"it needs {listed(order.vehicles)}, and {home} has none for routes; add one there"
    holding = [vehicle for vehicle in fleet if vehicle.holds(order.load)]
    allow = f"allow {names(holding or fleet)}"
    if admitted := [vehicle for vehicle in fleet if problem.admits(order, vehicle, "local")]:
        need, limits = misfit(problem, order, [(v.type, v.capacity) for v in admitted])
        if holding:
            return f"{need}, but only {limits} may enter {shop.id}; {allow}"
        return f"{need}, but {home} can send only {limits} to {shop.id}; add a larger vehicle"
    if others or shop.vehicles is None:
        sites = " and ".join(each.id for each in (shop, *others))
        return f"no type that {home} has for it may enter {sites}; {allow}"
    hauled = [v for v in problem.fleet_at(depot, "linehaul") if shop.admits(v.type)]
    offer = "set its stage to both," if hauled else "add one there"
    if hauled and not problem.has_route_price(hauled[0]) and hauled[0].works("local"):
        offer = "give it a fixed, km or hourly cost,"
    only = listed(shop.vehicles - shop.banned)
    none = "none for routes" if order.vehicles is None else "none for routes that suits it"
    return f"only {only} may enter {shop.id}, and {home} has {none}; {offer} or {allow}"


def why_out_of_reach(reach: Reach, order: Order, depot: int, fleet: Sequence[VehicleType]) -> str:
    """What stops the type that comes closest to making the trip, on its best day. None can."""
    problem, causes = reach.problem, []
    shops = [problem.recipient(visit.site) for visit in problem.visits(order)]
    days = [day for day in problem.days if all(shop.is_served_on(day) for shop in shops)]
    if not days:
        return _why_no_day(problem, shops)
    times = order.not_before, order.ready, order.collect_by, order.due
    wanted = next((time for time in times if abs(time) < inf), 0.0)
    for day in sorted(days, key=lambda day: abs(day - 1 - wanted // DAY))[:_DAYS_TRIED]:
        for vehicle in _contenders(fleet):
            trip = reach.shortest(order, depot, vehicle, day)._replace(release=reach.release(order))
            causes.append(_Inquiry(problem, depot, trip, day).cause())
    return min(causes, key=lambda cause: cause[0])[1]


def _why_no_day(problem: Problem, shops: Sequence[Recipient]) -> str:
    for shop in shops:
        if not any(map(shop.is_served_on, problem.days)):
            first = min(shop.days or ())
            span = f"{problem.policy.days} days" if problem.policy.days > 1 else "one day"
            return f"{shop.id} is not served before day {first}, and the plan has {span}"
    return f"no day of the plan suits both {shops[0].id} and {shops[1].id}; add one to their days"


def _contenders(vehicles: Sequence[VehicleType]) -> list[VehicleType]:
    """The types that may come closest, fastest first. Of many, only the best by each limit."""
    fleet = sorted(vehicles, key=lambda vehicle: -vehicle.speed_kmh)
    if len(fleet) <= _TYPES_TRIED:
        return fleet
    merits = [
        (v.speed_kmh, v.max_km, v.max_hours, v.max_driving_hours, -v.shift_start, v.shift_end)
        for v in fleet
    ]
    return [fleet[at] for at in np.unique(np.argmax(merits, axis=0)).tolist()]


def _loosened(trip: Trip) -> Iterator[tuple[str, int, Trip]]:
    """Lifts one limit after another. It gives each one's name and stop, and the trip so far."""
    yield "max_hours", 0, (trip := trip.by(max_hours=inf))
    yield "deadline", 0, (trip := trip._replace(deadline=inf))
    yield "shift_end", 0, (trip := trip.by(shift_end=inf))
    yield "next_day", 0, (trip := trip._replace(next_day=inf))
    yield "close", 0, (trip := trip._replace(closes=inf))
    stops = list(trip.stops)
    for at, stop in reversed(list(enumerate(stops))):
        stops[at] = stop._replace(visit=stop.visit._replace(latest=inf))
        yield "latest", at, trip._replace(stops=tuple(stops))
        stops[at] = stops[at]._replace(hours=(*stop.hours[:-1], (stop.hours[-1][0], inf)))
        yield "hours", at, (trip := trip._replace(stops=tuple(stops)))
    yield "max_km", 0, (trip := trip.by(max_km=inf))
    yield "max_driving_hours", 0, (trip := trip.by(max_driving_hours=inf))
    yield "max_stops", 0, (trip := trip.by(max_stops=inf))
    yield "break_after_work_min", 0, (trip := trip.by(break_after_work_min=inf))
    if trip.stops[-1].visit.loads:
        yield "returns", 0, trip.by(returns=True)


class _Inquiry:
    """Finds a rule that a trip breaks: the last that has to be lifted before it can go."""

    def __init__(self, problem: Problem, depot: int, trip: Trip, day: int) -> None:
        self.network, self.trip, self.home = problem.network, trip, problem.depots[depot].id
        self.shops = [problem.sites[stop.visit.site].id for stop in trip.stops]
        self.name = f"a trip by {trip.vehicle.type} from {self.home} to {' and '.join(self.shops)}"
        self.on_the_day = f"on day {day}, " if problem.policy.days > 1 else ""

    def cause(self) -> _Cause:
        tried = self.trip
        for limit, at, trip in _loosened(self.trip):
            if trip != tried and (times := drive(trip)):
                if limit.startswith("max_") or limit in ("returns", "break_after_work_min"):
                    return self._of_the_vehicle(limit, times)
                return self._lateness(limit, at, times)
            tried = trip
        start, end = [self.home, *self.shops, self.home][int(np.argmax(self.trip.km)) :][:2]
        way = f"no way leads from {start} to {end}, straight or past other stops"
        return inf, f"{way}; give coordinates or distances"

    def _of_the_vehicle(self, limit: str, times: TripTimes) -> _Cause:
        vehicle = self.trip.vehicle
        if limit == "returns":
            return (
                inf,
                f"{vehicle.type} does not return, so it cannot collect; add a type that does",
            )
        remedy = f"raise {limit} from {getattr(vehicle, limit):g}"
        if limit == "max_stops":
            return 1.0, f"{self.name} has too many stops; {remedy}"
        if limit == "break_after_work_min":
            minutes = max(stop.service_min + stop.unloading_min for stop in self.trip.stops)
            fact = f"{self.name} has a stop of {minutes:g} min, and no break falls within a stop"
            return minutes / vehicle.break_after_work_min - 1, f"{fact}; {remedy}"
        if self.network.geographic and not self.network.roads:
            remedy += ", or give true distances or a lower --detour"
        whole = f"{self.name} and back" if vehicle.returns else self.name
        if limit == "max_km":
            km = sum(self.trip.km if vehicle.returns else self.trip.km[:-1])
            return km / max(vehicle.max_km, 1e-6) - 1, f"{whole} is {km:,.1f} km; {remedy}"
        if limit == "max_driving_hours":
            driving = sum(self.trip.minutes if vehicle.returns else self.trip.minutes[:-1])
            excess = driving - vehicle.max_driving_hours * 60
            return excess / _WORKING_DAY, f"{whole} is {driving / 60:.2f} h of driving; {remedy}"
        excess = times.minutes - vehicle.max_hours * 60
        return excess / _WORKING_DAY, f"{whole} takes {times.minutes / 60:.2f} h; {remedy}"

    def _lateness(self, limit: str, at: int, times: TripTimes) -> _Cause:
        trip, stop, shop = self.trip, self.trip.stops[at], self.shops[at]
        own = ("must be collected by", "collect_by") if stop.visit.loads else ("is due at", "due")
        latest, rule, remedy = {
            "deadline": (trip.deadline, "the order is due at", "give it a later due"),
            "shift_end": (trip.vehicle.shift_end, "its shift ends at", "lengthen the shift"),
            "next_day": (trip.next_day, "the next day starts at", "serve it by line-haul"),
            "close": (trip.closes, f"{self.home} closes at", "widen the opening hours"),
            "latest": (stop.visit.latest, f"the order {own[0]}", f"give it a later {own[1]}"),
            "hours": (stop.hours[-1][1], f"{shop} closes at", "widen the opening hours"),
        }[limit]
        time, verb = times.ends, "is back" if trip.vehicle.returns else "ends"
        if limit in ("latest", "hours"):
            time, verb = times.starts[at], "arrives"
        event = f"{self._start()}{self.name} {verb} at {clock_text(time)} at the earliest"
        if verb == "arrives" and abs(time - stop.visit.earliest) < 1e-6:
            column = "ready" if stop.visit.loads else "not_before"
            event = f"its {column} is {clock_text(time)}"
        elif verb == "arrives" and any(abs(time - opens) < 1e-6 for opens, _ in stop.hours):
            event = f"{shop} opens at {clock_text(time)}"
        fact = f"{self.on_the_day}{event}, but {rule} {clock_text(latest)}"
        if verb == "arrives" and stop.grace and time > latest + stop.grace:
            fact += f", and its late_min is only {stop.grace:g}"
        elif verb == "arrives" and stop.grace:
            fact += ", and a stop may be late only if it has some time to be on time"
        reason = f"{fact}; {remedy}"
        return (time - latest) / _WORKING_DAY, reason

    def _start(self) -> str:
        """What holds the trip back, unless it is only the start of the day."""
        trip, vehicle = self.trip, self.trip.vehicle
        leaves = max(trip.opens, vehicle.shift_start, trip.release)
        if leaves == trip.release:
            return f"it is ready to leave {self.home} at {clock_text(leaves)}, and "
        if leaves == vehicle.shift_start:
            return f"the shift of {vehicle.type} starts at {clock_text(leaves)}, and "
        return f"{self.home} opens at {clock_text(leaves)}, and " if leaves else ""
