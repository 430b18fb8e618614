"""Gives each scenario its answer: a plan and its report, and a change with its noise and causes."""

import hashlib
import re
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace

from mmt.io.plans.edits import with_edits_of
from mmt.model.plan import Plan
from mmt.model.prices import money
from mmt.report.outputs import write_outputs
from mmt.study.explanation import Explanation, explain
from mmt.study.noise import paired_noise, search_noise
from mmt.study.records import Instance, Record, Trial, result
from mmt.study.runner import Bench, Runner
from mmt.study.sharing import Family, families
from mmt.study.standings import best_runs, grouped, reference, serve_alike

SCENARIOS = "scenarios"
_LONGEST_NAME = 80  # of a scenario's folder


@dataclass(frozen=True)
class Study:
    records: list[Record]
    explanations: Mapping[str, Explanation] = field(default_factory=dict)  # by scenario


def run_scenarios(
    instances: Sequence[Instance], trials: Sequence[Trial], bench: Bench, shared: bool
) -> Study:
    """Makes the trials, and then lets the scenarios share their plans if `shared`."""
    related = families(instances)
    groups = related if shared else []
    with Runner(trials, bench, keeps_plans=True) as runner:
        runner.run(sharing={each.name for group in groups for each in group})
        sharing = [Family(group, runner) for group in groups]
        for family in sharing:
            family.share()
    answers = _Answers(instances, runner, sharing)
    answers.compare(related)
    answers.write_reports()
    runner.logbook.add(*answers.records())
    return Study(runner.logbook.records, answers.explanations)


class _Answers:
    """The best row and plan of each scenario. A row of an earlier release has no plan."""

    def __init__(
        self, instances: Sequence[Instance], runner: Runner, sharing: Sequence[Family]
    ) -> None:
        self._bench, self._problems = runner.bench, {each.name: each.problem for each in instances}
        self._families = {name: family for family in sharing for name in family.scenarios}
        self._runs = grouped(runner.logbook.records, lambda row: row.instance)
        self._rows = {row.instance: row for row in best_runs(runner.logbook.records)}
        blanks = {trial.blank.key: trial.blank for trial in runner.trials}
        self._plans: dict[str, Plan] = {}
        self.explanations: dict[str, Explanation] = {}
        for name, row in self._rows.items():
            if family := self._families.get(name):
                self._plans[name], finder = family.answer(name)
                row = result(blanks[row.key], self._problems[name], self._plans[name])
                reason = family.failures.get(name, "")
                self._rows[name] = replace(row, plan_from=finder, reason=reason)
            elif row.key in runner.plans:
                self._plans[name] = runner.plans[row.key]

    def compare(self, related: Sequence[Sequence[Instance]]) -> None:
        """Sets each scenario against the reference, if the two serve as much.

        A change is explained only within the reference's own family.
        """
        base = reference(list(self._rows.values()))
        groups = ({each.name for each in group} & self._plans.keys() for group in related)
        explicable = next((names for names in groups if base.instance in names), set())
        noise = search_noise(self._rows, {name: self._fresh(name) for name in self._rows})
        for name, row in self._rows.items():
            if row is base or row.total is None or base.total is None or not serve_alike(row, base):
                continue
            change = money(row.total - base.total)
            row = replace(row, change=change, noise=self._noise(base.instance, name, change, noise))
            if name in explicable:
                before = self._problems[base.instance], self._plans[base.instance]
                why = explain(*before, self._problems[name], self._plans[name])
                row = replace(row, repricing=why.repricing, replanning=why.replanning)
                self.explanations[name] = why
            self._rows[name] = row

    def _fresh(self, name: str) -> list[Record]:
        if family := self._families.get(name):
            return family.fresh_rows(name)
        return [run for run in self._runs[name] if run.engine == self._rows[name].engine]

    def _noise(
        self, base: str, name: str, change: float, noise: Mapping[str, float | None]
    ) -> float | None:
        """That of the noisier of the two, or less if only prices tell them apart."""
        one, other = noise[base], noise[name]
        measured = [] if one is None or other is None else [max(one, other)]
        family = self._families.get(name)
        if family and base in family.scenarios:
            keys = {*family.keys(base), *family.keys(name), family.best(base), family.best(name)}
            paired = paired_noise(family.appraisals[base], family.appraisals[name], keys, change)
            if paired is not None:
                measured.append(paired)
        return min(measured, default=None)

    def write_reports(self) -> None:
        if (out := self._bench.out) is None:
            return
        for name, plan in self._plans.items():
            problem = replace(self._problems[name], name=name)  # for the page's title
            folder = out / SCENARIOS / _folder_name(name)
            plan = with_edits_of(problem, plan)
            *_, page = write_outputs(problem, plan, folder, ["json", "html"], warn=self._bench.log)
            self._rows[name] = replace(self._rows[name], report=page.relative_to(out).as_posix())

    def records(self) -> list[Record]:
        """Every run of a scenario that shares shows its answer. Elsewhere the best run does."""
        shared = (run for name in self._families for run in self._runs[name] if not run.failed)
        return [*self._rows.values(), *(run.showing(self._rows[run.instance]) for run in shared)]


def _folder_name(name: str) -> str:
    """Safe on every system and in a link. The hash tells +5% from -5%."""
    words = "-".join(re.findall(r"[A-Za-z0-9_]+", name))[-_LONGEST_NAME:]
    return f"{words}-{hashlib.sha256(ascii(name).encode()).hexdigest()[:6]}".lstrip("-")
