"""The limits that are compiled into the search over journeys. `JourneyParams` has its settings."""

MOST_FREED = 150  # orders in one round, which is enough to empty most shipments
MOST_STEERED = 40
RUNS_TRIED = 24  # on a lane, of those changed last; they are the likeliest to have room
RUNS_SCANNED = 150  # of the types that go on, beside those that the round has changed
MOST_SHIPMENTS = 16  # in one run, however many its type allows
LABELS_KEPT = 4  # at each depot, where a later arrival may be a cheaper one
ARRIVALS_TRIED = 3  # at a serving depot, each earlier and dearer than the last
DRAWS = 24  # in search of a lane, a shipment or an order that suits
NEAR = 12  # visits; a depot that has none of them on its routes is far from the order
FAVOURED_SHARE = 0.1  # of its price, which a shipment on a lane being opened seems to have
BLINK, WILD_BLINK = 0.01, 0.3  # the chance of passing over a way, so that rounds differ
SMALL = 30  # orders; some rounds blink wildly, as so few would otherwise repeat themselves
