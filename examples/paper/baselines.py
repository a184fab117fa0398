"""The paper's two rivals that do not maximise the ICL: spectral clustering, and EM."""

import warnings
from typing import NamedTuple

import numpy as np
from scipy.cluster.vq import kmeans2
from scipy.sparse import csr_array, diags_array
from scipy.sparse.linalg import eigsh

_KMEANS_STARTS = 10
_EM_STEPS, _EM_TOLERANCE = 200, 1e-2
_TINY = 1e-12


def spectral(matrix: csr_array, n_clusters: int, rng: np.random.Generator) -> np.ndarray:
    """Regularised spectral clustering (Qin and Rohe, 2013) of the graph without its directions."""
    symmetric = (matrix + matrix.T).astype(float)
    degrees = symmetric.sum(axis=1)
    scale = diags_array((degrees + degrees.mean()) ** -0.5)
    _, points = eigsh(
        scale @ symmetric @ scale, n_clusters, which="LA", v0=rng.random(len(degrees))
    )
    points /= np.linalg.norm(points, axis=1, keepdims=True) + _TINY
    with warnings.catch_warnings():
        warnings.filterwarnings("ignore", "One of the clusters is empty")
        runs = [kmeans2(points, n_clusters, minit="++", seed=rng) for _ in range(_KMEANS_STARTS)]
    return min(runs, key=lambda run: ((points - run[0][run[1]]) ** 2).sum())[1]


class Mixture(NamedTuple):
    """`log_likelihood` leaves out the multinomial coefficients, which no choice depends on."""

    n_components: int
    log_likelihood: float
    labels: np.ndarray


def em(counts: np.ndarray, n_components: int, rng: np.random.Generator) -> Mixture:
    """A mixture of multinomials by EM, from one random start."""
    shares = rng.dirichlet(np.ones(n_components), len(counts)).T
    likelihood = -np.inf
    for _ in range(_EM_STEPS):
        profiles = shares @ counts + _TINY
        profiles /= profiles.sum(axis=1, keepdims=True)
        joint = np.log(profiles) @ counts.T + np.log(shares.mean(axis=1, keepdims=True) + _TINY)
        top = joint.max(axis=0)
        shares = np.exp(joint - top)
        totals = shares.sum(axis=0)
        shares /= totals
        previous, likelihood = likelihood, float((top + np.log(totals)).sum())
        if likelihood - previous < _EM_TOLERANCE:
            break
    return Mixture(n_components, likelihood, shares.argmax(axis=0))


def em_by_criterion(counts: np.ndarray, most: int, rng: np.random.Generator) -> dict[str, Mixture]:
    """The mixtures that AIC and BIC choose among those of 1 to `most` components."""
    n_rows, n_outcomes = counts.shape
    fits = [em(counts, n_components, rng) for n_components in range(1, most + 1)]

    def best(penalty: float) -> Mixture:
        return max(
            fits, key=lambda f: f.log_likelihood - penalty * (f.n_components * n_outcomes - 1)
        )

    return {"AIC": best(1), "BIC": best(np.log(n_rows) / 2)}
