"""A finished table of text, laid out for a terminal or as Markdown."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from textwrap import fill

from rich.cells import cell_len

_NOTE_WIDTH = 100


def figure(value: float | None, pattern: str = "{:,.2f}") -> str:
    return "-" if value is None else pattern.format(value)


def percent(value: float | None) -> str:
    return figure(value, "{:z,.2f}%")


@dataclass(frozen=True)
class TextTable:
    title: str
    note: str
    rows: Sequence[dict[str, str]]  # cells by heading
    text_columns: frozenset[str]  # the headings of the columns that are not numbers

    @property
    def headings(self) -> list[str]:
        return list(self.rows[0])

    def text(self) -> str:
        """Aligned columns, never cut to fit the window."""
        lines = ("  " + "  ".join(cells).rstrip() for cells in self._padded())
        return "\n".join([self.title, *lines, fill(self.note, _NOTE_WIDTH)]).rstrip()

    def markdown(self) -> str:
        headings, *rows = self._padded()
        rule = [
            "-" * (len(cell) - 1) + ("-" if heading in self.text_columns else ":")
            for heading, cell in zip(self.headings, headings, strict=True)
        ]
        lines = (f"| {' | '.join(cells)} |" for cells in (headings, rule, *rows))
        return "\n".join([*lines, "", fill(self.note, _NOTE_WIDTH), ""])

    def _padded(self) -> Iterator[list[str]]:
        rows = [{heading: heading for heading in self.headings}, *self.rows]
        widths = {name: max(cell_len(row[name]) for row in rows) for name in self.headings}
        for row in rows:
            yield [self._pad(name, row[name], width) for name, width in widths.items()]

    def _pad(self, heading: str, cell: str, width: int) -> str:
        room = " " * (width - cell_len(cell))
        return cell + room if heading in self.text_columns else room + cell
