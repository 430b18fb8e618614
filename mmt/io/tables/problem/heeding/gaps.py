"""The reasons for which a stated value may not bind the plan."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from functools import cache
from math import inf
from typing import Any

from mmt.io.tables.problem.heeding.work import Kind, Row, Stock, Ways, Work
from mmt.model.problem import Depot, Order, Problem, Recipient, Stage, Tariff, VehicleType


@dataclass(frozen=True, eq=False)
class Gap:
    """One reason. Its text follows "has no effect on", and `{}` there stands for the rows."""

    applies: Callable[[Work, Any], object]  # to a row
    text: str
    partial: bool = False  # whether the value still binds something else
    quiet: bool = False  # No plan could contradict such a cell, so only a --set is named.
    causes: str = ""  # the columns that can open the gap. A --set of those did have an effect


_WORDS = {"local": "routes", "linehaul": "shipments", "carrier": "carriers"}
_PLACE = "x y lat lon postcode town country"
_UNTIMED = "line-haul is timed only if there is a timetable, or an order has ready"


@cache
def only(*kinds: Kind, quiet: bool = False) -> Gap:
    """The value binds these kinds of work, and the row has none of them."""
    names = " or ".join(_WORDS[kind] for kind in kinds)
    return Gap(
        lambda work, row: work.of(row).isdisjoint(kinds),
        f"{{}}, because only {names} heed that, and it has none",
        quiet=quiet,
    )


def _is_idle(work: Work, row: Row) -> bool:
    return not work.of(row)


def _lacks_a_price(problem: Problem, vehicle: VehicleType) -> bool:
    if vehicle.stage == "carrier":
        return not problem.has_a_price(vehicle)
    return vehicle.works("local") and not problem.has_route_price(vehicle)


# Whole rows.

UNNEEDED_STAGE = Gap(
    lambda work, v: v.stage != "carrier" and not any(map(v.works, work.needed)),
    "{}, because no order needs the stage that it works in",
    quiet=True,
    causes="stage count depot",
)
NONE_THERE = Gap(
    lambda work, v: _is_idle(work, v) and not _lacks_a_price(work.problem, v),
    "{}, because no order can use it",
    quiet=True,
    causes="stage count depot",
)
UNPRICED = Gap(
    _is_idle,
    "{}, which has no price for the work that is needed",
    quiet=True,
    causes="stage count depot fixed_cost cost_per_km cost_per_hour cost_per_stop cost_per_tonne_km",
)
NO_ORDERS = Gap(
    lambda work, recipient: work.problem.recipient_site[recipient.id] not in work.ordering,
    "{}, which has no orders",
    quiet=True,
)
NOTHING_PASSES = Gap(
    lambda work, site: _is_idle(work, site) and not getattr(site, "crossdock", False),
    "{}, because no order can pass there",
    quiet=True,
    causes=f"{_PLACE} crossdock depot vehicles banned max_pallets",
)
STAYS = Gap(
    lambda _, order: order.origin == order.destination,
    "order {}, which is already at its destination",
    quiet=True,
    causes="origin destination",
)
UNUSED_ROW = Gap(
    _is_idle, "{}, because no order can use it", quiet=True, causes="type depot count from to"
)
ROUTES_PAY_NO_TARIFF = Gap(
    lambda work, row: _vehicle(work, row).stage == "local",
    "{}, because no tariff prices a route. Give it costs in the vehicles table",
)


def _vehicle(work: Work, row: Stock | Tariff | VehicleType) -> VehicleType:
    return work.problem.vehicle_by_type[row.type]


# Values that only describe.

ONLY_SHOWN = Gap(lambda *_: True, "the plan, because that is only shown", quiet=True)
PLACES_NOTHING = Gap(
    lambda _, site: not site.rough,
    "{}, because that only places a site that has no coordinates, with --country",
    quiet=True,
)


NO_COUNTRIES = Gap(
    lambda work, site: not work.by_country and not site.rough,
    "{}, because no rate card goes by countries, and none placed it",
    quiet=True,
)
NO_ZONES = Gap(
    lambda work, _: not work.zoned,
    "{}, because no rate card goes by zones. A zone does not keep a route within it",
)
NO_POSTCODES = Gap(
    lambda work, site: not work.zoned and not site.rough,
    "{}, because no rate card goes by postcodes, and none placed it",
    quiet=True,
)


def _needs_no_km(work: Work, site: Depot | Recipient | Ways) -> bool:
    by_own_fleet = work.needed & {"local", "linehaul"}
    return not by_own_fleet and not ("carrier" in work.of(site) and work.carriers_need_km)


KM_ARE_FREE = Gap(_needs_no_km, "{}, because no price depends on the distance", quiet=True)
ROADS_DECIDE = Gap(
    lambda work, _: work.problem.network.roads,
    "{} wherever the distances table gives the km",
    partial=True,
    quiet=True,
)

# Vehicles.

SHIPMENTS_KEEP_NO_SHIFT = Gap(
    lambda work, v: "linehaul" in work.of(v),
    "the shipments of {}, which leave when their orders are there. A shift binds only routes",
    partial=True,
)
RANGE_IS_FOR_ROUTES = Gap(
    lambda work, v: v.stage == "both" and "linehaul" in work.of(v),
    "the shipments of {}, because its stage is both, or blank. To limit those, list a type of "
    "stage linehaul",
    partial=True,
)


def _goes_on(work: Work, vehicle: VehicleType) -> bool:
    return vehicle.max_shipments > 1 and "linehaul" in work.of(vehicle)


NOTHING_TO_RELOAD = Gap(
    lambda work, v: "local" not in work.of(v) and not _goes_on(work, v),
    "{}, because only routes heed that, and line-haul with a max_shipments above 1",
)
ONE_TRIP = Gap(
    lambda work, v: v.max_trips == 1 and not _goes_on(work, v),
    "{}, which makes only one trip. Give it a max_trips above 1",
)
ROUTES_TAKE_NO_RESTS = Gap(
    lambda work, v: work.of(v) == {"local"}, "{}, because routes take no rests"
)
ONLY_SHIPMENTS_REST = Gap(
    lambda work, v: "local" in work.of(v),
    "the routes of {}, because routes take no rests",
    partial=True,
)
TIMETABLE_HAS_NO_RESTS = Gap(
    lambda work, v: v.type in work.problem.timetabled_types,
    "{}, because the timetable gives the times of its shipments",
)
NEVER_RESTS = Gap(
    lambda _, v: not v.takes_rests,
    "the plan: {} takes no rests, because that needs rest_after_min",
    causes="rest_after_min",
)
RESTS_ARE_UNTIMED = Gap(
    lambda work, _: not work.problem.linehaul_is_timed,
    f"{{}}, because a rest is not in the paid hours, and {_UNTIMED}",
    quiet=True,
)


def _takes_no_breaks(work: Work, vehicle: VehicleType) -> bool:
    driving, working = vehicle.spells
    return driving == inf and (working == inf or "local" not in work.of(vehicle))


HALF_A_BREAK = Gap(
    _takes_no_breaks,
    "the plan: {} takes no breaks, because that needs both break_after_min and break_min",
    causes="break_after_min break_min",
)
NO_BREAK_LENGTH = Gap(
    lambda _, v: not v.break_min, "the plan: {} takes no breaks, because that needs break_min"
)
HALF_OF_OVERTIME = Gap(
    lambda _, v: not v.overtime_per_hour or v.overtime_after_hours == inf,
    "the plan: {} pays no overtime, because that needs both overtime_after_hours and "
    "overtime_per_hour",
)
ONLY_ROUTES_HEED = Gap(
    lambda work, v: "linehaul" in work.of(v),
    "the shipments of {}, because that binds only routes",
    partial=True,
)


def _types_of(work: Work, row: VehicleType | Ways) -> Sequence[VehicleType]:
    return [work.problem.vehicle_by_type[row.type]] if row.type else work.problem.vehicles


def _keeps_a_timetable(work: Work, row: VehicleType | Ways) -> bool:
    working = {v.type for v in _types_of(work, row) if work.of(v)}
    return (
        bool(working) and working <= work.problem.timetabled_types and "local" not in work.of(row)
    )


TIMETABLE_DECIDES = Gap(_keeps_a_timetable, "{}, because the timetable gives its times")
MINUTES_DECIDE = Gap(
    lambda work, v: work.with_minutes & {None, v.type},
    "{} wherever the distances table gives minutes",
    partial=True,
)


def _is_timeless(work: Work, row: VehicleType | Ways) -> bool:
    """Whether no price, limit or stated time depends on how long the driving takes."""
    problem = work.problem
    for v in _types_of(work, row):
        kinds = work.of(v)
        limited = v.stage == "linehaul" and v.max_hours < inf
        if "local" in kinds or (kinds and v.cost_per_hour):
            return False
        pays_rests = v.takes_rests and v.cost_per_rest
        if "linehaul" in kinds and (limited or pays_rests or problem.linehaul_is_timed):
            return False
    return True


TIME_IS_FREE = Gap(_is_timeless, "{}, because no cost or rule depends on its hours", quiet=True)


def _is_not_by_weight(work: Work, vehicle: VehicleType) -> bool:
    card = work.problem.rate_cards.get(vehicle.type)
    by_card = card and any(row.rate or row.up_to_kg < inf for row in card.rows)
    return not by_card and not vehicle.cost_per_tonne_km


NOT_BY_WEIGHT = Gap(_is_not_by_weight, "{}, whose price is not by weight")
FLAT_BAND = Gap(
    lambda work, row: not row.rate and not _vehicle(work, row).cost_per_tonne_km,
    "{}, whose bands each have one price whatever the weight",
    quiet=True,
)
NO_TARIFF = Gap(
    lambda work, v: v.type not in work.problem.rate_cards, "{}, which has no tariff to add it to"
)


@cache
def lacking(measure: str, quiet: bool = False) -> Gap:
    """A problem keeps a further measure only while some vehicle limits or bills it."""
    return Gap(
        lambda work, _: measure not in work.measures,
        f"{{}}, because no order has any {measure}",
        quiet=quiet,
        causes="volume_m3 ldm kg_per_m3 kg_per_ldm",
    )


# Counts.

CARRIER_HAS_NO_FLEET = Gap(
    lambda work, row: _vehicle(work, row).stage == "carrier",
    "{}, because a carrier uses no fleet. A count of 0 in the vehicles table takes it away",
)
CARRIER_IS_UNLIMITED = replace(CARRIER_HAS_NO_FLEET, causes="count")
FLEET_DECIDES = Gap(
    lambda work, v: work.problem.fleet is not None and v.depot is None and v.stage != "carrier",
    "{}, because the fleet table decides",
)


def _only_departs(work: Work, row: Stock | VehicleType) -> bool:
    vehicle = _vehicle(work, row)
    timetabled = vehicle.type in work.problem.timetabled_types
    return timetabled and not work.problem.may_work(vehicle, "local")


DEPARTURES_DECIDE = Gap(
    _only_departs,
    "{}, which ships only on its departures. Limit those with the timetable's count",
)


def _is_counted_twice(work: Work, row: Stock | VehicleType) -> bool:
    """With no clock and no named lorries it is the paper's model, whose stages take turns."""
    problem = work.problem
    if row.type in problem.timetabled_types:
        return False
    if _vehicle(work, row).depot is None and not problem.linehaul_is_timed:
        return False
    return work.of(row) >= {"local", "linehaul"}


