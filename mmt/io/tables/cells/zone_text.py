"""Reads the zones that a cell of a rate card names: `30-xxx`, `10, 11, 12`, `00-05`, `AB10-16`."""

import re
import unicodedata

from mmt.io.tables.cells.id_text import id_of
from mmt.io.tables.cells.quantities import is_blank
from mmt.io.tables.files.grids import Cell
from mmt.io.tables.files.number_formats import Formatted
from mmt.io.tables.findings import CellError
from mmt.io.tables.limits import MAX_ROWS
from mmt.model.tariffs import zone_key

_DASHES = str.maketrans("‐‑‒–—−", "------")
_SEPARATOR = re.compile(r"[,;|/&\n]| (?:and|und|oraz|i) ")
_SPACED_LIST = re.compile(r"[0-9]{2}(?:-[0-9]{2})?(?: +[0-9]{2}(?:-[0-9]{2})?)+")
_POSTCODE_WORD = re.compile(r"^(?:plz|post ?codes?|zip|kody?)[ :.]*(?=[0-9])", re.I)
_ZONE_WORD = re.compile(r"^(?:zones?|zona|stref[ay]|tarifzone)[.:]?(?=.)")
_WILDCARD = re.compile(r"(?<=[0-9])[- ]?(?:x+(?:-x+)?|[*?_]+|\.{2,})(?![^\W_])|\*+$", re.I)
_CODE = r"[0-9]{2}-[0-9]{3}|[0-9]{3} [0-9]{2}|[0-9]{1,8}"
_RANGE = re.compile(rf"(?:od |von |from )?({_CODE}) ?(?:-|\.\.+|to|bis|do) ?({_CODE})", re.I)
_DISTRICTS = re.compile(r"([A-Za-z]{1,2})([0-9]{1,2})(?: ?- ?(?:\1)?([0-9]{1,2}))?")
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
    "A separate list of each zone's postcodes is not read. Give the sites a zone column, or write "
    "each zone's postcodes in its label, as in 'Zone 1 (00-09, 30)'."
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
        if found := _DISTRICTS.fullmatch(area + part if part[0].isdigit() else part):
            area, first, last = found[1], found[2], found[3] or found[2]
            zones += [area + number for number in _between(first, last)]
        else:
            area = ""
            zones += _spanned(part)
        if len(zones) > MAX_ROWS["tariffs"]:
            problem = f"lists more than {MAX_ROWS['tariffs']:,} zones"
            raise CellError(problem, "Leave out those that are repeated or not needed.")
    if not zones or not all(map(zone_key, zones)):
        raise CellError("names no zone", "Give a zone or a postcode, or leave it empty for all.")
    return list(dict.fromkeys(zones))


def _spanned(part: str) -> list[str]:
    if named := _NAMED.fullmatch(part):
        part = named[1]
    if found := _RANGE.fullmatch(part):
        first, last = zone_key(found[1]), zone_key(found[2])
        if len(first) == len(last) or (len(first), len(last)) == (1, 2):
            return _between(first, last)
        if (len(first), len(last)) == (4, 5):  # The first has lost its zero.
            return _between(first.zfill(5), last)
    return [part]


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
