"""The vehicles that each depot uses, against those that it has."""

from collections import Counter, defaultdict
from collections.abc import Mapping
from math import inf
from typing import Any, NamedTuple

from mmt.model.plan import Plan
from mmt.model.problem import Problem
from mmt.report.figures import STAGE_NAMES


class _Pool(NamedTuple):
    stage: str
    depot: str
    vehicle: str  # a group
    timetabled: bool = False  # the places on the departures from the depot, and not its own fleet


def fleet_use(problem: Problem, plan: Plan, groups: Mapping[str, str]) -> list[dict[str, Any]]:
    """Each pool, with how many are `used` and `available` (None for no limit).

    A local pool is there afresh each day. It has its use `by_day`, and `used` is the most of those.
    """
    used = Counter(
        _Pool(
            "linehaul", each.origin, groups[each.vehicle], each.vehicle in problem.timetabled_types
        )
        for each in plan.one_way
    )
    used.update(_Pool("linehaul", each.depot, groups[each.vehicle]) for each in plan.runs)
    by_day: dict[_Pool, Counter[int]] = defaultdict(Counter)
    for route in plan.routes:
        by_day[_Pool("local", route.depot, groups[route.vehicle])][route.day] += 1
    used.update({pool: max(days.values()) for pool, days in by_day.items()})
    pools = _available(problem, groups)
    return [
        pool._asdict()
        | {"used": used[pool], "available": has if has < inf else None}
        | ({"by_day": by_day[pool]} if pool.stage == "local" else {})
        for pool, has in (pools | {pool: 0.0 for pool in used if pool not in pools}).items()
        if pool.depot in problem.depot_site and (used[pool] or has)
    ]


def _available(problem: Problem, groups: Mapping[str, str]) -> dict[_Pool, float]:
    pools: dict[_Pool, float] = defaultdict(float)
    for service in problem.timetable:
        origin = problem.depots[service.origin].id
        pools[_Pool("linehaul", origin, groups[service.type], True)] += service.count
    for stage in STAGE_NAMES:
        for site, depot in enumerate(problem.depots):
            for vehicle in problem.fleet_at(site, stage):
                if stage == "local" or vehicle.works_in_runs or depot.admits(vehicle.type):
                    pool = _Pool(stage, depot.id, groups[vehicle.type])
                    pools[pool] += problem.available(site, vehicle)
    return dict(
        sorted(pools.items(), key=lambda item: (item[0].stage, problem.depot_site[item[0].depot]))
    )
