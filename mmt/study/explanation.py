"""Divides the change between two scenarios into repricing and replanning."""

from collections import Counter, defaultdict
from collections.abc import Iterator
from dataclasses import asdict, dataclass, replace
from typing import NamedTuple

from mmt.model.plan import Plan
from mmt.model.prices import money
from mmt.model.pricing import handling_costs, priced, units_of
from mmt.model.problem import Problem
from mmt.report.carriers import CARRIER_STAGE
from mmt.report.figures import STAGE_NAMES, Duty, cost_of

_QUOTES = "quotes"
_Item = tuple[str, str]  # a stage, and a vehicle type or else ""


class Effect(NamedTuple):
    """What changed in the cost of one stage, or of one vehicle type in it."""

    stage: str
    vehicle: str  # "" for the whole stage
    repricing: float  # the earlier plan at the new prices, less what it cost
    replanning: float  # the new plan, less the earlier one at the new prices
    vehicles: int  # how many more are used, or how many more consignments


@dataclass(frozen=True)
class Explanation:
    effects: list[Effect]  # each stage that changed, and then its types that did
    moves: dict[str, list[str]]  # the lanes and depots that changed, by heading

    @property
    def repricing(self) -> float:
        return money(sum(each.repricing for each in self.effects if not each.vehicle))

    @property
    def replanning(self) -> float:
        return money(sum(each.replanning for each in self.effects if not each.vehicle))


def explain(earlier: Problem, before: Plan, problem: Problem, after: Plan) -> Explanation:
    """Each plan follows its problem. `before` is repriced in the second even if it breaks a limit.

    A type, a depot or an order that it lacks keeps its old price, since to lose it is replanning.
    """
    repriced = priced(problem, replace(before, **asdict(problem.policy)))
    lost = units_of(earlier, before).keys() - units_of(problem, before).keys()
    old, new = _costs(before, before, set()), _costs(after, after, set())
    between = _costs(repriced, before, lost)
    between["Handling", ""] = _handling(earlier, before, problem, lost)
    rents = {depot.id: depot.fixed_cost for depot in (*earlier.depots, *problem.depots)}
    between["Depots", ""] = sum(rents[name] for name in before.depots_used)
    added = _vehicles(after)
    added.subtract(_vehicles(before))
    stages = [stage for stage, vehicle in old if not vehicle]
    effects = []
    for item in sorted(old | new, key=lambda item: (stages.index(item[0]), item[1])):
        repricing, replanning = money(between[item] - old[item]), money(new[item] - between[item])
        effects.append(Effect(*item, repricing, replanning, added[item]))
    changed = [each for each in effects if each.repricing or each.replanning or each.vehicles]
    # A stage is listed above its types even where their changes cancel.
    shown = {(each.stage, vehicle) for each in changed for vehicle in (each.vehicle, "")}
    return Explanation([each for each in effects if each[:2] in shown], _moves(before, after))


def _duties(plan: Plan) -> Iterator[tuple[str, Duty]]:
    yield from ((STAGE_NAMES["linehaul"], each) for each in plan.shipments)
    yield from ((STAGE_NAMES["local"], each) for each in plan.routes)
    yield from ((CARRIER_STAGE, each) for each in plan.consignments)


def _handling(earlier: Problem, plan: Plan, problem: Problem, lost: set[str]) -> float:
    """At the rates of `problem`, but for the `lost` orders and the depots that it lacks."""
    costs = handling_costs(problem, plan, units_of(problem, plan))
    for (at, name), cost in handling_costs(earlier, plan, units_of(earlier, plan)).items():
        if name in lost or plan.shipments[at].destination not in problem.depot_site:
            costs[at, name] = cost
    return money(sum(costs.values()))


def _costs(plan: Plan, earlier: Plan, lost: set[str]) -> dict[_Item, float]:
    """A duty with no price, or with a `lost` order, keeps the cost that it has in `earlier`."""
    costs: dict[_Item, float] = defaultdict(float)
    costs[STAGE_NAMES["linehaul"], ""] = 0.0
    costs["Handling", ""] = cost_of(plan).handling
    costs[STAGE_NAMES["local"], ""] = costs[CARRIER_STAGE, ""] = 0.0
    costs["Depots", ""] = cost_of(plan).depots
    for (stage, duty), (_, was) in zip(_duties(plan), _duties(earlier), strict=True):
        cost = was.cost if duty.cost is None or lost.intersection(duty.orders) else duty.cost
        for vehicle in ("", duty.vehicle or _QUOTES):
            costs[stage, vehicle] += cost or 0.0
    return costs


def _vehicles(plan: Plan) -> Counter[_Item]:
    """A run counts once, however many shipments it makes."""
    used = [(STAGE_NAMES["linehaul"], each.vehicle) for each in plan.one_way]
    used += [(STAGE_NAMES["linehaul"], each.vehicle) for each in plan.runs]
    used += [(STAGE_NAMES["local"], each.vehicle) for each in plan.routes]
    used += [(CARRIER_STAGE, each.vehicle or _QUOTES) for each in plan.consignments]
    return Counter(used) + Counter((stage, "") for stage, _ in used)


def _moves(before: Plan, after: Plan) -> dict[str, list[str]]:
    lanes_before, lanes_after = _lanes(before), _lanes(after)
    routes_before = Counter(route.depot for route in before.routes)
    routes_after = Counter(route.depot for route in after.routes)
    kept = sorted(lanes_before.keys() & lanes_after.keys())
    lists = {
        "Depots opened": [name for name in after.depots_used if name not in before.depots_used],
        "Depots closed": [name for name in before.depots_used if name not in after.depots_used],
        "Lanes opened": sorted(lanes_after.keys() - lanes_before.keys()),
        "Lanes closed": sorted(lanes_before.keys() - lanes_after.keys()),
        "Lanes with other vehicles": [
            f"{lane} ({_listed(lanes_before[lane])}, now {_listed(lanes_after[lane])})"
            for lane in kept
            if lanes_before[lane] != lanes_after[lane]
        ],
        "Routes by depot": [
            f"{depot} ({routes_before[depot]}, now {routes_after[depot]})"
            for depot in sorted(routes_before | routes_after)
            if routes_before[depot] != routes_after[depot]
        ],
    }
    return {heading: items for heading, items in lists.items() if items}


def _lanes(plan: Plan) -> dict[str, Counter[str]]:
    """The shipments of each type on each lane."""
    lanes: dict[str, Counter[str]] = defaultdict(Counter)
    for each in plan.shipments:
        lanes[f"{each.origin} to {each.destination}"][each.vehicle] += 1
    return lanes


def _listed(vehicles: Counter[str]) -> str:
    return " + ".join(f"{count} {name}" for name, count in sorted(vehicles.items()))
