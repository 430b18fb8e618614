"""Makes a table of a grid: picks its columns, and says which ones are missing or ignored."""

from collections.abc import Collection, Mapping, Sequence
from dataclasses import replace

from mmt.io.tables.columns.captions import with_caption_unit
from mmt.io.tables.columns.column import name_key
from mmt.io.tables.columns.first_release import TARIFF_BAND, gained_meaning
from mmt.io.tables.columns.header_units import names_unit, unknown_unit_words
from mmt.io.tables.columns.headers import ORDER_LOADS, Headers, Match
from mmt.io.tables.columns.hints import suggested_column
from mmt.io.tables.columns.non_data_rows import without_non_data_rows
from mmt.io.tables.columns.products import factor_places, missing_factor_hint, product_field
from mmt.io.tables.columns.schema import is_further_measure
from mmt.io.tables.columns.table import Field, Table
from mmt.io.tables.columns.unread_rules import rule_warning
from mmt.io.tables.files.formulas import NEVER_CALCULATED, UNCALCULATED
from mmt.io.tables.files.grids import Cell, Grid, text_of
from mmt.io.tables.files.row_limits import too_many_rows
from mmt.io.tables.findings import CellError, Findings, closest, did_you_mean, first_few
from mmt.io.tables.limits import MAX_ROWS
from mmt.model.errors import Fault

_MOST_UNREAD = 300  # ignored columns whose cells are kept, for --where


def lay_out(
    name: str,
    grid: Grid,
    headers: Headers,
    findings: Findings,
    supplied: Collection[str] = (),
    filtered: Collection[str] = (),
) -> Table | None:
    """The table, or None if it lacks a column that it needs or has too many rows.

    Options will add the `supplied` columns, and have a use for the `filtered` headers.
    """
    top = headers.row_in(grid)
    titles = [text_of(cell) for cell in grid.rows[top]]
    body = _body(grid, top)
    candidates = _without_remarks(headers.candidates(titles), body)
    candidates = _without_needless_faults(candidates, headers, body)
    candidates = _without_wordy_namesakes(name, candidates, headers, titles, body)
    products = {
        column: pair
        for column, asked in headers.asked.items()
        if name != "tariffs" and (pair := factor_places(asked, titles))
    }
    candidates = {column: found for column, found in candidates.items() if column not in products}
    rivalries = _ambiguous_headers(name, candidates, titles, body)
    unread = {
        column: candidates.pop(column)
        for column in rivalries
        if _may_stay_unread(name, column, candidates, headers, titles, body)
    }
    chosen = {column: places[0] for column, places in candidates.items()}
    factors = {place for pair in products.values() for place in pair}
    unused = sorted(set(range(len(titles))) - {place for _, place in chosen.values()})
    ignored = [titles[place] for place in unused if titles[place] and place not in factors]
    present = dict.fromkeys([*(set(supplied) - set(headers.asked)), *products, *chosen])
    multiplied, refusals = _product_fields(name, headers, products, titles, body)
    faults = [*_missing(name, headers, present, ignored, titles), *refusals]
    faults += [fault for column, fault in rivalries.items() if faults or column not in unread]
    faults += _refused_units(name, chosen, titles)
    if UNCALCULATED in titles:
        place = titles.index(UNCALCULATED) + 1
        faults = [Fault(*NEVER_CALCULATED, column=str(place), value=UNCALCULATED)]
    for fault in faults:
        findings.add(replace(fault, file=grid.source, row=grid.numbers[top]))
    if faults:
        return None
    fields = {
        column: Field(titles[place], _cells(body, place), match.unit, column in headers.asked)
        for column, (match, place) in chosen.items()
    } | multiplied
    table = Table(
        name, grid.source, headers.columns, fields, body.numbers, findings, grid.delimiter
    )
    table.ignored, table.misaligned = ignored, _check_widths(body, len(titles), findings)
    named = [place for place in unused if titles[place]][:_MOST_UNREAD]
    named += [place for place in unused if place in factors]
    table.unread = {titles[p]: _cells(body, p) for p in named if titles.index(titles[p]) == p}
    if (
        name == "distances"
        and "km" in fields
        and not names_unit(fields["km"].header, headers.columns["km"])
    ):
        table = with_caption_unit(table, grid, top)
    _warn_of_units(table, headers)
    _warn_of_notes(table, {column: match.note for column, (match, _) in chosen.items()})
    used = set(map(name_key, filtered))
    for column, places in unread.items():
        table.warn(f"{rivalries[column].problem}, so both are ignored. {rivalries[column].remedy}")
        used |= {name_key(titles[place]) for _, place in places[:2]}
    _warn_of_ignored(table, [title for title in ignored if name_key(title) not in used])
    _warn_of_unnamed(table, body, [place for place in unused if not titles[place]])
    table = without_non_data_rows(table)
    if len(table) > MAX_ROWS[name]:
        findings.add(too_many_rows(grid.source, MAX_ROWS[name]))
        return None
    return table


