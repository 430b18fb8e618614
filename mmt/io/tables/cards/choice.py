"""Keeps the rows or the columns of a grid that `--where` asks for, such as one service's."""

from collections.abc import Sequence

from mmt.io.tables.cards.captions import read_caption
from mmt.io.tables.cards.frame import Frame
from mmt.io.tables.columns.column import name_key
from mmt.io.tables.columns.table import Table
from mmt.io.tables.edits.filters import filtered
from mmt.io.tables.edits.requests import Filter
from mmt.io.tables.files.grids import Cell, text_of
from mmt.io.tables.findings import first_few


def choose(frame: Frame, filters: Sequence[Filter], blank: Table) -> None:
    """Narrows the frame. A filter names a column of labels, or else a label over the prices."""
    # Services named 24 and 48 pass for prices until a filter names their column.
    places = (*frame.values, *frame.side, *frame.ignored)
    labelled = {name_key(frame.header(place)): place for place in places}
    down = [each for each in filters if name_key(each.header) in labelled]
    across = [each for each in filters if each not in down]
    if down:
        _choose_rows(frame, down, [labelled[name_key(each.header)] for each in down], blank)
    if across:
        _choose_columns(frame, across, blank)
    if not frame.values:
        problem = "has no prices but those under the header that --where names"
        raise frame.fault(problem, "Name a column of labels.", frame.headers[-1])


def _choose_rows(frame: Frame, filters: Sequence[Filter], places: list[int], blank: Table) -> None:
    numbers = [frame.grid.numbers[row] for row in frame.body]
    labels = {frame.header(p): [frame.cell(row, p) for row in frame.body] for p in places}
    kept = set(filtered(_table(blank, numbers, labels), filters).rows)
    for header, cells in labels.items():
        empty = [n for n, cell in zip(numbers, cells, strict=True) if not text_of(cell)]
        if lost := [number for number in empty if number not in kept]:
            blank.warn(f"--where left out row {first_few(lost)}, where {header!r} is empty.")
    frame.body = [row for row in frame.body if frame.grid.numbers[row] in kept]
    # A column that only served to choose is no label of the prices.
    frame.values = [place for place in frame.values if place not in places]
    frame.ignored = [place for place in frame.ignored if place not in places]
    frame.side = [p for p in frame.side if p not in places or read_caption(frame.header(p)).roles]


def _choose_columns(frame: Frame, filters: Sequence[Filter], blank: Table) -> None:
    values = {name_key(each.value) for each in filters}
    if frame.titles and any(
        name_key(frame.text(frame.titles[-1], p)) in values for p in frame.values
    ):
        top = frame.titles[-1]  # It has few words, and passed for a title.
        frame.titles, frame.headers = range(top), range(top, frame.headers.stop)
    spread = {row: frame.spread(row) for row in frame.headers}
    labels = {}
    for each in filters:
        wanted = name_key(each.value)
        rows = [row for row in spread if wanted in (name_key(text_of(c)) for c in spread[row])]
        if not rows:
            headers = [frame.header(place) for place in (*frame.side, *frame.ignored)]
            remedy = f"Its columns of labels are {first_few(headers) or 'none'}."
            problem = f"has no column, and no label over its prices, for --where {each}"
            raise frame.fault(problem, remedy, frame.headers[-1])
        labels[each.header] = spread[rows[0]]
        if not read_caption(each.value).roles and not any(map(str.isdigit, each.value)):
            frame.choosers.add(rows[0])
    quiet = _table(blank, frame.values, labels).trial()
    kept = list(filtered(quiet, filters).rows)
    asked = " ".join(f"--where {each}" for each in filters)
    blank.confirm(f"kept {len(kept):,} of {len(frame.values):,} columns of prices, by {asked}.")
    for row in frame.choosers:  # With several services left, their names must tell them apart.
        names = {spread[row][frame.values.index(place)] for place in kept}
        if len(names) > 1:
            problem = f"has prices for {first_few(sorted(map(text_of, names)))} after {asked}"
            raise frame.fault(problem, "Keep one of them.", row)
    frame.values = kept


def _table(blank: Table, rows: Sequence[int], labels: dict[str, list[Cell]]) -> Table:
    """The labels as a table, for the filters that choose the rows of any other."""
    table = blank.only([])
    table.rows, table.unread = rows, labels
    return table
