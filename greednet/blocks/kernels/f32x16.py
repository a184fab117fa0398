"""Vectors of sixteen float32, which LLVM maps onto the processor's vector unit.

The screen's rows are too short for automatic vectorisation. That spends its time on set-up and
remainders, and cannot keep the running sum in a register.
"""

from llvmlite import ir
from numba import types
from numba.core import cgutils
from numba.extending import models, register_model

from greednet.core.jit import Context, Intrinsic, Signature, Values, intrinsic

WIDTH = 16
_FLOAT, _INDEX = ir.FloatType(), ir.IntType(32)
_VECTOR = ir.VectorType(_FLOAT, WIDTH)


class _F32x16Type(types.Type):
    def __init__(self) -> None:
        super().__init__("greednet_f32x16")


_F32X16 = _F32x16Type()


@register_model(_F32x16Type)
class _F32x16Model(models.PrimitiveModel):
    def __init__(self, manager: object, kind: types.Type) -> None:
        super().__init__(manager, kind, _VECTOR)


def vector_pointer(
    context: Context, builder: ir.IRBuilder, kind: types.Array, arguments: Values, width: int
) -> ir.Value:
    """Where a vector starts, given a call's arguments: an array, then a position in it."""
    array, start = arguments[:2]
    data = context.make_array(kind)(context, builder, array).data
    vector = ir.VectorType(context.get_data_type(kind.dtype), width)
    return builder.bitcast(builder.gep(data, [start]), vector.as_pointer())


def shuffle(builder: ir.IRBuilder, vector: ir.Value, order: list[int]) -> ir.Value:
    return builder.shuffle_vector(vector, vector, ir.VectorType(_INDEX, len(order))(order))


def spread(builder: ir.IRBuilder, value: ir.Value, width: int) -> ir.Value:
    empty = ir.VectorType(value.type, width)(None)
    return shuffle(builder, builder.insert_element(empty, value, _INDEX(0)), [0] * width)


@intrinsic
def load(typing: object, array: types.Array, start: types.Type) -> Intrinsic:
    """Sixteen numbers of a float32 array from the flat position `start`."""

    def generate(
        context: Context, builder: ir.IRBuilder, signature: Signature, arguments: Values
    ) -> ir.Value:
        return builder.load(vector_pointer(context, builder, array, arguments, WIDTH), align=4)

    return _F32X16(array, types.int64), generate


@intrinsic
def store(typing: object, array: types.Array, start: types.Type, vector: types.Type) -> Intrinsic:
    """Write the vector into a float32 array from the flat position `start`."""

    def generate(
        context: Context, builder: ir.IRBuilder, signature: Signature, arguments: Values
    ) -> None:
        pointer = vector_pointer(context, builder, array, arguments, WIDTH)
        builder.store(arguments[2], pointer, align=4)

    return types.none(array, types.int64, _F32X16), generate


@intrinsic
def add_scaled(
    typing: object, total: types.Type, scale: types.Type, vector: types.Type
) -> Intrinsic:
    """total + scale * vector."""

    def generate(
        context: Context, builder: ir.IRBuilder, signature: Signature, arguments: Values
    ) -> ir.Value:
        scaled = builder.fmul(
            spread(builder, arguments[1], WIDTH), arguments[2], flags=["contract"]
        )
        return builder.fadd(arguments[0], scaled, flags=["contract"])

    return _F32X16(_F32X16, types.float32, _F32X16), generate


@intrinsic
def largest(typing: object, vector: types.Type) -> Intrinsic:
    """The largest lane's value and position."""
    result = types.Tuple([types.float32, types.int64])

    def generate(
        context: Context, builder: ir.IRBuilder, signature: Signature, arguments: Values
    ) -> ir.Value:
        top = arguments[0]
        for step in (8, 4, 2, 1):
            other = shuffle(builder, top, [lane ^ step for lane in range(WIDTH)])
            top = builder.select(builder.fcmp_ordered(">", top, other), top, other)
        ties = builder.bitcast(builder.fcmp_unordered("==", arguments[0], top), ir.IntType(WIDTH))
        position = builder.zext(builder.cttz(ties, cgutils.false_bit), ir.IntType(64))
        value = builder.extract_element(top, _INDEX(0))
        return context.make_tuple(builder, result, [value, position])

    return result(_F32X16), generate
