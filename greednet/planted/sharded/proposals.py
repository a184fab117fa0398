"""The planted model's kernels on one shard, against a worker's copy of the partition."""

from typing import NamedTuple

import numpy as np
from scipy.sparse import csr_array

from greednet.planted.criterion import DEGREE, GraphTotals
from greednet.planted.kernels.borders import make_borders, sum_borders
from greednet.planted.kernels.gains import State
from greednet.planted.kernels.links import Graph, Tally, make_tally
from greednet.planted.kernels.moves import Rules, exact_moves
from greednet.planted.kernels.potts import potts_moves
from greednet.planted.kernels.quotient import Members, list_members
from greednet.planted.sharded.kernels import for_kernel
from greednet.planted.sharded.rows import Shard
from greednet.planted.sweeps import border_matrix

# Once a batch wakes so many times its own number of nodes, it is cheaper to wake all.
_MOST_WOKEN = 2


class View(NamedTuple):
    """A partition as the workers see it: the labels, and a row of `table` for each label."""

    labels: np.ndarray
    table: np.ndarray


class Change(NamedTuple):
    """The new labels of some nodes, and the new rows of the labels that they left or took."""

    nodes: np.ndarray
    labels: np.ndarray
    touched: np.ndarray
    rows: np.ndarray


class Batch(NamedTuple):
    """The nodes of a shard to visit, as a bit for each row."""

    bits: np.ndarray

    def nodes(self, shard: Shard) -> np.ndarray:
        return (np.flatnonzero(np.unpackbits(self.bits)) + shard.first).astype(np.int32)


def advance(view: View, change: Change) -> View:
    labels, table = view.labels.copy(), view.table.copy()
    labels[change.nodes], table[change.touched] = change.labels, change.rows
    return View(labels, table)


def _spread(values: np.ndarray, shard: Shard, n_nodes: int) -> np.ndarray:
    """An array for all nodes that is set for the shard's. Its other pages take no memory."""
    spread = np.empty((n_nodes, *values.shape[1:]), values.dtype)
    spread[shard.nodes] = values
    return spread


def _as_graph(shard: Shard, n_nodes: int, scale: float) -> tuple[Graph, Tally]:
    """The whole graph, as far as kernels that visit this shard's nodes read it."""
    starts, ends, sums = (
        _spread(values, shard, n_nodes)
        for values in (shard.starts[:-1], shard.starts[1:], shard.sums)
    )
    tally = make_tally(min(n_nodes, 16 * int(np.diff(shard.starts).max()) + 4096))
    return Graph(
        starts, ends, for_kernel(shard.neighbours), for_kernel(shard.weights), scale, sums
    ), tally


def propose_potts(
    shard: Shard,
    view: View,
    resolutions: np.ndarray,
    *,
    batch: Batch,
    scale: float,
    noise: np.ndarray,
) -> tuple[np.ndarray, np.ndarray, np.ndarray, np.ndarray | None]:
    """The nodes that would move, their targets and margins, and whom they wake (None for all)."""
    labels, volumes, nodes = for_kernel(view.labels), for_kernel(view.table), batch.nodes(shard)
    graph, tally = _as_graph(shard, labels.size, scale)
    own = resolutions[shard.nodes] if resolutions.ndim else resolutions
    pulls = _spread(shard.sums[:, DEGREE] * (own / scale), shard, labels.size)
    targets, margins = np.empty(nodes.size, np.int32), np.empty(nodes.size)
    awake = np.zeros(labels.size, np.uint8)
    state = graph, labels, volumes, pulls, awake, for_kernel(noise)
    potts_moves(*state, nodes, targets, margins, 0, tally)
    moving, woken = targets != labels[nodes], None
    if np.count_nonzero(awake) <= _MOST_WOKEN * max(nodes.size, len(shard.sums) // 8):
        woken = np.flatnonzero(awake.view(bool)).astype(np.int32)
    return nodes[moving], targets[moving], margins[moving], woken


def propose_exact(
    shard: Shard,
    view: View,
    rules: Rules,
    *,
    batch: Batch,
    scale: float,
    totals: GraphTotals,
    shared: np.ndarray,
) -> tuple[np.ndarray, np.ndarray]:
    """The nodes that have a move, and its gain."""
    state, nodes = State(*map(for_kernel, (*view, shared))), batch.nodes(shard)
    graph, tally = _as_graph(shard, state.labels.size, scale)
    gains, unused = np.empty(nodes.size), np.empty(0, np.uint8)
    rules = rules._replace(spares=for_kernel(rules.spares))
    exact_moves(graph, totals, state, rules, unused, nodes, gains, 0, tally)
    return nodes[gains > -np.inf], gains[gains > -np.inf]


def rows_of(shard: Shard, nodes: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """The neighbours and the weights of `nodes`, end to end."""
    starts, lengths = shard.starts[nodes - shard.first], np.diff(shard.starts)[nodes - shard.first]
    entries = np.arange(lengths.sum()) + np.repeat(starts - lengths.cumsum() + lengths, lengths)
    weights = shard.weights if shard.weights.size == 1 else shard.weights[entries]
    return shard.neighbours[entries], weights


def border_part(shard: Shard, labels: np.ndarray, count: int, scale: float) -> csr_array:
    """This shard's part of `Sweeper.border_links`."""
    labels, own = for_kernel(labels), shard.nodes
    graph, tally = _as_graph(shard, labels.size, scale)
    members = Members(np.empty(len(shard.sums), np.int32), *np.zeros((2, count + 1), np.int64))
    list_members(graph.starts[own], graph.ends[own], labels[own], members)
    members.nodes[:] += shard.first
    out = make_borders(count, shard.neighbours.size)
    sum_borders(graph, labels, members, out, np.full(count, -1), 0, count, tally)
    return border_matrix(out)


def neighbour_part(shard: Shard) -> np.ndarray:
    """This shard's part of `Sweeper.neighbour_sums`."""
    return shard.sum_rows(shard.neighbours)


def moments_part(shard: Shard, degrees: np.ndarray) -> tuple[float, float]:
    """This shard's part of `Sweeper.moments`, before the graph's scale."""
    weights = shard.each_weight
    products = shard.sum_rows(weights * degrees[shard.neighbours]) * degrees[shard.nodes]
    return np.square(weights, dtype=float).sum(), products.sum()
