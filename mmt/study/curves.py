"""The points of the what-if charts: each scenario's best plan, by the values that made it."""

from collections.abc import Sequence

from mmt.study.records import Instance, Record
from mmt.study.scenarios import number_of
from mmt.study.standings import best_run, grouped


def curve_data(
    records: Sequence[Record], instances: Sequence[Instance]
) -> dict[str, object] | None:
    """None if nothing is varied, or no run gave a plan."""
    by_name = {each.name: each for each in instances if each.varied}
    runs = grouped(
        (r for r in records if r.instance in by_name and not r.failed),
        lambda r: (r.instance, r.engine),
    )
    if not runs:
        return None
    columns = zip(*(each.varied for each in by_name.values()), strict=True)
    axes = [_axis(pairs[0][0], [value for _, value in pairs]) for pairs in columns]
    points = [
        {
            "base": by_name[name].base,
            "engine": engine,
            "values": [value for _, value in by_name[name].varied],
            "total": best.total,
            "co2_kg": best.known_co2_kg,
            "co2_unknown": best.co2_unknown,
            "vehicles_used": best.vehicles_used,
            "vehicles": best.vehicles,
            "unserved": best.unserved,
        }
        for (name, engine), each in runs.items()
        for best in [best_run(each)]
    ]
    return {"axes": axes, "points": points}


def _axis(target: str, given: Sequence[str]) -> dict[str, object]:
    """Values lie at their numbers if all are numbers or all are percentages, and else in order."""
    values = list(dict.fromkeys(given))
    numbers = list(map(number_of, values))
    alike = len({value.endswith("%") for value in values}) == 1
    numeric = alike and None not in numbers and len(set(numbers)) == len(numbers)
    return {"target": target, "values": values, "at": numbers if numeric else [*range(len(values))]}
