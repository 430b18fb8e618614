"""Tries every plan. It restates the prices and rules, and shares only the data with mmt.

It has no clock for line-haul, and refuses a problem in which a shipment's time could matter.
"""

from dataclasses import replace
from functools import cache
from itertools import combinations, product
from math import inf

from mmt.model.plan import Plan, Route, Shipment, Stop, Unserved
from support.brute_day import SLACK, Driver, holds, may_carry, resting, works


def optimum(problem, assign="nearest"):
    """The pallets that the best plan serves, and its cost."""
    pallets, cost = optimum_by_priority(problem, assign)
    return sum(pallets), cost


def optimum_by_priority(problem, assign="nearest"):
    """The pallets that the best plan serves, from the highest priority down, and its cost."""
    return _Exhaustive(problem).solve(assign)[:2]


def best_plan(problem, assign="nearest"):
    """An optimal plan, unpriced."""
    search, orders = _Exhaustive(problem), problem.orders
    served, shipments, routes = search.solve(assign)[2], [], []
    for (stage, depot), jobs in search.work(served)[0].items():
        for kind, load in search.fleet(stage, depot, tuple(jobs), search.counts(depot, stage))[1]:
            driver, positions = search.driver(depot, kind), tuple(at for at, _ in load)
            vehicle = driver.vehicle
            if stage == "local":
                trips = driver.best_day(positions)[1]
                routes.append(as_route(problem, depot, vehicle, trips, driver.day))
            else:
                lane = problem.depots[depot].id, problem.depots[load[0][1]].id
                ids = tuple(orders[at].id for at in positions)
                shipments.append(Shipment(*lane, vehicle.type, ids))
    left = [order for at, order in enumerate(orders) if at not in dict(served)]
    unserved = tuple(Unserved(order.id, "the best plan leaves it out") for order in left)
    return Plan(tuple(shipments), tuple(routes), unserved, assign=assign)


def as_route(problem, depot, vehicle, trips, day=1):
    stops = [
        Stop(problem.sites[site].id, tuple(problem.orders[at].id for at in jobs), trip=number)
        for number, trip in enumerate(trips, 1)
        for site, jobs in trip
    ]
    return Route(problem.depots[depot].id, vehicle.type, tuple(stops), day=day)


def servable(problem, assign="nearest"):
    """The ids of the orders that some plan serves."""
    search = _Exhaustive(problem)
    possible = (served for served in search.selections(assign) if search.cost(served) < inf)
    return {problem.orders[at].id for served in possible for at, _ in served}


def in_single_pallets(problem):
    """The problem whose optimum is the given one's under --split."""
    pieces = [
        replace(
            order,
            pallets=1,
            weight_kg=order.weight_kg / order.pallets,
            other_amounts=tuple(amount / order.pallets for amount in order.other_amounts),
        )
        for order in problem.orders
        for _ in range(int(order.pallets))
    ]
    return replace(problem, orders=tuple(pieces))


def served_pallets(problem, plan):
    return sum(served_by_priority(problem, plan))


def served_by_priority(problem, plan):
    """The pallets served of each priority in the problem, from the highest down."""
    sizes = {order.id: (order.priority, order.pallets) for order in problem.orders}
    sizes |= {name: (sizes[part.order][0], part.pallets) for name, part in plan.parts.items()}
    wanted = [(order.priority, order.pallets) for order in problem.orders]
    missed = [sizes[each.order] for each in plan.unserved]
    return _by_priority(problem, wanted + [(priority, -pallets) for priority, pallets in missed])


def _by_priority(problem, sizes):
    totals = dict.fromkeys(sorted({order.priority for order in problem.orders}, reverse=True), 0)
    for priority, pallets in sizes:
        totals[priority] += pallets
    return tuple(round(each, 9) for each in totals.values())  # so that 0.1 + 0.2 ties with 0.3


