"""Reads a cell as yes or no."""

from mmt.io.tables.files.grids import Cell, text_of
from mmt.io.tables.findings import CellError

_YES, _NO = "yes y true 1 1.0 tak prawda ja wahr", "no n false 0 0.0 nie fałsz falsz nein falsch"
_FLAGS = dict.fromkeys(_YES.split(), True) | dict.fromkeys(_NO.split(), False)


def read_flag(cell: Cell, blank: bool) -> bool:
    text = text_of(cell).lower()
    if text in ("", "null"):
        return blank
    if text not in _FLAGS:
        remedy = f"Write yes or no, or leave it empty for {'yes' if blank else 'no'}."
        raise CellError("is neither yes nor no", remedy)
    return _FLAGS[text]
