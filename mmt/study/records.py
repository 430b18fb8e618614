"""One run of one engine on one instance, and its row in `runs.csv`."""

import hashlib
import json
from collections import Counter
from collections.abc import Mapping, Sequence
from dataclasses import asdict, astuple, dataclass, field, fields, replace
from functools import cached_property
from textwrap import shorten
from typing import Any

from mmt.io.plans.edits import Reading
from mmt.io.plans.notation import list_text
from mmt.io.tables.findings import first_few
from mmt.model.errors import InputError, InternalError
from mmt.model.plan import Plan, Run
from mmt.model.pricing import pallets_by_priority, pallets_of
from mmt.model.problem import Depot, Order, Policy, Problem, Recipient, Tariff, VehicleType
from mmt.planning.settings import Settings
from mmt.report.emissions import unknown_emitters

HISTORY_POINTS = 40
_RELEASED_FIELDS = {Depot: 5, Recipient: 7, Order: 5, VehicleType: 13, Tariff: 7}  # in release 0.1
_REFUSED = "Refused"
_MAX_REASON_LENGTH = 600
_REASONS_KEPT = 10
_OF_THE_SEARCH = (  # the columns that describe a run, and not a plan
    *("seed", "key", "versions", "own_total", "history"),
    *("seconds", "tasks", "task_seconds", "longest_task_seconds"),
)
History = tuple[tuple[float, float], ...]


@dataclass(frozen=True)
class Record:
    """A row of `runs.csv`. PRDs are percentages saved against the greedy plan."""

    instance: str
    engine: str
    seed: int
    status: str = "failed"
    linehaul: float | None = None
    local: float | None = None
    total: float | None = None
    bound: float | None = None
    seconds: float | None = None
    handling: float | None = None
    unserved: int | None = None
    prd_linehaul: float | None = None
    prd_local: float | None = None
    prd_mean: float | None = None  # of the two stages, which is the paper's total
    prd_total: float | None = None  # of the total cost
    vehicles: str = ""
    reason: str = ""
    settings: str = ""
    versions: str = ""
    tasks: int | None = None
    task_seconds: float | None = None
    longest_task_seconds: float | None = None
    history: History = field(default=(), repr=False)
    key: str = ""  # a hash of the instance and the settings, by which a study resumes
    refused: int | None = None  # 1 if it failed because the engine cannot take this input
    co2_kg: float | None = None
    carrier: float | None = None
    varied: str = ""  # the values of --vary that made the scenario
    vehicles_used: int | None = None
    unserved_reasons: str = ""  # a line for each reason, with its orders
    co2_unknown: str = ""  # the types used whose emissions `co2_kg` leaves out
    where: str = ""  # the filters and changes that the instance had before --vary
    set: str = ""
    depots: float | None = None  # their fixed costs
    unserved_pallets: float | None = None
    own_total: float | None = None  # of this run's own search, whichever plan the row shows
    plan_from: str = ""  # where scenarios share plans, the one whose search found the plan shown
    change: float | None = None  # in the total, from the reference scenario
    noise: float | None = None  # of the change
    repricing: float | None = None  # the two parts of the change
    replanning: float | None = None
    report: str = ""  # the scenario's page, from the study's folder
    unserved_by_priority: str = ""  # as PRIORITY:PALLETS|..., if it leaves out any but priority 0

    @property
    def failed(self) -> bool:
        return self.total is None

    @property
    def known_co2_kg(self) -> float | None:
        """None where it is 0 only because no emissions are known."""
        return None if self.co2_unknown and not self.co2_kg else self.co2_kg

    @property
    def complete(self) -> bool:
        return self.status in ("optimal", "feasible")

    def showing(self, answer: "Record") -> "Record":
        """This run's row, with the plan that its scenario took in the end."""
        return replace(answer, **{name: getattr(self, name) for name in _OF_THE_SEARCH})

    def without_what_if(self) -> "Record":
        """Without what depends on the other scenarios of a study."""
        return replace(self, change=None, noise=None, repricing=None, replanning=None, report="")


