"""The sentences that the terminal, the workbook and the page all use."""

from collections import Counter, defaultdict
from collections.abc import Sequence
from math import ceil, fsum

from mmt.io.plans.parts import part_size
from mmt.model.haulage import staying_aboard
from mmt.model.plan import MovedOrder, Plan, Reassignment, Revision, Unserved
from mmt.model.prices import carbon_cost
from mmt.model.pricing import as_planned
from mmt.model.problem import Problem
from mmt.report.days import route_totals
from mmt.report.emissions import Footprint, any_emissions, has_factor
from mmt.report.features import changing_orders, features_of
from mmt.report.figures import GREEDY_PLAN, OWN_PLAN, Duty, Saving, cost_of, pauses, unmeasured
from mmt.report.table import Row

TELLING_GAP = 0.05
"""Below this, a gap is worth stating even if it comes from the simple bound."""

COST_TO_SERVE = (
    "The cost to serve shares each vehicle's cost, and each depot's, among its orders by their "
    "loads, with each measure counting equally. Handling goes by pallets.",
    "A recipient bears the orders to it, and its collections. The shares add up to the total, so "
    "they are not what dropping an order would save.",
)
_NAMES_SHOWN = 12


def counted(count: int, noun: str) -> str:
    return f"{count:,} {noun}{'' if count == 1 else 's'}"


def percent(share: float | None) -> str:
    return "-" if share is None else f"{share:.0%}"


def tenths(figure: float | None) -> str:
    return "-" if figure is None else f"{figure:,.1f}"


def whole(figure: float | None) -> str:
    return "-" if figure is None else f"{figure:,.0f}"


def amount(figure: float | None) -> str:
    """With up to two decimals."""
    return "-" if figure is None else f"{figure:,.2f}".rstrip("0").rstrip(".")


def duration(minutes: float) -> str:
    hours, rest = divmod(round(minutes), 60)
    return f"{hours:,} h {rest:02d} min" if hours else f"{rest} min"


def shortened(items: Sequence[str], limit: int) -> str:
    shown = ", ".join(items[:limit])
    return f"{shown} and {len(items) - limit:,} more" if len(items) > limit else shown


def size(problem: Problem) -> str:
    counts = {"order": problem.orders, "depot": problem.depots, "recipient": problem.recipients}
    return ", ".join(counted(len(items), noun) for noun, items in counts.items())


def provenance(plan: Plan) -> str:
    """How the plan was made, or nothing if that is not known."""
    if (run := plan.run) is None:
        return ""
    made = f"{run.engine} engine, seed {run.seed}, {counted(run.workers, 'worker')}"
    return f"{made}, {'interrupted after ' if run.interrupted else ''}{run.seconds:.1f} s"


def gap_text(gap: float) -> str:
    """Rounded up, so that "at most" stays true."""
    return f"{ceil(round(min(gap, 1e9) * 10_000, 6)) / 100:,.2f}%"


def only_simple_bound(plan: Plan) -> bool:
    """Whether the gap would tell how weak the bound is, and not how good the plan is."""
    if plan.run is None or not plan.run.loose:
        return False
    return plan.gap is None or plan.gap >= TELLING_GAP


def simple_bound_notes(plan: Plan) -> list[str]:
    """Why no distance from optimal is stated, and how to get one."""
    if not only_simple_bound(plan):
        return []
    total = f" With it, the bound on the total is {plan.bound.total:,.2f}." if plan.gap else ""
    return [
        f"Some routes have only a simple bound, which says little of the plan.{total}",
        "A longer time limit with hybrid or cpsat may prove its distance from optimal.",
    ]


def quality(plan: Plan) -> str:
    optimal = "optimal with its locks" if plan.has_locks else "optimal"
    if plan.status == "optimal":
        return optimal
    if plan.gap is None or only_simple_bound(plan):
        return "distance from optimal not proved"
    return f"at most {gap_text(plan.gap)} above {optimal}"


