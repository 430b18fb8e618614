"""Leaves out a column that has the name of one of ours, but plainly holds something else.

An export's `priority` may say High and Low, and its `due` may be an amount of money. A column is
left out only if none of its values is of the right kind. Otherwise the wrong ones are faults.
"""

import re
from collections.abc import Callable, Collection
from difflib import get_close_matches

from mmt.io.tables.cells.dates import dated
from mmt.io.tables.cells.flags import read_flag
from mmt.io.tables.cells.id_text import id_key
from mmt.io.tables.cells.intervals import read_intervals
from mmt.io.tables.cells.quantities import is_blank, is_unlimited
from mmt.io.tables.cells.times import read_time
from mmt.io.tables.columns.table import Table
from mmt.io.tables.files.grids import Cell
from mmt.io.tables.findings import CellError
from mmt.io.tables.problem.ids import Ids

_BARE_NUMBER = re.compile(r"[0-9.,]+")
_LIKE_A_CLOCK = re.compile(r"-?[0-9]+(:[0-9]+)+( ?[-+][0-9] ?d?)?")
_LIKE_AN_INTERVAL = re.compile(r"[0-9]+:[0-9]+ ?-[0-9:|\- ]*|[0-9]{1,2} ?- ?[0-9]{1,2}")
_LIKE_A_NUMBER = re.compile(r"[-+−]?[0-9.,]+")
_COMPARED = 20  # distinct values that are searched for a misspelt id

Texts = Collection[str]


def drop_namesakes(table: Table, depots: Ids, types: Ids) -> None:
    for name, field in list(table.fields.items()):
        column = table.columns[name]
        if not column.common or field.asked:
            continue
        blank = {cell for cell in set(field.cells) if is_blank(cell)}
        filled = [t for t, c in zip(table.texts(name), field.cells, strict=True) if c not in blank]
        texts = dict.fromkeys(filled)
        # One value shows nothing about its column, but a word is the usual kind of priority.
        # So is a number under a depot's vehicles: it says how many the depot has.
        counts = table.name == "depots" and name == "vehicles" and all(map(str.isdigit, texts))
        telling = 1 if name == "priority" or counts else 2
        if len(filled) < telling or any(t[:1] == "#" for t in texts):
            continue
        if column.kind == "time":
            fits, wanted = _are_times(texts, field.unit.size), "times, or dates formatted as dates"
        elif name == "hours":
            fits, wanted = _are_hours(texts), "intervals such as 06:00-10:00|14:00-18:00"
        elif name in ("returns", "crossdock"):
            fits, wanted = any(_reads(lambda c: read_flag(c, True), t) for t in texts), "yes or no"
        elif name == "priority":
            fits, wanted = any(map(_LIKE_A_NUMBER.fullmatch, texts)), "whole numbers, highest first"
        elif isinstance(column.kind, str):
            ids = depots if name == "depot" else types
            fits, wanted = _are_ids(texts, ids), f"{ids.kind}s that are listed"
        else:
            fits, wanted = any(map(_is_amount, texts)), "numbers"
        if not fits:
            table.drop(name)
            table.warn(
                f"ignored the column {field.header!r}, because it holds values such as "
                f"{filled[0][:40]!r}. To be obeyed as {name}, it must hold {wanted}."
            )


def _reads(parse: Callable[[Cell], object], text: str) -> bool:
    try:
        parse(text)
    except CellError:
        return False
    return True


def _are_times(texts: Texts, unit: float | None) -> bool:
    """Bare numbers are times only if all of them can be, and they are not just 0 and 1."""

    def is_time(text: str) -> bool:
        return _reads(lambda cell: read_time(cell, 0.0, unit), text)

    def is_plainly_time(text: str) -> bool:
        written_out = not _BARE_NUMBER.fullmatch(text) and is_time(text)
        return bool(written_out or _LIKE_A_CLOCK.fullmatch(text) or dated(text))

    if any(map(is_plainly_time, texts)):
        return True
    return all(map(is_time, texts)) and bool(unit or set(texts) - {"0", "1"})


def _are_hours(texts: Texts) -> bool:
    return any(_LIKE_AN_INTERVAL.fullmatch(t) or _reads(read_intervals, t) for t in texts)


def _is_amount(text: str) -> bool:
    return text.lstrip("-.,")[:1].isdigit() or is_unlimited(text)


def _are_ids(texts: Texts, ids: Ids) -> bool:
    known = set(map(id_key, ids.names))
    said = dict.fromkeys(
        id_key(part) for text in texts for part in (text, *re.split("[|;,/]", text))
    )
    misspelt = (get_close_matches(w[:100], known, 1, 0.75) for w in list(said)[:_COMPARED])
    return not ids.readable or not known.isdisjoint(said) or any(misspelt)
