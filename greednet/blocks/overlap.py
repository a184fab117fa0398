"""Which cluster each edge is typical of, where clusters may link in any pattern."""

import numpy as np
from scipy.sparse import hstack

from greednet.blocks.models.criterion import Criterion
from greednet.core.edges import as_witnesses, sum_columns
from greednet.core.family import TypicalEdges
from greednet.core.partition import Partition

# A community's members link to it this many times as much as those of any larger cluster do.
_COHESION = 2.0


def typical_edges(criterion: Criterion, partition: Partition) -> TypicalEdges:
    """Edges are alike if they lead to one cluster, or in a count table to one column."""
    labels, count = partition.labels, partition.sizes.size
    if criterion.dataset.table is not None:
        kinds = as_witnesses(criterion.dataset.table.counts)
    elif criterion.blocks:
        layers = [as_witnesses(term.counts) for term in criterion.blocks]
        layers += [layer.T.tocsr() for layer in layers] if criterion.dataset.directed else []
        kinds = hstack([sum_columns(layer, labels, count) for layer in layers], "csr")
    else:
        raise ValueError(
            f"a {criterion.model.title} has no edges or counts to show an overlap; "
            "membership_probabilities() shows the doubt about each row"
        )
    blends = _blends(criterion, partition)
    profiles = partition.sum_rows(kinds).tocsr()
    scales = ~blends / np.maximum(profiles.sum(axis=1), 1e-300)
    profiles.data *= np.repeat(scales, np.diff(profiles.indptr))
    return TypicalEdges(sum_columns(kinds, np.ravel(profiles.argmax(axis=0)), count), blends)


def _blends(criterion: Criterion, partition: Partition) -> np.ndarray:
    """Which clusters are only where communities meet.

    A block model gives such nodes a cluster of their own, and then explains all their edges.
    """
    if not criterion.blocks:
        return np.zeros(partition.sizes.size, bool)
    edges = np.sum([partition.sum_blocks(term.counts).toarray() for term in criterion.blocks], 0)
    volumes = (edges + edges.T).sum(axis=1)
    shares = (edges + edges.T) / np.maximum(volumes, 1)[:, None]
    own, larger = shares.diagonal(), volumes[:, None] > volumes
    is_loose = own <= _COHESION * (shares * larger).max(axis=0)
    is_community = ~is_loose & (own >= shares.max(axis=0)) & (own > 0)
    return is_loose & (shares[:, is_community].sum(axis=1) > 0.5)
