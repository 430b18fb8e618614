"""compare --vary, on two orders that each fill a van.

A van's 20 km cost 10 + 20 and emit 10 kg, so a carbon price of 1,000 adds 10 to each.
"""

import re
import shutil

import pandas as pd
import pytest
from support.problems import TINY
from typer.testing import CliRunner

import mmt
from mmt.cli.app import app

FRAMES = {
    "depots": pd.DataFrame({"id": ["Hub"], "x": [0], "y": [0]}),
    "orders": pd.DataFrame(
        {"id": ["<b>A", "<b>B"], "x": [10, -10], "y": [0, 0], "pallets": [5, 4]}
    ),
    "vehicles": pd.DataFrame(
        {"type": ["van"], "pallets": 5, "fixed_cost": 10, "cost_per_km": 1, "co2_kg_per_km": 0.5}
    ),
}
VARY = "--vary", "vehicles.van.count=1..2", "--vary", "carbon-price=0,1000"


def compare(folder, *options):
    for name, frame in FRAMES.items():
        frame.to_csv(folder / f"{name}.csv", index=False)
    fixed = "compare", folder, "--engine", "greedy", "--workers", 1, "--out", folder / "out"
    return CliRunner().invoke(app, list(map(str, (*fixed, *options))), catch_exceptions=False)


def test_each_combination_is_a_scenario():
    problem = mmt.Problem.from_frames(**FRAMES, set={"vehicles.fixed_cost": 5})
    vary = {"vehicles.van.count": range(1, 3), "carbon_price": [0, 1000.0]}
    doubled = {"vehicles.fixed_cost": "+100%"}
    runs = mmt.compare([problem], ["greedy"], set=doubled, vary=vary, workers=1, bound=False)
    assert runs[[*vary, "total", "co2_kg", "vehicles_used", "unserved"]].to_numpy().tolist() == [
        [1, 0, 30, 10, 1, 1],
        [1, 1000, 40, 10, 1, 1],
        [2, 0, 60, 20, 2, 0],
        [2, 1000, 80, 20, 2, 0],
    ]
    assert "bound=False" in runs.settings[0] and "one more van" in runs.unserved_reasons[0]


def test_the_days_can_be_given_or_varied():
    problem = mmt.Problem.from_frames(**FRAMES)
    options = {"engines": ["greedy"], "workers": 1}
    assert "days=2" in mmt.compare([problem], days=2, **options).settings[0]
    one, three = mmt.compare([problem], vary={"days": [1, 3]}, **options).settings
    assert "days" not in one and "days=3" in three


def test_more_values_resume_the_study(tmp_path):
    compare(tmp_path, "--vary", "vehicles.van.count=1,2")
    said = compare(tmp_path, "--vary", "vehicles.van.count=1..3").output
    assert "2 of 3 runs are already done" in said and "one more van" in said


def test_values_that_change_nothing_draw_a_warning(tmp_path):
    assert (
        "--vary vehicles.max_km changes nothing"
        in compare(tmp_path, "--vary", "vehicles.max_km=+5%,+9%").output
    )


@pytest.mark.parametrize(
    ("text", "words"),
    [
        ("carbon=1,2", "Did you mean 'carbon_price'"),
        ("carbon_price=1,x", "cannot be 'x'"),
        ("carbon_price=-1", "cannot be -1"),
        ("days=0", "cannot be 0"),
        ("assign=far", "nearest or best"),
        ("detour=0", "cannot be 0"),
        ("vehicles.count=1,,2", "lacks a value"),
        ("vehicles.count=5..2", "lower end first"),
        ("vehicles.car.count=1,2", "names no type"),
    ],
)
def test_bad_values_are_refused_before_any_run(tmp_path, text, words):
    with pytest.raises(mmt.InputError, match=words):
        compare(tmp_path, "--vary", text)
    assert not (tmp_path / "out").exists()


def test_the_page_plots_the_figures_against_either_target(tmp_path):
    playwright = pytest.importorskip("playwright.sync_api")
    if not (program := shutil.which("chromium")):
        pytest.skip("no Chromium on PATH")
    compare(tmp_path, *VARY)
    with playwright.sync_playwright() as driver:
        page = driver.chromium.launch(executable_path=program).new_page(offline=True)
        page.goto((tmp_path / "out" / "compare.html").as_uri())

        def lines(chart):
            return page.evaluate("id => byId(id).data.map(line => [line.x, line.y])", chart)

        assert lines("total") == [[[1, 2], [30, 60]], [[1, 2], [40, 80]]]
        assert lines("co2_kg")[0][1] == [10, 20] and lines("vehicles_used")[0][1] == [1, 2]
        page.select_option("#axis", "carbon_price")
        assert lines("total") == [[[0, 1000], [30, 40]], [[0, 1000], [60, 80]]]
        assert re.search("<b>[AB]: .*one more van", page.inner_text("body"))


def test_unknown_emissions_and_common_changes_are_stated(tmp_path):
    change = "vehicles.van.co2_kg_per_km=0.2"
    options = "--set", change, "--vary", "vehicles.van.count=0,2", "--out", tmp_path
    arguments = "compare", TINY, "--engine", "greedy", "--workers", 1, *options
    said = CliRunner().invoke(app, list(map(str, arguments))).output
    assert "CO2e unknown for" in said and " 0.0 " not in said.partition("What if")[2]
    runs = pd.read_csv(tmp_path / "runs.csv")
    assert list(runs["set"]) == [change] * 2 and "truck" in runs.co2_unknown[0]
    page = (tmp_path / "compare.html").read_text("utf-8")
    assert f"Every run has --set {change}<" in page and "Emissions are unknown for" in page


def test_a_detour_on_a_plane_draws_a_warning(tmp_path):
    assert "detour has no effect" in compare(tmp_path, "--vary", "detour=1,2").output


def test_the_pages_notes_are_kept_apart(tmp_path):
    compare(tmp_path, "--set", "vehicles.co2_kg_per_km=", "--vary", "vehicles.van.count=1,2")
    page = (tmp_path / "out" / "compare.html").read_text("utf-8")
    assert re.search(r"comparable\.</span>\s+<span[^>]*>No emissions", page)
