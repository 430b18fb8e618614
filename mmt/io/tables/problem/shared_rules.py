"""With no recipients table, decides if open, close and vehicles are a site's or an order's."""

from collections import defaultdict
from collections.abc import Sequence, Set
from dataclasses import replace
from math import inf

from mmt.io.tables.cells.id_text import id_key
from mmt.io.tables.columns.table import Table
from mmt.io.tables.findings import first_few
from mmt.model.problem import Depot, Interval, Recipient

_COLUMNS = ("open", "close", "vehicles")


def share_rules(
    table: Table, stops: Sequence[Recipient], carriers: Set[str]
) -> tuple[Table, list[Recipient]]:
    """Leaves each rule either in the stops, for their site, or in the table, for its order.

    `stops` has the recipient that each order describes. Carriers heed no site's list that
    names none of them, so where there are any, each order keeps its own list too.
    """
    shared = list(stops)
    cells = {name: list(table.fields[name].cells) for name in _COLUMNS if name in table}
    if not cells:
        return table, shared
    windows = _own_windows(table, stops)
    passed: dict[str, list[str]] = defaultdict(list)
    for rows, pickups in _rows_by_site(table, stops):
        group = [stops[index] for index in rows]
        lists = {stop.vehicles for stop in group} - {None}
        agreed = (
            {"vehicles"}
            if len(lists) <= 1 and not any(each and each <= carriers for each in lists)
            else set()
        )
        if _hours_agree(group, [windows[index] for index in rows]):
            agreed |= {"open", "close"}
        for name, column in cells.items():
            blank = getattr(Recipient(""), name)
            stated = [getattr(stop, name) != blank for stop in group]
            if name in agreed and any(stated) and (pickups or not all(stated)):
                passed[name].append(group[0].id)
            for index in rows:
                if name not in agreed:
                    shared[index] = replace(shared[index], **{name: blank})
                elif name != "vehicles" or not carriers:
                    column[index] = ""
    for name, sites in passed.items():
        table.warn(
            f"{name} is given for only some of the orders of {first_few(sites)}, and is applied to "
            "all of them. To keep it to those orders, add a recipients table."
        )
    fields = {name: replace(table.fields[name], cells=column) for name, column in cells.items()}
    return replace(table, fields={**table.fields, **fields}), shared


def _rows_by_site(table: Table, stops: Sequence[Recipient]) -> list[tuple[list[int], bool]]:
    """The rows that describe each site, and whether an order for another recipient starts there."""
    rows: dict[str, list[int]] = defaultdict(list)
    origins = set()
    for index, (stop, origin) in enumerate(zip(stops, table.texts("origin"), strict=True)):
        if key := id_key(stop.id):
            rows[key].append(index)
            origins |= {id_key(origin)} - {key}
    return [(indices, key in origins) for key, indices in rows.items()]


def _own_windows(table: Table, stops: Sequence[Recipient]) -> list[Interval]:
    """When each order may be at the site that it describes, by its other columns."""
    pickups = zip(table.times("ready", -inf), table.times("collect_by", inf), strict=True)
    drops = zip(table.times("not_before", -inf), table.times("due", inf), strict=True)
    rows = zip(stops, table.texts("destination"), pickups, drops, strict=True)
    return [drop if stop.id == end else pickup for stop, end, pickup, drop in rows]


def _hours_agree(group: Sequence[Recipient], windows: Sequence[Interval]) -> bool:
    """Whether the orders give one open and one close, which leave time to call for each of them."""
    opens, closes = {stop.open for stop in group} - {0.0}, {stop.close for stop in group} - {inf}
    if len(opens) > 1 or len(closes) > 1 or any(stop.hours for stop in group):
        return False
    site = Recipient("", open=min(opens, default=0.0), close=min(closes, default=inf))
    stated = [(stop.open, stop.close) == (site.open, site.close) for stop in group]
    if site.close < site.open and not any(stated):
        return False
    intervals = site.intervals(Depot(""))
    return all(
        own or any(max(a, start) <= min(b, end) for a, b in intervals)
        for own, (start, end) in zip(stated, windows, strict=True)
    )
