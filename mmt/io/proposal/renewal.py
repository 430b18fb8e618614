"""Proposing again, after files were added: an `mmt.toml` is replaced only if nobody changed it."""

import json
import tomllib
from collections.abc import Mapping
from contextlib import suppress
from hashlib import sha256
from pathlib import Path
from typing import Any

from mmt.io.proposal.text import toml_key
from mmt.io.tables.edits.requests import flattened
from mmt.io.tables.files.grids import read_bytes
from mmt.io.tables.settings import load_settings
from mmt.model.errors import Fault, InputError

_SEAL = "\n# While this file is unchanged, mmt init --from may replace it. Checksum: "


def sealed(text: str) -> str:
    return f"{text}{_SEAL}{sha256(text.encode()).hexdigest()[:8]}\n"


def lines_replaced(path: Path, proposed: str) -> list[str]:
    """The settings of an earlier proposal that the new one lacks.

    Raises InputError if a file of the user's is in the way, with the settings that it lacks.
    """
    if not path.exists():
        return []
    new = tomllib.loads(proposed)
    if _is_as_proposed(path):
        return _lines_beyond(load_settings(path), new)
    remedy = "Move it away to start again, or print the new proposal with --out -."
    with suppress(InputError):
        lines = "; ".join(_lines_beyond(new, load_settings(path)))
        remedy += (
            f" These of its guesses are not in yours, or differ there: {lines}."
            if lines
            else " It has no setting that yours lacks."
        )
    raise InputError(Fault("is there already, and may hold your changes", remedy, str(path)))


def _is_as_proposed(path: Path) -> bool:
    if path.is_symlink() or not path.is_file():
        return False
    text = read_bytes(path).decode(errors="replace").replace("\r\n", "\n")
    return text == sealed(text.rpartition(_SEAL)[0])


def _lines_beyond(settings: Mapping[str, Any], other: Mapping[str, Any]) -> list[str]:
    """Those that `other` lacks, or gives another value."""
    known = {path.casefold(): value for path, value in flattened(other, "")}
    lines = []
    for path, value in flattened(settings, ""):
        if known.get(path.casefold()) != value:
            section, *keys = path.split(".", 1 if path.startswith("tables.") else 2)
            line = f"{'.'.join(map(toml_key, keys or [section]))} = "
            line += json.dumps(value, ensure_ascii=False)
            lines.append(f"{line} under [{section}]" if keys else line)
    return lines
