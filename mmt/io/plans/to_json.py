"""Writes a plan as `plan.json`."""

import json
from collections.abc import Mapping
from dataclasses import fields, is_dataclass
from math import isfinite
from typing import Any

from mmt.model.plan import Plan
from mmt.model.schedule import clock_text

FORMAT = 1
KEYS = {"origin": "from", "destination": "to", "back": "return"}
"""The fields that go by another name in the file."""

TIMES = frozenset({"arrival", "start", "departure", "back"})
_DECIMALS = {"km": 3, "pallets": 9, "weight_kg": 9}
_FIRST = ("format", "status", "cost", "bound", "gap", "assign")


def plan_json(plan: Plan) -> str:
    """Strict JSON, with the headline figures first and the facts of the run at the top level."""
    body = _plain(plan)
    del body["labels"]
    run = body.pop("run") or {}
    document = dict.fromkeys(_FIRST) | run | body | {"format": FORMAT, "gap": _plain(plan.gap)}
    return json.dumps(document, indent=2, ensure_ascii=False, allow_nan=False) + "\n"


def _plain(value: Any, name: str = "") -> Any:
    """The value of the field `name`, in JSON's own types."""
    if value is None or isinstance(value, str):
        return value
    if isinstance(value, float | int):
        return _number(value, name)
    if is_dataclass(value):
        names = (field.name for field in fields(value))
        return {KEYS.get(name, name): _plain(getattr(value, name), name) for name in names}
    if isinstance(value, Mapping):
        return {key: _plain(item) for key, item in value.items()}
    return [_plain(item) for item in value]


def _number(value: float, name: str) -> float | str | None:
    if not isfinite(value):
        return None
    if name in TIMES:
        return clock_text(value)
    return round(value, _DECIMALS[name]) if name in _DECIMALS else value
