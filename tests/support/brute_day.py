"""Restates the rules and the price of one vehicle's day, and shares only the data with mmt.

A day is a tuple of trips, and a trip is a tuple of stops. A stop is a site and the positions of its
orders in `problem.orders`.
"""

from functools import cache
from itertools import combinations
from math import inf, isnan
from typing import NamedTuple

SLACK = 1e-6  # for sums of floats that meet a limit exactly
DAY = 24 * 60


def amounts(order):
    return order.pallets, order.weight_kg, *order.other_amounts


def holds(vehicle, orders):
    limits = vehicle.pallets, vehicle.payload_kg, *vehicle.other_limits
    columns = zip(limits, *map(amounts, orders), strict=True)
    return all(sum(column) <= limit + SLACK for limit, *column in columns)


def resting(vehicle, driving):
    """The minutes of breaks within so much driving. A break needs more driving after it."""
    taken = 0
    while (taken + 1) * vehicle.break_after_min < driving - SLACK:
        taken += 1
    return taken * vehicle.break_min


def works(problem, vehicle, stage):
    if vehicle.stage not in (stage, "both"):
        return False
    by_weight = vehicle.cost_per_tonne_km or any(t.type == vehicle.type for t in problem.tariffs)
    rates = vehicle.fixed_cost, vehicle.cost_per_km, vehicle.cost_per_hour, vehicle.cost_per_stop
    return stage == "linehaul" or not by_weight or any(rates)


def may_carry(problem, vehicle, order, stage):
    listed = [v for v in problem.vehicles if v.type in (order.vehicles or ())]
    return vehicle in listed or not any(works(problem, v, stage) for v in listed)


def subsets(members):
    """All but the empty one, each with what it leaves."""
    for size in range(len(members), 0, -1):
        for chosen in combinations(members, size):
            yield chosen, tuple(each for each in members if each not in chosen)


def starts(steps, clock):
    """When each step starts, as early as it may, on a day that starts at `clock`. None if too late.

    A step is the minutes since the one before it started, and its intervals by opening time. One
    that may be late also has its last moment on time, and its price for each minute after that.
    """
    times = []
    for minutes, intervals, *_ in steps:
        clock += minutes
        for opens, closes in intervals:
            if clock <= closes + SLACK:
                times.append(clock := max(clock, opens))
                break
        else:
            return None
    return times


def cheapest_hours(steps, vehicle):
    """The least that a day pays for its hours and its lateness.

    The cost is linear in the departure between two kinds of moment. At one, a step is reached
    without waiting just as an interval opens or closes, or lateness starts. At the other, the day
    lasts just `max_hours`, or just as long as it may without overtime.
    """
    departures, elapsed = set(), 0
    for minutes, intervals, *late in steps:
        elapsed += minutes
        edges = *(t for each in intervals for t in each), *late[:1]
        departures.update(t - elapsed for t in edges if abs(t) < inf)
    limits = [h * 60 for h in (vehicle.max_hours, vehicle.overtime_after_hours) if h < inf]
    if any(step[2:] for step in steps):
        ends = {times[-1] for clock in departures if (times := starts(steps, clock))}
        departures.update(end - limit for end in ends for limit in limits)
    least = inf
    for clock in departures:
        times = starts(steps, clock)
        if times and (hours := (times[-1] - clock) / 60) <= vehicle.max_hours + SLACK / 60:
            cost = vehicle.cost_per_hour * hours
            cost += vehicle.overtime_per_hour * max(hours - vehicle.overtime_after_hours, 0)
            for time, (_, _, *late) in zip(times, steps, strict=True):
                cost += late[1] * max(time - late[0], 0) if late else 0
            least = min(least, cost)
    return least


class Tachograph:
    """Counts a route's driving and work since its last break."""

    def __init__(self, vehicle):
        self.break_min, self.driven, self.worked = vehicle.break_min, 0.0, 0.0
        self.most_driving = vehicle.break_after_min if vehicle.break_min else inf
        self.most_work = vehicle.break_after_work_min if vehicle.break_min else inf

    def rest(self):
        self.driven = self.worked = 0.0
        return self.break_min

    def drive(self, minutes):
        """How long that takes, with its breaks."""
        taken = minutes
        while True:
            spell = min(self.most_driving - self.driven, self.most_work - self.worked)
            if minutes <= spell + SLACK:
                self.driven, self.worked = self.driven + minutes, self.worked + minutes
                return taken
            minutes, taken = minutes - spell, taken + self.rest()

    def work(self, minutes):
        """The minutes of break before it. Infinite if it is too long to go without one."""
        if minutes > self.most_work + SLACK:
            return inf
        before = self.rest() if self.worked + minutes > self.most_work + SLACK else 0.0
        self.worked += minutes
        return before


