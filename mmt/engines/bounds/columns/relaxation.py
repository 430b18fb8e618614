"""A routing task with fewer rules, in which a route's cost is a sum over its arcs.

Every plan of the task is a plan of the relaxation at no greater cost, since these are relaxed:

- Waiting and breaks take no paid time. An item's windows become one, from the first to the last.
- Lateness and overtime are free, and driving has no limit of its own.
- Deliveries and collections each fit the vehicle, but not together. Pairs are two visits that
  weigh nothing and may ride apart.
- A vehicle of several trips is as many vehicles, which share its fixed cost.
- Only the two tightest measures count, and only one of the limits on km and hours.
"""

from dataclasses import dataclass
from functools import cached_property
from math import inf

import numpy as np
from numpy.typing import NDArray

from mmt.engines.bounds.columns.parameters import COLUMNS
from mmt.engines.tasks.matrices import IMPASSABLE
from mmt.engines.tasks.route_evaluator import RouteEvaluator
from mmt.engines.tasks.routing import RoutingTask
from mmt.engines.tasks.solution import ROUNDING
from mmt.model import rules
from mmt.model.loads import TOLERANCE
from mmt.model.network import Floats, Ints

HANDLES = (
    rules.CORE | rules.WHOLE_DAY | rules.WORKING_WEEK | {rules.VEHICLE_LISTS, rules.PRIORITIES}
)

_FAR = 1e7  # minutes; it stands for no opening or closing time

Path = tuple[int, ...]


@dataclass(frozen=True, eq=False)
class RelaxedKind:
    """Its nodes are the task's items, and then the depot."""

    fixed: float
    limit: int  # of routes
    cost: Floats  # by arc; infinite where it is barred
    capacity: int
    size: Ints  # by node
    second: Floats  # by node, as a share of a limit
    span: Floats  # by arc, as a share of a limit
    minutes: Floats  # by arc, from one start of service to the next
    windows: Floats  # by node
    onward: NDArray[np.bool_]  # the arcs that a path grows by
    backward: NDArray[np.bool_]  # the same for a path that grows back from the route's end

    @cached_property
    def is_plain(self) -> bool:
        return not (
            self.second.any() or self.span.any() or self.minutes.any() or self.windows.any()
        )

    @cached_property
    def is_symmetric(self) -> bool:
        """Whether a path's labels serve for the way back too."""
        timed = self.minutes.any() or self.windows.any()
        return not timed and all(np.allclose(m, m.T, 1e-13, 0) for m in (self.cost, self.span))

    @cached_property
    def least_cost(self) -> float:
        """Of any route."""
        return float(self.fixed + self.cost[-1].min() + self.cost[:, -1].min())

    def cost_of(self, path: Path) -> float:
        depot = len(self.size) - 1
        return self.fixed + float(self.cost[(depot, *path), (*path, depot)].sum())


def sums_limited(task: RoutingTask) -> tuple[Floats, Floats]:
    """The amounts that one trip limits: by item and sum, and the limits by kind and sum."""
    unpaired = (task.pairing == 0)[:, None]
    ways = [task.loads * unpaired * way[:, None] for way in (~task.collected, task.collected)]
    amounts = np.hstack(ways)
    return amounts, np.minimum(np.tile(task.capacities, 2), amounts.sum(axis=0)) + TOLERANCE


def relaxed(evaluator: RouteEvaluator, kind: int) -> RelaxedKind:
    task = evaluator.task
    home, vehicle, count, _ = task.kinds[kind]
    sites, profile = np.append(task.site, home), evaluator.profiles[kind]
    km, driving = (
        evaluator.layers[at][np.ix_(sites, sites)] for at in (profile.km, profile.minutes)
    )
    driving = driving * profile.pace
    if not vehicle.returns:
        km[:, -1] = driving[:, -1] = 0.0
    able = np.append(task.carriable(kind), True)
    barred = (km >= IMPASSABLE) | ~able | ~able[:, None] | np.eye(len(sites), dtype=bool)
    moves, is_item = sites[:, None] != sites, np.arange(len(sites)) < task.size
    service = task.service[sites]
    unloading = np.append(task.day.unloading, 0.0) if task.day else np.zeros(len(sites))

    def halved(amounts: Floats) -> Floats:
        """A node's amount goes half on the arc in and half on the arc out."""
        return np.asarray((amounts[:, None] + amounts) / 2)

    busy = driving + moves * halved(service) + halved(unloading)
    cost = vehicle.cost_per_km * km + vehicle.cost_per_hour / 60 * busy
    cost += moves * halved(np.where(is_item, float(vehicle.cost_per_stop), 0.0))
    windows = _windows(task, kind)
    timed = bool(
        (windows[:-1, 1] < min(windows[-1, 1], _FAR)).any() or np.ptp(windows[able, 0]) > 0
    )
    timed = timed and bool(windows[:, 1].min() < _FAR)
    longest = min(vehicle.max_hours * 60, inf if timed else float(np.ptp(windows[-1])))
    capacity, size, second = _resources(task, kind, able[:-1])
    spans = [(km, vehicle.max_km), (busy, longest if longest < _FAR / 2 else inf)]
    least_unloading = np.where(moves, inf, unloading).min(axis=1)
    alike = ~moves & (windows[:, None] == windows).all(axis=2)
    # Items that follow each other at one site may do so in any order, so one is enough.
    in_order = is_item & ~(alike & np.tri(len(sites), dtype=bool))
    return RelaxedKind(
        fixed=vehicle.fixed_cost / vehicle.max_trips - ROUNDING,
        limit=int(min(count * vehicle.max_trips, task.size)) if count else 0,
        cost=np.where(barred, inf, cost),
        capacity=capacity,
        size=np.append(size, 0),
        second=np.append(second, 0.0),
        span=_tightest(spans, barred, capacity / size.mean()),
        minutes=(driving + moves * (service + least_unloading)[:, None]) * timed,
        windows=windows * timed,
        onward=~barred & in_order,
        backward=~barred.T & in_order,
    )


