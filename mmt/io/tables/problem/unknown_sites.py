"""Reports the unknown site ids in a distances table, and suggests what was meant."""

from collections import Counter
from collections.abc import Collection, Iterator

from mmt.io.tables.cells.id_text import id_key
from mmt.io.tables.findings import closest, first_few
from mmt.io.tables.problem.ids import SiteIds

_COMPARISONS = 50_000
_NEAR_MISSES = 5


def near_misses(unknown: Counter[str], ids: SiteIds, listed: Collection[int]) -> list[str]:
    """Unknown ids that look like sites' ids. `listed` holds the sites that the table does name.

    A site with no row at all comes first, and then the rarest ids, as a typo is seldom repeated.
    """
    absent = [name for site, name in enumerate(ids.names) if site not in listed and name]
    rarest = sorted(unknown, key=unknown.__getitem__)
    found: dict[str, str] = {}
    for name, site in _similar_ids(rarest, absent, ids):
        found.setdefault(name, site)
        if len(found) == _NEAR_MISSES:
            break
    return [f"{site!r} for {name!r}" for name, site in found.items()]


def _similar_ids(unknown: list[str], absent: list[str], ids: SiteIds) -> Iterator[tuple[str, str]]:
    unpadded = {id_key(name).lstrip("0"): name for name in ids.names}
    for name in unknown:
        if site := ids.labelled.get(id_key(name)) or unpadded.get(id_key(name).lstrip("0")):
            yield name, site
    for site in absent[: _COMPARISONS // len(unknown) + 1]:
        if near := closest(site, unknown[:_COMPARISONS]):
            yield near, site
    for name in unknown[: _COMPARISONS // len(ids) + 1]:
        if near := closest(name, ids.names):
            yield name, near


def skipped_warning(unknown: Counter[str], guesses: list[str]) -> str:
    hint = f" Did you mean {', '.join(guesses)}?" if guesses else ""
    names = first_few([repr(name) for name in unknown])
    return f"skipped the distances of sites that this instance does not have: {names}.{hint}"
