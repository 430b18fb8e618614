"""The small instance that `init` writes, and the text that explains it."""

from collections.abc import Mapping, Sequence

Row = Sequence[str | float]

_FILLED: Mapping[str, Sequence[Row]] = {
    "depots": (
        ("id", "name", "lat", "lon", "handling_per_pallet", "open", "close", "postcode"),
        ("WAW", "Warsaw warehouse", 52.23, 21.01, 4, "05:00", "22:00", "00-950"),
        ("POZ", "Poznań cross-dock", 52.41, 16.93, 5, "05:00", "22:00", "61-001"),
    ),
    "recipients": (
        (
            *("id", "name", "lat", "lon", "depot", "open", "close", "service_min", "vehicles"),
            "postcode",
        ),
        ("S1", "Piaseczno", 52.08, 21.02, "", "07:00", "15:00", 15, "", "05-500"),
        ("S2", "Pruszków", 52.17, 20.81, "", "07:00", "15:00", 15, "", "05-800"),
        (
            "S3",
            "Warsaw Old Town",
            52.25,
            21.01,
            "",
            "06:00",
            "10:00",
            20,
            "van|fastfreight",
            "00-272",
        ),
        ("S4", "Gniezno", 52.53, 17.6, "", "08:00", "16:00", 15, "van|truck|fastfreight", "62-200"),
        ("S5", "Września", 52.33, 17.57, "POZ", "", "", 15, "", "62-300"),
    ),
    "orders": (
        ("id", "origin", "destination", "pallets", "weight_kg"),
        ("A1", "WAW", "S1", 4, 600),
        ("A2", "WAW", "S2", 3, 450),
        ("A3", "WAW", "S3", 2, 300),
        ("A4", "WAW", "S4", 12, 5000),
        ("A5", "WAW", "S5", 8, 3000),
        ("A6", "WAW", "POZ", 10, 4000),
        ("A7", "POZ", "S1", 1.5, 200),
        ("A8", "S4", "POZ", 2, 100),
    ),
    "vehicles": (
        (
            *("type", "stage", "pallets", "payload_kg", "fixed_cost", "cost_per_km"),
            *("cost_per_hour", "speed_kmh", "cost_per_tonne_km", "min_billed_kg", "max_hours"),
            *("max_km", "count"),
        ),
        ("van", "local", 10, 1500, 100, 1.1, 40, 60, "", "", 9, 400, ""),
        ("truck", "both", 33, 24000, 250, 2.6, 55, 50, 0.05, "", "", "", ""),
        ("wagon", "linehaul", 40, 25000, "", "", "", 40, "", 5000, "", "", ""),
        ("fastfreight", "carrier", *[""] * 11),
    ),
    "fleet": (
        ("depot", "type", "count"),
        ("WAW", "van", 3),
        ("WAW", "truck", 2),
        ("WAW", "wagon", 1),
        ("POZ", "van", 2),
        ("POZ", "truck", 1),
    ),
    "tariffs": (
        ("type", "from", "to", "up_to_km", "up_to_kg", "price", "per_tonne", "min_price"),
        ("wagon", "", "", 200, 10000, 400, 40, 650),
        ("wagon", "", "", 200, 25000, 500, 30, ""),
        ("wagon", "", "", 400, 10000, 600, 55, 950),
        ("wagon", "", "", 400, 25000, 700, 45, ""),
    ),
    "distances": (
        ("from", "to", "km", "minutes", "type"),
        ("WAW", "POZ", 306, "", "wagon"),
    ),
    "timetable": (("id", "type", "from", "to", "departs", "arrives", "count"),),
}
_EMPTY_COLUMNS = {
    "depots": "crossdock dock_min vehicles zone",
    "recipients": "hours min_per_pallet banned zone days late_min late_per_hour",
    "orders": "volume_m3 ldm ready collect_by not_before due vehicles priority outsource_cost",
    "vehicles": "depot volume_m3 ldm max_trips reload_min shift_start shift_end returns max_stops "
    "cost_per_stop break_after_min break_min co2_kg_per_km co2_kg_per_tonne_km "
    "kg_per_m3 kg_per_ldm kg_per_pallet surcharge_pct "
    "max_shipments comes_home rest_after_min rest_min cost_per_rest "
    "break_after_work_min max_driving_hours overtime_after_hours overtime_per_hour",
    "tariffs": "from_zone to_zone from_kg up_to_pallets per_kg per_pallet",
    "timetable": "daily",
}


