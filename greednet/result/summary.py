"""A result in a few lines of words."""

from __future__ import annotations

from typing import TYPE_CHECKING

import numpy as np

from greednet.core.dataset import AMOUNTS

if TYPE_CHECKING:
    from scipy.sparse import csr_array

    from greednet.core.dataset import Dataset
    from greednet.core.hierarchy import Hierarchy
    from greednet.result.clustering import Clustering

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
    rows.append(("Criterion" if model.name == "planted" else "ICL", f"{result.icl:.1f}"))
    rows.append(("Evidence", _describe_evidence(result)))
    if hierarchy._gaps.size:
        counts = result.n_clusters - hierarchy._dominant_steps
        rows.append(("Levels", _some(list(map(str, counts.tolist())))))
        best, *others = result._suggested_steps
        cut = _count_clusters(hierarchy._after(best)[1])
        rows.append(("Suggested cut", cut + ("" if best else ", as it stands")))
        if others:
            rows.append(("Other cuts", ", ".join(_cut_call(hierarchy, each) for each in others)))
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


def _cut_call(hierarchy: Hierarchy, steps: int) -> str:
    counts = hierarchy._after(steps)[1]._side_counts
    return f"cut({counts[0] if len(counts) == 1 else counts})"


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
    parts.append(_counted(sum(_count_edges(layer.counts, data) for layer in data.layers), "edge"))
    if data.weight_model not in ("counts", AMOUNTS):
        kind = "ranked" if data.weight_model == "ranks" else data.weight_model
        parts[-1] += f" with {kind} weights"
    if len(data.layers) > 1:
        parts[-1] += f" in the layers {_some([repr(layer.name) for layer in data.layers])}"
    if data.attributes:
        parts.append(f"attributes {_some([repr(each.name) for each in data.attributes])}")
    return ", ".join(parts)


def _count_edges(counts: csr_array, data: Dataset) -> int:
    """Where weights are summed over a pair's edges, a linked pair is one edge."""
    if data.weight_model in (AMOUNTS, "ranks"):
        total, loops = counts.nnz, np.count_nonzero(counts.diagonal())
    else:
        total, loops = counts.sum(), counts.diagonal().sum()
    return int(total) if data.directed else (int(total) + int(loops)) // 2


def _describe_evidence(result: Clustering) -> str:
    if result.hierarchy._gaps.size == 0:
        if result._is_optimum:
            return "no structure was found: no split explains the data better than one cluster"
        return "none, as this is the one-cluster partition"
    if result.evidence <= 0:
        apart = result._is_optimum and result.model.name == "planted"
        found = "beyond the graph's components" if apart else "here"
        return f"{-result.evidence:,.1f} nats below one cluster: no structure was found {found}"
    text = f"{result.evidence:,.1f} nats above one cluster"
    return text + (", too little to trust these groups" if result.evidence < _WEAK_EVIDENCE else "")
