"""Prices routes in plain Python, with the segment algebra that the compiled search also uses."""

from collections.abc import Iterable, Sequence
from typing import NamedTuple

import numpy as np

from mmt.engines.tasks.matrices import IMPASSABLE, layers_of
from mmt.engines.tasks.routing import RoutingTask
from mmt.engines.tasks.segments import (
    NEVER,
    DurationSegment,
    LoadSegment,
    join_durations,
    join_loads,
)
from mmt.engines.tasks.solution import Duty, Solution
from mmt.model.errors import InternalError
from mmt.model.loads import TOLERANCE, Load, fits
from mmt.model.network import Floats
from mmt.model.prices import money, running_cost


class Label(NamedTuple):
    """The start of a route, summed up so that one more visit is checked in constant time."""

    site: int
    km: float
    load: LoadSegment
    duration: DurationSegment


class RouteEvaluator:
    """A routing task with its matrices."""

    sequenced = True

    def __init__(self, task: RoutingTask) -> None:
        self.task = task
        self.layers, self.profiles = layers_of(task.network, [k.vehicle for k in task.kinds])
        self.places: list[int] = task.site.tolist()
        # A route may deliver a full load and collect another.
        self.most_carried: Load = tuple(2 * task.capacities.max(axis=0, initial=0))
        self._km = [self.layers[profile.km] for profile in self.profiles]
        self._time = [self.layers[profile.minutes] for profile in self.profiles]
        self._capacity = [kind.vehicle.capacity for kind in task.kinds]
        self._allowed, self._service = task.allowed.tolist(), task.service.tolist()
        hours = zip(task.open.tolist(), np.minimum(task.close, NEVER).tolist(), strict=True)
        self._hours = [DurationSegment(0.0, 0.0, *each) for each in hours]
        none = (0.0,) * task.loads.shape[1]
        self._empty = LoadSegment(none, none, none)
        self._loads = [
            LoadSegment(none, load, load) if collected else LoadSegment(load, none, load)
            for load, collected in zip(map(tuple, task.loads.tolist()), task.collected, strict=True)
        ]

    def km(self, kind: int) -> Floats:
        return np.asarray(self._km[kind])

    def depart(self, kind: int) -> Label:
        home = self.task.kinds[kind].home
        return Label(home, 0.0, self._empty, self._hours[home])

    def has_room(self, kind: int, label: Label, item: int) -> bool:
        return fits(join_loads(label.load, self._loads[item]).peak, self._capacity[kind])

    def extend(self, kind: int, label: Label, item: int) -> Label | None:
        """The label with one more visit, or None if no route can start that way."""
        load = join_loads(label.load, self._loads[item])
        if not self._allowed[item][kind] or not fits(load.peak, self._capacity[kind]):
            return None
        return self._drive(kind, label, self.places[item], load)

    def finish(self, kind: int, label: Label) -> float | None:
        """The cost of the route that drives home now, or None if it breaks a limit."""
        home, vehicle, _ = self.task.kinds[kind]
        back = self._drive(kind, label, home, label.load)
        return back and money(running_cost(vehicle, back.km, back.duration.minutes))

    def duty(self, kind: int, items: Sequence[int]) -> Duty | None:
        """The priced route, or None if this kind cannot drive it."""
        label = self.depart(kind)
        for item in items:
            if (longer := self.extend(kind, label, item)) is None:
                return None
            label = longer
        cost = self.finish(kind, label)
        return None if cost is None else Duty(kind, tuple(items), cost)

    def solution(self, routes: Iterable[tuple[int, Sequence[int]]]) -> Solution:
        """Prices routes that an engine holds to be valid."""
        duties = [self.duty(kind, items) for kind, items in routes if len(items)]
        if None in duties:
            raise InternalError("an engine made a route that breaks a rule")
        return Solution.of(filter(None, duties), self.task.prize)

    def _drive(self, kind: int, label: Label, site: int, load: LoadSegment) -> Label | None:
        start, km, _, duration = label
        if site == start:
            return Label(site, km, load, duration)
        vehicle = self.task.kinds[kind].vehicle
        km += self._km[kind].item(start, site)
        minutes = self._time[kind].item(start, site) * self.profiles[kind].pace
        duration = join_durations(duration, self._service[start] + minutes, self._hours[site])
        late = duration.warp > TOLERANCE or duration.minutes > vehicle.max_hours * 60 + TOLERANCE
        if late or km > vehicle.max_km + TOLERANCE or km >= IMPASSABLE:
            return None
        return Label(site, km, load, duration)