def _with_empty_columns(name: str) -> Sequence[Row]:
    (header, *rows), added = _FILLED[name], _EMPTY_COLUMNS.get(name, "").split()
    return [(*header, *added), *((*row, *[""] * len(added)) for row in rows)]


ROWS: Mapping[str, Sequence[Row]] = {name: _with_empty_columns(name) for name in _FILLED}

CARD_TYPE = "fastfreight"
CARD: Sequence[Row] = (
    ("An example of a carrier's rate card. The prices are made up.",),
    (),
    ("Postcode", "up to 100 kg", "101-500 kg", "501-1000 kg", "1001-2500 kg"),
    ("00-09", 190, 390, 620, 1150),
    ("60-64", 240, 480, 790, 1480),
    ("other", 290, 590, 980, "on request"),
)

PURPOSES = {
    "depots": "Where orders wait, and where vehicles start.",
    "recipients": "The shops or customers. Not needed if the orders carry coordinates.",
    "orders": "From any depot or recipient to any other.",
    "vehicles": "A row for each type or lorry. An empty cost is 0, and an empty limit is no limit.",
    "fleet": "Optional. Delete it to give every depot each type's count.",
    "tariffs": "Optional. Rates for carriers, and for shipments between depots.",
    "distances": "Optional. Pairs that are not here come from coordinates.",
    "timetable": "Optional. Fixed departures, such as wagon, WAW, POZ, 20:00 -1d, 04:00.",
}

WORKED_DAY = (
    "A van with max_trips 2 and reload_min 30 may come back, load for 30 minutes and leave again.",
    "It pays its fixed_cost once. max_hours, max_km and max_stops limit both trips together.",
    "With break_after_min 270 and break_min 45, it stands 45 minutes after each 270 of driving.",
    "A truck with max_shipments 3 and comes_home yes makes up to 3 shipments, and drives home.",
    "An order that is ready at 11:00 holds back its trip. If due at 14:00, it is there by then.",
    "26:00 and 02:00 +1d are on the next day, and 18:00 -1d is on the day before.",
    "A time may have a date, as 2027-03-01 14:00. The option --date says which day is planned.",
)

WORKED_CARD = (
    f"{CARD_TYPE} has the stage carrier, so it takes orders door to door where that is cheaper.",
    "Its rate card is the file or sheet of its name. Paste in your own, as it is published.",
    "Zones, lanes or km go down the side and bands across the top, or the other way round.",
    "Order A2 weighs 450 kg and goes to 05-800. That is in 00-09 and 101-500 kg, so it costs 390.",
    "To see that, run mmt check with --quote WAW S2 --kg 450. --tariffs lists every row.",
    f"With no carrier, delete the card and the row of {CARD_TYPE} in vehicles.",
)

WORKED_TARIFF = (
    "Orders A4, A5 and A6 weigh 12,000 kg, and go from WAW to POZ by wagon.",
    "The distances table makes that 306 km by rail. The smallest up_to_km that covers it is 400.",
    "Of those rows, the smallest up_to_kg that covers 12,000 kg is 25,000.",
    "The charge is price + per_tonne x tonnes = 700 + 45 x 12 = 1,240.",
    "A load of 2,000 kg is billed as the wagon's min_billed_kg, 5,000 kg, in the 10,000 kg band.",
    "That comes to 600 + 55 x 5 = 875, so the min_price of 950 is charged.",
    "All prices here are made up.",
)
