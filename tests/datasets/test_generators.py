"""The generators draw from the distributions that they name."""

from functools import partial

import numpy as np
import pytest
import scipy.sparse as sp

from greednet.datasets import (
    make_dcsbm,
    make_lbm,
    make_multinomial_mixture,
    make_multinomial_simulation,
    make_nested_sbm,
    make_sbm,
)

# Both ways of drawing a block, and both extremes.
SYMMETRIC = np.array([[0.05, 0.5, 1.0], [0.5, 0.9, 0.0], [1.0, 0.0, 0.3]])
ASYMMETRIC = np.array([[0.7, 0.1, 0.0], [0.95, 0.4, 1.0], [0.02, 0.6, 1.0]])
SIZES = [3, 4, 2]
LABELS = np.repeat([0, 1, 2], SIZES)
N_SAMPLES = 600

GENERATORS = {
    "sbm": partial(make_sbm, SIZES, SYMMETRIC),
    "dcsbm": partial(make_dcsbm, SIZES, 3 * SYMMETRIC, propensities=np.arange(9)),
    "lbm": partial(make_lbm, SIZES, [5, 1, 6], ASYMMETRIC),
    "mixture": partial(make_multinomial_mixture, SIZES, ASYMMETRIC, np.arange(9)),
    "nested": make_nested_sbm,
    "multinomial": make_multinomial_simulation,
}


def samples(generator, *args, **options):
    rng = np.random.default_rng(0)
    return np.array([generator(*args, **options, seed=rng)[0].toarray() for _ in range(N_SAMPLES)])


def assert_moments(drawn, mean, variance):
    """Each cell has its mean, and the total has the variance of independent cells."""
    assert (abs(drawn.mean(axis=0) - mean) <= 4.5 * np.sqrt(variance / N_SAMPLES)).all()
    assert drawn.sum(axis=(1, 2)).var() == pytest.approx(variance.sum(), rel=0.2)


def scaled(propensities):
    return propensities / (np.bincount(LABELS, propensities) / SIZES)[LABELS]


@pytest.mark.parametrize("name", GENERATORS)
def test_output_is_canonical_and_follows_the_seed(name):
    X, again, other = (GENERATORS[name](seed=seed)[0] for seed in (1, 1, 2))
    assert (type(X), X.dtype) == (sp.csr_array, np.int64)
    assert X.has_canonical_format
    assert X.data.min() >= 1
    assert (again != X).nnz == 0 < (other != X).nnz


def test_directed_sbm():
    p = ASYMMETRIC[LABELS][:, LABELS] * (1 - np.eye(9))
    assert_moments(samples(make_sbm, SIZES, ASYMMETRIC, directed=True), p, p * (1 - p))


def test_undirected_sbm():
    drawn = samples(make_sbm, SIZES, SYMMETRIC)
    assert (drawn == drawn.transpose(0, 2, 1)).all()
    p = np.triu(SYMMETRIC[LABELS][:, LABELS], 1)
    assert_moments(np.triu(drawn), p, p * (1 - p))


def test_lbm():
    p = ASYMMETRIC[LABELS][:, [0, 1, 1, 1]]
    assert_moments(samples(make_lbm, SIZES, [1, 3], ASYMMETRIC[:, :2]), p, p * (1 - p))


def test_directed_dcsbm():
    out, into = np.array([0, 1, 5, 2, 2, 9, 0, 3, 1]), np.arange(9, 0, -1)
    options = {"propensities": out, "in_propensities": into, "directed": True}
    mean = np.outer(scaled(out), scaled(into)) * 3 * ASYMMETRIC[LABELS][:, LABELS]
    assert_moments(samples(make_dcsbm, SIZES, 3 * ASYMMETRIC, **options), mean, mean)


@pytest.mark.parametrize("propensities", [None, np.arange(9)])
def test_undirected_dcsbm_counts_each_loop_once(propensities):
    drawn = samples(make_dcsbm, SIZES, 3 * SYMMETRIC, propensities=propensities)
    assert (drawn == drawn.transpose(0, 2, 1)).all()
    theta = np.ones(9) if propensities is None else scaled(propensities)
    mean = np.triu(np.outer(theta, theta) * 3 * SYMMETRIC[LABELS][:, LABELS]) * (1 - np.eye(9) / 2)
    assert_moments(np.triu(drawn), mean, mean)