COUNTED_TWICE = Gap(
    _is_counted_twice,
    "the two stages of {} together: one vehicle may make both a shipment and a route, even at "
    "the same time. To prevent that, give it the stage linehaul or local",
    partial=True,
)

# Sites and orders.

ONE_DAY = Gap(lambda work, _: work.days == 1, "{}, because the plan has one day. Give --days")


def _is_never_late(work: Work, recipient: Recipient) -> bool:
    closes = recipient.close < inf or recipient.hours
    return not closes and work.problem.recipient_site[recipient.id] not in work.with_deadlines


NEVER_LATE = Gap(
    _is_never_late, "{}, which never closes, and has no order with a due or a collect_by"
)
NO_GRACE = Gap(lambda _, recipient: not recipient.grace, "{}, because its late_min is 0")

CARRIERS_KEEP_NO_CLOCK = Gap(
    lambda work, row: work.of(row) & {"carrier", "quote"},
    "what goes by carrier or for a quote, because carriers are not held to the clock",
    partial=True,
)
SHIPMENTS_KEEP_NO_HOURS = Gap(
    lambda work, depot: work.problem.linehaul_is_timed and "linehaul" in work.of(depot),
    "the shipments of {}, which leave and arrive at any hour. A depot's hours bind only routes",
    partial=True,
)
SHIPMENTS_KEEP_NO_CLOSE = replace(
    SHIPMENTS_KEEP_NO_HOURS,
    applies=lambda work, depot: (
        SHIPMENTS_KEEP_NO_HOURS.applies(work, depot)
        and work.problem.depot_site[depot.id] not in work.collectors
    ),
)
"""A collection is hauled only once its depot has closed."""

