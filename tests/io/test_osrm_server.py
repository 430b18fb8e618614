"""The `distances` command against a real osrm-routed, on a small road network.

The programs come from the osrm-bindings package: installed, or unpacked in the folder that
MMT_OSRM names.
"""

import os
import socket
import subprocess
import sys
import time
from importlib.machinery import PathFinder
from pathlib import Path

import pytest
from table_files import sheets, write, write_xlsx
from typer.testing import CliRunner

from mmt.cli.app import app
from mmt.io.tables import read

# A U of roads: from West up, along the top and down to East. "Bank" faces West across a gap.
NODES = {
    1: (52.00, 21.00),
    2: (52.05, 21.00),
    3: (52.05, 21.02),
    4: (52.00, 21.02),
    5: (52.03, 21.02),
    6: (52.01, 21.00),
    7: (52.02, 21.00),
    8: (52.20, 21.30),  # an island road
    9: (52.21, 21.30),
}
WAYS = [(1, 6), (6, 7), (7, 2), (2, 3), (3, 5), (5, 4), (8, 9)]
TABLES = {
    "depots": "id,lat,lon\nWest,52.00,21.00\nEast,52.03,21.02\n",
    "recipients": "id,lat,lon\nBank,52.00,21.02\nA,52.01,21.00\nEast,52.02,21.00\n",
    "orders": "origin,destination,pallets,kg\nWest,Bank,1,1\nWest,A,1,1\nWest,East,1,1\n",
    "vehicles": "type,pallets,count,cost_per_km\nvan,9,1,1\nwagon,9,1,1\n",
    "distances": "from,to,km,type\nWest,depot:East,4.321,wagon\n",
}


def package_folder():
    spec = PathFinder.find_spec("osrm", [os.environ.get("MMT_OSRM", ""), *sys.path])
    if spec is None or spec.origin is None:
        pytest.skip("needs OSRM's programs: install osrm-bindings, or set MMT_OSRM to its folder")
    return Path(spec.origin).parent


def road_map():
    nodes = (f'<node id="{n}" lat="{lat}" lon="{lon}"/>' for n, (lat, lon) in NODES.items())
    ways = (
        f'<way id="{n}"><nd ref="{a}"/><nd ref="{b}"/><tag k="highway" v="primary"/></way>'
        for n, (a, b) in enumerate(WAYS, 1)
    )
    return f'<?xml version="1.0"?><osm version="0.6">{"".join([*nodes, *ways])}</osm>'


def wait_until_listening(process, port):
    for _ in range(600):
        assert process.poll() is None, "osrm-routed has stopped"
        with socket.socket() as probe:
            if probe.connect_ex(("127.0.0.1", port)) == 0:
                return
        time.sleep(0.05)
    pytest.fail("osrm-routed never listened")


@pytest.fixture(scope="module")
def server(tmp_path_factory):
    """It takes tables of only 3 by 3, so a fetch has to find a size of tile that fits."""
    package, folder = package_folder(), tmp_path_factory.mktemp("osrm")
    (folder / "map.osm").write_text(road_map())
    profile = package / "share" / "profiles" / "car.lua"
    for program, *arguments in (
        ("osrm-extract", "-p", profile, "--small-component-size", "1", "map.osm"),
        ("osrm-contract", "map.osrm"),
    ):
        command = [package / "bin" / program, "-t", "1", *arguments]
        subprocess.run(command, cwd=folder, check=True, capture_output=True)
    with socket.create_server(("127.0.0.1", 0)) as free:
        port = free.getsockname()[1]
    options = ["-i", "127.0.0.1", "-p", str(port), "-t", "1", "--max-table-size", "3"]
    command = [package / "bin" / "osrm-routed", *options, "map.osrm"]
    with subprocess.Popen(command, cwd=folder, stdout=subprocess.DEVNULL) as process:
        try:
            wait_until_listening(process, port)
            yield f"http://127.0.0.1:{port}"
        finally:
            process.kill()


def fetch(instance, server, *options):
    arguments = ["distances", str(instance), "--osrm", server, *options]
    return CliRunner().invoke(app, arguments, env={"no_proxy": "127.0.0.1"})


def has_row(problem, start, end):
    return (start << 32 | end) in problem.network.roads[None].pairs


def test_road_distances_decide_the_serving_depot(tmp_path, server):
    """At 52° N, 0.05° of latitude is 5.563 km, and 0.02° of longitude is about 1.37 km."""
    assert read(write(tmp_path, **TABLES)).serving_depot[2] == 0  # Bank, as the crow flies
    assert fetch(tmp_path, server).exit_code == 0
    problem = read(tmp_path)
    km, minutes = problem.network.legs(0, 2)
    assert km == pytest.approx(2 * 5.563 + 1.372, abs=0.02)  # up, along and down
    assert 8 < minutes < 20
    assert problem.serving_depot[2:].tolist() == [1, 0, 0]
    assert has_row(problem, 3, 4)
    assert not has_row(problem, 2, 3)
    assert problem.network.km(1, 0, "wagon") == 4.321
    assert problem.warnings == ()
    assert fetch(tmp_path, server, "--all-pairs").exit_code == 0
    assert has_row(read(tmp_path), 2, 3)


def test_a_workbook_gets_a_file_beside_it(tmp_path, server):
    """West to Bank is 5.563 km up, 1.37 along and 5.563 down: 12.5 km."""
    book = write_xlsx(tmp_path / "week.xlsx", sheets(TABLES))
    before = book.read_bytes()
    assert fetch(book, server).exit_code == 0
    problem = read(book)
    assert problem.network.km(0, 2) == pytest.approx(12.5, abs=0.02)
    assert problem.network.km(0, 1, "wagon") == 4.321
    assert tmp_path / "week.distances.csv" in problem.sources
    assert book.read_bytes() == before


@pytest.mark.parametrize(
    ("position", "said"),
    [("52.205,21.30", "recipient A has no road route"), ("21.00,52.01", "km from a road")],
)
def test_a_site_out_of_reach_is_named_and_nothing_is_written(tmp_path, server, position, said):
    recipients = TABLES["recipients"].replace("52.01,21.00", position)
    result = fetch(write(tmp_path, **TABLES | {"recipients": recipients}), server)
    (fault,) = result.exception.faults
    assert fault.problem.startswith("recipient A ")
    assert said in fault.problem
    assert (tmp_path / "distances.csv").read_text() == TABLES["distances"]


def test_the_users_own_rows_cover_what_has_no_road(tmp_path, server):
    """A is 0.01° of longitude, or 0.7 km, from the island road."""
    recipients = TABLES["recipients"].replace("52.01,21.00", "52.205,21.31")
    ferries = "from,to,km\nA,West,40\nA,depot:East,45\nA,recipient:East,42\n"
    result = fetch(
        write(tmp_path, **TABLES | {"recipients": recipients, "distances": ferries}), server
    )
    assert "which is far for A (0.7 km)" in result.stderr
    assert read(tmp_path).network.km(0, 3) == 40
