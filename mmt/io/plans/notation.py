"""How lists of ids and formula-like text are spelled in a cell, both ways."""

import re
from collections.abc import Iterable

_FORMULA = re.compile(r"'*(\s*[=+\-@]|[\t\r])")
_ITEM = re.compile(r"(?:\\[\\|]|[^|])+")


def escape_formula(text: str) -> str:
    """Puts an apostrophe before text that a spreadsheet would run as a formula."""
    return f"'{text}" if _FORMULA.match(text) else text


def unescape_formula(text: str) -> str:
    return text[1:] if text.startswith("'") and _FORMULA.match(text) else text


def list_text(items: Iterable[str]) -> str:
    """`A1|A2`, with a backslash before any bar or backslash within an item."""
    return "|".join(item.replace("\\", "\\\\").replace("|", "\\|") for item in items)


def list_items(text: str) -> list[str]:
    items = (re.sub(r"\\([\\|])", r"\1", item).strip() for item in _ITEM.findall(text))
    return [item for item in items if item]
