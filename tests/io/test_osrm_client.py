"""The OSRM client against a local server that misbehaves."""

import json
import threading
from http.server import BaseHTTPRequestHandler, HTTPServer

import numpy as np
import pytest
from table_files import write

from mmt.io.roads.fetch import with_road_distances
from mmt.io.roads.osrm import OsrmClient, Tile
from mmt.io.tables import read
from mmt.model.errors import InputError

ON_ROAD = [{"distance": 3.0}]
GOOD = {
    "code": "Ok",
    "distances": [[1500.0]],
    "durations": [[90.0]],
    "sources": ON_ROAD,
    "destinations": ON_ROAD,
}
SILENCE = (0, "")


@pytest.fixture
def ask(monkeypatch):
    """Asks for one pair, from a server that gives these replies in turn."""
    monkeypatch.setenv("no_proxy", "127.0.0.1")
    script = []

    class Handler(BaseHTTPRequestHandler):
        def do_GET(self):
            assert "/table/v1/driving/21.000000,52.000000;" in self.path  # longitude first
            status, body = script.pop(0)
            if not status:
                self.rfile.read()  # until the client gives up
                return
            self.send_response(status)
            self.end_headers()
            self.wfile.write(json.dumps(body).encode())

    def run(*replies, timeout=30):
        script.extend(replies)
        client = OsrmClient(
            f"http://127.0.0.1:{server.server_port}", timeout=timeout, retry_delays=(0, 0)
        )
        (tile,) = client.tiles(np.array([[52.0, 21.0], [53.0, 20.0]]), *np.array([[0], [1]]))
        return tile

    with HTTPServer(("127.0.0.1", 0), Handler) as server:
        threading.Thread(target=server.serve_forever, args=(0.01,)).start()
        yield run
        server.shutdown()


def test_passing_faults_are_retried(ask):
    """OSRM's 1,500 metres and 90 seconds are 1.5 km and 1.5 minutes."""
    tile = ask((503, ""), (429, ""), (200, GOOD))
    assert (tile.km.item(), tile.minutes.item()) == (1.5, 1.5)


def test_null_is_no_route(ask):
    assert np.isnan(ask((200, GOOD | {"durations": [[None]]})).km.item())


def test_a_silent_server_times_out(ask):
    with pytest.raises(InputError, match=r"no answer in 3 attempts \(timed out\)"):
        ask(SILENCE, SILENCE, SILENCE, timeout=0.05)


@pytest.mark.parametrize(
    ("reply", "said"),
    [
        ((404, "<html>"), "answered HTTP 404, but not as OSRM does"),
        ((400, {"code": "InvalidQuery", "message": "Bad"}), "InvalidQuery: Bad"),
        ((400, {"code": "TooBig"}), "refused the request"),
        ((200, GOOD | {"distances": [[1, 2]]}), "without a full table"),
        ((200, GOOD | {"distances": [[-5000]]}), "impossible distances"),
    ],
)
def test_wrong_answers(ask, reply, said):
    with pytest.raises(InputError, match=said):
        ask(reply)


@pytest.mark.parametrize("url", ["127.0.0.1:5000", "ftp://127.0.0.1", "http://127.0.0.1:port", ""])
def test_the_address_must_be_http(url):
    with pytest.raises(InputError, match="--osrm cannot be"):
        OsrmClient(url)


def test_flat_coordinates_cannot_be_routed(tmp_path):
    with pytest.raises(InputError, match="needs lat and lon"):
        with_road_distances(read(write(tmp_path)), None, False, 5, print)


def test_a_pair_gets_the_legs_of_its_origins_depot(tmp_path):
    """West serves a and b, and East c and d. With the pair from a to c, West's routes call at c."""

    class Router:
        def tiles(self, positions, sources, targets):
            km = 100 * abs(positions[sources, 1, None] - positions[targets, 1])
            snap_km = np.zeros(len(sources) + len(targets))
            yield Tile(sources=sources, targets=targets, km=km, minutes=km, snap_km=snap_km)

    write(
        tmp_path,
        depots="id,lat,lon\nWest,52,20\nEast,52,22\n",
        recipients="id,lat,lon\na,52,20.1\nb,52,20.2\nc,52,21.8\nd,52,21.9\n",
        orders="origin,destination,pallets\na,c,1\nWest,b,1\nEast,d,1\n",
    )
    problem = with_road_distances(read(tmp_path), Router(), False, 5, lambda *_: None)
    ends = zip(*problem.network.roads[None].ends, strict=True)
    legs = {problem.sites[a].id + problem.sites[b].id for a, b in ends if min(a, b) >= 2}
    assert legs == {"ab", "ba", "ac", "ca", "bc", "cb", "cd", "dc"}
