"""The totals that the terminal, the workbook and the page all show."""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from math import fsum

from mmt.model.plan import Baseline, Consignment, Cost, Plan, Route, Shipment, VehicleRun
from mmt.model.prices import money
from mmt.model.pricing import pallets_by_priority, pallets_of
from mmt.model.problem import Problem, Stage
from mmt.report.carriers import CARRIER_STAGE
from mmt.report.days import vehicles_needed
from mmt.report.features import has_depot_costs, uses_carriers
from mmt.report.fills import Gauges, loadings
from mmt.report.groups import vehicle_groups

STAGE_NAMES: dict[Stage, str] = {"linehaul": "Line-haul", "local": "Local"}
Duty = Shipment | Route | Consignment
OWN_PLAN, GREEDY_PLAN = "the initial plan", "the greedy plan"
_BASELINE_NAMES = {
    "initial": OWN_PLAN,
    "carrier": "sending everything by carrier",
    "direct": "the plan of direct shipments",
    "nearest": "nearest-depot assignment",
    "greedy": GREEDY_PLAN,
}


@dataclass(frozen=True)
class Saving:
    against: str
    cost: float  # of the other plan
    amount: float | None = None  # None where the two plans cannot be compared
    why_incomparable: str = ""

    @property
    def share(self) -> float:
        return (self.amount or 0.0) / self.cost if self.cost else 0.0


@dataclass(frozen=True)
class VehicleUse:
    """What one type, or one group of a large fleet, does in one stage."""

    stage: str
    vehicle: str
    count: int  # of vehicles, so a run counts once, and so does a van that works every day
    trips: int
    km: float | None  # with the empty ones. None if none of its shipments has a distance
    fills: tuple[float | None, ...]  # in each measure, over all the trips
    cost: float


@dataclass(frozen=True)
class Pauses:
    """How often, and for how many minutes, vehicles stand other than to serve a stop."""

    reloads: int
    reload_min: float
    breaks: int
    break_min: float
    waiting_min: float
    rests: int
    rest_min: float


def cost_of(plan: Plan) -> Cost:
    if plan.cost is None:
        raise ValueError("the plan has not been priced")
    return plan.cost


def stage_costs(problem: Problem, plan: Plan) -> dict[str, float]:
    cost = cost_of(plan)
    costs = {
        STAGE_NAMES["linehaul"]: cost.linehaul,
        "Handling": cost.handling,
        STAGE_NAMES["local"]: cost.local,
    }
    if uses_carriers(problem, plan):
        costs[CARRIER_STAGE] = cost.carrier
    if has_depot_costs(problem):
        costs["Depots"] = cost.depots
    return costs | {"Total": cost.total}


def savings(problem: Problem, plan: Plan) -> list[Saving]:
    """The saving against each baseline of the run, starting with the user's initial plan."""
    if plan.run is None:
        return []
    baselines = plan.run.baselines
    left = pallets_of(problem, plan, {each.order for each in plan.unserved})
    searched = bool(plan.run.task_seconds)  # Otherwise the plan may be the greedy one itself.
    ranked = len({order.priority for order in problem.orders}) > 1
    ours = pallets_by_priority(problem, plan, {each.order for each in plan.unserved})
    found = {
        k: _saving(
            plan, left, name, baselines[k], ranked and baselines[k].unserved_by_priority != ours
        )
        for k, name in _BASELINE_NAMES.items()
        if k in baselines
    }
    return [each for key, each in found.items() if key != "greedy" or each.amount or searched]


def headline_saving(found: Sequence[Saving]) -> Saving:
    """That against the user's own plan, comparable or not. Without one, the first that compares."""
    leading = (each for each in found if each.against == OWN_PLAN or each.amount is not None)
    return next(leading, found[0])


