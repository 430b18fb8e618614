"""Tries every plan with runs and rests. It shares only the data with mmt.

Orders join vehicles one at a time, lane by lane. A branch is judged as if empty moves took the
shortest way round and nobody paused on the clock, so one more order never makes it better.

When runs leave is a linear program, whose answer is cut to whole seconds. That is exact where all
travel times are whole seconds, as in `random_runs`, and routes have one trip and plain windows.
"""

import random
from collections import Counter
from dataclasses import replace
from functools import cache
from itertools import combinations, pairwise, product
from math import ceil, dist, floor, inf, nan
from typing import NamedTuple

from ortools.linear_solver import pywraplp

from mmt.model.plan import VehicleRun
from mmt.model.problem import Tariff, VehicleType
from support.brute_day import DAY, SLACK, holds, may_carry, subsets
from support.brute_network import Solution, _Search
from support.problems import build

LONG_AGO = -5 * DAY  # when a run may leave if nothing holds it back
RUN_RULES = ("one-way", "fleet", "crossdock", "handling", "limits", "breaks", "rests", "tariffs")
ALL_RUN_RULES = (*RUN_RULES, "carbon", "shops", "clock")


def runs_optimum(problem, assign="nearest"):
    """The pallets that the best plan serves, and its cost."""
    return solve_runs(problem, assign)[0]


def best_runs_plan(problem, assign="nearest"):
    """An optimal plan, unpriced."""
    return solve_runs(problem, assign)[1]


def solve_runs(problem, assign="nearest"):
    """Both of the above, from one search."""
    search = _RunSearch(problem)
    best = search.solve(assign)
    pallets = round(sum(problem.orders[at].pallets for at, _ in best.served), 9)
    return (pallets, round(best.cost, 2)), search.as_plan(best, assign)


def pauses(vehicle, driving):
    """The breaks and the rests, by driving from each to the next."""
    breaks, rests, since_rest = 0, 0, 0.0
    while True:
        to_rest = vehicle.rest_after_min - since_rest
        spell = min(vehicle.break_after_min if vehicle.break_min else inf, to_rest)
        if driving <= spell + SLACK:
            return breaks, rests
        driving -= spell
        if spell >= to_rest - SLACK:
            rests, since_rest = rests + 1, 0.0
        else:
            breaks, since_rest = breaks + 1, since_rest + spell


class Lorry(NamedTuple):
    """One vehicle's work, whether or not its type works in runs."""

    home: int
    loads: tuple  # each shipment's ride, and the positions of its orders


class Course(NamedTuple):
    """A lorry's figures, without any waiting."""

    cost: float  # unrounded, and without its shipments' own charges
    paid: float  # minutes
    gaps: list  # before each shipment, from the arrival of the one before
    minutes: list  # of each shipment


