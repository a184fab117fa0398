"""Huge counts and extreme priors, against the formulas in 80-digit arithmetic."""

import itertools

import mpmath as mp
import networkx as nx
import numpy as np
import pytest

import greednet as gn
from greednet.blocks.models.wide import Wide

TINY = 1e-300


@pytest.fixture(autouse=True)
def many_digits():
    with mp.workdps(80):
        yield


def rising(x, steps):
    return mp.loggamma(mp.mpf(x) + int(steps)) - mp.loggamma(x)


def factorials(counts):
    return sum(rising(1, count) for count in np.ravel(counts))


def log_prior(labels, alpha):
    sizes = np.bincount(labels)
    return sum(rising(alpha, n) for n in sizes) - rising(mp.mpf(alpha) * sizes.size, labels.size)


def degree_terms(degrees, labels):
    total = factorials(degrees)
    for k, size in enumerate(np.bincount(labels).tolist()):
        held = int(degrees[labels == k].sum())
        total += held * mp.log(size) - rising(size, held)
    return total


def exact_icl(X, labels, model, directed):
    """`labels` is a pair for two-sided data."""
    if model.name == "mom":
        total = log_prior(labels, model.alpha) + factorials(X.sum(1)) - factorials(X)
        for k in np.unique(labels):
            seen = X[labels == k].sum(0)
            total += sum(rising(model.beta, count) for count in seen)
            total -= rising(mp.mpf(model.beta) * seen.size, seen.sum())
        return total
    two_sided, poisson = isinstance(labels, tuple), model.name.startswith("dc")
    rows, columns = labels if two_sided else (labels, labels)
    total = log_prior(rows, model.alpha) + (log_prior(columns, model.alpha) if two_sided else 0)
    for g, h in itertools.product(np.unique(rows), np.unique(columns)):
        block = X[rows == g][:, columns == h]
        pairs, inner = mp.mpf(block.size), g == h and not two_sided
        if inner and not poisson:
            block, pairs = block - np.diag(block.diagonal()), pairs - len(block)
        if inner and not directed:
            block, pairs = np.triu(block), pairs / 2
        if not directed and g > h:
            continue
        if poisson:
            edges, beta = int(block.sum()), mp.mpf(model.beta)
            total += rising(1, edges) + edges * mp.log(beta) - (edges + 1) * mp.log1p(beta * pairs)
        else:
            edges = np.count_nonzero(block)
            total += rising(model.a, edges) + rising(model.b, pairs - edges)
            total -= rising(mp.mpf(model.a) + model.b, pairs)
    if poisson and directed:
        total += degree_terms(X.sum(1), rows) + degree_terms(X.sum(0), columns) - factorials(X)
    elif poisson:
        total += degree_terms(X.sum(1) + X.diagonal(), rows) - factorials(np.triu(X))
        total -= int(X.trace()) * mp.log(2)
    return total


def draw(model, directed, scale, rng):
    """Counts that the model fits well, so that the ICL is far smaller than its parts."""
    rows, columns = np.arange(6) % 2, np.arange(6 if model.name.endswith("sbm") else 7) % 2
    X = rng.poisson(scale * np.array([[3, 0.5], [0.5, 2]])[rows][:, columns])
    if not directed:
        X = np.triu(X, 1) + np.triu(X, 1).T + np.diag(X.diagonal() // 2)
    return X, (rows, columns) if model.name.endswith("lbm") else rows


def check(model, directed, scale, within):
    X, labels = draw(model, directed, scale, np.random.default_rng(0))
    expected = float(exact_icl(X, labels, model, directed))
    assert gn.icl(X, labels, model) == pytest.approx(expected, rel=1e-15, abs=within)
    result = gn.fit(X, model, seed=0, effort="fast")
    found = (result.row_labels, result.column_labels) if type(labels) is tuple else result.labels
    exact = float(exact_icl(X, found, model, directed))
    assert result.icl == pytest.approx(exact, rel=1e-15, abs=within)
    assert np.isfinite(result.hierarchy.linkage).all()
    return result


@pytest.mark.parametrize("scale", [1e5, 1e9, 1e12, 1e15, 1e16])
def test_huge_counts(scale):
    for model, directed in [
        (gn.DCSBM(beta=scale), True),
        (gn.DCSBM(beta=1.3 * scale), False),
        (gn.DCSBM(beta=0.1), True),
        (gn.DCLBM(beta=scale), True),
        (gn.MoM(), True),
        (gn.MoM(beta=scale / 3), True),
        (gn.MoM(beta=1e30), True),
        (gn.MoM(beta=TINY), True),
    ]:
        result = check(model, directed, scale, within=1e-4)
        assert result.evidence >= 0
        assert ("cannot see gains" in str(result)) == (scale >= 1e12)


@pytest.mark.parametrize("value", [TINY, 1e-20, 2e4, 1e9, 1e15, 1e30])
def test_extreme_priors(value):
    for model, directed in [
        (gn.DCSBM(alpha=value, beta=1), True),
        (gn.DCSBM(beta=value), False),
        (gn.DCLBM(alpha=value, beta=value if value < 1e30 else 1e250), True),
        (gn.SBM(a=value, b=value), True),
        (gn.SBM(a=value), False),
        (gn.SBM(b=value), False),
        (gn.LBM(alpha=value, a=value, b=1e15), True),
        (gn.MoM(alpha=value, beta=value), True),
    ]:
        check(model, directed, 1.0, within=1e-8)


@pytest.mark.parametrize("model", [gn.SBM(a=1e15, b=1e15), gn.SBM(a=1e5), gn.DCSBM(alpha=1e30)])
def test_the_search_agrees_with_the_criterion_under_strong_priors(model):
    G = nx.planted_partition_graph(4, 100, 0.3, 0.02, seed=0)
    result = gn.fit(G, model, seed=0, effort="fast")
    assert result.icl == pytest.approx(gn.icl(G, result.labels, model), abs=1e-6)


@pytest.mark.parametrize(
    ("kind", "prior", "value"),
    [
        (gn.DCSBM, "alpha", 1e40),
        (gn.DCSBM, "beta", 1e307),
        (gn.SBM, "b", 5e-324),
        (gn.LCA, "beta", 10**400),
        (gn.GMM, "alpha", 1e31),
    ],
)
def test_priors_beyond_floats_are_refused(kind, prior, value):
    with pytest.raises(ValueError, match=f"{prior}=.* too extreme.* from 1e-300 to"):
        kind(**{prior: value})


def test_wide_logarithms():
    rng = np.random.default_rng(0)
    edges = np.outer(2.0 ** np.arange(-3, 60, 7), [1 - 1e-16, 1, 1 - 0.24 / 256, 1 - 0.4 / 256])
    values = np.append(10 ** rng.uniform(-30, 30, 200), edges)
    for plus in (0.0, 1.0):
        logs = Wide.of(values).log(plus)
        for value, high, low in zip(values.tolist(), logs.high, logs.low, strict=True):
            exact = mp.log(mp.mpf(value) + plus)
            assert abs(mp.mpf(high) + low - exact) <= 1e-21 * abs(exact) + (0 if plus else 1e-24)
