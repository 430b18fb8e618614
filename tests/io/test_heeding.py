"""Every column, in every stage and mode, either binds a plan or is named in a warning.

A valid plan is held fixed while one value changes to something that it breaks, or must pay for.
"""

import re
from functools import cache
from typing import NamedTuple

import pytest

from mmt.io.policy import Choices
from mmt.io.tables import open_instance, with_run_warnings
from mmt.io.tables.columns import headers
from mmt.io.tables.columns.schema import TABLES
from mmt.io.tables.edits.requests import parse_change
from mmt.io.tables.problem.heeding.scopes import ROW_GAPS, SCOPES
from mmt.model.checker import check
from mmt.model.errors import InputError
from mmt.model.plan import Consignment, Plan, Route, Shipment, Stop
from mmt.model.pricing import pallets_by_priority
from mmt.model.rules import rules_in

SITE = "x=77 y=77 lat=5 lon=5 name=N zone=Z postcode=99 town=T country=FR street=S"
BREAKING = {
    "depots": f"{SITE} handling_per_pallet=7 open=23:00 close=00:01 crossdock=no dock_min=900 "
    "vehicles=spare fixed_cost=77 max_pallets=1",
    "recipients": f"{SITE} open=23:00 close=00:01 hours=00:00-00:01 service_min=50 vehicles=spare "
    "min_per_pallet=9 banned=t depot=H days=2 late_min=9 late_per_hour=7",
    "orders": "origin=H destination=H pallets=99 weight_kg=99999 volume_m3=99 ldm=99 ready=23:00 "
    "collect_by=00:01 not_before=23:00 due=00:01 open=23:00 close=00:01 vehicles=spare "
    "priority=5 outsource_cost=77",
    "vehicles": "stage=carrier pallets=1 payload_kg=1 volume_m3=0.1 ldm=0.1 fixed_cost=77 "
    "cost_per_km=7 cost_per_hour=77 speed_kmh=20 cost_per_tonne_km=7 min_billed_kg=5000 "
    "max_hours=0.01 max_km=1 count=0 depot=F max_trips=2 reload_min=77 shift_start=23:00 "
    "shift_end=00:01 returns=no max_stops=1 cost_per_stop=7 break_after_min=2 break_min=77 "
    "co2_kg_per_km=2 co2_kg_per_tonne_km=2 kg_per_m3=900 kg_per_ldm=900 kg_per_pallet=900 "
    "surcharge_pct=50 max_shipments=2 comes_home=yes rest_after_min=3 rest_min=77 cost_per_rest=7 "
    "break_after_work_min=2 max_driving_hours=0.01 overtime_after_hours=0.01 overtime_per_hour=7",
    "fleet": "count=0",
    "tariffs": "from_zone=99 to_zone=99 up_to_km=1 up_to_kg=1 up_to_pallets=1 from_kg=5000 "
    "from_country=FR to_country=FR price=777 per_tonne=77 per_kg=7 per_pallet=7 min_price=7777",
    "distances": "km=777 minutes=777",
    "timetable": "departs=00:01 arrives=23:59 count=1 daily=yes",
}
"""For each column, a value that the plans below break or pay for."""

KEYS = {
    "depots": "id",
    "recipients": "id",
    "orders": "id",
    "vehicles": "type",
    "fleet": "depot type",
    "tariffs": "type from to",
    "distances": "from to type",
    "timetable": "id type from to",
}
"""These say which row it is. A wrong one is a fault or another row, as the readers' tests show."""


class Mode(NamedTuple):
    """Three orders, each with its own shipments. Depot E is nearest to the recipients A and B."""

    ends: tuple[str, ...] = ("DA", "DB", "DA")
    legs: tuple[str, ...] = ("DE",)
    served_from: str = "E"
    extra: str = ""  # the optional table, or `ready` for the clock
    policy: Choices = Choices()
    assign: str = "nearest"


MODES = {
    "delivery": Mode(),
    "timed delivery": Mode(extra="ready"),
    "local delivery": Mode(("EA", "EB", "EA"), ()),
    "collection": Mode(("AD", "BD", "AD"), ("ED",)),
    "timed collection": Mode(("AD", "BD", "AD"), ("ED",), extra="ready"),
    "transfer": Mode(("DE",) * 3, served_from=""),
    "timed transfer": Mode(("DE",) * 3, served_from="", extra="ready"),
    "pair": Mode(("AB",) * 3, ()),
    "timetable": Mode(extra="timetable"),
    "tariff": Mode(extra="tariffs"),
    "fleet": Mode(extra="fleet"),
    "distances": Mode(extra="distances"),
    "cross-dock": Mode(legs=("DH", "HE"), extra="ready", policy=Choices(crossdock=True)),
    "carbon": Mode(policy=Choices(carbon_price=100)),
    "best depot": Mode(("AE", "BE", "AE"), ("DE",), "D", assign="best"),
}
ROLES = {
    "local": ("local", "truck", "t"),
    "linehaul": ("linehaul", "t", "van"),
    "both": ("both", "t", "t"),
    "carrier": ("carrier", None, None),
    "quote": ("local", None, None),
}
"""The stage of the type under test, `t`, and the types that make the shipments and the route."""