class _RunSearch(_Search):
    def __init__(self, problem):
        super().__init__(problem)
        self.lorries, self.leaves, self.free = (), {}, {}
        for name in ("course", "least", "shortest", "last_release", "seats"):
            setattr(self, name, cache(getattr(self, name)))

    def type_of(self, lorry):
        return self.problem.vehicles[lorry.loads[0][0].kind]

    def in_runs(self, v):
        return v.max_shipments > 1 or v.comes_home

    def way(self, kind, start, end):
        return self.driver(0, kind).leg(start, end)

    def shortest(self, kind, start, end, via=None):
        """The fewest km and the fewest minutes, by way of the depots below `via`."""
        via = self.depots if via is None else via
        if not via:
            return self.way(kind, start, end)
        parts = ((start, end), (start, via - 1), (via - 1, end))
        direct, there, on = (self.shortest(kind, *ends, via - 1) for ends in parts)
        return tuple(min(a, b + c) for a, b, c in zip(direct, there, on, strict=True))

    def price(self, ride, jobs):
        """Only a shipment's own charge, unrounded. Infinite if the load may not go this way."""
        v, orders = self.problem.vehicles[ride.kind], [self.orders[at] for at in jobs]
        km = self.way(ride.kind, *ride[:2])[0]
        allowed = all(may_carry(self.problem, v, order, "linehaul") for order in orders)
        if km == inf or not allowed or not holds(v, orders):
            return inf
        kg = sum(order.weight_kg for order in orders)
        billed = max(kg, v.min_billed_kg)
        carbon = self.problem.policy.carbon_price * v.co2_kg_per_tonne_km * km * kg / 1e6
        return v.cost_per_tonne_km * km * billed / 1000 + self.tariff(ride, km, billed) + carbon

    def course(self, home, rides, relaxed):
        """None if it breaks a limit, or has no way."""
        kind, v = rides[0].kind, self.problem.vehicles[rides[0].kind]
        empty, ways, here = self.shortest if relaxed else self.way, [], home
        for ride in rides:
            ways += [empty(kind, here, ride.origin), self.way(kind, *ride[:2])]
            here = ride.destination
        ways.append(empty(kind, here, home if v.comes_home else here))
        if (km := sum(far for far, _ in ways)) == inf:
            return None
        spans, driven, stood = [], 0.0, 0.0
        for _, driving in ways:
            driven += driving
            breaks, rests = pauses(v, driven)
            before, stood = stood, breaks * v.break_min + rests * v.rest_min
            spans.append(driving if relaxed else driving + stood - before)
        paid = driven + breaks * v.break_min + v.reload_min * (len(rides) - 1)
        if rides[0].service is not None:
            paid, rests = self.travel(rides[0])[1], 0
            spans[1] = paid
        if v.stage == "linehaul" and (km > v.max_km + SLACK or paid > v.max_hours * 60 + SLACK):
            return None
        per_km = v.cost_per_km + self.problem.policy.carbon_price * v.co2_kg_per_km / 1000
        cost = v.fixed_cost + per_km * km + v.cost_per_hour * paid / 60 + v.cost_per_rest * rests
        return Course(cost, paid, [span + v.reload_min for span in spans[:-1:2]], spans[1::2])

    def course_of(self, lorry, relaxed):
        return self.course(lorry.home, tuple(ride for ride, _ in lorry.loads), relaxed)

    def least(self, lorry):
        """The least that a lorry can cost once others join it, less any rounding."""
        course = self.course_of(lorry, True)
        if course is None:
            return inf
        return course.cost + sum(self.floor(*load) for load in lorry.loads) - 0.005

    def pool(self, lorry):
        return self.room(lorry.loads[0][0]._replace(origin=lorry.home))

    # Who rides what.

    def itineraries(self, at, depot):
        """Whether an order could go if it were alone."""
        self.bar, walks = inf, self.walks((), at, self.ends(at, depot), 0.0)
        return any(self.judged(lorries, {at: path}) < inf for lorries, path in walks)

    def extend(self, served, hauled, *_):
        self.bar = self.best.cost
        local = self.local_cost(served, {})
        far = sorted(hauled, key=lambda job: -self.way(0, *self.ends(*job))[0])
        self.grow(served, far, (), {}, local, 0.0)

    def grow(self, served, hauled, lorries, paths, local, handling):
        if local + handling + sum(map(self.least, lorries)) >= self.bar:
            return
        if not hauled:
            self.finish(served, lorries, paths, handling)
            return
        (at, depot), *rest = hauled
        for more, path in self.walks(lorries, at, self.ends(at, depot), local + handling):
            if (handled := self.judged(more, paths | {at: path})) < inf:
                self.grow(served, rest, more, paths | {at: path}, local, handled)

    def walks(self, lorries, at, ends, spent, path=None, last=None):
        """Every way to take an order on from the end of its `path`. `last` is its latest seat."""
        path = path or ends[:1]
        if path[-1] == ends[1]:
            yield lorries, path
            return
        steps = []
        stays = last is not None and not self.is_dock(path[-1])
        for depot in set(range(self.depots)) - set(path):
            for more, seat in self.boardings(
                lorries, at, (path[-1], depot), last if stays else None
            ):
                cost = spent + sum(map(self.least, more))
                if cost < self.bar:
                    steps.append((depot != ends[1], cost, depot, more, seat))
        for _, cost, depot, more, seat in sorted(steps, key=lambda step: step[:2]):
            if cost < self.bar:
                yield from self.walks(more, at, ends, spent, (*path, depot), seat)

    def boardings(self, lorries, at, lane, after):
        """With the lorry's number and the shipment's turn. `after` is a seat that must precede."""
        for number, lorry in enumerate(lorries):
            for turn, changed in self.seats(lorry, at, lane):
                if after in (None, (number, turn - 1)):
                    yield (*lorries[:number], changed, *lorries[number + 1 :]), (number, turn)
        used = Counter(map(self.pool, lorries))
        for ride in self.rides(*lane) if after is None else ():
            anywhere = self.in_runs(self.problem.vehicles[ride.kind])
            for home in range(self.depots) if anywhere else lane[:1]:
                pool = self.pool(new := Lorry(home, ((ride, (at,)),)))
                if used[pool] < pool[1]:
                    yield (*lorries, new), (len(lorries), 0)

    def seats(self, lorry, at, lane):
        """The order joins a shipment of the lorry, or starts one at any turn."""
        found, loads = [], lorry.loads
        for turn, (ride, jobs) in enumerate(loads):
            if ride[:2] == lane:
                joined = ride, tuple(sorted((*jobs, at)))
                found.append((turn, (*loads[:turn], joined, *loads[turn + 1 :])))
        own = [ride for ride in self.rides(*lane) if ride.kind == loads[0][0].kind]
        if own and len(loads) < self.type_of(lorry).max_shipments:
            for turn in range(len(loads) + 1):
                found.append((turn, (*loads[:turn], (own[0], (at,)), *loads[turn:])))
        changed = ((turn, Lorry(lorry.home, each)) for turn, each in found)
        return [(turn, each) for turn, each in changed if self.least(each) < inf]

    def is_dock(self, depot):
        stated = self.problem.depots[depot].crossdock
        return self.problem.policy.crossdock if stated is None else stated

    def chains(self, lorries, paths):
        """Each order's seats, in riding order."""
        seat = {
            (at, ride.origin): (number, turn)
            for number, lorry in enumerate(lorries)
            for turn, (ride, jobs) in enumerate(lorry.loads)
            for at in jobs
        }
        return {at: [seat[at, depot] for depot in path[:-1]] for at, path in paths.items()}

    def judged(self, lorries, paths):
        """The handling. Infinite if an order changes where it may not, or must be late."""
        handling = 0.0
        for at, chain in self.chains(lorries, paths).items():
            path, steps = paths[at], enumerate(pairwise(chain), 1)
            changes = [path[n] for n, (a, b) in steps if b != (a[0], a[1] + 1)]
            if len(changes) >= self.problem.policy.max_legs or not all(map(self.is_dock, changes)):
                return inf
            rates = (self.problem.depots[d].handling_per_pallet for d in (*changes, path[-1]))
            handling += sum(rates) * self.orders[at].pallets
        if self.timed and earliest(self.timing(lorries, paths, True), {}) is None:
            return inf
        return handling

    # When it all happens.

    def timing(self, lorries, paths, relaxed):
        courses = [self.course_of(lorry, relaxed) for lorry in lorries]
        timing = Timing({}, {}, [], {})
        for number, (lorry, course) in enumerate(zip(lorries, courses, strict=True)):
            for turn, (ride, _) in enumerate(lorry.loads):
                seat = number, turn
                timing.first[seat], timing.last[seat] = LONG_AGO, inf
                if ride.service is not None:
                    departs = self.problem.timetable[ride.service].departs
                    timing.first[seat] = timing.last[seat] = departs
                if turn:
                    lag = course.minutes[turn - 1] + course.gaps[turn]
                    timing.lags.append(((number, turn - 1), seat, lag))
        for at, chain in self.chains(lorries, paths).items():
            path, order, end = paths[at], self.orders[at], chain[-1]
            takes = [courses[number].minutes[turn] for number, turn in chain]
            docks = [self.problem.depots[depot].dock_min for depot in path[1:]]
            timing.first[chain[0]] = max(timing.first[chain[0]], self.first_there(at, path[0]))
            for n, (a, b) in enumerate(pairwise(chain)):
                if b != (a[0], a[1] + 1):
                    timing.lags.append((a, b, takes[n] + docks[n]))
            if order.destination == path[-1]:
                timing.last[end] = min(timing.last[end], order.due - takes[-1])
            timing.off_dock[at] = end, takes[-1] + docks[-1]
        return timing

    def finish(self, served, lorries, paths, handling):
        courses = [self.course_of(lorry, False) for lorry in lorries]
        if None in courses:
            return
        timing = self.timing(lorries, paths, False) if self.timed else None
        for times in self.schedules(served, lorries, timing) if timing else [{}]:
            free = (
                {at: times[seat] + lag for at, (seat, lag) in timing.off_dock.items()}
                if timing
                else {}
            )
            cost = round(handling, 2) + self.local_cost(served, free)
            for number, (lorry, course) in enumerate(zip(lorries, courses, strict=True)):
                v, waited = self.type_of(lorry), self.waiting(lorry, number, times)
                if v.stage == "linehaul" and course.paid + waited > v.max_hours * 60 + SLACK:
                    cost = inf
                charges = sum(self.price(*load) for load in lorry.loads)
                cost += round(course.cost + v.cost_per_hour * waited / 60 + charges, 2)
            if cost < self.best.cost - SLACK:
                loads = tuple(load for lorry in lorries for load in lorry.loads)
                self.best, self.bar = Solution(cost, served, loads, {}), cost
                self.lorries, self.leaves, self.free = lorries, times, free

    def busy(self, lorry):
        """The least minutes from its first departure to its last."""
        course = self.course_of(lorry, False)
        return sum(course.minutes[:-1]) + sum(course.gaps[1:])

    def waiting(self, lorry, number, times):
        if not times:
            return 0.0
        return times[number, len(lorry.loads) - 1] - times[number, 0] - self.busy(lorry)

    def schedules(self, served, lorries, timing):
        """The earliest times, and the best for each choice of when the routes need their goods."""
        if (times := earliest(timing, {})) is None:
            return
        yield times
        if all(self.waiting(each, number, times) < SLACK for number, each in enumerate(lorries)):
            return
        delivered = [
            job
            for job in served
            if job[0] in timing.off_dock and self.orders[job[0]].destination >= self.depots
        ]
        for releases in product(*(self.releases(served, *job) for job in delivered)):
            last = dict(timing.last)
            for (at, _), release in zip(delivered, releases, strict=True):
                seat, lag = timing.off_dock[at]
                last[seat] = min(last[seat], release - lag)
            narrowed = timing._replace(last=last)
            if earliest(narrowed, {}) and (held := self.best_leaves(lorries, narrowed)):
                yield earliest(timing, held) or times

    def releases(self, served, at, depot):
        """The last times at which the routes that could take an order can leave."""
        own = [job for job, home in served if home == depot]
        kinds = [kind for kind, count in enumerate(self.counts(depot, "local")) if count]
        groups = (jobs for jobs, _ in subsets(own) if at in jobs)
        found = {self.last_release(depot, kind, jobs) for jobs in groups for kind in kinds}
        return sorted(found - {-inf})

    def last_release(self, depot, kind, jobs):
        def works(second):
            held = tuple(self.job(at, depot, dict.fromkeys(jobs, second / 60)) for at in jobs)
            return self.route(depot, kind, held) < inf

        low, high = LONG_AGO * 60, -LONG_AGO * 60
        if works(high) or not works(low):
            return inf if works(high) else -inf
        while high - low > 1:
            middle = (low + high) // 2
            low, high = (middle, high) if works(middle) else (low, middle)
        return low / 60

    def best_leaves(self, lorries, timing):
        """For each lorry's first seat, or None if no choice keeps every limit."""
        program = pywraplp.Solver.CreateSolver("GLOP")
        time = {s: program.NumVar(timing.first[s], timing.last[s], "") for s in timing.first}
        for before, after, lag in timing.lags:
            program.Add(time[after] >= time[before] + lag)
        paid = []
        for number, lorry in enumerate(lorries):
            if len(lorry.loads) > 1:
                v, waited = self.type_of(lorry), self.waiting(lorry, number, time)
                if v.stage == "linehaul" and v.max_hours < inf:
                    program.Add(waited <= v.max_hours * 60 - self.course_of(lorry, False).paid)
                paid.append(v.cost_per_hour * waited)
        program.Minimize(sum(paid))
        if program.Solve() != program.OPTIMAL:
            return None
        starts = [(n, 0) for n, each in enumerate(lorries) if self.in_runs(self.type_of(each))]
        return {seat: floor(time[seat].solution_value() * 60 + 1e-4) / 60 for seat in starts}

    def clock(self, *_):
        """As `as_plan` asks for it."""
        return self.free

    def as_plan(self, solution, assign):
        runs, first = [], 0
        for number, lorry in enumerate(self.lorries):
            v, places = self.type_of(lorry), tuple(range(first, first + len(lorry.loads)))
            first += len(places)
            if self.in_runs(v):
                leaves = floor(self.leaves[number, 0] * 60 + 1e-4) / 60 if self.timed else None
                runs.append(VehicleRun(self.problem.depots[lorry.home].id, v.type, places, leaves))
        return replace(super().as_plan(solution, assign), runs=tuple(runs))


