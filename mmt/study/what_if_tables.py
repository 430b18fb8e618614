"""The tables that set scenarios against each other, for the terminal and the page alike."""

from collections.abc import Mapping, Sequence

from mmt.report.wording import shortened
from mmt.study.explanation import Explanation
from mmt.study.records import Record
from mmt.study.standings import best_runs, excess, reference, serve_alike
from mmt.study.text_table import TextTable, figure

_TEXT_COLUMNS = frozenset(
    {"Scenario", "Vehicles", "Orders and reason", "CO2e unknown for", "Stage", "Type", "Moves"}
)
_SIGNED = "{:+z,.2f}"
_MOVES_SHOWN = 8


def what_if_tables(
    records: Sequence[Record], explanations: Mapping[str, Explanation]
) -> list[TextTable]:
    plans = best_runs(records)
    return [_what_if(plans), _effects(explanations), _moves(explanations), _unserved(plans)]


def _what_if(plans: Sequence[Record]) -> TextTable:
    emitting = any(plan.co2_kg for plan in plans)
    uncounted = emitting and any(plan.co2_unknown for plan in plans)
    carriers, depots = any(plan.carrier for plan in plans), any(plan.depots for plan in plans)
    base, rows = reference(plans), []
    for plan in plans:
        row = {
            "Scenario": plan.instance,
            "Total": figure(plan.total, "{:,.2f}" if plan.complete else "({:,.2f})"),
            **_change(plan, base),
            "Line-haul": figure(plan.linehaul),
            "Handling": figure(plan.handling),
            "Local": figure(plan.local),
        }
        if carriers:  # A row from a file without the column spent nothing on them.
            row["Carrier"] = figure(None if plan.failed else plan.carrier or 0.0)
        if depots:
            row["Depots"] = figure(None if plan.failed else plan.depots or 0.0)
        if emitting:
            row["kg CO2e"] = figure(plan.known_co2_kg, "{:,.1f}")
        if uncounted:
            row["CO2e unknown for"] = plan.co2_unknown or "-"
        rows.append(row | {"Unserved": figure(plan.unserved, "{:,}"), "Vehicles": plan.vehicles})

    notes = ["Each scenario's best plan."]
    if any(plan.plan_from for plan in plans):
        notes = ["Each scenario's best plan, of all that any scenario found."]
    notes.append(f"The change is from {base.instance}, where both serve as much.")
    notes.append("The noise is how large a change the luck of these searches could make.")
    if any(plan.change is not None and plan.noise is None for plan in plans):
        notes.append("To measure it everywhere, give --seeds 3.")
    if uncounted:
        notes.append("The kg leave out work with no emission factor or distance, so are too low.")
    return TextTable("What if", " ".join(notes), rows, _TEXT_COLUMNS)


def _change(plan: Record, base: Record) -> dict[str, str]:
    if plan is base or plan.total is None or base.total is None or not serve_alike(plan, base):
        return {"Change": "-", "Noise": "-"}
    amount = _SIGNED.format(plan.total - base.total)
    change = f"{amount} ({figure(excess(plan.total, base.total), '{:+z.2f}%')})"
    if plan.change is not None and abs(plan.change) <= (plan.noise or 0.0):
        change = f"no clear difference ({amount})"
    return {"Change": change, "Noise": "not measured" if plan.noise is None else figure(plan.noise)}


def _effects(explanations: Mapping[str, Explanation]) -> TextTable:
    """A scenario's total, then each stage, and under a stage its types."""
    rows = []

    def add(names: tuple[str, str, str], repricing: float, replanning: float, more: int) -> None:
        row = dict(zip(("Scenario", "Stage", "Type"), names, strict=True))
        row |= {"Repricing": _SIGNED.format(repricing), "Replanning": _SIGNED.format(replanning)}
        rows.append(row | {"Used": f"{more:+,}" if more else ""})

    for name, why in explanations.items():
        if why.effects:
            add((name, "Total", ""), why.repricing, why.replanning, 0)
        for each in why.effects:
            names = ("", "", each.vehicle) if each.vehicle else ("", each.stage, "")
            add(names, each.repricing, each.replanning, each.vehicles)
    note = (
        "Repricing is what the reference's plan would cost more at the scenario's prices. "
        "Replanning is the rest. Used counts the vehicles or consignments added."
    )
    return TextTable("Why the cost changes", note, rows, _TEXT_COLUMNS)


def _moves(explanations: Mapping[str, Explanation]) -> TextTable:
    rows = [
        {"Scenario": name, "Moves": f"{heading}: {shortened(items, _MOVES_SHOWN)}"}
        for name, why in explanations.items()
        for heading, items in why.moves.items()
    ]
    note = "Against the reference's plan. With no clear difference, they may be chance."
    return TextTable("Lanes and depots that change", note, rows, _TEXT_COLUMNS)


def _unserved(plans: Sequence[Record]) -> TextTable:
    rows = [
        {"Scenario": plan.instance, "Orders and reason": line}
        for plan in plans
        for line in plan.unserved_reasons.splitlines()
    ]
    return TextTable("Unserved orders", "In each scenario's best plan.", rows, _TEXT_COLUMNS)
