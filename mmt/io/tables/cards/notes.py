"""Reads a title or a note, such as `Above 500 kg, prices are per 100 kg`, into statements.

A statement has a meaning only if it plainly speaks of the grid's own prices or bands.
"""

import re
from dataclasses import dataclass

from mmt.io.tables.cards.labels import (
    CENTS,
    FILLER,
    OTHER_UNIT,
    Basis,
    bases_in,
    folded,
    marks_in,
    read_label,
)
from mmt.io.tables.cells.bands import BAND, NOUNS, SIZES, UNIT, Band, Size, sizes_named
from mmt.io.tables.cells.unit_words import CURRENCIES, any_of, meaning

_PRICE = r"prices?|pricing|rates?|tariffs?|\w*preise?|\w*tarife?|cen[ay]|cennik|stawk[ai]"
_PLAIN = (
    "note notes nb hinweis uwaga all alle wszystkie the a are is be sind ist sa shown quoted given "
    "listed stated expressed charged apply applies gelten gilt podane angaben for fur dla of and "
    "list card table cennik preisliste frachttarif tarif valid from to until gultig ab bis od do "
    "wazny excluding including exclusive inclusive plus zzgl inkl mwst ust bez these this loads "
    "shipments consignments sendungen number anzahl liczba distances gewichte"
)
_IDLE = (FILLER | frozenset(_PLAIN.split())) - CENTS
_OTHER_CHARGE = re.compile(
    r"surcharge|supplement|fuel|diesel|toll|storage|insur|liabilit|exchange|tail.?lift|waiting|"
    r"handling|customs|discount|rebate|\bfees?\b|\bextra\b|addition|further|thereafter|"
    r"zuschlag|maut|lager|versicher|haftung|tausch|rabatt|gebuhr|weitere|"
    r"doplat|paliw|magazyn|skladow|ubezpiecz|wymian|rabat|kolejn|\bmin(imum|imaln\w+|dest\w*)?\b"
)
_CONDITION = re.compile(
    r"\b(zones?|zonen|stref\w+|postcodes?|plz) ?([0-9]|[a-z]\b)|"
    r"\b(except|only|not|unless|if|above|below|over|under|nur|nicht|ausser|tylko|nie|oprocz|max)\b"
)
_MONEY = rf"[€$£]|(?<![a-z]){any_of(CURRENCIES)}"
_FIGURE = r"[0-9]+(?:[.,][0-9]{1,2})?"
_AMOUNT = re.compile(rf"[0-9] ?(%|{_MONEY})|({_MONEY}) ?[0-9]|[:=] ?[0-9]")
_MINIMUM = re.compile(
    r"(?:note:? )?(?:min\.?|minimum|minimaln[ay]|mindest(?:preis|fracht|betrag)|oplata minimalna|"
    r"(?:cena|stawka) minimalna)(?P<noun> (?:charge|price|freight|rate|oplata|cena|stawka))?"
    rf"(?: is| of)? ?[:=]? ?(?P<before>{_MONEY})? ?(?P<figure>{_FIGURE})(?![0-9]) ?"
    rf"(?P<after>{_MONEY})?"
    r"(?: (?:per|je|pro|za) (?:shipment|consignment|sendung|przesylke))?"
)
_DATE = re.compile(
    r"\b[0-9]{1,4}[./-][0-9]{1,2}[./-][0-9]{2,4}\b|"
    rf"(?<![€$£])\b20[2-9][0-9](/[0-9]{{2,4}})?\b(?! ?{UNIT})"
)
_SENTENCE_END = re.compile(r"(?<![Mm]in)(?<![Mm]ax)(?<!cl)\. +(?=[A-Z][a-z])|[;\n|]")
_ASIDE = re.compile(r",(?![0-9])|[()]| - | (?=(?:excl|incl|plus|zzgl|inkl|without)\w*\b)")
_OTHER_UNITS = re.compile(rf"\b(?:{OTHER_UNIT}|cubic \w+)")
_LIMITS = ("max", "maximum", "maks")  # `Per pallet, max 1000 kg` limits a pallet, not the rate.
_LONGEST = 200  # letters, beyond which `folded` reads no more


