"""Whether a network has two sides, and which node is on which."""

from collections.abc import Sequence
from itertools import compress
from typing import Any

import numpy as np
from numpy.typing import NDArray
from scipy.sparse import coo_array

from greednet.core.errors import FileOption, InputError, Message, Option
from greednet.core.options import ReadOptions
from greednet.data.network import UNKNOWN_SIDE, Columns, Network, Records
from greednet.data.objects import is_missing, positions
from greednet.data.tables.names import two_sided_names
from greednet.data.tables.numbering import number_values

Sides = NDArray[np.int8]

_TWO_KINDS, _ONE_KIND = FileOption("bipartite", True), FileOption("bipartite", False)
# Enough edges to show how a table's ends are spread.
_SAMPLED_EDGES = 2**16


def settle_sides(network: Network, options: ReadOptions) -> None:
    """Make `network.sides` 0 or 1 for every node, or None for a one-sided network."""
    is_asked = options.bipartite or options.needs.sides == 2
    if not is_asked and (options.bipartite is False or options.needs.sides == 1):
        network.sides = None
        if options.bipartite is False:
            _set_marks_aside(network)
        return
    sides = stated_sides(network, options)
    if is_asked and (sides is None or sides.min() == UNKNOWN_SIDE):
        network.sides = sides = _two_colouring(network, sides)
        if options.bipartite:
            check_sides(network, options)
    elif sides is None:
        _suggest_two_kinds(network, options)
    elif sides.min() == UNKNOWN_SIDE:
        network.notes.append("Only some nodes are marked with a side, so the graph is one-sided.")
        sides = None
    elif sides.min() == sides.max() and not is_asked:
        network.notes.append("All nodes are marked with the same side, so the graph is one-sided.")
        sides = None
    network.sides = sides


def stated_sides(network: Network, options: ReadOptions) -> Sides | None:
    """The sides that the input gives, by its shape, networkx's "bipartite" or igraph's "type"."""
    columns, sides = network.node_columns, network.sides
    if sides is None and "bipartite" in columns:
        sides = marked_sides(columns["bipartite"])
    has_types = network.may_have_types and "type" in columns and not options.directed
    if sides is None and has_types and all(mark in (0, 1) for mark in columns["type"]):
        # "type" is an everyday name too, so the edges must agree.
        marks = np.array(columns["type"], np.int8)
        if len(network.sources) and (marks[network.sources] != marks[network.targets]).all():
            network.explain(
                Message("The node attribute 'type' gives the sides; ", _ONE_KIND, " ignores it.")
            )
            return marks
    return sides


def marked_sides(marks: Sequence[Any], order: NDArray[np.intp] | None = None) -> Sides | None:
    """The sides in an attribute: 0 and 1, or two names, the first in `order` being the rows."""
    in_order = marks if order is None else [marks[position] for position in order]
    try:
        found = [value for value in dict.fromkeys(in_order) if not is_missing(value)]
    except TypeError:
        return None
    side: dict[Any, int] = {0: 0, 1: 1, "0": 0, "1": 1}
    if any(value not in side for value in found):
        side = positions(found)
    if not found or max(side.values()) > 1:
        return None
    return np.array([side.get(value, UNKNOWN_SIDE) for value in marks], np.int8)


def split_kinds(network: Network) -> None:
    """Make the sources and the targets two sets of nodes, even where their names are the same."""
    (rows, (network.sources,)), (columns, (targets,)) = (
        number_values(ends) for ends in (network.sources, network.targets)
    )
    network.targets = targets + len(rows)
    first, second = (list(map(network.nodes.__getitem__, side)) for side in (rows, columns))
    network.nodes = two_sided_names(first, second, network.notes)
    network.sides = np.repeat(np.array([0, 1], np.int8), [len(rows), len(columns)])


def check_sides(network: Network, options: ReadOptions) -> None:
    """Raise unless there are nodes on both sides, and every edge joins the two."""
    sides = network.sides
    assert sides is not None
    if options.needs.sides == 2:
        way_out = Message("pass ", Option("model", "dcsbm"))
    else:
        way_out = Message("pass ", _ONE_KIND)
    if (inside := sides[network.sources] == sides[network.targets]).any():
        apart = ("; ", _TWO_KINDS, " makes sources and targets two kinds of node")
        raise InputError(
            f"{network.describe(int(inside.argmax()))} lies inside one side, so the graph is not "
            "bipartite; remove the edge, give the two sides distinct node names, or ",
            way_out,
            " to read the graph as one-sided",
            *(apart if network.form == "table" else ()),
        )
    if sides.min() == sides.max():
        raise InputError(
            "two-sided data needs nodes on two sides, and all are on one; mark them with "
            "networkx's 'bipartite' or igraph's 'type' attribute, or ",
            way_out,
        )


