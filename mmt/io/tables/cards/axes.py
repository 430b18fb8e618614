"""Decides what each line of a grid's labels stands for."""

import re
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from itertools import pairwise

from mmt.io.tables.cards import captions as c
from mmt.io.tables.cards.captions import Role, read_caption
from mmt.io.tables.cards.frame import LAYOUT, Frame
from mmt.io.tables.cards.labels import folded, is_unit, read_label
from mmt.io.tables.cards.told import Told
from mmt.io.tables.cells.bands import DIMENSIONS, KG, KM, PALLETS, Size, limit_in
from mmt.io.tables.files.grids import Cell, text_of
from mmt.io.tables.files.number_formats import Formatted

_BANDS = "bands"  # whose unit is not named
_LOADS = (KG, PALLETS)
_ASSUMED_KG = Role(KG, assumed=True)
_ANYWHERE = Role(c.REGION)
_NAME_BOTH = (
    "Name both in the corner, as in 'Zone \\ kg' or 'km \\ pallets', or give each band its unit."
)


@dataclass
class Line:
    """A column of labels down the side, or a row of them across the top."""

    across: bool
    at: int  # its row in the grid if it runs across, and otherwise its place in each row
    caption: str
    cells: list[Cell]
    role: Role | None = None

    @property
    def texts(self) -> list[str]:
        return [c.shown if isinstance(c, Formatted) else text_of(c) for c in self.cells]

    @property
    def kind(self) -> str:
        return self.role.kind if self.role else ""


def read_axes(
    frame: Frame, told: Told, are_countries: Callable[[list[str]], bool]
) -> tuple[list[Line], list[str]]:
    """The lines that tell prices apart, with their roles, and the captions of those that do not.

    Raises InputError if the grid could be read in more than one way.
    """
    side = [
        Line(False, place, frame.header(place), [frame.cell(row, place) for row in frame.body])
        for place in frame.side
    ]
    top, claims = _top_lines(frame)
    for line in (*side, *top):
        if _evidence(line) == c.BASIS:
            line.role = Role(c.BASIS)
    free_side, free_top = ([line for line in each if not line.role] for each in (side, top))
    corner, heading = _chief(free_side), _chief_row(free_top)
    for line in free_side:
        if line is not corner:
            line.role = _own_role(line)
    for line in free_top:
        if line is not heading:
            described = _evidence(line) == c.ZONE and not _pairs_up(free_top)
            line.role = _ANYWHERE if described else _own_role(line)
    if heading and len(free_top) > 1 and heading.caption != (corner and corner.caption):
        claims += read_caption(heading.caption).roles[-1:] if _pairs_up(free_top) else ()
    _decide(frame, corner, heading, claims, [line for line in side if line.role], told.bands)
    lines = [line for line in (*side, *top) if line.role]
    for line in lines:
        if line.role and line.role.is_country and not are_countries(line.texts):
            line.role = line.role._replace(is_country=False)
    if told.bands:
        _set_measure(frame, lines, told.bands)
    if told.zone:
        lines = [line for line in lines if not _rivals_told_zone(line)]
    lines = _without_descriptions(lines)
    _check(frame, lines)
    kept = set(map(id, lines))
    return lines, [line.caption for line in side if id(line) not in kept and line.caption]


def _top_lines(frame: Frame) -> tuple[list[Line], list[Role]]:
    """The header's rows, with merged cells spread, and the roles that a row names for the next."""
    lines: list[Line] = []
    claims: list[Role] = []
    for row in (each for each in frame.headers if each not in frame.choosers):
        cells = frame.spread(row)
        texts = {text for text in map(text_of, cells) if text and not read_label(text).part}
        texts -= {"-"}
        said = [read_caption(text) for text in texts]
        units = bool(lines) and all(map(is_unit, texts))
        spread = row != frame.headers[-1] or units
        if len(texts) == 1 and spread and not read_label(min(texts)).bands:
            claims += [role for role in said[0].roles if role.kind in (*DIMENSIONS, *c.PLACES)]
            if not said[0].bases and not any(read_label(text_of(cell)).part for cell in cells):
                continue
        if any(map(text_of, cells)):
            caption = " ".join(frame.text(row, place) for place in frame.side).strip()
            lines.append(Line(True, row, caption, cells))
    return lines, claims


