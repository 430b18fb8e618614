"""Warns where work runs past midnight, and a time is read on another day than was likely meant.

A time is on the plan's day unless it says otherwise, and a route reads hours on its own day. The
reading stays, since only the user knows which night is meant. Each warning says how to write
the other.
"""

from collections import defaultdict
from collections.abc import Iterator
from dataclasses import dataclass
from functools import cache
from math import inf
from operator import attrgetter

from mmt.io.tables.findings import first_few
from mmt.model.problem import DAY, Depot, Interval, Order, Problem, Service, VehicleType
from mmt.model.schedule import clock_text

_NOON = DAY / 2
_EVENING = 18 * 60  # Work that starts from then on, and has no end, is at night.
_MORNING = 8 * 60  # A departure before then may be meant as the end of a night.


@dataclass(frozen=True)
class _Night:
    """Work that starts on the plan's day, and ends on the next."""

    start: float
    end: float

    def misses(self, opens: float, closes: float) -> bool:
        """Whether a window on the plan's day was likely meant for the morning after."""
        if 0 <= closes < self.start:
            return True
        return closes == inf and 0 <= opens < self.start and opens + DAY <= self.end


def night_warnings(problem: Problem) -> Iterator[str]:
    nights = {
        depot: night for depot in range(len(problem.depots)) if (night := _night(problem, depot))
    }
    yield from _instant_warnings(problem)
    yield from _cut_shift_warnings(problem)
    if nights:
        yield from _order_warnings(problem, nights)
        yield from _shift_warnings(problem)
        yield from _recipient_warnings(problem, nights)
    yield from _departure_warnings(problem, nights)
    if problem.policy.days == 1:
        yield from _late_arrival_warnings(problem, nights)


def _night(problem: Problem, at: int) -> _Night | None:
    """By the depot's hours. If it never closes, by its vehicles' shifts too."""
    depot = problem.depots[at]
    if (own := _as_night(depot.open, depot.close)) or depot.close < inf:
        return own
    fleet = problem.fleet_at(at, "local")
    shifts = [night for v in fleet if (night := _as_night(v.shift_start, v.shift_end))]
    if not shifts:
        return None
    return _Night(min(each.start for each in shifts), max(each.end for each in shifts))


def _as_night(start: float, end: float) -> _Night | None:
    if 0 < start < DAY < end < inf:
        return _Night(start, end)
    if _EVENING <= start < DAY and end == inf:
        return _Night(start, DAY + _NOON)
    return None


def _home(problem: Problem, order: Order) -> int:
    """The depot that runs an order's route, or that a transfer leaves."""
    stop = problem.stop_of(order)
    return order.origin if stop is None else int(problem.serving_depot[stop])


def _instant_warnings(problem: Problem) -> Iterator[str]:
    spans = [(f"The depot {d.id}", d.open, d.close) for d in problem.depots]
    spans += [(f"The shift of {v.type}", v.shift_start, v.shift_end) for v in problem.vehicles]
    for name, start, end in spans:
        if 0 <= start == end < DAY:
            time = clock_text(start)
            yield (
                f"{name} starts and ends at {time}, which is read as one instant. For 24 hours, "
                f"write the end as {time} +1d."
            )


def _order_warnings(problem: Problem, nights: dict[int, _Night]) -> Iterator[str]:
    early: dict[str, list[tuple[Order, int]]] = defaultdict(list)
    for order in problem.orders:
        home = _home(problem, order)
        start = order.origin if problem.is_depot(order.origin) else home
        end = order.destination if problem.stop_of(order) is None else home
        windows = [
            ("ready", start, order.ready, inf),
            ("collect_by", home, -inf, order.collect_by),
            ("not_before", home, order.not_before, inf),
            ("due", end, -inf, order.due),
        ]
        for column, depot, opens, closes in windows:
            if depot in nights and nights[depot].misses(opens, closes):
                early[column].append((order, depot))
    for column, found in early.items():
        first, depot = found[0]
        time = clock_text(getattr(first, column))
        remedy = f"If the next morning is meant, write {time} +1d."
        if problem.date:
            remedy += " If it has a date, give --date the day on which the night starts."
        yield (
            f"{column} of order {first_few([order.id for order, _ in found])} is read on the "
            f"plan's day, so {time} is before the night's work at {problem.depots[depot].id} "
            f"starts, at {clock_text(nights[depot].start)}. {remedy}"
        )


