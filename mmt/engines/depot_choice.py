"""Chooses among the depots that cost money. A move closes one, opens one, or swaps two.

Such a move upsets so many routes that it never pays at once. So each is followed by a short search
with the choice imposed, and judged by the true cost of the plan that this finds. A rough estimate
only decides which move to try next. The best few choices are then searched for longer.
"""

import heapq
from collections.abc import Callable, Iterator, Mapping
from dataclasses import replace
from itertools import count, product
from math import inf

import numpy as np

from mmt.engines.parameters import DEPOT_CHOICE
from mmt.engines.tasks.budget import Budget
from mmt.engines.tasks.journeys import JourneyTask
from mmt.engines.tasks.network import NOWHERE
from mmt.engines.tasks.solution import Solution
from mmt.model.loads import PALLETS, TOLERANCE
from mmt.model.network import Floats, Ints

Choice = frozenset[int]
"""Those of the optional depots that are open."""

Decisions = Mapping[int, bool]
"""Whether each of some depots is open. A search takes those as paid for, and empties the others."""

AS_THEY_ARE: Decisions = {}
Search = Callable[[Solution, Budget, Decisions], Solution]


def optional_depots(task: JourneyTask) -> Choice:
    """The depots that cost money, that some order may use, and that every order can do without."""
    network = task.network
    usable = set(np.flatnonzero(network.crossdock).tolist()) if network.max_legs > 1 else set()
    needed = set()
    for hauls in network.hauls if task.depot_cost.any() else ():
        depots = {haul.depot for haul in hauls}
        usable |= depots - {NOWHERE}
        if len(depots) == 1:
            needed |= depots
    return frozenset(depot for depot in usable - needed if task.depot_cost[depot] > 0)


def improve(
    task: JourneyTask, start: Solution, budget: Budget, rounds: float, search: Search
) -> Solution:
    """`rounds` is roughly how many the budget allows for each order."""
    trials = _Trials(task, start, budget, search)
    depots = len(trials.optional)
    affordable = rounds * DEPOT_CHOICE.moves_share / DEPOT_CHOICE.least_rounds
    moves = int(min(DEPOT_CHOICE.moves_for_a_depot * depots, 2 ** min(depots, 20), affordable))
    trials.run(start, None, DEPOT_CHOICE.first_share)
    for _ in range(moves):
        trials.make_a_move(DEPOT_CHOICE.moves_share / moves)
    for finalists, share in DEPOT_CHOICE.finals:
        for choice in trials.ranking()[:finalists] if moves else ():
            trials.run(trials.plans[choice], choice, share / finalists)
    trials.run(trials.best, None, trials.unspent)
    return trials.best


class _Trials:
    """The best plan for each choice that was tried, and the moves that are waiting."""

    def __init__(self, task: JourneyTask, start: Solution, budget: Budget, search: Search) -> None:
        self.task, self.budget, self.search = task, budget, search
        self.optional, self.estimate = optional_depots(task), _Estimate(task)
        self.best, self.unspent = start, 1.0
        self.plans: dict[Choice, Solution] = {}
        self.tried: set[Choice] = set()
        self.waiting: list[tuple[float, float, int, Choice, Choice]] = []  # a heap
        self.serial = count()
        self._keep(start)

    def ranking(self) -> list[Choice]:
        return sorted(self.plans, key=lambda c: (self.plans[c].unserved_demand, self.plans[c].cost))

    def make_a_move(self, share: float) -> None:
        """The most promising of those from any choice tried so far, if one is left."""
        while self.waiting and self.budget.left:
            *_, choice, parent = heapq.heappop(self.waiting)
            if choice not in self.tried:
                self.run(self.plans[parent], choice, share)
                return

    def run(self, start: Solution, choice: Choice | None, share: float) -> None:
        """Searches for a share of the whole budget. With no choice, the depots have true prices."""
        budget = self.budget
        if not budget.left:
            return
        part = replace(
            budget.share(min(share / self.unspent, 1.0)),
            seed=budget.seed + 1000 * next(self.serial),
            iterations=budget.iterations and max(int(budget.iterations * share), 1),
        )
        self.unspent = max(self.unspent - share, 1e-3)
        decisions = AS_THEY_ARE
        if choice is not None:
            self.tried.add(choice)
            decisions = {depot: depot in choice for depot in self.optional}
        self._keep(self.search(start, part, decisions))

    def _keep(self, found: Solution) -> None:
        if found.beats(self.best):
            self.best = self.best.merged(found)
            self.budget.report(self.best)
        choice = self.optional.intersection(self.task.handled(self.task.separated(found)[1]))
        if choice in self.plans and not found.beats(self.plans[choice]):
            return
        self.plans[choice] = found
        error = found.cost - self.estimate(choice)
        for other in {*self._neighbours(choice), self._descended(choice), choice} - self.tried:
            if (estimate := self.estimate(other)) < inf:
                promise = estimate + error if np.isfinite(error) else estimate
                entry = found.unserved_demand, promise, next(self.serial), other, choice
                heapq.heappush(self.waiting, entry)

    def _neighbours(self, choice: Choice) -> Iterator[Choice]:
        closed = sorted(self.optional - choice)
        yield from (choice - {depot} for depot in sorted(choice))
        yield from (choice | {depot} for depot in closed)
        yield from (choice - {old} | {new} for old, new in product(sorted(choice), closed))

    def _descended(self, choice: Choice) -> Choice:
        """Where moves lead by the estimate alone, which saves trials when many are due."""
        while True:
            best = min(self._neighbours(choice), key=self.estimate)
            if self.estimate(best) >= self.estimate(choice):
                return choice
            choice = best


