"""Prices routes under the rules of a vehicle's day, in plain Python."""

from collections.abc import Iterator, Sequence
from math import inf
from typing import NamedTuple

import numpy as np

from mmt.engines.parameters import GREEDY
from mmt.engines.tasks import day
from mmt.engines.tasks.day import NEW_STOP, NEW_TRIP, WINDOW_SHIFT, Progress, VisitTerms
from mmt.engines.tasks.route_evaluator import RouteEvaluator, is_no_more, time_resources
from mmt.engines.tasks.routing import RoutingTask
from mmt.engines.tasks.segments import DurationSegment, join_durations
from mmt.engines.tasks.solution import Duty, Marks
from mmt.model.loads import Load, fits
from mmt.model.prices import money


class DayLabel(NamedTuple):
    site: int
    progress: Progress
    duration: DurationSegment  # to the start of the last service
    marks: tuple[int, ...]
    to_put_down: frozenset[int]  # the visits that end the pairs on board


class DayEvaluator(RouteEvaluator):
    """Given the order of the visits, it chooses their windows, and any reloads left to it."""

    step_cost = 6

    def __init__(self, task: RoutingTask) -> None:
        super().__init__(task)
        assert task.day is not None
        self.rules = task.day
        self._vehicles = [task.vehicle_terms(kind) for kind in range(len(task.kinds))]
        self._visits: dict[tuple[int, int], list[VisitTerms]] = {}
        self._has_releases = bool((task.day.release > task.open.min()).any())

    @property
    def most_carried(self) -> Load:
        return (inf,) * len(self._none)

    def depart(self, kind: int) -> DayLabel:
        start = day.begin(self._vehicles[kind], self._none)
        return DayLabel(self.task.kinds[kind].home, start, start.earlier, (), frozenset())

    def extensions(
        self, kind: int, label: DayLabel, item: int, mark: int | None = None
    ) -> list[DayLabel]:
        """Those on the same trip come first. A `mark` fixes the trip and the stop."""
        home = self.task.kinds[kind].home
        visits, waiting = self._visit_terms(home, item), label.to_put_down
        if (
            not self._allowed[item][kind]
            or not visits
            or (visits[0].pairing < 0 and item not in waiting)
        ):
            return []
        if visits[0].pairing:
            waiting = waiting ^ {int(self.rules.partner[item]) if visits[0].pairing > 0 else item}
        found = []
        for progress, chosen in self._steps(kind, label, item, mark):
            duration, tally = day.so_far(progress, self._vehicles[kind]), progress.tally
            within = self._cost(kind, tally.km, duration, tally.stops) is not None
            if within and fits(progress.trip.load.peak, self._capacity[kind]):
                found.append(
                    DayLabel(self.places[item], progress, duration, (*label.marks, chosen), waiting)
                )
        return found

    def ended(self, kind: int, label: DayLabel, returns: bool) -> Progress:
        home, vehicle = self.task.kinds[kind].home, self._vehicles[kind]
        return day.end_trip(label.progress, vehicle, *self._leg(kind, label.site, home), returns)

    def finish(self, kind: int, label: DayLabel, items: tuple[int, ...]) -> Duty | None:
        vehicle = self.task.kinds[kind].vehicle
        tally, duration, *_ = self.ended(kind, label, vehicle.returns)
        cost = self._cost(kind, tally.km, duration, tally.stops, tally.trips)
        if cost is None or tally.misplaced:
            return None
        return Duty(kind, items, money(cost), label.marks)

    def resources(self, kind: int, label: DayLabel) -> tuple[float, ...]:
        """Where there are breaks, labels compare only if they have driven equally long."""
        (tally, earlier, trip, stop), vehicle = label.progress, self._vehicles[kind]
        pause = vehicle.reload_min if tally.trips else 0.0
        times: tuple[float, ...]
        if self._has_releases:
            times = (
                *time_resources(earlier, pause),
                *time_resources(trip.duration, trip.between),
                trip.release,
            )
        else:
            times = time_resources(join_durations(earlier, pause, trip.duration), trip.between)
        driven = round(tally.driving, 9) if vehicle.break_min else 0.0
        counts = tally.km, tally.stops, tally.trips, trip.collections > 0, driven, -driven
        return (
            *counts,
            *times,
            *trip.load.peak,
            *trip.load.pickup,
            -trip.deadline,
            stop.opens,
            -stop.closes,
            stop.service,
        )

    def labels(self, kind: int, items: Sequence[int], marks: Marks = None) -> list[DayLabel]:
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

    def duty(self, kind: int, items: Sequence[int], marks: Marks = None) -> Duty | None:
        ends = (self.finish(kind, label, tuple(items)) for label in self.labels(kind, items, marks))
        return min(filter(None, ends), key=lambda duty: duty.cost, default=None)

    def _undominated(self, kind: int, labels: list[DayLabel]) -> list[DayLabel]:
        """Shortest first."""
        kept: list[tuple[tuple[float, ...], DayLabel]] = []
        for used, at in sorted((self.resources(kind, each), at) for at, each in enumerate(labels)):
            if not any(is_no_more(other, used) for other, _ in kept):
                kept.append((used, labels[at]))
        return [label for _, label in kept]

    def _steps(
        self, kind: int, label: DayLabel, item: int, mark: int | None
    ) -> Iterator[tuple[Progress, int]]:
        home, vehicle, _ = self.task.kinds[kind]
        terms, now, site = self._vehicles[kind], label.progress, self.places[item]
        visits = list(enumerate(self._visit_terms(home, item)))
        if label.marks and not (mark and mark & NEW_TRIP):
            for number, visit in visits:
                shares = site == label.site and day.has_common_time(now, visit)
                if shares and not (mark and mark & NEW_STOP):
                    yield day.join_stop(now, visit), number << WINDOW_SHIFT
                    # Stopping twice gains only if goods are handled while this visit must wait.
                    if mark is not None or not (
                        self.rules.unloading.any() and visit[1:3] != now.stop[:2]
                    ):
                        continue
                stopped = day.next_stop(now, terms, *self._leg(kind, label.site, site), visit)
                yield stopped, number << WINDOW_SHIFT | NEW_STOP * (site == label.site)
        if label.marks:
            spent = now.tally.trips + 1 >= vehicle.max_trips or label.to_put_down
            if spent or not (mark is None or mark & NEW_TRIP):
                return
            now = self.ended(kind, label, returns=True)
        for number, visit in visits:
            started = day.next_stop(now, terms, *self._leg(kind, home, site), visit)
            yield started, number << WINDOW_SHIFT | NEW_TRIP

    def _leg(self, kind: int, start: int, end: int) -> tuple[float, float]:
        minutes = self._time[kind].item(start, end) * self.profiles[kind].pace
        return self._km[kind].item(start, end), minutes

    def _visit_terms(self, home: int, item: int) -> list[VisitTerms]:
        """One for each of the visit's windows."""
        if (home, item) not in self._visits:
            rules, pairing = self.rules, int(self.task.pairing[item])
            times = np.array(
                [
                    self._service[self.places[item]],
                    rules.unloading[item],
                    rules.release[home, item],
                    rules.deadline[home, item],
                ]
            )
            service, unloading, release, deadline = times.tolist()
            collects = int(self.task.collected[item] and not pairing)
            self._visits[home, item] = [
                VisitTerms(
                    self._loads[item],
                    opens,
                    closes,
                    service,
                    unloading,
                    release,
                    deadline,
                    pairing,
                    collects,
                )
                for opens, closes in rules.windows[
                    home, item, : rules.window_count[home, item]
                ].tolist()
            ]
        return self._visits[home, item]
