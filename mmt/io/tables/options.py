"""The reading options: those given, checked, with those in `mmt.toml` filling the gaps."""

import datetime
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from numbers import Real
from pathlib import Path
from typing import Any, NamedTuple

from mmt.io.policy import UNSTATED, Choices
from mmt.io.tables.cells.dates import dated
from mmt.io.tables.columns.column import name_key
from mmt.io.tables.columns.schema import TABLES, column_named, table_named
from mmt.io.tables.edits.requests import (
    Change,
    Filter,
    change_texts,
    filter_texts,
    flattened,
    parse_change,
    parse_filter,
)
from mmt.io.tables.findings import did_you_mean
from mmt.io.tables.settings import FILE_NAME, load_settings
from mmt.model.errors import Fault, InputError
from mmt.model.network import DEFAULT_DETOUR

_MARKS = {",": ",", "comma": ",", ".": ".", "point": ".", "dot": "."}
_MAX_DETOUR = 10


class Edits(NamedTuple):
    """The options that choose and change the data. None leaves one to the next source."""

    tables: Mapping[str, str] | None = None
    where: tuple[str, ...] | None = None  # as TABLE.HEADER=VALUE. With none, every row is kept
    changes: tuple[str, ...] | None = None  # as TABLE.COLUMN=VALUE. With none, nothing changes
    sum_lines: bool | None = None
    country: str | None = None
    toml_where: bool = True  # whether [where] of mmt.toml applies beside `where`
    toml_changes: tuple[str, ...] | None = None  # in place of [set] of mmt.toml
    plan_tables: bool = True  # whether those of a saved plan apply beside `tables`

    @classmethod
    def of(
        cls,
        tables: Mapping[str, str] | None = None,
        where: Mapping[str, object] | None = None,
        changes: Mapping[str, object] | None = None,
        sum_lines: bool | None = None,
        country: str | None = None,
    ) -> "Edits":
        """From the arguments of the Python API."""
        if tables is not None and not _maps_names(tables):
            raise _refusal("tables", tables, 'a mapping, such as {"orders": "export.csv"}')
        if sum_lines not in (None, True, False):
            raise _refusal("sum_lines", sum_lines, "True or False")
        if not isinstance(country, str | None):
            raise _refusal("country", country, 'its two letters, such as "PL"')
        filters = None if where is None else filter_texts(where)
        settings = None if changes is None else change_texts(changes)
        return cls(tables, filters, settings, sum_lines, country)


NO_EDITS = Edits()


def _maps_names(given: object) -> bool:
    return isinstance(given, Mapping) and all(
        isinstance(key, str) and isinstance(name, str | Path | int) for key, name in given.items()
    )


def _refusal(name: str, value: object, wanted: str) -> InputError:
    return InputError(Fault(f"{name} cannot be {value!r}", f"Give {wanted}."))


@dataclass(frozen=True)
class Options:
    columns: Mapping[tuple[str, str], str] = field(default_factory=dict)  # the header for each
    decimal: str | None = None
    encoding: str | None = None
    detour: float = DEFAULT_DETOUR
    date: datetime.date | None = None
    warnings: tuple[str, ...] = ()
    date_is_saved: bool = False  # whether `date` comes from a saved plan
    policy: Choices = UNSTATED
    tables: Mapping[str, str] = field(default_factory=dict)  # a table or a type, to a file or sheet
    units: Mapping[tuple[str, str], str] = field(default_factory=dict)
    filters: tuple[Filter, ...] = ()
    changes: tuple[Change, ...] = ()
    saved_changes: int = 0  # how many of the first changes are those of mmt.toml
    sum_lines: bool = False
    country: str | None = None
    cards: Mapping[str, Any] = field(default_factory=dict)  # each [cards.TYPE] of mmt.toml
    given: tuple[str, ...] = ()  # how the files are written, as NAME=VALUE, if not from mmt.toml

    @property
    def days(self) -> int:
        return self.policy.days or 1

    @property
    def read_with(self) -> tuple[str, ...]:
        """What a plan remembers beside the filters and changes, as NAME=VALUE."""
        chosen = {
            "sum_lines": "yes" if self.sum_lines else None,
            "country": self.country,
            "detour": None if self.detour == DEFAULT_DETOUR else float(self.detour),
        }
        return (*(f"{name}={value}" for name, value in chosen.items() if value), *self.given)


