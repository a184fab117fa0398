"""A partition's blocks as the user reads them: what they hold, and how full they are."""

from __future__ import annotations

import math
from typing import TYPE_CHECKING, NamedTuple

import numpy as np
from scipy.sparse import csr_array

from greednet.core.dataset import Categorical, Dataset
from greednet.core.partition import Partition

if TYPE_CHECKING:
    import networkx as nx

    from greednet.result.solution import Solution


# The most cells of a dense table that a user gets: 2 GB, or about 15,800 clusters by themselves.
MOST_CELLS = 250_000_000


class BlockTables(NamedTuple):
    """Sums of the data's entries, and the number of entries summed, as [layer, cluster, ...]."""

    counts: np.ndarray
    pairs: np.ndarray


def block_tables(result: Solution) -> BlockTables:
    """Dense tables in leaf order, for a level that is small enough to draw."""
    partition = result.partition
    counts = np.array([table.toarray() for table in sparse_counts(result, partition)])
    block = np.ix_(*map(np.arange, counts.shape[1:]))
    pairs = [_cells(result, layer, partition, *block) for layer in range(len(counts))]
    return BlockTables(
        counts, np.array([np.broadcast_to(each, counts.shape[1:]) for each in pairs])
    )


def sparse_counts(result: Solution, partition: Partition) -> list[csr_array]:
    """`Clustering.block_counts` for each layer. `partition` is in leaf order or in table order."""
    data = result.dataset
    if data.table:
        return [csr_array(partition.sum_rows(data.table.counts))]
    if not result.edges:
        return [csr_array(_attribute_tables(data, partition)[0])]
    tables = [layer.between(partition) for layer in result.edges]
    if partition.sides is None:
        return tables
    n_rows = partition.side_sizes[0].size
    return [table[:n_rows, n_rows:] for table in tables]


def sparse_density(result: Solution, counts: list[csr_array]) -> list[csr_array]:
    """`Clustering.block_density` for each layer, from `counts` in table order."""
    tables = []
    for layer, table in enumerate(counts):
        entries = table.tocoo()
        cells = _cells(result, layer, result.table_partition, entries.row, entries.col)
        values = entries.data / np.maximum(cells, 1)
        tables.append(csr_array((values, table.indices, table.indptr), table.shape))
    return tables


def as_dense(tables: list[csr_array], name: str) -> np.ndarray:
    """The layers' `tables` in one array, which takes no more memory than its own size."""
    shape = (len(tables), *tables[0].shape)
    if (n_cells := math.prod(shape)) > MOST_CELLS:
        raise ValueError(
            f"{name} would have {shape[1]:,} by {shape[2]:,} cells and take {n_cells * 8e-9:,.1f} "
            f"GB, above the limit of {MOST_CELLS * 8e-9:.0f} GB; use sparse_block_counts or "
            f"block_graph(), or {name} of a coarser cut()"
        )
    dense = np.zeros(shape, np.result_type(*(table.dtype for table in tables)))
    for layer, table in zip(dense, tables, strict=True):
        table.astype(dense.dtype, copy=False).toarray(out=layer)
    return dense


def _cells(
    result: Solution, layer: int, partition: Partition, rows: np.ndarray, columns: np.ndarray
) -> np.ndarray:
    """How many of the data's entries each of these cells of a block table sums."""
    data = result.dataset
    if data.table:
        return partition.sizes[rows]
    if not result.edges:
        return _attribute_tables(data, partition)[1][rows, columns]
    first_column = 0 if partition.sides is None else partition.side_sizes[0].size
    return node_pairs(data, result.edges[layer].has_loops, partition, rows, first_column + columns)


def node_pairs(
    data: Dataset, has_loops: bool, partition: Partition, one: np.ndarray, other: np.ndarray
) -> np.ndarray:
    """The pairs of nodes that could hold an edge from clusters `one` to `other`."""
    sizes = partition.sizes.astype(float)
    if data.sides is not None:
        columns = partition.sum_values(data.sides)
        rows = sizes - columns
        return rows[one] * columns[other] + (one != other) * rows[other] * columns[one]
    # A node is paired with itself only in a graph that has loops, so a clique has density one.
    inner = sizes * (sizes - 1) / (1 if data.directed else 2) + sizes * has_loops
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
        densities = edges.data / node_pairs(data, layer.has_loops, partition, edges.row, edges.col)
        key = {"key": layer.name} if result.layers else {}
        for one, other, count, density in zip(
            *(column.tolist() for column in (edges.row, edges.col, edges.data, densities)),
            strict=True,
        ):
            graph.add_edge(labels[one], labels[other], **key, weight=count, density=density)
    return graph


def _attribute_tables(dataset: Dataset, partition: Partition) -> tuple[np.ndarray, np.ndarray]:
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
