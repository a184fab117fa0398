"""From draws, whose labels mean nothing, to one partition and each node's share of its groups."""

from typing import NamedTuple

import numpy as np
from scipy.sparse import csr_array

from greednet.analysis.sampling.kernels.votes import count_votes, make_overlaps, name_groups

# Rounds of naming the draws after the last round's majorities. Later ones move next to no node.
_MOST_ROUNDS = 3


class Draws(NamedTuple):
    """Rows of labels from 0. Label k of draw d is called `names[offsets[d] + k]` in all draws."""

    labels: np.ndarray
    offsets: np.ndarray
    names: np.ndarray

    def votes(self, begin: int = 0, end: int | None = None) -> csr_array:
        """Nodes by names: in how many of these draws each node has each."""
        labels, n_nodes = self.labels[begin:end], self.labels.shape[1]
        counts, ends = np.zeros(self.names.max() + 1, np.int32), np.zeros(n_nodes + 1, np.int64)
        given, node = (labels, self.offsets[begin:], self.names, counts), 0
        entries = np.empty((2, 0), np.int32)
        while node < n_nodes:
            more = np.empty((2, entries.shape[1] + 2 * n_nodes + len(labels)), np.int32)
            entries = np.hstack([entries, more])
            node = count_votes(*given, node, ends, *entries)
        voted, votes = entries[:, : ends[-1]]
        found = csr_array((votes, voted, ends), (n_nodes, counts.size))
        found.sort_indices()
        return found


class Agreed(NamedTuple):
    """The named draws, each node's commonest name, and its group's stability."""

    draws: Draws
    winners: np.ndarray
    stability: np.ndarray


def agree(labels: np.ndarray, leaders: np.ndarray) -> Agreed:
    """Name the groups of all draws alike. `leaders` are the nodes, the best known first."""
    counts = labels.max(axis=1).astype(np.int64) + 1
    offsets = np.append(0, counts.cumsum())
    # Majorities readily merge groups of the reference, and seldom split one.
    reference = _compact(labels[counts.argmax()])
    for _ in range(_MOST_ROUNDS):
        draws, stability = _named(labels, offsets, reference, leaders)
        winners = _commonest(draws.votes())
        if np.array_equal(winners, reference):
            break
        reference = _compact(winners)
    else:
        stability = _named(labels, offsets, reference, leaders)[1]
    return Agreed(draws, winners, stability[reference])


def _compact(labels: np.ndarray) -> np.ndarray:
    return (np.cumsum(np.bincount(labels) > 0) - 1)[labels]


def _commonest(votes: csr_array) -> np.ndarray:
    """Each row's column with the most votes, or the first such."""
    keys = (votes.data.astype(np.int64) << 32) - votes.indices
    return -np.maximum.reduceat(keys, votes.indptr[:-1]) & 0xFFFFFFFF


def _named(
    labels: np.ndarray, offsets: np.ndarray, reference: np.ndarray, leaders: np.ndarray
) -> tuple[Draws, np.ndarray]:
    """The draws named after `reference`, and the stability of its groups."""
    members, starts = (
        reference.argsort(kind="stable"),
        np.append(0, np.bincount(reference).cumsum()),
    )
    names, likeness = np.empty(offsets[-1], np.int32), np.zeros(starts.size - 1)
    scratch = make_overlaps(reference.size)
    name_groups(labels, offsets, members, starts, leaders, scratch, names, likeness)
    return Draws(labels, offsets, names), likeness / len(labels)
