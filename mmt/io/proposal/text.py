"""Writes a proposal as TOML, with comments that help the user to review it."""

import json
import re
from collections.abc import Iterator, Mapping
from textwrap import wrap

from mmt.io.proposal.matching import Match
from mmt.io.proposal.needs import Needs
from mmt.io.proposal.selections import Selection
from mmt.io.proposal.sheets import Layout
from mmt.io.tables.cells.quantities import Quantity
from mmt.io.tables.columns.header_units import asked_unit, names_unit
from mmt.io.tables.files.grids import text_of
from mmt.io.tables.findings import CellError

_DAYS_LISTED = 14
_CONVERTIBLE = ("mass", "length", "time", "volume")


def settings_text(
    layout: Layout, names: Mapping[str, str], needs: Needs, encoding: str | None
) -> str:
    parts = (
        _comment("Proposed by mmt init --from. Review each line that says guessed or assumed."),
        _listed("Missing", needs.missing),
        _listed("Check", needs.doubts),
        _options(needs, encoding),
        _tables(layout, names),
        ["[columns]"],
        *(_columns(each, needs) for each in layout.matches.values()),
        _units(needs),
        _where(needs),
        [
            "[set]",
            "# Values that the files lack, or that you want to change.",
            "# vehicles.cost_per_km = 1.1",
            *(f"# {each.line}  # worth adding, with your own figure" for each in needs.additions),
            *["vehicles.count = 1  # guessed: each row is one vehicle"] * needs.one_of_each,
        ],
    )
    return "\n\n".join(filter(None, map("\n".join, parts))) + "\n"


def _quoted(text: str) -> str:
    return json.dumps(text, ensure_ascii=False).replace("\x7f", "\\u007f")


def toml_key(text: str) -> str:
    return text if re.fullmatch(r"[A-Za-z0-9_-]+", text) else _quoted(text)


def _one_line(text: str) -> str:
    """A user's text can neither end a comment nor put a control character in it."""
    return "".join(sign if sign.isprintable() else " " for sign in text)


def _comment(text: str, indent: str = "") -> list[str]:
    return wrap(
        _one_line(text),
        100,
        initial_indent=f"# {indent}",
        subsequent_indent="# " + " " * len(indent),
    )


def _listed(heading: str, texts: list[str]) -> list[str]:
    items = []
    for first, *pasted in (text.split("\n") for text in texts):
        items += [*_comment(first, "- "), *(f"#     {_one_line(line)}" for line in pasted)]
    return [f"# {heading}:", *items] if items else []


def _options(needs: Needs, encoding: str | None) -> Iterator[str]:
    if encoding:
        yield f"encoding = {_quoted(encoding)}"
    if needs.sum_lines:
        yield "sum_lines = true  # guessed: order numbers repeat, so rows are added up as lines"
    if needs.country:
        yield f"country = {_quoted(needs.country)}  # places sites roughly, by postcode or town"
    elif needs.unplaced:
        yield '# country = "DE"  # places sites roughly, by postcode or town'


def _tables(layout: Layout, names: Mapping[str, str]) -> Iterator[str]:
    yield "[tables]"
    yield from (f"{toml_key(table)} = {_quoted(name)}" for table, name in names.items())
    if layout.unused:
        yield from _comment(f"Not used: {'; '.join(grid.source for grid in layout.unused)}")


def _columns(found: Match, needs: Needs) -> Iterator[str]:
    """A header that the reader knows needs no line, and is shown in a comment."""
    yield from _comment(found.sheet.grid.source)
    for name in (each for each in found.columns if each in found.headers):
        header, guessed = found.headers[name], name in found.guessed
        sample = next((text_of(cell)[:24] for cell in found.sheet.values[header]), "")
        unit = "" if (found.table, name) in needs.units.guessed else _unit(found, name)
        notes = ("guessed" if guessed else "known", unit, f"such as {sample}" if sample else "")
        line = f"{found.table}.{name} = {_quoted(header)}"
        yield f"{'' if guessed else '# '}{line}  # {_one_line(', '.join(filter(None, notes)))}"
    used = {needs.day_header, needs.units.header}
    used |= {each.header for each in needs.selections if each.table == found.table}
    if unused := [title for title in found.unused if title not in used]:
        yield from _comment(f"Not used: {'; '.join(unused)}")


def _unit(found: Match, name: str) -> str:
    column, header = found.columns[name], found.headers[name]
    if not isinstance(column.kind, Quantity) or not (measure := column.measure):
        return ""
    if measure.dimension not in _CONVERTIBLE and not measure.per:
        return ""
    if not names_unit(header, column):
        return f"assumed to be in {measure.name}"
    try:
        scale = asked_unit(header, column).scale
    except CellError as error:
        return f"but it {error.problem}"
    return f"in {measure.name}" if scale == 1 else f"times {scale:g} gives {measure.name}"


def _units(needs: Needs) -> Iterator[str]:
    yield "[units]"
    yield "# A unit here takes the place of the header's, or of the assumed one."
    for (table, column), (unit, basis) in needs.units.guessed.items():
        yield f"{table}.{column} = {_quoted(unit)}  # guessed from {_one_line(basis)}"
    if not needs.units.guessed:
        yield '# orders.weight_kg = "lb"'


def _where(needs: Needs) -> Iterator[str]:
    if needs.selections or needs.days or needs.offered:
        yield "[where]"
    yield from (f"{_filter(each)}  # guessed: {each.reason}" for each in needs.selections)
    if needs.days:
        days = ", ".join(f"{day} ({n:,})" for day, n in list(needs.days.items())[:_DAYS_LISTED])
        yield from _comment(f"The orders are for {len(needs.days):,} days, with these rows: {days}")
        yield from _comment(f"To plan them all, delete the next line, and {needs.for_all_days}.")
        first = _quoted(next(iter(needs.days)))
        yield f"orders.{toml_key(needs.day_header)} = {first}  # guessed: the first day"
    if needs.offered:
        yield f"# {_filter(needs.offered)}  # {needs.offered.reason}"


def _filter(chosen: Selection) -> str:
    values = ", ".join(map(_quoted, chosen.values))
    return (
        f"{chosen.table}.{toml_key(chosen.header)} = "
        f"{values if len(chosen.values) == 1 else f'[{values}]'}"
    )
