"""What lies under the map. No test reaches a network: the browser's requests are answered here."""

import base64
import math
import re
from contextlib import contextmanager
from dataclasses import replace

import numpy as np
import pytest
from report_cases import mixed

from mmt.model.network import Network
from mmt.report.basemap.cutting import MOST_POINTS, outlines_around
from mmt.report.outputs import write_outputs

PIXEL = base64.b64decode("R0lGODlhAQABAIAAAP///wAAACwAAAAAAQABAAACAkQBADs=")
SERVED = "http://127.0.0.1:8000/report.html"
POLAND = [[54.35, 18.65], [50.06, 19.94], [52.23, 21.01], [51.1, 17.03]]
FIJI = [[-18.1, 178.4], [-16.4, 179.4], [-16.8, -179.9], [-17.7, 177.4]]


def lines(outlines, layer):
    return [np.reshape(each, (-1, 2)).cumsum(axis=0) * outlines["unit"] for each in outlines[layer]]


def is_land(outlines, lon, lat):
    """Whether a ray to the east crosses the coast an odd number of times."""
    crossings = 0
    for ring in lines(outlines, "land"):
        for (x0, y0), (x1, y1) in zip(ring, np.roll(ring, 1, axis=0), strict=True):
            crossings += (y0 > lat) != (y1 > lat) and lon < x0 + (lat - y0) / (y1 - y0) * (x1 - x0)
    return crossings % 2 == 1


@pytest.mark.parametrize(
    ("corners", "land", "sea"),
    [
        ([[14, 49], [24, 55]], [[21, 52.2], [14.9, 55.13]], [[18, 55.5]]),  # Warsaw and Bornholm
        ([[21, 52.2], [21, 52.2]], [[21, 52.2], [20.5, 52.6]], []),  # no coast is near
        ([[48, 37], [53, 46]], [[47, 41]], [[51, 41.5]]),  # the Caspian is a hole in the land
        ([[177, -18], [181, -16]], [[178, -17.8]], [[181, -17.9]]),
        ([[175, 64], [188, 68]], [[178, 67], [184, 67]], [[184, 62]]),  # Chukotka spans the line
        ([[-120, -50], [150, 70]], [[10, 20], [-100, 40], [60, -80]], [[-30, 30], [80, -30]]),
    ],
)
def test_land_and_sea_are_where_they_should_be_and_take_little_room(corners, land, sea):
    outlines = outlines_around(np.array(corners, float))
    assert all(is_land(outlines, *at) for at in land)
    assert not any(is_land(outlines, *at) for at in sea)
    assert sum(map(len, lines(outlines, "land") + lines(outlines, "borders"))) < 1.1 * MOST_POINTS


def test_a_border_passes_between_frankfurt_and_slubice():
    points = np.concatenate(lines(outlines_around(np.array([[14.55, 52.35]])), "borders"))
    assert np.hypot(*(points - [14.555, 52.35]).T).min() < 0.05
    assert np.abs(points - [14.55, 52.35]).max() < 2


def test_there_are_no_outlines_without_a_position():
    assert outlines_around(np.full((2, 2), np.nan)) is None


@contextmanager
def opened(browser, folder, lat_lon, answer, from_disk=False):
    """The drawn page, and the addresses that it has asked for. Its server is made up too."""
    problem, plan = mixed()
    if lat_lon:
        problem = replace(problem, network=Network(np.array(lat_lon), geographic=True))
    (path,) = write_outputs(problem, plan, folder, ["html"])
    page, asked, errors = browser.new_page(offline=True), [], []
    page.route(re.compile("^http"), lambda route: (asked.append(route.request.url), answer(route)))
    page.on("pageerror", lambda error: errors.append(error.message))
    page.route(SERVED, lambda route: route.fulfill(path=path))
    page.goto(path.as_uri() if from_disk else SERVED)
    page.wait_for_selector("body.drawn")
    yield page, asked
    page.close()
    assert errors == []


def tile(route):
    route.fulfill(body=PIXEL, content_type="image/gif")


