"""Reads the zones of tariffs, and spells them as the sites do."""

import re
from collections import Counter, defaultdict
from collections.abc import Collection, Iterable, Sequence
from contextlib import suppress
from dataclasses import replace
from typing import NamedTuple

from mmt.io.tables.cells.zone_text import (
    BRITISH_POSTCODE,
    bare_zone,
    british_zones,
    exception_in,
    zones_in,
)
from mmt.io.tables.columns.table import Table
from mmt.io.tables.files.grids import Cell, text_of
from mmt.io.tables.files.number_formats import Formatted
from mmt.io.tables.files.row_limits import too_many_tariffs
from mmt.io.tables.findings import CellError, first_few
from mmt.io.tables.limits import MAX_ROWS
from mmt.io.tables.problem.countries import Countries, countries_in, country_key, known_code
from mmt.io.tables.problem.lost_zeros import restored_zones
from mmt.model.problem import Depot, Problem, Recipient
from mmt.model.tariffs import zone_key

ZONE_COLUMNS = ("from_zone", "to_zone")

_TWO_AND_TWO = re.compile(r"[0-9]{2}-[0-9]{2}")
_POLISH_PREFIX = re.compile(r"[0-9]{2}-([0-9]|[0-9]{3})")
_GLOSSED = re.compile(r"(.+?) ?[(:] ?([^()]+)\)?", re.S)
_CODES_AMONG_WORDS = re.compile(r"[0-9]\W+[^\W\d]{3,}\W+[0-9]")
_COUNTRY_FIRST = re.compile(r"([A-Za-z]{1,2})[- ]?([0-9][0-9 -]*)")
_OTHER_ENDS = {
    "to_zone": ("type", "from", "from_zone", "from_country", "to_country"),
    "from_zone": ("type", "to", "to_zone", "from_country", "to_country"),
}


class Area(NamedTuple):
    """What one end of a tariff covers. With neither part, that is everywhere."""

    zone: str = ""
    country: str = ""


class ZoneTally:
    """Counts the tariff rows that a column's zones make, so as to refuse before all are listed."""

    def __init__(self, table: Table, column: str) -> None:
        self._table, self._cells = table, table.fields[column].cells
        self._uses = Counter(self._cells)
        self._rows = 0

    def add(self, cell: Cell, zones: Collection[str]) -> None:
        """To be called once for each distinct cell."""
        self._rows += len(zones) * self._uses[cell]
        if self._rows > MAX_ROWS["tariffs"]:
            raise too_many_tariffs(self._table.source, self._table.rows[self._cells.index(cell)])


class SiteZones:
    """The zones and postcodes that the sites have, as keys."""

    def __init__(
        self, sites: Sequence[Depot | Recipient], countries: Countries, listed: Iterable[str] = ()
    ) -> None:
        """`listed` are the zones whose postcodes a separate sheet gives."""
        self.countries = countries
        self.zones = {bare_zone(site.zone) for site in sites}.union(listed) - {""}
        self.postcodes = {zone_key(site.postcode) for site in sites} - {""}
        self._starts = {code[:n] for code in self.postcodes for n in range(1, len(code) + 1)}
        self._british = any(map(BRITISH_POSTCODE.fullmatch, self.postcodes))

    def match(self, zone: str) -> bool:
        return bare_zone(zone) in self.zones or zone_key(zone) in self._starts

    def is_named_in(self, text: str) -> bool:
        """Whether a cell, which may be a list or a range, covers any site."""
        with suppress(CellError):
            if any(map(self.match, zones_in(exception_in(text)[0]))):
                return True
        return self.match(text)

    def areas(self, table: Table, end: str, tidy: bool) -> list[list[Area]]:
        """What each row covers at one end, which is `from` or `to`."""
        countries = map(countries_in, table.texts(f"{end}_country"))
        found = []
        for zones, own in zip(self._column(table, f"{end}_zone", tidy), countries, strict=True):
            if any(own) or tidy or not self.countries.codes:
                found.append([Area(zone, country) for country in own for zone in zones])
            else:
                found.append([self._with_own_country(zone) for zone in zones])
        return found

    def _with_own_country(self, zone: str) -> Area:
        """A grid's label may be a country, or start with one, as `AT-10` does."""
        found = _COUNTRY_FIRST.fullmatch(zone)
        name, rest = found.groups() if found else (zone, "")
        is_country = country_key(name) in self.countries.codes or known_code(name)
        may_be_zone = self.match(zone) or (self.zones and not rest) or len(zone) == 1
        if not is_country or may_be_zone or (self._british and len(name) <= 2):
            return Area(zone)
        return Area(rest, country_key(name))

    def _column(self, table: Table, column: str, tidy: bool) -> list[list[str]]:
        """The zones that each row names."""
        if column not in table:
            return [[""]] * len(table)
        restored = restored_zones(table, column, self.postcodes, self.zones)
        literal = self._prefixes_like_ranges(table, column) if tidy else set()

        excepted: dict[Cell, str] = {}
        doubtful: list[str] = []
        tally = ZoneTally(table, column)

        def read(cell: Cell) -> list[str]:
            text = cell.shown if isinstance(cell, Formatted) else text_of(cell).lstrip("'")
            text = restored.get(cell, text.removesuffix(".0"))
            if text in ("-", "null", "NULL"):
                return [""]
            if text in literal or bare_zone(text) in self.zones:
                return [text]
            whole = text
            text, excepted[cell] = exception_in(text)
            if self._british:
                text = british_zones(text)
            if glossed := _GLOSSED.fullmatch(text):  # as in `Zone 1 (00-05)`
                name, gloss = glossed.groups()
                by_codes = gloss[0].isdigit() and not re.search(r"[^\W\dxX]", gloss)
                text = gloss if by_codes and bare_zone(name) not in self.zones else name
                if not by_codes and re.search("[0-9%]", gloss):
                    doubtful.append(f"{whole!r} as {name!r}")
            zones = zones_in(text)
            tally.add(cell, zones)
            doubtful.extend(f"{z!r} as one name" for z in zones if _CODES_AMONG_WORDS.search(z))
            return zones

        listed = table.parsed(column, read, [""], [])
        if doubtful:
            table.warn(
                f"read the zone {first_few(doubtful)}. If that is wrong, list its postcodes."
            )
        if any(excepted.values()):
            _check_exceptions(table, column, listed, excepted)
        return listed

    def _prefixes_like_ranges(self, table: Table, column: str) -> set[str]:
        """`30-51` may be the start of the Polish postcode 30-511, or the range from 30 to 51."""
        texts = set(table.texts(column))
        pairs = {t for t in texts if _TWO_AND_TWO.fullmatch(t) and bare_zone(t) not in self.zones}
        prefixes = (
            all(map(self.match, pairs))
            or any(map(_POLISH_PREFIX.fullmatch, texts))
            or any(text[:2] > text[3:] for text in pairs)
            or len({text[:2] for text in pairs}) < len(pairs)
        )
        if pairs:
            text = min(pairs)
            span, start = f"the range from {text[:2]} to {text[3:]}", "the start of a postcode"
            said, other = (
                (start, f"{text[:2]} to {text[3:]}") if prefixes else (span, zone_key(text))
            )
            table.warn(f"read the zone {text} and its like as {said}. If not, write it as {other}.")
        return pairs if prefixes else set()


