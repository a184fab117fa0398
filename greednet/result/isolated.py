"""Isolated nodes and tiny components, which summaries, cuts and plots set apart from the rest."""

from __future__ import annotations

from dataclasses import replace
from typing import TYPE_CHECKING

import numpy as np
from scipy.sparse import csr_array

from greednet.core.dataset import Dataset, Layer
from greednet.core.edges import EdgeSums
from greednet.core.partition import TINY_NODES, is_tiny

if TYPE_CHECKING:
    from greednet.result.solution import Solution

IN_THE_REST = -1


def tiny_components(result: Solution) -> np.ndarray:
    """For each node, a number for its component if that is tiny, or else `IN_THE_REST`.

    `is_tiny` has the rule. An isolated node is always tiny, unless the graph has nothing else.
    """
    data = result.dataset
    if data.negative is not None:
        data = replace(data, layers=(Layer(data.layers[0].counts + data.negative),))
    elif not any(layer.node_degrees().any() for layer in result.edges):
        return np.full(data.n_nodes, IN_THE_REST)
    parts, is_closed = _closed_leaves(data.sums) if data.sums else _closed_parts(data)
    sizes = np.bincount(parts, minlength=is_closed.size)
    tiny = is_tiny(sizes, is_closed)[parts]
    return np.where(tiny & ~tiny.all(), parts, IN_THE_REST)


def _closed_parts(data: Dataset) -> tuple[np.ndarray, np.ndarray]:
    """Parts of the graph that include every small component, and which of them no edge leaves.

    Nodes with many neighbours are in no small component. They are lumped in part 0, so that only
    the edges of the others are searched.
    """
    from scipy.sparse.csgraph import connected_components

    matrices = [layer.counts for layer in data.layers]
    matrices += [matrix.T.tocsr() for matrix in matrices] if data.directed else []
    has_few = np.max([np.diff(matrix.indptr) for matrix in matrices], axis=0) <= TINY_NODES
    nodes, places = np.flatnonzero(has_few), np.cumsum(has_few) * has_few
    rows = [matrix[nodes].tocoo() for matrix in matrices]
    one = np.concatenate([each.row + 1 for each in rows])
    other = np.concatenate([places[each.col] for each in rows])
    links = csr_array((np.ones(one.size, bool), (one, other)), (nodes.size + 1,) * 2)
    count, parts = connected_components(links, directed=False)
    return parts[places], np.arange(count) != parts[0]


def _closed_leaves(sums: EdgeSums) -> tuple[np.ndarray, np.ndarray]:
    """Without the edges, a small component is known as a community that holds all its ends."""
    ends = np.bincount(sums.leaves, sums.degrees)
    return sums.leaves, np.isclose(2 * sums.inside, ends, rtol=1e-5, atol=0)
