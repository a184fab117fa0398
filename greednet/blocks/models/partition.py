"""The Dirichlet prior of a partition."""

import numpy as np
from scipy.special import gammaln

from greednet.blocks.models.log_sums import log_rising
from greednet.core import partition as core


def log_prior(partition: core.Partition, alpha: float) -> float:
    """log p(Z | α, K)."""
    total = 0.0
    for sizes in partition.side_sizes:
        total += log_rising(alpha, sizes).sum() - log_rising(alpha * sizes.size, sizes.sum())
    return float(total)


def log_prior_intercept(partition: core.Partition) -> float:
    """What is left of `log_prior` for small α, once (K − 1) log α is taken out."""
    parts = (gammaln(n).sum() - gammaln(n.sum()) - np.log(n.size) for n in partition.side_sizes)
    return float(sum(parts))


class Partition(core.Partition):
    """The former spelling, until the search calls the functions above."""

    log_prior = log_prior
    log_prior_intercept = log_prior_intercept
