"""Reading a partition, or pairs of nodes, that the user gives."""

from collections.abc import Hashable, ItemsView, Iterable, Mapping, Sequence, Set
from types import SimpleNamespace
from typing import Any

import numpy as np
from numpy.typing import NDArray

from greednet.core.dataset import AMOUNTS, Categorical, Dataset
from greednet.core.errors import first_few
from greednet.data.arrays import as_array
from greednet.data.frames import FrameTable, is_any_frame
from greednet.data.identity import ABSENT, find_names
from greednet.data.objects import (
    graph_nodes,
    is_graph,
    is_instance,
    is_missing,
    is_series,
    match_nodes,
    node_columns,
    plain_list,
    positions,
)
from greednet.data.tables import headers

_NODE_DATA_VIEW = ("networkx.classes.reportviews", "NodeDataView")
_FORMS = (
    "labels must be a sequence in node order, a dict or Series by node, a list of sets, "
    "a node attribute's name, (rows, columns) for two-sided data, or a clustering"
)


def read_labels(labels: Any, dataset: Dataset, data: Any = None) -> NDArray[np.int32]:
    """The cluster of each of `dataset.nodes`, numbered from 0 in order of first appearance.

    Only communities mix the sides: for blocks, a label used on both is two clusters. `data`, the
    graph that `dataset` was read from, lets `labels` name an attribute that is not in the metadata.

    >>> from greednet.data import to_dataset
    >>> path = to_dataset([("a", "b"), ("b", "c")], "sbm")
    >>> read_labels([{"b"}, {"a", "c"}], path).tolist()
    [0, 1, 0]
    """
    nodes, sides = dataset.nodes, dataset.sides
    if isinstance(labels, str):
        values = attribute_values(labels, dataset, data)
    elif sides is not None and _is_pair(labels, nodes):
        values = _join_sides(labels, nodes, sides)
    else:
        values = _in_node_order(labels, nodes, "nodes")
    try:
        code = positions(list(dict.fromkeys(values)))
    except TypeError as error:
        raise TypeError(f"each label must be hashable ({error}); {_FORMS}") from None
    if any(map(is_missing, code)):
        unlabelled = [node for node, value in zip(nodes, values, strict=True) if is_missing(value)]
        raise ValueError(f"every node needs a label; it is missing for {first_few(unlabelled)}")
    if sides is not None and dataset.weight_model != AMOUNTS:
        values = list(zip(sides.tolist(), values, strict=True))
        code = positions(list(dict.fromkeys(values)))
    return np.fromiter(map(code.__getitem__, values), np.int32, len(values))


def attribute_values(name: str, dataset: Dataset, data: Any) -> list[Any]:
    if name in dataset.metadata:
        return list(dataset.metadata[name])
    columns = node_columns(data) if is_graph(data) else {}
    if name in columns:
        # networkx's benchmark graphs give each node the set of its whole community.
        sets = {id(value): value for value in columns[name] if isinstance(value, set)}
        frozen = {key: frozenset(members) for key, members in sets.items()}
        hashable = [frozen.get(id(value), value) for value in columns[name]]
        value = dict(zip(graph_nodes(data), hashable, strict=True))
        return [value.get(node) for node in dataset.nodes]
    for attribute in dataset.attributes:
        if attribute.name == name:
            if isinstance(attribute, Categorical):
                return [None if code < 0 else code for code in attribute.codes.tolist()]
            return attribute.values.tolist()
    known = dict.fromkeys([*dataset.metadata, *columns, *(a.name for a in dataset.attributes)])
    choice = f"there are: {first_few(known)}" if known else "pass the labels themselves"
    raise ValueError(f"no node has the attribute {name!r}; {choice}")


def _is_collection(value: Any) -> bool:
    return isinstance(value, Iterable) and not isinstance(value, str | bytes)


def _is_pair(labels: Any, nodes: Sequence[Hashable]) -> bool:
    """Whether `labels` is (rows, columns), and not two clusters."""
    if not isinstance(labels, tuple | list) or len(labels) != 2:
        return False
    if not all(_is_collection(part) and not isinstance(part, Set) for part in labels):
        return False
    if isinstance(labels, list) and all(isinstance(part, list) for part in labels):
        items = [item for part in labels for item in part]
        return not all(isinstance(item, Hashable) for item in items) or set(items) != set(nodes)
    return True


def _join_sides(pair: Any, nodes: Sequence[Hashable], sides: NDArray[np.uint8]) -> list[Any]:
    values: list[Any] = [None] * len(nodes)
    for side, tag in enumerate(("row", "column")):
        members = np.flatnonzero(sides == side).tolist()
        names = [nodes[member] for member in members]
        keyed = None if is_any_frame(pair[side]) else by_node(pair[side], names)
        if keyed is not None and set(keyed[0]) != set(names) and isinstance(nodes, range):
            names = list(range(len(names)))  # Within a side, a matrix's nodes go by position too.
        for member, value in zip(
            members, _in_node_order(pair[side], names, f"{tag}s"), strict=True
        ):
            values[member] = value
    return values


