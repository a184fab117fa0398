"""Changes to a whole partition: crossing two, adding clusters, and keeping within bounds."""

import numpy as np

from greednet.blocks.kernels.swap_gain import ALONE
from greednet.blocks.search.climber import Climber, Individual

_ALONE = np.array([ALONE])
# Nodes that are tried for a cluster of their own. Each costs one exact gain.
_SINGLETON_SAMPLE = 2000


def cross(first: np.ndarray, second: np.ndarray, limit: int) -> np.ndarray:
    """The cross partition. Past `limit` cells, the smallest join their first parent's largest."""
    width = int(second.max()) + 1
    cells = first.astype(np.int64) * width + second
    sizes = np.bincount(cells, minlength=(int(first.max()) + 1) * width)
    used = np.flatnonzero(sizes)
    numbers = np.empty(sizes.size, np.uint32)
    numbers[used] = np.arange(used.size)
    if used.size > limit:
        largest = sizes.reshape(-1, width).argmax(1)[used // width] + used // width * width
        rank = np.argsort(np.where(used == largest, -cells.size, -sizes[used]), kind="stable")
        numbers[used[rank[limit:]]] = numbers[largest[rank[limit:]]]
    return numbers[cells]


def add_singletons(climber: Climber, count: int, spread: float) -> None:
    """Give a cluster each to `count` nodes, favouring those that fit their own worst."""
    n, rng = climber.problem.n_nodes, climber.rng
    nodes = (
        np.arange(n)
        if n <= _SINGLETON_SAMPLE
        else np.unique(rng.integers(n, size=_SINGLETON_SAMPLE))
    )
    odds = climber.gains(nodes, _ALONE)[:, 0] + spread * rng.gumbel(size=nodes.size)
    odds[climber.sizes[climber.labels[nodes]] == 1] = -np.inf
    founders = nodes[np.argsort(-odds)[:count]]
    climber.labels[founders] = climber.n_slots + np.arange(founders.size)
    climber.compact()


def one_cluster(climber: Climber) -> Individual:
    climber.load(np.zeros(climber.problem.n_nodes, np.uint32))
    return climber.individual()


def finish(climber: Climber) -> Individual:
    """The current partition, brought within the bounds on its number of clusters."""
    fewest, most = climber.bounds
    counts = climber.state.n_clusters.tolist()
    if not all(fewest[s] <= counts[s] <= most[s] for s in range(climber.problem.n_sides)):
        _add_missing_clusters(climber)
        climber.settle()
        climber.merge()
        climber.compact()
        climber.settle()
    return climber.individual()


def _add_missing_clusters(climber: Climber) -> None:
    """Give nodes drawn at random a cluster each, for swaps to grow."""
    labels, slots = climber.labels.copy(), climber.n_slots
    order = climber.rng.permutation(labels.size)
    spare = np.delete(order, np.unique(labels[order], return_index=True)[1])
    for side in range(climber.problem.n_sides):
        missing = max(climber.bounds.fewest[side] - climber.state.n_clusters[side], 0)
        labels[spare[climber.problem.sides[spare] == side][:missing]] = slots + np.arange(missing)
    climber.load(labels)


def keep_largest(labels: np.ndarray, limit: int) -> np.ndarray:
    """Labels in which all clusters past the `limit` largest share one."""
    ranks = np.argsort(np.argsort(-np.bincount(labels), kind="stable"))
    return np.minimum(ranks, limit - 1)[labels]
