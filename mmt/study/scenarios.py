"""Turns `--vary` into scenarios: each instance under each combination of the values."""

import re
from collections import defaultdict
from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import replace
from itertools import product
from math import prod
from typing import Any, NamedTuple

from mmt.io.policy import Choices
from mmt.io.tables import Source, built, with_run_warnings
from mmt.io.tables.cells.flags import read_flag
from mmt.io.tables.edits.requests import flattened, listed, parse_change, value_text
from mmt.io.tables.findings import CellError, did_you_mean, first_few
from mmt.io.tables.options import detour_faults
from mmt.model.errors import Fault, InputError
from mmt.model.problem import Problem
from mmt.planning.settings import Settings
from mmt.study.records import Instance

MAX_SCENARIOS = 1000
_RANGE = re.compile(r"([0-9]{1,9}) ?\.\. ?([0-9]{1,9})")
_OPTIONS: dict[str, tuple[Callable[[str], object], str]] = {
    "carbon_price": (float, "numbers"),
    "max_legs": (int, "whole numbers"),
    "crossdock": (lambda text: read_flag(text, False), "yes or no"),
    "assign": (str, "nearest or best"),
    "split": (lambda text: read_flag(text, False), "yes or no"),
    "detour": (float, "numbers"),
    "days": (int, "whole numbers"),
}


class Axis(NamedTuple):
    """What is varied, a column or an option, and its values as they were typed."""

    target: str
    values: tuple[str, ...]


def parse_axis(text: str) -> Axis:
    """From `TARGET=A,B,C`, where `2..5` stands for 2,3,4,5."""
    target, _, values = text.partition("=")
    parts = [part.strip() for part in values.split(",")]
    if not all(parts):
        remedy = "Write it as in vehicles.van.count=2,3,4 or carbon_price=0,50,100."
        raise InputError(Fault(f"--vary {text} lacks a value", remedy))
    return _axis(target, [value for part in parts for value in _spanned(part)])


def axes_of(given: Mapping[str, object] | None) -> list[Axis]:
    """From the argument of the Python API."""
    return [
        _axis(target, list(map(value_text, listed(values, f"vary {target}"))))
        for target, values in flattened({} if given is None else given, "vary")
    ]


def _spanned(part: str) -> list[str]:
    if not (found := _RANGE.fullmatch(part)):
        return [part]
    first, last = int(found[1]), int(found[2])
    if not 0 <= last - first < MAX_SCENARIOS:
        remedy = f"Put the lower end first, and span at most {MAX_SCENARIOS:,} values."
        raise InputError(Fault(f"--vary cannot take the range {part}", remedy))
    return [str(number) for number in range(first, last + 1)]


def _axis(target: str, values: Sequence[str]) -> Axis:
    target = target.strip()
    if "." in target:
        target = str(parse_change(f"{target}=", "--vary")).removesuffix("=")
    elif (target := target.lstrip("-").replace("-", "_")) not in _OPTIONS:
        remedy = f"Give TABLE.COLUMN, TABLE.KEY.COLUMN, or one of {', '.join(_OPTIONS)}."
        raise InputError(
            Fault(f"--vary cannot vary {target!r}", did_you_mean(target, _OPTIONS) + remedy)
        )
    return Axis(target, tuple(dict.fromkeys(values)))


def scenarios(name: str, base: Source | Problem, axes: Sequence[Axis]) -> Iterator[Instance]:
    """The last axis changes fastest."""
    targets = [axis.target for axis in axes]
    for target in (each for each in targets if targets.count(each) > 1):
        raise InputError(Fault(f"--vary names {target} twice", "List all its values in one."))
    if (count := prod(len(axis.values) for axis in axes)) > MAX_SCENARIOS:
        remedy = f"Give fewer values, for at most {MAX_SCENARIOS:,}."
        raise InputError(Fault(f"--vary makes {count:,} scenarios", remedy))
    if not any(map(_needs_tables, targets)):
        base = built(base)
    for place in product(*(range(len(axis.values)) for axis in axes)):
        varied = tuple((axis.target, axis.values[at]) for axis, at in zip(axes, place, strict=True))
        yield replace(_scenario(name, base, varied), place=place)


