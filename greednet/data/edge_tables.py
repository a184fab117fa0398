"""Reading frames and arrays that list edges, one a row."""

from __future__ import annotations

from collections.abc import Callable, Hashable
from dataclasses import replace
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from greednet.core.dataset import EdgeWeights
from greednet.data.csr import as_undirected, is_symmetric, listed_once
from greednet.data.network import (
    TWO_SIDED_MODELS,
    Network,
    Options,
    edge_network,
    unused_weight_note,
)
from greednet.data.objects import first_few, is_missing, plain_list, repeated
from greednet.data.tables.numbering import number_values
from greednet.data.tables.pairs import count_doubles, sides_by_column

_SOME_MUTUAL = (
    "The table was read as undirected, though it lists some pairs in both directions; pass "
    "directed=True if the direction matters."
)


class Edges(NamedTuple):
    """A table of edges. `are_two_kinds` says that each end column numbers nodes of its own."""

    names: list[Hashable]
    column: Callable[[int], Any]
    n_rows: int
    ends: tuple[int, int]
    are_two_kinds: bool = False
    notes: tuple[str, ...] = ()


def read_edge_table(table: Edges, options: Options) -> Network:
    if twice := repeated(table.names):
        raise ValueError(f"the edge table has several columns named {first_few(twice)}; keep one")
    others = [name for column, name in enumerate(table.names) if column not in table.ends]
    options = options.among(others)
    options.check_edge_fields(others, "column", table.n_rows)

    def column(name: Hashable) -> Any:
        is_there = name is not None and name in others
        return np.asarray(table.column(table.names.index(name))) if is_there else None

    nodes, sources, targets = _number_ends(table)
    values, layers = column(options.weight), column(options.layer)
    notes = list(table.notes)
    if options.weight is None:
        notes += [
            unused_weight_note(name)
            for name in others
            if name != options.layer and (_is(name, "weight") or _is_lone_number(name, table))
        ]
    sides = None
    if table.are_two_kinds or options.model in TWO_SIDED_MODELS:
        sides = sides_by_column(len(nodes), sources, targets)
    directed = options.directed
    if directed is None and sides is None:
        # Gephi's edge tables state their direction in a Type column.
        stated = {str(c).lower() for name in others if _is(name, "type") for c in column(name)}
        directed = stated == {"directed"} or None
    # Only a table with as many rows upwards as downwards can list every edge both ways.
    may_mirror = np.count_nonzero(sources < targets) == np.count_nonzero(sources > targets)
    may_mirror |= layers is not None or (values is not None and not np.all(values))
    as_arcs = bool(directed) or (directed is None and sides is None and may_mirror)
    network = edge_network(nodes, sources, targets, values, layers, as_arcs, options.weight_model)
    if directed is None and not as_arcs and count_doubles(len(nodes), sources, targets)[0]:
        notes.append(_SOME_MUTUAL)
    network = replace(network, notes=tuple(notes))
    if sides is not None:
        return replace(network, sides=sides.astype(np.int8))
    return _without_direction(network) if as_arcs and not directed else network


def _is(name: Hashable, word: str) -> bool:
    return isinstance(name, str) and name.strip().lower() == word


def _is_lone_number(name: Hashable, table: Edges) -> bool:
    """Whether the one further column of a table that names no source could be its weight."""
    if len(table.names) != 3 or _is(table.names[table.ends[0]], "source"):
        return False
    values = table.column(table.names.index(name))
    return isinstance(values, np.ndarray) and values.dtype.kind in "iuf"


def _number_ends(table: Edges) -> tuple[list[Any], NDArray[np.int32], NDArray[np.int32]]:
    """The nodes in order of first mention, and both ends as indices into them."""
    ends = [table.column(column) for column in table.ends]
    try:
        if table.are_two_kinds:
            (rows, (sources,)), (columns, (targets,)) = map(number_values, ends)
            nodes, targets = rows + columns, targets + len(rows)
        else:
            nodes, (sources, targets) = number_values(*ends)
    except TypeError as error:
        raise TypeError(f"sources and targets must be hashable node names ({error})") from None
    if not set(map(type, nodes)) <= {int, str}:
        nodes = plain_list(nodes)
        missing = np.fromiter(map(is_missing, nodes), bool, len(nodes))
        if missing.any():
            row = int((missing[sources] | missing[targets]).argmax())
            raise ValueError(
                f"row {row} of the edge table, ({nodes[sources[row]]!r}, {nodes[targets[row]]!r}), "
                "has a missing end; fill it in or drop the row"
            )
        if all(isinstance(node, float) and node.is_integer() for node in nodes):
            nodes = [int(node) for node in nodes]
    if table.are_two_kinds and repeated(nodes):
        nodes = [("row" if at < len(rows) else "column", name) for at, name in enumerate(nodes)]
    return nodes, sources, targets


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
            notes.append(_SOME_MUTUAL)
    return Network(network.nodes, tuple(layers), (False,) * len(layers), notes=tuple(notes))


def _weights_mirror(arcs: EdgeWeights | None) -> bool:
    """Whether the arcs of a symmetric layer carry the same weights in both directions."""
    if arcs is None:
        return True
    forward = np.lexsort((arcs.values, arcs.targets, arcs.sources))
    backward = np.lexsort((arcs.values, arcs.sources, arcs.targets))
    return np.array_equal(arcs.values[forward], arcs.values[backward])
