"""The rules of a vehicle's day, beside PyVRP, on one core. mmt's checker prices both.

Usage: python benchmarks/days.py DATA [multi-trip] [pickup-delivery] [city] [week] [--seeds N]
"""

from dataclasses import replace
from math import ceil, floor, inf
from statistics import mean

import numpy as np
import pyvrp
from common import print_table, run_suites
from pyvrp.stop import MaxRuntime

from mmt.io.policy import Choices
from mmt.io.tables import read
from mmt.model.checker import check
from mmt.model.network import Roads
from mmt.model.plan import Plan, Route, Stop
from mmt.model.problem import DAY
from mmt.planning.settings import Settings
from mmt.planning.solve import prepare, solve

NO_LIMIT = 2**40


def run_mmt(problem, seconds, seed, engine="hybrid"):
    """The limit covers starting the worker and checking the plan, as it does for a user."""
    settings = Settings(engine, seconds, workers=1, seed=seed)
    prepare(problem, settings)
    plan = solve(problem, settings)
    return inf if plan.unserved else plan.cost.total


def pyvrp_model(problem, scale, money):
    """Times and km are in 1/`scale`, and rates in 1/`money`. One order goes to each shop."""

    def up(value):
        return ceil(max(value, 0) * scale - 1e-6)

    def down(value):
        return floor(min(value * scale + 1e-6, NO_LIMIT))

    model, home, sites = pyvrp.Model(), problem.depots[0], np.arange(len(problem.sites))
    places = [model.add_location(*at) for at in problem.network.positions]
    depot = model.add_depot(places[0], up(home.open), down(home.close))
    used = [m for m in range(len(problem.measures)) if any(o.load[m] for o in problem.orders)]

    def terms(site, order):
        shop = problem.recipient(site)
        service = shop.service_min + shop.min_per_pallet * order.pallets
        return up(shop.open), down(shop.close), up(service)

    for order in problem.orders:
        load, (opens, closes, service) = (
            [up(order.load[m]) for m in used],
            terms(order.destination, order),
        )
        if problem.is_pair(order):
            ends = places[order.origin], places[order.destination]
            model.add_shipment(*ends, *terms(order.origin, order), opens, closes, service, load)
        else:
            model.add_client(
                places[order.destination], load, [], service, opens, closes, up(order.ready)
            )
    for v in problem.vehicles:
        # PyVRP serves a depot before the first trip too, so reloading has a depot of its own.
        reloading = (
            model.add_depot(places[0], up(home.open), down(home.close), up(v.reload_min))
            if v.reload_min
            else depot
        )
        profile = model.add_profile()
        km, minutes = problem.network.travel(sites[:, None], sites, v.type, v.speed_kmh)
        for a, b in np.ndindex(km.shape):
            model.add_edge(
                places[a], places[b], round(km[a, b] * scale), up(minutes[a, b]), profile
            )
        model.add_vehicle_type(
            int(min(v.count, len(problem.orders))),
            [down(v.capacity[m]) for m in used],
            depot,
            depot,
            fixed_cost=round(v.fixed_cost * scale * money),
            tw_early=up(max(home.open, v.shift_start)),
            tw_late=down(min(home.close, v.shift_end)),
            shift_duration=down(v.max_hours * 60),
            unit_distance_cost=round(v.cost_per_km * money),
            unit_duration_cost=round(v.cost_per_hour / 60 * money),
            profile=profile,
            reload_depots=[reloading] * (v.max_trips > 1),
            max_reloads=int(min(v.max_trips - 1, NO_LIMIT)),
        )
    return model


