"""Reads a distances table that is laid out as a matrix."""

from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from itertools import combinations, starmap

from mmt.io.tables.cells.id_text import id_key
from mmt.io.tables.cells.quantities import is_blank
from mmt.io.tables.columns.captions import with_caption_unit
from mmt.io.tables.columns.headers import SEARCHED_ROWS, Headers
from mmt.io.tables.columns.table import Field, Table
from mmt.io.tables.files.grids import Cell, Grid, text_of
from mmt.io.tables.findings import Findings
from mmt.io.tables.limits import MAX_ROWS
from mmt.model.errors import Fault, InputError


@dataclass
class Matrix(Table):
    """The cells of a matrix as from, to and km rows. Faults point at the matrix's own cells."""

    header_row: int = 1
    reported: set[tuple[int, str]] = field(default_factory=set)  # the cells of its two edges

    def _report(self, index: int, column: str, problem: str, remedy: str) -> None:
        value = text_of(self.fields[column].cells[index])
        header = "1" if column == "from" else text_of(self.fields["to"].cells[index])
        row = self.header_row if column == "to" else self.rows[index]
        if column != "km":
            if (row, header) in self.reported:
                return
            self.reported.add((row, header))
        self.findings.add(Fault(problem, remedy, self.source, row, header, value))


def as_matrix(grid: Grid, headers: Headers, findings: Findings) -> Matrix | None:
    """The matrix, if the grid has no from and to columns and its headers recur down its side."""
    if {"from", "to"} <= headers.candidates(grid.rows[headers.row_in(grid)]).keys():
        return None
    titled, grid = grid, _without_margin(grid)
    top = _header_row(grid)
    if top is None:
        return None
    columns: dict[str, list[Cell]] = {"from": [], "to": [], "km": []}
    numbers: list[int] = []
    titles = grid.rows[top]
    body = _without_marked_triangle(titles, grid.rows[top + 1 :], grid.source, findings)
    for number, row in zip(grid.numbers[top + 1 :], body, strict=True):
        given = [place for place in range(1, len(row)) if text_of(row[place])]
        columns["from"] += [row[0]] * len(given)
        columns["to"] += [titles[place] if place < len(titles) else "" for place in given]
        columns["km"] += [row[place] for place in given]
        numbers += [number] * len(given)
        if len(numbers) > MAX_ROWS["distances"]:
            problem = f"has more than {MAX_ROWS['distances']:,} distances"
            raise InputError(Fault(problem, "Give only the pairs needed.", grid.source, number))
    fields = {name: Field(name, cells) for name, cells in columns.items()}
    table = Matrix("distances", grid.source, headers.columns, fields, numbers, findings)
    table = replace(table, delimiter=grid.delimiter, header_row=grid.numbers[top])
    return with_caption_unit(table, titled, top, corner=text_of(titles[0]))


def is_bar(cell: Cell) -> bool:
    """Whether a cell has a mark, such as x or -, in place of a distance."""
    text = text_of(cell)
    return bool(text) and (text in ("x", "X", "×") or is_blank(text))


def _without_marked_triangle(
    titles: Sequence[Cell], body: Sequence[Sequence[Cell]], source: str, findings: Findings
) -> Sequence[Sequence[Cell]]:
    """Marks that fill a whole triangle say that the other serves both ways, and bar nothing."""
    place_of = {id_key(text_of(title)): place for place, title in enumerate(titles) if place}
    place_of.pop("", None)
    names = (id_key(text_of(row[0])) for row in body)
    row_of = {place_of[name]: index for index, name in enumerate(names) if name in place_of}

    def is_marked(start: int, end: int) -> bool:
        row = body[row_of[start]]
        return end < len(row) and is_bar(row[end])

    for sites in sorted(row_of), sorted(row_of, reverse=True):
        if len(sites) > 1 and all(starmap(is_marked, combinations(sites, 2))):
            cleared = [list(row) for row in body]
            for start, end in combinations(sites, 2):
                if not is_marked(end, start):
                    cleared[row_of[start]][end] = ""
            findings.warn(
                f"{source}: a whole triangle of the matrix is marked, so the other one serves both "
                "ways. To bar those directions, write inf."
            )
            return cleared
    return body


def _without_margin(grid: Grid) -> Grid:
    """The last row begins with its site, so any empty cells before that are a margin."""
    margin = next(place for place, cell in enumerate(grid.rows[-1]) if text_of(cell))
    return replace(grid, rows=[row[margin:] or [""] for row in grid.rows]) if margin else grid


def _header_row(grid: Grid) -> int | None:
    side = [id_key(text_of(row[0])) for row in grid.rows]
    for top, row in enumerate(grid.rows[:SEARCHED_ROWS]):
        titles = {id_key(text_of(cell)) for cell in row[1:]} - {""}
        below = set(side[top + 1 :])
        if len(titles) > 1 and 2 * len(titles & below) > min(len(titles), len(below)):
            return top
    return None
