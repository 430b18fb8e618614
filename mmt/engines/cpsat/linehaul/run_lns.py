"""Large neighbourhood search on runs: CP-SAT chooses among candidates, and packs their legs."""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import replace
from random import Random

import numpy as np

from mmt.engines.cpsat.band_rows import add_floors_and_lines, least_base, load_cost
from mmt.engines.cpsat.linehaul.run_candidates import candidates, driven, lot_of
from mmt.engines.cpsat.program import Program
from mmt.engines.parameters import RUN_CHOICE
from mmt.engines.tasks.bands import narrowed
from mmt.engines.tasks.budget import Budget
from mmt.engines.tasks.network import INSTANT
from mmt.engines.tasks.run_choice import RunChoiceTask
from mmt.engines.tasks.runs import Run, RunLeg
from mmt.engines.tasks.solution import ROUNDING, Solution
from mmt.model.loads import TOLERANCE
from mmt.model.prices import money

# A limit on work and not on time keeps the search repeatable.
_PARAMETERS = (
    f"max_deterministic_time:{RUN_CHOICE.work} linearization_level:2 cp_model_probing_level:0 "
    "symmetry_level:0 max_presolve_iterations:1"
)


def improve(task: RunChoiceTask, start: Solution, budget: Budget) -> Solution:
    rng, best = Random(budget.seed), start
    for _ in budget.rounds():
        freed, kept = _neighbourhood(task, best.runs, rng)
        spare = task.network.counts.tolist()
        for run in kept:
            spare[run.pool] -= 1
        choice = _Choice(task, freed, kept)
        for run in freed:
            choice.add(run._replace(cost=run.cost - _own_prices(task, run)))
        for run in candidates(task, freed, spare, rng):
            choice.add(run)
        chosen = choice.solve(spare, replace(budget, seed=rng.getrandbits(30)))
        found = Solution(runs=(*kept, *(_priced(task, run) for run in chosen)))
        if chosen and found.beats(best):
            budget.report(best := found)
    return best


def _neighbourhood(
    task: RunChoiceTask, runs: Sequence[Run], rng: Random
) -> tuple[list[Run], list[Run]]:
    """A few runs that call near one of them, and the rest."""
    offers, km = task.network.offers, task.network.run_types[0].km
    first = offers[rng.choice(rng.choice(runs).legs).offer]

    def remoteness(run: Run) -> float:
        calls = [depot for leg in run.legs for depot in offers[leg.offer][:2]]
        away = km[first.origin, calls].min() + km[first.destination, calls].min()
        return float(away + km[first[:2]] + 1) * rng.uniform(1, 2)

    nearest, count = sorted(runs, key=remoteness), rng.randint(*RUN_CHOICE.runs)
    while count > 2 and len(_items(nearest[:count])) > RUN_CHOICE.items:
        count -= 1
    return nearest[:count], nearest[count:]


def _items(runs: Sequence[Run]) -> list[int]:
    return sorted({item for run in runs for leg in run.legs for item in leg.items})


def _own_prices(task: RunChoiceTask, run: Run) -> float:
    """Unrounded, and infinite if some leg's load has no price."""
    total = 0.0
    for leg in run.legs:
        load = tuple(task.network.loads[list(leg.items)].sum(axis=0).tolist())
        bands = task.network.offers[leg.offer].bands
        total += min((band.cost(load) for band in bands if band.holds(load)), default=np.inf)
    return total


def _priced(task: RunChoiceTask, run: Run) -> Run:
    """A packed candidate, which no longer waits for the items that it did not get."""
    loads = [lot_of(task, *task.network.offers[leg.offer][:2], leg.items) for leg in run.legs]
    if (prompt := driven(task, run.pool, loads)) and prompt.cost <= run.cost + TOLERANCE:
        run = prompt
    cost = run.cost + _own_prices(task, run)
    return run._replace(cost=money(cost) if cost < np.inf else cost)