def _body(grid: Grid, top: int) -> Grid:
    """The rows under the header, without the header's repeats at page breaks."""
    kept = [i for i in range(top + 1, len(grid.rows)) if grid.rows[i] != grid.rows[top]]
    return replace(grid, rows=[grid.rows[i] for i in kept], numbers=[grid.numbers[i] for i in kept])


def _cells(body: Grid, place: int) -> list[Cell]:
    return [row[place] if place < len(row) else "" for row in body.rows]


def _product_fields(
    name: str,
    headers: Headers,
    products: Mapping[str, tuple[int, int]],
    titles: Sequence[str],
    body: Grid,
) -> tuple[dict[str, Field], list[Fault]]:
    fields, faults = {}, []
    for column, places in products.items():
        asked, factors = headers.asked[column], [(titles[p], _cells(body, p)) for p in places]
        try:
            fields[column] = product_field(asked, headers.columns[column], factors)
        except CellError as error:
            problem = f"cannot be read as {name}.{column}: it {error.problem}"
            faults.append(Fault(problem, error.remedy, column=asked))
    return fields, faults


def _without_remarks(
    candidates: Mapping[str, list[tuple[Match, int]]], body: Grid
) -> dict[str, list[tuple[Match, int]]]:
    """A header with a note, such as `Pallets (type)`, counts only if there are figures under it."""
    kept = {
        column: [(m, place) for m, place in places if not m.note or _has_figures(body, place)]
        for column, places in candidates.items()
    }
    return {column: places for column, places in kept.items() if places}


def _has_figures(body: Grid, place: int) -> bool:
    texts = [text for text in map(text_of, _cells(body, place)) if text]
    return 2 * sum(any(map(str.isdigit, text)) for text in texts) >= max(len(texts), 1)


def _without_wordy_namesakes(
    name: str,
    candidates: Mapping[str, list[tuple[Match, int]]],
    headers: Headers,
    titles: Sequence[str],
    body: Grid,
) -> dict[str, list[tuple[Match, int]]]:
    """A header that has gained a meaning is no fault and no rival, if only words are under it.

    Nor is it a rival to one that always had that meaning.
    """
    kept = {}
    for key, places in candidates.items():
        column = headers.columns[key]
        holds_figures = column.kind not in ("id", "zone", "text")
        if holds_figures and key not in headers.asked and (len(places) > 1 or places[0][0].refusal):
            places = [
                (match, place)
                for match, place in places
                if not gained_meaning(name, column, titles[place]) or _has_figures(body, place)
            ]
        older = [(m, p) for m, p in places if not gained_meaning(name, column, titles[p])]
        if places:
            kept[key] = older or places
    return kept


