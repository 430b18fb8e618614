"""The country of each site, for the rate cards that go by countries."""

from collections.abc import Iterable, Iterator, Sequence
from contextlib import suppress
from dataclasses import replace
from functools import lru_cache

from mmt.io.gazetteer import country_code
from mmt.io.tables.cells.id_text import id_key
from mmt.io.tables.cells.quantities import is_blank
from mmt.io.tables.cells.zone_text import zones_in
from mmt.io.tables.columns.column import name_key
from mmt.io.tables.columns.table import Table
from mmt.io.tables.findings import CellError, first_few
from mmt.model.errors import InputError
from mmt.model.problem import Problem, Recipient, Tariff


@lru_cache(maxsize=1000)
def known_code(text: str) -> str | None:
    """None also without the gazetteer, which is optional."""
    with suppress(InputError):
        return country_code(text)
    return None


def country_key(text: str) -> str:
    """What `DE`, `DEU` and `Germany` share. A name that is not known stands for itself."""
    return "" if is_blank(text) else known_code(text) or name_key(text).upper()


@lru_cache(maxsize=1000)
def countries_in(text: str) -> tuple[str, ...]:
    """The key of each country that a card's cell lists. A blank one, as for `Other`, is any."""
    with suppress(CellError):
        if not known_code(text):  # `Bosnia and Herzegovina` is no list.
            return tuple(map(country_key, zones_in(text)))
    return (country_key(text),)


class Countries:
    """Those that the tables of sites name. A site that names none is at home."""

    def __init__(self, depots: Table, stops: Table, asked: str | None) -> None:
        """`asked` is --country. Without it, home is the first country that a depot has."""
        self._depots, self._stops = depots, stops
        own = list(filter(None, map(country_key, depots.texts("country"))))
        self.home = country_key(asked or "") or next(iter(own), "")
        self.codes = {self.home, *own, *map(country_key, set(stops.texts("country")))} - {""}

    def are_named_by(self, labels: Iterable[str]) -> bool:
        """Whether a card's column holds countries to go by. `Land` may hold German states."""
        named = {key for text in set(labels) for key in countries_in(text)} - {""}
        if not named or not self.codes:
            return False
        return not named.isdisjoint(self.codes) or all(map(known_code, named))

    def of_sites(self, stop_ids: Sequence[str], recipients: Sequence[Recipient]) -> tuple[str, ...]:
        """Each site's code. `stop_ids` has the recipient that each row describes."""
        stated: dict[str, str] = {}
        for index, text in enumerate(self._stops.texts("country") if self.codes else ()):
            key, code = id_key(stop_ids[index]), country_key(text)
            if code and stated.setdefault(key, code) != code:
                stated[key] = "?"  # Its orders disagree, so no country's prices hold for it.
        codes = [*map(country_key, self._depots.texts("country"))]
        codes += [stated.get(id_key(each.id), "") for each in recipients]
        return tuple(code or self.home for code in codes)


def with_site_countries(rows: Iterable[Tariff], codes: tuple[str, ...]) -> tuple[Tariff, ...]:
    """Tells the rows that name a country which country each site is in."""
    return tuple(
        replace(row, site_countries=codes) if row.from_country or row.to_country else row
        for row in rows
    )


def country_warnings(problem: Problem, tables: Sequence[Table], asked: str) -> Iterator[str]:
    """A zone with no country goes by the postcode alone, so a site abroad is priced as at home.

    `tables` are those of the depots and the recipients, and `asked` is --country.
    """
    zoned = (row for row in problem.tariffs if row.from_zone or row.to_zone)
    if all(row.from_country or row.to_country for row in zoned):
        return
    lands = [
        [
            land
            for land, postcode in zip(table.texts("country"), table.texts("postcode"), strict=True)
            if not is_blank(land) and (postcode or table is tables[0])
        ]
        for table in tables
    ]
    home = country_key(next(iter(lands[0]), asked))
    for table, named in zip(tables, lands, strict=True):
        if abroad := [land for land in dict.fromkeys(named) if country_key(land) != home]:
            yield (
                f"{table.source}: a rate card has zones with no country, so a postcode in "
                f"{first_few(abroad)} is priced as the same one anywhere else. Give the card a "
                "country column, or give sites abroad a zone in place of the postcode."
            )
