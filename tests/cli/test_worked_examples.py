"""Every worked example gives its right result on every engine, and its plan reads back."""

import pytest
from support.examples import assert_example_holds, examples

FAULTS, DAYS, NETWORKS, CARRIERS = map(examples, ("faults", "fleet", "network", "carriers"))
SURPRISES, RUNS = examples("surprises"), examples("runs")
DEPOTS, DISPATCH = examples("depots"), examples("dispatch")


@pytest.mark.parametrize("name", FAULTS)
def test_inputs_that_invite_a_wrong_answer(name, engine, tmp_path, capsys):
    assert_example_holds(FAULTS[name], engine, tmp_path, capsys)


@pytest.mark.parametrize("name", SURPRISES)
def test_no_stated_rule_goes_unheeded_in_silence(name, engine, tmp_path, capsys):
    assert_example_holds(SURPRISES[name], engine, tmp_path, capsys)


@pytest.mark.parametrize("name", DAYS)
def test_a_vehicles_day(name, engine, tmp_path, capsys):
    assert_example_holds(DAYS[name], engine, tmp_path, capsys)


@pytest.mark.parametrize("name", NETWORKS)
def test_a_network(name, engine, tmp_path, capsys):
    assert_example_holds(NETWORKS[name], engine, tmp_path, capsys)


@pytest.mark.parametrize("name", CARRIERS)
def test_carriers_and_rate_cards(name, engine, tmp_path, capsys):
    assert_example_holds(CARRIERS[name], engine, tmp_path, capsys)


@pytest.mark.parametrize("name", DEPOTS)
def test_which_depots_and_which_origins(name, engine, tmp_path, capsys):
    assert_example_holds(DEPOTS[name], engine, tmp_path, capsys)


@pytest.mark.parametrize("name", DISPATCH)
def test_working_time_days_and_rules_that_bend(name, engine, tmp_path, capsys):
    assert_example_holds(DISPATCH[name], engine, tmp_path, capsys)


@pytest.mark.parametrize("name", RUNS)
def test_line_haul_that_goes_on_and_comes_home(name, engine, tmp_path, capsys):
    assert_example_holds(RUNS[name], engine, tmp_path, capsys)
