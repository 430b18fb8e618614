"""Fills the reading options that were left out with those that a saved plan remembers."""

from collections.abc import Mapping
from shlex import quote
from typing import Any, NamedTuple

from mmt.io.plans.edits import Reading, as_options
from mmt.io.tables.options import Edits
from mmt.model.errors import Fault, InputError
from mmt.model.network import DEFAULT_DETOUR


class Recalled(NamedTuple):
    edits: Edits
    notation: dict[str, Any]  # the arguments of `open_instance` that say how files are written
    taken: str  # the options that came from the plan, as they would be typed


def recalled(saved: Reading, asked: Edits, notation: Mapping[str, Any]) -> Recalled:
    """An option that is None was left out.

    The plan's filters and changes take the place of those in `mmt.toml`, so none applies twice.
    """
    where = saved.where if asked.where is None else None
    typed = [as_options(where or (), saved.changes if asked.changes is None else ())]
    if where is not None:
        asked = asked._replace(where=where, toml_where=False)
    if asked.changes is None:
        asked = asked._replace(changes=saved.set or None, toml_changes=saved.toml_set)
    given = dict.fromkeys(("columns", "decimal", "encoding", "detour")) | dict(notation)
    given |= {"tables": asked.tables, "sum_lines": asked.sum_lines, "country": asked.country}
    found: dict[str, Any] = {}
    for text in saved.read_with or ():
        target, _, value = text.partition("=")
        name, dot, key = target.partition(".")
        argument = f"{name}s" if dot else name
        if bool(dot) != (argument in ("tables", "columns")) or given.get(argument, "") is not None:
            continue  # It was given, or only a later release knows it.
        if dot:
            found.setdefault(argument, {})[key] = value
        else:
            found[name] = _value(name, value)
        if name == "sum_lines":
            typed.append("--sum-lines" if found[name] else "--no-sum-lines")
        else:
            typed.append(f"--{name} {quote(f'{key}={value}' if dot else value)}")
    given |= found
    edits: dict[str, Any] = {name: given.pop(name) for name in ("tables", "sum_lines", "country")}
    return Recalled(asked._replace(**edits), given, " ".join(filter(None, typed)))


def _value(name: str, text: str) -> object:
    try:
        if name == "sum_lines":
            return {"yes": True, "no": False}[text.lower()]
        return float(text) if name == "detour" else text
    except (KeyError, ValueError) as error:
        wanted = f"a number such as {DEFAULT_DETOUR}" if name == "detour" else "yes or no"
        problem = f"the saved plan cannot have {name}={text} under read_with"
        raise InputError(Fault(problem, f"Give {wanted} there.")) from error
