"""Faults for the sites that have no position, each with the ways to give it one."""

from collections.abc import Sequence
from shlex import quote

from mmt.io.tables.columns.table import Table
from mmt.io.tables.edits.exclusions import excluding
from mmt.io.tables.findings import Unplaced
from mmt.io.tables.problem.sites import GLOBE
from mmt.io.tables.problem.table_set import Tables
from mmt.io.tables.problem.unlocated import forgotten_sites
from mmt.model.errors import FAULTS_SHOWN
from mmt.model.problem import Problem

_LOCATION_REMEDY = (
    "Give it lat and lon, or x and y, or its distances, or a postcode or a town with --country. "
    "Street addresses are not looked up."
)


def check_located(problem: Problem, tables: Tables, as_written: Table) -> None:
    """`as_written` has the orders before any cell was changed or filled in."""
    for count, site in enumerate(forgotten_sites(problem)):
        way_out = ""
        if count < FAULTS_SHOWN and not problem.is_depot(site):
            way_out = _way_out(problem, site, tables["orders"].rows, as_written)
        table, index, column = tables["depots"], site, "id"
        if not problem.is_depot(site):
            table, index = tables.of_recipients, site - len(problem.depots)
        if table.name == "orders":
            index = next(
                i for i, o in enumerate(problem.orders) if site in (o.origin, o.destination)
            )
            column = "origin" if problem.orders[index].origin == site else "destination"
        remedy = table.findings.site_spelling_hint
        remedy += table.findings.location_remedy or _LOCATION_REMEDY
        if why := table.findings.unplaced.get((table.source, table.rows[index])):
            remedy = _how_to_place(problem, site, why)
            table.fault(index, column, f"cannot be placed, because {why.reason}", remedy + way_out)
        if problem.carriers:
            remedy += " Or give it a zone or a postcode that a carrier prices without km."
        table.fault(
            index, column, "has no coordinates, and no row in a distances table", remedy + way_out
        )


def _how_to_place(problem: Problem, site: int, why: Unplaced) -> str:
    """A few sites can be placed by options, with no change to the files."""
    row = f"{'depots' if problem.is_depot(site) else 'recipients'}.{problem.sites[site].id}"
    remedy = "Give it a postcode that is known, or lat and lon."
    if "=" in row:  # which would end the option's target
        return remedy
    values = [f"{degrees:.4f}" for degrees in why.first] if why.first else ["LAT", "LON"]
    options = " ".join(
        f"--set {quote(f'{row}.{axis}={value}')}" for axis, value in zip(GLOBE, values, strict=True)
    )
    how = "To take the first, give" if why.first else "Or give"
    return f"{remedy} {how} {options}."


def _way_out(problem: Problem, site: int, rows: Sequence[int], as_written: Table) -> str:
    """How to plan without a site. `rows` has the number of each order's row."""
    pairs = zip(rows, problem.orders, strict=True)
    own = {row for row, order in pairs if site in (order.origin, order.destination)}
    others = set(rows) - own
    options = excluding(as_written, own, others) if others else ""
    return options and f" Or leave out its orders with {options}."
