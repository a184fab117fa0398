"""Whether a graph has groups, and about how many, from the spectrum of its Bethe Hessian.

H = (r² − 1) I − r A + D has a negative eigenvalue for each detectable group if r² is the graph's
branching ratio (Saade, Krzakala and Zdeborová, 2014). With S = (r / (r² − 1 + D))^½, those are
the eigenvalues of S A S above 1. In that form hubs do not slow the solver, and taking the
degrees' expectation from A removes the one eigenvalue that every graph has.
"""

import math

import numpy as np
from scipy.linalg import eigvalsh_tridiagonal
from scipy.sparse import csr_array
from scipy.sparse.linalg import LinearOperator, eigsh

# Lanczos steps for each e-fold of the nodes. They show groups at 1.2 times the limit of detection.
_STEPS = 5
_TOLERANCE = 5e-3


class BetheHessian(LinearOperator):
    """S (A − expectation) S for a connected graph, whose nodes may be on two `sides`."""

    def __init__(self, pattern: csr_array, sides: np.ndarray) -> None:
        super().__init__(np.float32, pattern.shape)
        degrees = np.diff(pattern.indptr).astype(np.float32)
        total = float(pattern.nnz)
        # Pairs that are likely to be linked vary less than Poisson counts, as between hubs.
        variances = degrees * np.exp(-(pattern @ degrees) * ((1 + sides.max()) / total))
        excess = variances * (1 - 1 / degrees)
        branching = max(math.sqrt(_dot(excess, pattern @ excess) / total), 1.0)
        self._pattern = pattern
        self._scales = np.sqrt(math.sqrt(branching) / np.maximum(branching - 1 + variances, 1))
        # On two sides, the expectation is that of a graph of one side less that within the sides.
        self._degrees = degrees / math.sqrt(total)
        self._signed = np.where(sides, -self._degrees, self._degrees) if sides.any() else None

    def _matvec(self, vector: np.ndarray) -> np.ndarray:
        scaled = self._scales * vector.ravel()
        product = self._pattern @ scaled - self._degrees * _dot(self._degrees, scaled)
        if self._signed is not None:
            product += self._signed * _dot(self._signed, scaled)
        return np.multiply(product, self._scales, out=product)

    def has_groups(self, rng: np.random.Generator) -> bool:
        """Whether any eigenvalue is above 1, by plain Lanczos steps, which store no vectors."""
        vector = rng.standard_normal(self.shape[0], np.float32)
        previous, diagonal, norms = np.zeros_like(vector), [], [math.sqrt(_dot(vector, vector))]
        for _ in range(math.ceil(_STEPS * math.log(vector.size))):
            vector /= norms[-1]
            following = self._matvec(vector) - norms[-1] * previous
            diagonal.append(_dot(following, vector))
            following -= diagonal[-1] * vector
            previous, vector = vector, following
            norms.append(math.sqrt(_dot(vector, vector)))
            if norms[-1] < 1e-4:
                break
        return bool(eigvalsh_tridiagonal(diagonal, norms[1:-1])[-1] > 1)

    def leading(self, count: int, rng: np.random.Generator) -> tuple[np.ndarray, np.ndarray]:
        """The `count` largest eigenvalues, from the top, and their vectors as columns."""
        start = rng.standard_normal(self.shape[0], np.float32)
        values, vectors = eigsh(self, count, which="LA", v0=start, tol=_TOLERANCE)
        return values[::-1], vectors[:, ::-1]


def _dot(one: np.ndarray, other: np.ndarray) -> float:
    """Not by BLAS, whose threads ignore `n_jobs` and whose rounding depends on their number."""
    return float(np.einsum("i,i", one, other))