class _Estimate:
    """What a choice would cost if every vehicle were full and every order went its cheapest way."""

    def __init__(self, task: JourneyTask) -> None:
        self.task, self.optional = task, optional_depots(task)
        routed = np.flatnonzero(task.visit >= 0)
        sample = routed[:: len(routed) // DEPOT_CHOICE.orders_sampled + 1]
        self.costs = _costs_by_depot(task, sample) * len(routed) / max(len(sample), 1)
        always_routed = [all(h.depot != NOWHERE for h in hauls) for hauls in task.network.hauls]
        self.pallets = task.network.loads[always_routed, PALLETS].sum()
        self.known: dict[Choice, float] = {}

    def __call__(self, choice: Choice) -> float:
        """Infinite if the depots cannot take all the orders, unless none is closed."""
        if choice not in self.known:
            closed = self.optional - choice
            homes = [depot for depot in self.task.homes if depot not in closed]
            cost = self.costs[:, [*homes, NOWHERE]].min(axis=1).sum()
            if closed and self.task.depot_room[homes].sum() < self.pallets - TOLERANCE:
                cost = inf
            self.known[choice] = float(cost + self.task.depot_cost[list(choice)].sum())
        return self.known[choice]


def _costs_by_depot(task: JourneyTask, orders: Ints) -> Floats:
    """Each order's share of full vehicles, by serving depot. The last column is for carriers."""
    network, routing = task.network, task.routing
    visits, evaluator = task.visit[orders], routing.evaluator()
    local = np.full((len(orders), len(network.dock)), inf)
    for kind, (home, vehicle, *_) in enumerate(routing.kinds):
        km, sites = evaluator.km(kind), routing.site[visits]
        per_km = vehicle.cost_per_km + vehicle.cost_per_hour / vehicle.speed_kmh
        trip = vehicle.fixed_cost + per_km * (km[home, sites] + km[sites, home])
        share = (routing.loads[visits] / np.maximum(routing.capacities[kind], 1e-9)).max(axis=1)
        depot = task.homes[home]
        local[:, depot] = np.minimum(local[:, depot], trip * share)
    per_pallet = network.least(
        np.array(
            [
                min(b.cost(b.capacity) / max(b.capacity[PALLETS], 1e-9) for b in offer.bands)
                for offer in network.offers
            ]
        )
    )
    costs = np.full((len(orders), len(network.dock) + 1), inf)
    for row, order in enumerate(orders.tolist()):
        for haul in network.hauls[order]:
            if haul.depot != NOWHERE:
                rate = min(per_pallet[haul.start, haul.end], 1e9)
                cost = local[row, haul.depot] + rate * network.loads[order, PALLETS]
            else:
                alone = network.shipment(haul.consigned, [order])
                cost = alone.cost if alone else inf
            costs[row, haul.depot] = min(costs[row, haul.depot], cost)
    return np.asarray(costs[np.isfinite(costs).any(axis=1)])
