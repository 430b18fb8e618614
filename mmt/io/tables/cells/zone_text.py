"""Reads the zones that a cell of a rate card names: `30-xxx`, `10, 11, 12`, `00-05`, `AB10-16`."""

import re
import unicodedata
from collections.abc import Sequence

from mmt.io.tables.cells.bands import AND_MORE, BETWEEN
from mmt.io.tables.cells.id_text import id_of
from mmt.io.tables.cells.quantities import is_blank
from mmt.io.tables.files.grids import Cell
from mmt.io.tables.files.number_formats import Formatted
from mmt.io.tables.findings import CellError
from mmt.io.tables.limits import MAX_ROWS
from mmt.model.tariffs import zone_key

_DASHES = str.maketrans("‐‑‒–—−", "------")
_SEPARATOR = re.compile(rf"[,;|/\n]|(?!{AND_MORE})&| (?!{AND_MORE})(?:and|und|oraz|i) ")
_SPACED_LIST = re.compile(r"[0-9]{2}(?:-[0-9]{2})?(?: +[0-9]{2}(?:-[0-9]{2})?)+")
_POSTCODE_WORD = re.compile(r"^(?:plz|post ?codes?|zip|kody?)[ :.]*(?=[0-9])", re.I)
_ZONE_WORD = re.compile(r"^(?:zones?|zona|stref[ay]|tarifzone)[.:]?(?=.)")
_WILDCARD = re.compile(r"(?<=[0-9])[- ]?(?:x+(?:-x+)?|[*?_]+|\.{2,})(?![^\W_])|\*+$", re.I)
_CODE = r"[0-9]{2}-[0-9]{3}|[0-9]{3} [0-9]{2}|[0-9]{1,8}"
_LETTERS = "(?P<area>[a-z]{1,2})"  # a British postcode's area, or a country
_RANGE = re.compile(
    rf"(?:(?:od|von|from) )?(?:{_LETTERS}[- ]?)?(?P<first>{_CODE})"
    rf"(?: ?{BETWEEN} ?(?:(?P=area)[- ]?)?(?P<last>{_CODE})| ?(?P<more>{AND_MORE}))?",
    re.I,
)
_FROM_ON = re.compile(r"^(?:ab|od|from|>=|≥) ?(?=[0-9]{3})([0-9-]+)$|^(?:from|>=|≥) ?(\w+)$")
_AREA_FIRST = re.compile(rf"\b{_LETTERS} ?[(:] ?(?P<list>[0-9][^()]*)\)?", re.I)
_REST_OF_AREA = re.compile(
    r"(?i:(?:the )?rest of|(?:all )?others?|remaining|all) ([A-Z]{1,2})(?i: postcodes)?|"
    r"([A-Z]{1,2})[ :-]+(?i:rest|remainder|remaining|(?:all )?others?|all)"
)
_BRITISH_PART = r"[A-Z]{1,2}(?:[0-9]{1,2}(?:-[A-Z]{0,2}[0-9]{1,2}|\+)?)?"
_SPACED_AREAS = re.compile(
    rf"{_BRITISH_PART}(?: +{_BRITISH_PART})+|[A-Z]{{1,2}} ?[0-9]{{1,2}}(?: +[0-9]{{1,2}}){{2,}}"
)
BRITISH_POSTCODE = re.compile(r"(([a-z]{1,2})[0-9]{1,2})[a-z]?[0-9][a-z]{2}")
"""Matches one's key. Its groups are the district and the area."""
_NAMED = re.compile(r"([0-9][0-9-]*)(?: - | |: ?)\(?[^\W\d_]{3}\D*")
_DATE = re.compile(r"[0-9]{4}-[0-9]{2}-[0-9]{2}( 00:00:00)?")
_EVERYWHERE = re.compile(
    r"\*|all|any|(all )?others?( (zones|postcodes|areas))?|rest( of .*)?|elsewhere|default|"
    r"pozosta[lł]e|inne|reszta|wszystkie|ca[lł]y kraj|alle|sonstige|[uü]brige",
    re.I,
)
_EXCEPT = re.compile(
    r"(?<![^\W\d])(?:except(?:ing| for)?|excl(?:uding|\.)?|exc?\.|without|(?:but )?not|apart from|"
    r"other than|ohne|nicht|au(?:ß|ss)er|ausgenommen|exkl\w*\.?|bez|opr[oó]cz|poza|"
    r"z wyj[aą]tkiem|z wy[lł][aą]czeniem|sauf|hors|excepto|escluso|behalve)(?![^\W\d])[ :]*(?=\w)",
    re.I,
)
RESTATE_ZONES = (
    "List each zone's postcodes in a file or sheet named after the type, as in 'ltl zones'. Or "
    "give the sites a zone column, or write the postcodes in each label, as in "
    "'Zone 1 (00-09, 30)'."
)
_WIDEST_LISTED = 3  # digits. A range of longer codes becomes the fewest prefixes that cover it.


