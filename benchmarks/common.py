"""Runs a command as a user would, and measures it from outside."""

import argparse
import json
import subprocess
import sys
import tempfile
import time
from contextlib import suppress
from dataclasses import dataclass
from pathlib import Path

import psutil

ROOT = Path(__file__).parents[1]
MMT = [sys.executable, str(ROOT / "cli.py")]


@dataclass
class Measured:
    seconds: float
    cpu_seconds: float  # of the process and its children
    peak_mib: float  # the most that they held at once
    code: int


def measure(command, env=None) -> Measured:
    began, before, peak = time.monotonic(), psutil.Process().cpu_times(), 0
    quiet = {"stdout": subprocess.DEVNULL, "stderr": subprocess.DEVNULL}
    with psutil.Popen(list(map(str, command)), env=env, **quiet) as process:
        while True:
            with suppress(psutil.Error):
                family = [process, *process.children(recursive=True)]
                peak = max(peak, sum(member.memory_info().rss for member in family))
            with suppress(psutil.TimeoutExpired):
                code = process.wait(0.1)
                break
    after = psutil.Process().cpu_times()
    cpu = (
        after.children_user + after.children_system - before.children_user - before.children_system
    )
    return Measured(time.monotonic() - began, cpu, peak / 2**20, code)


def solve(instance, *options, env=None) -> tuple[dict, Measured]:
    """The plan and its measurements. Every output is written."""
    with tempfile.TemporaryDirectory() as out:
        measured = measure([*MMT, "solve", instance, "--out", out, *options], env)
        return json.loads(Path(out, "plan.json").read_text(encoding="utf-8")), measured


def print_table(header, rows):
    print("| " + " | ".join(header) + " |")
    print("|---|" + "--:|" * (len(header) - 1))
    for row in rows:
        print("| " + " | ".join(map(str, row)) + " |", flush=True)
    print()


def run_suites(suites, description):
    """Runs those that the command line names, or else all, each with the data and the seeds."""
    parser = argparse.ArgumentParser(description=description)
    parser.add_argument("data", type=Path)
    parser.add_argument("suites", nargs="*", metavar="|".join(suites))
    parser.add_argument("--seeds", type=int, default=1)
    arguments = parser.parse_args()
    for suite in arguments.suites or suites:
        suites[suite](arguments.data, range(arguments.seeds))