def _shift_warnings(problem: Problem) -> Iterator[str]:
    for at, depot in enumerate(problem.depots):
        if not (night := _as_night(depot.open, depot.close)):
            continue
        fleet = problem.fleet_at(at, "local")
        if early := [v for v in fleet if night.misses(v.shift_start, v.shift_end)]:
            times = (time for time in (early[0].shift_start, early[0].shift_end) if 0 <= time < inf)
            yield (
                f"The shift of {first_few([v.type for v in early])} is read on the plan's day, "
                f"before {depot.id} opens at {clock_text(depot.open)}. If the next morning is "
                f"meant, write {' and '.join(f'{clock_text(time)} +1d' for time in times)}."
            )


def _cut_shift_warnings(problem: Problem) -> Iterator[str]:
    """Of night shifts that would go on in a depot's next hours, if those repeated."""
    found: dict[str, Depot] = {}
    for at, depot in enumerate(problem.depots):
        for v in problem.fleet_at(at, "local") if depot.close <= DAY else ():
            if v.shift_start < DAY < v.shift_end < inf and depot.open < v.shift_end - DAY:
                found.setdefault(v.type, depot)
    if found:
        depot = next(iter(found.values()))
        yield (
            f"The shift of {first_few(list(found))} runs past midnight, but {depot.id} closes at "
            f"{clock_text(depot.close)} on the plan's day, and does not open again. Give it a "
            "close such as 06:00 +1d, or start the shift on the day before, as 22:00 -1d."
        )


def _recipient_warnings(problem: Problem, nights: dict[int, _Night]) -> Iterator[str]:
    calls = {
        (visit.site, _home(problem, order)): None
        for order, visits in zip(problem.orders, problem.order_visits, strict=True)
        for visit in visits
    }
    found = []
    for site, depot in (call for call in calls if call[1] in nights):
        intervals = problem.recipient(site).intervals(problem.depots[depot])
        if any(_recurs_in(nights[depot], each, intervals) for each in intervals):
            found.append(problem.sites[site].id)
    if found:
        yield (
            f"The hours of {first_few(found)} are read on the plan's day alone, though the routes "
            "run past midnight. Give the next day's too, as in hours 05:00-23:00|05:00 +1d-23:00 "
            "+1d. For a site that never shuts, leave them empty."
        )


def _recurs_in(night: _Night, interval: Interval, intervals: list[Interval]) -> bool:
    """Whether the same hours on the next day would change when the night's routes may call."""
    opens, closes = interval
    if not 0 <= opens < night.end - DAY:
        return False
    if closes == inf:  # With no close, the site does not shut in order to open again.
        return opens > 0
    again = opens + DAY, min(closes + DAY, night.end)
    return not any(a <= again[0] and again[1] <= b for a, b in intervals)


def _departure_warnings(problem: Problem, nights: dict[int, _Night]) -> Iterator[str]:
    """Of departures in the small hours, which the evening's freight has missed by a day."""
    if not (early := [each for each in problem.timetable if 0 <= each.departs < _MORNING]):
        return
    freight = _freight_times(problem)
    last: dict[tuple[int, int], float] = defaultdict(lambda: -inf)
    for each in problem.timetable:
        lane = each.origin, each.destination
        last[lane] = max(last[lane], each.departs)

    def is_misplaced(service: Service) -> bool:
        night = nights.get(service.origin)
        if night and night.misses(service.departs, inf):
            return True
        after = max(_NOON, last[service.origin, service.destination])
        return any(after < time <= service.departs + DAY for time in freight[service.origin])

    if found := list(filter(is_misplaced, early)):
        departs, arrives = clock_text(found[0].departs), clock_text(found[0].arrives)
        yield (
            f"Service {first_few([each.id for each in found])} of the timetable is read as leaving "
            f"early on the plan's day, before that evening's freight is there. If the next morning "
            f"is meant, write {departs} +1d and {arrives} +1d."
        )


