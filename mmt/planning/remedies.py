"""Finds what would let an order go, by screening it again with an option set or a time moved."""

from bisect import bisect_left
from collections.abc import Collection
from dataclasses import replace
from functools import cache, cached_property
from math import inf
from typing import TYPE_CHECKING, TypeVar

from mmt.model.problem import DAY, MOST_DAYS, Depot, Order, Recipient, Service, VehicleType
from mmt.model.schedule import clock_text
from mmt.planning.carriers.offers import can_go_alone

if TYPE_CHECKING:
    from mmt.planning.screening import Screen

Row = TypeVar("Row", Depot, Order, Recipient, Service, VehicleType)

_ASSIGN, _CROSSDOCK, _LEGS, _SPLIT = "--assign best", "--crossdock", "--max-legs", "--split"
_DAYS = "--days"
_WEEK = 7  # the days that are tried beyond those that an order waits for
SPLIT_WOULD_SERVE = f"{_SPLIT} would serve it"
_DEPOTS_TRIED = 20  # the nearest

_COLUMNS = {
    "pickup": ("ready", "collect_by"),
    "handover": ("not_before", "due"),
    "shop": ("open", "close"),
    "depot": ("open", "close"),
    "shift": ("shift_start", "shift_end"),
    "timetable": ("departs", "arrives"),
}
"""The times that are moved to another day together.

There are two more: `opening` is a depot's blank `open`, and `onward` the departures after a change.
"""

_MOVES = {
    1: (
        *("shop", "handover", "depot", "shift", "onward", "timetable", "pickup handover"),
        *("depot shift", "depot shift shop", "depot shift shop handover"),
        *("onward depot shift shop handover", "timetable depot shift shop handover"),
    ),
    -1: (
        *("opening", "pickup", "depot", "timetable", "depot shift", "pickup timetable"),
        "pickup depot shift shop",
    ),
}
"""By days, the times that are likely to be meant for that day, fewest first."""


