"""The two doors into a `Dataset`: any user's object, and arrays of edge ends."""

from __future__ import annotations

from collections.abc import Hashable, Mapping, Sequence
from dataclasses import replace
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from greednet.core.assumptions import BOTH_WAYS_NOTE
from greednet.core.dataset import AMOUNTS, ROW_MODELS, Categorical, Dataset, Numeric
from greednet.data.attributes import read_attributes, scalar_columns
from greednet.data.csr import as_directed, as_undirected, entry_rows
from greednet.data.edge_tables import read_edge_table
from greednet.data.frames import is_any_frame
from greednet.data.graphs import read_graph
from greednet.data.matrices import read_matrix
from greednet.data.mixtures import read_columns, read_count_table, rows_as_table
from greednet.data.network import Network, Options, edge_network, stack
from greednet.data.node_tables import as_node_table, with_node_table
from greednet.data.objects import first_few, is_graph, is_sparse, plain_list, repeated
from greednet.data.sides import settle_sides
from greednet.data.table_kinds import Edges, edges_or_matrix
from greednet.data.tables.wording import ALL_LOOPS
from greednet.data.values import UNWEIGHTED_MODELS


def to_dataset(
    data: Any,
    model: str = "auto",
    *,
    weight: Hashable = None,
    directed: bool | None = None,
    weight_model: str = "counts",
    attributes: Any = None,
    layer: Hashable = None,
    pattern_only: bool = False,
    source: Hashable = None,
    target: Hashable = None,
    nodes: Any = None,
) -> Dataset:
    """Read a graph, matrix, table or collection of layers for `model`, sharing nothing with it.

    Under "auto" the result has `sides` if the data says that it is two-sided. A `Dataset` is
    returned as it is, if it suits the model. `source` and `target` name the end columns of an
    edge table, and `nodes` is a table that describes the nodes.

    >>> dataset = to_dataset([[0, 2], [2, 1]])
    >>> dataset.directed, dataset.layers[0].counts.toarray().tolist()
    (False, [[0, 2], [2, 1]])
    """
    options = Options(
        model,
        weight,
        directed,
        weight_model,
        attributes,
        layer,
        pattern_only,
        source,
        target,
        nodes=as_node_table(nodes),
    )
    if isinstance(data, Dataset):
        _check_suits(data, model, options)
        return data
    if model in ROW_MODELS:
        return read_columns(data, options)
    _check_count_table_options(options)
    if (layers := _named_layers(data)) is not None:
        return _finish(_read_layers(layers, options), options)
    if model == "mom" and not is_graph(data):
        table = edges_or_matrix(data, options)
        if isinstance(table, Edges):
            return _finish(read_edge_table(table, options), options)
        return read_count_table(table, options)
    return _finish(_read_network(data, options), options)


def from_edges(
    sources: ArrayLike,
    targets: ArrayLike,
    values: ArrayLike | None = None,
    *,
    nodes: Sequence[Hashable],
    directed: bool = False,
    sides: ArrayLike | None = None,
    model: str = "auto",
    weight_model: str = "counts",
    layers: Sequence[Hashable] | None = None,
    metadata: Mapping[str, Sequence[Any]] | None = None,
    attributes: Any = None,
    notes: Sequence[str] = (),
    node_table: Any = None,
) -> Dataset:
    """Build a `Dataset` from edges whose ends are indices into `nodes`.

    Each edge is listed once, and a repeat is a parallel edge. With `directed` it runs from its
    source to its target. `values` (counts, or real weights under `weight_model`) and `layers`
    (the name of its layer) have an entry for each edge. `sides` (0 or 1, or -1 for unknown) and
    the columns of `metadata` have one for each node; a two-sided `model` finds unknown sides by
    two-colouring. `attributes` is as in `to_dataset`, and its names are those of `metadata`.

    >>> dataset = from_edges([0, 1, 1], [1, 2, 2], nodes=["a", "b", "c"])
    >>> dataset.layers[0].counts.toarray().tolist()
    [[0, 1, 0], [1, 0, 2], [0, 2, 0]]
    """
    options = Options(
        model, weight_model=weight_model, attributes=attributes, nodes=as_node_table(node_table)
    )
    if model in ROW_MODELS:
        raise ValueError(f'model="{model}" clusters the rows of a table, not a list of edges')
    _check_count_table_options(options)
    if values is None and weight_model not in UNWEIGHTED_MODELS:
        raise ValueError(f'weight_model="{weight_model}" needs a weight for each edge')
    nodes = nodes if isinstance(nodes, range) else plain_list(nodes)
    if twice := repeated(nodes):
        raise ValueError(f"nodes must be distinct; repeated: {first_few(twice)}")
    starts = _indices(sources, "sources", 0, len(nodes))
    ends = _indices(targets, "targets", 0, len(nodes))
    stated = None if sides is None else _indices(sides, "sides", -1, 2).astype(np.int8)
    _check_lengths({"targets": ends, "values": values, "layers": layers}, len(starts), "edges")
    _check_lengths({"sides": stated, **(metadata or {})}, len(nodes), "nodes")
    network = edge_network(
        nodes, starts, ends, values, layers, bool(directed), options.weight_model
    )
    network = replace(network, sides=stated, columns=metadata or {}, notes=tuple(notes))
    return _finish(network, options)


def _indices(values: ArrayLike, name: str, low: int, stop: int) -> NDArray[np.int32]:
    array = np.asarray(values)
    if array.ndim != 1 or (
        array.size and (array.dtype.kind not in "biu" or array.min() < low or array.max() >= stop)
    ):
        raise ValueError(f"{name} must be a sequence of integers from {low} to {stop - 1}")
    return array.astype(np.int32, copy=False)


