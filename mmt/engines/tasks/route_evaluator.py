"""Prices routes in plain Python, with the steps that the compiled search also uses."""

from collections.abc import Iterable, Iterator, Sequence
from math import inf
from operator import le
from typing import NamedTuple

import numpy as np

from mmt.engines.parameters import GREEDY
from mmt.engines.tasks import day, lateness
from mmt.engines.tasks.day import NEW_STOP, NEW_TRIP, WINDOW_SHIFT, Progress, VisitTerms
from mmt.engines.tasks.lateness import LateStop
from mmt.engines.tasks.matrices import layers_of
from mmt.engines.tasks.route_cost import cost_and_excess
from mmt.engines.tasks.routing import DayRules, RoutingTask
from mmt.engines.tasks.segments import (
    NEVER,
    DurationSegment,
    LoadSegment,
    join_durations,
    join_loads,
)
from mmt.engines.tasks.solution import Duty, Marks, Solution
from mmt.model.errors import InternalError
from mmt.model.loads import TOLERANCE, Load, fits
from mmt.model.network import Floats
from mmt.model.prices import money
from mmt.model.rules import LATENESS


class Label(NamedTuple):
    """The start of a route, summed up so that one more visit is checked in constant time."""

    site: int
    km: float
    load: LoadSegment  # of the open trip
    duration: DurationSegment  # to the start of the last service
    # Only the rules of a vehicle's day need the rest.
    progress: Progress | None = None
    marks: tuple[int, ...] = ()
    to_put_down: frozenset[int] = frozenset()  # the visits that end the pairs on board
    late_before: tuple[LateStop, ...] = ()  # the stops of earlier trips that pay for lateness
    late_on_trip: tuple[LateStop, ...] = ()  # those of the open trip, but for its last


class Resources(NamedTuple):
    """What a label has used. Labels with the same visits and site are compared by it."""

    amounts: tuple[float, ...]
    late_stops: tuple[tuple[LateStop, ...], ...] = ()

    def is_no_more(self, other: "Resources") -> bool:
        """If so, the other label leads to no cheaper route than this one does."""
        return all(map(le, self.amounts, other.amounts)) and all(
            map(lateness.is_never_dearer, self.late_stops, other.late_stops)
        )


def _time_resources(duration: DurationSegment, more: float = 0.0) -> tuple[float, float, float]:
    """A run that uses no more of these than another can end as soon, however late both start."""
    minutes = duration.minutes + more
    return minutes, -duration.late, duration.early + minutes


