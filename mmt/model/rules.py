"""The optional rules of planning, and which of them a problem uses.

Every engine, exact model, bound and proved reason lists the rules that it handles. It stands aside
on a problem that uses any other. So a rule that is added here is safe before anything knows of it.
"""

from collections.abc import Callable, Iterator, Mapping
from dataclasses import dataclass, field
from math import inf
from weakref import WeakKeyDictionary

from mmt.model.problem import DAY, Depot, Order, Problem, Recipient, Stage, VehicleType

Examples = Callable[[Problem], Iterator[str]]


@dataclass(frozen=True)
class Rule:
    name: str  # as a message would say it
    stages: tuple[Stage, ...] = field(compare=False)  # in which it matters


Rules = frozenset[Rule]

EXAMPLES: dict[Rule, Examples] = {}
"""For each rule, a function that names the things in a problem that use it."""


def _rule(name: str, examples: Examples, *stages: Stage) -> Rule:
    rule = Rule(name, stages or ("local",))
    EXAMPLES[rule] = examples
    return rule


def _recipients(uses: Callable[[Recipient], object]) -> Examples:
    def examples(problem: Problem) -> Iterator[str]:
        sites = (visit.site for order in problem.orders for visit in problem.visits(order))
        return (f"those of {r.id}" for r in map(problem.recipient, sites) if uses(r))

    return lambda problem: examples(problem) if any(map(uses, problem.recipients)) else iter(())


def _orders(uses: Callable[[Problem, Order], object]) -> Examples:
    return lambda problem: (f"order {o.id}" for o in problem.orders if uses(problem, o))


def _types(uses: Callable[[VehicleType], object]) -> Examples:
    """Only the types that may run routes count."""
    return lambda p: (f"those of {v.type}" for v in p.vehicles if uses(v) and v.works("local"))


def _has_times(problem: Problem, order: Order) -> bool:
    times = order.ready, order.not_before, -order.collect_by, -order.due
    may_await_a_shipment = problem.linehaul_is_timed and problem.is_depot(order.origin)
    return (max(times) > -inf or may_await_a_shipment) and problem.stop_of(order) is not None


def _changing_intervals(problem: Problem) -> Iterator[str]:
    """Recipients whose hours are not simply `open` to `close`, for one depot or another."""
    depots = [depot for depot in problem.depots if DAY < depot.close < inf]
    latest = max(depots, key=lambda depot: depot.open, default=problem.depots[0])
    return _recipients(lambda r: r.intervals(latest) != [(r.open, r.close)])(problem)


def _has_timed_leg(problem: Problem, order: Order) -> bool:
    """Whether an order rides a shipment that has a time, when its usual depot serves it."""
    if not problem.linehaul_is_timed or not (order.ready > -inf or problem.is_collection(order)):
        return False
    return bool(problem.itinerary(order, problem.serving_depot[problem.stop_of(order) or 0]))


COLLECTIONS = _rule("collections", _orders(Problem.is_collection))
OPENING_HOURS = _rule(
    "recipients' opening hours (columns open and close)",
    _recipients(lambda r: r.open > 0 or r.close < inf or r.hours),
)
SITE_ACCESS = _rule(
    "limits on site access", _recipients(lambda r: r.vehicles is not None or r.banned)
)
ROUTE_LIMITS = _rule(
    "limits on km and hours",
    lambda p: (f"those of {v.type}" for v in p.vehicles if min(v.max_km, v.max_hours) < inf),
)
FURTHER_MEASURES = _rule(
    "measures beside pallets and kg",
    lambda p: (m.name for m in p.measures[2:]),
    "linehaul",
    "local",
)

CORE: Rules = frozenset({COLLECTIONS, OPENING_HOURS, SITE_ACCESS, ROUTE_LIMITS, FURTHER_MEASURES})
"""The rules of a route with one trip. Do not add to this set: that would declare a rule for all."""

TRIPS = _rule("several trips (max_trips)", _types(lambda v: v.max_trips > 1))
SHIFTS = _rule("shifts", _types(lambda v: v.shift_start > -inf or v.shift_end < inf))
OPEN_ROUTES = _rule("routes that do not return", _types(lambda v: not v.returns))
BREAKS = _rule("driving breaks", _types(lambda v: v.break_min and v.break_after_min < inf))
STOP_COUNTS = _rule(
    "limits and costs on stops", _types(lambda v: v.max_stops < inf or v.cost_per_stop)
)
UNLOADING = _rule("unloading times by pallet", _recipients(lambda r: r.min_per_pallet))
INTERVALS = _rule("several or overnight opening intervals", _changing_intervals)
ORDER_TIMES = _rule("orders' own times", _orders(_has_times))
PAIRS = _rule("orders between recipients", _orders(Problem.is_pair))

WHOLE_DAY: Rules = frozenset(
    {TRIPS, SHIFTS, OPEN_ROUTES, BREAKS, STOP_COUNTS, UNLOADING, INTERVALS, ORDER_TIMES, PAIRS}
)
"""The rules of a vehicle's day. Do not add to this set either."""


def _days_in_use(problem: Problem) -> Iterator[str]:
    if problem.policy.days > 1 and any(problem.order_visits):
        yield f"--days {problem.policy.days}"
    yield from _recipients(lambda r: not r.is_served_on(1))(problem)


WORK_BREAKS = _rule("breaks after work (break_after_work_min)", _types(lambda v: v.spells[1] < inf))
DRIVING_LIMITS = _rule("limits on driving hours", _types(lambda v: v.max_driving_hours < inf))
DAYS = _rule("several days and recipients' days", _days_in_use)
LATENESS = _rule("late stops (late_min and late_per_hour)", _recipients(lambda r: r.grace))
OVERTIME = _rule("overtime", _types(lambda v: v.overtime_per_hour and v.overtime_after_hours < inf))

