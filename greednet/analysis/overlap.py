"""Nodes that belong to several groups.

An edge is *typical* of the group whose members have the largest share of edges like it. For
communities that is the group at its other end. Of a node's d edges, the model expects the share
q0 to be typical of a group g that is not its own, as for the rest of its group. A node that is in
g for the part w would have (1 − w) q0 + w q1, where q1 is the share among g's own members. The
node joins g if that is the more probable, under a prior that is estimated from all nodes.
"""

from __future__ import annotations

from collections.abc import Hashable
from functools import cached_property
from itertools import pairwise
from typing import TYPE_CHECKING, Any, NamedTuple

import numpy as np
from scipy.sparse import csr_array
from scipy.special import expit, logsumexp

from greednet.core.checks import require
from greednet.data import write_attributes
from greednet.data.objects import is_anndata

if TYPE_CHECKING:
    from pandas import DataFrame

    from greednet.result.solution import Solution

# The parts w that are weighed: for a node in two groups, in three, or in a large and a small one.
_PARTS = np.array([[1 / 2], [1 / 3], [1 / 5]])
# Further groups per node: the first guess, and the most that is believed.
_FIRST_RATE, _HIGHEST_RATE = 0.1, 0.5
# Two groups' own rate of edges takes over from that between all groups at about so many edges.
_PRIOR_EDGES = 2.0
# One edge is never a membership, however unlikely its end.
_FEWEST_EDGES = 1.5
_ROUNDS = 12


class Cover(list[set[Hashable]]):
    """Overlapping groups, as a list of sets in the order of the result's `communities`.

    Attributes
    ----------
    nodes
        The nodes, in the order of the input.
    cluster_labels
        The label of each set.
    matrix
        The shares as a sparse array, of `nodes` by `cluster_labels`.
    """

    def __init__(self, nodes: list[Hashable], matrix: csr_array, labels: np.ndarray) -> None:
        self.nodes, self.matrix, self.cluster_labels = nodes, matrix, labels
        columns = matrix.tocsc()
        members = [nodes[at] for at in columns.indices.tolist()]
        super().__init__(
            set(members[start:end]) for start, end in pairwise(columns.indptr.tolist())
        )

    def __repr__(self) -> str:
        return (
            f"<Cover of {len(self.nodes):,} nodes by {len(self):,} groups; "
            f"{len(self.overlaps):,} in more than one>"
        )

    @property
    def communities(self) -> list[set[Hashable]]:
        """The sets, as a plain list."""
        return list(self)

    @cached_property
    def shares(self) -> dict[Hashable, dict[int, float]]:
        """For each node, its share in each of its groups, by label. They add up to 1."""
        labels, shares = (
            self.cluster_labels[self.matrix.indices].tolist(),
            self.matrix.data.tolist(),
        )
        rows = zip(self.nodes, pairwise(self.matrix.indptr.tolist()), strict=True)
        return {node: dict(zip(labels[a:b], shares[a:b], strict=True)) for node, (a, b) in rows}

    @property
    def overlaps(self) -> list[Hashable]:
        """The nodes that are in more than one group."""
        return [self.nodes[at] for at in np.flatnonzero(np.diff(self.matrix.indptr) > 1)]

    def annotate(self, graph: Any, name: str = "communities", partial: bool = False) -> None:
        """Write each node's groups as a list `name`, and its shares in them as `<name>_shares`.

        The group with the largest share comes first. `graph` and `partial` are as in
        `Clustering.annotate`. An AnnData gets the lists as text.
        """
        if not isinstance(name, str):
            raise TypeError(f"name must be a string, the attribute to write, not {name!r}")
        ranked = [sorted(own.items(), key=lambda item: -item[1]) for own in self.shares.values()]
        columns: dict[str, list[Any]] = {
            name: [[group for group, _ in own] for own in ranked],
            f"{name}_shares": [[share for _, share in own] for own in ranked],
        }
        if is_anndata(graph):
            columns = {key: [", ".join(map(str, own)) for own in x] for key, x in columns.items()}
        write_attributes(graph, self.nodes, columns, partial)

    def to_frame(self) -> DataFrame:
        """A pandas table with a row for each membership: `node`, `community` and `share`."""
        pandas, entries = require("pandas", "pandas", "to_frame()"), self.matrix.tocoo()
        nodes = [self.nodes[at] for at in entries.row.tolist()]
        labels = self.cluster_labels[entries.col]
        return pandas.DataFrame({"node": nodes, "community": labels, "share": entries.data})


