"""Refining communities near the changes of a graph, with the kernels of `detect`."""

import numpy as np

from greednet.core.family import Change, Outcome, single_outcome
from greednet.core.threads import ThreadPool
from greednet.planted.criterion import PlantedCriterion
from greednet.planted.hierarchy import nest
from greednet.planted.kernels.gains import make_state
from greednet.planted.kernels.links import Graph
from greednet.planted.kernels.moves import Rules, exact_moves
from greednet.planted.optimiser import Communities, Optimiser
from greednet.planted.run import node_graph
from greednet.planted.sweeps import Sweeper, identity

# Sweeps, and turns of moves and merges, end by themselves long before these.
_MOST_SWEEPS, _MOST_TURNS = 30, 5


def refine(criterion: PlantedCriterion, change: Change, min_size: int, sweeper: Sweeper) -> Outcome:
    """Moves from the nodes that are awake, then splits among the loose ones."""
    start, awake, loose = change
    optimiser = Optimiser(node_graph(criterion), criterion.totals, sweeper)
    found = _polished(optimiser, optimiser.found(start.astype(np.int32)), awake)
    drifted = 2 * np.bincount(found.labels, loose) > np.bincount(found.labels)
    if drifted.any():
        found = _split(optimiser, found, drifted)
    found = optimiser.without_blurred_borders(found)
    if min_size > 1:
        found = optimiser.folded(found, min_size)
    positions, tree = nest(found.quotient, optimiser.totals, optimiser.sweeper)
    return single_outcome(positions[found.labels], found.value, tree)


def settle(
    criterion: PlantedCriterion, labels: np.ndarray, movable: np.ndarray, rng: np.random.Generator
) -> np.ndarray:
    """`labels` after the moves of `movable` nodes that gain. If all may move, none empties."""
    with ThreadPool(1) as pool:
        optimiser = Optimiser(node_graph(criterion), criterion.totals, Sweeper(pool, rng))
        rules = optimiser.rules._replace(dense_only=False, keep_count=bool(movable.all()))
        nodes = rng.permutation(np.flatnonzero(movable)).astype(np.int32)
        labels = labels.astype(np.int32)
        _move(optimiser, labels, criterion.sums(labels), movable, nodes, rules)
    return labels


def _polished(optimiser: Optimiser, found: Communities, awake: np.ndarray) -> Communities:
    """`Optimiser.polished`, from the nodes that are `awake`."""
    graph, sweeper, nodes = optimiser.graph, optimiser.sweeper, identity(awake.size)
    for turn in range(1, _MOST_TURNS + 1):
        labels = found.labels.copy()
        n_moves = _move(optimiser, labels, found.quotient.sums, awake, nodes, optimiser.rules)
        pieces = sweeper.pieces(graph, labels)
        if n_moves or np.count_nonzero(np.bincount(pieces)) > len(found.quotient.sums):
            found = optimiser.found(pieces)
        moved = found
        found = optimiser.merged(moved, optimiser.rules._replace(merging=turn == _MOST_TURNS))
        if found is moved:
            break
        awake = np.bincount(found.labels)[found.labels] != np.bincount(moved.labels)[moved.labels]
    return found


def _move(
    optimiser: Optimiser,
    labels: np.ndarray,
    sums: np.ndarray,
    awake: np.ndarray,
    nodes: np.ndarray,
    rules: Rules,
) -> int:
    """Move those of `nodes` that are `awake` or get woken, in `labels`, and count the moves."""
    graph, totals, tally = optimiser.graph, optimiser.totals, optimiser.sweeper.tally(labels.size)
    state, flags, gains = (
        make_state(totals, labels, sums),
        awake.astype(np.uint8),
        np.empty(nodes.size),
    )
    return exact_moves(graph, totals, state, rules, flags, nodes, gains, _MOST_SWEEPS, tally)


def _split(optimiser: Optimiser, found: Communities, chosen: np.ndarray) -> Communities:
    """`Optimiser.split` of the `chosen` communities alone."""
    loose, others = np.flatnonzero(chosen[found.labels]), np.flatnonzero(~chosen)
    cells = np.empty(chosen.size, np.int32)
    cells[others] = loose.size + np.arange(others.size)
    cells = cells[found.labels]
    cells[loose] = np.arange(loose.size)
    graph = _among(optimiser.graph, loose, cells, found.quotient.sums[others])
    start = found._replace(labels=np.append(found.labels[loose], others).astype(np.int32))
    better = Optimiser(graph, optimiser.totals, optimiser.sweeper).split(start)
    if better is start:
        return found
    return _polished(optimiser, optimiser.found(better.labels[cells]), cells < loose.size)


def _among(graph: Graph, nodes: np.ndarray, cells: np.ndarray, rest: np.ndarray) -> Graph:
    """The links among `nodes`, the first `cells`, and an unlinked node for each sum of `rest`.

    The criterion of a partition of these is that of the whole graph.
    """
    counts = (graph.ends - graph.starts)[nodes]
    before = np.append(0, counts.cumsum())
    entries = np.repeat(graph.starts[nodes] - before[:-1], counts) + np.arange(before[-1])
    neighbours = cells[graph.neighbours[entries]]
    kept = np.flatnonzero(neighbours < nodes.size)
    bounds = np.pad(np.searchsorted(kept, before), (0, len(rest)), "edge")
    weights = graph.weights[entries[kept]] if graph.weights.size > 1 else graph.weights
    sums = np.vstack([graph.sums[nodes], rest])
    return Graph(bounds[:-1], bounds[1:], neighbours[kept], weights, graph.scale, sums)
