"""The order of a tree's leaves that makes neighbours cheapest to merge."""

from collections.abc import Sequence

import numpy as np

from greednet.core.leaf_spans import cheapest_spans


def optimal_leaf_order(merges: Sequence[tuple[int, int]], costs: np.ndarray) -> np.ndarray:
    """Among orders that keep each subtree together, the one with least cost between neighbours.

    Each merge (kept, absorbed) joins the subtrees known by those leaves, and the union is known
    by `kept`. `costs` is symmetric. scipy's `optimal_leaf_ordering` often misses the optimum.
    """
    count = len(costs)
    if count == 1:
        return np.zeros(1, np.int64)
    leaves, splits = _as_ranges(merges, count)
    costs = np.ascontiguousarray(costs[np.ix_(leaves, leaves)], float)
    spans = np.empty((count, count))
    cheapest_spans(costs, splits, np.empty((count, 2), np.int64), spans, np.empty(count))
    middles = {(begin, end): middle for begin, middle, end in splits.tolist()}

    def far_ends(leaf: int, begin: int, end: int) -> slice:
        middle = middles.get((begin, end), begin)
        return slice(begin, middle) if begin < middle <= leaf else slice(middle, end)

    root = middles[0, count]
    left, right = np.unravel_index(spans[:root, root:].argmin(), (root, count - root))
    order, pending = [], [(0, count, int(left), root + int(right))]
    while pending:
        begin, end, first, last = pending.pop()
        if end - begin <= 2:
            order += [first, last][: end - begin]
            continue
        halves = (begin, middles[begin, end]), (middles[begin, end], end)
        near, far = halves if first < last else halves[::-1]
        exits, entries = far_ends(first, *near), far_ends(last, *far)
        totals = spans[first, exits, None] + costs[exits, entries] + spans[entries, last]
        leave, enter = divmod(int(totals.argmin()), totals.shape[1])
        pending += [(*far, entries.start + enter, last), (*near, first, exits.start + leave)]
    return leaves[order]


def closed_gaps(merges: np.ndarray, positions: np.ndarray) -> np.ndarray:
    """For each merge, the last leaf of the subtree on its left."""
    lasts, gaps = positions.tolist(), []
    for kept, absorbed in zip(*merges.T.tolist(), strict=True):
        gaps.append(min(lasts[kept], lasts[absorbed]))
        lasts[kept] = max(lasts[kept], lasts[absorbed])
    return np.array(gaps, np.int64)


def _as_ranges(merges: Sequence[tuple[int, int]], count: int) -> tuple[np.ndarray, np.ndarray]:
    """An order in which subtrees are ranges, and each merge in it as (begin, middle, end)."""
    members = [[leaf] for leaf in range(count)]
    lengths = []
    for kept, absorbed in merges:
        lengths.append((0, len(members[kept]), len(members[kept]) + len(members[absorbed])))
        members[kept] += members[absorbed]
    leaves = np.array(members[merges[-1][0]])
    begins = np.argsort(leaves)[[kept for kept, _ in merges]]
    return leaves, begins[:, None] + np.array(lengths)
