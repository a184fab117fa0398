"""From a data set's features to its links, with a sentence on how much they count."""

from copy import deepcopy
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from greednet.core.dataset import Dataset, Features
from greednet.core.errors import counted
from greednet.core.family import Request, Runtime
from greednet.planted.family import PlantedFamily
from greednet.planted.features.components import components
from greednet.planted.features.directions import find_directions
from greednet.planted.features.links import as_points, draw_links
from greednet.planted.features.weight import weigh
from greednet.planted.model import Planted

# Links of less than this share of all the weight only blur the edges, and are not drawn.
_LEAST_SHARE = 0.05


class Linked(NamedTuple):
    """`start` holds the edges' own communities, if links were added for the search to weigh."""

    features: Features
    start: np.ndarray | None = None


def link_features(dataset: Dataset, model: Planted, effort: str, runtime: Runtime) -> Linked:
    """The features of `dataset`, with their `links` and `report`.

    The caller's generator is not advanced. So without links, its search gives exactly the result
    of the edges alone.
    """
    features, rng = dataset.features, deepcopy(runtime.rng)
    assert features is not None
    family = PlantedFamily(replace(dataset, features=None), model)
    edges = family.evidence_counts().astype(float)
    if not edges.nnz:
        return Linked(replace(features, report="no weight, as there are no edges to judge them by"))
    linked = np.flatnonzero(np.diff(edges.indptr))
    directions = find_directions(components(features, linked, rng), edges, rng)
    if directions is None:
        report = "no weight, as neighbours are no more alike in them than after a shuffle"
        return Linked(replace(features, report=report))
    request = Request("fast" if effort == "fast" else "default")
    communities = family.search(request, Runtime(rng, runtime.n_threads)).labels
    # A narrow lead over chance would come back in the test, which reads the same edges.
    weight = weigh(as_points(directions.positions[:, directions.is_sure]), edges, communities, rng)
    matters = weight.degree * linked.size > _LEAST_SHARE * edges.sum()
    links = draw_links(directions, edges, weight.degree * matters, rng)
    share = float(links.sum() / (links.sum() + edges.sum()))
    if matters:
        report = (
            f"{share:.0%} of the weight, as they predict edges beyond the edges' own communities"
        )
    else:
        report = "no weight, as they add nothing to the edges' own communities"
    report += f" (AUC {weight.auc:.3f})"
    if n_placed := np.count_nonzero(np.diff(links.indptr)[np.diff(edges.indptr) == 0]):
        report += f"; they placed {counted(int(n_placed), 'node')} without edges"
    links.sort_indices()
    if not links.nnz:
        return Linked(replace(features, report=report))
    return Linked(replace(features, links=links, report=report), communities)