def _sides_by_end(n_nodes: int, sources: NDArray[Any], targets: NDArray[Any]) -> Sides | None:
    """Sources as one side and targets as the other, if no node is both."""
    sides = np.zeros(n_nodes, np.int8)
    sides[targets] = 1
    return None if sides[sources].any() else sides


def _two_colouring(network: Network, known: Sides | None) -> Sides:
    """Sides that alternate along paths, from marked nodes or else from a component's first."""
    from scipy.sparse.csgraph import connected_components, dijkstra

    size, ends = len(network.nodes), (network.sources, network.targets)
    if known is None:
        ends_differ = network.directed or network.needs_explaining
        if ends_differ and (sides := _sides_by_end(size, *ends)) is not None:
            return sides
        known = np.full(size, UNKNOWN_SIDE, np.int8)
    links = coo_array((np.ones(len(ends[0])), ends), shape=(size, size)).tocsr()
    _, component = connected_components(links, directed=False)
    marked_first = np.argsort(known == UNKNOWN_SIDE, kind="stable")
    roots = marked_first[np.unique(component[marked_first], return_index=True)[1]]
    steps = dijkstra(links, directed=False, indices=roots, unweighted=True, min_only=True)
    coloured = (steps.astype(np.int64) + np.maximum(known[roots], 0)[component]) % 2
    if len(roots) > 1 and (known[roots] == UNKNOWN_SIDE).any():
        network.notes.append(
            "The graph is disconnected, so its edges do not settle the sides: "
            "the first node of each unmarked component was taken as a row."
        )
    return np.where(known == UNKNOWN_SIDE, coloured, known).astype(np.int8)


def _set_marks_aside(network: Network) -> None:
    """Rename a file's marks, or the graph that `read` returns would be two-sided after all."""
    columns: Columns = network.node_columns
    if isinstance(columns, Records) and "bipartite" in columns:
        renamed = {"bipartite": "bipartite_side"}
        records = [{renamed.get(k, k): v for k, v in each.items()} for each in columns.records]
        network.node_columns = Records(records)
        network.notes.append("The node attribute 'bipartite' is kept as 'bipartite_side'.")


def _suggest_two_kinds(network: Network, options: ReadOptions) -> None:
    """Point out a table whose two columns may be two kinds of node, such as users and films."""
    size, n_edges = len(network.nodes), len(network.sources)
    if (
        network.form != "table"
        or n_edges < size
        or options.directed
        or network.directed is not None
    ):
        return
    step = 1 + n_edges // _SAMPLED_EDGES
    sample = network.sources[::step], network.targets[::step]
    if _sides_by_end(size, *sample) is not None:
        if _sides_by_end(size, network.sources, network.targets) is not None:
            network.explain(Message("No source is also a target, which suggests ", _TWO_KINDS, "."))
    elif isinstance(network.nodes[0], int) and _are_numbered_apart(network, sample):
        doubt = "The columns may number two kinds of node, such as users and films; if so, set "
        network.explain(Message(doubt, _TWO_KINDS, "."))


def _are_numbered_apart(network: Network, sample: tuple[NDArray[Any], NDArray[Any]]) -> bool:
    """Whether the ends meet as often as chance would have it, or start alike and stop far apart.

    The edges of one set of nodes avoid loops, and range over all of it.
    """
    counts = [np.bincount(ends, minlength=len(network.nodes)) for ends in sample]
    by_chance = len(network.sources) * (counts[0] @ counts[1]) / len(sample[0]) ** 2
    if n_loops := np.count_nonzero(network.sources == network.targets):
        return bool(by_chance / 4 <= n_loops <= 2 * by_chance + 3)
    if len(network.nodes) > _SAMPLED_EDGES or set(map(type, network.nodes)) != {int}:
        return False
    first, second = (list(compress(network.nodes, count.tolist())) for count in counts)
    low, high = sorted((max(first), max(second)))
    return min(first) == min(second) <= 1 and high > 1.25 * low + 2
