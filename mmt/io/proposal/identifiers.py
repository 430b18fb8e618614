"""Chooses between the headers that could name a depot, a customer or a vehicle type."""

from mmt.io.proposal.matching import Match, fitting, is_telling, link
from mmt.io.proposal.sheets import LINKS, PLACE, Layout
from mmt.io.proposal.vocabulary import COLUMN_WORDS

_KEYS = {
    "depots": ("id", COLUMN_WORDS["depots"]["id"][:1], {"distances", "timetable", "tariffs"}),
    "vehicles": ("type", COLUMN_WORDS["vehicles"]["type"][:3], {"timetable", "tariffs"}),
}
"""Each table's key, the headers that may replace it, and other tables that may refer to it."""


def prefer_codes(layout: Layout) -> None:
    """A header that only numbers the rows yields to a code or a name, unless a table uses it."""
    for table, (key, patterns, users) in _KEYS.items():
        found = layout.matches.get(table)
        if not found or key not in found.guessed or users & set(layout.grids):
            continue
        numbers = found.sheet.keys(found.headers[key])
        if not _is_counting(numbers) or _is_referred_to(layout, table, numbers):
            continue
        needed = _places(found) or len(numbers)
        filled = len(found.sheet.values[found.headers[key]])
        for title in fitting(found, key, patterns):
            if len(found.sheet.keys(title)) >= needed and len(found.sheet.values[title]) == filled:
                found.guess(key, title)
                break


def prefer_customer_codes(layout: Layout) -> None:
    """Likewise for the orders' destination, so that a driver's sheet names the true customer."""
    orders = layout.matches.get("orders")
    if not orders or {"recipients", "distances", "tariffs"} & set(layout.grids):
        return
    sheet, first = orders.sheet, orders.headers.get("destination")
    if not first or sheet.repeats(first) or not _is_counting(sheet.keys(first)):
        return
    places = [orders.headers[name] for name in (*PLACE, "lon", "y") if name in orders.headers]
    for title in fitting(orders, "destination", COLUMN_WORDS["orders"]["destination"][:1]):
        sites = set(zip(*map(sheet.texts, (title, *places)), strict=True))
        filled = len(sheet.values[title]) == len(sheet.values[first])
        if filled and len(sites) == len(sheet.keys(title)):  # Each code has one place.
            orders.guess("destination", title)
            layout.doubts.append(
                f"{title!r} is taken for the customer, since {first!r} only numbers the rows."
            )
            return


def prefer_used_ids(layout: Layout) -> None:
    """Depots' ids that no table uses yield to a header whose values another table does use."""
    depots = layout.matches.get("depots")
    if not depots or "id" not in depots.headers or _KEYS["depots"][2] & set(layout.grids):
        return
    sheet, first = depots.sheet, depots.headers["id"]
    if _is_referred_to(layout, "depots", sheet.keys(first)):
        return
    users = [
        (user, column)
        for name, column, other, _ in LINKS
        if other == "depots" and (user := layout.matches.get(name)) and column in user.columns
    ]
    keys = [
        title
        for title in (*depots.unused, depots.headers.get("name", first))
        if len(sheet.keys(title)) == len(sheet.values[first]) and is_telling(sheet.keys(title))
    ]
    pairs = [
        (key, user, column, title)
        for user, column in users
        for title in _depot_headers(user, column)
        for key in keys
        if user.sheet.keys(title) <= sheet.keys(key)
    ]
    if not pairs:
        return
    key, user, column, title = max(pairs, key=lambda pair: sum(p[0] == pair[0] for p in pairs))
    depots.guess("id", key)
    user.guess(column, title)
    for each, name in users:
        link(each, name, depots, "id")
    layout.doubts.append(
        f"{key!r} is taken for the depots' id, as it has the values of {title!r} in "
        f"{user.sheet.grid.source}, and {first!r} has none of them."
    )


def _depot_headers(user: Match, column: str) -> list[str]:
    """The filled headers whose names suggest a depot."""
    titles = [user.headers.get(column, "")]
    titles += fitting(user, column, COLUMN_WORDS[user.table][column])
    return [title for title in titles if user.sheet.values.get(title)]


def _is_counting(keys: set[str]) -> bool:
    return any(keys == {str(first + n) for n in range(len(keys))} for first in (0, 1))


def _is_referred_to(layout: Layout, table: str, keys: set[str]) -> bool:
    return any(
        keys & user.sheet.keys(user.headers[column])
        for name, column, other, _ in LINKS
        if other == table and (user := layout.matches.get(name)) and column in user.headers
    )


def _places(found: Match) -> int:
    """How many different places the rows describe."""
    titles = [found.headers[name] for name in (*PLACE, "lon", "y") if name in found.headers]
    return len(set(zip(*map(found.sheet.texts, titles), strict=True)))
