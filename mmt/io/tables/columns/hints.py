"""Suggests the column that an ignored header may have been meant for."""

import re
from collections.abc import Sequence
from difflib import SequenceMatcher

from mmt.io.tables.columns.column import Column, name_key
from mmt.io.tables.columns.unread_rules import is_outcome
from mmt.io.tables.findings import closest

_MISSPELT = 0.8  # the likeness of two spellings of one name
_FALSE_FRIENDS = ("freight", "county")  # words of their own, though like weight and country
_VAGUE = {"max", "min", "per", "to", "id", ""}


def suggested_column(title: str, columns: Sequence[Column]) -> str | None:
    """The column whose name is closest to the title, or else one with an alias containing it."""
    key = name_key(title)
    if key in _FALSE_FRIENDS or is_outcome(title):
        return None
    near = closest(title, [column.name for column in columns])
    if near and _is_related(title, near):
        return near
    holding = (
        c.name for c in columns for name in c.names if len(key) > 4 and key in name_key(name)
    )
    return next(holding, None)


def _is_related(title: str, name: str) -> bool:
    """Shared letters are not enough: it must be a misspelling, a short form or share a word."""
    key, own = name_key(title)[:100], name_key(name)
    if own.startswith(key) or SequenceMatcher(None, key, own).ratio() >= _MISSPELT:
        return True
    words = {word.lower() for word in re.split(r"[\W_]+|(?<=[a-z])(?=[A-Z])", title)}
    return bool(words & set(name.split("_")) - _VAGUE)
