"""Two what-ifs on instances/intermodal whose true answers are known, with shared plans and without.

No depot needs 20 lorries, so more should change nothing. Dearer truck km should never cost less.

Usage: python benchmarks/what_ifs.py [options of compare, such as --time-limit 5]
"""

import csv
import sys
import tempfile
from itertools import pairwise
from pathlib import Path

from common import MMT, ROOT, measure, print_table

LORRIES = "vehicles.lorry_18t.count=20..26"
TRUCK_KM = "vehicles.truck.cost_per_km=" + ",".join(f"+{step}%" for step in range(7))


def study(vary):
    """The rows of the first seed. Their `own_total` is what `--independent` would give."""
    with tempfile.TemporaryDirectory() as out:
        command = "compare", ROOT / "instances" / "intermodal", "--vary", vary, "--out", out
        run = measure([*MMT, *command, *sys.argv[1:]])
        assert run.code == 0
        with Path(out, "runs.csv").open(encoding="utf-8-sig", newline="") as file:
            return [row for row in csv.DictReader(file) if row["seed"] == "1"], run.seconds


def show(vary):
    rows, seconds = study(vary)
    columns = "own_total", "total", "change", "noise"
    print_table(
        ["Scenario", "Searched alone", "Shared", "Change", "Noise"],
        (
            [row["varied"], *(row[name] and f"{float(row[name]):,.2f}" for name in columns)]
            for row in rows
        ),
    )
    for label, column in (("Searched alone", "own_total"), ("Shared", "total")):
        totals = [float(row[column]) for row in rows]
        falls = sum(after < before for before, after in pairwise(totals))
        print(f"{label}: a range of {max(totals) / min(totals) - 1:.3%}, and {falls} falls.")
    print(f"The study took {seconds:.0f} s.\n")


if __name__ == "__main__":
    show(LORRIES)
    show(TRUCK_KM)
