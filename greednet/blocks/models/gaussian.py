"""The Normal-Gamma term, for real edge weights and numeric attributes.

Values are standardised and the prior is set on that scale, so their unit does not matter.
"""

from collections.abc import Hashable
from dataclasses import dataclass

import numpy as np
from scipy.sparse import csr_array
from scipy.special import gammaln

from greednet.blocks.models.blocks import BlockTerm
from greednet.core.dataset import EdgeWeights
from greednet.core.edges import sum_edges
from greednet.core.partition import Partition

# A cluster's mean may lie anywhere in the data, and its variance is expected to be a fifth
# of the whole, on the strength of two observations.
_KAPPA, _SHAPE, _RATE = 0.1, 1.0, 0.2
# A long tail adds up to six observations' worth of its own variance to that.
_TAIL_SHAPE = 3.0
# Twice a Gaussian's; an exponential has 9.
_LONG_TAIL_KURTOSIS = 6.0


def varies(values: np.ndarray) -> bool:
    """Whether values differ by more than rounding error, and so can tell clusters apart."""
    return values.size > 1 and values.max() / 2 - values.min() / 2 > 1e-13 * abs(values).max()


def has_long_tail(values: np.ndarray) -> bool:
    """Whether outliers are common enough that a Gaussian would give them clusters."""
    deviations = values / abs(values).max()
    deviations -= deviations.mean()
    return bool(np.mean(deviations**4) > _LONG_TAIL_KURTOSIS * np.mean(deviations**2) ** 2)


def _hidden_scatter(distinct: np.ndarray, ties: np.ndarray) -> float:
    """Half the sum of squares that the largest run of ties would have had unrounded.

    Equal values have no variance, which would reward a cluster for each if the prior held less.
    """
    gaps = np.diff(distinct)
    widths = np.minimum(np.append(gaps, np.inf), np.append(np.inf, gaps))
    widths = np.maximum(widths, np.sqrt(2 * np.pi) * ties / ties.sum())
    return float(np.max((ties - 1) * widths**2) / 2)


def _tail_variance(distinct: np.ndarray, ties: np.ndarray) -> float:
    """The variance, at least 1, of a Gaussian to which no standardised value is too far out."""
    beyond = np.where(distinct > 0, np.cumsum(ties[::-1])[::-1], np.cumsum(ties)) / ties.sum()
    return float(np.max(distinct**2 / (-2 * np.log(np.minimum(beyond, 0.5))), initial=1.0))


@dataclass(frozen=True)
class NormalGamma:
    """mean | τ ~ Normal(0, 1 / (κ τ)) and τ ~ Gamma(shape, rate), for (x − centre) / scale."""

    centre: float
    scale: float
    kappa: float
    shape: float
    rate: float

    @classmethod
    def for_values(cls, values: np.ndarray) -> "NormalGamma":
        unit = abs(values).max()
        centre, scale = (values / unit).mean() * unit, (values / unit).std() * unit
        distinct, ties = np.unique(values / scale - centre / scale, return_counts=True)
        variance = _tail_variance(distinct, ties)
        strength = _hidden_scatter(distinct, ties) + _TAIL_SHAPE * (1 - 1 / variance)
        # Rounded, or a change of unit would move their last bits and break ties another way.
        shape, rate = np.float32(_SHAPE + strength), np.float32(_RATE + strength * variance)
        return cls(float(centre), float(scale), _KAPPA, float(shape), float(rate))

    def standardise(self, values: np.ndarray) -> np.ndarray:
        return values / self.scale - self.centre / self.scale

    def constant(self, n_values: int) -> float:
        return float(-n_values * (np.log(self.scale) + np.log(2 * np.pi) / 2))

    def _posterior_rate(self, n: np.ndarray, sums: np.ndarray, squares: np.ndarray) -> np.ndarray:
        return self.rate + np.maximum(squares - sums**2 / (self.kappa + n), 0) / 2

    def value(self, n: np.ndarray, sums: np.ndarray, squares: np.ndarray) -> float:
        """The summed log marginal likelihood of groups of standardised values, less `constant`."""
        shape, rate = self.shape + n / 2, self._posterior_rate(n, sums, squares)
        gammas = gammaln(shape) - gammaln(self.shape) + self.shape * np.log(self.rate)
        return float((gammas - shape * np.log(rate) - np.log1p(n / self.kappa) / 2).sum())

    def estimates(
        self, n: np.ndarray, sums: np.ndarray, squares: np.ndarray
    ) -> tuple[np.ndarray, np.ndarray]:
        """Posterior mean, and standard deviation at the mean precision, in the data's unit."""
        variance = self._posterior_rate(n, sums, squares) / (self.shape + n / 2)
        return self.centre + self.scale * sums / (self.kappa + n), self.scale * np.sqrt(variance)


