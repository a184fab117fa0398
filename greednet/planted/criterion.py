"""The planted model's criterion, from four sums for each community.

A pair expects d_i d_j / T times a rate: its community's own, or one that all pairs between
communities share. The rates are integrated out, and the partition has the Dirichlet prior.
"""

from typing import Any, NamedTuple

import numpy as np
from scipy.special import gammaln

from greednet.core.dataset import Dataset
from greednet.core.edges import EdgeSums, missing_edges
from greednet.planted.counts import Counts, Map, effective_counts, pooled
from greednet.planted.model import Planted

# The columns of a table of sums. SIZE counts the nodes that have an edge. SPREAD sums squared
# degrees, or for two-sided data the rows' degrees less the columns'.
SIZE, DEGREE, SPREAD, INSIDE = range(4)
# An edge between two of K communities costs about log K nats, which would fuse small cliques in a
# large graph. The prior on K refunds what that cost grows by past this many.
MANY = 30.0
# Above this, differences of log Γ(K α) lose the digits that gains need.
_HIGHEST_ALPHA = 1000


class GraphTotals(NamedTuple):
    """What no partition changes: T, the exposure of all pairs, and the number of linked nodes."""

    total: float
    exposure: float
    n_linked: float
    alpha: float
    two_sided: bool

    def exposures(self, sums: np.ndarray) -> np.ndarray:
        """The count that the degrees alone would put inside each community."""
        spread = sums[..., SPREAD] ** 2 if self.two_sided else sums[..., SPREAD]
        return np.maximum(sums[..., DEGREE] ** 2 - spread, 0) / (2 * self.total)

    def exposures_across(self, one: np.ndarray, other: np.ndarray) -> np.ndarray:
        """The count that the degrees alone would put between pairs of communities."""
        alike = one[..., SPREAD] * other[..., SPREAD] if self.two_sided else 0.0
        return np.maximum(one[..., DEGREE] * other[..., DEGREE] - alike, 0) / self.total

    def own_values(self, sums: np.ndarray) -> np.ndarray:
        """Each community's terms: its rate, and its size. One without edges has none."""
        share = np.where(sums[..., SIZE] > 0, sums[..., DEGREE] / self.total, 1.0)
        rate = rate_integral(sums[..., INSIDE], self.exposures(sums), share)
        return rate + gammaln(self.alpha + sums[..., SIZE]) - gammaln(self.alpha)

    def terms(self, sums: np.ndarray) -> np.ndarray:
        """For each community, its own value, and then what it adds to `shared_value`'s totals."""
        shared = sums[:, INSIDE], self.exposures(sums), sums[:, SIZE] > 0
        return np.column_stack([self.own_values(sums), *shared])

    def shared_value(self, inside: Any, exposure: Any, n_communities: Any) -> Any:
        """The remaining terms, given the totals inside communities."""
        mass = self.alpha * np.maximum(n_communities, 1)
        between = rate_integral(*self.between(inside, exposure), 1.0)
        return between + gammaln(mass) - gammaln(mass + self.n_linked) + count_bonus(n_communities)

    def between(self, inside: Any, exposure: Any) -> tuple[Any, Any]:
        """The count and the exposure that those totals leave between communities."""
        edges = self.total / 2 if self.n_linked else 0.0
        return np.maximum(edges - inside, 0), np.maximum(self.exposure - exposure, 0)

    def value(self, sums: np.ndarray) -> float:
        inside = sums[:, INSIDE].sum(), self.exposures(sums).sum(), np.count_nonzero(sums[:, SIZE])
        return float(self.own_values(sums).sum() + self.shared_value(*inside))

    @property
    def whole_value(self) -> float:
        """The criterion of one community."""
        return float(rate_integral(self.total / 2, self.exposure, 1.0)) if self.n_linked else 0.0

    def rates(self, sums: np.ndarray) -> tuple[np.ndarray, float]:
        """The posterior mean rate inside each community, and that between."""
        exposures = self.exposures(sums)
        share = np.where(sums[:, SIZE] > 0, sums[:, DEGREE] / self.total, 1.0)
        count, exposure = self.between(sums[:, INSIDE].sum(), exposures.sum())
        return (1 + sums[:, INSIDE]) / (share + exposures), float((1 + count) / (1 + exposure))


