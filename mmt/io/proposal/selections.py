"""Finds the rows to choose, where a file holds more than one table or more than one plan.

Each choice narrows the layout's sheets, so that later guesses see only the rows that are read.
"""

import re
from collections import Counter
from collections.abc import Iterator, Mapping
from dataclasses import dataclass

from mmt.io.proposal.matching import LOAD, Match, match, share
from mmt.io.proposal.sheets import PLACE, Layout
from mmt.io.proposal.vocabulary import A_DEPOT, A_KIND, words
from mmt.io.tables.cells.id_text import id_key
from mmt.io.tables.columns.column import name_key
from mmt.io.tables.findings import first_few

_KEYS = {"depots": "id", "recipients": "id", "vehicles": "type"}
_OF_A_SITE = (*PLACE, "lon", "y", "country", "name", "open", "close")
_MOST_KINDS = 6


@dataclass(frozen=True)
class Selection:
    """A line under `[where]`."""

    table: str
    header: str
    values: tuple[str, ...]
    reason: str


def select_rows(layout: Layout) -> list[Selection]:
    return [*_depot_rows(layout), *_one_batch(layout)]


def loaded_rows(found: Match) -> list[bool]:
    """Whether each row has a load. Empty if the table has no column for one."""
    loads = (found.sheet.amounts(found.headers[c]) for c in LOAD if c in found.headers)
    return [any(row) for row in zip(*loads, strict=True)]


def _chosen(found: Match, header: str, values: list[str], reason: str) -> Selection:
    found.sheet = found.sheet.only(header, values)
    return Selection(found.table, header, tuple(values), reason)


def _depot_rows(layout: Layout) -> Iterator[Selection]:
    """A list of sites may hold the depots too, with a column that says which each row is."""
    sites = layout.matches.get("recipients") or layout.matches.get("orders")
    if not sites or not set(PLACE) & set(sites.headers):
        return
    depots = layout.matches.get("depots")
    if "depots" in layout.grids and layout.grids["depots"] is not layout.grids[sites.table]:
        return
    for title in (each for each in sites.unused if re.search(A_KIND, words(each))):
        kind, others = _depot_kind(sites, title)
        if not kind or not others:
            continue
        depots = _as_depots(sites, title, kind)
        if "id" not in depots.headers:
            continue
        layout.grids = {"depots": layout.grids[sites.table], **layout.grids}
        layout.matches = {"depots": depots, **layout.matches} | {"depots": depots}
        left = [
            each for each in dict.fromkeys(sites.sheet.texts(title)) if each not in (kind, *others)
        ]
        layout.doubts.append(
            f"In {sites.sheet.grid.source}, the rows whose {title!r} is {kind} are taken for "
            f"depots, and those with {first_few(others)} for {sites.table}."
            + f" Those with {first_few([each or 'nothing' for each in left])} are left out."
            * bool(left)
        )
        yield _chosen(depots, title, [kind], "these rows are depots")
        yield _chosen(sites, title, others, f"these rows are {sites.table}")
        return


def _depot_kind(sites: Match, title: str) -> tuple[str, list[str]]:
    """The value that marks depots, and those that mark the table's own rows.

    It is a word for a depot, or else the rarest code, such as 1 or D, whose rows have no load.
    """
    texts, loaded = sites.sheet.texts(title), loaded_rows(sites)
    kinds = Counter(filter(None, texts))
    if len(kinds) > _MOST_KINDS:
        return "", []
    served = {text for text, has in zip(texts, loaded, strict=False) if has}
    empty = sorted((kind for kind in kinds if kind not in served), key=kinds.__getitem__)
    named = [kind for kind in empty if re.search(A_DEPOT, words(kind))]
    coded = [kind for kind in empty if loaded and (kind.isdigit() or len(kind) == 1)]
    kind = next((each for each in (*named, *coded) if 2 * kinds[each] < len(texts)), "")
    return kind, [each for each in kinds if each != kind and (each in served or not loaded)]


def _as_depots(sites: Match, title: str, kind: str) -> Match:
    """The depots' rows have the columns that the other sites have."""
    depots = match(sites.sheet.only(title, [kind]), "depots", with_details=False)
    own = {name: sites.headers[name] for name in _OF_A_SITE if name in sites.headers}
    names = (sites.headers.get(name, "") for name in ("destination", "id", "name"))
    if key := next((each for each in names if depots.sheet.values.get(each)), ""):
        own["id"] = key
    for column, header in own.items():
        if depots.headers.get(column) != header:
            depots.guess(column, header)
    depots.doubts.clear()
    return depots


def _one_batch(layout: Layout) -> Iterator[Selection]:
    """An export of several days or runs repeats its depots and vehicles for each of them."""
    repeated = [
        found
        for table, key in _KEYS.items()
        if (found := layout.matches.get(table)) and key in found.headers
        if found.sheet.repeats(found.headers[key])
    ]
    for title in repeated[0].unused if repeated else ():
        shared = {
            table: header
            for table, found in layout.matches.items()
            for header in found.unused
            if name_key(header) == name_key(title)
        }
        if len(shared) < 2 or not all(_resolves(m, shared.get(m.table)) for m in repeated):
            continue
        if not (batches := _batches(layout, shared)):
            continue
        layout.doubts.append(
            f"The {' and '.join(m.table for m in repeated)} repeat for each {title!r}, so each is "
            f"taken for a plan of its own. It keeps {batches[0]}. For another, change all "
            f"{len(shared)} lines under [where]. The tables share {first_few(batches)}."
        )
        for table, header in shared.items():
            yield _chosen(layout.matches[table], header, batches[:1], "the first of several plans")
        return


def _resolves(found: Match, title: str | None) -> bool:
    """Whether no id repeats among the rows that have one value under this header."""
    if title is None:
        return False
    ids = map(id_key, found.sheet.texts(found.headers[_KEYS[found.table]]))
    pairs = [pair for pair in zip(ids, found.sheet.texts(title), strict=True) if pair[0]]
    return len(set(pairs)) == len(pairs)


def _batches(layout: Layout, shared: Mapping[str, str]) -> list[str]:
    """The values that all the tables have, unless they only number the rows."""
    sheets = [(layout.matches[table].sheet, header) for table, header in shared.items()]
    common = set.intersection(*(sheet.keys(header) for sheet, header in sheets))
    if share(sheet.repeats(header) for sheet, header in sheets) < 0.5:
        return []
    sheet, header = max(sheets, key=lambda each: len(each[0].grid.rows))
    values = {id_key(text): text for text in sheet.texts(header)}
    return [text for key, text in values.items() if key in common]
