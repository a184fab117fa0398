"""Whether the edges bear an event out.

Groups near the limit of what one snapshot can show are found in some snapshots and fused or lost in
others. Such an event is the search's and not the network's: its nodes link as they did before.
"""

from functools import cache

import numpy as np
from scipy.sparse import csr_array, diags_array, hstack
from scipy.special import chdtrc

from greednet.analysis.change.comparison import earlier_positions
from greednet.analysis.change.events import Event
from greednet.analysis.change.lineage import shared_nodes
from greednet.result import Solution

# The chance of so large a difference, had nothing changed, under which an event is believed.
_LEVEL = 1e-3
# Groups are fitted to one of the snapshots compared, which flatters them there. So each node adds
# degrees of freedom. More would also doubt faint events that are real.
_FREEDOM_PER_NODE = 0.5


def are_supported(events: list[Event], results: list[Solution]) -> list[bool]:
    """For each event of the last result, whether its groups' links differ from earlier ones.

    They are compared with the snapshot before, and for a slow drift with the first that had them.
    """
    new, data = results[-1], results[-1].dataset
    if not data.layers or data.attributes or data.layers[0].weights is not None:
        return [True] * len(events)  # The change may lie in something other than counts of edges.

    @cache
    def present(at: int) -> set[int]:
        return set(results[at].numbers.tolist())

    @cache
    def tables(at: int, by_new: bool) -> tuple[np.ndarray, csr_array, csr_array]:
        return _block_tables(results[at], new, by_new)

    def is_supported(event: Event) -> bool:
        first = last = len(results) - 2
        while event.before and first > 0 and present(first - 1).issuperset(event.before):
            first -= 1
        by_new = event.kind in ("split", "birth")
        groups = list(event.after if by_new else event.before)
        if tables(last, by_new)[0][groups].min() < 0.5:
            return True  # Most of a group's nodes came or went.
        holder = new if by_new else results[last]
        fitted = _FREEDOM_PER_NODE * np.count_nonzero(np.isin(holder.node_numbers, groups))
        return any(_differ(*tables(at, by_new)[1:], groups, fitted) for at in {last, first})

    return list(map(is_supported, events))


def _block_tables(
    old: Solution, new: Solution, by_new: bool
) -> tuple[np.ndarray, csr_array, csr_array]:
    """By the labels of one result: the share of nodes that both have, and those nodes' edges."""
    earlier = earlier_positions(old.dataset, new.dataset)
    shared, result = shared_nodes(old, new, earlier), new if by_new else old
    sizes, labels = np.bincount(result.node_numbers), result.node_numbers[shared[by_new]]

    def table(one: Solution, nodes: np.ndarray) -> csr_array:
        members = csr_array((np.ones(nodes.size), (nodes, labels)), (one.labels.size, sizes.size))
        blocks = (members.T @ one.family.evidence_counts() @ members).tocsr()
        if one.dataset.directed:
            return hstack([blocks, blocks.T], "csr")
        return blocks - diags_array(blocks.diagonal() / 2)

    shares = np.bincount(labels, minlength=sizes.size) / np.maximum(sizes, 1)
    return shares, table(old, shared[0]), table(new, shared[1])


def _differ(before: csr_array, now: csr_array, groups: list[int], fitted: float) -> bool:
    """Whether the `groups` spread their edges otherwise: over all groups, or among themselves."""
    rows = np.stack([before[groups].toarray(), now[groups].toarray()])
    own = rows[:, :, groups]
    pooled = np.dstack([own, rows.sum(axis=2) - own.sum(axis=2)])
    return min(_p_value(rows, fitted), _p_value(pooled, fitted)) < _LEVEL


def _p_value(counts: np.ndarray, fitted: float) -> float:
    """Pearson's test that each row of `counts[0]` is in proportion to that of `counts[1]`."""
    columns, totals = counts.sum(axis=0), counts.sum(axis=2, keepdims=True)
    expected = totals * columns / np.maximum(totals.sum(axis=0), 1e-9)
    used = expected.min(axis=0) > 1e-9
    freedom = used.sum() - used.any(axis=1).sum()
    squares = np.square(counts - expected)[:, used] / expected[:, used]
    return float(chdtrc(freedom + fitted, squares.sum())) if freedom else 1.0
