"""All that the sampler knows of a model: the `gain` of one node's move, and how to `move` it."""

from collections.abc import Callable
from typing import Any

from numba.extending import overload

from greednet.blocks.kernels import sampling as blocks
from greednet.core.shortcuts import INNER_OPTIONS, LEAN_OPTIONS
from greednet.planted.kernels import sampling as planted


def _by_model(for_blocks: Any, for_planted: Any) -> Callable[[Any, int, int], Any]:
    """A kernel that is one or the other, chosen when its caller is compiled."""

    def either(model: Any, node: int, to: int) -> Any:
        raise TypeError("only kernels can call this")

    options: Any = LEAN_OPTIONS | INNER_OPTIONS

    @overload(either, jit_options=options, strict=False)
    def choose(model: Any, node: Any, to: Any) -> Any:
        chosen = for_blocks if model == blocks.State._numba_type_ else for_planted
        return lambda model, node, to: chosen(model, node, to)

    return either


# The target is a slot other than the node's own, and may be empty.
gain = _by_model(blocks.gain, planted.gain)
move = _by_model(blocks.move, planted.move)