def _evidence(line: Line) -> str:
    """What the labels themselves show. Bare numbers and ranges show nothing."""
    texts = [text for text in dict.fromkeys(line.texts) if text]
    labels = {text: read_label(text) for text in texts}
    texts = [text for text in texts if labels[text].bands or not labels[text].understood]
    if not texts:
        return c.BASIS if labels else ""
    bands = [labels[text] for text in texts if labels[text].understood]
    plain = [label for label in bands if label.is_plain_band]
    if plain and 2 * len(bands) >= len(texts):
        units = (band.unit.dimension for label in plain for band in label.bands if band.unit)
        return next(units, _BANDS)
    ranges = [band for label in bands for band in label.bands if band.last]
    from_nought = any(band.first in ("0", "1") and len(band.last) > 1 for band in ranges)
    if from_nought and len(bands) == len(texts) and any(len(band.last) > 2 for band in ranges):
        return _BANDS  # as `0-50` and `51-100` are, and no zones
    coded = any(re.match(r"0[0-9]", text) for text in texts)
    return c.ZONE if coded or 2 * len(bands) <= len(texts) else ""


def _chief(side: Sequence[Line]) -> Line | None:
    """The column whose caption may speak of the top as well."""

    def rank(line: Line) -> tuple[bool, bool, int]:
        roles = read_caption(line.caption).roles
        keyed = any(role.kind not in (c.TYPE, c.NOTE, c.REGION) for role in roles)
        keyed = keyed or _evidence(line) in DIMENSIONS
        return len(roles) > 1, keyed, line.at if keyed else -line.at

    kinds = ({role.kind for role in read_caption(line.caption).roles} for line in side)
    open_lines = (line for line, own in zip(side, kinds, strict=True) if not own & {c.TYPE, c.NOTE})
    return max(open_lines, key=rank, default=None)


def _chief_row(top: Sequence[Line]) -> Line | None:
    banded = [line for line in top if _evidence(line) != c.ZONE]
    return (banded or top)[-1] if top else None


def _pairs_up(top: Sequence[Line]) -> bool:
    """Whether each row has a caption of its own, as `from kg` over `to kg` has."""
    return all(read_caption(line.caption).understood for line in top)


def _own_role(line: Line) -> Role | None:
    roles, shown = read_caption(line.caption).roles, _evidence(line)
    if shown in DIMENSIONS:
        return next((role for role in roles if role.kind == shown), Role(shown))
    return roles[0] if roles and roles[0].kind != c.NOTE else None


def _decide(
    frame: Frame,
    corner: Line | None,
    heading: Line | None,
    claims: list[Role],
    others: list[Line],
    measure: Size | None,
) -> None:
    """Shares the corner's roles between the side and the top, as far as the labels allow."""
    roles = read_caption(corner.caption).roles if corner else ()
    named = [role for role in roles if role not in claims]
    if heading:
        shown, beside = _evidence(heading), _evidence(corner) if corner else c.ZONE
        # Of two roles, the second is the top's. A lone one is the side's, if it can be.
        spare = named[1:] if not beside or _take(named[:1], beside) else named[:]
        if named and not beside and named[0].kind in _LOADS and shown in (named[0].kind, _BANDS):
            spare = named[::-1] if len(named) == 1 or shown != _BANDS else spare
        heading.role = _take(claims, shown) or (_take(spare, shown) if shown else None)
        if heading.role in named:
            named.remove(heading.role)
        heading.role = heading.role or _by_evidence(shown)
        if shown in DIMENSIONS and not beside and len(named) > 1:
            named = [role for role in named if role.kind != shown]
    if corner:
        shown = _evidence(corner)
        if heading and not heading.role and not shown and _names_one_load(named):
            _settle_bare_numbers(frame, corner, heading, named.pop())
        else:
            corner.role = _take(named, shown) or _by_evidence(shown)
        if not corner.role:
            banded = any(line.kind in DIMENSIONS for line in (*others, heading) if line)
            zoned = bool(heading and heading.kind in c.PLACES) and not banded
            corner.role = _ASSUMED_KG if zoned or shown == _BANDS else _ANYWHERE
    if heading and not heading.role:
        taken = {line.kind for line in (*others, corner) if line}
        heading.role = _take(named, _evidence(heading))
        if not heading.role and measure and measure.dimension not in taken:
            is_by_default = bool(corner and corner.role == _ASSUMED_KG)
            heading.role = None if is_by_default else Role(measure.dimension)
        heading.role = heading.role or _guess(frame, heading, taken)


