"""The draws follow exp(ICL) over set partitions."""

from collections import Counter
from itertools import product

import networkx as nx
import numpy as np
import pytest
from cases import CASES
from scipy.special import softmax

import greednet as gn
from greednet.analysis.sampling.chains import Sampler, Schedule

pytestmark = pytest.mark.filterwarnings("ignore:The chains disagree")


def canonical(labels):
    names = {}
    return tuple(names.setdefault(label, len(names)) for label in labels)


def set_partitions(n):
    found = [()]
    for _ in range(n):
        found = [(*start, k) for start in found for k in range(max(start, default=-1) + 2)]
    return found


def exact_posterior(result, apart):
    """Over the partitions that never join nodes which differ in `apart`."""
    allowed = [
        labels
        for labels in set_partitions(len(apart))
        if len(set(zip(labels, apart, strict=True))) == max(labels) + 1
    ]
    icls = [result._solution.family.icl(np.array(labels)) for labels in allowed]
    return dict(zip(allowed, softmax(icls), strict=True))


def distance(draws, exact):
    """In total variation."""
    seen = Counter(map(canonical, draws.tolist()))
    assert set(seen) <= set(exact)
    return sum(abs(seen[labels] / len(draws) - share) for labels, share in exact.items()) / 2


def bowtie():
    return nx.Graph([(0, 1), (1, 2), (0, 2), (2, 3), (3, 4), (4, 5), (3, 5)])


def weighted_with_a_lone_node():
    G = nx.Graph()
    G.add_nodes_from(range(6))
    G.add_weighted_edges_from([(0, 1, 5.5), (1, 2, 3), (0, 2, 1), (2, 4, 0.7), (4, 5, 4)])
    return G


TABLE = np.array([[3, 2, 0], [4, 1, 0], [0, 1, 2]])
TINY = {
    "planted": (bowtie(), {"model": "planted"}, [0] * 6),
    "planted weights": (
        weighted_with_a_lone_node(),
        {"model": gn.Planted(raw_weights=True), "weight": "weight"},
        [0, 0, 0, 1, 0, 0],
    ),
    "planted two-sided": (np.array([[3, 2, 0, 1], [0, 1, 2, 2]]), {"model": "planted"}, [0] * 6),
    "dcsbm": (weighted_with_a_lone_node(), {}, [0] * 6),
    "directed sbm": (nx.DiGraph(list(bowtie().edges)), {"model": gn.SBM(alpha=3)}, [0] * 6),
    "dclbm": (TABLE, {"model": "dclbm"}, [0, 0, 0, 1, 1, 1]),
    "mom": (np.vstack([TABLE, TABLE.T]), {"model": "mom"}, [0] * 6),
}


@pytest.mark.parametrize("name", TINY)
def test_frequencies_are_the_exact_posterior(name):
    data, options, apart = TINY[name]
    result = gn.fit(data, seed=0, **options)
    exact, posterior = exact_posterior(result, apart), result.sample(12_000, sweeps=4, seed=0)
    assert distance(posterior.draws, exact) < 0.06
    for count, share in posterior.n_clusters_distribution.items():
        wanted = sum(p for labels, p in exact.items() if max(labels) + 1 == count)
        assert share == pytest.approx(wanted, abs=0.02)
    for u, v in product([0, 2], [1, 5]):
        wanted = sum(p for labels, p in exact.items() if labels[u] == labels[v])
        assert posterior.together(result.nodes[u], result.nodes[v]) == pytest.approx(
            wanted, abs=0.02
        )


@pytest.mark.parametrize("name", ["planted", "directed sbm"])
@pytest.mark.parametrize("n_attempts", [0, 12], ids=["nodes alone", "mostly merges and splits"])
def test_each_kind_of_step_keeps_the_posterior(name, n_attempts):
    data, options, apart = TINY[name]
    result = gn.fit(data, seed=0, **options)
    schedule = Schedule(np.arange(1, 12_001) * (1 if n_attempts else 25), n_attempts)
    target = result._solution.family.sampler(result.labels)
    sampler = Sampler(target, target.start(result.labels))
    drawn, _ = sampler.run(1, schedule)
    assert distance(drawn.labels, exact_posterior(result, apart)) < 0.06


@pytest.mark.parametrize("name", CASES)
def test_a_draws_icl_is_that_of_its_labels(name):
    data, options = CASES[name](np.random.default_rng(0), 16)
    posterior = gn.fit(data, effort="fast", seed=0, **options).sample(6, chains=1, sweeps=3, seed=0)
    for labels, icl in zip(posterior.draws[::5], posterior.icls[::5], strict=True):
        assert icl == pytest.approx(gn.icl(data, labels, **options), abs=1e-5)


def test_a_chain_that_outgrows_its_slots_carries_on():
    G = nx.ring_of_cliques(14, 9)
    posterior = gn.fit(G, "sbm", n_clusters=2, seed=0).sample(8, chains=1, sweeps=30, seed=0)
    assert posterior.n_clusters.min() > 10
    assert posterior.icls[-1] == pytest.approx(gn.icl(G, posterior.draws[-1], "sbm"))
