"""Builds the search's arrays from a task."""

from collections import Counter, defaultdict
from collections.abc import Sequence

import numpy as np

from mmt.engines.parameters import JourneyParams
from mmt.engines.search.band_tables import band_tables
from mmt.engines.search.control import FIRST_MEASURE, NONE, new_limits
from mmt.engines.search.jit import Records, record
from mmt.engines.search.journeys import state as tables
from mmt.engines.search.journeys.parameters import LABELS_KEPT, MOST_SHIPMENTS
from mmt.engines.search.journeys.run_arrays import dearest_run, driving_costs, run_tables
from mmt.engines.search.journeys.solutions import fill_in
from mmt.engines.search.journeys.state import LAYERS, Journeys
from mmt.engines.search.parameters import PENALTY
from mmt.engines.search.routes.state import Routes
from mmt.engines.search.vectors import padded
from mmt.engines.tasks.bands import NO_FLOOR, Band
from mmt.engines.tasks.journeys import JourneyTask
from mmt.engines.tasks.network import ALWAYS, NOWHERE, NetworkTask
from mmt.engines.tasks.segments import NEVER
from mmt.engines.tasks.solution import Solution
from mmt.model.loads import KG, PALLETS


def journeys_of(
    task: JourneyTask, params: JourneyParams, routes: Routes, hauled: Solution
) -> Journeys:
    """The rows of the start are filled in, and `edit.begin` does the rest."""
    network, width = task.network, task.routing.width
    size, legs, depots = network.size, network.max_legs, len(network.dock)
    runs = int(min(size * legs, network.counts.sum())) + 1
    longest = max((each.terms.max_shipments for each in network.run_types), default=1)
    given = max((len(run.legs) for run in hauled.runs), default=1)
    calls = 2 * max(int(min(longest, MOST_SHIPMENTS)), given)
    doors = Counter(haul.consigned for hauls in network.hauls for haul in hauls)
    lanes = _lanes(network, doors)
    bands = [sorted(_bands_on(network, offers), key=lambda b: b.fixed) for offers in lanes]
    band, line = band_tables(bands, width)
    offer, lane = _offers(network, lanes), _lane_table(network, lanes, bands, doors)
    own = lane[: sum(_is_one_way(network, offers[0], doors) for offers in lanes)]
    order, haul = _demand(task, offer)
    call = record(
        loads="load", width=width, floats=tables.CALL_TIMES, ints="depot offer aboard uses"
    )
    pool, run_type, way = run_tables(network, offer, width)
    fill = _fills(network, band, doors)
    fill["rebated"] += driving_costs(network, way)[band["kind"]]
    s = Journeys(
        control=routes.control,
        odds=np.array([params], record(floats=" ".join(JourneyParams._fields))),
        now=np.zeros(1, tables.NOW),
        room_limit=_room_limit(task, routes),
        totals=np.zeros(LAYERS, tables.TOTALS),
        journey=np.zeros(LAYERS * size, tables.JOURNEY),
        ride=np.zeros(LAYERS * size * legs, tables.RIDE),
        run=np.zeros(LAYERS * (runs + 1), tables.RUN),
        call=np.zeros(LAYERS * (runs + 1) * calls, call),
        listing=np.zeros(runs, tables.LISTING),
        slots=np.arange(runs, dtype=np.int64),
        link=np.zeros(size * legs, tables.LINK),
        spare=network.counts.copy(),
        depot=_depots(task, routes, own),
        lane=lane,
        order=order,
        order_at=_orders_by_visit(task),
        haul=haul,
        offer=offer,
        band=band,
        fill=fill,
        line=line,
        pool=pool,
        run_type=run_type,
        way=way,
        between=_between(network, own),
        touched_runs=np.zeros(runs, np.int64),
        touched_orders=np.zeros(size, np.int64),
        freed=np.zeros(size, np.int64),
        queue=np.zeros(runs + 1, np.int64),
        label=np.zeros(4 * LABELS_KEPT * depots * legs, tables.LABEL),
        labels_at=np.zeros((depots, LABELS_KEPT), np.int64),
        path=np.zeros(2 * legs, tables.LABEL),
    )
    s.listing["slot"], s.listing["pool"], s.listing["first_ride"] = s.slots, NONE, NONE
    now = s.now[0]
    now["timed"], now["gaps"], now["round"] = network.timed, s.fill["gap"].any(), 1
    now["max_legs"], now["max_calls"] = legs, calls
    dearest = max((b.cost(b.capacity) for each in bands for b in each), default=0.0) + 1
    dearest += dearest_run(run_type, way)
    now["unpriced"] = 10 * dearest  # So any order that can give a load a price joins it.
    least_prize = max(network.prize.min(), min(network.prize.mean(), 1.0) / 100)
    for_line_haul = PENALTY.prize_in_duties * (dearest + task.depot_cost.max()) / least_prize
    now["prize_weight"] = routes.control["prize_weight"][0] + for_line_haul
    fill_in(task, s, hauled)
    return s


