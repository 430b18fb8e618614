"""Writes a problem's tariffs as a tidy table, for `check --tariffs`."""

import csv
import io
import re
from dataclasses import asdict

from mmt.io.plans.notation import escape_formula
from mmt.model.problem import Problem, Tariff
from mmt.model.tariffs import ANY_SITE

_COLUMNS = (
    "type from to from_country to_country from_zone to_zone up_to_km up_to_pallets from_kg "
    "up_to_kg price per_tonne per_kg per_pallet min_price written_in"
)
_BLANK = asdict(Tariff(""))


def tariffs_csv(problem: Problem) -> str:
    """Only the columns in use. `written_in` says where each row came from."""
    rows = [_cells(problem, row) for row in problem.tariffs]
    used = {"type", "price"}.union(*rows)
    if not used.isdisjoint(("from", "to")):
        used |= {"from", "to"}
        used |= {"to_zone"} if any(("from" in row) != ("to" in row) for row in rows) else set()
    text = io.StringIO()
    writer = csv.DictWriter(text, [c for c in _COLUMNS.split() if c in used], lineterminator="\n")
    writer.writeheader()
    writer.writerows(rows)
    return text.getvalue().rstrip("\n")


def _cells(problem: Problem, row: Tariff) -> dict[str, str]:
    ends = zip(("from", "to"), row.lane or (ANY_SITE, ANY_SITE), strict=True)
    values = {name: problem.sites[site].id for name, site in ends if site != ANY_SITE}
    for name in _BLANK.keys() - {"lane", "source", "site_countries"}:
        if (value := getattr(row, name)) != _BLANK[name]:
            values[name] = value if isinstance(value, str) else _number(value)
    if not (row.price or row.rate or row.per_pallet):
        values["price"] = "0"  # An empty one would not be on offer.
    values["written_in"] = row.source
    return {name: escape_formula(text) for name, text in values.items()}


def _number(value: float) -> str:
    """Never with three decimals, since `1.200` can be read in two ways."""
    return re.sub(r"(\.[0-9]{3})$", r"\g<1>0", f"{value:.15g}")
