"""Prices routes in plain Python, with the segment algebra that the compiled search also uses."""

from abc import ABC, abstractmethod
from collections.abc import Iterable, Sequence
from operator import le
from typing import Any, NamedTuple

import numpy as np

from mmt.engines.tasks.matrices import layers_of
from mmt.engines.tasks.route_cost import cost_and_excess
from mmt.engines.tasks.routing import RoutingTask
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


def time_resources(duration: DurationSegment, more: float = 0.0) -> tuple[float, float, float]:
    """A run that uses no more of these than another can end as soon, however late both start."""
    minutes = duration.minutes + more
    return minutes, -duration.late, duration.early + minutes


def is_no_more(a: tuple[float, ...], b: tuple[float, ...]) -> bool:
    return all(map(le, a, b))


class Label(NamedTuple):
    """The start of a route, summed up so that one more visit is checked in constant time."""

    site: int
    km: float
    load: LoadSegment
    duration: DurationSegment


class RouteEvaluator(ABC):
    """A routing task with its matrices. Routes grow as labels, each of which has a `site`."""

    sequenced = True
    step_cost = 1

    def __init__(self, task: RoutingTask) -> None:
        self.task = task
        self.layers, self.profiles = layers_of(task.network, [k.vehicle for k in task.kinds])
        self.places: list[int] = task.site.tolist()
        self._km = [self.layers[profile.km] for profile in self.profiles]
        self._time = [self.layers[profile.minutes] for profile in self.profiles]
        self._capacity = [kind.vehicle.capacity for kind in task.kinds]
        self._terms = [task.route_terms(kind) for kind in range(len(task.kinds))]
        self._allowed, self._service = task.allowed.tolist(), task.service.tolist()
        delivery, pickup = task.deliveries_and_pickups
        columns = delivery, pickup, np.maximum(delivery + pickup, 0)
        self._loads = list(map(LoadSegment, *(map(tuple, each.tolist()) for each in columns)))
        self._none = (0.0,) * task.loads.shape[1]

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

    def _cost(
        self, kind: int, km: float, duration: DurationSegment, stops: int = 0, trips: int = 0
    ) -> float | None:
        """The unrounded cost of a route, or of its start. None if it breaks a limit."""
        cost, excess = cost_and_excess(self._terms[kind], km, duration, stops, trips)
        return cost if max(excess) <= TOLERANCE else None

    @property
    @abstractmethod
    def most_carried(self) -> Load: ...

    @abstractmethod
    def duty(self, kind: int, items: Sequence[int], marks: Marks = None) -> Duty | None:
        """The priced route, or None if this kind cannot drive it."""

    @abstractmethod
    def depart(self, kind: int) -> Any: ...

    @abstractmethod
    def extensions(self, kind: int, label: Any, item: int) -> list[Any]:
        """The ways to go on to one more visit that break no rule so far."""

    @abstractmethod
    def finish(self, kind: int, label: Any, items: tuple[int, ...]) -> Duty | None:
        """The route of these items that ends now, or None if it breaks a limit."""

    @abstractmethod
    def resources(self, kind: int, label: Any) -> tuple[float, ...]:
        """A label is no worse than another with its visits and site, if it uses no more of any."""


class OneTripEvaluator(RouteEvaluator):
    """The quick case of the core rules, under which a route is its visits and needs no marks."""

    def __init__(self, task: RoutingTask) -> None:
        super().__init__(task)
        hours = zip(task.open.tolist(), np.minimum(task.close, NEVER).tolist(), strict=True)
        self._hours = [DurationSegment(0.0, 0.0, *each) for each in hours]

    @property
    def most_carried(self) -> Load:
        """A route may deliver a full load and collect another."""
        return tuple(2 * self.task.capacities.max(axis=0, initial=0))

    def depart(self, kind: int) -> Label:
        home, none = self.task.kinds[kind].home, self._none
        return Label(home, 0.0, LoadSegment(none, none, none), self._hours[home])

    def has_room(self, kind: int, label: Label, item: int) -> bool:
        return fits(join_loads(label.load, self._loads[item]).peak, self._capacity[kind])

    def extend(self, kind: int, label: Label, item: int) -> Label | None:
        """The label with one more visit, or None if no route can start that way."""
        load = join_loads(label.load, self._loads[item])
        if not self._allowed[item][kind] or not fits(load.peak, self._capacity[kind]):
            return None
        longer = self._drive(kind, label, self.places[item], load)
        return None if self._cost(kind, longer.km, longer.duration) is None else longer

    def extensions(self, kind: int, label: Label, item: int) -> list[Label]:
        longer = self.extend(kind, label, item)
        return [longer] if longer else []

    def finish(self, kind: int, label: Label, items: tuple[int, ...]) -> Duty | None:
        back = self._drive(kind, label, self.task.kinds[kind].home, label.load)
        cost = self._cost(kind, back.km, back.duration)
        return None if cost is None else Duty(kind, items, money(cost))

    def resources(self, kind: int, label: Label) -> tuple[float, ...]:
        times = time_resources(label.duration) if self.task.timed else ()
        return label.km, *label.load.peak, *times

    def duty(self, kind: int, items: Sequence[int], marks: Marks = None) -> Duty | None:
        label = self.depart(kind)
        for item in items:
            if (longer := self.extend(kind, label, item)) is None:
                return None
            label = longer
        return self.finish(kind, label, tuple(items))

    def _drive(self, kind: int, label: Label, site: int, load: LoadSegment) -> Label:
        start, km, _, duration = label
        if site == start:
            return Label(site, km, load, duration)
        km += self._km[kind].item(start, site)
        minutes = self._time[kind].item(start, site) * self.profiles[kind].pace
        duration = join_durations(duration, self._service[start] + minutes, self._hours[site])
        return Label(site, km, load, duration)