def _set_measure(frame: Frame, lines: Sequence[Line], measure: Size) -> None:
    """Gives the bands that have no unit the one in mmt.toml, whatever their caption says."""
    bare = [line for line in lines if line.kind in DIMENSIONS and _evidence(line) not in DIMENSIONS]
    fitting = [line for line in bare if line.kind == measure.dimension]
    fitting = fitting or [line for line in bare if line.role == _ASSUMED_KG]
    fitting = fitting or [line for line in bare if (line.kind == KM) == (measure.dimension == KM)]
    units = {band.unit for line in lines for text in line.texts for band in read_label(text).bands}
    if not fitting and measure not in units:
        problem = "has no bands without a unit, to which bands in mmt.toml could apply"
        raise frame.fault(problem, "Take that setting out.", frame.headers[-1])
    for line in fitting:
        assert line.role
        line.role = Role(measure.dimension, line.role.end, measure)


def _rivals_told_zone(line: Line) -> bool:
    """Beside the column that mmt.toml names, another of destinations only describes."""
    assert line.role
    is_destination = line.kind in c.PLACES and line.role.end != c.FROM and not line.role.is_country
    return is_destination and not line.across and "to_zone" not in line.caption


def _take(roles: list[Role], shown: str) -> Role | None:
    """Removes and gives the first role that fits what the labels show."""
    fitting = {c.ZONE: (*c.PLACES, c.LANE), _BANDS: DIMENSIONS}.get(shown, (shown,))
    role = next((role for role in roles if not shown or role.kind in fitting), None)
    if role:
        roles.remove(role)
    return role


def _by_evidence(shown: str) -> Role | None:
    return Role(shown) if shown in DIMENSIONS else _ANYWHERE if shown == c.ZONE else None


def _names_one_load(roles: Sequence[Role]) -> bool:
    return len(roles) == 1 and roles[0].kind in _LOADS


def _numbers(line: Line) -> list[float]:
    labels = map(read_label, dict.fromkeys(line.texts))
    bands = (band for label in labels if label.understood for band in label.bands)
    return [limit_in(band.last or band.first, Size(KG, 1)) for band in bands]


def _rises(line: Line) -> bool:
    return all(a < b for a, b in pairwise(_numbers(line)))


def _counts(line: Line) -> bool:
    """Whether the labels go up in ones, as zones and pallets do."""
    numbers = _numbers(line)
    return len(numbers) > 1 and all(b == a + 1 for a, b in pairwise(numbers))


def _settle_bare_numbers(frame: Frame, corner: Line, heading: Line, role: Role) -> None:
    """The corner says kg or pallets, and both edges have bare numbers."""
    fits = [line for line in (corner, heading) if _rises(line)]
    if len(fits) == 2:
        fits = [line for line in fits if _counts(line) == (role.kind == PALLETS)]
    if len(fits) != 1:
        problem = (
            f"is ambiguous: the {role.kind} could be the numbers down the side or across the top"
        )
        raise frame.fault(problem, _NAME_BOTH, heading.at)
    corner.role, heading.role = (role, None) if fits[0] is corner else (_ANYWHERE, role)


