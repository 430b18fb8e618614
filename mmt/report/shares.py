"""Shares out the costs of vehicles, handling and depots, and the emissions, among the orders."""

from collections import defaultdict
from collections.abc import Iterator, Mapping, Sequence
from itertools import accumulate, pairwise
from math import inf
from operator import mul

from mmt.model.depot_use import handled_orders
from mmt.model.driving import trips_of
from mmt.model.plan import Plan, Route
from mmt.model.pricing import handling_costs
from mmt.model.problem import Order, Problem
from mmt.report.emissions import stated_co2
from mmt.report.figures import Duty
from mmt.report.table import Row

Ride = tuple[int, str]
"""The position of a shipment, a route, a consignment or a depot, and an order that uses it."""

_CENTS = 100
_GRAMS = 1000


def shipment_shares(problem: Problem, plan: Plan, units: Mapping[str, Order]) -> dict[Ride, Row]:
    """Each ride's `linehaul_cost`, the `handling_cost` where it ends, and any `co2_kg`."""
    shares = dict(_shares(problem, "linehaul_cost", plan.shipments, units))
    paid = handling_costs(problem, plan, units)
    charges = [paid.get(ride, 0.0) for ride in shares]
    handling = _apportion(plan.cost.handling if plan.cost else 0.0, charges, _CENTS)
    for row, share in zip(shares.values(), handling, strict=True):
        row["handling_cost"] = share
    return shares


def route_shares(problem: Problem, plan: Plan, units: Mapping[str, Order]) -> dict[Ride, Row]:
    """Each ride's `local_cost`, and any `co2_kg`."""
    return dict(_shares(problem, "local_cost", plan.routes, units))


def consignment_shares(problem: Problem, plan: Plan, units: Mapping[str, Order]) -> dict[Ride, Row]:
    """Each ride's `carrier_cost`, and any `co2_kg`."""
    return dict(_shares(problem, "carrier_cost", plan.consignments, units))


def depot_shares(problem: Problem, plan: Plan, units: Mapping[str, Order]) -> dict[Ride, Row]:
    """The `depot_cost` of each order, at each depot with a fixed cost that handles it."""
    shares: dict[Ride, Row] = {}
    for name, handled in handled_orders(problem, plan).items():
        site = problem.depot_site[name]
        if cost := problem.depots[site].fixed_cost:
            orders = [units[each] for each in sorted(handled) if each in units]
            for order, share in zip(orders, _apportion(cost, _sizes(orders), _CENTS), strict=True):
                shares[site, order.id] = {"depot_cost": share}
    return shares


def _shares(
    problem: Problem, column: str, duties: Sequence[Duty], units: Mapping[str, Order]
) -> Iterator[tuple[Ride, Row]]:
    """An order counts once, even if it is at two stops."""
    for at, duty in enumerate(duties):
        orders = [units[name] for name in dict.fromkeys(duty.orders) if name in units]
        sizes = _quotes(orders) if duty.vehicle is None else _sizes(orders)
        rows = [{column: share} for share in _apportion(duty.cost or 0.0, sizes, _CENTS)]
        if (co2_kg := stated_co2(problem, duty)) is not None:
            causes = _causes(problem, duty, orders, sizes)
            for row, share in zip(rows, _apportion(co2_kg, causes, _GRAMS), strict=True):
                row["co2_kg"] = share
        yield from (((at, order.id), row) for order, row in zip(orders, rows, strict=True))


def _quotes(orders: Sequence[Order]) -> list[float]:
    """Orders that are listed together on their quotes each pay their own."""
    return [order.outsource_cost if order.outsource_cost < inf else 0.0 for order in orders]


def _sizes(orders: Sequence[Order]) -> list[float]:
    """Each measure counts equally. Orders with no load at all are of one size."""
    sizes = [0.0] * len(orders)
    for amounts in zip(*(order.load for order in orders), strict=True):
        whole = sum(amounts) or 1.0
        sizes = [size + amount / whole for size, amount in zip(sizes, amounts, strict=True)]
    return sizes if any(sizes) else [1.0] * len(sizes)


def _causes(
    problem: Problem, duty: Duty, orders: Sequence[Order], sizes: list[float]
) -> list[float]:
    """Emissions are shared by mass times direct distance, as in ISO 14083."""
    masses = _masses(orders, sizes)
    if isinstance(duty, Route):
        return list(map(mul, masses, _direct_km(problem, duty, orders)))
    # These orders all go equally far. In a km, each emits for its own tonnes and for the vehicle.
    vehicle, whole = problem.vehicle_by_type[duty.vehicle or ""], sum(masses)
    per_km = vehicle.co2_kg_per_km
    if vehicle.works_in_runs and duty.km and duty.co2_kg:  # It bears some empty km too.
        for_goods = vehicle.co2_kg_per_tonne_km * (duty.weight_kg or 0.0) / 1000
        per_km = max(duty.co2_kg / duty.km - for_goods, per_km)
    return [
        per_km * mass / whole + vehicle.co2_kg_per_tonne_km * order.weight_kg / 1000
        for order, mass in zip(orders, masses, strict=True)
    ]


def _masses(orders: Sequence[Order], sizes: list[float]) -> list[float]:
    """Goods with no stated weight would emit nothing, so beside any such all go by their sizes."""
    if any(size and not order.weight_kg for order, size in zip(orders, sizes, strict=True)):
        return sizes
    return [order.weight_kg for order in orders]


def _direct_km(problem: Problem, route: Route, orders: Sequence[Order]) -> list[float]:
    """From where each order boards to where it alights. With no direct way, the km it rides."""
    home = problem.depot_site[route.depot]
    starts = [home if problem.is_depot(o.origin) else o.origin for o in orders]
    ends = [home if problem.is_depot(o.destination) else o.destination for o in orders]
    direct = problem.network.km(starts, ends, route.vehicle).tolist()
    if inf not in direct:
        return list(direct)
    ridden = _ridden_km(problem, route, orders)
    return [km if km < inf else ridden[o.id] for o, km in zip(orders, direct, strict=True)]


def _ridden_km(problem: Problem, route: Route, orders: Sequence[Order]) -> dict[str, float]:
    """How far each order is on board."""
    calls = defaultdict(list)  # how far into its trip each of an order's stops is
    trip_km = {}
    for trip, stops in zip(route.trips, trips_of(route), strict=True):
        for stop, reached in zip(stops, accumulate(s.km or 0.0 for s in stops), strict=True):
            for name in stop.orders:
                calls[name].append(reached)
                trip_km[name] = trip.km
    ridden = {}
    for order in orders:
        boards = 0.0 if problem.is_depot(order.origin) else calls[order.id][0]
        alights = trip_km[order.id] if problem.is_collection(order) else calls[order.id][-1]
        ridden[order.id] = max(alights - boards, 0.0)
    return ridden


def _apportion(amount: float, sizes: list[float], steps: int) -> list[float]:
    """`amount` in proportion to `sizes`, or else equally, in whole 1/`steps` that add up to it."""
    running = list(accumulate(sizes if any(sizes) else [1.0] * len(sizes)))
    marks = [0, *(round(steps * amount * size / running[-1]) for size in running)]
    return [(end - start) / steps for start, end in pairwise(marks)]
