"""Partitions to start from: modularity at falling resolutions, annealed where it is faint."""

import math
from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from greednet.planted.criterion import DEGREE, INSIDE, GraphTotals
from greednet.planted.kernels.gains import value_of
from greednet.planted.kernels.links import Graph
from greednet.planted.sweeps import Sweeper, identity, n_entries

# The first resolution suits groups of this many mean degrees' worth of nodes. Higher leaves more
# fragments to merge, and lower lets small groups fuse.
_FIRST_GROUPS = 35
_LOWEST_RESOLUTION = 0.24
_MOST_SWEEPS = 30
# Annealing runs between these multiples of the temperature at which groups can first form.
_HOT, _COLD = 1.35, 0.85
_NOISE_SIZE = 4096


class Seed(NamedTuple):
    """Labels from 0 with their sums and criterion, and the resolution that gave them."""

    labels: np.ndarray
    sums: np.ndarray
    value: float
    resolution: float


def multiresolution_seeds(
    graph: Graph, totals: GraphTotals, sweeper: Sweeper, step: float
) -> Iterator[tuple[Seed, Graph]]:
    """Ever coarser partitions with their graphs, each at a resolution `step` times lower."""
    resolution = max(totals.n_linked**2 / n_entries(graph) / _FIRST_GROUPS, 2.0)
    labels = None
    while resolution > _LOWEST_RESOLUTION:
        joined = identity(len(graph.sums))
        if sweeper.potts(graph, joined, resolution / totals.total, _MOST_SWEEPS):
            graph = sweeper.aggregate(graph, joined)
            labels = joined if labels is None else joined[labels]
            yield Seed(labels, graph.sums, value_of(totals, graph.sums), resolution), graph
        resolution /= step


def coarsen(
    graph: Graph, resolutions: np.ndarray, sweeper: Sweeper, n_sweeps: int = _MOST_SWEEPS
) -> tuple[np.ndarray, np.ndarray]:
    """Labels and sums from moves and merges at each node's resolution, in units of 1/T."""
    labels = identity(len(graph.sums))
    while True:
        joined = identity(len(graph.sums))
        if not sweeper.potts(graph, joined, resolutions, n_sweeps):
            return labels, graph.sums
        graph, finer = sweeper.aggregate(graph, joined), resolutions
        labels, resolutions = joined[labels], np.empty(len(graph.sums))
        resolutions[joined] = finer


def anneal(
    graph: Graph,
    totals: GraphTotals,
    sweeper: Sweeper,
    start: np.ndarray,
    resolution: float,
    n_sweeps: int,
) -> tuple[np.ndarray, np.ndarray]:
    """Sample modularity while it cools, so that faint groups grow where greedy moves are stuck."""
    labels, resolution = start.astype(np.int32), resolution / totals.total
    size = n_entries(graph)
    gumbel = sweeper.rng.gumbel(size=4 * _NOISE_SIZE) * (totals.total / graph.scale / size)
    branching = max(math.sqrt(size / totals.n_linked) - 1, 0.1)
    for heat in np.linspace(_HOT, _COLD, n_sweeps):
        temperature = heat / math.log1p(np.count_nonzero(np.bincount(labels)) / branching)
        noise = gumbel[sweeper.rng.integers(3 * _NOISE_SIZE) :][:_NOISE_SIZE] * temperature
        sweeper.potts(graph, labels, resolution, 1, noise)
    sweeper.potts(graph, labels, resolution, _MOST_SWEEPS)
    return labels, sweeper.aggregate(graph, labels).sums


def modularity(totals: GraphTotals, sums: np.ndarray) -> float:
    return float((2 * sums[:, INSIDE] - sums[:, DEGREE] ** 2 / totals.total).sum() / totals.total)
