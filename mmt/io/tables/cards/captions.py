"""Reads a caption such as `Postcode \\ Weight (kg)`, which says what a line of labels holds."""

import re
from functools import lru_cache
from typing import NamedTuple

from mmt.io.tables.cards.labels import FILLER, Basis, bases_in, folded
from mmt.io.tables.cells.bands import NOUNS, Size, sizes_named

TYPE, LANE, SITE, NOTE, BASIS = "type", "lane", "site", "note", "basis"
ZONE, POSTCODE, REGION = "zone", "postcode", "region"
PLACES = (SITE, ZONE, POSTCODE, REGION)
FROM, TO = "from", "to"


def _meaning(*groups: tuple[str, str]) -> dict[str, str]:
    return {word: meaning for meaning, words in groups for word in words.split()}


_COUNTRY = frozenset(["country", "countries", "land", "lander", "kraj", "pays", "pais", "paese"])
_KINDS = NOUNS | _meaning(
    (TYPE, "type typ vehicle pojazd carrier przewoznik spediteur"),
    (LANE, "lane lanes route relacja relation strecke"),
    (SITE, "site depot recipient customer odbiorca"),
    (ZONE, "zone zones zonen zona strefa strefy tarifzone"),
    (POSTCODE, "postcode postcodes postal post zip zipcode plz postleitzahl kod kody pna prefix"),
    (POSTCODE, "leitregion leitzone"),
    (REGION, "region regions area areas gebiet city town miasto ort county"),
    (REGION, "wojewodztwo bundesland province state name nazwa"),
    (REGION, " ".join(_COUNTRY)),
    (NOTE, "transit days day time lead laufzeit tage dni czas termin note notes remark remarks"),
    (NOTE, "comment comments uwagi bemerkung description opis currency waluta wahrung valid"),
    (BASIS, "basis unit per einheit jednostka"),
)
_ENDS = _meaning(
    (FROM, "from origin source od z skad von ab nadania nadanie versand abgang over above min"),
    (TO, "to upto destination dest do dokad nach bis ziel empfang delivery dostawy max"),
)
_WORDS = "up zu of no number code codes id pocztowy pocztowe liczba ilosc anzahl przedzial range"
_IDLE = FILLER | frozenset(_WORDS.split())
_PARTS = re.compile(r"[\\/|→↓]|->")


class Role(NamedTuple):
    kind: str  # one of the above, or a dimension
    end: str = ""  # of the lane, or of the band
    unit: Size | None = None
    trailing: bool = False  # whether the end follows the noun, as in `PLZ von`
    is_country: bool = False  # for a region
    assumed: bool = False  # whether nothing on the card says so


class Caption(NamedTuple):
    roles: tuple[Role, ...] = ()
    bases: tuple[Basis, ...] = ()
    understood: bool = False  # whether it has roles, and no word that is unknown

    @property
    def is_note(self) -> bool:
        return any(role.kind == NOTE for role in self.roles)


@lru_cache(maxsize=20_000)
def read_caption(text: str) -> Caption:
    bases, rest = bases_in(folded(text))
    rest = re.sub(r"(?<=[a-z])(zone|gewicht)\b", r" \1", rest.replace("tarifzone", "zone"))
    rest = re.sub(r"\b(ziel|empfang|abgang|versand)s?land\b", r"\1 land", rest)
    roles = [role for part in _PARTS.split(rest) for role in _roles(part)]
    words = re.findall(r"[a-z]+|[0-9]+", rest)
    sizes = sizes_named(words)
    known = all(w in _KINDS or w in _ENDS or w in sizes or w in _IDLE for w in words)
    return Caption(tuple(roles), tuple(bases), bool(roles) and known and len(text) > 1)


def _roles(part: str) -> list[Role]:
    words = re.findall(r"[a-z]+", part)
    ends = {_ENDS[word] for word in words if word in _ENDS}
    end = next(iter(ends)) if len(ends) == 1 else ""
    sizes = sizes_named(words)
    kinds = [sizes[word].dimension if word in sizes else _KINDS.get(word) for word in words]
    found = list(dict.fromkeys(filter(None, kinds)))
    if NOTE in found:
        return [Role(NOTE)]
    if not found:
        if {"min", "max"} & set(words):
            return []
        return [Role(SITE, end)] if end else [Role(LANE)] if ends else []
    for weaker in (REGION, SITE, ZONE):  # `Postcode area` holds postcodes.
        if weaker in found and sum(kind in PLACES for kind in found) > 1:
            found.remove(weaker)
    if not _COUNTRY.isdisjoint(words) and found == [REGION]:
        return [Role(REGION, end, is_country=True)]
    if "name" in words or "nazwa" in words:
        found = [REGION]
    units = {size.dimension: size for size in sizes.values()}
    trailing = bool(end) and (words[0] not in _ENDS or "bis" in words)
    return [Role(kind, end, units.get(kind), trailing) for kind in found]
