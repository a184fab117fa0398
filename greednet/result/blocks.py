"""A partition's blocks as the user reads them: what they hold, and how full they are."""

from __future__ import annotations

from typing import TYPE_CHECKING, NamedTuple

import numpy as np

from greednet.core.dataset import Categorical, Dataset
from greednet.core.edges import Edges
from greednet.core.partition import Partition

if TYPE_CHECKING:
    import networkx as nx

    from greednet.result.solution import Solution


class BlockTables(NamedTuple):
    """Sums of the data's entries, and the number of entries summed, as [layer, cluster, ...]."""

    counts: np.ndarray
    pairs: np.ndarray


def block_tables(result: Solution, partition: Partition) -> BlockTables:
    """The tables of `partition`, which is that of `result` in leaf order or in table order."""
    if not result.edges:
        sums, cells = _mixture_table(result.dataset, partition)
        return BlockTables(sums[None], cells[None])
    rows = columns = np.arange(partition.sizes.size)
    if partition.sides is not None:
        rows, columns = np.split(rows, [partition.side_sizes[0].size])
    block = np.ix_(rows, columns)
    edges = [layer.between(partition).toarray()[block] for layer in result.edges]
    pairs = [node_pairs(result.dataset, layer, partition, *block) for layer in result.edges]
    return BlockTables(np.array(edges), np.array(pairs))


def node_pairs(
    data: Dataset, layer: Edges, partition: Partition, one: np.ndarray, other: np.ndarray
) -> np.ndarray:
    """The pairs of nodes that could hold an edge of `layer` from clusters `one` to `other`."""
    sizes = partition.sizes.astype(float)
    if data.sides is not None:
        columns = partition.sum_values(data.sides)
        rows = sizes - columns
        return rows[one] * columns[other] + (one != other) * rows[other] * columns[one]
    # A node is paired with itself only in a graph that has loops, so a clique has density one.
    inner = sizes * (sizes - 1) / (1 if data.directed else 2) + sizes * layer.has_loops
    return np.where(one == other, inner[one], sizes[one] * sizes[other])


def block_graph(result: Solution) -> nx.Graph:
    """See `Clustering.block_graph`."""
    import networkx as nx

    data, partition = result.dataset, result.table_partition
    if not result.edges:
        raise ValueError(
            f"a {result.model.title} has no edges between clusters; see result.block_counts instead"
        )
    kinds = (nx.MultiGraph, nx.MultiDiGraph) if result.layers else (nx.Graph, nx.DiGraph)
    graph = kinds[data.directed]()
    labels = result.numbers[result.table_order].tolist()
    for cluster, size in enumerate(partition.sizes.tolist()):
        graph.add_node(labels[cluster], size=size)
        if partition.sides is not None:
            graph.nodes[labels[cluster]]["bipartite"] = int(partition.cluster_sides[cluster])
    for layer in result.edges:
        edges = layer.between(partition).sorted_indices().tocoo()
        densities = edges.data / node_pairs(data, layer, partition, edges.row, edges.col)
        key = {"key": layer.name} if result.layers else {}
        for one, other, count, density in zip(
            *(column.tolist() for column in (edges.row, edges.col, edges.data, densities)),
            strict=True,
        ):
            graph.add_edge(labels[one], labels[other], **key, weight=count, density=density)
    return graph


def _mixture_table(dataset: Dataset, partition: Partition) -> tuple[np.ndarray, np.ndarray]:
    if dataset.table:
        counts = partition.sum_rows(dataset.table.counts).toarray()
        return counts, np.broadcast_to(partition.sizes[:, None], counts.shape)
    sums, cells = [], []
    for attribute in dataset.attributes:
        if isinstance(attribute, Categorical):
            known = attribute.codes >= 0
            sums.append(np.zeros((partition.sizes.size, len(attribute.categories)), np.int64))
            np.add.at(sums[-1], (partition.labels[known], attribute.codes[known]), 1)
        else:
            sums.append(partition.sum_values(np.nan_to_num(attribute.values))[:, None])
            known = ~np.isnan(attribute.values)
        cells.append(np.broadcast_to(partition.sum_values(known)[:, None], sums[-1].shape))
    return np.hstack(sums), np.hstack(cells)
