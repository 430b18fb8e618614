"""Gives rough coordinates to the sites that have only a postcode or a town."""

import re
from collections import defaultdict
from collections.abc import Collection, Sequence
from contextlib import suppress
from dataclasses import replace
from functools import cache

from mmt.io.gazetteer import CREDIT, Answer, Place, country_code, gazetteer
from mmt.io.tables.cells.id_text import id_key
from mmt.io.tables.cells.quantities import is_blank
from mmt.io.tables.cells.zone_text import code_of
from mmt.io.tables.columns.table import Field, Table
from mmt.io.tables.files.grids import Cell
from mmt.io.tables.findings import CellError, Unplaced, first_few
from mmt.io.tables.problem.ids import Ids
from mmt.model.errors import Fault, InputError

_CODE_THEN_TOWN = re.compile(r"([0-9][0-9 -]{2,6}[0-9]),? +(\D{3,})")
_LISTED = 50
_PLACES_FOR_AN_AREA, _MARGIN = 5, 2.0
_ONLY_ONE_NEAR = "several towns share the name, and the only one near the other sites was taken"


def place_sites(depots: Table, stops: Table, country: str) -> None:
    """`stops` is the recipients table, or the orders if they describe their recipients."""
    if not (code := country_code(country)):
        remedy = "Give its two letters, such as PL, DE or GB."
        raise InputError(Fault(f"--country cannot be {country!r}", remedy))
    tables, findings = (depots, stops), depots.findings
    findings.location_remedy = (
        "Give it a postcode or a town, or lat and lon, or its distances. Street addresses are not "
        "looked up."
    )
    if any(any(table.texts("x")) and not any(table.texts("lat")) for table in tables):
        findings.warn("--country has no effect, because the sites have x and y.")
        findings.location_remedy = (
            "Give it x and y, or its distances. Postcodes and towns cannot be placed among sites "
            "that have x and y, so to use them, give those sites lat and lon or a town instead."
        )
    elif not any("postcode" in table or "town" in table for table in tables):
        findings.warn("--country has no effect, because no site has a postcode or a town.")
    else:
        _place(depots, depots.texts("id"), code, _positions(depots))
        sites = _described(stops, depots) if stops.name == "orders" else stops.texts("id")
        _place(stops, sites, code, _positions(depots))


def _positions(table: Table) -> list[Place]:
    """Of the rows that have plain coordinates so far."""
    found = []
    for lat, lon in zip(table.texts("lat"), table.texts("lon"), strict=True):
        with suppress(ValueError):
            place = Place("", float(lat.replace(",", ".")), float(lon.replace(",", ".")))
            found += [place] * (abs(place.lat) <= 90 and abs(place.lon) <= 180)
    return found


def _unplaced(label: str, land: str, rivals: Sequence[Place], depots: Sequence[Place]) -> Unplaced:
    if not rivals:
        return Unplaced(f"{label!r} is unknown in {land}", None)
    nearest = sorted(rivals, key=lambda town: min(map(town.km_to, depots), default=0))
    order = ", nearest to a depot first" * bool(depots)
    first = nearest[0].lat, nearest[0].lon
    return Unplaced(f"{label!r} could be {first_few(nearest)}{order}", first)


def _described(orders: Table, depots: Table) -> list[str | None]:
    """The recipient that each order describes: "" if it has no id, and None for a transfer."""
    ids = Ids("depot", depots.texts("id"))
    known, described = set(map(id_key, ids.names)), list[str | None]()
    for start, end in zip(orders.texts("origin"), orders.texts("destination"), strict=True):
        if id_key(end) not in known:
            described.append(end)
        elif start and id_key(start) not in known and not ids.is_choice(start):
            described.append(start)
        else:
            described.append(None)
    return described


