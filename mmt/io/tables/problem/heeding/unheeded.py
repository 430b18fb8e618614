"""The one pass that names the cells and the changes which fall outside their column's scope.

Options may come after the tables are read. So reading tells what holds under any options, and a
run adds what holds under its own. No warning ever has to be taken back.
"""

from collections import defaultdict
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import MISSING, fields, replace
from functools import cache
from typing import NamedTuple, TypeVar

from mmt.io.tables.cells.id_text import id_key
from mmt.io.tables.cells.quantities import is_blank
from mmt.io.tables.edits.requests import Change, parse_change
from mmt.io.tables.findings import first_few
from mmt.io.tables.problem.heeding.gaps import Gap
from mmt.io.tables.problem.heeding.idle_options import idle_options
from mmt.io.tables.problem.heeding.scopes import ROW_GAPS, SCOPES
from mmt.io.tables.problem.heeding.work import Row, Stock, Ways, Work, with_minutes
from mmt.io.tables.problem.table_set import Tables
from mmt.model.problem import Depot, Order, Problem, Recipient, Service

P = TypeVar("P", bound=Problem)

_AS_WRITTEN = {
    "vehicles": ("returns", "speed_kmh"),
    "orders": ("ready", "collect_by", "not_before", "due", "open", "close"),
}
"""The model cannot tell which of these are filled: they may hold the default, or be merged."""

_Filled = Mapping[tuple[str, str], list[int]]
"""The places of the rows that fill a column, by table and column."""


class _Subject(NamedTuple):
    """A column's filled cells, or those that one change is for."""

    table: str
    column: str
    change: Change | None = None


_Found = dict[tuple[_Subject, Gap], set[int]]
"""The places of the rows that each gap applies to."""


def unheeded_warnings(problem: Problem, tables: Tables, changes: Sequence[Change]) -> list[str]:
    """Of what has no effect whatever the options of a run."""
    written = {
        (name, column): [at for at, text in enumerate(texts) if not is_blank(text)]
        for name, columns in _AS_WRITTEN.items()
        for column in columns
        for texts in [tables[name].texts(column) if column in tables[name] else []]
    }
    # Each scenario of a study would repeat a warning that named its own value.
    cells = _Cells(problem, [each for each in changes if each.option != "--vary"], written)
    return list(cells.sentences(cells.always_unheeded()))


def with_run_warnings(problem: P, assign: str) -> P:
    """The problem, with warnings of what has no effect under its policy and this `assign`."""
    changes = [parse_change(text, "[set]") for text in problem.toml_changes]
    cells = _Cells(problem, [*changes, *map(parse_change, problem.changes)], {})
    work = Work.of_run(problem, assign)
    found = cells.unheeded(work)
    if not set(cells.sentences(found)) <= set(problem.warnings):
        told = cells.always_unheeded()
        found = {key: places - told.get(key, set()) for key, places in found.items()}
    said = [*cells.sentences(found), *idle_options(work)]
    if added := [text for text in said if text not in problem.warnings]:
        return replace(problem, warnings=(*problem.warnings, *added))
    return problem