def reading_options(
    file: Path | None,
    columns: Mapping[str, str] | None,
    decimal: str | None,
    encoding: str | None,
    detour: float | None,
    date: datetime.date | str | None,
    policy: Choices = UNSTATED,
    edits: Edits = NO_EDITS,
) -> Options:
    """The options given, checked, with those in `file` filling the gaps."""
    if columns is not None and not _maps_names(columns):
        raise _refusal("columns", columns, 'a mapping, such as {"orders.weight_kg": "LOAD"}')
    notation = {"decimal": decimal, "encoding": encoding}
    notation |= {f"table.{table}": name for table, name in (edits.tables or {}).items()}
    notation |= {f"column.{column}": header for column, header in (columns or {}).items()}
    saved = load_settings(file)
    stored = _section(saved, "columns")
    headers = stored | dict(columns or {})
    decimal = saved.get("decimal") if decimal is None else decimal
    encoding = saved.get("encoding") if encoding is None else encoding
    detour = saved.get("detour", DEFAULT_DETOUR) if detour is None else detour
    date = saved.get("date") if date is None else date
    faults = [_column_fault(key, header) for key, header in headers.items() if not _column(key)]
    if decimal is not None and decimal not in _MARKS:
        faults.append(Fault(f"--decimal cannot be {decimal!r}", "Give comma or point."))
    if encoding is not None and not _is_encoding(encoding):
        faults.append(Fault(f"--encoding cannot be {encoding!r}", "Give one such as cp1250."))
    faults += detour_faults(detour)
    if (day := _day(date)) is None and date is not None:
        faults.append(Fault(f"--date cannot be {date!r}", "Give year-month-day, as in 2027-03-01."))
    if faults:
        raise InputError(faults)
    given = [*stored.items(), *(columns or {}).items()]
    mapped = {column: header for key, header in given if (column := _column(key))}
    overridden = (
        f"--column {key}={header} has no effect, because {mapped[column]!r} is named for it too."
        for key, header in (columns or {}).items()
        if (column := _column(key)) and mapped[column] != header
    )
    policy = policy.checked().over(Choices(*map(saved.get, Choices._fields)).checked(FILE_NAME))
    mark = _MARKS.get(decimal or "")
    options = Options(mapped, mark, encoding, detour, day, tuple(overridden), policy=policy)
    stated = tuple(f"{name}={value}" for name, value in notation.items() if value is not None)
    return _with_edits(replace(options, given=stated), saved, edits)


def option_meaning(text: str) -> tuple[str, str]:
    """The name and the value of an entry of `read_with`, however they were spelt."""
    target, _, value = text.partition("=")
    name, _, key = target.partition(".")
    if name == "column" and (column := _column(key)):
        return ".".join((name, *column)), value
    if name == "table":
        return f"table.{table_named(key) or key}", value
    if name == "decimal":
        return target, _MARKS.get(value, value)
    return target, value.lower() if name in ("country", "encoding", "sum_lines") else value


def detour_faults(detour: float) -> list[Fault]:
    fault = Fault(f"--detour cannot be {detour}", f"Give 1 to {_MAX_DETOUR}.")
    return [] if isinstance(detour, Real) and 1 <= float(detour) <= _MAX_DETOUR else [fault]


def _with_edits(options: Options, saved: Mapping[str, Any], edits: Edits) -> Options:
    """Changes follow those of the file."""
    names = [*_section(saved, "tables").items(), *(edits.tables or {}).items()]
    given = tuple(map(parse_filter, edits.where or ()))
    in_force = edits.toml_where and edits.where != ()
    stored = map(parse_filter, filter_texts(saved.get("where", {})) if in_force else ())
    if (texts := edits.toml_changes) is None:
        texts = () if edits.changes == () else change_texts(saved.get("set", {}))
    first = [parse_change(text, "[set]") for text in texts]
    units = _section(saved, "units")
    for key in (each for each in units if not _column(each)):
        remedy = 'Write lines such as orders.weight_kg = "t".'
        raise InputError(Fault(f"has {key} under [units], which is no column", remedy, FILE_NAME))
    return replace(
        options,
        tables={table_named(table) or table: str(name) for table, name in names},
        units={column: unit for key, unit in units.items() if (column := _column(key))},
        filters=merged_filters(stored, given, options.columns),
        changes=(*first, *map(parse_change, edits.changes or ())),
        saved_changes=len(first),
        sum_lines=saved.get("sum_lines", False) if edits.sum_lines is None else edits.sum_lines,
        country=saved.get("country") if edits.country is None else edits.country,
        cards=saved.get("cards", {}),
    )


def merged_filters(
    earlier: Iterable[Filter], later: Sequence[Filter], columns: Mapping[tuple[str, str], str]
) -> tuple[Filter, ...]:
    """A later filter takes the place of the earlier ones on its column.

    One with `!=` only narrows them, so it replaces none but those with its own value.
    """
    headers = {(table, name_key(name)): name_key(h) for (table, name), h in columns.items()}

    def target(each: Filter) -> tuple[str, str]:
        return each.table, headers.get((each.table, name_key(each.header)), name_key(each.header))

    def replaces(new: Filter, old: Filter) -> bool:
        return target(new) == target(old) and (new.operator != "!=" or new.value == old.value)

    return (*(old for old in earlier if not any(replaces(new, old) for new in later)), *later)


def _section(saved: Mapping[str, Any], name: str) -> dict[str, str]:
    return {key: str(value) for key, value in flattened(saved.get(name, {}), name)}


def _day(date: datetime.date | str | None) -> datetime.date | None:
    found = dated(str(date))
    return found.readings.pop() if found and len(found.readings) == 1 else None


def _column(key: str) -> tuple[str, str] | None:
    """The table and column that `orders.weight_kg` stands for."""
    name, _, wanted = key.partition(".")
    table = table_named(name)
    return (table, column) if table and (column := column_named(table, wanted)) else None


def _column_fault(key: str, header: str) -> Fault:
    known = [f"{table}.{column.name}" for table, columns in TABLES.items() for column in columns]
    remedy = f"{did_you_mean(key, known)}The form is TABLE.COLUMN=YOUR_HEADER."
    return Fault(f"--column {key}={header} names no column of mmt's tables", remedy)


def _is_encoding(name: str) -> bool:
    try:
        "a".encode(name)
    except (LookupError, TypeError, ValueError):
        return False
    return True
