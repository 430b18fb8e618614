"""Starts from a plan whose locked duties have to stay, and refuses a lock that cannot.

A draft marks its locked duties. No task has their work or their vehicles, and their orders outrank
all others, so that the rest of their journeys finds room.
"""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from math import floor, inf

import numpy as np

from mmt.model.checker import check
from mmt.model.errors import Fault, InputError
from mmt.model.loads import TOLERANCE
from mmt.model.plan import Consignment, Plan, Route, Shipment, Unserved
from mmt.model.pricing import part_of, priced
from mmt.model.problem import Problem
from mmt.planning.depot_room import crowded_out
from mmt.planning.draft import Draft
from mmt.planning.initial import draft_from
from mmt.planning.locked_routes import with_priced_locks
from mmt.planning.screening import Screen
from mmt.planning.settings import Settings

Duty = Shipment | Route | Consignment

_REMEDY = "Unlock it, or change the tables."
_OF_WHOLE_PLANS = frozenset(
    {"missing", "wrong lane", "origin", "crossdock", "max_legs", "connection"}
    | {"cost", "bound", "status"}
)
"""The rules that a few duties seem to break when they are checked without the others."""


def refuse_broken_locks(problem: Problem, plan: Plan, settings: Settings) -> None:
    """Those that break a rule whatever else is planned."""
    alone = replace(_locked_alone(_adapted(problem, plan)), assign=settings.assign)
    broken = [v for v in check(problem, alone).violations if v.rule not in _OF_WHOLE_PLANS]
    faults = [Fault(f"A lock breaks a rule. {violation}", _REMEDY) for violation in broken]
    for name, duty in _locked_duties(plan):
        if not settings.split and (parts := plan.parts.keys() & duty.orders):
            fault = f"The locked {name} carries {min(parts)}, which is a part of an order"
            faults.append(Fault(fault, "Give --split, or unlock it."))
    if faults:
        raise InputError(faults)


def locked_start(plan: Plan, units: Problem, screen: Screen, split: bool) -> Draft:
    """The plan as a draft, with every lock."""
    plan = priced(screen.problem, _adapted(screen.problem, plan))
    draft = with_priced_locks(draft_from(plan, units, screen, split))
    _refuse_unkept(plan, draft, screen)
    return draft


def refuse_if_stranded(plan: Plan, draft: Draft) -> None:
    """An order on a locked duty cannot be left out, so the rest of its journey must be found."""
    stranded = _names(draft, np.flatnonzero(draft.unserved & draft.on_locks).tolist())
    faults = [
        Fault(
            f"No plan was found that keeps the locked {name}: there is no room on the vehicles "
            f"for the rest of the journey of {min(orders)}",
            "Unlock it, add vehicles, or search for longer.",
        )
        for name, duty in _locked_duties(_with_whole_runs(plan))
        if (orders := stranded.intersection(duty.orders))
    ]
    if faults:
        raise InputError(faults)


def with_stated_locks(plan: Plan, initial: Plan) -> Plan:
    """Gives the locked duties back as the user stated them, and marks only those."""
    in_runs = [initial.shipments[at] for run in initial.runs if run.locked for at in run.shipments]
    whole_runs = set(map(_work, in_runs))
    stated = {_work(s): s for s in initial.shipments if s.locked or _work(s) in whole_runs}
    routes = {(r.depot, frozenset(r.orders)): r for r in initial.routes if r.locked}

    def shipment(each: Shipment) -> Shipment:
        own = stated.get(_work(each)) if each.locked else None
        return replace(each, orders=(own or each).orders, locked=own is not None)

    return replace(
        plan,
        shipments=tuple(map(shipment, plan.shipments)),
        runs=tuple(
            replace(run, locked=_work(plan.shipments[run.shipments[0]]) in whole_runs)
            for run in plan.runs
        ),
        routes=tuple(
            replace(routes[r.depot, frozenset(r.orders)], cost=None) if r.locked else r
            for r in plan.routes
        ),
        consignments=(
            *(replace(each, cost=None) for each in initial.consignments if each.locked),
            *(each for each in plan.consignments if not each.locked),
        ),
    )


def _work(shipment: Shipment) -> tuple[str, str, frozenset[str]]:
    return shipment.origin, shipment.destination, frozenset(shipment.orders)


def _adapted(problem: Problem, plan: Plan) -> Plan:
    """With what a lock leaves free brought in line with the tables."""
    return _with_retimed_runs(problem, _with_remainders(problem, _with_whole_runs(plan)))


def _with_remainders(problem: Problem, plan: Plan) -> Plan:
    """Where an order's parts do not add up, all but the locked ones give way to one that waits."""
    locked = {name for _, duty in _locked_duties(plan) for name in duty.orders}
    parts, unserved = dict(plan.parts), list(plan.unserved)
    for whole in sorted({plan.parts[name].order for name in locked & plan.parts.keys()}):
        order = problem.order_by_id.get(whole)
        own = {name: part.pallets for name, part in plan.parts.items() if part.order == whole}
        if not order or not order.pallets or abs(sum(own.values()) - order.pallets) <= TOLERANCE:
            continue
        sizes = {name: pallets for name, pallets in own.items() if name in locked}
        if (left := order.pallets - sum(sizes.values())) > TOLERANCE:
            sizes[f"the rest of {whole}"] = left
            unserved.append(Unserved(f"the rest of {whole}", ""))
        parts = {name: part for name, part in parts.items() if name not in own}
        parts |= {name: part_of(problem, order.portion(size)) for name, size in sizes.items()}
    return replace(plan, parts=parts, unserved=tuple(unserved))