def code_of(cell: Cell) -> str:
    """A site's zone or postcode, with any leading zeros that its cell shows."""
    if isinstance(cell, Formatted):
        return cell.shown
    return "" if is_blank(cell) else id_of(cell).lstrip("'")


def bare_zone(text: str) -> str:
    """The key that `Zone 1`, `Strefa 1` and `1` share."""
    return _ZONE_WORD.sub("", zone_key(text))


def exception_in(text: str) -> tuple[str, str]:
    """`10 (except 102)` is what it names, and what it leaves out of that, if anything."""
    found = _EXCEPT.search(text, 1)
    if not found:
        return text, ""
    return text[: found.start()].rstrip(" ([,;:-"), text[found.end() :].strip(" )].")


def joined_ranges(firsts: Sequence[str], lasts: Sequence[str], groups: Sequence[str]) -> list[str]:
    """One label for each range whose ends are in two columns. A blank last end is the first.

    Codes of digits get back any lost zeros, up to the longest in their group, which is a country.
    """
    widths: dict[str, int] = {}
    for group, *ends in zip(groups, firsts, lasts, strict=True):
        widths[group] = max(widths.get(group, 0), *(len(zone_key(end)) for end in ends))
    labels = []
    for group, first, last in zip(groups, firsts, lasts, strict=True):
        ends = [first, last or first]
        if all(zone_key(end).isdecimal() for end in ends):
            ends = [zone_key(end).zfill(widths[group]) for end in ends]
        labels.append("..".join(dict.fromkeys(ends)) if first else "")
    return labels


def british_zones(text: str) -> str:
    """Rewrites the short forms of British cards, such as `TN (4-7)` and `AB DD KY`, as lists."""
    text = _AREA_FIRST.sub(r"\g<area>\g<list>", text)
    if rest := _REST_OF_AREA.fullmatch(text):
        area = rest[1] or rest[2]
        return text if area in ("UK", "GB", "EU") else area
    if _SPACED_AREAS.fullmatch(text):
        return ",".join(re.findall(r"[A-Z]+ [0-9]+|\S+", text))
    return text


def zones_in(text: str) -> list[str]:
    """Each zone or postcode prefix that the text names. A blank one stands for every site."""
    text = unicodedata.normalize("NFKC", text).translate(_DASHES)
    if not text or _EVERYWHERE.fullmatch(text):
        return [""]
    if _DATE.fullmatch(text):
        remedy = "A spreadsheet may have made it of a range. Format the cell as text and retype it."
        raise CellError("is a date, not a zone", remedy)
    text = _POSTCODE_WORD.sub("", text)
    parts = text.split() if _SPACED_LIST.fullmatch(text) else _SEPARATOR.split(text)
    zones: list[str] = []
    area = ""  # as in `NP4, 7, 10-13`
    for part in filter(None, (_WILDCARD.sub("", each.strip()) for each in parts)):
        if named := _NAMED.fullmatch(part):
            part = part if _RANGE.fullmatch(part) else named[1]
        found = _RANGE.fullmatch(_FROM_ON.sub(r"\1\2+", part))
        area = (found["area"] or area) if found else ""
        zones += _spanned(found, area) if found else [part]
        if len(zones) > MAX_ROWS["tariffs"]:
            problem = f"lists more than {MAX_ROWS['tariffs']:,} zones"
            raise CellError(problem, "Leave out those that are repeated or not needed.")
    if not zones or not all(map(zone_key, zones)):
        raise CellError("names no zone", "Give a zone or a postcode, or leave it empty for all.")
    return list(dict.fromkeys(zones))


def _spanned(found: re.Match[str], area: str) -> list[str]:
    """The prefixes that a match of `_RANGE` covers."""
    first, last = zone_key(found["first"]), zone_key(found["last"] or "")
    if found["more"]:  # A British area has up to 99 districts.
        last = "9" * max(len(first), 2 if area else 1)
    if (len(first), len(last)) == (4, 5):  # The first has lost its zero.
        first = first.zfill(5)
    if len(first) == len(last) or (len(first), len(last)) == (1, 2):
        return [area + prefix for prefix in _between(first, last)]
    if area and not last:
        return [area + found["first"]]
    return [found[0]]


def _between(first: str, last: str) -> list[str]:
    start, end, width = int(first), int(last), len(first)
    if end < start:
        remedy = "Put the lower end first, or write a single postcode without its hyphen."
        raise CellError(f"has a range that runs backwards, from {first} to {last}", remedy)
    prefixes = []
    while start <= end:
        free = 0  # how many of the last digits may be anything
        while width > max(_WIDEST_LISTED, free + 1):
            if start % 10 ** (free + 1) or start + 10 ** (free + 1) - 1 > end:
                break
            free += 1
        prefixes.append(str(start // 10**free).zfill(width - free))
        start += 10**free
    return prefixes
