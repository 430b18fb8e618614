"""Explains orders that could each be served, but found no room."""

from collections import Counter
from collections.abc import Collection, Iterable, Iterator, Mapping, Sequence
from dataclasses import replace
from itertools import chain, compress
from math import ceil, inf
from typing import NamedTuple

import numpy as np

from mmt.engines import greedy
from mmt.engines.tasks.protocols import Task
from mmt.model import rules
from mmt.model.loads import TOLERANCE, total
from mmt.model.plan import Assign
from mmt.model.problem import Order, Problem, Stage
from mmt.planning.depot_room import crowded_out, shortfall_at, shortfall_in_all
from mmt.planning.draft import STAGE_WORDS, Draft
from mmt.planning.network.run_reasons import RunReasons
from mmt.planning.remedies import SPLIT_WOULD_SERVE
from mmt.planning.repair import Loading
from mmt.planning.screening import Screen, least_piece
from mmt.planning.subproblems import Subproblem, cut, packing_subproblem, routing_subproblem
from mmt.planning.task_building import Fleet, admissions, fleet_of
from mmt.planning.units import first_draft, screened

HANDLES = (
    rules.CORE
    | rules.WHOLE_DAY
    | rules.WORKING_WEEK
    | rules.LANE_TERMS
    | {rules.VEHICLE_LISTS, rules.PRIORITIES, rules.BILLING, rules.RESTS}
    | {rules.DEPOT_COSTS, rules.DEPOT_LIMITS}
)
"""The rules under which a sum that exceeds the fleet's room proves a shortage."""

WHOLE_NETWORK: tuple[Stage, int] = "linehaul", -1
"""Among the infeasible stages and depots, it says that no itineraries take all the orders."""

_ORDERS_TRIED = 30
_KINDS_TRIED = 12  # each alone, as the vehicles to add

# Options are tried after the time limit, so there are bounds on the work.
_TRIED_WITH_OPTIONS = 200  # unserved orders
_SPLIT_TRIED_UP_TO = 1000  # orders in the problem
_PIECES_TRIED = 100
_SHARES = 8  # into which an order of no pallets is cut

_More = Mapping[tuple[int, int], int]  # further vehicles, by depot and type
_NO_MORE: _More = {}


class Shortage(NamedTuple):
    reason: str
    proved: bool


def shortages(
    draft: Draft, infeasible: Collection[tuple[str, int]], fixed: bool, searched: bool
) -> dict[int, Shortage]:
    """A reason for each unserved order.

    `infeasible` holds the stages and depots at which an engine proved that not everything fits.
    Unless the serving depots are `fixed`, a depot's shortage proves nothing: another might help.
    """
    found: dict[int, list[Shortage]] = {o: [] for o in np.flatnonzero(draft.unserved).tolist()}
    overall = _network_lack(draft.problem) if found and not fixed else None
    hauled: set[int] = set()  # the orders that lack line-haul
    for subproblem in cut(draft) if found else ():
        waiting = [order for order in subproblem.items_of if order in found]
        if not waiting:
            continue
        depot = draft.problem.depots[subproblem.depots[0]].id
        lack = _lack(draft, subproblem)
        proved = lack is not None or subproblem.key in infeasible
        if not proved and _takes(Loading.of(subproblem, draft), waiting[:_ORDERS_TRIED]):
            continue  # The other stage is to blame.
        if subproblem.stage == "linehaul":
            hauled.update(waiting)
        state, everywhere = (
            STAGE_WORDS[subproblem.stage],
            bool(overall) and subproblem.stage == "local",
        )
        if everywhere:
            fact = f"{overall}, and these would go through {depot}"
        elif lack:
            fact = lack
        elif proved:
            fact = f"the fleet of {depot} cannot take all of its orders for {state}"
        else:
            service = subproblem.stage == "linehaul" and draft.leg(subproblem.steps[0]).service
            vehicles = f"departure {service} from" if service else "the vehicles of"
            fact = f"no room was found on {vehicles} {depot} for {state}"
        reason = f"{fact}: {_remedy(draft, subproblem, waiting)}"
        if any(duty.depot in subproblem.depots for duty in draft.locked(subproblem.stage)):
            reason += "; the locked ones take no further order"
        for order in waiting:
            sure = proved or (subproblem.stage == "linehaul" and WHOLE_NETWORK in infeasible)
            found[order].append(Shortage(reason, everywhere or (sure and fixed)))
    crowded = crowded_out(draft) if found else {}
    for order, depot_at in crowded.items():
        found[order].append(_full_depot(draft, depot_at, fixed))
    notes: dict[int, list[str]] = {order: [] for order in found}
    if found:
        assign: Assign = "nearest" if fixed else "best"
        if rules.RUNS in rules.rules_in(draft.problem):
            found = _with_runs(draft, assign, found)
        for order, note in chain(
            _outranked(draft), _on_idle_vehicles(draft, assign), _in_parts(draft, searched)
        ):
            notes[order].append(note)
        # A further day brings no line-haul vehicles, and no room at a depot.
        routed = [o for o in found if found[o] and o not in hauled and o not in crowded]
        for order, note in _on_a_further_day(draft, assign, routed):
            if not any("--days" in each for each in notes[order]):
                notes[order].append(note)
    return {order: _joined(reasons, notes[order], searched) for order, reasons in found.items()}


