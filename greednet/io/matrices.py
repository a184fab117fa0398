"""The network of a matrix that was read from a file, with or without labels."""

from __future__ import annotations

from typing import Any

import numpy as np
from numpy.typing import NDArray

from greednet.data.tables.cells import narrowed
from greednet.data.tables.matrix_axes import has_two_sides, shared_names
from greednet.data.tables.names import two_sided_names, typed_names
from greednet.data.tables.wording import ALL_LOOPS
from greednet.io.network import FileNetwork
from greednet.io.options import ReadOptions


def from_matrix(
    matrix: Any,
    row_labels: list[str] | None,
    column_labels: list[str] | None,
    options: ReadOptions,
    notes: list[str],
) -> FileNetwork:
    n_rows, n_columns = matrix.shape
    bipartite = options.bipartite
    if bipartite is None and options.prefers_two_sides:
        bipartite = True
    if n_rows == n_columns and not bipartite:
        row_labels, column_labels = row_labels or column_labels, column_labels or row_labels
    if row_labels and column_labels and not bipartite:
        row_labels, column_labels = shared_names(
            row_labels, column_labels, lambda: not (matrix != matrix.T).nnz
        )
    labels = typed_names(
        (row_labels or [str(n + 1) for n in range(n_rows)])
        + (column_labels or [str(n + 1) for n in range(n_columns)])
    )
    rows, columns = labels[:n_rows], labels[n_rows:]
    if bipartite is None:
        bipartite = has_two_sides(rows, columns, named=bool(row_labels and column_labels))
    sides: NDArray[np.uint8] | None = None
    if bipartite:
        nodes = two_sided_names(rows, columns, notes)
        targets = matrix.col + n_rows
        sides = np.repeat(np.array([0, 1], np.uint8), matrix.shape)
    else:
        nodes = list(dict.fromkeys(labels))
        position = {node: index for index, node in enumerate(nodes)}
        targets = np.array([position[name] for name in columns], np.int32)[matrix.col]
    sources = matrix.row.astype(np.int32, copy=False)
    network = FileNetwork(nodes, sources, targets.astype(np.int32), sides=sides, notes=notes)
    network.is_matrix = True
    if np.count_nonzero(sources == targets) == len(nodes) > 2:
        notes.append(ALL_LOOPS)
    if options.weight is not None or (matrix.data != 1).any():
        network.columns["weight"] = narrowed(matrix.data)
        network.weight = "weight"
    return network
