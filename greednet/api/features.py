"""`detect(features=...)`: from the user's argument to a data set with links between alike nodes."""

import os
from dataclasses import replace
from typing import Any

import numpy as np

from greednet.core.dataset import Dataset
from greednet.core.errors import InputError, Option
from greednet.core.family import Request, Runtime
from greednet.data.canonical_order import CanonicalOrder
from greednet.data.features import read_features
from greednet.data.objects import is_anndata
from greednet.io.reading import read_feature_file
from greednet.planted.model import Planted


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


def with_links(
    dataset: Dataset, data: Any, model: Planted, request: Request, runtime: Runtime
) -> tuple[Dataset, Request]:
    """`dataset` with its features weighed against its edges, and the request to search it with.

    Unless the user gave a start, that is the edges' own communities: many light links can hide
    them from a fresh search.
    """
    from greednet.planted.features.run import link_features

    order = CanonicalOrder(data, dataset)
    features, start = link_features(order.dataset, model, request.effort, runtime)
    if order.dataset is not dataset:
        features = features.of_nodes(order.outward(np.arange(dataset.n_nodes)))
    if request.init is None and start is not None:
        request = request._replace(init=order.outward(start))
    return replace(dataset, features=features), request