def _full_depot(draft: Draft, depot: int, fixed: bool) -> Shortage:
    """Why an order stays for which this depot has no room left."""
    name, problem = draft.problem.depots[depot].id, draft.problem
    provable = _proves(problem, "local")
    short, of_pinned = shortfall_at(draft, depot, not fixed), shortfall_at(draft, depot, True)
    if provable and short > TOLERANCE:
        remedy = f"raise the max_pallets of {name} by {short:g}"
        if of_pinned <= TOLERANCE and shortfall_in_all(problem) <= TOLERANCE:
            remedy += ", or let --assign best use other depots"
        return Shortage(f"{name} has no room for all its orders: {remedy}", True)
    if provable and (short := shortfall_in_all(problem)) > TOLERANCE:
        remedy = f"raise their max_pallets by {short:g} or more"
        return Shortage(f"the depots together have no room: {remedy}", True)
    return Shortage(f"no room was found within the max_pallets of {name}", False)


def _with_runs(
    draft: Draft, assign: Assign, found: Mapping[int, list[Shortage]]
) -> dict[int, list[Shortage]]:
    """No task has the rides in runs. Their fleet is blamed only if nothing else is."""
    runs, reasons = RunReasons(Screen(draft.problem, assign)), dict(found)
    for at, others in found.items():
        order, depot, path = draft.problem.orders[at], int(draft.serving[at]), draft.itineraries[at]
        if not any(ride.in_run for ride in path):
            continue
        if cause := runs.impossible(order, depot):
            reasons[at] = [Shortage(cause, True)]
        elif cause := runs.obstacle(order, depot):
            reasons[at] = [Shortage(cause, False), *others]
        elif not others:
            reasons[at] = [Shortage(runs.fleet_in_use(order, path), False)]
    return reasons


def _outranked(draft: Draft) -> Iterator[tuple[int, str]]:
    """Explains an order that stays although it is more urgent than one that goes."""
    orders = draft.problem.orders
    going = [o.priority for o in compress(orders, ~draft.unserved) if o.pallets]
    lowest = min(going, default=inf)
    for at in np.flatnonzero(draft.unserved).tolist():
        if not orders[at].pallets and orders[at].priority > lowest:
            ranking = "it has no pallets, so whatever its priority, orders that have some go first"
            yield at, f"{ranking}; give it a fraction of a pallet"


