"""A list of consignments for each carrier, at each depot where it calls. It states no prices."""

from collections import defaultdict

from mmt.model.plan import Consignment
from mmt.report.carriers import quotes_label
from mmt.report.handouts.paper import Column, Handout, Line, Pile, fitted
from mmt.report.handouts.phrases import Phrases, address, listed
from mmt.report.wording import counted

_BLANKS = "Handed over by", "Carrier's driver", "Registration", "Date and time"
_Numbered = list[tuple[int, Consignment]]


def carrier_lists(say: Phrases) -> Pile:
    columns = fitted(
        Column("No.", 14, figures=True),
        Column("From", 42),
        Column("To", 50),
        Column("Orders", 30),
        *say.load_columns(),
        Column("Carrier's no.", 24),
    )
    quotes = quotes_label(say.problem, say.plan)
    found: dict[tuple[bool, str, str], _Numbered] = defaultdict(list)
    for number, each in enumerate(say.plan.consignments, 1):
        quoted = each.vehicle is None
        found[quoted, each.vehicle or quotes, _depot(say, each)].append((number, each))
    lists = [_list(say, name, depot, own) for (_, name, depot), own in sorted(found.items())]
    return Pile("Carriers", "Carriers' lists", columns, _BLANKS, lists)


def _sites(say: Phrases, consignment: Consignment) -> tuple[int, ...]:
    """The ends of its first order, since one id may name a depot and a recipient."""
    known = (say.units[name] for name in consignment.orders if name in say.units)
    return next(((order.origin, order.destination) for order in known), ())


def _depot(say: Phrases, consignment: Consignment) -> str:
    """Where it is handed over. Nothing if the carrier fetches it from a recipient."""
    sites = _sites(say, consignment)
    return say.problem.sites[sites[0]].id if sites and say.problem.is_depot(sites[0]) else ""


def _list(say: Phrases, carrier: str, depot: str, consignments: _Numbered) -> Handout:
    lines = []
    for number, each in consignments:
        ends = [address(say.problem.sites[site]) for site in _sites(say, each)]
        way = ends or [each.origin, each.destination]
        orders = ", ".join(each.orders)
        if each.locked:
            orders += "\nLocked"
        lines.append(Line((str(number), *way, orders, *say.load_cells(each.orders), "")))
    names = [name for _, each in consignments for name in each.orders]
    counts = counted(len(consignments), "consignment"), counted(len(names), "order")
    lines.append(Line(("", "Total", *counts, *say.load_cells(names), ""), "total"))
    where = f"Collect at {address(say.depot(depot))}" if depot else "Collect at each sender"
    facts = listed(say.day, counts[0], say.load(say.total(names)))
    return Handout(f"Consignments: {carrier}", depot, [where, facts, *say.caution], lines)