@pytest.fixture(autouse=True, scope="module")
def remembered_headers():
    """Thousands of readings meet the same few headers, which would take most of the time."""
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(headers, "parse_header", cache(headers.parse_header))
        yield


def tables_for(mode, role):
    stage, hauler, router = ROLES[role]
    own = {"pallets": 9, "volume_m3": 9, "ldm": 9, "cost_per_km": 1, "cost_per_hour": 30}
    own |= {"max_trips": 3, "break_after_min": 5, "break_min": 1}
    load = {"pallets": 2, "weight_kg": 100, "volume_m3": 1, "ldm": 1}
    load |= {"ready": "06:00"} if mode.extra == "ready" else {}
    load |= {"outsource_cost": 50} if role == "quote" else {}
    depots = {"D": (0, 0), "H": (100, 50), "E": (200, 5), "F": (0, 900)}
    types = {"t": stage, "van": "local", "truck": "linehaul", "spare": "both"}
    used = {hauler, router, "t" if role == "carrier" else None}
    counts = {name: "unlimited" if name in used else 0 for name in types}
    tables = {
        "depots": [{"id": name, "x": x, "y": y} for name, (x, y) in depots.items()],
        "recipients": [{"id": "A", "x": 210, "y": 0}, {"id": "B", "x": 220, "y": 10}],
        "orders": [
            {"id": f"o{at}", "origin": start, "destination": end, **load}
            for at, (start, end) in enumerate(mode.ends)
        ],
        "vehicles": [
            {"type": name, "stage": each, "count": counts[name], **own}
            for name, each in types.items()
        ],
    }
    pairs = ("DE", "DA", "DB", "EA", "EB", "AB")
    optional = {
        "timetable": [
            {
                "type": hauler or "truck",
                "from": "D",
                "to": "E",
                "departs": "6:00",
                "arrives": "9:00",
            }
        ],
        "tariffs": [{"type": "t", "price": 10, "per_kg": 1}],
        "fleet": [
            {"depot": d, "type": name, "count": counts[name]} for d in depots for name in types
        ],
        "distances": [
            {"from": a, "to": b, "km": 9 + 99 * (a == "D"), "minutes": 60} for a, b in pairs
        ],
    }
    return tables | {name: rows for name, rows in optional.items() if name == mode.extra}


def plan_for(mode, role):
    _, hauler, router = ROLES[role]
    orders = {f"o{at}": ends for at, ends in enumerate(mode.ends)}
    if hauler is None:
        carrier = "t" if role == "carrier" else None
        sent = (Consignment(*ends, carrier, (name,)) for name, ends in orders.items())
        return Plan(consignments=tuple(sent), assign=mode.assign)
    service = "1" if mode.extra == "timetable" else None
    shipments = [
        Shipment(*leg, hauler, (name,), service=service) for leg in mode.legs for name in orders
    ]
    stops = [
        Stop(site, (name,), trip=trip)
        for trip, (name, ends) in enumerate(orders.items(), 1)
        for site in ends
        if site in "AB"
    ]
    routes = [Route(mode.served_from, router, tuple(stops))] if stops else []
    return Plan(shipments=tuple(shipments), routes=tuple(routes), assign=mode.assign)


def opened(folder, tables, mode):
    for name, rows in tables.items():
        titles = list(dict.fromkeys(title for row in rows for title in row))
        lines = [titles, *([str(row.get(title, "")) for title in titles] for row in rows)]
        (folder / f"{name}.csv").write_text("\n".join(map(",".join, lines)))
    return open_instance(folder, policy=mode.policy)


def filled(tables, table, column, value):
    """The tables with the value in every row, or among vehicles, in that of `t`."""
    rows = [
        row if table == "vehicles" and row["type"] != "t" else row | {column: value}
        for row in tables[table]
    ]
    return tables | {table: rows}


def outcome(problem, plan):
    """The broken rules, the prices, the emissions, the times, and what leaving it out loses."""
    verdict = check(problem, plan)
    true = verdict.plan
    times = [(each.departure, each.arrival) for each in true.shipments]
    times += [(each.departure, each.back) for each in true.routes]
    ranks = pallets_by_priority(problem, plan, problem.order_by_id)
    return verdict.violations, true.cost, true.co2_kg, times, ranks


