"""Writes a plan as `plan.json`."""

import json
from collections.abc import Mapping
from dataclasses import fields, is_dataclass
from functools import cache
from math import isfinite
from typing import Any

from mmt.io.plans.edits import Reading
from mmt.model.plan import Bound, Part, Plan
from mmt.model.schedule import clock_text, second_text

FORMAT = 1
KEYS = {"origin": "from", "destination": "to", "back": "return"}
"""The fields that go by another name in the file."""

PROOF_LOCKS = "proved_with_locks"
"""The key that lists the locks on which a plan's bound or `optimal` rests."""

TIMES = frozenset({"arrival", "start", "departure", "back", "first_break", "first_break_home"})
_DECIMALS = {"km": 3, "pallets": 9, "weight_kg": 9, "billed_kg": 9, "amounts": 9}
_DECIMALS |= {"empty_km": 3, "minutes": 3, "stand_min": 3, "paid_min": 3, "late_min": 3}
_FIRST = ("format", "status", "cost", "bound", "gap", "assign")


def plan_json(plan: Plan, reading: Reading | None = None) -> str:
    """Strict JSON, with the headline figures first and the facts of the run at the top level."""
    body = _plain(plan)
    del body["labels"]
    if plan.date is None:
        del body["date"]
    if plan.has_locks and (plan.status == "optimal" or plan.bound != Bound()):
        body[PROOF_LOCKS] = plan.locked_duties
    run = (body.pop("run") or {}) | (reading._asdict() if reading else {})
    document = dict.fromkeys(_FIRST) | run | body | {"format": FORMAT, "gap": _plain(plan.gap)}
    return json.dumps(document, indent=2, ensure_ascii=False, allow_nan=False) + "\n"


def _plain(value: Any, name: str = "") -> Any:
    """The value of the field `name`, in JSON's own types."""
    if value is None or isinstance(value, str):
        return value
    if isinstance(value, float | int):
        return _number(value, name)
    if is_dataclass(value):
        return _record(value)
    if isinstance(value, Mapping):
        return {key: _plain(item) for key, item in value.items()}
    return [_plain(item) for item in value]


def _record(record: Any) -> dict[str, Any]:
    """Each further measure is a key of its own."""
    exact = isinstance(record, Part) and not record.pallets  # Its share is read from these figures.
    found: dict[str, Any] = {}
    for name in _field_names(record.__class__):
        value, kind = getattr(record, name), "" if exact else name
        if name == "amounts":
            found.update((measure, _number(amount, kind)) for measure, amount in value)
        else:
            found[KEYS.get(name, name)] = _plain(value, kind)
    return found


@cache
def _field_names(record: Any) -> list[str]:
    return [field.name for field in fields(record)]


def _number(value: float, name: str) -> float | str | None:
    if not isfinite(value):
        return None
    if name == "leaves":
        return second_text(value)
    if name in TIMES:
        return clock_text(value)
    return round(value, _DECIMALS[name]) if name in _DECIMALS else value