def _without_needless_faults(
    candidates: Mapping[str, list[tuple[Match, int]]], headers: Headers, body: Grid
) -> dict[str, list[tuple[Match, int]]]:
    """A header's unit does not matter if `[units]` gives one, or if nothing is under it.

    Nor is an empty column a rival to a filled one, or read as a load of orders that have another.
    """

    def is_empty(place: int) -> bool:
        return bool(body.rows) and not any(map(text_of, _cells(body, place)))

    kept = {}
    for column, places in candidates.items():
        tied = [place for match, place in places if match.rank == places[0][0].rank]
        if len(tied) > 1 and not all(map(is_empty, tied)):
            places = [(m, place) for m, place in places if place not in tied or not is_empty(place)]
        kept[column] = [
            (match._replace(refusal=None), place)
            if match.refusal and (column in headers.with_units or is_empty(place))
            else (match, place)
            for match, place in places
        ]
    loads = [column for column in ORDER_LOADS if column in kept and "origin" in headers.columns]
    empty = [column for column in loads if is_empty(kept[column][0][1])]
    unmeant = {c for c in empty if c in ("pallets", "weight_kg") and not kept[c][0][0].is_exact}
    spare = unmeant if len(empty) < len(loads) else set()
    return {column: places for column, places in kept.items() if column not in spare}


def _required_columns(name: str, headers: Headers, chosen: Mapping[str, object]) -> list[str]:
    """The columns that the table must have, given those that it has."""
    needed = [column.name for column in headers.columns.values() if column.required]
    zoned = "from_zone" in chosen or "to_zone" in chosen
    for pair in (("x", "y"), ("lat", "lon"), () if zoned else ("from", "to")):
        if any(column in chosen for column in pair):
            needed += pair
    named = [*chosen, *headers.asked]
    if name == "orders" and "weight_kg" not in named and not any(map(is_further_measure, named)):
        needed.append("pallets")
    if name == "orders" and not any(
        column in chosen for column in ("x", "lat", "postcode", "town")
    ):
        needed.append("destination")
    return list(dict.fromkeys([*needed, *headers.asked]))


def _missing(
    name: str,
    headers: Headers,
    chosen: Mapping[str, object],
    ignored: Sequence[str],
    titles: Sequence[str],
) -> list[Fault]:
    others = (
        f" Its unused headers are {first_few([title[:40] for title in ignored])}."
        if ignored
        else ""
    )
    faults = []
    for column in (each for each in _required_columns(name, headers, chosen) if each not in chosen):
        if asked := headers.asked.get(column):
            problem = f"has no column {asked!r} to use as {name}.{column}"
            hint = "" if name == "tariffs" else missing_factor_hint(asked, titles)
            remedy = f"{hint or did_you_mean(asked, ignored)}Correct the --column option.{others}"
        else:
            header = closest(column, ignored) or "YOUR_HEADER"
            either = " or weight_kg" if (name, column) == ("orders", "pallets") else ""
            problem = f"has no {column}{either} column"
            remedy = f"Add it, or name yours with --column {name}.{column}={header}.{others}"
            if (name, column) == ("orders", "destination") and "lat" in headers.columns:
                remedy += (
                    " Or give each order lat and lon, or a postcode or a town with --country. "
                    "Street addresses are not looked up."
                )
        faults.append(Fault(problem, remedy, column=column))
    return faults


def _refused_units(
    name: str, chosen: Mapping[str, tuple[Match, int]], titles: Sequence[str]
) -> list[Fault]:
    """Headers that stand for one of our columns, in a unit that it cannot be read in."""
    faults = []
    for column, (match, place) in chosen.items():
        if error := match.refusal:
            problem = f"cannot be read as {name}.{column}: it {error.problem}"
            remedy = f"{error.remedy} Change the header, and any --column that names it."
            if name != "tariffs":
                remedy += (
                    f" Or in mmt.toml give the unit of {name}.{column} under [units], or write "
                    f'{name}.{column} = "" under [columns] to leave it unread.'
                )
            if (name, column) == ("tariffs", "price") and "'per " in error.problem:
                remedy += " A rate by weight belongs in tariffs.per_tonne."
            faults.append(Fault(problem, remedy, column=titles[place]))
    return faults


