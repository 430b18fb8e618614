"""Divides a set of routes into parts that can be searched at the same time."""

from collections.abc import Sequence
from typing import Any

import numpy as np

from mmt.engines.search.control import start_from_here
from mmt.engines.search.jit import Records
from mmt.engines.search.routes import edit
from mmt.engines.search.routes.state import Routes, RouteSteps, empty_routes
from mmt.engines.tasks.route_evaluator import RouteEvaluator

_SHARED = "matrix", "near", "profile"  # large, and never written


def emptied(evaluator: RouteEvaluator, state: Routes) -> Routes:
    """A state with the same rules, and no routes."""
    return empty_routes(evaluator, 0)._replace(rules=state.rules.copy())


def divided(
    blank: Routes, routes: Sequence[RouteSteps], limits: Sequence[Records], rng: np.random.Generator
) -> list[Routes]:
    """A state for each of `limits`, which hold the penalties so far. They share the spare vehicles.

    The parts are strips across the line between two items drawn at random.
    """
    sites, km = blank.link["site"], blank.matrix[blank.profile["km"][0]]
    a, b = (km[site] for site in sites[rng.integers(len(blank.near), size=2)])
    across = a**2 - b**2
    ordered = sorted(routes, key=lambda route: across[sites[route[1]]].mean())
    sizes = np.array([len(items) for _, items, _ in ordered])
    cuts = len(limits) * ((sizes.cumsum() - sizes / 2) / sizes.sum())
    part_of = np.unique(cuts.astype(int), return_inverse=True)[1]
    count = int(part_of.max()) + 1
    chosen = [
        [route for route, each in zip(ordered, part_of, strict=True) if each == part]
        for part in range(count)
    ]
    return sharing_the_fleet(blank, routes, chosen, limits, rng)


def sharing_the_fleet(
    blank: Routes,
    routes: Sequence[RouteSteps],
    chosen: Sequence[Sequence[RouteSteps]],
    limits: Sequence[Records],
    rng: np.random.Generator,
) -> list[Routes]:
    """A state for each of the `chosen` parts, with its share of what all `routes` leave spare."""
    used = np.bincount([kind for kind, _, _ in routes], minlength=len(blank.kind))
    spare, count = blank.kind["spare"] - used, len(chosen)
    states, turn = [], rng.integers(count, size=len(spare))
    for part, own in enumerate(chosen):
        states.append(_holding(blank, own, limits[part], rng))
        states[-1].kind["spare"] = (spare + (part + turn) % count) // count
    return states


def _holding(
    blank: Routes, routes: Sequence[RouteSteps], limits: Records, rng: np.random.Generator
) -> Routes:
    """The other items seem to be out of every route already, so no round touches them."""
    arrays: dict[str, Any] = {
        name: each for name, each in blank._asdict().items() if isinstance(each, np.ndarray)
    }
    state = blank._replace(**{name: a.copy() for name, a in arrays.items() if name not in _SHARED})
    state.limits[:], state.control["random"] = limits, rng.integers(2**62)
    state.limits["broken"] = 0
    if state.days:
        steps, late = state.days.steps.copy(), state.days.late.copy()
        days = state.days._replace(limits=state.limits, steps=steps, late=late)
        state = state._replace(days=days)
    edit.add_routes(state, routes)
    items = [item for _, own, _ in routes for item in own]
    state.stop["is_unassigned"][: len(state.near)] = 1
    state.stop["is_unassigned"][items], state.rules["items"] = 0, len(items)
    state.control["missing"] = state.control["unserved_demand"] = 0
    start_from_here(state.control)
    state.control["best_cost"] = np.inf
    return state
