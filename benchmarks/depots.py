"""Choosing depots on one core: location-routing, and routing from several depots beside PyVRP.

Usage: python benchmarks/depots.py DATA [location] [multi-depot] [--seeds N]
"""

import csv
from math import ceil, floor, inf
from statistics import mean

import numpy as np
import pyvrp
from common import run_suites
from days import print_with_mean
from pyvrp.stop import MaxRuntime

from mmt.io.tables import read
from mmt.model.checker import check
from mmt.model.plan import Plan, Route, Stop
from mmt.planning.settings import Settings
from mmt.planning.solve import prepare, solve

SCALE = 1000  # PyVRP takes whole numbers.


def run_mmt(problem, seconds, seed):
    """The limit covers starting the worker and checking the plan, as it does for a user."""
    settings = Settings(time_limit=seconds, workers=1, seed=seed, assign="best")
    prepare(problem, settings)
    plan = solve(problem, settings)
    return inf if plan.unserved else plan.cost.total


def pyvrp_data(problem):
    """For one vehicle type at each depot, that costs 1 a km, and one order to each shop."""
    (vehicle,), sites = problem.vehicles, np.arange(len(problem.sites))
    km, minutes = problem.network.travel(sites[:, None], sites, vehicle.type, vehicle.speed_kmh)

    def hours(site):
        return {"tw_early": ceil(site.open * SCALE), "tw_late": floor(site.close * SCALE)}

    clients = [
        pyvrp.Client(
            order.destination,
            delivery=[round(order.pallets * SCALE)],
            service_duration=ceil(problem.sites[order.destination].service_min * SCALE),
            **hours(problem.sites[order.destination]),
        )
        for order in problem.orders
    ]
    fleets = [
        pyvrp.VehicleType(
            int(problem.available(at, vehicle)),
            [round(vehicle.pallets * SCALE)],
            at,
            at,
            shift_duration=floor(vehicle.max_hours * 60 * SCALE),
            **hours(depot),
        )
        for at, depot in enumerate(problem.depots)
    ]
    return pyvrp.ProblemData(
        [pyvrp.Location(*point) for point in problem.network.positions],
        clients,
        [pyvrp.Depot(at, **hours(depot)) for at, depot in enumerate(problem.depots)],
        fleets,
        [np.rint(km * SCALE).astype(np.int64)],
        [np.ceil(minutes * SCALE).astype(np.int64)],
    )


def run_pyvrp(problem, seconds, seed):
    """Building its model is not timed. mmt's checker prices its routes."""
    result = pyvrp.solve(pyvrp_data(problem), MaxRuntime(seconds), seed=seed, display=False)
    routes = []
    for route in result.best.routes():
        orders = [problem.orders[each.idx] for each in route if not each.is_depot()]
        stops = tuple(Stop(problem.sites[o.destination].id, (o.id,)) for o in orders)
        depot = problem.depots[route.vehicle_type()]
        routes.append(Route(depot.id, problem.vehicles[0].type, stops))
    verdict = check(problem, Plan(routes=tuple(routes)))
    return verdict.plan.cost.total if verdict.ok else inf


def gaps(folder, solvers, seconds, seeds):
    """A row for each instance, with each solver's mean gap to the best known, in per cent."""
    rows = []
    with (folder / "best-known.csv").open(encoding="utf-8") as file:
        for known in csv.DictReader(file):
            problem, best = read(folder / known["instance"]), float(known["total"])
            costs = (mean(run(problem, seconds, seed) for seed in seeds) for run in solvers)
            rows.append((known["instance"], *(100 * (cost / best - 1) for cost in costs)))
    return rows


def location(data, seeds):
    rows = gaps(data / "benchmarks" / "location", [run_mmt], 30, seeds)
    print_with_mean(["Instance", "hybrid, gap in %"], rows)


def multi_depot(data, seeds):
    rows = gaps(data / "benchmarks" / "multi-depot", [run_mmt, run_pyvrp], 20, seeds)
    print_with_mean(["Instance", "hybrid, gap in %", "PyVRP"], rows)


if __name__ == "__main__":
    suites = {"location": location, "multi-depot": multi_depot}
    run_suites(suites, __doc__.splitlines()[0])
