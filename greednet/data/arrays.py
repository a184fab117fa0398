"""Arrays, tensors and nested lists, which hold a matrix or a list of edges."""

from collections.abc import Iterator, Mapping, Sequence, Set
from typing import Any

import numpy as np
from numpy.typing import NDArray
from scipy.sparse import coo_array

from greednet.core.errors import EmptyInputError, InputError, Option, Phrase
from greednet.core.options import ReadOptions
from greednet.data.frames import Table
from greednet.data.network import Matrix, Records
from greednet.data.objects import is_sparse
from greednet.data.sparse import check_structure
from greednet.data.table_kinds import is_narrow_list
from greednet.data.tables.headers import are_numbered
from greednet.data.tables.kind import WIDEST_NUMBER_LIST

# What to pass in place of the graphs of libraries that are not read.
_CONVERSIONS = {
    "torch_geometric": "data.edge_index",
    "dgl": "graph.edges()",
    "graph_tool": "graph.get_edges()",
    "networkit": "list(graph.iterEdges())",
    "rustworkx": "list(graph.edge_list())",
    "sknetwork": "data.adjacency",
    "snap": "[(edge.GetSrcNId(), edge.GetDstNId()) for edge in graph.Edges()]",
    "cugraph": "graph.view_edge_list().to_pandas()",
}


def read_array(data: Any, options: ReadOptions, is_file: bool = False) -> Table | Matrix:
    """`data` as a table if it may list edges, and otherwise as a matrix."""
    if isinstance(data, Set | Iterator):
        data = sorted(data, key=repr) if isinstance(data, Set) else list(data)
    if isinstance(data, list | tuple) and (listed := _listed_edges(data)) is not None:
        return listed
    if getattr(getattr(data, "dtype", None), "names", None):  # a structured array
        return Table([data[name] for name in data.dtype.names], data.dtype.names)
    array = as_array(data)
    if is_sparse(array):
        options.refuse("a sparse matrix", "source")
        return Matrix(array, is_file=is_file)
    n_rows, n_columns = array.shape
    if options.source is not None:
        return Table(array.T)
    if (verdict := is_edge_index(array, options)) is not False:
        if verdict:
            return edge_index_table(array)
        raise InputError(
            f"2 rows of {n_columns:,} whole numbers could be the sources and targets of edges, or "
            "a matrix. For edges, pass ",
            Phrase("" if is_file else "tuple(array) or "),
            Option("model", "dcsbm"),
            ". For a two-sided matrix, pass ",
            Option("model", "dclbm"),
        )
    if n_columns in (2, 3) and is_narrow_list(table := Table(array.T), options):
        return table
    if options.needs.prefers_edges and 3 < n_columns <= WIDEST_NUMBER_LIST < n_rows:
        return Table(array.T)
    return Matrix(array, is_file=is_file)


def _listed_edges(items: Sequence[Any]) -> Table | None:
    """The edges in `(sources, targets)`, or in rows such as networkx's `(u, v, attributes)`."""
    if isinstance(items, tuple) and len(items) in (2, 3) and all(map(_is_vector, items)):
        if len(set(map(len, items))) > 1:
            raise ValueError("the arrays of sources and of targets must have the same length")
        if len(items) == 2 or len(items[0]) > 3:
            return edge_index_table([np.asarray(_on_host(item)) for item in items])
    if items and all(isinstance(x, tuple) and x[2:] and isinstance(x[-1], Mapping) for x in items):
        attributes = Records([edge[-1] for edge in items])
        ends = [np.fromiter((edge[end] for edge in items), object) for end in (0, 1)]
        return Table([*ends, *map(attributes.array, attributes)], ["source", "target", *attributes])
    return None


def _is_vector(item: Any) -> bool:
    return hasattr(item, "__array__") and len(getattr(item, "shape", [0])) == 1


def _on_host(data: Any) -> Any:
    """A PyTorch tensor as a numpy array or a sparse matrix; anything else as it is."""
    if not hasattr(data, "detach"):
        return data
    tensor = data.detach().cpu()
    if "sparse" not in str(getattr(tensor, "layout", "")):
        return tensor.numpy()
    entries = tensor.to_sparse_coo().coalesce()
    return coo_array((entries.values().numpy(), tuple(entries.indices().numpy())), tensor.shape)


