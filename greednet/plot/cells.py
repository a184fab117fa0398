"""The numbers that the matrix plots colour. Nothing here draws."""

from __future__ import annotations

from collections.abc import Hashable
from typing import TYPE_CHECKING, Literal, NamedTuple

import numpy as np
from scipy.sparse import coo_array, csr_array

from greednet.core.dataset import Categorical, Dataset
from greednet.core.edges import sum_edges
from greednet.core.errors import first_few
from greednet.result.blocks import BlockTables, node_pairs
from greednet.result.links import MEAN_WEIGHTS, chance, has_side_clusters, is_directed, is_weighted
from greednet.result.names import shortened

if TYPE_CHECKING:
    from greednet.plot.level import Level
    from greednet.result.solution import Solution

# "linear" starts at zero, and "range" at the least value. "balance" is "signed" with red for the
# negative side, as negative edges are in the graph.
Scale = Literal["log", "ratio", "linear", "range", "signed", "balance"]
COUNT_LABELS = ("Count", "Edges")
_VALUES = ("auto", "density", "counts", "ratio", "weights", "attributes")
# A count table's columns keep their own order up to the first number; the second is the most
# that a block plot shows.
_MAX_UNSORTED_COLUMNS, _MAX_COLUMNS = 30, 2000


class Cells(NamedTuple):
    """A matrix with NaN where it is empty. It has `columns` if those are not clusters or nodes."""

    values: np.ndarray
    label: str
    scale: Scale
    columns: list[Hashable] | None = None
    columns_title: str = ""


def chosen_layers(result: Solution, layer: Hashable | None) -> list[int]:
    """The position of the named layer, or of all."""
    if layer is None:
        return list(range(max(len(result.layers), 1)))
    names = [each.name for each in result.edges if each.name is not None]
    if layer not in names:
        choice = f"there are: {first_few(names)}" if names else "it has none, so leave layer out"
        raise ValueError(f"this result has no layer {layer!r}; {choice}")
    return [names.index(layer)]


def require_graph(result: Solution, plot: str) -> None:
    if not result.edges:
        raise ValueError(
            f"{plot} draws edges, and a {result.model.title} has none; "
            "use plot_blocks or plot_adjacency to see what sets its clusters apart"
        )


def has_weights(result: Solution, layers: list[int]) -> bool:
    matrices = result.matrices
    return bool(matrices) and all(matrices[layer].weights is not None for layer in layers)


def resolve_values(result: Solution, values: str, layers: list[int]) -> str:
    """Check `values=`, and settle "auto"."""
    if not isinstance(values, str) or values not in _VALUES:
        raise ValueError(f"values must be one of {', '.join(map(repr, _VALUES))}, not {values!r}")
    data = result.dataset
    available = {
        "weights": has_weights(result, layers),
        **dict.fromkeys(("density", "counts", "ratio"), bool(result.edges or data.table)),
        "attributes": bool(data.attributes),
    }
    choices = [name for name, present in available.items() if present]
    if values != "auto" and values not in choices:
        needs = {"weights": "varying weights and weight_model=", "attributes": "attributes="}
        raise ValueError(
            f"values={values!r} needs a fit with {needs.get(values, 'edges or counts')}; "
            f"this result has {first_few(choices)}"
        )
    return choices[0] if values == "auto" else values


def block_sums(level: Level, layers: list[int]) -> BlockTables:
    """What the drawn blocks hold, and their room, over the sum of these layers."""
    result = level.result
    if not result.edges:
        return BlockTables(*(table[0] for table in result.block_tables))
    rows, columns = (level.leaves[side] for side in (level.sides[0], level.sides[-1]))
    edges, partition = [result.edges[at] for at in layers], result.partition
    counts = [layer.between(partition)[rows][:, columns].toarray() for layer in edges]
    pairs = [
        node_pairs(result.dataset, x.has_loops, partition, *np.ix_(rows, columns)) for x in edges
    ]
    return BlockTables(np.sum(counts, 0), np.max(pairs, 0))


def block_cells(level: Level, values: str, layers: list[int]) -> Cells:
    """Clusters by clusters, or by a mixture's columns, over the sum of these layers."""
    result, data = level.result, level.result.dataset
    if values == "attributes":
        return attribute_cells(data, level.labels)
    if values == "weights":
        return _block_weights(level, layers)
    counts, pairs = block_sums(level, layers)
    if values == "ratio":
        label = "Observed / expected" if data.negative is None else "Positive: observed / expected"
        cells = Cells(quotient(counts, expected(level, counts)), label, "ratio")
    elif data.negative is not None:
        negative = sum_edges(result.partition, data.negative, directed=False)
        against = negative[level.leaves][:, level.leaves].toarray()
        cells = signed_cells(counts, against, None if values == "counts" else pairs)
    elif values == "counts":
        cells = Cells(quotient(counts, 1), total_label(result), "log")
    else:
        cells = Cells(quotient(counts, pairs), density_label(result), "log")
    if not data.table:
        return cells
    order, title = column_order(result), "Column"
    if order.size > _MAX_COLUMNS:
        title = f"The {_MAX_COLUMNS:,} fullest of {order.size:,} columns"
        order = order[np.sort(np.argsort(-counts.sum(0)[order], kind="stable")[:_MAX_COLUMNS])]
    columns = [data.table.columns[column] for column in order.tolist()]
    return cells._replace(values=cells.values[:, order], columns=columns, columns_title=title)


