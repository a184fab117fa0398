"""Dividing communities further: along their own structure, or by force into connected parts."""

import heapq
import math
from collections.abc import Callable, Iterator
from dataclasses import replace

import numpy as np
from scipy.sparse import coo_array, csr_array

from greednet.core.family import Outcome
from greednet.core.hierarchy import Tree
from greednet.planted.counts import effective_counts
from greednet.planted.criterion import DEGREE, SPREAD, graph_totals, node_sums
from greednet.planted.hierarchy import path_intercepts
from greednet.planted.optimiser import Optimiser, counts_graph
from greednet.planted.search import best_of_searches, completed
from greednet.planted.sweeps import identity, join_pairs
from greednet.planted.trees import Core, two_core

# Two triangles. No smaller graph has evidence of groups.
_SMALLEST_DIVISIBLE = 6
# When parts of about equal size cannot be formed, the largest allowed grows by this factor.
_SLACK = 1.2

# From a community's graph and its core, labels for its nodes.
Method = Callable[[Core, csr_array], np.ndarray]


def by_structure(core: Core, matrix: csr_array, min_size: int = 1) -> np.ndarray:
    """The communities that a search of this graph alone finds."""
    if matrix.shape[0] < _SMALLEST_DIVISIBLE:
        return np.zeros(matrix.shape[0], np.int32)
    found = best_of_searches(core, "default", None, None)[0]
    labels = completed(core.optimiser, found, "default").communities.labels[core.places]
    return core.folded(labels, min_size)


def divided(
    whole: Optimiser, parent: Outcome, chosen: np.ndarray, method: Method | np.ndarray
) -> Outcome:
    """`parent` with its `chosen` leaves divided, and its own tree on top; itself if none is.

    `method` finds the parts of each leaf, or is every node's part if those are known.
    """
    labels, inner = np.zeros(parent.labels.size, np.int64), {}
    for leaf, nodes in members_of(parent.labels, chosen):
        matrix = whole.sweeper.subgraph(whole.graph, nodes)
        core = two_core(_on_its_own(whole, matrix, nodes))
        if callable(method):
            parts = method(core, matrix)
        else:
            parts = np.unique(method[nodes], return_inverse=True)[1].astype(np.int32)
        if parts.min() < parts.max():
            labels[nodes], _, inner[leaf] = core.nest(parts)
    if not inner:
        return parent
    labels, tree = grafted(parent, labels, inner)
    fine = whole.found(labels)
    leaves = np.empty(fine.n_communities, np.int64)
    leaves[fine.labels] = labels
    quotient = whole.sweeper.strongest(fine.quotient)
    tree = replace(tree, intercepts=path_intercepts(quotient, leaves, whole.totals, tree))
    return parent._replace(labels=labels, icl=fine.value, tree=tree)


def grafted(parent: Outcome, labels: np.ndarray, inner: dict[int, Tree]) -> tuple[np.ndarray, Tree]:
    """The labels and the tree, still without intercepts, once leaves have become `inner` trees.

    `labels` start from 0 within each leaf. The merges inside a leaf keep the order and the heights
    that they have in its own graph.
    """
    counts = np.ones(parent.tree.n_leaves, np.int64)
    counts[list(inner)] = [tree.n_leaves for tree in inner.values()]
    ends = counts.cumsum()
    firsts = ends - counts
    gaps = np.concatenate([firsts[leaf] + tree.gaps for leaf, tree in inner.items()])
    lower = np.concatenate([tree.log_alphas[1:] for tree in inner.values()])
    order = (-lower).argsort(kind="stable")
    # The parent's merges start well above the last of these, so that it stays a level.
    upper = parent.tree.log_alphas[1:] + 2 * lower.min() - 1
    gaps = np.append(gaps[order], ends[parent.tree.gaps] - 1)
    log_alphas = np.concatenate([[0.0], lower[order], upper])
    tree = Tree(gaps, np.zeros(log_alphas.size), log_alphas, (int(ends[-1]),))
    return labels + firsts[parent.labels], tree


def members_of(labels: np.ndarray, chosen: np.ndarray) -> Iterator[tuple[int, np.ndarray]]:
    """Each chosen label of more than one node, with its nodes in rising order."""
    order, sizes = labels.argsort(kind="stable"), np.bincount(labels)
    ends = sizes.cumsum()
    for label in np.flatnonzero(chosen & (sizes > 1)).tolist():
        yield label, order[ends[label] - sizes[label] : ends[label]]


