"""Everything that the page knows of a result."""

from __future__ import annotations

from itertools import pairwise
from types import SimpleNamespace
from typing import TYPE_CHECKING, Any, TextIO, cast

import numpy as np
from scipy.sparse import csr_array

from greednet.core.edges import without_loops
from greednet.core.seeds import as_generator
from greednet.io.writers.tables import label_columns, write_table
from greednet.plot.explorer.sums import (
    Json,
    attribute_sums,
    link_sums,
    numbers,
    requested_attributes,
    sparse_rows,
)
from greednet.plot.positions import edge_matrix
from greednet.result.colors import branch_colors, colored_sizes, hex_colors, leaf_colors
from greednet.result.links import cluster_edges, is_directed, is_weighted, node_degrees
from greednet.result.names import known_names, node_names, own_names, short_names
from greednet.result.summary import summary_rows

if TYPE_CHECKING:
    from greednet.result.solution import Solution

# The most linked pairs of clusters in a page. Each takes one to three bytes of it.
MAX_LINKS = 2_000_000
# How many of each cluster's best-connected members stand for it in a list.
_HUBS = 3


def page_content(result: Solution, attributes: Any, max_nodes: int, max_edges: int) -> Json:
    data, facts = result.dataset, summary_rows(result)
    labels = label_columns(data.nodes, data.metadata)
    chosen = requested_attributes(result, attributes, skip=labels)
    whole, limits = result, []
    while result.edges and (edges := cluster_edges(result)).nnz > MAX_LINKS:
        result = result.after(result.n_clusters // 3)
    if result is not whole:
        limits.append(
            f"The {whole.n_clusters:,} groups found have too many links for one page, "
            f"so it stops at {result.n_clusters:,}."
        )
    # Each cluster's best-connected node comes first, then each one's second, and so on.
    degrees = node_degrees(result)
    ranks = _ranks(result.labels, degrees, np.zeros(degrees.size))
    listed = np.sort(np.lexsort((-degrees, ranks))[:max_nodes])
    noun = "nodes" if result.edges else "rows"
    if listed.size < data.n_nodes:
        limits.append(
            f"This page lists only each group's top members, {listed.size:,} of {data.n_nodes:,} "
            f"{noun}. So do its search and its CSV."
            if listed.size
            else f"This page names none of the {noun}."
        )
    single = _edges(result, listed, max_edges)
    if single and listed.size == data.n_nodes and not single["complete"]:
        limits.append(
            f"This page holds {max_edges:,} of the edges, so a node may have more neighbours than "
            "it shows. The sums between groups count every edge."
        )
    suggested = [steps - (whole.n_clusters - result.n_clusters) for steps in whole.suggested_steps]
    return {
        "title": f"The groups of {data.n_nodes:,} {noun}",
        "facts": facts,
        "limits": limits,
        "tree": {**_tree(result), "suggested": [steps for steps in suggested if steps >= 0]},
        "links": link_sums(result, edges, 7 if edges.nnz < MAX_LINKS // 10 else 3)
        if result.edges
        else None,
        "members": _members(result, labels, listed, ranks[listed] < _HUBS),
        "edges": single,
        "attributes": attribute_sums(result, chosen),
    }


def _tree(result: Solution) -> Json:
    """Leaves, then merges in their order. Each merge closes the gap after one leaf."""
    tree, counts = result.tree, result.tree.side_counts
    leaf_sides = np.repeat(np.arange(len(counts)), counts)
    sides = np.concatenate([leaf_sides, leaf_sides[tree.gaps]])
    colors, sizes, own = np.zeros((sides.size, 3)), colored_sizes(result), leaf_colors(result)
    for side, (first, end) in enumerate(pairwise(np.cumsum([0, *counts]))):
        linkage = tree.linkage(first, end)
        colors[sides == side] = branch_colors(linkage, sizes[first:end], own[first:end])
    return {
        "sides": leaf_sides.tolist(),
        "labels": result.numbers.tolist(),
        "sizes": result.sizes.tolist(),
        "gaps": tree.gaps.tolist(),
        "heights": numbers(-tree.log_alphas[1:]),
        "colors": hex_colors(colors),
        "isolated": np.flatnonzero(result.is_apart).tolist(),
        "known": known_names(result),
        "levels": tree.dominant_steps[::-1].tolist(),
    }


def _edges(result: Solution, listed: np.ndarray, most: int) -> Json | None:
    """The edges between the listed nodes, each once; of more than `most`, each node's heaviest.

    Nodes are numbered leaf by leaf here, as nearby numbers compress better.
    """
    if not (most and listed.size and result.matrices):
        return None
    nodes, directed = listed[np.argsort(result.labels[listed], kind="stable")], is_directed(result)
    matrix = edge_matrix(result, range(len(result.edges)))
    pairs = without_loops(matrix[nodes][:, nodes]).tocoo()
    once = np.flatnonzero(directed | (pairs.row < pairs.col))
    rows, columns, weights = pairs.row[once], pairs.col[once], pairs.data[once]
    complete = listed.size == result.labels.size and once.size <= most
    if once.size > most:
        ends, both = np.append(rows, columns), np.tile(np.abs(weights), 2)
        # Ties are broken at random, or the neighbours that are kept would favour the first groups.
        ranks = _ranks(ends, both, as_generator(0).random(ends.size)).reshape(2, -1).min(0)
        kept = np.argsort(ranks, kind="stable")[:most]
        rows, columns, weights = rows[kept], columns[kept], weights[kept]
    content = sparse_rows(csr_array((weights, (rows, columns)), pairs.shape).sorted_indices(), 3)
    if (weights == 1).all():
        content["values"] = None
    return {**content, "directed": directed, "complete": complete}


def _ranks(groups: np.ndarray, values: np.ndarray, ties: np.ndarray) -> np.ndarray:
    """Each value's place in its group, from 0 for the largest."""
    sizes = np.bincount(groups)
    return np.lexsort((ties, -values, groups)).argsort() - (np.cumsum(sizes) - sizes)[groups]


def _members(
    result: Solution, labels: dict[str, Any], listed: np.ndarray, is_hub: np.ndarray
) -> Json:
    """The `listed` nodes, in the user's order."""
    data, degrees = result.dataset, node_degrees(result)
    positions = listed.tolist()
    columns = {name: [values[at] for at in positions] for name, values in labels.items()}
    names = list(map(str, node_names(data, positions)))
    for values in list(columns.values())[:1]:
        names = [name if x in (None, "") else str(x) for name, x in zip(names, values, strict=True)]
    # The rows of the CSV are begun here, so that one guard against formulas serves all tables.
    lines: list[str] = []
    stream = cast(TextIO, SimpleNamespace(write=lambda line: lines.append(line[:-1])))
    write_table(stream, own_names(data, positions), columns)
    hubs = np.flatnonzero(is_hub).tolist()
    short = zip(hubs, short_names(names[at] for at in hubs), strict=True)
    measure = "Total weight" if is_weighted(result) else "Degree"
    if data.negative is not None:
        measure = "Positive weight" if is_weighted(result) else "Positive edges"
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