def _check_exceptions(
    table: Table, column: str, listed: Sequence[list[str]], excepted: dict[Cell, str]
) -> None:
    """A tariff cannot leave postcodes out. But where they have rows of their own, those win."""
    others = list(zip(*map(table.texts, _OTHER_ENDS[column]), strict=True))
    cells = table.fields[column].cells
    priced: dict[object, set[str]] = defaultdict(set)
    for other, zones in zip(others, listed, strict=True):
        priced[other].update(map(zone_key, zones))
    tally, barred = ZoneTally(table, column), {}
    for cell, text in excepted.items():
        try:
            barred[cell] = set(map(zone_key, zones_in(text)))
        except CellError:
            barred[cell] = {text}
        tally.add(cell, barred[cell])
    applied: dict[str, None] = {}
    for index, cell in enumerate(cells):
        if not (text := excepted.get(cell, "")) or not listed[index]:
            continue
        left_out = barred[cell]
        own = set(map(zone_key, listed[index]))
        if left_out <= priced[others[index]] and not any(
            z.startswith(tuple(left_out)) for z in own
        ):
            applied[repr(text_of(cell))] = None
        else:
            remedy = (
                "Give what is left out a row of its own, with its price, or list only the "
                "postcodes that are included."
            )
            table.fault(index, column, f"leaves out {text!r}, which has no row of its own", remedy)
    if applied:
        table.warn(f"what {first_few(list(applied))} leaves out is priced by its own row.")


def with_one_spelling(problem: Problem) -> Problem:
    """Makes a card's `Zone 1` match a site's `1`, and the other way round.

    The card's spelling is kept if it can be, since a bare `1` would match postcodes too.
    """
    on_cards = _spellings(zone for row in problem.tariffs for zone in (row.from_zone, row.to_zone))
    chosen = {}
    for bare, at_sites in _spellings(site.zone for site in problem.sites).items():
        if bare in on_cards and len(at_sites | on_cards[bare]) > 1:
            chosen[bare] = max(on_cards[bare].values(), key=len)
    if not chosen:
        return problem

    def spelt(zone: str) -> str:
        return chosen.get(bare_zone(zone), zone)

    return replace(
        problem,
        depots=tuple(replace(site, zone=spelt(site.zone)) for site in problem.depots),
        recipients=tuple(replace(site, zone=spelt(site.zone)) for site in problem.recipients),
        tariffs=tuple(
            replace(row, from_zone=spelt(row.from_zone), to_zone=spelt(row.to_zone))
            for row in problem.tariffs
        ),
    )


def _spellings(zones: Iterable[str]) -> dict[str, dict[str, str]]:
    found: dict[str, dict[str, str]] = defaultdict(dict)
    for zone in filter(None, dict.fromkeys(zones)):
        found[bare_zone(zone)].setdefault(zone_key(zone), zone)
    return found
