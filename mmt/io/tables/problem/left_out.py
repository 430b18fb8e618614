"""What the rows that `--where` left out still say about the problem.

A filter chooses among rows. It does not free a type from its timetable or its tariff, stop the
clock, or make the other tables' references to a type into faults.
"""

import re
from collections.abc import Sequence
from dataclasses import replace

from mmt.io.tables.cells.id_text import id_key
from mmt.io.tables.cells.quantities import is_blank
from mmt.io.tables.columns.discovery import Card
from mmt.io.tables.columns.table import Table
from mmt.io.tables.edits.requests import Change
from mmt.io.tables.edits.values import write_value
from mmt.io.tables.findings import first_few
from mmt.io.tables.problem.ids import Ids
from mmt.io.tables.problem.table_set import Tables
from mmt.model.problem import Problem

_NO_VEHICLES = Change("vehicles", "", "count", "0", "--where")


def restore_named_types(tables: Tables, cards: Sequence[Card]) -> set[str]:
    """Puts back the left-out types that other tables name, and gives their `id_key`s.

    An order that needs such a type must go on needing it. `take_away` then leaves none to use.
    """
    kept, whole = tables["vehicles"], tables.whole["vehicles"]
    if len(kept) == len(whole):
        return set()
    keys = list(map(id_key, whole.texts("type")))
    named = set(keys) - set(map(id_key, kept.texts("type"))) - {""}
    if all(card.type for card in cards):  # Otherwise a grid may be for any type.
        named &= _types_named(tables) | {id_key(card.type or "") for card in cards}
    chosen, firsts = set(kept.rows), {keys.index(key) for key in named}
    rows = [index for index, row in enumerate(whole.rows) if row in chosen or index in firsts]
    whole.settle()
    tables.all["vehicles"] = whole.only(rows)
    return named


def _types_named(tables: Tables) -> set[str]:
    texts = {
        text
        for table in tables.all.values()
        for column in ("type", "vehicles", "banned")
        if table.name != "vehicles" and column in table
        for text in table.texts(column)
    }
    return {id_key(name) for text in texts for name in (text, *re.split("[|;,/\n]", text))}


def take_away(tables: Tables, types: set[str]) -> None:
    """Makes every count of these types 0."""
    for table in tables["vehicles"], tables["fleet"], tables["timetable"]:
        if rows := [i for i, name in enumerate(table.texts("type")) if id_key(name) in types]:
            write_value(table, rows, _NO_VEHICLES)


def with_whole_kind(
    problem: Problem, tables: Tables, types: Ids, changes: Sequence[Change]
) -> Problem:
    """The problem, with the timetabled types, the tariffs' types and the clock of whole tables."""
    timetable, tariffs = tables.whole["timetable"], tables.whole["tariffs"]
    hauling = {vehicle.type for vehicle in problem.vehicles if vehicle.works("linehaul")}
    stranded = (_types_in(timetable, types) & hauling) - problem.timetabled_types
    unpriced = _types_in(tariffs, types) - problem.rate_cards.keys()
    for table, idle in (timetable, stranded), (tariffs, unpriced):
        if idle:
            table.warn(
                f"the options leave no row for {first_few(sorted(idle))}, so it makes no "
                f"shipments. A type that has rows in {table.name} ships only by them."
            )
    return replace(
        problem,
        timetabled_types=problem.timetabled_types | stranded,
        unpriced_types=problem.unpriced_types | unpriced,
        linehaul_is_timed=problem.linehaul_is_timed or _has_ready_left_out(tables, changes),
    )


def _types_in(table: Table, types: Ids) -> set[str]:
    """A left-out row may name a type that is not known, which is no fault."""
    return {types.names[at] for at in set(types.column(table.trial(), "type")) if at >= 0}


def _has_ready_left_out(tables: Tables, changes: Sequence[Change]) -> bool:
    whole = tables.whole["orders"]
    is_read = "ready" in whole and "ready" in tables["orders"]
    is_replaced = any(each[:3] == ("orders", "", "ready") for each in changes)
    if not is_read or is_replaced:
        return False
    cells = zip(whole.rows, whole.fields["ready"].cells, strict=True)
    left_out = tables.left_out.get("orders", ())
    return any(row in left_out and not is_blank(cell) for row, cell in cells)