def _on_idle_vehicles(draft: Draft, assign: Assign) -> Iterator[tuple[int, str]]:
    """The options under which an order could go on vehicles that the plan leaves standing."""
    if rules.DEPOT_LIMITS in rules.rules_in(draft.problem):
        return  # Screening cannot tell whether another depot has room.
    screen = Screen(_idle_fleet(draft), assign)
    for at in np.flatnonzero(draft.unserved)[:_TRIED_WITH_OPTIONS].tolist():
        order, depot = draft.problem.orders[at], int(draft.serving[at])
        yield from ((at, note) for note in screen.remedies.options(order, depot, None))


def _on_a_further_day(
    draft: Draft, assign: Assign, orders: Sequence[int]
) -> Iterator[tuple[int, str]]:
    """For orders that lack only a route. Nothing is known of those that ride in runs."""
    remedies = Screen(draft.problem, assign).remedies
    for at in orders[:_TRIED_WITH_OPTIONS]:
        if not any(ride.in_run for ride in draft.itineraries[at]) and (
            note := remedies.further_day(draft.problem.orders[at], int(draft.serving[at]))
        ):
            yield at, note


def _idle_fleet(draft: Draft) -> Problem:
    """The problem without the vehicles that are in use, in either stage and on any day."""
    problem = draft.problem
    on_service = [(duty, draft.leg(duty.steps[0]).service) for duty in draft.shipments]
    booked = Counter(service for _, service in on_service)
    used = Counter[tuple[int, int]]()
    for day in problem.days:
        used |= Counter(duty[:2] for duty in draft.routes if duty.day == day)
    hauling = Counter(duty[:2] for duty, service in on_service if not service)
    used |= hauling + Counter(run[:2] for run in draft.runs)
    fleet = {
        (depot, vehicle.type): problem.available(depot, vehicle) - used[depot, at]
        for depot in range(len(problem.depots))
        for at, vehicle in enumerate(problem.vehicles)
    }
    vehicles = tuple(replace(vehicle, depot=None) for vehicle in problem.vehicles)
    timetable = tuple(replace(s, count=s.count - booked[s.id]) for s in problem.timetable)
    return replace(problem, vehicles=vehicles, fleet=fleet, timetable=timetable)


def _in_parts(draft: Draft, searched: bool) -> Iterator[tuple[int, str]]:
    """Those of the smallest orders for whose pieces the plan has room, shown by loading them."""
    orders = list(draft.problem.orders)
    if len(orders) > _SPLIT_TRIED_UP_TO:
        return
    whole, pieces = list(range(len(orders))), dict[int, range]()
    for at in sorted(np.flatnonzero(draft.unserved).tolist(), key=lambda at: orders[at].load):
        order, first = orders[at], len(orders)
        count = ceil(order.pallets) or _SHARES
        if (
            least_piece(order)
            and not order.is_piece
            and not any(ride.in_run for ride in draft.itineraries[at])  # No task could load it.
            and sum(map(len, pieces.values())) + count <= _PIECES_TRIED
        ):
            orders += [order.portion(1) if order.pallets else order.fraction(1 / count)] * count
            whole += [at] * count
            pieces[at] = range(first, len(orders))
    paths = draft.paths and tuple(draft.paths[at] for at in whole)
    problem = replace(draft.problem, orders=tuple(orders))
    draft = replace(draft, problem=problem, serving=draft.serving[whole], paths=paths)
    loadings = [Loading.of(each, draft) for each in cut(draft)] if pieces else []
    advice = SPLIT_WOULD_SERVE if searched else "another engine would serve it with --split"
    for at, own in pieces.items():
        stages = [each for each in loadings if at in each.subproblem.items_of]
        has_room = all(piece in each.subproblem.items_of for each in stages for piece in own)
        if stages and has_room and all(_takes(each, own) for each in stages):
            yield at, advice


