"""Recognises the ignored headers that look like a rule, which the plan would then break."""

import re
from difflib import get_close_matches

from mmt.io.tables.columns.column import name_key
from mmt.io.tables.columns.schema import MEASURED_TABLES, TABLES, load_name
from mmt.io.tables.columns.table import Table

_VOLUME = "volum|^vol$|cbm|cub(e|ic)|^(max)?m3|objetosc|kubatur"
_DECK = "ldm|load(ing)?met|lademeter"
_WINDOW = "window|slot|^tw|okno|awizac"
_EQUIPMENT = (
    "taillift|liftgate|winda|reefer|refrigerat|frozen|chilled|temp(erature)?$|^adr$|hazmat|"
    "hazard|dangerous|skill|crane|forklift|equipment"
)
_SIZE_LIMIT = "max(weight|tonnage|height|length|vehicle)"
_ANY_RULE = "^(time|day)(constraint|restriction)|^excludeddays"
_CO2 = "co2|carbon|emission(?!s?(class|standard|norm))|ghg|emisj"
_HOURS = "(open|opening|business|receiving|delivery|working|store|shop)(hours|times)|godziny"

# For each table, the column that a header may stand for. The first pattern that fits decides.
_LIKE = {
    "depots": {
        "dock_min": "(dock|dwell|transfer|transship|tranship|handling|connection)\\w*(min|time)",
        "crossdock": "crossdock|xdock|transship|tranship|^(is)?(hub|terminal)$",
        "vehicles": "vehicle|modes?$|siding|^(has)?rail|pojazd|bocznic",
        "fixed_cost": "fixed|^rent|(opening|setup|daily)cost",
        "max_pallets": "capacity|throughput",
    },
    "tariffs": {"up_to_pallets": "^(noof|numberof)?pal+et(s|y|ten)?$"},
    "timetable": {
        "count": "count(?!r)|capacity|wagon|slots|places|vehicles|limit|^max|^number$",
        "daily": "daily|everyday|codzien|taglich",
    },
    "orders": {
        "collect_by": "collect\\w*(by|before|until)|pickup(by|before|until|deadline)|latestpickup",
        "ready": "ready|release|availablefrom|(pickup|collection|loading)(date|time|from|after)",
        "not_before": "earliest|notbefore|deliver\\w*(after|from)|(window|tw)(start|from|open)",
        "due": "deadline|^due|latest|deliver\\w*(by|before|until|date|time)|required(by|date)|"
        "cutoff|termin(?!al)|datadostawy|(window|tw)(end|to|close)",
        "outsource_cost": "outsourc|^quote(d?(price|cost))?$|(carrier|spot)(cost|price|rate)",
        "priority": "prio|urgen|importan",
        "vehicles": "vehicle|trucktype|pojazd",
        "volume_m3": _VOLUME,
        "ldm": _DECK,
    },
    "recipients": {
        "days": "^(delivery|open|week|service|visit)?days$|dnidostaw|liefertage",
        "late_per_hour": "^late(?!st)\\w*(cost|penalt|fee|charge|rate|hour)|(penalty|cost)\\w*late",
        "late_min": "^late(?!st)|(max|allowed)(late|delay)|grace|tolerance",
        "open": "earliest|(window|tw)(start|from|open)|readytime",
        "close": "latest|deadline|(window|tw)(end|to|close)|^due",
        "hours": f"{_WINDOW}|{_HOURS}|^hours|lunch|^(open|close)2",
        "min_per_pallet": "(min|time|sec|unload)\\w*pal+et",
        "banned": "^ban(s|ned\\w*)?$|forbid|exclu|prohibit|notallowed|restrict|zakaz",
    },
    "vehicles": {
        "overtime_after_hours": "overtime\\w*(after|from|threshold|start)|(regular|normal)hours",
        "overtime_per_hour": "overtime|nadgodzin|uberstund",
        "break_after_work_min": "breakafterwork|continuouswork",
        "max_driving_hours": "max\\w*driv(ing|e)(?!dist|km|r)|"
        "(?<!continuous)driving(hours|time|limit)",
        "co2_kg_per_tonne_km": f"(?=.*({_CO2})).*(tkm|ton)",
        "co2_kg_per_km": _CO2,
        "surcharge_pct": "surcharge|zuschlag|doplata",
        "kg_per_m3": "volumetric|dim(ensional)?(factor|weight)",
        "reload_min": "reload|turnaround|loadingtime",
        "max_shipments": "max(shipments|loads|legs)|(shipments|loads)per",
        "comes_home": "(comes?|back|returns?|go(es)?)(to)?home",
        "cost_per_rest": "per(rest|night)|(rest|night|overnight)(out)?(cost|allowance)",
        "rest_after_min": "^rest(after|every)",
        "rest_min": "^restmin|(daily|night)rest",
        "returns": "return(?!time)|roundtrip|oneway|openroute|powrot",
        "max_trips": "(?<!per)trips?($|per)|tours|kursy|kursow",
        "cost_per_stop": "(cost|price|fee|rate|charge)\\w*(stop|drop)|(stop|drop)(cost|fee|charge)",
        "max_km": "^(ev|battery|driving)?range|zasieg|reichweite",
        "max_stops": "stops|drops|max(visits|deliveries)",
        "break_after_min": "break(after|every)|continuousdriv",
        "break_min": "break(?!down)|^rest(time|$)|lunch|pause|przerwa",
        "max_hours": "(driver|working|work|duty|shift)(hours|time|length)|czaspracy",
        "shift_end": "(shift|work|day)(end|to)|(end|finish|return)time|available(time)?(to|until)|"
        "^end$",
        "shift_start": "shift|starttime|workstart|available(time)?from|^start$|zmiana",
        "depot": "depot|^home|^base|warehouse|^hub$|^dc$|magazyn|baza",
        "volume_m3": _VOLUME,
        "ldm": _DECK,
    },
}
_BY_LISTS = (
    "List the types that may carry an order in orders.vehicles, and those that a site admits in "
    "recipients.vehicles or bans in recipients.banned."
)
# Rules that no one column holds.
_ADVICE = {
    "orders": {
        f"{_WINDOW}|{_HOURS}": "Give an order's times in two columns, not_before and due.",
        f"{_EQUIPMENT}|{_SIZE_LIMIT}": _BY_LISTS,
        _ANY_RULE: "Give times as open and close, and choose a day's orders with --where.",
    },
    "recipients": {f"{_EQUIPMENT}|{_SIZE_LIMIT}": _BY_LISTS},
    "vehicles": {_EQUIPMENT: _BY_LISTS},
    "depots": {f"{_WINDOW}|{_HOURS}": "A depot has one interval, from open to close."},
    "timetable": {
        "days?$|frequen|^runs|valid|date": "Each row is one departure. Put its day in its times, "
        "or give it daily = yes.",
        "cutoff|closing": "Orders must be there by departs. Give time to load as depots.dock_min.",
        "price|cost|rate|fare|cena": "A departure is priced by the vehicles and tariffs tables.",
        "pal+et|payload|weight": "A departure takes count vehicles, each with its type's limits.",
    },
}
_NOT_MODELLED = "mmt has no such rule."
# These outrank `_LIKE`, which would take them for a column that means something else.
_UNMODELLED = {
    "vehicles": "(end|finish|return)depot",
}
_ANY_LIMIT = "^max|^min(imum|[^u])|limit"
_RULES = {
    "vehicles": "max_trips reload_min shift_start shift_end returns max_stops cost_per_stop "
    "break_after_min break_min volume_m3 ldm co2_kg_per_km co2_kg_per_tonne_km "
    "kg_per_m3 kg_per_ldm kg_per_pallet surcharge_pct "
    "max_shipments comes_home rest_after_min rest_min cost_per_rest "
    "break_after_work_min max_driving_hours overtime_after_hours overtime_per_hour",
    "depots": "crossdock dock_min fixed_cost max_pallets",
    "recipients": "hours min_per_pallet banned days late_min late_per_hour",
    "orders": "ready collect_by not_before due priority volume_m3 ldm outsource_cost",
}

