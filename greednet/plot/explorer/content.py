"""Everything that the page knows of a result. It has sums by cluster, and no edge of the data."""

from __future__ import annotations

from types import SimpleNamespace
from typing import TYPE_CHECKING, Any

import numpy as np

from greednet.io.writers.tables import label_columns, write_table
from greednet.plot.explorer.arrays import numbers, sparse_rows
from greednet.plot.explorer.attributes import attribute_sums, requested_attributes
from greednet.result import links
from greednet.result.colors import hex_colors, tree_colors
from greednet.result.names import node_names, own_names, short_names
from greednet.result.summary import summary_rows

if TYPE_CHECKING:
    from greednet.result.solution import Solution

# The most linked pairs of clusters in a page. Each takes one to three bytes of it.
MAX_LINKS = 2_000_000
# How many of each cluster's best-connected members stand for it in a list.
_HUBS = 3


def page_content(result: Solution, attributes: Any, max_nodes: int) -> dict[str, Any]:
    data, facts = result.dataset, summary_rows(result)
    labels = label_columns(data.nodes, data.metadata)
    chosen = requested_attributes(result, attributes, skip=labels)
    whole, limits = result, []
    while result.edges and (edges := links.cluster_edges(result)).nnz > MAX_LINKS:
        result = result.after(result.n_clusters // 3)
    if result is not whole:
        limits.append(
            f"The {whole.n_clusters:,} groups found have too many links for one page, "
            f"so it stops at {result.n_clusters:,}."
        )
    members = _members(result, labels, max_nodes)
    noun = "nodes" if result.edges else "rows"
    if (listed := len(members["names"])) < data.n_nodes:
        limits.append(
            f"This page lists only each group's top members, {listed:,} of {data.n_nodes:,} "
            f"{noun}. So do its search and its CSV."
            if listed
            else f"This page names none of the {noun}."
        )
    suggested = [steps - (whole.n_clusters - result.n_clusters) for steps in whole.suggested_steps]
    return {
        "title": f"The groups of {data.n_nodes:,} {noun}",
        "facts": facts,
        "limits": limits,
        "tree": {**_tree(result), "suggested": [steps for steps in suggested if steps >= 0]},
        "links": _links(result, edges) if result.edges else None,
        "members": members,
        "attributes": attribute_sums(result, chosen),
    }


def _tree(result: Solution) -> dict[str, Any]:
    """Leaves, then merges in their order. Each merge closes the gap after one leaf."""
    tree, counts = result.tree, result.tree.side_counts
    leaf_sides = np.repeat(np.arange(len(counts)), counts)
    sides = np.concatenate([leaf_sides, leaf_sides[tree.gaps]])
    colors = np.zeros((sides.size, 3))
    for side, own in enumerate(tree_colors(result)):
        colors[sides == side] = own
    return {
        "sides": leaf_sides.tolist(),
        "labels": result.numbers.tolist(),
        "sizes": result.sizes.tolist(),
        "gaps": tree.gaps.tolist(),
        "heights": numbers(-tree.log_alphas[1:]),
        "colors": hex_colors(colors),
        "levels": tree.dominant_steps[::-1].tolist(),
    }


def _links(result: Solution, edges: Any) -> dict[str, Any]:
    data, chance = result.dataset, links.chance(result, edges)
    edges.sort_indices()
    content = {
        **sparse_rows(edges, digits=7 if edges.nnz < MAX_LINKS // 10 else 3),
        "directed": chance.directed,
        "weighted": links.is_weighted(result),
        "unit": links.typical_weight(result),
        "sent": numbers(chance.sent, 7),
        "received": numbers(chance.received, 7),
        "columns": None if data.sides is None else numbers(result.partition.sum_values(data.sides)),
        "loops": any(layer.has_loops for layer in result.edges),
    }
    if edges.nnz and (weights := links.cluster_weights(result)) is not None:
        pairs = edges.tocoo()
        content["means"] = numbers(weights[pairs.row, pairs.col] / pairs.data)
        content["meanLabel"] = links.MEAN_WEIGHTS[data.weight_model]
        content["logarithms"] = data.weight_model == "lognormal"
    return content


def _members(result: Solution, labels: dict[str, Any], most: int) -> dict[str, Any]:
    """The nodes in the user's order: all, or as many of each cluster's best connected as fit."""
    data, degrees = result.dataset, links.node_degrees(result)
    order = np.lexsort((-degrees, result.labels))
    ranks = np.empty_like(order)
    ranks[order] = np.arange(order.size) - np.repeat(
        np.cumsum(result.sizes) - result.sizes, result.sizes
    )
    listed = np.sort(np.lexsort((-degrees, ranks))[:most])
    positions = listed.tolist()
    columns = {name: [values[at] for at in positions] for name, values in labels.items()}
    names = list(map(str, node_names(data, positions)))
    for values in list(columns.values())[:1]:
        names = [name if x in (None, "") else str(x) for name, x in zip(names, values, strict=True)]
    # The rows of the CSV are begun here, so that one guard against formulas serves all tables.
    lines: list[str] = []
    stream: Any = SimpleNamespace(write=lambda line: lines.append(line[:-1]))
    write_table(stream, own_names(data, positions), columns)
    hubs = np.flatnonzero(ranks[listed] < _HUBS).tolist()
    short = zip(hubs, short_names(names[at] for at in hubs), strict=True)
    measure = "Total weight" if links.is_weighted(result) else "Degree"
    return {
        "names": names,
        "short": {at: name for at, name in short if name != names[at]},
        "header": lines[0],
        "rows": [0 if row == name else row for row, name in zip(lines[1:], names, strict=True)],
        "leaves": result.labels[listed].tolist(),
        "degrees": numbers(degrees[listed]),
        "measure": measure if result.edges else "Total count" if data.table else None,
        "sides": None if data.sides is None else data.sides[listed].tolist(),
    }
