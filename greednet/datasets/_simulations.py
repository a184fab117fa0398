"""The two simulations of Côme, Jouvin, Latouche and Bouveyron (2021)."""

from __future__ import annotations

from typing import TYPE_CHECKING

import numpy as np

from greednet.core.seeds import Seed, as_generator
from greednet.datasets._generators import make_multinomial_mixture, make_sbm

if TYPE_CHECKING:
    from scipy.sparse import csr_array


def make_nested_sbm(*, directed: bool = True, seed: Seed = None) -> tuple[csr_array, np.ndarray]:
    """The paper's graph of 3 large groups, each made of 5 small ones, as `(X, labels)`.

    A small group has 100 nodes. A link has probability 0.1 inside a small group, 0.025 inside a
    large one, and 0.001 elsewhere. `labels` gives the small groups and `labels // 5` the large.

    >>> X, labels = make_nested_sbm(seed=0)
    >>> X.shape, np.bincount(labels // 5).tolist()
    ((1500, 1500), [500, 500, 500])
    """
    large = np.arange(15) // 5
    probabilities = np.where(large[:, None] == large, 0.025, 0.001)
    np.fill_diagonal(probabilities, 0.1)
    return make_sbm([100] * 15, probabilities, directed=directed, seed=seed)


def make_multinomial_simulation(*, seed: Seed = None) -> tuple[csr_array, np.ndarray]:
    """The paper's mixture of 15 multinomials, as `(X, labels)`.

    Each of 500 rows, in groups of 33 or 34, holds 50 draws among 100 outcomes. Every group has 10
    outcomes, chosen at random, that are four times as likely as the others.

    >>> X, labels = make_multinomial_simulation(seed=0)
    >>> X.shape, int(X.sum()), len(set(labels))
    ((500, 100), 25000, 15)
    """
    rng = as_generator(seed)
    profiles = rng.permuted(np.tile([4] * 10 + [1] * 90, (15, 1)), axis=1)
    return make_multinomial_mixture([34] * 5 + [33] * 10, profiles, 50, seed=rng)
