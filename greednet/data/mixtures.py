"""Tables whose rows alone are clustered."""

from collections.abc import Hashable, Sequence
from dataclasses import replace
from typing import Any

import numpy as np
from scipy.sparse import csr_array

from greednet.core.dataset import Categorical, CountTable, Dataset, Layer, Numeric
from greednet.core.errors import EmptyInputError, InputError, Option, first_few
from greednet.core.options import ReadOptions
from greednet.data.arrays import as_array
from greednet.data.attributes import encode_attribute, read_attributes, scalar_columns
from greednet.data.frames import FrameTable, Table, is_any_frame
from greednet.data.matrices import checked_entries
from greednet.data.network import Matrix, Network
from greednet.data.node_table import as_node_table, join
from greednet.data.objects import is_graph, is_series, is_sparse, plain_list, repeated

_NAME_HEADINGS = ("", "id", "name", "node")
# In a shorter frame, a first column of distinct words could be one more variable.
_FEWEST_NAMES = 10


def read_columns(data: Any, options: ReadOptions) -> Dataset:
    """Every column of a table as a categorical attribute, or as a numeric one."""
    table = _as_table(data, options)
    if not (table.n_rows and table.names):
        raise EmptyInputError("there are no nodes to cluster in an empty frame")
    nodes, start, notes = _row_names(table)
    for axis, names in (("rows", nodes), ("columns", table.names)):
        if twice := repeated(names):
            raise ValueError(f"the frame has several {axis} named {first_few(twice)}; rename them")
    kind = "categorical" if options.needs.form == "categories" else "numeric"
    attributes: list[Categorical | Numeric] = []
    for column, name in enumerate(table.names[start:], start):
        values = np.asarray(table.array(column))
        if kind == "numeric" and values.dtype.kind in "biuf" and np.isfinite(values).all():
            attributes.append(Numeric(name, values.astype(np.float64)))
        else:
            attributes.append(encode_attribute(name, plain_list(values), nodes, kind))
    return Dataset(nodes, attributes=tuple(attributes), notes=notes)


def _as_table(data: Any, options: ReadOptions) -> Table:
    model = options.needs.option
    if is_graph(data):
        raise TypeError(
            f"{model} clusters the rows of a frame or array, not a graph; to use a graph's "
            "node attributes, leave model out and name them in attributes="
        )
    if is_sparse(data) or isinstance(data, Matrix):
        raise TypeError(
            f'{model} reads every cell, so it needs data.toarray(); model="mom" takes '
            "sparse counts as they are"
        )
    if is_series(data):
        data = data.to_frame()
    elif isinstance(data, np.ndarray) and data.ndim == 1 and data.dtype.names is None:
        data = data[:, None]
    if isinstance(data, Table):
        return data
    return FrameTable(data) if is_any_frame(data) else Table(as_array(data).T)


def _row_names(table: Table) -> tuple[Sequence[Hashable], int, tuple[str, ...]]:
    """The nodes, the first column of variables, and a note. A file's rows count from 1."""
    if table.index is not None:
        return plain_list(table.index), 0, ()
    is_headed = str(table.names[0]).casefold() in _NAME_HEADINGS
    is_text = not table.is_numeric[0] and (table.is_file or table.n_rows > _FEWEST_NAMES)
    if len(table.names) > 1 and (is_headed or is_text):
        labels = table.cells(0)
        is_worded = all(isinstance(label, str) for label in labels)
        if (is_headed or is_worded) and not repeated(labels):
            return labels, 1, ("The first column names the rows.",)
    notes = ("The rows are numbered from 1.",) if table.is_file else ()
    return range(table.is_file, table.is_file + table.n_rows), 0, notes


def count_table(matrix: Matrix, options: ReadOptions) -> Dataset:
    """A matrix as the rows of a mixture of multinomials."""
    options.refuse("a matrix, whose entries are its counts", "weight")
    nodes, columns, notes = matrix.axis(0), dict[Any, Any](), list[str]()
    if options.nodes is not None:
        _, columns, notes = join(as_node_table(options.nodes), nodes, may_add=False)
    table = CountTable(checked_entries(matrix, options), matrix.axis(1))
    return _described(Dataset(nodes, table=table), columns, options, notes)


def rows_as_table(network: Network, layers: Sequence[Layer], options: ReadOptions) -> Dataset:
    """Side 0 of a two-sided network as the rows of a mixture of multinomials."""
    if len(layers) > 1:
        raise InputError(
            options.needs.option,
            " takes one table of counts; for layers, pass ",
            Option("model", "dclbm"),
        )
    rows, columns = (np.flatnonzero(network.sides == side).tolist() for side in (0, 1))
    counts: csr_array = layers[0].counts[rows][:, columns]
    counts.sort_indices()
    table = CountTable(counts, [network.nodes[column] for column in columns])
    described = {name: [cells[row] for row in rows] for name, cells in network.node_columns.items()}
    dataset = Dataset([network.nodes[row] for row in rows], table=table)
    return _described(dataset, described, options, network.notes)


def _described(
    dataset: Dataset, columns: dict[Any, Any], options: ReadOptions, notes: list[str]
) -> Dataset:
    attributes = read_attributes(options.attributes, dataset.nodes, columns, notes)
    metadata = scalar_columns(columns)
    return replace(
        dataset, attributes=attributes, metadata=metadata, notes=(*dict.fromkeys(notes),)
    )
