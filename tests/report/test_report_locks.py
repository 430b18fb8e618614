"""Locks: written, filled in, read back, and named wherever a proof rests on them."""

import json
from dataclasses import replace

import openpyxl
import pytest
from report_cases import by_carrier, checked, mixed, whole_day
from test_report_summary import words

from mmt.io.plans import plan_json, read_plan
from mmt.model.errors import InputError
from mmt.model.plan import Bound, VehicleRun
from mmt.report.outputs import write_outputs


def with_locks():
    """A run, its shipment, a route and the second consignment, among others that are free."""
    problem, plan = by_carrier()
    van, truck, *carriers = problem.vehicles
    problem = replace(problem, vehicles=(van, replace(truck, max_shipments=2), *carriers))
    first, second, *others = plan.consignments
    plan = replace(
        plan,
        runs=(VehicleRun("Hub", "truck", (0,), locked=True),),
        shipments=(replace(plan.shipments[0], locked=True),),
        routes=(replace(plan.routes[0], locked=True),),
        consignments=(first, replace(second, locked=True), *others),
    )
    return checked(problem, plan)


def filled_in(tmp_path, sheet, column, row, value):
    """The plan of `whole_day`, read from its workbook after typing in one cell."""
    problem, plan = whole_day()
    (path,) = write_outputs(problem, plan, tmp_path, ["xlsx"])
    book = openpyxl.load_workbook(path)
    heading = next(cell for cell in book[sheet][1] if cell.value == "locked")
    heading.value = column
    book[sheet].cell(row, heading.column).value = value
    book.save(path)
    return read_plan(path, problem)


@pytest.mark.parametrize("form", ["json", "xlsx", "csv"])
def test_each_kind_of_lock_comes_back_from_each_file(form, tmp_path):
    problem, plan = with_locks()
    path, *_ = write_outputs(problem, plan, tmp_path, [form])
    locked = read_plan(path, problem).locked_duties
    assert locked == ["run 1", "shipment 1", "route 1", "consignment 2"]


@pytest.mark.parametrize(
    ("value", "locked"), [("Yes", ["route 1"]), (True, ["route 1"]), ("no", [])]
)
def test_a_mark_on_a_later_stop_locks_its_route(value, locked, tmp_path):
    assert filled_in(tmp_path, "Routes", "locked", 4, value).locked_duties == locked


def test_a_mark_that_is_no_yes_or_no_is_refused_with_its_place(tmp_path):
    with pytest.raises(InputError) as raised:
        filled_in(tmp_path, "Routes", "locked", 4, "maybe")
    (fault,) = raised.value.faults
    assert (fault.row, fault.column, fault.value) == (4, "locked", "maybe")


def test_a_run_s_lock_on_a_shipment_that_has_no_run_is_refused(tmp_path):
    with pytest.raises(InputError, match="locks no run"):
        filled_in(tmp_path, "Shipments", "run_locked", 2, "yes")


def bounded_with_a_lock():
    problem, plan = mixed()
    routes = plan.routes[0], replace(plan.routes[1], locked=True), plan.routes[2]
    return checked(problem, replace(plan, routes=routes))


def test_every_output_with_a_bound_says_that_it_rests_on_the_locks(tmp_path):
    problem, plan = bounded_with_a_lock()
    saved, book, page = write_outputs(problem, plan, tmp_path, ["json", "xlsx", "html"])
    assert json.loads(saved.read_text("utf-8"))["proved_with_locks"] == ["route 2"]
    cover = " ".join(str(row[0]) for row in openpyxl.load_workbook(book)["Summary"].values)
    for text in (words(problem, plan), cover, page.read_text("utf-8")):
        assert "only among the plans that keep the locks" in text and "Locked (1)" in text
    assert "lock" not in words(*mixed())


def test_lifting_a_lock_in_the_file_takes_away_the_bound_that_rested_on_it(tmp_path):
    problem, plan = bounded_with_a_lock()
    path = tmp_path / "plan.json"
    path.write_text(plan_json(plan), "utf-8")
    assert read_plan(path, problem).bound == Bound(total=700)
    path.write_text(plan_json(plan).replace('"locked": true', '"locked": false'), "utf-8")
    lifted = read_plan(path, problem)
    assert lifted.bound == Bound() and "locks" in lifted.run.warnings[-1]
