"""Fills the reading options that were left out with those that a saved plan remembers."""

from collections.abc import Mapping
from typing import Any, NamedTuple

from mmt.io.plans.edits import Reading, as_option, as_options
from mmt.io.tables.options import Edits, option_meaning
from mmt.model.errors import Fault, InputError
from mmt.model.network import DEFAULT_DETOUR


class Recalled(NamedTuple):
    edits: Edits
    notation: dict[str, Any]  # the arguments of `open_instance` that say how files are written
    taken: str  # the options that came from the plan, as they would be typed


def recalled(
    saved: Reading, asked: Edits, notation: Mapping[str, Any], plan_columns: bool = True
) -> Recalled:
    """An option that is None was left out.

    The plan's filters and changes take the place of those in `mmt.toml`, so none applies twice.
    Its tables and columns join those given, unless `asked.plan_tables` or `plan_columns` is off.
    """
    where = saved.where if asked.where is None else None
    typed = [as_options(where or (), saved.changes if asked.changes is None else ())]
    if where is not None:
        asked = asked._replace(where=where, toml_where=False)
    if asked.changes is None:
        asked = asked._replace(changes=saved.set or None, toml_changes=saved.toml_set)
    given = dict.fromkeys(("columns", "decimal", "encoding", "detour")) | dict(notation)
    given |= {"tables": asked.tables, "sum_lines": asked.sum_lines, "country": asked.country}
    joined = {"table": asked.plan_tables, "column": plan_columns}
    named = {
        option_meaning(f"{name}.{key}")[0] for name in joined for key in given[f"{name}s"] or ()
    }
    found: dict[str, Any] = {}
    for text in saved.read_with or ():
        target, _, value = text.partition("=")
        name, dot, key = target.partition(".")
        if dot and joined.get(name) and option_meaning(text)[0] not in named:
            found.setdefault(f"{name}s", dict(given[f"{name}s"] or {}))[key] = value
        elif not dot and name not in ("tables", "columns") and given.get(name, "") is None:
            found[name] = _value(name, value)
        else:
            continue  # It was given, or only a later release knows it.
        typed.append(as_option(text))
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
