"""The sites and the zones at the two ends of each tariff row."""

from collections.abc import Sequence
from contextlib import suppress
from dataclasses import replace
from typing import NamedTuple

from mmt.io.tables.cells.id_text import id_of
from mmt.io.tables.cells.zone_text import exception_in, zones_in
from mmt.io.tables.columns.column import name_key
from mmt.io.tables.columns.first_release import TARIFF_BAND
from mmt.io.tables.columns.rate_table import RateTable
from mmt.io.tables.files.grids import Cell, text_of
from mmt.io.tables.findings import CellError, first_few
from mmt.io.tables.problem.ids import BLANK, FAULTY, SiteIds
from mmt.io.tables.problem.zones import ZONE_COLUMNS, Area, SiteZones, ZoneTally
from mmt.model.problem import VehicleType
from mmt.model.tariffs import ANY_SITE

_ENDS = ("from", "to")
_NAMES_AN_END = ("from", "to", "origin", "destination")
_AREA_COLUMNS = (*ZONE_COLUMNS, "from_country", "to_country")


class Ends(NamedTuple):
    lane: tuple[int, int] | None
    origins: list[Area]
    destinations: list[Area]


def read_ends(
    table: RateTable, types: Sequence[VehicleType | None], ids: SiteIds, zones: SiteZones
) -> list[Ends | None]:
    """None for a row with a fault."""
    _drop_band_names(table, types, zones)
    if table.is_tidy:
        _drop_idle_countries(table, types, zones)
        _warn_of_outranked_zones(table)
    one_ended = not table.is_tidy and not all(end in table for end in _ENDS)
    for end in sorted(table.loose):
        _part_zones_from_sites(table, end, ids, zones)
    sites = [_sites(table, end, types, ids) for end in _ENDS]
    listed = [zones.areas(table, end, table.is_tidy) for end in _ENDS]
    whole_lanes = not one_ended and not any(column in table for column in _AREA_COLUMNS)
    found: list[Ends | None] = []
    for index, (start, end, starts, ends) in enumerate(zip(*sites, *listed, strict=True)):
        lane = start, end
        if whole_lanes and lane.count(BLANK) == 1 and FAULTY not in lane:
            remedy = "Give both from and to for one lane, or neither for all lanes."
            table.fault(index, _ENDS[lane.index(BLANK)], "is empty", remedy)
        own = ANY_SITE if start == BLANK else start, ANY_SITE if end == BLANK else end
        # A site outranks a zone beside it, which can only describe it.
        starts, ends = starts if start == BLANK else [Area()], ends if end == BLANK else [Area()]
        usable = FAULTY not in lane
        found.append(Ends(None if max(own) < 0 else own, starts, ends) if usable else None)
    return found


def _drop_band_names(
    table: RateTable, types: Sequence[VehicleType | None], zones: SiteZones
) -> None:
    """A line-haul tariff's zones may be only names for its rows, or remarks on them."""
    if any(vehicle and vehicle.stage == "carrier" for vehicle in types):
        return
    bands = list(zip(*map(table.texts, TARIFF_BAND), strict=True))
    needs_no_zones = len(set(bands)) == len(bands)
    placed = any(table.texts("up_to_km")) or any(table.texts("to"))
    one_ladder = needs_no_zones and len(bands) > 1 and any(table.texts("up_to_kg"))
    unzoned = needs_no_zones and table.is_tidy and not (zones.zones or zones.postcodes)
    for column in ZONE_COLUMNS:
        given = table.fields.get(column)
        if not given or given.asked or any(map(zones.is_named_in, set(table.texts(column)))):
            continue
        if unzoned or (name_key(given.header) in ("zone", "strefa") and (placed or one_ladder)):
            table.drop(column)
            table.warn(f"ignored the column {given.header!r}, because no site is in those zones.")


def _drop_idle_countries(
    table: RateTable, types: Sequence[VehicleType | None], zones: SiteZones
) -> None:
    """In line-haul with no zones, a bare `country` may be where the haulier is based."""
    by_area = "to_zone" in table or any(vehicle and vehicle.stage == "carrier" for vehicle in types)
    for column in (name for name in ("from_country", "to_country") if name in table):
        given, texts = table.fields[column], table.texts(column)
        if not zones.countries.are_named_by(texts):
            reason = "no site is in those countries"
        elif by_area or given.asked or name_key(given.header).startswith(_NAMES_AN_END):
            continue
        else:
            reason = "it may not be the destination's. If it is, name it to_country"
        table.drop(column)
        if any(texts):
            table.warn(f"ignored the column {given.header!r}, because {reason}.")


def _warn_of_outranked_zones(table: RateTable) -> None:
    for end, column in zip(_ENDS * 2, _AREA_COLUMNS, strict=True):
        cells = zip(table.rows, table.texts(end), table.texts(column), strict=True)
        if rows := [row for row, site, zone in cells if site and zone]:
            table.warn(
                f"{column} has no effect in row {first_few(rows)}, where {end} names a site."
            )


def _sites(
    table: RateTable, column: str, types: Sequence[VehicleType | None], ids: SiteIds
) -> list[int]:
    """Only a carrier goes to recipients. Of two namesakes, `to` then means the recipient."""
    if column not in table:
        return [BLANK] * len(table)
    cells = table.fields[column].cells
    outcomes: dict[tuple[Cell, bool], int | CellError] = {}
    sites = []
    for index, (cell, vehicle) in enumerate(zip(cells, types, strict=True)):
        key = cell, vehicle is None or vehicle.stage == "carrier"
        if key not in outcomes:
            try:
                outcomes[key] = _site(*key, column, ids)
            except CellError as error:
                outcomes[key] = error
        if isinstance(site := outcomes[key], CellError):
            table.fault(index, column, site.problem, site.remedy)
            site = FAULTY
        sites.append(site)
    return sites


def _site(cell: Cell, door_to_door: bool, column: str, ids: SiteIds) -> int:
    if not door_to_door or not id_of(cell):
        return ids.depots.position(cell)
    try:
        return ids.sites(cell)[0 if column == "from" else -1]
    except CellError as error:
        remedy = f"{error.remedy} A zone or a postcode belongs in {column}_zone."
        raise CellError(error.problem, remedy) from error


def _part_zones_from_sites(table: RateTable, end: str, ids: SiteIds, zones: SiteZones) -> None:
    """Moves the labels of a grid that name no site into the column of zones."""
    given = table.fields[end]
    labels = [cell for cell in dict.fromkeys(given.cells) if text_of(cell)]
    sites, zoned = set(), set()
    tally = ZoneTally(table, end)
    for cell in labels:
        with suppress(CellError):
            sites |= {cell} if ids.matching(cell) else set()
            named = zones_in(exception_in(text_of(cell))[0])
            if cell not in sites:
                tally.add(cell, named)
            zoned |= {cell} if any(map(zones.match, named)) else set()
    if zoned - sites:  # Then a number is a zone too, though a site has it for its id.
        sites = {cell for cell in sites if not text_of(cell).isdigit()}
    if len(sites) == len(labels):
        return
    if sites and (unknown := [text_of(c) for c in labels if c not in sites and c not in zoned]):
        table.warn(
            f"{first_few(unknown)} is neither a site nor a site's zone, so it prices nothing."
        )
    table.fields = {
        f"{end}_zone": replace(given, cells=["" if c in sites else c for c in given.cells]),
        **table.fields,
        end: replace(given, cells=[cell if cell in sites else "" for cell in given.cells]),
    }
    table.spots.setdefault(f"{end}_zone", table.spots[end])
