"""Decodes a benchmark file, and reads its lines of numbers."""

import re
from collections.abc import Iterator
from pathlib import Path

from mmt.io.tables.files.encodings import evident_encoding
from mmt.io.tables.files.grids import read_bytes
from mmt.io.tables.limits import MAX_MINUTES
from mmt.model.errors import Fault, InputError

NUMBER = re.compile(r"[-+]?([0-9]+\.?[0-9]*|\.[0-9]+)(e[-+]?[0-9]+)?", re.IGNORECASE)
_SIGNED = ("x", "y", "demand")


def read_text(path: Path) -> str:
    """The text, with every line ended by a line feed."""
    data = read_bytes(path)
    text = data.decode(evident_encoding(data) or "latin-1", "replace")
    return text.lstrip("\ufeff").rstrip("\x1a\x00").replace("\r\n", "\n").replace("\r", "\n")


def numbered_lines(text: str) -> Iterator[tuple[int, list[str]]]:
    """The number and the words of each line that is neither blank nor a comment."""
    for number, line in enumerate(text.split("\n"), 1):
        if (words := line.split()) and not words[0].startswith("#"):
            yield number, words


def values_of(source: str, line: int, words: list[str], columns: tuple[str, ...]) -> list[float]:
    """A line's numbers, one for each of the columns."""
    if len(words) != len(columns):
        problem = f"has {len(words)} values, where {len(columns)} are due"
        raise InputError(Fault(problem, f"Give {', '.join(columns)}.", source, line))
    for column, word in zip(columns, words, strict=True):
        least = -MAX_MINUTES if column in _SIGNED else 0
        if not NUMBER.fullmatch(word) or not least <= float(word) <= MAX_MINUTES:
            remedy = f"Give a number from {least:,.0f} to {MAX_MINUTES:,.0f}."
            raise InputError(Fault("is not a number in range", remedy, source, line, column, word))
    return list(map(float, words))
