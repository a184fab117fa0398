"""Two partitions, in any of the forms that `compare` takes, joined by node."""

from collections.abc import Hashable, ItemsView, Iterable, Mapping, Sequence, Set
from typing import Any, NamedTuple

import numpy as np

from greednet.core.dataset import Categorical, Dataset
from greednet.core.errors import counted, first_few, warn_caller
from greednet.data.identity import ABSENT, find_names
from greednet.data.objects import (
    graph_nodes,
    is_frame,
    is_graph,
    is_instance,
    is_missing,
    is_series,
    node_columns,
    plain_list,
    repeated,
)
from greednet.result import Clustering, solution_of

_FORMS = (
    "a partition is a result, a dict or Series by node, a list of sets, an array of labels, or "
    "the name of a node attribute"
)
_NAME_THE_NODES = "give the labels with their nodes, as a dict or a Series indexed by node"


class Labelling(NamedTuple):
    """A partition as the user gave it. A missing label is None or NaN.

    A bare array has no `nodes`. Sets do, but `is_ordered` is False as their order means nothing.
    `is_numbered` marks a Series whose nodes may be no more than its row numbers.
    """

    labels: Sequence[Hashable]
    nodes: Sequence[Hashable] | None = None
    name: str | None = None
    sides: np.ndarray | None = None
    is_ordered: bool = True
    is_numbered: bool = False


class LabelPairs(NamedTuple):
    """The nodes that have a label in both partitions, those two labels, and all other nodes."""

    nodes: list[Hashable]
    first: list[Hashable]
    second: list[Hashable]
    left_out: list[Hashable]


def read_labelling(given: Any, other: Any = None, graph: Any = None) -> Labelling:
    """`given` as a `Labelling`. A name is looked up in `graph`, or else in the result `other`."""
    if isinstance(given, Labelling):
        return given
    if isinstance(given, str):
        return _attribute(given, other, graph)
    if isinstance(given, Clustering):
        solution = solution_of(given)
        labels = solution.node_numbers.tolist()
        return Labelling(labels, solution.nodes, "cluster", solution.dataset.sides)
    if is_series(given):
        return _from_series(given)
    if is_instance(given, "igraph", "VertexClustering"):
        return Labelling(given.membership, graph_nodes(given.graph))
    if isinstance(given, ItemsView) or is_instance(
        given, "networkx.classes.reportviews", "NodeDataView"
    ):
        given = dict(given)
    if isinstance(given, Mapping):
        return _from_mapping(given)
    if not isinstance(given, Iterable) or is_frame(given) or is_graph(given):
        raise TypeError(f"cannot compare a {type(given).__name__}; {_FORMS}")
    if len(shape := getattr(given, "shape", (0,))) != 1:
        raise ValueError(f"labels must have one dimension, not shape {shape}")
    items = plain_list(given)
    if items and all(map(_is_group, items)):
        return _from_groups(dict(enumerate(items)))
    if isinstance(given, Set):
        raise TypeError(f"cannot compare one set; {_FORMS}")
    return Labelling(items)


def _is_group(value: object) -> bool:
    """A tuple is no group but a label, as in (school, class)."""
    return isinstance(value, Set | list | range | np.ndarray)


def _from_series(series: Any) -> Labelling:
    index, name = series.index, None if series.name is None else str(series.name)
    nodes = plain_list(index)
    if not index.is_unique:
        raise ValueError(f"the Series has several rows for {first_few(repeated(nodes))}; keep one")
    is_numbered = index.name is None and is_instance(index, "pandas", "RangeIndex")
    return Labelling(plain_list(series), nodes, name, is_numbered=is_numbered and nodes[:1] == [0])


def _from_mapping(given: Mapping[Hashable, Any]) -> Labelling:
    """Labels by node, or the members of each named group."""
    if not given or not all(map(_is_group, given.values())):
        return Labelling(plain_list(given.values()), plain_list(given))
    # networkx's benchmark graphs give each node the set of its whole community.
    groups = {id(group): group for group in given.values()}
    is_by_node = all(node in group for node, group in given.items())
    if is_by_node and all(member in given for group in groups.values() for member in group):
        numbers: dict[frozenset[Hashable], int] = {}
        labels = {
            key: numbers.setdefault(frozenset(group), len(numbers)) for key, group in groups.items()
        }
        return Labelling([labels[id(group)] for group in given.values()], plain_list(given))
    return _from_groups(given)


def _from_groups(groups: Mapping[Any, Any]) -> Labelling:
    nodes = [node for members in groups.values() for node in plain_list(members)]
    if twice := repeated(nodes):
        raise ValueError(
            f"the sets overlap in {first_few(twice)}; compare takes partitions, so keep each node "
            "in one set"
        )
    labels = [label for label, members in groups.items() for _ in members]
    return Labelling(labels, nodes, is_ordered=False)


