"""A leg with millions of breaks is summed up, in the handouts and on the page."""

from report_cases import checked
from support.problems import build

from mmt.model.plan import Plan, Route, Stop
from mmt.model.problem import VehicleType
from mmt.report.outputs import write_outputs


def written(folder, form, km):
    """A km takes a minute, and the van rests for 5 after each 2. It goes on 4 km to B."""
    van = VehicleType("van", "local", speed_kmh=60, returns=False, break_after_min=2, break_min=5)
    orders = [("D", "A", 1, 1), ("D", "B", 1, 1)]
    problem = build({"D": (0, 0)}, {"A": (km, 0), "B": (km, 4)}, orders, [van])
    route = Route("D", "van", (Stop("A", ("O1",)), Stop("B", ("O2",))))
    (path,) = write_outputs(*checked(problem, Plan(routes=(route,))), folder, [form])
    return path


def test_a_drivers_sheet_sums_up_a_long_leg_and_times_the_next_break(tmp_path):
    """A is reached after 41 minutes and 20 breaks, at 02:21, with 1 minute left to drive."""
    text = written(tmp_path, "print", 41).read_text("utf-8")
    assert "20 breaks of 5 min on the way: the first at 00:02" in text
    assert text.count("Break of 5 min") == 2
    assert "on the way at 02:22." in text and "on the way at 02:29." in text


def test_the_timeline_draws_a_long_leg_as_one_bar(browser, tmp_path):
    page = browser.new_page(offline=True)
    page.goto(written(tmp_path, "html", 9_000_001).as_uri())
    page.wait_for_selector("body.drawn")
    bars = page.evaluate("Object.fromEntries(byId('timeline').data.map(t => [t.name, t.x]))")
    page.close()
    assert bars["Break"] == [5, 5]
    assert bars["Driving"] == [9_000_001 + 4_500_000 * 5, 1, 2, 1]
