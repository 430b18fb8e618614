"""Leaves unread a column or a sheet that has one of our names, but plainly holds something else.

An export's `priority` may say High and Low, and its `timetable` may be the drivers' rota. Where
most of a column's values are of the right kind, it is ours, and the others are faults.
"""

import re
from collections import Counter
from collections.abc import Callable, Collection
from contextlib import suppress
from difflib import get_close_matches

from mmt.io.tables.cells.dates import are_day_numbers, dated
from mmt.io.tables.cells.days import read_days
from mmt.io.tables.cells.flags import read_flag
from mmt.io.tables.cells.id_text import id_key
from mmt.io.tables.cells.intervals import read_intervals
from mmt.io.tables.cells.quantities import is_blank, is_unlimited
from mmt.io.tables.cells.times import read_time
from mmt.io.tables.cells.zone_text import bare_zone, exception_in, zones_in
from mmt.io.tables.columns.column import name_key
from mmt.io.tables.columns.first_release import gained_meaning
from mmt.io.tables.columns.headers import SEARCHED_ROWS, Headers
from mmt.io.tables.columns.rate_table import RateTable
from mmt.io.tables.columns.table import Table
from mmt.io.tables.files.grids import Cell, Grid, text_of
from mmt.io.tables.findings import CellError
from mmt.io.tables.problem.ids import Ids
from mmt.model.tariffs import zone_key

_LISTS = ("vehicles", "banned")
_BARE_NUMBER = re.compile(r"[0-9.,]+")
_LIKE_A_CLOCK = re.compile(r"-?[0-9oOl]+([:;][0-9oOl]+)+( ?[-+][0-9] ?d?)?")
_LIKE_AN_INTERVAL = re.compile(r"[0-9]+:[0-9]+ ?-[0-9oOl:|\- ]*|[0-9]{1,2} ?- ?[0-9]{1,2}")
_LIKE_DAYS = re.compile(r"[0-9][0-9.,|; ]{0,20}|.*\|.*")
_LIKE_A_NUMBER = re.compile(r"[-+−]?[0-9.,][0-9oOl.,]*")
_LIKE_AN_AMOUNT = re.compile(r"[-+−.,(€$£ ]*[0-9]|[A-Z]{3} ?[0-9][0-9.,]*$")
_FRACTION = re.compile(r"[0-9]*[.,][0-9]?[1-9]0?")
_RANGE_OR_REFERENCE = re.compile(r"[0-9]+( ?[-/] ?[0-9]+)+")
_PERIODS = ("date", "month", "year", "week", "data", "miesiac", "rok", "datum", "monat", "jahr")
_COMPARED = 20  # distinct values that are searched for a misspelt id

_Test = Callable[[str], object]


def drop_namesakes(table: Table, whole: Table, depots: Ids, types: Ids) -> None:
    """The `whole` table shows what a column is for. It stays if a filter keeps no odd value."""
    for name, field in list(table.fields.items()):
        column = table.columns[name]
        if field.asked or not gained_meaning(table.name, column, field.header):
            continue
        if column.kind == "zone":  # Any text may be a zone or an address.
            continue
        texts = _filled(whole, name)
        fits, wanted = _kind(whole, name, texts, depots, types)
        if not _is_foreign(whole, name, texts, fits):
            continue
        if odd := next((text for text in _filled(table, name) if not fits(text)), None):
            table.drop(name)
            table.warn(
                f"ignored the column {field.header!r}, because it holds values such as "
                f"{odd[:40]!r}. To be obeyed as {name}, it must hold {wanted}."
            )


def _filled(table: Table, name: str) -> Counter[str]:
    texts: Counter[str] = Counter()
    for cell, rows in Counter(table.fields[name].cells).items():
        if not is_blank(cell):
            texts[text_of(cell)] += rows
    return texts


def _is_foreign(table: Table, name: str, texts: Counter[str], fits: _Test) -> bool:
    """A formula's error hides what the column is for."""
    if not texts or any(text.startswith("#") for text in texts):
        return False
    if texts.total() == 1 and not _speaks_alone(table, name, next(iter(texts))):
        return False
    fitting = sum(rows for text, rows in texts.items() if fits(text))
    if name in _LISTS:  # A type's name is no accident, as a number among words may be.
        return 2 * fitting < texts.total()
    return 2 * fitting <= texts.total()


def _speaks_alone(table: Table, name: str, text: str) -> bool:
    """Whether a column's only value shows what it is for. One wrong word may be a slip."""
    if name == "priority":  # which is usually a word
        return True
    if not text.isdigit() and _reads(lambda cell: read_flag(cell, True), text):
        return True
    if name in _LISTS:  # A number under a depot's vehicles says how many it has.
        return table.name == "depots" and text.isdigit()
    return " " in text and not any(map(str.isdigit, text))


