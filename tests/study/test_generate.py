from pathlib import Path

import pytest
from typer.testing import CliRunner

from mmt.cli.app import app
from mmt.io.tables import read
from mmt.model.errors import InputError
from mmt.study.generator import Size, draw, write_tables

INSTANCES = Path(__file__).parents[2] / "instances"


def generate(*args):
    return CliRunner().invoke(app, ["generate", *map(str, args)], catch_exceptions=False)


def span(table, column):
    values = [row[table[0].index(column)] for row in table[1:]]
    return min(values), max(values)


def test_draws_cover_the_papers_ranges():
    tables = draw(Size(100, 1000, 20_000), seed=1)
    assert span(tables["orders"], "pallets") == (1, 12)
    assert span(tables["orders"], "weight_kg") == (1, 1500)
    assert span(tables["recipients"], "x") == span(tables["recipients"], "y") == (1, 100)
    assert span(tables["fleet"], "count") == (10, 30)


def test_the_seed_decides_the_instance():
    size = Size(5, 5, 10)
    assert draw(size, 1) == draw(size, 1) != draw(size, 2)


def test_vehicles_and_tariffs_are_those_of_the_bundled_paper_instances(tmp_path):
    write_tables(draw(Size(2, 2, 2), 1), tmp_path)
    drawn, bundled = read(tmp_path), read(INSTANCES / "paper-5x5x10")
    assert (drawn.vehicles, drawn.tariffs) == (bundled.vehicles, bundled.tariffs)


def test_an_instance_is_replaced_only_by_force(tmp_path):
    generate(tmp_path, "--depots", 3, "--recipients", 4, "--orders", 7)
    with pytest.raises(InputError, match="--force"):
        generate(tmp_path, "--orders", 9)
    problem = read(tmp_path)
    assert (len(problem.depots), len(problem.recipients), len(problem.orders)) == (3, 4, 7)
    (tmp_path / "notes.txt").touch()
    assert "notes.txt is still there" in generate(tmp_path, "--orders", 9, "--force").output
    assert len(read(tmp_path).orders) == 9


def test_poland_reads_cleanly_with_its_letters():
    problem = read(INSTANCES / "poland")
    assert (len(problem.depots), len(problem.recipients), len(problem.orders)) == (8, 300, 600)
    assert {"Łódź", "Warszawa"} <= {shop.name for shop in problem.recipients}
    assert problem.warnings == ()