def linehaul_gap(plan: Plan) -> str:
    """How far the line-haul is above its own bound, or nothing if there is no gap to state."""
    if plan.status == "optimal" or not plan.bound.linehaul:
        return ""
    return gap_text(max(cost_of(plan).linehaul / plan.bound.linehaul - 1, 0.0))


def linehaul_quality(plan: Plan) -> str:
    gap = linehaul_gap(plan)
    return gap and f"Line-haul is {gap} above its lower bound of {plan.bound.linehaul:,.2f}."


def scope(problem: Problem, plan: Plan) -> str:
    """Says which restrictions the bound assumes, and which options would remove them."""
    if plan.gap is None and not (plan.bound.linehaul or plan.bound.local):
        return ""
    stops = {problem.stop_of(order) for order in problem.orders}
    unpinned = any(site is not None and problem.recipient(site).depot is None for site in stops)
    split = plan.parts or (plan.run and plan.run.split)
    given = {}
    if plan.assign != "best" and unpinned and len(problem.local_depots) > 1:
        given["nearest depots"] = "--assign best"
    if not split and any(o.pallets > 1 or (not o.pallets and any(o.load)) for o in problem.orders):
        given["whole orders"] = "--split"
    planned = as_planned(problem, plan)
    depots, most = len(problem.depots), planned.policy.max_legs
    if most <= min(sum(map(planned.is_crossdock, range(depots))), depots - 2):
        given[f"at most {counted(most, 'leg')}"] = "a higher --max-legs"
    notes = []
    if plan.has_locks:
        notes.append("What is proved holds only among the plans that keep the locks.")
    if given:
        options = " or ".join(given.values())
        notes.append(f"What is proved holds for {' and '.join(given)}; {options} may save more.")
    return " ".join(notes)


def saving_text(saving: Saving) -> str:
    other = f"{saving.against} ({saving.cost:,.2f})"
    if saving.amount is None:
        return f"Not comparable with {other}: {saving.why_incomparable}"
    if saving.amount == 0:
        return f"Costs the same as {saving.against}"
    change = f"{abs(saving.amount):,.2f} ({abs(saving.share):.1%})"
    return (
        f"Saves {change} against {other}"
        if saving.amount > 0
        else f"Costs {change} more than {other}"
    )


def greedy_notes(savings: Sequence[Saving]) -> list[str]:
    """What the greedy plan is, if a saving against it is stated."""
    against = {saving.against for saving in savings}
    if GREEDY_PLAN not in against:
        return []
    notes = ["Greedy is a rule of thumb: fill the largest vehicle, and drive to the nearest stop."]
    if OWN_PLAN not in against:
        notes.append("For the saving against your own plan, give it as --initial.")
    return notes


def depots_in_use(depots: Sequence[Row]) -> str:
    """From the table of depots."""
    idle = [row["depot"] for row in depots if not row["used"]]
    text = f"Depots used: {len(depots) - len(idle):,} of {len(depots):,}."
    return f"{text} Not used: {shortened(idle, _NAMES_SHOWN)}." if idle else text


def standing(problem: Problem, plan: Plan) -> str:
    """The reloads, breaks, rests and waiting of all the vehicles, or nothing if there are none."""
    total = pauses(problem, plan)
    items = {
        f"{counted(total.reloads, 'reload')} ({duration(total.reload_min)})": total.reloads,
        f"{counted(total.breaks, 'break')} ({duration(total.break_min)})": total.breaks,
        f"{counted(total.rests, 'rest')} ({duration(total.rest_min)})": total.rests,
        f"{duration(total.waiting_min)} of waiting": round(total.waiting_min),
    }
    text = ", ".join(item for item, any_ in items.items() if any_)
    return text and f"In all: {text}"


