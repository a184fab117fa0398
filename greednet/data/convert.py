"""The one way in: from any user's object to a `Dataset`.

An adapter or a parser says what it saw, as a `Table`, a `Matrix` or a `Network`. `as_network`
makes a network of any of them, `settle` decides its weights, sides and direction, and
`network_dataset` builds what the models read.
"""

from collections.abc import Hashable, Mapping
from dataclasses import replace
from typing import Any

import numpy as np

from greednet.core.dataset import AMOUNTS, Categorical, Dataset, Layer, Numeric
from greednet.core.errors import (
    EmptyInputError,
    InputError,
    Message,
    counted,
    first_few,
    message_of,
)
from greednet.core.options import NEEDS, Needs, ReadOptions
from greednet.data.arrays import foreign_conversion, read_array, transposed_if_edges
from greednet.data.attributes import read_attributes, scalar_columns
from greednet.data.csr import grown
from greednet.data.direction import add_reversed, settle_direction
from greednet.data.frames import FrameTable, Table, is_any_frame
from greednet.data.graphs import graph_of_edge_view, read_graph
from greednet.data.matrices import matrix_network
from greednet.data.mixtures import count_table, read_columns, rows_as_table
from greednet.data.network import UNKNOWN_SIDE, Columns, Matrix, Network
from greednet.data.node_table import with_node_table
from greednet.data.objects import is_graph, is_missing, is_series, is_sparse, match_nodes
from greednet.data.sides import check_sides, settle_sides, stated_sides
from greednet.data.table_kinds import read_table
from greednet.data.weights import make_layers, settle_columns, unused_notes

_NO_NODES = "there are no nodes to cluster; check how the data was loaded or filtered"
_ALL_LOOPS = (
    "Every node has a loop, as the diagonal of a correlation or similarity matrix gives it; "
    "set the diagonal to 0 unless these are edges."
)


def to_dataset(data: Any, model: str = "auto", **keywords: Any) -> Dataset:
    """Read a graph, matrix, table or collection of layers for `model`, sharing nothing with it.

    `keywords` are those of `ReadOptions`. A `Dataset` is returned as it is, if it suits the model.

    >>> dataset = to_dataset([[0, 2], [2, 1]])
    >>> dataset.directed, dataset.layers[0].counts.toarray().tolist()
    (False, [[0, 2], [2, 1]])
    """
    return make_dataset(data, ReadOptions.of(model, **keywords))


def make_dataset(data: Any, options: ReadOptions) -> Dataset:
    if isinstance(data, Dataset):
        _check_suits(data, options)
        return data
    if options.needs.reads_every_column:
        return read_columns(data, options)
    if (layers := _named_layers(data)) is not None:
        return _layered_dataset(layers, options)
    seen = _read(data, options)
    if isinstance(seen, Matrix) and options.needs.form == "counts":
        return count_table(seen, options)
    return network_dataset(as_network(seen, options), options)


def _read(data: Any, options: ReadOptions) -> Network | Matrix:
    """Hand `data` to the adapter for its kind."""
    if isinstance(data, Network | Matrix):
        return data
    if conversion := foreign_conversion(data):
        raise TypeError(f"cannot cluster a {type(data).__name__}; pass its edges, as {conversion}")
    if is_graph(data := graph_of_edge_view(data)):
        options.refuse("a graph, whose edges have their ends", "source")
        return read_graph(data, options)
    if is_series(data) and data.index.nlevels == 2:  # as groupby leaves pairs and their counts
        data = data.to_frame("weight" if data.name is None else data.name)
    if not isinstance(data, Table):
        data = FrameTable(data) if is_any_frame(data) else read_array(data, options)
    if isinstance(data, FrameTable):
        data = transposed_if_edges(data, options)
    return read_table(data, options) if isinstance(data, Table) else data