class _Choice:
    """The program in which each freed item rides consecutive legs of one chosen candidate."""

    def __init__(self, task: RunChoiceTask, freed: Sequence[Run], kept: Sequence[Run]) -> None:
        self.task, self.program = task, Program()
        self.below = sum(run.cost for run in freed) - 2 * ROUNDING
        self.costs: dict[int, float] = {}
        self.offered: dict[int, tuple[Run, list[dict[int, int]]]] = {}  # with each leg's riders
        self.ways: dict[int, list[int]] = {item: [] for item in _items(freed)}
        self.passing: dict[tuple[int, int], list[int]] = defaultdict(list)  # by order and depot
        self.visited = task.calls | {
            (task.orders[item], task.network.offers[leg.offer].origin)
            for run in kept
            for leg in run.legs
            for item in leg.items
        }
        self.starting: dict[int, list[int]] = defaultdict(list)
        for item in self.ways:
            self.starting[task.network.hauls[item][0].start].append(item)

    def _variable(self, cost: float) -> int:
        self.costs[variable := self.program.variable(cost)] = cost
        return variable

    def add(self, run: Run) -> None:
        """Offers a candidate, whose cost lacks its legs' own prices."""
        used, riders = self._variable(run.cost), [dict[int, int]() for _ in run.legs]
        for item, first, through in self._seats(run):
            self.ways[item].append(rides := self.program.variable())
            for leg in riders[first : first + len(through) + 1]:
                leg[rides] = item
            for depot in through:
                self.passing[self.task.orders[item], depot].append(rides)
        for each, own in zip(run.legs, riders, strict=True):
            self._pack(each, used, own)
        self.offered[used] = run, riders

    def _seats(self, run: Run) -> Iterator[tuple[int, int, list[int]]]:
        """Each item that could ride, with its first leg and the depots where it stays aboard."""
        network = self.task.network
        lanes = [network.offers[leg.offer][:2] for leg in run.legs]
        for first, (start, _) in enumerate(lanes):
            for item in self.starting[start]:
                slot, here, through = network.hauls[item][0], start, list[int]()
                for leg, (origin, there) in zip(run.legs[first:], lanes[first:], strict=True):
                    in_slot = slot.ready <= leg.departs and leg.arrives <= slot.due + INSTANT / 2
                    if origin != here or not in_slot:
                        break
                    if there == slot.end:
                        yield item, first, through
                        break
                    if there in through or (self.task.orders[item], there) in self.visited:
                        break
                    through.append(here := there)

    def _pack(self, leg: RunLeg, used: int, riders: dict[int, int]) -> None:
        """A leg of a chosen run has some load, all of it in one price band."""
        program, loads = self.program, self.task.network.loads
        program.row(dict.fromkeys(riders, 1) | {used: -1}, least=0)
        one_band, seated = {used: -1}, {rides: {rides: -1} for rides in riders}
        bands = self.task.network.offers[leg.offer].bands
        for band in narrowed(bands, loads[list(riders.values())]):
            one_band[charged := self._variable(least_base(band))] = 1
            held = {}
            for rides, item in riders.items():
                load = tuple(loads[item].tolist())
                seated[rides][seat := self._variable(load_cost(band, load))] = 1
                program.row({seat: 1, charged: -1}, most=0)
                held[seat] = load
            for measure, room in enumerate(band.capacity):
                sizes = {seat: load[measure] for seat, load in held.items()}
                if sum(sizes.values()) > room:
                    program.row(sizes | {charged: -room}, most=TOLERANCE / 2)
            self.costs |= add_floors_and_lines(program, band, charged, held, 1, whole=True)
        for row in (one_band, *seated.values()):
            program.row(row, 0, 0)

    def solve(self, spare: Sequence[int], budget: Budget) -> list[Run]:
        """The chosen runs with their items. There are none unless they save something."""
        program, pools = self.program, defaultdict(list)
        for used, (run, _) in self.offered.items():
            pools[run.pool].append(used)
        for pool, own in pools.items():
            program.row(dict.fromkeys(own, 1), most=spare[pool])
        for ways in self.ways.values():
            program.row(dict.fromkeys(ways, 1), 1, 1)
        for ways in self.passing.values():
            program.row(dict.fromkeys(ways, 1), most=1)
        program.row(self.costs, most=self.below)
        values, chosen = program.solve("cpsat", budget, _PARAMETERS).values, []
        for used, (run, riders) in self.offered.items():
            if values and values[used] > 0.5:
                loads = (tuple(i for x, i in own.items() if values[x] > 0.5) for own in riders)
                legs = (leg._replace(items=load) for leg, load in zip(run.legs, loads, strict=True))
                chosen.append(run._replace(legs=tuple(legs)))
        return chosen
