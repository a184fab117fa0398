"""The forms that `features=` takes: names of attributes, matrices, and tables."""

from collections.abc import Hashable, Mapping, Sequence
from typing import Any

import numpy as np

from greednet.core.dataset import Dataset, Features
from greednet.core.errors import InputError, Option, Phrase, first_few
from greednet.data.features.columns import Column, from_columns, from_matrix
from greednet.data.features.rows import (
    are_row_numbers,
    find_id_column,
    rows_by_name,
    rows_by_position,
)
from greednet.data.frames import FrameTable, is_any_frame
from greednet.data.identity import ABSENT, find_names
from greednet.data.node_table import NodeTable, typed_cells, with_header
from greednet.data.objects import (
    graph_nodes,
    is_anndata,
    is_frame,
    is_graph,
    is_instance,
    is_series,
    is_sparse,
    node_columns,
    plain_list,
    repeated,
)
from greednet.data.tables.headers import NO_ID, rank_as_id

_FORMS = (
    "features must be a matrix or a frame with a row for each node, a dict by node, "
    "names of node attributes, or a key of an AnnData's obsm"
)


def read_features(given: Any, dataset: Dataset, data: Any, has_order: bool = False) -> Features:
    """The features of the nodes of `dataset`, which was read from the user's `data`.

    `has_order` says that the user listed the nodes, even if `data` is no graph.

    >>> from greednet.data import to_dataset
    >>> path = to_dataset([("a", "b"), ("b", "c")], "planted")
    >>> features = read_features({"c": "red", "b": "blue", "a": "green"}, path, None)
    >>> [features.names[column] for column in features.sparse.indices]
    ['feature=green', 'feature=blue', 'feature=red']
    """
    graphs = _graphs_in(data)
    is_adjacency = getattr(data, "shape", None) == (dataset.n_nodes,) * 2
    reader = _Reader(dataset.nodes, has_order or bool(graphs) or is_adjacency)
    if isinstance(given, set | frozenset):
        given = sorted(given, key=repr)
    if is_anndata(data) and isinstance(given, str) and (given in data.obsm or given == "X"):
        features = reader.of_anndata(data, given)
    elif isinstance(given, str) or _lists_names(given, dataset):
        names = [given] if isinstance(given, str) else list(dict.fromkeys(given))
        columns = _attribute_columns(names, dataset, graphs)
        features = from_columns(columns, dataset.nodes.__getitem__)
    else:
        features = reader.of_values(given)
    if not features.sparse.shape[1] and np.isnan(features.dense).all():
        raise InputError(
            "the features hold no values; give some, or leave out ", Option("features")
        )
    return features


def _lists_names(given: Any, dataset: Dataset) -> bool:
    """Whether `given` is a list of attributes' names, and not of each node's category."""
    is_list = isinstance(given, list | tuple) or is_instance(given, "pandas", "Index")
    if not (is_list and len(given) and all(isinstance(name, str) for name in given)):
        return False
    return len(given) != dataset.n_nodes or given[0] in dataset.metadata


def _graphs_in(data: Any) -> list[Any]:
    """`data` if it is a graph, or its layers if those are."""
    if isinstance(data, Mapping):
        data = list(data.values())
    layers = data if isinstance(data, list | tuple) else [data]
    return list(layers) if layers and all(map(is_graph, layers)) else []


def _attribute_columns(names: list[str], dataset: Dataset, graphs: list[Any]) -> list[Column]:
    """The data set has the attributes of single values. Vectors and tags are only on the graphs."""
    found: dict[Hashable, Sequence[Any]] = dict(dataset.metadata.items())
    for graph in graphs if any(name not in found for name in names) else ():
        for name, cells in node_columns(graph).items():
            if name not in found:
                of_node = dict(zip(graph_nodes(graph), cells, strict=True))
                found[name] = [of_node.get(node) for node in dataset.nodes]
    adata = graphs[0] if graphs and is_anndata(graphs[0]) else None
    if unknown := [name for name in names if name not in found]:
        known = f"there are {first_few(found)}" if found else "the data has none"
        if adata is not None:
            known += f", and obsm has {first_few(adata.obsm) or 'nothing'}"
        raise InputError(
            f"no node has the attribute {first_few(unknown)}; {known}. ",
            Option("features"),
            " also takes the path of a file",
            Phrase(", or the values themselves as a matrix or a frame"),
        )
    categories = set() if adata is None else set(adata.obs.select_dtypes("category"))
    return [Column(name, found[name], name in categories) for name in names]


