"""The workbook's summary sheet."""

from dataclasses import astuple

from mmt.report import wording
from mmt.report.figures import savings, stage_costs, vehicle_use
from mmt.report.sheet import Sheet
from mmt.report.table import CellKind
from mmt.report.view import View

_VEHICLE_COLUMNS: dict[str, CellKind] = {
    "Stage": "text",
    "Vehicle": "text",
    "Used": "count",
    "km": "km",
    "Pallet fill": "share",
    "kg fill": "share",
    "Cost": "money",
}
_EDITING = (
    "To change the plan, edit the sheets Shipments, Routes and Unserved, then run mmt check on it.",
    "Separate orders with |. The stop column sets the driving order. Figures do not recalculate.",
)


def write_cover(sheet: Sheet, view: View) -> None:
    sheet.page.hide_gridlines(2)
    sheet.page.set_column(0, 1, 20)
    sheet.page.set_column(2, len(_VEHICLE_COLUMNS) - 1, 15)
    for section in (_heading, _costs, _vehicles, _lists):
        section(sheet, view)
        sheet.row += 1
    for line in _EDITING:
        sheet.add_line(line)


def _heading(sheet: Sheet, view: View) -> None:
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
    *stages, total = stage_costs(view.plan).items()
    for stage in stages:
        sheet.add_row(stage, ("text", "money"))
    sheet.add_row(total, ("text", "money"), "bold", "ruled")
    sheet.add_line(wording.quality(view.plan).capitalize())
    if scope := wording.scope(view.problem, view.plan):
        sheet.add_line(scope)
    for saving in savings(view.problem, view.plan):
        sheet.add_line(wording.saving_text(saving))


def _vehicles(sheet: Sheet, view: View) -> None:
    sheet.add_heading(_VEHICLE_COLUMNS)
    for use in vehicle_use(view.problem, view.plan):
        sheet.add_row(astuple(use), _VEHICLE_COLUMNS.values())


def _lists(sheet: Sheet, view: View) -> None:
    lists = {"Broken rules": [str(each) for each in view.violations], "Warnings": view.warnings}
    lists |= wording.changes(view.plan)
    for heading, items in lists.items():
        if items:
            sheet.add_line(f"{heading} ({len(items):,})", "bold")
        for item in items:
            sheet.add_line(item)
