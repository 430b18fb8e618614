"""How much faster `compare` is on two workers than on one, for the same runs.

Usage: python benchmarks/throughput.py
"""

import tempfile

from common import MMT, ROOT, measure, print_table


def seconds(workers):
    runs = ["--engine", "tabu", "--seeds", 12, "--iterations", 3000, "--workers", workers]
    with tempfile.TemporaryDirectory() as out:
        run = measure([*MMT, "compare", ROOT / "instances" / "poland", *runs, "--out", out])
    assert run.code == 0
    return run.seconds


if __name__ == "__main__":
    one, two = seconds(1), seconds(2)
    header = ["Runs", "Seconds on one worker", "On two", "Ratio"]
    print_table(header, [(12, f"{one:.1f}", f"{two:.1f}", f"{one / two:.2f}")])
