"""A VRPLIB instance, read and priced apart from mmt, so that all solvers are judged alike."""

from dataclasses import dataclass
from pathlib import Path

import numpy as np
import vrplib


@dataclass
class Instance:
    path: Path
    km: np.ndarray
    demand: np.ndarray
    capacity: np.ndarray  # this and the next two are by vehicle
    fixed: np.ndarray
    rate: np.ndarray
    data: dict

    @classmethod
    def read(cls, path: Path) -> "Instance":
        data = vrplib.read_instance(path, compute_edge_weights=False)
        xy = np.asarray(data["node_coord"], float)
        ones = np.ones(data.get("vehicles", len(xy)))
        return cls(
            path,
            km=np.linalg.norm(xy[:, None] - xy, axis=2),
            demand=np.asarray(data["demand"]),
            capacity=ones * data["capacity"],
            fixed=ones * data.get("vehicles_fixed_cost", 0) / 100,
            rate=ones * data.get("vehicles_unit_distance_cost", 100) / 100,
            data=data,
        )

    def cost(self, routes: list[tuple[int, list[int]]]) -> float | None:
        """Of (vehicle, clients) pairs. None if a client is missed or a vehicle is overloaded."""
        routes = [(vehicle, clients) for vehicle, clients in routes if clients]
        served = sorted(client for _, clients in routes for client in clients)
        fits = all(self.demand[clients].sum() <= self.capacity[v] for v, clients in routes)
        if served != list(range(1, len(self.km))) or not fits:
            return None
        return float(
            sum(self.fixed[v] + self.rate[v] * self.km[[0, *c], [*c, 0]].sum() for v, c in routes)
        )

    def best_known(self) -> float:
        """Repriced from its routes, since the stated costs come in several scales."""
        lines = self.path.with_suffix(".sol").read_text().splitlines()
        rows = [line.removeprefix("Route #").split(":") for line in lines if "Route" in line]
        cost = self.cost([(int(k) - 1, [int(c) for c in clients.split()]) for k, clients in rows])
        assert cost is not None, f"the solution beside {self.path} is not valid"
        return cost

    def useful_vehicles(self) -> list[int]:
        """Of each type, a tenth more than could carry all. Unlimited fleets list hundreds."""
        seen: dict[tuple, int] = {}
        kept = []
        for vehicle, kind in enumerate(zip(self.capacity, self.fixed, self.rate, strict=True)):
            seen[kind] = seen.get(kind, 0) + 1
            if seen[kind] <= 1.1 * self.demand.sum() / kind[0] + 1:
                kept.append(vehicle)
        return kept
