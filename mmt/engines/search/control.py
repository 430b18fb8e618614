"""What every search keeps beside its solution: chance, penalties and the running totals."""

from math import log

import numpy as np

from mmt.engines.search.jit import Records, kernel, record
from mmt.engines.search.parameters import PENALTY
from mmt.model.loads import TOLERANCE

SLACK = TOLERANCE / 2
"""Tighter than the checker's tolerance, so that sums taken in another order still pass."""

FORBIDDEN = 1e200
"""The cost of breaking a rule that no penalty softens."""

NONE = -1
MINUTES, KM, STRUCTURE, FIRST_MEASURE = range(4)
"""The limits that a route may break at a penalty. One for each measure comes last.

STRUCTURE counts the trips, the stops and the visits that a vehicle should not make.
"""

CONTROL = record(
    floats="penalised_cost unserved_demand saved_cost saved_unserved best_cost best_unserved "
    "prize_weight temperature threshold",
    ints="random iteration rounds missing saved_missing "
    "in_use journalled unassigned focused stalled tenure improved",
)
"""`unserved_demand` sums the prizes of the `missing` items, and costs `prize_weight` a unit.

A state is accepted if its objective is under `threshold`.
"""

LIMIT = record(
    floats="weight first least most step",
    ints="broken sampled starved every all_held streak patience",
)
"""A limit that may be broken, for `weight` a unit. `broken` vehicles break it now.

The weight is reviewed `every` so many rounds. It held in `sampled` of them, and all the limits
together in `all_held`. It has been broken for the last `streak` rounds, which means
nothing until they reach `patience`.
"""

_MULTIPLIER, _INCREMENT = np.uint64(6364136223846793005), np.uint64(1442695040888963407)


def new_control(seed: int, dearest_duty: float, prize: Records) -> Records:
    """Nothing is placed yet. Leaving out the least pallets costs far more than any vehicle."""
    control = np.zeros(1, CONTROL)
    control["random"] = np.random.default_rng(seed).integers(2**62)
    control["prize_weight"] = PENALTY.prize_in_duties * max(dearest_duty, 1.0) / _least(prize)
    control["missing"], control["unserved_demand"] = len(prize), prize.sum()
    control["best_cost"] = control["best_unserved"] = np.inf
    return control


def _least(prize: Records) -> float:
    """Orders of no pallets have tiny prizes, which must not set the scale. Priorities may."""
    return float(max(prize.min(), min(prize.mean(), 1.0) / 100))


def new_limits(weights: list[float], items: int = 0) -> Records:
    """With many `items`, a weight changes slowly, since a round sees only a few of them."""
    limits = np.zeros(len(weights), LIMIT)
    limits["weight"] = limits["first"] = np.maximum(weights, 1e-6)
    limits["patience"] = max(PENALTY.least_streak, PENALTY.streak_for_an_item * items)
    limits["least"], limits["most"] = limits["weight"] * 1e-3, limits["weight"] * 1e18
    limits["every"] = every = max(
        PENALTY.review_every, min(PENALTY.review_rounds * items, PENALTY.longest_review)
    )
    limits["step"] = 1 + (PENALTY.step - 1) * (PENALTY.review_every / every) ** PENALTY.calming
    return limits


@kernel
def uniform(control: Records) -> float:
    """A random number from 0 up to 1."""
    state = np.uint64(control[0].random) * _MULTIPLIER + _INCREMENT
    control[0].random = np.int64(state)
    return float(state >> np.uint64(11)) * 2.0**-53


@kernel
def below(control: Records, count: int) -> int:
    return int(uniform(control) * count)


@kernel
def penalty(limits: Records, limit: int, excess: float) -> float:
    return float(limits[limit].weight * (excess + PENALTY.least_excess)) if excess > SLACK else 0.0


@kernel
def objective(control: Records) -> float:
    """The penalised cost, and the prizes lost or won since the last commit."""
    now = control[0]
    change = now.unserved_demand - now.saved_unserved
    return float(now.penalised_cost + (now.prize_weight * change if abs(change) > 1e-10 else 0.0))


@kernel
def is_admissible(control: Records, delta: float, tabu: bool) -> bool:
    """A tabu move counts only if it aspires: it gives the best state since the last kick.

    A move that changes nothing in the cost, or breaks a hard rule, never counts.
    """
    if abs(delta) < 1e-9 or delta > FORBIDDEN / 2:
        return False
    return not tabu or objective(control) + delta < control[0].threshold - 1e-6


