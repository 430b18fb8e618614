"""All of a plan's handouts."""

from math import inf

from mmt.report.handouts.consigning import carrier_lists
from mmt.report.handouts.drivers import driver_sheets
from mmt.report.handouts.loading import loading_lists
from mmt.report.handouts.paper import Pile
from mmt.report.handouts.phrases import Phrases
from mmt.report.view import View


def piles_of(view: View) -> list[Pile]:
    """Those that are not empty, each day by day. Handouts with no day come first."""
    say = Phrases(view)
    piles = driver_sheets(say), loading_lists(say), carrier_lists(say)
    for pile in piles:
        pile.handouts.sort(key=lambda handout: -inf if handout.day is None else handout.day)
    return [pile for pile in piles if pile.handouts]
