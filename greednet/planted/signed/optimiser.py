"""Improving a partition of a signed graph: moves, merges, and splits along eigenvectors."""

import warnings
from collections.abc import Callable

import numpy as np
from scipy.cluster.vq import kmeans2
from scipy.sparse import csr_array
from scipy.special import softmax

from greednet.planted.criterion import INSIDE, SIZE
from greednet.planted.division import members_of
from greednet.planted.kernels.moves import Rules
from greednet.planted.signed.criterion import NEGATIVE, SignedGraph, chance_factors
from greednet.planted.signed.kernels import Nodes, make_state, signed_moves
from greednet.planted.sweeps import MOST_SWEEPS

# Common enemies may draw a node to a community that it has no edge to. So many are tried.
_SPARES = 32
# Turns of moves and merges, and rounds of splits. Both end by themselves well before this.
_MOST_TURNS = 6
# A community is split into at most so many parts at once.
_MOST_PARTS = 12
_COUNTS = 3, 4, 5, 6, 8
# At this α the prior hardly favours large communities.
_EVEN_ALPHA = 1e5
# Soft moves run this much colder than where groups first form, for so many sweeps.
_COLD, _SOFT_SWEEPS = 1.3, 30
# Up to this size, all eigenvectors cost less than a few by iteration.
_DENSE_UP_TO = 150
# Eigenvectors come from so many polynomial filters of this degree. More find fainter factions.
_FILTERS, _FILTER_DEGREE = 3, 8


def numbered(labels: np.ndarray) -> np.ndarray:
    """`labels` from 0, with none unused."""
    return np.unique(labels, return_inverse=True)[1]


class SignedOptimiser:
    """Steps from partition to partition. None of them joins two components."""

    def __init__(
        self, graph: SignedGraph, sides: np.ndarray | None, rng: np.random.Generator
    ) -> None:
        self.graph, self.sides, self.rng = graph, sides, rng
        # Below this, a gain may be rounding.
        self.rules = Rules(1e-9 + 1e-13 * sum(totals.total for totals in graph.totals))

    def moved(
        self, labels: np.ndarray, rules: Rules, movable: np.ndarray | None = None
    ) -> np.ndarray:
        """`labels` after the moves of all nodes, or of those that are `movable`."""
        return self._climbed(self.graph, labels, rules, movable)

    def merged(self, labels: np.ndarray, rules: Rules) -> np.ndarray:
        """`labels` after the moves of whole communities."""
        quotient = self.graph.quotient(labels)
        while True:
            groups = self._climbed(quotient, np.arange(quotient.n_nodes), rules)
            if groups.max() + 1 == quotient.n_nodes:
                return labels
            labels, quotient = groups[labels], quotient.quotient(groups)

    def _climbed(
        self,
        graph: SignedGraph,
        labels: np.ndarray,
        rules: Rules,
        movable: np.ndarray | None = None,
    ) -> np.ndarray:
        state = make_state(graph.totals, labels.astype(np.int64), graph.sums_of(labels))
        links, awake = graph.links, np.ones(graph.n_nodes, np.uint8)
        rows = links.indptr.astype(np.int64), links.indices.astype(np.int32, copy=False), links.data
        order = self.rng.permutation(graph.n_nodes if movable is None else np.flatnonzero(movable))
        for _ in range(MOST_SWEEPS):
            spares = _largest(graph.components, state.labels, state.sums[:, SIZE])
            nodes = Nodes(*rows, graph.sums, *spares)
            if not signed_moves(nodes, graph.totals, state, rules, order, awake):
                break
        return numbered(state.labels)

    def sharpened(self, labels: np.ndarray, movable: np.ndarray | None = None) -> np.ndarray:
        """Moves by the edges alone. The prior would let the largest of rough parts swallow all."""
        even = self.graph.with_alpha(_EVEN_ALPHA)
        return self._climbed(even, labels, self.rules._replace(keep_count=True), movable)

    def polished(self, labels: np.ndarray) -> np.ndarray:
        """Moves and merges in turn."""
        for _ in range(_MOST_TURNS):
            moved = self.moved(labels, self.rules)
            labels = self.merged(moved, self.rules)
            if labels is moved:
                break
        return labels

    def improved(self, labels: np.ndarray) -> np.ndarray:
        """`labels` polished, and split for as long as that gains and finds more communities."""
        labels = self.polished(labels)
        for _ in range(_MOST_TURNS):
            is_torn = self.graph.sums_of(labels)[:, NEGATIVE + INSIDE] > 0
            count, finer = labels.max(), self.polished(self.sharpened(self.split(labels, is_torn)))
            labels = max(labels, finer, key=self.graph.value)
            if labels.max() <= count:
                break
        return labels

    def of_any_count(self, labels: np.ndarray) -> np.ndarray:
        """The best split of a community with most of the nodes, if there is one, or `labels`.

        The eigenvalues of faint factions hide in the noise, so several numbers of parts are tried.
        """
        sums = self.graph.sums_of(labels)
        is_most = (2 * sums[:, SIZE] > sums[:, SIZE].sum()) & (sums[:, NEGATIVE + INSIDE] > 0)
        if not is_most.any():
            return labels
        splits = (self.sharpened(self.split(labels, is_most, count)) for count in _COUNTS)
        return max(labels, *map(self.polished, splits), key=self.graph.value)

    def split(self, labels: np.ndarray, chosen: np.ndarray, count: int | None = None) -> np.ndarray:
        """The `chosen` communities in `count` parts each, or as many as their spectra suggest."""
        parts = np.zeros(labels.size, np.int64)
        for _, nodes in members_of(labels, chosen):
            sides = None if self.sides is None else self.sides[nodes]
            parts[nodes] = _spectral_parts(among(self.graph.links, nodes), sides, count, self.rng)
        return numbered(labels * (parts.max() + 1) + parts)


