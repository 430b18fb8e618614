"""Times each output format, against pandas' `to_excel` on the same tables in the same run.

python benchmarks/outputs.py INSTANCE [--repeats N]
"""

import argparse
from collections.abc import Callable
from functools import partial
from pathlib import Path
from statistics import median
from tempfile import TemporaryDirectory
from time import perf_counter

import pandas as pd

from mmt.io.tables import read
from mmt.model.plan import Plan
from mmt.model.problem import Problem
from mmt.planning.settings import Settings
from mmt.planning.solve import solve
from mmt.report.frames import frames
from mmt.report.outputs import FORMATS, write_outputs

PEER = "pandas `to_excel`"
Job = Callable[[Path], list[Path]]


def to_excel(problem: Problem, plan: Plan, folder: Path) -> list[Path]:
    """Builds the same rows and writes them with no formatting."""
    path = folder / "peer.xlsx"
    with pd.ExcelWriter(path, engine="xlsxwriter") as book:
        for name, frame in frames(problem, plan).items():
            frame.to_excel(book, sheet_name=name, index=False)
    return [path]


def measure(job: Job) -> tuple[float, float]:
    """Seconds taken and megabytes written."""
    with TemporaryDirectory() as folder:
        start = perf_counter()
        files = job(Path(folder))
        return perf_counter() - start, sum(path.stat().st_size for path in files) / 1e6


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("instance", type=Path)
    parser.add_argument("--repeats", type=int, default=3)
    options = parser.parse_args()

    problem = read(options.instance)
    plan = solve(problem, Settings(engine="greedy", workers=1))
    choices = {name: (name,) for name in FORMATS} | {"all": FORMATS}
    jobs: dict[str, Job] = {PEER: partial(to_excel, problem, plan)}
    jobs |= {k: partial(write_outputs, problem, plan, formats=v) for k, v in choices.items()}
    rounds = [{name: measure(job) for name, job in jobs.items()} for _ in range(options.repeats)]
    seconds = {name: median(each[name][0] for each in rounds) for name in jobs}

    print(f"{problem.name}: {len(problem.orders):,} orders, median of {options.repeats}\n")
    print(f"| Output | Seconds | Against {PEER} | MB |\n|---|--:|--:|--:|")
    for name, taken in seconds.items():
        print(f"| {name} | {taken:.2f} | {taken / seconds[PEER]:.2f} | {rounds[0][name][1]:.1f} |")


if __name__ == "__main__":
    main()