def as_network(data: Any, options: ReadOptions) -> Network:
    """`data` as a network whose nodes and columns are settled, and not yet its sides."""
    seen = _read(data, options)
    network = matrix_network(seen, options) if isinstance(seen, Matrix) else seen
    if not network.nodes:
        raise EmptyInputError("it holds no nodes" if network.is_file else _NO_NODES)
    settle_columns(network, options)
    return network


def settle(network: Network, options: ReadOptions) -> Network:
    """Decide the sides and the direction, in place."""
    settle_sides(network, options)
    settle_direction(network, options)
    n_loops = np.count_nonzero(network.sources == network.targets)
    if (counts := network.adjacency) is not None and 0 in counts.indices[: counts.indptr[1]][:1]:
        n_loops = np.count_nonzero(counts.diagonal())
    n_edges = len(network.sources) if counts is None else counts.nnz
    if 2 < len(network.nodes) == n_loops < n_edges and not options.signed:
        network.notes.append(_ALL_LOOPS)
    return network


def network_dataset(network: Network, options: ReadOptions, is_settled: bool = False) -> Dataset:
    if not is_settled:
        settle(network, options)
    network = replace(network, notes=list(network.notes))
    return _assemble(network, _layers(network, options), options)


def _layers(network: Network, options: ReadOptions) -> tuple[Layer, ...]:
    directed = bool(network.directed) and network.sides is None
    layers = make_layers(network, options, directed)
    if network.needs_explaining and len(layers) == 1 and _is_all_present(network, options):
        counts = layers[0].counts
        looped = [] if directed else network.sources[network.sources == network.targets]
        n_loops = len(np.unique(looped))
        if n_repeats := len(network.sources) - (counts.nnz + n_loops) // (1 if directed else 2):
            network.notes.append(f"Kept {counted(n_repeats, 'repeat')} of an earlier edge.")
    network.notes += unused_notes(network, options)
    return layers


def _is_all_present(network: Network, options: ReadOptions) -> bool:
    """Whether no edge is dropped for weighing 0."""
    return not options.signed and (
        network.weight is None or bool(np.all(network.columns.array(network.weight) != 0))
    )


def _assemble(network: Network, layers: tuple[Layer, ...], options: ReadOptions) -> Dataset:
    """Join the nodes' attributes to the layers."""
    if network.sides is not None:
        check_sides(network, options)
    if options.nodes is not None:
        network = with_node_table(network, options.nodes)
        layers = tuple(replace(x, counts=grown(x.counts, len(network.nodes))) for x in layers)
    if options.needs.form == "counts":
        return rows_as_table(network, layers, options)
    notes = network.notes
    attributes = read_attributes(options.attributes, network.nodes, network.node_columns, notes)
    return Dataset(
        network.nodes,
        layers,
        directed=bool(network.directed) and network.sides is None,
        sides=None if network.sides is None else network.sides.astype(np.uint8),
        weight_model=options.weight_kind,
        attributes=attributes,
        metadata=scalar_columns(network.node_columns),
        notes=tuple(dict.fromkeys(notes)),
    )


def _check_suits(dataset: Dataset, options: ReadOptions) -> None:
    options.refuse("data that has been read already")
    if not dataset.nodes:
        raise EmptyInputError(_NO_NODES)
    if dataset.layers:
        form, sides = "edges", 1 if dataset.sides is None else 2
    else:
        kinds = frozenset(map(type, dataset.attributes))
        forms = {frozenset([Categorical]): "categories", frozenset([Numeric]): "measurements"}
        form, sides = "counts" if dataset.table else forms.get(kinds, ""), 2

    def suits(needs: Needs) -> bool:
        has_amounts = dataset.weight_model == AMOUNTS
        return needs.form == form and needs.sides in (None, sides) and needs.amounts == has_amounts

    if not suits(options.needs):
        suitable = first_few(name for name, needs in NEEDS.items() if suits(needs))
        raise InputError(
            options.needs.option,
            f" does not suit this data as it was read; it suits {suitable or 'no model'}",
        )


