"""How lists of ids, parts and formula-like text are spelled in a cell, both ways."""

import re
from collections.abc import Iterable

from mmt.model.plan import Part

_FORMULA = re.compile(r"'*(\s*[=+\-@]|[\t\r])")
_ITEM = re.compile(r"(?:\\[\\|]|[^|])+")
_PART = re.compile(r"(.+?) ?= ?(\d{1,12}(?:[.,]\d+)?) of (.+)", re.DOTALL)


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


def part_text(name: str, part: Part) -> str:
    """`A7#1 = 10 of A7`: the part's id, its pallets and its order."""
    pallets = f"{part.pallets:.9f}".rstrip("0").rstrip(".")
    return f"{name} = {pallets} of {part.order}"


def part_terms(text: str) -> tuple[str, float, str] | None:
    """The id, pallets and order that `part_text` spelled, or None for other text."""
    found = _PART.fullmatch(text)
    return (found[1], float(found[2].replace(",", ".")), found[3]) if found else None