def _in_node_order(labels: Any, nodes: Sequence[Hashable], unit: str) -> list[Any]:
    if is_any_frame(labels):
        labels = labels_in_frame(FrameTable(labels))
    elif hasattr(labels, "to_pylist") or (_is_collection(labels) and iter(labels) is labels):
        labels = plain_list(labels)
    if keyed := by_node(labels, nodes):
        keys, values = keyed
        order = find_names(nodes, keys).tolist()
        if ABSENT in order or len(keys) != len(nodes):
            try:
                match_nodes(nodes, keys, f"the data's {unit}", "the labels")
            except ValueError as error:
                raise ValueError(f"{error} ({_FORMS})") from None
        return [values[position] for position in order]
    if not _is_collection(labels) or isinstance(labels, Set):
        raise TypeError(f"{_FORMS}; got {type(labels).__name__}")
    if getattr(labels, "ndim", 1) != 1:
        raise ValueError(f"labels must have one dimension, not shape {labels.shape}")
    values = plain_list(labels)
    if len(values) != len(nodes):
        raise ValueError(f"there are {len(values):,} labels for {len(nodes):,} {unit}; {_FORMS}")
    return values


def labels_in_frame(table: FrameTable) -> Any:
    """A frame's labels: by node where an index or a column names the nodes, or else in order."""
    names = list(map(str, table.names))
    nodes = None if table.index is None else plain_list(table.index)
    columns = list(range(len(names)))
    if nodes is None and len(names) > 1:
        nodes = table.cells(
            columns.pop(min(columns, key=lambda c: headers.rank_as_id(names[c]) > 0))
        )
    if len(columns) != 1 and "community" not in names:
        raise TypeError(f"{_FORMS}; of a frame, pass only the column of nodes and that of labels")
    labels = table.cells(columns[0] if len(columns) == 1 else names.index("community"))
    return labels if nodes is None else SimpleNamespace(nodes=nodes, labels=labels)


def by_node(labels: Any, nodes: Sequence[Hashable]) -> tuple[Sequence[Hashable], list[Any]] | None:
    """Nodes and their labels, for the forms that name nodes; None for the others."""
    if is_series(labels):
        return plain_list(labels.index), plain_list(labels)
    if isinstance(labels, ItemsView) or is_instance(labels, *_NODE_DATA_VIEW):
        labels = dict(labels)
    if isinstance(labels, Mapping):
        return list(labels), list(labels.values())
    if is_instance(labels, "igraph", "VertexClustering"):
        return graph_nodes(labels.graph), labels.membership
    if hasattr(labels, "nodes") and hasattr(labels, "labels"):
        if len(labels.nodes) != len(labels.labels):
            raise ValueError("a clustering must have one label for each of its nodes")
        return plain_list(labels.nodes), plain_list(labels.labels)
    if not _is_collection(labels) or getattr(labels, "ndim", 1) != 1 or iter(labels) is labels:
        return None
    if not _lists_clusters(labels, nodes):
        return None
    clusters = [plain_list(cluster) for cluster in labels]
    members = [node for cluster in clusters for node in cluster]
    return members, [number for number, cluster in enumerate(clusters) for _ in cluster]


def _lists_clusters(labels: Any, nodes: Sequence[Hashable]) -> bool:
    """Whether the items are clusters. Tuples and frozensets can also be one label a node."""
    items = list(labels) if all(map(_is_collection, labels)) else []
    if not items:
        return False
    return len(items) != len(nodes) or not all(isinstance(item, Hashable) for item in items)


def read_pairs(pairs: Any, dataset: Dataset) -> tuple[NDArray[np.int64], NDArray[np.int64]]:
    """The positions of both nodes of each pair. Pairs are rows, of a list, an array or a frame.

    Two long rows, which cannot be pairs, are the sources and the targets.

    >>> from greednet.data import to_dataset
    >>> read_pairs([("c", "a")], to_dataset([("a", "b"), ("b", "c")], "sbm"))
    (array([2]), array([0]))
    """
    found = []
    for side, names in enumerate(_ends_of(pairs)):
        distinct = list(dict.fromkeys(names))
        # Where the sides share names, a plain name is a row if it comes first in its pair.
        places = find_names(distinct, dataset.nodes, np.full(len(distinct), side), dataset.sides)
        if ABSENT in places:
            unknown = distinct[int(places.argmin())]
            raise ValueError(
                f"{unknown!r} is not one of result.nodes; only fitted nodes can be paired"
            )
        found.append(places[list(map(positions(distinct).__getitem__, names))])
    return found[0], found[1]


def _ends_of(pairs: Any) -> Sequence[Sequence[Hashable]]:
    if is_any_frame(pairs):
        table = FrameTable(pairs)
        ends = headers.find_ends(list(map(str, table.names)))
        if ends is None and len(table.names) != 2:
            raise ValueError(
                f"a row of {first_few(table.names)} is not a pair; keep the two columns of nodes"
            )
        return [table.cells(column) for column in ends or (0, 1)]
    is_table = len(getattr(pairs, "shape", ())) == 2 and len(pairs) > 0
    rows = as_array(pairs).tolist() if is_table else list(pairs)
    if len(rows) == 2 and all(_is_collection(row) and len(row) != 2 for row in rows):
        are_columns = is_table or not any(isinstance(row, tuple) for row in rows)
        if are_columns and len(rows[0]) == len(rows[1]):
            return [plain_list(row) for row in rows]
    for row in rows:
        if not (_is_collection(row) and len(row) == 2):
            raise ValueError(f"give a list of (source, target) pairs; {row!r} is not a pair")
    return list(zip(*rows, strict=True)) or [(), ()]