class Loop(NamedTuple):
    """One trip, wherever in the day it falls."""

    km: float
    calls: list  # for each stop, the driving to it, its intervals, its service and any lateness
    way_back: float  # minutes
    ready: float
    due: float
    least_cost: float  # without breaks or waiting


class Driver:
    """The routes of one type of vehicle at one depot, on one day of the plan."""

    def __init__(self, problem, depot, vehicle, day=1):
        self.problem, self.depot, self.vehicle = problem, depot, vehicle
        self.day, self.midnight = day, (day - 1) * DAY
        self.fixed_days = {}  # for the orders that may go on only one
        self.orders, self.depots = problem.orders, len(problem.depots)
        for name in ("leg", "allowed", "holds", "call", "loop", "trips", "best_day"):
            setattr(self, name, cache(getattr(self, name)))

    def leg(self, start, end):
        v = self.vehicle
        km, minutes = (float(x[0]) for x in self.problem.network.legs(start, end, v.type))
        return km, km / v.speed_kmh * 60 if isnan(minutes) else minutes

    def allowed(self, at):
        order, name = self.orders[at], self.vehicle.type
        shops = [self.problem.sites[s] for s in (order.origin, order.destination) if self.shop(s)]
        if self.fixed_days.get(at, self.day) != self.day:
            return False
        if any(shop.days is not None and self.day not in shop.days for shop in shops):
            return False
        return may_carry(self.problem, self.vehicle, order, "local") and all(
            name in (shop.vehicles or [name]) and name not in shop.banned for shop in shops
        )

    def shop(self, site):
        return site >= self.depots

    def holds(self, aboard):
        return holds(self.vehicle, [self.orders[at] for at in aboard])

    def deliveries(self, jobs):
        return frozenset(at for at in jobs if not self.shop(self.orders[at].origin))

    def opening_hours(self, shop):
        home = self.problem.depots[self.depot]
        for opens, closes in shop.hours or [(shop.open, shop.close)]:
            if closes < opens:
                yield self.midnight + opens, self.midnight + closes + DAY
                opens -= DAY
            later = DAY if DAY < home.close < inf and closes < home.open else 0
            yield self.midnight + opens + later, self.midnight + closes + later

    def window(self, site, at):
        order = self.orders[at]
        picked_up = order.origin == site
        return (order.ready, order.collect_by) if picked_up else (order.not_before, order.due)

    def call(self, site, jobs):
        """When a stop's service may start, how long it lasts, and the terms of its lateness."""
        shop = self.problem.sites[site]
        earliest, latest = zip(*(self.window(site, at) for at in jobs), strict=True)
        shared = [(max(a, *earliest), min(b, *latest)) for a, b in self.opening_hours(shop)]
        pallets = sum(self.orders[at].pallets for at in jobs)
        service = shop.service_min + shop.min_per_pallet * pallets
        intervals, allowed = sorted((a, b) for a, b in shared if a <= b), shop.late_min
        if allowed is None:
            allowed = inf if shop.late_per_hour else 0
        if not intervals or not allowed or (last := max(b for _, b in intervals)) == inf:
            return intervals, service, ()
        return [*intervals, (last, last + allowed)], service, (last, shop.late_per_hour / 60)

    def loop(self, trip, returns):
        """None if the trip breaks a rule that has nothing to do with the clock."""
        v, jobs = self.vehicle, {at for _, served in trip for at in served}
        aboard = self.deliveries(jobs)
        if not all(map(self.allowed, jobs)) or not self.holds(aboard):
            return None
        ready = max((self.orders[at].ready for at in aboard), default=-inf)
        here, km, busy, calls = self.depot, 0.0, 0.0, []
        for site, served in trip:
            if any((self.orders[at].destination == site) != (at in aboard) for at in served):
                return None
            aboard = aboard.symmetric_difference(served)
            if not self.holds(aboard):
                return None
            far, driving = self.leg(here, site)
            intervals, service, late = self.call(site, served)
            calls.append((driving, intervals, service, late))
            here, km, busy = site, km + far, busy + driving + service
        brought = [self.orders[at] for at in aboard]
        far, way_back = self.leg(here, self.depot) if returns else (0.0, 0.0)
        if km + far == inf or any(self.shop(o.destination) or not returns for o in brought):
            return None
        due = min((o.due for o in brought if o.destination == self.depot), default=inf)
        least = v.cost_per_km * (km + far) + v.cost_per_stop * len(trip)
        least += v.cost_per_hour * (busy + way_back) / 60
        return Loop(km + far, calls, way_back, ready, due, least)

    def steps(self, loops, returns):
        v, home = self.vehicle, self.problem.depots[self.depot]
        opens, closes = self.midnight + max(home.open, v.shift_start), self.midnight + home.close
        ends = self.midnight + v.shift_end
        if self.problem.policy.days > 1:
            ends = min(ends, self.midnight + home.open + DAY)
        steps, counter = [], Tachograph(v)
        for number, loop in enumerate(loops, 1):
            standing = counter.work(v.reload_min) + v.reload_min if number > 1 else 0.0
            leaves = max(opens, loop.ready)
            steps.append((standing, [(leaves, closes)] if leaves <= closes else []))
            standing = 0.0
            for driving, intervals, service, late in loop.calls:
                way = counter.drive(driving)
                steps.append((standing + way + counter.work(service), intervals, *late))
                standing = service
            back_by = min(closes, loop.due) if returns or number < len(loops) else inf
            steps.append((standing + counter.drive(loop.way_back), [(-inf, min(back_by, ends))]))
        return steps

    def cost(self, day):
        """Infinite if the day breaks a rule."""
        v, stops = self.vehicle, sum(map(len, day))
        loops = [self.loop(trip, v.returns or n < len(day)) for n, trip in enumerate(day, 1)]
        if None in loops or len(day) > v.max_trips or stops > v.max_stops:
            return inf
        if (km := sum(loop.km for loop in loops)) > v.max_km + SLACK:
            return inf
        driving = sum(loop.way_back + sum(call[0] for call in loop.calls) for loop in loops)
        steps = self.steps(loops, v.returns)
        if driving > v.max_driving_hours * 60 + SLACK or any(step[0] == inf for step in steps):
            return inf
        cost = v.fixed_cost + v.cost_per_km * km + cheapest_hours(steps, v)
        return round(cost + v.cost_per_stop * stops, 2)

    def sequences(self, here, waiting, aboard):
        """Every way to finish a trip that has `waiting` to pick up and `aboard` on board."""
        if not self.holds(aboard):
            return
        needs = {at: self.orders[at].origin for at in waiting}
        needs |= {at: end for at in aboard if self.shop(end := self.orders[at].destination)}
        if not needs:
            yield ()
        for site in sorted(set(needs.values())):
            for served, _ in subsets(sorted(at for at in needs if needs[at] == site)):
                # A second stop in a row can beat a single one only if its orders have to wait,
                # or if it moves a break.
                waits = any(self.window(site, at)[0] > -inf for at in served)
                if site == here and not waits and self.vehicle.break_after_work_min == inf:
                    continue
                after = waiting.difference(served), aboard.symmetric_difference(served)
                for rest in self.sequences(site, *after):
                    yield (site, served), *rest

    def trips(self, jobs, returns):
        """Each trip that serves just these orders, after its least cost, cheapest first."""
        aboard = self.deliveries(jobs)
        trips = self.sequences(self.depot, frozenset(jobs) - aboard, aboard)
        loops = ((self.loop(trip, returns), trip) for trip in trips)
        return sorted((loop.least_cost, trip) for loop, trip in loops if loop)

    def best_day(self, jobs):
        """The least cost of serving just these orders, and a day that costs that."""
        v, best = self.vehicle, (inf, ())

        def extend(day, spent, left):
            nonlocal best
            for chosen, rest in subsets(left) if len(day) + 1 < v.max_trips else [(left, ())]:
                for least, trip in self.trips(chosen, v.returns or bool(rest)):
                    if spent + least >= best[0]:
                        break
                    longer = (*day, trip)
                    if not rest:
                        best = min(best, (self.cost(longer), longer))
                    elif self.on_time(longer):
                        extend(longer, spent + least, rest)

        if all(map(self.allowed, jobs)):
            extend((), v.fixed_cost, jobs)
        return best

    def on_time(self, first_trips):
        loops = [self.loop(trip, True) for trip in first_trips]
        return starts(self.steps(loops, True), -1e9) is not None
