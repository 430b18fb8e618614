"""The figures of a study, from rows made by hand."""

from dataclasses import replace

import pytest
from support.problems import TINY

from mmt.io.tables import read
from mmt.model.plan import Baseline, Cost, Plan, Run, Unserved
from mmt.study.page import write_page
from mmt.study.paper import table_one
from mmt.study.records import HISTORY_POINTS, Record, result
from mmt.study.summary import summary


def run(engine, total, seed=1, instance="base", status="feasible", **more):
    figures = {"seconds": 10.0, "history": ((1.0, total),), "unserved": int(status == "partial")}
    return Record(instance, engine, seed, status, total=total, **(figures | more))


def table(records, title):
    [grid] = [grid for grid in summary(records) if grid.title == title]
    return grid.rows


def column(rows, heading):
    return [row[heading] for row in rows]


def recorded(history=(), **changes):
    greedy = Baseline(Cost(1000, 0, 100, 1100))
    how = Run("tabu", seconds=100, baselines={"greedy": greedy}, history=history)
    plan = Plan(status="feasible", cost=Cost(900, 0, 50, 950), run=how)
    return result(Record("base", "tabu", 1), read(TINY), replace(plan, **changes))


def test_the_total_prd_is_given_as_a_plain_mean_and_by_cost():
    """Line-haul saves 100 of 1,000, local 50 of 100, and the total 150 of 1,100."""
    row = recorded()
    assert (row.prd_linehaul, row.prd_local, row.prd_mean, row.prd_total) == (10, 50, 30, 13.6364)


def test_a_partial_plan_has_no_prd():
    assert recorded(status="partial", unserved=(Unserved("o", ""),)).prd_total is None


def test_history_keeps_only_the_falls_that_led_to_the_plan():
    row = recorded(((0, 700), (1, 1100), (2, 1100), (3, 950)))
    assert row.history == ((1, 1100), (3, 950))


def test_a_long_history_is_thinned_but_keeps_its_ends():
    history = recorded(tuple((step / 10, 1450 - step) for step in range(501))).history
    assert (history[0], history[-1]) == ((0, 1450), (50, 950))
    assert len(history) <= HISTORY_POINTS + 1


def test_means_gaps_and_wins():
    """Tabu's 100 and 120 have a standard deviation of √200. Their mean is 110/80 of the bound."""
    records = [
        run("tabu", 100, seed=1),
        run("tabu", 120, seed=2),
        run("cpsat", 100, seed=1, bound=80),
        run("cpsat", 104, seed=2),
    ]
    tabu, cpsat = table(records, "Total cost")
    figures = [tabu[name] for name in ("Mean", "Best", "Spread", "To best", "To bound", "Wins")]
    assert figures == ["110.00", "100.00", "14.14", "10.00%", "37.50%", "1"]
    assert cpsat["Wins"] == "2"  # one of them is a tie


def test_a_partial_plan_never_wins_or_sets_a_mark():
    records = [run("tabu", 10, status="partial", bound=9), run("cpsat", 100)]
    rows = table(records, "Total cost")
    assert column(rows, "Mean") == ["(10.00)", "100.00"]
    assert column(rows, "Wins") == ["0", "1"]
    assert column(rows, "To best") == ["-", "0.00%"]
    assert column(rows, "To bound") == ["-", "-"]


def test_cost_against_time_follows_the_history():
    """The columns are at 0.5, 1, 2.5, 5 and 10 s. The run holds 150 from 1 s, and 100 from 4 s."""
    [row] = table([run("tabu", 100, history=((1, 150), (4, 100)))], "Cost against time")
    assert list(row.values()) == ["tabu", "-", "50.00%", "50.00%", "0.00%", "0.00%"]


def test_one_engine_makes_a_what_if_table():
    records = [
        run("tabu", 200),
        run("tabu", 250, instance="no rail"),
        run("tabu", 90, instance="no rail", seed=2, status="partial"),
        run("tabu", 50, instance="one van", status="partial"),
    ]
    rows = table(records, "What if")
    assert column(rows, "Total") == ["200.00", "250.00", "(50.00)"]
    assert column(rows, "Change") == ["-", "+50.00 (+25.00%)", "-"]


@pytest.mark.parametrize("total", [100, None])
def test_the_page_shows_names_as_text(tmp_path, total):
    name = "</script><b>Łódź"
    record = run("tabu", total, instance=name) if total else Record(name, "milp", 1, reason=name)
    write_page([record], tmp_path / "page.html")
    html = (tmp_path / "page.html").read_text(encoding="utf-8")
    assert "&lt;/script&gt;&lt;b&gt;Łódź" in html
    assert "<b>Łódź" not in html


def test_the_optimum_is_averaged_over_the_proved_instances_only():
    """The paper's row is from its Table 1: a mean PRD of 2.61 over 10 instances of this size."""
    records = [
        run("tabu", 1, instance="5x5x10-01", prd_total=10),
        run("tabu", 1, instance="5x5x10-02", prd_total=20),
        run("hybrid", 1, instance="5x5x10-01", prd_total=12, status="optimal"),
        Record("5x5x10-02", "hybrid", 2, reason="lost"),
    ]
    rows = table_one(records, 10).rows[:4]
    assert column(rows, "Method") == ["paper's tabu", "tabu", "hybrid", "proved optimum"]
    assert column(rows, "Total, by cost") == ["-", "15.00", "12.00", "12.00"]
    assert column(rows, "Instances") == ["10", "2/2", "1/2", "1/2"]
    assert rows[0]["Total, mean"] == "2.61"


def test_work_given_to_carriers_is_no_saving_in_a_stage():
    row = recorded(cost=Cost(0, 0, 50, 990, 940))
    assert (row.carrier, row.prd_total) == (940, 10)
    assert row.prd_linehaul is row.prd_local is row.prd_mean is None


@pytest.mark.parametrize("title", ["Total cost", "What if"])
def test_the_carriers_cost_is_shown_only_if_some_plan_has_any(title):
    own, other = run("tabu", 100), run("tabu", 90, instance="other", carrier=0.0)
    assert "Carrier" not in table([own, other], title)[0]
    rows = table([own, replace(other, carrier=40.0)], title)
    assert column(rows, "Carrier") == ["0.00", "40.00"]