class Remedies:
    def __init__(self, screen: "Screen") -> None:
        self._screen, self._problem = screen, screen.problem
        self._with_options, self._with_days = cache(self._set), cache(self._moved)

    def options(self, order: Order, usual: int, piece: Order | None) -> list[str]:
        """Each option that would serve the order, or else the fewest that would together.

        `piece` is the least that `--split` would cut.
        """
        problem, policy = self._problem, self._problem.policy
        applies = {
            _ASSIGN: self._screen.assign == "nearest" and len(problem.depots) > 1,
            _CROSSDOCK: not policy.crossdock and len(problem.depots) > 2,
            _LEGS: policy.max_legs < len(problem.depots) - 1,
            _SPLIT: piece is not None,
            _DAYS: policy.days < MOST_DAYS,
        }

        def tried(*options: str) -> str | None:
            return self._try(piece if piece and _SPLIT in options else order, usual, options)

        needed = [option for option in applies if applies[option]]
        if not needed or not (together := tried(*needed)) or tried():
            return []
        if alone := list(filter(None, map(tried, needed))):
            return alone
        for option in list(needed):
            if with_fewer := tried(*(each for each in needed if each != option)):
                needed.remove(option)
                together = with_fewer
        return [together]

    def _try(self, order: Order, usual: int, options: tuple[str, ...]) -> str | None:
        """Says that these options serve the order, if they do."""
        chosen, days = frozenset(options) - {_SPLIT, _DAYS}, self._days_to_try(order)
        screen = self._with_options(chosen, days[-1] if _DAYS in options else None)
        problem, depots = screen.problem, [usual]
        if _SPLIT in options and can_go_alone(problem, order):
            return SPLIT_WOULD_SERVE
        if screen.assign == "best" and (site := problem.stop_of(order)) is not None:
            others = [depot for depot in screen.depots_for(order) if depot != usual]
            nearest = problem.network.km(others, site).argsort(kind="stable")
            depots += [others[at] for at in nearest[:_DEPOTS_TRIED]]
        if (depot := next((d for d in depots if screen.serves(order, d)), None)) is None:
            return None
        if _DAYS in options:
            fewest = bisect_left(
                days, True, key=lambda count: self._with_options(chosen, count).serves(order, depot)
            )
            screen = self._with_options(chosen, days[fewest])
        path = screen.connections.any_path(order, screen.haul(order, depot)) or ()
        texts = {
            _LEGS: f"{_LEGS} {len(path)}",
            _DAYS: self._days_option(screen.problem.policy.days),
        }
        named = (texts.get(each, each) for each in options)
        # Otherwise it takes other orders' stops to get there, or a run whose limits are not tried.
        sure = screen.goes_straight(order, depot) and not any(ride.in_run for ride in path)
        verb = "would" if sure else "may"
        text = f"{' with '.join(named)} {verb} serve it"
        if _ASSIGN in options:
            text += f" from {problem.depots[depot].id}"
        if _CROSSDOCK in options:
            text += " through " + " and ".join(problem.depots[r.origin].id for r in path[1:])
        return text

    def further_day(self, order: Order, depot: int) -> str | None:
        """Says that a day after the plan's, whose vehicles are all free, would serve the order.

        It says nothing where neither the tables nor the options speak of a working day.
        """
        problem, days = self._problem, self._days_to_try(order)
        ends = problem.depots[depot].close, order.due, order.collect_by
        if problem.policy.days == 1 and not problem.date and min(ends) == inf:
            return None
        if not days or (problem.linehaul_is_timed and problem.itinerary(order, depot)):
            return None
        possible = self._with_options(frozenset(), days[-1]).straight_days(order, depot)
        day = next((day for day in possible if day in days), None)
        return f"{self._days_option(day)} would serve it" if day else None

    def _days_to_try(self, order: Order) -> range:
        """Longer plans than this one, up to a week after the order could first go."""
        problem, shops = self._problem, (visit.site for visit in self._problem.visits(order))
        firsts = [min(problem.recipient(site).days or [1]) for site in shops]
        firsts += [problem.policy.days, int(max(order.ready, order.not_before, 0) // DAY) + 1]
        return range(problem.policy.days + 1, min(max(firsts) + _WEEK, MOST_DAYS) + 1)

    def _days_option(self, days: int) -> str:
        """Alone, it would start the plan on the earliest date of due."""
        if self._days_move_the_date:
            return f"{_DAYS} {days} and --date {self._problem.date}"
        return f"{_DAYS} {days}"

    @cached_property
    def _days_move_the_date(self) -> bool:
        return bool(self._problem.date) and any(order.due < 0 for order in self._problem.orders)

    def _set(self, options: frozenset[str], days: int | None) -> "Screen":
        problem = self._problem.under(
            crossdock=True if _CROSSDOCK in options else None,
            max_legs=len(self._problem.depots) if _LEGS in options else None,
            days=days,
        )
        return self._screen.varied(problem, "best" if _ASSIGN in options else self._screen.assign)

    def other_days(self, order: Order, depot: int) -> list[str]:
        """Which of the times that were given would serve the order a day later, or earlier."""
        found = []
        for days, moves in _MOVES.items():
            given = self._given(order, depot, days)
            for move in dict.fromkeys(tuple(filter(given.get, m.split())) for m in moves):
                own = [c for each in move if each in ("pickup", "handover") for c in _COLUMNS[each]]
                start = self._problem.itinerary(order, depot)[0].origin if "onward" in move else -1
                screen = self._with_days(frozenset(move) - {"pickup", "handover"}, days, start)
                if move and screen.serves(_later(order, own, days), depot):
                    found.append(f"{days:+}d on {' and on '.join(map(given.__getitem__, move))}")
                    break
        notes, day = [], "the plan's day"
        if self._problem.date:
            day += f" ({self._problem.date}, which --date sets)"
        if found:
            notes.append(f"times count from {day}, and it could go with {', or with '.join(found)}")
        shops = (self._problem.recipient(visit.site) for visit in self._problem.visits(order))
        misses_the_day = order.due < 0 or not all(shop.is_served_on(1) for shop in shops)
        if self._problem.policy.days == 1 and misses_the_day and self._days_move_the_date:
            notes.append(f"with {_DAYS} and no --date, the plan starts on the earliest date of due")
        return notes

    def _given(self, order: Order, depot: int, days: int) -> dict[str, str]:
        """Names for those of the times in `_COLUMNS` that bear on the order and are not blank."""
        problem, given = self._problem, {}
        for times in ("pickup", "handover"):
            if columns := _stated(order, _COLUMNS[times]):
                given[times] = f"its {' and '.join(columns)}"
        if problem.timetable and (legs := problem.itinerary(order, depot)):
            given["timetable"] = "the timetable"
            if problem.has_changes:
                given["onward"] = f"the departures after {problem.depots[legs[0].origin].id}"
        if depot < 0:
            return given
        home, fleet = problem.depots[depot], problem.fleet_at(depot, "local")
        if columns := _stated(home, _COLUMNS["depot"]):
            given["depot"] = f"the {' and '.join(columns)} of {home.id}"
        if any(_stated(vehicle, _COLUMNS["shift"]) for vehicle in fleet):
            given["shift"] = "the shifts"
        starts = order.ready, *(vehicle.shift_start for vehicle in fleet)
        if home.open == 0 and any(-inf < start < 0 for start in starts):
            given["opening"] = f"the open of {home.id} (00:00, as a blank means)"
        shops = []
        for shop in (problem.recipient(visit.site) for visit in problem.visits(order)):
            if (moved := _shop_later(shop, days)) == shop:
                continue
            if shop.hours:
                hours = ("-".join(map(clock_text, each)) for each in moved.hours)
                shops.append(f"the hours of {shop.id} ({'|'.join(hours)})")
            else:
                columns = _stated(shop, _COLUMNS["shop"])
                shops.append(f"the {' and '.join(columns)} of {shop.id}")
        return given | {"shop": " and on ".join(shops)}

    def _moved(self, times: frozenset[str], days: int, start: int) -> "Screen":
        """With those times moved in every row. One order's trip and shipments read only its own."""
        problem = self._problem
        for name, table in ("depot", "depots"), ("shift", "vehicles"), ("timetable", "timetable"):
            if name in times:
                rows = (_later(row, _COLUMNS[name], days) for row in getattr(problem, table))
                problem = replace(problem, **{table: tuple(rows)})  # type: ignore[arg-type]
        if "onward" in times:
            columns = _COLUMNS["timetable"]
            rows = (s if s.origin == start else _later(s, columns, days) for s in problem.timetable)
            problem = replace(problem, timetable=tuple(rows))
        if "shop" in times:
            shops = (_shop_later(shop, days) for shop in problem.recipients)
            problem = replace(problem, recipients=tuple(shops))
        if "opening" in times:
            depots = (replace(depot, open=depot.open or -DAY) for depot in problem.depots)
            problem = replace(problem, depots=tuple(depots))
        return self._screen.varied(problem, self._screen.assign)


def _stated(row: Row, columns: Collection[str]) -> list[str]:
    """Those that are not blank. A blank time is infinite, but a blank `open` is 00:00."""
    finite = (column for column in columns if abs(getattr(row, column)) < inf)
    return [column for column in finite if column != "open" or getattr(row, column)]


def _later(row: Row, columns: Collection[str], days: int) -> Row:
    return replace(row, **{c: getattr(row, c) + days * DAY for c in _stated(row, columns)})


def _shop_later(shop: Recipient, days: int) -> Recipient:
    """Hours that run overnight stay, since they count on both nights as they are."""
    if shop.close < shop.open or any(closes < opens for opens, closes in shop.hours):
        return shop
    hours = tuple((opens + days * DAY, closes + days * DAY) for opens, closes in shop.hours)
    return replace(_later(shop, _COLUMNS["shop"], days), hours=hours)