def gaps_in(warnings, table, column):
    """The declared reasons that these warnings give."""
    gaps = (*ROW_GAPS[table], *SCOPES[table][column].gaps)
    texts = {gap: re.escape(gap.text).replace(r"\{\}", ".*") for gap in gaps}
    return [gap for gap in gaps if any(re.search(texts[gap], each) for each in warnings)]


def naming(problem, column):
    warnings = (each for each in problem.warnings if each not in problem.confirmations)
    return [each for each in warnings if re.search(rf"\b{column}\b", each)]


def breaking(table):
    return dict(pair.split("=") for pair in BREAKING[table].split())


@pytest.mark.parametrize("table", TABLES)
def test_every_column_has_a_scope_and_a_value_to_try(table):
    columns = {column.name for column in TABLES[table]}
    assert set(SCOPES[table]) == columns
    assert {*breaking(table), *KEYS[table].split()} == columns


def has_work(mode, role):
    """Whether the mode has anything for the role to do. Only own types keep a timetable."""
    if role in ("carrier", "quote"):
        return mode.extra != "timetable" and mode.assign == "nearest" and len(mode.legs) < 2
    return {"local": mode.served_from, "linehaul": mode.legs}.get(role, True)


@pytest.mark.parametrize(
    ("name", "role"),
    [(name, role) for name in MODES for role in ROLES if has_work(MODES[name], role)],
)
def test_a_value_binds_or_is_named_and_never_both(tmp_path, name, role):
    mode = MODES[name]
    tables, plan = tables_for(mode, role), plan_for(mode, role)
    source = opened(tmp_path, tables, mode)
    before = outcome(source.problem(), plan)
    assert before[0] == ()
    silent, belied = [], []
    for table, column, value in cases(tables, mode, role, plan):
        key = "vehicles.t" if table == "vehicles" else table
        try:
            problem = source.changed([parse_change(f"{key}.{column}={value}")]).problem()
        except InputError:
            continue  # A refusal is no silence.
        warnings = naming(with_run_warnings(problem, mode.assign), column)
        gaps = gaps_in([each for each in warnings if each.startswith("--set")], table, column)
        if outcome(problem, plan) != before:
            if gaps and not any(gap.partial for gap in gaps):
                belied.append(f"{table}.{column}")
        elif not warnings:
            silent.append(f"--set {table}.{column}")
        elif not any(gap.quiet for gap in gaps) and "value already" not in warnings[0]:
            written = opened(tmp_path, filled(tables, table, column, value), mode).problem()
            if not naming(with_run_warnings(written, mode.assign), column):
                silent.append(f"{table}.{column}")
    assert not silent + belied, f"silent: {silent}, belied: {belied}"


def cases(tables, mode, role, plan):
    """Each table, column and value to try. The stage of `t` bears only on its own rows."""
    duties = (*plan.shipments, *plan.routes, *plan.consignments)
    chosen = (
        set(tables) - {"vehicles", "tariffs"} if role in ("both", "carrier", "quote") else set()
    )
    if any(duty.vehicle == "t" for duty in duties):
        chosen |= {"vehicles", "tariffs"} & set(tables)
    if not (plan.shipments or plan.routes or "D" in mode.ends[0] or "E" in mode.ends[0]):
        chosen.discard("depots")  # No depot takes part in a consignment between recipients.
    # These two only offer another way to go, so they bind a plan that takes it.
    untaken = {"outsource_cost": role != "quote", "crossdock": len(mode.legs) < 2}
    for table in sorted(chosen):
        for column, value in breaking(table).items():
            if not untaken.get(column):
                yield table, column, value


def test_each_column_brings_in_the_rule_that_its_scope_names(tmp_path):
    tables = tables_for(MODES["timetable"], "local")
    tables["orders"].append(
        {**tables["orders"][0], "id": "back", "origin": "A", "destination": "E"}
    )
    for row in tables["vehicles"]:
        del row["max_trips"]
    tables["vehicles"][0] |= {"stage": "both", "rest_after_min": 3}
    tables["vehicles"][0] |= {"overtime_after_hours": 1, "overtime_per_hour": 1}
    values = {"crossdock": "yes", "type": "truck"}
    for table in tables:
        for column, scope in SCOPES[table].items():
            if scope.rule:
                value = values.get(column) or breaking(table)[column]
                source = opened(tmp_path, filled(tables, table, column, value), Mode())
                assert scope.rule in rules_in(source.problem()), (table, column)
