"""Asking for memory ahead of its use, once the arrays over nodes have outgrown the caches."""

import numpy as np
from llvmlite import ir
from numba import types

from greednet.core.jit import Context, Intrinsic, Signature, Values, inline, intrinsic

# With fewer nodes, the hints cost more than they save.
PREFETCH_FROM = 300_000

_ADDRESS, _FLAG = ir.IntType(8).as_pointer(), ir.IntType(32)
_READ, _KEEP_NEAR, _DATA = _FLAG(0), _FLAG(3), _FLAG(1)


@intrinsic
def prefetch(typing: object, array: types.Array, position: types.Type) -> Intrinsic:
    """A hint that this flat position will soon be read. It changes no result."""

    def generate(
        context: Context, builder: ir.IRBuilder, signature: Signature, arguments: Values
    ) -> ir.Value:
        data = context.make_array(array)(context, builder, arguments[0]).data
        address = builder.bitcast(builder.gep(data, [arguments[1]]), _ADDRESS)
        kind = ir.FunctionType(ir.VoidType(), [_ADDRESS, _FLAG, _FLAG, _FLAG])
        hint = builder.module.declare_intrinsic("llvm.prefetch", [_ADDRESS], kind)
        builder.call(hint, [address, _READ, _KEEP_NEAR, _DATA])
        return context.get_dummy_value()

    return types.none(array, types.int64), generate


@inline
def prefetch_neighbours(
    values: np.ndarray, starts: np.ndarray, neighbours: np.ndarray, node: int
) -> None:
    for edge in range(starts[node], starts[node + 1]):
        prefetch(values, neighbours[edge])
