"""A result in a few lines of words."""

from __future__ import annotations

from typing import TYPE_CHECKING

import numpy as np

if TYPE_CHECKING:
    from .._data import Dataset
    from ..hierarchy import Hierarchy
    from .clustering import Clustering

_LISTED = 12
# Below this log Bayes factor (odds of 20 to 1), groups are called doubtful.
_WEAK_EVIDENCE = 3.0


def summary_rows(result: Clustering) -> list[tuple[str, str]]:
    """(heading, text) pairs, as plain text."""
    criterion, hierarchy = result._criterion, result.hierarchy
    data, model = criterion.dataset, criterion.model
    kind = ("directed " if data.directed else "undirected ") * (
        bool(data.layers) and data.sides is None
    )
    rows = [("Model", f"{kind}{model.title} ({model.name})"), ("Data", _describe_data(data))]
    rows.append(("Clusters", f"{_count_clusters(hierarchy)}, of {_size_range(result.sizes)}"))
    rows.append(("ICL", f"{result.icl:.1f}"))
    rows.append(("Evidence", _describe_evidence(result)))
    if len(hierarchy.levels) > 1:
        steps = hierarchy._suggested_steps
        cut = _count_clusters(hierarchy._after(steps)[1])
        rows.append(("Levels", _some([str(level.n_clusters) for level in hierarchy.levels])))
        rows.append(("Suggested cut", cut + ("" if steps else ", as it stands")))
    return rows + [("Note", note) for note in criterion.notes]


def summary_text(result: Clustering) -> str:
    rows = summary_rows(result)
    width = max(len(heading) for heading, _ in rows) + 1
    lines = [f"  {heading + ':':<{width}} {text}" for heading, text in rows]
    return "\n".join([f"greednet {type(result).__name__}", *lines])


def _counted(count: int, noun: str) -> str:
    return f"{count:,} {noun}" + ("" if count == 1 else "s")


def _some(items: list[str]) -> str:
    shown = items if len(items) <= _LISTED else [*items[:3], "...", *items[4 - _LISTED :]]
    return ", ".join(shown)


def _count_clusters(hierarchy: Hierarchy) -> str:
    counts = hierarchy._side_counts
    if len(counts) == 1:
        return _counted(counts[0], "cluster")
    return f"{_counted(counts[0], 'row cluster')} and {_counted(counts[1], 'column cluster')}"


def _size_range(sizes: np.ndarray) -> str:
    largest = _counted(int(sizes.max()), "member")
    return largest if sizes.min() == sizes.max() else f"{sizes.min():,} to {largest}"


def _describe_data(data: Dataset) -> str:
    if not data.layers:
        n_columns = len(data.table.columns) if data.table else len(data.attributes)
        return f"{_counted(data.n_nodes, 'row')}, {_counted(n_columns, 'column')}"
    parts = [_counted(data.n_nodes, "node")]
    if data.sides is not None:
        parts = list(map(_counted, np.bincount(data.sides).tolist(), ("row", "column")))
    total = sum(int(layer.counts.sum()) for layer in data.layers)
    if not data.directed:
        total = (total + sum(int(layer.counts.diagonal().sum()) for layer in data.layers)) // 2
    parts.append(_counted(total, "edge"))
    if data.weight_model != "counts":
        parts[-1] += f" with {data.weight_model} weights"
    if len(data.layers) > 1:
        parts[-1] += f" in the layers {_some([repr(layer.name) for layer in data.layers])}"
    if data.attributes:
        parts.append(f"attributes {_some([repr(each.name) for each in data.attributes])}")
    return ", ".join(parts)


def _describe_evidence(result: Clustering) -> str:
    if result.hierarchy._gaps.size == 0:
        if result._is_optimum:
            return "no structure was found: no split explains the data better than one cluster"
        return "none, as this is the one-cluster partition"
    if result.evidence <= 0:
        return f"{-result.evidence:,.1f} nats below one cluster: no structure was found here"
    text = f"{result.evidence:,.1f} nats above one cluster"
    return text + (", too little to trust these groups" if result.evidence < _WEAK_EVIDENCE else "")
