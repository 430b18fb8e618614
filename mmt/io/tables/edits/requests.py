"""What `--where` and `--set` ask for, checked as far as that can be done without the tables."""

import datetime
import re
from collections.abc import Iterable, Iterator, Mapping
from typing import NamedTuple

from mmt.io.tables.columns.schema import TABLES, column_named, columns_of, table_named
from mmt.io.tables.findings import did_you_mean
from mmt.model.errors import Fault, InputError

_SIGNS = ("!", "<", ">")
_STRICT = re.compile(r"(.*?)(<>|[<>])([^<>]*)", re.DOTALL)
_KEY_WITH_OPERATOR = re.compile(r"(.*?)[. ]*(!=|<=|>=|<>|[<>=]) *", re.DOTALL)


class Filter(NamedTuple):
    table: str  # or the vehicle type whose rate card is meant
    header: str  # the user's own, or the name of one of our columns
    value: str
    operator: str = "="  # or !=, <, <=, > or >=

    def __str__(self) -> str:
        return f"{self.table}.{_set_off(self.header)}{self.operator}{self.value}"


def _set_off(header: str) -> str:
    """A space keeps the end of a header such as `Urgent!` from being read as an operator."""
    return f"{header} " if header.endswith(_SIGNS) else header


class Change(NamedTuple):
    table: str
    key: str  # the id or type of the rows to change. Empty means every row
    column: str
    value: str
    option: str = "--set"  # where it was asked for

    def __str__(self) -> str:
        return f"{'.'.join(filter(None, (self.table, self.key, self.column)))}={self.value}"

    def fault(self, problem: str, remedy: str) -> Fault:
        return Fault(f"{self.option} {self} {problem}", remedy)


def parse_filter(text: str) -> Filter:
    """The operator is at the first `=`, or else at the last `<` or `>`."""
    target, operator, value = text.partition("=")
    if operator and target.endswith(_SIGNS):
        target, operator = target[:-1], f"{target[-1]}="
    elif not operator and (found := _STRICT.fullmatch(text)):
        target, operator, value = found[1], found[2].replace("<>", "!="), found[3]
    name, _, header = target.partition(".")
    remedy = (
        "The form is TABLE.HEADER=VALUE, as in orders.due=2027-03-01. In place of = it takes !=, "
        "<, <=, > or >=, for which a shell needs quotes round the filter."
    )
    if not operator or not header.strip():
        raise InputError(Fault(f"--where {text} is incomplete", remedy))
    return Filter(table_named(name) or name.strip(), header.strip(), value.strip(), operator)


def parse_change(text: str, option: str = "--set") -> Change:
    """The table comes first and the column last, so the key between them may have dots."""
    target, equals, value = text.partition("=")
    name, _, rest = target.partition(".")
    key, dot, wanted = (part.strip() for part in rest.rpartition("."))
    remedy = "The form is TABLE.COLUMN=VALUE or TABLE.KEY.COLUMN=VALUE, as in vehicles.van.count=4."
    if not equals or not wanted or (dot and not key):
        raise InputError(Fault(f"{option} {text} is incomplete", remedy))
    if not (table := table_named(name)):
        raise InputError(Fault(f"{option} {text} names no table", _tables(name) + remedy))
    if not (column := column_named(table, wanted)):
        known = [each.name for each in columns_of(table, with_details=True)]
        remedy = f"{did_you_mean(wanted, known)}Its columns are {', '.join(known)}."
        raise InputError(Fault(f"{option} {text} names no column of {table}", remedy))
    change = Change(table, key, column, value.strip(), option)
    if column == ("type" if table == "vehicles" else "id"):
        raise InputError(change.fault("would rename rows", "Change the names in the table itself."))
    return change


def _tables(name: str) -> str:
    return f"{did_you_mean(name, TABLES)}The tables are {', '.join(TABLES)}. "


def filter_texts(given: Mapping[str, object]) -> tuple[str, ...]:
    """The options that a mapping stands for. A list stands for a filter with each value."""
    return tuple(
        f"{_with_operator(target)}{value_text(each)}"
        for target, value in flattened(given, "where")
        for each in listed(value, f"where {target}")
    )


def _with_operator(key: str) -> str:
    """A key may end in an operator, as `orders.pallets >` does. A value is never read as one."""
    found = _KEY_WITH_OPERATOR.fullmatch(key)
    target, operator = (found[1], found[2].replace("<>", "!=")) if found else (key, "=")
    return _set_off(target) + operator


def change_texts(given: Mapping[str, object]) -> tuple[str, ...]:
    return tuple(f"{target}={value_text(value)}" for target, value in flattened(given, "set"))


def flattened(section: object, name: str, prefix: str = "") -> Iterator[tuple[str, object]]:
    """The values of nested mappings, under keys joined by dots. `name` is for messages."""
    if not isinstance(section, Mapping):
        remedy = 'Give a mapping, such as {"vehicles.van.count": 4}.'
        raise InputError(Fault(f"{name} cannot be {section!r}", remedy))
    for key, value in section.items():
        if isinstance(value, Mapping):
            yield from flattened(value, name, f"{prefix}{key}.")
        else:
            yield f"{prefix}{key}", value


def listed(value: object, name: str) -> list[object]:
    values = list(value) if isinstance(value, Iterable) and not isinstance(value, str) else [value]
    if not values:
        raise InputError(Fault(f"{name} has no values", "Give at least one."))
    return values


def value_text(value: object) -> str:
    """A value from Python or TOML, as it would be typed on the command line."""
    if value is None:
        return ""
    if isinstance(value, bool):
        return "yes" if value else "no"
    if isinstance(value, datetime.datetime):
        return str(value).removesuffix(" 00:00:00")
    if isinstance(value, list | tuple | set | frozenset):
        return "|".join(sorted(map(value_text, value)))
    return f"{value:.15g}" if isinstance(value, float) else str(value)
