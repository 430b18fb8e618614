"""Prices a route by following it through the day."""

from math import inf

from mmt.engines.search.control import FIRST_MEASURE, KM, MINUTES, SLACK, STRUCTURE, penalty
from mmt.engines.search.days.state import MARK, MARK_BITS, Days
from mmt.engines.search.jit import Records, kernel, out_of_line, share
from mmt.engines.search.vectors import read
from mmt.engines.tasks import day, lateness
from mmt.engines.tasks.day import NEW_STOP, NEW_TRIP, WINDOW_SHIFT, VehicleTerms, VisitTerms
from mmt.engines.tasks.lateness import LateStop
from mmt.engines.tasks.route_cost import cost_and_excess
from mmt.engines.tasks.segments import DurationSegment, LoadSegment

share(*day.STEPS, *lateness.STEPS, cost_and_excess)


@kernel
def admits(d: Days, item: int, kind: int) -> bool:
    return bool(d.allowed[item, kind] and not d.timing[d.vehicle[kind].depot_day, item].too_late)


@kernel
def _visit_terms(d: Days, depot_day: int, step: int, in_full: bool) -> VisitTerms:
    item, number = step >> MARK_BITS, (step & MARK) >> WINDOW_SHIFT
    own, timing = d.visit[item], d.timing[depot_day, item]
    latest = d.windows[depot_day, item, number, 1]
    closes = min(latest, timing.on_time) if in_full else latest
    return VisitTerms(
        LoadSegment(read(own.delivery), read(own.pickup), read(own.peak)),
        d.windows[depot_day, item, number, 0],
        closes,
        latest - closes if in_full else 0.0,
        own.service,
        own.unloading,
        timing.release,
        timing.deadline,
        own.pairing,
        own.collects,
    )


@kernel
def _note(late: Records, at: int, stop: LateStop) -> None:
    late[at].per_hour, late[at].earliest, late[at].on_time = stop


@kernel
def _end_late_stops(late: Records, first: int, end: int, departure: DurationSegment) -> None:
    """Restates the stops of a trip that has ended by the day's first departure."""
    for at in range(first, end):
        _note(late, at, lateness.by_first_departure(late[at], departure))


@kernel
def follow(d: Days, kind: int, row: int) -> tuple[float, int, float, float]:
    """Prices the route in a row of `d.steps`.

    Gives its penalised cost, a bit for each limit that it breaks, its minutes, and its cost
    without penalties or lateness.
    """
    if d.vehicle[kind].in_full:
        return _follow_in_full(d, kind, row)
    return _follow(d, kind, row, False)


@out_of_line
def _follow_in_full(d: Days, kind: int, row: int) -> tuple[float, int, float, float]:
    """One copy serves all its callers, so that these rules add little to the time to compile."""
    return _follow(d, kind, row, True)


@kernel
def _follow(d: Days, kind: int, row: int, in_full: bool) -> tuple[float, int, float, float]:
    """Unless `in_full`, the compiler drops the steps for late stops and for breaks after work."""
    v, count, is_priced = d.vehicle[kind], d.steps[row, 0], in_full and len(d.late) > 0
    if not count:
        return 0.0, 0, 0.0, 0.0
    most_work = v.break_after_work_min if in_full else inf
    pauses = v.reload_min, v.break_after_min, most_work, v.break_min
    terms = VehicleTerms(read(v.capacity), v.opens, v.closes, v.ends, *pauses)
    now, here, barred, earlier_stops = day.begin(terms, read(v.none)), v.home, 0, 0
    for at in range(1, count + 1):
        step = d.steps[row, at]
        visit, own = _visit_terms(d, v.depot_day, step, in_full), d.visit[step >> MARK_BITS]
        site = own.site
        barred += not admits(d, step >> MARK_BITS, kind)
        if site == here and not step & NEW_STOP and day.has_common_time(now, visit):
            now = day.join_stop(now, terms, visit)
        else:
            km, minutes = d.matrix[v.km, here, site], d.matrix[v.minutes, here, site] * v.pace
            now, here = day.next_stop(now, terms, km, minutes, visit), site
        if is_priced:
            _note(d.late, now.tally.stops - 1, lateness.last_stop(now, own.late_per_hour))
        if at == count or d.steps[row, at + 1] & NEW_TRIP:
            if is_priced:
                _end_late_stops(d.late, earlier_stops, now.tally.stops, lateness.to_departure(now))
                earlier_stops = now.tally.stops
            km, minutes = d.matrix[v.km, here, v.home], d.matrix[v.minutes, here, v.home] * v.pace
            now, here = day.end_trip(now, terms, km, minutes, at < count or v.returns > 0), v.home
    tally, duration, late_cost = now.tally, now.earlier, 0.0
    if is_priced:
        duration, late_cost = lateness.cheapest_day(v, duration, d.late[: tally.stops])
    cost, (too_long, too_far, too_many) = cost_and_excess(
        v, tally.km, duration, tally.stops, tally.trips, tally.driving
    )
    misfits = too_many + barred + tally.misfits
    extra = (
        penalty(d.limits, MINUTES, too_long)
        + penalty(d.limits, KM, too_far)
        + penalty(d.limits, STRUCTURE, misfits)
    )
    faults = (too_long > SLACK) << MINUTES | (too_far > SLACK) << KM | (misfits > 0) << STRUCTURE
    for measure in range(len(tally.overload)):
        extra += penalty(d.limits, FIRST_MEASURE + measure, tally.overload[measure])
        faults |= (tally.overload[measure] > SLACK) << FIRST_MEASURE + measure
    return cost + late_cost + extra, faults, duration.minutes, cost
