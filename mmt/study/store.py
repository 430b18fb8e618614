"""The plan of each search in a what-if study, saved so that the study can resume."""

from pathlib import Path

from mmt.io.files import prepare_folder, replacing
from mmt.io.plans import plan_json, read_plan
from mmt.io.plans.edits import Reading
from mmt.model.checker import check
from mmt.model.errors import InputError
from mmt.model.plan import Plan
from mmt.study.records import Trial

SEARCHES = "searches"


class PlanStore(dict[str, Plan]):
    """Checked plans, by the key of the trial. Without a folder, they are kept in memory only."""

    def __init__(self, out: Path | None) -> None:
        super().__init__()
        self._folder = out and out / SEARCHES

    def save(self, trial: Trial, plan: Plan) -> None:
        self[trial.blank.key] = plan
        if self._folder is None:
            return
        prepare_folder(self._folder)
        text = plan_json(plan, Reading.options_of(trial.instance.problem))
        with replacing(self._folder / f"{trial.blank.key}.json") as scratch:
            scratch.write_text(text, encoding="utf-8")

    def load(self, trial: Trial) -> Plan | None:
        """The plan that an earlier command saved, unless it is missing or damaged."""
        if self._folder is None:
            return None
        problem = trial.instance.problem
        try:
            verdict = check(problem, read_plan(self._folder / f"{trial.blank.key}.json", problem))
        except InputError:
            return None
        if not verdict.ok or verdict.plan.run is None:
            return None
        self[trial.blank.key] = verdict.plan
        return verdict.plan
