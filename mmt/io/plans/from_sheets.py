"""Reads a plan from tables that a planner may have edited or typed. Only the ids are read."""

import re
from collections import Counter
from collections.abc import Callable, Iterable, Iterator, Mapping
from dataclasses import replace
from itertools import chain, groupby
from math import inf
from typing import NamedTuple
from unicodedata import normalize

from mmt.io.plans.discovery import TABLES
from mmt.io.plans.lines import Line, lines_of
from mmt.io.plans.notation import list_items
from mmt.io.plans.parts import PartReader
from mmt.io.plans.spelling import Spellings
from mmt.io.tables.cells.flags import read_flag
from mmt.io.tables.cells.id_text import id_key
from mmt.io.tables.cells.times import read_time
from mmt.io.tables.files.grids import Grid
from mmt.io.tables.findings import CellError
from mmt.model.errors import Fault, InputError
from mmt.model.plan import Consignment, Part, Plan, Route, Shipment, Stop, Unserved, VehicleRun

_NUMBER = re.compile(r"[0-9]{1,9}([.,][0-9]*)?")
_TYPED_SEPARATORS = (re.compile(r"\s*[,;\n]\s*"), re.compile(r"[\s,;+]+"))
_YES = ("yes", "true", "1")


def read_sheets(sheets: Mapping[str, Grid], spellings: Spellings) -> Plan:
    faults: list[Fault] = []
    shipments, routes, unserved, consignments = (
        lines_of(table, sheets[table], faults) if table in sheets else [] for table in TABLES
    )
    reader = _Reader(spellings, faults, chain(shipments, routes, unserved, consignments))
    duties = {"shipment": _duties(shipments, "shipment"), "route": _duties(routes, "route")}
    if consignments:
        duties["consignment"] = _duties(consignments, "consignment")
    plan = Plan(
        tuple(map(reader.shipment, duties["shipment"])),
        tuple(map(reader.route, duties["route"])),
        tuple(chain.from_iterable(map(reader.unserved, unserved))),
        reader.parts,
        consignments=tuple(map(reader.consignment, duties.get("consignment", ()))),
        labels={
            kind: tuple(first[kind] or f"in row {first.row}" for first, *_ in found)
            for kind, found in duties.items()
        },
    )
    if runs := reader.runs(duties["shipment"], plan.shipments):
        labels = {**plan.labels, "run": tuple(runs)}
        plan = replace(plan, runs=tuple(runs.values()), labels=labels)
    if faults:
        raise InputError(faults)
    return plan


def _number(text: str) -> float | None:
    text = normalize("NFKC", text)
    return float(text.replace(",", ".")) if _NUMBER.fullmatch(text) else None


def _duties(lines: list[Line], label: str) -> list[list[Line]]:
    """The lines of each duty, by rising number. A line with no number continues the one above.

    The exception is a line that names a lane, which is a shipment or consignment of its own.
    """
    duties: dict[str | int, list[Line]] = {}
    key: str | int = 0
    for line in lines:
        key = id_key(line[label]) or (line.row if line["from"] or line["to"] else key)
        duties.setdefault(key, []).append(line)
    return sorted(duties.values(), key=lambda duty: _number(duty[0][label]) or inf)


class _Call(NamedTuple):
    """What a line says of a stop. The recipient may be blank."""

    trip: int
    stop: float
    recipient: str
    orders: list[str]


