"""Seeds for groups that link among themselves.

Clear groups come from the Louvain method (Blondel, Guillaume, Lambiotte and Lefebvre, 2008), run by
the planted model's `Sweeper`. Faint ones come from its belief propagation.
"""

from collections.abc import Iterator

import numpy as np
from scipy.sparse import csr_array

from greednet.blocks.kernels.state import Problem
from greednet.blocks.search.climber import Climber
from greednet.blocks.search.parallel import ParallelClimber
from greednet.blocks.search.variation import keep_largest
from greednet.planted.criterion import DEGREE, node_sums
from greednet.planted.kernels.links import Graph
from greednet.planted.sweeps import Sweeper, identity, n_entries

# Sweeps for each level. More give a cleaner seed, but the annealing that follows cleans it anyway.
_SWEEPS = 12
# What a level of Louvain and a run of belief propagation cost, in the steps of `Climber.work`.
_WORK_PER_ENTRY, _WORK_PER_MESSAGE = 25, 6
# Louvain stops at a level that keeps more than this share of its groups.
_STALLED = 0.95
# On the largest graphs, groups up to this size are pooled. Merging them one by one is too slow.
_TINY_GROUP = 4
# Belief propagation takes time in proportion to its groups. Splits find any further ones.
_FAINT_GROUPS = 48


def channel_matrix(problem: Problem, channel: int) -> csr_array:
    """One channel's edge counts, without loops."""
    starts = problem.starts[channel].astype(np.int64)
    entries = slice(starts[0], starts[-1])
    neighbours = problem.neighbours[entries].view(np.int32)
    counts = problem.weights[0, entries] if problem.weights.size else np.ones(neighbours.size, int)
    return csr_array((counts, neighbours, starts - starts[0]), (problem.n_nodes,) * 2)


def louvain_level(graph: Graph, sweeper: Sweeper, resolution: float) -> tuple[np.ndarray, Graph]:
    """One level: each node's group, and the graph of groups. `resolution` is in units of 1/2m."""
    groups = identity(len(graph.sums))
    sweeper.potts(graph, groups, resolution, _SWEEPS)
    return groups, sweeper.aggregate(graph, groups)


def _louvain_levels(climber: Climber, channel: int, resolution: float) -> Iterator[np.ndarray]:
    """For each level of Louvain's method, the group of each group of the level before."""
    graph = _undirected_graph(climber.problem, channel)
    # A stream of its own, so that the task's later draws do not depend on how Louvain draws.
    rng = np.random.default_rng(climber.rng.integers(2**63))
    sweeper = Sweeper(climber.pool, rng, lambda _: climber.check_running())
    resolution /= max(graph.sums[:, DEGREE].sum(), 1.0)
    while True:
        climber.check_running()
        climber.state.work += _WORK_PER_ENTRY * n_entries(graph)
        groups, graph = louvain_level(graph, sweeper, resolution)
        yield groups


def _undirected_graph(problem: Problem, channel: int) -> Graph:
    """One layer as Louvain reads it. The edges of an undirected layer are not copied."""
    mirror = problem.mirrors[channel]
    starts, neighbours = problem.starts[channel].view(np.int64), problem.neighbours.view(np.int32)
    weights = (
        problem.weights[0].astype(np.float32) if problem.weights.size else np.ones(1, np.float32)
    )
    degrees = problem.totals[:, channel].astype(float)
    if mirror != channel:
        degrees += problem.totals[:, mirror]
        starts, neighbours, weights = _both_ways(problem, channel, weights)
    return Graph(starts[:-1], starts[1:], neighbours, weights, 1.0, node_sums(degrees, None))


def _both_ways(problem: Problem, channel: int, weights: np.ndarray) -> tuple[np.ndarray, ...]:
    """A channel's rows, each followed by its mirror's."""
    one, other = problem.starts[[channel, problem.mirrors[channel]]].view(np.int64)
    lengths = np.column_stack([np.diff(one), np.diff(other)]).ravel()
    forward = np.tile([True, False], problem.n_nodes).repeat(lengths)

    def joined(values: np.ndarray) -> np.ndarray:
        both = np.empty(forward.size, values.dtype)
        both[forward], both[~forward] = values[one[0] : one[-1]], values[other[0] : other[-1]]
        return both

    neighbours = joined(problem.neighbours.view(np.int32))
    return (
        one - one[0] + other - other[0],
        neighbours,
        joined(weights) if weights.size > 1 else weights,
    )


def modularity_labels(climber: Climber, limit: int, resolution: float) -> np.ndarray:
    """Louvain on a random layer, up to the first level with `limit` clusters or fewer."""
    problem = climber.problem
    channel = int(climber.rng.integers(problem.n_channels))
    labels = np.arange(problem.n_nodes)
    for groups in _louvain_levels(climber, channel, resolution):
        labels, n_groups = groups[labels], int(groups.max()) + 1
        if n_groups <= limit or n_groups > _STALLED * groups.size:
            break
    # Small components never join anything, so those past the limit share one cluster.
    sizes = np.bincount(labels)
    n_sizeable = int((sizes * 4 * limit >= labels.size).sum())
    if isinstance(climber, ParallelClimber):
        limit = min(limit, int((sizes > _TINY_GROUP).sum()) + 1)
    return keep_largest(labels, min(max(limit, n_sizeable), climber.bounds.working_limit))


def faint_labels(climber: Climber) -> np.ndarray:
    """Groups too faint for Louvain, which fits the noise before they can form; or one cluster.

    If the Bethe Hessian shows any groups in a random layer, belief propagation runs from random
    labels. It has more groups than it is likely to need, and later merges remove the spare ones.
    """
    from greednet.planted.faint import FaintSearch

    problem, rng = climber.problem, climber.rng
    counts = channel_matrix(problem, int(rng.integers(problem.n_channels)))
    pattern = (counts + counts.T > 0).astype(np.float32)
    labels, linked = np.zeros(problem.n_nodes, np.int64), np.flatnonzero(np.diff(pattern.indptr))
    if pattern.nnz <= linked.size:  # No two edges meet.
        return labels
    search = FaintSearch(pattern[linked][:, linked], problem.sides[linked], rng)
    count = min(_FAINT_GROUPS, search.most)
    if count > 1 and search.hessian.has_groups(rng):
        climber.check_running()
        groups = search.propagated(rng.integers(count, size=linked.size), count)
        labels[linked] = groups.marginals.argmax(axis=1)
        climber.state.work += _WORK_PER_MESSAGE * count * pattern.nnz
    return labels
