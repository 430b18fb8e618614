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
    break_after_min: float  # of driving. Both limits are NEVER for a type that takes no breaks.
    break_after_work_min: float
    break_min: float


class VisitTerms(NamedTuple):
    load: LoadSegment
    opens: float  # of the chosen window
    closes: float
    grace: float  # the minutes by which it may start later than that. Only its last window has any.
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
    misfits: int  # orders wrongly on board at a trip's end, and stops too long to go unbroken
    overload: Load  # summed over the trips that have ended


class OpenTrip(NamedTuple):
    """Its release and its last stop's window are applied late, as further visits change them."""

    load: LoadSegment
    duration: DurationSegment  # from leaving the depot to the stop before the last
    between: float  # minutes from there to being ready to serve the last
    pause: float  # at the depot before it: the reload, and any break
    release: float
    deadline: float
    pairs: int  # on board
    collections: int


class OpenStop(NamedTuple):
    opens: float
    closes: float
    grace: float
    service: float
    driven: float  # minutes since the last break, when the service ends
    worked: float


class Progress(NamedTuple):
    tally: Tally
    earlier: DurationSegment  # the trips that have ended
    trip: OpenTrip
    stop: OpenStop


def window(opens: float, closes: float) -> DurationSegment:
    return DurationSegment(0.0, 0.0, opens, closes)


def _at_depot(
    tally: Tally, earlier: DurationSegment, vehicle: VehicleTerms, driven: float, worked: float
) -> Progress:
    none, reload = minus(tally.overload, tally.overload), vehicle.reload_min if tally.trips else 0.0
    rest, driven, worked = _working(vehicle, driven, worked, 0.0, reload)
    load, leaving = LoadSegment(none, none, none), window(vehicle.opens, vehicle.closes)
    trip = OpenTrip(load, leaving, 0.0, rest + reload, vehicle.opens, NEVER, 0, 0)
    return Progress(tally, earlier, trip, OpenStop(vehicle.opens, NEVER, 0.0, 0.0, driven, worked))


def begin(vehicle: VehicleTerms, none: Load) -> Progress:
    tally = Tally(0.0, 0.0, 0, 0, 0, none)
    return _at_depot(tally, window(vehicle.opens, NEVER), vehicle, 0.0, 0.0)


def _driving_on(
    vehicle: VehicleTerms, stop: OpenStop, minutes: float
) -> tuple[float, float, float]:
    """The minutes from the start of a stop to the end of the next leg, and the two counts there.

    A break that falls due just as a leg ends is taken on the next.
    """
    driving, work = vehicle.break_after_min, vehicle.break_after_work_min
    driven, worked = stop.driven + minutes, stop.worked + minutes
    if not (driven > driving + TOLERANCE or worked > work + TOLERANCE):
        return stop.service + minutes, driven, worked
    beyond, spell = max(driven - driving, worked - work), min(driving, work)
    breaks = ceil((beyond - TOLERANCE) / spell)
    since = beyond - (breaks - 1) * spell
    return stop.service + minutes + breaks * vehicle.break_min, since, since


def _working(
    vehicle: VehicleTerms, driven: float, worked: float, service: float, more: float
) -> tuple[float, float, float]:
    """Adds `more` minutes to a stop or reload. Gives the break to take on arrival, and the counts.

    `worked` includes the `service` that it has so far.
    """
    if worked + more > vehicle.break_after_work_min + TOLERANCE:
        return vehicle.break_min, 0.0, service + more
    return 0.0, driven, worked + more


def _with_goods(
    trip: OpenTrip, duration: DurationSegment, between: float, visit: VisitTerms
) -> OpenTrip:
    return OpenTrip(
        join_loads(trip.load, visit.load),
        duration,
        between,
        trip.pause,
        max(trip.release, visit.release),
        min(trip.deadline, visit.deadline),
        trip.pairs + visit.pairing,
        trip.collections + visit.collects,
    )


def to_last_stop(now: Progress) -> DurationSegment:
    """From the open trip's departure to the start of the last stop's service."""
    hours = window(now.stop.opens, now.stop.closes + now.stop.grace)
    return join_durations(now.trip.duration, now.trip.between, hours)


def after_earlier(now: Progress, trip: DurationSegment) -> DurationSegment:
    """From the first departure to the end of this part of the open trip."""
    released = join_durations(window(now.trip.release, NEVER), 0.0, trip)
    return join_durations(now.earlier, now.trip.pause, released)


def has_common_time(now: Progress, visit: VisitTerms) -> bool:
    return max(now.stop.opens, visit.opens) <= min(now.stop.closes, visit.closes)


def join_stop(now: Progress, vehicle: VehicleTerms, visit: VisitTerms) -> Progress:
    """A stop has one start of service, which suits all of its visits.

    If this is the last window of any of them, it is the stop's last, and so has the grace.
    """
    old = now.stop
    rest, driven, worked = _working(vehicle, old.driven, old.worked, old.service, visit.unloading)
    stop = OpenStop(
        max(old.opens, visit.opens),
        min(old.closes, visit.closes),
        max(old.grace, visit.grace),
        old.service + visit.unloading,
        driven,
        worked,
    )
    trip = _with_goods(now.trip, now.trip.duration, now.trip.between + rest, visit)
    return Progress(now.tally, now.earlier, trip, stop)


def next_stop(
    now: Progress, vehicle: VehicleTerms, km: float, minutes: float, visit: VisitTerms
) -> Progress:
    old, service = now.tally, visit.service + visit.unloading
    between, driven, worked = _driving_on(vehicle, now.stop, minutes)
    rest, driven, worked = _working(vehicle, driven, worked, 0.0, service)
    misfits = old.misfits + (now.stop.service > vehicle.break_after_work_min + TOLERANCE)
    return Progress(
        Tally(old.km + km, old.driving + minutes, old.stops + 1, old.trips, misfits, old.overload),
        now.earlier,
        _with_goods(now.trip, to_last_stop(now), between + rest, visit),
        OpenStop(visit.opens, visit.closes, visit.grace, service, driven, worked),
    )


def end_trip(
    now: Progress, vehicle: VehicleTerms, km: float, minutes: float, returns: bool
) -> Progress:
    """`km` and `minutes` lead to the depot. They are not driven unless the vehicle `returns`."""
    old, trip = now.tally, now.trip
    latest = min(vehicle.closes, vehicle.ends, trip.deadline)
    if not returns:
        km, minutes, latest = 0.0, 0.0, vehicle.ends
    between, driven, worked = _driving_on(vehicle, now.stop, minutes)
    whole = join_durations(to_last_stop(now), between, window(-NEVER, latest))
    misfits = old.misfits + abs(trip.pairs) + (0 if returns else trip.collections)
    misfits += now.stop.service > vehicle.break_after_work_min + TOLERANCE
    overload = larger(old.overload, plus(old.overload, minus(trip.load.peak, vehicle.capacity)))
    tally = Tally(old.km + km, old.driving + minutes, old.stops, old.trips + 1, misfits, overload)
    return _at_depot(tally, after_earlier(now, whole), vehicle, driven, worked)


STEPS = (
    *(window, _at_depot, begin, _driving_on, _working, _with_goods, to_last_stop, after_earlier),
    *(has_common_time, join_stop, next_stop, end_trip),
)
"""The functions that the search compiles."""