def _check_lengths(columns: Mapping[str, Any], length: int, unit: str) -> None:
    for name, column in columns.items():
        if column is not None and len(column) != length:
            raise ValueError(f"{name} has {len(column):,} entries for {length:,} {unit}")


def _check_count_table_options(options: Options) -> None:
    if options.model == "mom":
        subject = 'model="mom", which takes one table of counts (unlike "dclbm" and "gmm")'
        options.refuse(subject, "directed", "weight_model", "layer")


def _check_suits(dataset: Dataset, model: str, options: Options) -> None:
    options.among(()).refuse("data that has been read already")
    _check_has_nodes(dataset.nodes)
    if dataset.weight_model == AMOUNTS:
        suitable = ["planted"] if dataset.layers else []
    elif dataset.layers:
        suitable = ["auto", "dcsbm", "sbm"] if dataset.sides is None else ["auto", "dclbm", "lbm"]
    elif dataset.table is not None:
        suitable = ["mom"]
    else:
        kinds = set(map(type, dataset.attributes))
        suitable = ["lca"] if kinds == {Categorical} else ["gmm"] if kinds == {Numeric} else []
    if model not in suitable:
        raise ValueError(
            f'model="{model}" does not suit this data as it was read; '
            f"it suits {first_few(suitable) or 'no model'}"
        )


def _check_has_nodes(nodes: Sequence[Hashable]) -> None:
    if not nodes:
        raise ValueError("there are no nodes to cluster; check how the data was loaded or filtered")


def _is_layer(item: Any) -> bool:
    if isinstance(item, list | tuple):
        return len(item) > 0 and all(isinstance(row, list | np.ndarray) for row in item)
    return is_graph(item) or is_any_frame(item) or getattr(item, "ndim", 0) == 2


def _named_layers(data: Any) -> Mapping[Hashable, Any] | None:
    """The graphs or matrices in a collection of them, or None for any other data."""
    if isinstance(data, Mapping) and not is_sparse(data):  # A DOK matrix is a dict too.
        _check_has_nodes(list(data))
        if not all(map(_is_layer, data.values())):
            raise TypeError(
                "a dict must hold one graph or matrix a layer; pass networkx.Graph(data) for "
                "a dict of neighbours, or pandas.DataFrame(data) for a dict of columns"
            )
        return data
    if isinstance(data, list | tuple) and data and _is_layer(data[0]):
        return dict(enumerate(data))
    return None


def _read_layers(layers: Mapping[Hashable, Any], options: Options) -> Network:
    options.refuse("a collection of layers, which is split already", "layer")
    networks = {}
    for name, data in layers.items():
        try:
            networks[name] = _read_network(data, options)
        except (ValueError, TypeError) as error:
            kind = ValueError if isinstance(error, ValueError) else TypeError
            raise kind(f"layer {name!r}: {error}") from error
    return stack(networks)


def _read_network(data: Any, options: Options) -> Network:
    if is_graph(data):
        options.refuse("a graph, whose edges have their ends", "source")
        return read_graph(data, options)
    table = edges_or_matrix(data, options)
    return (read_edge_table if isinstance(table, Edges) else read_matrix)(table, options)


def _finish(network: Network, options: Options) -> Dataset:
    """Settle the sides, the direction and the attributes."""
    _check_has_nodes(network.nodes)
    notes = list(network.notes)
    sides = settle_sides(network, options, notes)
    if options.nodes is not None:
        network = with_node_table(network, options.nodes, sides is None, notes)
    if sides is None and _has_all_loops(network):
        notes.append(ALL_LOOPS)
    directed = _settle_direction(network, sides, options, notes)
    convert = as_directed if directed else as_undirected
    layers = tuple(
        layer if own == directed else convert(layer)
        for layer, own in zip(network.layers, network.directed, strict=True)
    )
    if options.model == "mom" and sides is not None:
        if len(layers) > 1:
            raise ValueError('model="mom" takes one table of counts; use "dclbm" for layers')
        return rows_as_table(replace(network, layers=layers), sides, options, notes)
    attributes = read_attributes(options.attributes, network.nodes, network.columns, notes)
    return Dataset(
        network.nodes,
        layers,
        directed,
        sides,
        options.weight_model,
        attributes=attributes,
        metadata=scalar_columns(network.columns),
        notes=tuple(dict.fromkeys(notes)),
    )


def _has_all_loops(network: Network) -> bool:
    counts = network.layers[0].counts
    size = len(network.nodes)
    if size < 3 or counts.nnz <= size or 0 not in counts.indices[: counts.indptr[1]][:1]:
        return False
    return int(np.count_nonzero(entry_rows(counts) == counts.indices)) == size


def _settle_direction(
    network: Network, sides: NDArray[np.uint8] | None, options: Options, notes: list[str]
) -> bool:
    if sides is None:
        if options.directed is not None:
            if options.directed and not all(network.directed):
                notes.append(BOTH_WAYS_NOTE)
            return bool(options.directed)
        if len(set(network.directed)) > 1:
            notes.append("Some layers are directed, so the others count each edge both ways.")
        return any(network.directed)
    if options.directed:
        raise ValueError(
            "directed=True does not apply to two-sided data, whose edges join a row and a "
            "column; leave it out"
            + options.way_out(', or pass model="dcsbm" to read a graph as one-sided', "")
        )
    for layer, directed in zip(network.layers, network.directed, strict=True):
        if directed and options.directed is None:
            senders = sides[np.diff(layer.counts.indptr) > 0]
            if senders.any() and not senders.all():
                notes.append("The direction of the edges between the two sides was ignored.")
    return False
