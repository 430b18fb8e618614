"""Reads `plan.json`, checking each value against the type of the field that it fills."""

import datetime
import json
import re
from collections.abc import Mapping, Sequence
from contextlib import suppress
from dataclasses import MISSING, dataclass, field, fields, is_dataclass, replace
from functools import cache
from math import inf, isfinite
from pathlib import Path
from typing import Any, Literal, get_args, get_origin, get_type_hints

from mmt.io.plans.edits import Reading
from mmt.io.plans.to_json import FORMAT, KEYS, PROOF_LOCKS, TIMES
from mmt.io.policy import UNSTATED, Choices
from mmt.io.tables.cells.times import read_time
from mmt.io.tables.findings import CellError
from mmt.model.errors import Fault, InputError
from mmt.model.loads import Measure
from mmt.model.plan import Amounts, Bound, Consignment, Cost, Part, Plan, Run

MAX_BYTES = 100 * 2**20
MAX_NUMBER = 1e18
_DUTIES = {"shipments", "routes", "consignments"}
_SURROGATE = re.compile("[\ud800-\udfff]")


def read_json(path: Path, measures: Sequence[Measure]) -> Plan:
    """The plan with the costs that it states. Loads and times are left for pricing to fill in."""
    document = _load(path)
    _check_format(document, path)
    decoder = _Decoder(str(path), [measure.name for measure in measures[2:]])
    plan: Plan = decoder.decode(Plan, document, "")
    if decoder.faults:
        raise InputError(decoder.faults)
    Choices.of(plan).checked(str(path))
    plan = replace(plan, cost=_cost(plan, document), run=_run(document), date=_date(document))
    return _without_stale_proof(plan, document.get(PROOF_LOCKS))


def _without_stale_proof(plan: Plan, assumed: object) -> Plan:
    """What was proved among the plans that keep some locks does not hold once one is lifted."""
    kept = set(plan.locked_duties)
    if not isinstance(assumed, list) or kept.issuperset(map(str, assumed)):
        return plan
    warning = "The saved plan's bounds were proved with locks that it has lost, so it loses them."
    run = plan.run and replace(plan.run, warnings=(*plan.run.warnings, warning))
    status = "feasible" if plan.status == "optimal" else plan.status
    return replace(plan, status=status, bound=Bound(), run=run)


def read_date(path: Path) -> str | None:
    """The plan's day, if the file states one."""
    return _date(_load(path))


def read_reading(path: Path) -> Reading:
    """How the plan's tables were read, as far as the file says."""
    return Reading.stated_in(_load(path))


def read_policy(path: Path) -> Choices:
    """The policy that the file states. One that is absent or is no JSON object states none."""
    try:
        document = _load(path)
    except InputError:
        return UNSTATED
    if not isinstance(document, dict):
        return UNSTATED
    return Choices(*map(document.get, Choices._fields)).checked(str(path))


def _cost(plan: Plan, document: dict[str, Any]) -> Cost | None:
    """A file that leaves `carrier` out does not claim that its consignments are free.

    It is then None, like any cost that a plan does not state, until the plan is priced.
    """
    if plan.cost is None or not plan.consignments:
        return plan.cost
    return replace(plan.cost, carrier=document["cost"].get("carrier"))


def _date(document: Any) -> str | None:
    """Other programs' plans may use this key their own way."""
    try:
        return datetime.date.fromisoformat(document["date"]).isoformat()
    except (KeyError, TypeError, ValueError):
        return None


def _load(path: Path) -> Any:
    def refuse(problem: str, remedy: str, row: int | None = None, column: str = "") -> InputError:
        return InputError(Fault(problem, remedy, str(path), row, column))

    try:
        if path.stat().st_size > MAX_BYTES:
            raise refuse(f"is larger than {MAX_BYTES >> 20} MB", "Give a plan that mmt wrote.")
        return json.loads(path.read_bytes())
    except InputError:
        raise
    except OSError as error:
        raise refuse(f"cannot be read ({error.strerror})", "Check the path.") from error
    except json.JSONDecodeError as error:
        remedy = "Mend the file at that place."
        raise refuse(f"is not JSON: {error.msg}", remedy, error.lineno, str(error.colno)) from error
    except UnicodeDecodeError as error:
        raise refuse("is not UTF-8 text", "Save it as UTF-8.") from error
    except (ValueError, RecursionError) as error:
        raise refuse("is nested too deeply or holds a huge number", "Give a plan.") from error


def _check_format(document: Any, path: Path) -> None:
    if not isinstance(document, dict) or not _DUTIES & document.keys():
        remedy = 'A plan is an object with the lists "shipments" and "routes", or "consignments".'
        raise InputError(Fault("is not a plan", remedy, str(path)))
    version = document.get("format", FORMAT)
    if version != FORMAT:
        newer = isinstance(version, int | float) and version > FORMAT
        problem = f"is in {'a newer' if newer else 'an unknown'} format; this mmt reads {FORMAT}"
        remedy = "Upgrade mmt." if newer else f'Write "format": {FORMAT}.'
        raise InputError(Fault(problem, remedy, str(path), column="format", value=str(version)))


def _run(document: dict[str, Any]) -> Run | None:
    """The facts of the run. Other programs' plans have none, or use these keys their own way."""
    decoder = _Decoder()
    run: Run = decoder.decode(Run, document, "")
    return None if decoder.faults else run


