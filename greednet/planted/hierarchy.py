"""The α-path and the leaf order of communities, from the sparse graph of them."""

import math
from typing import NamedTuple

import numpy as np

from greednet.core.hierarchy import Tree, make_tree
from greednet.core.leaf_order import closed_gaps, optimal_leaf_order
from greednet.planted.criterion import DEGREE, INSIDE, SIZE, GraphTotals
from greednet.planted.kernels.gains import make_state
from greednet.planted.kernels.links import Graph
from greednet.planted.kernels.moves import Rules
from greednet.planted.kernels.path import chain_leaves, follow_path
from greednet.planted.seeds import coarsen
from greednet.planted.sweeps import Sweeper, identity, n_entries, row_entries

# Weighing every pair at every merge, and the best leaf order, cost K³ and hold K² numbers.
EXACT_UP_TO = 200
# The share of communities that may merge in a round. More is faster, and less in order of gain.
_ROUND_SHARE = 0.6
# The share that merges between two readings of all links. More is faster, and sees less of them.
_STAGE_SHARE = 0.8
# Sweeps at each level of the search for divisions. More find fainter ones, and are lost on noise.
_DIVIDING_SWEEPS = 3
# At this α the criterion is ICL_lin to the last digit.
_TINY_ALPHA = 1e-30


class Path(NamedTuple):
    """Merges as (kept, absorbed) communities, with their changes in the intercept.

    The last of them join the subtrees `tops`, which are listed in their best order.
    """

    merges: np.ndarray
    changes: np.ndarray
    tops: np.ndarray


class Stage(NamedTuple):
    """Merges and their gains. They lead to `labels` and their `quotient`, named by `leaves`."""

    labels: np.ndarray
    quotient: Graph
    leaves: np.ndarray
    merges: np.ndarray
    gains: np.ndarray

    def then(self, later: "Stage") -> "Stage":
        return Stage(
            later.labels[self.labels],
            later.quotient,
            self.leaves[later.leaves],
            np.concatenate([self.merges, self.leaves[later.merges]]),
            np.concatenate([self.gains, later.gains]),
        )


def nest(quotient: Graph, totals: GraphTotals, sweeper: Sweeper) -> tuple[np.ndarray, Tree]:
    """Each community's position in leaf order, and the hierarchy.

    Nodes without an edge come last, and are merged first: they change nothing in the criterion.
    """
    totals = totals._replace(alpha=_TINY_ALPHA)
    linked, lone = (
        np.flatnonzero(quotient.sums[:, SIZE]),
        np.flatnonzero(quotient.sums[:, SIZE] == 0),
    )
    merges, changes, order = _merge_all(quotient, totals, sweeper)
    if order.size < linked.size:
        joins = np.column_stack([np.full(order.size - 1, order[0]), order[1:]])
        joins = np.vstack([merges[: linked.size - order.size], joins])
        tips, beside = (
            np.repeat(np.arange(len(quotient.sums)), 2).reshape(-1, 2),
            np.zeros(len(quotient.sums), np.int64),
        )
        n_free, order = linked.size - order.size, np.empty(linked.size, np.int64)
        chain_leaves(sweeper.strongest(quotient), joins, n_free, tips, beside, order)
    positions = np.concatenate([order, lone]).argsort()
    lone_gaps = np.arange(positions.size - 2, max(linked.size, 1) - 2, -1)
    gaps = np.concatenate([lone_gaps, closed_gaps(merges, positions)])
    intercept = totals.value(quotient.sums) - max(linked.size - 1, 0) * math.log(_TINY_ALPHA)
    intercepts = intercept + np.concatenate([np.zeros(lone_gaps.size + 1), changes.cumsum()])
    return positions, make_tree(gaps, intercepts, [positions.size])


