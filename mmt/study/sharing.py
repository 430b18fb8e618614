"""Lets scenarios share their plans, so that the luck of one search is not taken for an effect.

Each scenario has been searched afresh. It is now searched again from its neighbours' best plan.
Then every plan is offered to every scenario, which takes the best that is valid in it. No step
depends on which search ends first.
"""

from collections.abc import Iterable, Sequence
from dataclasses import replace
from functools import partial

from mmt.engines import ENGINES
from mmt.model.plan import Plan
from mmt.study.borrowing import Appraisal, adopted, appraise, restated
from mmt.study.noise import SEARCHES_FOR_NOISE
from mmt.study.records import Instance, Record, Trial, result
from mmt.study.runner import Runner, outcome
from mmt.study.standings import grouped


def families(instances: Sequence[Instance]) -> list[list[Instance]]:
    """The groups that share plans: the scenarios of one instance, with those of its copies."""
    found: list[list[Instance]] = []
    for scenarios in grouped(instances, lambda each: each.base or each.name).values():
        kin = next((each for each in found if _are_copies(each[0], scenarios[0])), None)
        if kin is None:
            found.append(scenarios)
        else:
            kin += scenarios
    return [family for family in found if len(family) > 1]


def _are_copies(one: Instance, other: Instance) -> bool:
    """Whether most of their orders have the same id and destination."""
    ours, theirs = (
        {(order.id, problem.sites[order.destination].id) for order in problem.orders}
        for problem in (one.problem, other.problem)
    )
    return 2 * len(ours & theirs) > max(len(ours), len(theirs))