def hours_notes(problem: Problem, plan: Plan) -> list[str]:
    """The spread of the drivers' hours, and the lateness and overtime where any is allowed."""
    uses, total = features_of(problem, plan), route_totals(problem, plan.routes)
    if not uses.hours or "mean_duty_min" not in total:
        return []
    least, mean, most = (duration(total[f"{k}_duty_min"]) for k in ("shortest", "mean", "longest"))
    notes = [f"A driver's day lasts from {least} to {most}, and {mean} on average."]
    if total["late_stops"]:
        late = f"{counted(total['late_stops'], 'stop')}, by {duration(total['late_min'])} in all"
        notes.append(f"Late: {late}, which costs {total['late_cost']:,.2f}.")
    elif uses.lateness:
        notes.append("No stop pays for being late.")
    if total["overtime_min"]:
        overtime = duration(total["overtime_min"])
        notes.append(f"Overtime: {overtime} in all, which costs {total['overtime_cost']:,.2f}.")
    elif uses.overtime:
        notes.append("No route has overtime.")
    return notes


def revision_note(plan: Plan) -> str:
    """How much changed against the initial plan, or nothing if there was none."""
    if plan.run is None or (revision := plan.run.revision) is None:
        return ""
    added, dropped = counted(len(revision.added), "order"), len(revision.dropped)
    counts = f"{added} added, {dropped:,} dropped and {len(revision.moved):,} moved"
    return f"Against the initial plan: {counts}."


def empty_running(plan: Plan) -> str:
    """How far the runs drive with no load, or nothing if there are no runs."""
    if not plan.runs:
        return ""
    km = fsum(run.km or 0.0 for run in plan.runs)
    empty = fsum(run.empty_km or 0.0 for run in plan.runs)
    work = f"{counted(len(plan.run_of), 'shipment')} in {counted(len(plan.runs), 'run')}"
    share = f" ({percent(empty / km)})" if km else ""
    return f"{work}: {whole(km)} km, of which {whole(empty)} km are empty{share}."


def crossdocking(plan: Plan) -> str:
    """How many orders change vehicle between shipments. A split order counts once."""
    parts, changing = plan.parts, changing_orders(plan)
    orders = {parts[name].order if name in parts else name for name in changing}
    if not orders:
        return "No order changes vehicle at a cross-dock."
    verb = "changes" if len(orders) == 1 else "change"
    times = counted(sum(changing.values()), "change")
    return f"{counted(len(orders), 'order')} {verb} vehicle at a cross-dock ({times} in all)."


def carbon(problem: Problem, plan: Plan, footprints: Sequence[Footprint]) -> list[str]:
    """What the plan emits, and what the carbon price adds to its cost."""
    planned, co2_kg = as_planned(problem, plan), plan.co2_kg or 0.0
    lines = []
    if any_emissions(footprints):
        left_out = _any_of(_unknown_emissions(problem, plan))
        lines.append(f"Emits {co2_kg:,.1f} kg of CO2e{left_out and f', not counting {left_out}'}.")
    elif lacking := _with_no_distance(_with_factors(problem, plan)):
        lines.append(f"Emissions are not known for {lacking}.")
    if price := planned.policy.carbon_price:
        adds = f"adds {carbon_cost(planned, co2_kg):,.2f}, which the costs include"
        effect = (
            adds
            if any_emissions(footprints)
            else "adds nothing, as no vehicle used has an emission factor"
        )
        lines.append(f"The carbon price of {price:,.2f} a tonne {effect}.")
    return lines


def _any_of(items: Sequence[str]) -> str:
    return ", ".join(items[:-1]) + f", or {items[-1]}" if len(items) > 1 else "".join(items)


def _with_factors(problem: Problem, plan: Plan) -> list[Duty]:
    duties: list[Duty] = [*plan.shipments, *plan.consignments]
    return [duty for duty in duties if has_factor(problem, duty)]


