"""Proposing again, after files were added: an `mmt.toml` is replaced only if nobody changed it."""

import json
import tomllib
from collections.abc import Mapping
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


def refuse_to_lose_changes(path: Path, proposed: str) -> None:
    """Raises InputError if a file of the user's is in the way, with the lines that it lacks."""
    if not path.exists() or _is_as_proposed(path):
        return
    remedy = "Move it away to start again, or print the new proposal with --out -."
    try:
        kept = load_settings(path)
    except InputError:
        pass
    else:
        if lines := _further_lines(kept, tomllib.loads(proposed)):
            remedy += f" The new one also has: {'; '.join(lines)}."
        else:
            remedy += " The new one has no setting that yours lacks."
    raise InputError(Fault("is there already, and may hold your changes", remedy, str(path)))


def _is_as_proposed(path: Path) -> bool:
    if path.is_symlink() or not path.is_file():
        return False
    text = read_bytes(path).decode(errors="replace").replace("\r\n", "\n")
    return text == sealed(text.rpartition(_SEAL)[0])


def _further_lines(kept: Mapping[str, Any], proposed: Mapping[str, Any]) -> list[str]:
    known, lines = dict(flattened(kept, "")), []
    for path, value in flattened(proposed, ""):
        if path not in known:
            section, *keys = path.split(".", 1 if path.startswith("tables.") else 2)
            line = f"{'.'.join(map(toml_key, keys or [section]))} = "
            line += json.dumps(value, ensure_ascii=False)
            lines.append(f"{line} under [{section}]" if keys else line)
    return lines
