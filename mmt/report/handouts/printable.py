"""The handouts as one page to print, `print.html`. The browser breaks it into sheets of paper."""

from mmt.report.days import day_name
from mmt.report.handouts.paper import WIDTH_MM
from mmt.report.handouts.phrases import name_of
from mmt.report.handouts.piles import piles_of
from mmt.report.page import WEB, render_plain_page
from mmt.report.view import View


def printable_html(view: View) -> str:
    piles = view.shared(piles_of)
    used = {handout.depot for pile in piles for handout in pile.handouts}
    depots = {depot.id: name_of(depot) for depot in view.problem.depots if depot.id in used}
    numbers = {each.day for pile in piles for each in pile.handouts if each.day is not None}
    days = {day: day_name(view.problem, day) for day in sorted(numbers)}
    return render_plain_page(
        WEB / "print.html",
        name=view.problem.name,
        piles=piles,
        depots=depots,
        days=days,
        paper_mm=WIDTH_MM,
    )
