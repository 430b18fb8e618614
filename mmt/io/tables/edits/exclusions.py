"""Finds the filter that leaves out given orders and no others, for a fault to offer."""

from collections.abc import Collection
from shlex import quote

from mmt.io.tables.cells.id_text import id_key
from mmt.io.tables.columns.table import Table
from mmt.io.tables.edits.requests import Filter

_TELLING = ("destination", "origin", "postcode", "town", "name", "lat", "x", "id")
_MOST_FILTERS = 5


def excluding(orders: Table, unwanted: Collection[int], wanted: Collection[int]) -> str:
    """The options as they would be typed, or nothing if no column tells the rows apart.

    `orders` has the cells of the file, and the rows are numbered as the file does.
    """
    for column in (name for name in _TELLING if name in orders):
        texts = dict(zip(orders.rows, orders.texts(column), strict=True))
        values = {id_key(texts[row]): texts[row] for row in sorted(unwanted)}
        apart = values.keys().isdisjoint(id_key(texts[row]) for row in wanted)
        if apart and 0 < len(values) <= _MOST_FILTERS:
            header = orders.filter_name(column)
            filters = (Filter(orders.name, header, value, "!=") for value in values.values())
            return " ".join(f"--where {quote(str(each))}" for each in filters)
    return ""
