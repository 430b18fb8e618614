"""Times reading and validating instances, beside pandas merely parsing the same CSV files.

Usage: python benchmarks/reading.py FOLDER... [--repeats N]
"""

import argparse
from collections.abc import Callable
from functools import partial
from pathlib import Path
from statistics import median
from timeit import repeat

import pandas as pd

from mmt.io.tables import read


def parse_with_pandas(folder: Path) -> None:
    for path in folder.glob("*.csv"):
        pd.read_csv(path)


def median_seconds(work: Callable[[], object], repeats: int) -> float:
    """After one untimed run, which loads the modules and the files."""
    work()
    return median(repeat(work, setup="gc.enable()", number=1, repeat=repeats))


def main() -> None:
    parser = argparse.ArgumentParser(description="Time the table reader beside pandas.read_csv.")
    parser.add_argument("folders", nargs="+", type=Path, help="instances as clean CSV folders")
    parser.add_argument("--repeats", type=int, default=7)
    arguments = parser.parse_args()
    print("| Instance | Orders | mmt, read and validated (s) | pandas, parsed (s) | Ratio |")
    print("|---|--:|--:|--:|--:|")
    for folder in arguments.folders:
        ours = median_seconds(partial(read, folder), arguments.repeats)
        peer = median_seconds(partial(parse_with_pandas, folder), arguments.repeats)
        orders = len(read(folder).orders)
        print(f"| {folder.name} | {orders:,} | {ours:.3f} | {peer:.3f} | {ours / peer:.1f} |")


if __name__ == "__main__":
    main()
