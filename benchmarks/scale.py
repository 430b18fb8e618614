"""Start-up time, how well the time limit holds, and how time and memory grow.

Usage: python benchmarks/scale.py [start] [limits] [growth] [interrupt]

The networks are synthetic, with the vehicles and prices of the Polish example.
"""

import argparse
import compileall
import os
import shutil
import signal
import subprocess
import sys
import tempfile
import time
from pathlib import Path
from statistics import median

import numpy as np
import pandas as pd
from common import MMT, ROOT, measure, print_table, solve

from mmt.io.tables import read
from mmt.planning.settings import Settings
from mmt.planning.solve import prepare

POLAND = ROOT / "instances" / "poland"
SIZES = [(1_000, 8, 400), (10_000, 40, 4_000), (50_000, 200, 20_000), (5_000, 1, 5_000)]
"""Orders, depots and shops."""

PEER = """
import sys, numpy as np, pandas as pd, pyvrp
from pyvrp.stop import MaxRuntime
names = "recipients", "orders", "depots"
shops, orders, depots = (pd.read_csv(f"{sys.argv[1]}/{name}.csv") for name in names)
xy = np.vstack([depots[["x", "y"]], shops.set_index("id").loc[orders.destination, ["x", "y"]]])
km = np.rint(100 * np.hypot(*(xy[:, d, None] - xy[:, d] for d in (0, 1)))).astype(int)
places = [pyvrp.Location(*point) for point in xy]
loads = orders[["pallets", "weight_kg"]].to_numpy().tolist()
clients = [pyvrp.Client(at, delivery=load) for at, load in enumerate(loads, 1)]
trucks = [pyvrp.VehicleType(len(clients) // 4, capacity=[33, 24000])]
data = pyvrp.ProblemData(places, clients, [pyvrp.Depot(0)], trucks, [km], [km])
pyvrp.solve(data, MaxRuntime(float(sys.argv[2])), display=False)
"""


def write_network(folder, orders, depots, shops):
    """Sites are uniform over 500 km square. Orders start at up to eight of the depots."""
    rng = np.random.default_rng(0)
    folder.mkdir()
    for name, prefix, count in (("depots", "D", depots), ("recipients", "R", shops)):
        x, y = rng.uniform(0, 500, (2, count)).round(2)
        ids = [f"{prefix}{n}" for n in range(count)]
        pd.DataFrame({"id": ids, "x": x, "y": y}).to_csv(folder / f"{name}.csv", index=False)
    pallets = rng.integers(1, 7, orders)
    table = {
        "id": [f"O{n}" for n in range(orders)],
        "origin": [f"D{n}" for n in rng.integers(min(depots, 8), size=orders)],
        "destination": [f"R{n % shops}" for n in range(orders)],
        "pallets": pallets,
        "weight_kg": pallets * rng.integers(120, 1100, orders),
    }
    pd.DataFrame(table).to_csv(folder / "orders.csv", index=False)
    shutil.copy(POLAND / "tariffs.csv", folder)
    vehicles = pd.read_csv(POLAND / "vehicles.csv")
    vehicles.drop(columns=["max_hours", "max_km", "count"], errors="ignore").to_csv(
        folder / "vehicles.csv", index=False
    )
    return folder


def start(scratch):
    def seconds(command):
        empty = (os.environ | {"MMT_CACHE_DIR": str(scratch / str(n))} for n in range(5))
        return median(measure(command, env).seconds for env in empty)

    peer = seconds([sys.executable, "-c", "import pandas"])
    commands = {
        "`--help`": ["--help"],
        "`solve instances/tiny`, empty cache": [
            "solve",
            ROOT / "instances" / "tiny",
            "--out",
            scratch,
        ],
    }
    times = {name: seconds([*MMT, *command]) for name, command in commands.items()}
    rows = [(name, f"{took:.2f}", f"{took / peer:.2f}") for name, took in times.items()]
    print_table(["Command", "Seconds", "Ratio to importing pandas"], rows)


def limits(scratch):
    def row(engine):
        case = ROOT / "instances" / "paper-10x10x100" if engine == "milp" else POLAND
        runs = (solve(case, "--engine", engine, "--time-limit", limit)[1] for limit in (2, 6))
        return engine, *(f"{run.seconds:.2f}" for run in runs)

    print_table(
        ["Engine", "Seconds, of 2", "Seconds, of 6"],
        map(row, ("hybrid", "cpsat", "tabu", "greedy", "milp")),
    )


def growth(scratch):
    def row(orders, depots, shops):
        folder = write_network(scratch / f"{orders}-{depots}", orders, depots, shops)
        limit = 60 if orders > 10_000 else 20
        (greedy, first), (plan, run) = (
            solve(folder, "--engine", "greedy"),
            solve(folder, "--time-limit", limit),
        )
        peer = measure([sys.executable, "-c", PEER, folder, 1]) if depots == 1 else None
        saving = 1 - plan["cost"]["total"] / greedy["cost"]["total"]
        return (
            f"{orders:,} / {depots} / {shops:,}",
            f"{first.seconds:.1f}",
            f"{first.peak_mib:,.0f}",
            f"{run.seconds:.1f} of {limit}",
            f"{run.peak_mib:,.0f}",
            f"{run.peak_mib / peer.peak_mib:.2f}" if peer and not peer.code else "",
            f"{saving:.1%}, {len(plan['unserved'])} unserved",
        )

    header = [
        "Orders / depots / shops",
        "greedy, seconds",
        "MiB",
        "hybrid, seconds",
        "MiB",
        "Memory ratio to PyVRP",
    ]
    print_table([*header, "Saving on greedy"], (row(*size) for size in SIZES))


def interrupt(scratch):
    def row(label, case, engine):
        command = [
            *MMT,
            "solve",
            case,
            "--engine",
            engine,
            "--time-limit",
            "99",
            "--out",
            scratch / "out",
        ]
        with subprocess.Popen(command, stdout=subprocess.DEVNULL, stderr=subprocess.DEVNULL) as run:
            time.sleep(4)
            run.send_signal(signal.SIGINT)
            began = time.monotonic()
        return label, engine, f"{time.monotonic() - began:.1f}", run.returncode

    runs = [("poland", POLAND, engine) for engine in ("hybrid", "cpsat", "tabu")]
    runs += [("paper-10x10x100", ROOT / "instances" / "paper-10x10x100", "milp")]
    runs += [
        (f"{size[0]:,} orders", write_network(scratch / str(size[0]), *size), "hybrid")
        for size in SIZES[1:3]
    ]
    print_table(
        ["Instance", "Engine", "Seconds from Ctrl-C to exit", "Exit code"],
        (row(*run) for run in runs),
    )


def main():
    suites = {suite.__name__: suite for suite in (start, limits, growth, interrupt)}
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("suites", nargs="*", metavar="|".join(suites))
    names = parser.parse_args().suites or suites
    compileall.compile_dir(ROOT / "mmt", quiet=1)  # as an installed package is
    for engine in ("hybrid", "tabu"):
        prepare(read(ROOT / "instances" / "poland"), Settings(engine))
    for name in names:
        with tempfile.TemporaryDirectory() as scratch:
            suites[name](Path(scratch))


if __name__ == "__main__":
    main()