def _with_retimed_runs(problem: Problem, plan: Plan) -> Plan:
    """Each locked run leaves as stated, at once, or so late as not to wait, whichever is best."""
    if not problem.linehaul_is_timed or not any(run.locked for run in plan.runs):
        return plan

    def leaving(at: int, time: float | None) -> Plan:
        runs = *plan.runs[:at], replace(plan.runs[at], leaves=time), *plan.runs[at + 1 :]
        return replace(plan, runs=runs)

    def merit(candidate: Plan) -> tuple[int, float]:
        verdict = check(problem, candidate)
        broken = [each for each in verdict.violations if each.rule not in ("cost", "bound")]
        return len(broken), verdict.plan.cost.total if verdict.plan.cost else inf

    is_valid, stated = not merit(plan)[0], priced(problem, plan).runs
    for at, run in enumerate(plan.runs):
        if run.locked and (stated[at].waiting_min or not is_valid):
            candidates = [plan, leaving(at, None)]
            at_once = priced(problem, candidates[-1])
            if waiting := at_once.runs[at].waiting_min:
                departure = at_once.shipments[run.shipments[0]].departure or 0.0
                candidates.append(leaving(at, floor((departure + waiting) * 60) / 60))
            plan = min(candidates, key=merit)
    return plan


def _with_whole_runs(plan: Plan) -> Plan:
    """A run and its shipments are held together if any of them is locked."""
    shipments, runs = list(plan.shipments), []
    for run in plan.runs:
        known = [at for at in run.shipments if 0 <= at < len(shipments)]
        locked = run.locked or any(shipments[at].locked for at in known)
        for at in known:
            shipments[at] = replace(shipments[at], locked=locked)
        runs.append(replace(run, locked=locked))
    return replace(plan, shipments=tuple(shipments), runs=tuple(runs))


def _by_kind(plan: Plan) -> dict[str, Sequence[Duty]]:
    return {"shipment": plan.shipments, "route": plan.routes, "consignment": plan.consignments}


def _locked_duties(plan: Plan) -> Iterator[tuple[str, Duty]]:
    """Each with the name that the user knows it by."""
    for kind, duties in _by_kind(plan).items():
        yield from ((plan.name_of(kind, at), d) for at, d in enumerate(duties) if d.locked)


def _locked_alone(plan: Plan) -> Plan:
    """The plan's locked duties, which keep their names."""
    places = {
        kind: [at for at, duty in enumerate(duties) if duty.locked]
        for kind, duties in _by_kind(plan).items()
    }
    places["run"] = [at for at, run in enumerate(plan.runs) if run.locked]
    new_place = {at: new for new, at in enumerate(places["shipment"])}
    return Plan(
        shipments=tuple(each for each in plan.shipments if each.locked),
        routes=tuple(each for each in plan.routes if each.locked),
        consignments=tuple(each for each in plan.consignments if each.locked),
        runs=tuple(
            replace(run, shipments=tuple(new_place.get(at, -1) for at in run.shipments))
            for run in plan.runs
            if run.locked
        ),
        parts=plan.parts,
        labels={
            kind: tuple(plan.name_of(kind, at).removeprefix(f"{kind} ") for at in own)
            for kind, own in places.items()
        },
    )


def _names(draft: Draft, orders: list[int]) -> set[str]:
    return {draft.problem.orders[order].locked_as for order in orders}


def _orders_too_late(draft: Draft) -> set[str]:
    """Those that no line-haul joins to their locked routes in time."""
    problem, late = draft.problem, []
    for route in draft.locked("local"):
        for at in route.orders:
            unhauled = (
                problem.itinerary(problem.orders[at], route.depot) and not draft.itineraries[at]
            )
            if unhauled or route.cost == inf:
                late.append(at)
    return _names(draft, late)


def _refuse_unkept(plan: Plan, draft: Draft, screen: Screen) -> None:
    """The draft has dropped whatever breaks a rule, and a lock must not be among that."""
    duties = {
        "shipment": draft.all_shipments,
        "route": draft.routes,
        "consignment": draft.consignments,
    }
    late, crowded = _orders_too_late(draft), _names(draft, list(crowded_out(draft)))
    kept = {
        (kind, name, draft.problem.sites[duty.depot].id)
        for kind, own in duties.items()
        for duty in own
        if duty.locked
        for name in _names(draft, duty.orders)
    }
    faults = []
    for name, duty in _locked_duties(plan):
        kind, start = name.partition(" ")[0], duty.depot if isinstance(duty, Route) else duty.origin
        if lost := [order for order in duty.orders if (kind, order, start) not in kept]:
            why = _why_lost(plan, screen, name, lost[0])
        elif kind == "route" and late.intersection(duty.orders):
            why = f"connection: no line-haul for {min(late.intersection(duty.orders))} is in time"
        elif crowded.intersection(duty.orders):
            why = "max_pallets: a depot on the way has no room for its orders"
        else:
            continue
        faults.append(Fault(f"The locked {name} cannot be kept. {why}", _REMEDY))
    if faults:
        raise InputError(faults)


def _why_lost(plan: Plan, screen: Screen, duty: str, name: str) -> str:
    """The rule that the whole plan breaks over this duty or order, or else why that cannot go."""
    problem = screen.problem
    broken = check(problem, replace(plan, assign=screen.assign)).violations
    about = f"{duty} (", f"{name} "
    if said := [v for v in broken if v.rule != "cost" and v.message.startswith(about)]:
        return str(min(said, key=lambda violation: violation.rule == "missing"))
    order = problem.order_by_id.get(name)
    if reason := order and screen.against(order):
        return f"{name} cannot go: {reason}"
    return f"The plan's other shipments do not bring {name} in time, or by the rules"
