"""What leaving an order out loses, as one number that ranks plans as the rules do."""

from collections import Counter
from collections.abc import Iterable, Sequence

import numpy as np

from mmt.model.network import Floats
from mmt.model.problem import Order

_MOST = 1e13  # for the sum of all prizes, which floats then add exactly
_STEPS_IN_A_PALLET = 1000


def prizes_of(orders: Sequence[Order]) -> Floats:
    """A pallet outweighs all orders of no pallets, and a priority all lower ones together.

    They are on a scale of their own, which depends on how the orders are divided.
    """
    pallets = np.array([order.pallets for order in orders], float)
    if len({order.priority for order in orders}) <= 1:
        least = pallets[pallets > 0].min(initial=1.0)
        return np.where(pallets > 0, pallets, max(least / (10 * len(pallets) + 10), 1e-8))
    return _ranked(orders)[0]


def shortfall(orders: Sequence[Order], unserved: Iterable[int]) -> Counter[tuple[bool, int]]:
    """What is left out at each rank, however the orders are divided: pallets, or else orders.

    The amounts are in billionths.
    """
    pieces, lost = (
        Counter(order.id for order in orders if not order.pallets),
        Counter[tuple[bool, int]](),
    )
    for order in map(orders.__getitem__, unserved):
        lost[_rank(order)] += round((order.pallets or 1 / pieces[order.id]) * 1e9)
    return lost


def _rank(order: Order) -> tuple[bool, int]:
    return order.pallets > 0, order.priority


def are_exact(orders: Sequence[Order]) -> bool:
    """False if there are so many priorities that a large order can outweigh a more urgent one."""
    return len({order.priority for order in orders}) <= 1 or _ranked(orders)[1]


def _ranked(orders: Sequence[Order]) -> tuple[Floats, bool]:
    steps = np.ceil(np.array([o.pallets for o in orders]) * _STEPS_IN_A_PALLET - 1e-6).astype(
        np.int64
    )
    levels = {rank: at for at, rank in enumerate(sorted(set(map(_rank, orders))))}
    level = np.array([levels[_rank(order)] for order in orders])
    within, scales, lower = np.zeros(len(orders)), [], 0.0
    for members in (level == each for each in range(len(levels))):
        own = steps[members] // max(np.gcd.reduce(steps[members]), 1)
        within[members] = np.maximum(own, 1)
        scales.append(lower + 1)
        lower = min(lower + scales[-1] * within[members].sum(), 2 * _MOST)
    if exact := lower <= _MOST:
        return within * np.array(scales)[level], exact
    widest = max(_MOST / within.sum(), len(levels))
    return within * np.round(np.geomspace(1, widest, len(levels)) + np.arange(len(levels)))[
        level
    ], False
