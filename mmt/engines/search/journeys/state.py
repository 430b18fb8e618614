"""The arrays in which the search keeps the orders' journeys and the line-haul vehicles.

A **run** is the work of one line-haul vehicle: a list of **calls** at depots. A one-way shipment is
a run of two calls, and so is a consignment. An order has a **ride** for each vehicle, from one call
to a later one. Its place on a route is kept in the route search's own state.

The tables that a round changes have three layers of rows: the present, what a changed row held
when the round began, and the best state found. So a round is undone by copying rows back.
"""

from typing import NamedTuple

from mmt.engines.search.jit import Records, kernel, record

PRESENT, SAVED, BEST = range(3)
LAYERS = 3

TOTALS = record(floats="price rebate unserved overflow", ints="missing short late overfull")
"""`price` is what all but the routes truly cost. The search goes by that less the `rebate`.

`unserved` sums the prizes of the `missing` orders. `short` and `late` count such runs.
`overflow` is the pallets for which the `overfull` depots have no room. It is allowed at a penalty.
"""

JOURNEY = record(floats="release due", ints="haul legs")
"""`haul` is NONE for an order that is left out. `release` is when its trip can leave.

`due` is how late it can arrive and still make its place on a route. It only guides the search.
"""

RIDE = record(ints="run board alight")
"""Ride `order * max_legs + leg` is one leg of an order. `board` and `alight` are calls."""

RUN = record(floats="price rebate leaves", ints="calls riders short late locked pool shipments")
"""A run is `short` if no band holds its load, and `late` if it misses a departure or a `due`.

Only one of a type that goes on has a `pool`, a count of `shipments`, and a time that it `leaves`.
"""

CALL_TIMES = "ready due deadline arrives leaves_by minutes"
"""At a call, the orders that board are all there at `ready`. Those that alight must have arrived by
`deadline`, and harm nothing further on if they have by `due`. That holds at all later calls if the
vehicle `leaves_by` then. It takes `minutes` to the next call, with so many orders `aboard`. `uses`
counts the orders that board or alight.
"""

LISTING = record(ints="lane pool next prev slot first_ride round queued")
"""Where a run in use is listed: on its lane, and among the slots. An unused one has no `pool`."""

LINK = record(ints="next prev")
"""The rides on one run are a linked list."""

HAUL = record(floats="ready due", ints="start end depot home door ends choice last_day")
"""`home` is the routing task's number for `depot`. `door` is the lane of a carrier's offer.

Hauls with equal `ends` can share every vehicle. Those with an equal `choice` are from the same
serving depot, or by the same carrier.
"""

OFFER = record(floats="minutes departs", ints="lane pool timetabled")

LANE = record(
    floats="least most_pallets", ints="origin destination first_band end_band first_run shared"
)
"""A lane's bands are in order of their fixed part. `least` is what a new run costs at least."""

FILL = record(floats="by_pallet by_kg rebated", ints="pool gap")
"""More about a band. It has a `gap` if some smaller load may have no price at all."""

DEPOT = record(
    floats="handling dock opens fixed room pallets barred",
    ints="orders crossdock first_lane end_lane labels search",
)
"""`orders` and `pallets` count its use: those that it routes, or that change vehicle there.

A depot that is being closed counts as overfull while it has any, and each seems to cost `barred`.
"""

LABEL = record(
    floats="cost time leaves", ints="origin depot legs parent run band pool board alight dead"
)
"""A way to reach a depot, whose last leg is from `origin`. That leg has the fields of a `Step`."""

POOL = record(ints="type home")
"""The vehicles of one type at one depot. It is filled in for the types that work in runs."""

WAY = record(floats="km minutes cost", ints="lane via shortcut")
"""From one depot to another, for a type that works in runs. `cost` is that of the driving.

It has a `lane` if the type may take a load. A load gets there by the fewest lanes `via` the next
depot, and by the fewest km through the `shortcut`. Both are its end, where a lane is best.
"""

NOW = record(
    floats="guidance route_heat leg_heat prize_weight unpriced "
    "threshold gain markup discount daring blink ceiling arrival",
    ints="timed gaps max_legs max_calls round in_use touched_runs touched_orders freed queued "
    "retimed whole favoured barred second_look labels searches legs",
)
"""The task's rules, this round's random choices and its counts, and the search for a path."""


class Journeys(NamedTuple):
    control: Records  # the route search's
    odds: Records  # one record of `JourneyParams`
    now: Records  # one record
    room_limit: Records  # the penalty on the depots' overflow, as one record of `control.LIMIT`
    # These have layers.
    totals: Records
    journey: Records  # by order
    ride: Records
    run: Records
    call: Records  # `max_calls` for each run
    # These follow from those.
    listing: Records  # by run
    slots: Records  # the runs in use, and then the others
    link: Records  # by ride
    spare: Records  # vehicles, by pool
    depot: Records
    lane: Records
    # These do not change, but for the orders' marks in a round.
    order: Records
    order_at: Records  # by visit
    haul: Records
    offer: Records
    band: Records
    fill: Records  # by band
    line: Records
    pool: Records
    run_type: Records
    way: Records  # by such a type, origin and destination
    between: Records  # by origin and destination: the one-way lane, the least minutes and rate
    # Scratch space.
    touched_runs: Records
    touched_orders: Records
    freed: Records  # the orders that this round has to place
    queue: Records  # a ring of the runs whose times are in doubt
    label: Records
    labels_at: Records  # by depot
    path: Records  # the labels of the way last found, and then those of the way chosen


@kernel
def copy_rows(table: Records, first: int, count: int, source: int, target: int) -> None:
    """From one layer to another."""
    size = len(table) // LAYERS
    for row in range(first, first + count):
        table[target * size + row] = table[source * size + row]


@kernel
def first_call(s: Journeys, run: int) -> int:
    return int(run * s.now[0].max_calls)


@kernel
def first_ride(s: Journeys, order: int) -> int:
    return int(order * s.now[0].max_legs)


@kernel
def touch_run(s: Journeys, run: int) -> None:
    """Saves a run, the first time in a round that it is about to change."""
    now = s.now[0]
    if s.listing[run].round != now.round:
        s.listing[run].round, s.touched_runs[now.touched_runs] = now.round, run
        now.touched_runs += 1
        copy_rows(s.run, run, 1, PRESENT, SAVED)
        copy_rows(s.call, first_call(s, run), s.run[run].calls, PRESENT, SAVED)


@kernel
def touch_order(s: Journeys, order: int) -> None:
    """Saves an order's journey, the first time in a round that it is about to change."""
    now = s.now[0]
    if s.order[order].touched != now.round:
        s.order[order].touched, s.touched_orders[now.touched_orders] = now.round, order
        now.touched_orders += 1
        copy_rows(s.journey, order, 1, PRESENT, SAVED)
        copy_rows(s.ride, first_ride(s, order), s.journey[order].legs, PRESENT, SAVED)


@kernel
def set_price(s: Journeys, run: int, price: float, rebate: float, short: bool, late: bool) -> None:
    own, totals = s.run[run], s.totals[0]
    totals.price += price - own.price
    totals.rebate += rebate - own.rebate
    totals.short += short - own.short
    totals.late += late - own.late
    own.price, own.rebate, own.short, own.late = price, rebate, short, late
