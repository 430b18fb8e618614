"""Reads a cell as an id, and gives the key by which spellings of one id are matched."""

import re
import unicodedata

from mmt.io.tables.files.grids import Cell, text_of
from mmt.io.tables.findings import CellError

_WHOLE_NUMBER_AS_FLOAT = re.compile(r"(0|[1-9][0-9]*)[.,]0+")
_MAX_LENGTH = 200


def id_of(cell: Cell) -> str:
    """The id as typed, except that a spreadsheet's `101.0` is `101`."""
    text = text_of(cell)
    if len(text) > _MAX_LENGTH:
        raise CellError("is too long for an id", f"Use at most {_MAX_LENGTH} characters.")
    return text[:-2] if text.endswith(".0") and _WHOLE_NUMBER_AS_FLOAT.fullmatch(text) else text


def id_key(name: str) -> str:
    """The key for matching ids: it ignores case, spacing and a spreadsheet's trailing `.0`."""
    key = " ".join(unicodedata.normalize("NFKC", name).casefold().split())
    return floated[1] if (floated := _WHOLE_NUMBER_AS_FLOAT.fullmatch(key)) else key