def _is_layer(item: Any) -> bool:
    if isinstance(item, list | tuple):
        return len(item) > 0 and all(isinstance(row, list | np.ndarray) for row in item)
    return is_graph(item) or is_any_frame(item) or getattr(item, "ndim", 0) == 2


def _named_layers(data: Any) -> Mapping[Hashable, Any] | None:
    """The graphs or matrices in a collection of them, or None for any other data."""
    # A DOK matrix is a mapping too, as are networkx's edges.
    is_special = is_sparse(data) or graph_of_edge_view(data) is not data or foreign_conversion(data)
    if isinstance(data, Mapping) and not is_special:
        if not data:
            raise EmptyInputError(_NO_NODES)
        if not all(map(_is_layer, data.values())):
            raise TypeError(
                "a dict must hold one graph or matrix a layer; pass networkx.Graph(data) for "
                "a dict of neighbours, or pandas.DataFrame(data) for a dict of columns"
            )
        return data
    if isinstance(data, list | tuple) and data and _is_layer(data[0]):
        return dict(enumerate(data))
    return None


def _layered_dataset(collection: Mapping[Hashable, Any], options: ReadOptions) -> Dataset:
    """Networks over the same nodes as layers, in the node order of the first."""
    options.refuse("a collection of layers, which is split already", "layer")
    networks: dict[Hashable, Network] = {}
    for name, data in collection.items():
        try:
            networks[name] = as_network(data, replace(options, lists_edges=True))
        except (ValueError, TypeError) as error:
            kind = InputError if isinstance(error, ValueError) else TypeError
            raise kind(Message(f"layer {name!r}: ", message_of(error))) from error
    whole = _aligned(networks, options)
    settle_sides(whole, options)
    is_directed = options.directed is None and any(each.directed for each in networks.values())
    layers = []
    for name, network in networks.items():
        network.sides = whole.sides
        settle_direction(network, options)
        if is_directed and whole.sides is None and not network.directed:
            add_reversed(network, network.sources != network.targets)
            network.directed = True
            whole.notes.append("Some layers are directed, so the others count each edge both ways.")
        layers.append(replace(_layers(network, options)[0], name=name))
        whole.notes += network.notes
    whole.directed = any(network.directed for network in networks.values())
    return _assemble(whole, tuple(layers), options)


def _aligned(networks: Mapping[Hashable, Network], options: ReadOptions) -> Network:
    """Number every layer's nodes as the first does, and return all their edges together."""
    (first, nodes), *_ = ((name, network.nodes) for name, network in networks.items())
    sides = np.full(len(nodes), UNKNOWN_SIDE, np.int8)
    columns: dict[Hashable, list[Any]] = {}
    for name, network in networks.items():
        order, stated = np.arange(len(nodes)), stated_sides(network, options)
        if network.nodes != nodes:
            order[:] = match_nodes(nodes, network.nodes, f"layer {first!r}", f"layer {name!r}")
            moved = np.argsort(order).astype(np.int32)
            network.sources, network.targets = moved[network.sources], moved[network.targets]
            network.nodes = nodes
        if stated is not None:
            if len(clashes := np.flatnonzero(stated[order] + sides == 1)):
                raise ValueError(
                    f"node {nodes[clashes[0]]!r} changes side in layer {name!r}; "
                    "all layers must have the same rows and the same columns"
                )
            sides = np.maximum(sides, stated[order])
        for key, column in network.node_columns.items():
            earlier = zip(columns.get(key, [None] * len(nodes)), order.tolist(), strict=True)
            columns[key] = [column[at] if is_missing(value) else value for value, at in earlier]
    return Network(
        nodes,
        np.concatenate([network.sources for network in networks.values()]),
        np.concatenate([network.targets for network in networks.values()]),
        node_columns=Columns.of(columns),
        directed=all(network.directed is not False for network in networks.values()),
        sides=None if sides.max() == UNKNOWN_SIDE else sides,
    )