class Timing(NamedTuple):
    """What binds the departures. A seat is a lorry's number and a shipment's turn in it."""

    first: dict  # by seat
    last: dict
    lags: list  # a seat, a later one, and the least minutes between their departures
    off_dock: dict  # by order: its last seat, and the minutes from then until it can go on


def earliest(timing, held):
    """Each seat's departure, or None if one is too late or they wait for each other."""
    times = {seat: max(time, held.get(seat, -inf)) for seat, time in timing.first.items()}
    for _ in range(len(times) + 1):
        late = [(b, times[a] + lag) for a, b, lag in timing.lags if times[a] + lag > times[b]]
        if not late:
            return times if all(times[s] <= timing.last[s] + SLACK for s in times) else None
        for seat, time in late:
            times[seat] = max(times[seat], time)
    return None


def random_runs(seed, rules=RUN_RULES, orders=None, depots=None):
    """A tiny problem that uses each of `rules` with a chance of a half. `clock` is used for sure.

    All km are whole, and a km takes a minute.
    """
    rng = random.Random(seed)
    depots, orders = depots or rng.randint(3, 4), orders or rng.randint(2, 4)
    used = {rule for rule in rules if rule == "clock" or rng.random() < 0.5}
    homes = {f"D{n}": _depot(rng, used) for n in range(depots)}
    shops = {}
    for n, (x, y, _) in enumerate(rng.sample(list(homes.values()), 2) if "shops" in used else ()):
        hours = {"open": 360, "close": rng.choice([720, 1080, 1400])} if "clock" in used else {}
        shops[f"R{n}"] = x + rng.randint(3, 12), y + rng.randint(3, 12), hours
    sites, vehicles = homes | shops, _vehicles(rng, used)
    roads = [
        (a, b, ceil(dist(sites[a][:2], sites[b][:2])), nan, None) for a, b in combinations(sites, 2)
    ]
    fleet = None
    if "fleet" in used:
        fleet = {
            (d, v.type): 2 if v.stage == "local" else rng.choice([0, 0, 1, 1, 2])
            for d in homes
            for v in vehicles
        }
    cards = [Tariff("truck", up_to_kg=6000, price=25), Tariff("truck", price=5, per_tonne=1)]
    loads = [_order(rng, used, list(homes), list(shops)) for _ in range(orders)]
    tariffs = cards if "tariffs" in used else ()
    problem = build(homes, shops, loads, vehicles, fleet=fleet, roads=roads, tariffs=tariffs)
    return problem.under(None, rng.choice([1, 2, 3]), 300 if "carbon" in used else None)


