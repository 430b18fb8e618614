"""The summary that a terminal shows."""

import unicodedata
from collections.abc import Sequence
from pathlib import Path

from rich.console import Console, Group, RenderableType
from rich.padding import Padding
from rich.table import Table
from rich.text import Text

from mmt.model.plan import Plan
from mmt.model.problem import Problem
from mmt.report import wording
from mmt.report.carriers import CarrierUse, carrier_use
from mmt.report.days import day_table
from mmt.report.depots import depot_rows
from mmt.report.emissions import Footprint, any_emissions, footprints
from mmt.report.features import features_of
from mmt.report.figures import (
    OWN_PLAN,
    STAGE_NAMES,
    VehicleUse,
    any_reloads,
    savings,
    stage_costs,
    vehicle_use,
)

ITEMS_SHOWN = 6
REASONS_SHOWN = 8
_DAY_HEADINGS = {
    "shipments": "Shipments",
    "routes": "Routes",
    "late_min": "Late, min",
    "overtime_min": "Overtime, min",
}
_UNSAFE = {"Cc", "Cf", "Cs", "Zl", "Zp"}  # Unicode's controls, which a terminal would obey


def print_summary(console: Console, problem: Problem, plan: Plan, files: Sequence[Path]) -> None:
    uses, work = vehicle_use(problem, plan), footprints(problem, plan)
    proofs = [*wording.simple_bound_notes(plan), wording.scope(problem, plan)]
    distances = wording.empty_running(plan), wording.km_left_out(plan)
    sections: list[list[RenderableType]] = [
        _heading(problem, plan),
        [_costs(problem, plan), *map(_text, filter(None, proofs))],
        _savings(problem, plan),
        _depots(problem, plan),
        [*_vehicles(uses), *map(_text, filter(None, distances))],
        _further_fills(problem, uses),
        [*_days(problem, plan), *map(_text, wording.hours_notes(problem, plan))],
        _carriers(carrier_use(problem, plan)),
        _footprints(work),
        [*map(_text, wording.network_notes(problem, plan, work))],
        [*map(_text, filter(None, [wording.standing(problem, plan)]))],
        _changes(plan),
        _unserved(plan),
    ]
    for section in filter(None, sections):
        console.print(Group(*section, Text()), soft_wrap=False)
    if files:
        console.print(_text("Files written", "bold"))
    for path in files:
        console.print(_text(f"  {path}"), soft_wrap=True)  # one line, so that it can be copied


def _text(text: str, style: str = "") -> Text:
    """Shown as typed: no markup, and control characters spelled out."""
    letters = (ascii(c)[1:-1] if unicodedata.category(c) in _UNSAFE else c for c in text)
    return Text("".join(letters), style, overflow="fold")


def _indented(item: RenderableType) -> Padding:
    return Padding(item, (0, 0, 0, 2), expand=False)


def _heading(problem: Problem, plan: Plan) -> list[RenderableType]:
    title = _text(f"Plan for {problem.name}", "bold") + Text(
        f": {wording.size(problem)}", "not bold"
    )
    return [title, _text(wording.provenance(plan), "dim")] if plan.run else [title]


def _costs(problem: Problem, plan: Plan) -> RenderableType:
    table = Table.grid(padding=(0, 2))
    table.add_column()
    table.add_column(justify="right", no_wrap=True)
    table.add_column()
    *stages, (label, total) = stage_costs(problem, plan).items()
    bounds = {STAGE_NAMES["linehaul"]: plan.bound.linehaul, STAGE_NAMES["local"]: plan.bound.local}
    for stage, cost in stages:
        bound = None if plan.status == "optimal" else bounds.get(stage)
        simple = stage == STAGE_NAMES["local"] and wording.only_simple_bound(plan)
        note = Text(f"{'simple' if simple else 'lower'} bound {bound:,.2f}" if bound else "", "dim")
        if stage == STAGE_NAMES["linehaul"] and (gap := wording.linehaul_gap(plan)):
            note.append(f", gap {gap}")
        table.add_row(stage, f"{cost:,.2f}", note)
    quality = Text(wording.quality(plan), "" if wording.only_simple_bound(plan) else "green")
    table.add_row(label, f"{total:,.2f}", quality, style="bold")
    return _indented(table)


def _savings(problem: Problem, plan: Plan) -> list[RenderableType]:
    found = savings(problem, plan)
    lines = [_text(wording.saving_text(s), "bold" if s.against == OWN_PLAN else "") for s in found]
    if revision := wording.revision_note(plan):
        lines.append(_text(revision))
    return [*lines, *(_text(note, "dim") for note in wording.greedy_notes(found))]


