"""Reads the `mmt.toml` beside the tables, and checks the type of each option in it."""

import datetime
import re
import tomllib
from collections.abc import Iterator, Mapping
from pathlib import Path
from typing import Any

from mmt.io.tables.files.encodings import evident_encoding
from mmt.io.tables.files.grids import read_bytes
from mmt.io.tables.findings import did_you_mean
from mmt.io.tables.limits import MAX_NESTING
from mmt.model.errors import Fault, InputError

FILE_NAME = "mmt.toml"

# The parser's time and memory grow with the square of a key's parts, so these are counted first.
_KEY_PART = r"""[\w-]++|"(?:[^"\\\n]|\\.)*+"|'[^'\n]*+'"""
_DEEP_KEY = re.compile(rf"(?:\.[ \t]*+(?:{_KEY_PART})[ \t]*+){{{MAX_NESTING}}}")

_READING = {"columns": dict, "decimal": str, "encoding": str, "detour": float, "date": str}
_READING |= {"sum_lines": bool, "country": str}
_READING |= dict.fromkeys(("tables", "units", "where", "set", "cards"), dict)
_SOLVING = {"engine": str, "time_limit": float, "assign": str, "split": bool, "bound": bool}
_SOLVING |= dict.fromkeys(("workers", "seed", "iterations", "tenure"), int)
_POLICY = {"crossdock": bool, "max_legs": int, "carbon_price": float, "days": int}
_TYPE_NAMES = {
    str: "text in quotes",
    float: "a number",
    int: "a whole number",
    bool: "true or false",
}


def settings_file(instance: Path) -> Path | None:
    path = (instance if instance.is_dir() else instance.parent) / FILE_NAME
    return path if path.is_file() else None


def solve_defaults(path: str | Path) -> dict[str, object]:
    """The options of `solve` in the instance's `mmt.toml`, each of the right type."""
    saved = load_settings(settings_file(Path(path)))
    return {key: value for key, value in saved.items() if key in _SOLVING}


def load_settings(file: Path | None) -> dict[str, Any]:
    if file is None:
        return {}
    saved = {key.replace("-", "_"): value for key, value in _parsed(read_bytes(file)).items()}
    if isinstance(saved.get("date"), datetime.date):
        saved["date"] = str(saved["date"])
    if faults := list(_setting_faults(saved)):
        raise InputError(faults)
    return saved


def _parsed(data: bytes) -> dict[str, Any]:
    too_deep = Fault(
        f"is nested more than {MAX_NESTING} deep",
        'Write one setting on each line, such as "vehicles.van.count" = 4 under [set].',
        FILE_NAME,
    )
    try:
        text = data.decode(evident_encoding(data) or "utf-8").lstrip("\ufeff")
        saved = None if _DEEP_KEY.search(text) else tomllib.loads(text)
    except RecursionError as error:
        raise InputError(too_deep) from error
    except ValueError as error:
        remedy = 'Write lines such as decimal = "comma", and save it as UTF-8.'
        raise InputError(Fault(f"is not valid TOML: {error}", remedy, FILE_NAME)) from error
    if saved is None or _is_too_deep(saved):
        raise InputError(too_deep)
    return saved


def _is_too_deep(document: object) -> bool:
    """Whether it is nested past the limit. Any recursion over it, even to show it, could fail."""
    level = [document]
    for _ in range(MAX_NESTING + 1):
        inside: list[object] = []
        for each in level:
            if isinstance(each, dict):
                inside += each.values()
            elif isinstance(each, list):
                inside += each
        level = inside
    return bool(level)


def _setting_faults(saved: Mapping[str, object]) -> Iterator[Fault]:
    known = _READING | _SOLVING | _POLICY
    for key, value in saved.items():
        if key not in known:
            remedy = f"{did_you_mean(key, known)}The options are {', '.join(known)}."
            yield Fault(f"has the unknown option {key!r}", remedy, FILE_NAME)
        elif type(value) is not known[key] and (type(value), known[key]) != (int, float):
            remedy = f"Give {_TYPE_NAMES.get(known[key], f'a [{key}] section')}."
            yield Fault(f"{key} cannot be {value!r}", remedy, FILE_NAME)
        elif isinstance(value, dict):
            for name in (n for n, v in value.items() if n in known and not isinstance(v, dict)):
                remedy = "Move that line above the first section."
                yield Fault(f"has {name} under [{key}]", remedy, FILE_NAME)