class Family:
    """Scenarios that share plans. A plan goes by the key of the search that found it.

    A scenario none of whose runs gave a plan takes no part, and the next command tries it again.
    """

    def __init__(self, scenarios: Sequence[Instance], runner: Runner) -> None:
        self._runner, self._plans = runner, runner.plans
        done = (trial for trial in runner.trials if trial.blank.key in self._plans)
        runs = grouped(done, lambda trial: trial.instance.name)
        self.scenarios = {each.name: each for each in scenarios if each.name in runs}
        self._runs = {name: runs[name] for name in self.scenarios}  # the searches with a row
        self._searches = {name: list(runs[name]) for name in self.scenarios}  # and all the others
        self.appraisals: dict[str, dict[str, Appraisal]] = {name: {} for name in self.scenarios}
        self.failures: dict[str, str] = {}  # why a search with no row failed, by scenario

    def share(self) -> None:
        self._offer()
        self._search(self._for_noise(), "afresh, to measure the noise")
        self._offer()
        self._search(self._from_neighbours(), "from the best plan nearby")
        self._offer()

    def keys(self, name: str) -> list[str]:
        """Of the plans that a scenario's own searches found."""
        return [trial.blank.key for trial in self._searches[name]]

    def fresh_rows(self, name: str) -> list[Record]:
        """For each search of a scenario that started from no other plan."""
        fresh = (trial for trial in self._searches[name] if trial.settings.initial is None)
        return [result(t.blank, t.instance.problem, self._plans[t.blank.key]) for t in fresh]

    def best(self, name: str) -> str:
        """The key of the best plan that is valid in a scenario.

        Of equal plans all scenarios take the same, so that they show no change where none pays.
        But one that leaves orders out keeps its own, for which it has the reasons.
        """
        own, appraisals = self.keys(name), self.appraisals[name]
        valid = [key for key in self._finders() if appraisals[key].valid]
        best = min(valid, key=appraisals.__getitem__)
        if appraisals[best].shortfall:
            return next((key for key in own if appraisals[key] == appraisals[best]), best)
        return best

    def answer(self, name: str) -> tuple[Plan, str]:
        """A scenario's best plan, checked in it, and the scenario that found that plan."""
        key, first = self.best(name), self._runs[name][0]
        finder = self._finders()[key]
        own = [self._plans[each] for each in self.keys(name)]
        lender = None if finder == name else finder
        plan = adopted(first.instance.problem, first.settings, self._plans[key], own, lender)
        return plan, finder

    def _finders(self) -> dict[str, str]:
        return {key: name for name in self.scenarios for key in self.keys(name)}

    def _open(self) -> list[str]:
        """The scenarios in which a further search may find a better plan."""
        return [
            name
            for name, runs in self._runs.items()
            if ENGINES[runs[0].settings.engine].module is not None
            and all(self._plans[key].status != "optimal" for key in self.keys(name))
        ]

    def _for_noise(self) -> list[Trial]:
        """Further seeds for the first open scenario, and for those that its plan does not fit.

        The first is one that serves every order, if any does. Tighter rules can make a search
        far noisier, so its noise does not stand for that of the others.
        """
        names = self._open()
        if not names:
            return []
        first = min(names, key=lambda name: bool(self.appraisals[name][self.best(name)].shortfall))
        plan = self.best(first)
        last_seed = max(trial.settings.seed for trial in self._runner.trials)
        return [
            self._runs[name][0].with_settings(seed=seed)
            for name in names
            if name == first or not self.appraisals[name][plan].valid
            for seed in range(last_seed + 1, SEARCHES_FOR_NOISE + 1)
        ]

    def _from_neighbours(self) -> list[Trial]:
        """One for each run. Its seed comes from the run's key, so that no two search alike."""
        best, trials = {name: self.best(name) for name in self.scenarios}, []
        for name in self._open():
            appraisals = self.appraisals[name]
            # A neighbour's plan that beats the best valid one breaks a rule here, and is repaired.
            nearby = [best[each] for each in (name, *self._neighbours(name))]
            start = self._plans[min(nearby, key=lambda key: appraisals[key][:2])]
            for run in self._runs[name]:
                initial = restated(run.instance.problem, run.settings, start)
                seed = SEARCHES_FOR_NOISE + int(run.blank.key[-7:], 16)
                trials.append(run.with_settings(seed=seed, initial=initial))
        return trials

    def _neighbours(self, name: str) -> list[str]:
        """The scenarios one value away on one axis, and the same scenario of each copy."""
        own, found = self.scenarios[name], []
        for other in self.scenarios.values():
            steps = sum(abs(a - b) for a, b in zip(own.place, other.place, strict=True))
            if other is not own and steps + (other.base != own.base) <= 1:
                found.append(other.name)
        return found

    def _search(self, trials: Sequence[Trial], how: str) -> None:
        """Makes those that are not saved, and all of a scenario whose runs were made anew."""
        runner = self._runner
        waiting = [t for t in trials if not (self._is_resumed(t) and self._plans.load(t))]
        for number, record in enumerate(runner.search(waiting), 1):
            runner.bench.log(f"Sharing [{number}/{len(waiting)}] {outcome(record, how)}")
            if record.failed:
                self.failures[record.instance] = f"A search {how} failed. {record.reason}"
        for trial in trials:
            if trial.blank.key in self._plans:
                self._searches[trial.instance.name].append(trial)

    def _is_resumed(self, trial: Trial) -> bool:
        return any(run.blank.key in self._runner.resumed for run in self._runs[trial.instance.name])

    def _offer(self) -> None:
        """Has the workers check each new plan in every scenario."""
        names = list(self.scenarios)
        new = (key for key in self._finders() if key not in self.appraisals[names[0]])
        alike = self._alike(new)
        if not alike:
            return
        log, plans = self._runner.bench.log, [self._plans[keys[0]] for keys in alike]
        log(f"Plans to check in each of {len(names):,} scenarios: {len(plans):,}.")
        firsts = (self._runs[name][0] for name in names)
        jobs = [partial(appraise, run.instance.problem, run.settings, plans) for run in firsts]
        for at, made in self._runner.as_completed(jobs):
            if isinstance(made, BaseException):
                log(f"A worker failed to check the plans for {names[at]} ({made}). Doing it here.")
                made = jobs[at]()
            for keys, appraisal in zip(alike, made, strict=True):
                self.appraisals[names[at]] |= dict.fromkeys(keys, appraisal)

    def _alike(self, keys: Iterable[str]) -> list[list[str]]:
        """Groups of searches that found the same plan, which needs checking only once."""

        def decisions(key: str) -> str:
            return repr(vars(replace(self._plans[key], run=None)))

        return list(grouped(keys, decisions).values())
