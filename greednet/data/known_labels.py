"""Reading `fixed=`: the labels that the user knows of some nodes."""

import math
from collections.abc import Hashable, Iterable, Mapping, Sequence, Set
from typing import Any

import numpy as np

from greednet.core.dataset import Categorical, Dataset
from greednet.core.errors import InputError, Message, Option, counted, first_few, warn_caller
from greednet.data.frames import FrameTable, is_any_frame
from greednet.data.identity import ABSENT, find_names
from greednet.data.labels import attribute_values, by_node, labels_in_frame
from greednet.data.node_table import NodeTable, typed_cells, with_header
from greednet.data.objects import is_graph, is_missing, plain_list, positions
from greednet.data.tables.headers import rank_as_id

_FIXED = Option("fixed")


def read_known_labels(given: Any, dataset: Dataset, data: Any, has_order: bool) -> Categorical:
    """The known label of each node of `dataset`, which was read from the user's `data`.

    `has_order` says that the user listed the nodes, even if `data` is no graph or matrix.

    >>> from greednet.data import to_dataset
    >>> path = to_dataset([("a", "b"), ("b", "c")], "planted")
    >>> known = read_known_labels({"c": "red", "a": "blue"}, path, None, False)
    >>> known.codes.tolist(), known.categories
    ([0, -1, 1], ['blue', 'red'])
    """
    is_matrix = (
        isinstance(dataset.nodes, range) or getattr(data, "shape", ()) == (dataset.n_nodes,) * 2
    )
    has_order = has_order or is_graph(data) or is_matrix
    values = _values(given, dataset, data, has_order)
    if not all(isinstance(value, Hashable) for value in values):
        raise TypeError(
            Message(_FIXED, " takes one label for each node, such as a text or a number")
        )
    labels = {value: _as_label(value) for value in dict.fromkeys(values)}
    others = [label for label in labels.values() if label != -1]
    # Where nothing else marks a gap, -1 does, as in scikit-learn.
    if -1 in labels and None not in others and not isinstance(given, Mapping):
        labels[-1] = None
        if others == [1]:
            warn_caller(Message(_FIXED, " took -1 for unknown. If it is a label, rename it."))
    categories = [label for label in dict.fromkeys(labels.values()) if label is not None]
    if not categories:
        raise InputError(_FIXED, " gives no node a label; give some, or leave it out")
    code = {**positions(categories), None: -1}
    codes = np.array([code[labels[value]] for value in values], np.int32)
    return Categorical("label", codes, categories)


def _as_label(value: Hashable) -> Hashable:
    """None for a gap. Gaps turn a column of integers into floats, so those are turned back."""
    if is_missing(value) or value == "":
        return None
    if isinstance(value, float) and math.isinf(value):
        raise InputError(_FIXED, f" has the label {value}; leave a gap for a node that has none")
    return int(value) if isinstance(value, float) and value.is_integer() else value


def _values(given: Any, dataset: Dataset, data: Any, has_order: bool) -> list[Any]:
    nodes = dataset.nodes
    if isinstance(given, str):
        return plain_list(attribute_values(given, dataset, data))
    if isinstance(given, NodeTable):
        return _by_name(nodes, *_of_file(given, nodes))
    if is_any_frame(given):
        given = labels_in_frame(FrameTable(given))
    elif hasattr(given, "to_pylist") or (isinstance(given, Iterable) and iter(given) is given):
        given = plain_list(given)
    if named := by_node(given, nodes):
        return _by_name(nodes, named[0], plain_list(named[1]))
    if not isinstance(given, Iterable) or isinstance(given, Set) or getattr(given, "ndim", 1) != 1:
        forms = "a dict or Series by node, a node attribute's name, or a label or gap for each node"
        raise TypeError(Message(_FIXED, f" must be {forms}; got {type(given).__name__}"))
    return _by_position(nodes, plain_list(given), has_order)


def _of_file(table: NodeTable, nodes: Sequence[Hashable]) -> tuple[list[Any], list[Any]]:
    if len(table.columns) != 2:
        raise InputError(
            "the file for ",
            _FIXED,
            f" has {counted(len(table.columns), 'column')}, and needs two: nodes and labels. "
            "Or pass it as ",
            Option("nodes"),
            ", and name its column of labels",
        )
    table = with_header(table, nodes) if table.is_text else table
    first = int(rank_as_id(str(table.names[1])) == 0 < rank_as_id(str(table.names[0])))
    labels = table.columns[1 - first]
    return table.columns[first], typed_cells(labels) if table.is_text else labels


def _by_name(nodes: Sequence[Hashable], names: Sequence[Hashable], labels: list[Any]) -> list[Any]:
    label_of: dict[Hashable, Any] = {}
    for name, label in zip(names, labels, strict=True):
        if not is_missing(label) and label_of.setdefault(name, label) != label:
            both = f"{label_of[name]!r} and {label!r}"
            raise InputError(_FIXED, f" gives node {name!r} the labels {both}; keep one")
    places = find_names(list(label_of), nodes).tolist()
    if unknown := [name for name, at in zip(label_of, places, strict=True) if at == ABSENT]:
        raise InputError(
            _FIXED,
            f" labels {counted(len(unknown), 'unknown node')}: {first_few(unknown)}. The nodes are "
            f"{first_few(nodes)}; name them alike, or add nodes that have no edges with ",
            Option("nodes"),
        )
    values = [None] * len(nodes)
    for at, label in zip(places, label_of.values(), strict=True):
        values[at] = label
    return values


def _by_position(nodes: Sequence[Hashable], values: list[Any], has_order: bool) -> list[Any]:
    """A list of edges has no order of nodes, so there only the nodes 0, 1, 2... have positions."""
    way_out = "pass a dict or a Series by node"
    if len(values) != len(nodes):
        counts = f"{counted(len(values), 'value')} for {counted(len(nodes), 'node')}"
        raise InputError(_FIXED, f" has {counts}; give each a label or None, or {way_out}")
    if has_order:
        return values
    if set(nodes) != set(range(len(nodes))):
        raise InputError(_FIXED, f" names no nodes, and the data has no order of them; {way_out}")
    return [values[node] for node in nodes]  # type: ignore[call-overload]
