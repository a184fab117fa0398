"""The α-path and the leaf order of communities, from the sparse graph of them."""

import math
from typing import NamedTuple

import numpy as np

from ..hierarchy.ordering import closed_gaps, optimal_leaf_order
from ..hierarchy.tree import Hierarchy, make_hierarchy
from .criterion import DEGREE, SIZE, Frame
from .kernels.gains import make_state
from .kernels.links import Graph
from .kernels.moves import Rules
from .kernels.path import chain_leaves, follow_path
from .seeds import coarsen
from .sweeps import Sweeper, identity, n_entries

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
    """Merges and their gains. They lead to `labels`, whose graph is `top`, named by `leaves`."""

    labels: np.ndarray
    top: Graph
    leaves: np.ndarray
    merges: np.ndarray
    gains: np.ndarray

    def then(self, later: "Stage") -> "Stage":
        return Stage(
            later.labels[self.labels],
            later.top,
            self.leaves[later.leaves],
            np.concatenate([self.merges, self.leaves[later.merges]]),
            np.concatenate([self.gains, later.gains]),
        )


def nest(top: Graph, frame: Frame, sweeper: Sweeper) -> tuple[np.ndarray, Hierarchy]:
    """Each community's position in leaf order, and the hierarchy.

    Nodes without an edge come last, and are merged first: they change nothing in the criterion.
    """
    frame = frame._replace(alpha=_TINY_ALPHA)
    linked, lone = np.flatnonzero(top.sums[:, SIZE]), np.flatnonzero(top.sums[:, SIZE] == 0)
    merges, changes, order = _merge_all(top, frame, sweeper)
    if order.size < linked.size:
        joins = np.column_stack([np.full(order.size - 1, order[0]), order[1:]])
        joins = np.vstack([merges[: linked.size - order.size], joins])
        tips, beside = (
            np.repeat(np.arange(len(top.sums)), 2).reshape(-1, 2),
            np.zeros(len(top.sums), np.int64),
        )
        n_free, order = linked.size - order.size, np.empty(linked.size, np.int64)
        chain_leaves(sweeper.strongest(top), joins, n_free, tips, beside, order)
    positions = np.concatenate([order, lone]).argsort()
    lone_gaps = np.arange(positions.size - 2, max(linked.size, 1) - 2, -1)
    gaps = np.concatenate([lone_gaps, closed_gaps(merges, positions)])
    intercept = frame.value(top.sums) - max(linked.size - 1, 0) * math.log(_TINY_ALPHA)
    intercepts = intercept + np.concatenate([np.zeros(lone_gaps.size + 1), changes.cumsum()])
    return positions, make_hierarchy(gaps, intercepts, [positions.size])


def _merge_all(top: Graph, frame: Frame, sweeper: Sweeper) -> Path:
    stage = _no_merges(top)
    if _count(top) > EXACT_UP_TO:
        divisions = _divide(top, frame, sweeper)
        inner = sweeper.inside(top, divisions)
        # Only in a division that no link leaves does "no link inside" mean "no link".
        leaks = np.bincount(divisions, (top.ends - top.starts) - (inner.ends - inner.starts))
        stage = _merge_in_stages(inner, frame, sweeper, leaks[divisions] == 0)
        stage = stage._replace(top=sweeper.contract(top, stage.labels))
        closed = np.ones(stage.leaves.size, bool)
        stage = stage.then(_merge_in_stages(stage.top, frame, sweeper, closed))
    merges, gains, tops = _merge_exactly(sweeper.strongest(stage.top), frame)
    return Path(
        np.concatenate([stage.merges, stage.leaves[merges]]),
        np.concatenate([stage.gains, gains]) + math.log(_TINY_ALPHA),
        stage.leaves[tops],
    )


def _count(top: Graph) -> int:
    return int(np.count_nonzero(top.sums[:, SIZE]))


def _no_merges(top: Graph) -> Stage:
    labels = identity(len(top.sums))
    return Stage(labels, top, labels.astype(np.int64), np.empty((0, 2), np.int64), np.empty(0))


def _divide(top: Graph, frame: Frame, sweeper: Sweeper) -> np.ndarray:
    """The main divisions, by modularity.

    Two of many communities share too few edges to show whether they lie in one division, and a
    merge is never undone. A community's edges to a whole division do show it.
    """
    resolutions = np.full(len(top.sums), 1 / frame.total)
    divisions = coarsen(top, resolutions, sweeper, _DIVIDING_SWEEPS)[0]
    sweeper.potts(top, divisions, resolutions, _DIVIDING_SWEEPS)
    return divisions


