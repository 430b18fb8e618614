"""Finds the rows that each `--set` is for, and says what became of it."""

import re
from collections.abc import Callable, Mapping, Sequence
from dataclasses import replace
from functools import cache
from typing import NamedTuple

from mmt.io.tables.cells.id_text import id_key
from mmt.io.tables.cells.quantities import is_blank
from mmt.io.tables.columns.column import LOAD_PREFIX, name_key
from mmt.io.tables.columns.schema import CHARGES
from mmt.io.tables.columns.table import Table
from mmt.io.tables.edits.requests import Change
from mmt.io.tables.edits.values import percentage, write_value
from mmt.io.tables.files.grids import Cell
from mmt.io.tables.findings import CellError, Findings, did_you_mean, first_few
from mmt.model.errors import InputError

_KEYS = {
    "depots": ("id",),
    "recipients": ("id",),
    "orders": ("id",),
    "vehicles": ("type",),
    "fleet": ("type", "depot"),
    "tariffs": ("type",),
    "distances": ("type",),
    "timetable": ("id", "type"),
}
"""The columns in which a key is sought."""

_Place = tuple[str, int, str]
"""The file, row and column of a cell."""

_PLAINLY_DONE = re.compile(r"changed (?:(?!\. ).)*")  # with no further sentence to qualify it


class Implied(NamedTuple):
    """What the tables mean without saying it. Each is asked of the tables as they then are."""

    recipients: Callable[[], list[str]]  # the id of the recipient that each order describes
    singles: Callable[[], list[int]]  # the rows of the vehicles whose empty count means 1
    carriers: Callable[[], list[int]]  # the rows of the vehicles that are carriers


def apply_changes(
    changes: Sequence[Change],
    tables: Mapping[str, Sequence[Table]],
    implied: Implied,
    findings: Findings,
) -> None:
    """`tables` has those that were given. Only tariffs can come as several. Raises InputError."""
    outcomes, recipients = [], cache(implied.recipients)
    standing: list[set[_Place]] = []  # for each change, the cells that still owe it their value
    for change in changes:
        before = _authors(tables)
        try:
            outcomes.append(_apply(change, tables, implied._replace(recipients=recipients)))
        except CellError as error:
            raise InputError(change.fault(error.problem, error.remedy)) from error
        written = {place for place, _ in _authors(tables).items() - before.items()}
        if percentage(change.value) is None:
            for at, cells in enumerate(standing):
                if cells and cells <= written:
                    outcomes[at] = f"has no effect, because {change.option} {change} overrides it."
                cells -= written
        standing.append(written)
        # A recipient may be called after its position, and must keep its id from lat to lon.
        if change.table != "recipients" or change.column not in ("lat", "lon", "x", "y"):
            recipients.cache_clear()
    for change, said in zip(changes, outcomes, strict=True):
        outcome = _given_hours(change, tables, said)
        tell = findings.confirm if _PLAINLY_DONE.fullmatch(outcome) else findings.warn
        tell(f"{change.option} {change} {outcome}")


def _authors(tables: Mapping[str, Sequence[Table]]) -> dict[_Place, str]:
    """The change that last wrote each cell."""
    return {
        (table.source, row, column): option
        for group in tables.values()
        for table in group
        for (row, column), option in table.changed_by.items()
    }


def _given_hours(change: Change, tables: Mapping[str, Sequence[Table]], said: str) -> str:
    """The outcome, corrected for the recipients whose `hours` outrank their open and close."""
    if change.table != "recipients" or change.column not in ("open", "close"):
        return said
    for table in tables.get("recipients", ()):
        rows, hours = _rows(table, change.key, ("id",)), table.texts("hours")
        if overruled := sum(not is_blank(hours[index]) for index in rows):
            target = change._replace(column="hours", value="")
            why = f"because hours takes its place. Set that, or empty it with --set {target}."
            if overruled == len(rows):
                return f"has no effect, {why}"
            return f"{said} It has no effect on {overruled:,} of the {len(rows):,} rows, {why}"
    return said


