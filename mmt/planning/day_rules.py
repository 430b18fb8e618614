"""States the visits' windows, releases and partners for a routing task."""

from collections.abc import Sequence
from functools import cache

import numpy as np
from numpy.typing import NDArray

from mmt.engines.tasks.routing import DayRules, window_tables
from mmt.engines.tasks.segments import NEVER
from mmt.model.loads import TOLERANCE
from mmt.model.problem import DAY, Depot, Interval, Visit
from mmt.planning.draft import Draft, Step


def day_rules(draft: Draft, steps: Sequence[Step], depots: Sequence[int]) -> DayRules:
    problem = draft.problem
    orders = [problem.orders[order] for order, _ in steps]
    visits = [problem.order_visits[order][number] for order, number in steps]
    shops = [problem.recipient(visit.site) for visit in visits]

    @cache
    def windows_of(visit: Visit, depot: Depot, day: int) -> list[Interval]:
        shop = problem.recipient(visit.site)
        return visit.within(shop.intervals(depot, day)) if shop.is_served_on(day) else []

    # Only a depot that works through the night changes a recipient's hours.
    hours = [problem.depots[at] for at in depots]
    hours = [
        Depot("", open=d.open, close=d.close) if DAY < d.close < np.inf else Depot("")
        for d in hours
    ]
    depot_days = [(depot, day) for depot in hours for day in problem.days]
    row_of = {each: row for row, each in enumerate(dict.fromkeys(depot_days))}
    lists = [[windows_of(visit, *each) for visit in visits] for each in row_of]
    windows, counts, on_time = window_tables(lists, [shop.grace for shop in shops])
    rows = [row_of[each] for each in depot_days]
    item_of = {step: item for item, step in enumerate(steps)}
    release = draft.releases[[order for order, _ in steps]]
    due, ends = np.array([o.due for o in orders]), np.array([o.destination for o in orders])
    return DayRules(
        windows=windows[rows],
        window_count=counts[rows],
        on_time=on_time[rows],
        release=np.tile(np.maximum(release, -NEVER), (len(depots), 1)),
        deadline=np.where(ends == np.array(depots)[:, None], np.minimum(due, NEVER), NEVER),
        unloading=np.array(
            [o.pallets * shop.min_per_pallet for o, shop in zip(orders, shops, strict=True)], float
        ),
        partner=np.array(
            [item_of.get((order, 1 - number), -1) for order, number in steps], np.int64
        ),
        late_per_hour=np.array([s.late_per_hour if s.grace else 0.0 for s in shops], float),
    )


def possible_days(
    draft: Draft, steps: Sequence[Step], depots: Sequence[int], rules: DayRules
) -> NDArray[np.bool_]:
    """By depot day and item: false where the order's times plainly rule the day out."""
    problem, numbers = draft.problem, [order for order, _ in steps]
    possible = rules.window_count > 0
    if problem.policy.days == 1:
        return possible
    day = np.tile(problem.days, len(depots))[:, None]
    hours = np.array([(problem.depots[at].open, problem.depots[at].close) for at in depots])
    opens, closes = (
        each.repeat(problem.policy.days)[:, None] + (day - 1) * DAY for each in hours.T
    )
    ends = np.minimum(np.minimum(closes, opens + DAY), rules.windows[:, :, -1, 1])
    orders = [problem.orders[order] for order in numbers]
    ready = [order.ready if problem.is_depot(order.origin) else -NEVER for order in orders]
    possible &= ready <= ends + TOLERANCE
    possible &= rules.windows[:, :, 0, 0] <= opens + DAY + TOLERANCE
    possible &= opens <= rules.deadline.repeat(problem.policy.days, axis=0) + TOLERANCE
    possible &= day <= draft.last_days[numbers]
    # An order between recipients needs both its visits on one day.
    return possible & possible[:, np.where(rules.partner < 0, range(len(steps)), rules.partner)]
