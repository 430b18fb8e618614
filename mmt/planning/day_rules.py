"""States the visits' windows, releases and partners for a routing task."""

from collections.abc import Sequence
from functools import cache

import numpy as np

from mmt.engines.tasks.routing import DayRules
from mmt.engines.tasks.segments import NEVER
from mmt.model.problem import DAY, Depot, Interval, Visit
from mmt.planning.draft import Draft, Step


def day_rules(draft: Draft, steps: Sequence[Step], depots: Sequence[int]) -> DayRules:
    problem = draft.problem
    orders = [problem.orders[order] for order, _ in steps]
    visits = [problem.order_visits[order][number] for order, number in steps]

    @cache
    def windows_of(visit: Visit, depot: Depot) -> list[Interval]:
        return visit.within(problem.recipient(visit.site).intervals(depot))

    # Only a depot that works through the night changes a recipient's hours.
    hours = [problem.depots[at] for at in depots]
    hours = [
        Depot("", open=d.open, close=d.close) if DAY < d.close < np.inf else Depot("")
        for d in hours
    ]
    lists = {depot: [windows_of(visit, depot) for visit in visits] for depot in set(hours)}
    most = max((len(each) for row in lists.values() for each in row), default=0) or 1
    padded = {
        depot: np.array([_filled(each, most) for each in row]).reshape(len(steps), most, 2)
        for depot, row in lists.items()
    }
    item_of = {step: item for item, step in enumerate(steps)}
    release = draft.releases[[order for order, _ in steps]]
    due, ends = np.array([o.due for o in orders]), np.array([o.destination for o in orders])
    return DayRules(
        windows=np.clip([padded[depot] for depot in hours], -NEVER, NEVER),
        window_count=np.array([list(map(len, lists[depot])) for depot in hours], np.int64),
        release=np.tile(np.maximum(release, -NEVER), (len(depots), 1)),
        deadline=np.where(ends == np.array(depots)[:, None], np.minimum(due, NEVER), NEVER),
        unloading=np.array(
            [
                o.pallets * problem.recipient(v.site).min_per_pallet
                for o, v in zip(orders, visits, strict=True)
            ],
            float,
        ),
        partner=np.array(
            [item_of.get((order, 1 - number), -1) for order, number in steps], np.int64
        ),
    )


def _filled(windows: list[Interval], count: int) -> list[Interval]:
    return windows + (windows[-1:] or [(0.0, 0.0)]) * (count - len(windows))
