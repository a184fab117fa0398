"""The signed model's criterion: a term for each sign, and one prior on the partition.

Each sign has its own degrees and effective counts. Positive edges follow the planted model, but a
community that is no denser in them than chance shares the rate between communities: common
enemies alone may hold it together. Negative edges have one rate inside communities and one
between. They are evidence only as far as the first is the lower.
"""

import math
from dataclasses import dataclass, replace
from typing import Any, NamedTuple, Self

import numpy as np
from scipy.sparse import csr_array, diags_array
from scipy.sparse.csgraph import connected_components
from scipy.special import gammaln

from greednet.core.partition import Partition
from greednet.planted.counts import effective_counts
from greednet.planted.criterion import (
    DEGREE,
    INSIDE,
    SIZE,
    GraphTotals,
    add_up,
    graph_totals,
    node_sums,
    rate_integral,
)
from greednet.planted.model import Planted

# A table of sums has the planted model's four columns for positive edges, and then, from here on,
# those for negative ones. The first SIZE counts the nodes with an edge of either sign.
NEGATIVE = 4
# The columns of a table of terms. All but the first enter the criterion through their totals.
OWN, FRIENDLY, FRIENDLY_EXPOSURE, HOSTILE, HOSTILE_EXPOSURE, COUNT = range(6)
# Sums that were updated by many moves are this far from exact, as a share of all the counts.
ROUNDING = 1e-12
# Independent pairs would need a margin of 1, and an overlap of at most 2. The entries of a
# correlation matrix depend on each other, and with those values its noise gave communities.
_MARGIN, _MOST_OVERLAP = 3.0, 2.25


class SignedTotals(NamedTuple):
    """What no partition changes. A sign that has no edges has `n_linked` 0 and adds a constant."""

    positive: GraphTotals
    negative: GraphTotals

    def terms(self, sums: np.ndarray) -> np.ndarray:
        """For each community, its own value and what it adds to the totals of `shared_value`."""
        totals, inside = self.positive, sums[..., INSIDE]
        exposures, is_dense = totals.exposures(sums), self._are_dense(sums)
        share = np.where(is_dense, sums[..., DEGREE] / totals.total, 1.0)
        inside, exposures = inside * is_dense, exposures * is_dense
        size = gammaln(totals.alpha + sums[..., SIZE]) - gammaln(totals.alpha)
        own = rate_integral(inside, exposures, share) + size
        hostile = sums[..., NEGATIVE + INSIDE], self.negative.exposures(sums[..., NEGATIVE:])
        return np.stack([own, inside, exposures, *hostile, sums[..., SIZE] > 0], axis=-1)

    def _are_dense(self, sums: np.ndarray) -> np.ndarray:
        return sums[..., INSIDE] > self.positive.exposures(sums) + ROUNDING * self.positive.total

    def value_of_terms(self, terms: np.ndarray) -> Any:
        """The criterion, from the sum of all communities' `terms`."""
        friendly = terms[..., FRIENDLY], terms[..., FRIENDLY_EXPOSURE], terms[..., COUNT]
        return terms[..., OWN] + self.positive.shared_value(*friendly) + self.negative_value(terms)

    def negative_value(self, terms: np.ndarray) -> Any:
        """The part of `value_of_terms` that the negative edges add."""
        inside, between = self._hostile(terms)
        return rate_integral(*inside, 1.0) + rate_integral(*between, 1.0)

    def _hostile(self, terms: np.ndarray) -> tuple[tuple[Any, Any], tuple[Any, Any]]:
        """The negative count and its exposure, inside communities and between them."""
        totals, exposure = self.negative, terms[..., HOSTILE_EXPOSURE]
        by_chance = exposure * totals.total / (2 * totals.exposure) if totals.n_linked else 0.0
        inside = np.clip(terms[..., HOSTILE], 0, by_chance)
        return (inside, exposure), totals.between(inside, exposure)

    def value(self, sums: np.ndarray) -> float:
        return float(self.value_of_terms(self.terms(sums).sum(axis=0)))

    def rates(self, sums: np.ndarray) -> tuple[np.ndarray, float, float, float]:
        """Posterior means: positive inside each community and between, then negative likewise."""
        terms, is_dense = self.terms(sums).sum(axis=0), self._are_dense(sums)
        friendly = self.positive.between(terms[FRIENDLY], terms[FRIENDLY_EXPOSURE])
        between, *hostile = ((1 + x) / (1 + y) for x, y in (friendly, *self._hostile(terms)))
        inside = np.full(len(sums), between)
        inside[is_dense] = self.positive.rates(sums[is_dense])[0]
        return inside, float(between), float(hostile[0]), float(hostile[1])