def shapes(page):
    return page.evaluate("(byId('map').layout.shapes ?? []).map(shape => shape.name)")


def settle(page):
    page.wait_for_timeout(500)


@pytest.mark.parametrize("lat_lon", [POLAND, FIJI])
def test_streets_come_only_on_a_click_with_their_credit_and_in_place(browser, tmp_path, lat_lon):
    with opened(browser, tmp_path, lat_lon, tile) as (page, asked):
        page.click("#map [data-title='Zoom out']")
        settle(page)
        assert asked == [] and shapes(page)[:2] == ["sea", "land"]
        assert page.is_visible("#outline-credit") and page.is_hidden("#street-credit")

        page.click("#streets")
        page.wait_for_selector("#street-credit")
        assert page.inner_text("#street-credit") == "© OpenStreetMap contributors"
        assert shapes(page) == [] and 4 <= len(set(asked)) <= 30
        images = page.evaluate("byId('map').layout.images")
        places = page.evaluate("PLACED.map(site => site.at)")
        for (lat, lon), (x, y) in zip(lat_lon, places, strict=True):
            (under,) = (
                each["source"]
                for each in images
                if 0 <= x - each["x"] < each["sizex"] and 0 <= each["y"] - y < each["sizey"]
            )
            zoom = int(under.split("/")[3])
            across = (lon + 180) / 360
            down = 0.5 - math.log(math.tan(math.radians(45 + lat / 2))) / math.tau
            numbers = f"{zoom}/{int(across * 2**zoom)}/{int(down * 2**zoom)}"
            assert under == f"https://tile.openstreetmap.org/{numbers}.png"

        with page.expect_request(re.compile(f"org/{zoom + 1}/")):
            page.click("#map [data-title='Zoom in']")
        settle(page)
        page.click("#streets")
        before = len(asked)
        page.click("#map [data-title='Zoom in']")
        settle(page)
        assert len(asked) == before and "land" in shapes(page)
        assert page.locator("#map image").count() == 0


def test_a_page_from_disk_asks_for_no_tiles_and_says_how_to_get_them(browser, tmp_path):
    with opened(browser, tmp_path, POLAND, tile, from_disk=True) as (page, asked):
        page.click("#streets")
        page.click("#map [data-title='Zoom in']")
        settle(page)
        assert asked == [] and "land" in shapes(page)
        note = page.inner_text("#street-note")
        assert "python -m http.server" in note and note.endswith(SERVED)


def test_a_served_page_sends_its_host_as_the_referrer(browser, tmp_path):
    referrers = set()

    def answer(route):
        referrers.add(route.request.headers.get("referer"))
        tile(route)

    with opened(browser, tmp_path, POLAND, answer) as (page, _):
        page.click("#streets")
        page.wait_for_selector("#street-credit")
    assert referrers == {"http://127.0.0.1:8000/"}


def test_without_a_network_the_outlines_stay_and_the_page_says_why(browser, tmp_path):
    with opened(browser, tmp_path, POLAND, lambda route: route.abort()) as (page, _):
        page.click("#streets")
        page.get_by_text("The streets could not be fetched").wait_for()
        assert shapes(page) == ["sea", "land", "borders"] and page.is_hidden("#street-credit")


def test_the_scale_is_true(browser, tmp_path):
    """At 60° north, 2° of longitude are 111.2 km."""
    with opened(browser, tmp_path, [[60, 10], [60, 12], [60, 11], [60, 11]], tile) as (page, _):
        pixels = page.evaluate("byId('map')._fullLayout.xaxis._m * 2")
        km = float(page.inner_text("#scale").removesuffix(" km"))
        bar = page.locator("#scale").bounding_box()["width"]
        assert km / bar * pixels == pytest.approx(111.2, rel=0.02)


def test_a_flat_map_has_no_outlines_and_no_streets(browser, tmp_path):
    with opened(browser, tmp_path, None, tile) as (page, _):
        assert shapes(page) == [] and page.is_hidden("#streets")
        assert "openstreetmap" not in page.get_attribute("meta[http-equiv^=Content]", "content")