def among(matrix: csr_array, nodes: np.ndarray) -> csr_array:
    """The rows and columns of `nodes`, which are in rising order."""
    if nodes.size == matrix.shape[0]:
        return matrix
    # scipy's own indexing would cost the whole graph's size for each small community.
    rows = matrix[nodes]
    places = nodes.searchsorted(rows.indices).clip(max=nodes.size - 1)
    kept = np.flatnonzero(nodes[places] == rows.indices)
    parts = rows.data[kept], places[kept], kept.searchsorted(rows.indptr)
    return csr_array(parts, (nodes.size,) * 2)


def _largest(
    components: np.ndarray, labels: np.ndarray, sizes: np.ndarray
) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    """The labels by component and falling size, and for each node the span of its largest."""
    homes = np.zeros(sizes.size, np.int64)
    homes[labels] = components
    spares = np.lexsort((-sizes, homes))
    bounds = homes[spares].searchsorted(np.arange(components.max() + 2))
    firsts = bounds[components]
    return spares, firsts, np.minimum(bounds[components + 1], firsts + _SPARES)


def _spectral_parts(
    links: csr_array, sides: np.ndarray | None, count: int | None, rng: np.random.Generator
) -> np.ndarray:
    """k-means on the leading eigenvectors of the signed modularity matrix."""
    size = links.shape[0]
    if not links.nnz:
        return np.arange(size) % (count or 2)
    positive, negative = links.real.copy(), links.imag.copy()
    (left, right), (other_left, other_right) = (
        chance_factors(part, sides) for part in (positive, negative)
    )
    left, right = np.hstack([left, -other_left]), np.hstack([right, other_right])
    weights = positive - negative
    # The mean keeps the eigenvectors off nodes with few edges (Qin and Rohe, 2013).
    squares = weights.power(2).sum(axis=1)
    scales = (squares + squares.mean()) ** -0.5
    roots = np.sqrt(scales)[:, None]

    def product(vectors: np.ndarray) -> np.ndarray:
        vectors = vectors * roots
        chance = np.einsum("if,fk->ik", left, np.einsum("if,ik->fk", right, vectors))
        return (weights @ vectors - chance) * roots

    # Noise reaches twice the root of a row's variance, as in Wigner's semicircle.
    variances = scales * (weights.power(2) @ scales)
    edge = 2 * np.sqrt(variances @ variances / variances.sum())
    n_vectors = min((count or _MOST_PARTS) - 1, size - 1)
    if size <= max(_DENSE_UP_TO, 3 * n_vectors):
        values, vectors = np.linalg.eigh(product(np.eye(size)))
    else:
        values, vectors = _leading(product, edge, rng.standard_normal((size, n_vectors + 2)))
    if count is None:
        n_vectors = min(max(np.count_nonzero(values > edge), 1), n_vectors)
    points = vectors[:, -n_vectors:]
    if n_vectors == 1:
        return (points[:, 0] > 0).astype(np.int64)
    points = points / np.maximum(np.linalg.norm(points, axis=1, keepdims=True), 1e-30)
    with warnings.catch_warnings(action="ignore"):  # an empty cluster is harmless here
        labels = kmeans2(points, n_vectors + 1, minit="++", seed=rng)[1]
    return _mean_field(product, edge, labels)


def _mean_field(
    product: Callable[[np.ndarray], np.ndarray], edge: float, labels: np.ndarray
) -> np.ndarray:
    """`labels` after soft moves, which get past the traps that stop greedy ones in faint groups.

    This is the mean field with the correction of Thouless, Anderson and Palmer (1977).
    """
    count = labels.max() + 1
    beliefs = (labels[:, None] == np.arange(count)) / 2 - 0.5 / count
    strength = _COLD * count / (edge / 2)
    for _ in range(_SOFT_SWEEPS):
        # A node's own belief comes back from its neighbours, and is taken off.
        doubt = (1 - np.square(beliefs + 1 / count).sum(axis=1).mean()) / max(count - 1, 1)
        field = strength * (product(beliefs) - strength * doubt * (edge / 2) ** 2 * beliefs)
        beliefs = (beliefs + softmax(field, axis=1) - 1 / count) / 2
    return beliefs.argmax(axis=1)


def _leading(
    product: Callable[[np.ndarray], np.ndarray], edge: float, vectors: np.ndarray
) -> tuple[np.ndarray, np.ndarray]:
    """Rough eigenpairs in rising order, by Chebyshev filters that damp all within ±`edge`.

    Unlike ARPACK, this takes a set time, and cannot fail on equal eigenvalues.
    """
    for _ in range(_FILTERS):
        previous, vectors = vectors, product(vectors) / edge
        for _ in range(_FILTER_DEGREE - 1):
            previous, vectors = vectors, product(vectors) * (2 / edge) - previous
        vectors = np.linalg.qr(vectors)[0]
    values, rotation = np.linalg.eigh(vectors.T @ product(vectors))
    return values, vectors @ rotation