def _needs_tables(target: str) -> bool:
    return "." in target or target in ("detour", "days")


def _scenario(name: str, base: Source | Problem, varied: tuple[tuple[str, str], ...]) -> Instance:
    options = {target: _option(target, value) for target, value in varied if "." not in target}
    changes = [parse_change("=".join(pair), "--vary") for pair in varied if "." in pair[0]]
    choices = Choices(*map(options.get, Choices._fields)).checked()
    if isinstance(base, Source):
        detour = options.get("detour", base.options.detour)
        if faults := detour_faults(detour):
            raise InputError(faults)
        policy = Choices(days=choices.days).over(base.options.policy)  # Dates are read by them.
        reading = replace(base.options, detour=detour, policy=policy)
        base = replace(base, options=reading).changed(changes)
    elif changes or any(map(_needs_tables, options)):
        remedy = "Give a folder, a workbook, or a problem straight from read or from_frames."
        raise InputError(Fault(f"--vary cannot change {name}, which has no tables", remedy))
    problem = built(base).under(*choices)
    solving: dict[str, Any] = {key: options[key] for key in ("assign", "split") if key in options}
    Settings(**solving)  # which refuses a bad value
    label = ", ".join(map("=".join, varied))
    return Instance(f"{name}: {label}" if label else name, problem, name, varied, solving)


def _option(name: str, value: str) -> Any:
    parse, wanted = _OPTIONS[name]
    try:
        return parse(value)
    except (ValueError, CellError) as error:
        raise InputError(Fault(f"--vary {name} cannot be {value!r}", f"Give {wanted}.")) from error


def number_of(value: str) -> float | None:
    """The place of a value on a chart's axis, if it is a number or a percentage."""
    found = re.fullmatch(r"([-+]?[0-9]{1,15}(\.[0-9]*)?) ?%?", value)
    return float(found[1]) if found else None


def scenario_warnings(instances: Sequence[Instance], assign: str) -> list[str]:
    """The reader's warnings, each once, and one for each axis that leaves every problem alike.

    One that holds for only some of an instance's scenarios names them.
    """
    drawn_by = defaultdict(list)
    for each in instances:
        for text in dict.fromkeys(_warnings(each, assign)):
            drawn_by[text].append(each)
    found = []
    for text, own in drawn_by.items():
        siblings = sum(each.base == own[0].base for each in instances)
        if own[0].varied and len(own) < siblings and not _tells_of_a_value(text):
            found.append(f"In {first_few([each.name for each in own])}: {text}")
        elif not _tells_of_a_value(text):
            found.append(text)
    for place, (target, _) in enumerate(instances[0].varied):
        groups: dict[object, list[object]] = {}
        for each in instances:
            others = each.base, each.varied[:place], each.varied[place + 1 :]
            facts = each.digest, each.problem.policy, tuple(each.options.items())
            groups.setdefault(others, []).append(facts)
        if all(len(facts) > 1 and len(set(facts)) == 1 for facts in groups.values()):
            found.append(f"--vary {target} changes nothing: all its values give the same problem.")
    return found


def _warnings(instance: Instance, assign: str) -> tuple[str, ...]:
    """The changes of --vary come last, and are left out, or each value would draw a warning."""
    changes = instance.problem.changes
    fixed = len(changes) - sum("." in target for target, _ in instance.varied)
    problem = replace(instance.problem, changes=changes[:fixed])
    return with_run_warnings(problem, instance.options.get("assign", assign)).warnings


def _tells_of_a_value(warning: str) -> bool:
    """Each scenario has its own notice of the rows changed, which its name makes needless."""
    return warning.startswith("--vary ")