@cache
def _stated_fields(record: Any) -> list[tuple[str, Any, bool]]:
    """The name and type of each field that a file states, and whether it must."""
    hints = get_type_hints(record)
    derived = {*TIMES, "km", "pallets", "weight_kg", "run", "labels", "date"}
    derived |= {"amounts", "trips", "breaks", "waiting_min", "co2_kg", "billed_kg"}
    derived |= {"rests", "empty_km", "paid_min", "moves", "late_min", "late_cost", "overtime_cost"}
    derived |= {"break_on_arrival"}
    required = {f.name: f.default is f.default_factory is MISSING for f in fields(record)}
    return [
        (name, hints[name], must) for name, must in required.items() if must or name not in derived
    ]


@dataclass
class _Decoder:
    """Builds the model's types from JSON values, and collects every fault instead of stopping."""

    file: str = ""
    measures: Sequence[str] = ()  # beside pallets and kg
    faults: list[Fault] = field(default_factory=list)

    def decode(self, kind: Any, value: Any, place: str) -> Any:
        if kind is str:
            return self._text(value, place)
        if kind in (float, int, bool):
            return self._scalar(kind, value, place)
        if is_dataclass(kind):
            return self._record(kind, value, place)
        origin, members = get_origin(kind), get_args(kind)
        if origin is tuple:
            return self._list(members, value, place)
        if origin is Mapping:
            return self._mapping(members[1], value, place)
        if origin is Literal:
            return (
                value if value in members else self._wrong_type(value, place, " or ".join(members))
            )
        return self.decode(members[0], value, place)  # an optional value that is given

    def _text(self, value: Any, place: str) -> Any:
        if type(value) not in (str, int, float) or _SURROGATE.search(str(value)):
            return self._wrong_type(value, place, "text in double quotes")
        return str(value)

    def _scalar(self, kind: type, value: Any, place: str) -> Any:
        if kind is bool:
            return value if type(value) is bool else self._wrong_type(value, place, "true or false")
        if type(value) not in (int, kind) or not abs(value) <= MAX_NUMBER:
            number = "a whole number" if kind is int else "a number"
            return self._wrong_type(
                value, place, f"{number} of at most {MAX_NUMBER:g}, without quotes"
            )
        return kind(value)

    def _list(self, members: tuple[Any, ...], value: Any, place: str) -> Any:
        if not isinstance(value, list):
            return self._wrong_type(value, place, "a list in [ ]")
        kinds = members[:1] * len(value) if members[-1] is Ellipsis else members
        if len(kinds) != len(value):
            return self._wrong_type(value, place, f"a list of {len(kinds)}")
        return tuple(self.decode(kinds[i], item, f"{place}[{i}]") for i, item in enumerate(value))

    def _mapping(self, kind: Any, value: Any, place: str) -> Any:
        if not isinstance(value, dict):
            return self._wrong_type(value, place, "an object in { }")
        return {
            self._text(key, place): self.decode(kind, item, f"{place}.{key}")
            for key, item in value.items()
        }

    def _record(self, record: Any, value: Any, place: str) -> Any:
        if not isinstance(value, dict):
            return self._wrong_type(value, place, "an object in { }")
        known, given = len(self.faults), {}
        for name, kind, required in _stated_fields(record):
            key = KEYS.get(name, name)
            inner = f"{place}.{key}".lstrip(".")
            if value.get(key) is not None and name in ("trip", "day"):
                given[name] = self._ordinal(value[key], inner)
            elif value.get(key) is not None and name == "leaves":
                given[name] = self._time(value[key], inner)
            elif value.get(key) is not None:
                given[name] = self.decode(kind, value[key], inner)
            elif record is Consignment and name == "vehicle":
                given[name] = None
                if key not in value:
                    remedy = 'Add "vehicle": a carrier, or null for a quote.'
                    self.faults.append(Fault(f"{inner} is missing", remedy, self.file))
            elif required:
                self.faults.append(Fault(f"{inner} is missing", f'Add "{key}".', self.file))
        if record is Part:
            given["amounts"] = self._amounts(value, place)
        return record(**given) if len(self.faults) == known else None

    def _ordinal(self, value: Any, place: str) -> Any:
        if type(value) not in (int, float) or not 1 <= value <= MAX_NUMBER or value % 1:
            return self._wrong_type(value, place, "a whole number from 1, without quotes")
        return int(value)

    def _time(self, value: Any, place: str) -> Any:
        with suppress(CellError):
            if isinstance(value, str) and isfinite(minutes := read_time(value, inf)):
                return minutes
        return self._wrong_type(value, place, 'a time such as "21:07" or "21:07:30 -1d"')

    def _amounts(self, part: dict[str, Any], place: str) -> Amounts:
        stated = (name for name in self.measures if part.get(name) is not None)
        return tuple((name, self._scalar(float, part[name], f"{place}.{name}")) for name in stated)

    def _wrong_type(self, value: Any, place: str, wanted: str) -> Any:
        shown = "..." if isinstance(value, list | dict) else str(value)
        self.faults.append(
            Fault(f"{place} cannot be that", f"Give {wanted}.", self.file, value=shown)
        )
