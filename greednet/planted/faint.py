"""Groups that are real although no single labelling of them pays for its labels.

The criterion scores one labelling, and charges about log K nats for each node. Where most labels
are uncertain it therefore prefers one community, well above the limit of detection. The sum over
all labellings does not, and belief propagation approximates that sum (Decelle, Krzakala, Moore
and Zdeborová, 2011). It starts from the eigenvectors of the Bethe Hessian, the number of groups
is the one with the most evidence, and each node takes its likeliest group. Weights play no part.
"""

import math
import warnings
from functools import cached_property
from typing import NamedTuple

import numpy as np
from scipy.cluster.vq import kmeans2
from scipy.sparse import csr_array
from scipy.sparse.csgraph import connected_components

from greednet.planted.kernels.propagation import Beliefs, Parameters, propagate
from greednet.planted.spectrum import BetheHessian

# What a group's two fitted parameters may gain by chance, in nats.
_GROUP_COST = 3.0
# Of a hub's misfit, the most that groups gained on heavy-tailed random graphs, with few exceptions.
_FAKED_SHARE = 0.25
# With so many labels right, the criterion's own are as good.
_CERTAIN = 0.97
# The right number of groups converges in 10 to 20 sweeps, and a wrong one may never.
_MOST_SWEEPS = 30
# Time and memory grow with the number of groups times the entries of the graph.
_MOST_GROUPS, _MOST_MESSAGES = 64, 2e8
# The eigensolver's time grows with the nodes times the square of the number of groups.
_SOLVER_WORK = 1e8
# Further numbers of groups are tried until so many messages have been propagated. A graph that is
# larger has a spectrum that counts well.
_SEARCH_MESSAGES = 2e7
# For a graph whose groups are too many to count.
_ROUGH_GROUPS, _ROUGH_SWEEPS = 16, 8


class Groups(NamedTuple):
    """Each node's probability of each group, and the log Bayes factor over one group."""

    marginals: np.ndarray
    evidence: float

    @property
    def share_right(self) -> float:
        return float(self.marginals.max(axis=1).mean())

    @property
    def are_certain(self) -> bool:
        return self.share_right > _CERTAIN

    def note(self) -> str:
        return (
            f"The groups are real, with {self.evidence:,.0f} nats of evidence when all labellings "
            f"are counted, but single labels are uncertain: about {self.share_right:.0%} of them "
            "are expected to be right. The criterion scores only this one labelling."
        )