def run_pyvrp(problem, seconds, seed, scale, money=1):
    """Its penalty ceiling is raised in step with the costs. Building its model is not timed."""
    penalty = pyvrp.PenaltyParams(max_penalty=money * pyvrp.PenaltyParams().max_penalty)
    data, params = pyvrp_model(problem, scale, money).data(), pyvrp.SolveParams(penalty=penalty)
    result = pyvrp.solve(data, MaxRuntime(seconds), seed=seed, display=False, params=params)
    routes = []
    for route in result.best.routes():
        stops, trip = [], 0
        for activity in route:
            if activity.is_depot():
                trip += 1
                continue
            order = problem.orders[activity.idx]
            site = order.origin if activity.is_pickup() else order.destination
            stops.append(Stop(problem.sites[site].id, (order.id,), trip=trip))
        routes.append(
            Route(problem.depots[0].id, problem.vehicles[route.vehicle_type()].type, tuple(stops))
        )
    verdict = check(problem, Plan(routes=tuple(routes)))
    return verdict.plan.cost.total if verdict.ok else inf


def cut_to_one_decimal(problem):
    start, end = np.divmod(np.arange(len(problem.sites) ** 2), len(problem.sites))
    km = np.floor(problem.network.km(start, end) * 10 + 1e-9) / 10
    roads = {None: Roads.from_rows(start, end, km, km * np.nan)}
    return replace(problem, network=replace(problem.network, roads=roads))


def both(problem, seconds, seeds, *scaling):
    ours = mean(run_mmt(problem, seconds, seed) for seed in seeds)
    return ours, mean(run_pyvrp(problem, seconds, seed, *scaling) for seed in seeds)


def print_with_mean(header, rows):
    rows.append(("**Mean**", *np.mean([row[1:] for row in rows], axis=0)))
    print_table(header, [(name, *(f"{x:,.2f}" for x in figures)) for name, *figures in rows])


def multi_trip(data, seeds):
    rows = []
    for path in sorted((data / "benchmarks" / "multi-trip").glob("*.vrp")):
        best = int(path.with_suffix(".sol").read_text().partition("Cost:")[2].split()[0]) / 10
        costs = both(cut_to_one_decimal(read(path)), 10, seeds, 10)
        rows.append((path.stem, *(100 * (cost / best - 1) for cost in costs)))
    print_with_mean(["Instance", "hybrid, gap in %", "PyVRP"], rows)


def pickup_delivery(data, seeds):
    paths = sorted((data / "benchmarks" / "pickup-delivery").glob("*.txt"))
    rows = [(path.stem, *both(read(path), 10, seeds, 1000)) for path in paths]
    print_with_mean(["Instance", "hybrid, km", "PyVRP"], rows)


def city(data, seeds):
    problem = read(data / "cases" / "city-300")
    single = tuple(replace(v, max_trips=1, count=inf) for v in problem.vehicles)
    rows = []
    for name, case in (
        ("As given", problem),
        ("One trip, any number", replace(problem, vehicles=single)),
    ):
        others = (
            mean(run_mmt(case, 20, seed, engine) for seed in seeds) for engine in ("tabu", "cpsat")
        )
        ours, theirs = both(case, 20, seeds, 100, 60)
        rows.append((name, *(f"{cost:,.0f}" for cost in (ours, *others, theirs))))
    print_table(["Fleet", "hybrid", "tabu", "cpsat", "PyVRP"], rows)


def week(data, seeds):
    """PyVRP has no days. The second row holds each order to the day on which it is due."""
    problem = read(data / "cases" / "week-750", policy=Choices(days=5))
    held = tuple(replace(order, not_before=order.due // DAY * DAY) for order in problem.orders)
    engines, rows = ("hybrid", "tabu", "cpsat"), []
    for name, case in ("Any day", problem), ("On the due day", replace(problem, orders=held)):
        costs = (mean(run_mmt(case, 30, seed, engine) for seed in seeds) for engine in engines)
        rows.append((name, *(f"{cost:,.0f}" for cost in costs)))
    print_table(["Orders go", *engines], rows)


if __name__ == "__main__":
    suites = {
        "multi-trip": multi_trip,
        "pickup-delivery": pickup_delivery,
        "city": city,
        "week": week,
    }
    run_suites(suites, __doc__.splitlines()[0])