class _Exhaustive:
    """A kind numbers a vehicle type. For routes, the types come again for each further day."""

    def __init__(self, problem):
        self.problem, self.depots = problem, len(problem.depots)
        self.timed = any(order.ready > -inf for order in problem.orders)
        for name in ("counts", "driver", "shipment", "route", "fleet"):
            setattr(self, name, cache(getattr(self, name)))

    def selections(self, assign):
        """Every choice of the orders to serve, each with its serving depot."""
        for serving in product(*([*self.choices(o, assign), None] for o in self.problem.orders)):
            yield [(at, depot) for at, depot in enumerate(serving) if depot is not None]

    def solve(self, assign):
        """Orders of no pallets count only in that a complete plan beats any other."""
        sizes = [(order.priority, order.pallets) for order in self.problem.orders]
        most, least, best = (_by_priority(self.problem, []), False), 0.0, []
        for served in self.selections(assign):
            pallets = _by_priority(self.problem, [sizes[at] for at, _ in served])
            if (worth := (pallets, len(served) == len(sizes))) >= most:
                cost = self.cost(served)
                if cost < (inf if worth > most else least):
                    most, least, best = worth, cost, served
        return most[0], least, best

    def choices(self, order, assign):
        site = order.origin if order.origin >= self.depots else order.destination
        if site < self.depots:
            return [-1]
        if (pinned := self.problem.sites[site].depot) is not None:
            return [pinned]
        able = [depot for depot in range(self.depots) if any(self.counts(depot, "local"))]
        able.sort(key=lambda depot: self.problem.network.km(depot, site)[0])
        if able and self.problem.network.km(able[0], site)[0] == inf:
            able.insert(0, self.problem.serving_depot[site])  # The rule for these has its own test.
        return set(able) if assign == "best" else able[:1]

    def counts(self, depot, stage):
        fleet, most = self.problem.fleet, len(self.problem.orders)

        def count(v):
            if stage == "local" and self.problem.depots[depot].max_pallets == 0:
                return 0
            if v.depot is not None:
                return v.count if v.depot == depot else 0
            return v.count if fleet is None else fleet.get((depot, v.type), 0)

        vehicles = self.problem.vehicles * (self.problem.policy.days if stage == "local" else 1)
        return tuple(min(most, count(v)) * works(self.problem, v, stage) for v in vehicles)

    def work(self, served):
        """The jobs of each stage at each depot, and the cost of handling."""
        work, handling = {}, 0.0
        for at, depot in served:
            order = self.problem.orders[at]
            start, end = (
                s if s < self.depots else depot for s in (order.origin, order.destination)
            )
            if depot >= 0:
                work.setdefault(("local", depot), []).append((at, depot))
            if start != end:
                waits = order.origin != start or order.ready > -inf
                if self.timed and (waits or (order.destination == end and order.due < inf)):
                    raise NotImplementedError(f"{order.id} would ride a timed shipment")
                work.setdefault(("linehaul", start), []).append((at, end))
                handling += self.problem.depots[end].handling_per_pallet * order.pallets
        return work, handling

    def cost(self, served):
        work, handling = self.work(served)
        return handling + sum(
            self.fleet(stage, depot, tuple(jobs), self.counts(depot, stage))[0]
            for (stage, depot), jobs in work.items()
        )

    def fleet(self, stage, depot, jobs, counts):
        """The least cost, and each vehicle's kind and jobs.

        The first job shares a vehicle with any subset of the others.
        """
        if not jobs:
            return 0.0, ()
        best, loads, price = inf, (), self.route if stage == "local" else self.shipment
        for size, (kind, count) in product(range(len(jobs)), enumerate(counts)):
            for others in combinations(jobs[1:], size) if count else ():
                if (cost := price(depot, kind, (jobs[0], *others))) < best:
                    rest = tuple(job for job in jobs[1:] if job not in others)
                    fewer = (*counts[:kind], count - 1, *counts[kind + 1 :])
                    fewer = tuple(min(each, len(rest)) for each in fewer)
                    more, further = self.fleet(stage, depot, rest, fewer)
                    if cost + more < best:
                        best, loads = cost + more, ((kind, (jobs[0], *others)), *further)
        return best, loads

    def driver(self, depot, kind):
        day, kind = divmod(kind, len(self.problem.vehicles))
        return Driver(self.problem, depot, self.problem.vehicles[kind], day + 1)

    def route(self, depot, kind, jobs):
        return self.driver(depot, kind).best_day(tuple(at for at, _ in jobs))[0]

    def shipment(self, depot, kind, jobs):
        v, orders = self.problem.vehicles[kind], [self.problem.orders[at] for at, _ in jobs]
        if len({end for _, end in jobs}) > 1 or not holds(v, orders):
            return inf
        km, minutes = self.driver(depot, kind).leg(depot, jobs[0][1])
        if km == inf or not all(may_carry(self.problem, v, o, "linehaul") for o in orders):
            return inf
        minutes += resting(v, minutes)
        if v.stage == "linehaul" and (km > v.max_km + SLACK or minutes > v.max_hours * 60 + SLACK):
            return inf
        billed = max(sum(order.weight_kg for order in orders), v.min_billed_kg)
        cost = v.fixed_cost + v.cost_per_km * km + v.cost_per_hour * minutes / 60
        cost += v.cost_per_tonne_km * km * billed / 1000
        if rows := [row for row in self.problem.tariffs if row.type == v.type]:
            reach = min((row.up_to_km for row in rows if row.up_to_km >= km), default=None)
            rows = [row for row in rows if row.up_to_km == reach and row.up_to_kg >= billed - SLACK]
            if not rows:
                return inf
            row = min(rows, key=lambda row: row.up_to_kg)
            cost += max(row.min_price, row.price + row.per_tonne * billed / 1000)
        return round(cost, 2)
