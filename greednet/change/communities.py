"""Mending communities near the changes of a graph, with the kernels of `detect`."""

import numpy as np

from ..planted.climbing import Climber, Found
from ..planted.crew import Crew
from ..planted.criterion import PlantedCriterion
from ..planted.kernels.gains import make_state
from ..planted.kernels.moves import Rules, exact_moves
from ..planted.nesting import nest
from ..planted.run import HISTORY, node_graph
from ..planted.sweeps import Sweeper, identity
from ..result import Clustering
from .stirring import stirred_groups

# Sweeps, and turns of moves and merges, end by themselves long before these.
_MOST_SWEEPS, _MOST_TURNS = 30, 5


def mended(
    criterion: PlantedCriterion,
    start: np.ndarray,
    changed: np.ndarray,
    present: np.ndarray,
    min_size: int,
    rng: np.random.Generator,
    crew: Crew,
) -> Clustering:
    """The result from `start`, where only nodes with `changed` links, and their wake, are moved."""
    climber = Climber(node_graph(criterion), criterion.frame, Sweeper(crew, rng))
    found = _polished(climber, climber.found(start.astype(np.int32)), changed > 0)
    stirred = stirred_groups(found.labels, changed, present, rng)
    if stirred.any():
        found = _split(climber, found, stirred)
    found = climber.without_blurred_borders(found)
    if min_size > 1:
        found = climber.folded(found, min_size)
    positions, hierarchy = nest(found.top, climber.frame, climber.sweeper)
    history = np.array([(0, found.value, positions.size)], HISTORY)
    labels = positions[found.labels]
    return Clustering(criterion, labels, found.value, hierarchy, history, min_size == 1)


def settled(
    criterion: PlantedCriterion, labels: np.ndarray, movable: np.ndarray, rng: np.random.Generator
) -> np.ndarray:
    """`labels` after the moves of `movable` nodes that gain. If all may move, none empties."""
    with Crew(1) as crew:
        climber = Climber(node_graph(criterion), criterion.frame, Sweeper(crew, rng))
        rules = climber.rules._replace(dense_only=False, keep_count=bool(movable.all()))
        nodes = rng.permutation(np.flatnonzero(movable)).astype(np.int32)
        labels = labels.astype(np.int32)
        _move(climber, labels, criterion.sums(labels), movable, nodes, rules)
    return labels


def _polished(climber: Climber, found: Found, awake: np.ndarray) -> Found:
    """`Climber.polished`, from the nodes that are `awake`."""
    graph, sweeper, nodes = climber.graph, climber.sweeper, identity(awake.size)
    for turn in range(1, _MOST_TURNS + 1):
        labels = found.labels.copy()
        n_moves = _move(climber, labels, found.top.sums, awake, nodes, climber.rules)
        pieces = sweeper.pieces(graph, labels)
        if n_moves or np.count_nonzero(np.bincount(pieces)) > len(found.top.sums):
            found = climber.found(pieces)
        moved = found
        found = climber.merged(moved, climber.rules._replace(merging=turn == _MOST_TURNS))
        if found is moved:
            break
        awake = np.bincount(found.labels)[found.labels] != np.bincount(moved.labels)[moved.labels]
    return found


def _move(
    climber: Climber,
    labels: np.ndarray,
    sums: np.ndarray,
    awake: np.ndarray,
    nodes: np.ndarray,
    rules: Rules,
) -> int:
    """Move those of `nodes` that are `awake` or get woken, in `labels`, and count the moves."""
    graph, frame, tally = climber.graph, climber.frame, climber.sweeper.crew.tally(labels.size)
    state, flags, gains = (
        make_state(frame, labels, sums),
        awake.astype(np.uint8),
        np.empty(nodes.size),
    )
    return exact_moves(graph, frame, state, rules, flags, nodes, gains, _MOST_SWEEPS, tally)


def _split(climber: Climber, found: Found, chosen: np.ndarray) -> Found:
    """`Climber.split` on the graph in which every community that is not `chosen` is one node."""
    count, loose = chosen.size, chosen[found.labels]
    cells = np.where(loose, count + np.cumsum(loose) - 1, found.labels)
    cells = (np.cumsum(np.bincount(cells) > 0) - 1)[cells].astype(np.int32)
    small = Climber(climber.sweeper.contract(climber.graph, cells), climber.frame, climber.sweeper)
    labels = np.empty(len(small.graph.sums), np.int32)
    labels[cells] = found.labels
    better = small.split(found._replace(labels=labels))
    return better._replace(labels=better.labels[cells])