class _Cells:
    """What a problem's tables and changes state."""

    def __init__(self, problem: Problem, changes: Sequence[Change], written: _Filled) -> None:
        self.problem = problem
        timed = with_minutes(problem)
        self.rows: dict[str, Sequence[Row]] = {
            "depots": problem.depots,
            "recipients": problem.recipients,
            "orders": problem.orders,
            "vehicles": problem.vehicles,
            "fleet": [Stock(*pair, count) for pair, count in (problem.fleet or {}).items()],
            "tariffs": problem.tariffs,
            "distances": [Ways(name or "", name in timed) for name in problem.network.roads],
            "timetable": problem.timetable_rows,
        }
        services = enumerate(problem.timetable_rows)
        daily = [at for at, service in services if service.id in problem.daily_services]
        written = {**written, ("timetable", "daily"): daily}
        self.subjects: dict[_Subject, list[int]] = {}
        for change in changes:
            table = _table_changed(problem, change)
            self.subjects[_Subject(table, change.column, change)] = self._keyed(table, change.key)
        for table, scopes in SCOPES.items():
            for column in scopes:
                if not all(gap.quiet for gap in _gaps(table, column)):
                    filled = written.get((table, column))
                    if filled is None:
                        filled = _filled(self.rows[table], column)
                    self.subjects[_Subject(table, column)] = filled

    def always_unheeded(self) -> _Found:
        least, most = Work.extremes(self.problem)
        found = self.unheeded(least)
        also = self.unheeded(most) if found else {}
        return {key: places & also.get(key, set()) for key, places in found.items()}

    def unheeded(self, work: Work) -> _Found:
        """A change is named if it misses in all its rows, and then speaks for those cells."""

        @cache
        def places_with(table: str, gap: Gap) -> set[int]:
            return {at for at, row in enumerate(self.rows[table]) if gap.applies(work, row)}

        found: _Found = {}
        spoken_for: dict[tuple[str, str, Gap], set[int]] = defaultdict(set)
        for subject, places in self.subjects.items():
            table, column, change = subject
            left, named = set(places), {}
            for gap in _gaps(table, column):
                if not left:
                    break
                if change and column in gap.causes.split():
                    continue
                missed = left & places_with(table, gap)
                if not gap.partial:
                    left -= missed
                if change:
                    named[gap] = missed
                elif not gap.quiet:
                    named[gap] = missed - spoken_for[table, column, gap]
            if change and set().union(*named.values()) != set(places):
                continue
            for gap, missed in named.items():
                if missed:
                    found[subject, gap] = missed
                    spoken_for[table, column, gap] |= missed
        return found

    def sentences(self, found: _Found) -> Iterator[str]:
        """One for each change and reason, and one for all the columns that share a reason."""
        groups: dict[tuple[Change | None, str], list[tuple[_Subject, set[int]]]] = defaultdict(list)
        for (subject, gap), places in found.items():
            if places:
                groups[subject.change, gap.text].append((subject, places))
        for (change, text), group in groups.items():
            subjects = [subject for subject, _ in group]
            rows = dict.fromkeys(
                self._keys(self.rows[each.table][at])[0] or "any type"
                for each, places in group
                for at in sorted(places)
            )
            cells = f"{change.option} {change}" if change else _listed(subjects)
            verb = "have" if len(subjects) > 1 else "has"
            yield f"{cells} {verb} no effect on {text.format(first_few(list(rows)))}."

    def _keyed(self, table: str, key: str) -> list[int]:
        """The places of the rows that a change's key names. With no key, it is for all."""
        rows, sought = self.rows[table], id_key(key)
        if not key:
            return list(range(len(rows)))
        return [at for at, row in enumerate(rows) if sought in map(id_key, self._keys(row))]

    def _keys(self, row: Row) -> tuple[str, ...]:
        """What a change may call a row. A warning uses the first."""
        match row:
            case Depot() | Order():
                return (row.id,)
            case Recipient():
                return row.id, row.name
            case Service():
                return row.id, row.type
            case Stock():
                depot = self.problem.depots[row.depot].id
                return row.type, depot, f"{depot}.{row.type}"
        return (row.type,)


def _table_changed(problem: Problem, change: Change) -> str:
    """Where there is a fleet table, a change of the own vehicles' count is made there."""
    counts = (change.table, change.column) == ("vehicles", "count") and problem.fleet is not None
    if counts and id_key(change.key) not in map(id_key, problem.carrier_types):
        return "fleet"
    return change.table


def _gaps(table: str, column: str) -> tuple[Gap, ...]:
    """A measure of the user's own has no scope: its reader says where it does not bind."""
    scope = SCOPES[table].get(column)
    return ROW_GAPS[table] + (scope.gaps if scope else ())


def _filled(rows: Sequence[Row], column: str) -> list[int]:
    """The places of the rows in which a column says something else than an empty cell would."""
    if not rows or isinstance(rows[0], Stock):
        return list(range(len(rows))) if column == "count" else []
    if isinstance(rows[0], Ways):
        timed = [at for at, row in enumerate(rows) if isinstance(row, Ways) and row.has_minutes]
        return timed if column == "minutes" else []
    blank = next((each.default for each in fields(rows[0]) if each.name == column), MISSING)
    if blank is MISSING:
        return []
    return [at for at, row in enumerate(rows) if getattr(row, column) != blank]


def _listed(subjects: Sequence[_Subject]) -> str:
    """As in `orders.ready, due and recipients.hours`."""
    names, table = [], ""
    for subject in subjects:
        names.append(subject.column if subject.table == table else ".".join(subject[:2]))
        table = subject.table
    return " and ".join(filter(None, (", ".join(names[:-1]), names[-1])))
