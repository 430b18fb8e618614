"""Prices a route by following it through the day."""

from mmt.engines.search.control import FIRST_MEASURE, KM, MINUTES, SLACK, STRUCTURE, penalty
from mmt.engines.search.days.state import MARK, MARK_BITS, Days
from mmt.engines.search.jit import kernel, noinline, share
from mmt.engines.search.vectors import read
from mmt.engines.tasks import day
from mmt.engines.tasks.day import NEW_STOP, NEW_TRIP, WINDOW_SHIFT, VehicleTerms, VisitTerms
from mmt.engines.tasks.route_cost import cost_and_excess
from mmt.engines.tasks.segments import LoadSegment

share(*day.STEPS, cost_and_excess)


@kernel
def _visit_terms(d: Days, home: int, step: int) -> VisitTerms:
    item, number = step >> MARK_BITS, (step & MARK) >> WINDOW_SHIFT
    own, timing = d.visit[item], d.timing[home, item]
    return VisitTerms(
        LoadSegment(read(own.delivery), read(own.pickup), read(own.peak)),
        d.windows[home, item, number, 0],
        d.windows[home, item, number, 1],
        own.service,
        own.unloading,
        timing.release,
        timing.deadline,
        own.pairing,
        own.collects,
    )


@noinline
def follow(d: Days, kind: int, row: int) -> tuple[float, int, float, float]:
    """Prices the route in a row of `d.steps`.

    Gives its penalised cost, a bit for each limit that it breaks, its minutes, and its cost.
    """
    v, count = d.vehicle[kind], d.steps[row, 0]
    if not count:
        return 0.0, 0, 0.0, 0.0
    terms = VehicleTerms(
        read(v.capacity), v.opens, v.closes, v.ends, v.reload_min, v.break_after_min, v.break_min
    )
    now, here, barred = day.begin(terms, read(v.none)), v.home, 0
    for at in range(1, count + 1):
        step = d.steps[row, at]
        visit, site = _visit_terms(d, v.home, step), d.visit[step >> MARK_BITS].site
        barred += not d.allowed[step >> MARK_BITS, kind]
        if site == here and not step & NEW_STOP and day.has_common_time(now, visit):
            now = day.join_stop(now, visit)
        else:
            km, minutes = d.matrix[v.km, here, site], d.matrix[v.minutes, here, site] * v.pace
            now, here = day.next_stop(now, terms, km, minutes, visit), site
        if at == count or d.steps[row, at + 1] & NEW_TRIP:
            km, minutes = d.matrix[v.km, here, v.home], d.matrix[v.minutes, here, v.home] * v.pace
            now, here = day.end_trip(now, terms, km, minutes, at < count or v.returns > 0), v.home
    tally, duration = now.tally, now.earlier
    cost, (overtime, too_far, too_many) = cost_and_excess(
        v, tally.km, duration, tally.stops, tally.trips
    )
    misfits = too_many + barred + tally.misplaced
    extra = (
        penalty(d.limits, MINUTES, overtime)
        + penalty(d.limits, KM, too_far)
        + penalty(d.limits, STRUCTURE, misfits)
    )
    faults = (overtime > SLACK) << MINUTES | (too_far > SLACK) << KM | (misfits > 0) << STRUCTURE
    for measure in range(len(tally.overload)):
        extra += penalty(d.limits, FIRST_MEASURE + measure, tally.overload[measure])
        faults |= (tally.overload[measure] > SLACK) << FIRST_MEASURE + measure
    return cost + extra, faults, duration.minutes, cost
