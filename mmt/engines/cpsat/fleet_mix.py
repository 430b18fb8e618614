"""Chooses how many vehicles of each class to run, and which items each class carries.

The vehicles of a class pool their capacity. That is a relaxation, so its optimum is a lower bound.
It is exact wherever a class runs one vehicle, and wherever its items prove to fit its vehicles at
the price of the pool.
"""

from collections import defaultdict
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field
from itertools import pairwise
from math import inf
from typing import NamedTuple

from mmt.engines.cpsat.band_rows import add_floors_and_lines, least_base, load_cost
from mmt.engines.cpsat.program import Program, Solver
from mmt.engines.tasks.bands import Band
from mmt.engines.tasks.budget import Budget
from mmt.engines.tasks.solution import Duty
from mmt.model.loads import PALLETS, TOLERANCE, Load, fits, total
from mmt.model.network import Floats


class ItemGroup(NamedTuple):
    """Interchangeable items. A group of no items is divisible freight, which relaxes some items."""

    load: Load  # of each item, or of all the divisible freight
    items: tuple[int, ...]
    smallest: Load  # in each measure, of the items that it stands for
    penalty: float = inf  # for leaving one out

    @property
    def size(self) -> int:
        return len(self.items) or 1


class VehicleClass(NamedTuple):
    """A class of vehicles."""

    band: Band
    groups: tuple[int, ...]  # that it may carry
    most: int


class Cut(NamedTuple):
    """Every solution has at least `least` of a weighted count of vehicles."""

    by_class: Mapping[int, float]
    by_column: Mapping[int, float]
    least: float


class Share(NamedTuple):
    """What a class of vehicles was given."""

    vehicle_class: int
    vehicles: int
    items: list[int]
    load: Load


class Choice(NamedTuple):
    shares: list[Share] | None  # None if nothing was found
    duties: list[Duty]
    bound: float
    optimal: bool


@dataclass
class FleetMixModel:
    """What there is to carry, and the classes and listed duties on offer."""

    counts: Sequence[int]  # by kind
    groups: list[ItemGroup] = field(default_factory=list)
    classes: list[VehicleClass] = field(default_factory=list)
    columns: list[Duty] = field(default_factory=list)  # each of their items is a group of its own
    cuts: list[Cut] = field(default_factory=list)
    apart: set[int] = field(default_factory=set)  # the classes whose vehicles do not pool
    tried: list[dict[int, int]] = field(default_factory=list)  # vehicles by class, ruled out
    aggregates: list[tuple[int, ...]] = field(default_factory=list)  # groups shared out as one
    relaxed: bool = False  # whether the classes may share out parts of items
    surcharge: float = 0.0  # on each vehicle, so that fewer are preferred at equal cost

    def add_groups(self, groups: Sequence[ItemGroup]) -> range:
        self.groups += groups
        return range(len(self.groups) - len(groups), len(self.groups))

    def aggregate_alike(self) -> None:
        """Groups that are open to the same classes make one aggregate."""
        aggregates = defaultdict(list)
        for group in range(len(self.groups)):
            aggregates[
                tuple(group in vehicle_class.groups for vehicle_class in self.classes)
            ].append(group)
        self.aggregates = [tuple(groups) for groups in aggregates.values()]

    def solve(
        self, solver: Solver, budget: Budget, below: float = inf, options: str = ""
    ) -> Choice:
        """With `below`, only cheaper solutions count, and the bound is at most that."""
        formulation = _Formulation(self, all_whole=solver == "cpsat")
        if below < inf:
            formulation.program.row(formulation.costs, most=below)
        outcome = formulation.program.solve(solver, budget, options)
        bound = min(outcome.bound, below)
        if not outcome.values:
            return Choice(None, [], bound, outcome.bound == inf)
        picks = zip(self.columns, formulation.columns, strict=True)
        duties = [duty for duty, variable in picks if outcome.values[variable] > 0.5]
        return Choice(formulation.shares(outcome.values), duties, bound, outcome.optimal)


