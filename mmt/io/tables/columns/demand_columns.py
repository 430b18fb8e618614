"""The columns of depots, recipients and orders."""

from dataclasses import replace
from math import inf

from mmt.io.tables.cells import quantities as q
from mmt.io.tables.columns.column import (
    DECK_NAMES,
    DEPOT_NAMES,
    FROM_NAMES,
    PALLETS_NAMES,
    POSTCODE_NAMES,
    RECIPIENT_NAMES,
    TO_NAMES,
    VOLUME_NAMES,
    Column,
)

_POSITION = (
    Column("x", q.PLANE, "Position on a flat map, in km. Give x and y, or lat and lon.", "x_km"),
    Column("y", q.PLANE, "Position on a flat map, in km.", "y_km"),
    Column("lat", q.LATITUDE, "Latitude in degrees.", "latitude szerokosc_geograficzna szerokosc"),
    Column(
        "lon",
        q.LONGITUDE,
        "Longitude in degrees.",
        "longitude lng long dlugosc_geograficzna dlugosc",
    ),
)
_NAME = Column("name", "text", "A name to show in reports.", "nazwa")
_HOURS = (
    Column(
        "open",
        "time",
        "Opening time, as HH:MM.",
        "opens opening opening_time open_time open_from otwarcie od",
    ),
    Column(
        "close",
        "time",
        "Closing time, as HH:MM.",
        "closes closing closing_time close_time open_to zamkniecie do",
    ),
)
_ACCESS = (
    Column(
        "service_min",
        q.MINUTES,
        "Minutes spent at each stop, however many orders it has.",
        "service service_time service_minutes unloading unloading_time "
        "czas_obslugi czas_rozladunku",
    ),
    Column(
        "vehicles",
        "text",
        "The vehicle types allowed there, as van|truck. Empty allows all.",
        "allowed_vehicles vehicle_types vehicle_access pojazdy dozwolone_pojazdy",
    ),
)
_SITE_RULES = (
    Column(
        "hours",
        "text",
        "In place of open and close: intervals, as 06:00-10:00|14:00-18:00.",
        common=True,
    ),
    Column(
        "min_per_pallet",
        q.MINUTES_PER_PALLET,
        "Minutes added to a stop for each pallet put down or picked up.",
        "minutes_per_pallet",
    ),
    Column(
        "banned", "text", "The vehicle types that may not enter.", "banned_vehicles", common=True
    ),
    Column(
        "days",
        "text",
        "The days of the plan on which it can be served, as 1|4 or Mon|Thu. Empty means all.",
        common=True,
    ),
    Column(
        "late_min",
        replace(q.MINUTES, blank=inf),
        "Minutes by which a stop may start late. Empty means none, or any with late_per_hour.",
    ),
    Column("late_per_hour", q.PER_HOUR, "The cost of each hour by which a stop starts late."),
)
_ZONES = (
    Column(
        "zone",
        "zone",
        "Its zone in rate cards.",
        "tariff_zone rate_zone freight_zone delivery_zone shipping_zone strefa strefa_taryfowa "
        "tarifzone frachtzone",
    ),
    Column(
        "postcode",
        "zone",
        "Its postcode, whose start a rate card's zone may match.",
        f"{POSTCODE_NAMES} delivery_postcode destination_postcode to_postcode ship_to_postcode "
        "ship_to_zip",
    ),
    Column(
        "town",
        "zone",
        "With --country, its postcode or town places a site that has no coordinates.",
        "delivery_town delivery_city ship_to_city city miejscowosc miasto ort stadt",
    ),
    Column("country", "zone", "Its country, if that is not --country.", "country_code kraj land"),
    Column(
        "street",
        "zone",
        "Its street and number, for drivers' sheets. It is not looked up.",
        "delivery_street ship_to_street delivery_address ship_to_address shipping_address "
        "street_address store_address shop_address customer_address address address_1 "
        "address_line_1 adres_dostawy ulica adres lieferadresse strasse adresse",
    ),
)
RECIPIENT_DETAILS = (*_POSITION, _NAME, *_HOURS, *_ACCESS, *_SITE_RULES, *_ZONES)
"""The columns that orders may carry in place of a recipients table."""

