"""The whole program: every vehicle, the fleets, constraints (7) and (10), and objective (1)."""

from collections import defaultdict
from collections.abc import Sequence
from math import fsum, inf
from time import monotonic

from mmt.engines.milp.linear import Linear, Terms
from mmt.engines.milp.routes import Tour
from mmt.engines.milp.shipments import Haul
from mmt.engines.milp.workloads import Item, Slot, Workload, slots_of
from mmt.model.plan import Plan
from mmt.model.problem import Problem, Stage, VehicleType


class PaperModel:
    def __init__(
        self, problem: Problem, workloads: Sequence[Workload], deadline: float = inf
    ) -> None:
        """Raises TimeoutError if `monotonic()` passes the deadline."""
        self._problem, self._deadline = problem, deadline
        self._hauls: list[Haul] = []
        self._tours: list[Tour] = []
        self.model = Linear()
        self.costs: dict[Stage, Terms] = {"linehaul": [], "local": []}
        self.handling = fsum(
            problem.depots[item.site].handling_per_pallet * item.order.pallets
            for workload in workloads
            if workload.stage == "linehaul"
            for item in workload.items
        )
        for workload in workloads:
            self._add_workload(workload)
        self.model.minimise(self.costs["linehaul"] + self.costs["local"], self.handling)

    def _add_workload(self, workload: Workload) -> None:
        """Each order rides exactly one vehicle, and no more of a type run than the depot has."""
        rides: dict[Item, Terms] = {item: [] for item in workload.items}
        running: dict[VehicleType, Terms] = defaultdict(list)
        for slot in slots_of(self._problem, workload):
            duty = self._add_vehicle(workload.stage, slot)
            self.costs[workload.stage] += duty.cost
            running[slot.vehicle].append((1, duty.load.runs))
            for item, carried in duty.load.carries.items():
                rides[item].append((1, carried))
        for terms in rides.values():
            self.model.equal(terms, [], 1)
        for vehicle, terms in running.items():
            if (count := self._problem.available(workload.depot, vehicle)) < len(terms):
                self.model.at_most(terms, [], count)

    def _add_vehicle(self, stage: Stage, slot: Slot) -> Haul | Tour:
        if monotonic() > self._deadline:
            raise TimeoutError
        if stage == "linehaul":
            self._hauls.append(Haul(self.model, self._problem, slot))
            return self._hauls[-1]
        self._tours.append(Tour(self.model, self._problem, slot))
        return self._tours[-1]

    def solution(self) -> Plan:
        return Plan(
            tuple(haul.solution() for haul in self._hauls if haul.load.on_board()),
            tuple(tour.solution() for tour in self._tours if tour.load.on_board()),
            assign="nearest",
        )

    def lowest(self) -> float:
        """The solver's proved bound on the unrounded total."""
        return float(self.model.solver.Objective().BestBound())
