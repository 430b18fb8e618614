"""Reads a carrier's separate sheet that says which postcodes are in which of its zones."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field, replace

from mmt.io.tables.cards import captions as c
from mmt.io.tables.cards.captions import Role, read_caption
from mmt.io.tables.cells.quantities import is_blank
from mmt.io.tables.cells.zone_text import bare_zone, code_of, joined_ranges
from mmt.io.tables.columns.headers import SEARCHED_ROWS
from mmt.io.tables.columns.table import Field, Table
from mmt.io.tables.files.grids import Cell, Grid, text_of
from mmt.io.tables.findings import first_few
from mmt.io.tables.problem.zones import Area, SiteZones
from mmt.model.errors import Fault
from mmt.model.tariffs import zone_key

_LAYOUT = (
    "Give it one column headed Zone, and beside that Postcode, or Postcode from and Postcode to, "
    "or Country."
)


@dataclass
class ZoneSheet:
    table: Table  # with the postcodes as to_zone, and any countries as to_country
    names: list[str]  # of each row's zone
    _areas: dict[str, list[Area]] = field(default_factory=dict)  # by the zone's bare name

    @property
    def zones(self) -> set[str]:
        return set(map(bare_zone, self.names))

    def is_for(self, card: Grid) -> bool:
        """Whether most of its zones are written on the card. A firm has zones of its own, too."""
        written = {bare_zone(text_of(cell)) for row in card.rows for cell in row}
        return 2 * len(self.zones & written) > len(self.zones)

    def read_postcodes(self, sites: SiteZones) -> None:
        """Call it before `areas`."""
        owners: dict[tuple[str, str], int] = {}
        for index, areas in enumerate(sites.areas(self.table, "to", tidy=False)):
            zone = bare_zone(self.names[index])
            own = self._areas.setdefault(zone, [])
            for area in areas:
                first = owners.setdefault((zone_key(area.zone), area.country), index)
                if bare_zone(self.names[first]) != zone:
                    problem = (
                        f"is also in the zone {self.names[first]}, in row {self.table.rows[first]}"
                    )
                    column = "to_zone" if "to_zone" in self.table else "to_country"
                    self.table.fault(index, column, problem, "Keep it in one zone.")
                    break
                own.append(area)
        for zone in self._areas.keys() & sites.zones:  # A site may state its own zone, too.
            self._areas[zone].append(Area(f"Zone {zone.upper()}"))

    def areas(self, named: Iterable[Area]) -> list[Area]:
        """The postcodes in place of each zone. One that the sheet lacks has none."""
        found = []
        for area in named:
            if not area.zone:
                found.append(area)
            for own in self._areas.get(bare_zone(area.zone), ()):
                if not (own.country and area.country) or own.country == area.country:
                    found.append(Area(own.zone, own.country or area.country))
        return found

    def account_for(self, name: str, on_card: set[str]) -> None:
        """Says that it was used for the card of this type, and which zones only one of them has."""
        self.table.confirm(f"read as the postcodes of {len(self.zones):,} zones of {name}.")
        if lacking := sorted(zone for zone in on_card if bare_zone(zone) not in self.zones):
            self.table.warn(
                f"has no postcodes for the zone {first_few(lacking)} of {name}'s rate card, so "
                "its prices hold nowhere."
            )
        priced = set(map(bare_zone, on_card))
        if idle := [zone for zone in dict.fromkeys(self.names) if bare_zone(zone) not in priced]:
            self.table.warn(
                f"{name}'s rate card has no price for the zone {first_few(idle)}. Its postcodes "
                "fall to a shorter or a blank zone, if there is one."
            )


def read_zone_sheet(grid: Grid, blank: Table, is_named: bool) -> ZoneSheet | None:
    """`blank` is a tariffs table with no rows. A sheet called just `zones` may be no list."""
    for top, row in enumerate(grid.rows[:SEARCHED_ROWS]):
        if places := _places([read_caption(text_of(cell)).roles for cell in row]):
            return _sheet(grid, top, places, blank)
    if is_named:
        blank.findings.add(Fault("is no list of each postcode's zone", _LAYOUT, grid.source))
    else:
        blank.warn(f"is ignored, because it is no list of each postcode's zone. {_LAYOUT}")
    return None


def _places(captions: Sequence[Sequence[Role]]) -> dict[str, int]:
    """Where a header has the zone, the postcodes and the country. Empty if it is no such header."""
    places: dict[str, int] = {}
    for place, roles in enumerate(captions):
        if len(roles) != 1:
            continue
        (role,) = roles
        if role.kind == c.ZONE:
            name = "zone"
        elif role.is_country:
            name = "to_country"
        elif role.kind == c.POSTCODE or (role.kind == c.SITE and role.end):  # or a bare From, To
            name = "last" if "to_zone" in places and role.end == c.TO else "to_zone"
        else:
            continue
        if places.setdefault(name, place) != place:
            return {}
    return places if "zone" in places and len(places) > 1 else {}


def _sheet(grid: Grid, top: int, places: dict[str, int], blank: Table) -> ZoneSheet:
    header = grid.rows[top]
    rows, names, unzoned = [], [], []
    columns: dict[str, list[Cell]] = {name: [] for name in places.keys() - {"zone"}}
    for row, number in zip(grid.rows[top + 1 :], grid.numbers[top + 1 :], strict=True):
        cells = {name: row[place] if place < len(row) else "" for name, place in places.items()}
        if row == header:
            continue
        if is_blank(cells["zone"]) or all(is_blank(cells[name]) for name in columns):
            unzoned.append(number)
            continue
        rows.append(number)
        names.append(code_of(cells["zone"]))
        for name, column in columns.items():
            column.append(cells[name])
    if "last" in columns:
        firsts, lasts = (
            list(map(code_of, own)) for own in (columns["to_zone"], columns.pop("last"))
        )
        countries = list(map(text_of, columns.get("to_country", [""] * len(rows))))
        columns["to_zone"] = list(joined_ranges(firsts, lasts, countries))
    if unzoned:
        blank.warn(f"left out row {first_few(unzoned)}, which lacks a zone or its postcodes.")
    fields = {name: Field(text_of(header[places[name]]), own) for name, own in columns.items()}
    return ZoneSheet(replace(blank, fields=fields, rows=rows), names)