def impossibilities(problem: Problem, assign: Assign, split: bool) -> list[str]:
    """What can be seen without solving: orders that cannot go, and fleets that are too small."""
    screen = Screen(problem, assign)
    units, impossible = screened(screen, split)
    found = [f"{each.order}: {each.reason}" for each in impossible if each.proved]
    fixed = tuple(order for order in units.orders if len(screen.depots_for(order)) == 1)
    draft = first_draft(replace(units, orders=fixed), screen)
    runs = RunReasons(screen)
    for order, depot in zip(fixed, draft.serving.tolist(), strict=True):
        if cause := runs.impossible(order, depot):
            found.append(f"{order.id}: {cause}")
    found = list(dict.fromkeys(found))  # The pieces of an order have the same cause.
    for subproblem in cut(draft):
        if lack := _lack(draft, subproblem):
            found.append(lack)
    if len(fixed) < len(units.orders) and (overall := _network_lack(units)):
        found.append(overall)
    full = (_full_depot(draft, depot, True) for depot in sorted(set(crowded_out(draft).values())))
    found += [each.reason for each in full if each.proved]
    if len(fixed) < len(units.orders) and _proves(units, "local") and shortfall_in_all(units) > 0:
        found.append(_full_depot(Draft.empty(units), 0, False).reason)
    return found


def _network_lack(problem: Problem) -> str | None:
    """What the local vehicles of all the depots cannot deliver, whichever depot serves whom."""
    fleet = fleet_of(problem, problem.local_depots.tolist(), "local")
    orders = [
        order
        for order in problem.orders
        if problem.is_depot(order.origin) and not problem.is_depot(order.destination)
    ]
    amount = (
        next(_excesses(problem, orders, fleet, "local"), None)
        if _proves(problem, "local")
        else None
    )
    return amount and f"the depots together are {amount} short for local routes"


def _proves(problem: Problem, stage: Stage) -> bool:
    """In a network, what one itinerary lacks another may have."""
    return rules.rules_in(problem).keys() <= (
        HANDLES | rules.NETWORK | {rules.RUNS, rules.ORIGINS} if stage == "local" else HANDLES
    )


def _excesses(
    problem: Problem, orders: Sequence[Order], fleet: Fleet, stage: Stage, more: _More = _NO_MORE
) -> Iterator[str]:
    """How far the orders exceed all that these vehicles hold, however they are split."""
    vehicles = [
        (problem.vehicles[v], problem.available(d, problem.vehicles[v]) + more.get((d, v), 0))
        for d, v, _ in fleet
    ]
    load = total((order.load for order in orders), len(problem.measures))
    for at, measure in enumerate(problem.measures):
        room = sum(
            v.capacity[at] * count * (v.max_trips if stage == "local" else 1)
            for v, count in vehicles
            if v.capacity[at]
        )
        if load[at] - room > TOLERANCE * len(orders):
            yield measure.text(round(load[at] - room, 6))


def _lack(draft: Draft, subproblem: Subproblem[Task]) -> str | None:
    provable = subproblem.whole and _proves(draft.problem, subproblem.stage)
    amount = next(_capacity_lacks(draft, subproblem), None) if provable else None
    depot = draft.problem.depots[subproblem.depots[0]].id
    return amount and f"{depot} is {amount} short for {STAGE_WORDS[subproblem.stage]}"


def _joined(reasons: Sequence[Shortage], notes: Sequence[str], searched: bool) -> Shortage:
    text = "; also, ".join(each.reason for each in reasons)
    text = "; ".join(filter(None, (text, *notes)))
    if any(each.proved for each in reasons):
        return Shortage(f"not every order can go; {text}", True)
    if not searched:
        return Shortage(f"not placed by greedy, so try another engine; {text}".rstrip("; "), False)
    return Shortage(f"not placed in the time given; {text or 'allow more time'}", False)


def _takes(loading: Loading, orders: Iterable[int]) -> bool:
    """Whether there is room for all these orders too. The loading stays as it is."""
    for order in orders:
        if (duties := loading.with_order(order)) is None:
            return False
        loading = replace(loading, duties=duties)
    return True


