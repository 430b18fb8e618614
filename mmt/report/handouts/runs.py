"""A sheet for each run: what its driver unloads and loads at each call, and the pauses between."""

from collections.abc import Iterator, Sequence

from mmt.model.loads import TOLERANCE
from mmt.model.plan import Move, VehicleRun
from mmt.model.problem import VehicleType
from mmt.report.days import day_of
from mmt.report.handouts.paper import Handout, Line, note
from mmt.report.handouts.phrases import (
    UNKNOWN_ORDER,
    Phrases,
    address,
    listed,
    name_of,
    order_text,
)
from mmt.report.runs import Handled, handled
from mmt.report.wording import counted, duration, whole

_MOST_PAUSES_LISTED = 10  # on one move. A very long one can have millions.


def run_sheets(say: Phrases) -> list[Handout]:
    """Their lines have the columns of the drivers' sheets."""
    goods = handled(say.plan) if say.plan.runs else []
    runs = enumerate(say.plan.runs, 1)
    return [_sheet(say.on(day_of(run)), number, run, goods) for number, run in runs]


def _sheet(say: Phrases, number: int, run: VehicleRun, goods: Sequence[Handled]) -> Handout:
    home = bool(run.moves) and run.moves[-1].destination == run.depot
    facts = listed(
        say.day,
        None if run.departure is None else f"Leaves {say.clock(run.departure)}",
        None if run.back is None else f"{'Back' if home else 'Ends'} {say.clock(run.back)}",
        counted(len(run.shipments), "shipment"),
        None if run.km is None else f"{whole(run.km)} km, {whole(run.empty_km)} of them empty",
        "Locked" if run.locked else None,
    )
    heading = [f"Depot: {address(say.depot(run.depot))}", facts, *say.caution]
    lines = list(_lines(say, run, goods)) or [note("This run cannot be driven as it is stated.")]
    return Handout(f"Run {number}: {run.vehicle}", run.depot, heading, lines, say.day_number)


def _lines(say: Phrases, run: VehicleRun, goods: Sequence[Handled]) -> Iterator[Line]:
    if not run.moves:
        return
    driver = _Driver(say, say.problem.vehicle_by_type[run.vehicle])
    for number, (before, move) in enumerate(
        zip((None, *run.moves), (*run.moves, None), strict=True), 1
    ):
        yield _call(say, number, before, move, goods)
        if move:
            yield note(_drive(say, move))
            yield from map(note, driver.pauses(move))


def _call(
    say: Phrases, number: int, before: Move | None, after: Move | None, goods: Sequence[Handled]
) -> Line:
    """Between two moves. Unloading comes first."""
    place, arrival, departure, work = "", "", "", []
    if before:
        place, arrival = before.destination, say.clock(before.arrival)
        if before.shipment is not None:
            unloaded = goods[before.shipment].unloaded
            work += [_order(say, "Unload", name) for name in unloaded]
            if staying := len(say.plan.shipments[before.shipment].orders) - len(unloaded):
                work.append(f"Keep {counted(staying, 'order')} aboard")
    if after:
        place, departure = after.origin, say.clock(after.departure)
        if after.shipment is not None:
            work += [_order(say, "LOAD", name) for name in goods[after.shipment].loaded]
        if round(after.stand_min):
            work.append(f"Stand {duration(after.stand_min)}")
    site = address(say.depot(place), "\n")
    return Line((str(number), site, arrival, departure, "", "\n".join(work), ""))


def _order(say: Phrases, verb: str, name: str) -> str:
    order = say.units.get(name)
    return f"{verb} {order_text(name)}: {say.load(order.load) if order else UNKNOWN_ORDER}"


def _drive(say: Phrases, move: Move) -> str:
    way = f"{whole(move.km)} km to {name_of(say.depot(move.destination))}"
    if move.shipment is None:
        return f"Drive empty, {way}."
    load = say.load(say.total(say.plan.shipments[move.shipment].orders))
    return f"Shipment {move.shipment + 1}, {way}, with {load}."


class _Driver:
    """Keeps count of a run's driving, so as to place each break and rest."""

    def __init__(self, say: Phrases, vehicle: VehicleType) -> None:
        self.say, self.vehicle, self.driven = say, vehicle, 0.0

    def pauses(self, move: Move) -> Iterator[str]:
        vehicle, start = self.vehicle, self.driven
        paused = move.breaks * vehicle.break_min + move.rests * vehicle.rest_min
        self.driven += move.minutes - paused
        if move.breaks + move.rests > _MOST_PAUSES_LISTED:
            yield f"{counted(move.breaks, 'break')} and {counted(move.rests, 'rest')} on the way."
            return
        (breaks, rests), stood = vehicle.pauses(start), 0.0
        rested_at = rests * vehicle.rest_after_min if rests else 0.0
        breaks -= vehicle.pauses(rested_at)[0]  # Only those since the last rest count.
        for _ in range(move.breaks + move.rests):
            due = (breaks + 1) * vehicle.break_after_min
            if vehicle.break_min and due < vehicle.rest_after_min - TOLERANCE:
                name, minutes, point = "Break", vehicle.break_min, rested_at + due
                breaks += 1
            else:
                rested_at += vehicle.rest_after_min
                name, minutes, point, breaks = "Rest", vehicle.rest_min, rested_at, 0
            when = f" after {duration(point - start)} of driving"
            if move.departure is not None:
                when = self.say.at(move.departure + point - start + stood)
            yield f"{name} of {duration(minutes)} on the way{when}."
            stood += minutes
