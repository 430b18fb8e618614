"""Packs a lane's items into vehicles that are already chosen, by moves and swaps."""

from collections.abc import Sequence

import numpy as np

from mmt.engines.packing import Band
from mmt.engines.solution import Budget
from mmt.model.network import Floats, Ints
from mmt.model.problem import TOLERANCE

_SWEEPS = 150
_PARTNERS = 400  # the most items that one vehicle's items are tried against at once


def fit(
    pallets: Floats, kg: Floats, vehicles: Sequence[Band], targets: Floats, budget: Budget
) -> Ints:
    """The vehicle of each item. Some may be left overloaded.

    `targets` are the pallets and kg that each vehicle would take if freight could be poured.
    Overloads are penalised, and one that persists is penalised more and more.
    """
    fitter = _Fitter(pallets, kg, vehicles, targets, np.random.default_rng(budget.seed))
    for _ in range(_SWEEPS):
        over = fitter.overloaded()
        movers = over if len(over) else range(len(vehicles))
        if not sum(fitter.improve(vehicle) for vehicle in movers) and not len(over):
            break
        if not budget.left:
            break
        fitter.weight[fitter.overloaded()] *= 1.3
    return fitter.home[: len(pallets)]


class _Fitter:
    """After the items comes an empty one for each vehicle, so that a move is a swap with it."""

    def __init__(
        self,
        pallets: Floats,
        kg: Floats,
        vehicles: Sequence[Band],
        targets: Floats,
        rng: np.random.Generator,
    ) -> None:
        _, self.most_pallets, self.floor, self.most_kg, base, self.slope = np.array(vehicles).T
        self.rng, self.count = rng, len(pallets)
        self.unit = np.array([pallets.mean() or 1.0, kg.mean() or 1.0])
        self.weight = np.full(len(vehicles), 10 * (base + self.slope * self.most_kg).max() + 1)
        self.sizes = np.vstack([np.column_stack([pallets, kg]), np.zeros((len(vehicles), 2))])
        self.home = np.append(self._first_homes(targets), np.arange(len(vehicles)))
        self.loads = np.zeros((len(vehicles), 2))
        np.add.at(self.loads, self.home, self.sizes)

    def _first_homes(self, targets: Floats) -> Ints:
        """Largest first, each item goes where the room that is left is most like it in shape."""
        sizes, room = self.sizes[: self.count] / self.unit, targets / self.unit
        homes = np.zeros(self.count, np.int64)
        for item in np.argsort(-sizes.sum(axis=1), kind="stable"):
            likeness = room @ sizes[item] / (np.abs(room).sum(axis=1) + 1e-9) ** 0.8
            homes[item] = np.argmax(likeness - 1e3 * np.maximum(sizes[item] - room, 0).sum(axis=1))
            room[homes[item]] -= sizes[item]
        return homes

    def _excess(self, vehicle: Ints | int, pallets: Floats, kg: Floats) -> Floats:
        light = self.floor[vehicle] + 3 * TOLERANCE - kg
        by_kg = np.maximum(np.maximum(kg - self.most_kg[vehicle], light) - TOLERANCE / 2, 0)
        by_pallets = np.maximum(pallets - self.most_pallets[vehicle] - TOLERANCE / 2, 0)
        excess = by_pallets / self.unit[0] + by_kg / self.unit[1]
        return np.asarray(excess + 0.01 * (excess > 0))

    def _price(self, vehicle: Ints | int, pallets: Floats, kg: Floats) -> Floats:
        return np.asarray(
            self.weight[vehicle] * self._excess(vehicle, pallets, kg) + self.slope[vehicle] * kg
        )

    def overloaded(self) -> Ints:
        return np.flatnonzero(self._excess(np.arange(len(self.loads)), *self.loads.T))

    def improve(self, vehicle: int) -> int:
        """Makes the best swap with another vehicle for as long as one helps. Gives how many."""
        made = 0
        while made < self.count:
            own, others = np.flatnonzero(self.home == vehicle), np.flatnonzero(self.home != vehicle)
            own, others = (self.rng.permutation(each)[:_PARTNERS] for each in (own, others))
            if not len(others):
                break
            there = self.home[others]
            pallets, kg = (self.sizes[own, None, d] - self.sizes[others, d] for d in (0, 1))
            now = self._price(np.arange(len(self.loads)), *self.loads.T)
            change = self._price(
                vehicle, self.loads[vehicle, 0] - pallets, self.loads[vehicle, 1] - kg
            )
            change += self._price(there, self.loads[there, 0] + pallets, self.loads[there, 1] + kg)
            change -= now[vehicle] + now[there]
            row, column = np.unravel_index(change.argmin(), change.shape)
            if change[row, column] > -1e-6:
                break
            self._swap(own[row], others[column])
            made += 1
        return made

    def _swap(self, a: int, b: int) -> None:
        first, second = self.home[a], self.home[b]
        self.loads[first] += self.sizes[b] - self.sizes[a]
        self.loads[second] += self.sizes[a] - self.sizes[b]
        self.home[a] = second if a < self.count else first
        self.home[b] = first if b < self.count else second
