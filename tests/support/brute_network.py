"""Tries every plan with cross-docks, timetables and a clock. It shares only the data with mmt.

Orders join shipments one at a time. One more order never makes a shipment earlier or a vehicle
free, so a branch ends once it breaks a rule, or once it must cost as much as the best plan.
"""

from collections import Counter
from dataclasses import replace
from functools import cache
from itertools import groupby, pairwise, permutations, product
from math import inf
from typing import NamedTuple

from mmt.model.plan import Plan, Shipment, Unserved
from support.brute import _by_priority, _Exhaustive, as_route
from support.brute_day import DAY, SLACK, Driver, holds, may_carry, resting, subsets, works


def network_optimum(problem, assign="nearest"):
    """The pallets that the best plan serves, and its cost."""
    depots, results = len(problem.depots), []
    collected = [at for at, o in enumerate(problem.orders) if o.destination < depots <= o.origin]
    for days in product(range(1, problem.policy.days + 1), repeat=len(collected)):
        search = _Search(problem)
        search.fixed_days = dict(zip(collected, days, strict=True))
        best = search.solve(assign)
        pallets = round(sum(problem.orders[at].pallets for at, _ in best.served), 9)
        results.append((pallets, round(best.cost, 2)))
    return max(results, key=lambda result: (result[0], -result[1]))


def best_network_plan(problem, assign="nearest"):
    """An optimal plan, unpriced."""
    search = _Search(problem)
    return search.as_plan(search.solve(assign), assign)


def network_cost(problem, plan):
    """What a plan of whole orders and known ids costs, or infinity if it breaks a rule."""
    return round(_Search(problem).judge(plan), 2)


class Ride(NamedTuple):
    """A way to ship from one depot to another."""

    origin: int
    destination: int
    kind: int  # a position in `problem.vehicles`
    service: int | None  # a position in `problem.timetable`


class Solution(NamedTuple):
    cost: float
    served: list  # each order's position and its serving depot, which is -1 for a transfer
    shipments: tuple  # each one's ride and the positions of its orders
    chains: dict  # for each hauled order, the positions of its shipments in riding order


