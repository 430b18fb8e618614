"""Loads in compiled code: tuples whose length is part of their type.

A state stores a load as a record's field of fixed width. So the width is known when a search is
compiled, loads live in registers, and an instance pays only for the measures that it has.
"""

from collections.abc import Callable
from typing import Any

import numpy as np
from numba import types
from numba.core import cgutils
from numba.extending import lower_builtin, type_callable

from mmt.engines.tasks.vectors import larger, minus, plus
from mmt.model.loads import Load
from mmt.model.network import Floats

__all__ = ["larger", "minus", "padded", "plus", "read", "write"]


def read(field: Floats) -> Load:
    return tuple(field.tolist())


def write(field: Floats, load: Load) -> None:
    field[:] = load


def padded(loads: Floats, width: int) -> Floats:
    """Rows of amounts, filled with zeros to a width that searches are compiled for."""
    return np.pad(loads, ((0, 0), (0, width - loads.shape[1])))


def _compile_elementwise(function: Callable[[Load, Load], Load], emit: Callable[..., Any]) -> None:
    def lowered(context: Any, builder: Any, signature: Any, loads: Any) -> Any:
        pairs = zip(*(cgutils.unpack_tuple(builder, load) for load in loads), strict=True)
        amounts = [emit(builder, a, b) for a, b in pairs]
        return context.make_tuple(builder, signature.return_type, amounts)

    type_callable(function)(lambda _: lambda a, b: a if a == b else None)
    lower_builtin(function, types.UniTuple, types.UniTuple)(lowered)


def _addresses(context: Any, builder: Any, kind: Any, field: Any) -> list[Any]:
    first = context.make_array(kind)(context, builder, field).data
    return [cgutils.gep(builder, first, measure) for measure in range(kind.shape[0])]


def _lowered_read(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
    addresses = _addresses(context, builder, signature.args[0], arguments[0])
    return context.make_tuple(builder, signature.return_type, map(builder.load, addresses))


def _lowered_write(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
    addresses = _addresses(context, builder, signature.args[0], arguments[0])
    for amount, address in zip(cgutils.unpack_tuple(builder, arguments[1]), addresses, strict=True):
        builder.store(amount, address)
    return context.get_dummy_value()


_compile_elementwise(plus, lambda builder, a, b: builder.fadd(a, b))
_compile_elementwise(minus, lambda builder, a, b: builder.fsub(a, b))
_compile_elementwise(larger, lambda ir, a, b: ir.select(ir.fcmp_ordered(">", a, b), a, b))
type_callable(read)(lambda _: lambda field: types.UniTuple(field.dtype, field.shape[0]))
type_callable(write)(lambda _: lambda field, load: types.none)
lower_builtin(read, types.NestedArray)(_lowered_read)
lower_builtin(write, types.NestedArray, types.UniTuple)(_lowered_write)