def _depot(rng, used):
    options = {"crossdock": "crossdock" in used and rng.random() < 0.5}
    options["handling_per_pallet"] = rng.choice([0, 1, 3]) if "handling" in used else 0
    options["dock_min"] = rng.choice([0, 30]) if "clock" in used else 0
    return rng.randint(0, 200), rng.randint(0, 200), options


def _order(rng, used, homes, shops):
    ends, times = rng.sample(homes, 2), {}
    if shops and rng.random() < 0.6:
        ends[rng.random() < 0.75] = rng.choice(shops)
    if "clock" in used:
        times["ready"] = rng.choice([0, 120, 300, 600])
        if ends[0] in homes and ends[1] in homes and rng.random() < 0.5:
            times["due"] = times["ready"] + rng.choice([240, 400, 900])
    pallets = rng.choice([4, 8, 12, 20, 30])
    return *ends, pallets, pallets * 400, times


def _vehicles(rng, used):
    most = rng.choice([1, 2, 3, 3, 4])
    terms = {"pallets": 33, "speed_kmh": 60, "cost_per_hour": rng.choice([0, 30, 60])}
    if "breaks" in used:
        terms |= {"break_after_min": rng.choice([90, 150]), "break_min": 30}
    if "rests" in used:
        terms |= {"rest_after_min": rng.choice([180, 300]), "rest_min": 240, "cost_per_rest": 40}
    if "carbon" in used:
        terms |= {"co2_kg_per_km": 0.8, "co2_kg_per_tonne_km": 0.02}
    own = {"max_shipments": most, "comes_home": most == 1 or rng.random() < 0.7}
    own |= {"fixed_cost": rng.choice([40, 150]), "reload_min": rng.choice([0, 30])}
    if "limits" in used:
        own |= rng.choice([{"max_km": rng.choice([350, 500])}, {"max_hours": rng.choice([7, 10])}])
    vehicles = [VehicleType("truck", "linehaul", cost_per_km=1, **terms, **own)]
    if "one-way" in used:
        vehicles.append(VehicleType("hired", "linehaul", fixed_cost=30, cost_per_km=1.7, **terms))
    if "shops" in used:
        vehicles.append(VehicleType("van", "local", 33, fixed_cost=20, cost_per_km=1, speed_kmh=60))
    return vehicles