class _Rules(_Exhaustive):
    """A local job is an order's position and the time from which it can leave on a trip."""

    def __init__(self, problem):
        per_kg = problem.policy.carbon_price / 1000
        vehicles = tuple(
            replace(v, cost_per_km=v.cost_per_km + per_kg * v.co2_kg_per_km)
            if works(problem, v, "local")
            else v
            for v in problem.vehicles
        )
        super().__init__(problem)
        self.on_routes, self.orders = replace(problem, vehicles=vehicles), problem.orders
        self.timed = self.timed or bool(problem.timetable)
        self.fixed_days = {}  # the day of each collection's route, which its line-haul waits for
        for name in ("rides", "travel", "price", "room"):
            setattr(self, name, cache(getattr(self, name)))

    def ends(self, at, depot):
        """Where an order's line-haul starts and ends. They are the same if it needs none."""
        order = self.orders[at]
        return tuple(s if s < self.depots else depot for s in (order.origin, order.destination))

    def may_follow(self, path):
        policy, depots = self.problem.policy, self.problem.depots
        stated = [depots[depot].crossdock for depot in path[1:-1]]
        changes = all(policy.crossdock if each is None else each for each in stated)
        return changes and len(set(path)) == len(path) <= policy.max_legs + 1

    def rides(self, origin, destination):
        found, timetable = [], self.problem.timetable
        lists = [self.problem.depots[depot].vehicles for depot in (origin, destination)]
        for kind, v in enumerate(self.problem.vehicles):
            if works(self.problem, v, "linehaul") and all(x is None or v.type in x for x in lists):
                rows = {
                    n: (s.origin, s.destination)
                    for n, s in enumerate(timetable)
                    if s.type == v.type
                }
                services = [n for n in rows if rows[n] == (origin, destination)] if rows else [None]
                found += [Ride(origin, destination, kind, service) for service in services]
        return found

    def room(self, ride):
        """The pool that a ride's vehicle comes from, and the size of that pool."""
        if ride.service is not None:
            return ride.service, self.problem.timetable[ride.service].count
        return (ride.origin, ride.kind), self.counts(ride.origin, "linehaul")[ride.kind]

    def has_vehicles(self, rides):
        return all(used <= size for (_, size), used in Counter(map(self.room, rides)).items())

    def travel(self, ride):
        km, minutes = self.driver(ride.origin, ride.kind).leg(ride.origin, ride.destination)
        if ride.service is not None:
            service = self.problem.timetable[ride.service]
            return km, service.arrives - service.departs
        return km, minutes + resting(self.problem.vehicles[ride.kind], minutes) if km < inf else inf

    def price(self, ride, jobs):
        """Infinite if the load may not go this way. Handling is not in it."""
        v, orders = self.problem.vehicles[ride.kind], [self.orders[at] for at in jobs]
        km, minutes = self.travel(ride)
        allowed = all(may_carry(self.problem, v, order, "linehaul") for order in orders)
        if km == inf or not allowed or not holds(v, orders):
            return inf
        if v.stage == "linehaul" and (km > v.max_km + SLACK or minutes > v.max_hours * 60 + SLACK):
            return inf
        kg = sum(order.weight_kg for order in orders)
        billed = max(kg, v.min_billed_kg)
        cost = v.fixed_cost + v.cost_per_km * km + v.cost_per_hour * minutes / 60
        cost += v.cost_per_tonne_km * km * billed / 1000 + self.tariff(ride, km, billed)
        co2_kg = v.co2_kg_per_km * km + v.co2_kg_per_tonne_km * km * kg / 1000
        return round(cost + self.problem.policy.carbon_price * co2_kg / 1000, 2)

    def tariff(self, ride, km, billed):
        name = self.problem.vehicles[ride.kind].type
        card = [row for row in self.problem.tariffs if row.type == name]
        if not card:
            return inf if name in self.problem.unpriced_types else 0.0
        rows = [row for row in card if row.lane == ride[:2]] or [r for r in card if r.lane is None]
        reach = min((row.up_to_km for row in rows if row.up_to_km >= km), default=None)
        rows = [row for row in rows if row.up_to_km == reach and row.up_to_kg >= billed - SLACK]
        if not rows:
            return inf
        row = min(rows, key=lambda row: row.up_to_kg)
        return max(row.min_price, row.price + row.per_tonne * billed / 1000)

    def handling(self, ride, at):
        return self.problem.depots[ride.destination].handling_per_pallet * self.orders[at].pallets

    def first_there(self, at, depot):
        if self.orders[at].origin == depot:
            return self.orders[at].ready
        home = self.problem.depots[depot]
        midnight = (self.fixed_days.get(at, 1) - 1) * DAY
        return midnight + (DAY if home.close == inf else home.close) + home.dock_min

    def clock(self, shipments, chains):
        """When each hauled order can leave its last depot, or None if a time cannot be kept."""
        if not self.timed:
            return {}
        depots, arrivals, waiting = self.problem.depots, {}, list(range(len(shipments)))

        def there(at, number):
            """None until the shipment that brings the order has left."""
            origin, leg = shipments[number][0].origin, chains[at].index(number)
            if leg == 0:
                return self.first_there(at, origin)
            arrival = arrivals.get(chains[at][leg - 1])
            return None if arrival is None else arrival + depots[origin].dock_min

        while waiting:
            for number in waiting:
                ride, jobs = shipments[number]
                if None not in (times := [there(at, number) for at in jobs]):
                    break
            else:
                return None  # They wait for each other in a circle.
            waiting.remove(number)
            if ride.service is None:
                arrivals[number] = max(times) + self.travel(ride)[1]
            elif max(times) <= self.problem.timetable[ride.service].departs + SLACK:
                arrivals[number] = self.problem.timetable[ride.service].arrives
            else:
                return None
        free = {}
        for at, chain in chains.items():
            end, order = shipments[chain[-1]][0].destination, self.orders[at]
            if order.destination == end and arrivals[chain[-1]] > order.due + SLACK:
                return None
            free[at] = arrivals[chain[-1]] + depots[end].dock_min
        return free

    def job(self, at, depot, free):
        """All times before the depot opens are alike, so their routes are worked out once."""
        order = self.orders[at]
        if order.origin >= self.depots:
            return at, order.ready
        return at, max(free.get(at, order.ready), self.problem.depots[depot].open)

    def driver(self, depot, kind):
        day, kind = divmod(kind, len(self.problem.vehicles))
        return Driver(self.on_routes, depot, self.on_routes.vehicles[kind], day + 1)

    def held_driver(self, depot, kind, jobs):
        free = self.driver(depot, kind)
        driver = Driver(self.on_routes, depot, free.vehicle, free.day)
        driver.leg, driver.fixed_days = free.leg, self.fixed_days
        driver.orders = {at: replace(self.orders[at], ready=time) for at, time in jobs}
        return driver

    def judge(self, plan):
        problem = self.problem
        position = {order.id: at for at, order in enumerate(self.orders)}
        kinds = {v.type: kind for kind, v in enumerate(problem.vehicles)}
        services = {None: None} | {s.id: n for n, s in enumerate(problem.timetable)}
        shipments, days = [], []
        for each in plan.shipments:
            lane = problem.depot_site[each.origin], problem.depot_site[each.destination]
            ride = Ride(*lane, kinds[each.vehicle], services[each.service])
            shipments.append((ride, tuple(map(position.get, each.orders))))
        for route in plan.routes:
            day = tuple(
                tuple(
                    (problem.recipient_site[s.recipient], tuple(map(position.get, s.orders)))
                    for s in trip
                )
                for _, trip in groupby(route.stops, lambda stop: stop.trip)
            )
            jobs = {position[name] for name in route.orders}
            days.append((problem.depot_site[route.depot], kinds[route.vehicle], day, jobs))
        if not all(jobs and ride in self.rides(*ride[:2]) for ride, jobs in shipments):
            return inf
        used = Counter((depot, kind) for depot, kind, *_ in days)
        if any(count > self.counts(depot, "local")[kind] for (depot, kind), count in used.items()):
            return inf
        cost = sum(self.price(*each) for each in shipments)
        chains = self.stated_chains(plan, shipments, days)
        if cost == inf or chains is None or not self.has_vehicles(ride for ride, _ in shipments):
            return inf
        if (free := self.clock(shipments, chains)) is None:
            return inf
        for depot, kind, day, jobs in days:
            cost += self.held_driver(depot, kind, [self.job(at, depot, free) for at in jobs]).cost(
                day
            )
        return cost + sum(self.handling(ride, at) for ride, jobs in shipments for at in jobs)

    def stated_chains(self, plan, shipments, days):
        """None unless each order makes its whole journey, or is unserved and does not move."""
        chains, unserved = {}, {each.order for each in plan.unserved}
        for at, order in enumerate(self.orders):
            rides = [n for n, (_, jobs) in enumerate(shipments) for job in jobs if job == at]
            homes = [depot for depot, *_, jobs in days if at in jobs] or [-1]
            if order.id in unserved:
                if rides or homes != [-1]:
                    return None
                continue
            if len(homes) > 1 or homes[0] not in self.choices(order, plan.assign or "best"):
                return None
            start, end = self.ends(at, homes[0])
            for chain in permutations(rides):
                lanes = [shipments[n][0][:2] for n in chain]
                path = start, *(lane[1] for lane in lanes)
                if lanes == list(pairwise(path)) and path[-1] == end and self.may_follow(path):
                    chains |= {at: chain} if chain else {}
                    break
            else:
                return None
        return chains