def _attribute(name: str, other: Any, graph: Any) -> Labelling:
    columns: Mapping[Hashable, Sequence[Any]]
    if graph is not None:
        if not is_graph(graph):
            raise TypeError(f"graph must be of networkx or igraph, not {type(graph).__name__}")
        nodes, columns, sides = graph_nodes(graph), node_columns(graph), None
    elif isinstance(other, Clustering):
        data = solution_of(other).dataset
        nodes, columns, sides = data.nodes, attribute_columns(data), data.sides
    else:
        raise ValueError(
            f"{name!r} can name a node attribute only beside a result, or with graph=; "
            "or give the labels themselves"
        )
    if name not in columns:
        raise ValueError(
            f"no node has the attribute {name!r}"
            + (f" (there are: {first_few(columns)})" if columns else "")
            + ("; for one that the result does not hold, pass graph=" if graph is None else "")
        )
    labelling = _from_mapping(dict(zip(nodes, columns[name], strict=True)))
    return labelling._replace(name=name, sides=sides if labelling.is_ordered else None)


def attribute_columns(data: Dataset) -> dict[Hashable, Sequence[Any]]:
    """All that is known of the nodes by name, whether or not it was fitted."""
    columns: dict[Hashable, Sequence[Any]] = {}
    for each in data.attributes:
        if isinstance(each, Categorical):
            columns[each.name] = [None if at < 0 else each.categories[at] for at in each.codes]
        else:
            columns[each.name] = each.values.tolist()
    return columns | dict(data.metadata)


def join(one: Labelling, other: Labelling) -> LabelPairs:
    nodes, others = _nodes_beside(one, other), _nodes_beside(other, one)
    places = find_names(nodes, others, one.sides, other.sides).tolist()
    paired = set(places) - {ABSENT}
    if not paired:
        raise ValueError(
            f"the partitions share no node: one has {first_few(nodes) or 'none'}, and the other "
            f"{first_few(others) or 'none'}; name the nodes alike"
        )
    if (one.is_numbered or other.is_numbered) and len(paired) < min(len(nodes), len(others)):
        raise ValueError(
            "a Series is indexed by row number, and those are not the nodes; index it by node, "
            'as in table.set_index("id")["class"]'
        )
    joined, missing = LabelPairs([], [], [], []), _missing_labels(one) | _missing_labels(other)
    for node, label, place in zip(nodes, one.labels, places, strict=True):
        if place == ABSENT or label in missing or other.labels[place] in missing:
            joined.left_out.append(node)
        else:
            joined.nodes.append(node)
            joined.first.append(label)
            joined.second.append(other.labels[place])
    joined.left_out.extend(node for place, node in enumerate(others) if place not in paired)
    if not joined.nodes:
        raise ValueError("no node has a label in both partitions")
    return joined


def _missing_labels(labelling: Labelling) -> set[Hashable]:
    try:
        return set(filter(is_missing, set(labelling.labels)))
    except TypeError as error:
        raise TypeError(f"each node needs one hashable label ({error}); {_FORMS}") from None


def _nodes_beside(own: Labelling, other: Labelling) -> Sequence[Hashable]:
    """The nodes of `own`. Those of a bare array follow from the other partition."""
    if own.nodes is not None:
        return own.nodes
    count = len(own.labels)
    if other.nodes is None:
        if count != len(other.labels):
            raise ValueError(
                f"the arrays have {count:,} and {len(other.labels):,} labels; give one for each "
                f"node, or {_NAME_THE_NODES}"
            )
        return range(count)
    if ABSENT not in find_names(other.nodes, range(count)):
        return range(count)
    # Otherwise the array is in the other's order: of all its nodes, or of one side.
    choices = [other.nodes] if other.is_ordered else []
    for side in () if other.sides is None else (0, 1):
        choices.append([other.nodes[at] for at in np.flatnonzero(other.sides == side).tolist()])
    fitting = [nodes for nodes in choices if len(nodes) == count]
    if len(fitting) != 1:
        raise ValueError(
            f"cannot tell which nodes an array of {counted(count, 'label')} is for, beside "
            f"{counted(len(other.nodes), 'node')} such as {first_few(other.nodes[:3])}; "
            + _NAME_THE_NODES
        )
    nodes: Any = fitting[0]
    if set(map(type, nodes)) == {int} and list(nodes) != sorted(nodes):
        warn_caller(
            "the nodes are numbers, but not 0 to n − 1, so the array is taken in the order "
            f"{first_few(nodes)}; to be sure of the match, {_NAME_THE_NODES}"
        )
    return nodes