def _apply(change: Change, tables: Mapping[str, Sequence[Table]], implied: Implied) -> str:
    if change.table == "recipients" and "recipients" not in tables:
        return _set_described(change, tables["orders"][0], implied)
    if (change.table, change.column) == ("vehicles", "count") and percentage(change.value):
        vehicles = tables["vehicles"][0]
        chosen = set(_rows(vehicles, change.key, ("type",)))
        singles = [index for index in implied.singles() if index in chosen]
        if singles:
            write_value(vehicles, singles, change._replace(value="1"))
    if change.table not in tables:
        remedy = "Set vehicles.TYPE.count." if change.table == "fleet" else "Add that table."
        raise CellError(f"has no {change.table} table to change", remedy)
    if (change.table, change.column) == ("vehicles", "count") and "fleet" in tables:
        return _set_counts(change, tables["vehicles"][0], tables["fleet"][0], implied)
    if (change.table, change.column) == ("fleet", "count") and percentage(change.value) is None:
        _add_pair(change.key, tables["fleet"][0], tables["depots"][0], tables["vehicles"][0])
    return _set(change, tables[change.table], _KEYS[change.table])


def _set(change: Change, tables: Sequence[Table], keys: Sequence[str]) -> str:
    change = change._replace(column=_column(change, tables[0]))
    chosen = [(table, rows) for table in tables if (rows := _rows(table, change.key, keys))]
    if change.key and not chosen:
        raise _unknown(change.key, tables, keys)
    counts = [(table, write_value(table, rows, change)) for table, rows in chosen]
    said = _outcome(change, counts)
    said += "".join(_stale_products(table, change.column) for table, n in counts if n)
    if change.table == "tariffs" and percentage(change.value) and change.column in CHARGES:
        others = [
            name
            for name in (*CHARGES, "min_price")
            if name != change.column
            and any(
                texts[i] for table, rows in chosen for texts in [table.texts(name)] for i in rows
            )
        ]
        said += f" Those rows' {' and '.join(others)} stay as they are." if others else ""
    return said


def _stale_products(table: Table, column: str) -> str:
    """Words on the products that have this column as a factor, and keep the file's figures."""
    header = table.fields[column].header
    return "".join(
        f" It does not change {name}, which is {field.header} as the file has them. Set that too."
        for name, field in table.fields.items()
        if name != column
        and field.factors
        and header in (field.factors.quantity, field.factors.amount)
    )


def _set_described(change: Change, orders: Table, implied: Implied) -> str:
    """Changes recipients in the rows of the orders that describe them, found by id or by name."""
    if not change.key:
        return _set(change, [orders], ())
    change, ids = change._replace(column=_column(change, orders)), implied.recipients()
    keys, sought = list(map(id_key, ids)), id_key(change.key)
    names = zip(keys, orders.texts("name"), strict=True)
    chosen = (
        {sought} if sought in keys else {k for k, name in names if k and id_key(name) == sought}
    )
    if not chosen:
        known = list(filter(None, dict.fromkeys(ids)))
        remedy = did_you_mean(change.key, known[:10_000]) + f"It has {first_few(known) or 'none'}."
        raise CellError(f"names no recipient that {orders.source} describes", remedy)
    rows = [index for index, key in enumerate(keys) if key in chosen]
    return _outcome(change, [(orders, write_value(orders, rows, change))])


def _column(change: Change, table: Table) -> str:
    for name in (each for each in table.columns if name_key(each) == name_key(change.column)):
        return name
    if change.column.startswith(LOAD_PREFIX):
        remedy = "A measure must be in both the orders and the vehicles."
    elif change.table == "orders":
        remedy = f"There is a recipients table, so set recipients.{change.column}."
    else:
        remedy = "Add a recipients table."
    raise CellError("names a column that is not read", remedy)


