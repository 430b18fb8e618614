"""Plans and verdicts, as a program gets them."""

from collections.abc import Sequence
from dataclasses import dataclass, field
from pathlib import Path
from typing import TYPE_CHECKING

from mmt.api.problems import Problem, fields_of
from mmt.io.policy import Choices
from mmt.model import checker
from mmt.model import plan as plan_model
from mmt.model import problem as problem_model
from mmt.report import outputs

if TYPE_CHECKING:
    from pandas import DataFrame


@dataclass(frozen=True, repr=False, kw_only=True)
class Plan(plan_model.Plan):
    """A priced plan, with the problem that it is for. `solve` and `check` make them.

    Attributes:
        status: "optimal" if that is proved, "partial" if orders are unserved, or else "feasible". A
            plan that `check` read keeps the status that its file states.
        cost: Its `linehaul`, `handling`, `local`, `carrier` and `total` costs.
        consignments: What goes door to door. Each has its `origin`, `destination`, `orders`, `cost`
            and `vehicle`, which is None for a quote.
        bound: Lower bounds on the `linehaul`, `local` and `total` costs. Each is None if none was
            proved.
        gap: The most by which the total can exceed the optimum, as a share of the optimum. None
            without a bound.
        unserved: What is left out. Each has its `order`, a `reason`, and whether that is `proved`.
        co2_kg: Its emissions, in kg of CO2e, as far as they are known.
        crossdock: Whether depots that do not say were cross-docks.
        max_legs: The most shipments that one order was allowed to ride.
        carbon_price: The money for a tonne of CO2e that its costs include.
        days: How many days it is for. Each of its `routes` has a `day`, from 1.
        run: How the plan was made, with the solver's `warnings`, and the `revision` of an initial
            plan: the orders `added`, `dropped` and `moved`. None for a plan from a file that does
            not say.
    """

    problem: problem_model.Problem = field(compare=False)

    def frames(self) -> "dict[str, DataFrame]":
        """The plan as tables.

        Returns:
            The DataFrames `shipments`, `routes`, `stops`, `orders`, `unserved` and `recipients`,
            by name. There is also `trips` if some route makes more than one, and `legs` and `docks`
            if an order changes vehicle or there is a timetable. With carriers or quotes there is
            `consignments`, where a type works in runs there are `runs` and `moves`, and where a
            depot has a fixed cost or a limit there is `depots`. With several days, lateness,
            overtime or limits on working time there is `days`. Lists of orders are tuples, and
            times are time spans after midnight.
        """
        from mmt.report.frames import frames

        return frames(self.problem, self)

    def write(
        self, folder: str | Path, formats: Sequence[str] = ("json", "csv", "xlsx", "html")
    ) -> list[Path]:
        """Writes the plan's output files.

        Earlier files are replaced. If one cannot be, as when Excel holds it open, its format
        gets names such as `plan-2.xlsx`, with a `UserWarning`.

        Args:
            folder: Where to write. It is made if it does not exist.
            formats: Any of "json", "csv", "xlsx", "html", "print" and "geojson". The default is
                the first four, while the `solve` command writes all six.

        Returns:
            The paths written.

        Raises:
            InputError: A format is unknown, the folder cannot be written, or an output would
                overwrite one of the problem's own files.
        """
        plain = plan_model.Plan(**fields_of(self, plan_model.Plan))
        return outputs.write_outputs(self.problem, plain, Path(folder), formats)


@dataclass(frozen=True)
class Verdict(checker.Verdict):
    """What `check` found.

    Attributes:
        ok: Whether the plan obeys every rule.
        violations: The broken rules, each with the name of its `rule` and a `message`.
        plan: The plan, with its costs, loads and times worked out from the problem.
    """

    plan: Plan


def public_plan(plan: plan_model.Plan, problem: Problem) -> Plan:
    return Plan(**fields_of(plan, plan_model.Plan), problem=problem.under(*Choices.of(plan)))
