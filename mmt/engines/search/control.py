"""What every search keeps beside its solution: chance, penalties and the running totals."""

from math import log

import numpy as np

from mmt.engines.search.jit import Table, kernel, record
from mmt.model.problem import TOLERANCE

SLACK = TOLERANCE / 2
"""Tighter than the checker's tolerance, so that sums taken in another order still pass."""

FORBIDDEN = 1e200
"""The price of breaking a rule that no penalty softens."""

NONE = -1
PALLETS, KG, MINUTES, KM = range(4)

CONTROL = record(
    floats="price lost saved_price saved_lost best_price best_lost prize temperature bar",
    ints="random iteration rounds missing saved_missing "
    "in_use journalled loose focused stalled patience tenure improved",
)
"""`price` includes penalties. `lost` is the worth of the `missing` items, at `prize` for each."""

LIMIT = record(floats="weight least most", ints="broken sampled starved")
"""A limit that may be broken, for `weight` a unit. `broken` vehicles break it now."""

REVIEW_EVERY = 100
_FEASIBLE_SHARE = 0.25
_STEP = 1.15
_MULTIPLIER, _INCREMENT = np.uint64(6364136223846793005), np.uint64(1442695040888963407)


def new_control(seed: int, dearest_trip: float, worth: Table) -> Table:
    """Nothing is placed yet. Leaving out the least pallets costs far more than any vehicle."""
    control = np.zeros(1, CONTROL)
    control["random"] = np.random.default_rng(seed).integers(2**62)
    control["prize"] = 200 * max(dearest_trip, 1.0) / max(worth.min(), worth.mean() / 100)
    control["missing"], control["lost"] = len(worth), worth.sum()
    control["best_price"] = control["best_lost"] = np.inf
    return control


def new_limits(weights: list[float]) -> Table:
    limits = np.zeros(len(weights), LIMIT)
    limits["weight"] = np.maximum(weights, 1e-6)
    limits["least"], limits["most"] = limits["weight"] * 1e-3, limits["weight"] * 1e12
    return limits


@kernel
def uniform(control: Table) -> float:
    """A random number from 0 up to 1."""
    state = np.uint64(control[0].random) * _MULTIPLIER + _INCREMENT
    control[0].random = np.int64(state)
    return float(state >> np.uint64(11)) * 2.0**-53


@kernel
def below(control: Table, count: int) -> int:
    return int(uniform(control) * count)


@kernel
def objective(control: Table) -> float:
    """The price, and what has been lost or won in items since the last commit."""
    now = control[0]
    change = now.lost - now.saved_lost
    return float(now.price + (now.prize * change if abs(change) > 1e-10 else 0.0))


@kernel
def is_admissible(control: Table, delta: float, tabu: bool) -> bool:
    """A tabu move counts only if it aspires: it gives the best state since the last kick.

    A move that changes nothing in the price, or breaks a hard rule, never counts.
    """
    if abs(delta) < 1e-9 or delta > FORBIDDEN / 2:
        return False
    return not tabu or objective(control) + delta < control[0].bar - 1e-6


@kernel
def allowance(control: Table) -> float:
    """How much worse a state the annealing accepts this time."""
    return float(-control[0].temperature * log(1.0 - uniform(control)))


@kernel
def count_placed(control: Table, worth: float, change: int) -> None:
    now = control[0]
    now.missing -= change
    now.lost = now.lost - change * worth if now.missing else 0.0


@kernel
def save_totals(control: Table) -> None:
    now = control[0]
    now.saved_price, now.saved_lost, now.saved_missing = now.price, now.lost, now.missing
    now.journalled = 0


@kernel
def is_feasible(limits: Table) -> bool:
    broken = 0
    for limit in range(len(limits)):
        broken += limits[limit].broken
    return broken == 0


@kernel
def count_faults(limits: Table, old: int, new: int) -> None:
    """`old` and `new` have a bit for each limit that one vehicle breaks."""
    if old != new:
        for limit in range(len(limits)):
            limits[limit].broken += (new >> limit & 1) - (old >> limit & 1)


@kernel
def is_record(control: Table, price: float, lost: float) -> bool:
    """Whether a feasible state beats the best so far. If so, its totals are noted."""
    now = control[0]
    same = abs(lost - now.best_lost) < 1e-9
    if price >= now.best_price - 1e-6 if same else lost > now.best_lost:
        return False
    now.best_price, now.best_lost, now.improved = price, lost, 1
    return True


@kernel
def review_penalties(limits: Table, round_number: int) -> bool:
    """Now and then, steers each weight so that its limit holds in about a quarter of the states."""
    due = round_number % REVIEW_EVERY == REVIEW_EVERY - 1
    for index in range(len(limits)):
        limit = limits[index]
        limit.sampled += limit.broken == 0
        if due:
            step = _STEP if limit.sampled < _FEASIBLE_SHARE * REVIEW_EVERY else 1 / _STEP
            limit.starved = 0 if limit.sampled else min(limit.starved + 1, 20)
            step *= _STEP**limit.starved  # A weight that is far too low catches up quickly.
            limit.weight = min(max(limit.weight * step, limit.least), limit.most)
            limit.sampled = 0
    return due


@kernel
def sort_by_key(items: Table, keys: Table, count: int) -> None:
    """Sorts the first `count` of both arrays. The lists are short."""
    for end in range(1, count):
        item, key, at = items[end], keys[end], end
        while at and keys[at - 1] > key:
            items[at], keys[at] = items[at - 1], keys[at - 1]
            at -= 1
        items[at], keys[at] = item, key


@kernel
def move_to_slot(vehicles: Table, slots: Table, vehicle: int, slot: int) -> None:
    """`slots` lists the vehicles in use, and then the free ones."""
    other, old = slots[slot], vehicles[vehicle].slot
    slots[slot], slots[old] = vehicle, other
    vehicles[other].slot, vehicles[vehicle].slot = old, slot


def start_from_here(control: Table) -> None:
    """Makes the present state, which the caller holds as a solution, the one to beat."""
    control["saved_missing"] = control["missing"]
    control["saved_lost"] = control["best_lost"] = control["lost"]
    control["saved_price"] = control["best_price"] = control["bar"] = control["price"]
