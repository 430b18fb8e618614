"""A type's rate card, and which of its rows apply between two sites."""

import re
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field
from math import inf

from mmt.model.entities import Depot, Recipient

ANY_SITE = -1
"""At one end of a tariff's lane: that end goes by its zone."""

_SPACING = re.compile(r"[\s\-\u2010-\u2015]")


_End = int | str | tuple[str, str]
"""A site, a zone's key, or a country's code and the key of a zone within it."""


@dataclass(frozen=True, slots=True)
class Tariff:
    type: str
    lane: tuple[int, int] | None = None  # the sites from and to; None goes by the zones alone
    up_to_km: float = inf
    up_to_kg: float = inf
    price: float = 0.0
    per_tonne: float = 0.0
    min_price: float = 0.0
    from_zone: str = ""  # a blank zone matches every site
    to_zone: str = ""
    from_kg: float = 0.0  # a lighter load is billed as this
    up_to_pallets: float = inf
    per_kg: float = 0.0
    per_pallet: float = 0.0
    source: str = field(default="", compare=False)  # where the user wrote it
    from_country: str = ""  # a code. A blank one matches every country
    to_country: str = ""
    # The country of each site, if the row names one. All such rows share the one tuple.
    site_countries: tuple[str, ...] = field(default=(), compare=False, repr=False)

    @property
    def rate(self) -> float:
        """For each billed kg."""
        return self.per_kg + self.per_tonne / 1000

    @property
    def ends(self) -> tuple[_End, _End]:
        """What it asks of the origin and of the destination."""
        start, end = self.lane or (ANY_SITE, ANY_SITE)
        return (
            _area(self.from_zone, self.from_country) if start == ANY_SITE else start,
            _area(self.to_zone, self.to_country) if end == ANY_SITE else end,
        )

    def charge(self, billed_kg: float, pallets: float) -> float:
        """Before any surcharge."""
        by_weight = self.per_tonne * billed_kg / 1000 + self.per_kg * billed_kg
        return max(self.min_price, self.price + by_weight + self.per_pallet * pallets)


def zone_key(text: str) -> str:
    """Zones and postcodes are compared without their spaces, hyphens and case."""
    return _SPACING.sub("", text).casefold()


def _area(zone: str, country: str) -> _End:
    return (country, zone_key(zone)) if country else zone_key(zone)


class RateCard:
    def __init__(self, rows: Iterable[Tariff], sites: Sequence[Depot | Recipient]) -> None:
        self.rows, self._sites = tuple(rows), sites
        self._by_ends: dict[tuple[_End, _End], list[Tariff]] = {}
        for row in self.rows:
            self._by_ends.setdefault(row.ends, []).append(row)
        self._starts, self._ends = ({ends[at] for ends in self._by_ends} for at in (0, 1))
        self.site_countries = next(filter(None, (row.site_countries for row in self.rows)), ())

    def rows_for(self, origin: int, destination: int) -> list[Tariff]:
        """Those with the closest match of the destination, and of those, of the origin."""
        starts = self._matches(origin, self._starts)
        for ends in self._matches(destination, self._ends):
            for alike in starts:
                keys = ((start, end) for end in ends for start in alike)
                if rows := [row for key in keys for row in self._by_ends.get(key, ())]:
                    return rows
        return []

    def _matches(self, site: int, listed: set[_End]) -> list[list[_End]]:
        """As far as the card has them: the site itself, its country's zones, and any country's.

        Zones come by falling length.
        """
        zone, postcode = map(zone_key, (self._sites[site].zone, self._sites[site].postcode))
        country = self.site_countries[site] if site < len(self.site_countries) else ""
        by_rank: dict[tuple[int, int], list[_End]] = {(2, 0): [site]} if site in listed else {}
        for key in dict.fromkeys([zone, *(postcode[:n] for n in range(len(postcode) + 1))]):
            if (country, key) in listed:
                by_rank.setdefault((1, len(key)), []).append((country, key))
            if key in listed:
                by_rank.setdefault((0, len(key)), []).append(key)
        return [by_rank[rank] for rank in sorted(by_rank, reverse=True)]
