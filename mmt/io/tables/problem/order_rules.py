"""Each order's own times, vehicles and priority."""

from collections.abc import Callable, Sequence
from dataclasses import replace
from math import inf

from mmt.io.tables.columns.table import Table
from mmt.io.tables.findings import first_few
from mmt.io.tables.problem.hours import next_day, read_hours
from mmt.io.tables.problem.ids import Ids
from mmt.model.problem import Order
from mmt.model.schedule import clock_text

_BLANKS = {"ready": -inf, "collect_by": inf, "not_before": -inf, "due": inf}
_WINDOWS = (("ready", "collect_by"), ("not_before", "due"))
_NEXT_DAY = "A time on the next day is written as 02:00 +1d."


def with_rules(table: Table, orders: Sequence[Order], depots: int, types: Ids) -> list[Order]:
    """`depots` is how many there are, since they come first among the sites."""
    if not any(name in table for name in (*_BLANKS, "open", "close", "vehicles", "priority")):
        return list(orders)
    times = {name: table.times(name, blank) for name, blank in _BLANKS.items()}
    _clear(table, times, "collect_by", [0 <= order.origin < depots for order in orders])
    _clear(table, times, "not_before", [0 <= order.destination < depots for order in orders])
    _check_windows(table, times)
    if "open" in table or "close" in table:
        _add_hours(table, orders, depots, times)
    priorities = (int(each) if each.is_integer() else 0 for each in table.numbers("priority"))
    rows = zip(orders, *times.values(), types.lists(table, "vehicles"), priorities, strict=True)
    ruled = [
        replace(order, ready=a, collect_by=b, not_before=c, due=d, vehicles=kinds, priority=rank)
        for order, a, b, c, d, kinds, rank in rows
    ]
    no_room = "cannot be on time: its own times leave no room."
    _warn_of(table, ruled, _has_no_time, f"{no_room} {_NEXT_DAY}")
    _warn_of(table, ruled, lambda o: o.due < 0, "is due before the plan's day begins.")
    return ruled


def _has_no_time(order: Order) -> bool:
    return max(order.ready, order.not_before) > order.due or order.ready > order.collect_by


def _warn_of(
    table: Table, orders: Sequence[Order], test: Callable[[Order], bool], text: str
) -> None:
    if found := [order.id for order in orders if test(order)]:
        table.warn(f"order {first_few(found)} {text}")


def _clear(table: Table, times: dict[str, list[float]], name: str, at_depot: list[bool]) -> None:
    """Drops the times that have no effect at a depot."""
    idle = [i for i, time in enumerate(times[name]) if at_depot[i] and abs(time) < inf]
    for index in idle:
        times[name][index] = _BLANKS[name]
    if idle:
        end, other = ("starts", "due") if name == "collect_by" else ("ends", "ready")
        table.warn(
            f"{name} has no effect in row {first_few([table.rows[i] for i in idle])}, because "
            f"the order {end} at a depot. Did you mean {other}?"
        )


def _check_windows(table: Table, times: dict[str, list[float]]) -> None:
    for first, last in _WINDOWS:
        for index, (start, end) in enumerate(zip(times[first], times[last], strict=True)):
            if end < start:
                remedy = f"Correct one of them. {_NEXT_DAY}"
                table.fault(index, last, f"is before {first}, {clock_text(start)}", remedy)


def _add_hours(
    table: Table, orders: Sequence[Order], depots: int, times: dict[str, list[float]]
) -> None:
    """An order's open and close are the pair at its recipient. If it has both, both hold."""
    idle, overnight = [], []
    hours = zip(orders, *read_hours(table, blank=-inf), strict=True)
    for index, (order, opens, closes) in enumerate(hours):
        if (opens, closes) == (-inf, inf):
            continue
        if max(order.origin, order.destination) < depots:
            idle.append(table.rows[index])
            continue
        if closes < opens:
            overnight.append(table.rows[index])
        first, last = _WINDOWS[order.destination >= depots]
        times[first][index] = max(times[first][index], opens)
        times[last][index] = min(times[last][index], next_day(opens, closes))
    if idle:
        table.warn(
            f"open and close have no effect in row {first_few(idle)}, because the order calls at "
            "no recipient."
        )
    if overnight:
        table.warn(
            f"close is before open in row {first_few(overnight)}, and is taken to be on the next "
            "day. For the night before, write open as 22:00 -1d."
        )