def signed_cells(positive: np.ndarray, negative: np.ndarray, pairs: np.ndarray | None) -> Cells:
    """The positive less the negative weight, in all or for each of the `pairs`."""
    net = np.where((positive > 0) | (negative > 0), positive - negative, np.nan)
    if pairs is None:
        return Cells(net, "Positive less negative", "balance")
    return Cells(net / np.maximum(pairs, 1), "Positive less negative, per pair", "balance")


def expected(level: Level, counts: np.ndarray) -> np.ndarray:
    """What the totals of the rows and columns of a table like `block_sums` alone would give."""
    result, leaves = level.result, level.leaves
    if not result.edges or has_side_clusters(result):
        return np.outer(counts.sum(1), counts.sum(0) / (counts.sum() or 1))
    pairs = coo_array(counts if is_directed(result) else np.triu(counts))
    shape = (result.n_clusters, result.n_clusters)
    edges = csr_array((pairs.data, (leaves[pairs.row], leaves[pairs.col])), shape)
    return chance(result, edges).expected(*np.ix_(leaves, leaves))


def total_label(result: Solution) -> str:
    data = result.dataset
    return "Count" if data.table else "Total weight" if is_weighted(result) else "Edges"


def density_label(result: Solution) -> str:
    data = result.dataset
    return (
        "Mean count" if data.table else "Weight per pair" if is_weighted(result) else "Edge density"
    )


def quotient(counts: np.ndarray, divisors: np.ndarray | int) -> np.ndarray:
    """NaN where there are no counts."""
    return np.divide(counts, divisors, out=np.full(counts.shape, np.nan), where=counts > 0)


def column_order(result: Solution) -> np.ndarray:
    """A count table's columns; if many, by the cluster that uses each most, to form a diagonal."""
    counts = result.block_tables[0][0]
    if counts.shape[1] <= _MAX_UNSORTED_COLUMNS:
        return np.arange(counts.shape[1])
    shares = counts / np.maximum(counts.sum(1, keepdims=True), 1)
    centres = np.arange(len(shares)) @ shares / np.maximum(shares.sum(0), 1e-300)
    return np.lexsort((centres, shares.argmax(0)))


def pool(matrix: csr_array, rows: np.ndarray, columns: np.ndarray) -> np.ndarray:
    """Sum a matrix into a small dense one, by each row's and column's group; -1 is left out."""
    kept, width = np.flatnonzero(rows >= 0), int(columns.max()) + 1
    members = csr_array((np.ones(kept.size), (rows[kept], kept)), (rows.max() + 1, rows.size))
    targets = np.where(columns < 0, width, columns).astype(matrix.indices.dtype)[matrix.indices]
    narrow = csr_array((matrix.data, targets, matrix.indptr), (rows.size, width + 1))
    return (members @ narrow).toarray()[:, :width]


def weight_cells(
    result: Solution, layers: list[int], rows: np.ndarray, columns: np.ndarray
) -> Cells:
    """The mean weight of the edges between groups, as in `pool`."""
    shape = (rows.max() + 1, columns.max() + 1)
    counts, sums = np.zeros(shape), np.zeros(shape)
    for layer in (result.matrices[at] for at in layers):
        assert layer.weights is not None
        edges, totals = layer.counts, layer.weights.data
        if not result.dataset.directed and layer.has_loops:
            # Every other edge is stored from both its ends.
            ends = 1 + (edges.indices == np.repeat(np.arange(rows.size), np.diff(edges.indptr)))
        else:
            ends = np.ones(1)
        for table, entries in ((counts, edges.data), (sums, totals)):
            matrix = csr_array((entries * ends, edges.indices, edges.indptr), edges.shape)
            table += pool(matrix, rows, columns)
    means = sums * quotient(counts, 1) ** -1
    weight_model = result.dataset.weight_model
    if weight_model == "lognormal":
        return Cells(np.exp(means), MEAN_WEIGHTS[weight_model], "log")
    return Cells(means, MEAN_WEIGHTS[weight_model], "signed" if (means < 0).any() else "range")


def _block_weights(level: Level, layers: list[int]) -> Cells:
    rows = columns = level.labels
    if has_side_clusters(level.result):
        columns = rows - level.tree.side_counts[0]
        rows = np.where(columns < 0, rows, -1)
    return weight_cells(level.result, layers, rows, columns)


def attribute_cells(data: Dataset, groups: np.ndarray) -> Cells:
    """Groups of nodes by attributes: shares of categories, or else all as standard scores."""
    n_groups, grouped = int(groups.max()) + 1, groups >= 0
    only_shares = all(isinstance(attribute, Categorical) for attribute in data.attributes)
    tables, names = [], []
    for attribute in data.attributes:
        if isinstance(attribute, Categorical):
            known, width = grouped & (attribute.codes >= 0), len(attribute.categories)
            keys = groups[known].astype(np.int64) * width + attribute.codes[known]
            sums = np.bincount(keys, minlength=n_groups * width).reshape(n_groups, width)
            centre = sums.sum(0) / max(known.sum(), 1)
            spread = np.sqrt(centre * (1 - centre))
            names += [f"{shortened(attribute.name)} = {each}" for each in attribute.categories]
        else:
            known = grouped & ~np.isnan(attribute.values)
            sums = np.bincount(groups[known], attribute.values[known], n_groups)[:, None]
            centre, spread = np.nanmean(attribute.values), np.nanstd(attribute.values)
            names.append(str(attribute.name))
        means = sums / quotient(np.bincount(groups[known], minlength=n_groups), 1)[:, None]
        tables.append(means if only_shares else (means - centre) / np.where(spread > 0, spread, 1))
    if only_shares:
        return Cells(np.hstack(tables), "Share of members", "linear", list(names))
    return Cells(np.hstack(tables), "Mean standard score", "signed", list(names))