@kernel
def allowance(control: Records) -> float:
    """How much worse a state the annealing accepts this time."""
    return float(-control[0].temperature * log(1.0 - uniform(control)))


@kernel
def count_placed(control: Records, prize: float, change: int) -> None:
    now = control[0]
    now.missing -= change
    now.unserved_demand = now.unserved_demand - change * prize if now.missing else 0.0


@kernel
def save_totals(control: Records) -> None:
    now = control[0]
    now.saved_cost, now.saved_unserved, now.saved_missing = (
        now.penalised_cost,
        now.unserved_demand,
        now.missing,
    )
    now.journalled = 0


@kernel
def is_feasible(limits: Records) -> bool:
    broken = 0
    for limit in range(len(limits)):
        broken += limits[limit].broken
    return broken == 0


@kernel
def count_faults(limits: Records, old: int, new: int) -> None:
    """`old` and `new` have a bit for each limit that one vehicle breaks."""
    if old != new:
        for limit in range(len(limits)):
            limits[limit].broken += (new >> limit & 1) - (old >> limit & 1)


@kernel
def is_record(control: Records, penalised: float, unserved_demand: float) -> bool:
    """Whether a feasible state beats the best so far. If so, its totals are noted."""
    now = control[0]
    same = abs(unserved_demand - now.best_unserved) < 1e-9
    if penalised >= now.best_cost - 1e-6 if same else unserved_demand > now.best_unserved:
        return False
    now.best_cost, now.best_unserved, now.improved = penalised, unserved_demand, 1
    return True


@kernel
def review_penalties(limits: Records, round_number: int) -> bool:
    """Now and then, steers each weight so that its limit holds in about a quarter of the states.

    While no state keeps them all, none falls, or they could be broken in turn for ever. Early in a
    search, a limit that stays broken does not wait for the review.
    """
    due, feasible = round_number % limits[0].every == limits[0].every - 1, is_feasible(limits)
    patience, raised = max(round_number // PENALTY.early, limits[0].patience), False
    for index in range(len(limits)):
        limit = limits[index]
        limit.streak = limit.streak + 1 if limit.broken else 0
        limit.starved *= limit.broken > 0
        if patience <= limit.streak and PENALTY.review_every < limit.every > patience:
            limit.starved, limit.streak, raised = min(limit.starved + 1, 20), 0, True
            limit.weight = min(limit.weight * PENALTY.step ** max(limit.starved - 4, 1), limit.most)
        limit.sampled += limit.broken == 0
        limit.all_held += feasible
        if due:
            limit.starved = 0 if limit.sampled else min(limit.starved + 1, 20)
            if limit.sampled < (PENALTY.feasible_share if limit.all_held else 1.0) * limit.every:
                step = limit.step * PENALTY.step ** max(limit.starved - 1, 0)  # to catch up
            elif limit.all_held >= limit.every - 1 and limit.weight > limit.first:
                step = 1 / PENALTY.step**2  # It has overshot.
            else:
                step = 1 / limit.step if limit.all_held else 1.0
            limit.weight = min(max(limit.weight * step, limit.least), limit.most)
            limit.sampled = limit.all_held = 0
    return bool(due) or raised


@kernel
def sort_by_key(items: Records, keys: Records, count: int) -> None:
    """Sorts the first `count` of both arrays. The lists are short."""
    for end in range(1, count):
        item, key, at = items[end], keys[end], end
        while at and keys[at - 1] > key:
            items[at], keys[at] = items[at - 1], keys[at - 1]
            at -= 1
        items[at], keys[at] = item, key


@kernel
def move_to_slot(vehicles: Records, slots: Records, vehicle: int, slot: int) -> None:
    """`slots` lists the vehicles in use, and then the free ones."""
    other, old = slots[slot], vehicles[vehicle].slot
    slots[slot], slots[old] = vehicle, other
    vehicles[other].slot, vehicles[vehicle].slot = old, slot


def start_from_here(control: Records) -> None:
    """Makes the present state, which the caller holds as a solution, the one to beat."""
    control["saved_missing"] = control["missing"]
    control["saved_unserved"] = control["best_unserved"] = control["unserved_demand"]
    control["saved_cost"] = control["best_cost"] = control["threshold"] = control["penalised_cost"]