@dataclass(frozen=True)
class Instance:
    name: str
    problem: Problem
    base: str = ""  # for a scenario, the name of the instance that was varied
    varied: tuple[tuple[str, str], ...] = ()  # each target and its value
    options: Mapping[str, Any] = field(default_factory=dict)  # the varied options of the solve
    place: tuple[int, ...] = ()  # where each value stands among those of its target

    @property
    def edits(self) -> dict[str, Any]:
        """Its `where` and `set`, as in a row. The changes of --vary come last, and are left out."""
        changes = Reading.options_of(self.problem).changes
        fixed = changes[: len(changes) - sum("." in target for target, _ in self.varied)]
        return {"where": list_text(self.problem.filters), "set": list_text(fixed)}

    @cached_property
    def digest(self) -> str:
        """Changes whenever anything in the tables that a plan depends on does."""
        problem, network = self.problem, self.problem.network
        records = (*problem.sites, *problem.orders, *problem.vehicles, *problem.tariffs)
        fleet = None if problem.fleet is None else sorted(problem.fleet.items())
        facts = [*map(_facts, records), fleet, network.geographic, network.detour, [*network.roads]]
        digest = hashlib.sha256(
            json.dumps([*facts, *sorted(problem.unpriced_types)], default=_plain).encode()
        )
        if problem.timetable:
            digest.update(json.dumps([*map(astuple, problem.timetable)]).encode())
        digest.update(" ".join(problem.site_countries).encode())
        digest.update(network.positions.tobytes())
        for roads in network.roads.values():
            digest.update(roads.pairs.tobytes() + roads.km.tobytes() + roads.minutes.tobytes())
        return digest.hexdigest()


def _facts(record: Any) -> dict[str, object]:
    """Later fields count only where they are set, so that older studies still resume."""
    count = _RELEASED_FIELDS[type(record)]
    first, later = fields(record)[:count], fields(record)[count:]
    used = (each for each in later if each.compare and getattr(record, each.name) != each.default)
    return {each.name: getattr(record, each.name) for each in (*first, *used)}


def _plain(value: object) -> object:
    return sorted(value) if isinstance(value, frozenset) else str(value)


@dataclass(frozen=True)
class Trial:
    """A run that is yet to be made."""

    instance: Instance
    settings: Settings

    @cached_property
    def blank(self) -> Record:
        """Its row, before there is a result."""
        name, given = self.instance.name, self.settings
        options = {
            "time_limit": given.time_limit and float(given.time_limit),
            "iterations": given.iterations,
            "tenure": given.tenure,
            "assign": given.assign,
            "split": given.split,
            "bound": None if given.bound else False,
        }
        problem = given.applied_to(self.instance.problem)
        usual = asdict(Policy())  # which is left out, so that older studies still resume
        options |= {k: v for k, v in asdict(problem.policy).items() if v != usual[k]}
        settings = " ".join(f"{k}={v}" for k, v in options.items() if v is not None)
        facts = ascii((name, self.instance.digest, given.engine, given.seed, settings))
        key = "k" + hashlib.sha256(facts.encode()).hexdigest()[:16]  # never a number to Excel
        varied = ", ".join(map("=".join, self.instance.varied))
        blank = Record(name, given.engine, given.seed, settings=settings, key=key, varied=varied)
        return replace(blank, **self.instance.edits)

    def with_settings(self, **changes: Any) -> "Trial":
        return Trial(self.instance, replace(self.settings, **changes))


def _by_priority(problem: Problem, plan: Plan) -> str:
    ranks = pallets_by_priority(problem, plan, (each.order for each in plan.unserved))
    if not any(priority for priority, _ in ranks):
        return ""
    return "|".join(f"{priority}:{pallets:g}" for priority, pallets in reversed(ranks))