def _depots(problem: Problem, plan: Plan) -> list[RenderableType]:
    if not features_of(problem, plan).depots:
        return []
    rows, table = depot_rows(problem, plan), Table(box=None, pad_edge=False)
    table.add_column("Depot", overflow="fold")
    for heading in ("Orders", "Pallets", "Limit", "Fill", "Cost"):
        table.add_column(heading, justify="right", no_wrap=True)
    for row in (row for row in rows if row["used"]):
        orders, fill = wording.whole(row["order_count"]), wording.percent(row["pallet_fill"])
        pallets = map(wording.amount, (row["pallets"], row["max_pallets"]))
        table.add_row(_text(row["depot"]), orders, *pallets, fill, f"{row['cost']:,.2f}")
    line = _text(wording.depots_in_use(rows))
    return [line, _indented(table)] if table.row_count else [line]


def _vehicles(uses: list[VehicleUse]) -> list[RenderableType]:
    table, trips = Table(box=None, pad_edge=False), any_reloads(uses)
    table.add_column("Stage", no_wrap=True)
    table.add_column("Vehicle", overflow="fold")
    for heading in ("Used", *["Trips"] * trips, "km", "Pallet fill", "kg fill", "Cost"):
        table.add_column(heading, justify="right", no_wrap=True)
    for use in uses:
        counts = map(wording.whole, (use.count, *[use.trips] * trips, use.km))
        fills = map(wording.percent, use.fills[:2])
        table.add_row(use.stage, _text(use.vehicle), *counts, *fills, f"{use.cost:,.2f}")
    return [_indented(table)] if table.row_count else []


def _days(problem: Problem, plan: Plan) -> list[RenderableType]:
    uses = features_of(problem, plan)
    if not uses.days:
        return []
    days, table = day_table(problem, plan, uses), Table(box=None, pad_edge=False)
    columns = {name: heading for name, heading in _DAY_HEADINGS.items() if name in days.columns}
    table.add_column("Day", no_wrap=True)
    for heading in (*columns.values(), "Hours", "Routes' cost"):
        table.add_column(heading, justify="right")
    for row in days.rows:
        hours = "-"
        if "mean_duty_min" in row:
            hours = f"{row['shortest_duty_min'] / 60:.1f}-{row['longest_duty_min'] / 60:.1f}"
        day = f"{row['day']} {row.get('weekday', '')}"
        counts = (wording.whole(row[name]) for name in columns)
        table.add_row(day, *counts, hours, f"{row['local_cost']:,.2f}")
    return [_indented(table)]


def _carriers(uses: list[CarrierUse]) -> list[RenderableType]:
    table = Table(box=None, pad_edge=False)
    table.add_column("Carrier", overflow="fold")
    for heading in ("Consignments", "Orders", "Pallets", "kg", "Billed kg", "Cost"):
        table.add_column(heading, justify="right", no_wrap=True)
    for use in uses:
        counts = map(wording.whole, (use.consignments, use.orders))
        weights = map(wording.whole, (use.weight_kg, use.billed_kg))
        pallets, cost = wording.amount(use.pallets), f"{use.cost:,.2f}"
        table.add_row(_text(use.name), *counts, pallets, *weights, cost)
    return [_indented(table)] if uses else []


def _footprints(work: list[Footprint]) -> list[RenderableType]:
    table, emissions = Table(box=None, pad_edge=False), any_emissions(work)
    table.add_column("Stage", no_wrap=True)
    table.add_column("Vehicle", overflow="fold")
    for heading in ("Tonne-km", *["kg CO2e"] * emissions):
        table.add_column(heading, justify="right", no_wrap=True)
    for each in work:
        figures = map(wording.tenths, (each.tonne_km, *[each.co2_kg] * emissions))
        table.add_row(each.stage, _text(each.vehicle), *figures)
    return [_indented(table)] if work else []


def _further_fills(problem: Problem, uses: list[VehicleUse]) -> list[RenderableType]:
    """As lines that wrap, since any number of columns would not fit."""
    lines: list[RenderableType] = []
    for use in uses:
        fills = zip(problem.measures[2:], use.fills[2:], strict=True)
        shown = [f"{m.name} {wording.percent(fill)}" for m, fill in fills if fill is not None]
        if shown:
            lines.append(_indented(_text(f"{use.stage} {use.vehicle}: {', '.join(shown)}")))
    return [_text("Fill in other measures"), *lines] if lines else []


def _changes(plan: Plan) -> list[RenderableType]:
    return [
        _text(f"{heading} ({len(items):,}): {wording.shortened(items, ITEMS_SHOWN)}")
        for heading, items in wording.changes(plan).items()
    ]


def _unserved(plan: Plan) -> list[RenderableType]:
    lines: list[RenderableType] = []
    for heading, reasons in wording.unserved_groups(plan.unserved).items():
        count = wording.counted(sum(map(len, reasons.values())), "order")
        lines.append(_text(f"Unserved, {heading.lower()}: {count}", "bold yellow"))
        groups = list(reasons.items())
        for reason, orders in groups[:REASONS_SHOWN]:
            lines.append(_indented(_text(f"{wording.shortened(orders, ITEMS_SHOWN)}: {reason}")))
        if rest := sum(len(orders) for _, orders in groups[REASONS_SHOWN:]):
            lines.append(_text(f"  ... and {rest:,} more, listed in the plan's files"))
    return lines