def _freight_times(problem: Problem) -> dict[int, set[float]]:
    """By depot, the times at which freight turns up there for line-haul."""
    times = defaultdict(set)
    for order in problem.orders:
        for start, _ in problem.itinerary(order, _home(problem, order)):
            times[start].add(problem.available_from(order, start))
    for service in problem.timetable if problem.has_changes else ():
        if problem.is_crossdock(service.destination):
            times[service.destination].add(service.arrives)
    return times


def _late_arrival_warnings(problem: Problem, nights: dict[int, _Night]) -> Iterator[str]:
    """Of deliveries that may be made on the next day, for which nobody has given hours."""
    if not problem.linehaul_is_timed and all(o.not_before < DAY for o in problem.orders):
        return
    clock, orders = _Clock(problem), []
    sites: dict[str, None] = {}
    for order in problem.orders:
        home = _home(problem, order)
        if problem.is_depot(order.destination) or home < 0:
            continue
        depot, shop = problem.depots[home], problem.recipient(order.destination)
        leaves = clock.at_depot(order, home)
        if home in nights and max(leaves, order.not_before) <= nights[home].end:
            continue  # The night's own warnings cover it.
        bound = []
        if leaves >= DAY and _is_of_one_day([(depot.open, depot.close)]):
            bound.append(depot.id)
        if _is_of_one_day(shop.intervals(depot)):
            called = max(leaves, order.not_before)
            if called >= _NOON:  # Otherwise no local drive lasts until midnight.
                called = max(called, leaves + clock.drive(home, order.destination))
            if called >= DAY:
                bound.append(shop.id)
        if bound:
            orders.append(order.id)
            sites |= dict.fromkeys(bound)
    if orders:
        yield (
            f"Order {first_few(orders)} could be delivered after midnight, but the hours of "
            f"{first_few(list(sites))} hold for the plan's day alone. On the next day, a site with "
            "a close is shut, and one with only an open is open all night. Write the next day's "
            "hours as 08:00 +1d, or put ready and the line-haul on the day before, as 17:00 -1d. "
            "With --days, all hours repeat each day."
        )


def _is_of_one_day(intervals: list[Interval]) -> bool:
    """Whether there are hours, and none of them speaks of the next day."""
    times = [time for interval in intervals for time in interval if 0 < time < inf]
    return bool(times) and max(times) <= DAY


class _Clock:
    """Estimates when freight gets to a depot, and from there to a recipient."""

    def __init__(self, problem: Problem) -> None:
        self.problem = problem
        self._lane = cache(self._ways)
        self._fastest = cache(self._fastest_at)

    def at_depot(self, order: Order, home: int) -> float:
        """By the slowest type that might bring it, on that type's first departure."""
        if not self.problem.is_depot(order.origin) or order.origin == home:
            return order.ready
        minutes, services = self._lane(order.origin, home)
        first: dict[str, float] = {}
        for each in services:
            if each.departs >= order.ready:
                first.setdefault(each.type, each.arrives)
        return max([order.ready + minutes, *first.values()]) + self.problem.depots[home].dock_min

    def drive(self, depot: int, site: int) -> float:
        """The minutes straight there, by the depot's fastest type, or 0 if there is no way."""
        if not (vehicle := self._fastest(depot)):
            return 0.0
        _, (minutes,) = self.problem.network.travel(depot, site, vehicle.type, vehicle.speed_kmh)
        return float(minutes) if minutes < inf else 0.0

    def _fastest_at(self, depot: int) -> VehicleType | None:
        fleet = self.problem.fleet_at(depot, "local")
        return max(fleet, key=attrgetter("speed_kmh"), default=None)

    def _ways(self, origin: int, home: int) -> tuple[float, list[Service]]:
        """The minutes of the slowest own vehicle, and the departures that may help, by arrival."""
        problem, slowest = self.problem, 0.0
        for vehicle in problem.fleet_at(origin, "linehaul"):
            if (minutes := float(problem.lane_travel[vehicle.type][1][origin, home])) < inf:
                breaks, rests = vehicle.pauses(minutes)
                paused = breaks * vehicle.break_min + rests * vehicle.rest_min
                slowest = max(slowest, minutes + paused)

        def helps(service: Service) -> bool:
            starts, ends = service.origin == origin, service.destination == home
            if not problem.has_changes:
                return starts and ends
            return ends or (starts and problem.is_crossdock(service.destination))

        return slowest, sorted(filter(helps, problem.timetable), key=attrgetter("arrives"))
