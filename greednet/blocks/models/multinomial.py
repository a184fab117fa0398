"""The Dirichlet-multinomial term: a row of word counts, or one categorical value, per node."""

from collections.abc import Hashable, Sequence
from fractions import Fraction
from functools import cached_property

import numpy as np
from scipy.sparse import csr_array

from greednet.blocks.models.log_sums import sum_log_factorials, sum_log_rising
from greednet.core.dataset import Categorical
from greednet.core.partition import Partition


class MultinomialTerm:
    """Each node's counts are multinomial, with probabilities per cluster ~ Dirichlet(beta)."""

    def __init__(
        self, name: Hashable, counts: csr_array, categories: Sequence[Hashable], beta: float
    ) -> None:
        self.name, self.counts, self.categories, self.beta = name, counts, categories, beta
        self.totals = counts.sum(1)
        self.mass = beta * counts.shape[1]

    @cached_property
    def _constant(self) -> Fraction:
        return sum_log_factorials(self.totals) - sum_log_factorials(self.counts.data)

    @property
    def constant(self) -> float:
        return float(self._constant)

    @classmethod
    def of_attribute(cls, attribute: Categorical, beta: float) -> "MultinomialTerm":
        """The latent class term. A missing value is a row without counts."""
        known = attribute.codes >= 0
        codes, starts = attribute.codes[known], np.concatenate([[0], np.cumsum(known)])
        shape = (known.size, len(attribute.categories))
        counts = csr_array((np.ones(codes.size, np.int64), codes, starts), shape)
        return cls(attribute.name, counts, attribute.categories, beta)

    def value(self, partition: Partition) -> float:
        seen = sum_log_rising(self.beta, partition.sum_rows(self.counts).data)
        totals = sum_log_rising(self.beta, partition.sum_counts(self.totals), self.counts.shape[1])
        return float(self._constant + seen - totals)

    def parameters(self, partition: Partition) -> dict[str, object]:
        smoothed = partition.sum_rows(self.counts).toarray() + self.beta
        probabilities = smoothed / smoothed.sum(1, keepdims=True)
        return {"categories": list(self.categories), "probabilities": probabilities}
