"""What the code for time rules and collections costs an instance that has none.

Usage: python benchmarks/rules_overhead.py FILE.vrp

The peer is the same search compiled with those rules taken out. Both make the same moves.
"""

import os
import subprocess
import sys
import tempfile
import time
from importlib import import_module

from common import print_table

ITERATIONS = {"route_tabu": 15_000}


def time_searches(path, stripped):
    from mmt.engines.search.jit import kernel
    from mmt.engines.search.routes import segments

    if stripped:
        segments.is_timed, segments.is_simple = kernel(lambda s: False), kernel(lambda s: True)
    import mmt
    from mmt.engines.routing import Router
    from mmt.engines.solution import Budget
    from mmt.planning.draft import Draft
    from mmt.planning.rounds import Round

    (work,) = Round.of(Draft.empty(mmt.read(path))).works
    for name, iterations in ITERATIONS.items():
        module, seconds = import_module(f"mmt.engines.search.{name}"), []
        module.warm_up()
        for _ in range(7):
            began = time.perf_counter()
            module.search(Router(work.task), work.best, Budget(iterations=iterations))
            seconds.append(time.perf_counter() - began)
        print(iterations / min(seconds))


def speeds(path, variant):
    with tempfile.TemporaryDirectory() as cache:
        env = os.environ | ({"MMT_CACHE_DIR": cache} if variant == "stripped" else {})
        output = subprocess.check_output([sys.executable, __file__, path, variant], env=env)
    return map(float, output.split())


if __name__ == "__main__":
    if len(sys.argv) == 3:
        time_searches(sys.argv[1], sys.argv[2] == "stripped")
    else:
        pairs = zip(
            ITERATIONS, speeds(sys.argv[1], "whole"), speeds(sys.argv[1], "stripped"), strict=True
        )
        rows = [
            (name, f"{ours:,.0f}", f"{peer:,.0f}", f"{ours / peer:.2f}")
            for name, ours, peer in pairs
        ]
        print_table(["Search", "Iterations a second", "With the rules taken out", "Ratio"], rows)