def _merge_in_stages(top: Graph, frame: Frame, sweeper: Sweeper, closed: np.ndarray) -> Stage:
    """Towards `EXACT_UP_TO` communities. Those that are `closed` have all their links in `top`."""
    done = _no_merges(top)
    while _count(top) > EXACT_UP_TO and (close := sweeper.thinned(top)) is not top:
        # The closest links choose who merges in this stage. All links among those give the gains.
        n_merges = int(np.count_nonzero(top.ends > top.starts) * _STAGE_SHARE)
        groups = _merge_down(close, frame, sweeper, max(_count(top) - n_merges, EXACT_UP_TO)).labels
        stage = _merge_down(sweeper.inside(top, groups), frame, sweeper, 1)
        top = sweeper.contract(top, stage.labels)
        done = done.then(stage._replace(top=top))
    return done.then(_merge_down(top, frame, sweeper, EXACT_UP_TO, closed[done.leaves]))


def _merge_down(
    top: Graph, frame: Frame, sweeper: Sweeper, fewest: int, closed: np.ndarray | None = None
) -> Stage:
    """Rounds of merges, until `fewest` communities are left or none has a partner."""
    done, rules, careful = _no_merges(top), Rules(-np.inf, dense_only=False, merging=True), True
    while (count := _count(top)) > fewest:
        if closed is not None:
            rules = rules._replace(spares=_next_components(top, closed[done.leaves]))
        labels, movers, gains = _merge_round(top, frame, sweeper, rules, count - fewest, careful)
        if not movers.size:
            break
        # Where all want the same partner, each merge spoils the others' gains.
        careful = movers.size > count / 20
        merges = np.column_stack([labels[movers], movers])
        stayers = np.flatnonzero(labels == identity(labels.size))
        top, leaves = sweeper.contract(top, labels), np.empty_like(stayers)
        leaves[labels[stayers]] = stayers
        done = done.then(Stage(labels, top, leaves, merges, gains))
    return done


def _next_components(top: Graph, closed: np.ndarray) -> np.ndarray:
    """Whole components have no neighbour, and are offered the next in size."""
    apart = np.flatnonzero(closed & (top.ends == top.starts) & (top.sums[:, SIZE] > 0))
    apart, spares = apart[top.sums[apart, DEGREE].argsort(kind="stable")], identity(len(top.sums))
    spares[apart[:-1]] = apart[1:]
    return spares


def _merge_round(
    top: Graph, frame: Frame, sweeper: Sweeper, rules: Rules, most: int, careful: bool
) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    """Let the communities with the best merges make them: the labels, who moved, and the gains."""
    nodes = identity(len(top.sums))
    state = make_state(frame, nodes.copy(), top.sums)
    gains = sweeper.propose(top, frame, state, rules, nodes, n_entries(top))
    count = min(math.ceil(_ROUND_SHARE * np.count_nonzero(gains > -np.inf)), most)
    movers = (-gains).argsort(kind="stable")[:count].astype(np.int32)
    if careful and count:
        rules = rules._replace(least_gain=float(gains[movers[-1]]) - 1)
    gains = sweeper.commit(top, frame, state, rules, movers)
    return state.labels, movers[gains > -np.inf], gains[gains > -np.inf]


def _merge_exactly(top: Graph, frame: Frame) -> Path:
    linked = np.flatnonzero(top.sums[:, SIZE])
    count = linked.size
    if count < 2:
        return Path(np.empty((0, 2), np.int64), np.empty(0), linked)
    links, places = np.zeros((count, count)), np.cumsum(top.sums[:, SIZE] > 0) - 1
    for place, (start, end) in enumerate(zip(top.starts[linked], top.ends[linked], strict=True)):
        links[place, places[top.neighbours[start:end]]] = top.weights[start:end]
    links = (links + links.T) * (top.scale / 2)
    np.fill_diagonal(links, links.sum(axis=1))
    state, steps = make_state(frame, identity(count), top.sums[linked]), np.empty((count - 1, 3))
    gains = np.zeros((count, count))
    follow_path(frame, state, links, np.empty((count, count)), gains, steps)
    merges = steps[:, :2].astype(np.int64)
    order = optimal_leaf_order(merges.tolist(), -(gains + gains.T))
    return Path(linked[merges], steps[:, 2], linked[order])