class _Reader:
    """Reads values that the user brings, and puts their rows in the order of `nodes`."""

    def __init__(self, nodes: Sequence[Hashable], has_order: bool) -> None:
        self.nodes, self.has_order = nodes, has_order

    def of_values(self, given: Any) -> Features:
        if is_series(given) or is_instance(given, "polars", "Series"):
            given = given.to_frame(given.name or "feature")
        if isinstance(given, NodeTable):
            return self._of_text(given)
        if is_anndata(given):
            return self.of_anndata(given, "X")
        if is_any_frame(given):
            return self._of_frame(given)
        if is_sparse(given):
            return self._of_matrix(given if given.ndim == 2 else given.reshape((-1, 1)))
        if isinstance(given, Mapping):
            return self._of_dict(given)
        if not isinstance(given, list | tuple) and not hasattr(given, "__array__"):
            raise TypeError(f"{_FORMS}; got {type(given).__name__}")
        return self._of_array(given)

    def of_anndata(self, cells: Any, key: str) -> Features:
        if key in cells.obs:
            raise InputError(
                f"{key!r} is both a matrix of the AnnData and a column of obs; pass the matrix "
                f"itself, or [{key!r}] for the column"
            )
        values = cells.obsm.get(key, cells.X if key == "X" else None)
        if values is None:
            raise InputError(
                f"the AnnData has no X; its obsm has {first_few(cells.obsm) or 'nothing'}"
            )
        row_names = graph_nodes(cells)
        if is_frame(values):
            return self._of_columns(_frame_columns(values), row_names, "obs_names")
        values = values if is_sparse(values) else np.asarray(values).reshape(len(row_names), -1)
        is_genes = key not in cells.obsm
        names = cells.var_names if is_genes else [f"{key}[{at}]" for at in range(values.shape[1])]
        rows = rows_by_name(self.nodes, row_names, "obs_names")
        return from_matrix(values, plain_list(names), row_names.__getitem__).of_nodes(rows)

    def _of_array(self, given: Any) -> Features:
        try:
            array = np.asanyarray(given)
        except ValueError:
            raise InputError("the features' rows must all be equally long") from None
        if array.dtype.kind in "US" and isinstance(given, list | tuple):
            array = np.array(given, object)  # Numbers beside text stay numbers.
        if array.ndim not in (1, 2):
            raise InputError(f"{_FORMS}; got an array of shape {array.shape}")
        if array.dtype.names:
            return self._of_table([Column(name, array[name]) for name in array.dtype.names])
        if array.dtype.kind in "OUS":
            cells = array[:, None] if array.ndim == 1 else array
            return self._of_columns([Column(*pair) for pair in enumerate(cells.T)])
        return self._of_matrix(array[:, None] if array.ndim == 1 else array)

    def _of_matrix(self, matrix: Any) -> Features:
        rows = rows_by_position(self.nodes, matrix.shape[0], self.has_order)
        features = from_matrix(matrix, None, lambda row: self.nodes[int(np.argmax(rows == row))])
        return features.of_nodes(rows) if (np.diff(rows) < 0).any() else features

    def _of_dict(self, given: Mapping[Any, Any]) -> Features:
        """By node, a value, a vector or a record. Or by name, a column."""
        keys, values = list(given), list(given.values())
        if set(keys).isdisjoint(self.nodes) and values:
            if all(isinstance(value, Mapping) or is_series(value) for value in values):
                for key, value in given.items():
                    rows_by_name(self.nodes, plain_list(value.keys()), f"the keys of {key!r}")
                parts = [Column(key, self._in_order(value)) for key, value in given.items()]
                return from_columns(parts, self.nodes.__getitem__)
            if all(np.shape(value)[:1] == (len(self.nodes),) for value in values):
                return self._of_table([Column(*pair) for pair in given.items()])
        columns = [Column("feature", values)]
        if values and all(isinstance(value, Mapping) for value in values):
            names = dict.fromkeys(name for record in values for name in record)
            columns = [Column(name, [record.get(name) for record in values]) for name in names]
        return self._of_columns(columns, plain_list(keys), "the dict's keys")

    def _in_order(self, by_node: Any) -> list[Any]:
        cells = plain_list(by_node if is_series(by_node) else by_node.values())
        rows = rows_by_name(self.nodes, plain_list(by_node.keys()), "a column's keys")
        return [cells[row] for row in rows.tolist()]

    def _of_frame(self, frame: Any) -> Features:
        if not is_frame(frame):
            return self._of_table(_frame_columns(frame))
        columns, index = _frame_columns(frame), plain_list(frame.index)
        is_default = frame.index.name is None and index == list(range(len(index)))
        if is_default and not are_row_numbers(self.nodes, len(index)):
            return self._of_table(columns)
        is_nodes = set(index) == set(self.nodes)
        at = None if is_nodes and frame.index.name else find_id_column(columns, self.nodes)
        if at is not None:
            # An index without a name may be left over from sorting or filtering the frame.
            ids = columns[at]
            is_called_id = rank_as_id(str(ids.name)) < NO_ID
            names_some = (find_names(self.nodes, plain_list(ids.cells)) != ABSENT).any()
            if not is_nodes or (names_some and (is_default or is_called_id)):
                return self._by_column(columns, at)
        return self._of_columns(columns, index, "the frame's index")

    def _of_text(self, table: NodeTable) -> Features:
        """A file's table. Its ids are matched as text, so that 007 stays a name."""
        table = with_header(table, self.nodes)
        columns = [Column(*pair) for pair in zip(table.names, table.columns, strict=True)]
        at = find_id_column(columns, self.nodes)
        columns = [
            column if place == at else column._replace(cells=typed_cells(column.cells))
            for place, column in enumerate(columns)
        ]
        return self._of_columns(columns) if at is None else self._by_column(columns, at)

    def _of_table(self, columns: list[Column]) -> Features:
        at = find_id_column(columns, self.nodes)
        return self._of_columns(columns) if at is None else self._by_column(columns, at)

    def _by_column(self, columns: list[Column], at: int) -> Features:
        ids = columns[at]
        others = [column for column in columns if column is not ids and column.name != ""]
        by = f"the column {ids.name!r}" if ids.name != "" else "the first column"
        return self._of_columns(others, plain_list(ids.cells), by)

    def _of_columns(
        self, columns: list[Column], names: Sequence[Hashable] | None = None, by: str = ""
    ) -> Features:
        """`names` are the rows' nodes, found in `by`. Without them, rows go by position."""
        if not columns:
            raise InputError("the features have no columns beside the nodes' names")
        if twice := repeated([column.name for column in columns]):
            raise InputError(f"the features have several columns named {first_few(twice)}")
        if names is None:
            rows = rows_by_position(self.nodes, len(columns[0].cells), self.has_order)
        else:
            rows = rows_by_name(self.nodes, names, by)
        features = from_columns(columns, lambda row: self.nodes[int(np.argmax(rows == row))])
        return features.of_nodes(rows)


def _frame_columns(frame: Any) -> list[Column]:
    import narwhals as nw

    table = FrameTable(frame.reset_index(drop=True) if is_frame(frame) else frame)
    columns = []
    for at, name in enumerate(table.names):
        cells = table.array(at) if table.is_numeric[at] else table.cells(at)
        columns.append(Column(name, cells, table.series(at).dtype in (nw.Categorical, nw.Enum)))
    return columns
