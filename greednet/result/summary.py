"""A result in a few lines of words."""

from __future__ import annotations

from typing import TYPE_CHECKING

import numpy as np

from greednet.core.dataset import AMOUNTS
from greednet.core.errors import counted

if TYPE_CHECKING:
    from greednet.core.hierarchy import Tree
    from greednet.result.modularity import Volumes
    from greednet.result.solution import Solution

_LISTED = 12
# Below this log Bayes factor (odds of 20 to 1), groups are called doubtful.
_WEAK_EVIDENCE = 3.0


def summary_rows(result: Solution) -> list[tuple[str, str]]:
    """(heading, text) pairs, as plain text."""
    tree, family = result.tree, result.family
    rows = [
        ("Model", _describe_model(result)),
        ("Data", _describe_data(result)),
        ("Clusters", _describe_clusters(result)),
    ]
    if result.dataset.features:
        rows.insert(2, ("Features", result.dataset.features.report))
    if result.dataset.negative is not None and (negative := result.volumes.negative):
        rows.append(("Signs", _describe_signs(result.volumes, negative)))
    if (fixed := result.dataset.fixed) is not None:
        named = [f"{number}: {label!r}" for number, label in result.known_labels.items()]
        n_known = counted(int(np.sum(fixed.codes >= 0)), "known node")
        rows.append(("Labels", f"{_some(named)}, from {n_known}"))
    if apart := _describe_apart(result):
        rows.append(("Set apart", apart))
    if family.report.shows_modularity:
        rows.append(("Modularity", f"{result.modularity:.3f}"))
    rows += [
        (family.report.score_name, f"{result.icl:.1f}"),
        ("Evidence", _describe_evidence(result)),
    ]
    if _found_nothing(result):
        rows.append(("No groups", family.report.advice))
    elif tree.gaps.size:
        counts = result.n_clusters - tree.dominant_steps
        rows.append(("Levels", _some(list(map(str, counts.tolist())))))
        best, *others = result.suggested_steps
        rows.append(("Suggested cut", _describe_cut(result, best)))
        if others:
            rows.append(("Other cuts", ", ".join(_cut_call(tree, each) for each in others)))
    return rows + [("Note", note) for note in family.notes]


def summary_text(result: Solution) -> str:
    rows = summary_rows(result)
    width = max(len(heading) for heading, _ in rows) + 1
    lines = [f"  {heading + ':':<{width}} {text}" for heading, text in rows]
    return "\n".join([f"greednet {class_name(result)}", *lines])


def class_name(result: Solution) -> str:
    return "CoClustering" if len(result.tree.side_counts) == 2 else "Clustering"


def _some(items: list[str]) -> str:
    shown = items if len(items) <= _LISTED else [*items[:3], "...", *items[4 - _LISTED :]]
    return ", ".join(shown)


def _describe_model(result: Solution) -> str:
    data, model = result.dataset, result.model
    if model.name in model.title:
        return model.title
    is_graph = bool(result.edges) and data.sides is None
    kind = ("directed " if data.directed else "undirected ") * is_graph
    return f"{kind}{model.title} ({model.name})"


def _main_counts(result: Solution, steps: int = 0) -> list[int]:
    """After so many merges, the clusters of each side, but for those that are set apart."""
    tree = result.tree
    groups, main = tree.grouping(tree.gaps[:steps]), ~result.is_apart
    sides = np.repeat(np.arange(len(tree.side_counts)), tree.side_counts)
    return [np.unique(groups[main & (sides == side)]).size for side in range(sides[-1] + 1)]


def _found_nothing(result: Solution) -> bool:
    """Whether a free search left the data whole, or each of its components."""
    if not result.is_optimum or _lacks_edges(result):
        return False
    if sum(_main_counts(result)) == len(result.tree.side_counts):
        return True
    if result.evidence > 0 or not result.edges:
        return False
    return np.allclose(result.volumes.inside, result.volumes.sent)


def _lacks_edges(result: Solution) -> bool:
    """Whether the data is a graph, with nothing in it to go by."""
    data = result.dataset
    if not result.edges or data.attributes or data.features is not None:
        return False
    return not any(layer.n_edges for layer in result.edges) and data.negative is None


