"""The dynamic programme of Bar-Joseph, Gifford and Jaakkola (2001) for ordering a tree's leaves."""

import numpy as np

from greednet.core.jit import entry


@entry
def cheapest_spans(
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
