"""The planted criterion and its kernels, against plain recomputation."""

import networkx as nx
import numpy as np
import pytest
from scipy.sparse.csgraph import connected_components
from scipy.special import softmax

import greednet as gn
from greednet.core.threads import ThreadPool
from greednet.data import to_dataset
from greednet.planted.criterion import SIZE, PlantedCriterion
from greednet.planted.kernels.gains import make_state, value_of
from greednet.planted.kernels.moves import Rules
from greednet.planted.optimiser import node_graph
from greednet.planted.sweeps import Sweeper

KINDS = ["simple", "weighted", "two-sided", "raw"]


def random_case(kind, seed, n=40):
    """A criterion on a graph with a node that has no edge, and labels with some structure."""
    rng = np.random.default_rng(seed)
    groups = rng.integers(4, size=n)
    matrix = np.triu(rng.random((n, n)) < np.where(groups[:, None] == groups, 0.5, 0.08), 1) * 1.0
    if kind != "simple":
        matrix *= rng.lognormal(size=(n, n))
    matrix[0] = 0
    matrix = matrix[: n // 3, n // 3 :] if kind == "two-sided" else matrix + matrix.T
    model = gn.Planted(alpha=rng.choice([0.3, 1, 4]), raw_weights=kind == "raw")
    labels = np.where(rng.random(n) < 0.3, rng.integers(7, size=n), groups)
    labels = np.unique(labels, return_inverse=True)[1].astype(np.int32)
    return PlantedCriterion(to_dataset(matrix, "planted"), model), labels


def value(criterion, labels):
    return criterion.value(np.unique(labels, return_inverse=True)[1])


def evidence(graph, labels, **options):
    whole = gn.icl(graph, [0] * len(graph), "planted", **options)
    return gn.icl(graph, labels, "planted", **options) - whole


def test_known_values():
    karate, ring = nx.karate_club_graph(), nx.ring_of_cliques(30, 5)
    assert evidence(karate, "club") == pytest.approx(5.6441, abs=1e-4)
    assert evidence(karate, "club", weight="weight") == pytest.approx(8.4036, abs=1e-4)
    assert evidence(ring, [node // 5 for node in ring]) == pytest.approx(439.9335, abs=1e-3)
    assert evidence(gn.datasets.load_football(), "group") == pytest.approx(362.3734, abs=1e-3)


@pytest.mark.parametrize("seed", range(4))
def test_the_reference_formula(planted_oracle, seed):
    rng = np.random.default_rng(seed)
    matrix = (rng.random((30, 30)) < 0.3) * rng.uniform(1, 3, (30, 30))
    labels = rng.integers(5, size=30)
    assert evidence(matrix, labels) == pytest.approx(planted_oracle.evidence(matrix, labels), 1e-5)


def test_two_sided_data_is_judged_by_pairs_across_the_sides():
    matrix = np.random.default_rng(0).integers(0, 3, (5, 7))
    criterion = PlantedCriterion(to_dataset(matrix, "planted"), gn.Planted(raw_weights=True))
    labels = np.arange(12) % 3
    expected = np.outer(matrix.sum(1), matrix.sum(0)) / matrix.sum()
    inside = [expected[labels[:5] == k][:, labels[5:] == k].sum() for k in range(3)]
    assert criterion.totals.exposures(criterion.sums(labels)) == pytest.approx(inside)


@pytest.mark.parametrize("kind", KINDS)
@pytest.mark.parametrize("seed", range(3))
def test_every_move_gains_what_it_says(kind, seed):
    criterion, labels = random_case(kind, seed)
    graph, totals = node_graph(criterion), criterion.totals
    state = make_state(totals, labels, criterion.sums(labels))
    sweeper, rules = Sweeper(ThreadPool(1), None), Rules(-np.inf, dense_only=False)
    n_moves = 0
    for node in np.random.default_rng(seed).integers(labels.size, size=80, dtype=np.int32):
        before = value(criterion, labels)
        (gain,) = sweeper.commit(graph, totals, state, rules, np.array([node]))
        n_moves += gain > -np.inf
        change = value(criterion, labels) - before
        assert change == pytest.approx(gain if gain > -np.inf else 0, abs=1e-8)
    assert n_moves > 5


@pytest.mark.parametrize("kind", KINDS)
def test_the_graph_of_communities_and_their_pieces(kind):
    criterion, labels = random_case(kind, 5)
    graph, sweeper = node_graph(criterion), Sweeper(ThreadPool(2), None)
    quotient = sweeper.aggregate(graph, labels)
    assert quotient.sums == pytest.approx(criterion.sums(labels))
    assert value_of(criterion.totals, quotient.sums) == pytest.approx(value(criterion, labels))
    matrix = criterion.dataset.layers[0].counts.toarray() * (labels[:, None] == labels)
    assert gn.nmi(sweeper.pieces(graph, labels), connected_components(matrix)[1]) == pytest.approx(
        1
    )
    assert quotient.sums[:, SIZE].sum() == criterion.totals.n_linked < labels.size


@pytest.mark.parametrize("kind", KINDS)
def test_membership_is_the_softmax_of_recomputed_criteria(kind):
    from greednet.planted.membership import membership

    criterion, labels = random_case(kind, 7, n=24)
    labels[criterion.counts.degrees == 0] = labels[criterion.counts.degrees.argmax()]
    labels = np.unique(labels, return_inverse=True)[1]
    shares = membership(criterion, labels, own_only=False)
    assert membership(criterion, labels, own_only=True) == pytest.approx(shares[range(24), labels])
    for node in np.flatnonzero(criterion.counts.degrees):
        moved = [np.where(np.arange(24) == node, k, labels) for k in range(labels.max() + 1)]
        expected = softmax([value(criterion, each) for each in moved])
        assert shares[node] == pytest.approx(expected, abs=1e-9)
    assert shares[0, labels[0]] == 1
