"""What features make of the edges' own communities, with a sentence on how much they counted."""

from dataclasses import replace
from typing import NamedTuple

import numpy as np
from scipy.sparse import csr_array

from greednet.core.dataset import Features
from greednet.core.edges import sum_columns
from greednet.core.errors import counted
from greednet.planted.features.components import components
from greednet.planted.features.directions import find_directions
from greednet.planted.features.links import as_points, draw_links
from greednet.planted.features.moves import corrected
from greednet.planted.features.weight import weigh


class Weighed(NamedTuple):
    """Features with their `links` and `report`, and the communities after any single moves.

    If the features `reshape` the communities, those are only a start for a search with the links.
    """

    features: Features
    labels: np.ndarray
    reshape: bool = False


def weigh_features(
    features: Features, edges: csr_array, communities: np.ndarray, rng: np.random.Generator
) -> Weighed:
    """`edges` are effective counts, and `communities` those that were found in them alone."""
    if not edges.nnz:
        report = "no weight, as there are no edges to judge them by"
        return Weighed(replace(features, report=report), communities)
    has_edges = np.diff(edges.indptr) > 0
    directions = find_directions(components(features, np.flatnonzero(has_edges), rng), edges, rng)
    if directions is None:
        report = "no weight, as neighbours are no more alike in them than after a shuffle"
        return Weighed(replace(features, report=report), communities)
    # A narrow lead over chance would come back in the test, which reads the same edges.
    sure = directions.positions[:, directions.is_sure]
    auc, degree = weigh(as_points(sure), edges, communities, rng)
    links = draw_links(directions, edges, degree, rng).sorted_indices()
    if degree:
        labels, share = communities.copy(), links.sum() / (links.sum() + edges.sum())
        report = f"{share:.0%} of the weight, as they predict the edges beyond their communities"
    else:
        labels = corrected(communities, sure, edges, rng).copy()
        moved = counted(int(np.count_nonzero(labels != communities)), "node")
        report = f"little weight, as they only agree with the edges' communities: {moved} moved"
    report += f" (AUC {auc:.3f})"
    if (lone := np.flatnonzero(~has_edges & (np.diff(links.indptr) > 0))).size:
        labels[lone] = np.ravel(sum_columns(links[lone], labels, labels.max() + 1).argmax(axis=1))
        report += f"; they placed {counted(lone.size, 'node')} without edges"
    features = replace(features, links=links if links.nnz else None, report=report)
    return Weighed(features, np.unique(labels, return_inverse=True)[1], degree > 0)
