"""Positions for a graph's nodes: by their edges, with each group in a disc of its own."""

import numpy as np
from scipy.cluster.hierarchy import linkage
from scipy.sparse import csr_array

from greednet.core.seeds import as_generator
from greednet.plot.layout.discs import place_discs
from greednet.plot.layout.embedding import embed_groups
from greednet.plot.layout.geometry import Layout, as_rows
from greednet.plot.layout.stress import stress_layout

__all__ = ["Layout", "as_rows", "lay_out"]

# A graph is small up to so many nodes and edges.
_FEW_NODES, _FEW_EDGES = 200, 1000
# In a weighted graph, a node is placed by this many of its heaviest edges.
_HEAVIEST = 10
# A matrix with more entries is laid out from a sample of them, which bounds time and memory.
_MOST_ENTRIES = 3_000_000


def lay_out(edges: csr_array, labels: np.ndarray, merges: np.ndarray | None = None) -> Layout:
    """The layout of a square matrix of weights. The same input always gives the same layout.

    `merges` are the first two columns of a linkage of the groups, and tell which belong side by
    side. By default those do that are linked most.
    """
    rng = as_generator(0)
    edges = _heaviest(_sample(edges, rng) if edges.nnz > _MOST_ENTRIES else edges)
    members = csr_array((np.ones(labels.size), (labels, np.arange(labels.size))))
    links = (members @ edges @ members.T).toarray()
    if labels.size > _FEW_NODES or edges.nnz > 2 * _FEW_EDGES:
        merges = _by_links(links) if merges is None else merges
        return embed_groups(edges, labels, *place_discs(np.bincount(labels), links, merges), rng)
    if len(links) > 1 and 2 * links.trace() >= links.sum():
        return stress_layout(edges, labels, rng).turned()
    # Where most edges run between groups, discs would only tangle a small graph.
    points = stress_layout(edges, np.zeros_like(labels), rng).turned().points
    return Layout(points, np.empty(0, complex), np.empty(0))


def _sample(edges: csr_array, rng: np.random.Generator) -> csr_array:
    entries = np.unique(rng.integers(edges.nnz, size=_MOST_ENTRIES))
    starts = np.searchsorted(entries, edges.indptr)
    return csr_array((edges.data[entries], edges.indices[entries], starts), edges.shape)


def _heaviest(edges: csr_array) -> csr_array:
    """The undirected graph, without loops, of each node's heaviest edges. Ties are all kept."""
    pairs = csr_array(edges.astype(float) + edges.T).tocoo()
    kept = (pairs.row != pairs.col) & (pairs.data > 0)
    rows, columns, weights = pairs.row[kept], pairs.col[kept], pairs.data[kept]
    if weights.size and weights.min() < weights.max():
        counts = np.bincount(rows, minlength=edges.shape[0])
        lasts = np.cumsum(counts) - counts + np.minimum(counts, _HEAVIEST) - 1
        least = weights[np.lexsort((-weights, rows))][lasts]
        kept = weights >= np.minimum(least[rows], least[columns])
        rows, columns, weights = rows[kept], columns[kept], weights[kept]
    return csr_array((np.sqrt(weights), (rows, columns)), edges.shape)


def _by_links(links: np.ndarray) -> np.ndarray:
    if len(links) == 1:
        return np.empty((0, 2), int)
    ends = np.sqrt(np.maximum(links.sum(0), 1e-300))
    distances = (1 - links / np.outer(ends, ends))[np.triu_indices(len(links), 1)]
    return linkage(np.maximum(distances, 0), "average")[:, :2].astype(int)
