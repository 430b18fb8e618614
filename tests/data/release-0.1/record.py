"""Prints `interface.json`. Run it in this folder, with the released commit on PYTHONPATH."""

import inspect
import json
from operator import attrgetter

import typer.main

import mmt
from mmt.cli.app import app

# Copied from the released docs/api.md.
FUNCTIONS = ["read", "Problem.from_frames", "solve", "check", "compare", "Plan.write"]
COSTS = ["cost.linehaul", "cost.handling", "cost.local", "cost.total"]
BOUNDS = ["bound.linehaul", "bound.local", "bound.total"]
ATTRIBUTES = {
    "Problem": ["name", "warnings"],
    "Plan": ["status", *COSTS, *BOUNDS, "gap", "unserved", "run.warnings", "frames", "write"],
    "unserved": ["order", "reason", "proved"],
    "Verdict": ["ok", "violations", "plan"],
    "violation": ["rule", "message"],
    "fault": ["file", "row", "column", "value", "problem", "remedy"],
}


def parameters(name):
    found = inspect.signature(attrgetter(name)(mmt)).parameters.values()
    return {
        "positional": [each.name for each in found if each.kind != each.KEYWORD_ONLY],
        "keyword": [each.name for each in found if each.kind == each.KEYWORD_ONLY],
        "defaults": {each.name: each.default for each in found if each.default is not each.empty},
    }


def options(command):
    """Each flag, and whether it takes a value."""
    found = (each for each in command.params if each.param_type_name == "option")
    return {flag: not each.is_flag for each in found for flag in each.opts + each.secondary_opts}


frames = mmt.check("oversized", "partial/plan.json").plan.frames()
commands = typer.main.get_command(app).commands
interface = {
    "names": mmt.__all__,
    "functions": {name: parameters(name) for name in FUNCTIONS},
    "attributes": ATTRIBUTES,
    "frames": {
        name: {column: str(dtype) for column, dtype in frame.dtypes.items()}
        for name, frame in frames.items()
    },
    "commands": {name: options(command) for name, command in commands.items()},
}
print(json.dumps(interface, indent=1))
