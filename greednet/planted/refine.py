"""Refining communities near the changes of a graph, with the kernels of `detect`."""

import numpy as np

from greednet.core.family import Change, Outcome, Request
from greednet.planted.kernels.gains import make_state
from greednet.planted.kernels.links import Graph
from greednet.planted.kernels.moves import exact_moves
from greednet.planted.optimiser import Communities, Optimiser
from greednet.planted.run import finished
from greednet.planted.sweeps import MOST_SWEEPS, row_entries
from greednet.planted.trees import two_core


def refine(whole: Optimiser, change: Change, request: Request) -> Outcome:
    """Moves from the awake nodes, splits among the loose ones, then the search's last steps."""
    core = two_core(whole)
    optimiser, (start, awake, loose) = core.optimiser, (each[core.roots] for each in change)
    found = optimiser.found(np.unique(start, return_inverse=True)[1])
    found = optimiser.polished(found.labels, found.sums, awake)
    drifted = 2 * np.bincount(found.labels, loose) > np.bincount(found.labels)
    if drifted.any():
        found = _split(optimiser, found, drifted)
    return finished(core, found, request, is_update=True)


def settle(
    whole: Optimiser, labels: np.ndarray, sums: np.ndarray, movable: np.ndarray
) -> np.ndarray:
    """`labels` after the moves of `movable` nodes that gain. If all may move, none empties."""
    rules = whole.rules._replace(dense_only=False, keep_count=bool(movable.all()))
    nodes = whole.sweeper.rng.permutation(np.flatnonzero(movable)).astype(np.int32)
    state = make_state(whole.totals, labels.astype(np.int32), sums)
    work = movable.astype(np.uint8), nodes, np.empty(nodes.size)
    tally = whole.sweeper.tally(labels.size)
    exact_moves(whole.graph, whole.totals, state, rules, *work, MOST_SWEEPS, tally)
    return state.labels


def _split(optimiser: Optimiser, found: Communities, chosen: np.ndarray) -> Communities:
    """`Optimiser.split` of the `chosen` communities alone."""
    loose, others = np.flatnonzero(chosen[found.labels]), np.flatnonzero(~chosen)
    cells = np.empty(chosen.size, np.int32)
    cells[others] = loose.size + np.arange(others.size)
    cells = cells[found.labels]
    cells[loose] = np.arange(loose.size)
    graph = _among(optimiser.graph, loose, cells, found.sums[others])
    start = found._replace(labels=np.append(found.labels[loose], others).astype(np.int32))
    better = Optimiser(graph, optimiser.totals, optimiser.sweeper).split(start)
    if better is start:
        return found
    found = optimiser.found(better.labels[cells])
    return optimiser.polished(found.labels, found.sums, cells < loose.size)


def _among(graph: Graph, nodes: np.ndarray, cells: np.ndarray, rest: np.ndarray) -> Graph:
    """The links among `nodes`, the first `cells`, and an unlinked node for each sum of `rest`.

    The criterion of a partition of these is that of the whole graph.
    """
    entries, before = row_entries(graph.starts[nodes], graph.ends[nodes])
    neighbours = cells[graph.neighbours[entries]]
    kept = np.flatnonzero(neighbours < nodes.size)
    bounds = np.pad(np.searchsorted(kept, before), (0, len(rest)), "edge")
    weights = graph.weights[entries[kept]] if graph.weights.size > 1 else graph.weights
    sums = np.vstack([graph.sums[nodes], rest])
    return Graph(bounds[:-1], bounds[1:], neighbours[kept], weights, graph.scale, sums)
