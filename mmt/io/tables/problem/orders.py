"""The orders table."""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from math import inf
from shlex import quote

from mmt.io.tables.cells.id_text import id_key, id_of
from mmt.io.tables.cells.quantities import is_blank
from mmt.io.tables.columns.table import Table
from mmt.io.tables.files.grids import Cell
from mmt.io.tables.findings import first_few
from mmt.io.tables.problem.ids import ANY, BLANK, FAULTY, Ids, SiteIds, defined_ids
from mmt.io.tables.problem.order_lines import is_summed
from mmt.io.tables.problem.order_rules import with_rules
from mmt.model.errors import Fault
from mmt.model.loads import Load
from mmt.model.problem import Order


def read_orders(
    table: Table, ids: SiteIds, types: Ids, others: Sequence[Load]
) -> tuple[Order, ...]:
    """`others` has each order's amounts in the further measures."""
    numbered = [str(number) for number in range(1, len(table) + 1)]
    names = defined_ids(table, "id") if "id" in table else numbered
    destinations = table.parsed("destination", lambda cell: ids.sites(cell)[-1], FAULTY, FAULTY)
    amounts = table.numbers("pallets"), table.numbers("weight_kg"), others
    origins = _origins(table, ids)
    orders = tuple(map(Order, names, (each[0] for each in origins), destinations, *amounts))
    orders = tuple(_with_choices(table, orders, origins))
    if idle := [order.id for order in orders if BLANK < order.origin == order.destination]:
        table.warn(f"order {first_few(idle)} is already at its destination, and needs no vehicle.")
    absent = [column for column in ("pallets", "weight_kg") if table and column not in table]
    for column in absent if len(absent) == 1 or not any(others) else ():
        table.warn(f"has no {column} column, so every order has 0 {column}.")
    _warn_of_empty(table, orders)
    orders = _with_quotes(table, orders)
    return tuple(with_rules(table, orders, len(ids.depots.names), types))


def _warn_of_empty(table: Table, orders: Sequence[Order]) -> None:
    """A list of customers has a row for those that ordered nothing, too."""
    loaded = [any(order.load) for order in orders]
    if all(loaded) or not any(loaded):
        return
    empty = [order.id for order, has in zip(orders, loaded, strict=True) if not has]
    warning = f"order {first_few(empty)} has no load, but still gets its journey."
    quiet = table.trial()  # Not every measure is in use.
    for column in filter(is_summed, table.fields):
        if [amount > 0 for amount in quiet.numbers(column)] == loaded:
            option = quote(f"orders.{table.filter_name(column)}>0")
            warning += f" To leave out such rows, give --where {option}."
            break
    table.warn(warning)


def _with_quotes(table: Table, orders: tuple[Order, ...]) -> tuple[Order, ...]:
    if "outsource_cost" not in table:
        return orders
    read = table.number_reader("outsource_cost")
    quotes = table.parsed("outsource_cost", lambda c: inf if is_blank(c) else read(c), inf, inf)
    if free := [order.id for order, quote in zip(orders, quotes, strict=True) if quote == 0]:
        table.warn(
            f"order {first_few(free)} has an outsource_cost of 0, so it is left out at no cost. "
            "Leave the cell empty if there is no quote."
        )
    return tuple(replace(o, outsource_cost=q) for o, q in zip(orders, quotes, strict=True))


class _Choice(tuple[int, ...]):
    """The depots that a cell offers, as a list or as `any`. They may be only one."""


def _origins(table: Table, ids: SiteIds) -> list[tuple[int, ...]]:
    """Where each order may start. With one depot, an order that names no origin starts there."""
    depots = ids.depots
    lone = len(depots.names) == 1
    if "origin" not in table and len(depots.names) > 1 and table:
        problem = "has no origin column, which is needed with more than one depot"
        remedy = "Add it, or name yours with --column orders.origin=YOUR_HEADER."
        table.findings.add(Fault(problem, remedy, table.source, column="origin"))

    def origins(cell: Cell) -> tuple[int, ...]:
        name = id_of(cell)
        if lone and not name:
            return (0,)
        if ids.matching(cell) or not depots.is_choice(name):
            return (ids.sites(cell)[0],)
        listed = depots.names if id_key(name) == ANY else depots.listed(cell) or ()
        return _Choice(sorted(depots.exact[each] for each in listed)) or (FAULTY,)

    return table.parsed("origin", origins, (0 if lone else FAULTY,), (FAULTY,))


def _with_choices(
    table: Table, orders: Sequence[Order], origins: Sequence[tuple[int, ...]]
) -> Iterator[Order]:
    """An order with a choice of origins does not start at its own destination."""
    shared: dict[tuple[int, ...], tuple[int, ...]] = {}  # so that like orders hold one tuple
    for index, (order, offered) in enumerate(zip(orders, origins, strict=True)):
        if not isinstance(offered, _Choice):
            yield order
        elif others := tuple(depot for depot in offered if depot != order.destination):
            choice = shared.setdefault(others, others) if len(others) > 1 else ()
            yield replace(order, origin=others[0], origins=choice)
        else:
            problem = "offers no depot but the order's own destination"
            table.fault(index, "origin", problem, "Name another depot that has it in stock.")
            yield replace(order, origin=FAULTY)
