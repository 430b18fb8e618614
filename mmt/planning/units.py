"""The units that the planner moves: whole orders, or pieces of them under `--split`."""

import re
from bisect import bisect_left
from collections import defaultdict
from collections.abc import Callable, Iterator, Sequence
from dataclasses import replace
from itertools import chain, count
from math import floor

import numpy as np

from mmt.model.errors import Fault, InputError
from mmt.model.loads import TOLERANCE
from mmt.model.plan import Part, Unserved
from mmt.model.pricing import part_of
from mmt.model.problem import Order, Problem
from mmt.planning.carriers.consigning import consigned
from mmt.planning.carriers.offers import offers_for
from mmt.planning.draft import STAGES, Draft, PlannedDuty, Step
from mmt.planning.screening import FINEST_SHARES, Screen, least_piece

MAX_UNITS = 200_000
_SINGLE_PALLETS_UP_TO = 1000
_SHARES = 8  # into which an order of no pallets is cut
_HALVES_UP_TO = 30_000


def screened(screen: Screen, split: bool) -> tuple[Problem, list[Unserved]]:
    """The problem that is left to plan, in order of id, and the orders that cannot be served.

    With `split`, an order that fits no vehicle gives way to the fewest pieces that do. A piece
    keeps its order's id. Each unit starts from an origin that works.
    """
    units, impossible = list[Order](), []
    for order in sorted(screen.problem.orders, key=_natural):
        reason, least = screen.against(order), least_piece(order) if split else None
        if reason and least:
            reason = screen.against(least)
            units += [] if reason else fitting_pieces(screen.against, order, MAX_UNITS - len(units))
        elif reason is None:
            units.append(order)
        if reason:
            # A rate card may have a price for an order only in the company of others.
            proved = screen.proves and not offers_for(screen.problem, least or order)
            impossible.append(Unserved(order.id, reason, proved))
    return replace(screen.problem, orders=tuple(map(screen.sourced, units))), impossible


def first_draft(units: Problem, screen: Screen) -> Draft:
    """Nothing moves yet, but for the orders that only a carrier can take. Those always do."""
    outside = (at for at, order in enumerate(units.orders) if not screen.is_own(order))
    return consigned(Draft.empty(units), outside)


def _natural(order: Order) -> list[str | int]:
    """Sorts O2 before O10."""
    chunks = re.split(r"([0-9]{1,18})", order.id)
    return [int(chunk) if at % 2 else chunk for at, chunk in enumerate(chunks)]


def fitting_pieces(against: Callable[[Order], object], order: Order, room: int) -> list[Order]:
    if not order.pallets:
        counts = range(1, FINEST_SHARES + 1)
        fewest = counts[bisect_left(counts, True, key=lambda n: not against(order.fraction(1 / n)))]
        return [order.fraction(1 / fewest)] * fewest
    sizes = range(1, floor(order.pallets + TOLERANCE) + 1)
    most = bisect_left(sizes, True, key=lambda size: bool(against(order.portion(size))))
    full, rest = divmod(order.pallets + TOLERANCE, most)
    if full >= room:
        problem = f"splitting {order.id} would make more than {MAX_UNITS:,} parts in all"
        raise InputError(Fault(problem, "Check its pallets, and the sizes of the vehicles."))
    last = [order.portion(order.pallets - full * most)] if rest > 2 * TOLERANCE else []
    return [order.portion(most)] * int(full) + last


