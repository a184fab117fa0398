"""Reading frames and arrays that list edges, one a row."""

from __future__ import annotations

from collections.abc import Hashable
from dataclasses import replace
from itertools import chain
from typing import Any

import numpy as np
from numpy.typing import NDArray

from greednet._data import EdgeWeights
from greednet.adapters.csr import as_undirected, is_symmetric, listed_once
from greednet.adapters.network import (
    ONE_SIDED_MODELS,
    TWO_SIDED_MODELS,
    Network,
    Options,
    edge_network,
    unused_weight_note,
)
from greednet.adapters.objects import (
    first_few,
    is_frame,
    is_missing,
    is_sparse,
    plain_list,
    positions,
    repeated,
)

Ends = tuple[Hashable, Hashable]


def _column_names(table: Any) -> list[Any]:
    if is_frame(table):
        return plain_list(table.columns)
    return ["source", "target", "weight"][: table.shape[1]]


def _spelled(names: list[Hashable], word: str) -> list[Hashable]:
    return [name for name in names if isinstance(name, str) and name.strip().lower() == word]


def end_columns(table: Any, model: str) -> Ends | None:
    """The source and target columns if `table` lists edges, or None if it is a matrix."""
    if is_sparse(table):
        return None
    names = _column_names(table)
    n_rows, n_columns = table.shape
    if is_frame(table):
        if n_rows == n_columns and set(map(str, table.index)) == set(map(str, names)):
            return None  # An adjacency matrix, even if two of its nodes are "source" and "target".
        sources, targets = _spelled(names, "source"), _spelled(names, "target")
        if sources and targets:
            if len(sources + targets) > 2:
                raise ValueError(
                    "an edge table has one source and one target column, "
                    f"not {first_few(sources + targets)}; rename or drop the others"
                )
            return sources[0], targets[0]
    if model == "mom" or n_columns not in (2, 3) or not n_rows:
        return None
    ends = table.iloc[:, :2].to_numpy() if is_frame(table) else np.asarray(table)[:, :2]
    named = [isinstance(end, str | tuple) for end in ends[0]]
    if model in TWO_SIDED_MODELS:
        return (names[0], names[1]) if all(named) else None
    if not (any(named) or _could_number_nodes(ends, table)):
        return None
    if model in ONE_SIDED_MODELS:
        return names[0], names[1]
    raise ValueError(
        f"a table of {n_rows:,} rows and {n_columns} columns could be an edge list or a matrix. "
        'For an edge list, pass model="dcsbm", or a frame with "source" and "target" columns. '
        'For a two-sided matrix, pass model="dclbm". To cluster the rows alone, pass '
        'model="mom" (counts), model="lca" (categories) or model="gmm" (measurements)'
    )


def _could_number_nodes(ends: NDArray[Any], table: Any) -> bool:
    """Whether `ends`, the first two columns of a table of numbers, could be nodes."""
    n_rows, n_columns = table.shape
    if n_rows == n_columns or (is_frame(table) and table.index.dtype.kind not in "iu"):
        return False
    if ends.dtype.kind == "f":
        return np.array_equal(ends, np.floor(ends), equal_nan=True)
    return ends.dtype.kind != "b"


def read_edge_table(table: Any, ends: Ends, options: Options) -> Network:
    names = _column_names(table)
    if twice := repeated(names):
        raise ValueError(f"the edge table has several columns named {first_few(twice)}; keep one")

    def column(name: Hashable) -> list[Any]:
        cells = table[name] if is_frame(table) else table[:, names.index(name)].ravel()
        return plain_list(cells)

    others = [name for name in names if name not in ends]
    options = options.among(others)
    options.check_edge_fields(others, "column", len(table))
    nodes, sources, targets = _number_ends(column(ends[0]), column(ends[1]))
    network = edge_network(
        nodes,
        sources,
        targets,
        None if options.weight is None else column(options.weight),
        None if options.layer is None else column(options.layer),
        True,
        options.weight_model,
    )
    if options.weight is None:
        weights = _spelled(others, "weight") if _spelled(names, "source") else others
        notes = (unused_weight_note(name) for name in weights if name != options.layer)
        network = replace(network, notes=tuple(notes))
    if options.model in TWO_SIDED_MODELS and not np.isin(targets, sources).any():
        return replace(network, sides=np.isin(np.arange(len(nodes)), targets).astype(np.int8))
    # Gephi's edge tables state their direction in a Type column.
    stated = {str(cell).lower() for name in _spelled(others, "type") for cell in column(name)}
    if options.directed is not None or stated == {"directed"}:
        return network
    return _without_direction(network)


def _number_ends(sources: list[Any], targets: list[Any]) -> tuple[list[Any], Any, Any]:
    """The nodes in order of first mention, and both ends as indices into them."""
    mentions = list(chain.from_iterable(zip(sources, targets, strict=True)))
    try:
        nodes = list(dict.fromkeys(mentions))
    except TypeError as error:
        raise TypeError(f"sources and targets must be hashable node names ({error})") from None
    if any(map(is_missing, nodes)):
        row = next(i for i, node in enumerate(mentions) if is_missing(node)) // 2
        raise ValueError(
            f"row {row} of the edge table, ({sources[row]!r}, {targets[row]!r}), "
            "has a missing end; fill it in or drop the row"
        )
    ends = np.fromiter(map(positions(nodes).__getitem__, mentions), np.int32, len(mentions))
    # An array with a column of real weights holds its node numbers as floats.
    if all(isinstance(node, float) and node.is_integer() for node in nodes):
        nodes = [int(node) for node in nodes]
    return nodes, ends[::2], ends[1::2]


def _without_direction(network: Network) -> Network:
    """Rows read as undirected edges, where a table that lists all both ways counts them once."""
    layers, notes = [], list(network.notes)
    for layer in network.layers:
        linked = layer.counts.astype(bool)
        two_way = linked.multiply(linked.T).nnz > linked.diagonal().sum()
        if two_way and is_symmetric(layer.counts) and _weights_mirror(layer.weights):
            layers.append(replace(layer, weights=listed_once(layer.weights)))
            notes.append("The table lists every edge in both directions; each was counted once.")
            continue
        layers.append(as_undirected(layer))
        if two_way:
            notes.append(
                "The table was read as undirected, though it lists some pairs in both "
                "directions; pass directed=True if the direction matters."
            )
    return Network(network.nodes, tuple(layers), (False,) * len(layers), notes=tuple(notes))


def _weights_mirror(arcs: EdgeWeights | None) -> bool:
    """Whether the arcs of a symmetric layer carry the same weights in both directions."""
    if arcs is None:
        return True
    forward = np.lexsort((arcs.values, arcs.targets, arcs.sources))
    backward = np.lexsort((arcs.values, arcs.sources, arcs.targets))
    return np.array_equal(arcs.values[forward], arcs.values[backward])
