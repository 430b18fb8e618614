"""The words by which exports, in English, Polish and German, name our tables and columns.

Each pattern is sought in a name's words, which are in lower case, without accents, and joined by
spaces. Words of other languages are first put into English by `translations`. The reader never
guesses like this. These guesses are written down for the user to review.
"""

import re
from functools import lru_cache

from mmt.io.proposal.translations import in_english
from mmt.io.tables.columns.column import name_key

TABLE_WORDS = {
    "orders": r"order|deliver|shipment|consignment|jobs?\b|sales|zamow|zlec|dostaw|wysyl|auftr|"
    "liefer|sendung",
    "recipients": "customer|client|shop|store|outlet|ship ?to|address|account|odbior|klien|sklep|"
    "kontrah|kunde|filial|empfang",
    "depots": r"depot|warehouse|\bdcs?\b|\bhubs?\b|plant|terminal|magazyn|lager|standort|"
    "versandstelle|shipping point",
    "vehicles": r"vehicle|fleet|truck|lorr|\bvans?\b|pojazd|flota|samoch|\baut[ao]|fahrzeug|"
    "fuhrpark|lkw",
    "fleet": "fleet|flota|fuhrpark",
    "tariffs": r"tariff|\brates?\b|price|cennik|taryf|stawk|preis",
    "distances": "distance|matrix|odleglo|entfernung",
    "timetable": "timetable|departure|rozklad|fahrplan",
}

_CODE = r"(\b(id|no|nr|num|number|code|ref|reference|key|kod|numer|symbol)\b|(nr|nummer)\b)"
_DEPOT = (
    r"(depot|warehouse|\bwhs?e?\b|\bdc\b|\bhub\b|plant|branch|magazyn|lager|standort|baza|"
    "versandstelle|shipping point)"
)
_CUSTOMER = (
    r"(cust|client|shop|store|outlet|ship ?to|consignee|account|\bacct\b|recipient|odbior|klien|"
    "sklep|kontrah|kunde|kd|filial|(waren)?empfang)"
)
_ORDER = (
    r"(\bord|\bso\b|shipment|consignment|\bjob|docket|\bdoc|deliver|invoice|zamow|zlec|dokument|"
    r"\bwz\b|auftr|liefersch|lieferung|sendung|beleg)"
)
_VEHICLE = r"(veh|truck|lorry|\bvan\b|\bunit\b|pojazd|samoch|fahrzeug|lkw)"
_MONEY = r"(cost|rate|price|charge|koszt|stawka|cena|kosten|preis|\b(eur|pln|gbp|usd|zl)\b)"
_PALLETS = r"\bpal+et|palet|\bplts?\b|\bpal\b|\bepal|stellpl"
_WEIGHT = r"weight|\bwg?t\b|\bkgs?\b|\blbs?\b|tonnes|\bmass|waga|masa|ciezar|gewicht"
_VOLUME = r"volum|\bvol\b|\bcube|cubic|cbm|\bm ?3\b|objetosc|kubatur"
_LITRES = r"\blit(re|er|r)(s|y|ow)?\b|\bltrs?\b"
_PER_TONNE = r"\bt ?km|ton"
_DECK = r"\bldm\b|load(ing)? met|lademeter"
_HOURS = r"(window|\btw\b|slot|time|hours?|deliver\w*|receiv\w*|okno|godz\w*|dostaw\w*|zeit\w*)"
_FROM = rf"\bopen|earliest|{_HOURS} (from|start|begin|od|von|ab)\b|otwar|offn|fruh"
_UNTIL = rf"\bclos|latest|{_HOURS} (to|end|until|do|bis)\b|zamkn|schlie|spat"


def _all(*patterns: str, but: str = "") -> str:
    return "^" + "".join(f"(?=.*({each}))" for each in patterns) + (f"(?!.*({but}))" if but else "")