def divided(draft: Draft, screen: Screen) -> tuple[Draft, bool]:
    """The same draft in smaller pieces, and whether those can express every possible split.

    Single pallets can. Larger problems get pieces of 1, 2, 4 ... pallets, which can express any
    split of an order in two. The largest are left as they are.
    """
    orders = draft.problem.orders
    single = (
        sum(order.pallets or _SHARES * bool(least_piece(order)) for order in orders)
        <= _SINGLE_PALLETS_UP_TO
    )
    pieces = [
        [
            piece
            for part in _fitting_own_fleet(screen, order)
            for piece in _pieces(part, 1 if single else 2)
        ]
        if not order.locked_as
        else [order]
        for order in orders
    ]
    if sum(map(len, pieces)) > _HALVES_UP_TO:
        return draft, False
    first = np.cumsum([0, *map(len, pieces)]).tolist()

    def in_pieces(steps: Sequence[Step]) -> tuple[Step, ...]:
        return tuple((unit, at) for o, at in steps for unit in range(first[o], first[o + 1]))

    def spread(duty: PlannedDuty) -> PlannedDuty:
        sizes = (first[order + 1] - first[order] for order in duty.orders)
        marks = ((mark, *[0] * (n - 1)) for mark, n in zip(duty.marks, sizes, strict=False))
        return duty._replace(steps=in_pieces(duty.steps), marks=tuple(chain.from_iterable(marks)))

    problem = replace(draft.problem, orders=tuple(piece for each in pieces for piece in each))
    serving = np.repeat(draft.serving, np.diff(first))
    shipments, routes = (tuple(map(spread, draft.duties(stage))) for stage in STAGES)
    every_split = single and all(order.pallets or not any(order.load) for order in orders)
    every_split &= not draft.on_locks.any()
    paths = draft.paths and tuple(
        p for p, each in zip(draft.paths, pieces, strict=True) for _ in each
    )
    consignments = tuple(map(spread, draft.consignments))
    runs = tuple(run._replace(legs=tuple(map(in_pieces, run.legs))) for run in draft.runs)
    return Draft(problem, serving, shipments, routes, paths, consignments, runs), every_split


def _fitting_own_fleet(screen: Screen, order: Order) -> list[Order]:
    """An order that only a carrier takes whole may suit the own fleet in pieces."""
    if screen.is_own(order) or not (least := least_piece(order)) or not screen.is_own(least):
        return [order]
    return fitting_pieces(screen.against_own_fleet, order, MAX_UNITS)


def _pieces(order: Order, growth: int) -> Iterator[Order]:
    if not order.pallets and any(order.load) and growth == 1:
        yield from [order.fraction(1 / _SHARES)] * _SHARES
        return
    if order.pallets <= 1:
        yield order
        return
    left, size = order.pallets, 1
    while left > TOLERANCE:
        pallets = min(size, floor(left + TOLERANCE)) or left
        yield order.portion(pallets)
        left, size = left - pallets, size * growth


def part_names(draft: Draft, original: Problem) -> tuple[list[str], dict[str, Part]]:
    """A name for each unit, and the parts. Pieces that make one journey together are one part."""
    units = draft.problem.orders
    journey: list[list[tuple[int, int]]] = [[] for _ in units]
    for number, duty in enumerate(draft.all_shipments + draft.consignments):
        for unit in duty.orders:
            journey[unit].append((-1, number))
    for number, duty in enumerate(draft.routes):
        for call, (_, held, _) in enumerate(draft.stops(duty)):
            for unit in held:
                journey[unit].append((number, call))
    groups: dict[str, dict[object, list[int]]] = defaultdict(dict)
    for at, order in enumerate(units):
        groups[order.id].setdefault((*journey[at], order.locked_as), []).append(at)
    taken = original.order_by_id.keys() | {unit.locked_as for unit in units}
    names, parts = [unit.id for unit in units], dict[str, Part]()
    for order_id, together in groups.items():
        first = units[next(iter(together.values()))[0]]
        if len(together) == 1 and first.locked_as in ("", order_id):
            continue
        labels = (f"{order_id}#{n}" for n in count(1))
        free = (label for label in labels if label not in taken)
        for members in together.values():
            name = units[members[0]].locked_as or next(free)
            parts[name] = _part(original, [units[at] for at in members])
            for at in members:
                names[at] = name
    return names, parts


def _part(problem: Problem, pieces: Sequence[Order]) -> Part:
    order = problem.order_by_id[pieces[0].id]
    if order.pallets:
        return part_of(problem, order.portion(round(sum(piece.pallets for piece in pieces), 9)))
    return part_of(problem, order.fraction(sum(max(p.load) for p in pieces) / max(order.load)))