def _room_limit(task: JourneyTask, routes: Routes) -> Records:
    """A pallet too many at a depot first costs what it does on a route."""
    return new_limits([routes.limits["weight"][FIRST_MEASURE + PALLETS]], task.size)


def _is_one_way(network: NetworkTask, offer: int, doors: Counter[int]) -> bool:
    return offer not in doors and network.offers[offer].run_type == NOWHERE


def _lanes(network: NetworkTask, doors: Counter[int]) -> list[list[int]]:
    """The one-way offers on each lane, by origin. Each other offer is a further lane of its own."""
    lanes = network.lanes.values()
    shared = ([offer for offer in each if _is_one_way(network, offer, doors)] for each in lanes)
    others = (o for o in range(len(network.offers)) if not _is_one_way(network, o, doors))
    return [*filter(None, shared), *([offer] for offer in others)]


def _bands_on(network: NetworkTask, offers: Sequence[int]) -> list[Band]:
    """A band's kind is its offer."""
    return [band for offer in offers for band in network.offers[offer].bands]


def _offers(network: NetworkTask, lanes: Sequence[Sequence[int]]) -> Records:
    table = np.zeros(len(network.offers), tables.OFFER)
    for lane, offers in enumerate(lanes):
        for at in offers:
            each = network.offers[at]
            table[at] = each.duration, each.departs or 0, lane, each.pool, each.departs is not None
    return table


def _lane_table(
    network: NetworkTask,
    lanes: Sequence[Sequence[int]],
    bands: Sequence[Sequence[Band]],
    doors: Counter[int],
) -> Records:
    """A lane is `shared` unless it is a carrier's offer to one order."""
    rows, first = [], 0
    for (offer, *_), own in zip(lanes, bands, strict=True):
        least = min(band.price(max(band.floor, 0.0)) for band in own)
        most = max(band.capacity[PALLETS] for band in own)
        ends = network.offers[offer][:2]
        rows.append((least, most, *ends, first, first + len(own), NONE, doors[offer] != 1))
        first += len(own)
    return np.array(rows, tables.LANE)


def _fills(network: NetworkTask, band: Records, doors: Counter[int]) -> Records:
    """A carrier's room is not the user's to gather, so it earns no rebate."""
    table, offers = np.zeros(len(band), tables.FILL), band["kind"]
    table["by_pallet"], table["by_kg"] = 1 / np.maximum(band["capacity"][:, :2].T, 1e-9)
    table["rebated"] = np.where(np.isin(offers, list(doors)), 0.0, np.maximum(band["fixed"], 0))
    table["pool"] = np.array([offer.pool for offer in network.offers], np.int64)[offers]
    gaps = np.array([_has_gaps(offer.bands) for offer in network.offers], bool)
    table["gap"] = gaps[offers] & (band["floors"][:, PALLETS] >= 0)
    return table


def _has_gaps(bands: Sequence[Band]) -> bool:
    """False if, however few the pallets, there is a band for the heaviest load."""
    heaviest, covered = max(band.capacity[KG:] for band in bands), NO_FLOOR
    heavy = (band for band in bands if band.capacity[KG:] == heaviest)
    for floor, top in sorted((b.all_floors[PALLETS], b.capacity[PALLETS]) for b in heavy):
        if floor <= covered:
            covered = max(covered, top)
    return any(covered < band.all_floors[PALLETS] for band in bands)