def _saving(plan: Plan, pallets_left: float, name: str, other: Baseline, ranked: bool) -> Saving:
    """`ranked`: priorities differ, and the plans may not leave out the same of each."""
    total = other.cost.total
    if not other.valid:
        return Saving(name, total, why_incomparable="it breaks rules")
    theirs, ours, unit = other.unserved_pallets, pallets_left, "pallet"
    if not (theirs or ours):
        theirs, ours, unit = other.unserved, len(plan.unserved), "order"
    if theirs != ours:
        left = f"{theirs:,.10g} {unit}{'s' * (theirs != 1)}"
        counts = f"it leaves {left} unserved, and this plan {ours:,.10g}"
        caveat = ", not counting priorities" if ranked else ""
        return Saving(name, total, why_incomparable=counts + caveat)
    if ranked and ours:
        why = f"both leave {ours:,.10g} {unit}{'s' * (ours != 1)} unserved"
        return Saving(name, total, why_incomparable=f"{why}, but their priorities may differ")
    return Saving(name, total, money(total - cost_of(plan).total))


def vehicle_use(problem: Problem, plan: Plan) -> list[VehicleUse]:
    gauges, groups = Gauges(problem), vehicle_groups(problem, plan)
    runs: dict[tuple[Stage, str], list[VehicleRun]] = defaultdict(list)
    for run in plan.runs:
        if run.moves:
            runs["linehaul", groups[run.vehicle]].append(run)
    return [
        _use(gauges, stage, name, duties, runs[stage, name])
        for stage, name, duties in duties_by_group(problem, plan)
    ]


def duties_by_group(
    problem: Problem, plan: Plan
) -> Iterator[tuple[Stage, str, list[Shipment | Route]]]:
    """By stage, and then dearest first."""
    groups = vehicle_groups(problem, plan)
    stages: dict[Stage, Sequence[Shipment | Route]] = {
        "linehaul": plan.shipments,
        "local": plan.routes,
    }
    for stage, duties in stages.items():
        by_group: dict[str, list[Shipment | Route]] = defaultdict(list)
        for duty in duties:
            by_group[groups[duty.vehicle]].append(duty)
        for name in sorted(by_group, key=lambda name: -_spent(by_group[name])):
            yield stage, name, by_group[name]


def unmeasured(duty: Duty) -> bool:
    """Whether it has a price that needs no distance, and none is known."""
    return duty.km is None and duty.cost is not None


def _spent(duties: list[Shipment | Route]) -> float:
    return money(fsum(duty.cost or 0.0 for duty in duties))


def _use(
    gauges: Gauges, stage: Stage, name: str, duties: list[Shipment | Route], runs: list[VehicleRun]
) -> VehicleUse:
    km = fsum(duty.km or 0.0 for duty in duties) + fsum(run.empty_km or 0.0 for run in runs)
    count = len(duties) - sum(len(run.shipments) - 1 for run in runs)
    if stage == "local":
        count = vehicles_needed(duty for duty in duties if isinstance(duty, Route))
    return VehicleUse(
        stage=STAGE_NAMES[stage],
        vehicle=name,
        count=count,
        trips=sum(len(loadings(duty)) for duty in duties),
        km=None if all(map(unmeasured, duties)) else km,
        fills=gauges.overall(duties),
        cost=_spent(duties),
    )


def any_reloads(uses: Sequence[VehicleUse]) -> bool:
    return any(use.trips > use.count for use in uses)


def pauses(problem: Problem, plan: Plan) -> Pauses:
    runs = [run for run in plan.runs if run.moves]
    hauls: list[Shipment | VehicleRun] = [*plan.one_way, *runs]
    duties: list[Shipment | VehicleRun | Route] = [*hauls, *plan.routes]
    types = problem.vehicle_by_type
    reloads = [types[route.vehicle].reload_min for route in plan.routes for _ in route.trips[1:]]
    reloads += [types[run.vehicle].reload_min for run in runs for _ in run.shipments[1:]]
    waits = [each.waiting_min for each in plan.routes] + [each.waiting_min for each in runs]
    return Pauses(
        reloads=len(reloads),
        reload_min=fsum(reloads),
        breaks=sum(duty.breaks or 0 for duty in duties),
        break_min=fsum(d.breaks * types[d.vehicle].break_min for d in duties if d.breaks),
        waiting_min=fsum(filter(None, waits)),
        rests=sum(each.rests or 0 for each in hauls),
        rest_min=fsum(h.rests * types[h.vehicle].rest_min for h in hauls if h.rests),
    )
