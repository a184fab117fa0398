"""The order of a tree's leaves that makes neighbours cheapest to merge.

It is the dynamic programme of Bar-Joseph, Gifford and Jaakkola (2001).
"""

from collections.abc import Sequence

import numpy as np

from greednet.core.jit import entry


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
    _cheapest_spans(costs, splits, np.empty((count, 2), np.int64), spans, np.empty(count))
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


@entry
def _cheapest_spans(
    costs: np.ndarray,
    splits: np.ndarray,
    far_ends: np.ndarray,
    spans: np.ndarray,
    reach: np.ndarray,
) -> None:
    """Fill spans[u, w]: the cheapest order of the subtree where u and w meet, from u to w.

    Leaves are numbered so that each subtree is a range. splits[node] is (begin, middle, end),
    children before parents. far_ends[u] is scratch: the range of leaves that can end an order
    of u's current subtree which starts at u.
    """
    for u in range(costs.shape[0]):
        spans[u, u], far_ends[u, 0], far_ends[u, 1] = 0.0, u, u + 1
    for node in range(splits.shape[0]):
        begin, middle, end = splits[node, 0], splits[node, 1], splits[node, 2]
        for u in range(begin, middle):
            for k in range(middle, end):
                reach[np.uint64(k)] = spans[u, np.uint64(k)] = np.inf
            for m in range(far_ends[u, 0], far_ends[u, 1]):
                so_far, step = spans[u, m], costs[m]
                for k in range(np.uint64(middle), np.uint64(end)):
                    reach[k] = min(reach[k], so_far + step[k])
            for first in range(middle, end):
                so_far, rest, row = reach[first], spans[first], spans[u]
                for w in range(np.uint64(far_ends[first, 0]), np.uint64(far_ends[first, 1])):
                    row[w] = min(row[w], so_far + rest[w])
            for last in range(middle, end):
                spans[last, u] = spans[u, last]
        for u in range(begin, end):
            far_ends[u, 0], far_ends[u, 1] = (middle, end) if u < middle else (begin, middle)
