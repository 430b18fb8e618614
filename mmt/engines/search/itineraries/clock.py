"""Keeps each shipment's earliest arrival and latest departure true, as its items change."""

from mmt.engines.search.control import NONE, SLACK
from mmt.engines.search.itineraries.state import Network
from mmt.engines.search.jit import kernel, noinline
from mmt.engines.tasks.network import ALWAYS
from mmt.engines.tasks.segments import NEVER


@kernel
def arrival(s: Network, offer: int, ready: float) -> float:
    """Later than any deadline, if the departure has gone."""
    terms = s.offer[offer]
    if not terms.timetabled:
        return float(ready + terms.minutes)
    return float(terms.departs + terms.minutes) if ready <= terms.departs + SLACK else 2 * NEVER


@kernel
def touch(s: Network, shipment: int) -> None:
    """Saves a shipment, the first time in a round that it is about to change."""
    own, now = s.shipment[shipment], s.now[0]
    if own.round != s.control[0].rounds:
        own.round, own.saved_offer, own.saved_cost = s.control[0].rounds, own.offer, own.cost
        own.saved_ready, own.saved_due, own.saved_price = own.ready, own.due, own.price
        s.touched[now.touched] = shipment
        now.touched += 1


@kernel
def set_times(s: Network, shipment: int, ready: float, due: float) -> None:
    own = s.shipment[shipment]
    terms = s.offer[own.offer]
    own.ready, own.due = ready, due
    own.arrives = (terms.departs if terms.timetabled else ready) + terms.minutes
    own.leaves_by = terms.departs if terms.timetabled else due - terms.minutes
    if own.leaves_by > NEVER / 2:
        own.leaves_by = NEVER


@kernel
def doubt(s: Network, shipment: int, end: int) -> int:
    """Queues a shipment, and gives the queue's new end."""
    if s.shipment[shipment].queued or not s.now[0].timed:
        return end
    s.shipment[shipment].queued = 1
    s.queue[end % len(s.queue)] = shipment
    return end + 1


@kernel
def _limits(s: Network, shipment: int) -> tuple[float, float]:
    """When its last item is there, and when its first has to arrive."""
    lane, most = s.lane[s.shipment[shipment].lane], s.now[0].max_legs
    ready, due, ride = ALWAYS, NEVER, s.shipment[shipment].first_ride
    while ride != NONE:
        item, leg = s.item[ride // most], ride % most
        if leg:
            before = s.shipment[s.ride[ride - 1].shipment]
            ready = max(ready, before.arrives + s.depot[lane.origin].dock)
        else:
            ready = max(ready, s.haul[item.haul].ready)
        if leg + 1 < item.legs:
            after = s.shipment[s.ride[ride + 1].shipment]
            due = min(due, after.leaves_by - s.depot[lane.destination].dock)
        else:
            due = min(due, s.haul[item.haul].due)
        ride = s.ride[ride].next
    return ready, due if due < NEVER / 2 else NEVER


@noinline
def settle(s: Network, end: int, patience: int) -> bool:
    """Passes on the changes of the queued shipments. False if some item would be late.

    Shipments that wait for each other in a circle never settle, and so exhaust the `patience`.
    """
    at, most, late = 0, s.now[0].max_legs, False
    while at < end:
        shipment = s.queue[at % len(s.queue)]
        own, at = s.shipment[shipment], at + 1
        own.queued = 0
        if at > patience or not own.items:
            continue
        ready, due = _limits(s, shipment)
        arrives, leaves_by = own.arrives, own.leaves_by
        touch(s, shipment)
        set_times(s, shipment, ready, due)
        ride = own.first_ride if (arrives, leaves_by) != (own.arrives, own.leaves_by) else NONE
        while ride != NONE:
            if arrives != own.arrives and ride % most + 1 < s.item[ride // most].legs:
                end = doubt(s, s.ride[ride + 1].shipment, end)
            if leaves_by != own.leaves_by and ride % most:
                end = doubt(s, s.ride[ride - 1].shipment, end)
            ride = s.ride[ride].next
    for slot in range(s.now[0].touched if end else 0):
        own = s.shipment[s.touched[slot]]
        late |= own.items > 0 and arrival(s, own.offer, own.ready) > own.due + SLACK
    return at <= patience and not late
