"""Naming each draw's groups after those of a reference partition, and counting the names."""

from typing import NamedTuple

import numpy as np

from greednet.core.jit import entry, inline

_UNNAMED = -1


class Overlaps(NamedTuple):
    """Scratch: the pairs of a reference group and a drawn one that share nodes, and each's best."""

    references: np.ndarray
    drawn: np.ndarray
    shared: np.ndarray
    counts: np.ndarray
    sizes: np.ndarray
    best_of_reference: np.ndarray
    best_of_drawn: np.ndarray
    taken: np.ndarray


def make_overlaps(n_nodes: int) -> Overlaps:
    return Overlaps(*np.zeros((len(Overlaps._fields), n_nodes + 1), np.int32))


@inline
def _find_overlaps(
    labels: np.ndarray, members: np.ndarray, starts: np.ndarray, pairs: Overlaps
) -> int:
    references, drawn, shared, counts, sizes = pairs[:5]
    n_pairs = 0
    for group in range(starts.size - 1):
        begin = n_pairs
        for at in range(starts[group], starts[group + 1]):
            label = labels[members[at]]
            drawn[n_pairs] = label
            n_pairs += counts[label] == 0
            counts[label] += 1
        for at in range(begin, n_pairs):
            label = drawn[at]
            references[at], shared[at], counts[label] = group, counts[label], 0
            sizes[label] += shared[at]
    return n_pairs


@inline
def _match(n_pairs: int, pairs: Overlaps, names: np.ndarray) -> None:
    """Pair off the largest overlaps first: in rounds, those that are the best of both groups."""
    references, drawn, shared, _, _, best_of_reference, best_of_drawn, taken = pairs
    while n_pairs:
        for at in range(n_pairs):
            best_of_reference[references[at]] = best_of_drawn[drawn[at]] = at
        for at in range(n_pairs - 1, -1, -1):
            if shared[at] >= shared[best_of_reference[references[at]]]:
                best_of_reference[references[at]] = at
            if shared[at] >= shared[best_of_drawn[drawn[at]]]:
                best_of_drawn[drawn[at]] = at
        for at in range(n_pairs):
            if best_of_reference[references[at]] == at and best_of_drawn[drawn[at]] == at:
                names[drawn[at]], taken[references[at]] = references[at], 1
        n_left = 0
        for at in range(n_pairs):
            if names[drawn[at]] == _UNNAMED and not taken[references[at]]:
                references[n_left], drawn[n_left] = references[at], drawn[at]
                shared[n_left] = shared[at]
                n_left += 1
        n_pairs = n_left


@entry
def name_groups(
    draws: np.ndarray,
    offsets: np.ndarray,
    members: np.ndarray,
    starts: np.ndarray,
    leaders: np.ndarray,
    pairs: Overlaps,
    names: np.ndarray,
    likeness: np.ndarray,
) -> None:
    """Fill `names[offsets[draw] + label]`, and sum each reference group's best Jaccard index.

    The reference lists its `members` from `starts`. A drawn group that matches none of its K
    groups is named K + its first member in `leaders`, so that it keeps a name across draws.
    """
    n_groups = starts.size - 1
    for draw in range(len(draws)):
        labels, own = draws[draw], names[offsets[draw] : offsets[draw + 1]]
        for label in range(own.size):
            own[label], pairs.sizes[label] = _UNNAMED, 0
        n_pairs, at = _find_overlaps(labels, members, starts, pairs), 0
        for group in range(n_groups):
            size, best, pairs.taken[group] = starts[group + 1] - starts[group], 0.0, 0
            while at < n_pairs and pairs.references[at] == group:
                shared = pairs.shared[at]
                best = max(best, shared / (size + pairs.sizes[pairs.drawn[at]] - shared))
                at += 1
            likeness[group] += best
        _match(n_pairs, pairs, own)
        n_unnamed = 0
        for label in range(own.size):
            n_unnamed += own[label] == _UNNAMED
        for node in leaders:
            if n_unnamed == 0:
                break
            if own[labels[node]] == _UNNAMED:
                own[labels[node]], n_unnamed = n_groups + node, n_unnamed - 1


@entry
def count_votes(
    draws: np.ndarray,
    offsets: np.ndarray,
    names: np.ndarray,
    counts: np.ndarray,
    node: int,
    ends: np.ndarray,
    voted: np.ndarray,
    votes: np.ndarray,
) -> int:
    """From `node` on, list the names that each has in the draws and how often, as sparse rows.

    Returns the node for which `voted` has no room. `counts` is scratch, all zero.
    """
    while node < draws.shape[1] and ends[node] + len(draws) < voted.size:
        end = ends[node]
        for draw in range(len(draws)):
            name = names[offsets[draw] + draws[draw, node]]
            voted[end] = name
            end += counts[name] == 0
            counts[name] += 1
        for at in range(ends[node], end):
            votes[at], counts[voted[at]] = counts[voted[at]], 0
        node += 1
        ends[node] = end
    return node
