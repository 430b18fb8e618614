"""How much faster `compare` is on two workers than on one, for the same runs.

Usage: python benchmarks/throughput.py
"""

import tempfile

from common import MMT, ROOT, measure, print_table


def seconds(iterations, workers):
    runs = ["--engine", "tabu", "--seeds", 12, "--iterations", iterations, "--workers", workers]
    with tempfile.TemporaryDirectory() as out:
        run = measure([*MMT, "compare", ROOT / "instances" / "poland", *runs, "--out", out])
    assert run.code == 0
    return run.seconds


def row(iterations):
    one, two = seconds(iterations, 1), seconds(iterations, 2)
    return f"12 of {iterations:,} iterations", f"{one:.1f}", f"{two:.1f}", f"{one / two:.2f}"


if __name__ == "__main__":
    print_table(["Runs", "Seconds on one worker", "On two", "Ratio"], map(row, (3_000, 30_000)))
