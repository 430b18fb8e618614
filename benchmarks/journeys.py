"""The search over whole journeys, and line-haul runs, through the command line.

Usage: python benchmarks/journeys.py SHARED_FOLDER whole OTHER_CHECKOUT
       python benchmarks/journeys.py SHARED_FOLDER runs|two-echelon|scale

`whole` holds each run to one core, and runs the two checkouts side by side. It needs `taskset`.
"""

import csv
import json
import os
import shutil
import subprocess
import sys
import tempfile
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path
from queue import SimpleQueue
from statistics import mean

from common import ROOT, print_table, solve

SEEDS = range(3)


def on_one_core(cores, checkout, instance, seconds, *options):
    core = cores.get()
    command = ["taskset", "-c", core, sys.executable, "cli.py", "solve", instance, "--out", "-"]
    command += ["--workers", 1, "--time-limit", seconds, *options]
    done = subprocess.run(list(map(str, command)), cwd=checkout, capture_output=True, check=True)
    cores.put(core)
    return json.loads(done.stdout)


def whole(shared, other):
    cores = SimpleQueue()
    for core in os.sched_getaffinity(0):
        cores.put(core)
    ways = {
        "The other checkout, 60 s": (other, 60),
        "60 s": (ROOT, 60),
        "`--assign best`, 60 s": (ROOT, 60, "--assign", "best"),
        "10 s": (ROOT, 10),
    }
    cases = ROOT / "instances" / "intermodal", shared / "cases" / "everything-600"
    with ThreadPoolExecutor(cores.qsize()) as pool:
        plans = {
            (case, name, seed): pool.submit(on_one_core, cores, at, case, *rest, "--seed", seed)
            for case in cases
            for seed in SEEDS
            for name, (at, *rest) in ways.items()
        }

    def row(case, name):
        own = [plans[case, name, seed].result() for seed in SEEDS]
        totals = [plan["cost"]["total"] for plan in own]
        theirs = mean(plans[case, next(iter(ways)), s].result()["cost"]["total"] for s in SEEDS)
        early = max(
            min(cost for seconds, cost in plan["history"] if seconds <= 5) / total
            for plan, total in zip(own, totals, strict=True)
        )
        shares = mean(totals) / theirs - 1, max(totals) / min(totals) - 1, early - 1
        return case.name, name, f"{mean(totals):,.0f}", *(f"{each:.2%}" for each in shares)

    header = ["Case", "Run", "Mean total", "Against the other", "Between seeds", "After 5 s"]
    print_table(header, (row(case, name) for case in cases for name in ways))


def runs(shared):
    def row(name, *options):
        plan, _ = solve(shared / "cases" / name, "--time-limit", 30, *options)
        empty, km = (sum(run[key] for run in plan["runs"]) for key in ("empty_km", "km"))
        costs = plan["baselines"]["greedy"]["cost"]["linehaul"], plan["cost"]["linehaul"]
        label = " ".join([name, *(f"`{each}`" for each in options)])
        return label, *(f"{cost:,.0f}" for cost in costs), len(plan["runs"]), f"{empty / km:.0%}"

    names = "round-trips-300", "round-trips-600"
    rows = (row(name, *options) for name in names for options in ([], ["--crossdock"]))
    print_table(["Case", "Greedy", "Line-haul", "Trucks", "Empty km"], rows)


def two_echelon(shared):
    folder, rows, gaps = shared / "benchmarks" / "two-echelon", [], []
    with (folder / "best-known.csv").open(encoding="utf-8") as file:
        for known in csv.DictReader(file):
            plan, _ = solve(folder / known["instance"], "--time-limit", 30, "--assign", "best")
            assert not plan["unserved"]
            cost, best = plan["cost"]["total"], float(known["total"])
            gaps.append(cost / best - 1)
            rows.append((known["instance"], f"{best:,.2f}", f"{cost:,.2f}", f"{gaps[-1]:+.2%}"))
    rows.append(("Mean", "", "", f"{mean(gaps):+.2%}"))
    print_table(["Instance", "Best known", "mmt", "Difference"], rows)


def scale(shared):
    """The orders of `chain-10000`, with the vehicles of `round-trips-600`."""

    def row(folder, most):
        change = f"vehicles.truck.max_shipments={most}"
        plan, run = solve(folder, "--time-limit", 60, "--set", change)
        costs = (f"{plan['cost'][part]:,.0f}" for part in ("linehaul", "total"))
        use = f"{run.seconds:.1f}", f"{run.peak_mib:,.0f}"
        return most, *costs, len(plan["runs"]), len(plan["unserved"]), *use

    with tempfile.TemporaryDirectory() as scratch:
        for table in ("depots", "orders", "recipients"):
            shutil.copyfile(shared / "cases/chain-10000" / f"{table}.csv", f"{scratch}/{table}.csv")
        shutil.copyfile(shared / "cases/round-trips-600/vehicles.csv", f"{scratch}/vehicles.csv")
        header = ["`max_shipments`", "Line-haul", "Total", "Trucks", "Unserved", "Seconds", "MiB"]
        print_table(header, (row(scratch, most) for most in (4, 1)))


if __name__ == "__main__":
    parts = {"whole": whole, "runs": runs, "two-echelon": two_echelon, "scale": scale}
    parts[sys.argv[2]](*(Path(each).resolve() for each in (sys.argv[1], *sys.argv[3:])))
