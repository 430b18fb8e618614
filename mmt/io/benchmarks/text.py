"""Decodes a benchmark file."""

from pathlib import Path

from mmt.io.tables.files.encodings import evident_encoding
from mmt.io.tables.files.grids import read_bytes


def read_text(path: Path) -> str:
    """The text, with every line ended by a line feed."""
    data = read_bytes(path)
    text = data.decode(evident_encoding(data) or "latin-1", "replace")
    return text.lstrip("\ufeff").rstrip("\x1a\x00").replace("\r\n", "\n").replace("\r", "\n")
