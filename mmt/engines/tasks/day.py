"""The rules of a vehicle's day, as the steps by which a route's summary grows.

Nothing here refuses a step. Whatever is broken is added up, so that the search can price it and
the route evaluator can reject it. The search compiles these functions, so they keep to the Python
that Numba takes.
"""

from math import ceil
from typing import NamedTuple

from mmt.engines.tasks.segments import (
    NEVER,
    DurationSegment,
    LoadSegment,
    join_durations,
    join_loads,
)
from mmt.engines.tasks.vectors import larger, minus, plus
from mmt.model.loads import TOLERANCE, Load

NEW_TRIP, NEW_STOP, WINDOW_SHIFT = 1, 2, 2
"""A visit's mark says how it follows the visit before. Its higher bits number its window.

With neither bit, it shares that visit's stop if they have a site and a time in common.
"""


class VehicleTerms(NamedTuple):
    capacity: Load
    opens: float  # the earliest departure, by the depot and the shift
    closes: float  # of the depot
    ends: float  # of the shift
    reload_min: float
    break_after_min: float
    break_min: float


class VisitTerms(NamedTuple):
    load: LoadSegment
    opens: float  # of the chosen window
    closes: float
    service: float  # minutes, once for the stop
    unloading: float  # minutes, for this visit
    release: float  # before which its trip may not leave
    deadline: float  # by which its trip must be back
    pairing: int  # 1 where an order between recipients is picked up, and -1 where it is put down
    collects: int  # 1 if its goods go to the depot


class Tally(NamedTuple):
    km: float
    driving: float  # minutes
    stops: int
    trips: int  # that have ended
    misplaced: int  # orders that are on board at the end of a trip, and should not be
    overload: Load  # summed over the trips that have ended


class OpenTrip(NamedTuple):
    """Its release and its last stop's window are applied late, as further visits change them."""

    load: LoadSegment
    duration: DurationSegment  # from leaving the depot to the stop before the last
    between: float  # minutes from there to reaching the last
    release: float
    deadline: float
    pairs: int  # on board
    collections: int


class OpenStop(NamedTuple):
    opens: float
    closes: float
    service: float


class Progress(NamedTuple):
    tally: Tally
    earlier: DurationSegment  # the trips that have ended
    trip: OpenTrip
    stop: OpenStop


def window(opens: float, closes: float) -> DurationSegment:
    return DurationSegment(0.0, 0.0, opens, closes)


def _at_depot(tally: Tally, earlier: DurationSegment, vehicle: VehicleTerms) -> Progress:
    none = minus(tally.overload, tally.overload)
    leaving = window(vehicle.opens, vehicle.closes)
    trip = OpenTrip(LoadSegment(none, none, none), leaving, 0.0, vehicle.opens, NEVER, 0, 0)
    return Progress(tally, earlier, trip, OpenStop(vehicle.opens, NEVER, 0.0))


def begin(vehicle: VehicleTerms, none: Load) -> Progress:
    return _at_depot(Tally(0.0, 0.0, 0, 0, 0, none), window(vehicle.opens, NEVER), vehicle)


def _with_breaks(vehicle: VehicleTerms, driven: float, minutes: float) -> float:
    """A break that falls due just as a leg ends is taken on the next."""
    if not vehicle.break_min:
        return minutes
    before = max(ceil((driven - TOLERANCE) / vehicle.break_after_min), 1)
    after = max(ceil((driven + minutes - TOLERANCE) / vehicle.break_after_min), 1)
    return minutes + (after - before) * vehicle.break_min


def _with_goods(
    trip: OpenTrip, duration: DurationSegment, between: float, visit: VisitTerms
) -> OpenTrip:
    return OpenTrip(
        join_loads(trip.load, visit.load),
        duration,
        between,
        max(trip.release, visit.release),
        min(trip.deadline, visit.deadline),
        trip.pairs + visit.pairing,
        trip.collections + visit.collects,
    )


def _to_last_stop(now: Progress) -> DurationSegment:
    return join_durations(
        now.trip.duration, now.trip.between, window(now.stop.opens, now.stop.closes)
    )


def _after_earlier(now: Progress, vehicle: VehicleTerms, trip: DurationSegment) -> DurationSegment:
    released = join_durations(window(now.trip.release, NEVER), 0.0, trip)
    return join_durations(now.earlier, vehicle.reload_min if now.tally.trips else 0.0, released)


def so_far(now: Progress, vehicle: VehicleTerms) -> DurationSegment:
    """From the first departure to the start of the last stop's service."""
    return _after_earlier(now, vehicle, _to_last_stop(now))


def has_common_time(now: Progress, visit: VisitTerms) -> bool:
    return max(now.stop.opens, visit.opens) <= min(now.stop.closes, visit.closes)


def join_stop(now: Progress, visit: VisitTerms) -> Progress:
    """A stop has one start of service, which suits all of its visits."""
    opens, closes = max(now.stop.opens, visit.opens), min(now.stop.closes, visit.closes)
    trip = _with_goods(now.trip, now.trip.duration, now.trip.between, visit)
    return Progress(
        now.tally, now.earlier, trip, OpenStop(opens, closes, now.stop.service + visit.unloading)
    )


def next_stop(
    now: Progress, vehicle: VehicleTerms, km: float, minutes: float, visit: VisitTerms
) -> Progress:
    old = now.tally
    between = now.stop.service + _with_breaks(vehicle, old.driving, minutes)
    return Progress(
        Tally(
            old.km + km,
            old.driving + minutes,
            old.stops + 1,
            old.trips,
            old.misplaced,
            old.overload,
        ),
        now.earlier,
        _with_goods(now.trip, _to_last_stop(now), between, visit),
        OpenStop(visit.opens, visit.closes, visit.service + visit.unloading),
    )


def end_trip(
    now: Progress, vehicle: VehicleTerms, km: float, minutes: float, returns: bool
) -> Progress:
    """`km` and `minutes` lead to the depot. They are not driven unless the vehicle `returns`."""
    old, trip = now.tally, now.trip
    latest = min(vehicle.closes, vehicle.ends, trip.deadline)
    if not returns:
        km, minutes, latest = 0.0, 0.0, vehicle.ends
    between = now.stop.service + _with_breaks(vehicle, old.driving, minutes)
    whole = join_durations(_to_last_stop(now), between, window(-NEVER, latest))
    misplaced = old.misplaced + abs(trip.pairs) + (0 if returns else trip.collections)
    overload = larger(old.overload, plus(old.overload, minus(trip.load.peak, vehicle.capacity)))
    tally = Tally(old.km + km, old.driving + minutes, old.stops, old.trips + 1, misplaced, overload)
    return _at_depot(tally, _after_earlier(now, vehicle, whole), vehicle)


STEPS = (
    *(window, _at_depot, begin, _with_breaks, _with_goods, _to_last_stop, _after_earlier),
    *(has_common_time, join_stop, next_stop, end_trip),
)
"""The functions that the search compiles."""
