"""The settings of the search over journeys, each with its reason."""

from typing import NamedTuple


class JourneyParams(NamedTuple):
    """A state holds these, so they are not compiled in."""

    # Temperatures. Each is a share of a typical stop's cost, or of a typical shipment's.
    hot_routes: float = 0.8
    cold_routes: float = 0.04
    hot_legs: float = 0.12
    cold_legs: float = 0.008
    full_heat_rounds: float = 300  # for each order; a shorter search starts cooler
    rounds_a_second: float = 3e4  # roughly
    guidance: float = 0.5  # the first rebate for an empty vehicle, as a share of its price
    convexity: float = 0.5  # of the rebate; 0 only shortens itineraries, and 1 only gathers room
    # The chance of each kind of round. The rest take stops off neighbouring routes.
    steer: float = 0.1  # No order pays alone for a lane or a route, so a group changes its way.
    ruin_legs: float = 0.6
    # The chance of each step within a round.
    whole: float = 0.35  # Its orders lose their whole journeys, and not one stage.
    try_unserved: float = 0.3
    open_lane: float = 0.3  # A new shipment is offered cheaply, to orders that it would suit.
    empty_shipment: float = 0.4
    bar_lane: float = 0.5  # of the rounds that empty a shipment, which would just be refilled
    one_more_shipment: float = 0.6  # loses orders too, to make room near the first
    bundle: float = 0.6  # Orders with the same ends move as one, and so can pay for a step.
    miss_trips: float = 0.15  # Orders may come too late for their trips, and take others.
    shun_carriers: float = 0.4  # The first order does not pay for a vehicle that many will share.
    second_look: float = 0.5  # After a step that bends the prices, each order chooses again alone.
    dare: float = 0.4  # A load that has no price alone sets out, and waits for company.
    far_depot: float = 0.1  # A depot with no route near the order is tried.


JOURNEYS = JourneyParams()

MOST_FREED = 150  # orders in one round, which is enough to empty most shipments
MOST_STEERED = 40
RUNS_TRIED = 24  # on a lane, of those changed last; they are the likeliest to have room
LABELS_KEPT = 4  # at each depot, where a later arrival may be a cheaper one
ARRIVALS_TRIED = 3  # at a serving depot, each earlier and dearer than the last
DRAWS = 24  # in search of a lane, a shipment or an order that suits
NEAR = 12  # visits; a depot that has none of them on its routes is far from the order
FAVOURED_SHARE = 0.1  # of its price, which a shipment on a lane being opened seems to have
BLINK, WILD_BLINK = 0.01, 0.3  # the chance of passing over a way, so that rounds differ
SMALL = 30  # orders; some rounds blink wildly, as so few would otherwise repeat themselves
