"""The workbook's summary sheet."""

from mmt.io.plans.edits import Reading
from mmt.io.plans.from_summary import NONE
from mmt.model.pricing import as_planned
from mmt.model.problem import Policy
from mmt.report import wording
from mmt.report.carriers import CARRIER_STAGE, carrier_use
from mmt.report.emissions import any_emissions, footprints
from mmt.report.figures import any_reloads, savings, stage_costs, vehicle_use
from mmt.report.fills import Gauges
from mmt.report.sheet import Sheet
from mmt.report.table import Columns, only_if
from mmt.report.view import View

_EDITING = (
    "To change the plan, edit the sheets Shipments, Routes and Unserved, then run mmt check on it.",
    "To keep a duty as it is in mmt solve --initial, write yes under locked on any of its rows.",
    "Separate orders with |. The stop column sets the driving order. Figures do not recalculate.",
)


def write_cover(sheet: Sheet, view: View) -> None:
    sheet.page.hide_gridlines(2)
    sheet.page.set_column(0, 0, 20)
    sheet.page.set_column(1, 1, 28)
    sheet.page.set_column(2, 5 + len(view.problem.measures), 15)
    for section in (_heading, _costs, _vehicles):
        section(sheet, view)
        sheet.row += 1
    _carriers(sheet, view)
    _footprints(sheet, view)
    _options(sheet, view)
    _lists(sheet, view)
    sheet.row += 1
    for line in (*wording.COST_TO_SERVE, *_EDITING):
        sheet.add_line(line)
    if view.features.carriers:
        sheet.add_line("The sheet Consignments is read too. A row with no vehicle is a quote.")
    if view.features.trips:
        sheet.add_line("To move a stop to another trip, change its trip in the sheet Routes.")
    if view.features.runs:
        sheet.add_line("To change a run, edit run, turn and run_depot in the sheet Shipments.")
        sheet.add_line("To lock a run, write yes under run_locked there.")
    if view.features.days:
        sheet.add_line("To move a route to another day, change day on all its rows in Routes.")
    if view.features.itineraries:
        sheet.add_line("List an order in each shipment that it rides. Legs and Docks are not read.")
    sheet.add_line("Drivers, Loading and Carriers are for printing. mmt report renews them.")


def _heading(sheet: Sheet, view: View) -> None:
    sheet.page.set_height(sheet.row, 24)
    sheet.add_line(f"Plan for {view.problem.name}", "title")
    sheet.add_line(
        "; ".join(filter(None, (wording.size(view.problem), wording.provenance(view.plan))))
    )
    if view.violations:
        sheet.add_line(f"{wording.counted(len(view.violations), 'broken rule')}: see below", "bold")
    if view.plan.unserved:
        count = wording.counted(len(view.plan.unserved), "unserved order")
        sheet.add_line(f"{count}: see the sheet Unserved", "bold")


def _costs(sheet: Sheet, view: View) -> None:
    sheet.add_heading({"Stage": "text", "Cost": "money"})
    *stages, total = stage_costs(view.problem, view.plan).items()
    for stage in stages:
        sheet.add_row(stage, ("text", "money"))
    sheet.add_row(total, ("text", "money"), "bold", "ruled")
    sheet.add_line(wording.quality(view.plan).capitalize())
    for note in wording.simple_bound_notes(view.plan):
        sheet.add_line(note)
    if view.features.crossdocks and (linehaul := wording.linehaul_quality(view.plan)):
        sheet.add_line(linehaul)
    if scope := wording.scope(view.problem, view.plan):
        sheet.add_line(scope)
    found = savings(view.problem, view.plan)
    for line in (*map(wording.saving_text, found), *wording.greedy_notes(found)):
        sheet.add_line(line)
    if revision := wording.revision_note(view.plan):
        sheet.add_line(revision)
    if view.features.depots:
        sheet.add_line(wording.depots_in_use(view.table("depots").rows))


def _vehicles(sheet: Sheet, view: View) -> None:
    uses = vehicle_use(view.problem, view.plan)
    trips = any_reloads(uses)
    columns: Columns = {
        "Stage": "text",
        "Vehicle": "text",
        "Used": "count",
        **only_if(trips, Trips="count"),
        "km": "km",
        **{f"{label} fill": "share" for label in Gauges(view.problem).labels},
        "Cost": "money",
    }
    sheet.add_heading(columns)
    for use in uses:
        figures = use.count, *[use.trips] * trips, use.km, *use.fills, use.cost
        sheet.add_row((use.stage, use.vehicle, *figures), columns.values())
    distances = wording.empty_running(view.plan), wording.km_left_out(view.plan)
    hours = wording.hours_notes(view.problem, view.plan)
    for note in (*distances, wording.standing(view.problem, view.plan), *hours):
        if note:
            sheet.add_line(note)


def _carriers(sheet: Sheet, view: View) -> None:
    """Their names stay out of the first column, where the labels of the policy are looked for."""
    if not (uses := carrier_use(view.problem, view.plan)):
        return
    columns: Columns = {"Stage": "text", "Carrier": "text"}
    columns |= {"Consignments": "count", "Orders": "count", "Pallets": "amount"}
    columns |= {"kg": "km", "Billed kg": "km", "Cost": "money"}
    sheet.add_heading(columns)
    for use in uses:
        figures = use.consignments, use.orders, use.pallets, use.weight_kg, use.billed_kg, use.cost
        sheet.add_row((CARRIER_STAGE, use.name, *figures), columns.values())
    sheet.row += 1


def _footprints(sheet: Sheet, view: View) -> None:
    work, first = footprints(view.problem, view.plan), sheet.row
    emissions = any_emissions(work)
    columns: Columns = {"Stage": "text", "Vehicle": "text", "Tonne-km": "km"}
    if emissions:
        columns["kg CO2e"] = "km"
    if work:
        sheet.add_heading(columns)
    for each in work:
        figures = each.tonne_km, *[each.co2_kg] * emissions
        sheet.add_row((each.stage, each.vehicle, *figures), columns.values())
    for note in wording.network_notes(view.problem, view.plan, work):
        sheet.add_line(note)
    if sheet.row > first:
        sheet.row += 1


def _options(sheet: Sheet, view: View) -> None:
    """These rows are read back, by their labels. `where` and `set` are there even if empty."""
    policy = as_planned(view.problem, view.plan).policy
    sheet.add_heading({"Option": "text", "Value": "amount"})
    if policy != Policy():
        sheet.add_row(("crossdock", policy.crossdock), ("text", "flag"))
        sheet.add_row(("max_legs", policy.max_legs), ("text", "count"))
        sheet.add_row(("carbon_price", policy.carbon_price), ("text", "amount"))
    if policy.days > 1:
        sheet.add_row(("days", policy.days), ("text", "count"))
    if policy.days > 1 and view.problem.date:  # A route's day counts from it.
        sheet.add_row(("date", view.problem.date), ("text", "text"))
    for label, texts in Reading.options_of(view.problem)._asdict().items():
        for text in texts or [NONE] * (label in ("where", "set")):
            sheet.add_row((label, text), ("text", "text"), "line")
    sheet.row += 1


def _lists(sheet: Sheet, view: View) -> None:
    lists = {"Broken rules": [str(each) for each in view.violations], "Warnings": view.warnings}
    lists |= wording.changes(view.plan)
    for heading, items in lists.items():
        if items:
            sheet.add_line(f"{heading} ({len(items):,})", "bold")
        for item in items:
            sheet.add_line(item)
