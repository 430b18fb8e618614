"""Cross-docks, timetables and emissions, through the command line on two workers.

Usage: python benchmarks/networks.py SHARED_FOLDER crossdock|timed|overnight|scale
"""

import csv
import sys
import tempfile
from pathlib import Path
from statistics import mean

from common import ROOT, print_table, solve
from scale import write_network


def solved(instance, seconds, *options):
    plan, run = solve(instance, "--time-limit", seconds, "--workers", 2, *options)
    return plan | {"wall": run.seconds, "mb": run.peak_mib}


def money(amount):
    return "" if amount is None else f"{amount:,.0f}"


def gap(cost, bound):
    return f"{cost / bound - 1:.1%}" if bound else ""


def crossdock(shared):
    cases = [shared / "cases" / name for name in ("chain-300", "chain-1000", "chain-600-wide")]

    def row(instance):
        plan = solved(instance, 30, "--crossdock")
        cost, bound = plan["cost"]["linehaul"], plan["bound"]["linehaul"]
        direct = plan["baselines"]["direct"]["cost"]["linehaul"]
        return instance.name, *map(money, (direct, cost, bound)), gap(cost, bound)

    rows = map(row, [ROOT / "instances" / "poland", *cases])
    print_table(["Case", "Direct", "Up to three legs", "Bound", "Gap"], rows)


def timed(shared):
    folder, rows, shares = shared / "benchmarks" / "timed-network", [], []
    with (folder / "best-known.csv").open(encoding="utf-8") as file:
        for known in csv.DictReader(file):
            plan = solved(folder / known["instance"], 20, "--max-legs", 4)
            assert not plan["unserved"]
            cost, best = plan["cost"]["total"], float(known["total"])
            shares.append(cost / best - 1)
            figures = money(best), money(cost), f"{shares[-1]:+.2%}"
            rows.append((known["instance"], *figures, gap(cost, plan["bound"]["total"])))
    rows.append(("Mean", "", "", f"{mean(shares):+.2%}", ""))
    print_table(["Instance", "Best known", "mmt", "Difference", "Gap proved"], rows)


def overnight(shared):
    def row(options):
        plan = solved(shared / "cases" / "overnight-600", 30, *options.split())
        wagons = sum(bool(each.get("service")) for each in plan["shipments"])
        figures = money(plan["cost"]["total"]), money(plan["co2_kg"])
        return f"`{options}`", *figures, str(wagons), str(len(plan["unserved"]))

    choices = ["--max-legs 1", *(f"--carbon-price {price}" for price in (0, 500, 2000))]
    print_table(["Options", "Total", "kg of CO2e", "Wagons", "Unserved"], map(row, choices))


def scale(shared):
    def row(instance, *options):
        plan = solved(instance, 60, *options)
        costs = (money(plan["cost"][part]) for part in ("linehaul", "local", "total"))
        direct = plan["baselines"].get("direct", plan)["cost"]["total"]
        name = " ".join([Path(instance).name, *(f"`{each}`" for each in options)])
        return (
            name,
            *costs,
            f"{plan['wall']:.1f}",
            money(plan["mb"]),
            str(len(plan["unserved"])),
            money(direct),
        )

    large = shared / "cases" / "chain-10000"
    header = [
        "Run",
        "Line-haul",
        "Local",
        "Total",
        "Seconds",
        "MiB",
        "Unserved",
        "Its direct total",
    ]
    with tempfile.TemporaryDirectory() as scratch:
        wide = write_network(Path(scratch, "50-depots"), 10_000, 50, 4000)
        runs = [(large,), (large, "--crossdock"), (wide, "--crossdock")]
        print_table(header, (row(*run) for run in runs))


if __name__ == "__main__":
    part = {each.__name__: each for each in (crossdock, timed, overnight, scale)}[sys.argv[2]]
    part(Path(sys.argv[1]))