def _windows(task: RoutingTask, kind: int) -> Floats:
    """By node, the earliest and the latest start of service."""
    (home, vehicle, *_), terms = task.kinds[kind], task.vehicle_terms(kind)
    opens, closes = task.open[task.site], task.close[task.site]
    if task.day and task.has_day_rules:
        hours = task.day.windows[task.depot_day(kind)]
        opens = np.maximum(hours[..., 0].min(axis=1), task.day.release[home])
        closes = hours[..., 1].max(axis=1)
    ends = min(terms.closes, terms.ends) if vehicle.returns else terms.ends
    rows = np.vstack(
        [np.column_stack([np.maximum(opens, terms.opens), closes]), [terms.opens, ends]]
    )
    return np.asarray(np.clip(rows, -_FAR, _FAR))


def _resources(task: RoutingTask, kind: int, able: NDArray[np.bool_]) -> tuple[int, Ints, Floats]:
    """The capacity and the items' sizes in the tightest sum, and their shares of the next."""
    amounts, limits = sums_limited(task)
    shares = np.minimum(amounts / limits[kind], 1.0)
    use = shares[able].sum(axis=0)
    first, second = np.argsort(-use, kind="stable")[:2]
    short = able.sum() < COLUMNS.short_routes * use[first]
    matters = use[second] > 1 and (short or use[second] > COLUMNS.second_matters * use[first])
    fitting = (np.sort(shares[able], axis=0).cumsum(axis=0) <= 1 + 1e-9).sum(axis=0).min()
    most = max(int(min(fitting, task.size)), 1)
    units = min(COLUMNS.units, COLUMNS.units_an_item * able.sum() / max(use[first], 1e-9) + 1)
    capacity, size = _in_units(amounts[:, first], limits[kind, first], able, int(units))
    if size[able].min(initial=capacity) * max(4 * most, task.size) < capacity or not capacity:
        # Tiny items could go round for ever. A blend with the count of items is a limit too.
        blend = 0.8 * shares[:, first] + 0.2 / most
        capacity = max(COLUMNS.units // 4, 5 * most + 1)
        size, second, matters = np.floor(blend * capacity).astype(np.int64), first, use[first] > 1
    return capacity, np.maximum(size, 1), shares[:, second] * matters


def _in_units(
    amounts: Floats, limit: float, able: NDArray[np.bool_], units: int
) -> tuple[int, Ints]:
    """Exactly, where the amounts have a common unit that is large enough, or else rounded down."""
    hundredths = np.rint(np.minimum(amounts, limit) * 100).astype(np.int64)
    unit = float(np.gcd.reduce(hundredths[able])) / 100 if able.any() else 0.0
    exact = np.allclose(hundredths[able] / 100, amounts[able], 0, 1e-9)
    if not exact or unit * units < limit:
        unit = limit / units
    return int(limit / unit + 1e-6), np.floor(np.minimum(amounts, limit) / unit + 1e-10).astype(
        np.int64
    )


def _tightest(spans: list[tuple[Floats, float]], barred: NDArray[np.bool_], items: float) -> Floats:
    """The arcs' shares of the limit that a long route comes nearest, if that is near at all."""
    best, found = 0.5, np.zeros(barred.shape)
    for arcs, limit in spans:
        shares = np.where(barred, 0.0, arcs / (limit + TOLERANCE))
        step = np.quantile(shares[~barred], 0.15) if not barred.all() else 0.0
        if (use := shares[-1].max() + shares[:, -1].max() + items * step) > best:
            best, found = use, shares
    return found
