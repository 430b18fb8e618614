import os
import shutil

import pytest
from hypothesis import settings

from mmt.engines import ENGINES
from mmt.engines.search.cache import Kernel
from mmt.planning.settings import Settings
from mmt.planning.solve import solve
from mmt.runtime.session import Session

os.environ["MMT_DEBUG"] = ""
settings.register_profile("seeded", derandomize=True, deadline=None, database=None)
settings.load_profile("seeded")

SEARCHING = ("hybrid", "cpsat", "tabu")
BROWSERS = ("chromium", "chromium-browser", "google-chrome", "chrome")


def pytest_sessionstart(session):
    """Compiles the searches once, on every core. MMT_COMPILE_LAZILY leaves that to the tests."""
    if not hasattr(session.config, "workerinput") and not os.environ.get("MMT_COMPILE_LAZILY"):
        names = "journeys", "route_tabu", "annealing", "pack_tabu"
        kernels = [Kernel(name, width) for name in names for width in (4, 2)]
        kernels += [Kernel("labelling")]
        Session(Settings(), ENGINES["tabu"]).compile(kernels)


@pytest.fixture(params=SEARCHING)
def engine(request):
    """Each engine that improves on the greedy start."""
    return request.param


@pytest.fixture(params=(*SEARCHING, "greedy"))
def any_engine(request):
    return request.param


@pytest.fixture(scope="session")
def plan_for():
    """Solves in this process, and stops on iterations, so that the plan does not vary."""

    def run(problem, engine="hybrid", **options):
        plan = solve(problem, Settings(engine, **{"iterations": 4000, **options}), inline=True)
        faults = [text for text in plan.run.warnings if "failed" in text or "was wrong" in text]
        assert not faults
        return plan

    return run


@pytest.fixture(scope="module")
def browser():
    """A headless Chromium."""
    playwright = pytest.importorskip("playwright.sync_api", reason="playwright is not installed")
    program = next(filter(None, map(shutil.which, BROWSERS)), None)
    if program is None:
        pytest.skip("no Chromium on PATH")
    with playwright.sync_playwright() as driver:
        yield driver.chromium.launch(executable_path=program)
