"""Gathers what the user should hear about tables that are valid."""

from collections.abc import Iterator
from math import inf

from mmt.io.tables.columns.header_units import names_unit
from mmt.io.tables.columns.table import Table
from mmt.io.tables.findings import first_few
from mmt.io.tables.options import Options
from mmt.io.tables.problem import coverage, network_warnings
from mmt.io.tables.problem.carrier_warnings import carrier_warnings
from mmt.io.tables.problem.countries import country_warnings
from mmt.io.tables.problem.heeding.unheeded import unheeded_warnings
from mmt.io.tables.problem.position_warnings import degree_warnings, position_warnings
from mmt.io.tables.problem.road_warnings import road_warnings
from mmt.io.tables.problem.table_set import Tables
from mmt.io.tables.problem.unit_warnings import unit_warnings
from mmt.io.tables.problem.unlocated import unlocated_warnings
from mmt.io.tables.problem.vehicle_warnings import vehicle_warnings
from mmt.model.network import DEFAULT_DETOUR
from mmt.model.problem import DAY, Problem


def notices(problem: Problem, tables: Tables, options: Options) -> Iterator[str]:
    """Warnings of what is valid, but probably not what was meant."""
    yield from coverage.barred_warnings(problem, tables["distances"].source)
    yield from road_warnings(problem, tables["distances"].source)
    if options.detour != DEFAULT_DETOUR and not problem.network.geographic:
        yield f"--detour has no effect on {problem.name}, as it applies only to lat and lon."
    yield from position_warnings(problem)
    placed = (table for table in tables.all.values() if "x" in table)
    if not any(names_unit(table.fields["x"].header, table.columns["x"]) for table in placed):
        yield from degree_warnings(problem)
    yield from vehicle_warnings(problem, tables["vehicles"])
    yield from unit_warnings(problem, tables["orders"], tables["vehicles"])
    yield from _early_orders(problem, tables["orders"])
    yield from carrier_warnings(problem)
    sites = tables["depots"], tables.of_recipients
    yield from country_warnings(problem, sites, options.country or "")
    yield from unlocated_warnings(problem)
    yield from network_warnings.depot_warnings(problem, tables["depots"].source)
    yield from network_warnings.timetable_warnings(problem, tables["timetable"])
    yield from unheeded_warnings(problem, tables, options.changes)


def _early_orders(problem: Problem, table: Table) -> Iterator[str]:
    """Over several days, a due date alone is easily taken for the day of delivery."""
    early = [
        order.id
        for order in problem.orders
        if problem.policy.days > 1 and not problem.is_depot(order.destination)
        if order.not_before == -inf and max(order.ready, 0) // DAY < (order.due - 1) // DAY < inf
    ]
    if early:
        yield (
            f"{table.source}: order {first_few(early)} may go before the day on which it is due. "
            "To hold an order to that day, give it the same date under not_before."
        )
