"""The α-path of a signed graph's communities, and what each merge or move would change."""

import math

import numpy as np

from greednet.core.hierarchy import Tree, make_tree
from greednet.core.leaf_order import closed_gaps, optimal_leaf_order
from greednet.core.partition import Partition
from greednet.planted.criterion import SIZE
from greednet.planted.signed.criterion import SignedGraph, with_inside

# Weighing every pair at every merge costs K³. Above this, communities merge in rounds.
_EXACT_UP_TO = 100
# The share of communities that a round removes at most.
_ROUND_SHARE = 0.25
# At this α the criterion is ICL_lin to the last digit.
_TINY_ALPHA = 1e-30
# Pairs of a node and a community that are weighed at once.
_BATCH = 200_000


def merge_gains(
    quotient: SignedGraph, one: np.ndarray, other: np.ndarray, links: np.ndarray
) -> np.ndarray:
    """What the criterion gains by each merge of two nodes that have these `links`."""
    totals, sums = quotient.totals, quotient.sums
    terms = totals.terms(sums)
    total, unions = terms.sum(axis=0), with_inside(sums[one] + sums[other], links)
    changes = totals.terms(unions) - terms[one] - terms[other]
    return totals.value_of_terms(total + changes) - totals.value_of_terms(total)


def candidate_merges(quotient: SignedGraph) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    """Pairs of nodes and their links: all, or if many, those that are linked or alike in size."""
    linked = np.flatnonzero(quotient.sums[:, SIZE])
    if linked.size <= _EXACT_UP_TO:
        one, other = linked[np.array(np.triu_indices(linked.size, 1))]
    else:
        entries, by_size = quotient.links.tocoo(), linked[quotient.sums[linked, SIZE].argsort()]
        upper = entries.row < entries.col
        one = np.append(entries.row[upper], by_size[:-1])
        other = np.append(entries.col[upper], by_size[1:])
    return one, other, quotient.links[one, other] if one.size else np.empty(0)


def nest(quotient: SignedGraph) -> tuple[np.ndarray, Tree]:
    """Each community's position in leaf order, and the hierarchy.

    Nodes without an edge come last, and are merged first: they change nothing in the criterion.
    """
    linked, lone = (np.flatnonzero(np.sign(quotient.sums[:, SIZE]) == has) for has in (1, 0))
    merges = _merges(quotient.with_alpha(_TINY_ALPHA))
    positions = np.concatenate([_leaf_order(quotient, linked, merges), lone]).argsort()
    lone_gaps = np.arange(positions.size - 2, max(linked.size, 1) - 2, -1)
    gaps = np.concatenate([lone_gaps, closed_gaps(merges, positions)])
    path = Tree(gaps, np.empty(0), np.empty(0), (positions.size,))
    return positions, make_tree(
        gaps, intercepts(quotient.quotient(positions), path), [path.n_leaves]
    )


def _merges(quotient: SignedGraph) -> np.ndarray:
    """(kept, absorbed) communities, best first, until all that have edges are one."""
    leaves, merges = np.arange(quotient.n_nodes), []
    while (count := int(np.count_nonzero(quotient.sums[:, SIZE]))) > 1:
        one, other, links = candidate_merges(quotient)
        order = (-merge_gains(quotient, one, other, links)).argsort(kind="stable")
        wanted = max(min(int(count * _ROUND_SHARE), count - _EXACT_UP_TO), 1)
        groups, taken = np.arange(quotient.n_nodes), set[int]()
        for kept, absorbed in zip(one[order].tolist(), other[order].tolist(), strict=True):
            if kept not in taken and absorbed not in taken:
                taken.update((kept, absorbed))
                groups[absorbed] = kept
                merges.append((leaves[kept], leaves[absorbed]))
                if len(taken) == 2 * wanted:
                    break
        stayers, groups = np.unique(groups, return_inverse=True)
        quotient, leaves = quotient.quotient(groups), leaves[stayers]
    return np.array(merges, np.int64).reshape(-1, 2)