class RouteEvaluator:
    """A routing task with its matrices. Routes grow as labels, a visit at a time.

    Given the order of the visits, it chooses their windows, and any reloads left to it. A task
    with no rule of a vehicle's day is `plain`: there is nothing to choose, so a label is just one
    trip's segments, and has no `progress`. Both cases are priced by `_cost`.
    """

    sequenced = True

    def __init__(self, task: RoutingTask) -> None:
        self.task, self.plain = task, not task.has_day_rules
        self.step_cost = 1 if self.plain else 6
        self.layers, self.profiles = layers_of(task.network, [k.vehicle for k in task.kinds])
        self.places: list[int] = task.site.tolist()
        self._km = [self.layers[profile.km] for profile in self.profiles]
        self._time = [self.layers[profile.minutes] for profile in self.profiles]
        self._vehicles = [task.vehicle_terms(kind) for kind in range(len(task.kinds))]
        self._terms = [task.route_terms(kind) for kind in range(len(task.kinds))]
        self._allowed, self._service = task.allowed.tolist(), task.service.tolist()
        delivery, pickup = task.deliveries_and_pickups
        columns = delivery, pickup, np.maximum(delivery + pickup, 0)
        self._loads = list(map(LoadSegment, *(map(tuple, each.tolist()) for each in columns)))
        self._none = (0.0,) * task.loads.shape[1]
        if self.plain:
            hours = zip(task.open.tolist(), np.minimum(task.close, NEVER).tolist(), strict=True)
            self._hours = [day.window(*each) for each in hours]
            return
        self._depot_day = [task.depot_day(kind) for kind in range(len(task.kinds))]
        self._visits: dict[tuple[int, int], list[VisitTerms]] = {}
        rates = zip(self.places, self.rules.late_per_hour.tolist(), strict=True)
        self._late_per_hour: dict[int, float] = {site: rate for site, rate in rates if rate}
        self._may_lend_grace = LATENESS in task.rules and self.rules.windows.shape[2] > 1
        self._has_releases = bool((self.rules.release > task.open.min()).any())

    @property
    def rules(self) -> DayRules:
        assert self.task.day is not None
        return self.task.day

    @property
    def most_carried(self) -> Load:
        """One trip may deliver a full load and collect another."""
        if self.plain:
            return tuple(2 * self.task.capacities.max(axis=0, initial=0))
        return (inf,) * len(self._none)

    def km(self, kind: int) -> Floats:
        return np.asarray(self._km[kind])

    def minutes_from(self, kind: int, site: int) -> Floats:
        return np.asarray(self._time[kind][site] * self.profiles[kind].pace)

    def solution(self, routes: Iterable[tuple[int, Sequence[int], Marks]]) -> Solution:
        """Prices routes that an engine holds to be valid."""
        duties = [self.duty(*route) for route in routes if len(route[1])]
        if None in duties:
            raise InternalError("an engine made a route that breaks a rule")
        return Solution.of(filter(None, duties), self.task.prize)

    def duty(self, kind: int, items: Sequence[int], marks: Marks = None) -> Duty | None:
        """The priced route, or None if this kind cannot drive it."""
        if self.plain:
            label = self.depart(kind)
            for item in items:
                if not (longer := self._on_one_trip(kind, label, item)):
                    return None
                label = longer
            return self.finish(kind, label, tuple(items))
        ends = (self.finish(kind, label, tuple(items)) for label in self.labels(kind, items, marks))
        return min(filter(None, ends), key=lambda duty: duty.cost, default=None)

    def labels(self, kind: int, items: Sequence[int], marks: Marks = None) -> list[Label]:
        """The best ways to make these visits in order. Free choices on a long route are capped."""
        capped = len(items) > GREEDY.exact_marks and (not marks or None in marks)
        labels = [self.depart(kind)]
        for item, mark in zip(items, marks or [None] * len(items), strict=True):
            labels = [new for label in labels for new in self.extensions(kind, label, item, mark)]
            if len(labels) > 1:
                labels = self._undominated(kind, labels)[: GREEDY.labels_kept if capped else None]
            elif not labels:
                break
        return labels

    def depart(self, kind: int) -> Label:
        home, none = self.task.kinds[kind].home, self._none
        if self.plain:
            return Label(home, 0.0, LoadSegment(none, none, none), self._hours[home])
        start = day.begin(self._vehicles[kind], none)
        return Label(home, 0.0, start.trip.load, start.earlier, start)

    def has_room(self, kind: int, label: Label, item: int) -> bool:
        """For the item on the open trip."""
        return fits(join_loads(label.load, self._loads[item]).peak, self._vehicles[kind].capacity)

    def extensions(
        self, kind: int, label: Label, item: int, mark: int | None = None
    ) -> list[Label]:
        """The ways to go on to one more visit that break no rule so far.

        Those on the same trip come first. A `mark` fixes the trip and the stop.
        """
        if self.plain:
            only = self._on_one_trip(kind, label, item)
            return [only] if only else []
        capacity, site = self._vehicles[kind].capacity, self.places[item]
        visits, waiting = self._visit_terms(kind, item), label.to_put_down
        if not self._allowed[item][kind] or not visits:
            return []
        if visits[0].pairing < 0 and item not in waiting:
            return []
        if visits[0].pairing:
            waiting = waiting ^ {int(self.rules.partner[item]) if visits[0].pairing > 0 else item}
        found = []
        for now, chosen in self._steps(kind, label, item, mark):
            duration, tally = day.after_earlier(now, day.to_last_stop(now)), now.tally
            if duration.warp and self._may_lend_grace and not now.stop.grace:
                duration = self._with_others_grace(kind, site, now)
            cost = self._cost(kind, tally.km, duration, tally.stops, 0, tally.driving)
            if cost is not None and fits(now.trip.load.peak, capacity):
                marks = (*label.marks, chosen)
                longer = Label(site, tally.km, now.trip.load, duration, now, marks, waiting)
                found.append(
                    self._with_late_stops(label, longer) if self._late_per_hour else longer
                )
        return found

    def ended(self, kind: int, label: Label, returns: bool) -> Progress:
        """The progress once the open trip has ended."""
        assert label.progress is not None
        home, vehicle = self.task.kinds[kind].home, self._vehicles[kind]
        return day.end_trip(label.progress, vehicle, *self._leg(kind, label.site, home), returns)

    def finish(self, kind: int, label: Label, items: tuple[int, ...]) -> Duty | None:
        """The route of these items that ends now, or None if it breaks a limit."""
        if self.plain:
            cost = self._cost(kind, *self._straight_to(kind, label, self.task.kinds[kind].home))
            return None if cost is None else Duty(kind, items, money(cost))
        tally, duration, *_ = self.ended(kind, label, self.task.kinds[kind].vehicle.returns)
        late_cost = 0.0
        if self._late_per_hour:
            stops = self._late_in_the_day(label)
            duration, late_cost = lateness.cheapest_day(self._terms[kind], duration, stops)
        cost = self._cost(kind, tally.km, duration, tally.stops, tally.trips, tally.driving)
        if cost is None or tally.misfits:
            return None
        return Duty(kind, items, money(cost + late_cost), label.marks)

    def resources(self, kind: int, label: Label) -> Resources:
        """A break may fall where the vehicle would wait anyway, so an earlier one can be better.

        So labels compare only if they are equally far from their next break.
        """
        times: tuple[float, ...]
        if label.progress is None:
            times = _time_resources(label.duration) if self.task.timed else ()
            return Resources((label.km, *label.load.peak, *times))
        (tally, earlier, trip, stop), vehicle = label.progress, self._vehicles[kind]
        if self._has_releases or self._late_per_hour:
            times = (
                *_time_resources(earlier, trip.pause),
                *_time_resources(trip.duration, trip.between),
                trip.release,
            )
        else:
            so_far = join_durations(earlier, trip.pause, trip.duration)
            times = _time_resources(so_far, trip.between)
        counts = [tally.km, tally.stops, tally.trips, trip.collections > 0, tally.misfits]
        if self._terms[kind].max_driving < inf:
            counts.append(tally.driving)
        alike = [stop.driven] if vehicle.break_after_min < NEVER else []
        if vehicle.break_after_work_min < NEVER:
            alike += [stop.worked, stop.service]
        for minutes in alike:
            counts += [round(minutes, 9), -round(minutes, 9)]
        loads = *trip.load.peak, *trip.load.pickup
        hours = -trip.deadline, stop.opens, -stop.closes, -stop.grace, stop.service
        late_stops = (label.late_before, label.late_on_trip) if self._late_per_hour else ()
        return Resources((*counts, *times, *loads, *hours), late_stops)

    def _cost(
        self,
        kind: int,
        km: float,
        duration: DurationSegment,
        stops: int = 0,
        trips: int = 0,
        driving: float = 0.0,
    ) -> float | None:
        """The unrounded cost of a route, or of its start. None if it breaks a limit."""
        cost, excess = cost_and_excess(self._terms[kind], km, duration, stops, trips, driving)
        return cost if max(excess) <= TOLERANCE else None

    def _undominated(self, kind: int, labels: list[Label]) -> list[Label]:
        """Shortest first."""
        kept: list[tuple[Resources, Label]] = []
        for used, at in sorted((self.resources(kind, each), at) for at, each in enumerate(labels)):
            if not any(other.is_no_more(used) for other, _ in kept):
                kept.append((used, labels[at]))
        return [label for _, label in kept]

    def _leg(self, kind: int, start: int, end: int) -> tuple[float, float]:
        minutes = self._time[kind].item(start, end) * self.profiles[kind].pace
        return self._km[kind].item(start, end), minutes

    def _on_one_trip(self, kind: int, label: Label, item: int) -> Label | None:
        """The one extension that a plain task may have."""
        load, site = join_loads(label.load, self._loads[item]), self.places[item]
        if not self._allowed[item][kind] or not fits(load.peak, self._vehicles[kind].capacity):
            return None
        km, duration = self._straight_to(kind, label, site)
        return None if self._cost(kind, km, duration) is None else Label(site, km, load, duration)

    def _straight_to(self, kind: int, label: Label, site: int) -> tuple[float, DurationSegment]:
        """What is left of `day.next_stop` and `day.end_trip` in a plain task."""
        start = label.site
        if site == start:
            return label.km, label.duration
        minutes = self._time[kind].item(start, site) * self.profiles[kind].pace
        duration = join_durations(label.duration, self._service[start] + minutes, self._hours[site])
        return label.km + self._km[kind].item(start, site), duration

    def _steps(
        self, kind: int, label: Label, item: int, mark: int | None
    ) -> Iterator[tuple[Progress, int]]:
        """Each way to make the visit next, with its mark."""
        assert label.progress is not None
        home, vehicle = self.task.kinds[kind].home, self._vehicles[kind]
        now, site = label.progress, self.places[item]
        visits = list(enumerate(self._visit_terms(kind, item)))
        if label.marks and not (mark and mark & NEW_TRIP):
            for number, visit in visits:
                shares = site == label.site and day.has_common_time(now, visit)
                if shares and not (mark and mark & NEW_STOP):
                    yield day.join_stop(now, vehicle, visit), number << WINDOW_SHIFT
                    if mark is not None or not self._may_gain_by_two_stops(kind, now, visit):
                        continue
                stopped = day.next_stop(now, vehicle, *self._leg(kind, label.site, site), visit)
                yield stopped, number << WINDOW_SHIFT | NEW_STOP * (site == label.site)
        if label.marks:
            spent = now.tally.trips + 1 >= self._terms[kind].max_trips or label.to_put_down
            if spent or not (mark is None or mark & NEW_TRIP):
                return
            now = self.ended(kind, label, returns=True)
        for number, visit in visits:
            started = day.next_stop(now, vehicle, *self._leg(kind, home, site), visit)
            yield started, number << WINDOW_SHIFT | NEW_TRIP

    def _may_gain_by_two_stops(self, kind: int, now: Progress, visit: VisitTerms) -> bool:
        """It does only if a break then moves, or goods are handled while this visit must wait."""
        if self._vehicles[kind].break_after_work_min < NEVER and visit.service + visit.unloading:
            return True
        return bool(self.rules.unloading.any()) and visit[1:3] != now.stop[:2]

    def _with_others_grace(self, kind: int, site: int, now: Progress) -> DurationSegment:
        """The way to the open stop, if a visit whose last window this is were still to join it."""
        row, items = self._depot_day[kind], self.task.site == site
        on_time, latest = self.rules.on_time[row, items], self.rules.windows[row, items, -1, 1]
        might_join = (on_time >= now.stop.opens) & (
            self.rules.windows[row, items, -1, 0] <= now.stop.closes
        )
        grace = float((latest - on_time).max(where=might_join, initial=0.0))
        hopeful = now._replace(stop=now.stop._replace(grace=grace))
        return day.after_earlier(hopeful, day.to_last_stop(hopeful))

    def _with_late_stops(self, label: Label, longer: Label) -> Label:
        """The longer label, with the stops that the shorter one has left behind."""
        assert label.progress is not None and longer.progress is not None
        if longer.marks[-1] & NEW_TRIP:
            return longer._replace(late_before=self._late_in_the_day(label))
        on_trip = label.late_on_trip
        if longer.progress.tally.stops > label.progress.tally.stops:
            on_trip = self._late_on_the_trip(label)
        return longer._replace(late_before=label.late_before, late_on_trip=on_trip)

    def _late_on_the_trip(self, label: Label) -> tuple[LateStop, ...]:
        """With the last stop, if that has all its visits."""
        now, per_hour = label.progress, self._late_per_hour.get(label.site)
        if now is None or not per_hour or not now.stop.grace:
            return label.late_on_trip
        return *label.late_on_trip, lateness.last_stop(now, per_hour)

    def _late_in_the_day(self, label: Label) -> tuple[LateStop, ...]:
        """By the first departure, if the open trip has all its visits."""
        assert label.progress is not None
        departure = lateness.to_departure(label.progress)
        own = (lateness.by_first_departure(s, departure) for s in self._late_on_the_trip(label))
        return *label.late_before, *own

    def _visit_terms(self, kind: int, item: int) -> list[VisitTerms]:
        """One for each of the visit's windows."""
        row = self._depot_day[kind]
        if (row, item) not in self._visits:
            rules, home = self.rules, self.task.kinds[kind].home
            pairing, on_time = int(self.task.pairing[item]), rules.on_time.item(row, item)
            others = (
                self._service[self.places[item]],
                rules.unloading.item(item),
                rules.release.item(home, item),
                rules.deadline.item(home, item),
                pairing,
                int(self.task.collected[item] and not pairing),
            )
            windows = rules.windows[row, item, : rules.window_count[row, item]].tolist()
            self._visits[row, item] = [
                VisitTerms(self._loads[item], a, min(b, on_time), max(b - on_time, 0.0), *others)
                for a, b in windows
            ]
        return self._visits[row, item]
