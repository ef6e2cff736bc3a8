"""Arithmetic on 32 wavelengths at once.

Loop vectorisers give up on rows as short as ours, so these intrinsics hand LLVM the vector operations themselves.
It maps them to AVX-512, AVX2, SSE or NEON, whichever the machine has.
"""

from collections.abc import Callable
from typing import Any

import numpy as np
from llvmlite import ir
from numba import types
from numba.core import cgutils
from numba.extending import intrinsic, models, register_model

WIDTH = 32
CLOSED = 0xFFFF
"""Sums saturate here, so a closed channel stays closed along a route."""

_CELL = ir.IntType(16)
_VECTOR = ir.VectorType(_CELL, WIDTH)


def aligned(rows: int, columns: int, fill: int) -> np.ndarray:
    """A matrix of costs whose rows start on cache lines; `columns` is a multiple of WIDTH."""
    spare = np.full(rows * columns + WIDTH, fill, np.uint16)
    skip = -spare.ctypes.data % (2 * WIDTH) // 2
    return spare[skip : skip + rows * columns].reshape(rows, columns)


class _Lanes(types.Type):
    def __init__(self) -> None:
        super().__init__(name="Lanes")


_LANES = _Lanes()


@register_model(_Lanes)
class _LanesModel(models.PrimitiveModel):
    def __init__(self, manager: Any, lanes: Any) -> None:
        super().__init__(manager, lanes, _VECTOR)


def _address(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
    matrix = context.make_array(signature.args[0])(context, builder, arguments[0])
    columns = builder.extract_value(matrix.shape, 1)
    offset = builder.add(builder.mul(arguments[1], columns), arguments[2])
    return builder.bitcast(builder.gep(matrix.data, [offset]), _VECTOR.as_pointer())


def _call(builder: Any, name: str, result: Any, arguments: Any) -> Any:
    shape = ir.FunctionType(result, [argument.type for argument in arguments])
    return builder.call(cgutils.get_or_insert_function(builder.module, shape, f"llvm.{name}.v{WIDTH}i16"), arguments)


@intrinsic
def load(_: Any, matrix: Any, row: Any, column: Any) -> Any:
    """matrix[row, column : column + WIDTH]"""

    def emit(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        return builder.load(_address(context, builder, signature, arguments), align=2)

    return _LANES(matrix, types.intp, types.intp), emit


@intrinsic
def store(_: Any, matrix: Any, row: Any, column: Any, lanes: Any) -> Any:
    """matrix[row, column : column + WIDTH] = lanes"""

    def emit(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        builder.store(arguments[3], _address(context, builder, signature, arguments), align=2)

    return types.void(matrix, types.intp, types.intp, _LANES), emit


@intrinsic
def splat(_: Any, value: Any) -> Any:
    """`value` in every lane."""

    def emit(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        first = builder.insert_element(_VECTOR(None), arguments[0], ir.IntType(32)(0))
        return builder.shuffle_vector(first, first, ir.VectorType(ir.IntType(32), WIDTH)(None))

    return _LANES(types.uint16), emit


def _lanewise(name: str) -> Callable[..., Any]:
    def operation(_: Any, left: Any, right: Any) -> Any:
        return _LANES(_LANES, _LANES), lambda _, builder, __, arguments: _call(builder, name, _VECTOR, arguments)

    return intrinsic(operation)


add = _lanewise("uadd.sat")
subtract = _lanewise("usub.sat")
minimum = _lanewise("umin")


@intrinsic
def least(_: Any, lanes: Any) -> Any:
    """The smallest lane's value."""

    def emit(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        return builder.zext(_call(builder, "vector.reduce.umin", _CELL, arguments), ir.IntType(64))

    return types.int64(_LANES), emit


@intrinsic
def find(_: Any, lanes: Any, wanted: Any, start: Any) -> Any:
    """How many lanes past `start`, going round, the first one equal to `wanted` lies; WIDTH or more if none is."""

    def emit(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        word = ir.IntType(64)
        equal = builder.icmp_unsigned("==", arguments[0], arguments[1])
        mask = builder.zext(builder.bitcast(equal, ir.IntType(WIDTH)), word)
        twice = builder.or_(mask, builder.shl(mask, word(WIDTH)))
        return builder.cttz(builder.lshr(twice, arguments[2]), ir.IntType(1)(0))

    return types.int64(_LANES, _LANES, types.int64), emit


def _choice(comparison: str) -> Callable[..., Any]:
    def operation(_: Any, left: Any, right: Any, then: Any, otherwise: Any) -> Any:
        def emit(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
            return builder.select(builder.icmp_unsigned(comparison, *arguments[:2]), *arguments[2:])

        return _LANES(_LANES, _LANES, _LANES, _LANES), emit

    return intrinsic(operation)


if_equal = _choice("==")
if_less = _choice("<")