UNTIMED = Gap(lambda work, _: not work.problem.linehaul_is_timed, f"{{}}, because {_UNTIMED}")
NOTHING_ARRIVES = Gap(
    lambda work, depot: work.problem.depot_site[depot.id] not in work.receivers,
    "{}, because no shipment arrives there",
    quiet=True,
)
NOTHING_GOES_ON = Gap(
    lambda work, depot: work.problem.depot_site[depot.id] not in work.docks | work.routed,
    "{}, because no order goes on from there",
    quiet=True,
)


def _handles_nothing(work: Work, depot: Depot) -> bool:
    site = work.problem.depot_site[depot.id]
    return not depot.is_closed and site not in work.docks | work.routed


HANDLES_NOTHING = Gap(
    _handles_nothing,
    "{}, which runs no routes and transfers nothing. Goods that start or end there do not count",
    quiet=True,
)
CLOSED = Gap(
    lambda _, depot: depot.is_closed, "{}, which is closed", quiet=True, causes="max_pallets"
)
NO_CHANGES = Gap(
    lambda work, depot: depot.crossdock and not (work.docks and work.senders),
    "{}, because changing vehicle needs line-haul, three depots, and --max-legs above 1",
)


def _names_a_carrier(work: Work, site: Depot | Recipient) -> bool:
    return not work.problem.carrier_types.isdisjoint(site.vehicles or ())


