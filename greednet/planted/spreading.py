"""From the labels of a few nodes to the likeliest label of every node.

No one rule suits all graphs: a class may be one community or many, or only a faint tendency. So
each node gets several clues to each label, and a multinomial logit weighs them. Its weights are
fitted on the known nodes themselves, each judged while its own label is hidden.
"""

from typing import NamedTuple, Self

import numpy as np
from scipy.optimize import Bounds, minimize
from scipy.sparse import csr_array
from scipy.special import log_softmax, softmax

from greednet.core.partition import Partition

# Random walks from the known nodes take this many steps, and go on with these probabilities.
_STEPS, _NEAR, _FAR = 30, 0.5, 0.99
# The weights of `Clues.of`, in its order, before any known node has been judged. A standard normal
# prior holds them there. None falls below this share of that, so odd nodes cannot undo a clue.
_LEAST_SHARE = 0.1
_USUAL_WEIGHTS = np.array([0.2, 0.2, 1.0, 2.0, 2.5, 2.5])
# Known nodes are hidden a fifth at a time, until so many have been judged.
_FOLDS, _ENOUGH_JUDGED = 5, 400
# Time and memory grow with nodes times labels. With more than a few labels and many such cells, a
# graph is taken in halves if each has far fewer labels, and past the most cells in any case.
_FEW_LABELS, _MANY_CELLS, _MOST_CELLS = 30, 100_000, 20_000_000


class Clues(NamedTuple):
    """The effective counts of a graph, and its `communities`, numbered in leaf order."""

    positive: csr_array
    negative: csr_array
    communities: np.ndarray

    def among(self, nodes: np.ndarray) -> Self:
        positive, negative = (matrix[nodes][:, nodes] for matrix in (self.positive, self.negative))
        communities = np.unique(self.communities[nodes], return_inverse=True)[1]
        return type(self)(positive, negative, communities)

    def of(self, codes: np.ndarray, n_labels: int) -> list[np.ndarray]:
        """Tables of nodes by labels, in each of which more is likelier. A code of −1 is unknown."""
        known = (codes[:, None] == np.arange(n_labels)).astype(np.float32)
        degrees = np.maximum(self.positive.sum(axis=1), 1e-9)[:, None]
        near, far = np.zeros((2, *known.shape), np.float32)
        walk = known / np.sqrt(degrees)
        for step in range(_STEPS):
            walk = self.positive @ walk / degrees
            near += _NEAR**step * walk
            far += _FAR**step * walk
        is_reached = far.any(axis=1, keepdims=True)
        # Long walks go everywhere, so only the excess tells, as in Poisson learning (Calder, Cook,
        # Thorpe and Slepčev, 2020).
        far -= (degrees * far).sum(axis=0) / degrees.sum()
        far -= far.mean(axis=1, keepdims=True)
        far *= is_reached / np.maximum(np.linalg.norm(far, axis=1, keepdims=True), 1e-15)
        near = np.log(near / np.maximum(near.sum(axis=1, keepdims=True), 1e-30) + 0.02 / n_labels)

        overall = (known.sum(axis=0) + 0.5) / (known.sum() + 0.5 * n_labels)
        votes = Partition(self.communities).sum_rows(known).astype(np.float32) + overall
        community = (votes / votes.sum(axis=1, keepdims=True))[self.communities]
        beliefs = softmax(4 * far + 2 * community, axis=1)
        beliefs[codes >= 0] = known[codes >= 0]
        friends = self.positive @ beliefs / degrees
        enemies = self.negative @ beliefs / np.maximum(self.negative.sum(axis=1), 1e-9)[:, None]
        overall = np.broadcast_to(np.log(overall), known.shape)
        return [overall, near, far, community, friends, -enemies]


def likeliest_labels(clues: Clues, codes: np.ndarray) -> np.ndarray:
    """`codes` with each −1 replaced. At least one node must be known."""
    is_known = codes >= 0
    present = np.unique(codes[is_known])
    if present.size == 1 or is_known.all():
        return np.where(is_known, codes, present[0])
    if halves := _halves(clues.communities, codes, present.size):
        labels = np.empty_like(codes)
        for nodes in halves:
            labels[nodes] = likeliest_labels(clues.among(nodes), codes[nodes])
        return labels
    own = np.where(is_known, present.searchsorted(codes), -1)
    weights = _fitted_weights(clues, own, present.size)
    scores = sum(map(np.multiply, weights.tolist(), clues.of(own, present.size)))
    return np.where(is_known, codes, present[np.argmax(scores, axis=1)])


def _halves(communities: np.ndarray, codes: np.ndarray, n_labels: int) -> list[np.ndarray]:
    """Two runs of communities with half of the known nodes each, if that is worth their border."""
    of_known, n_cells = np.sort(communities[codes >= 0]), codes.size * n_labels
    if n_labels <= _FEW_LABELS or n_cells <= _MANY_CELLS or of_known[0] == of_known[-1]:
        return []
    is_first = communities < max(of_known[of_known.size // 2], of_known[0] + 1)
    halves = [np.flatnonzero(is_first), np.flatnonzero(~is_first)]
    most = max(np.unique(codes[nodes]).size for nodes in halves)
    return halves if most < 0.75 * n_labels or n_cells > _MOST_CELLS else []


def _fitted_weights(clues: Clues, codes: np.ndarray, n_labels: int) -> np.ndarray:
    known = np.flatnonzero(codes >= 0)
    # A label's only node cannot be judged, as nothing would point to that label.
    known = known[np.bincount(codes[known])[codes[known]] > 1]
    known = known[codes[known].argsort(kind="stable")]
    tables, answers = [], []
    for fold in range(min(_FOLDS, known.size)):
        hidden, rest = known[fold::_FOLDS], codes.copy()
        rest[hidden] = -1
        tables.append(np.stack([clue[hidden] for clue in clues.of(rest, n_labels)], axis=-1))
        answers += codes[hidden].tolist()
        if len(answers) >= _ENOUGH_JUDGED:
            break
    if not answers:
        return _USUAL_WEIGHTS
    seen, right = np.concatenate(tables, dtype=float), (np.arange(len(answers)), answers)

    def loss(weights: np.ndarray) -> tuple[float, np.ndarray]:
        logs, shift = (
            log_softmax(np.einsum("ikc,c", seen, weights), axis=1),
            weights - _USUAL_WEIGHTS,
        )
        slope = np.einsum("ik,ikc", np.exp(logs), seen) - seen[right].sum(axis=0)
        return shift @ shift / 2 - logs[right].sum(), slope + shift

    bounds = Bounds(_LEAST_SHARE * _USUAL_WEIGHTS)
    return minimize(loss, _USUAL_WEIGHTS, jac=True, method="L-BFGS-B", bounds=bounds).x
