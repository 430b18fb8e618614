"""The columns of vehicles, fleet, tariffs, distances and timetable."""

from math import inf, nan

from mmt.io.tables.cells import quantities as q
from mmt.io.tables.columns.column import (
    COUNT_NAMES,
    DECK_NAMES,
    DEPOT_NAMES,
    FROM_NAMES,
    PALLETS_NAMES,
    POSTCODE_NAMES,
    TO_NAMES,
    TYPE_NAMES,
    VOLUME_NAMES,
    Column,
)

VEHICLES = (
    Column(
        "type",
        "id",
        "The name of the vehicle type, or of one vehicle.",
        f"{TYPE_NAMES} id name nazwa",
        required=True,
    ),
    Column(
        "stage",
        "text",
        "linehaul (between depots), local (routes), both, or carrier (door to door).",
        "etap",
    ),
    Column(
        "pallets",
        q.PALLETS.blank_is(inf),
        "The most pallets on board. Empty means no limit.",
        f"max_pallets pallet_capacity capacity_pallets miejsca_paletowe {PALLETS_NAMES}",
    ),
    Column(
        "payload_kg",
        q.KG.blank_is(inf),
        "The most kg on board. Empty means no limit.",
        "payload max_weight max_kg capacity_kg weight_capacity ladownosc",
    ),
    Column("fixed_cost", q.MONEY, "The cost of using one vehicle.", "fixed koszt_staly"),
    Column(
        "cost_per_km",
        q.PER_KM,
        "The cost of each km.",
        "per_km cost_km rate_per_km koszt_km koszt_za_km stawka_za_km",
    ),
    Column(
        "cost_per_hour",
        q.PER_HOUR,
        "The cost of each hour, with service and waiting.",
        "per_hour cost_hour hourly_rate koszt_za_godzine stawka_godzinowa",
    ),
    Column(
        "speed_kmh",
        q.SPEED,
        "Mean speed in km/h. Empty means 50.",
        "speed avg_speed average_speed predkosc",
    ),
    Column(
        "cost_per_tonne_km",
        q.PER_TONNE_KM,
        "Not for routes: the cost of each billed tonne for each km.",
        "cost_per_tkm koszt_za_tkm",
    ),
    Column("min_billed_kg", q.KG, "Not for routes: the least weight that is billed."),
    Column("max_hours", q.HOURS.blank_is(inf), "The longest route in hours.", "maks_godzin"),
    Column("max_km", q.KM.blank_is(inf), "The longest route in km.", "max_distance maks_km"),
    Column("count", q.COUNT, "How many each depot has, if there is no fleet table.", COUNT_NAMES),
    Column(
        "depot", "id", "The only depot that has it. With no count, it is one vehicle.", common=True
    ),
    Column(
        "volume_m3",
        q.VOLUME.blank_is(inf),
        "The most m³ on board.",
        f"capacity_m3 max_m3 max_volume_m3 {VOLUME_NAMES}",
        common=True,
    ),
    Column(
        "ldm",
        q.DECK.blank_is(inf),
        "The most loading metres.",
        f"max_ldm {DECK_NAMES}",
        common=True,
    ),
    Column("max_trips", q.TRIPS, "The most trips in a day, or unlimited. Empty means 1."),
    Column(
        "reload_min", q.MINUTES, "Minutes between two trips, or two shipments.", "reload_minutes"
    ),
    Column("shift_start", "time", "The earliest departure, as HH:MM.", common=True),
    Column("shift_end", "time", "The latest end of the day, as HH:MM.", common=True),
    Column("returns", "text", "no if the day ends at the last stop. Empty means yes.", common=True),
    Column("max_stops", q.STOPS, "The most stops in a day."),
    Column("cost_per_stop", q.MONEY, "Routes only: the cost of each stop."),
    Column("break_after_min", q.DRIVING_SPELL, "Minutes of driving before each break."),
    Column("break_min", q.MINUTES, "The length of a break in minutes.", "break_minutes"),
    Column(
        "break_after_work_min",
        q.DRIVING_SPELL,
        "Routes only: minutes of driving, service and reloading before each break.",
    ),
    Column("max_driving_hours", q.HOURS.blank_is(inf), "Routes only: the most driving in a day."),
    Column(
        "overtime_after_hours", q.HOURS.blank_is(inf), "The hours of a route before its overtime."
    ),
    Column("overtime_per_hour", q.PER_HOUR, "Added to cost_per_hour for each hour of overtime."),
    Column("max_shipments", q.TRIPS, "The most shipments in a run, or unlimited. Empty means 1."),
    Column("comes_home", "text", "yes if a line-haul vehicle ends at its depot. Empty means no."),
    Column("rest_after_min", q.DRIVING_SPELL, "Line-haul: minutes of driving before each rest."),
    Column("rest_min", q.MINUTES, "The length of a rest in minutes, which are not paid."),
    Column("cost_per_rest", q.MONEY, "The cost of each rest, such as a night's allowance."),
    Column("co2_kg_per_km", q.CO2_PER_KM, "The kg of CO2e for each km.", "emissions_kg_per_km"),
    Column(
        "co2_kg_per_tonne_km",
        q.CO2_PER_TONNE_KM,
        "Not for routes: the kg of CO2e for each tonne carried for each km.",
        "emissions_kg_per_tonne_km",
    ),
    Column(
        "kg_per_m3",
        q.KG_PER_M3,
        "The least kg that are billed for each m³.",
        "kg_per_cbm volumetric_factor volume_factor przelicznik_m3 kg_je_cbm volumenfaktor",
    ),
    Column(
        "kg_per_ldm",
        q.KG_PER_LDM,
        "The least kg that are billed for each loading metre.",
        "ldm_factor przelicznik_ldm kg_je_ldm kg_pro_lademeter",
    ),
    Column(
        "kg_per_pallet",
        q.KG_PER_PALLET,
        "The least kg that are billed for each pallet.",
        "pallet_factor przelicznik_paletowy kg_je_palette kg_pro_palette",
    ),
    Column(
        "surcharge_pct",
        q.PERCENT,
        "Per cent added to its tariff's charge, as for fuel.",
        "surcharge_percent fuel_surcharge fuel_surcharge_pct oplata_paliwowa doplata_paliwowa "
        "dieselzuschlag treibstoffzuschlag",
        common=True,
    ),
)
FLEET = (
    Column("depot", "id", "A depot.", DEPOT_NAMES, required=True),
    Column("type", "id", "A vehicle type.", TYPE_NAMES, required=True),
    Column(
        "count", q.COUNT, "How many it has. A pair not listed has none.", COUNT_NAMES, required=True
    ),
)
TARIFFS = (
    Column(
        "type",
        "id",
        "The vehicle type or carrier that charges this.",
        f"{TYPE_NAMES} carrier przewoznik spediteur",
        required=True,
    ),
    Column("from", "id", "With to, the one lane that the row is for.", FROM_NAMES),
    Column("to", "id", "Leave from and to empty for every other lane.", TO_NAMES),
    Column("up_to_km", q.KM.blank_is(inf), "The top of the distance band.", "max_km do_km bis_km"),
    Column(
        "up_to_kg", q.KG.blank_is(inf), "The top of the weight band.", "max_kg do_kg to_kg bis_kg"
    ),
    Column("price", q.MONEY, "The charge for a load in this band.", "cena preis"),
    Column(
        "per_tonne",
        q.PER_TONNE,
        "Added for each billed tonne.",
        "price_per_tonne za_tone cena_za_tone",
    ),
    Column(
        "min_price",
        q.MONEY,
        "The least charge.",
        "minimum_price cena_minimalna min_charge minimum_charge mindestpreis",
    ),
    Column(
        "from_zone",
        "zone",
        "The origin's zone, or the start of its postcode. Empty means any.",
        "origin_zone from_postcode origin_postcode origin_zip strefa_nadania von_zone von_plz",
    ),
    Column(
        "to_zone",
        "zone",
        "The destination's zone, or the start of its postcode. Empty means any.",
        "destination_zone to_postcode destination_postcode destination_zip strefa_dostawy "
        f"nach_zone nach_plz zielzone zone strefa postcode {POSTCODE_NAMES}",
    ),
    Column("from_country", "zone", "The origin's country. Empty means any.", "origin_country"),
    Column(
        "to_country",
        "zone",
        "The destination's country. Empty means any.",
        "destination_country country country_code kraj land",
    ),
    Column(
        "from_kg",
        q.KG,
        "The bottom of the weight band. A lighter load is billed as this.",
        "min_kg od_kg ab_kg von_kg",
    ),
    Column(
        "up_to_pallets",
        q.PALLETS.blank_is(inf),
        "The top of the pallet band.",
        "max_pallets to_pallets do_palet bis_paletten",
    ),
    Column("per_kg", q.PER_KG, "Added for each billed kg.", "je_kg preis_je_kg preis_pro_kg"),
    Column(
        "per_pallet",
        q.PER_PALLET,
        "Added for each pallet.",
        "price_per_pallet rate_per_pallet za_palete cena_za_palete je_palette preis_je_palette "
        "preis_pro_palette",
    ),
)
DISTANCES = (
    Column("from", "id", "A depot or a recipient.", FROM_NAMES, required=True),
    Column("to", "id", "Another. The row serves both ways unless both are given.", TO_NAMES, True),
    Column(
        "km",
        q.KM.blank_is(None),
        "The distance, or x for no road.",
        "distance odleglosc dystans",
        required=True,
    ),
    Column(
        "minutes",
        q.MINUTES.blank_is(nan),
        "The travel time. Empty means km at the vehicle's speed.",
        "min time duration travel_time minuty czas",
    ),
    Column("type", "id", "The one vehicle type that the row is for. Empty means all.", TYPE_NAMES),
)
TIMETABLE = (
    Column(
        "type", "id", "A vehicle type. It ships only on its rows here.", TYPE_NAMES, required=True
    ),
    Column("from", "id", "The depot that it leaves.", FROM_NAMES, required=True),
    Column("to", "id", "The depot that it reaches.", TO_NAMES, required=True),
    Column(
        "departs",
        "time",
        "When it leaves, as 20:00, 20:00 -1d or with a date.",
        "departure departure_time depart dep etd odjazd",
        required=True,
    ),
    Column(
        "arrives",
        "time",
        "When it arrives, as 05:00, 05:00 +1d or with a date.",
        "arrival arrival_time arrive arr eta przyjazd",
        required=True,
    ),
    Column("id", "id", "Its name in plans. Empty means its number, from 1.", "service_id service"),
    Column(
        "count",
        q.COUNT,
        "The most vehicles that it takes. Empty means no limit.",
        "available quantity qty wagons liczba ilosc liczba_wagonow",
    ),
    Column("daily", "text", "yes if it also runs on each further day of --days. Empty means no."),
)