PLATE = r"\breg\b|registration|plate|rejestr|kennzeichen"
QUANTITY = r"^(qty|quantity|menge|ilosc)\b|\b(qty|quantity)$"
WEIGHT_UNIT = r"^(weight (unit|uom)|unit of weight|gewichtseinheit|jednostka wagi)$"
OF_A_LINE = r"\bline\b|\bext(ended)?\b|position|pozycj"
OF_ALL_UNITS = "total|gesamt|laczn|calkowit"
OF_SEVERAL_DAYS = r"week|month|annual|year|tygod|miesi|woche|monat|seman|semain|mensu"
OF_ONE_UNIT = _all(
    r"\b(unit|each|per|piece|item|sku|product|article|bottle|can|case|carton|box|pack)\b|stuck|"
    "einzel|jednostk",
    but=f"{OF_A_LINE}|{OF_ALL_UNITS}",
)
A_LIMIT = r"\bmax|limit|capacity"
A_DEPOT = _DEPOT
A_KIND = r"type|\btyp|kind|categor|class|role|rodzaj|\bart\b"
AN_EVENT = r"arriv|depart|creat|enter|updat|modif|print|scan|\bet[ad]\b"
ONE_VEHICLE = _all(_VEHICLE, _CODE, but=f"{A_KIND}|model")
VAGUE_COSTS = {
    "cost_per_km": _all(
        _MONEY, r"variable|running|\btrans|travel|distance|zmienn", but=r"\bper\b|km\b|mile|hour"
    ),
    "fixed_cost": rf"^{_VEHICLE}\w* (use |usage )?{_MONEY}$",
}
"""Headers of costs that do not say what they are charged for."""