class _Formulation:
    def __init__(self, model: FleetMixModel, all_whole: bool) -> None:
        self.model, self.program, self.all_whole = model, Program(), all_whole
        self.costs: dict[int, float] = {}
        self.pools: list[tuple[int, int, dict[int, int]]] = []  # class, count, amounts by group
        self.covers: list[dict[int, float]] = [{} for _ in model.groups]
        self.fleets: dict[int, dict[int, float]] = defaultdict(dict)
        self.columns = [self._variable(duty.cost, 1) for duty in model.columns]
        self.drawn: dict[tuple[int, ...], dict[int, float]] = defaultdict(dict)  # by aggregate
        counts = [self._add_class(at) for at in range(len(model.classes))]
        for aggregate, terms in self.drawn.items():
            for index in aggregate:
                group = model.groups[index]
                amount = self._variable(0.0, len(group.items), whole=False)
                self.covers[index][amount], terms[amount] = 1, -group.load[PALLETS]
            self.program.row(terms, least=0)
        group_of = {item: at for at, group in enumerate(model.groups) for item in group.items}
        for duty, variable in zip(model.columns, self.columns, strict=True):
            self.fleets[duty.kind][variable] = 1
            for item in duty.items:
                self.covers[group_of[item]][variable] = 1
        for group, terms in zip(model.groups, self.covers, strict=True):
            size = group.size
            if group.penalty < inf:
                terms[self._variable(group.penalty, size)] = 1
            self.program.row(terms, size, size)
        for kind, terms in self.fleets.items():
            self.program.row(terms | {self._variable(0.0, model.counts[kind]): -1}, 0, 0)
        for cut in model.cuts:
            terms = {n: weight for at, weight in cut.by_class.items() for n in counts[at]}
            terms |= {self.columns[at]: weight for at, weight in cut.by_column.items()}
            self.program.row(terms, least=cut.least)
        for tried in model.tried:
            self._exclude(tried, counts)

    def _variable(self, cost: float, most: float, whole: bool = True) -> int:
        variable = self.program.variable(cost, most, whole)
        self.costs[variable] = cost
        return variable

    def _add_class(self, at: int) -> list[int]:
        """One pool, or a pool of one for each vehicle, used in order. Gives their counts."""
        vehicle_class = self.model.classes[at]
        if at not in self.model.apart:
            return [self._add_pool(at, vehicle_class.most)]
        counts = [self._add_pool(at, 1) for _ in range(vehicle_class.most)]
        for earlier, later in pairwise(counts):
            self.program.row({earlier: 1, later: -1}, least=0)
        return counts

    def _add_pool(self, at: int, most: int) -> int:
        band, allowed, _ = self.model.classes[at]
        count = self._variable(least_base(band) + self.model.surcharge, most)
        self.fleets[band.kind][count] = 1
        groups, amounts = self.model.groups, dict[int, int]()
        rows: list[dict[int, float]] = [{} for _ in band.capacity]  # by measure
        for aggregate in self._aggregates_within(at):
            pallets = sum(groups[i].load[PALLETS] * groups[i].size for i in aggregate)
            amount = self._variable(0.0, pallets, whole=False)
            self.drawn[aggregate][amount] = rows[PALLETS][amount] = 1
            self.program.row({amount: 1, count: -pallets}, most=0)
        aggregated = {index for aggregate in self._aggregates_within(at) for index in aggregate}
        for index in (index for index in allowed if index not in aggregated):
            group = groups[index]
            whole = bool(group.items) and not self.model.relaxed
            amount = amounts[index] = self._variable(load_cost(band, group.load), group.size, whole)
            self.covers[index][amount] = 1
            for row, size in zip(rows, group.load, strict=True):
                row[amount] = size
            self.program.row({amount: 1, count: -group.size}, most=0)
        for measure, limit in enumerate(band.capacity):
            if sum(groups[i].load[measure] * groups[i].size for i in allowed) > limit:
                self.program.row(rows[measure] | {count: -limit}, most=TOLERANCE / 2)
        loads = {amount: groups[index].load for index, amount in amounts.items()}
        self.costs |= add_floors_and_lines(self.program, band, count, loads, most, self.all_whole)
        if self.all_whole and self.costs[count] < 0:  # or empty vehicles would gain by rounding
            self.program.row(dict.fromkeys(loads, 1) | {count: -1}, least=0)
        self.pools.append((at, count, amounts))
        return count

    def _aggregates_within(self, at: int) -> list[tuple[int, ...]]:
        """The aggregates that a class may draw on as a whole, which takes far fewer variables."""
        model, allowed = self.model, set(self.model.classes[at].groups)
        aggregates = [aggregate for aggregate in model.aggregates if allowed.issuperset(aggregate)]
        return aggregates if model.relaxed else []

    def _exclude(self, tried: Mapping[int, int], counts: Sequence[Sequence[int]]) -> None:
        """Some class must run more vehicles than it did in a choice that was tried."""
        more = {}
        for at, (count,) in enumerate(counts):
            if at in tried:
                exceeds = self._variable(0.0, 1)
                self.program.row({count: 1, exceeds: -tried[at] - 1}, least=0)
            more[exceeds if at in tried else count] = 1.0
        self.program.row(more, least=1)

    def shares(self, values: Sequence[float]) -> list[Share]:
        waiting = [list(group.items) for group in self.model.groups]
        shares = []
        for vehicle_class, count, amounts in self.pools:
            if values[count] > 0.5:
                got = [(group, values[amount]) for group, amount in amounts.items()]
                items = [
                    waiting[group].pop()
                    for group, n in got
                    for _ in range(round(n))
                    if waiting[group]
                ]
                parts = (tuple(n * x for x in self.model.groups[group].load) for group, n in got)
                load = total(parts, len(self.model.classes[vehicle_class].band.capacity))
                shares.append(Share(vehicle_class, round(values[count]), items, load))
        return shares


def groups_of(items: Iterable[int], loads: Floats) -> list[ItemGroup]:
    """Items of equal size make one group."""
    alike = defaultdict(list)
    for item in items:
        alike[tuple(loads[item].tolist())].append(item)
    return [ItemGroup(load, tuple(members), load) for load, members in alike.items()]


def singletons(items: Iterable[int], loads: Floats) -> list[ItemGroup]:
    return [group for item in items for group in groups_of([item], loads)]


def fitting(model: FleetMixModel, groups: Sequence[int], band: Band) -> tuple[int, ...]:
    """The groups whose items are not too large for one vehicle of a band."""
    return tuple(i for i in groups if fits(model.groups[i].smallest, band.capacity))
