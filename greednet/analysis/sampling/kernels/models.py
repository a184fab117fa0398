"""All that the sampler knows of a model: the `gain` of one node's move, and how to `move` it."""

from collections.abc import Callable
from typing import Annotated, Any

import numpy as np
from numba.extending import overload

from greednet.blocks.kernels.state import State
from greednet.blocks.kernels.swap_gain import clear_links, gather_links, swap_gain
from greednet.blocks.kernels.sweep import _move as move_statistics
from greednet.core.jit import inline, kernel, signed, unsigned
from greednet.core.shortcuts import INNER_OPTIONS, LEAN_OPTIONS
from greednet.core.struct import Floats, Floats2, Indices, Offsets, Singles, Struct
from greednet.planted.criterion import GraphTotals
from greednet.planted.kernels import gains


class PlantedState(Struct):
    """The planted model's `Graph`, `GraphTotals` and `State`, behind one pointer."""

    starts: Offsets
    neighbours: Indices
    weights: Singles
    scale: float
    sums: Floats2

    total: float
    exposure: float
    n_linked: float
    alpha: float
    two_sided: int

    labels: Annotated[np.ndarray, np.int32, 1]
    rows: Floats2
    shared: Floats


@kernel
def _block_gain(model: State, node: int, to: int) -> float:
    gather_links(model, node)
    change = swap_gain(model, node, to)
    clear_links(model)
    return change


@kernel
def _block_move(model: State, node: int, to: int) -> None:
    model.n_clusters[model.problem.sides[node]] += model.sizes[to] == 0
    gather_links(model, node)
    move_statistics(model, node, to)
    clear_links(model)
    model.labels[node] = to


@inline
def _planted_terms(model: PlantedState, node: int, to: int) -> Any:
    """The arguments of `move_gain` and `apply_move`."""
    labels, weights, step = model.labels, model.weights, unsigned(model.weights.size > 1)
    own, own_links, links = signed(labels[node]), 0.0, 0.0
    for at in range(model.starts[node], model.starts[node + 1]):
        label, weight = labels[model.neighbours[at]], weights[at * step]
        own_links += weight * (label == own)
        links += weight * (label == to)
    totals = GraphTotals(
        model.total, model.exposure, model.n_linked, model.alpha, model.two_sided != 0
    )
    state, sums = gains.State(labels, model.rows, model.shared), gains.sums_of(model.sums, node)
    return totals, state, sums, own, own_links * model.scale, to, links * model.scale


@kernel
def _planted_gain(model: PlantedState, node: int, to: int) -> float:
    return gains.move_gain(*_planted_terms(model, node, to))


@kernel
def _planted_move(model: PlantedState, node: int, to: int) -> None:
    gains.apply_move(*_planted_terms(model, node, to))
    model.labels[node] = to


def _by_model(for_blocks: Any, for_planted: Any) -> Callable[[Any, int, int], Any]:
    """A kernel that is one or the other, chosen when its caller is compiled."""

    def either(model: Any, node: int, to: int) -> Any:
        raise TypeError("only kernels can call this")

    options: Any = LEAN_OPTIONS | INNER_OPTIONS

    @overload(either, jit_options=options, strict=False)
    def choose(model: Any, node: Any, to: Any) -> Any:
        chosen = for_blocks if model == State._numba_type_ else for_planted
        return lambda model, node, to: chosen(model, node, to)

    return either


# The target is a slot other than the node's own, and may be empty.
gain = _by_model(_block_gain, _planted_gain)
move = _by_model(_block_move, _planted_move)
