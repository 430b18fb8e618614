"""The totals that the terminal, the workbook and the page all show."""

from collections import defaultdict
from collections.abc import Iterable
from dataclasses import dataclass
from math import fsum, inf

from mmt.model.plan import Baseline, Cost, Plan, Route, Shipment
from mmt.model.prices import money
from mmt.model.pricing import pallets_of
from mmt.model.problem import Problem, Stage
from mmt.report.duties import fill

STAGE_NAMES: dict[Stage, str] = {"linehaul": "Line-haul", "local": "Local"}
_BASELINE_NAMES = {
    "initial": "the initial plan",
    "nearest": "nearest-depot assignment",
    "greedy": "the greedy plan",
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
    """What one type does in one stage."""

    stage: str
    vehicle: str
    count: int
    km: float
    pallet_fill: float | None
    weight_fill: float | None
    cost: float


def cost_of(plan: Plan) -> Cost:
    if plan.cost is None:
        raise ValueError("the plan has not been priced")
    return plan.cost


def stage_costs(plan: Plan) -> dict[str, float]:
    cost = cost_of(plan)
    return {
        STAGE_NAMES["linehaul"]: cost.linehaul,
        "Handling": cost.handling,
        STAGE_NAMES["local"]: cost.local,
        "Total": cost.total,
    }


def savings(problem: Problem, plan: Plan) -> list[Saving]:
    """The saving against each baseline of the run, starting with the user's initial plan."""
    if plan.run is None:
        return []
    baselines = plan.run.baselines
    left = pallets_of(problem, plan, {each.order for each in plan.unserved})
    searched = bool(plan.run.task_seconds)  # Otherwise the plan may be the greedy one itself.
    found = {
        k: _saving(plan, left, name, baselines[k])
        for k, name in _BASELINE_NAMES.items()
        if k in baselines
    }
    return [each for key, each in found.items() if key != "greedy" or each.amount or searched]


def _saving(plan: Plan, pallets_left: float, name: str, other: Baseline) -> Saving:
    total = other.cost.total
    if not other.valid:
        return Saving(name, total, why_incomparable="it breaks rules")
    theirs, ours, unit = other.unserved_pallets, pallets_left, "pallet"
    if not (theirs or ours):
        theirs, ours, unit = other.unserved, len(plan.unserved), "order"
    if theirs != ours:
        left = f"{theirs:,.10g} {unit}{'s' * (theirs != 1)}"
        counts = f"it leaves {left} unserved, and this plan {ours:,.10g}"
        return Saving(name, total, why_incomparable=counts)
    return Saving(name, total, money(total - cost_of(plan).total))


def vehicle_use(problem: Problem, plan: Plan) -> list[VehicleUse]:
    return [
        *_stage_use(problem, "linehaul", plan.shipments),
        *_stage_use(problem, "local", plan.routes),
    ]


def _stage_use(
    problem: Problem, stage: Stage, duties: Iterable[Shipment | Route]
) -> list[VehicleUse]:
    by_type: dict[str, list[Shipment | Route]] = defaultdict(list)
    for duty in duties:
        by_type[duty.vehicle].append(duty)
    uses = (_use(problem, stage, name, group) for name, group in by_type.items())
    return sorted(uses, key=lambda use: -use.cost)


def _use(problem: Problem, stage: Stage, name: str, duties: list[Shipment | Route]) -> VehicleUse:
    def total(figure: str) -> float:
        return fsum(getattr(duty, figure) or 0.0 for duty in duties)

    vehicle = problem.vehicle_by_type.get(name)
    pallets, payload = (vehicle.pallets, vehicle.payload_kg) if vehicle else (inf, inf)
    return VehicleUse(
        stage=STAGE_NAMES[stage],
        vehicle=name,
        count=len(duties),
        km=total("km"),
        pallet_fill=fill(total("pallets"), pallets * len(duties)),
        weight_fill=fill(total("weight_kg"), payload * len(duties)),
        cost=money(total("cost")),
    )
