"""`nmi`: one score for two whole partitions of the same nodes."""

from collections.abc import Hashable, Mapping, Set
from typing import Any

import numpy as np

from greednet.analysis.compare.scores import contingency, normalised_mutual_information
from greednet.core.errors import first_few, warn_caller
from greednet.data.identity import ABSENT, find_names
from greednet.data.objects import plain_list


def nmi(a: Any, b: Any) -> float:
    """Normalised mutual information, 2 I(a, b) / (H(a) + H(b)), as in scikit-learn.

    A partition is a sequence of labels, or names its nodes: a dict, a list of sets, a pandas
    Series or a result. Two that name their nodes are matched by node, others by position.
    `compare` also takes partial labels and attribute names, and adjusts its scores for chance.

    >>> nmi([0, 0, 1, 1], ["b", "b", "a", "a"])
    1.0
    >>> nmi({"x": 0, "y": 0, "z": 1, "w": 1}, [{"x", "z"}, {"y", "w"}])
    0.0
    """
    first, second = map(_codes, _aligned(a, b))
    if first.size != second.size:
        raise ValueError(
            f"the partitions have {first.size} and {second.size} labels; give one for each node"
        )
    return normalised_mutual_information(contingency(first, second)) if first.size else 1.0


def _aligned(a: Any, b: Any) -> tuple[Any, Any]:
    one, other = _by_node(a), _by_node(b)
    if one is not None and other is not None:
        names, labels = list(other), list(other.values())
        places = find_names(list(one), names).tolist()
        strays = [node for node, place in zip(one, places, strict=True) if place == ABSENT]
        strays += [names[at] for at in sorted(set(range(len(names))) - set(places))]
        if strays:
            raise ValueError(
                f"{len(strays)} nodes, such as {strays[0]!r}, are in only one of the partitions; "
                "compare partitions of the same nodes"
            )
        return list(one.values()), [labels[place] for place in places]
    return _in_order(a, one), _in_order(b, other)


def _is_sets(partition: Any) -> bool:
    return isinstance(partition, list | tuple) and any(isinstance(x, Set) for x in partition[:1])


def _by_node(partition: Any) -> Mapping[Hashable, Any] | None:
    if isinstance(partition, str):
        raise TypeError(
            f"nmi takes labels, not the name {partition!r}; "
            f"pass dict(G.nodes(data={partition!r})) instead"
        )
    if _is_sets(partition):
        labels = {node: label for label, nodes in enumerate(partition) for node in nodes}
        if len(labels) != sum(map(len, partition)):
            raise ValueError("the sets overlap; each node must be in exactly one")
        return labels
    if isinstance(partition, Mapping):
        return partition
    if hasattr(partition, "to_dict") and getattr(getattr(partition, "index", 0), "is_unique", True):
        return partition.to_dict()
    return None


def _in_order(partition: Any, by_node: Mapping[Hashable, Any] | None) -> Any:
    if by_node is None:
        return getattr(partition, "membership", partition)
    numbers = range(len(by_node))
    if by_node.keys() == set(numbers):
        if not hasattr(partition, "to_dict"):
            return [by_node[node] for node in numbers]
        if list(by_node) != list(numbers):
            warn_caller(
                f"nmi pairs a sequence with the nodes in their order ({first_few(by_node)}); if "
                "its entry v is the label of node v, use greednet.compare(a, b).nmi"
            )
    if _is_sets(partition):
        raise ValueError(
            "sets of nodes have no order to match a sequence by; give the other partition as "
            "a dict from node to label"
        )
    return list(by_node.values())


def _codes(labels: Any) -> np.ndarray:
    if isinstance(labels, np.ndarray) and labels.dtype != object:
        if labels.ndim != 1:
            raise ValueError(f"labels must be one-dimensional, not of shape {labels.shape}")
        return np.unique(labels, return_inverse=True)[1]
    seen: dict[Hashable, int] = {}
    # NaN differs from itself, and would otherwise give each missing label a cluster.
    keys = (None if isinstance(x, float) and x != x else x for x in plain_list(labels))
    return np.array([seen.setdefault(key, len(seen)) for key in keys], np.int64)