def failure(blank: Record, error: BaseException) -> Record:
    kind = _REFUSED if isinstance(error, InputError) else type(error).__name__
    return replace(
        blank,
        refused=int(isinstance(error, InputError)),
        reason=shorten(f"{kind}: {error}", _MAX_REASON_LENGTH),
    )


def result(blank: Record, problem: Problem, plan: Plan) -> Record:
    cost, run = plan.cost, plan.run
    if cost is None or run is None or plan.status is None:
        raise InternalError("solve() returned a plan that is not priced")
    if run.failure:
        return failure(blank, InternalError(run.failure))
    used = Counter(each.vehicle for own in (plan.one_way, plan.runs, plan.routes) for each in own)
    record = replace(
        blank,
        **asdict(cost),
        status=plan.status,
        bound=plan.bound.total,
        seconds=round(run.seconds, 3),
        own_total=cost.total,
        unserved=len(plan.unserved),
        unserved_pallets=pallets_of(problem, plan, (each.order for each in plan.unserved)),
        unserved_by_priority=_by_priority(problem, plan),
        vehicles=", ".join(f"{count} {name}" for name, count in sorted(used.items())),
        versions=", ".join(f"{name} {version}" for name, version in run.versions.items()),
        tasks=len(run.task_seconds),
        task_seconds=round(sum(run.task_seconds), 3),
        longest_task_seconds=round(max(run.task_seconds, default=0.0), 3),
        co2_kg=plan.co2_kg,
        co2_unknown=", ".join(unknown_emitters(problem, plan)),
        vehicles_used=used.total(),
        unserved_reasons=_reasons(plan),
        history=_improvements(run, cost.total),
    )
    return _with_prds(record, run)


def _reasons(plan: Plan) -> str:
    """The commonest reasons first, each after the orders that it is for."""
    orders: dict[str, list[str]] = {}
    for each in plan.unserved:
        orders.setdefault(each.reason, []).append(each.order)
    ranked = sorted(orders.items(), key=lambda each: -len(each[1]))
    lines = [f"{first_few(ids)}: {reason}" for reason, ids in ranked[:_REASONS_KEPT]]
    if rest := sum(len(ids) for _, ids in ranked[_REASONS_KEPT:]):
        lines.append(f"{rest:,} more: for other reasons, which solve lists")
    return "\n".join(shorten(line, _MAX_REASON_LENGTH) for line in lines)


def _with_prds(record: Record, run: Run) -> Record:
    """A saving is stated only where both plans serve every order.

    A stage's is not stated where either uses carriers, since work given away is not saved.
    """
    greedy = run.baselines.get("greedy")
    if greedy is None or greedy.unserved or record.unserved:
        return record
    total = prd(greedy.cost.total, record.total)
    if greedy.cost.carrier or record.carrier:
        return replace(record, prd_total=total)
    linehaul = prd(greedy.cost.linehaul, record.linehaul)
    local = prd(greedy.cost.local, record.local)
    mean = None if linehaul is None or local is None else round((linehaul + local) / 2, 4)
    return replace(record, prd_linehaul=linehaul, prd_local=local, prd_mean=mean, prd_total=total)


def prd(reference: float, cost: float | None) -> float | None:
    """The paper's formula (17). A stage that costs nothing in both plans saves 0%."""
    if cost is None or (cost and not reference):
        return None
    return round(100 * (reference - cost) / reference, 4) if reference else 0.0


def _improvements(run: Run, total: float) -> History:
    """The improvements that led to the final total, as (seconds, cost).

    A rise in cost means that more orders are served, so the points before it are dropped.
    """
    points: list[tuple[float, float]] = []
    for seconds, cost in (*run.history, (run.seconds, total)):
        if points and cost > points[-1][1]:
            points.clear()
        if not points or cost < points[-1][1]:
            points.append((round(seconds, 3), round(cost, 2)))
    return _thinned(points)


def _thinned(points: Sequence[tuple[float, float]]) -> History:
    stride = len(points) // HISTORY_POINTS + 1
    return (*points[:-1:stride], points[-1])