def path_intercepts(
    quotient: Graph, leaves: np.ndarray, totals: GraphTotals, tree: Tree
) -> np.ndarray:
    """The intercepts along any `tree`, whose leaf `leaves[k]` is node k of `quotient`."""
    totals, count = totals._replace(alpha=_TINY_ALPHA), tree.n_leaves
    entries, bounds = row_entries(quotient.starts, quotient.ends)
    ends = np.repeat(leaves, np.diff(bounds)), leaves[quotient.neighbours[entries]]
    halves = quotient.weights[entries] * np.float64(quotient.scale / 2)
    links = np.bincount(tree.steps_to_join(*ends), halves, count)[1:]
    sums = quotient.sums[leaves.argsort()]
    left, right = np.transpose([tree.merged_sums(column) for column in sums.T], (1, 2, 0))
    # A merged group also holds the links that the merges under it brought inside.
    at_gaps = np.zeros(count)
    at_gaps[tree.gaps] = links
    under_left, under_right = tree.merged_sums(at_gaps)
    left[:, INSIDE] += under_left - links
    right[:, INSIDE] += under_right - at_gaps[tree.spans[1]]
    unions = left + right
    unions[:, INSIDE] += links
    changes = totals.terms(unions) - totals.terms(left) - totals.terms(right)
    own, *shared = np.vstack([totals.terms(sums).sum(axis=0), changes]).cumsum(axis=0).T
    return own + totals.shared_value(*shared) - np.maximum(shared[2] - 1, 0) * math.log(_TINY_ALPHA)


def _merge_all(quotient: Graph, totals: GraphTotals, sweeper: Sweeper) -> Path:
    stage = _no_merges(quotient)
    if _count(quotient) > EXACT_UP_TO:
        divisions = _divide(quotient, totals, sweeper)
        inner = sweeper.inside(quotient, divisions)
        # Only in a division that no link leaves does "no link inside" mean "no link".
        leaks = np.bincount(
            divisions, (quotient.ends - quotient.starts) - (inner.ends - inner.starts)
        )
        stage = _merge_in_stages(inner, totals, sweeper, leaks[divisions] == 0)
        stage = stage._replace(quotient=sweeper.aggregate(quotient, stage.labels))
        closed = np.ones(stage.leaves.size, bool)
        stage = stage.then(_merge_in_stages(stage.quotient, totals, sweeper, closed))
    merges, gains, tops = _merge_exactly(sweeper.strongest(stage.quotient), totals)
    return Path(
        np.concatenate([stage.merges, stage.leaves[merges]]),
        np.concatenate([stage.gains, gains]) + math.log(_TINY_ALPHA),
        stage.leaves[tops],
    )


def _count(quotient: Graph) -> int:
    return int(np.count_nonzero(quotient.sums[:, SIZE]))


def _no_merges(quotient: Graph) -> Stage:
    labels = identity(len(quotient.sums))
    return Stage(labels, quotient, labels.astype(np.int64), np.empty((0, 2), np.int64), np.empty(0))


def _divide(quotient: Graph, totals: GraphTotals, sweeper: Sweeper) -> np.ndarray:
    """The main divisions, by modularity.

    Two of many communities share too few edges to show whether they lie in one division, and a
    merge is never undone. A community's edges to a whole division do show it.
    """
    resolutions = np.full(len(quotient.sums), 1 / totals.total)
    divisions = coarsen(quotient, resolutions, sweeper, _DIVIDING_SWEEPS)[0]
    sweeper.potts(quotient, divisions, resolutions, _DIVIDING_SWEEPS)
    return divisions


def _merge_in_stages(
    quotient: Graph, totals: GraphTotals, sweeper: Sweeper, closed: np.ndarray
) -> Stage:
    """Towards `EXACT_UP_TO` communities. The `closed` ones have all their links here."""
    done = _no_merges(quotient)
    while _count(quotient) > EXACT_UP_TO and (close := sweeper.thinned(quotient)) is not quotient:
        # The closest links choose who merges in this stage. All links among those give the gains.
        n_merges = int(np.count_nonzero(quotient.ends > quotient.starts) * _STAGE_SHARE)
        groups = _merge_down(
            close, totals, sweeper, max(_count(quotient) - n_merges, EXACT_UP_TO)
        ).labels
        stage = _merge_down(sweeper.inside(quotient, groups), totals, sweeper, 1)
        quotient = sweeper.aggregate(quotient, stage.labels)
        done = done.then(stage._replace(quotient=quotient))
    return done.then(_merge_down(quotient, totals, sweeper, EXACT_UP_TO, closed[done.leaves]))


