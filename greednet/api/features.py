"""`detect(features=...)`: reading the user's argument, and the searches that it takes."""

import os
from dataclasses import replace
from typing import Any

import numpy as np

from greednet.core.dataset import Dataset
from greednet.core.errors import InputError, Option
from greednet.core.family import Request, Runtime
from greednet.core.model import Model
from greednet.core.progress import Progress
from greednet.data.canonical_order import CanonicalOrder
from greednet.data.features import read_features
from greednet.data.objects import is_anndata
from greednet.io.reading import read_feature_file
from greednet.models import bind
from greednet.result.solution import Solution, in_users_order, search


def with_features(dataset: Dataset, given: Any, data: Any, has_order: bool) -> Dataset:
    """`dataset`, which was read from `data`, with the features that the user gave."""
    if dataset.sides is not None:
        raise InputError(
            Option("features"),
            " needs one kind of node, and this data is two-sided; leave it out, or if rows and "
            "columns are one kind, pass ",
            Option("bipartite", False),
        )
    if isinstance(given, os.PathLike) or _names_file(given, dataset, data):
        given = read_feature_file(given)
    return replace(dataset, features=read_features(given, dataset, data, has_order))


def _names_file(given: Any, dataset: Dataset, data: Any) -> bool:
    """An attribute wins over a file of its name, so that the folder cannot change a result."""
    if not isinstance(given, str) or given in dataset.metadata:
        return False
    return os.path.isfile(given) and not (is_anndata(data) and given in data.obsm)


def search_with_features(
    data: Any, dataset: Dataset, model: Model, request: Request, runtime: Runtime
) -> Solution:
    """A search of the edges alone, and then of as much more as the features have earned."""
    from greednet.planted.features.run import weigh_features

    order = CanonicalOrder(data, dataset)
    request, given = request._replace(init=order.inward(request.init)), order.dataset.features
    assert given is not None
    alone = search(None, replace(order.dataset, features=None), model, request, runtime)
    edges = alone.family.evidence_counts().astype(float)
    features, labels, reshape = weigh_features(given, edges, alone.labels, runtime.rng)
    linked = replace(order.dataset, features=features)
    if reshape or not _obeys(np.bincount(labels), request):
        # Many light links can hide the edges' communities from a fresh search.
        request = request._replace(init=labels if request.init is None else request.init)
        found = search(None, linked, model, request, runtime._replace(progress=Progress(False)))
    else:
        family = bind(linked, model)
        family.notes[:] = alone.family.notes
        found = replace(alone, family=family)
        if features.links is not None or not np.array_equal(labels, alone.labels):
            found = Solution.from_labels(family, labels, request.is_free)
    if order.dataset is dataset:
        return found
    features = features.of_nodes(order.outward(np.arange(dataset.n_nodes)))
    return in_users_order(found, order, replace(dataset, features=features))


def _obeys(sizes: np.ndarray, request: Request) -> bool:
    is_bounded = request.min_size <= sizes.min() and sizes.max() <= (request.max_size or np.inf)
    return bool(is_bounded) and request.n_clusters in (None, sizes.size)
