"""A result in a few lines of words."""

from __future__ import annotations

from typing import TYPE_CHECKING

import numpy as np

from greednet.core.dataset import AMOUNTS

if TYPE_CHECKING:
    from greednet.core.hierarchy import Tree
    from greednet.result.solution import Solution

_LISTED = 12
# Below this log Bayes factor (odds of 20 to 1), groups are called doubtful.
_WEAK_EVIDENCE = 3.0


def summary_rows(result: Solution) -> list[tuple[str, str]]:
    """(heading, text) pairs, as plain text."""
    data, model, tree = result.dataset, result.model, result.tree
    kind = ("directed " if data.directed else "undirected ") * (
        bool(result.edges) and data.sides is None
    )
    rows = [("Model", f"{kind}{model.title} ({model.name})"), ("Data", _describe_data(result))]
    rows.append(("Clusters", f"{_count_clusters(tree)}, of {_size_range(result.sizes)}"))
    rows.append((result.family.score_name, f"{result.icl:.1f}"))
    rows.append(("Evidence", _describe_evidence(result)))
    if tree.gaps.size:
        counts = result.n_clusters - tree.dominant_steps
        rows.append(("Levels", _some(list(map(str, counts.tolist())))))
        best, *others = result.suggested_steps
        cut = _count_clusters(tree.after(best)[1])
        rows.append(("Suggested cut", cut + ("" if best else ", as it stands")))
        if others:
            rows.append(("Other cuts", ", ".join(_cut_call(tree, each) for each in others)))
    return rows + [("Note", note) for note in result.family.notes]


def summary_text(result: Solution) -> str:
    rows = summary_rows(result)
    width = max(len(heading) for heading, _ in rows) + 1
    lines = [f"  {heading + ':':<{width}} {text}" for heading, text in rows]
    return "\n".join([f"greednet {class_name(result)}", *lines])


def class_name(result: Solution) -> str:
    return "CoClustering" if len(result.tree.side_counts) == 2 else "Clustering"


def _counted(count: int, noun: str) -> str:
    return f"{count:,} {noun}" + ("" if count == 1 else "s")


def _some(items: list[str]) -> str:
    shown = items if len(items) <= _LISTED else [*items[:3], "...", *items[4 - _LISTED :]]
    return ", ".join(shown)


def _count_clusters(tree: Tree) -> str:
    counts = tree.side_counts
    if len(counts) == 1:
        return _counted(counts[0], "cluster")
    return f"{_counted(counts[0], 'row cluster')} and {_counted(counts[1], 'column cluster')}"


def _cut_call(tree: Tree, steps: int) -> str:
    counts = tree.after(steps)[1].side_counts
    return f"cut({counts[0] if len(counts) == 1 else counts})"


def _size_range(sizes: np.ndarray) -> str:
    largest = _counted(int(sizes.max()), "member")
    return largest if sizes.min() == sizes.max() else f"{sizes.min():,} to {largest}"


def _describe_data(result: Solution) -> str:
    data = result.dataset
    if not result.edges:
        n_columns = len(data.table.columns) if data.table else len(data.attributes)
        return f"{_counted(data.n_nodes, 'row')}, {_counted(n_columns, 'column')}"
    parts = [_counted(data.n_nodes, "node")]
    if data.sides is not None:
        parts = list(map(_counted, np.bincount(data.sides).tolist(), ("row", "column")))
    parts.append(_counted(sum(layer.n_edges for layer in result.edges), "edge"))
    if data.weight_model not in ("counts", AMOUNTS):
        kind = "ranked" if data.weight_model == "ranks" else data.weight_model
        parts[-1] += f" with {kind} weights"
    if len(data.layers) > 1:
        parts[-1] += f" in the layers {_some([repr(layer.name) for layer in data.layers])}"
    if data.attributes:
        parts.append(f"attributes {_some([repr(each.name) for each in data.attributes])}")
    return ", ".join(parts)


def _describe_evidence(result: Solution) -> str:
    if result.tree.gaps.size == 0:
        if result.is_optimum:
            return "no structure was found: no split explains the data better than one cluster"
        return "none, as this is the one-cluster partition"
    if result.evidence <= 0:
        # Only separate components can keep a search above one cluster at a loss.
        found = "beyond the graph's components" if result.is_optimum else "here"
        return f"{-result.evidence:,.1f} nats below one cluster: no structure was found {found}"
    text = f"{result.evidence:,.1f} nats above one cluster"
    return text + (", too little to trust these groups" if result.evidence < _WEAK_EVIDENCE else "")
