"""From features and the edges' own communities to links, and a sentence on how much they count."""

from dataclasses import replace
from typing import NamedTuple

import numpy as np
from scipy.sparse import csr_array

from greednet.core.dataset import Features
from greednet.core.edges import sum_columns
from greednet.core.errors import counted
from greednet.core.family import Family
from greednet.planted.features.components import components
from greednet.planted.features.directions import find_directions
from greednet.planted.features.links import as_points, draw_links
from greednet.planted.features.weight import Weight, weigh


class Linked(NamedTuple):
    """Features with their `links` and `report`, and the weight that the links were given."""

    features: Features
    weight: Weight = Weight()


def link_features(
    features: Features, edges: csr_array, communities: np.ndarray, rng: np.random.Generator
) -> Linked:
    """`edges` are effective counts, and `communities` those that were found in them alone."""
    if not edges.nnz:
        return Linked(replace(features, report="no weight, as there are no edges to judge them by"))
    has_edges = np.diff(edges.indptr) > 0
    directions = find_directions(components(features, np.flatnonzero(has_edges), rng), edges, rng)
    if directions is None:
        report = "no weight, as neighbours are no more alike in them than after a shuffle"
        return Linked(replace(features, report=report))
    # A narrow lead over chance would come back in the tests, which read the same edges.
    weight = weigh(as_points(directions.positions[:, directions.is_sure]), edges, communities, rng)
    links = draw_links(directions, edges, weight.degree, rng).sorted_indices()
    report = _report(weight, float(links.sum() / (links.sum() + edges.sum())))
    if n_placed := np.count_nonzero(np.diff(links.indptr)[~has_edges]):
        report += f"; they placed {counted(int(n_placed), 'node')} without edges"
    return Linked(replace(features, links=links if links.nnz else None, report=report), weight)


def _report(weight: Weight, share: float) -> str:
    scores = (
        f"AUC {weight.overall:.2f} for the edges, and {weight.within:.2f} given their communities"
    )
    if not weight.degree:
        return f"no weight, as they hardly predict the edges ({scores})"
    role = "shape the communities" if weight.reshapes else "move single nodes only"
    return f"{max(share, 0.01):.0%} of the weight, and {role} ({scores})"


def settled(
    family: Family, communities: np.ndarray, weight: Weight, rng: np.random.Generator
) -> np.ndarray:
    """The edges' own `communities`, after single nodes have moved as edges and links say."""
    features, degrees = family.dataset.features, family.edges[0].node_degrees()
    assert features is not None and features.links is not None
    lone = np.flatnonzero((degrees == 0) & (np.diff(features.links.indptr) > 0))
    labels = communities.copy()
    if lone.size:
        votes = sum_columns(features.links[lone], communities, communities.max() + 1)
        labels[lone] = np.ravel(votes.argmax(axis=1))
    labels = np.unique(labels, return_inverse=True)[1]
    return family.settle(labels, np.ones(labels.size, bool), rng) if weight.degree else labels