def _rows(table: Table, key: str, columns: Sequence[str]) -> list[int]:
    """The rows that have this key. An exact spelling wins."""
    if not key:
        return list(range(len(table)))
    keys = _keys(table, columns)
    for fold in (str, id_key):
        for texts in keys:
            same = {text for text in set(texts) if fold(text) == fold(key)}
            if same:
                return [index for index, text in enumerate(texts) if text in same]
    return []


def _keys(table: Table, columns: Sequence[str]) -> list[list[str]]:
    """Rows with no id are numbered from 1. A fleet's row is also known as DEPOT.TYPE."""
    numbers = [str(number) for number in range(1, len(table) + 1)]
    keys = [
        numbers if name == "id" and name not in table else table.texts(name) for name in columns
    ]
    if table.name == "fleet":
        keys.append(list(map("{}.{}".format, table.texts("depot"), table.texts("type"))))
    return keys


def _unknown(key: str, tables: Sequence[Table], columns: Sequence[str]) -> CellError:
    texts = (text for table in tables for keys in _keys(table, columns) for text in keys)
    known = list(filter(None, dict.fromkeys(texts)))
    remedy = f"It has {first_few(known)}." if known else "Leave out the key, to change every row."
    problem = f"names no {' or '.join(columns)} in {', '.join(t.source for t in tables)}"
    return CellError(problem, did_you_mean(key, known[:10_000]) + remedy)


def _outcome(change: Change, counts: Sequence[tuple[Table, int]]) -> str:
    changed = [f"{n:,} row{'s' * (n > 1)} of {table.source}" for table, n in counts if n]
    if changed:
        return f"changed {' and '.join(changed)}."
    if percentage(change.value) is None:
        return "changes nothing, because " + (
            "that is the value already." if counts else "no row is there."
        )
    if not percentage(change.value):
        return "changes nothing."
    return "changes nothing, because the values are empty, 0, or whole numbers that round back."


def _set_counts(change: Change, vehicles: Table, fleet: Table, implied: Implied) -> str:
    """A fleet table decides the counts, except for a carrier, or a vehicle with its own depot."""
    rows = _rows(vehicles, change.key, ("type",))
    if not rows:
        raise _unknown(change.key, [vehicles], ("type",))
    types, homes = vehicles.texts("type"), vehicles.texts("depot")
    chosen = {id_key(types[index]) for index in rows}
    listed = [index for index, name in enumerate(fleet.texts("type")) if id_key(name) in chosen]
    carriers = implied.carriers() if change.key else []
    based = [index for index in rows if homes[index] or index in carriers]
    if not listed and not based:
        remedy = f"Name its depot, as in fleet.DEPOT.{types[rows[0]]}.count={change.value}."
        raise CellError(f"has no effect, because {fleet.source} gives it to no depot", remedy)
    parts = [(table, each) for table, each in ((vehicles, based), (fleet, listed)) if each]
    said = _outcome(change, [(table, write_value(table, each, change)) for table, each in parts])
    depots = fleet.texts("depot")
    at = first_few(list(dict.fromkeys(depots[index] for index in listed)))
    return said + (
        f" The fleet table gives the counts, so it is the count at each of {at}." if at else ""
    )


def _add_pair(key: str, fleet: Table, depots: Table, vehicles: Table) -> None:
    """Gives DEPOT.TYPE a row, with no vehicles yet, if the fleet table does not list it."""
    if _rows(fleet, key, _KEYS["fleet"]) or not key:
        return
    for dot in (place for place, sign in enumerate(key) if sign == "."):
        depot, kind = key[:dot], key[dot + 1 :]
        if depot and kind and _rows(depots, depot, ("id",)) and _rows(vehicles, kind, ("type",)):
            row: dict[str, Cell] = {"depot": depot, "type": kind, "count": 0.0}
            fleet.fields = {
                name: replace(field, cells=[*field.cells, row[name]])
                for name, field in fleet.fields.items()
            }
            fleet.rows = [*fleet.rows, max(fleet.rows, default=1) + 1]
            return
