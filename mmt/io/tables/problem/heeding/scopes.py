"""Where each column binds. Every column of the schema has a line here, which a test enforces."""

from typing import NamedTuple

from mmt.io.tables.problem.heeding import gaps as g
from mmt.io.tables.problem.heeding.gaps import Gap
from mmt.model import rules
from mmt.model.rules import Rule


class Scope(NamedTuple):
    """A column binds wherever none of its gaps applies. They are tried in order."""

    gaps: tuple[Gap, ...]
    rule: Rule | None = None  # the optional rule that filling the column brings in


def _but(*gaps: Gap, rule: Rule | None = None) -> Scope:
    return Scope(gaps, rule)


def _as(rule: Rule, *gaps: Gap) -> Scope:
    """The column binds in the stages that its rule declares."""
    return Scope((g.only(*rule.stages), *gaps), rule)


_ALWAYS = _but()
_SHOWN = _but(g.ONLY_SHOWN)
_AMOUNT = _but(g.only("local", "linehaul", "carrier", quiet=True))
"""A measure that no vehicle limits or bills is left unread, and `measures.py` says so."""

_LOADS = g.only("linehaul", "carrier")
_POSITION = _but(g.KM_ARE_FREE, g.ROADS_DECIDE)
_SITE = {
    "id": _ALWAYS,
    "x": _POSITION,
    "y": _POSITION,
    "lat": _POSITION,
    "lon": _POSITION,
    "name": _SHOWN,
    "zone": _but(g.NO_ZONES),
    "postcode": _but(g.NO_POSTCODES),
    "town": _but(g.PLACES_NOTHING),
    "country": _but(g.NO_COUNTRIES),
    "street": _SHOWN,
}
_OPENING_HOURS = _as(rules.OPENING_HOURS, g.CARRIERS_KEEP_NO_CLOCK)
_ORDER_TIME = _but(g.CARRIERS_KEEP_NO_CLOCK, rule=rules.ORDER_TIMES)
_SHIFT = _as(rules.SHIFTS, g.SHIPMENTS_KEEP_NO_SHIFT)
_BREAKS = _but(g.HALF_A_BREAK, g.TIMETABLE_DECIDES, g.TIME_IS_FREE, rule=rules.BREAKS)
_OVERTIME = _as(rules.OVERTIME, g.HALF_OF_OVERTIME, g.ONLY_ROUTES_HEED)
_RUNS = _but(g.only("linehaul"), rule=rules.RUNS)
_RESTS = (g.ROUTES_TAKE_NO_RESTS, g.only("linehaul"), g.TIMETABLE_HAS_NO_RESTS, g.NEVER_RESTS)

