"""Says why no run takes an order that has passed the screen, and what would help."""

from collections.abc import Iterator, Sequence
from functools import cache
from itertools import pairwise
from math import inf

import numpy as np

from mmt.engines.tasks.network import Haul
from mmt.model.loads import TOLERANCE
from mmt.model.network import Floats
from mmt.model.problem import Order, VehicleType
from mmt.model.schedule import clock_text
from mmt.planning.draft import Ride
from mmt.planning.runs import follow, run_terms
from mmt.planning.screening import Screen

_TYPES_NAMED = 3


class RunReasons:
    def __init__(self, screen: Screen) -> None:
        self._screen, self._problem = screen, screen.problem
        self._homes = screen.connections.offers.homes
        self._shortest = cache(self._shortest_ways)

    def impossible(self, order: Order, depot: int) -> str | None:
        """Why no plan can take the order or any part of it, if the limits of runs show that."""
        screen, problem = self._screen, self._problem
        if not self._homes or not screen.proves or screen.outsources or problem.has_changes:
            return None
        legs = problem.itinerary(order, depot)
        if not legs or len(screen.depots_for(order)) > 1:
            return None
        if not all(c.terms.vehicle.works_in_runs for c in screen.connections.offers.on(*legs[0])):
            return None
        types = [v for v in self._homes if problem.may_carry(order, v, "linehaul")]
        causes = [self._beyond_limits(v, legs[0], self._shortest(v)) for v in types]
        return _joined(causes)

    def obstacle(self, order: Order, depot: int) -> str | None:
        """What stops runs that have only this order to take, if anything does."""
        connections, haul = self._screen.connections, self._screen.haul(order, depot)
        if (path := connections.path(order, haul)) is None:
            path = connections.any_path(order, haul) or ()
            hubs = self._ids([ride.origin for ride in path[1:]])
            return self._against(order, haul, path) or (
                f"it has to stay aboard a run through {hubs}, and no such run was found"
            )
        due = haul.due
        for ride in reversed(path):
            slot = Haul(*ride[:2], ride.departs, due)
            if ride.in_run and (cause := self._against(order, slot, [ride])):
                return cause
            if self._problem.linehaul_is_timed:
                due = ride.departs if ride.service else due - (ride.arrives - ride.departs)
                due -= self._problem.depots[ride.origin].dock_min
        return None

    def fleet_in_use(self, order: Order, path: Sequence[Ride]) -> str:
        """For an order that a vehicle with nothing else to do could take."""
        types = dict.fromkeys(v for ride in path for v in self._types(order, [ride]))
        fleets = []
        for v in list(types)[:_TYPES_NAMED]:
            count = sum(self._homes[v].values())
            stated = f"{count:g} in all" if count < inf else "any number"
            fleets.append(f"{v.type} ({stated}, with a max_shipments of {v.max_shipments:g})")
        late = ""
        if self._problem.linehaul_is_timed:
            late = ", nor time to drive there empty after other work"
        return (
            f"no room was found on the runs of {' or '.join(fleets)}{late}: raise the count at "
            f"{self._ids([path[0].origin])}, or max_shipments"
        )

    def _types(self, order: Order, path: Sequence[Ride]) -> list[VehicleType]:
        """Those that work in runs, and can take the order on all of these rides."""
        lanes = [self._screen.connections.carriages(order, *ride[:2]) for ride in path]
        able = [{each.terms.vehicle for each in lane} for lane in lanes]
        return [v for v in self._homes if all(v in each for each in able)]

    def _against(self, order: Order, haul: Haul, path: Sequence[Ride]) -> str | None:
        calls, causes = [haul.start, *(ride.destination for ride in path)], []
        for v in self._types(order, path):
            if len(path) > v.max_shipments:
                causes.append(
                    f"{v.type} has a max_shipments of {v.max_shipments:g}, and {len(path)} would "
                    f"let it stay aboard through {self._ids(calls[1:-1])}"
                )
            else:
                travel = self._problem.lane_travel[v.type]
                causes.append(self._beyond_limits(v, calls, travel) or self._late(v, calls, haul))
        return _joined(causes)

    def _beyond_limits(
        self, v: VehicleType, calls: Sequence[int], travel: tuple[Floats, Floats]
    ) -> str:
        """Why the type cannot make these calls from any of its depots. Empty if it can."""
        homes, terms = list(self._homes[v]), run_terms(self._problem, v)
        start, end = self._ids(calls[:1]), self._ids(calls[-1:])
        km, driving = (
            table[homes, calls[0]]
            + table[calls[:-1], calls[1:]].sum()
            + (table[calls[-1], homes] if v.comes_home else 0.0)
            for table in travel
        )
        if travel[0][homes, calls[0]].min() == inf:
            return f"no {v.type} has a way from its depot to {start}; give a distance, or add one"
        if travel[0][calls[:-1], calls[1:]].sum() == inf:
            return f"{v.type} has no way from {start} to {end}; give a distance"
        if km.min() == inf:
            return f"no {v.type} has a way home from {end}; give a distance, or clear comes_home"
        trip = "round trip" if v.comes_home else "run"
        run = f"with its empty legs, the {trip} of {v.type} from {start} to {end} takes at least"
        if km.min() > terms.max_km + TOLERANCE:
            return f"{run} {km.min():,.1f} km, but its max_km is {v.max_km:g}; raise it"
        least = float(driving[(km < inf) & (km <= terms.max_km + TOLERANCE)].min())
        paid = least + v.pauses(least)[0] * v.break_min + v.reload_min * (len(calls) - 2)
        if paid > terms.max_minutes + TOLERANCE:
            return f"{run} {paid / 60:,.2f} hours, but its max_hours is {v.max_hours:g}; raise it"
        return ""

    def _late(self, v: VehicleType, calls: Sequence[int], haul: Haul) -> str:
        """The empty drive to the first call counts towards the breaks and rests that follow."""
        arrives, rests, home = min(self._arrivals(v, calls, haul.ready), default=(-inf, 0, 0))
        if arrives <= haul.due + TOLERANCE / 2:
            return ""
        pauses, remedy = "its rest" if rests else "its breaks and stands", ""
        if home != calls[0]:
            pauses += f" after the empty drive from {self._ids([home])}"
            remedy = f"add one at {self._ids(calls[:1])}, "
        return (
            f"with {pauses}, {v.type} reaches {self._ids(calls[-1:])} at {clock_text(arrives)}, "
            f"but it is needed there by {clock_text(haul.due)}; {remedy}have it ready earlier, "
            "or allow it to come later"
        )

    def _arrivals(
        self, v: VehicleType, calls: Sequence[int], ready: float
    ) -> Iterator[tuple[float, int, int]]:
        """For each depot from which the type can: its arrival, its rests on the way, the depot."""
        minutes = self._problem.lane_travel[v.type][1]
        rides = [Ride(*lane, ready) for lane in pairwise(calls)]
        for home in self._homes[v]:
            if followed := follow(self._problem, home, v, rides):
                empty, loaded = minutes[home, calls[0]], minutes[calls[:-1], calls[1:]].sum()
                rests = v.pauses(empty + loaded)[1] - v.pauses(empty)[1]
                yield followed.rides[-1].arrives, rests, home

    def _shortest_ways(self, v: VehicleType) -> tuple[Floats, Floats]:
        """A run with other work to do may find a shorter way round than the table's own."""
        km, minutes = (table.copy() for table in self._problem.lane_travel[v.type])
        for table in km, minutes:
            for via in range(len(table)):
                np.minimum(table, table[:, via, None] + table[via], out=table)
        return km, minutes

    def _ids(self, depots: Sequence[int]) -> str:
        return " and ".join(self._problem.depots[depot].id for depot in depots)


def _joined(causes: Sequence[str]) -> str | None:
    """There is no cause unless every type has one."""
    return "; also, ".join(causes[:_TYPES_NAMED]) if causes and all(causes) else None
