"""Eight float64 at a time, with ordinary arithmetic, for the loops over clusters that take logs.

LLVM leaves these loops scalar when they are short or write to several arrays. A formula written
with these operators works unchanged on single numbers.
"""

import operator
from typing import Any

from llvmlite import ir
from numba import types
from numba.extending import lower_builtin, models, register_model, type_callable

from greednet.blocks.kernels.f32x16 import shuffle, spread, vector_pointer
from greednet.core.jit import Context, Intrinsic, Signature, Values, intrinsic

STEP = 8
_INTEGER = ir.IntType(64)
_VECTOR, _INTEGERS = ir.VectorType(ir.DoubleType(), STEP), ir.VectorType(_INTEGER, STEP)


class _F64x8Type(types.Type):
    def __init__(self) -> None:
        super().__init__("greednet_f64x8")


_F64X8 = _F64x8Type()


@register_model(_F64x8Type)
class _F64x8Model(models.PrimitiveModel):
    def __init__(self, manager: object, kind: types.Type) -> None:
        super().__init__(manager, kind, _VECTOR)


def _operands(
    context: Context, builder: ir.IRBuilder, signature: Signature, arguments: Values
) -> list[ir.Value]:
    """The arguments as float64: all vectors if any is one."""
    values = []
    for kind, value in zip(signature.args, arguments, strict=True):
        if kind != _F64X8:
            value = context.cast(builder, value, kind, types.float64)
            value = spread(builder, value, STEP) if _F64X8 in signature.args else value
        values.append(value)
    return values


_INSTRUCTIONS = {
    operator.add: "fadd",
    operator.iadd: "fadd",
    operator.sub: "fsub",
    operator.isub: "fsub",
    operator.mul: "fmul",
    operator.truediv: "fdiv",
}


def _define(operation: Any, instruction: str) -> None:
    @type_callable(operation)
    def typing(context: Any) -> Any:
        return lambda left, right: _F64X8 if _F64X8 in (left, right) else None

    @lower_builtin(operation, _F64x8Type, _F64x8Type)
    @lower_builtin(operation, _F64x8Type, types.Number)
    @lower_builtin(operation, types.Number, _F64x8Type)
    def generate(context: Context, builder: ir.IRBuilder, *call: Any) -> ir.Value:
        operands = _operands(context, builder, *call)
        return getattr(builder, instruction)(*operands, flags=["contract"])


for _operation, _instruction in _INSTRUCTIONS.items():
    _define(_operation, _instruction)


@intrinsic
def zeros(typing: object) -> Intrinsic:
    return _F64X8(), lambda *call: _VECTOR([0.0] * STEP)


@intrinsic
def load(typing: object, array: types.Array, start: types.Type) -> Intrinsic:
    """Eight numbers of an int64 or float64 array."""

    def generate(
        context: Context, builder: ir.IRBuilder, signature: Signature, arguments: Values
    ) -> ir.Value:
        values = builder.load(vector_pointer(context, builder, array, arguments, STEP), align=8)
        return builder.sitofp(values, _VECTOR) if array.dtype == types.int64 else values

    return _F64X8(array, types.int64), generate


@intrinsic
def store(typing: object, array: types.Array, start: types.Type, values: types.Type) -> Intrinsic:
    """Write eight numbers into a float32 or float64 array."""

    def generate(
        context: Context, builder: ir.IRBuilder, signature: Signature, arguments: Values
    ) -> None:
        pointer = vector_pointer(context, builder, array, arguments, STEP)
        builder.store(builder.fptrunc(arguments[2], pointer.type.pointee), pointer, align=4)

    return types.none(array, types.int64, _F64X8), generate


@intrinsic
def without(typing: object, values: types.Type, one: types.Type, other: types.Type) -> Intrinsic:
    """Zero at two positions, which may lie outside the eight."""

    def generate(
        context: Context, builder: ir.IRBuilder, signature: Signature, arguments: Values
    ) -> ir.Value:
        positions = _INTEGERS(list(range(STEP)))
        hits = (
            builder.icmp_signed("==", positions, spread(builder, at, STEP)) for at in arguments[1:]
        )
        return builder.select(builder.or_(*hits), _VECTOR([0.0] * STEP), arguments[0])

    return _F64X8(_F64X8, types.int64, types.int64), generate


@intrinsic
def total(typing: object, values: types.Type) -> Intrinsic:
    def generate(
        context: Context, builder: ir.IRBuilder, signature: Signature, arguments: Values
    ) -> ir.Value:
        sums = arguments[0]
        for step in (4, 2, 1):
            sums = builder.fadd(sums, shuffle(builder, sums, [at ^ step for at in range(STEP)]))
        return builder.extract_element(sums, ir.IntType(32)(0))

    return types.float64(_F64X8), generate


@intrinsic
def align(typing: object, above: types.Type, below: types.Type) -> Intrinsic:
    """(below * 2**power, power) for the power that brings `below` nearest to `above`."""
    kind = _F64X8 if _F64X8 in (above, below) else types.float64
    result = types.UniTuple(kind, 2)

    def generate(
        context: Context, builder: ir.IRBuilder, signature: Signature, arguments: Values
    ) -> ir.Value:
        floats = context.get_value_type(kind)
        whole = _INTEGERS if kind == _F64X8 else _INTEGER
        top, bottom = (
            builder.bitcast(value, whole)
            for value in _operands(context, builder, signature, arguments)
        )
        # The bits of a positive float, read as an integer, are nearly 2**52 times its log2.
        power = builder.ashr(builder.add(builder.sub(top, bottom), whole(1 << 51)), whole(52))
        scaled = builder.bitcast(builder.add(bottom, builder.shl(power, whole(52))), floats)
        return context.make_tuple(builder, result, [scaled, builder.sitofp(power, floats)])

    return result(above, below), generate


@intrinsic
def difference(typing: object, left: types.Type, right: types.Type) -> Intrinsic:
    """left − right, which the compiler may not regroup with the sums around it."""

    def generate(context: Context, builder: ir.IRBuilder, *call: Any) -> ir.Value:
        return builder.fsub(*_operands(context, builder, *call), flags=["contract"])

    return (_F64X8 if _F64X8 in (left, right) else types.float64)(left, right), generate
