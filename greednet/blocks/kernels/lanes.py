"""Sixteen float32 at a time. LLVM maps these onto whatever vector unit the processor has.

The screen's rows are too short for automatic vectorisation, which spends its time on
set-up and remainders and cannot keep the running sum in a register.
"""

from typing import Any

from llvmlite import ir
from numba import types
from numba.core import cgutils
from numba.extending import models, register_model

from greednet.core.jit import intrinsic

WIDTH = 16
_FLOAT, _INDEX = ir.FloatType(), ir.IntType(32)
_VECTOR = ir.VectorType(_FLOAT, WIDTH)


class _LanesType(types.Type):
    def __init__(self) -> None:
        super().__init__("greednet_lanes")


_LANES = _LanesType()


@register_model(_LanesType)
class _LanesModel(models.PrimitiveModel):
    def __init__(self, manager: Any, kind: Any) -> None:
        super().__init__(manager, kind, _VECTOR)


def vector_pointer(context: Any, builder: Any, kind: Any, arguments: Any, width: int) -> Any:
    """Where a vector starts, given a call's arguments: an array, then a position in it."""
    array, start = arguments[:2]
    data = context.make_array(kind)(context, builder, array).data
    vector = ir.VectorType(context.get_data_type(kind.dtype), width)
    return builder.bitcast(builder.gep(data, [start]), vector.as_pointer())


def shuffle(builder: Any, vector: Any, order: list[int]) -> Any:
    return builder.shuffle_vector(vector, vector, ir.VectorType(_INDEX, len(order))(order))


def spread(builder: Any, value: Any, width: int) -> Any:
    empty = ir.VectorType(value.type, width)(None)
    return shuffle(builder, builder.insert_element(empty, value, _INDEX(0)), [0] * width)


@intrinsic
def load(typing: Any, array: Any, start: Any) -> Any:
    """The lanes of a float32 array from the flat position `start`."""

    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        return builder.load(vector_pointer(context, builder, array, arguments, WIDTH), align=4)

    return _LANES(array, types.int64), generate


@intrinsic
def store(typing: Any, array: Any, start: Any, lanes: Any) -> Any:
    """Write the lanes into a float32 array from the flat position `start`."""

    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> None:
        pointer = vector_pointer(context, builder, array, arguments, WIDTH)
        builder.store(arguments[2], pointer, align=4)

    return types.none(array, types.int64, _LANES), generate


@intrinsic
def add_scaled(typing: Any, total: Any, scale: Any, lanes: Any) -> Any:
    """total + scale * lanes."""

    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        scaled = builder.fmul(
            spread(builder, arguments[1], WIDTH), arguments[2], flags=["contract"]
        )
        return builder.fadd(arguments[0], scaled, flags=["contract"])

    return _LANES(_LANES, types.float32, _LANES), generate


@intrinsic
def largest(typing: Any, lanes: Any) -> Any:
    """The largest lane's value and position."""
    result = types.Tuple([types.float32, types.int64])

    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        top = arguments[0]
        for step in (8, 4, 2, 1):
            other = shuffle(builder, top, [lane ^ step for lane in range(WIDTH)])
            top = builder.select(builder.fcmp_ordered(">", top, other), top, other)
        ties = builder.bitcast(builder.fcmp_unordered("==", arguments[0], top), ir.IntType(WIDTH))
        position = builder.zext(builder.cttz(ties, cgutils.false_bit), ir.IntType(64))
        value = builder.extract_element(top, _INDEX(0))
        return context.make_tuple(builder, result, [value, position])

    return result(_LANES), generate
