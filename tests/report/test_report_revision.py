"""The orders that a plan added, dropped and moved against the initial plan."""

import json
from dataclasses import replace

import openpyxl
from report_cases import mixed
from support.examples import run_command
from support.problems import INSTANCES
from test_report_summary import words

import mmt
from mmt.io.plans import read_plan
from mmt.model.plan import Consignment, MovedOrder, Part, Plan, Revision, Route, Shipment, Stop
from mmt.report.outputs import write_outputs
from mmt.report.revision import revision_of, with_revision


def route(orders, day=1):
    return Route("D", "van", tuple(Stop(name.upper(), (name,)) for name in orders), day=day)


def plan_of(*routes):
    return Plan(routes=tuple(map(route, routes)))


def test_new_numbers_and_a_new_driving_order_move_nothing():
    assert revision_of(plan_of("abc", "de"), plan_of("ed", "cab")) == Revision()


def test_only_the_order_that_leaves_its_company_has_moved():
    moved = MovedOrder("c", ("route 1 (van, D)",), ("route 1 (van, D)",))
    found = revision_of(plan_of("abcx", "de"), plan_of("dec", "aby"))
    assert found == Revision(added=("y",), dropped=("x",), moved=(moved,))


def test_of_two_routes_that_merge_the_smaller_has_moved():
    found = revision_of(plan_of("ab", "cde"), plan_of("abcde"))
    assert [each.order for each in found.moved] == ["a", "b"]


def test_another_day_is_a_move_and_the_unchanged_shipment_goes_unsaid():
    shipments = (Shipment("E", "D", "truck", ("a",)),)
    found = revision_of(Plan(shipments, (route("a"),)), Plan(shipments, (route("a", day=2),)))
    days = ("route 1 (van, D, day 1)",), ("route 1 (van, D, day 2)",)
    assert found.moved == (MovedOrder("a", *days),)


def test_parts_count_as_their_order():
    parts = {"p": Part("a", 1, 1), "q": Part("a", 1, 1)}
    by_post = (Consignment("D", "A", "post", ("q",)),)
    split = Plan(routes=(route("p"),), consignments=by_post, parts=parts)
    moved = MovedOrder("a", (), ("consignment 1 (post, D to A)",))
    assert revision_of(plan_of("a"), split) == Revision(moved=(moved,))


def test_every_output_lists_the_changes(tmp_path):
    problem, plan = mixed()
    first = Route("North", "bike", (Stop("Bakery", ("A1", "Gone")),))
    plan = with_revision(plan, replace(plan, routes=(first, *plan.routes[1:])))
    saved, book, page = write_outputs(problem, plan, tmp_path, ["json", "xlsx", "html"])
    assert read_plan(saved, problem).run.revision == plan.run.revision
    cover = " ".join(str(row[0]) for row in openpyxl.load_workbook(book)["Summary"].values)
    for text in (words(problem, plan), cover, page.read_text("utf-8")):
        assert "1 order added, 1 dropped and 1 moved" in text
        assert "A1 from route 1 (bike, North) to route 1 (van, North)" in text


def test_the_command_and_the_api_both_record_what_changed(tmp_path, capsys):
    tiny, start = INSTANCES / "tiny", tmp_path / "start.json"
    stop = {"recipient": mmt.read(tiny).recipients[0].id, "orders": ["Gone"]}
    start.write_text(
        json.dumps({"routes": [{"depot": "North", "vehicle": "van", "stops": [stop]}]})
    )
    options = "--engine", "greedy", "--workers", 1, "--format", "json", "--out", tmp_path / "out"
    _, said = run_command(capsys, "solve", tiny, "--initial", start, *options)
    assert "Orders added (5): A1, A2, A3, A4, A5 Orders dropped (1): Gone" in said
    assert mmt.solve(tiny, engine="greedy", workers=1, initial=start).run.revision.dropped == (
        "Gone",
    )