NAMES_NO_CARRIER = Gap(
    lambda work, site: "carrier" in work.of(site) and not _names_a_carrier(work, site),
    "the carriers at {}, because a list binds them only if it names one",
    partial=True,
    causes="vehicles",
)
QUOTES_NAME_NO_TYPE = Gap(
    lambda work, row: "quote" in work.of(row),
    "what goes for a quote, which names no vehicle type",
    partial=True,
)
NOTHING_TO_ADMIT = Gap(
    lambda work, depot: "linehaul" not in work.of(depot) and not work.problem.carrier_types,
    "{}, which has no shipments. A depot's list does not limit routes",
)
LISTS_SHIPMENTS = Gap(
    lambda work, depot: "linehaul" not in work.of(depot) and not _names_a_carrier(work, depot),
    "{}, which has no shipments, and lists no carrier. A depot's list does not limit routes",
    causes="vehicles",
)


def _bans_no_caller(work: Work, recipient: Recipient) -> bool:
    return all(work.problem.vehicle_by_type[name].stage == "linehaul" for name in recipient.banned)


BANS_NO_CALLER = Gap(
    _bans_no_caller, "{}, because line-haul types call at no recipient anyway", causes="banned"
)
NO_LOCAL_FLEET = Gap(
    lambda work, _: not len(work.problem.local_depots), "{}, because no depot can run routes"
)
PAIRS_FOLLOW_THE_ORIGIN = Gap(
    lambda work, recipient: work.problem.recipient_site[recipient.id] in work.pair_ends,
    "the orders for {} from another recipient, which go from the depot of their origin",
    partial=True,
)


def unlisted(stage: Stage) -> Gap:
    """An order's list binds only the stages in which a listed type works."""

    def applies(work: Work, order: Order) -> bool:
        return work.able[stage].isdisjoint(order.vehicles or ()) and stage in work.of(order)

    text = f"the {_WORDS[stage]} of order {{}}, which lists no type for that stage"
    return Gap(applies, text, partial=True, causes="vehicles")


def _ends_by_shipment(work: Work, order: Order) -> bool:
    return work.problem.is_depot(order.destination) and "linehaul" in work.of(order)


DUE_NEEDS_A_CLOCK = Gap(
    lambda work, order: not work.problem.linehaul_is_timed and _ends_by_shipment(work, order),
    f"order {{}} if it ends by a shipment, because {_UNTIMED}. Give the orders a ready time",
    partial=True,
)


def _may_leave_at_any_time(work: Work, order: Order) -> bool:
    problem = work.problem
    if order.ready > -inf or not problem.is_depot(max(order.origin, order.destination)):
        return False
    return problem.linehaul_is_timed and work.has_unscheduled_shipments


DUE_NEEDS_A_START = Gap(
    _may_leave_at_any_time,
    "order {} outside a timetable, because with no ready it may leave as early as need be",
    partial=True,
)
