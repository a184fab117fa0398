"""`weight_model="ranks"`: a linked pair is one edge, and its total weight counts by its rank.

Ranks become normal scores, so no unit, tail or increasing transformation of the weights matters,
and a score is worth one observation however large the weight behind it.
"""

import numpy as np
from scipy.special import ndtri

from greednet.blocks.models.blocks import BlockTerm, PoissonTerm
from greednet.blocks.models.gaussian import NormalGamma, WeightTerm
from greednet.core.dataset import EdgeWeights
from greednet.core.partition import Partition

# A block's mean is as uncertain as one score.
_KAPPA = 1.0
# Observations' worth of prior on the variance, for each edge: enough to hold it at 1. Left free,
# it would tell blocks apart by how many ties they have.
_SHAPE_PER_EDGE = 4.0
# Each step about halves what is left of the nodes' effects.
_STEPS = 12
# Sums of weights that differ by less than this share differ by rounding error alone.
_TIED = 1e-12


def pair_totals(blocks: BlockTerm, weights: EdgeWeights) -> EdgeWeights:
    """Each pair that `blocks` sees as linked, once, with the sum of its weights."""
    sources, targets = weights.sources.astype(np.int64), weights.targets.astype(np.int64)
    if not blocks.directed:
        sources, targets = np.minimum(sources, targets), np.maximum(sources, targets)
    n, kept = blocks.counts.shape[0], (sources != targets) | blocks.counts_loops
    keys, pairs = np.unique((sources * n + targets)[kept], return_inverse=True)
    totals = np.minimum(np.bincount(pairs, weights.values[kept]), np.finfo(float).max)
    return EdgeWeights((keys // n).astype(np.int32), (keys % n).astype(np.int32), totals)


def normal_scores(values: np.ndarray) -> np.ndarray:
    """The mean of a standard normal over the quantiles that each positive value and its ties span.

    >>> normal_scores(np.array([1, 1, 1, 5, 1000, 1000])).round(2).tolist()
    [-0.8, -0.8, -0.8, 0.21, 1.09, 1.09]
    """
    order = np.argsort(values)
    rises = np.diff(values[order]) > _TIED * values[order][1:]
    bounds = np.concatenate([[0], np.flatnonzero(rises) + 1, [values.size]])
    density = np.exp(-(ndtri(bounds / values.size) ** 2) / 2) / np.sqrt(2 * np.pi)
    ties, scores = np.diff(bounds), np.empty(values.size)
    scores[order] = np.repeat(-np.diff(density) * values.size / ties, ties)
    return scores


def without_node_effects(scores: np.ndarray, one: np.ndarray, other: np.ndarray) -> np.ndarray:
    """Scores less a random effect of each end, as a node whose edges are all heavy is no group."""

    def by_node(values: np.ndarray) -> np.ndarray:
        return np.bincount(one, values, n) + np.bincount(other, values, n)

    n = int(max(one.max(), other.max())) + 1
    degrees = by_node(np.ones(scores.size))
    # The effects' variance is the covariance of two edges that share a node.
    shared = (by_node(scores) ** 2).sum() - 2 * (scores**2).sum()
    if shared <= 0:
        return scores
    variance = shared / max((degrees * (degrees - 1)).sum(), 1.0)
    ridge = max(np.mean(scores**2) / variance - 2, 0.1)
    effects, left = np.zeros(n), scores
    for _ in range(_STEPS):
        effects += (by_node(left) - ridge * effects) / (2 * degrees + ridge)
        left = scores - effects[one] - effects[other]
    return left


class RankTerm(WeightTerm):
    """The normal scores of `pair_totals`, with a mean per block and a variance of 1."""

    def __init__(self, blocks: BlockTerm, pairs: EdgeWeights) -> None:
        sources, targets = pairs.sources.astype(np.int64), pairs.targets.astype(np.int64)
        scores = normal_scores(pairs.values)
        if isinstance(blocks, PoissonTerm):
            receivers = targets + blocks.directed * blocks.counts.shape[0]
            scores = without_node_effects(scores, sources, receivers)
        shape = _SHAPE_PER_EDGE * scores.size
        self.blocks, self.prior = blocks, NormalGamma(0.0, 1.0, _KAPPA, shape, shape)
        self.constant, self.long_tailed = self.prior.constant(scores.size), False
        # The variance that ties and the nodes' effects took away goes back in as noise.
        squares = scores**2 + (1 - np.mean(scores**2))
        self._lay_out(sources, targets, scores, squares)

    def parameters(self, partition: Partition) -> dict[str, np.ndarray]:
        return {"weight_means": super().parameters(partition)["weight_means"]}