def _leaf_order(quotient: SignedGraph, linked: np.ndarray, merges: np.ndarray) -> np.ndarray:
    """The `linked` communities with every subtree together, and if few, with friends adjacent."""
    if linked.size < 2:
        return linked
    if linked.size <= _EXACT_UP_TO:
        costs = np.zeros((linked.size,) * 2)
        costs[np.triu_indices(linked.size, 1)] = -merge_gains(quotient, *candidate_merges(quotient))
        return linked[optimal_leaf_order(linked.searchsorted(merges).tolist(), costs + costs.T)]
    members = {leaf: [leaf] for leaf in linked.tolist()}
    for kept, absorbed in merges.tolist():
        members[kept] += members.pop(absorbed)
    return np.array(*members.values())


def intercepts(quotient: SignedGraph, tree: Tree) -> np.ndarray:
    """The intercepts along `tree`, whose leaves are the nodes of `quotient`."""
    totals, entries = quotient.with_alpha(_TINY_ALPHA).totals, quotient.links.tocoo()
    joining = np.zeros(tree.n_leaves, complex)
    np.add.at(joining, tree.steps_to_join(entries.row, entries.col), entries.data / 2)
    # Each run of merged leaves keeps its sums at both of its ends.
    sums, steps = quotient.sums.copy(), np.empty((3, tree.gaps.size, quotient.sums.shape[1]))
    for step, (first, last) in enumerate(tree.spans.T.tolist()):
        union = with_inside(sums[first] + sums[last], joining[step + 1])
        steps[:, step] = sums[first], sums[last], union
        sums[first] = sums[last] = union
    left, right, unions = totals.terms(steps)
    path = np.vstack([totals.terms(quotient.sums).sum(axis=0), unions - left - right]).cumsum(
        axis=0
    )
    return totals.value_of_terms(path) - np.maximum(path[:, -1] - 1, 0) * math.log(_TINY_ALPHA)


def separation(quotient: SignedGraph) -> tuple[np.ndarray, np.ndarray]:
    """Each community's cheapest merge within its component, and what that loses, or NaN."""
    one, other, links = candidate_merges(quotient)
    near = quotient.components[one] == quotient.components[other]
    one, other, losses = one[near], other[near], -merge_gains(quotient, one, other, links)[near]
    one, other, losses = np.append(one, other), np.append(other, one), np.tile(losses, 2)
    order = np.lexsort((other, losses, one))
    paired, firsts = np.unique(one[order], return_index=True)
    nearest, least = np.arange(quotient.n_nodes), np.full(quotient.n_nodes, np.nan)
    nearest[paired], least[paired] = other[order[firsts]], losses[order[firsts]]
    return nearest, least


def membership(graph: SignedGraph, labels: np.ndarray, own_only: bool) -> np.ndarray:
    """Each node's probability of each community, or only that of its own."""
    totals, sums = graph.totals, graph.sums_of(labels)
    terms, by_end = totals.terms(sums), Partition(labels).sum_rows(graph.links).T.tocsr()
    total, shares = terms.sum(axis=0), np.empty((labels.size, 1 if own_only else len(sums)))
    for nodes in np.array_split(np.arange(labels.size), 1 + labels.size * len(sums) // _BATCH):
        own, mine, links = labels[nodes], graph.sums[nodes], by_end[nodes].toarray()
        at_home = np.arange(nodes.size), own
        left = with_inside(sums[own] - mine, -links[at_home])
        changes = totals.terms(with_inside(sums + mine[:, None], links)) - terms
        changes += (totals.terms(left) - terms[own])[:, None]
        changes[at_home] = 0
        values = totals.value_of_terms(total + changes)
        # A node without an edge stays alone.
        is_barred = (mine[:, SIZE, None] == 0) | (sums[:, SIZE] == 0)
        is_barred[at_home] = False
        values[is_barred] = -np.inf
        odds = np.exp(values - values.max(axis=1, keepdims=True))
        odds /= odds.sum(axis=1, keepdims=True)
        shares[nodes] = odds[at_home][:, None] if own_only else odds
    return shares[:, 0] if own_only else shares