_NOT_A_CODE = "post|zip|poczt|date|data|datum|line|name|nazwa|phone|tel|type|country|status"
_SITE = {
    "lat": (r"\blat\b|latitud|szerokosc geo|breitengrad|^breite$",),
    "lon": (r"\b(lon|lng|long)\b|longitud|dlugosc geo|langengrad|^lange$",),
    "postcode": (r"post ?code|postal|\bzip|\bplz\b|poczt|postleit",),
    "town": (r"\b(city|town|ort|stadt)\b|miasto|miejscow|lieferort",),
    "country": (r"country|\bkraj\b|\bland\b",),
    "open": (_FROM,),
    "close": (_UNTIL,),
}
_STOP = {
    **_SITE,
    "service_min": (
        _all(r"service|unload|dwell|(stop|drop) (time|min)|rozlad|obslug|entlad", but="pal"),
    ),
    "hours": (r"(open\w*|delivery|receiving) hours|window$|godziny|offnungszeit|zeitfenster$",),
    "name": (_all(_CUSTOMER, "name|nazwa"), _all("name|nazwa", but="prod|item|artik|towar|driver")),
    "street": (_all(r"\baddress|\bstreet|\bulica|\badres|strasse", but=f"mail|\\bip\\b|{_CODE}"),),
}
COLUMN_WORDS: dict[str, dict[str, tuple[str, ...]]] = {
    "depots": {
        **_SITE,
        "id": (
            _all(_DEPOT, _CODE, but=_NOT_A_CODE),
            _all(_CODE, but=_NOT_A_CODE),
            _DEPOT,
            "^site$",
            "^name$",
            "^address",
        ),
        "name": ("name|nazwa|bezeichnung|description",),
        "handling_per_pallet": ("handling|przeladun|umschlag",),
    },
    "recipients": {
        **_STOP,
        "depot": (_DEPOT,),
        "id": (_all(_CUSTOMER, _CODE, but=_NOT_A_CODE), _all(_CODE, but=_NOT_A_CODE), _CUSTOMER),
    },
    "orders": {
        "id": (
            _all(_ORDER, _CODE, but=f"{_NOT_A_CODE}|{_CUSTOMER}"),
            f"^{_ORDER}\\w*$",
            f"^{_CODE}$",
        ),
        "origin": (_all(rf"{_DEPOT}|origin|(ship|shipped|despatch) from|nadaw", but=_NOT_A_CODE),),
        "destination": (
            _all(rf"{_CUSTOMER}|\bdest", _CODE, but=_NOT_A_CODE),
            rf"^({_CUSTOMER}|dest)\w*$|^deliver to$",
            _all(_CUSTOMER, "name|nazwa"),
        ),
        "pallets": (_all(_PALLETS, but="weight|type|waga"),),
        "weight_kg": (
            _all(_WEIGHT, "gross|total|brutto|gesamt"),
            _all(_WEIGHT, but=r"\bnet|\bunit|\bper\b"),
            _all(_WEIGHT, but=r"\bunit|\bper\b"),
        ),
        "volume_m3": (_VOLUME, _all(_LITRES, but=_MONEY)),
        "ldm": (_DECK,),
        **_STOP,
        "due": (r"deadline|\bdue\b|deliver by|required by",),
        "priority": ("prio",),
    },
    "vehicles": {
        "type": (
            PLATE,
            _all(_VEHICLE, _CODE),
            r"type|class|model|\btyp|rodzaj|name|nazwa|description",
            _VEHICLE,
        ),
        "overtime_after_hours": (r"overtime (after|from|threshold)|regular hours",),
        "overtime_per_hour": (_all("overtime|nadgodzin|uberstund", f"{_MONEY}|per hour"),),
        "max_driving_hours": (r"max\w* driving (hours|time)|daily driving",),
        "co2_kg_per_km": (_all("co ?2|emis", r"km\b|mile", but=_PER_TONNE),),
        "cost_per_km": (
            _all(_MONEY, r"km\b|mile|\bmi\b", but=rf"{_PER_TONNE}|\bfix"),
            "per (km|mile)",
            VAGUE_COSTS["cost_per_km"],
        ),
        "cost_per_hour": (_all(_MONEY, r"hour|\bhr?\b|godz|stund"), "per hour|hourly"),
        "cost_per_stop": (_all(_MONEY, "stop|drop"),),
        "cost_per_rest": (_all(_MONEY, r"\brest\b|night"), "night allowance"),
        "fixed_cost": (
            r"\bfix|standing|\bstal[ya]",
            _all(_MONEY, r"\bday|daily|dzien|\btag"),
            VAGUE_COSTS["fixed_cost"],
        ),
        "pallets": (_all(_PALLETS, but=_MONEY),),
        "volume_m3": (_VOLUME, _all(_LITRES, A_LIMIT, but="fuel|tank|engine")),
        "ldm": (_DECK,),
        "payload_kg": (
            "payload|ladown|nutzlast|zuladung",
            _all(
                rf"{_WEIGHT}|capacity|max load",
                but=f"{_MONEY}|gross|gvw|dmc|empty|kerb|co ?2|boxes",
            ),
        ),
        "speed_kmh": (r"speed|\bmph\b|predk|geschw",),
        "max_shipments": (r"max\w* (shipments|loads)|(shipments|loads) per",),
        "comes_home": (r"(comes?|back|returns?) (to )?home",),
        "rest_after_min": (r"\brest (after|every)",),
        "rest_min": (r"(daily|night) rest",),
        "max_trips": (r"trips|\btours|kursy|touren",),
        "max_stops": (r"stops|drops",),
        "shift_start": (
            r"(shift|work|day) (start|from)|start time|availab\w+ (time )?(from|start)|"
            "schichtbeginn",
        ),
        "shift_end": (
            r"(shift|work|day) (end|to)|(end|finish) time|schichtende|"
            r"availab\w+ (time )?(to|until|end)\b",
        ),
        "max_hours": (_all(r"hours|\bhrs\b|czas pracy|arbeitszeit", but=_MONEY),),
        "max_km": (
            _all(r"\brange\b|max\w* (route )?(dist|km|mile)|zasieg|reichweite", but="temp"),
        ),
        "count": (
            r"\b(count|cnt|qty|quantity|units|available|owned|number of|no of|how many)\b|liczba|"
            r"ilosc|sztuk|anzahl",
        ),
        "depot": (rf"{_DEPOT}|\bhome|\bbased?\b",),
    },
    "fleet": {
        "depot": (_DEPOT,),
        "count": (
            r"count|\bcnt\b|qty|quantity|units|available|number of|no of|liczba|ilosc|anzahl",
        ),
        "type": (rf"type|class|\btyp|{_VEHICLE}",),
    },
    "distances": {
        "from": (r"\b(from|orig\w*|start|von|skad)\b",),
        "to": (r"\b(to|dest\w*|end|nach|dokad)\b",),
        "km": (r"\bkm\b|dist|miles|metres|meters|odleg|entfern",),
        "minutes": (r"\bmin|time|duration|\bsec|czas|zeit",),
    },
    "timetable": {
        "type": (rf"type|\btyp|{_VEHICLE}",),
        "departs": (r"\bdep(art|\b)|odjazd|abfahrt",),
        "arrives": (r"\barr|przyjazd|ankunft",),
        "from": (r"\b(from|orig\w*|von)\b",),
        "to": (r"\b(to|dest\w*|nach)\b",),
    },
}
"""For each column, patterns from the likeliest down. Earlier columns choose their headers first."""


@lru_cache(maxsize=4096)
def words(name: str) -> str:
    """`CustNo_2` gives `cust no 2`."""
    spaced = re.sub(r"(?<=[a-z])(?=[A-Z])|(?<=[^\W\d])(?=\d)", " ", name[:120])
    spaced = re.sub("[£€$]", " cost ", spaced).replace("#", " no ").replace("/", " per ")
    parts = map(name_key, re.split(r"[\s_.,:;()\[\]-]+", spaced))
    return in_english(" ".join(filter(None, parts)))
