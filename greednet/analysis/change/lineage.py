"""Which groups of one partition come from which of an earlier one, by the nodes that they share."""

from dataclasses import replace
from typing import NamedTuple

import numpy as np

from greednet.analysis.change.comparison import NEW, has_edges
from greednet.core.hierarchy import Numbering
from greednet.result import Solution

# A few strays make no kinship: the shared nodes must be this share of the group that they are the
# majority of, counting those that came or went. A number passes on only with as much of each.
_LEAST_SHARE = 0.2
# Where each group is the other's majority, half as many of the smaller will do.
_LEAST_MUTUAL_SHARE = 0.1


class Flows(NamedTuple):
    """Pairs of an earlier and a later group that share nodes, the pair with the most first.

    Two are `kin` if most of either lies in the other. A later group may be its kin's `heir`.
    """

    before: np.ndarray
    after: np.ndarray
    counts: np.ndarray
    kin: np.ndarray
    heir: np.ndarray


def shared_nodes(
    old: Solution, new: Solution, earlier: np.ndarray
) -> tuple[np.ndarray, np.ndarray]:
    """The positions in each result of the nodes that can show kinship.

    A node that has lost its last edge, or got its first, is as good as gone or new.
    """
    now = np.flatnonzero(earlier != NEW)
    was_linked, is_linked = (has_edges(result.dataset) for result in (old, new))
    now = now[was_linked[earlier[now]] == is_linked[now]]
    return earlier[now], now


def flows(old: Solution, new: Solution, earlier: np.ndarray) -> Flows:
    """The flows between the numbered groups of two results."""
    then, now = shared_nodes(old, new, earlier)
    old_sizes, new_sizes = np.bincount(old.node_numbers), np.bincount(new.node_numbers)
    pairs = old.node_numbers[then].astype(np.int64) * new_sizes.size + new.node_numbers[now]
    pairs, counts = np.unique(pairs, return_counts=True)
    order = np.argsort(-counts, kind="stable")
    (before, after), counts = np.divmod(pairs[order], new_sizes.size), counts[order]
    of_old, of_new = (counts / np.bincount(ends, counts)[ends] for ends in (before, after))
    old_sizes, new_sizes = old_sizes[before], new_sizes[after]
    went = (of_old > 0.5) & (counts >= _LEAST_SHARE * old_sizes)
    came = (of_new > 0.5) & (counts >= _LEAST_SHARE * new_sizes)
    least = np.minimum(of_old, of_new)
    mutual = (least > 0.5) & (counts >= _LEAST_MUTUAL_SHARE * np.minimum(old_sizes, new_sizes))
    kin = went | came | mutual
    return Flows(before, after, counts, kin, kin & (least >= _LEAST_SHARE))


def with_lasting_numbers(old: Solution, new: Solution, earlier: np.ndarray) -> Solution:
    """`new` with each old number on the heir that took the most nodes, and fresh ones elsewhere."""
    found, numbers, taken = flows(old, new, earlier), [NEW] * new.n_clusters, set()
    heirs = found.before[found.heir].tolist(), found.after[found.heir].tolist()
    for number, leaf in zip(*heirs, strict=True):
        if numbers[leaf] == NEW and number not in taken:
            numbers[leaf] = number
            taken.add(number)
    return with_fresh_numbers(old, new, np.array(numbers))


def with_fresh_numbers(old: Solution, new: Solution, numbers: np.ndarray) -> Solution:
    """`new` with its leaves' `numbers`, where each `NEW` becomes one that no group has had."""
    unused = old.n_clusters if old.numbering is None else old.numbering.unused
    fresh = np.flatnonzero(numbers == NEW)
    numbers[fresh] = unused + np.arange(fresh.size)
    return replace(new, numbering=Numbering(numbers, unused + fresh.size))