def is_edge_index(array: NDArray[Any], options: ReadOptions) -> bool | None:
    """Whether two long rows are sources and targets, as in PyTorch Geometric. None if unclear.

    Over a third row, of weights, they are so only on evidence.
    """
    is_pair, n_edges = len(array) == 2, array.shape[1]
    if len(array) not in (2, 3) or n_edges < 4:
        return False
    if array.dtype.kind not in "biuf":
        return is_pair and all(isinstance(cell, str | tuple) for cell in array[:, 0])
    ends = np.nan_to_num(array[:2])
    if (
        options.needs.sides == 2
        or (ends != np.floor(ends)).any()
        or ends.min() < 0
        or ends.max() < 2
    ):
        return False
    if is_pair and options.needs.prefers_edges:
        # So few numbers are edges only if they list every pair once, or every pair both ways.
        return n_edges > 4 or np.unique(np.sort(ends, axis=0), axis=1).shape[1] in (2, 4)
    # Nodes are numbered from 0 or 1 and recur, and edges are seldom repeated, unlike small counts.
    top = ends[:, :10_000].astype(np.int64)
    n_nodes, n_pairs = len(np.unique(top)), np.unique(top, axis=1).shape[1]
    are_nodes = (
        ends.min() <= 1 and ends.max() <= n_edges and 2 * n_nodes > min(top.max(), top.shape[1])
    )
    if are_nodes and n_pairs > max(0.9 * top.shape[1], WIDEST_NUMBER_LIST):
        return True
    return None if is_pair and n_edges > 4 else False


def edge_index_table(rows: Sequence[NDArray[Any]] | NDArray[Any]) -> Table:
    return Table(list(rows), ["source", "target", "weight"][: len(rows)])


def transposed_if_edges(table: Table, options: ReadOptions) -> Table:
    """A frame that was made from a 2 × m array, as its edges. Any other is returned as it is."""
    is_flat = table.n_rows in (2, 3) and len(table.names) > WIDEST_NUMBER_LIST
    if is_flat and options.source is None and all(table.is_numeric) and are_numbered(table.names):
        array = np.column_stack([table.array(column) for column in range(len(table.names))])
        if is_edge_index(array, options):
            return edge_index_table(array)
    return table


def as_array(data: Any) -> Any:
    """`data` as a sparse matrix or an array, with two dimensions."""
    data = _from_rows(data) if isinstance(data, list | tuple) else data
    if hasattr(data, "__array__"):
        data = _on_host(data)
    elif not is_sparse(data):
        raise TypeError(f"cannot cluster data of type {type(data).__name__}; {_way_out(data)}")
    if not (is_sparse(data) or np.ma.isMaskedArray(data)):
        data = np.asarray(data)
    if data.ndim != 2:
        way_out = "pass list(data) for layers" if data.ndim == 3 else "reshape it"
        raise ValueError(f"a matrix has two dimensions, and this has shape {data.shape}; {way_out}")
    if 0 in data.shape:
        raise EmptyInputError(f"there are no nodes to cluster in a matrix of shape {data.shape}")
    if is_sparse(data):
        check_structure(data)
    return data


def foreign_conversion(data: Any) -> str | None:
    """The expression that gives the edges of another library's graph, if `data` is one."""
    libraries = (kind.__module__.partition(".")[0] for kind in type(data).__mro__)
    found = next(filter(None, map(_CONVERSIONS.get, libraries)), None)
    return None if isinstance(data, Sequence) or hasattr(data, "__array__") else found


def _way_out(data: Any) -> str:
    if isinstance(data, str) or hasattr(data, "__fspath__"):
        return "read a file with greednet.read(path) first"
    return (
        "pass a networkx or igraph graph, a matrix, a frame, or a list of edges such as "
        "[(source, target), ...]"
    )


def _from_rows(rows: Sequence[Any]) -> NDArray[Any]:
    if not rows:
        return np.empty((0, 0))
    if not all(isinstance(row, list | tuple) or _is_vector(row) for row in rows):
        raise TypeError(
            "a list must hold edges, the rows of a matrix, or one graph or matrix a layer; "
            "pass pandas.DataFrame(data) for a list of dicts"
        )
    if len(set(map(len, rows))) > 1:
        raise ValueError("the rows of a matrix must all have the same length")
    try:
        array = np.array(rows)
        if array.ndim == 2 and array.dtype.kind in "biuf":
            return array
    except ValueError:  # Some cells are sequences, such as nodes named by tuples.
        pass
    # As objects, numbers do not turn into strings beside them.
    cells = np.fromiter((cell for row in rows for cell in row), dtype=object)
    return cells.reshape(len(rows), -1)