def _describe_clusters(result: Solution) -> str:
    sizes = result.sizes[~result.is_apart]
    return f"{_count_clusters(_main_counts(result))}, of {_size_range(sizes)}"


def _describe_signs(positive: Volumes, negative: Volumes) -> str:
    shares = [
        f"{part.inside.sum() / part.sent.sum():.0%} of the {name} weight"
        for name, part in (("positive", positive), ("negative", negative))
        if part.sent.any()
    ]
    return f"the clusters hold {' and '.join(shares) or 'no edges'}"


def _describe_apart(result: Solution) -> str:
    """The isolated nodes and tiny components that have clusters to themselves."""
    sizes = np.bincount(result.tiny_components[result.is_apart[result.labels]])
    parts = [counted(int(np.sum(sizes == 1)), "isolated node")] if (sizes == 1).any() else []
    if (tiny := sizes[sizes > 1]).size:
        parts.append(f"{counted(tiny.size, 'tiny component')} with {tiny.sum():,} nodes")
    n_apart = int(result.is_apart.sum())
    return " and ".join(parts) + f", in {counted(n_apart, 'further cluster')}" * bool(parts)


def _describe_cut(result: Solution, steps: int) -> str:
    counts = _main_counts(result, steps)
    text = _count_clusters(counts)
    if steps and (n_apart := result.n_clusters - steps - sum(counts)):
        text += f" (and {n_apart:,} for the nodes set apart)"
    if counts == _main_counts(result):
        is_flat = not result.suggestion.nests and sum(counts) > 2 * len(counts)
        text += ", as it stands" + ": the clusters do not nest" * is_flat
    return text


def _count_clusters(counts: list[int]) -> str:
    if len(counts) == 1:
        return counted(counts[0], "cluster")
    return f"{counted(counts[0], 'row cluster')} and {counted(counts[1], 'column cluster')}"


def _cut_call(tree: Tree, steps: int) -> str:
    counts = tree.after(steps)[1].side_counts
    return f"cut({counts[0] if len(counts) == 1 else counts})"


def _size_range(sizes: np.ndarray) -> str:
    largest = counted(int(sizes.max()), "member")
    return largest if sizes.min() == sizes.max() else f"{sizes.min():,} to {largest}"


def _describe_data(result: Solution) -> str:
    data = result.dataset
    if not result.edges:
        n_columns = len(data.table.columns) if data.table else len(data.attributes)
        return f"{counted(data.n_nodes, 'row')}, {counted(n_columns, 'column')}"
    parts = [counted(data.n_nodes, "node")]
    if data.sides is not None:
        parts = list(map(counted, np.bincount(data.sides).tolist(), ("row", "column")))
    parts.append(counted(sum(layer.n_edges for layer in result.edges), "edge"))
    if data.negative is not None:
        positive, negative = result.edges[0].n_edges, data.negative.nnz // 2
        parts[-1] = f"{positive:,} positive and {counted(negative, 'negative edge')}"
    if data.weight_model not in ("counts", AMOUNTS):
        kind = "ranked" if data.weight_model == "ranks" else data.weight_model
        parts[-1] += f" with {kind} weights"
    if len(data.layers) > 1:
        parts[-1] += f" in the layers {_some([repr(layer.name) for layer in data.layers])}"
    if data.features:
        parts.append(counted(len(data.features.names), "feature"))
    if data.attributes:
        parts.append(f"attributes {_some([repr(each.name) for each in data.attributes])}")
    return ", ".join(parts)


def _describe_evidence(result: Solution) -> str:
    if result.tree.gaps.size == 0:
        if result.is_optimum:
            return "no structure was found: no split explains the data better than one cluster"
        return "none, as this is the one-cluster partition"
    if _lacks_edges(result):
        return "none, as the graph has no edges"
    if result.evidence <= 0:
        text = f"{-result.evidence:,.1f} nats below one cluster"
        if _found_nothing(result):
            return f"{text}: no structure was found beyond the graph's components"
        if result.is_optimum:  # Faint groups, or many leaves, which a note explains.
            return f"{text} for these exact labels; see the note"
        return f"{text}: the data does not bear out these exact labels"
    text = f"{result.evidence:,.1f} nats above one cluster"
    return text + (", too little to trust these groups" if result.evidence < _WEAK_EVIDENCE else "")