def _unknown_emissions(problem: Problem, plan: Plan) -> list[str]:
    """What the total of the emissions leaves out."""
    duties: list[Duty] = [*plan.shipments, *plan.routes, *plan.consignments]
    typed = [duty for duty in duties if duty.vehicle is not None]
    unknown = (
        "the types with no factor" * any(not has_factor(problem, duty) for duty in typed),
        "the orders on quotes" * (len(typed) < len(duties)),
        _with_no_distance(_with_factors(problem, plan)),
    )
    return [each for each in unknown if each]


def _with_no_distance(duties: Sequence[Duty]) -> str:
    """As in "1 shipment and 2 consignments with no distance", or nothing."""
    counts = Counter(type(duty).__name__.lower() for duty in duties if unmeasured(duty))
    text = " and ".join(counted(count, noun) for noun, count in counts.items())
    return text and f"{text} with no distance"


def km_left_out(plan: Plan) -> str:
    """What the vehicles' km do not count, if anything."""
    lacking = _with_no_distance(plan.shipments)
    return lacking and f"The km leave out {lacking}."


def network_notes(problem: Problem, plan: Plan, footprints: Sequence[Footprint]) -> list[str]:
    """The changes of vehicle and the emissions, where the problem has either."""
    uses = features_of(problem, plan)
    changing = [crossdocking(plan)] if uses.crossdocks or changing_orders(plan) else []
    lacking = _with_no_distance([*plan.shipments, *plan.consignments]) if footprints else ""
    work = [f"The tonne-km leave out {lacking}."] if lacking else []
    return changing + work + carbon(problem, plan, footprints)


def changes(plan: Plan) -> dict[str, list[str]]:
    """What `--initial`, `--assign best` and `--split` kept and changed, by heading.

    Where orders change vehicle, freight may still go between two depots that no shipment joins.
    """
    change = (plan.run and plan.run.reassignment) or Reassignment()
    closed, opened = "Lanes closed", "Lanes opened"
    if changing_orders(plan) or staying_aboard(plan):
        closed, opened = "Line-haul legs dropped", "Line-haul legs added"
    revision = (plan.run and plan.run.revision) or Revision()
    lists = {
        "Locked": plan.locked_duties,
        "Orders added": list(revision.added),
        "Orders dropped": list(revision.dropped),
        "Orders moved": [_moved_order(each) for each in revision.moved],
        closed: [f"{start} to {end}" for start, end in change.closed_lanes],
        opened: [f"{start} to {end}" for start, end in change.opened_lanes],
        "Recipients moved": _moves(change),
        "Orders split": _splits(plan),
    }
    return {heading: items for heading, items in lists.items() if items}


def _moved_order(moved: MovedOrder) -> str:
    left, joined = " and ".join(moved.before), " and ".join(moved.after)
    if left and joined:
        return f"{moved.order} from {left} to {joined}"
    return f"{moved.order} off {left}" if left else f"{moved.order} onto {joined}"


def _moves(change: Reassignment) -> list[str]:
    depots: dict[tuple[str, str], list[str]] = defaultdict(list)
    for recipient, nearest, used in change.moved:
        depots[recipient, nearest].append(used)
    return [f"{who} ({old} to {' and '.join(new)})" for (who, old), new in depots.items()]


def _splits(plan: Plan) -> list[str]:
    sizes: dict[tuple[str, str], list[str]] = defaultdict(list)
    for part in plan.parts.values():
        amount, measure = part_size(part)
        sizes[part.order, measure].append(f"{amount:g}")
    return [f"{order} ({' + '.join(each)} {measure})" for (order, measure), each in sizes.items()]


def unserved_groups(unserved: Sequence[Unserved]) -> dict[str, dict[str, list[str]]]:
    """The orders by heading and then by reason, with what is proved kept apart from what is not."""
    groups: dict[str, dict[str, list[str]]] = {}
    for each in sorted(unserved, key=lambda each: not each.proved):
        heading = "Proved impossible" if each.proved else "Not placed"
        reason = each.reason or "no reason is given"
        groups.setdefault(heading, {}).setdefault(reason, []).append(each.order)
    return groups