def _place(
    table: Table, sites: Sequence[str | None], country: str, depots: Sequence[Place]
) -> None:
    placed: dict[int, tuple[Place, str]] = {}
    notes: dict[str, dict[str, None]] = defaultdict(dict)
    lands, found = table.texts("country"), _looked_up(table, sites, country)
    answers, reach = [answer for _, _, answer in found.values()], 0.0
    if table.name != "depots" and any(answer.rivals for answer in answers):
        reach = _reach({*_positions(table), *(a.place for a in answers if a.place)}, depots)
    for index, (label, land, answer) in found.items():
        named = f"{sites[index]} ({label})" if sites[index] else label
        near = [town for town in answer.rivals if reach and min(map(town.km_to, depots)) <= reach]
        if len(near) == 1:
            answer = Answer(near[0], doubt=_ONLY_ONE_NEAR)
        if answer.place:
            placed[index] = answer.place, label
            if answer.doubt:
                notes[f"check these places, where {answer.doubt}"][named] = None
            continue
        why = _unplaced(label, land, answer.rivals, depots)
        table.findings.unplaced[table.source, table.rows[index]] = why
        notes["these places are " + ("ambiguous" if answer.rivals else "unknown")][named] = None
    if placed:
        placed = _told_apart(placed, lands, country)
        table.placed = {table.rows[index]: label for index, (_, label) in placed.items()}
        _write(table, placed, sites)
        called = table.texts("name")
        count = len(
            {id_key(sites[i] or "") or (id_key(called[i]), p) for i, (p, _) in placed.items()}
        )
        table.warn(
            f"placed {count:,} site{'s' * (count > 1)} by postcode or town, from {CREDIT}. Such "
            "positions are rough, often by several km, and sites in one place are 0 km apart."
        )
    for note, names in notes.items():
        more = f" and {len(names) - _LISTED:,} more" if len(names) > _LISTED else ""
        table.warn(f"{note}: {', '.join(list(names)[:_LISTED])}{more}.")


def _looked_up(
    table: Table, sites: Sequence[str | None], country: str
) -> dict[int, tuple[str, str, Answer]]:
    """The address, the country and the gazetteer's answer, for each row that needs placing."""
    find = cache(lambda land, postcode, town: gazetteer(land).find(postcode, town))
    lands, found = table.texts("country"), {}
    for index, (postcode, town) in _addresses(table, sites).items():
        if land := country if is_blank(lands[index]) else country_code(lands[index]):
            found[index] = f"{postcode} {town}".strip(), land, find(land, postcode, town)
        else:
            table.fault(index, "country", "is no country", "Give its two letters, such as PL.")
    return found


def _reach(places: Collection[Place], depots: Sequence[Place]) -> float:
    """How far from a depot the firm delivers, with a wide margin. 0 if too few places show it."""
    if len(places) < _PLACES_FOR_AN_AREA or not depots:
        return 0.0
    return _MARGIN * max(min(map(place.km_to, depots)) for place in places)


def _told_apart(
    placed: dict[int, tuple[Place, str]], lands: Sequence[str], country: str
) -> dict[int, tuple[Place, str]]:
    """An address that several countries have gets its country after it."""
    places: dict[str, set[Place]] = defaultdict(set)
    for place, label in placed.values():
        places[id_key(label)].add(place)
    return {
        index: (place, label if len(places[id_key(label)]) == 1 else f"{label} {land}")
        for index, (place, label) in placed.items()
        for land in [country if is_blank(lands[index]) else country_code(lands[index])]
    }


def _addresses(table: Table, sites: Sequence[str | None]) -> dict[int, tuple[str, str]]:
    """The postcode and town of the rows to place. Of one site's rows, the most exact count."""
    given = table.fields["postcode"].cells if "postcode" in table else [""] * len(table)
    rows = zip(given, table.texts("town"), table.texts("lat"), table.texts("lon"), strict=True)
    found: dict[int, tuple[str | int, int, str, str]] = {}
    best: dict[str | int, int] = defaultdict(int)
    for index, (cell, town, lat, lon) in enumerate(rows):
        if (site := sites[index]) is None:
            continue
        postcode, town = _code(cell), "" if is_blank(town) else town
        if not (postcode and town) and (both := _CODE_THEN_TOWN.fullmatch(postcode or town)):
            postcode, town = both[1], both[2]
        exactness = 4 * (not is_blank(lat) or not is_blank(lon)) + 2 * bool(postcode) + bool(town)
        key = id_key(site) or index
        found[index], best[key] = (key, exactness, postcode, town), max(best[key], exactness)
    return {
        index: (postcode, town)
        for index, (key, exactness, postcode, town) in found.items()
        if 0 < exactness == best[key] < 4
    }


def _code(cell: Cell) -> str:
    try:
        return code_of(cell)
    except CellError:
        return ""


def _write(table: Table, placed: dict[int, tuple[Place, str]], sites: Sequence[str | None]) -> None:
    """A recipient with neither an id nor a name is called after its address."""
    names = table.texts("name")
    columns: dict[str, dict[int, Cell]] = {
        "lat": {index: float(place.lat) for index, (place, _) in placed.items()},
        "lon": {index: float(place.lon) for index, (place, _) in placed.items()},
        "name": {i: label for i, (_, label) in placed.items() if not sites[i] and not names[i]},
    }
    for name, values in columns.items():
        if values:
            field = table.fields.get(name) or Field(name, [""] * len(table))
            cells = [values.get(index, cell) for index, cell in enumerate(field.cells)]
            table.fields = {**table.fields, name: replace(field, cells=cells)}