def rate_integral(count: Any, exposure: Any, prior_rate: Any) -> Any:
    """log ∫ r^count exp(−r exposure) under an exponential prior on r."""
    return gammaln(1 + count) + np.log(prior_rate) - (1 + count) * np.log(prior_rate + exposure)


def count_bonus(count: Any) -> Any:
    """The sum of log(k / MANY) over the communities k past `MANY`."""
    count = np.maximum(count, MANY)
    return gammaln(count + 1) - gammaln(MANY + 1) - (count - MANY) * np.log(MANY)


def node_sums(degrees: np.ndarray, sides: np.ndarray | None) -> np.ndarray:
    """The sums of the partition in which each node is alone."""
    sums = np.zeros((degrees.size, 4))
    sums[:, SIZE], sums[:, DEGREE] = degrees > 0, degrees
    sums[:, SPREAD] = degrees**2 if sides is None else np.where(sides, -degrees, degrees)
    return sums


def graph_totals(sums: np.ndarray, two_sided: bool, alpha: float) -> GraphTotals:
    """The totals of a graph whose nodes have these `sums`."""
    n_linked, total, spread = (float(sums[:, column].sum()) for column in (SIZE, DEGREE, SPREAD))
    exposure = total / 2 - (spread / (2 * total) if total and not two_sided else 0.0)
    return GraphTotals(total or 1.0, exposure, n_linked, alpha, two_sided)


def add_up(sums: np.ndarray, labels: np.ndarray, count: int = 0) -> np.ndarray:
    """The rows of `sums`, added for each label."""
    return np.column_stack([np.bincount(labels, column, count) for column in sums.T])


class PlantedCriterion:
    """The criterion of one data set. Its `dataset` is the pooled graph, in the user's weights.

    The sums come from the effective `counts`, or from those that a sharded run kept.
    """

    def __init__(self, dataset: Dataset, model: Planted, mapper: Map = map) -> None:
        if model.alpha > _HIGHEST_ALPHA:
            raise ValueError(
                f"Planted's alpha can be at most {_HIGHEST_ALPHA}, not {model.alpha:g}"
            )
        self.model, note = model, None
        self._source: Counts | EdgeSums
        if dataset.sums is None:
            dataset = pooled(dataset, mapper)
            matrix = dataset.layers[0].counts
            self._source, note = effective_counts(matrix, dataset.sides, model.raw_weights, mapper)
            note = None if dataset.counts_edges else note
        else:
            self._source = dataset.sums
        self.dataset, self.degrees = dataset, self._source.degrees
        self.notes = [*dataset.notes, *filter(None, [note])]
        self.node_sums = node_sums(self.degrees, dataset.sides)
        self.totals = graph_totals(self.node_sums, dataset.sides is not None, model.alpha)

    @property
    def counts(self) -> Counts:
        """The effective count of each edge."""
        if isinstance(self._source, EdgeSums):
            raise missing_edges("this")
        return self._source

    def sums(self, labels: np.ndarray) -> np.ndarray:
        """The four sums of each community."""
        sums = add_up(self.node_sums, labels)
        source = self._source
        sums[:, INSIDE] = (
            source.counts_inside(labels)
            if isinstance(source, EdgeSums)
            else _counts_inside(source, labels)
        )
        return sums

    def value(self, labels: np.ndarray) -> float:
        """log p(X, Z), without the terms that no partition changes."""
        return self.totals.value(self.sums(labels))


def _counts_inside(counts: Counts, labels: np.ndarray) -> np.ndarray:
    def is_inside(nodes: slice, entries: slice) -> np.ndarray:
        own = np.repeat(labels[nodes], np.diff(counts.starts[nodes.start : nodes.stop + 1]))
        return own == labels.take(counts.neighbours[entries])

    return np.bincount(labels, counts.sum_rows(is_inside) / 2)
