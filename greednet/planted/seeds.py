"""Partitions to start from, by modularity: the Louvain method, and annealing where it is stuck."""

import math

import numpy as np

from greednet.planted.criterion import DEGREE, INSIDE, GraphTotals
from greednet.planted.kernels.links import Graph
from greednet.planted.sweeps import MOST_SWEEPS, Sweeper, identity, n_entries

# The seed's resolution suits groups of this many mean degrees' worth of nodes. Higher leaves more
# fragments to merge, and lower lets small groups fuse.
_SEED_GROUPS = 35
# Annealing runs between these multiples of the temperature at which groups can first form.
_HOT, _COLD = 1.35, 0.85
# It is for many small groups, which a lower resolution fuses. Few large ones are for `faint`.
_ANNEALED_RESOLUTION, _ANNEALED_SWEEPS = 3.0, 70
_NOISE_SIZE = 4096


def fine_seed(graph: Graph, totals: GraphTotals, sweeper: Sweeper) -> np.ndarray:
    """Louvain's first level, at a resolution so high that groups are cut up rather than fused."""
    resolution = max(totals.n_linked**2 / n_entries(graph) / _SEED_GROUPS, 2.0)
    labels = identity(len(graph.sums))
    sweeper.potts(graph, labels, resolution / totals.total, MOST_SWEEPS)
    return labels


def coarsen(
    graph: Graph, resolutions: np.ndarray, sweeper: Sweeper, n_sweeps: int = MOST_SWEEPS
) -> tuple[np.ndarray, np.ndarray]:
    """The labels and sums of the Louvain method, at each node's resolution in units of 1/T."""
    labels = identity(len(graph.sums))
    while True:
        joined = identity(len(graph.sums))
        if not sweeper.potts(graph, joined, resolutions, n_sweeps):
            return labels, graph.sums
        graph, finer = sweeper.aggregate(graph, joined), resolutions
        labels, resolutions = joined[labels], np.empty(len(graph.sums))
        resolutions[joined] = finer


def annealed_seed(graph: Graph, totals: GraphTotals, sweeper: Sweeper) -> np.ndarray:
    """Sample modularity while it cools, so that faint groups grow where greedy moves are stuck.

    The temperature is the one of Zhang and Moore (2014), for the present number of groups.
    """
    labels, resolution = fine_seed(graph, totals, sweeper), _ANNEALED_RESOLUTION / totals.total
    size = n_entries(graph)
    gumbel = sweeper.rng.gumbel(size=4 * _NOISE_SIZE) * (totals.total / graph.scale / size)
    branching = max(math.sqrt(size / totals.n_linked) - 1, 0.1)
    for heat in np.linspace(_HOT, _COLD, _ANNEALED_SWEEPS):
        temperature = heat / math.log1p(np.count_nonzero(np.bincount(labels)) / branching)
        noise = gumbel[sweeper.rng.integers(3 * _NOISE_SIZE) :][:_NOISE_SIZE] * temperature
        sweeper.potts(graph, labels, resolution, 1, noise)
    sweeper.potts(graph, labels, resolution, MOST_SWEEPS)
    return labels


def modularity(totals: GraphTotals, sums: np.ndarray) -> float:
    return float((2 * sums[:, INSIDE] - sums[:, DEGREE] ** 2 / totals.total).sum() / totals.total)