DEPOTS = (
    Column("id", "id", "The depot's code.", f"{DEPOT_NAMES} code kod", required=True),
    *_POSITION,
    _NAME,
    Column(
        "handling_per_pallet",
        q.PER_PALLET,
        "The cost of each pallet that arrives by shipment.",
        "handling handling_cost przeladunek koszt_przeladunku",
    ),
    *_HOURS,
    Column(
        "crossdock",
        "text",
        "yes if orders may change vehicle there. Empty means no, or yes with --crossdock.",
        "is_crossdock",
        common=True,
    ),
    Column(
        "dock_min",
        q.MINUTES,
        "Minutes from an order's arrival until it can leave again.",
        "dock_minutes",
        common=True,
    ),
    replace(
        _ACCESS[1],
        meaning="The types whose shipments may leave or reach it. Empty allows all.",
        common=True,
    ),
    Column(
        "fixed_cost",
        q.MONEY,
        "Paid once if it handles any order: on its routes, or in a change of vehicle.",
        "koszt_staly",
    ),
    Column(
        "max_pallets",
        q.PALLETS.blank_is(inf),
        "The most pallets that it handles. 0 closes it, and empty means no limit.",
    ),
    *_ZONES,
)
RECIPIENTS = (
    Column("id", "id", "The recipient's code.", f"{RECIPIENT_NAMES} code kod", required=True),
    *RECIPIENT_DETAILS,
    Column("depot", "id", "The depot that must serve it. Empty means the nearest.", DEPOT_NAMES),
)
ORDERS = (
    Column(
        "id",
        "id",
        "The order's number.",
        "order_id order order_no order_number zamowienie nr_zamowienia numer_zamowienia "
        "zlecenie nr_zlecenia nr",
    ),
    Column(
        "origin",
        "id",
        "Where it waits: a recipient, a depot, a choice of depots as A|B, or any.",
        f"from {FROM_NAMES} {DEPOT_NAMES}",
    ),
    Column(
        "destination",
        "id",
        "Where it goes: a recipient, or a depot.",
        f"to {TO_NAMES} ship_to {RECIPIENT_NAMES}",
    ),
    Column("pallets", q.PALLETS.blank_is(None), "The space that it takes.", PALLETS_NAMES),
    Column(
        "weight_kg",
        q.KG.blank_is(None),
        "Its weight in kg.",
        "weight kg gross_weight total_weight mass waga waga_brutto masa",
    ),
    Column("volume_m3", q.VOLUME, "Its volume in m³.", VOLUME_NAMES, common=True),
    Column("ldm", q.DECK, "The loading metres that it takes.", DECK_NAMES, common=True),
    Column("ready", "time", "The earliest pickup, as HH:MM or with a date.", common=True),
    Column("collect_by", "time", "The latest pickup at a recipient.", common=True),
    Column("not_before", "time", "The earliest handover at a recipient.", common=True),
    Column("due", "time", "The latest handover, as HH:MM or with a date.", common=True),
    replace(_HOURS[0], meaning="The earliest call at its recipient.", common=True),
    replace(_HOURS[1], meaning="The latest call at its recipient.", common=True),
    replace(
        _ACCESS[1],
        meaning="The vehicle types that may carry it, as van|truck. Empty allows all.",
        common=True,
    ),
    Column(
        "priority",
        q.RANK,
        "A whole number. If not all can go, the highest goes first. Empty means 0.",
        common=True,
    ),
    Column(
        "outsource_cost",
        q.MONEY.blank_is(inf),
        "A quote for having it taken door to door. Empty means that there is none.",
        "outsourcing_cost outsource_price carrier_quote spot_quote koszt_outsourcingu "
        "wycena_przewoznika fremdvergabekosten",
    ),
)