@dataclass(eq=False)
class Statement:
    text: str  # as written
    mark: str = ""  # of a footnote
    bases: tuple[Basis, ...] = ()
    scope: Band | None = None  # the loads that `bases` are for
    units: tuple[Size, ...] = ()  # of the bands
    other_unit: bool = False  # whether it names one that no band can have
    minimum: float | None = None
    applied: bool = False


def statements_in(line: str, is_title: bool) -> list[Statement]:
    """Leaves out what can change nothing, such as `Rates 2027, net of VAT`."""
    mark = next((mark for mark in marks_in(line[:4]) if line.startswith(mark)), "")
    found = []
    for sentence in filter(None, map(str.strip, _SENTENCE_END.split(line))):
        if len(sentence) > _LONGEST:
            found.append(Statement(sentence))
            continue
        text = _DATE.sub(" ", folded(sentence.removeprefix(mark))).strip(" .*")
        pieces = [piece.strip() for piece in _ASIDE.split(text) if piece.strip()]
        asides = [p for p in pieces if _OTHER_CHARGE.search(p) or _AMOUNT.search(p)]
        rest = " ".join(piece for piece in pieces if piece not in asides)
        if asides and re.search(rf"\b({_PRICE})\b", rest) and bases_in(rest, prose=True)[0]:
            found += [_statement(aside, aside, mark, is_title) for aside in asides]
            found.append(_statement(rest, rest, mark, is_title))
        elif not _is_idle(text):
            found.append(_statement(sentence, text, mark, is_title))
    return found


def could_matter(text: str) -> bool:
    """Whether it has a figure, a unit or a word for a charge."""
    text = _DATE.sub(" ", folded(text))
    words = (word for word in re.findall("[a-z]{2,}", text) if word not in _IDLE)
    return bool(
        re.search(r"[0-9%]|\b(per|je|pro|za|each|flat)\b|started|angef|rozpocz", text)
        or _OTHER_CHARGE.search(text)
        or names_other_unit(text)
        or any(meaning(word, "") for word in words)
    )


def names_other_unit(text: str) -> bool:
    return bool(_OTHER_UNITS.search(bases_in(folded(text))[1]))


def _is_idle(text: str) -> bool:
    return all(word in _IDLE or word in NOUNS for word in re.findall(r"\w+|%", text))


def _statement(written: str, text: str, mark: str, is_title: bool) -> Statement:
    said = Statement(written, mark)
    if least := _MINIMUM.fullmatch(text):
        if least["noun"] or least["before"] or least["after"] or text.startswith("mindest"):
            said.minimum = float(least["figure"].replace(",", "."))
        return said
    if _OTHER_CHARGE.search(text) or _AMOUNT.search(text):
        return said
    bases, rest = bases_in(re.sub(r"(?<=cwt) \(?100 lbs?\)?", "", text), prose=True)
    if len(bases) > 1:
        said.bases = tuple(bases)
        return said
    scope = next((found for found in BAND.finditer(rest) if re.search(UNIT, found[0])), None)
    if bases and scope and scope["sign"] not in _LIMITS:
        label = read_label(scope[0].lstrip("- "))
        band = label.bands[0] if label.understood and len(label.bands) == 1 else None
        if not band or not (band.sign or band.last):
            return said
        said.scope, rest = band, rest.replace(scope[0], " ")
    words = re.findall(r"\w+", rest)
    units = tuple(dict.fromkeys(sizes_named(words).values()))
    figures = any(map(str.isdigit, words))
    plain = _is_idle(re.sub(rf"\b{UNIT}", " ", _OTHER_UNITS.sub(" ", rest)))
    priced = re.search(rf"\b({_PRICE})\b", rest)
    if _CONDITION.search(rest) or (figures and (units or not is_title)):
        return Statement(written, mark)
    if plain or is_title or priced:
        said.bases = tuple(bases)
    if plain or (not figures and re.search(rf"\b(in|w) ({UNIT}|{_OTHER_UNITS.pattern})", rest)):
        said.units = units
    doubtful = plain and not (units or priced) and any(word in SIZES for word in words)  # `Pounds`
    other = doubtful or bool(_OTHER_UNITS.search(rest))
    said.other_unit = not figures and (plain or is_title) and other
    return said
