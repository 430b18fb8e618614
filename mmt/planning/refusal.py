"""An engine refuses by name what it does not model."""

from mmt.engines import ENGINES, Engine
from mmt.engines.tasks.widths import WIDEST, shipment_width
from mmt.model.errors import Fault, InputError
from mmt.model.problem import Problem
from mmt.model.rules import rules_in
from mmt.planning.settings import Settings


def refuse_unsupported(problem: Problem, settings: Settings, engine: Engine) -> None:
    used, missing = rules_in(problem), []
    if engine.takes_whole_problem and settings.assign == "best":
        missing.append("the choice of serving depots (--assign best)")
    if engine.takes_whole_problem and settings.split:
        missing.append("orders in parts (--split)")
    if engine.takes_whole_problem and settings.initial and settings.initial.has_locks:
        missing.append("the locks of the initial plan")
    missing += [
        f"{r.name}, such as {example}" for r, example in used.items() if r not in engine.obeys
    ]
    if missing:
        *able, last = [
            e.name for e in ENGINES.values() if e.searches_tasks and used.keys() <= e.obeys
        ] or [""]
        choice = f"{', '.join(able)} or {last}" if able else last
        remedy = f"Use --engine {choice}." if choice else "Take it out of the tables."
        raise InputError(
            Fault(f"The {engine.name} engine does not model {what}", remedy) for what in missing
        )
    if shipment_width(problem) > WIDEST:
        fault = (
            f"The orders' lists of vehicles bar {len(problem.linehaul_bans)} different sets of "
            "line-haul types, which is too many"
        )
        raise InputError(
            Fault(fault, f"With the measures, there may be {WIDEST}. Make more lists alike.")
        )
    if engine.takes_whole_problem:
        engine.load().refuse_if_too_large(problem)
