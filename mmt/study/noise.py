"""How large a change between two scenarios the luck of the search alone could make."""

from collections.abc import Collection, Mapping, Sequence

from mmt.model.prices import money
from mmt.study.borrowing import Appraisal
from mmt.study.records import Record
from mmt.study.standings import serve_alike, totals

SEARCHES_FOR_NOISE = 3


def search_noise(
    answers: Mapping[str, Record], fresh: Mapping[str, Sequence[Record]]
) -> dict[str, float | None]:
    """For each scenario, how far its third best fresh search is above its answer.

    That falls as seeds are added, as the luck in the answer does. With two searches, it is the
    worse. One search shows no spread, so such a scenario takes the highest share of the total that
    another one measured. The noise is 0 after a proof, never passes the gap to the bound, and is
    None where nothing measures it.
    """
    gaps, shares = {}, {}
    for name, answer in answers.items():
        costs = sorted(totals(run for run in fresh[name] if serve_alike(run, answer)))
        if answer.total is None or answer.status == "optimal":
            continue
        gaps[name] = max(costs[:SEARCHES_FOR_NOISE], default=answer.total) - answer.total
        if len(costs) > 1:
            shares[name] = gaps[name] / answer.total if answer.total else 0.0

    noise: dict[str, float | None] = {}
    for name, answer in answers.items():
        if answer.status == "optimal":
            noise[name] = 0.0
        elif answer.total is None or not shares:
            noise[name] = None
        else:
            borrowed = 0.0 if name in shares else max(shares.values()) * answer.total
            noise[name] = money(min(max(gaps[name], borrowed), answer.total - (answer.bound or 0)))
    return noise


def paired_noise(
    before: Mapping[str, Appraisal],
    after: Mapping[str, Appraisal],
    keys: Collection[str],
    change: float,
) -> float | None:
    """The furthest that `change` is from what any one of these plans changes by.

    If only prices tell two scenarios apart, a search's bad luck is in both totals and cancels. What
    is left is that plans differ in how much of the repriced work they hold. None if some plan is
    valid in only one of the two, or if none is repriced: the question is then one of rules.
    """
    if not all(before[key].valid and after[key].valid for key in keys):
        return None
    if all(before[key].total == after[key].total for key in keys):
        return None
    return money(max(abs(after[key].total - before[key].total - change) for key in keys))