class FaintSearch:
    """Belief propagation on the edges of a connected graph, for any number of groups."""

    def __init__(self, counts: csr_array, sides: np.ndarray, rng: np.random.Generator) -> None:
        ones = np.ones(counts.nnz, np.float32)
        pattern = csr_array((ones, counts.indices, counts.indptr), counts.shape)
        self.pattern, self.sides, self.rng = pattern, sides, rng
        self.is_weighted = counts.data.min() < counts.data.max()
        self.hessian = BetheHessian(pattern, sides)
        self.most = int(min(_MOST_GROUPS, _MOST_MESSAGES / pattern.nnz, pattern.shape[0] / 4))
        self.most_counted = min(self.most, max(math.isqrt(int(_SOLVER_WORK / sides.size)), 8))
        self.degrees = np.diff(pattern.indptr).astype(float)
        # In the input's order, all of one side or one group could sway together, and never settle.
        self.order = rng.permutation(pattern.shape[0])
        self.values, self.vectors = np.empty(0), np.empty((0, 0))

    @cached_property
    def reverse(self) -> np.ndarray:
        """For each entry, that of the same edge in the other end's row."""
        pattern = self.pattern
        pattern.sort_indices()
        return csr_array((np.arange(pattern.nnz), pattern.indices, pattern.indptr)).T.tocsr().data

    def best(self, start: np.ndarray, told: int = 0) -> Groups:
        """The groups with most evidence, given the labels `start` that the criterion found.

        There are as many as the user has `told`, if that is more.
        """
        n_found = int(start.max()) + 1
        if n_found < told <= self.most:
            return self.of_count(told)
        fewest = self._count_eigenvalues(n_found)
        count = fewest + 1
        if n_found > 1 and count <= n_found:
            return self.propagated(start)
        tried = {count: self.of_count(count)}

        def improves(other: int) -> bool:
            if other in tried or not max(fewest, 2) <= other <= self.most_counted:
                return False
            if (sum(tried) + other) * self.pattern.nnz > _SEARCH_MESSAGES:
                return False
            tried[other] = self.of_count(other)
            return tried[other].evidence > tried[count].evidence

        # The spectrum misses the faintest groups, so their number is sought in shrinking steps.
        step = max(count // 2, 1)
        while step:
            if improves(count + step):
                count += step
                step = count // 2 if count == max(tried) else step
            elif improves(count - step):
                count -= step
            else:
                step //= 2
        return tried[count]

    def rough(self, labels: np.ndarray) -> Groups:
        """A few sweeps from the largest groups of `labels`, among which the others are dealt."""
        ranks = (-np.bincount(labels)).argsort(kind="stable").argsort()[labels]
        return self.propagated(ranks % min(_ROUGH_GROUPS, self.most), n_sweeps=_ROUGH_SWEEPS)

    def of_count(self, count: int) -> Groups:
        """`count` groups, from k-means on the leading eigenvectors."""
        self._solve(count - 1)
        points = self.vectors[:, : count - 1]
        points = points / np.maximum(np.linalg.norm(points, axis=1, keepdims=True), 1e-30)
        with warnings.catch_warnings(action="ignore"):  # an empty cluster is harmless here
            labels = kmeans2(points, count, minit="++", seed=self.rng)[1]
        return self.propagated(labels, count)

    def propagated(
        self, labels: np.ndarray, count: int | None = None, n_sweeps: int = _MOST_SWEEPS
    ) -> Groups:
        """Beliefs that start near `labels`, with the rates and shares fitted on the way."""
        count, degrees = count or int(labels.max()) + 1, self.degrees
        total, n_sides = float(degrees.sum()), 1 + int(self.sides.max())
        marginals = np.full((labels.size, count), 0.5 / count, np.float32)
        marginals[np.arange(labels.size), labels] += 0.5
        volumes = np.array(
            [
                np.einsum("i,ik", degrees * (self.sides == side), marginals)
                for side in range(n_sides)
            ]
        )
        reverse, starts = self.reverse, self.pattern.indptr.astype(np.int64)
        messages = marginals[self.pattern.indices]
        beliefs = Beliefs(starts, reverse, self.sides, messages, marginals, volumes)
        # The first rates are those of equal groups at 1.5 times the limit of detection.
        signal = min(math.sqrt(1.5 / (np.square(degrees).sum() / total - 1)), 0.9)
        shares, between = np.full(count, 1 / count), 1 - signal
        ratios, values = np.full(count, 1 + count * signal / between), [-np.inf]
        for sweep in range(n_sweeps):
            inside, model = np.zeros(count), Parameters(shares, ratios, between * n_sides / total)
            value = propagate(beliefs, model, self.order, inside, np.empty(count))
            # Twice the count that the degrees alone would put inside each group.
            chance = volumes[0] * volumes[-1] * n_sides**2 / total
            if n_sides == 1:
                chance -= np.einsum("i,ik,ik->k", degrees**2, marginals, marginals) / total
            value += total / 2 * (math.log(between) + 1 - between)
            values.append(value + between * float((ratios - 1) @ chance) / 2)
            if sweep > 5 and abs(values[-1] - values[-2]) < 0.03 + 3e-4 * abs(values[-1]):
                break
            if sweep > 1:
                between = max(total - inside.sum(), 1.0) / max(total - chance.sum(), 1.0)
                ratios = np.maximum((inside + 1) / (chance + 1) / between, 1.0)
                shares = (marginals.sum(axis=0, dtype=float) + 1) / (labels.size + count)
        return Groups(marginals, values[-1] - _GROUP_COST * count - self._hub_misfit)

    @cached_property
    def _hub_misfit(self) -> float:
        """The evidence that the largest hub can fake.

        The model expects a hub to link to some nodes twice, and groups partly explain why it
        never does. A pair that expects p edges is about p² / 2 nats off.
        """
        degrees, hub, n_sides = self.degrees, self.degrees.argmax(), 1 + int(self.sides.max())
        others = degrees[self.sides != self.sides[hub]] if n_sides == 2 else np.delete(degrees, hub)
        expected = degrees[hub] * others * n_sides / degrees.sum()
        return _FAKED_SHARE * float(np.square(expected).sum()) / 2

    def _count_eigenvalues(self, guess: int) -> int:
        """How many are above 1: at least one, and fewer than the most groups."""
        self._solve(guess)
        while self.values[-1] > 1 and self.values.size < self.most_counted - 1:
            self._solve(self.values.size + 1)
        return max(int(np.count_nonzero(self.values > 1)), 1)

    def _solve(self, count: int) -> None:
        most = self.most_counted - 1
        if self.values.size < min(count, most):
            wanted = max(count + 1, 4 * self.values.size, 6)
            # Each solution starts afresh, so one that is nearly the largest takes all.
            wanted = wanted if 3 * wanted < 2 * most else most
            self.values, self.vectors = self.hessian.leading(wanted, self.rng)

    def connected_labels(self, groups: Groups) -> np.ndarray:
        """Each node's likeliest group among those that it can join without disconnecting them."""
        pattern, marginals = self.pattern, groups.marginals
        labels = marginals.argmax(axis=1)
        edges = pattern.tocoo()
        inside = labels[edges.row] == labels[edges.col]
        within = csr_array(
            (edges.data[inside], (edges.row[inside], edges.col[inside])), pattern.shape
        )
        pieces = connected_components(within, directed=False)[1]
        sizes, placed = np.bincount(pieces)[pieces], np.zeros(labels.size, bool)
        for group in np.unique(labels):
            placed |= pieces == pieces[(sizes * (labels == group)).argmax()]
        while not placed.all():
            reaching = placed[edges.col] & ~placed[edges.row]
            nodes, offered = edges.row[reaching], labels[edges.col[reaching]]
            best_last = marginals[nodes, offered].argsort(kind="stable")
            labels[nodes[best_last]], placed[nodes] = offered[best_last], True
        return labels