def _ambiguous_headers(
    name: str,
    candidates: Mapping[str, Sequence[tuple[Match, int]]],
    titles: Sequence[str],
    body: Grid,
) -> dict[str, Fault]:
    """A fault for each column that two headers match equally well, if their cells differ.

    A street is only shown, so its first header serves.
    """
    faults = {}
    for column, ((best, first), *rivals) in candidates.items():
        for match, place in rivals[:1]:
            tied = match.rank == best.rank and not best.refusal and column != "street"
            if tied and _cells(body, first) != _cells(body, place):
                problem = f"both {titles[first]!r} and {titles[place]!r} could be {column}"
                remedy = f"Rename one, or choose with --column {name}.{column}=YOUR_HEADER."
                faults[column] = Fault(problem, remedy, column=titles[place])
    return faults


def _may_stay_unread(
    name: str,
    column: str,
    candidates: Mapping[str, Sequence[tuple[Match, int]]],
    headers: Headers,
    titles: Sequence[str],
    body: Grid,
) -> bool:
    """Rival headers that have all gained their meaning stop no file that can do without them."""
    if column in headers.asked:
        return False
    if name == "tariffs":
        bands = [_cells(body, candidates[key][0][1]) for key in TARIFF_BAND if key in candidates]
        if "type" not in candidates or len(set(zip(*bands, strict=True))) < len(body.rows):
            return False
    rivals = (titles[place] for _, place in candidates[column])
    return all(gained_meaning(name, headers.columns[column], title) for title in rivals)


def _check_widths(body: Grid, width: int, findings: Findings) -> frozenset[int]:
    """The rows with a cell past the last header, where a delimiter split a value in two."""
    misaligned = []
    for number, row in zip(body.numbers, body.rows, strict=True):
        if len(row) > width and (extra := next(filter(None, map(text_of, row[width:])), "")):
            problem = f"has {len(row)} cells, but the header has {width}"
            remedy = f"Put quotes round values that contain {body.delimiter!r}, or add a header."
            findings.add(Fault(problem, remedy, body.source, number, value=extra))
            misaligned.append(number)
    return frozenset(misaligned)


def _warn_of_units(table: Table, headers: Headers) -> None:
    for name, field in table.fields.items():
        if name in headers.with_units and not field.factors:
            continue
        column, scale = table.columns[name], field.unit.scale
        header = field.factors.amount if field.factors else field.header
        if scale != 1 and names_unit(header, column):
            tell = table.confirm if field.asked else table.warn
            tell(f"multiplied the column {field.header!r} by {scale:g} to give {name}.")
        elif name in headers.asked and (words := unknown_unit_words(header, column)):
            assert column.measure
            table.warn(
                f"took the column {field.header!r} to hold {column.measure.name}, because "
                f"{words!r} is no unit that mmt knows."
            )


def _warn_of_notes(table: Table, notes: Mapping[str, str]) -> None:
    for name, note in notes.items():
        if note and (measure := table.columns[name].measure):
            table.warn(
                f"read the column {table.fields[name].header!r} as {name}, taking {note!r} for a "
                f"note. If it is a unit, give the figures in {measure.accepted}."
            )


def _warn_of_ignored(table: Table, ignored: Sequence[str]) -> None:
    absent = [column for name, column in table.columns.items() if name not in table]
    rules = {title: rule_warning(table, title) for title in ignored[:200]}
    for warning in filter(None, rules.values()):
        table.warn(warning)
    described = [
        f"{title!r} (did you mean {meant}?)"
        if (meant := suggested_column(title, absent))
        else repr(title)
        for title, warning in rules.items()
        if not warning
    ]
    if described:
        table.warn(
            f"ignored the column{'s' * (len(described) > 1)} {', '.join(described)}. "
            f"To use one, give --column {table.name}.COLUMN=HEADER."
        )


def _warn_of_unnamed(table: Table, body: Grid, places: Sequence[int]) -> None:
    widest = max(map(len, body.rows), default=0)
    used = [p + 1 for p in places[:200] if p < widest and any(map(text_of, _cells(body, p)))]
    if used:
        table.warn(f"ignored the values in column {first_few(used)}, for want of a header.")