def _capacity_lacks(
    draft: Draft, subproblem: Subproblem[Task], more: _More = _NO_MORE
) -> Iterator[str]:
    """Sums that the fleet cannot hold, even if freight were divisible."""
    problem, fleet, stage = draft.problem, subproblem.fleet, subproblem.stage
    orders = [problem.orders[order] for order in subproblem.items_of]
    allowed = admissions(problem, list(subproblem.items_of), fleet, stage)
    # A route's deliveries and its collections can take the same room in turn.
    inbound = np.array([stage == "local" and problem.is_collection(order) for order in orders])
    unpaired = ~np.array([problem.is_pair(order) for order in orders])  # Pairs reuse room too.
    for kinds in (np.ones(len(fleet), bool), *np.unique(allowed, axis=0)):
        used = tuple(compress(fleet, kinds))
        types = dict.fromkeys(problem.vehicles[kind.vehicle].type for kind in used)
        of = f" of {' or '.join(types)} space"
        for way in (~inbound & unpaired, inbound):
            confined = list(compress(orders, way & ~allowed[:, ~kinds].any(axis=1)))
            yield from (
                a if kinds.all() else a + of
                for a in _excesses(problem, confined, used, stage, more)
            )
    lanes = {draft.leg(step) for step in subproblem.steps} if stage == "linehaul" else ()
    if (short := len(lanes) - subproblem.task.counts.sum() - sum(more.values())) > 0:
        yield f"{short} vehicle{'' if short == 1 else 's'}"


def _remedy(draft: Draft, subproblem: Subproblem[Task], waiting: list[int]) -> str:
    """Vehicles that are enough for the waiting orders, shown by loading them. Each works daily."""
    extra: Subproblem[Task]
    if subproblem.stage == "local":
        extra = routing_subproblem(draft, subproblem.depots, waiting)
    else:
        extra = packing_subproblem(draft, [s for s in subproblem.steps if draft.unserved[s[0]]])
    task, pools = extra.task, [kind[:2] for kind in extra.fleet]
    types, offers = list(dict.fromkeys(pools)), []
    members = np.array([[pool == each for pool in pools] for each in types], np.int64)
    for counts in (*members[:_KINDS_TRIED], np.ones(len(pools), np.int64)):
        counts = counts * task.size
        loaded = greedy.complete(task.with_counts(counts).evaluator())
        if not loaded.unserved_demand:
            used = counts - greedy.spare_vehicles(counts, loaded.duties)
            busiest = (members * used).max(axis=1, initial=0).tolist()
            offers.append((sum(busiest), loaded.cost, busiest))
    if not offers:
        return "more vehicles alone may not help, as not every order can go on its own"
    more = {kind: count for kind, count in zip(types, min(offers)[2], strict=True) if count}
    needs = (_more(count, draft.problem.vehicles[v].type) for (_, v), count in more.items())
    return f"{' and '.join(needs)} would do{_doubt(draft, subproblem, more)}"


def _doubt(draft: Draft, subproblem: Subproblem[Task], more: _More) -> str:
    """The waiting orders were loaded apart from the others, with which they might share."""
    if sum(more.values()) < 2:
        return ""
    if subproblem.stage == "linehaul" and draft.paths is not None:
        return ", and far fewer may"  # on other rides
    fewer = ({**more, kind: count - 1} for kind, count in more.items())
    needed = all(any(_capacity_lacks(draft, subproblem, each)) for each in fewer)
    return "" if needed else ", and fewer may"


def _more(count: int, vehicle: str) -> str:
    ends_in_a_word = vehicle[-2:].isalpha() and vehicle[-2:].islower()  # not "Truck 12t"
    plural = "s" * (ends_in_a_word and vehicle[-1] not in "sxyh")
    return f"one more {vehicle}" if count == 1 else f"{count} more {vehicle}{plural}"
