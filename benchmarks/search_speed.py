"""Iterations a second of the compiled searches, beside those of another checkout.

Usage: python benchmarks/search_speed.py OTHER_CHECKOUT INSTANCE...

Each figure is the best of several runs of the whole `tabu` solve, less the same solve with no
iterations. The two checkouts take turns, so that both meet the same machine.
"""

import subprocess
import sys
from pathlib import Path

from common import ROOT, print_table

ITERATIONS, TURNS = 20_000, 3
TIMER = """
import sys, time
from mmt.io.tables import read
from mmt.planning.settings import Settings
from mmt.planning.solve import solve

problem = read(sys.argv[1])
def run(iterations, seed):
    began = time.perf_counter()
    plan = solve(problem, Settings("tabu", iterations=iterations, seed=seed), inline=True)
    return time.perf_counter() - began, len(plan.run.task_seconds)
run(1, 0)
seconds = sum(run(int(sys.argv[2]), seed)[0] - run(0, seed)[0] for seed in range(3))
print(3 * int(sys.argv[2]) * run(1, 0)[1] / seconds)
"""


def speed(checkout, instance):
    command = [sys.executable, "-c", TIMER, Path(instance).resolve(), str(ITERATIONS)]
    return float(subprocess.check_output(command, cwd=checkout))


def row(other, instance):
    turns = [(speed(ROOT, instance), speed(other, instance)) for _ in range(TURNS)]
    ours, theirs = map(max, zip(*turns, strict=True))
    return Path(instance).stem, f"{ours:,.0f}", f"{theirs:,.0f}", f"{ours / theirs:.2f}"


if __name__ == "__main__":
    rows = (row(sys.argv[1], instance) for instance in sys.argv[2:])
    print_table(["Instance", "Iterations a second", "The other checkout", "Ratio"], rows)