@pytest.mark.parametrize("n_draws", [2, 10**12, np.arange(3000) % 7])
def test_multinomial_mixture(n_draws):
    X, labels = make_multinomial_mixture([1000] * 3, ASYMMETRIC, n_draws, seed=0)
    assert (X.sum(axis=1) == n_draws).all()
    for group, profile in enumerate(ASYMMETRIC):
        totals = X[labels == group].sum(axis=0)
        assert totals / totals.sum() == pytest.approx(profile / profile.sum(), abs=0.04)


@pytest.mark.parametrize("directed", [True, False])
def test_nested_simulation(directed):
    X, labels = make_nested_sbm(directed=directed, seed=0)
    assert np.bincount(labels).tolist() == [100] * 15
    assert bool((X != X.T).nnz) == directed
    sources, targets = (labels[ends] for ends in X.nonzero())
    small, large = np.sum(sources == targets), np.sum(sources // 5 == targets // 5)
    densities = np.array([small / 99, (large - small) / 400, (X.nnz - large) / 1000]) / 1500
    assert densities == pytest.approx([0.1, 0.025, 0.001], rel=0.1)


def test_multinomial_simulation():
    X, labels = make_multinomial_simulation(seed=0)
    assert X.shape == (500, 100)
    assert (X.sum(axis=1) == 50).all()
    assert sorted(np.bincount(labels)) == [33] * 10 + [34] * 5
    totals = np.array([X[labels == group].sum(axis=0) for group in range(15)])
    favoured = np.argsort(totals)[:, -10:]
    assert len({frozenset(outcomes) for outcomes in favoured}) == 15
    share = np.take_along_axis(totals, favoured, axis=1).sum() / totals.sum()
    assert share == pytest.approx(40 / 130, abs=0.01)


def test_many_nodes_and_groups_need_no_array_of_pairs():
    X, labels = make_sbm([1000] * 1000, np.eye(1000) * 1e-4, seed=0)
    rows, columns = X.nonzero()
    assert (labels[rows] == labels[columns]).all()
    assert X.nnz == pytest.approx(10**6 * 999 * 1e-4, rel=0.02)


def test_no_edges():
    assert make_sbm([1], [[1]])[0].toarray().tolist() == [[0]]
    assert make_dcsbm([2], [[0]], propensities=[1, 2])[0].nnz == 0
    assert make_multinomial_mixture([2], [[1, 1, 1]], 0)[0].nnz == 0


@pytest.mark.parametrize(
    ("generator", "args", "message"),
    [
        (make_sbm, (100, [[0.1]]), "size of each group"),
        (make_sbm, ([], []), "size of each group"),
        (make_sbm, ([3, 0], np.eye(2)), "size of each group"),
        (make_sbm, ([2.5], [[0.1]]), "whole numbers"),
        (make_sbm, ([3, 3], [[0.1]]), r"shape \(2, 2\), not \(1, 1\)"),
        (make_sbm, ([3], [[1.5]]), "at most 1"),
        (make_sbm, ([3], [[np.nan]]), "finite"),
        (make_sbm, (SIZES, ASYMMETRIC), "directed=True"),
        (make_dcsbm, ([3], [[-1]]), "rates must be finite and 0 or more"),
        (partial(make_dcsbm, propensities=[1, 1]), ([3], [[1]]), "each node"),
        (partial(make_dcsbm, propensities=[1, 0]), ([1, 1], np.eye(2)), "group 1"),
        (partial(make_dcsbm, in_propensities=[1]), ([1], [[1]]), "directed=True"),
        (make_lbm, ([3], [2, 2], [[0.1], [0.1]]), r"shape \(1, 2\)"),
        (make_multinomial_mixture, ([3, 3], [[1, 1]], 5), "one row for each"),
        (make_multinomial_mixture, ([3], [[0, 0]], 5), "above 0"),
        (make_multinomial_mixture, ([3], [[1, 1]], [5, 5]), "n_draws"),
    ],
)
def test_bad_values(generator, args, message):
    with pytest.raises(ValueError, match=message):
        generator(*args)


def test_ragged_probabilities():
    with pytest.raises(TypeError, match="probabilities must be a list"):
        make_sbm([3, 3], [[0.1, 0.2], [0.2]])