class NumericTerm:
    """One numeric attribute, with a mean and a variance per cluster. NaN is left out."""

    def __init__(self, name: Hashable, values: np.ndarray) -> None:
        known = ~np.isnan(values)
        self.name, self.prior = name, NormalGamma.for_values(values[known])
        standard = np.where(known, self.prior.standardise(values), 0.0)
        self.moments = (known.astype(float), standard, standard**2)
        self.constant = self.prior.constant(int(known.sum()))

    def value(self, partition: Partition) -> float:
        return self.constant + self.prior.value(*map(partition.sum_values, self.moments))

    def parameters(self, partition: Partition) -> dict[str, np.ndarray]:
        means, deviations = self.prior.estimates(*map(partition.sum_values, self.moments))
        return {"means": means, "deviations": deviations}


class WeightTerm:
    """The weights of a layer's edges, or their logs, with a mean and a variance per block."""

    def __init__(self, blocks: BlockTerm, weights: EdgeWeights, logarithm: bool) -> None:
        self.blocks, counts = blocks, blocks.counts
        sources, targets = weights.sources.astype(np.int64), weights.targets.astype(np.int64)
        values = np.log(weights.values) if logarithm else weights.values
        self.prior, self.long_tailed = NormalGamma.for_values(values), has_long_tail(values)
        n = counts.shape[0]
        if not blocks.counts_loops:
            sources, targets, values = _one_per_pair(sources, targets, values, n, blocks.directed)
        self.constant = self.prior.constant(values.size) - (values.sum() if logarithm else 0.0)
        standard = self.prior.standardise(values)
        self._lay_out(sources, targets, standard, standard**2)

    def _lay_out(self, sources: np.ndarray, targets: np.ndarray, *moments: np.ndarray) -> None:
        """Add up the edges' values and their squares, entry for entry with the counts."""
        counts = self.blocks.counts
        n = counts.shape[0]
        keys = sources * n + targets
        if not self.blocks.directed:
            back = sources != targets
            keys = np.concatenate([keys, (targets * n + sources)[back]])
            moments = tuple(np.concatenate([moment, moment[back]]) for moment in moments)
        stored = np.repeat(np.arange(n) * n, np.diff(counts.indptr)) + counts.indices
        entries = np.searchsorted(stored, keys)
        self.moments = [np.bincount(entries, moment, stored.size) for moment in moments]

    def _block_moments(self, partition: Partition) -> list[csr_array]:
        counts = self.blocks.counts
        matrices = [
            csr_array((data, counts.indices, counts.indptr), counts.shape)
            for data in (counts.data, *self.moments)
        ]
        return [sum_edges(partition, matrix, self.blocks.directed) for matrix in matrices]

    def value(self, partition: Partition) -> float:
        moments = self._block_moments(partition)
        rows, columns = moments[0].nonzero()
        if not self.blocks.directed:
            rows, columns = rows[rows <= columns], columns[rows <= columns]
        if rows.size == 0:
            return 0.0
        return float(self.constant + self.prior.value(*(m[rows, columns] for m in moments)))

    def totals(self) -> csr_array:
        """The total weight of each entry of the layer, on the scale that is fitted."""
        edges = self.blocks.counts
        totals = self.prior.centre * edges.data + self.prior.scale * self.moments[0]
        return csr_array((totals, edges.indices, edges.indptr), edges.shape)

    def parameters(self, partition: Partition) -> dict[str, np.ndarray]:
        moments = (moment.toarray() for moment in self._block_moments(partition))
        means, deviations = self.prior.estimates(*moments)
        return {"weight_means": means, "weight_deviations": deviations}


def _one_per_pair(
    sources: np.ndarray, targets: np.ndarray, values: np.ndarray, n: int, directed: bool
) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    """What a binary model sees: no loops, and parallel edges as one with their mean weight."""
    if not directed:
        sources, targets = np.minimum(sources, targets), np.maximum(sources, targets)
    kept = sources != targets
    keys, pairs = np.unique((sources * n + targets)[kept], return_inverse=True)
    return keys // n, keys % n, np.bincount(pairs, values[kept]) / np.bincount(pairs)