@dataclass(frozen=True, eq=False)
class SignedGraph:
    """Nodes, or communities as nodes, with their `sums` and the number of their component.

    `links` are the effective counts between them: positive edges as real parts and negative ones as
    imaginary parts, so that one sum adds up both.
    """

    links: csr_array
    sums: np.ndarray
    components: np.ndarray
    totals: SignedTotals

    @property
    def n_nodes(self) -> int:
        return len(self.sums)

    def sums_of(self, labels: np.ndarray) -> np.ndarray:
        """The sums of each community."""
        sums, own = add_up(self.sums, labels), labels.repeat(np.diff(self.links.indptr))
        inside = np.flatnonzero(own == labels[self.links.indices])
        own, counts = own[inside], self.links.data[inside]
        sums[:, INSIDE] += np.bincount(own, counts.real, len(sums)) / 2
        sums[:, NEGATIVE + INSIDE] += np.bincount(own, counts.imag, len(sums)) / 2
        return sums

    def value(self, labels: np.ndarray) -> float:
        """log p(X, Z), without the terms that no partition changes."""
        return self.totals.value(self.sums_of(labels))

    def negative_value(self, labels: np.ndarray) -> float:
        return self.totals.negative_value(self.totals.terms(self.sums_of(labels)).sum(axis=0))

    def with_alpha(self, alpha: float) -> Self:
        positive = self.totals.positive._replace(alpha=alpha)
        return replace(self, totals=self.totals._replace(positive=positive))

    def quotient(self, labels: np.ndarray) -> Self:
        """The graph of communities. `labels` run from 0, with none unused."""
        links = Partition(labels).sum_blocks(self.links)
        inside, sums = links.diagonal(), add_up(self.sums, labels)
        components = np.empty(len(sums), self.components.dtype)
        components[labels] = self.components
        links = csr_array(links - diags_array(inside))
        return type(self)(links, with_inside(sums, inside / 2), components, self.totals)


def with_inside(sums: np.ndarray, links: np.ndarray) -> np.ndarray:
    """`sums`, changed in place to hold these further `links` inside."""
    sums[..., INSIDE] += links.real
    sums[..., NEGATIVE + INSIDE] += links.imag
    return sums


def by_sign(weights: csr_array) -> tuple[csr_array, csr_array]:
    """The positive weights, and the magnitudes of the negative ones."""
    return csr_array(weights.maximum(0)), csr_array((-weights).maximum(0))


def signed_graph(
    weights: csr_array, sides: np.ndarray | None, model: Planted
) -> tuple[SignedGraph, str | None]:
    """The graph of symmetric, loop-free `weights`, and a note on what was done to them, if any."""
    (positive, note), (negative, other_note) = (
        _effective(part, sides, model.raw_weights) for part in by_sign(weights)
    )
    if not model.raw_weights:
        # A pair has one sign at most. So in a dense graph, both terms tell of the same events.
        overlap = min(1 + _MARGIN * _opposition(positive, negative, sides), _MOST_OVERLAP)
        positive, negative = positive / overlap, negative / overlap
    friendly, hostile = (node_sums(part.sum(axis=1), sides) for part in (positive, negative))
    friendly[:, SIZE] = np.maximum(friendly[:, SIZE], hostile[:, SIZE])
    totals = (graph_totals(sums, sides is not None, model.alpha) for sums in (friendly, hostile))
    components = connected_components(weights, directed=False)[1]
    links, sums = csr_array(positive + 1j * negative), np.hstack([friendly, hostile])
    return SignedGraph(links, sums, components, SignedTotals(*totals)), note or other_note


def _effective(part: csr_array, sides: np.ndarray | None, raw: bool) -> tuple[csr_array, Any]:
    counts, note = effective_counts(part, sides, raw)
    values = np.broadcast_to(counts.weights * np.float64(counts.scale), part.data.shape)
    return csr_array((values.copy(), part.indices, part.indptr), part.shape), note


def chance_factors(counts: csr_array, sides: np.ndarray | None) -> tuple[np.ndarray, np.ndarray]:
    """Two tables of nodes by factors, whose product is the count that the degrees alone expect."""
    degrees = counts.sum(axis=1)
    degrees = degrees / math.sqrt(degrees.sum() or 1.0)
    if sides is None:
        return degrees[:, None], degrees[:, None]
    by_side = degrees[:, None] * (sides[:, None] == [0, 1])
    return 2 * by_side, by_side[:, ::-1]


def _opposition(positive: csr_array, negative: csr_array, sides: np.ndarray | None) -> float:
    """Minus the correlation over all pairs of the two signs' residuals, from 0 to 1."""

    def product(one: csr_array, other: csr_array) -> float:
        (left, right), (other_left, other_right) = (chance_factors(x, sides) for x in (one, other))
        seen = one.data @ one.data if one is other else 0.0
        mixed = (other_left * (one @ other_right)).sum() + (left * (other @ right)).sum()
        loops = (left * right).sum(axis=1) @ (other_left * other_right).sum(axis=1)
        return seen - mixed + ((left.T @ other_left) * (right.T @ other_right)).sum() - loops

    scale = math.sqrt(max(product(positive, positive) * product(negative, negative), 1e-30))
    # Rounded, so that the order of the sums cannot reach the search's ties.
    return round(min(max(-product(positive, negative) / scale, 0.0), 1.0), 4)