SCOPES: dict[str, dict[str, Scope]] = {
    "depots": {
        **_SITE,
        "handling_per_pallet": _but(g.only("linehaul"), g.NOTHING_ARRIVES, g.lacking("pallets")),
        "open": _but(g.only("local"), g.SHIPMENTS_KEEP_NO_HOURS, g.CARRIERS_KEEP_NO_CLOCK),
        "close": _but(g.only("local"), g.SHIPMENTS_KEEP_NO_CLOSE, g.CARRIERS_KEEP_NO_CLOCK),
        "crossdock": _but(g.CLOSED, g.NO_CHANGES, rule=rules.CROSSDOCKS),
        "dock_min": _but(g.UNTIMED, g.only("linehaul"), g.NOTHING_GOES_ON),
        "vehicles": _but(g.NOTHING_TO_ADMIT, g.LISTS_SHIPMENTS, rule=rules.DEPOT_ACCESS),
        "fixed_cost": _but(g.CLOSED, g.HANDLES_NOTHING, rule=rules.DEPOT_COSTS),
        "max_pallets": _but(g.HANDLES_NOTHING, rule=rules.DEPOT_LIMITS),
    },
    "recipients": {
        **_SITE,
        "open": _OPENING_HOURS,
        "close": _OPENING_HOURS,
        "hours": _OPENING_HOURS,
        "service_min": _but(g.only("local")),
        "min_per_pallet": _as(rules.UNLOADING, g.lacking("pallets")),
        "vehicles": _but(g.NAMES_NO_CARRIER, g.QUOTES_NAME_NO_TYPE, rule=rules.SITE_ACCESS),
        "banned": _but(g.BANS_NO_CALLER, g.QUOTES_NAME_NO_TYPE, rule=rules.SITE_ACCESS),
        "depot": _but(g.NO_LOCAL_FLEET, g.PAIRS_FOLLOW_THE_ORIGIN),
        "days": _as(rules.DAYS, g.CARRIERS_KEEP_NO_CLOCK),
        "late_min": _as(rules.LATENESS, g.NEVER_LATE),
        "late_per_hour": _as(rules.LATENESS, g.NEVER_LATE, g.NO_GRACE),
    },
    "orders": {
        "id": _ALWAYS,
        "origin": _ALWAYS,
        "destination": _ALWAYS,
        "pallets": _ALWAYS,
        "weight_kg": _AMOUNT,
        "volume_m3": _AMOUNT,
        "ldm": _AMOUNT,
        "ready": _ORDER_TIME,
        "collect_by": _ORDER_TIME,
        "not_before": _ORDER_TIME,
        "due": _but(g.DUE_NEEDS_A_CLOCK, g.DUE_NEEDS_A_START, g.CARRIERS_KEEP_NO_CLOCK),
        "open": _ORDER_TIME,
        "close": _ORDER_TIME,
        "vehicles": _but(
            g.unlisted("local"),
            g.unlisted("linehaul"),
            g.QUOTES_NAME_NO_TYPE,
            rule=rules.VEHICLE_LISTS,
        ),
        "priority": _but(rule=rules.PRIORITIES),
        "outsource_cost": _but(rule=rules.CARRIERS),
    },
    "vehicles": {
        "type": _ALWAYS,
        "stage": _ALWAYS,
        "pallets": _but(g.lacking("pallets", quiet=True)),
        "payload_kg": _but(g.lacking("weight_kg", quiet=True)),
        "volume_m3": _but(g.lacking("volume_m3", quiet=True)),
        "ldm": _but(g.lacking("ldm", quiet=True)),
        "fixed_cost": _ALWAYS,
        "cost_per_km": _ALWAYS,
        "cost_per_hour": _ALWAYS,
        "speed_kmh": _but(g.TIMETABLE_DECIDES, g.TIME_IS_FREE, g.MINUTES_DECIDE),
        "cost_per_tonne_km": _but(_LOADS),
        "min_billed_kg": _but(_LOADS, g.NOT_BY_WEIGHT),
        "max_hours": _but(
            g.only("local", "linehaul"), g.RANGE_IS_FOR_ROUTES, rule=rules.ROUTE_LIMITS
        ),
        "max_km": _but(g.RANGE_IS_FOR_ROUTES, rule=rules.ROUTE_LIMITS),
        "count": _but(
            g.CARRIER_IS_UNLIMITED, g.FLEET_DECIDES, g.DEPARTURES_DECIDE, g.COUNTED_TWICE
        ),
        "depot": _but(g.CARRIER_HAS_NO_FLEET, g.DEPARTURES_DECIDE),
        "max_trips": _as(rules.TRIPS),
        "reload_min": _but(g.NOTHING_TO_RELOAD, g.ONE_TRIP),
        "shift_start": _SHIFT,
        "shift_end": _SHIFT,
        "returns": _as(rules.OPEN_ROUTES),
        "max_stops": _as(rules.STOP_COUNTS),
        "cost_per_stop": _as(rules.STOP_COUNTS),
        "break_after_min": _BREAKS,
        "break_min": _BREAKS,
        "break_after_work_min": _as(rules.WORK_BREAKS, g.NO_BREAK_LENGTH, g.ONLY_ROUTES_HEED),
        "max_driving_hours": _as(rules.DRIVING_LIMITS, g.ONLY_ROUTES_HEED),
        "overtime_after_hours": _OVERTIME,
        "overtime_per_hour": _OVERTIME,
        "max_shipments": _RUNS,
        "comes_home": _RUNS,
        "rest_after_min": _but(*_RESTS, g.TIME_IS_FREE, g.ONLY_SHIPMENTS_REST, rule=rules.RESTS),
        "rest_min": _but(*_RESTS, g.RESTS_ARE_UNTIMED, g.ONLY_SHIPMENTS_REST, rule=rules.RESTS),
        "cost_per_rest": _but(*_RESTS, g.ONLY_SHIPMENTS_REST, rule=rules.RESTS),
        "co2_kg_per_km": _ALWAYS,
        "co2_kg_per_tonne_km": _but(_LOADS),
        "kg_per_m3": _but(_LOADS, g.lacking("volume_m3"), g.NOT_BY_WEIGHT),
        "kg_per_ldm": _but(_LOADS, g.lacking("ldm"), g.NOT_BY_WEIGHT),
        "kg_per_pallet": _but(_LOADS, g.lacking("pallets"), g.NOT_BY_WEIGHT),
        "surcharge_pct": _but(g.NO_TARIFF, _LOADS),
    },
    "fleet": {
        "depot": _ALWAYS,
        "type": _ALWAYS,
        "count": _but(g.COUNTED_TWICE),
    },
    "tariffs": {
        "type": _ALWAYS,
        "from": _ALWAYS,
        "to": _ALWAYS,
        "from_zone": _ALWAYS,
        "to_zone": _ALWAYS,
        "from_country": _ALWAYS,
        "to_country": _ALWAYS,
        "up_to_km": _ALWAYS,
        "up_to_kg": _ALWAYS,
        "up_to_pallets": _ALWAYS,
        "from_kg": _but(g.FLAT_BAND),
        "price": _ALWAYS,
        "per_tonne": _ALWAYS,
        "per_kg": _ALWAYS,
        "per_pallet": _ALWAYS,
        "min_price": _ALWAYS,
    },
    "distances": {
        "from": _ALWAYS,
        "to": _ALWAYS,
        "type": _ALWAYS,
        "km": _but(g.KM_ARE_FREE),
        "minutes": _but(g.TIMETABLE_DECIDES, g.TIME_IS_FREE),
    },
    "timetable": {
        "id": _ALWAYS,
        "type": _but(rule=rules.TIMETABLES),
        "from": _ALWAYS,
        "to": _ALWAYS,
        "departs": _ALWAYS,
        "arrives": _ALWAYS,
        "count": _ALWAYS,
        "daily": _but(g.ONE_DAY),
    },
}

ROW_GAPS: dict[str, tuple[Gap, ...]] = {
    "depots": (g.NOTHING_PASSES,),
    "recipients": (g.NO_ORDERS, g.NOTHING_PASSES),
    "orders": (g.STAYS,),
    "vehicles": (g.UNNEEDED_STAGE, g.NONE_THERE, g.UNPRICED),
    "fleet": (g.CARRIER_HAS_NO_FLEET, g.DEPARTURES_DECIDE, g.UNUSED_ROW),
    "tariffs": (g.ROUTES_PAY_NO_TARIFF, g.UNUSED_ROW, _LOADS),
    "distances": (g.UNUSED_ROW,),
    "timetable": (g.UNUSED_ROW,),
}
"""These apply to every column of a table, and are tried before the column's own."""
