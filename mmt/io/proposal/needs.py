"""What the rows call for beside a mapping of headers."""

import re
from collections import Counter
from dataclasses import dataclass, field
from shlex import quote

from mmt.io.proposal.cautions import cautions
from mmt.io.proposal.gaps import Addition, additions, missing
from mmt.io.proposal.matching import LOAD, Match, share
from mmt.io.proposal.selections import Selection, select_rows
from mmt.io.proposal.sheets import Layout
from mmt.io.proposal.units import Units, guess_units
from mmt.io.proposal.vocabulary import ONE_VEHICLE, PLATE, words
from mmt.io.tables.cells.dates import dated
from mmt.io.tables.columns.headers import Headers
from mmt.io.tables.columns.layout import lay_out
from mmt.io.tables.columns.table import Table
from mmt.io.tables.edits.delivery_dates import days_spanned, delivery_days
from mmt.io.tables.files.grids import text_of
from mmt.io.tables.findings import Findings

_POSTCODES = {
    "PL": r"[0-9]{2}-[0-9]{3}",
    "GB": r"[A-Z]{1,2}[0-9][A-Z0-9]? ?[0-9][A-Z]{2}",
    "NL": r"[0-9]{4} ?[A-Z]{2}",
    "PT": r"[0-9]{4}-[0-9]{3}",
    "CA": r"[A-Z][0-9][A-Z] ?[0-9][A-Z][0-9]",
}
"""The forms that only one country uses."""


@dataclass
class Needs:
    sum_lines: bool = False
    day_header: str = ""
    days: Counter[str] = field(default_factory=Counter)  # if there are several
    for_all_days: str = ""  # the options that would plan them all
    unplaced: bool = False  # whether some site has a postcode or a town, but no coordinates
    country: str | None = None
    units: Units = field(default_factory=Units)
    selections: list[Selection] = field(default_factory=list)
    offered: Selection | None = None  # a choice of one day, which is left to the user
    one_of_each: bool = False  # whether each row of the vehicles is one vehicle
    missing: list[str] = field(default_factory=list)
    doubts: list[str] = field(default_factory=list)
    additions: list[Addition] = field(default_factory=list)


def needs_of(layout: Layout, country: str | None) -> Needs:
    needs = Needs(selections=select_rows(layout), units=guess_units(layout))
    needs.doubts = [
        *layout.doubts,
        *(doubt for found in layout.matches.values() for doubt in found.doubts),
        *needs.units.doubts,
        *cautions(layout),
    ]
    if "orders" in layout.matches and (orders := _orders(layout)):
        header, days = delivery_days(orders)
        needs.day_header, needs.days = (header, days) if len(days) > 1 else ("", Counter())
        if needs.days:
            needs.for_all_days = f"give --days {days_spanned(days)}"
        if needs.days and header in orders.unread:
            needs.for_all_days += f" and --column {quote(f'orders.due={header}')}"
        dates = orders.cells_under(header) if header else [""] * len(orders)
        rows = [row for row in zip(orders.texts("id"), dates, strict=True) if row[0]]
        needs.sum_lines = len(set(rows)) < len(rows)
        _check_rows(layout.matches["orders"], needs, has_day=bool(header))
    sites = [m for name in ("depots", "recipients", "orders") if (m := layout.matches.get(name))]
    if unplaced := [each for each in sites if _has_only_addresses(each)]:
        needs.unplaced = "distances" not in layout.grids or country is not None
        needs.country = (country or _country(unplaced)) if needs.unplaced else None
    needs.one_of_each = _lists_single_vehicles(layout)
    needs.missing = list(missing(layout, needs.one_of_each))
    if needs.unplaced and not needs.country:
        needs.missing.append(
            "The country of the postcodes and towns. Fill in the line for country."
        )
    needs.additions = list(additions(layout))
    return needs


def _lists_single_vehicles(layout: Layout) -> bool:
    """A count holds at every depot, so with several a plate needs its depot instead."""
    vehicles, depots = layout.matches.get("vehicles"), layout.matches.get("depots")
    if not vehicles or not depots or depots.filled("id") != 1 or "fleet" in layout.grids:
        return False
    if not (title := vehicles.headers.get("type")) or {"count", "depot"} & set(vehicles.headers):
        return False
    numbered = all(any(map(str.isdigit, key)) for key in vehicles.sheet.keys(title))
    return bool(
        re.search(PLATE, words(title)) or (numbered and re.search(ONE_VEHICLE, words(title)))
    )


def _check_rows(orders: Match, needs: Needs, has_day: bool) -> None:
    """Points out returns, and dates of any kind that show the orders to span several days."""
    sheet = orders.sheet
    titles = (orders.headers[name] for name in LOAD if name in orders.headers)
    negative = {t: {i for i, each in enumerate(sheet.amounts(t)) if each < 0} for t in titles}
    if returns := set[int]().union(*negative.values()):
        worst = max(negative, key=lambda title: len(negative[title]))
        needs.doubts.append(
            f"{len(returns):,} of the orders' rows have a negative amount, as returns do, and "
            f'cannot be read. To leave them out, write "orders.{worst} >=" = 0 under [where].'
        )
    for title in () if has_day else orders.unused:
        texts = sheet.texts(title)
        dates = [None if text.isdigit() else dated(text) for text in texts[:200] if text]
        days = Counter(filter(None, texts))
        if len(days) > 1 and all(date and not date.clock for date in dates):
            spoilt = {texts[index] for index in returns}
            day = max(days, key=lambda each: (each not in spoilt, days[each]))
            reason = f"the busiest day{' without negative amounts' * bool(returns)}"
            needs.offered = Selection("orders", title, (day,), reason)
            needs.doubts.append(
                f"{title!r} has {len(days):,} dates, and all their orders are planned as one day. "
                "To keep one date, take the # from its line under [where]."
            )
            return


def _orders(layout: Layout) -> Table | None:
    found = layout.matches["orders"]
    headers = Headers("orders", "recipients" not in layout.grids, found.headers)
    return lay_out("orders", found.sheet.grid, headers, Findings(), ("pallets", "destination"))


def _has_only_addresses(found: Match) -> bool:
    return "x" not in found.headers and found.filled("postcode", "town") > found.filled("lat")


def _country(sites: list[Match]) -> str | None:
    def texts(column: str) -> list[str]:
        return [
            text_of(c) for m in sites for c in m.sheet.values.get(m.headers.get(column, ""), ())
        ]

    for name, _ in Counter(texts("country")).most_common(1):
        return name
    codes = texts("postcode")
    for country, form in _POSTCODES.items():
        if share(bool(re.fullmatch(form, code.upper())) for code in codes) > 0.5:
            return country
    return None
