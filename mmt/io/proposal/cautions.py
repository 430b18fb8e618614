"""Points out chosen columns that can be read, but may not mean what the user expects."""

import re
from collections.abc import Iterator

from mmt.io.proposal.matching import LOAD, Match, fitting
from mmt.io.proposal.sheets import Layout
from mmt.io.proposal.vocabulary import COLUMN_WORDS, OF_A_LINE, OF_ALL_UNITS, OF_SEVERAL_DAYS, words

_LISTED = 10


def cautions(layout: Layout) -> Iterator[str]:
    orders, vehicles, depots = map(layout.matches.get, ("orders", "vehicles", "depots"))
    if orders:
        yield from _other_loads(orders)
    if not vehicles:
        return
    if header := vehicles.headers.get("payload_kg"):
        cells = vehicles.sheet.values[header]
        if cells and all(re.fullmatch(r"0+([.,]0*)?", str(cell).strip()) for cell in cells):
            yield (
                f"Every {header!r} is 0, so those vehicles can carry no weight. Under [set], write "
                "for example vehicles.payload_kg = 3500."
            )
    several = depots is not None and depots.filled("id") > 1
    if several and "depot" in vehicles.guessed and "depot" in vehicles.headers:
        each = "" if "count" in vehicles.headers else ", and each row for one vehicle"
        yield f"{vehicles.headers['depot']!r} is taken for the vehicles' depot{each}." + (
            " A vehicle is offered once to line-haul and once to local routes. To keep it to one, "
            'write for example vehicles.stage = "local" under [set].'
        ) * ("stage" not in vehicles.headers)


def _other_loads(orders: Match) -> Iterator[str]:
    for column in (each for each in LOAD if each in orders.headers):
        if re.search(OF_SEVERAL_DAYS, words(orders.headers[column])):
            yield (
                f"{orders.headers[column]!r} seems to cover several days, but all of it is "
                "planned for one."
            )
        others = list(dict.fromkeys(fitting(orders, column, COLUMN_WORDS["orders"][column])))
        if re.search(whole := f"{OF_A_LINE}|{OF_ALL_UNITS}", words(orders.headers[column])):
            others = [title for title in others if re.search(whole, words(title))]
        if others:
            more = f" and {len(others) - _LISTED:,} more" * (len(others) > _LISTED)
            yield (
                f"{orders.headers[column]!r} is taken for orders.{column}. It could also be "
                f"{', '.join(map(repr, others[:_LISTED]))}{more}. To use another, name it under "
                "[columns]."
            )