def _on_its_own(whole: Optimiser, matrix: csr_array, nodes: np.ndarray) -> Optimiser:
    """An optimiser for the graph among `nodes`, with its own degrees and its own scale."""
    two_sided = whole.totals.two_sided
    sides = (whole.graph.sums[nodes, SPREAD] < 0).astype(np.uint8) if two_sided else None
    counts = effective_counts(matrix, sides, whole.raw_weights)[0]
    sums = node_sums(counts.degrees, sides)
    totals = graph_totals(sums, two_sided, whole.totals.alpha)
    return Optimiser(counts_graph(counts, sums), totals, whole.sweeper, whole.raw_weights)


def capped_parts(matrix: csr_array, cap: int, rng: np.random.Generator) -> np.ndarray:
    """Connected parts of at most `cap` nodes, no two of which could be joined."""
    return _agglomerated(matrix, identity(matrix.shape[0]), cap, 1, rng)


def even_parts(matrix: csr_array, count: int, rng: np.random.Generator) -> np.ndarray:
    """`count` parts of about equal size, which are connected if the graph is."""
    size = matrix.shape[0]
    labels, cap = identity(size), size / count
    while labels.max() >= count and cap < _SLACK * size:
        labels, cap = _agglomerated(matrix, labels, math.ceil(cap), count, rng), cap * _SLACK
    # Only whole components can be left over. The smallest share the last part.
    return np.minimum((-np.bincount(labels)).argsort().argsort(), count - 1)[labels]


def _agglomerated(
    matrix: csr_array, labels: np.ndarray, cap: int, fewest: int, rng: np.random.Generator
) -> np.ndarray:
    """`labels` after rounds in which each part joins the neighbour that it is most densely tied to.

    Density is the weight between two parts over the product of their degrees, which favours the
    small ones and so keeps the sizes even (Bonald, Charpentier, Galland and Hollocou, 2018).
    """
    edges = matrix.tocoo()
    degrees, weights = matrix.sum(axis=1), edges.data
    one, other = labels[edges.row], labels[edges.col]
    while (sizes := np.bincount(labels)).size > fewest:
        fits = (one != other) & (sizes[one] + sizes[other] <= cap)
        if not fits.any():
            break
        pairs = coo_array((weights[fits], (one[fits], other[fits])), (sizes.size,) * 2).tocsr()
        pairs, volumes = pairs.tocoo(), np.bincount(labels, degrees)
        one, other, weights = pairs.row, pairs.col, pairs.data
        # A little noise breaks the ties of an unweighted graph.
        density = weights / (volumes[one] * volumes[other]) * rng.uniform(1, 1.001, one.size)
        best = np.zeros(sizes.size)
        np.maximum.at(best, one, density)
        order = np.flatnonzero(density == best[one])
        order = order[(-density[order]).argsort()]
        joined = join_pairs(one[order], other[order], sizes, cap, fewest)
        labels, one, other = joined[labels], joined[one], joined[other]
    return labels


def cut_largest(
    whole: Optimiser, labels: np.ndarray, chosen: np.ndarray, n_more: int
) -> np.ndarray:
    """`labels` with `n_more` communities, made by cutting the largest `chosen` into even parts."""
    sizes = np.bincount(labels)
    counts = np.ones(sizes.size, np.int64)
    queue = [(-sizes[label] / 2, label) for label in np.flatnonzero(chosen).tolist()]
    heapq.heapify(queue)
    for _ in range(n_more):
        label = heapq.heappop(queue)[1]
        counts[label] += 1
        heapq.heappush(queue, (-sizes[label] / (counts[label] + 1), label))
    result = (counts.cumsum() - counts)[labels]
    for label, nodes in members_of(labels, counts > 1):
        matrix = whole.sweeper.subgraph(whole.graph, nodes)
        result[nodes] += even_parts(matrix, counts[label], whole.sweeper.rng)
    return result


def filled_up(whole: Optimiser, labels: np.ndarray, min_size: int) -> np.ndarray:
    """`labels` after communities of under `min_size` nodes have taken some from larger ones.

    They take the nodes with most of their links towards them. There must be enough to go round.
    """
    labels, sizes = labels.copy(), np.bincount(labels)
    degrees = np.maximum(whole.graph.sums[:, DEGREE], 1e-300)
    for label in np.flatnonzero(sizes < min_size).tolist():
        while (lacking := min_size - sizes[label]) > 0:
            rows = whole.sweeper.rows(whole.graph, np.flatnonzero(labels == label))
            spare = np.flatnonzero(sizes[labels] > min_size)
            pulls = (rows.sum(axis=0) / degrees)[spare]
            count = min(lacking, np.count_nonzero(pulls) or 1)
            for node in spare[(-pulls).argsort(kind="stable")[:count]]:
                if sizes[labels[node]] > min_size:
                    sizes[labels[node]] -= 1
                    sizes[label], labels[node] = sizes[label] + 1, label
    return labels
