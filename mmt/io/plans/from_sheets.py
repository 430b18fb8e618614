"""Reads a plan from tables that a planner may have edited or typed. Only the ids are read."""

import re
from collections.abc import Iterable, Iterator, Mapping
from itertools import chain, groupby
from math import inf

from mmt.io.plans.discovery import TABLES
from mmt.io.plans.lines import Line, lines_of
from mmt.io.plans.notation import list_items, part_terms
from mmt.io.plans.spelling import Speller, Spellings
from mmt.io.tables.cells.id_text import id_key
from mmt.io.tables.files.grids import Grid
from mmt.model.errors import Fault, InputError
from mmt.model.plan import Part, Plan, Route, Shipment, Stop, Unserved

_NUMBER = re.compile(r"[0-9]{1,9}([.,][0-9]*)?")
_TYPED_SEPARATORS = (re.compile(r"\s*[,;\n]\s*"), re.compile(r"[\s,;+]+"))
_YES = ("yes", "true", "1")


def read_sheets(sheets: Mapping[str, Grid], spellings: Spellings) -> Plan:
    faults: list[Fault] = []
    shipments, routes, unserved = (
        lines_of(table, sheets[table], faults) if table in sheets else [] for table in TABLES
    )
    reader = _Reader(spellings, faults, chain(shipments, routes, unserved))
    duties = {"shipment": _duties(shipments, "shipment"), "route": _duties(routes, "route")}
    plan = Plan(
        tuple(map(reader.shipment, duties["shipment"])),
        tuple(map(reader.route, duties["route"])),
        tuple(chain.from_iterable(map(reader.unserved, unserved))),
        reader.parts,
        labels={
            kind: tuple(first[kind] or f"in row {first.row}" for first, *_ in found)
            for kind, found in duties.items()
        },
    )
    if faults:
        raise InputError(faults)
    return plan


def _number(text: str) -> float | None:
    return float(text.replace(",", ".")) if _NUMBER.fullmatch(text) else None


def _duties(lines: list[Line], label: str) -> list[list[Line]]:
    """The lines of each duty, by rising number. A line with no number continues the one above.

    The exception is a line that names a lane, which is a shipment of its own.
    """
    duties: dict[str | int, list[Line]] = {}
    key: str | int = 0
    for line in lines:
        key = id_key(line[label]) or (line.row if line["from"] or line["to"] else key)
        duties.setdefault(key, []).append(line)
    return sorted(duties.values(), key=lambda duty: _number(duty[0][label]) or inf)


class _Reader:
    """Builds a plan's records from lines, noting every fault instead of stopping."""

    def __init__(self, spellings: Spellings, faults: list[Fault], lines: Iterable[Line]) -> None:
        self.spell, self.faults = spellings, faults
        self.parts: dict[str, Part] = {}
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
        return Shipment(origin, destination, vehicle, tuple(orders))

    def route(self, lines: list[Line]) -> Route:
        """Neighbouring lines for one recipient are one stop, unless they are numbered apart."""
        if not lines[0]["route"]:
            self.faults.append(lines[0].fault("route", "is empty", "Number each route."))
        depot = self._common_value(lines, "depot", self.spell.depot, "route")
        vehicle = self._common_value(lines, "vehicle", self.spell.vehicle, "route")
        calls = groupby(self._calls(lines), key=lambda call: call[:2])
        stops = (
            Stop(recipient, tuple(chain.from_iterable(call[2] for call in same)))
            for (_, recipient), same in calls
        )
        return Route(depot, vehicle, tuple(stops))

    def unserved(self, line: Line) -> Iterator[Unserved]:
        if not line["order"]:
            self.faults.append(line.fault("order", "is empty", "Name an order, or delete the row."))
        names = [line["order"]] if self.cargo.knows(line["order"]) else self._orders(line["order"])
        return (Unserved(name, line["reason"], line["proved"].lower() in _YES) for name in names)

    def _define_part(self, line: Line, text: str) -> None:
        terms = part_terms(text)
        if terms is None:
            remedy = "Write each as in 'A7#1 = 10 of A7': its id, its pallets and its order."
            self.faults.append(line.fault("parts", "does not define a part", remedy))
            return
        name, pallets, order = terms
        whole = self.spell.problem.order_by_id.get(order := self.spell.order(order))
        weight = whole.weight_kg * pallets / whole.pallets if whole and whole.pallets else 0.0
        part = Part(order, pallets, weight)
        if self.parts.setdefault(name, part) != part:
            problem = f"defines {name} otherwise than an earlier row"
            self.faults.append(line.fault("parts", problem, "Make them agree, in every table."))

    def _common_value(self, lines: list[Line], column: str, spell: Speller, duty: str) -> str:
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

    def _calls(self, lines: list[Line]) -> list[tuple[float, str, list[str]]]:
        """Stop number, recipient and orders, in driving order. No number means the one above."""
        calls, number = [], 0.0
        for line in lines:
            if line["stop"]:
                number = self._stop_number(line)
            if (orders := self._orders(line["orders"])) or line["recipient"]:
                calls += [(number, *call) for call in self._by_recipient(line, orders)]
        return sorted(calls, key=lambda call: call[0])

    def _stop_number(self, line: Line) -> float:
        number = _number(line["stop"])
        if number is None:
            remedy = "Number the stops in driving order, or leave the column blank."
            self.faults.append(line.fault("stop", "is not a stop number", remedy))
        return number or 0.0

    def _by_recipient(self, line: Line, orders: list[str]) -> list[tuple[str, list[str]]]:
        """Where a line names no recipient, each of its orders goes to its own."""
        if line["recipient"]:
            return [(self.spell.recipient(line["recipient"]), orders)]
        return [(self._recipient_of(name), [name]) for name in orders]

    def _recipient_of(self, name: str) -> str:
        problem, name = self.spell.problem, self.cargo(name)
        order = problem.order_by_id.get(self.parts[name].order if name in self.parts else name)
        site = problem.stop_of(order) if order else None
        return f"the stop of {name}" if site is None else problem.sites[site].id
