"""All that the sampler knows of a model: the `gain` of one node's move, and how to `move` it.

The target is a slot other than the node's own, and may be empty.
"""

from collections.abc import Callable
from types import ModuleType

from numba.types import Type  # type: ignore[attr-defined]

from greednet.blocks.kernels import sampling as blocks
from greednet.blocks.kernels.state import BlockState
from greednet.core.jit import overloaded
from greednet.planted.kernels import sampling as planted


def _kernels_for(model: Type) -> ModuleType:
    return blocks if model == BlockState._numba_type_ else planted


@overloaded
def gain(model: Type, node: Type, to: Type) -> Callable[..., float]:
    chosen = _kernels_for(model).gain
    return lambda model, node, to: chosen(model, node, to)


@overloaded
def move(model: Type, node: Type, to: Type) -> Callable[..., None]:
    chosen = _kernels_for(model).move
    return lambda model, node, to: chosen(model, node, to)
