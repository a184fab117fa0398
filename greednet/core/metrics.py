"""Comparing two partitions."""

from collections.abc import Hashable, Mapping, Set
from typing import Any

import numpy as np


def nmi(a: Any, b: Any) -> float:
    """Normalised mutual information, 2 I(a, b) / (H(a) + H(b)), as in scikit-learn.

    A partition is a sequence of labels, or names its nodes: a dict, a list of sets, a pandas
    Series or a result. Two that name their nodes are matched by node, others by position.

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
    entropies = _entropy(first) + _entropy(second)
    if entropies == 0:
        return 1.0
    joint = _entropy(first * (second.max() + 1) + second)
    return float(np.clip(2 * (entropies - joint) / entropies, 0.0, 1.0))


def _aligned(a: Any, b: Any) -> tuple[Any, Any]:
    one, other = _by_node(a), _by_node(b)
    if one is not None and other is not None:
        strays = [node for x, y in ((one, other), (other, one)) for node in x if node not in y]
        if strays:
            raise ValueError(
                f"{len(strays)} nodes, such as {strays[0]!r}, are in only one of the partitions; "
                "compare partitions of the same nodes"
            )
        return list(one.values()), [other[node] for node in one]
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
    if by_node.keys() == set(range(len(by_node))) and not hasattr(partition, "to_dict"):
        return [by_node[node] for node in range(len(by_node))]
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
    keys = (None if isinstance(x, float) and x != x else x for x in labels)
    return np.array([seen.setdefault(key, len(seen)) for key in keys], np.int64)


def _entropy(codes: np.ndarray) -> float:
    shares = np.sort(np.unique(codes, return_counts=True)[1]) / max(codes.size, 1)
    return float(-(shares * np.log(shares)).sum())