WORKING_WEEK: Rules = frozenset({WORK_BREAKS, DRIVING_LIMITS, DAYS, LATENESS, OVERTIME})
"""Working time, days, and the limits that bend at a price. Do not add to this set either."""

NEED_THE_DAY: Rules = WHOLE_DAY | {WORK_BREAKS, DRIVING_LIMITS, DAYS, LATENESS}
"""The rules that select the routes of `engines/tasks/day.py`. Listing one here declares nothing."""

VEHICLE_LISTS = _rule(
    "orders' lists of vehicles", _orders(lambda _, o: o.vehicles), "linehaul", "local"
)
PRIORITIES = _rule("priorities", _orders(lambda _, o: o.priority), "linehaul", "local")


def _compiled_rule(name: str, examples: Examples) -> Rule:
    """A rule that no task has: planning turns it into the tasks' lanes, prices and releases."""
    EXAMPLES[rule := Rule(name, ())] = examples
    return rule


def _priced_emissions(problem: Problem) -> Iterator[str]:
    priced = problem.vehicles if problem.policy.carbon_price else ()
    return (f"that of {v.type}" for v in priced if v.co2_kg_per_km or v.co2_kg_per_tonne_km)


CARBON = _compiled_rule("a price on emissions", _priced_emissions)
DEPOT_ACCESS = _compiled_rule(
    "depots' lists of vehicles",
    lambda p: (f"that of {d.id}" for d in p.depots if d.vehicles is not None),
)
LANE_TERMS: Rules = frozenset({CARBON, DEPOT_ACCESS})
"""The rules that `prices.lane_terms` and `prices.with_carbon` state. Do not add to this set."""

CROSSDOCKS = _compiled_rule(
    "cross-docks",
    lambda p: (d.id for at, d in enumerate(p.depots) if p.has_changes and p.is_crossdock(at)),
)
TIMETABLES = _compiled_rule("timetables", lambda p: (f"service {s.id}" for s in p.timetable))
TIMED_SHIPMENTS = _compiled_rule("ready times for line-haul", _orders(_has_timed_leg))
NETWORK: Rules = frozenset({CROSSDOCKS, TIMETABLES, TIMED_SHIPMENTS})
"""The rules under which itineraries have to be chosen. Do not add to this set."""


def _outside_offers(problem: Problem) -> Iterator[str]:
    yield from (carrier.type for carrier in problem.carriers)
    yield from (f"the quote for {o.id}" for o in problem.orders if o.outsource_cost < inf)


def _wider_prices(problem: Problem) -> Iterator[str]:
    rows = (r for r in problem.tariffs if r.from_kg or r.per_pallet or r.up_to_pallets < inf)
    named = {row.type for row in rows}
    for v in problem.vehicles if len(problem.depots) > 1 else ():
        factors = v.kg_per_m3, v.kg_per_ldm, v.kg_per_pallet
        if v.works("linehaul") and (v.type in named or any(factors)):
            yield f"those of {v.type}"


CARRIERS = _compiled_rule("carriers and quotes", _outside_offers)
BILLING = _compiled_rule("prices by pallet, by volume or from a least weight", _wider_prices)
"""The tasks get these prices as bands, which `engines/tasks/bands.py` describes."""


def _hauling(uses: Callable[[VehicleType], object]) -> Examples:
    """A timetabled type keeps the timetable's hours, and is refused if it would work in runs."""
    return lambda p: (
        f"those of {v.type}" for v in p.vehicles if uses(v) and v.type not in p.timetabled_types
    )


RUNS = _compiled_rule("runs (max_shipments and comes_home)", _hauling(lambda v: v.works_in_runs))
RESTS = _compiled_rule("rests (rest_after_min)", _hauling(lambda v: v.takes_rests))
"""`prices.lane_terms` states the rests of a one-way shipment. Those of a run are part of RUNS."""


def _depots(uses: Callable[[Depot], object]) -> Examples:
    """A closed depot needs no rule: it simply has no routes, and is no cross-dock."""
    return lambda p: (f"that of {d.id}" for d in p.depots if uses(d) and not d.is_closed)


def _open_origins(problem: Problem) -> Iterator[str]:
    """Stock at the nearest depot settles the matter, unless a heavier shipment can be cheaper."""
    hauls = any(vehicle.works("linehaul") for vehicle in problem.vehicles)
    for order in (order for order in problem.orders if order.origins):
        at_hand = problem.serving_depot[order.destination] in order.origins
        if problem.carriers or (hauls and (problem.rate_cards or not at_hand)):
            yield f"order {order.id}"


DEPOT_COSTS = _compiled_rule("depots' fixed costs", _depots(lambda d: d.fixed_cost))
DEPOT_LIMITS = _compiled_rule("depots' max_pallets", _depots(lambda d: d.max_pallets < inf))
ORIGINS = _compiled_rule("a choice of origins", _open_origins)
DEPOT_CHOICE: Rules = frozenset({DEPOT_COSTS, DEPOT_LIMITS, ORIGINS})
"""The rules about which depots are used. Do not add to this set."""


_FOUND: WeakKeyDictionary[Problem, dict[Rule, str]] = WeakKeyDictionary()


def rules_in(problem: Problem) -> Mapping[Rule, str]:
    """The rules in use, each with an example."""
    if problem not in _FOUND:
        found = {rule: next(examples(problem), None) for rule, examples in EXAMPLES.items()}
        _FOUND[problem] = {rule: example for rule, example in found.items() if example is not None}
    return _FOUND[problem]