_OUTCOME = re.compile(r"\b(results?|actuals?|achieved|reali[sz]ed|ergebnis|wynik|rzeczywist\w+)\b")


def is_outcome(title: str) -> bool:
    """Whether a header records what happened on an earlier run, and so is no rule."""
    spaced = re.sub(r"(?<=[a-z])(?=[A-Z])|_", " ", title[:120])
    return bool(_OUTCOME.search(spaced.lower()))


def rule_warning(table: Table, title: str) -> str:
    """What to say of an ignored header that looks like a rule. Otherwise nothing."""
    key = name_key(title)[:100]
    if table.name in _UNMODELLED and re.search(_UNMODELLED[table.name], key):
        advice = _NOT_MODELLED
    else:
        advice = _as_column(table, key, title) or _as_other_rule(table, key)
    if advice and not (table.name == "vehicles" and is_outcome(title)):
        return f"ignored the column {title!r}, which looks like a rule, and is not obeyed. {advice}"
    if table.name in MEASURED_TABLES and load_name(title):
        return lone_measure_warning(table.name, title)
    return ""


def lone_measure_warning(table: str, title: str) -> str:
    (other,) = set(MEASURED_TABLES) - {table}
    return (
        f"ignored the column {title!r}, because the {other} table has no such measure. "
        "It limits loads only if both tables have it."
    )


def _as_column(table: Table, key: str, title: str) -> str:
    own = {name_key(name): name for name in _RULES.get(table.name, "").split()}
    misspelt = (own[each] for each in get_close_matches(key, own, n=1, cutoff=0.85))
    alike = (name for name, like in _LIKE.get(table.name, {}).items() if re.search(like, key))
    first, second = (alike, misspelt) if re.search(_CO2, key) else (misspelt, alike)
    column = next(first, None) or next(second, None)
    if column is None:
        return ""
    if column in table:
        return f"Only {table.fields[column].header!r} is read as {column}."
    meaning = next(each.meaning for each in TABLES[table.name] if each.name == column)
    option = f"{table.name}.{column}={title}"
    quoted = option if re.fullmatch(r"[\w.=]+", option) else f'"{option}"'
    return f"If it means {column}, rename it or give --column {quoted}. ({meaning})"


def _as_other_rule(table: Table, key: str) -> str:
    for like, advice in _ADVICE.get(table.name, {}).items():
        if re.search(like, key):
            return advice
    homes = [
        name
        for name, columns in _RULES.items()
        if any(key == name_key(c) and c not in table.columns for c in columns.split())
    ]
    if homes:
        return f"It is read only from the {' and '.join(homes)} table."
    misspelt = get_close_matches(key, list(map(name_key, table.columns)), n=1, cutoff=0.85)
    if re.search(_ANY_LIMIT, key) and not misspelt:
        return f"If it is one of mmt's, name it with --column {table.name}.COLUMN=HEADER."
    return ""
