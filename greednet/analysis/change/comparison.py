"""Which nodes of two data sets are the same."""

from dataclasses import replace

import numpy as np

from greednet.core.dataset import Dataset
from greednet.data.identity import ABSENT, find_names, has_side_tags, spelled_like, tagged_like
from greednet.result.names import is_two_sided_matrix

NEW = ABSENT


def earlier_positions(old: Dataset, new: Dataset) -> np.ndarray:
    """Where each node of `new` stood in `old`, or `NEW`. Nodes without names go by position."""
    if is_two_sided_matrix(old) and is_two_sided_matrix(new):
        assert old.sides is not None and new.sides is not None
        before, now = (np.bincount(sides, minlength=2) for sides in (old.sides, new.sides))
        rows, columns = map(_by_position, before, now)
        return np.concatenate([rows, np.where(columns == NEW, NEW, columns + before[0])])
    if isinstance(new.nodes, range) and isinstance(old.nodes, range):
        return _by_position(old.n_nodes, new.n_nodes)
    if new.nodes[: old.n_nodes] == old.nodes:
        return _by_position(old.n_nodes, new.n_nodes)
    # No reader makes text of names that are all integers, so the user meant them as other nodes.
    are_digits = all(type(name) is str and name.isdecimal() for name in new.nodes)
    if are_digits and set(map(type, old.nodes)) == {int}:
        return np.full(new.n_nodes, NEW)
    return find_names(new.nodes, old.nodes, _sides(new, old), _sides(old, new))


def _sides(data: Dataset, other: Dataset) -> np.ndarray | None:
    """The sides of `data`; or if only `other` names them, the opposite of each node's neighbours'.

    Users and films are read as one set of nodes until an id occurs among both.
    """
    if data.sides is not None or other.sides is None or not has_side_tags(other.nodes):
        return data.sides
    places = find_names(data.nodes, other.nodes)
    signs = np.where(places == NEW, 0, 2 * other.sides[places].astype(int) - 1)
    votes = sum((layer.counts + layer.counts.T) @ signs for layer in data.layers)
    return np.where(votes == 0, signs > 0, votes < 0).astype(np.uint8)


def with_lasting_names(old: Dataset, new: Dataset, is_file: bool) -> Dataset:
    """`new` with its nodes spelled as in `old`, where the reader chose the spelling.

    The reader adds the tags of sides, and decides whether a file's 7 is a number or text.
    """
    if has_side_tags(new.nodes) or isinstance(new.nodes, range):
        return new
    if not has_side_tags(old.nodes):
        return replace(new, nodes=spelled_like(old.nodes, new.nodes)) if is_file else new
    sides = _sides(new, old)
    return new if sides is None else replace(new, nodes=tagged_like(old.nodes[0], new.nodes, sides))


def _by_position(n_old: int, n_new: int) -> np.ndarray:
    if n_new < n_old:
        raise ValueError(
            f"the nodes have no names, and went from {n_old:,} to {n_new:,}, so it is unknown "
            "which have gone; name them in both (row_names=, or igraph's vs['name']), or keep "
            "those that have gone as nodes without edges"
        )
    return np.append(np.arange(n_old), np.full(n_new - n_old, NEW))


def with_same_sides(old: Dataset, new: Dataset, earlier: np.ndarray) -> Dataset:
    """`new` with rows and columns as in `old`, where finding them by colouring swapped them."""
    if old.sides is None or new.sides is None:
        return new
    known = np.flatnonzero(earlier != NEW)
    swapped = known[new.sides[known] != old.sides[earlier[known]]]
    if not swapped.size:
        return new
    from scipy.sparse.csgraph import connected_components

    parts = connected_components(sum(layer.counts for layer in new.layers), directed=False)[1]
    sides = new.sides ^ np.isin(parts, parts[swapped])
    if (clashes := known[sides[known] != old.sides[earlier[known]]]).size:
        raise ValueError(
            f"the new edges put {new.nodes[clashes[0]]!r} on the other side of two-sided data; "
            "rows must stay rows, or fit the new data afresh"
        )
    return replace(new, sides=sides)


def has_edges(data: Dataset) -> np.ndarray:
    """For each node, whether it has an edge. Every row of a mixture counts as having one."""
    linked = np.full(data.n_nodes, not data.layers)
    for layer in data.layers:
        linked |= np.diff(layer.counts.indptr) > 0
        if data.directed:
            linked[layer.counts.indices] = True
    return linked
