"""`detect(fixed=...)`: the communities of a free search, brought in line with the known labels."""

import os
from collections.abc import Callable
from dataclasses import replace
from typing import Any

import numpy as np
from scipy.sparse import csr_array

from greednet.core.dataset import Categorical, Dataset
from greednet.core.errors import InputError, Option, counted
from greednet.core.family import Request
from greednet.data.known_labels import read_known_labels
from greednet.io.reading import read_node_table
from greednet.models import bind
from greednet.planted.family import with_checked_count
from greednet.result import Solution

_FIXED = Option("fixed")


def check_request(request: Request) -> None:
    """Refuse the limits that the known labels could contradict."""
    if request.max_size is not None:
        way_out = "; leave it out, and subdivide the communities that are too large"
        raise InputError(Option("max_size"), " does not work with ", _FIXED, way_out)


def read_fixed(given: Any, dataset: Dataset, data: Any, has_order: bool) -> Categorical:
    """An attribute wins over a file of its name, so that the folder cannot change a result."""
    is_name = isinstance(given, str) and given not in dataset.metadata
    if isinstance(given, os.PathLike) or (is_name and os.path.isfile(os.path.expanduser(given))):
        given = read_node_table(given)
    return read_known_labels(given, dataset, data, has_order)


def search_with_fixed(
    search: Callable[[Request], Solution], dataset: Dataset, known: Categorical, request: Request
) -> Solution:
    """One community for each label, and a new one for each that `search` finds without any."""
    from greednet.planted.spreading import Clues, likeliest_labels

    n_labels, is_known = len(known.categories), known.codes >= 0
    n_new = _new_count(with_checked_count(request, dataset).n_clusters, known)
    free = search(request._replace(n_clusters=None))
    data, positive = free.dataset, free.family.evidence_counts()
    if data.features is not None and data.features.links is not None:
        positive = positive + data.features.links
    negative = csr_array(positive.shape) if data.negative is None else data.negative.sign()
    clues = Clues(positive.astype(np.float32), negative.astype(np.float32), free.labels)
    labels = likeliest_labels(clues, known.codes)

    if n_new is None:
        groups, is_new = free.labels, _hold_none(free.labels, is_known)
    else:
        if (lacking := n_new - _hold_none(free.labels, is_known).sum()) > 0:
            count = max(free.n_clusters + lacking, n_labels + n_new)
            free = search(request._replace(n_clusters=min(count, labels.size // request.min_size)))
        groups, is_new = _new_communities(free, is_known, n_new)
    labels = np.where(is_new[groups] & ~is_known, n_labels + groups, labels)
    found = Solution.from_labels(bind(replace(data, fixed=known), free.model), labels)
    if found.sizes[found.labels[is_known]].min() < request.min_size:
        small = known.categories[int(np.bincount(labels)[:n_labels].argmin())]
        raise InputError(
            f"too few nodes join the label {small!r} for ",
            Option("min_size", request.min_size),
            "; lower that, or label more nodes",
        )
    return found


def _new_count(n_clusters: int | None, known: Categorical) -> int | None:
    """How many communities are to have no label."""
    if n_clusters is None:
        return None
    n_labels, n_unknown = len(known.categories), int(np.sum(known.codes < 0))
    if not n_labels <= n_clusters <= n_labels + n_unknown:
        raise InputError(
            Option("n_clusters", n_clusters),
            " contradicts ",
            _FIXED,
            f", which has {counted(n_labels, 'label')} and leaves {counted(n_unknown, 'node')} "
            f"free; ask for {n_labels:,} to {n_labels + n_unknown:,}",
        )
    return n_clusters - n_labels


def _hold_none(groups: np.ndarray, is_known: np.ndarray) -> np.ndarray:
    return np.bincount(groups, is_known) == 0


def _new_communities(
    free: Solution, is_known: np.ndarray, count: int
) -> tuple[np.ndarray, np.ndarray]:
    """Groups of the nodes, and the `count` of them whose unknown nodes form new communities.

    They are the largest groups without a known node, at the coarsest level that has enough.
    Failing that, they are the groups with the least share of known nodes.
    """
    tree, n_known = free.tree, np.bincount(free.labels, is_known)
    left, right = tree.merged_sums(n_known)
    n_without = np.sum(n_known == 0) - np.cumsum((left == 0) | (right == 0))
    steps = int(np.sum(n_without >= count))
    groups = tree.grouping(tree.gaps[:steps])[free.labels]
    sizes = np.bincount(groups)
    shares = np.bincount(groups, is_known) / sizes
    chosen = np.lexsort((-sizes, shares))[:count]
    if np.sum(shares[chosen] < 1) < count:
        raise InputError(
            "too few nodes are left free by ",
            _FIXED,
            " to form so many new communities; lower ",
            Option("n_clusters"),
        )
    return groups, np.isin(np.arange(sizes.size), chosen)
