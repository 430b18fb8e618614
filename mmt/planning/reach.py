"""Proves that no route can make an order's visits within a vehicle's times and range."""

from collections.abc import Sequence
from dataclasses import replace
from functools import cache
from math import inf
from typing import NamedTuple

import numpy as np

from mmt.engines.tasks.matrices import shortest_paths
from mmt.model.loads import TOLERANCE
from mmt.model.network import Floats
from mmt.model.plan import Assign
from mmt.model.problem import DAY, Depot, Order, Problem, VehicleType, Visit
from mmt.model.rules import NEED_THE_DAY, rules_in
from mmt.model.schedule import Call, clock_text, latest_starts, timetable
from mmt.planning.fleet_tree import FleetTree, fleet_trees
from mmt.planning.subproblems import MAX_SITES

_WORKING_DAY = 8 * 60  # minutes, against which a delay is weighed
_TYPES_TRIED = 12  # up to so many are all tried, in search of the closest


class _Breach(NamedTuple):
    reason: str
    miss: float = inf  # by how much, as a share of the limit or of a working day


class Reach:
    """Other visits can only delay a route, so a trip for the order alone is the best case.

    The exception is a table of distances in which a way past other stops is shorter.
    """

    def __init__(self, problem: Problem, assign: Assign) -> None:
        self.problem, self.assign = problem, assign
        self._plain = NEED_THE_DAY.isdisjoint(rules_in(problem)) and problem.network.is_complete
        self._direct = cache(self._direct)  # type: ignore[method-assign]
        self._at_best = cache(self._at_best)  # type: ignore[method-assign]
        self._latest = cache(self._latest)  # type: ignore[method-assign]
        self._short_cuts = cache(self._short_cuts)  # type: ignore[method-assign]
        self._trees = cache(self._trees)  # type: ignore[method-assign]

    def by_any(self, order: Order, depot: int, vehicles: Sequence[VehicleType]) -> bool:
        """Whether nothing is known against one of these types, which the depot has for routes."""
        if self._against(order, depot, vehicles[0]) is None:
            return True
        types, order = {vehicle.type for vehicle in vehicles}, self._essence(order)

        def reaches(tree: FleetTree) -> bool:
            if tree.types.isdisjoint(types) or self._at_best(order, depot, tree.best_case):
                return False
            return not tree.branches or any(map(reaches, tree.branches))

        return any(map(reaches, self._trees(depot)))

    def _trees(self, depot: int) -> list[FleetTree]:
        return fleet_trees(self.problem.fleet_at(depot, "local"), self.problem.network.roads)

    def against(self, order: Order, depot: int, vehicles: Sequence[VehicleType]) -> str | None:
        """What stops the type that comes closest to making the trip."""
        breaches = [self._against(order, depot, vehicle) for vehicle in _contenders(vehicles)]
        closest = min(breaches, key=lambda breach: breach.miss if breach else -inf)
        return closest.reason if closest else None

    def _against(self, order: Order, depot: int, vehicle: VehicleType) -> _Breach | None:
        sites, ends = self.problem.sites, (order.origin, order.destination, depot)
        limits = *(sites[site].close for site in ends), vehicle.max_hours, vehicle.max_km
        if self._plain and min(limits) == inf:
            return None
        return self._at_best(self._essence(order), depot, vehicle)

    def against_direct(self, order: Order, depot: int, vehicle: VehicleType) -> str | None:
        """The limit that driving straight there and back would break."""
        breach = self._direct(self._essence(order), depot, vehicle)
        return breach.reason if breach else None

    def latest_release(self, order: Order, depot: int, vehicles: Sequence[VehicleType]) -> float:
        """No trip by one of these types that leaves any later can deliver the order."""
        types = {vehicle.type for vehicle in vehicles}
        order = self._essence(replace(order, origin=depot, ready=-inf))

        def latest(trees: list[FleetTree], found: float) -> float:
            own = (tree for tree in trees if not tree.types.isdisjoint(types))
            hopes = [(self._latest(order, depot, tree.best_case), tree) for tree in own]
            for hope, tree in sorted(hopes, key=lambda each: -each[0]):
                if hope > found:
                    found = latest(tree.branches, found) if tree.branches else hope
            return found

        return latest(self._trees(depot), -inf)

    def _latest(self, order: Order, depot: int, vehicle: VehicleType) -> float:
        network, site = self.problem.network, order.destination
        minutes = network.travel([depot, site], [site, depot], vehicle.type, vehicle.speed_kmh)[1]
        if network.roads:
            least = self._short_cuts(depot, *self._motion(vehicle))
            minutes = np.zeros(2) if least is None else np.minimum(least[1, :, site], minutes)
        calls = self._calls(order, depot, vehicle, minutes.tolist()[: 1 + vehicle.returns])
        if max(call.travel for call in calls) == inf:
            return -inf
        return min(latest_starts(calls, inf)[0] - calls[0].travel, self.problem.depots[depot].close)

    def _essence(self, order: Order) -> Order:
        """Orders that are alike in all that matters here share their answer."""
        slow = any(
            self.problem.recipient(v.site).min_per_pallet for v in self.problem.visits(order)
        )
        return replace(order, id="", pallets=order.pallets * slow, weight_kg=0.0, other_amounts=())

    def _direct(self, order: Order, depot: int, vehicle: VehicleType) -> _Breach | None:
        sites = [visit.site for visit in self.problem.visits(order)]
        legs = self.problem.network.travel(
            [depot, *sites], [*sites, depot], vehicle.type, vehicle.speed_kmh
        )
        return self._breach(order, depot, vehicle, np.array(legs))

    def _at_best(self, order: Order, depot: int, vehicle: VehicleType) -> _Breach | None:
        breach = self._direct(order, depot, vehicle)
        if breach is None or not self.problem.network.roads:
            return breach
        if (least := self._short_cuts(depot, *self._motion(vehicle))) is None:
            return None
        first, *rest = (visit.site for visit in self.problem.visits(order))
        between = [np.zeros(2)] * len(rest)
        legs = np.transpose([least[:, 0, first], *between, least[:, 1, (rest or [first])[0]]])
        return self._breach(order, depot, vehicle, legs)

    def _motion(self, vehicle: VehicleType) -> tuple[str, float]:
        """Its type if that has roads of its own, and its speed."""
        return vehicle.type if vehicle.type in self.problem.network.roads else "", vehicle.speed_kmh

    def _short_cuts(self, depot: int, roads: str, speed_kmh: float) -> Floats | None:
        """The least km, then minutes, out to each site and back. None if there are too many.

        A route may call only at recipients for which its depot has an order, even to pass through.
        """
        problem, serving = self.problem, self.problem.serving_depot
        own = (
            v
            for v in problem.order_visits
            if v and (self.assign == "best" or serving[v[0].site] == depot)
        )
        sites = np.array([depot, *{visit.site for visits in own for visit in visits}])
        if len(sites) > MAX_SITES / 2:
            return None
        least = np.zeros((2, 2, len(serving)))
        tables = problem.network.travel(sites[:, None], sites, roads, speed_kmh)
        least[..., sites] = [[shortest_paths(m, 0), shortest_paths(m.T, 0)] for m in tables]
        return least

    def _breach(
        self, order: Order, depot: int, vehicle: VehicleType, legs: Floats
    ) -> _Breach | None:
        """The limit that a trip would break, given the km and the minutes of its legs."""
        problem, home = self.problem, self.problem.depots[depot]
        visits = problem.visits(order)
        names = [home.id, *(problem.sites[visit.site].id for visit in visits), home.id]
        returns = vehicle.returns or problem.is_collection(order)
        km, minutes = legs if returns else legs[:, :-1]
        trip = f"a trip by {vehicle.type} from {home.id} to {' and '.join(names[1:-1])}"
        whole = f"{trip} and back" if returns else trip
        if not vehicle.returns and returns and vehicle.max_trips < 2:
            return _Breach(
                f"{vehicle.type} does not return, so it cannot collect; add a type that does"
            )
        if len(visits) > vehicle.max_stops:
            return _Breach(
                f"{trip} has too many stops; raise max_stops from {vehicle.max_stops:g}", 1.0
            )
        if km.sum() == inf:
            start, end = names[int(km.argmax()) :][:2]
            return _Breach(
                f"no way leads from {start} to {end}, straight or past other stops; give "
                "coordinates or distances"
            )
        if km.sum() > vehicle.max_km + TOLERANCE:
            reason = f"{whole} is {km.sum():,.1f} km; raise max_km from {vehicle.max_km:g}"
            reason += self._if_estimated
            return _Breach(reason, km.sum() / max(vehicle.max_km, TOLERANCE) - 1)
        calls = self._calls(order, depot, vehicle, minutes.tolist())
        ready = order.ready if problem.is_depot(order.origin) else -inf
        times = timetable(leaves := max(home.open, vehicle.shift_start, ready), calls)
        if leaves > home.close + TOLERANCE:
            cause = "it is ready" if leaves == ready else f"the shift of {vehicle.type} starts"
            return _Breach(
                f"{cause} at {clock_text(leaves)}, but {home.id} closes at "
                f"{clock_text(home.close)}; widen the opening hours",
                (leaves + minutes.sum() - home.close) / _WORKING_DAY,
            )
        shut = {at: max((end for _, end in calls[at].windows), default=-inf) for at in times.late}
        delay = max((times.starts[at] - end for at, end in shut.items()), default=0) / _WORKING_DAY
        if times.late and (why := self._opens_late(order, home, vehicle, calls)):
            return _Breach(why, delay)
        if times.late:
            at, since = (
                times.late[0],
                f"it is ready at {clock_text(leaves)}, and " * (leaves == ready),
            )
            if at < len(visits):
                verb, limit = "arrives", self._shut(visits[at], home, vehicle, leaves)
            else:
                verb, limit = (
                    "is back" if returns else "ends",
                    _end_of_day(calls[at], home, vehicle),
                )
            return _Breach(
                f"{since}{trip} {verb} at {clock_text(times.starts[at])} at the earliest, but "
                f"{limit}",
                delay,
            )
        busy = (
            minutes.sum()
            + vehicle.breaks(minutes.sum()) * vehicle.break_min
            + sum(c.service for c in calls)
        )
        if max(times.minutes, busy) > vehicle.max_hours * 60 + TOLERANCE:
            hours = f"{max(times.minutes, busy) / 60:.2f} h"
            excess = max(times.minutes, busy) - vehicle.max_hours * 60
            reason = f"{whole} takes {hours}; raise max_hours from {vehicle.max_hours:g}"
            return _Breach(reason + self._if_estimated, excess / _WORKING_DAY)
        return None

    @property
    def _if_estimated(self) -> str:
        network = self.problem.network
        estimated = network.geographic and not network.roads
        return ", or give true distances or a lower --detour" * estimated

    def _calls(
        self, order: Order, depot: int, vehicle: VehicleType, minutes: list[float]
    ) -> list[Call]:
        """Each leg has only the breaks that it needs on its own, which is its fewest."""
        home, calls = self.problem.depots[depot], []
        travel = [leg + vehicle.breaks(leg) * vehicle.break_min for leg in minutes]
        for visit, leg in zip(self.problem.visits(order), travel, strict=False):
            shop = self.problem.recipient(visit.site)
            service = shop.service_min + shop.min_per_pallet * order.pallets
            calls.append(Call(leg, visit.within(shop.intervals(home)), service))
        if len(travel) == len(calls):
            return [*calls, Call(0.0, [(-inf, vehicle.shift_end)])]
        due = order.due if order.destination == depot else inf
        return [*calls, Call(travel[-1], [(-inf, min(home.close, vehicle.shift_end, due))])]

    def _opens_late(
        self, order: Order, home: Depot, vehicle: VehicleType, calls: list[Call]
    ) -> str | None:
        """Why work that belongs to the night before cannot be done, if the depot is the cause."""
        ready = order.ready if self.problem.is_depot(order.origin) else -inf
        could_leave, opens = max(vehicle.shift_start, ready), clock_text(home.open)
        if could_leave >= min(home.open, 0):
            return None
        day = "the plan's day" + (f" ({self.problem.date})" if self.problem.date else "")
        overnight = self.problem.date or could_leave > -inf
        if overnight and 0 <= order.due < home.open < DAY < home.close < inf:
            evening, morning = clock_text(home.open - DAY), clock_text(home.close - DAY)
            return (
                f"the order is due at {clock_text(order.due)} on {day}, but {home.id} opens only "
                f"at {opens} that day; for the night before, set its open to {evening} and its "
                f"close to {morning}"
            ) + ", or give an earlier --date" * bool(self.problem.date)
        by_shift = vehicle.shift_start > -inf
        if (
            could_leave == -inf
            or (home.open and not by_shift)
            or timetable(could_leave, calls).late
        ):
            return None
        start = clock_text(could_leave)
        cause = "it is ready" if could_leave == ready else f"the shift of {vehicle.type} starts"
        blank = " (as a blank open means)" * (home.open == 0)
        return (
            f"{cause} at {start}, but {home.id} opens at {opens} on {day}{blank}, which is too "
            f"late to leave; set its open to {start}"
        )

    def _shut(self, visit: Visit, home: Depot, vehicle: VehicleType, leaves: float) -> str:
        """Why a visit cannot start any later, and the remedy."""
        shop = self.problem.recipient(visit.site)
        windows, hours = visit.within(shop.intervals(home)), shop.intervals(home)
        opens, closes = hours[-1]
        until = min(vehicle.shift_end, home.close, visit.latest)
        if (
            0 <= opens <= closes < min(max(leaves, visit.earliest), DAY)
            and opens + DAY <= until < inf
        ):
            overnight = f", or give {home.id} overnight hours" * (home.close == inf)
            later = f"{clock_text(opens + DAY)}-{clock_text(closes + DAY)}"
            return (
                f"{shop.id} closes at {clock_text(closes)} on the plan's day; for the next day, "
                f"write its hours as {later}{overnight}"
            )
        if not windows and visit.within(shop.intervals(replace(home, close=inf))):
            return (
                f"{home.id} works past midnight, so the hours of {shop.id} that end before it "
                "opens are on the next day; add +1d to the order's times"
            )
        if not windows:
            return f"the order's own times never fall in the hours of {shop.id}; widen either"
        latest = max(closes for _, closes in windows)
        if any(latest == closes for _, closes in hours):
            return f"{shop.id} closes at {clock_text(latest)}; widen the opening hours"
        what, column = (
            ("must be collected by", "collect_by") if visit.loads else ("is due at", "due")
        )
        return f"the order {what} {clock_text(latest)}; give it a later {column}"


def _contenders(vehicles: Sequence[VehicleType]) -> list[VehicleType]:
    """The types that may come closest, fastest first. Of many, only the best by each limit."""
    fleet = sorted(vehicles, key=lambda vehicle: -vehicle.speed_kmh)
    if len(fleet) <= _TYPES_TRIED:
        return fleet
    merits = [(v.speed_kmh, v.max_km, v.max_hours, -v.shift_start, v.shift_end) for v in fleet]
    return [fleet[at] for at in np.unique(np.argmax(merits, axis=0)).tolist()]


def _end_of_day(last: Call, home: Depot, vehicle: VehicleType) -> str:
    """Why a trip cannot end any later, and the remedy."""
    ((_, latest),) = last.windows
    if latest == vehicle.shift_end:
        return f"its shift ends at {clock_text(latest)}; lengthen the shift"
    if latest == home.close:
        return f"{home.id} closes at {clock_text(latest)}; widen the opening hours"
    return f"the order is due at {clock_text(latest)}; give it a later due"