class _Claims(NamedTuple):
    """Nodes with their `counts` of edges that are typical of `groups` other than their own."""

    nodes: np.ndarray
    groups: np.ndarray
    counts: np.ndarray


def overlapping(result: Solution) -> Cover:
    """See `Clustering.overlapping`."""
    result.require_edges("overlapping")
    partition = result.table_partition
    labels, count = partition.labels, result.n_clusters
    typical, blends = result.family.typical_edges(partition)
    degrees, entries = typical.sum(axis=1), typical.tocoo()
    is_own = labels[entries.row] == entries.col
    inside = np.bincount(entries.row[is_own], entries.data[is_own], labels.size)
    claims = _Claims(entries.row[~is_own], entries.col[~is_own], entries.data[~is_own])
    sides = partition.cluster_sides
    members, parts = _memberships(claims, labels, degrees, inside, sides, blends)
    nodes, everyone = claims.nodes[members], np.arange(labels.size)
    # A node keeps at least an edge's worth in the group that it was given.
    own = np.maximum(1 - np.bincount(nodes, parts, labels.size), 1 / np.maximum(degrees, 1))
    rows, shares = np.append(everyone, nodes), np.append(own, parts)
    shares /= np.bincount(rows, shares)[rows]
    matrix = csr_array(
        (shares, (rows, np.append(labels, claims.groups[members]))), (own.size, count)
    )
    return Cover(result.nodes, matrix, result.numbers[result.table_order])


def _memberships(
    claims: _Claims,
    labels: np.ndarray,
    degrees: np.ndarray,
    inside: np.ndarray,
    sides: np.ndarray,
    blends: np.ndarray,
) -> tuple[np.ndarray, np.ndarray]:
    """The claims that are memberships, by index, and the node's part in each."""
    if not claims.nodes.size:
        return np.empty(0, np.int64), np.empty(0)
    count, volumes, homes = sides.size, np.bincount(labels, degrees), labels[claims.nodes]
    pairs = np.unique(homes.astype(np.int64) * count + claims.groups, return_inverse=True)[1]
    pair_counts, inward = np.bincount(pairs, claims.counts), np.bincount(labels, inside)
    # What would be typical of a group if all edges that leave their own were spread alike.
    drawn = np.bincount(claims.groups, claims.counts, count)
    chance = drawn[claims.groups] / (volumes.sum() - volumes)[claims.groups]
    sizes = np.bincount(labels, degrees > 0)
    popularity = sizes / np.maximum(np.bincount(sides, sizes), 1)[sides]

    weighed = np.flatnonzero(claims.counts >= _FEWEST_EDGES)
    nodes, groups, counts, pairs, homes, chance = (
        each[weighed] for each in (*claims, pairs, homes, chance)
    )
    degree, prior_degree = degrees[nodes], _PRIOR_EDGES / chance
    theirs = np.minimum(inward[groups] / volumes[groups], 1 - 1e-9)
    beliefs, rate = np.zeros(weighed.size), _FIRST_RATE
    for _ in range(_ROUNDS):
        # The usual share is that of the group's other nodes, but for those that overlap too.
        edges = pair_counts[pairs] - np.bincount(pairs, beliefs * counts)[pairs]
        volume = volumes[homes] - np.bincount(pairs, beliefs * degree)[pairs]
        edges, volume = edges - (1 - beliefs) * counts, volume - (1 - beliefs) * degree
        usual = np.where(blends[homes], chance, (edges + _PRIOR_EDGES) / (volume + prior_degree))
        usual = usual.clip(1e-300, 1 - 1e-9)
        mixed = usual + _PARTS * (theirs - usual)
        ratios = counts * np.log(mixed / usual) + (degree - counts) * np.log(
            (1 - mixed) / (1 - usual)
        )
        odds = logsumexp(ratios, axis=0) + np.log(rate * popularity[groups] / len(_PARTS))
        beliefs = expit(odds) * (theirs > usual) * (counts > usual * degree)
        rate = min((beliefs.sum() + 0.1) / sizes.sum(), _HIGHEST_RATE)
    kept = beliefs > 0.5
    # A blend that leans on one community is a part of it, and no overlap.
    kept &= ~blends[homes] | (np.bincount(nodes, kept)[nodes] > 1)
    parts = (counts / degree - usual)[kept] / (theirs - usual)[kept]
    return weighed[kept], np.minimum(parts, 1.0)
