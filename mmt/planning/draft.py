"""A plan in the making, in indices."""

from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from itertools import groupby
from math import fsum
from typing import NamedTuple, Self

import numpy as np
from numpy.typing import NDArray

from mmt.engines.solution import NEGLIGIBLE, worth_of
from mmt.model.network import Ints
from mmt.model.plan import Plan, Route, Shipment, Stop
from mmt.model.problem import Problem, Stage


class Move(NamedTuple):
    """A shipment from a depot, or a route with its orders in driving order."""

    depot: int
    vehicle: int
    orders: tuple[int, ...]
    cost: float = 0.0


@dataclass(frozen=True, eq=False)
class Draft:
    problem: Problem  # its orders are the units that move, which may be pieces of real orders
    serving: Ints  # for each order; -1 for a transfer, or where no depot is chosen yet
    shipments: tuple[Move, ...] = ()
    routes: tuple[Move, ...] = ()

    @classmethod
    def empty(cls, problem: Problem) -> Self:
        """Nothing moves yet, and each order has its recipient's pinned or nearest depot."""
        stops = [problem.stop_of(order) or 0 for order in problem.orders]
        return cls(problem, problem.serving_depot[np.array(stops, np.int64)])

    def moves(self, stage: Stage) -> tuple[Move, ...]:
        return self.routes if stage == "local" else self.shipments

    @cached_property
    def moves_from(self) -> dict[tuple[Stage, int], list[Move]]:
        found: dict[tuple[Stage, int], list[Move]] = defaultdict(list)
        for stage in STAGES:
            for move in self.moves(stage):
                found[stage, move.depot].append(move)
        return found

    @cached_property
    def lanes(self) -> list[tuple[int, int] | None]:
        """The lane that each order needs, given its serving depot."""
        pairs = zip(self.problem.orders, self.serving.tolist(), strict=True)
        lanes = (self.problem.lane_of(order, depot) for order, depot in pairs)
        return [lane if lane and min(lane) >= 0 else None for lane in lanes]

    def needs(self, stage: Stage) -> NDArray[np.bool_]:
        if stage == "linehaul":
            return np.array([lane is not None for lane in self.lanes], bool)
        return np.array([self.problem.stop_of(o) is not None for o in self.problem.orders], bool)

    def carried(self, stage: Stage) -> NDArray[np.bool_]:
        on_board = np.zeros(len(self.serving), bool)
        on_board[[order for move in self.moves(stage) for order in move.orders]] = True
        return on_board

    @cached_property
    def unserved(self) -> NDArray[np.bool_]:
        """The orders that lack either stage of their journey."""
        lacking = [self.needs(stage) & ~self.carried(stage) for stage in STAGES]
        return lacking[0] | lacking[1]

    @cached_property
    def lost(self) -> float:
        pallets = np.array([order.pallets for order in self.problem.orders], float)
        return float(worth_of(pallets)[self.unserved].sum())

    @cached_property
    def handling(self) -> float:
        depots, orders = self.problem.depots, self.problem.orders
        return fsum(
            depots[lane[1]].handling_per_pallet * order.pallets
            for lane, order, left in zip(self.lanes, orders, self.unserved, strict=True)
            if lane and not left
        )

    @property
    def cost(self) -> float:
        return fsum(move.cost for move in self.shipments + self.routes) + self.handling

    def beats(self, other: "Draft") -> bool:
        if abs(self.lost - other.lost) > 1e-9:
            return self.lost < other.lost
        return self.cost < other.cost - NEGLIGIBLE

    def with_moves(self, stage: Stage, moves: Sequence[Move]) -> "Draft":
        if stage == "local":
            return replace(self, routes=tuple(moves))
        return replace(self, shipments=tuple(moves))

    def as_plan(self, names: Sequence[str]) -> Plan:
        """The unpriced plan, in which each order goes by its entry in `names`."""
        problem = self.problem

        def named(orders: Sequence[int]) -> tuple[str, ...]:
            return tuple(dict.fromkeys(names[order] for order in orders))

        def shipment(move: Move) -> Shipment:
            origin, destination = (problem.depots[d].id for d in self.lanes[move.orders[0]] or ())
            vehicle = problem.vehicles[move.vehicle].type
            return Shipment(origin, destination, vehicle, named(sorted(move.orders)))

        def route(move: Move) -> Route:
            stops = tuple(Stop(problem.sites[s].id, named(held)) for s, held in self.stops(move))
            return Route(problem.depots[move.depot].id, problem.vehicles[move.vehicle].type, stops)

        by_lane = sorted(self.shipments, key=lambda move: (self.lanes[move.orders[0]], move))
        return Plan(tuple(map(shipment, by_lane)), tuple(map(route, sorted(self.routes))))

    def stops(self, route: Move) -> list[tuple[int, list[int]]]:
        """Orders that follow each other at one site make one stop."""
        problem = self.problem
        calls = groupby(route.orders, key=lambda o: problem.stop_of(problem.orders[o]) or 0)
        return [(site, sorted(orders)) for site, orders in calls]


STAGES: tuple[Stage, Stage] = ("linehaul", "local")
STAGE_WORDS = {"linehaul": "line-haul", "local": "local routes"}