def _depots(task: JourneyTask, routes: Routes, lanes: Records) -> Records:
    network, depots = task.network, np.arange(len(task.network.dock))
    table = np.zeros(len(depots), tables.DEPOT)
    table["handling"], table["dock"] = network.handling, network.dock
    table["crossdock"] = network.crossdock
    table["fixed"], table["room"] = task.depot_cost, task.depot_room
    table["first_lane"] = np.searchsorted(lanes["origin"], depots)
    table["end_lane"] = np.searchsorted(lanes["origin"], depots, "right")
    for home, depot in enumerate(task.homes):
        table["opens"][depot] = routes.kind["opens"][routes.kind["home"] == home].min(initial=NEVER)
    return table


def _between(network: NetworkTask, lanes: Records) -> Records:
    table = np.zeros((len(network.dock),) * 2, record(floats="minutes rate", ints="lane open"))
    for lane in network.lanes:
        table["open"][lane] = 1
    table["lane"] = NONE
    table["lane"][lanes["origin"], lanes["destination"]] = np.arange(len(lanes))
    rates = [
        min(max(line.rates[KG], 0.0) for band in offer.bands for line in band.all_lines)
        for offer in network.offers
    ]
    table["minutes"] = network.least(np.array([offer.duration for offer in network.offers]))
    table["rate"] = np.minimum(network.least(np.array(rates)), NEVER)
    return table


def _orders_by_visit(task: JourneyTask) -> Records:
    """The two visits of a pair follow each other."""
    routed = np.flatnonzero(task.visit >= 0)
    orders = np.zeros(task.routing.size, np.int64)
    orders[task.visit[routed]] = routed
    second = np.flatnonzero(task.routing.pairing < 0)
    orders[second] = orders[second - 1]
    return orders


def _demand(task: JourneyTask, offers: Records) -> tuple[Records, Records]:
    """The orders and their hauls.

    `outside` is the least that a carrier asks for an order alone. `alike` links the orders whose
    first hauls have the same ends into a ring. A `pinned` order rides a locked run.
    """
    network, depots = task.network, len(task.network.dock)
    fields = record(
        loads="load",
        width=task.routing.width,
        floats="prize size outside key",
        ints="first_haul end_haul visit delivers required pinned alike touched freed pending",
    )
    order = np.zeros(network.size, fields)
    order["load"], order["prize"] = padded(network.loads, task.routing.width), network.prize
    order["size"] = (network.loads / np.maximum(network.loads.mean(axis=0), 1e-9)).sum(axis=1)
    order["visit"], order["required"] = task.visit, task.required
    routed = task.visit >= 0
    order["delivers"][routed] = ~task.routing.collected[task.visit[routed]]
    order["pinned"][[at for duty in task.locked for at in duty.items]] = 1
    order["required"] |= order["pinned"]
    home = {depot: at for at, depot in enumerate(task.homes)}
    rows, outside, rings = [], np.full(network.size, np.inf), defaultdict(list)
    for at, hauls in enumerate(network.hauls):
        for haul in hauls:
            door, ends, choice = NONE, haul.start * depots + haul.end, haul.depot
            if haul.consigned != NOWHERE:
                door = int(offers["lane"][haul.consigned])
                ends, choice = depots**2 + door, depots + network.offers[haul.consigned].pool
                if alone := network.shipment(haul.consigned, [at]):
                    outside[at] = min(outside[at], alone.cost)
            times = max(haul.ready, ALWAYS), min(haul.due, NEVER)
            places = *haul[:2], haul.depot, home.get(haul.depot, NONE)
            rows.append((*times, *places, door, ends, choice, haul.last_day))
        rings[hauls[0][:2]].append(at)
    for ring in rings.values():
        order["alike"][ring] = np.roll(ring, 1)
    order["outside"], order["end_haul"] = outside, np.cumsum(list(map(len, network.hauls)))
    order["first_haul"][1:] = order["end_haul"][:-1]
    return order, np.array(rows, tables.HAUL)