class _Search(_Rules):
    def __init__(self, problem):
        super().__init__(problem)
        self.best = Solution(inf, [], (), {})
        for name in ("floor", "itineraries"):
            setattr(self, name, cache(getattr(self, name)))

    def route(self, depot, kind, jobs):
        return self.held_driver(depot, kind, jobs).best_day(tuple(at for at, _ in jobs))[0]

    def routes(self, served, free):
        """For each serving depot: the depot, the least cost, and each vehicle's kind and jobs."""
        for home in sorted({depot for _, depot in served} - {-1}):
            jobs = tuple(self.job(at, depot, free) for at, depot in served if depot == home)
            yield home, *self.fleet("local", home, jobs, self.counts(home, "local"))

    def local_cost(self, served, free):
        return sum(cost for _, cost, _ in self.routes(served, free))

    def floor(self, ride, jobs):
        """The least that a shipment can cost once others join it. A heavier load may be cheaper."""
        others = [at for at in range(len(self.orders)) if at not in jobs]
        joining = [more for more, _ in subsets(others)] if self.problem.tariffs else []
        return min(self.price(ride, tuple(sorted(jobs + more))) for more in [(), *joining])

    def itineraries(self, at, depot):
        """Each chain of rides that would do if the order were alone: its handling and its rides."""
        start, end = self.ends(at, depot)
        between = [d for d in range(self.depots) if d not in (start, end)]
        paths = [(start, *via, end) for n in range(self.depots) for via in permutations(between, n)]
        found = []
        for path in filter(self.may_follow, paths):
            for rides in product(*(self.rides(*lane) for lane in pairwise(path))):
                if self.has_vehicles(rides) and all(self.price(r, (at,)) < inf for r in rides):
                    alone = [(ride, (at,)) for ride in rides]
                    if self.clock(alone, {at: range(len(rides))}) is not None:
                        found.append((sum(self.handling(ride, at) for ride in rides), rides))
        return found

    def solve(self, assign):
        """Orders of no pallets count only in that a complete plan beats any other."""

        def worth(served):
            sizes = [(self.orders[at].priority, self.orders[at].pallets) for at, _ in served]
            return _by_priority(self.problem, sizes), len(served) == len(self.orders)

        ranked = sorted(self.selections(assign), key=worth, reverse=True)
        for _, equals in groupby(ranked, worth):
            for served in equals:
                hauled = [job for job in served if len(set(self.ends(*job))) > 1]
                if all(self.itineraries(*job) for job in hauled):
                    self.extend(served, hauled, (), {}, 0.0)
            if self.best.cost < inf:
                break
        return self.best

    def extend(self, served, hauled, shipments, chains, handling):
        """Finds shipments for the `hauled` orders, given those of the orders before them."""
        spent = handling + sum(self.floor(*each) for each in shipments)
        running = {ride for ride, _ in shipments}
        if spent >= self.best.cost or not self.has_vehicles(ride for ride, _ in shipments):
            return
        offers = [self.offers(*job, running) for job in hauled]
        to_come = max((each[0][0] for each in offers), default=0.0)
        if spent + to_come >= self.best.cost or (free := self.clock(shipments, chains)) is None:
            return
        local = self.local_cost(served, free)
        if not hauled:
            cost = handling + local + sum(self.price(*each) for each in shipments)
            cost += self.depot_costs(served, shipments, chains)
            if cost < self.best.cost:
                self.best = Solution(cost, served, shipments, chains)
            return
        turn = max(range(len(hauled)), key=lambda n: offers[n][0][0])
        at, rest = hauled[turn][0], hauled[:turn] + hauled[turn + 1 :]
        for extra, handled, rides in offers[turn]:
            if spent + local + extra >= self.best.cost:
                break
            for more, chain in self.boardings(shipments, at, rides):
                self.extend(served, rest, more, chains | {at: chain}, handling + handled)

    def depot_costs(self, served, shipments, chains):
        """The fixed costs of those that route or transfer anything. Infinite if one is overfull."""
        handled = {(depot, at) for at, depot in served if depot >= 0}
        for at, chain in chains.items():
            handled |= {(shipments[number][0].origin, at) for number in chain[1:]}
        cost = 0.0
        for site in {depot for depot, _ in handled}:
            depot = self.problem.depots[site]
            pallets = sum(self.orders[at].pallets for there, at in handled if there == site)
            has_room = depot.max_pallets > 0 and pallets <= depot.max_pallets + SLACK
            cost += depot.fixed_cost if has_room else inf
        return cost

    def offers(self, at, depot, running):
        """An order's itineraries, each after the least that it can add, cheapest first."""
        found = [
            (handled + sum(self.floor(r, (at,)) for r in rides if r not in running), handled, rides)
            for handled, rides in self.itineraries(at, depot)
        ]
        return sorted(found, key=lambda offer: offer[0])

    def boardings(self, shipments, at, rides):
        """On each ride, the order joins any of its shipments or starts one."""
        seats = ([*(n for n, each in enumerate(shipments) if each[0] == r), None] for r in rides)
        for numbers in product(*seats):
            more, chain = list(shipments), []
            for ride, number in zip(rides, numbers, strict=True):
                if number is None:
                    chain.append(len(more))
                    more.append((ride, (at,)))
                else:
                    chain.append(number)
                    more[number] = ride, tuple(sorted((*more[number][1], at)))
            yield tuple(more), tuple(chain)

    def as_plan(self, solution, assign):
        problem, shipments, routes = self.problem, [], []
        for ride, jobs in solution.shipments:
            lane = (problem.depots[depot].id for depot in ride[:2])
            service = None if ride.service is None else problem.timetable[ride.service].id
            names = tuple(self.orders[at].id for at in jobs)
            shipments.append(
                Shipment(*lane, problem.vehicles[ride.kind].type, names, service=service)
            )
        free = self.clock(solution.shipments, solution.chains)
        for depot, _, loads in self.routes(solution.served, free):
            for kind, jobs in loads:
                day = self.held_driver(depot, kind, jobs).best_day(tuple(at for at, _ in jobs))[1]
                routes.append(as_route(problem, depot, problem.vehicles[kind], day))
        left = [order for at, order in enumerate(self.orders) if at not in dict(solution.served)]
        unserved = tuple(Unserved(order.id, "the best plan leaves it out") for order in left)
        return Plan(tuple(shipments), tuple(routes), unserved, assign=assign)
