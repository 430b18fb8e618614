"""Tries every plan. It restates the prices and rules, and shares only the data with mmt."""

from dataclasses import replace
from functools import cache
from itertools import combinations, groupby, permutations, product
from math import inf, isnan


def optimum(problem, assign="nearest"):
    """The most pallets that can be served, and the least cost of serving that many."""
    return _Exhaustive(problem).solve(assign)


def servable(problem, assign="nearest"):
    """The ids of the orders that some plan serves."""
    search, orders = _Exhaustive(problem), problem.orders
    found = set()
    for serving in product(*([*search.choices(order, assign), None] for order in orders)):
        served = [(at, depot) for at, depot in enumerate(serving) if depot is not None]
        if search.cost(served) < inf:
            found.update(orders[at].id for at, _ in served)
    return found


def in_single_pallets(problem):
    """The problem whose optimum is the given one's under --split."""
    pieces = [
        replace(order, pallets=1, weight_kg=order.weight_kg / order.pallets)
        for order in problem.orders
        for _ in range(int(order.pallets))
    ]
    return replace(problem, orders=tuple(pieces))


def served_pallets(problem, plan):
    sizes = {order.id: order.pallets for order in problem.orders}
    sizes |= {name: part.pallets for name, part in plan.parts.items()}
    return sum(o.pallets for o in problem.orders) - sum(sizes[u.order] for u in plan.unserved)


class _Exhaustive:
    def __init__(self, problem):
        self.problem, self.depots = problem, len(problem.depots)
        for name in ("leg", "shipment", "route", "fleet_cost"):
            setattr(self, name, cache(getattr(self, name)))

    def solve(self, assign):
        orders, best = self.problem.orders, (0, 0.0)
        for serving in product(*([*self.choices(order, assign), None] for order in orders)):
            served = [(at, depot) for at, depot in enumerate(serving) if depot is not None]
            pallets = sum(orders[at].pallets for at, _ in served)
            if pallets >= best[0] and (cost := self.cost(served)) < inf:
                best = max(best, (pallets, cost), key=lambda each: (each[0], -each[1]))
        return best

    def choices(self, order, assign):
        site = max(order.origin, order.destination)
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
        return tuple(
            min(most, v.count if fleet is None else fleet.get((depot, v.type), 0))
            * (v.stage in (stage, "both"))
            for v in self.problem.vehicles
        )

    def cost(self, served):
        work, handling = {}, 0.0
        for at, depot in served:
            order = self.problem.orders[at]
            start, end = (
                s if s < self.depots else depot for s in (order.origin, order.destination)
            )
            if depot >= 0:
                work.setdefault(("local", depot), []).append((at, depot))
            if start != end:
                work.setdefault(("linehaul", start), []).append((at, end))
                handling += self.problem.depots[end].handling_per_pallet * order.pallets
        return handling + sum(
            self.fleet_cost(stage, depot, tuple(jobs), self.counts(depot, stage))
            for (stage, depot), jobs in work.items()
        )

    def fleet_cost(self, stage, depot, jobs, counts):
        """The first job shares a vehicle with any subset of the others."""
        if not jobs:
            return 0.0
        best, price = inf, self.route if stage == "local" else self.shipment
        for size, (kind, count) in product(range(len(jobs)), enumerate(counts)):
            for others in combinations(jobs[1:], size) if count else ():
                if (cost := price(depot, kind, (jobs[0], *others))) < best:
                    rest = tuple(job for job in jobs[1:] if job not in others)
                    fewer = (*counts[:kind], count - 1, *counts[kind + 1 :])
                    best = min(best, cost + self.fleet_cost(stage, depot, rest, fewer))
        return best

    def leg(self, start, end, kind):
        vehicle = self.problem.vehicles[kind]
        km, minutes = (float(x[0]) for x in self.problem.network.legs(start, end, vehicle.type))
        return km, km / vehicle.speed_kmh * 60 if isnan(minutes) else minutes

    def shipment(self, depot, kind, jobs):
        v, orders = self.problem.vehicles[kind], [self.problem.orders[at] for at, _ in jobs]
        kg = sum(order.weight_kg for order in orders)
        too_much = sum(order.pallets for order in orders) > v.pallets or kg > v.payload_kg + 1e-6
        if too_much or len({end for _, end in jobs}) > 1:
            return inf
        (km, minutes), billed = self.leg(depot, jobs[0][1], kind), max(kg, v.min_billed_kg)
        if km == inf or (v.stage == "linehaul" and (km > v.max_km or minutes > v.max_hours * 60)):
            return inf
        cost = v.fixed_cost + v.cost_per_km * km + v.cost_per_hour * minutes / 60
        cost += v.cost_per_tonne_km * km * billed / 1000
        if rows := [row for row in self.problem.tariffs if row.type == v.type]:
            reach = min((row.up_to_km for row in rows if row.up_to_km >= km), default=None)
            rows = [row for row in rows if row.up_to_km == reach and row.up_to_kg >= billed - 1e-6]
            if not rows:
                return inf
            row = min(rows, key=lambda row: row.up_to_kg)
            cost += max(row.min_price, row.price + row.per_tonne * billed / 1000)
        return round(cost, 2)

    def route(self, depot, kind, jobs):
        orders = [self.problem.orders[at] for at, _ in jobs]
        return min(self.drive(depot, kind, sequence) for sequence in set(permutations(orders)))

    def drive(self, depot, kind, orders):
        v, sites = self.problem.vehicles[kind], self.problem.sites
        pallets = sum(o.pallets for o in orders if o.origin < self.depots)
        kg = sum(o.weight_kg for o in orders if o.origin < self.depots)
        for order in (None, *orders):
            if order:
                sign = -1 if order.origin < self.depots else 1
                pallets, kg = pallets + sign * order.pallets, kg + sign * order.weight_kg
            if pallets > v.pallets or kg > v.payload_kg + 1e-6:
                return inf
        calls = [site for site, _ in groupby(max(o.origin, o.destination) for o in orders)]
        legs = [self.leg(a, b, kind) for a, b in zip([depot, *calls], [*calls, depot], strict=True)]
        km = sum(km for km, _ in legs)
        if (
            km == inf
            or km > v.max_km
            or any(v.type not in (sites[s].vehicles or [v.type]) for s in calls)
        ):
            return inf
        minutes = self.shortest_day([sites[s] for s in (*calls, depot)], [t for _, t in legs])
        if minutes is None or minutes > v.max_hours * 60 + 1e-6:
            return inf
        return round(v.fixed_cost + v.cost_per_km * km + v.cost_per_hour * minutes / 60, 2)

    @staticmethod
    def shortest_day(places, travel):
        """Leaving as late as possible is never longer. That time is found backwards."""
        latest = 1e6
        for place, minutes in zip(places[::-1], travel[::-1], strict=True):
            latest = min(latest - getattr(place, "service_min", 0), place.close)
            if latest < place.open - 1e-6:
                return None
            latest -= minutes
        if latest < places[-1].open - 1e-6:
            return None
        clock = latest
        for place, minutes in zip(places, travel, strict=True):
            clock = max(clock + minutes, place.open) + getattr(place, "service_min", 0)
        return clock - latest
