"""One node's move as the sampler makes it. The target is another slot, and may be empty."""

from greednet.blocks.kernels.state import BlockState
from greednet.blocks.kernels.swap_gain import clear_links, gather_links, swap_gain
from greednet.blocks.kernels.sweep import move_statistics
from greednet.core.jit import kernel


@kernel
def gain(model: BlockState, node: int, to: int) -> float:
    gather_links(model, node)
    change = swap_gain(model, node, to)
    clear_links(model)
    return change


@kernel
def move(model: BlockState, node: int, to: int) -> None:
    model.n_clusters[model.problem.sides[node]] += model.sizes[to] == 0
    gather_links(model, node)
    move_statistics(model, node, to)
    clear_links(model)
    model.labels[node] = to
