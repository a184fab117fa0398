"""Tables whose rows alone are clustered."""

from __future__ import annotations

from collections.abc import Hashable, Sequence
from typing import Any

import numpy as np
from numpy.typing import NDArray

from greednet.core.dataset import Categorical, CountTable, Dataset, Numeric
from greednet.data.attributes import encode_attribute, read_attributes, scalar_columns
from greednet.data.frames import Frame, is_any_frame
from greednet.data.matrices import as_table, axis_names, checked_matrix
from greednet.data.network import Network, Options
from greednet.data.objects import is_frame, is_graph, is_series, is_sparse, plain_list
from greednet.data.tables.node_table import join


def read_columns(data: Any, options: Options) -> Dataset:
    """Every column as a categorical attribute (lca) or a numeric one (gmm)."""
    subject = f'model="{options.model}"'
    if is_graph(data):
        raise TypeError(
            f"{subject} clusters the rows of a frame or array, not a graph; to use a graph's "
            "node attributes, leave model out and name them in attributes="
        )
    if is_sparse(data):
        raise TypeError(
            f'{subject} reads every cell, so it needs data.toarray(); model="mom" takes '
            "sparse counts as they are"
        )
    options.refuse(f"{subject}, which reads every column of a table")
    if is_series(data):
        data = data.to_frame()
    elif isinstance(data, np.ndarray) and data.ndim == 1 and data.dtype.names is None:
        data = data[:, None]
    if is_any_frame(data) and not is_frame(data):
        frame = Frame(data)
        if not (frame.n_rows and frame.names):
            raise ValueError("there are no nodes to cluster in an empty frame")
        nodes: Sequence[Hashable] = range(frame.n_rows)
        columns = [(name, np.asarray(frame.array(c))) for c, name in enumerate(frame.names)]
    else:
        table = as_table(data)
        nodes, cells = axis_names(table, 0), table.iloc if is_frame(table) else table
        columns = [(name, cells[:, c]) for c, name in enumerate(axis_names(table, 1))]
    kind = "categorical" if options.model == "lca" else "numeric"
    attributes: list[Categorical | Numeric] = []
    for name, column in columns:
        if kind == "numeric" and _holds_only_finite_numbers(column):
            attributes.append(Numeric(name, np.array(column, dtype=np.float64)))
        else:
            attributes.append(encode_attribute(name, plain_list(column), nodes, kind))
    return Dataset(nodes, attributes=tuple(attributes))


def _holds_only_finite_numbers(column: Any) -> bool:
    plain = isinstance(column.dtype, np.dtype) and not np.ma.isMaskedArray(column)
    return plain and column.dtype.kind in "biuf" and bool(np.isfinite(column).all())


def read_count_table(table: Any, options: Options) -> Dataset:
    """A matrix as the rows of a mixture of multinomials."""
    options.refuse("a matrix, whose entries are its counts", "weight")
    counts, rows, columns = checked_matrix(table, "counts")
    notes: list[str] = []
    described: dict[Any, list[Any]] = {}
    if options.nodes is not None:
        _, described, notes = join(options.nodes, rows, may_add=False)
    attributes = read_attributes(options.attributes, rows, described, notes)
    return Dataset(
        rows,
        table=CountTable(counts, columns),
        attributes=attributes,
        metadata=scalar_columns(described),
        notes=tuple(dict.fromkeys(notes)),
    )


def rows_as_table(
    network: Network, sides: NDArray[np.uint8], options: Options, notes: list[str]
) -> Dataset:
    """Side 0 of an undirected two-sided network as the rows of a mixture of multinomials."""
    rows, columns = (np.flatnonzero(sides == side).tolist() for side in (0, 1))
    counts = network.layers[0].counts[rows][:, columns]
    counts.sort_indices()
    nodes = [network.nodes[row] for row in rows]
    described = {name: [values[row] for row in rows] for name, values in network.columns.items()}
    attributes = read_attributes(options.attributes, nodes, described, notes)
    return Dataset(
        nodes,
        table=CountTable(counts, [network.nodes[column] for column in columns]),
        attributes=attributes,
        metadata=scalar_columns(described),
        notes=tuple(dict.fromkeys(notes)),
    )