def _kind(
    table: Table, name: str, texts: Collection[str], depots: Ids, types: Ids
) -> tuple[_Test, str]:
    """A test that passes a column's values and their typing slips, and words for those values."""
    kind = table.columns[name].kind
    if kind == "time":
        return _time_test(texts, table.unit(name).size), "times, or dates formatted as dates"
    if name == "hours":
        return _is_hours, "intervals such as 06:00-10:00|14:00-18:00"
    if name == "days":
        return _is_days, "days of the plan such as 1|4, or weekdays such as Mon|Thu"
    if name in ("returns", "comes_home", "crossdock", "daily"):
        return _is_flag, "yes or no"
    if name == "priority":
        are_scores = len(texts) > 1 and all(map(_FRACTION.fullmatch, texts))
        wanted = "whole numbers, highest first"
        return lambda text: not are_scores and _LIKE_A_NUMBER.fullmatch(text), wanted
    if isinstance(kind, str):
        if name == "depot":
            return _id_test(texts, depots, is_list=False), "one listed depot in each row"
        return _id_test(texts, types, is_list=True), "vehicle types that are listed"
    return _is_amount, "numbers"


def _is_amount(text: str) -> bool:
    if _RANGE_OR_REFERENCE.fullmatch(text):
        return False
    return bool(_LIKE_AN_AMOUNT.match(text)) or is_unlimited(text)


def _reads(parse: Callable[[Cell], object], text: str) -> bool:
    try:
        parse(text)
    except CellError:
        return False
    return True


def _time_test(texts: Collection[str], unit: float | None) -> _Test:
    """Bare numbers are times beside plain times. Alone, all must be, and not just 0 and 1."""

    def is_time(text: str) -> bool:
        return _reads(lambda cell: read_time(cell, 0.0, unit), text)

    def is_plainly_time(text: str) -> bool:
        written_out = not _BARE_NUMBER.fullmatch(text) and is_time(text)
        return bool(written_out or _LIKE_A_CLOCK.fullmatch(text) or dated(text))

    numbers_count = (
        any(map(is_plainly_time, texts))
        or are_day_numbers(texts)
        or (all(map(is_time, texts)) and bool(unit or set(texts) - {"0", "1"}))
    )
    return lambda text: numbers_count if _BARE_NUMBER.fullmatch(text) else is_plainly_time(text)


def _is_hours(text: str) -> bool:
    return bool(_LIKE_AN_INTERVAL.fullmatch(text)) or _reads(read_intervals, text)


def _is_days(text: str) -> bool:
    return bool(_LIKE_DAYS.fullmatch(text)) or _reads(read_days, text)


def _is_flag(text: str) -> bool:
    is_misspelt = get_close_matches(text[:100].lower(), ("yes", "no"), 1, 0.65)
    return bool(is_misspelt) or _reads(lambda cell: read_flag(cell, True), text)


def _id_test(texts: Collection[str], ids: Ids, is_list: bool) -> _Test:
    known, searched = set(map(id_key, ids.names)), set(list(texts)[:_COMPARED])

    def names_one(text: str) -> bool:
        parts = re.split("[|;,/]", text) if is_list else []
        said = [id_key(part) for part in (text, *parts)]
        if not ids.readable or not known.isdisjoint(said):
            return True
        return text in searched and any(get_close_matches(w[:100], known, 1, 0.75) for w in said)

    return names_one


def is_timetable(grid: Grid, headers: Headers, depots: Table, vehicles: Table) -> bool:
    """Whether it has nearly all the headers and is about this instance, or else shows a departure.

    A departure under headers of the user's own is a row with two depots and a time.
    """
    top = headers.row_in(grid)
    places, types = set(map(id_key, depots.texts("id"))), set(map(id_key, vehicles.texts("type")))
    rows = [{id_key(text_of(cell)) for cell in row} - {""} for row in grid.rows[top + 1 :]]
    required = {name for name, column in headers.columns.items() if column.required}
    if len(required - headers.candidates(grid.rows[top]).keys()) <= 1:
        return not rows or any(row & places or row & types for row in rows)
    named = {key for key in places if not key.isdigit()}
    return any(len(row & named) > 1 and any(":" in key for key in row) for row in rows)


def is_rate_card(grid: Grid, table: RateTable, sites: Collection[Table]) -> bool:
    """Whether what was read as prices is about this instance, and is no log of fuel or mileage."""
    if table.is_tidy:
        return len(table.fields) > len(table.ignored)
    headers = (row for row in grid.rows[:SEARCHED_ROWS] if sum(map(bool, map(text_of, row))) > 1)
    if any(name_key(text_of(cell)) in _PERIODS for cell in next(headers, ())):
        return False
    ends = [name for name in ("from", "to", "from_zone", "to_zone") if name in table]
    labels = {text for name in ends for text in table.texts(name)}
    if not any(labels):
        return True
    ids = {id_key(text) for each in sites for text in each.texts("id")}
    zones = {bare_zone(text) for each in sites for text in each.texts("zone")} - {""}
    postcodes = {zone_key(text) for each in sites for text in each.texts("postcode")}
    starts = {code[:length] for code in postcodes for length in range(1, len(code) + 1)}
    for label in filter(None, labels):
        if id_key(label) in ids or bare_zone(label) in zones:
            return True
        with suppress(CellError):
            listed = zones_in(exception_in(label)[0])
            if any(not z or bare_zone(z) in zones or zone_key(z) in starts for z in listed):
                return True
    return False