class _Reader:
    """Builds a plan's records from lines, noting every fault instead of stopping."""

    def __init__(self, spellings: Spellings, faults: list[Fault], lines: Iterable[Line]) -> None:
        self.spell, self.faults = spellings, faults
        self.parts: dict[str, Part] = {}
        self._read_part = PartReader(spellings)
        for line in lines:
            for text in list_items(line["parts"]):
                self._define_part(line, text)
        self.cargo = spellings.cargo(self.parts)

    def shipment(self, lines: list[Line]) -> Shipment:
        lane = (
            self._common_value(lines, end, self.spell.depot, "shipment") for end in ("from", "to")
        )
        origin, destination = lane
        vehicle = self._common_value(lines, "vehicle", self.spell.vehicle, "shipment")
        orders = chain.from_iterable(self._orders(line["orders"]) for line in lines)
        service = None
        if any(line["service"] for line in lines):
            service = self._common_value(lines, "service", self.spell.service, "shipment")
        locked = self._is_marked(lines, "locked")
        return Shipment(origin, destination, vehicle, tuple(orders), service=service, locked=locked)

    def runs(
        self, duties: list[list[Line]], shipments: tuple[Shipment, ...]
    ) -> dict[str, VehicleRun]:
        """By label. A shipment that needs a run and names none makes one of its own.

        Where no type works in runs, a column of that name is the user's own.
        """
        types = {v.type for v in self.spell.problem.vehicles if v.works_in_runs}
        members: dict[str, list[int]] = {}
        for at, (first, *_) in enumerate(duties):
            if types and (first["run"] or shipments[at].vehicle in types):
                members.setdefault(id_key(first["run"]) or f"in row {first.row}", []).append(at)
            elif self._is_marked(duties[at], "run_locked"):
                remedy = "To lock the shipment, write yes under locked."
                self.faults.append(first.fault("run_locked", "locks no run", remedy))
        runs = {}
        for label in sorted(members, key=lambda label: _number(label) or inf):
            places = sorted(members[label], key=lambda at: self._turn(duties[at][0]))
            lines, first_load = [duties[at][0] for at in places], shipments[places[0]]
            depot = first_load.origin
            if any(line["run_depot"] for line in lines):
                depot = self._common_value(lines, "run_depot", self.spell.depot, "run")
            locked = self._is_marked([line for at in places for line in duties[at]], "run_locked")
            runs[label] = VehicleRun(
                depot, first_load.vehicle, tuple(places), self._leaves(lines), locked=locked
            )
        return runs

    def _is_marked(self, lines: list[Line], column: str) -> bool:
        """Whether any of a duty's lines says yes."""
        marked = False
        for line in lines:
            try:
                marked |= read_flag(line[column], False)
            except CellError as error:
                self.faults.append(line.fault(column, error.problem, error.remedy))
        return marked

    def _turn(self, line: Line) -> float:
        """Shipments with none come last in their run, by their numbers."""
        number = _number(line["turn"])
        if number is None and line["turn"]:
            remedy = "Number each run's shipments in driving order, or leave the column blank."
            self.faults.append(line.fault("turn", "is not a number", remedy))
        return inf if number is None else number

    def _leaves(self, lines: list[Line]) -> float | None:
        leaves = None
        for line in (line for line in lines if line["run_leaves"]):
            try:
                time = read_time(line["run_leaves"], inf)
            except CellError as error:
                self.faults.append(line.fault("run_leaves", error.problem, error.remedy))
                continue
            if leaves is not None and time not in (leaves, inf):
                problem, remedy = "differs from another row of the same run", "Keep one time."
                self.faults.append(line.fault("run_leaves", problem, remedy))
            elif time < inf:
                leaves = time
        return leaves

    def consignment(self, lines: list[Line]) -> Consignment:
        """One that names no vehicle goes on its orders' quotes, whatever the types are called."""
        origin, destination = (
            self._common_value(lines, end, self.spell.site, "consignment") for end in ("from", "to")
        )
        carrier = None
        if any(line["vehicle"] for line in lines):
            carrier = self._common_value(lines, "vehicle", self.spell.vehicle, "consignment")
        for line in lines:
            self._check_quote(line, carrier)
        orders = chain.from_iterable(self._orders(line["orders"]) for line in lines)
        locked = self._is_marked(lines, "locked")
        return Consignment(origin, destination, carrier, tuple(orders), locked=locked)

    def route(self, lines: list[Line]) -> Route:
        """Neighbouring lines for one recipient are one stop, if their trip and number agree."""
        if not lines[0]["route"]:
            self.faults.append(lines[0].fault("route", "is empty", "Number each route."))
        depot = self._common_value(lines, "depot", self.spell.depot, "route")
        vehicle = self._common_value(lines, "vehicle", self.spell.vehicle, "route")
        calls = groupby(self._with_recipients(self._calls(lines)), key=lambda call: call[:3])
        stops = (
            Stop(recipient, tuple(chain.from_iterable(call.orders for call in same)), trip=trip)
            for (trip, _, recipient), same in calls
        )
        day, locked = self._day(lines), self._is_marked(lines, "locked")
        return Route(depot, vehicle, tuple(stops), day=day, locked=locked)

    def _day(self, lines: list[Line]) -> int:
        """Day 1 if no line says. In a plan of one day, a column of words is the user's own."""
        given = [line for line in lines if line["day"]]
        if not given or (self.spell.problem.policy.days == 1 and _number(given[0]["day"]) is None):
            return 1
        number = _number(self._common_value(lines, "day", id_key, "route"))
        if not number or number % 1:
            remedy = "Count the plan's days 1, 2, 3."
            self.faults.append(given[0].fault("day", "is not a day of the plan", remedy))
        return int(number or 1)

    def unserved(self, line: Line) -> Iterator[Unserved]:
        if not line["order"]:
            self.faults.append(line.fault("order", "is empty", "Name an order, or delete the row."))
        names = [line["order"]] if self.cargo.knows(line["order"]) else self._orders(line["order"])
        return (Unserved(name, line["reason"], line["proved"].lower() in _YES) for name in names)

    def _check_quote(self, line: Line, carrier: str | None) -> None:
        """The column `quote` may be blank. Otherwise it must agree with `vehicle`."""
        try:
            quoted = read_flag(line["quote"], carrier is None)
        except CellError as error:
            self.faults.append(line.fault("quote", error.problem, error.remedy))
            return
        if quoted and carrier is not None:
            remedy = "Write no here, or leave vehicle blank to use the quote."
            self.faults.append(line.fault("quote", f"contradicts the vehicle {carrier!r}", remedy))
        elif not quoted and carrier is None:
            remedy = "Name a carrier, or write yes under quote."
            self.faults.append(line.fault("vehicle", "is empty", remedy))

    def _define_part(self, line: Line, text: str) -> None:
        try:
            name, part = self._read_part(text)
        except CellError as error:
            self.faults.append(line.fault("parts", error.problem, error.remedy))
            return
        if self.parts.setdefault(name, part) != part:
            problem = f"defines {name} otherwise than an earlier row"
            self.faults.append(line.fault("parts", problem, "Make them agree, in every table."))

    def _common_value(
        self, lines: list[Line], column: str, spell: Callable[[str], str], duty: str
    ) -> str:
        """The one value that a duty's lines give for a column."""
        given = [line for line in lines if line[column]]
        if not given:
            self.faults.append(lines[0].fault(column, "is empty", f"Fill it in for this {duty}."))
            return ""
        value = spell(given[0][column])
        if other := next((line for line in given if spell(line[column]) != value), None):
            problem = f"differs from {value!r} in row {given[0].row}, of the same {duty}"
            remedy = f"Change all its rows alike, or give this {duty} a number of its own."
            self.faults.append(other.fault(column, problem, remedy))
        return value

    def _orders(self, cell: str) -> list[str]:
        return [name for item in list_items(cell) for name in self._split_ids(item)]

    def _split_ids(self, item: str) -> list[str]:
        """Commas, semicolons or spaces also separate orders, where they are not within an id."""
        if self.cargo.knows(item):
            return [item]
        splits = [list(filter(None, separator.split(item))) for separator in _TYPED_SEPARATORS]
        best = max(splits, key=lambda names: sum(map(self.cargo.knows, names)))
        return best if any(map(self.cargo.knows, best)) else [item]

    def _calls(self, lines: list[Line]) -> list[_Call]:
        """In driving order. A blank trip is the one above, and so is a blank stop on that trip."""
        calls, trip = [], 1
        stop_on: dict[int, float] = {}
        for line in lines:
            if line["trip"]:
                trip = self._trip_number(line)
            if line["stop"]:
                stop_on[trip] = self._stop_number(line)
            if (orders := self._orders(line["orders"])) or line["recipient"]:
                calls.append(_Call(trip, stop_on.get(trip, 0.0), line["recipient"], orders))
        return sorted(calls, key=lambda call: call[:2])

    def _trip_number(self, line: Line) -> int:
        number = _number(line["trip"])
        if not number or number % 1:
            remedy = "Count each route's trips 1, 2, 3, or leave the cell blank for the trip above."
            self.faults.append(line.fault("trip", "is not a trip number", remedy))
        return int(number or 1)

    def _stop_number(self, line: Line) -> float:
        number = _number(line["stop"])
        if number is None:
            remedy = "Number the stops in driving order, or leave the column blank."
            self.faults.append(line.fault("stop", "is not a stop number", remedy))
        return number or 0.0

    def _with_recipients(self, calls: list[_Call]) -> Iterator[_Call]:
        """Where a line names no recipient, each of its orders goes to its own."""
        met: Counter[str] = Counter()
        for call in calls:
            if call.recipient:
                yield call._replace(recipient=self.spell.recipient(call.recipient))
            for name in map(self.cargo, call.orders):
                if not call.recipient:
                    yield call._replace(
                        recipient=self._recipient_of(name, met[name]), orders=[name]
                    )
                met[name] += 1

    def _recipient_of(self, name: str, earlier_calls: int) -> str:
        """An order between recipients is picked up at its first call, and put down at the next."""
        problem = self.spell.problem
        order = problem.order_by_id.get(self.parts[name].order if name in self.parts else name)
        site = problem.stop_of(order) if order else None
        if order and earlier_calls and problem.is_pair(order):
            site = order.destination
        return f"the stop of {name}" if site is None else problem.sites[site].id
