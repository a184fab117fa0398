"""One node's move as the sampler makes it. The target is another slot, and may be empty."""

from typing import Annotated, Any

import numpy as np

from greednet.core.jit import inline, kernel, signed, unsigned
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


@inline
def _terms(model: PlantedState, node: int, to: int) -> Any:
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
def gain(model: PlantedState, node: int, to: int) -> float:
    return gains.move_gain(*_terms(model, node, to))


@kernel
def move(model: PlantedState, node: int, to: int) -> None:
    gains.apply_move(*_terms(model, node, to))
    model.labels[node] = to
