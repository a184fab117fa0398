"""Dividing communities that were found with features.

Their links are between near points of one cloud, and would cut a flat community into patches. So
the edges alone divide it, and the links only place the nodes that the edges leave stranded.
"""

import numpy as np
from scipy.sparse import csr_array
from scipy.sparse.csgraph import connected_components

from greednet.core.edges import sum_columns
from greednet.core.partition import TINY_NODES


def with_strays_placed(
    parts: np.ndarray, parents: np.ndarray, edges: csr_array, links: csr_array
) -> np.ndarray:
    """`parts`, after each tiny component of a parent has joined the part that it has most links to.

    One without such links joins its parent's largest part.
    """
    components = connected_components(_inside(edges, parents), directed=False)[1]
    sizes = np.bincount(components)[components]
    is_stray = (sizes <= TINY_NODES) & (sizes**2 <= np.bincount(parents)[parents])
    part_sizes = np.bincount(parts, ~is_stray)
    by_size = np.lexsort((-part_sizes[parts], parents))
    largest = parts[by_size[np.unique(parents[by_size], return_index=True)[1]]]
    to_parts = sum_columns(_inside(links, parents) * ~is_stray, parts, part_sizes.size)
    votes = csr_array(sum_columns(to_parts.T.tocsr(), components, components.max() + 1).T)
    has_votes, best = votes.sum(axis=1) > 0, np.ravel(votes.argmax(axis=1))
    homes = np.where(has_votes[components], best[components], largest[parents])
    return np.where(is_stray, homes, parts)


def _inside(matrix: csr_array, labels: np.ndarray) -> csr_array:
    """The entries between nodes of one label."""
    entries = matrix.tocoo()
    kept = labels[entries.row] == labels[entries.col]
    return csr_array((entries.data[kept], (entries.row[kept], entries.col[kept])), matrix.shape)