def _merge_down(
    quotient: Graph,
    totals: GraphTotals,
    sweeper: Sweeper,
    fewest: int,
    closed: np.ndarray | None = None,
) -> Stage:
    """Rounds of merges, until `fewest` communities are left or none has a partner."""
    done, rules, careful = (
        _no_merges(quotient),
        Rules(-np.inf, dense_only=False, merging=True),
        True,
    )
    while (count := _count(quotient)) > fewest:
        if closed is not None:
            rules = rules._replace(spares=_next_components(quotient, closed[done.leaves]))
        labels, movers, gains = _merge_round(
            quotient, totals, sweeper, rules, count - fewest, careful
        )
        if not movers.size:
            break
        # Where all want the same partner, each merge spoils the others' gains.
        careful = movers.size > count / 20
        merges = np.column_stack([labels[movers], movers])
        stayers = np.flatnonzero(labels == identity(labels.size))
        quotient, leaves = sweeper.aggregate(quotient, labels), np.empty_like(stayers)
        leaves[labels[stayers]] = stayers
        done = done.then(Stage(labels, quotient, leaves, merges, gains))
    return done


def _next_components(quotient: Graph, closed: np.ndarray) -> np.ndarray:
    """Whole components have no neighbour, and are offered the next in size."""
    apart = np.flatnonzero(
        closed & (quotient.ends == quotient.starts) & (quotient.sums[:, SIZE] > 0)
    )
    apart, spares = (
        apart[quotient.sums[apart, DEGREE].argsort(kind="stable")],
        identity(len(quotient.sums)),
    )
    spares[apart[:-1]] = apart[1:]
    return spares


def _merge_round(
    quotient: Graph, totals: GraphTotals, sweeper: Sweeper, rules: Rules, most: int, careful: bool
) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    """Let the communities with the best merges make them: the labels, who moved, and the gains."""
    nodes = identity(len(quotient.sums))
    state = make_state(totals, nodes.copy(), quotient.sums)
    gains = sweeper.propose(quotient, totals, state, rules, nodes, n_entries(quotient))
    count = min(math.ceil(_ROUND_SHARE * np.count_nonzero(gains > -np.inf)), most)
    movers = (-gains).argsort(kind="stable")[:count].astype(np.int32)
    if careful and count:
        rules = rules._replace(least_gain=float(gains[movers[-1]]) - 1)
    gains = sweeper.commit(quotient, totals, state, rules, movers)
    return state.labels, movers[gains > -np.inf], gains[gains > -np.inf]


def _merge_exactly(quotient: Graph, totals: GraphTotals) -> Path:
    linked = np.flatnonzero(quotient.sums[:, SIZE])
    count = linked.size
    if count < 2:
        return Path(np.empty((0, 2), np.int64), np.empty(0), linked)
    links, places = np.zeros((count, count)), np.cumsum(quotient.sums[:, SIZE] > 0) - 1
    for place, (start, end) in enumerate(
        zip(quotient.starts[linked], quotient.ends[linked], strict=True)
    ):
        links[place, places[quotient.neighbours[start:end]]] = quotient.weights[start:end]
    links = (links + links.T) * (quotient.scale / 2)
    np.fill_diagonal(links, links.sum(axis=1))
    state, steps = (
        make_state(totals, identity(count), quotient.sums[linked]),
        np.empty((count - 1, 3)),
    )
    gains = np.zeros((count, count))
    follow_path(totals, state, links, np.empty((count, count)), gains, steps)
    merges = steps[:, :2].astype(np.int64)
    order = optimal_leaf_order(merges.tolist(), -(gains + gains.T))
    return Path(linked[merges], steps[:, 2], linked[order])
