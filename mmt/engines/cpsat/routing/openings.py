"""Opens one trip of a route, or a gap between its trips, to the routing library."""

from collections.abc import Sequence
from typing import NamedTuple

from mmt.engines.cpsat.routing.routing_library import Slot
from mmt.engines.tasks.day import NEW_TRIP
from mmt.engines.tasks.route_evaluator import RouteEvaluator
from mmt.engines.tasks.solution import Duty


class Opening(NamedTuple):
    """The visits from `start` up to `end` are free. The rest of the route stays as it is."""

    duty: Duty  # which has no items, for a spare vehicle
    start: int
    end: int

    @property
    def items(self) -> tuple[int, ...]:
        return self.duty.items[self.start : self.end]

    def filled(self, evaluator: RouteEvaluator, trip: Sequence[int]) -> Duty | None:
        """The route with this trip in the opening, which may leave it with no items."""
        kind, items, _, marks = self.duty
        if tuple(trip) == self.items:
            return self.duty
        whole = (*items[: self.start], *trip, *items[self.end :])
        own = [NEW_TRIP, *[0] * (len(trip) - 1)][: len(trip)]
        hints = [*marks[: self.start], *own, *marks[self.end :]]
        return evaluator.duty(kind, whole, hints) if whole else Duty(kind, (), 0.0)

    def slot(self, evaluator: RouteEvaluator) -> Slot:
        """What the other trips leave of the day."""
        kind, items, _, marks = self.duty
        slot, vehicle = Slot.whole_day(evaluator.task, kind), evaluator.task.kinds[kind].vehicle
        for part, later in ((slice(self.start), False), (slice(self.end, None), True)):
            if evaluator.plain or not items[part]:
                continue
            for label in evaluator.labels(kind, items[part], marks[part])[:1]:
                tally, duration, *_ = evaluator.ended(kind, label, vehicle.returns or not later)
                taken, longest = duration.minutes + vehicle.reload_min, vehicle.max_hours * 60
                if later:
                    closes = evaluator.task.vehicle_terms(kind).closes
                    hours = (
                        duration.early + duration.minutes - longest,
                        min(duration.late - vehicle.reload_min, closes),
                    )
                else:
                    hours = duration.early + taken, duration.late + longest
                earliest, latest = max(slot.earliest, hours[0]), min(slot.latest, hours[1])
                slot = slot._replace(
                    returns=slot.returns or later,
                    fixed_cost=0.0,
                    earliest=earliest,
                    latest=max(latest, earliest),
                    minutes=slot.minutes - taken,
                    km=slot.km - tally.km,
                    stops=slot.stops - tally.stops,
                    driving=slot.driving - tally.driving,
                    regular=slot.regular - taken,
                )
        return slot


def trips_of(duty: Duty) -> list[Opening]:
    starts = [at for at, mark in enumerate(duty.marks) if mark & NEW_TRIP] or [0]
    return [
        Opening(duty, a, b) for a, b in zip(starts, [*starts[1:], len(duty.items)], strict=True)
    ]


def gaps_of(duty: Duty) -> list[Opening]:
    places = [0, *(trip.end for trip in trips_of(duty))]
    return [Opening(duty, place, place) for place in places]