def _guess(frame: Frame, heading: Line, taken: set[str]) -> Role:
    """Bare numbers across the top are kg, unless the side has those."""
    short = all(re.fullmatch(r"[0-9]{1,2}(-[0-9]{2})?|\D.*|", text) for text in heading.texts)
    if not taken.isdisjoint(_LOADS) and short and _evidence(heading) != _BANDS:
        return _ANYWHERE
    if KG in taken:
        problem = "is ambiguous: the side has the weights, so the top could be zones, km or pallets"
        raise frame.fault(problem, _NAME_BOTH, heading.at)
    if not _rises(heading) and _evidence(heading) != _BANDS:
        problem = "is ambiguous: the numbers across the top do not rise, as weight bands would"
        raise frame.fault(problem, f"Is the header missing? {_NAME_BOTH}", heading.at)
    said = [read_caption(text) for text in (*map(frame.line, frame.titles), heading.caption)]
    loads = {role.kind for caption in said for role in caption.roles if role.kind in _LOADS}
    loads |= {PALLETS for caption in said for b in caption.bases if b.column == "per_pallet"}
    if loads == {PALLETS} and _counts(heading) and not _evidence(heading):
        problem = "is ambiguous: bare numbers across the top are kg, but the card speaks of pallets"
        raise frame.fault(problem, _NAME_BOTH, heading.at)
    return _ASSUMED_KG


def _without_descriptions(lines: list[Line]) -> list[Line]:
    """A region's name only describes the zone or the site beside it, and so does a band's."""
    placed = [line for line in lines if line.kind in (*c.PLACES, c.LANE)]
    top = [line for line in placed if line.across]
    for line in (each for each in top if each.role == _ANYWHERE):
        texts = [folded(text) for text in line.texts if text]
        if len(top) < len(placed) and any(o.across and o.kind in DIMENSIONS for o in lines):
            line.role = Role(c.BASIS)
        elif len(top) > 1 and all(text.startswith(("zone", "strefa")) for text in texts):
            line.role = Role(c.ZONE)
        elif len(top) > 1 and all(text[0].isdigit() for text in texts):
            line.role = Role(c.POSTCODE)
    exact = [line for line in lines if line.kind in (c.SITE, c.ZONE, c.POSTCODE, c.LANE)]

    def describes(line: Line) -> bool:
        end = (line.role and line.role.end) or c.TO
        beside = (other.role for other in exact if other.across == line.across and other.role)
        if line.role and line.role.is_country:
            return False
        return line.kind == c.REGION and any((role.end or c.TO) == end for role in beside)

    return [line for line in lines if not describes(line)]


def _check(frame: Frame, lines: Sequence[Line]) -> None:
    down, across = ([line for line in lines if line.across == way] for way in (False, True))
    for a, b in ((a.role, b.role) for a in down for b in across if a.role and b.role):
        if a.kind == b.kind and a.kind in DIMENSIONS:
            problem = f"is ambiguous: both the side and the top have bands of {a.kind}"
            raise frame.fault(problem, _NAME_BOTH, frame.headers[-1])
        one_end = c.FROM not in (a.end, b.end) and not b.is_country
        if a.kind in c.PLACES and b.kind in c.PLACES and one_end:
            texts = [text for line in across for text in line.texts if text]
            example = next((text for text in texts if not read_label(text).understood), texts[0])
            problem = f"is ambiguous: the header has the likes of {example!r}, which is no band"
            remedy = (
                f"{LAYOUT} Write bands as 'up to 100 kg' or '3 pallets', and for origins against "
                "destinations, put 'from \\ to' in the corner. For "
                "bands of m³ or loading metres, convert them to kg and set kg_per_m3 or kg_per_ldm."
            )
            raise frame.fault(problem, remedy, frame.headers[-1])
