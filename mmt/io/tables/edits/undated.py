"""Names the rows that a filter on days leaves out although they may be for the chosen day."""

from collections.abc import Collection, Mapping, Sequence
from shlex import quote

from mmt.io.tables.cells.dates import dated_or_serial
from mmt.io.tables.cells.id_text import id_key
from mmt.io.tables.cells.quantities import is_blank
from mmt.io.tables.columns.table import Table
from mmt.io.tables.edits.day_names import names_a_day
from mmt.io.tables.files.grids import Cell, text_of
from mmt.io.tables.findings import first_few


def warn_of_undated(
    table: Table, kept: Table, matched: Mapping[str, Collection[Cell]], chosen: Sequence[str]
) -> None:
    """`matched` has the cells that pass the filters, by header. Those `chosen` have an `=`."""
    columns = {header: table.cells_under(header) for header in matched}
    days = [h for h in chosen if any(names_a_day(cell, h) for cell in matched[h])]
    undated = {
        header: {
            cell
            for cell in set(columns[header]).difference(matched[header])
            if not names_a_day(cell, header) and not _is_serial(cell)
        }
        for header in days
    }
    possible = {header: {*cells, *undated.get(header, ())} for header, cells in matched.items()}
    ids, kept_ids = table.texts("id"), set(map(id_key, kept.texts("id"))) - {""}
    for header in days:
        rows = [
            index
            for index, cell in enumerate(columns[header])
            if cell in undated[header] and all(columns[h][index] in possible[h] for h in matched)
        ]
        if lines := [index for index in rows if id_key(ids[index]) in kept_ids]:
            _warn(table, header, lines, " Rows with the same id are kept, so a part is missing.")
        if others := [index for index in rows if id_key(ids[index]) not in kept_ids]:
            _warn(table, header, others, "")


def _is_serial(cell: Cell) -> bool:
    found = dated_or_serial(cell)
    return bool(found and found.readings)


def _warn(table: Table, header: str, rows: Sequence[int], effect: str) -> None:
    cells, ids = table.cells_under(header), table.texts("id")
    noun = "order" if table.name == "orders" else "id"
    named = [f"row {table.rows[i]}" + (f" ({noun} {ids[i]})" if ids[i] else "") for i in rows]
    first = cells[rows[0]]
    option = quote(f"{table.name}.{header}={'' if is_blank(first) else text_of(first)}")
    table.warn(
        f"--where left out {len(rows):,} row{'s' * (len(rows) > 1)} with no readable date under "
        f"{header!r}: {first_few(named)}.{effect} Fill in the date, or to keep such rows give "
        f"--where {option} beside the day's filter."
    )
