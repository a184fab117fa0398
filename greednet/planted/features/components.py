"""Features of any kind and unit, as a few uncorrelated columns of variance 1."""

import numpy as np
from scipy.linalg import eigh
from scipy.sparse import csr_array

from greednet.core.dataset import Features

# Each component raises the bar that chance sets for all, so a small graph gets fewer.
_MOST_COMPONENTS, _NODES_PER_COMPONENT = 64, 8
# The axes are fitted to at most so many rows, and so many of the commonest sparse columns.
_FITTED_ROWS, _FITTED_COLUMNS = 20_000, 30_000
_POWER_ITERATIONS, _SPARE_AXES = 3, 10
# A few numbers share this many curves, and each gets at most the second.
_CURVES, _MOST_CURVES_EACH = 24, 8
# Numbers are clipped to these quantiles, so that a few outliers are not all of their variance.
_CLIPPED = 0.002, 0.998


def components(features: Features, linked: np.ndarray, rng: np.random.Generator) -> np.ndarray:
    """A row for each node. The mean and the variances are those of the nodes in `linked`."""
    count = int(np.clip(linked.size // _NODES_PER_COMPONENT, 2, _MOST_COMPONENTS))
    rows = np.sort(rng.permutation(linked)[:_FITTED_ROWS])
    blocks = _tf_idf(features.sparse), _standardised(features.dense, rows, min(count, _CURVES))
    scores = np.hstack([_principal_scores(block, rows, count, rng) for block in blocks])
    scores -= scores[linked].mean(axis=0)
    scores = scores @ _whitening(scores[rows])
    # A node with neither edges nor values cannot be placed. But the 0 of a lone flag is a value.
    is_known = (np.diff(blocks[0].indptr) > 0) | ~np.isnan(features.dense).all(axis=1)
    is_known[linked] = True
    if features.sparse.shape[1] != 1:
        scores[~is_known] = 0
    return scores


def _tf_idf(counts: csr_array) -> csr_array:
    """Rows of length 1, in which rare columns count more and repeats count less."""
    uses = np.bincount(counts.indices, minlength=counts.shape[1])
    # A column that only one node has makes it like no other.
    kept = np.sort(np.argsort(-uses, kind="stable")[: min(_FITTED_COLUMNS, np.sum(uses > 1))])
    if kept.size < uses.size:
        counts, uses = counts[:, kept], uses[kept]
    if not counts.nnz:
        return counts
    # In units of the typical entry, which for words is 1.
    sizes = np.abs(counts.data, dtype=float)
    unit = np.quantile(sizes[:: sizes.size // _FITTED_ROWS + 1], 0.5, method="lower")
    with np.errstate(over="ignore"):
        values = np.copysign(np.log1p(np.minimum(sizes / unit, 1e300)), counts.data)
    values *= np.log1p(counts.shape[0] / uses)[counts.indices]
    weighted = csr_array((values, counts.indices, counts.indptr), counts.shape)
    lengths = np.sqrt(weighted.power(2).sum(axis=1))
    weighted.data /= np.repeat(np.where(lengths > 0, lengths, 1), np.diff(counts.indptr))
    return weighted


def _standardised(numbers: np.ndarray, rows: np.ndarray, n_curves: int) -> np.ndarray:
    """Columns of mean 0 and variance 1 in `rows`, with 0 in their gaps.

    Where there are few, cosines of their ranks follow. Those let the middle of a scale be a group
    of its own, as the middle-aged may be.
    """
    n_cosines = min(n_curves // max(numbers.shape[1], 1), _MOST_CURVES_EACH) - 1
    curves = []
    for column in numbers.T:
        known = np.sort(column[rows][~np.isnan(column[rows])].astype(float))
        if not known.size or known[0] == known[-1]:
            continue
        low, high = known[np.rint(np.multiply(_CLIPPED, known.size - 1)).astype(int)]
        if low < high:
            unit = max(abs(low), abs(high))
            clipped = known.clip(low, high) / unit
            curves.append(
                (column.astype(float).clip(low, high) / unit - clipped.mean()) / clipped.std()
            )
        if n_cosines > 0:
            ranks = known.searchsorted(column) + known.searchsorted(column, "right")
            angles = np.where(np.isnan(column), np.nan, np.pi * ranks / (2 * known.size))
            for cosine in np.cos(np.arange(1, n_cosines + 1)[:, None] * angles):
                curves.append(cosine - np.nanmean(cosine[rows]))
    return np.nan_to_num(np.reshape(curves, (len(curves), len(numbers))), copy=False).T


def _principal_scores(
    matrix: csr_array | np.ndarray, rows: np.ndarray, count: int, rng: np.random.Generator
) -> np.ndarray:
    """`matrix` along its `count` main axes, by subspace iteration (Halko et al., 2011)."""
    if matrix.shape[1] <= count:
        return matrix if isinstance(matrix, np.ndarray) else matrix.toarray()
    sample = matrix[rows]
    axes = rng.standard_normal((matrix.shape[1], min(count + _SPARE_AXES, matrix.shape[1])))
    for _ in range(_POWER_ITERATIONS + 1):
        axes = sample.T @ (sample @ axes)
        axes = axes @ _whitening(axes)
    scores = sample @ axes
    return matrix @ (axes @ eigh(scores.T @ scores)[1][:, -count:])


def _whitening(columns: np.ndarray) -> np.ndarray:
    """The map that makes `columns` orthogonal, with mean squares of 1. It drops dependent ones."""
    if not columns.shape[1]:
        return np.eye(0)
    squares, axes = eigh(columns.T @ columns / len(columns))
    kept = squares > max(1e-12 * squares[-1], 1e-20)
    return axes[:, kept] / np.sqrt(squares[kept])
